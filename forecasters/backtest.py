"""Rolling-origin back-tests, and forecasts past the end of a series."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from forecasters.conformal import WIDTH_LEVELS, calibrate, error_quantiles
from forecasters.contract import Forecaster
from forecasters.errors import ForecastError
from forecasters.limits import physical_limits
from forecasters.registry import default_forecaster, make_forecaster
from forecasters.timeline import DAY_AHEAD, Floats, Ints, Timeline, make_timeline

When: TypeAlias = str | date | pd.Timestamp

_REHEARSAL_DAYS = 60
_LEAST_REHEARSAL_DAYS = 2


def backtest(
    target: pd.Series,
    known: pd.DataFrame | None = None,
    *,
    kind: str,
    model: str | Forecaster | None = None,
    horizon: str | int = DAY_AHEAD,
    cutoff: str = "24:00",
    test_from: When,
    test_to: When | None = None,
    quantiles: Sequence[float] = (),
    refit_days: int | None = None,
    capacity: float | None = None,
    seed: int = 0,
    observed: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Forecast every step of a test period from what was seen before it.

    Args:
        target: the series, indexed by each block's start. Absent rows and NaN are gaps.
        known: columns known ahead, such as weather forecasts.
        kind: "price", "wind", "solar", "load" or "wind-speed".
        model: a name, an instance (which is copied), or None for the kind's default.
        horizon: "day-ahead", or a number of steps.
        cutoff: for day-ahead, the local time on the day before by which a block must end to be seen.
        test_from: the first day or time tested, on the series' own clock unless it has a zone.
        test_to: the last, inclusive; a date means its whole day. By default the series' end.
        quantiles: levels between 0 and 1. They are calibrated on the model's earlier errors, for which it is first
            rehearsed on up to 60 days before the test. They do not change the point forecast.
        refit_days: days between fits; by default the model's own interval.
        capacity: the most that the target can be.
        seed: for a model given by name.
        observed: other measured columns, such as air pressure, seen only as far as the target is. The `ensemble`
            model uses them.

    Returns:
        A row for every step, gaps included: `actual`, `forecast`, and `q0.1` and so on.

    >>> load = pd.Series(np.arange(72.0), pd.date_range("2025-01-01", periods=72, freq="h"))
    >>> backtest(load, kind="load", model="seasonal-naive", test_from="2025-01-03").iloc[0].to_dict()
    {'actual': 48.0, 'forecast': 24.0}
    """
    timeline = make_timeline(
        target, known, kind=kind, horizon=horizon, cutoff=cutoff, capacity=capacity, observed=observed
    )
    rows = rows_between(timeline.times, test_from, test_to)
    return _forecast(timeline, rows, model, seed, quantiles, refit_days)


