"""Compile loops with numba: once for all the processes on a machine, and also where nothing can be written."""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys
from numba.extending import register_jitable

_LONGEST_WAIT_S = 120
# numba uses this option itself, but does not promise it. Without it a kernel is only slower.
_UNCOUNTED = {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit`, kept on disk if there is a place for it. A process waits for another that is compiling it."""
    if function is None:
        return partial(kernel, **options)
    options["no_cfunc_wrapper"] = True  # No kernel is called from C.
    compiled = cast(Any, njit)(**options)(function)
    if compiled is function:  # So it is under NUMBA_DISABLE_JIT.
        return function
    with suppress(RuntimeError):  # Neither the installation nor the user's home can be written.
        compiled._cache = _QuickCache(function)
        lock = Path(compiled.stats.cache_path, f"{function.__module__}.{function.__name__}.lock")
        compiled.compile = _alone(lock)(compiled.compile)
    return compiled


def bare_kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """A kernel that makes and returns no array. With no references to count, it compiles sooner and runs faster."""
    return kernel(function, **_UNCOUNTED, **options)


def inner_kernel(function: _Function) -> _Function:
    """For a function that only kernels call. It needs no entry from Python, so it compiles sooner."""
    return cast(_Function, cast(Any, register_jitable)(no_cfunc_wrapper=True)(function))


def inlined_kernel(function: _Function) -> _Function:
    """An inner kernel that is called from one place. It is compiled as part of its caller, which is sooner still."""
    return cast(_Function, njit(inline="always")(function))


class _QuickCache(FunctionCache):
    """numba loads its whole compiler before it looks in its cache, though a hit needs only the memory manager.

    Only the hashing of text relies on what the compiler sets up, so a kernel must use no dict or set.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


@contextmanager
def _alone(lock: Path) -> Iterator[None]:
    """The lock only saves time, so the work goes on without one that cannot be had."""
    from filelock import FileLock

    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(lock, timeout=_LONGEST_WAIT_S))
        if gc.isenabled():  # The compiler makes millions of objects, and needs most of them until it is done.
            gc.disable()
            held.callback(gc.enable)
        yield
