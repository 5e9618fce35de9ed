"""Inputs that summarise a series' past as it is seen from each row's origin."""

import numpy as np

from forecasters.timeline import Floats, Ints, Timeline, take


def steps_in(timeline: Timeline, hours: float) -> int:
    """The rows in a span of hours, at least one."""
    return max(round(hours * timeline.steps_per_day / 24), 1)


def window_mean(values: Floats, first: Ints, last: Ints) -> Floats:
    """The mean of `values[first : last + 1]` without its gaps; NaN if there is nothing else.

    >>> window_mean(np.array([1.0, np.nan, 3.0, 5.0]), np.array([-2, 1, 1]), np.array([2, 1, 3]))
    array([ 2., nan,  4.])
    """
    seen = ~np.isnan(values)
    sums = np.concatenate([[0.0], np.cumsum(np.where(seen, values, 0.0))])
    counts = np.concatenate([[0], np.cumsum(seen)])
    first, stop = np.clip(first, 0, len(values)), np.clip(last + 1, 0, len(values))
    count = counts[stop] - counts[first]
    return (sums[stop] - sums[first]) / np.where(count > 0, count, np.nan)


def recent_mean(timeline: Timeline, values: Floats, rows: Ints, hours: float) -> Floats:
    """The mean over the hours that end at each row's origin."""
    origin = timeline.origin[rows]
    return window_mean(values, origin - steps_in(timeline, hours) + 1, origin)


def nearby_mean(timeline: Timeline, known: Floats, rows: Ints, hours: float) -> Floats:
    """The mean of a known column from `hours` before each row to as long after, within the row's day."""
    steps = steps_in(timeline, hours)
    return window_mean(known, rows - steps, np.minimum(rows + steps, timeline.day_end[rows]))


def same_time(timeline: Timeline, values: Floats, rows: Ints, count: int, period_days: int = 1) -> Floats:
    """The values at each row's clock time in the last `count` periods seen, newest first: shape (count, rows)."""
    days = timeline.days_to_seen(rows, period_days) + period_days * np.arange(count)[:, None]
    return take(values, timeline.days_before(rows, days))


def mean_of_seen(values: Floats) -> Floats:
    """The mean along the first axis without gaps; NaN, and no warning, if there is nothing else."""
    if len(values) and not np.isnan(values).any():
        return values.sum(axis=0) / len(values)
    count = np.count_nonzero(~np.isnan(values), axis=0)
    return np.nansum(values, axis=0) / np.where(count > 0, count, np.nan)


def correlations(inputs: Floats, outputs: Floats) -> Floats:
    """Pearson's correlation of each column with the outputs, over the rows that have both; 0 for a constant."""
    outputs = np.where(np.isnan(inputs), np.nan, outputs[:, None])
    inputs = np.where(np.isnan(outputs), np.nan, inputs)
    inputs, outputs = inputs - mean_of_seen(inputs), outputs - mean_of_seen(outputs)
    spread = np.sqrt(np.nansum(inputs**2, axis=0) * np.nansum(outputs**2, axis=0))
    return np.nansum(inputs * outputs, axis=0) / np.where(spread > 0, spread, np.inf)


def or_else(values: Floats, fallback: Floats | float) -> Floats:
    """Each value, or the fallback where it is NaN."""
    return np.where(np.isnan(values), fallback, values)
