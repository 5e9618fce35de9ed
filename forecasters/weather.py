"""Weather columns made fit to learn from. What a column is, is read from its values, so names need no convention."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from forecasters.features import correlations, or_else
from forecasters.linear import Ridge
from forecasters.timeline import Floats, Timeline

_MOST_COMPONENTS = 12


@dataclass(frozen=True)
class Weather:
    """How to turn the known columns into inputs.

    Attributes:
        resets: for each column that accumulates through a day, the row of the day (modulo 24 hours) that starts it.
        vectors: pairs of columns that are the two components of a wind.
        bearings: columns that are directions in degrees.
    """

    resets: dict[int, int]
    vectors: list[tuple[int, int]]
    bearings: list[int]

    @classmethod
    def of(cls, history: Timeline) -> Self:
        starts = {i: _daily_reset(column, history.steps_per_day) for i, column in enumerate(history.known.T)}
        return cls(
            {i: start for i, start in starts.items() if start is not None},
            _wind_vectors(history) if history.kind in ("wind", "wind-speed") else [],
            [i for i, column in enumerate(history.known.T) if is_bearing(column)],
        )

    def columns(self, timeline: Timeline) -> Floats:
        """Amounts a step for running totals, speed and direction for components, sine and cosine for bearings."""
        known = timeline.known.copy()
        for i, start in self.resets.items():
            steps = np.diff(known[:, i], prepend=np.nan)
            steps[start :: timeline.steps_per_day] = known[start :: timeline.steps_per_day, i]
            known[:, i] = np.maximum(steps, 0.0)
        derived = []
        for east, north in self.vectors:
            speed = np.hypot(known[:, east], known[:, north])
            derived += [speed, *(known[:, i] / np.maximum(speed, 1e-9) for i in (east, north))]
        for i in self.bearings:
            angle = np.radians(known[:, i])
            known[:, i] = np.sin(angle)
            derived.append(np.cos(angle))
        return np.column_stack([known, *derived])


@dataclass(frozen=True)
class Guide:
    """The target estimated from the same row's weather alone: a power curve. Its recent misses reveal a bias."""

    best: int
    knots: Floats
    ridge: Ridge

    @classmethod
    def of(cls, columns: Floats, target: Floats, best: int) -> Self:
        seen = ~np.isnan(target) & ~np.isnan(columns[:, best])
        if not seen.any():
            seen = ~np.isnan(target)
        knots = np.quantile(or_else(columns[seen, best], 0.0), [0.2, 0.4, 0.6, 0.8, 0.93])
        return cls(best, knots, Ridge.of(_bent(columns[seen], best, knots), target[seen], penalty=10.0))

    def estimate(self, columns: Floats) -> Floats:
        values = self.ridge.predict(_bent(columns, self.best, self.knots))
        return np.where(np.isnan(columns[:, self.best]), np.nan, values)


def is_bearing(column: Floats) -> bool:
    """Whether a column spans 0 to 360 and jumps between the two ends, as a direction does in passing north."""
    seen = column[~np.isnan(column)]
    if len(seen) < 2 or seen.min() < 0 or not 340 <= seen.max() <= 360:
        return False
    return bool(np.count_nonzero(np.abs(np.diff(seen)) > 300) >= 3)


def _bent(columns: Floats, best: int, knots: Floats) -> Floats:
    return np.column_stack([columns, np.maximum(columns[:, [best]] - knots, 0.0)])


def _daily_reset(column: Floats, period: int) -> int | None:
    """The one time of day at which a column falls, if it falls hardly anywhere else and climbs in between.

    A column with one value a day, such as a holiday flag or a daily temperature, also falls only at midnight.
    """
    steps = np.diff(column, prepend=np.nan)
    falls = np.flatnonzero(steps < -1e-3 * np.fmax.reduce(np.abs(column)))
    if period < 4 or len(falls) < 3 or np.nanmin(column) < -1e-3 * np.nanmax(column):
        return None
    counts = np.bincount(falls % period)
    start = int(counts.argmax())
    climbs = np.count_nonzero(np.flatnonzero(steps > 0) % period != start)
    return start if counts.max() >= 0.95 * len(falls) and climbs >= 2 * len(falls) else None


def _wind_vectors(history: Timeline) -> list[tuple[int, int]]:
    """Pair the columns that take both signs: first where names differ by u and v, then where a pair foretells best."""
    known, names = history.known, [name.lower() for name in history.known_names]
    signed = [i for i, column in enumerate(known.T) if (column < 0).any() and (column > 0).any()][:_MOST_COMPONENTS]
    candidates = []
    for a, b in combinations(signed, 2):
        named = re.sub("[uv]", "?", names[a]) == re.sub("[uv]", "?", names[b])
        speed = np.hypot(known[:, a], known[:, b])
        joint, *alone = correlations(np.column_stack([speed, np.abs(known[:, [a, b]])]), history.target)
        if named or joint > max(alone) + 0.02:
            candidates.append((named, joint + 0.05 * (b == a + 1), a, b))
    pairs: list[tuple[int, int]] = []
    for _, _, a, b in sorted(candidates, reverse=True):
        if not any(a in pair or b in pair for pair in pairs):
            pairs.append((a, b))
    return pairs
