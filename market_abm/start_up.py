"""Shorten the wait for the heavy libraries."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

# Mesa imports its spaces, and with them networkx and much of SciPy. Our agents stand in no space.
# Its batch runner imports asyncio, for a kind of progress bar that it does not show.
_UNUSED = ("mesa.space", "mesa.discrete_space", "mesa.experimental.continuous_space", "asyncio")


class _Deferred(ModuleType):
    """Stands for a module, and imports it when something in it is first asked for."""

    def __getattr__(self, name: str) -> Any:
        if name == "__file__":  # `inspect` asks this of every module.
            raise AttributeError(name)
        self.withdraw()
        return getattr(import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


@contextmanager
def deferring(*modules: str) -> Iterator[None]:
    """A library that imports these within the block gets stand-ins, which cost nothing unless it uses them."""
    deferred = {name: _Deferred(name) for name in modules if name not in sys.modules}
    sys.modules.update(deferred)
    try:
        yield
    finally:
        for module in deferred.values():
            module.withdraw()


@contextmanager
def quick_imports() -> Iterator[None]:
    """Imports make many objects and no garbage, so collecting during them, or over them later, is wasted time."""
    first = not gc.get_freeze_count()
    gc.disable()
    try:
        with deferring(*_UNUSED):
            # Mesa's loggers read the source of every frame on the stack, which is shortest here.
            import_module("mesa")
            yield
    finally:
        if first:
            gc.freeze()
        gc.enable()
