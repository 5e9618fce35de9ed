"""Quantiles around any model, from its own past out-of-sample errors.

Two steps, both causal. A model without quantiles gets them from its errors at similar forecasts. Then each quantile is
shifted, in units of the interval's width, by what would have made it right lately (conformalised quantile regression
on a rolling window).
"""

from itertools import pairwise

import numpy as np

from forecasters.timeline import Floats, Ints, Timeline

WIDTH_LEVELS = (0.1, 0.9)
_SHAPE_DAYS = 120
_SHIFT_DAYS = 60
_REFRESH_DAYS = 7
_ERRORS_A_BIN = 150
_MOST_BINS = 8


def error_quantiles(timeline: Timeline, rows: Ints, point: Floats, free: np.ndarray, levels: Floats) -> Floats:
    """Add to each forecast the quantiles of earlier errors at forecasts of about its size; NaN before any is seen.

    `free` marks the rows whose limits leave room for error: the others, such as a solar plant's nights, teach nothing.
    """
    errors = timeline.target[rows] - point
    usable = free & ~np.isnan(errors)
    quantiles = np.full((len(rows), len(levels)), np.nan)
    for now, past in _periods(timeline, rows, usable, _SHAPE_DAYS):
        past = past[np.argsort(point[past], kind="stable")]
        bins = np.array_split(past, int(np.clip(len(past) // _ERRORS_A_BIN, 1, _MOST_BINS)))
        centres = [point[members[len(members) // 2]] for members in bins]
        table = np.array([_conformal_quantiles(np.sort(errors[members])[:, None], levels) for members in bins])
        for column in range(len(levels)):
            quantiles[now, column] = point[now] + np.interp(point[now], centres, table[:, column])
    return quantiles


def calibrate(timeline: Timeline, rows: Ints, quantiles: Floats, free: np.ndarray, levels: Floats) -> Floats:
    """Shift each quantile so that its share of recent outcomes would have fallen below it."""
    low, high = np.searchsorted(levels, WIDTH_LEVELS)
    width = (quantiles[:, high] - quantiles[:, low])[:, None]
    scores = (timeline.target[rows, None] - quantiles) / np.where(width > 0, width, np.nan)
    usable = free & ~np.isnan(scores[:, 0])
    shifted = quantiles.copy()
    for now, past in _periods(timeline, rows, usable, _SHIFT_DAYS):
        # A few days' errors are mostly one spell of weather, so they are trusted only in part.
        days = len(np.unique(timeline.day[rows[past]]))
        shift = _conformal_quantiles(np.sort(scores[past], axis=0), levels)
        shifted[now] += days / (days + 5) * shift * width[now]
    return shifted


def _conformal_quantiles(ascending: Floats, levels: Floats) -> Floats:
    """The value of rank (n + 1) x level in each level's column, or in the only one."""
    count = len(ascending)
    rank = np.clip((count + 1) * levels - 1, 0, count - 1)
    below = rank.astype(int)
    columns = np.arange(len(levels)) % ascending.shape[1]
    low, high = ascending[below, columns], ascending[np.minimum(below + 1, count - 1), columns]
    return low + (rank - below) * (high - low)


def _periods(timeline: Timeline, rows: Ints, usable: np.ndarray, window_days: int) -> list[tuple[slice, Ints]]:
    """Pair each period with the usable rows seen at its start. Periods are a day long at first, later a week."""
    day = timeline.day[rows] - timeline.day[rows[0]]
    period = np.where(day < _REFRESH_DAYS, day, _REFRESH_DAYS + day // _REFRESH_DAYS)
    edges = [0, *np.flatnonzero(np.diff(period)) + 1, len(rows)]
    candidates = np.flatnonzero(usable)
    seen = np.searchsorted(rows[candidates], timeline.origin[rows[edges[:-1]]], side="right")
    window = window_days * timeline.steps_per_day
    pairs = []
    for (start, stop), count in zip(pairwise(edges), seen, strict=True):
        if count:
            past = candidates[:count]
            pairs.append((slice(start, stop), past[past > past[-1] - window]))
    return pairs
