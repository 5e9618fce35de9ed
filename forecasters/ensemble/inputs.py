"""The ensemble's inputs. Amounts are shares of the series' recent size, so that growth does not outdate a fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from forecasters.baselines import seasonal_naive
from forecasters.features import (
    correlations,
    mean_of_seen,
    nearby_mean,
    or_else,
    recent_mean,
    same_time,
    steps_in,
    window_mean,
)
from forecasters.timeline import Floats, Ints, Timeline, fill_forward, take
from forecasters.weather import Guide, Weather, is_bearing

_LEADING_COLUMNS = 3
_MOST_OBSERVED = 6
_SETTLING_DAYS = 30


@dataclass(frozen=True)
class Inputs:
    """A table for learning `(target - base) / size`."""

    table: Floats
    base: Floats
    size: Floats


@dataclass(frozen=True)
class Recipe:
    """What a history says about which inputs to make."""

    weather: Weather
    leading: list[int]
    guide: Guide | None
    observed: dict[str, bool]
    seasonal: bool
    settled_row: int
    least_size: float

    @classmethod
    def of(cls, history: Timeline) -> Self:
        weather = Weather.of(history)
        columns = weather.columns(history)
        leading = np.argsort(-np.abs(correlations(columns, history.target)), kind="stable")[:_LEADING_COLUMNS].tolist()
        seen = np.flatnonzero(~np.isnan(history.target))
        return cls(
            weather,
            leading,
            Guide.of(columns, history.target, leading[0]) if leading else None,
            {name: is_bearing(history.observed[name]) for name in _telling_observed(history)},
            seasonal=len(seen) >= 330 * history.steps_per_day,
            settled_row=int(seen[: _SETTLING_DAYS * history.steps_per_day][-1]),
            least_size=0.05 * float(np.abs(history.target[seen]).mean()) or 1.0,
        )

    def inputs(self, timeline: Timeline, rows: Ints) -> Inputs:
        size = np.fmax(self._size(timeline, rows), self.least_size)
        if timeline.kind == "load":
            base = seasonal_naive(timeline, rows)
            amounts = _load_amounts(timeline, rows, base)
        else:
            base = _output_base(timeline, rows, self.guide is not None)
            amounts = (_solar_amounts if timeline.kind == "solar" else _wind_amounts)(timeline, rows)
        others = _calendar(timeline, rows, self.seasonal) + _observed(timeline, rows, self.observed)
        if self.guide is not None:
            columns = self.weather.columns(timeline)
            amounts += _guide_amounts(timeline, rows, self.guide.estimate(columns), base)
            others += _weather(timeline, rows, columns, self.leading)
        return Inputs(np.column_stack([np.column_stack(amounts) / size[:, None], *others]), base, size)

    def _size(self, timeline: Timeline, rows: Ints) -> Floats:
        if timeline.kind == "load":
            return recent_mean(timeline, np.abs(timeline.filled), rows, 168)
        if timeline.kind == "wind-speed":
            return np.full(len(rows), self.least_size)
        # Near the top of the last year's output, but below its glitches. A few weeks are needed to see it.
        year = pd.Series(timeline.filled).rolling(365 * timeline.steps_per_day, min_periods=1)
        return year.quantile(0.99).to_numpy()[np.maximum(timeline.origin[rows], self.settled_row)]


def _lags(timeline: Timeline, hours: tuple[float, ...]) -> list[int]:
    return sorted({0, 1, 2, *(steps_in(timeline, span) for span in hours)})


def _usual(timeline: Timeline, values: Floats, days: int) -> Floats:
    """For every row, the mean at its clock time over the `days` days before its own."""
    table = pd.DataFrame(timeline.by_day(values)).rolling(days, min_periods=1).mean().shift().to_numpy()
    return table[timeline.day, timeline.slot]


def _output_base(timeline: Timeline, rows: Ints, guided: bool) -> Floats:
    """A plain forecast for the fits to shrink toward. With a weather forecast they do better without one."""
    if guided:
        return np.zeros(len(rows))
    last = take(timeline.filled, timeline.origin[rows])
    if timeline.kind == "solar":
        return or_else(mean_of_seen(same_time(timeline, timeline.target, rows, 7)), last)
    level = or_else(recent_mean(timeline, timeline.target, rows, 168), last)
    return level + (last - level) * np.exp(-timeline.lead[rows] / steps_in(timeline, 24))


def _solar_amounts(timeline: Timeline, rows: Ints) -> list[Floats]:
    """The week's profile, and departures from it: on other days, and at the latest hours' share of the usual."""
    target, origin = timeline.target, timeline.origin[rows]
    month = same_time(timeline, target, rows, 30)
    week = mean_of_seen(month[:7])
    others = [month[0], month[1], mean_of_seen(month[:3]), mean_of_seen(month[:14]), mean_of_seen(month)]
    others += [np.fmax.reduce(month[:days]) for days in (4, 14, 30)]
    departures = [other - week for other in others]
    usual = _usual(timeline, target, 7)
    floor = 0.2 * recent_mean(timeline, np.abs(target), rows, 168) + 1e-9
    for hours in (0, 1.5, 3, 6, 24):
        surprise = recent_mean(timeline, target - usual, rows, hours)
        departures.append(week * surprise / (np.abs(recent_mean(timeline, usual, rows, hours)) + floor))
    jumps = np.abs(np.diff(target - usual, prepend=np.nan))
    departures.append(week * recent_mean(timeline, jumps, rows, 24) / floor)
    if timeline.steps_ahead is not None:
        departures += [take(target - usual, origin - lag) for lag in (0, 1, 2)]
        departures += [take(usual, origin) - week, recent_mean(timeline, jumps, rows, 2)]
    return [week, *(or_else(departure, 0.0) for departure in departures)]


def _wind_amounts(timeline: Timeline, rows: Ints) -> list[Floats]:
    """The latest value and the last day's mean, departures from them, and the daily shape."""
    target, origin = timeline.target, timeline.origin[rows]
    last = take(timeline.filled, origin)
    level = or_else(recent_mean(timeline, target, rows, 24), last)
    departures = [take(timeline.filled, origin - lag) - last for lag in _lags(timeline, (1, 3, 5, 8, 12))[1:]]
    departures += [recent_mean(timeline, target, rows, hours) - level for hours in (0, 3, 6, 12, 72, 168, 720)]
    jumps = np.abs(np.diff(target, prepend=np.nan))
    departures += [recent_mean(timeline, jumps, rows, hours) for hours in (3, 24)]
    swing = target - _trailing_mean(timeline, 24)
    month = same_time(timeline, target, rows, 30)
    departures += [month[0] - level, month[1] - level]
    departures += [mean_of_seen(month[:days]) - recent_mean(timeline, target, rows, 24 * days) for days in (3, 7, 30)]
    usual_swing = take(_usual(timeline, swing, 30), origin)
    departures.append(usual_swing)
    if timeline.steps_ahead is None:
        for hours in (4, 16):
            fading = np.exp(-timeline.lead[rows] / steps_in(timeline, hours))
            departures.append(fading * (last - level - usual_swing))
    return [last, level, *(or_else(departure, 0.0) for departure in departures)]


