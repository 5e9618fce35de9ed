"""Forecasters by name. A model's module is imported only when the model is made."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from typing import Any

from forecasters.contract import Forecaster
from forecasters.errors import ForecastError
from forecasters.timeline import KINDS, check_kind


@dataclass(frozen=True)
class ModelEntry:
    """A line of a catalogue.

    Attributes:
        source: "package.module:Class", or the class itself. It is called with `seed` and `settings`.
        kinds: the kinds of series that it forecasts.
        summary: a few words on what it is.
    """

    source: str | Callable[..., Forecaster]
    kinds: tuple[str, ...]
    summary: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)


@cache
def _catalogue() -> tuple[dict[str, ModelEntry], dict[str, str]]:
    own, price = import_module("forecasters.catalogue"), import_module("forecasters.price.catalogue")
    models = dict(own.MODELS)
    for name, entry in price.MODELS.items():
        if models.setdefault(name, entry) is not entry:
            raise RuntimeError(f"two catalogues name a model {name!r}")
    return models, {**own.DEFAULTS, "price": price.DEFAULT}


def list_forecasters(kind: str | None = None) -> dict[str, ModelEntry]:
    """The registered models by name: all, or those for one kind."""
    if kind is not None:
        check_kind(kind)
    return {name: entry for name, entry in _catalogue()[0].items() if kind is None or kind in entry.kinds}


def default_forecaster(kind: str) -> str:
    """The name of the most accurate model for a kind."""
    check_kind(kind)
    return _catalogue()[1][kind]


def register_forecaster(
    name: str, source: str | Callable[..., Forecaster], kinds: Sequence[str] = KINDS, summary: str = ""
) -> None:
    """Give a forecaster class a name, in this process. It is made as `source(seed=...)`."""
    kinds = (kinds,) if isinstance(kinds, str) else tuple(kinds)
    for kind in kinds:
        check_kind(kind)
    if name in import_module("forecasters.catalogue").MODELS | import_module("forecasters.price.catalogue").MODELS:
        raise ForecastError(f"{name!r} is a built-in forecaster: choose another name.")
    _catalogue()[0][name] = ModelEntry(source, kinds, summary)


def check_forecaster(name: str, kind: str) -> ModelEntry:
    """Find a name's entry without importing the model; refuse a name that is unknown or not for this kind."""
    fitting = list_forecasters(kind)
    if name in fitting:
        return fitting[name]
    if entry := list_forecasters().get(name):
        cause = f"forecaster {name!r} is for {', '.join(entry.kinds)}, not {kind}."
    else:
        close = get_close_matches(name.lower(), fitting, n=1)
        cause = f"there is no forecaster {name!r}." + (f" Did you mean {close[0]!r}?" if close else "")
    raise ForecastError(f"{cause} For {kind} there are: {', '.join(fitting)}.")


def make_forecaster(name: str | Forecaster | None, kind: str, seed: int = 0, **settings: Any) -> Forecaster:
    """A new model: by name, the kind's default for None, or a copy of an instance (which keeps its own seed)."""
    if isinstance(name, Forecaster):
        return deepcopy(name).set_params(**settings)
    if name is not None and not isinstance(name, str):
        raise ForecastError(
            f"a model is a name or a Forecaster instance, not {name!r}. "
            "Wrap a scikit-learn regressor as Direct(regressor=...)."
        )
    entry = check_forecaster(default_forecaster(kind) if name is None else name, kind)
    source = entry.source
    if isinstance(source, str):
        module, _, attribute = source.partition(":")
        source = getattr(import_module(module), attribute)
    assert callable(source)
    return source(seed=seed, **deepcopy(dict(entry.settings))).set_params(**settings)
