"""The built-in forecasters, but for those made for prices alone."""

from forecasters.registry import ModelEntry
from forecasters.timeline import KINDS

_PHYSICAL = ("wind", "solar", "load", "wind-speed")

MODELS = {
    "persistence": ModelEntry("forecasters.baselines:Persistence", KINDS, "the last value seen"),
    "seasonal-naive": ModelEntry("forecasters.baselines:SeasonalNaive", KINDS, "the same time on the last day seen"),
    "weekly-naive": ModelEntry(
        "forecasters.baselines:SeasonalNaive", KINDS, "the same time a week before", {"period_days": 7}
    ),
    "ensemble": ModelEntry("forecasters.ensemble.blend:Ensemble", _PHYSICAL, "XGBoost with quantile networks"),
    "xgboost": ModelEntry("forecasters.quick_boost:QuickBoost", KINDS, "a few boosted trees on a linear fit; fast"),
}

DEFAULTS = dict.fromkeys(_PHYSICAL, "ensemble")
