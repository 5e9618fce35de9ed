"""A robust linear model for each hour of the day, kept as sums so that a new day costs one solve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from forecasters.timeline import Floats, Ints

_HOURS = 24
_SHARING = np.exp(-np.abs(np.arange(_HOURS)[:, None] - np.arange(_HOURS)) / 0.7)


@dataclass(frozen=True)
class Lessons:
    """Rows to learn from. `censored` is 1 where the output is at a cap, -1 at a floor, and otherwise 0."""

    inputs: Floats
    outputs: Floats
    hours: Ints
    censored: np.ndarray
    weights: Floats

    def __getitem__(self, rows: Ints) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    def beyond_limit(self, forecast: Floats) -> np.ndarray:
        """Where the output is at a limit and the forecast is past it, which is no error."""
        return self.censored * (forecast - self.outputs) > 0


@dataclass(frozen=True)
class OnlineRidge:
    """Each hour learns from its own rows, less from its neighbours', and a little from all.

    Attributes:
        penalties: for each input, in rows.
        small_miss: misses below this count as squares, and larger ones by their size.
        pooling: the weight that each hour gives to every hour's rows.
        sums: for each hour, the weighted products of the inputs with themselves and, last, with the output.
    """

    penalties: Floats
    small_miss: float
    pooling: float
    sums: Floats

    @classmethod
    def of(cls, lessons: Lessons, penalties: Floats, small_miss: float, pooling: float, passes: int = 3) -> Self:
        """Reweight the rows `passes` times, which moves the fit from the mean toward the median."""
        model = cls(penalties, small_miss, pooling, np.zeros((_HOURS, len(penalties), len(penalties) + 1)))
        for _ in range(passes):
            model = model.updated(lessons, kept=0.0)
        return model

    def updated(self, lessons: Lessons, kept: float) -> Self:
        """Fade the sums to the share `kept`, and add new rows, each weighted down by how far the model misses it."""
        forecast = self.predict(lessons.inputs, lessons.hours)
        beyond = lessons.beyond_limit(forecast)
        misses = np.where(beyond, 5 * self.small_miss, np.abs(forecast - lessons.outputs))
        roots = np.sqrt(lessons.weights * self.small_miss / np.maximum(misses, self.small_miss))
        table = np.column_stack([lessons.inputs, np.where(beyond, forecast, lessons.outputs)]) * roots[:, None]
        sums = kept * self.sums
        for hour in np.unique(lessons.hours):
            rows = table[lessons.hours == hour]
            sums[hour] += (rows.T @ rows)[:-1]
        return replace(self, sums=sums)

    def predict(self, inputs: Floats, hours: Ints) -> Floats:
        return np.einsum("ij,ij->i", inputs, self.slopes[hours])

    @cached_property
    def slopes(self) -> Floats:
        """Shape (hours, inputs)."""
        sums = np.tensordot(_SHARING + self.pooling, self.sums, 1)
        return np.linalg.solve(sums[..., :-1] + np.diag(self.penalties), sums[..., -1:])[..., 0]
