"""Worker processes on this machine, each with one thread. None outlives its client."""

import gc
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, as_completed, wait
from contextlib import contextmanager, nullcontext
from importlib import import_module
from itertools import islice
from typing import Any, TypeVar

from market_abm.start_up import quick_imports

# Below this many plant-days, starting worker processes takes longer than it saves.
WORTH_WORKERS = 4_000

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ONE_THREAD = dict.fromkeys((*_THREAD_COUNTS, "NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1")
_IDLE_S = 120
# With more waiting than its queue holds, loky prints a traceback when it is interrupted.
_OUT_PER_WORKER = 2
_Result = TypeVar("_Result")


def worker_pool(count: int, work: Callable[..., Any]) -> Any:
    """A loky executor that has imported `work`. It needs no `__main__` guard, and can carry a script's classes."""
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(
        count, timeout=_IDLE_S, initializer=_serve, initargs=(os.getpid(), work.__module__), env=_ONE_THREAD
    )


def await_pools(earlier_threads: set[threading.Thread]) -> None:
    """Let closed pools free their locks. If Python exits first, as after Ctrl-C, loky warns of a leak."""
    for thread in set(threading.enumerate()) - earlier_threads:
        if thread.name == "QueueFeederThread":
            thread.join(1)


def map_in_workers(
    work: Callable[..., _Result],
    tasks: Iterable[tuple[Any, ...]],
    count: int,
    meanwhile: Iterable[Callable[[], object]] = (),
    join_in: int = 0,
) -> Iterator[_Result]:
    """Results in no fixed order. While the first task is being made, workers start and share out `meanwhile`.

    With `join_in`, the number of tasks, this process is one of the `count`, which spares a worker's memory. It takes
    the last task and any for which the workers have no room, and they are given only the first few of `meanwhile`.
    """
    workers, running = count - bool(join_in), set[Any]()
    room = _OUT_PER_WORKER * workers
    with _working(workers, work) as pool:
        pool.submit(int)
        for chore in islice(meanwhile, room if join_in else None):
            pool.submit(chore)
        for number, task in enumerate(tasks, start=1):
            if not join_in and len(running) >= room:
                wait(running, return_when=FIRST_COMPLETED)
            for finished in [each for each in running if each.done()]:
                running.remove(finished)
                yield finished.result()
            if number == join_in or len(running) >= room:
                yield _afresh(work, *task)
            elif join_in:
                running.add(pool.submit(_unpacked, work, _packed(task)))
            else:
                running.add(pool.submit(_afresh, work, *task))
        yield from (finished.result() for finished in as_completed(running))


class Line:
    """Tasks whose results are taken in the order in which they were put, so that one result can lead to a new task."""

    def __init__(self, pool: Any, count: int) -> None:
        self._pool, self._room = pool, _OUT_PER_WORKER * count
        self._waiting, self._running = deque[tuple[Any, ...]](), deque[Any]()

    def put(self, work: Callable[..., Any], *task: Any) -> None:
        self._waiting.append((work, *task))

    def take(self) -> Any:
        if self._pool is None:
            return _afresh(*self._waiting.popleft())
        while self._waiting and len(self._running) < self._room:
            self._running.append(self._pool.submit(_afresh, *self._waiting.popleft()))
        return self._running.popleft().result()


@contextmanager
def line_of_work(count: int, work: Callable[..., Any]) -> Iterator[Line]:
    """A line served by so many workers that have imported `work`. With one, this process serves it."""
    with nullcontext() if count == 1 else _working(count, work) as pool:
        yield Line(pool, count)


@contextmanager
def _working(count: int, work: Callable[..., Any]) -> Iterator[Any]:
    earlier_threads, pool = set(threading.enumerate()), worker_pool(count, work)
    try:
        yield pool
    except BrokenExecutor as error:
        if type(error).__name__ != "TerminatedWorkerError":
            raise
        raise ChildProcessError("a worker process died. It may have run out of memory: try fewer --jobs.") from error
    finally:
        pool.shutdown(kill_workers=True)
        await_pools(earlier_threads)


def _afresh(work: Callable[..., _Result], *task: Any) -> _Result:
    """A model and its agents refer to each other, so the last task's arrays wait for a collection."""
    gc.collect()
    return work(*task)


def _packed(task: tuple[Any, ...]) -> bytes:
    """The pool would pickle a task later, in a thread, while this process's own task fills the caches they share."""
    from joblib.externals.loky.backend.reduction import dumps

    return bytes(dumps(task))


def _unpacked(work: Callable[..., _Result], task: bytes) -> _Result:
    return _afresh(work, *pickle.loads(task))


def _serve(client: int, module: str) -> None:
    """Leave Ctrl-C to the client, and do not outlive it. On Windows an orphan ends when it has been idle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == client:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    with quick_imports():
        import_module(module)
