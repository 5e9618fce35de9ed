"""Recursive, direct and DirRec forecasting with any regressor (Ahmed 2017, section 3.2)."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from forecasters.contract import Forecaster, training_rows
from forecasters.errors import ForecastError
from forecasters.features import correlations
from forecasters.linear import Scaler
from forecasters.timeline import Floats, Ints, Timeline, fill_forward, take
from forecasters.weather import Weather

DAILY_KINDS = ("solar", "load", "price")


def choose_by_correlation(columns: Floats, target: Floats, least: float, most: int) -> list[int]:
    """The columns best correlated with the target, strongest first: the best, and others that reach `least`."""
    strength = np.abs(correlations(columns, target))
    order = np.argsort(-strength, kind="stable")[:most]
    return [int(i) for place, i in enumerate(order) if place == 0 or strength[i] >= least]


@dataclass(kw_only=True)
class Lagged(Forecaster):
    """What the three schemes share: a regressor on the latest values and the best known columns, as standard scores.

    Attributes:
        regressor: anything with scikit-learn's `fit` and `predict`. It is copied, and the copy takes this `seed`.
        lags: how many of the latest values are inputs.
        daily: whether the time of day, and the last value seen at it, are inputs. By default for solar, load and price.
        known_lags: how many earlier values of each known column join the one at the time forecast.
        least_correlation: what a known column must reach with the target, unless it is the best.
        most_known: the most known columns used.
        most_rows: a longer history is sampled down to this many rows.
    """

    regressor: Any = None
    lags: int = 6
    daily: bool | None = None
    known_lags: int = 0
    least_correlation: float = 0.3
    most_known: int = 4
    most_rows: int = 4000

    def min_steps(self, timeline: Timeline) -> int:
        return max(super().min_steps(timeline), 30 + self.lags + int(timeline.lead.max()))

    def _study(self, history: Timeline) -> None:
        self.scaler_ = Scaler.of(history.target)
        self.range_ = self.scaler_.scale(np.array([np.nanmin(history.target), np.nanmax(history.target)]))
        self.weather_ = Weather.of(history)
        columns = self.weather_.columns(history)
        self.chosen_ = choose_by_correlation(columns, history.target, self.least_correlation, self.most_known)
        self.known_scaler_ = Scaler.of(columns[:, self.chosen_])
        self.daily_ = history.kind in DAILY_KINDS if self.daily is None else self.daily

    def _scores(self, timeline: Timeline) -> "Scores":
        period = timeline.steps_per_day
        days = np.pad(timeline.target, (0, -len(timeline) % period), constant_values=np.nan).reshape(-1, period)
        return Scores(
            timeline,
            self.scaler_.scale(timeline.filled),
            self.known_scaler_.scale(fill_forward(self.weather_.columns(timeline)[:, self.chosen_])),
            self.scaler_.scale(fill_forward(days).ravel()) if self.daily_ else None,
            self.known_lags,
        )

    def _sample(self, rows: Ints) -> Ints:
        if len(rows) <= self.most_rows:
            return rows
        return np.sort(np.random.default_rng(self.seed).choice(rows, self.most_rows, replace=False))

    def _rows_for(self, history: Timeline, lead: int) -> Ints:
        seen = np.flatnonzero(~np.isnan(history.target))
        return self._sample(seen[seen >= min(seen[0] + lead + self.lags - 1, seen[-2])])

    def _trained(self, inputs: Floats, outputs: Floats) -> Any:
        if not hasattr(self.regressor, "fit"):
            raise ForecastError(
                f"{type(self).__name__} needs a regressor with fit and predict, not {self.regressor!r}."
            )
        regressor = deepcopy(self.regressor)
        for name in ("seed", "random_state"):
            if hasattr(regressor, name):
                setattr(regressor, name, self.seed)
        regressor.fit(inputs, outputs)
        return regressor

    def _ask(self, regressor: Any, inputs: Floats) -> Floats:
        """Keep within half the history's range of that range, since a forecast that is fed back can run away."""
        margin = 0.5 * np.ptp(self.range_)
        return np.clip(np.ravel(regressor.predict(inputs)), self.range_[0] - margin, self.range_[1] + margin)


