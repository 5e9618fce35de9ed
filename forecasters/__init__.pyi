from . import metrics
from .backtest import backtest, forecast_next
from .contract import Forecaster
from .errors import ForecastError
from .registry import default_forecaster, list_forecasters, make_forecaster, register_forecaster
from .timeline import KINDS, Timeline

__all__ = [
    "KINDS",
    "ForecastError",
    "Forecaster",
    "Timeline",
    "backtest",
    "default_forecaster",
    "forecast_next",
    "list_forecasters",
    "make_forecaster",
    "metrics",
    "register_forecaster",
]
