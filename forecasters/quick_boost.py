"""The simulation's everyday forecaster: a few boosted trees on what a linear fit leaves."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from forecasters.contract import Forecaster, training_rows
from forecasters.features import mean_of_seen, or_else, recent_mean, same_time, steps_in, window_mean
from forecasters.linear import Ridge, Scaler
from forecasters.timeline import Floats, Ints, Timeline, take
from forecasters.trees import one_thread, xgboost
from forecasters.weather import Weather


@dataclass(kw_only=True)
class QuickBoost(Forecaster):
    """A ridge regression carries levels and trends, which trees cannot extend; XGBoost learns what is left.

    Attributes:
        trees: boosting rounds.
        depth: of each tree.
        most_rows: a longer history is sampled down to this many rows, so that a fit's cost is bounded.
    """

    trees: int = 20
    depth: int = 3
    most_rows: int = 6000

    refit_days: ClassVar[int] = 30
    min_days: ClassVar[int] = 3

    def fit(self, history: Timeline) -> Self:
        rows = training_rows(history)
        if len(rows) > self.most_rows:
            rows = np.sort(np.random.default_rng(self.seed).choice(rows, self.most_rows, replace=False))
        self.weather_ = Weather.of(history)
        base, linear, inputs = _inputs(history, rows, self.weather_)
        change = history.target[rows] - base
        # A day ahead, weather with no forecast of it is mostly noise, and a leaf needs many days to mean anything.
        blind = history.kind not in ("load", "price") and history.steps_ahead is None and not history.known_names
        caution_rows = history.steps_per_day * (10 if blind else 0.5)
        self.ridge_ = Ridge.of(linear, change, penalty=caution_rows, robust_passes=2)
        fitted = self.ridge_.predict(linear)
        self.scaler_ = Scaler.of(change - fitted)
        settings = {
            "max_depth": self.depth,
            "eta": 0.15,
            "max_bin": 32,
            "min_child_weight": caution_rows,
            "lambda": 4 * caution_rows,
            "base_score": 0.0,
            "nthread": 1,
        }
        # Clipping the residuals keeps a few spikes from steering the trees.
        left = np.clip((change - fitted) / self.scaler_.spread, -1.5, 1.5)
        with one_thread():
            table = xgboost.QuantileDMatrix(np.column_stack([inputs, base + fitted]), left, max_bin=32, nthread=1)
        self.booster_ = xgboost.train(settings, table, self.trees)
        self.varies_ = bool(np.ptp(change) > 0)
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        base, linear, inputs = _inputs(timeline, rows, self.weather_)
        fitted = base + self.ridge_.predict(linear)
        if not self.varies_:
            return fitted
        return fitted + self.scaler_.spread * self.booster_.inplace_predict(np.column_stack([inputs, fitted]))


def _inputs(timeline: Timeline, rows: Ints, weather: Weather) -> tuple[Floats, Floats, Floats]:
    """The week's profile, the linear fit's inputs (departures from it), and the trees'."""
    target, origin = timeline.target, timeline.origin[rows]
    last = take(timeline.filled, origin)
    week = same_time(timeline, target, rows, 7)
    windy = timeline.kind in ("wind", "wind-speed")
    profile = or_else(mean_of_seen(week), last)
    base = or_else(recent_mean(timeline, target, rows, 168), last) if windy else profile
    usual_then = or_else(mean_of_seen(same_time(timeline, target, np.maximum(origin, 0), 7)), last)
    fading = np.exp(-timeline.lead[rows] / steps_in(timeline, 12))
    day_level = recent_mean(timeline, target, rows, 24) - recent_mean(timeline, target, rows, 168)
    if timeline.kind == "solar":
        peak = np.fmax(take(np.fmax.accumulate(target), origin), 1e-9)
        surprise = profile * (last - usual_then) / (np.abs(usual_then) + 0.05 * peak)
        day_level = day_level * profile / peak
    else:
        surprise = last - (base if windy else usual_then)
    linear = [surprise * fading, day_level, week[0] - base]
    if timeline.steps_ahead is not None:
        linear.append(last - take(timeline.filled, origin - steps_in(timeline, 0.5)))
    if windy:
        linear += [profile - base, base]
    calendar = [timeline.slot[rows]]
    if timeline.kind in ("load", "price"):
        linear.append(same_time(timeline, target, rows, 1, period_days=7)[0] - base)
        calendar.append(timeline.weekday[rows])
    for column in weather.columns(timeline).T:
        if windy:
            usual = window_mean(column, origin - steps_in(timeline, 168) + 1, origin)
            then = take(column, origin) - usual
        else:
            usual = mean_of_seen(same_time(timeline, column, rows, 7))
            then = take(column, origin) - mean_of_seen(same_time(timeline, column, np.maximum(origin, 0), 7))
        linear += [column[rows] - usual, then * fading]
        if timeline.kind == "solar":
            linear.append((column[rows] - usual) * profile / peak)
        calendar.append(column[rows])
    departures = or_else(np.column_stack(linear), 0.0)
    return base, departures, np.column_stack([departures, *calendar])
