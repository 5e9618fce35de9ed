"""Worker processes on this machine."""

import os
import signal
import threading
import time
from concurrent.futures import Future
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from market_abm.studies.batch import Batch, run_batch

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ONE_THREAD = dict.fromkeys((*_THREAD_COUNTS, "NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS"), "1")
_IDLE_S = 120


class Processes:
    """Each process is a pool of its own, since one that dies takes its whole pool with it."""

    def __init__(self, count: int) -> None:
        self._count, self._earlier_threads = count, set(threading.enumerate())
        self._last_task: dict[ProcessPoolExecutor, Future[Any]] = {}

    def size(self) -> int:
        return self._count

    def room(self) -> int:
        return self._count

    def submit(self, batch: Batch) -> Future[Any]:
        pool = next((pool for pool, task in self._last_task.items() if task.done()), None)
        if pool is not None and self._last_task.pop(pool).exception() is not None:
            pool.shutdown(kill_workers=True)
            pool = None
        if pool is None:
            pool = ProcessPoolExecutor(1, timeout=_IDLE_S, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD)
        self._last_task[pool] = task = pool.submit(run_batch, batch)
        return task

    def close(self) -> None:
        while self._last_task:
            self._last_task.popitem()[0].shutdown(kill_workers=True)
        # These free the pools' locks as they end. If Python exits first, as after Ctrl-C, loky warns of a leak.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(1)


def _serve(client: int) -> None:
    """Leave Ctrl-C to the client, and do not outlive it. On Windows an orphan ends when it has been idle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == client:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
