"""Physical limits of a forecast, from what was seen at its origin."""

import numpy as np

from forecasters.features import recent_mean, steps_in
from forecasters.timeline import Floats, Ints, Timeline, take

_NIGHT_DAYS = 14
_DARK_SHARE_OF_PEAK = 1e-6
_LEAST_DARK_SHARE_OF_TIME = 0.33
_DIM_SHARE_OF_PEAK = 0.02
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
    """Whether each row's time of day has lately been dark.

    Some meters show a little output all night. For those, night is when output is dim for an hour either side.
    """
    origin, hour = timeline.origin[rows], steps_in(timeline, 1)
    night = _stayed_under(timeline, _DARK_SHARE_OF_PEAK, rows, origin)
    dark = np.where(np.isnan(timeline.target), np.nan, ~_lit(timeline, _DARK_SHARE_OF_PEAK))
    glows = ~(recent_mean(timeline, dark, rows, 24 * _NIGHT_DAYS) >= _LEAST_DARK_SHARE_OF_TIME)
    if glows.any():
        nearby = rows + np.array([[-hour], [0], [hour]])
        night |= glows & _stayed_under(timeline, _DIM_SHARE_OF_PEAK, nearby, origin).all(axis=0)
    return night


def _lit(timeline: Timeline, share_of_peak: float) -> np.ndarray:
    return timeline.target > share_of_peak * np.fmax(np.fmax.accumulate(timeline.target), 0.0)


def _stayed_under(timeline: Timeline, share_of_peak: float, rows: Ints, origin: Ints) -> np.ndarray:
    """Whether output at a time of day stayed under a level on the last 14 days metered, one faulty day forgiven.

    Days are 24 hours here, since the sun ignores clock changes. A day without any output is an outage, which says
    nothing about the night.
    """
    period, length = timeline.steps_per_day, len(timeline)
    lit = _lit(timeline, share_of_peak)
    lit_so_far = np.cumsum(lit)
    working = lit_so_far > np.concatenate([np.zeros(period), lit_so_far])[:length]
    metered = np.flatnonzero(~np.isnan(timeline.target) & working)
    # Ordered by time of day and then by time, each time of day's readings are one run.
    keys = np.sort(metered % period * length + metered)
    lit_before = np.concatenate([[0], np.cumsum(lit[keys % length])])
    start = np.searchsorted(keys, np.arange(period) * length)[rows % period]
    stop = np.searchsorted(keys, rows % period * length + origin, side="right")
    days = np.minimum(stop - start, _NIGHT_DAYS)
    return (days > 0) & (lit_before[stop] - lit_before[stop - days] <= (days >= _NIGHT_DAYS // 2))
