"""Pickling for a copy within one run, here or on a worker. Nothing pickled is ever stored."""

import io
import marshal
from types import CodeType
from typing import Any

import cloudpickle

unpack = cloudpickle.loads


def pack(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        # cloudpickle drops the file names from code, and a plug-in's errors must name its file.
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)
