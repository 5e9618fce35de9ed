"""Wind, solar, load and price forecasters under one contract.

The public names are listed in `__init__.pyi` and load on first use.
"""

import sys
from types import ModuleType

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing the module `backtest` would otherwise hide the function of that name.
        if name != "backtest" or not isinstance(value, ModuleType):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
