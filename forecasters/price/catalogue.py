"""The price forecasters, by name."""

from forecasters.registry import ModelEntry

MODELS: dict[str, ModelEntry] = {
    "net-load": ModelEntry(
        "forecasters.price.net_load:NetLoad", ("price",), "a supply curve from recent days; fastest"
    ),
}

DEFAULT = "net-load"