def forecast_next(
    target: pd.Series,
    known: pd.DataFrame | None = None,
    *,
    kind: str,
    model: str | Forecaster | None = None,
    horizon: str | int = DAY_AHEAD,
    cutoff: str = "24:00",
    quantiles: Sequence[float] = (),
    capacity: float | None = None,
    seed: int = 0,
    observed: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Forecast past the target's last value: the whole of the next day, or the next `horizon` steps.

    The arguments are `backtest`'s, and so are the columns, without `actual`. `known` must cover the times forecast.
    Every step is forecast from the last value, or for day-ahead from the cutoff if that is earlier.
    """
    whole = make_timeline(target, known, kind=kind, horizon=horizon, cutoff=cutoff, capacity=capacity)
    seen = np.flatnonzero(~np.isnan(whole.target))
    if not len(seen):
        raise ForecastError("the target has no value to forecast from.")
    last = int(seen[-1])
    extra_steps = (whole.steps_ahead or 0) + 3 * whole.steps_per_day

    def ahead(horizon: str | int, cutoff: str) -> Timeline:
        return make_timeline(
            target,
            known,
            kind=kind,
            horizon=horizon,
            cutoff=cutoff,
            capacity=capacity,
            observed=observed,
            extra_steps=extra_steps,
        )

    if whole.steps_ahead is None:
        timeline = ahead(horizon, cutoff)
        rows = np.flatnonzero(timeline.day == timeline.day[last] + 1)
        if timeline.origin[rows[0]] > last:
            timeline = ahead(horizon, f"{timeline.times[last + 1]:%H:%M}")
        _check_known_ahead(timeline, rows)
        return _forecast(timeline, rows, model, seed, quantiles, None).drop(columns="actual")
    _check_known_ahead(ahead(horizon, cutoff), last + np.arange(1, whole.steps_ahead + 1))
    steps = [
        _forecast(ahead(lead, cutoff), np.array([last + lead]), model, seed, quantiles, None)
        for lead in range(1, whole.steps_ahead + 1)
    ]
    return pd.concat(steps).drop(columns="actual")


def quantile_column(level: float) -> str:
    """The name of a quantile's column, such as `q0.1`."""
    return f"q{level:.10g}"


def _forecast(
    timeline: Timeline,
    rows: Ints,
    model: str | Forecaster | None,
    seed: int,
    quantiles: Sequence[float],
    refit_days: int | None,
) -> pd.DataFrame:
    asked = _checked_levels(quantiles)
    levels = np.union1d(asked, WIDTH_LEVELS) if len(asked) else asked
    forecaster = make_forecaster(model, timeline.kind, seed)
    name = type(model).__name__ if isinstance(model, Forecaster) else model or default_forecaster(timeline.kind)
    refit_days = forecaster.refit_days if refit_days is None else refit_days
    if not refit_days >= 1:
        raise ForecastError(f"refit_days is {refit_days}: it must be 1 or more.")
    check_history(timeline, rows[0], forecaster.min_steps(timeline), name)
    rehearsal = _rehearsal_rows(timeline, rows[0], forecaster.min_steps(timeline), name) if len(asked) else rows[:0]

    parts = _roll(forecaster, timeline, rows, levels, refit_days)
    if len(rehearsal):
        understudy = make_forecaster(model, timeline.kind, seed)
        parts = _roll(understudy, timeline, rehearsal, levels, max(refit_days, _REHEARSAL_DAYS // 2)) + parts
    every = np.concatenate([rehearsal, rows])
    point = np.concatenate([values for values, _ in parts])
    if (bad := ~np.isfinite(point)).any():
        raise ForecastError(f"{name} gave no finite forecast for {timeline.times[every[bad][0]]}.")
    lower, upper = physical_limits(timeline, every)
    point = np.clip(point, lower, upper)
    tested = slice(len(rehearsal), None)
    columns = {"actual": timeline.target[rows], "forecast": point[tested]}
    if len(asked):
        free = upper > lower
        own = [values for _, values in parts if values is not None]
        raw = np.vstack(own) if len(own) == len(parts) else error_quantiles(timeline, every, point, free, levels)
        spread = calibrate(timeline, every, raw, free, levels)
        spread = np.sort(np.where(np.isnan(spread), point[:, None], spread), axis=1)
        spread = np.clip(spread, lower[:, None], upper[:, None])[tested]
        columns |= {quantile_column(level): spread[:, np.searchsorted(levels, level)] for level in asked}
    return pd.DataFrame(columns, index=timeline.times[rows])


def _roll(
    forecaster: Forecaster, timeline: Timeline, rows: Ints, levels: Floats, refit_days: int
) -> list[tuple[Floats, Floats | None]]:
    """Refit every `refit_days`, and forecast the rows up to the next fit in one call."""
    period = (timeline.day[rows] - timeline.day[rows[0]]) // refit_days
    parts = []
    for start, stop in pairwise([0, *np.flatnonzero(np.diff(period)) + 1, len(rows)]):
        batch = rows[start:stop]
        forecaster.fit(timeline.head(timeline.origin[batch[0]] + 1))
        visible = timeline.head(timeline.day_end[batch[-1]] + 1, seen=timeline.origin[batch[-1]] + 1)
        point = np.asarray(forecaster.predict(visible, batch), dtype=float)
        if point.shape != batch.shape:
            raise ForecastError(f"{type(forecaster).__name__} gave shape {point.shape} for {len(batch)} rows.")
        parts.append((point, forecaster.predict_quantiles(visible, batch, levels) if len(levels) else None))
    return parts


def _rehearsal_rows(timeline: Timeline, first: int, min_steps: int, name: str) -> Ints:
    """The days before the test on which errors are gathered: at most half the history, leaving enough to fit on."""
    lead = int(timeline.lead[: first + 1].max())
    least = _LEAST_REHEARSAL_DAYS * timeline.steps_per_day
    check_history(timeline, first, min_steps + lead + least, f"{name} with quantiles")
    seen = np.flatnonzero(~np.isnan(timeline.target[: timeline.origin[first] + 1]))
    kept = max(min_steps, min(len(seen) // 2, len(seen) - lead - least))
    kept = max(kept, len(seen) - _REHEARSAL_DAYS * timeline.steps_per_day - lead)
    return np.arange(np.searchsorted(timeline.origin, seen[kept - 1]), first)


def check_history(timeline: Timeline, first: int, min_steps: int, name: str) -> None:
    """Refuse to forecast row `first` from fewer than `min_steps` values."""
    seen = int(np.count_nonzero(~np.isnan(timeline.target[: timeline.origin[first] + 1])))
    if seen < min_steps:
        raise ForecastError(
            f"too short a history: {name} needs at least {min_steps} values "
            f"({min_steps / timeline.steps_per_day:.3g} days), and {seen} are seen when {timeline.times[first]} "
            "is forecast. Start later, give more history, or choose a simpler model."
        )


def _check_known_ahead(timeline: Timeline, rows: Ints) -> None:
    if (missing := np.isnan(timeline.known[rows]).all(axis=0)).any():
        raise ForecastError(
            f"known column {timeline.known_names[missing.argmax()]!r} has no value from {timeline.times[rows[0]]} to "
            f"{timeline.times[rows[-1]]}: add rows for those times with the target left empty."
        )


def _checked_levels(quantiles: Sequence[float]) -> Floats:
    levels = np.unique(np.round(np.asarray(quantiles, dtype=float), 10))
    if (bad := ~((levels > 0) & (levels < 1))).any():
        raise ForecastError(f"quantile {levels[bad][0]:g} is not between 0 and 1 (write 0.9 for 90%).")
    return levels


def rows_between(times: pd.DatetimeIndex, test_from: When, test_to: When | None) -> Ints:
    """The rows of a test period."""
    chosen = _after(times, test_from, "test_from") >= pd.Timedelta(0)
    if test_to is not None:
        timed = isinstance(test_to, datetime) or (isinstance(test_to, str) and ":" in test_to)
        after = _after(times, test_to, "test_to")
        chosen &= after <= pd.Timedelta(0) if timed else after < pd.Timedelta(days=1)
    rows = np.flatnonzero(chosen)
    if not len(rows):
        period = f"from {test_from}" + ("" if test_to is None else f" to {test_to}")
        raise ForecastError(f"there is nothing to test {period}: the series runs from {times[0]} to {times[-1]}.")
    return np.arange(rows[0], rows[-1] + 1)


def _after(times: pd.DatetimeIndex, when: When, what: str) -> pd.TimedeltaIndex:
    """How long after `when` each time is, on the local clock unless both have a zone."""
    try:
        if isinstance(when, str) and not re.match(r"\d{4}-\d\d?-\d\d?", when):
            raise ValueError(when)
        moment = pd.Timestamp(when)
    except (TypeError, ValueError):
        raise ForecastError(f"{what} {when!r} is not a date: write it as YYYY-MM-DD.") from None
    if moment.tz is not None and times.tz is not None:
        return times - moment
    return times.tz_localize(None) - moment.tz_localize(None)
