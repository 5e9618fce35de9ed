"""A scale on which prices from calm and wild months, spikes and negative prices can share one model."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from forecasters.timeline import Floats, Ints, Timeline

_RANK_DAYS = 14
_RANK_SHARE = 0.5
_SPREAD_DAYS = 56
_LIMIT_DAYS = 28
_REPEATS_OF_A_LIMIT = 10
_GRID = 2 * np.sinh(np.linspace(-4, 4, 33))
_QUANTILES = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class Warp:
    """For each row, a rising map from price to score, made from the prices seen when its day's first row is forecast.

    A score blends the price's rank in the last two weeks with the asinh of its distance from the recent level. Ranks
    flatten a steep supply curve, and the asinh carries on past the recent range.

    Attributes:
        edges: where each day starts among the rows, and their end.
        prices: the map's knots, shape (days, knots).
        scores: the score at each knot.
        spread: for each row, the mean distance of recent prices from their weekly mean.
        floor: for each row, the lowest recent price if it keeps recurring, else minus infinity.
        cap: the same for the highest.
    """

    edges: Ints
    prices: Floats
    scores: Floats
    spread: Floats
    floor: Floats
    cap: Floats

    @classmethod
    def of(cls, timeline: Timeline, prices: Floats, rows: Ints) -> Self:
        """`prices` is the target with its gaps filled from the past."""
        days, starts = np.unique(timeline.day[rows], return_index=True)
        first = int(np.isnan(prices).argmin())
        anchors = np.maximum(timeline.origin[np.searchsorted(timeline.day, days)], first)
        steps = timeline.steps_per_day
        maps = [_map(prices[max(anchor + 1 - _SPREAD_DAYS * steps, first) : anchor + 1], steps) for anchor in anchors]
        knots, scores, *daily = map(np.array, zip(*maps, strict=True))
        edges = np.append(starts, len(rows))
        return cls(edges, knots, scores, *(np.repeat(values, np.diff(edges)) for values in daily))

    def score(self, prices: Floats) -> Floats:
        """Prices as scores. The first axis runs over the rows."""
        return self._interpolate(prices, self.prices, self.scores)

    def price(self, scores: Floats) -> Floats:
        """Scores as prices, within the floor and the cap."""
        return self.within_limits(self._interpolate(scores, self.scores, self.prices))

    def within_limits(self, prices: Floats) -> Floats:
        """Prices held between the floor and the cap."""
        return np.clip(prices.T, self.floor, self.cap).T

    def _interpolate(self, values: Floats, source: Floats, image: Floats) -> Floats:
        spans = enumerate(pairwise(self.edges))
        return np.concatenate([np.interp(values[start:stop], source[day], image[day]) for day, (start, stop) in spans])


def _map(past: Floats, steps_per_day: int) -> tuple[Floats, Floats, float, float, float]:
    week = past[-7 * steps_per_day :]
    level = (past[-steps_per_day:].mean() + week.mean()) / 2
    weeks = past[len(past) % len(week) :].reshape(-1, len(week))
    distances = np.abs(weeks - weeks.mean(axis=1, keepdims=True))
    spread = max((distances[-1].mean() + distances.mean()) / 2, 1e-9 * abs(level), 1e-12)
    ordered = np.sort(past[-_RANK_DAYS * steps_per_day :])
    quantiles = (ordered[np.rint(_QUANTILES * (len(ordered) - 1)).astype(int)] - level) / spread
    knots = np.sort(np.concatenate([_GRID, quantiles]))
    ranks = np.tanh(10 * (knots[:, None] - quantiles)).mean(axis=1)
    scores = 2 * (_RANK_SHARE * ranks + (1 - _RANK_SHARE) * np.arcsinh(knots / 2))
    month = past[-_LIMIT_DAYS * steps_per_day :]
    floor, cap = (
        limit if np.count_nonzero(month == limit) >= _REPEATS_OF_A_LIMIT else none
        for limit, none in ((month.min(), -np.inf), (month.max(), np.inf))
    )
    return level + spread * knots, scores, spread, floor, cap
