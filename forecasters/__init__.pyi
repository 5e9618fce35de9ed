from . import metrics
from .backtest import backtest, forecast_next
from .contract import Forecaster
from .errors import ForecastError
from .methods.ahmed import turbine_power_mw
from .methods.xydas import wind_scenarios
from .multistep import Direct, DirRec, Recursive
from .registry import default_forecaster, list_forecasters, make_forecaster, register_forecaster
from .timeline import KINDS, Timeline

__all__ = [
    "KINDS",
    "DirRec",
    "Direct",
    "ForecastError",
    "Forecaster",
    "Recursive",
    "Timeline",
    "backtest",
    "default_forecaster",
    "forecast_next",
    "list_forecasters",
    "make_forecaster",
    "metrics",
    "register_forecaster",
    "turbine_power_mw",
    "wind_scenarios",
]
