"""What the default price forecaster knows about each row: past prices as scores, the known columns, the calendar."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasters.features import mean_of_seen, or_else, same_time, steps_in, window_mean
from forecasters.price.drivers import known_departures, known_effects, observed_departures
from forecasters.price.gaps import fill_by_day
from forecasters.price.warp import Warp
from forecasters.timeline import Floats, Ints, Timeline, take


@dataclass(frozen=True)
class Inputs:
    """A table with a line for each row.

    Attributes:
        warp: the rows' price scale.
        base: a naive forecast's score. The models learn the departure from it.
        values: shape (rows, inputs), each of about unit size.
        shared: marks the inputs that all rows with one origin share. A day's rows hold one sample of those, not many.
    """

    warp: Warp
    base: Floats
    values: Floats
    shared: np.ndarray

    @classmethod
    def of(cls, timeline: Timeline, rows: Ints) -> Self:
        """Every row's origin must have a price at or before it."""
        prices = fill_by_day(timeline, timeline.target)
        warp = Warp.of(timeline, prices, rows)
        origin, steps = timeline.origin[rows], timeline.steps_per_day
        days = same_time(timeline, prices, rows, 14)
        days[0] = or_else(days[0], prices[origin])
        days = or_else(days, mean_of_seen(days))
        own, shared = _block_prices(timeline, prices, rows, days), _origin_prices(timeline, prices, origin)
        plain = _calendar(timeline, rows)
        if timeline.known.shape[1]:
            known = fill_by_day(timeline, timeline.known)
            moved, effects = known_effects(timeline, prices, known, rows, days, warp.spread)
            own += moved
            plain += [2 * np.arcsinh(effect / warp.spread / 2) for effect in effects]
            for column in known.T:
                plain += known_departures(timeline, column, rows)
        for column in timeline.observed.values():
            plain += observed_departures(timeline, fill_by_day(timeline, column), rows)
        own_scores = warp.score(or_else(np.array(own), days[0]).T)
        shared_scores = warp.score(or_else(np.array(shared), prices[origin]).T)
        changes = np.abs(prices - take(prices, np.arange(len(prices)) - steps))
        unrest = np.arcsinh(window_mean(changes, origin - 3 * steps + 1, origin) / warp.spread)
        plain += [_weekday_step(timeline, prices, rows, warp), *_bends(timeline.weekday[rows], days, warp)]
        plain += _step_inputs(timeline, prices, rows, warp)
        values = np.column_stack([shared_scores, unrest, own_scores, *plain])
        # The first two of `own` are the last day's price and the week's median, and the last four are moved prices.
        base = own_scores[:, -4:-1] @ [0.2, 0.3, 0.5] if timeline.known.shape[1] else own_scores[:, :2] @ [0.7, 0.3]
        if timeline.steps_ahead is not None:
            near = np.exp(-((timeline.steps_ahead / steps_in(timeline, 3)) ** 2))
            base += near * (shared_scores[:, 0] - base)
        is_shared = (np.arange(values.shape[1]) <= len(shared)) & (timeline.steps_ahead is None)
        return cls(warp, base, np.clip(or_else(values, 0.0), -6, 6), is_shared)


def _block_prices(timeline: Timeline, prices: Floats, rows: Ints, days: Floats) -> list[Floats]:
    """Past prices at and around each row's time of day."""
    origin, hour = timeline.origin[rows], steps_in(timeline, 1)
    latest = timeline.days_before(rows, timeline.days_to_seen(rows))
    week, weeks = np.sort(days[:7], axis=0), same_time(timeline, prices, rows, 4, period_days=7)

    def around(first: int, last: int) -> Floats:
        return window_mean(prices, latest + first, np.minimum(latest + last, origin))

    return [
        *(days[0], week[3], days[1], days[2], np.median(days[:3], axis=0), week[0], week[-1]),
        *(week.mean(axis=0), days.mean(axis=0), weeks[0], mean_of_seen(weeks)),
        *(around(-hour, -1), around(1, hour), around(-3 * hour, 3 * hour)),
    ]


