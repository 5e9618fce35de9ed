"""The naive forecasts that every other model has to beat."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from forecasters.contract import Forecaster
from forecasters.timeline import Floats, Ints, Timeline, fill_forward, take


@dataclass(kw_only=True)
class Persistence(Forecaster):
    """The last value seen."""

    refit_days: ClassVar[int] = 3650

    def min_steps(self, timeline: Timeline) -> int:
        return 1

    def fit(self, history: Timeline) -> Self:
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        return take(timeline.filled, timeline.origin[rows])


@dataclass(kw_only=True)
class SeasonalNaive(Forecaster):
    """The last value seen at the same clock time, a whole number of `period_days` back."""

    period_days: int = 1

    refit_days: ClassVar[int] = 3650

    def min_steps(self, timeline: Timeline) -> int:
        return self.period_days * timeline.steps_per_day

    def fit(self, history: Timeline) -> Self:
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        return seasonal_naive(timeline, rows, self.period_days)


def seasonal_naive(timeline: Timeline, rows: Ints, period_days: int = 1) -> Floats:
    """Look back period by period past any gap; where that clock time was never seen, take the last value."""
    table = timeline.by_day(timeline.target)
    for phase in range(period_days):
        table[phase::period_days] = fill_forward(table[phase::period_days])
    day = timeline.day[rows] - timeline.days_to_seen(rows, period_days)
    values = np.where(day >= 0, table[np.maximum(day, 0), timeline.slot[rows]], np.nan)
    return np.where(np.isnan(values), take(timeline.filled, timeline.origin[rows]), values)
