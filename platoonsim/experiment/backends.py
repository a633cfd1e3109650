"""Where tasks run: here, on threads, on processes, or on a Dask cluster. The results are the same."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from platoonsim.base.errors import InputError, PlatoonsimError, import_extra
from platoonsim.base.shipping import pack
from platoonsim.experiment.work import Bundle, Done, Task, perform, perform_packed

OnSlots = Callable[[Task, int], None]
Finished = Generator[tuple[Task, Done], None, None]
_CONNECT_SECONDS = 4
_WORKER_SECONDS = 30


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_this_thread(bundles: list[Bundle], tasks: Iterable[Task], on_slots: OnSlots) -> Finished:
    for task in tasks:
        yield task, perform(bundles[task.bundle], task, partial(on_slots, task))


def on_threads(bundles: list[Bundle], tasks: Iterable[Task], on_slots: OnSlots, threads: int) -> Finished:
    """For the compiled engine, whose kernels release the GIL."""
    stopping = threading.Event()

    def report(task: Task, slots: int) -> None:
        if stopping.is_set():
            raise KeyboardInterrupt
        on_slots(task, slots)

    with ThreadPoolExecutor(threads, initializer=_core_keeper(threads)) as pool:
        try:
            yield from _gather(
                lambda task: pool.submit(perform, bundles[task.bundle], task, partial(report, task)),
                tasks,
                lambda: threads,
            )
        finally:
            stopping.set()


def on_processes(bundles: list[Bundle], tasks: Iterable[Task], on_slots: OnSlots, processes: int) -> Finished:
    """loky starts fresh interpreters, as spawn does, but does not run the caller's script again."""
    import loky

    pool = loky.ProcessPoolExecutor(processes, initializer=_follow_parent, initargs=(os.getpid(),))
    try:
        yield from _remotely(pool, bundles, tasks, on_slots, lambda: processes)
    except BrokenExecutor as error:
        raise PlatoonsimError(f"A worker process died; --resume continues the run. {error}") from None
    finally:
        pool.shutdown(kill_workers=True)


def on_dask(bundles: list[Bundle], tasks: Iterable[Task], on_slots: OnSlots, client: Any) -> Finished:
    def threads() -> int:
        return sum(_workers(client).values())

    executor = client.get_executor(pure=False)
    try:
        yield from _remotely(executor, bundles, tasks, on_slots, threads)
    except (OSError, ImportError, CancelledError, import_extra("distributed", "dask").KilledWorker) as error:
        raise PlatoonsimError(
            f"The cluster failed ({type(error).__name__}: {error}). Its workers need the same platoonsim as "
            "this machine. Finished work is saved; --resume continues the run."
        ) from None
    finally:
        executor.shutdown(wait=False)


@contextmanager
def dask_client(scheduler: Any) -> Iterator[Any]:
    """From an address, or a client that the caller keeps. None stays None."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler} ({error}). Start one with 'dask scheduler', and "
            "give its address as tcp://HOST:PORT."
        ) from None
    with client:
        yield client


def _workers(client: Any) -> dict[str, int]:
    deadline = time.monotonic() + _WORKER_SECONDS
    while not (threads := client.nthreads()):
        if time.monotonic() > deadline:
            raise InputError(
                f"The Dask scheduler has had no worker for {_WORKER_SECONDS} seconds. Start one with 'dask "
                "worker ADDRESS'."
            )
        time.sleep(0.2)
    return dict(threads)


def _remotely(
    pool: Any, bundles: list[Bundle], tasks: Iterable[Task], on_slots: OnSlots, workers: Callable[[], int]
) -> Finished:
    @lru_cache(maxsize=2)
    def packed(number: int) -> bytes:
        try:
            return pack(bundles[number])
        except Exception as error:
            labels = ", ".join(f"'{policy.label}'" for policy in bundles[number].policies if policy.location)
            raise InputError(
                f"Policy {labels} cannot be sent to another process ({error}). Open files and connections in "
                "its constructor, or run it without --jobs and --scheduler."
            ) from None

    for task, done in _gather(
        lambda task: pool.submit(perform_packed, packed(task.bundle), task), tasks, workers
    ):
        first = bundles[task.bundle].replication
        on_slots(task, task.replications * (first.warmup + first.slots))
        yield task, done


def _gather(
    submit: Callable[[Task], Future[Done]], tasks: Iterable[Task], workers: Callable[[], int]
) -> Finished:
    """Keep every worker fed without queueing all tasks, so that those of a failed policy can be skipped."""
    waiting, running = iter(tasks), dict[Future[Done], Task]()
    while True:
        room = max(0, 2 * workers() - len(running))
        running |= {submit(task): task for task in islice(waiting, room)}
        if not running:
            return
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _core_keeper(threads: int) -> Callable[[], None] | None:
    """With a thread for every core, each keeps to its own.

    Linux otherwise tends to wake a thread that waited for the GIL on the core of the one that freed it, and
    the two then share that core.
    """
    if not hasattr(os, "sched_setaffinity") or threads != usable_cores():
        return None
    cores = list(os.sched_getaffinity(0))

    def keep_to_one() -> None:
        with suppress(OSError):
            os.sched_setaffinity(0, {cores.pop()})

    return keep_to_one


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
