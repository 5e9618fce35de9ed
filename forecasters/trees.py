"""XGBoost, with a plain error where its compiled library cannot load."""

from contextlib import AbstractContextManager

from threadpoolctl import ThreadpoolController

from forecasters.errors import ForecastError

__all__ = ["one_thread", "xgboost"]

try:
    import xgboost
except (OSError, ValueError) as error:  # Its own XGBoostError is a ValueError, and cannot be imported without it.
    raise ForecastError(
        "XGBoost cannot load, most likely for want of OpenMP. Install that: on macOS, brew install libomp; "
        "on Linux, the package libgomp; on Windows, the Visual C++ Redistributable."
    ) from error

_LIBRARIES = ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """XGBoost copies labels on every core, whatever its `nthread`. On a busy machine that can double a fit's time."""
    limit: AbstractContextManager[object] = _LIBRARIES.limit(limits=1, user_api="openmp")
    return limit
