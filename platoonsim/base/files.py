"""Writing files so that a crash never leaves half of one, and reading back the ones platoonsim wrote."""

import json
import os
import secrets
from pathlib import Path
from typing import Any

from platoonsim.base.errors import InputError
from platoonsim.base.text import decode, read_bytes
from platoonsim.base.version import FORMAT, VERSION

_LARGEST_DOCUMENT = 4_000_000_000


def stage(path: Path, content: str | bytes) -> Path:
    """Write the content beside `path`, ready to be moved over it."""
    staged = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with staged.open("xb") as file:
            file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        staged.unlink(missing_ok=True)
        raise
    return staged


def write_atomically(path: Path, content: str | bytes) -> None:
    stage(path, content).replace(path)


def stamp(kind: str) -> dict[str, Any]:
    """The keys that begin every JSON document."""
    return {"format": FORMAT, "kind": kind, "version": VERSION}


def read_document(path: Path, *kinds: str) -> dict[str, Any]:
    """A JSON file of one of these kinds, in a format that this version can read."""
    text, _ = decode(read_bytes(path, _LARGEST_DOCUMENT), str(path))
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: truncated, or not JSON ({error}).") from None
    if not isinstance(document, dict) or "format" not in document:
        raise InputError(f"{path}: not a file that platoonsim wrote; it has no format version.")
    require_readable_format(document["format"], str(path))
    if document.get("kind") not in kinds:
        raise InputError(f"{path}: holds '{document.get('kind')}', not {' or '.join(map(repr, kinds))}.")
    return document


def require_readable_format(found: object, source: str) -> None:
    if found != FORMAT:
        newer = isinstance(found, int) and found > FORMAT
        advice = "Upgrade platoonsim to read it." if newer else "The file is damaged."
        raise InputError(
            f"{source}: format {found}, but platoonsim {VERSION} reads format {FORMAT}. {advice}"
        )
