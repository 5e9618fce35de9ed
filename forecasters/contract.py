"""The contract that every forecaster keeps."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from forecasters.errors import ForecastError
from forecasters.timeline import Floats, Ints, Timeline


@dataclass(kw_only=True)
class Forecaster(ABC):
    """Settings in the constructor, then `fit`, then `predict`, as in scikit-learn.

    A model is a dataclass whose fields are its settings. What it learns goes in attributes ending in `_`.

    - `fit(history)` gets a timeline that stops at the first origin to be forecast from, so all of it may be used.
      Its last day is partial when there is a cutoff. To learn the task that will be set, build row `t`'s inputs from
      `history.origin[t]`, as `predict` must. A back-test refits the same object on ever longer histories that share
      their first row, so a model may keep work from one fit to the next.
    - `predict(timeline, rows)` returns one finite value for each of `rows`, which ascend and have many origins.
      The timeline starts where the history did and runs to the end of the last row's day. The value for row `t` may
      depend on `target` and `observed` up to row `origin[t]`, on `known` up to the end of `t`'s day, and on no more.
    - `predict_quantiles` is optional. The back-test calibrates what it returns, or builds quantiles from past errors.
    - Gaps (NaN) may be anywhere, also in `known`; a series may be constant; `seed` decides all randomness.
    - Physical limits are the back-test's job, not the model's.

    Attributes:
        refit_days: how often a back-test refits, unless told otherwise.
        min_days: the days' worth of values that `fit` needs. The back-test refuses less.

    >>> @dataclass(kw_only=True)
    ... class Mean(Forecaster):
    ...     def fit(self, history):
    ...         self.mean_ = np.nanmean(history.target)
    ...         return self
    ...     def predict(self, timeline, rows):
    ...         return np.full(len(rows), self.mean_)
    >>> Mean(seed=3).get_params()
    {'seed': 3}
    """

    seed: int = 0

    refit_days: ClassVar[int] = 90
    min_days: ClassVar[int] = 7

    @abstractmethod
    def fit(self, history: Timeline) -> Self:
        """Learn from the history."""

    @abstractmethod
    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        """Forecast each of `rows` from its own origin."""

    def predict_quantiles(self, timeline: Timeline, rows: Ints, levels: Floats) -> Floats | None:
        """The model's own quantiles at ascending `levels`, shape (rows, levels); None if it has none."""
        return None

    def min_steps(self, timeline: Timeline) -> int:
        """The fewest values that `fit` needs: `min_days`' worth, and the horizon's if that is over a day."""
        return self.min_days * timeline.steps_per_day + max((timeline.steps_ahead or 0) - timeline.steps_per_day, 0)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The settings, by name."""
        return {field.name: getattr(self, field.name) for field in fields(self) if field.init}

    def set_params(self, **settings: Any) -> Self:
        """Change settings, by name."""
        if unknown := sorted(set(settings) - set(self.get_params())):
            raise ForecastError(
                f"{type(self).__name__} has no setting {unknown[0]!r} (it has {', '.join(self.get_params())})."
            )
        vars(self).update(settings)
        return self


def training_rows(history: Timeline) -> Ints:
    """The rows that have a value, and a value at or before their origin."""
    seen = ~np.isnan(history.target)
    return np.flatnonzero(seen & (history.origin >= seen.argmax()))
