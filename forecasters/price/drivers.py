"""The default price forecaster's inputs from columns other than the price, whatever their names and units."""

import numpy as np

from forecasters.features import mean_of_seen, or_else, same_time, steps_in, window_mean
from forecasters.timeline import Floats, Ints, Timeline, take

_SLOPE_MEMORY_A_DAY = 0.97


def known_effects(
    timeline: Timeline, prices: Floats, known: Floats, rows: Ints, days: Floats, spread: Floats
) -> tuple[list[Floats], list[Floats]]:
    """Past prices moved to the row's known values, and the known columns' effect on price at and around the row."""
    origin, end = timeline.origin[rows], timeline.day_end[rows]
    day, hour = timeline.steps_per_day, steps_in(timeline, 1)
    slopes = _recent_slopes(timeline, prices, known, rows)
    usual = [window_mean(column, origin - 7 * day + 1, origin) for column in known.T]

    def effect(values: list[Floats]) -> Floats:
        terms = zip(slopes.T, values, usual, strict=True)
        return np.sum([or_else(slope * (value - mean), 0.0) for slope, value, mean in terms], axis=0)

    def at(where: Ints) -> Floats:
        return effect([take(column, np.minimum(where, end)) for column in known.T])

    def over(first: Ints, last: Ints) -> Floats:
        return effect([window_mean(column, first, np.minimum(last, end)) for column in known.T])

    now, last = at(rows), at(origin)
    before = at(timeline.days_before(rows, timeline.days_to_seen(rows) + np.arange(len(days))[:, None]))
    moved = days + now - before
    likeness = np.exp(-2 * np.abs(now - before) / spread - np.arange(len(days))[:, None] / 7) + 1e-12
    analogue = (likeness * moved).sum(axis=0) / likeness.sum(axis=0)
    effects = [now, last, before[0], before[1], before[6], before[:7].mean(axis=0)]
    effects += [at(rows + hours * hour) for hours in (-2, -1, 1, 2)]
    effects += [over(end - day + 1, end), over(origin - day + 1, origin), over(rows - 3 * hour, rows + 3 * hour)]
    return [moved[0], np.median(moved[:7], axis=0), analogue, prices[origin] + now - last], effects


def _recent_slopes(timeline: Timeline, prices: Floats, known: Floats, rows: Ints) -> Floats:
    """Price per unit of each known column, from day-to-day changes over the last whole days seen: (rows, columns)."""
    changes = or_else(np.diff(timeline.by_day(np.column_stack([known, prices])), axis=0, prepend=np.nan), 0.0)
    sums = changes[:, :, :-1].transpose(0, 2, 1) @ changes
    for day in range(1, len(sums)):
        sums[day] += _SLOPE_MEMORY_A_DAY * sums[day - 1]
    # The day of the row after the origin is the first that is not wholly seen.
    days, back = np.unique(np.maximum(timeline.day[timeline.origin[rows] + 1] - 1, 0), return_inverse=True)
    gram, moments = sums[days, :, :-1], sums[days, :, -1:]
    identity = np.eye(known.shape[1])
    return np.linalg.solve(gram + identity * (0.01 * gram + (gram == 0)), moments)[back, :, 0]


def known_departures(timeline: Timeline, column: Floats, rows: Ints) -> list[Floats]:
    """A known column against its own past, in standard deviations of the last year."""
    origin, end, day = timeline.origin[rows], timeline.day_end[rows], timeline.steps_per_day
    column = column - column[np.isnan(column).argmin()]
    week, year = (window_mean(column, origin - days * day + 1, origin) for days in (7, 365))
    variance = window_mean(column**2, origin - 365 * day + 1, origin) - year**2
    now = column[rows]
    departures = [
        *(now - week, now - year, 3 * (now - take(column, rows - steps_in(timeline, 1)))),
        *(now - same_time(timeline, column, rows, 1, period)[0] for period in (1, 7)),
        *(window_mean(column, last - day + 1, last) - week for last in (end, origin)),
    ]
    deviation = np.sqrt(np.where(variance > 1e-9 * year**2, variance, np.nan))
    return [departure / deviation for departure in departures]


def observed_departures(timeline: Timeline, column: Floats, rows: Ints) -> list[Floats]:
    """A measured column at the row's time on the last day seen, against its past, in shares of its mean size."""
    origin, day = timeline.origin[rows], timeline.steps_per_day
    week = same_time(timeline, column, rows, 7)
    size = window_mean(np.abs(column), origin - 28 * day + 1, origin)
    departures = [
        week[0] - week[1],
        week[0] - mean_of_seen(week),
        week[0] - window_mean(column, origin - 7 * day + 1, origin),
    ]
    return [np.arcsinh(departure / np.where(size > 0, size, np.nan)) for departure in departures]