def _trailing_mean(timeline: Timeline, hours: float) -> Floats:
    every = np.arange(len(timeline))
    return window_mean(timeline.target, every - steps_in(timeline, hours) + 1, every)


def _load_amounts(timeline: Timeline, rows: Ints, base: Floats) -> list[Floats]:
    """Departures from the last day seen: on earlier days, in the latest hours, and on this date in other years."""
    target, origin, every = timeline.target, timeline.origin[rows], np.arange(len(timeline))
    back = timeline.days_to_seen(rows)
    days = same_time(timeline, target, rows, 14)
    weeks = same_time(timeline, target, rows, 8, period_days=7)
    amounts = [*(days[1:8] - base), mean_of_seen(days[:7]) - base, mean_of_seen(days) - base]
    amounts += [weeks[0] - base, mean_of_seen(weeks[:4]) - base]
    week_days = timeline.days_to_seen(rows, 7) + 7 * np.arange(8)[:, None]
    steps = weeks - take(target, timeline.days_before(rows, week_days + back))
    amounts += [steps[0], mean_of_seen(steps[:3]), mean_of_seen(steps)]
    amounts += [recent_mean(timeline, target, rows, hours) - base for hours in (0, 24, 168)]
    for earlier in (
        take(target, timeline.days_before(every, 1)),
        take(target, timeline.days_before(every, 7)),
        _usual(timeline, target, 7),
    ):
        change = fill_forward(target - earlier)
        amounts += [take(change, origin - lag) for lag in _lags(timeline, (1, 3))]
        amounts += [recent_mean(timeline, change, rows, hours) for hours in (6, 12, 24)]
    surprise = target - _usual(timeline, target, 7)
    reference = timeline.days_before(rows, back)
    for hours in (-3, -1, 1, 3):
        near = reference + np.sign(hours) * steps_in(timeline, abs(hours))
        amounts.append(take(surprise, np.where(reference < 0, -1, np.minimum(near, origin))))
    amounts += _anniversaries(timeline, rows, back)
    return [or_else(amount, 0.0) for amount in amounts]


