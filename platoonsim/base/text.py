"""Reading users' files, whatever program saved them."""

import codecs
import re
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
_CODE_PAGES = ["cp1251", "cp932", "gbk", "cp949", "cp1253", "cp1255", "cp1256", "cp950", "cp1252"]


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
        text, assumed = _decode_unmarked(content)
        line = content.count(b"\n", 0, error.start) + 1
        notes.append(
            f"{source}:{line}: not valid UTF-8, so read as {assumed}. If letters look wrong, save it as "
            "UTF-8."
        )
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file.")
    # Ctrl-Z is the end-of-file mark of old Windows programs.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), notes


def _decode_unmarked(content: bytes) -> tuple[str, str]:
    """A code page leaves no mark, so this is a guess. It can change names and labels, but no number."""
    mended = content.decode(errors="replace")
    if len(re.findall("[\x80-\ufffc]", mended)) > 2 * mended.count("\ufffd"):
        return mended, "UTF-8 with a few damaged bytes"
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    sample = b"\n".join(re.findall(rb"[\x80-\xff][ A-~\x80-\xff]*", content[:1_000_000]))
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = guess.encoding if guess else encoding
    return content.decode(encoding, errors="replace"), encoding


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