@dataclass(frozen=True)
class Scores:
    """A timeline as standard scores without gaps."""

    timeline: Timeline
    target: Floats
    known: Floats
    by_time_of_day: Floats | None
    known_lags: int

    def window(self, origins: Ints, lags: int) -> Floats:
        """The latest values at each origin, newest first."""
        return self.target[np.maximum(origins[:, None] - np.arange(lags), 0)]

    def outside(self, rows: Ints, lead: int | Ints) -> Floats:
        """The inputs other than the latest values, for rows forecast `lead` steps ahead."""
        period, rows = self.timeline.steps_per_day, np.minimum(rows, len(self.target) - 1)
        inputs = [self.known[np.maximum(rows - lag, 0)] for lag in range(self.known_lags + 1)]
        if self.by_time_of_day is not None:
            turn = 2 * np.pi * self.timeline.slot[rows] / period
            earlier = take(self.by_time_of_day, rows - -(-lead // period) * period)
            inputs += [np.nan_to_num(earlier), np.sin(turn), np.cos(turn)]
        return np.column_stack(inputs)

    def inputs(self, rows: Ints, lead: int | Ints, lags: int) -> Floats:
        """All inputs for rows forecast `lead` steps ahead from measured values."""
        return np.column_stack([self.window(rows - lead, lags), self.outside(rows, lead)])


@dataclass(kw_only=True)
class Direct(Lagged):
    """A model for each lead, fed only measured values.

    Attributes:
        pooled: for day-ahead, one model with the lead as an input in place of one for each block of the day.
    """

    pooled: bool = False

    def fit(self, history: Timeline) -> Self:
        self._study(history)
        self.history_ = self._scores(history)
        self.models_: dict[int, Any] = {}
        if self.pooled:
            rows = self._sample(training_rows(history))
            self.models_[0] = self._trained(self._pooled_inputs(self.history_, rows), self.history_.target[rows])
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        scores = self._scores(timeline)
        if self.pooled:
            return self.scaler_.restore(self._ask(self.models_[0], self._pooled_inputs(scores, rows)))
        forecast = np.empty(len(rows))
        for lead in np.unique(timeline.lead[rows]).tolist():
            here = timeline.lead[rows] == lead
            forecast[here] = self._ask(self._model(lead), scores.inputs(rows[here], lead, self.lags))
        return self.scaler_.restore(forecast)

    def _model(self, lead: int) -> Any:
        """Trained on first use, from the history that `fit` kept: a clock change brings leads that it never saw."""
        if lead not in self.models_:
            rows = self._rows_for(self.history_.timeline, lead)
            self.models_[lead] = self._trained(self.history_.inputs(rows, lead, self.lags), self.history_.target[rows])
        return self.models_[lead]

    def _pooled_inputs(self, scores: Scores, rows: Ints) -> Floats:
        lead, inputs = scores.timeline.lead[rows], scores.inputs(rows, scores.timeline.lead[rows], self.lags)
        if scores.timeline.steps_ahead is not None:
            return inputs
        return np.column_stack([inputs, 3 * lead / scores.timeline.steps_per_day])


@dataclass(kw_only=True)
class Recursive(Lagged):
    """One model of the next step, fed its own forecasts."""

    def fit(self, history: Timeline) -> Self:
        self._study(history)
        self.history_ = self._scores(history)
        self.models_: dict[int, Any] = {}
        self._model(1)
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        scores, leads = self._scores(timeline), timeline.lead[rows]
        origins, which = np.unique(timeline.origin[rows], return_inverse=True)
        window, forecast = self._start(scores, origins), np.empty(len(rows))
        for lead in range(1, leads.max() + 1):
            inputs = np.column_stack([window[:, : self._width(lead)], scores.outside(origins + lead, lead)])
            step = self._ask(self._model(self._stage(lead)), inputs)
            forecast[leads == lead] = step[which[leads == lead]]
            window = np.column_stack([step, window[:, : 2 * self.lags]])
        return self.scaler_.restore(forecast)

    def _start(self, scores: Scores, origins: Ints) -> Floats:
        return scores.window(origins, self.lags)

    def _stage(self, lead: int) -> int:
        return 1

    def _width(self, lead: int) -> int:
        return self.lags + self._stage(lead) - 1

    def _model(self, stage: int) -> Any:
        if stage not in self.models_:
            rows = self._rows_for(self.history_.timeline, stage)
            inputs = self.history_.inputs(rows, 1, self._width(stage))
            self.models_[stage] = self._trained(inputs, self.history_.target[rows])
        return self.models_[stage]


@dataclass(kw_only=True)
class DirRec(Recursive):
    """A model for each step, fed the measured values and the forecasts so far, so that its inputs grow by one a step.

    They stop growing at twice `lags`, or a day of 96 blocks would end with a hundred.
    """

    def _stage(self, lead: int) -> int:
        return min(lead, self.lags + 1)
