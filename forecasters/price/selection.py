"""Varanasi's choice of inputs (chapter 6): past prices by extra trees, the rest by mutual information."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.feature_selection import mutual_info_regression

from forecasters.features import or_else, same_time, steps_in
from forecasters.linear import Scaler
from forecasters.price.gaps import fill_by_day
from forecasters.timeline import Floats, Ints, Timeline, take

_MOST_ROWS = 4000
_LEAST_ROWS = 24
_LEAST_INFORMATION = 0.01
_CALENDAR_SIZES = (24, 7, 12)


@dataclass(frozen=True)
class Selection:
    """The inputs chosen.

    Attributes:
        lags: places among the candidate prices. Place 0 is the last price seen, and 1 to 23 go back by hours.
        known: places among the known columns.
        calendar: which of hour, weekday and month are used, each as one flag a value.
    """

    lags: Ints
    known: Ints
    calendar: Ints

    @classmethod
    def of(cls, history: Timeline, rows: Ints, lags: int, seed: int) -> Self:
        rows = np.sort(np.random.default_rng(seed).permutation(rows)[:_MOST_ROWS])
        prices = history.target[rows]
        trees = ExtraTreesRegressor(20, min_samples_leaf=5, random_state=seed)
        # Importance is measured on the change that the models forecast, or the last price would take it all.
        candidates = _candidates(history, rows)
        importance = trees.fit(candidates, prices - base_price(history, rows)).feature_importances_
        known = fill_by_day(history, history.known)[rows]
        others = np.column_stack([Scaler.of(known).scale(known), _calendar(history, rows)])
        kept = np.ptp(others, axis=0) > 0
        if len(rows) >= _LEAST_ROWS:
            kept &= mutual_info_regression(others, prices, random_state=seed) > _LEAST_INFORMATION
        chosen = np.sort(np.argsort(-importance, kind="stable")[:lags])
        return cls(chosen, np.flatnonzero(kept[: known.shape[1]]), np.flatnonzero(kept[known.shape[1] :]))

    def inputs(self, timeline: Timeline, rows: Ints) -> Floats:
        """The base price, the chosen prices as departures from it, the known columns and the calendar's flags."""
        base = base_price(timeline, rows)
        known = fill_by_day(timeline, timeline.known)[:, self.known]
        then = take(known, _base_rows(timeline, rows))
        calendar = _calendar(timeline, rows)
        flags = [np.eye(_CALENDAR_SIZES[part])[calendar[:, part]] for part in self.calendar]
        return np.column_stack(
            [base, _candidates(timeline, rows)[:, self.lags], known[rows], known[rows] - then, *flags]
        )


def base_price(timeline: Timeline, rows: Ints) -> Floats:
    """The naive forecast that the models improve on."""
    prices = fill_by_day(timeline, timeline.target)
    return or_else(take(prices, _base_rows(timeline, rows)), prices[timeline.origin[rows]])


def _base_rows(timeline: Timeline, rows: Ints) -> Ints:
    """The origin up to two hours ahead; further ahead, the same time on the last day seen."""
    if timeline.steps_ahead is not None and timeline.steps_ahead <= steps_in(timeline, 2):
        return timeline.origin[rows]
    return timeline.days_before(rows, timeline.days_to_seen(rows))


def _candidates(timeline: Timeline, rows: Ints) -> Floats:
    """Departures from the base price of the last 24 hours' prices, and of those at the row's time and its origin's."""
    prices, origin = fill_by_day(timeline, timeline.target), timeline.origin[rows]
    recent = take(prices, origin - np.arange(24)[:, None] * steps_in(timeline, 1))
    at_row, at_origin = (same_time(timeline, prices, where, 7)[[0, 1, 6]] for where in (rows, origin))
    base = base_price(timeline, rows)
    steps = at_row - at_origin if timeline.steps_ahead is not None else at_row - base
    return or_else(np.vstack([recent - base, steps]).T, 0.0)


def _calendar(timeline: Timeline, rows: Ints) -> Ints:
    hour = timeline.slot[rows] * 24 // timeline.steps_per_day
    return np.column_stack([hour, timeline.weekday[rows], timeline.times[rows].month - 1])
