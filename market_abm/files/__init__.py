"""Reading users' tables, time series and YAML as they come, and writing results so that none is lost.

The public names are listed in `__init__.pyi` and load on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