def _origin_prices(timeline: Timeline, prices: Floats, origin: Ints) -> list[Floats]:
    """The latest prices, and what is usual at their time of day."""
    origin, back = np.unique(origin, return_inverse=True)
    day = timeline.steps_per_day

    def hours_ago(first: float, last: float) -> Floats:
        return window_mean(prices, origin - steps_in(timeline, first) + 1, origin - int(last * day / 24))

    earlier = take(prices, timeline.days_before(origin, np.arange(1, 8)[:, None]))
    weeks = take(prices, timeline.days_before(origin, 7 * np.arange(1, 5)[:, None]))
    last_day = take(prices, origin - np.arange(day)[:, None])
    columns = [
        *(prices[origin], take(prices, origin - steps_in(timeline, 1))),
        *(hours_ago(*span) for span in ((4, 0), (8, 4), (16, 8), (24, 0), (48, 24), (192, 168), (672, 0))),
        *(earlier[0], mean_of_seen(earlier), mean_of_seen(weeks), np.fmin.reduce(last_day), np.fmax.reduce(last_day)),
    ]
    return [column[back] for column in columns]


def _bends(weekday: Ints, days: Floats, warp: Warp) -> list[Floats]:
    """What a linear model cannot make of past prices: small moves last, large ones revert, and a cap hides both."""
    scores, capped = warp.score(days[:8].T).T, days[:7] >= warp.cap
    move = scores[0] - scores[1]
    return [
        *(np.abs(move), np.tanh(4 * move) / 2, np.tanh(4 * (scores[0] - np.median(scores[:7], axis=0))) / 2),
        *(2 * np.abs(np.diff(scores, axis=0)).mean(axis=0), (weekday == 0) * move, (weekday == 6) * scores[0]),
        *(capped[0].astype(float), capped.mean(axis=0)),
    ]


def _weekday_step(timeline: Timeline, prices: Floats, rows: Ints, warp: Warp) -> Floats:
    """How the score has moved, in recent weeks, from the weekday last seen to the row's."""
    weeks = timeline.days_to_seen(rows, 7) + 7 * np.arange(4)[:, None]
    after = take(prices, timeline.days_before(rows, weeks))
    before = take(prices, timeline.days_before(rows, weeks + timeline.days_to_seen(rows)))
    return mean_of_seen((warp.score(after.T) - warp.score(before.T)).T)


def _step_inputs(timeline: Timeline, prices: Floats, rows: Ints, warp: Warp) -> list[Floats]:
    """For a horizon in steps: how the score has moved over the same steps on earlier days, and over the last steps."""
    if timeline.steps_ahead is None:
        return []
    origin = timeline.origin[rows]
    then = timeline.days_before(rows, timeline.days_to_seen(rows) + np.arange(28)[:, None])
    moves = (warp.score(take(prices, then).T) - warp.score(take(prices, then - timeline.steps_ahead).T)).T
    moves = or_else(moves, mean_of_seen(moves))
    then = timeline.days_before(origin, np.arange(15)[:, None])
    steps = (warp.score(take(prices, then).T) - warp.score(take(prices, then - 1).T)).T
    last = warp.score(take(prices, origin - np.arange(4)[:, None]).T)
    # Days whose last step was like today's tell most about the next one.
    likeness = np.exp(-4 * np.abs(steps[1:] - steps[0]) - np.arange(14)[:, None] / 7)
    likeness = or_else(likeness, 0.0) + 1e-9
    columns = [
        *(
            moves[0],
            moves[1],
            moves[6],
            np.median(moves[:7], axis=0),
            np.median(moves, axis=0),
            moves[6::7].mean(axis=0),
        ),
        (likeness * moves[:14]).sum(axis=0) / likeness.sum(axis=0),
        *(steps[1], mean_of_seen(steps[1:8]), *np.diff(last).T),
    ]
    return [3 * column for column in columns]


def _calendar(timeline: Timeline, rows: Ints) -> list[Floats]:
    angle = 2 * np.pi * timeline.slot[rows] / timeline.steps_per_day
    weekdays = [(timeline.weekday[rows] == weekday).astype(float) for weekday in (0, 4, 5, 6)]
    return weekdays + [wave(turns * angle) for turns in (1, 2, 3, 4) for wave in (np.sin, np.cos)]
