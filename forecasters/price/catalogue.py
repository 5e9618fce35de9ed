"""The price forecasters, by name."""

from forecasters.registry import ModelEntry

MODELS: dict[str, ModelEntry] = {}

DEFAULT = "xgboost"
