"""The plots of `run`, drawn by a second process.

Matplotlib takes as long to load as a paper scenario takes to simulate. The second process loads it while the
first is loading numba, when a core is idle anyway.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

Paint = Callable[[list[dict[str, Any]], str], dict[str, bytes]]
"""From result rows and a title to image files by name."""


@contextmanager
def painter(aside: bool) -> Iterator[Paint]:
    """Good for one call. Without `aside`, or if the second process fails, this one draws the same images."""
    child = _start() if aside and "matplotlib" not in sys.modules else None
    try:
        yield partial(_paint_aside, child) if child else _paint
    finally:
        if child and child.stdin and not child.stdin.closed:
            child.communicate(pickle.dumps(None))


def _paint(rows: list[dict[str, Any]], title: str) -> dict[str, bytes]:
    from platoonsim.reports.cost_plots import run_images

    return run_images(rows, title)


def _start() -> subprocess.Popen[bytes] | None:
    with suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    return None


def _paint_aside(child: subprocess.Popen[bytes], rows: list[dict[str, Any]], title: str) -> dict[str, bytes]:
    answer, _ = child.communicate(pickle.dumps((rows, title)))
    with suppress(Exception):  # drawing again here shows the real error, if there is one
        return dict(pickle.loads(answer))
    return _paint(rows, title)


def _serve() -> None:
    gc.disable()
    from platoonsim.reports.canvas import load_fonts

    load_fonts()
    gc.freeze()
    gc.enable()
    if request := pickle.load(sys.stdin.buffer):
        pickle.dump(_paint(*request), sys.stdout.buffer)
        sys.stdout.flush()
    os._exit(0)  # the first process is waiting, and nothing needs tidying up


if __name__ == "__main__":
    _serve()