def _anniversaries(timeline: Timeline, rows: Ints, back: Ints) -> list[Floats]:
    """How this date, and the last day seen, stood out in earlier years: fixed holidays without a calendar."""
    target, origin = timeline.target, timeline.origin[rows]
    times = timeline.times[rows].tz_localize(None)
    odd: list[list[Floats]] = [[], []]
    for years in (1, 2, 3):
        ago = (times - (times - pd.DateOffset(years=years))).days.to_numpy(np.int64)
        for found, days in zip(odd, (ago, ago + back), strict=True):
            around = timeline.days_before(rows, days + np.array([[0], [-7], [7], [-14], [14]]))
            values = take(target, np.where(around <= origin, around, -1))
            found.append(values[0] - mean_of_seen(values[1:]))
    return [mean_of_seen(np.array(found)) for found in odd]


def _guide_amounts(timeline: Timeline, rows: Ints, guide: Floats, base: Floats) -> list[Floats]:
    misses = timeline.target - guide
    amounts = [guide[rows] - base, *(nearby_mean(timeline, guide, rows, hours) - base for hours in (1, 3))]
    amounts += [recent_mean(timeline, misses, rows, hours) for hours in (0, 3, 24, 168)]
    earlier = same_time(timeline, misses, rows, 21)
    amounts += [earlier[0], mean_of_seen(earlier[:7]), mean_of_seen(earlier)]
    fading = np.exp(-timeline.lead[rows] / steps_in(timeline, 4))
    return [*amounts, fading * take(misses, timeline.origin[rows])]


def _weather(timeline: Timeline, rows: Ints, columns: Floats, leading: list[int]) -> list[Floats]:
    inputs = list(columns[rows].T)
    for place, i in enumerate(leading):
        column = columns[:, i]
        for hours in (1, 2, 3) if place == 0 else (1,):
            steps = steps_in(timeline, hours)
            inputs += [take(column, rows - steps), column[np.minimum(rows + steps, timeline.day_end[rows])]]
        inputs += [nearby_mean(timeline, column, rows, hours) for hours in (3, 8)]
        if timeline.kind == "solar":
            clear = np.fmax.reduce(same_time(timeline, column, rows, 14))
            inputs.append(np.clip(column[rows] / np.where(clear > 0, clear, np.nan), 0, 1.5))
        if timeline.kind == "load":
            inputs.append(column[rows] - same_time(timeline, column, rows, 1)[0])
    if timeline.kind != "load":
        inputs += [nearby_mean(timeline, column, rows, 2) for i, column in enumerate(columns.T) if i not in leading]
    return inputs


def _calendar(timeline: Timeline, rows: Ints, seasonal: bool) -> list[Floats]:
    turn = 2 * np.pi * timeline.slot[rows] / timeline.steps_per_day
    inputs = [turn, np.sin(turn), np.cos(turn), np.sin(2 * turn), np.cos(2 * turn)]
    if seasonal:
        year = 2 * np.pi * timeline.day_of_year[rows] / 365.25
        inputs += [np.sin(year), np.cos(year)]
    if timeline.kind == "load":
        inputs += [(timeline.weekday[rows] == day).astype(float) for day in range(7)]
    return inputs


def _observed(timeline: Timeline, rows: Ints, bearings: dict[str, bool]) -> list[Floats]:
    """Each measured column's latest departure from its means, and its latest changes."""
    origin, inputs = timeline.origin[rows], []
    for name, bearing in bearings.items():
        column = timeline.observed[name]
        if bearing:
            for part in (np.sin(np.radians(column)), np.cos(np.radians(column))):
                inputs.append(take(fill_forward(part), origin))
                inputs += [recent_mean(timeline, part * timeline.target, rows, hours) for hours in (0, 4, 12)]
            continue
        latest = fill_forward(column)
        now = take(latest, origin)
        inputs += [now - take(latest, origin - steps_in(timeline, hours)) for hours in (1, 3, 6, 24)]
        inputs += [now - recent_mean(timeline, column, rows, hours) for hours in (24, 336)]
    return inputs


def _telling_observed(history: Timeline) -> list[str]:
    """The measured columns whose last day's change goes best with the target's coming change."""
    every = np.arange(len(history))
    coming = history.target - take(history.target, history.origin)
    strengths = {}
    for name, column in history.observed.items():
        change = take(column - take(column, every - history.steps_per_day), history.origin)
        if strength := abs(correlations(change[:, None], coming)[0]):
            strengths[name] = strength + is_bearing(column)
    return sorted(strengths, key=lambda name: -strengths[name])[:_MOST_OBSERVED]
