"""Reading users' files, whatever program saved them."""

import codecs
from pathlib import Path

from platoonsim.base.errors import InputError, TooLargeError, suggest

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, or an InputError that says why it cannot be had."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe reports no size, so the read is bounded too.
            content = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except FileNotFoundError:
        beside = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
        raise InputError(f"{path}: no such file.{suggest(path.name, beside)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    if max(size, len(content)) > limit:
        raise TooLargeError(f"{path}: the file is larger than the limit of {limit / 1e6:g} MB.")
    return content


def decode(content: bytes, source: str) -> tuple[str, list[str]]:
    """Text with '\\n' line ends, and a note if the encoding had to be assumed."""
    encoding = _marked_encoding(content)
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{source}: damaged {encoding} text at byte {error.start}.") from None
        text = content.decode("cp1252", errors="replace")
        line = content.count(b"\n", 0, error.start) + 1
        notes.append(
            f"{source}:{line}: not UTF-8, so read as Windows-1252. If letters look wrong, save it as UTF-8."
        )
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file.")
    # Ctrl-Z is the end-of-file mark of old Windows programs.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: in mostly Latin text every other byte is zero.
    head = content[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
