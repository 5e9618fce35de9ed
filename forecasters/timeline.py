"""A series as arrays on a regular grid, with its local clock and what each forecast may see."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasters.errors import ForecastError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

KINDS = ("price", "wind", "solar", "load", "wind-speed")
DAY_AHEAD = "day-ahead"
MINUTES_A_DAY = 1440
_MOST_ROWS = 20_000_000


@dataclass(frozen=True)
class Timeline:
    """What a forecaster is given. Every array has one entry a row; rows are evenly spaced, and a gap is NaN.

    The forecast for row `t` may read `target` and `observed` up to row `origin[t]`, and `known` up to the end of `t`'s
    local day.

    Attributes:
        kind: one of `KINDS`.
        times: the start of each row's block.
        target: the values to forecast.
        known: the columns known ahead, shape (rows, columns); there may be no column.
        known_names: their names.
        origin: the last row whose target is seen when this row is forecast; -1 where none is. It never decreases.
        day: the local day, counted from the first row's. A day with a clock change has fewer or more rows.
        slot: the block of the local day, from 0 to `steps_per_day - 1`.
        weekday: 0 for Monday.
        steps_per_day: rows in an ordinary day.
        steps_ahead: the horizon in steps, or None for day-ahead, where a whole day shares one origin.
        capacity: the target's upper limit, if it was given.
        observed: other measured columns by name, seen only as far as the target is.
    """

    kind: str
    times: pd.DatetimeIndex
    target: Floats
    known: Floats
    known_names: tuple[str, ...]
    origin: Ints
    day: Ints
    slot: Ints
    weekday: Ints
    steps_per_day: int
    steps_ahead: int | None
    capacity: float | None = None
    observed: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.target)

    def head(self, rows: int, seen: int | None = None) -> Self:
        """The first `rows` rows, with what is measured blanked after the first `seen`."""
        target = self.target[:rows].copy()
        observed = {name: values[:rows].copy() for name, values in self.observed.items()}
        if seen is not None:
            for values in (target, *observed.values()):
                values[seen:] = np.nan
        cut = {name: getattr(self, name)[:rows] for name in ("times", "known", "origin", "day", "slot", "weekday")}
        return replace(self, target=target, observed=observed, **cut)

    @cached_property
    def filled(self) -> Floats:
        """The target with each gap holding the last value before it. Rows before the first value stay NaN."""
        return fill_forward(self.target)

    @cached_property
    def lead(self) -> Ints:
        """Steps from each row's origin to the row."""
        return np.arange(len(self)) - self.origin

    @cached_property
    def day_of_year(self) -> Ints:
        """1 for the first of January."""
        return self.times.dayofyear.to_numpy(np.int64)

    @cached_property
    def day_end(self) -> Ints:
        """The last row of each row's local day: as far as `known` may be read."""
        return np.searchsorted(self.day, self.day, side="right") - 1

    @cached_property
    def day_rows(self) -> Ints:
        """The row at each local (day, slot); -1 outside the series.

        Where the clock skips an hour, its slots take the row before; where it repeats one, the first pass.
        """
        cell = np.maximum.accumulate(self.day * self.steps_per_day + self.slot)
        cells = np.arange((self.day[-1] + 1) * self.steps_per_day)
        rows = np.minimum(np.searchsorted(cell, cells), len(self) - 1)
        rows = np.where(cell[rows] > cells, rows - 1, rows)
        return np.where(cells > cell[-1], -1, rows).reshape(-1, self.steps_per_day)

    def by_day(self, values: Floats) -> Floats:
        """Lay a value a row out as (days, slots, ...). `table[timeline.day[rows], timeline.slot[rows]]` goes back."""
        return take(values, self.day_rows)

    def days_before(self, rows: Ints, days: int | Ints) -> Ints:
        """The rows at the same clock time `days` earlier; -1 before the series. They may lie after the origin."""
        day = self.day[rows] - days
        return np.where(day >= 0, self.day_rows[np.maximum(day, 0), self.slot[rows]], -1)

    def days_to_seen(self, rows: Ints, period_days: int = 1) -> Ints:
        """The fewest days back, in whole periods, at which each row's clock time is seen from its origin."""
        origin = self.origin[rows]
        days = np.maximum(self.day[rows] - self.day[np.maximum(origin, 0)], 1)
        days = -(-days // period_days) * period_days
        return days + period_days * (self.days_before(rows, days) > origin)


def take(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, with NaN for a negative row.

    >>> take(np.array([5.0, 6.0]), np.array([-1, 1]))
    array([nan,  6.])
    """
    taken = values[np.maximum(rows, 0)].astype(float, copy=False)
    taken[rows < 0] = np.nan
    return taken


def fill_forward(values: Floats) -> Floats:
    """Fill each NaN with the last value before it along the first axis.

    >>> fill_forward(np.array([np.nan, 1.0, np.nan, 3.0]))
    array([nan,  1.,  1.,  3.])
    """
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    rows = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    return np.take_along_axis(values, np.maximum.accumulate(np.where(gaps, 0, rows), axis=0), axis=0)


def check_kind(kind: str) -> None:
    """Refuse a kind of series that is not one of `KINDS`."""
    if kind not in KINDS:
        raise ForecastError(f"kind {kind!r} is not known (kinds are {', '.join(KINDS)}).")


def make_timeline(
    target: pd.Series,
    known: pd.DataFrame | None = None,
    *,
    kind: str,
    horizon: str | int = DAY_AHEAD,
    cutoff: str = "24:00",
    capacity: float | None = None,
    observed: pd.DataFrame | None = None,
    extra_steps: int = 0,
) -> Timeline:
    """Put a time-indexed series on a regular grid, `extra_steps` longer than the series. Absent rows become gaps."""
    check_kind(kind)
    steps_ahead = _steps_ahead(horizon)
    cutoff_minutes = _cutoff_minutes(cutoff)
    if capacity is not None and not capacity >= 0:
        raise ForecastError(f"capacity is {capacity}: it must be zero or more.")
    times, step_minutes = _grid(_checked_times(target, "the target"), extra_steps)
    minutes = times.tz_localize(None).to_numpy().astype("datetime64[m]").astype(np.int64)
    date = minutes // MINUTES_A_DAY
    if steps_ahead is None:
        ends = np.maximum.accumulate(minutes) + step_minutes
        origin = np.searchsorted(ends, (date - 1) * MINUTES_A_DAY + cutoff_minutes, side="right") - 1
    else:
        origin = np.maximum(np.arange(len(times)) - steps_ahead, -1)
    known_values, known_names = _columns(known, target, times, "known")
    observed_values, observed_names = _columns(observed, target, times, "observed")
    return Timeline(
        kind=kind,
        times=times,
        target=_numbers(target, times, "the target"),
        known=known_values,
        known_names=known_names,
        origin=origin,
        day=date - date[0],
        slot=minutes % MINUTES_A_DAY // step_minutes,
        weekday=(date + 3) % 7,
        steps_per_day=MINUTES_A_DAY // step_minutes,
        steps_ahead=steps_ahead,
        capacity=capacity,
        observed=dict(zip(observed_names, observed_values.T, strict=True)),
    )


def _steps_ahead(horizon: Any) -> int | None:
    if horizon == DAY_AHEAD:
        return None
    if re.fullmatch(r"[0-9]{1,6}", str(horizon)) and int(horizon) > 0:
        return int(horizon)
    raise ForecastError(f"horizon {horizon!r} is neither 'day-ahead' nor a whole number of steps from 1 up.")


def _cutoff_minutes(cutoff: str) -> int:
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", str(cutoff))
    if not match or (minutes := int(match[1]) * 60 + int(match[2])) > MINUTES_A_DAY:
        raise ForecastError(f"cutoff {cutoff!r} is not a time of day from 00:00 to 24:00, such as 10:00.")
    return minutes


def _checked_times(data: pd.Series | pd.DataFrame, what: str) -> pd.DatetimeIndex:
    times = getattr(data, "index", None)
    if not isinstance(times, pd.DatetimeIndex) or times.hasnans:
        raise ForecastError(f"{what} needs a time for every row, as a pandas DatetimeIndex.")
    if not times.is_unique:
        raise ForecastError(
            f"{what} has two rows for {times[times.duplicated()][0]}: keep one, "
            "or give the times their zone if the clock was put back."
        )
    return times


def _grid(times: pd.DatetimeIndex, extra_steps: int) -> tuple[pd.DatetimeIndex, int]:
    if len(times) < 2:
        raise ForecastError(f"the target has {len(times)} rows: too short a history to forecast from.")
    times = times.sort_values()
    gaps, counts = np.unique(np.diff(times.values) / np.timedelta64(1, "m"), return_counts=True)
    step = float(gaps[counts.argmax()])
    if not step.is_integer() or MINUTES_A_DAY % step:
        raise ForecastError(f"the target's rows are {step:g} minutes apart: the step must divide a day evenly.")
    daily = step == MINUTES_A_DAY
    even = times.tz_localize(None) if daily else times
    position = (even.values - even.values[0]) / np.timedelta64(int(step), "m")
    if (off := position % 1 != 0).any():
        raise ForecastError(f"the target's row at {times[off][0]} is off its {step:g}-minute grid from {times[0]}.")
    if position[-1] > _MOST_ROWS:
        raise ForecastError(f"the target runs from {times[0]} to {times[-1]}: one of these dates must be wrong.")
    rows = int(position[-1]) + 1 + extra_steps
    return pd.date_range(times[0], periods=rows, freq="D" if daily else f"{step:g}min", name="time"), int(step)


def _numbers(column: pd.Series, times: pd.DatetimeIndex, what: str) -> Floats:
    try:
        values = column.reindex(times).to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ForecastError(f"{what} must hold numbers: {error}.") from error
    return np.where(np.isfinite(values), values, np.nan)


def _columns(
    table: pd.DataFrame | None, target: pd.Series, times: pd.DatetimeIndex, role: str
) -> tuple[Floats, tuple[str, ...]]:
    if isinstance(table, pd.Series):
        table = table.to_frame()
    if table is None or table.shape[1] == 0:
        return np.empty((len(times), 0)), ()
    if (_checked_times(table, f"the {role} columns' table").tz is None) != (times.tz is None):
        raise ForecastError(f"the target and the {role} columns must both have a time zone, or neither.")
    if target.name is not None and target.name in table.columns:
        raise ForecastError(f"{target.name!r} is the target, so it cannot also be among the {role} columns.")
    names = tuple(str(name) for name in table.columns)
    values = np.column_stack([_numbers(table.iloc[:, i], times, f"{role} column {n!r}") for i, n in enumerate(names)])
    if (empty := np.isnan(values).all(axis=0)).any():
        raise ForecastError(f"{role} column {names[empty.argmax()]!r} has no value at any of the target's times.")
    return values, names
