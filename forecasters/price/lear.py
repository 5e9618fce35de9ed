"""LEAR, the lasso-estimated autoregression of Lago, Marcjasz, De Schutter and Weron (2021)."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from forecasters.contract import Forecaster
from forecasters.errors import ForecastError
from forecasters.features import mean_of_seen, or_else
from forecasters.price.gaps import fill_by_day
from forecasters.price.lasso_path import lasso_path
from forecasters.timeline import Floats, Ints, Timeline, take

_WEEKDAYS = 7
_MAD_OF_A_NORMAL = 0.6745


@dataclass(kw_only=True)
class Lear(Forecaster):
    """A lasso for each block of the day, averaged over calibration windows.

    Its inputs are the last three days' prices and those a week before, the known columns on the day, the day before
    and a week before, and the weekday. The paper refits daily: ask the back-test for `refit_days=1`.

    Attributes:
        windows_days: the calibration windows. Those that the history is too short for become one window.
    """

    windows_days: tuple[int, ...] = (56, 84, 1092, 1456)

    refit_days: ClassVar[int] = 7
    min_days: ClassVar[int] = 14

    def fit(self, history: Timeline) -> Self:
        if not len(self.windows_days) or min(self.windows_days) < self.min_days:
            raise ForecastError(f"windows_days is {self.windows_days}: each must be {self.min_days} days or more.")
        self.fits_: list[tuple[Ints, list[_Window]]] = []
        prices = history.by_day(fill_by_day(history, history.target))
        slots = np.arange(history.steps_per_day)
        # Blocks with one origin share their inputs, and so one Gram matrix.
        for group in [slots] if history.steps_ahead is None else slots[:, None]:
            measured = ~np.isnan(history.by_day(history.target)[:, group]).all(axis=1)
            whole = ~np.isnan(prices[:, group]).any(axis=1)
            days = np.flatnonzero(whole & measured if (whole & measured).any() else whole)
            days = days[min(7, len(days) // 2) :][7 - max(self.windows_days) :]
            inputs, outputs = _inputs(history, history.day_rows[days, group[0]]), prices[days][:, group]
            # A window's first week only supplies lags.
            sizes = sorted({min(window - 7, len(days)) for window in self.windows_days})
            self.fits_.append((group, [_Window.of(inputs[-size:], outputs[-size:]) for size in sizes]))
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        forecast = np.empty(len(rows))
        inputs_of = timeline.day[rows] if timeline.steps_ahead is None else rows
        _, first, back = np.unique(inputs_of, return_index=True, return_inverse=True)
        inputs = _inputs(timeline, rows[first])
        for group, windows in self.fits_:
            here = np.flatnonzero(np.isin(timeline.slot[rows], group))
            lines, line = np.unique(back[here], return_inverse=True)
            table = np.mean([window.predict(inputs[lines]) for window in windows], axis=0)
            forecast[here] = table[line, timeline.slot[rows[here]] - group[0]]
        return forecast


def _inputs(timeline: Timeline, rows: Ints) -> Floats:
    steps, day, origin = timeline.steps_per_day, timeline.day[rows], timeline.origin[rows]
    prices = fill_by_day(timeline, timeline.target)
    weeks_back = -(-((timeline.steps_ahead or 0) + 2 * steps) // (7 * steps))
    columns = [
        take(prices, origin[:, None] - np.arange(3 * steps)),
        take(timeline.by_day(prices), day - 7 * weeks_back),
    ]
    for column in fill_by_day(timeline, timeline.known).T:
        table = timeline.by_day(column)
        if steps % 24 == 0:
            table = table.reshape(len(table), 24, -1).mean(axis=2)
        columns += [take(table, day - back) for back in (0, 1, 7)]
    return np.column_stack([*columns, np.eye(_WEEKDAYS)[timeline.weekday[rows]]])


@dataclass(frozen=True)
class _Asinh:
    """The variance-stabilising transform: asinh of the distance from the median, in robust standard deviations."""

    median: Floats
    spread: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        values = or_else(values, or_else(mean_of_seen(values), 0.0))
        median = np.median(values, axis=0)
        distances = np.abs(values - median)
        # A block that is at the cap on most days has no median deviation.
        spread = np.maximum(np.median(distances, axis=0) / _MAD_OF_A_NORMAL, distances.mean(axis=0) / 2)
        return cls(median, np.where(spread > 1e-9 * np.abs(median), spread, np.inf))

    def scale(self, values: Floats) -> Floats:
        return or_else(np.arcsinh((values - self.median) / self.spread), 0.0)

    def restore(self, scores: Floats) -> Floats:
        return self.median + np.where(np.isinf(self.spread), 0.0, self.spread) * np.sinh(scores)


@dataclass(frozen=True)
class _Window:
    """The lassos of one calibration window."""

    inputs: _Asinh
    outputs: _Asinh
    slopes: Floats
    intercepts: Floats
    bounds: tuple[float, float]

    @classmethod
    def of(cls, inputs: Floats, outputs: Floats) -> Self:
        input_scale, output_scale = _Asinh.of(inputs[:, :-_WEEKDAYS]), _Asinh.of(outputs)
        design, scores = _design(input_scale, inputs), output_scale.scale(outputs)
        means, centred = design.mean(axis=0), scores - scores.mean(axis=0)
        design = design - means
        gram, moments = design.T @ design, centred.T @ design
        lengths = np.sqrt(np.where(np.diag(gram) > 1e-12, np.diag(gram), 1.0))
        correlations = gram / np.outer(lengths, lengths)
        slopes = np.zeros_like(moments)
        for block in np.flatnonzero(centred.any(axis=0)):
            # As in the published forecasts, the criterion picks the penalty on inputs of unit length, and the lasso
            # then applies it to the inputs as they are.
            _, penalty = lasso_path(correlations, moments[block] / lengths, 0.0, 1 / np.mean(centred[:, block] ** 2))
            slopes[block], _ = lasso_path(gram, moments[block], penalty, 0.0)
        reach = float(np.ptp(outputs))
        bounds = outputs.min() - reach, outputs.max() + reach
        return cls(input_scale, output_scale, slopes, scores.mean(axis=0) - slopes @ means, bounds)

    def predict(self, inputs: Floats) -> Floats:
        """Kept near the window's prices, since sinh turns an input far outside them into an absurd forecast."""
        scores = _design(self.inputs, inputs) @ self.slopes.T + self.intercepts
        return np.clip(self.outputs.restore(np.clip(scores, -50, 50)), *self.bounds)


def _design(scale: _Asinh, inputs: Floats) -> Floats:
    return np.column_stack([scale.scale(inputs[:, :-_WEEKDAYS]), inputs[:, -_WEEKDAYS:]])
