"""Physical limits of a forecast, from what was seen at its origin."""

import numpy as np

from forecasters.timeline import Floats, Ints, Timeline, take

_NIGHT_DAYS = 14
_NIGHT_SHARE_OF_PEAK = 0.003
_REPEATS_OF_A_CAP = 10


def physical_limits(timeline: Timeline, rows: Ints) -> tuple[Floats, Floats]:
    """The least and the most that each row can be.

    Only a price, or a load that has been negative, may go below zero. Without a capacity, wind and solar stay under
    their record, and so does a price that keeps hitting one. Solar is zero at night.
    """
    origin = timeline.origin[rows]
    lower, upper = np.zeros(len(rows)), np.full(len(rows), np.inf)
    records = np.fmax.accumulate(timeline.target)
    record = take(records, origin)
    if timeline.kind == "price":
        lower[:] = -np.inf
        hits = np.cumsum(timeline.target == records)
        first_hit = np.searchsorted(np.nan_to_num(records, nan=-np.inf), record)
        capped = hits[origin] - hits[np.minimum(first_hit, len(hits) - 1)] >= _REPEATS_OF_A_CAP
        upper[capped] = record[capped]
    elif timeline.kind == "load":
        lower[take(np.fmin.accumulate(timeline.target), origin) < 0] = -np.inf
    elif timeline.kind in ("wind", "solar"):
        upper = np.fmax(record, 0.0)
    if timeline.capacity is not None:
        upper[:] = timeline.capacity
    if timeline.kind == "solar":
        upper[is_night(timeline, rows)] = 0.0
    return lower, upper


def is_night(timeline: Timeline, rows: Ints) -> np.ndarray:
    """Whether a time of day was dark on all but at most one of the last 14 days on which it was metered.

    Days are 24 hours here, since the sun ignores clock changes. One lit day is forgiven as a meter's fault. A day
    without any output is an outage, which says nothing about the night.
    """
    period = timeline.steps_per_day
    peak = np.fmax.accumulate(timeline.target)
    lit = timeline.target > _NIGHT_SHARE_OF_PEAK * np.fmax(peak, 0.0)
    lit_so_far = np.cumsum(lit)
    working = lit_so_far > np.concatenate([np.zeros(period), lit_so_far])[: len(lit)]
    metered = ~np.isnan(timeline.target) & working
    latest = rows - -(-timeline.lead[rows] // period) * period
    night = np.zeros(len(rows), dtype=bool)
    for phase in range(period):
        here = np.flatnonzero(rows % period == phase)
        counted = np.flatnonzero(metered[phase::period]) * period + phase
        lit_before = np.concatenate([[0], np.cumsum(lit[counted])])
        days = np.searchsorted(counted, latest[here], side="right")
        lit_days = lit_before[days] - lit_before[np.maximum(days - _NIGHT_DAYS, 0)]
        night[here] = (days > 0) & (lit_days <= (days >= _NIGHT_DAYS // 2))
    return night
