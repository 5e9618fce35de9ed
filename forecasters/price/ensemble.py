"""The default price forecaster."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np

from forecasters.contract import Forecaster, training_rows
from forecasters.ensemble.quantile_networks import LEVELS, MEDIAN, QuantileNetworks
from forecasters.errors import ForecastError
from forecasters.price.hedge import pull_to_net_load
from forecasters.price.inputs import Inputs
from forecasters.price.online_ridge import Lessons, OnlineRidge
from forecasters.timeline import Floats, Ints, Timeline
from forecasters.trees import one_thread, xgboost

_MOST_ROWS = 50_000
_HALF_LIFE_DAYS = 600
_PENALTY = 1.5
_SHARED_PENALTY_DAYS = 3000
_POOLING_DAYS = 10
_NOISE = 0.08
_SHARED_NOISE = 20
_MOST_ROWS_SEEN = 360_000
_BINS = 32


@dataclass(kw_only=True)
class PriceEnsemble(Forecaster):
    """A robust linear model for each hour, small quantile networks and boosted trees, on a price scale set each day.

    The networks and trees learn only in `fit`. The linear models go on learning in `predict`, as each day is seen.
    With known columns, the result is drawn toward `NetLoad`'s when the history is short, or that has done better.

    Attributes:
        networks: how many learn the price, and how many more learn what the linear models miss.
        trees: boosting rounds on what the linear models miss.
    """

    networks: int = 3
    trees: int = 60

    refit_days: ClassVar[int] = 28

    def fit(self, history: Timeline) -> Self:
        if self.networks < 1 or self.trees < 1:
            raise ForecastError(f"networks is {self.networks} and trees is {self.trees}: each must be 1 or more.")
        rows = training_rows(history)
        # The first days have too little past to set a scale by.
        rows = rows[min(7 * history.steps_per_day, len(rows) // 3) :][-_MOST_ROWS:]
        days = len(rows) / history.steps_per_day
        inputs = Inputs.of(history, rows)
        lessons = _lessons(history, rows, inputs)
        freshness = 0.5 ** ((history.day[rows[-1]] - history.day[rows]) / _HALF_LIFE_DAYS)

        # An input that a whole day shares has one sample a day, and is easily overfitted: it is held back by a
        # heavier penalty, blurred for the networks and hidden from the trees.
        penalties = _PENALTY * (1 + np.append(inputs.shared, False) * _SHARED_PENALTY_DAYS / days)
        small_miss = _mean_size(lessons.outputs) / 2
        self.ridge_ = OnlineRidge.of(
            replace(lessons, weights=lessons.weights * freshness),
            penalties,
            small_miss,
            0.01 + (_POOLING_DAYS / days) ** 2,
        )
        self.learnt_rows_, self.doubt_ = len(history), days / 15
        linear = self.ridge_.predict(lessons.inputs, lessons.hours)
        outputs = np.where(lessons.beyond_limit(linear), linear, lessons.outputs)
        typical_miss = _mean_size(outputs - linear)
        self.unit_ = 3 * typical_miss

        table, chances = _with_linear(inputs, linear), inputs.warp.spread * freshness
        noise = (_NOISE + np.append(inputs.shared, [0, 0]) * _SHARED_NOISE / days**0.5).astype(np.float32)
        rng = np.random.default_rng(self.seed)
        # Rows with origins of their own are less alike, and repay longer training.
        rows_seen = min(10 * len(rows), _MOST_ROWS_SEEN) * (1 if history.steps_ahead is None else 2)

        def networks(columns: slice, wanted: Floats, rows_seen: int) -> QuantileNetworks:
            settings = {"count": self.networks, "hidden": (64, 32), "decay": 0.5, "noise": noise[columns]}
            return QuantileNetworks.of(
                table[:, columns], wanted / self.unit_, chances, rng, rows_seen=rows_seen, **settings
            )

        self.on_price_ = networks(slice(-2), outputs, rows_seen)
        self.on_misses_ = networks(slice(None), outputs - linear, rows_seen // 2)
        misses = np.clip(outputs - linear, -typical_miss, typical_miss)
        self.trees_ = self._boost(_for_trees(inputs, table), misses, chances, history.steps_per_day)
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        return self.predict_quantiles(timeline, rows, np.array([0.5]))[:, 0]

    def predict_quantiles(self, timeline: Timeline, rows: Ints, levels: Floats) -> Floats:
        new = training_rows(timeline)
        new = new[(new >= self.learnt_rows_) & (new <= timeline.origin[rows[-1]])]
        every = np.union1d(new, rows)
        inputs = Inputs.of(timeline, every)
        linear = self._learn_along(timeline, every, inputs, np.searchsorted(every, new))
        table = _with_linear(inputs, linear)
        direct = self.unit_ * self.on_price_.predict(inputs.values)
        corrected = linear[:, None] + self.unit_ * self.on_misses_.predict(table)
        # Clipping the misses shrank what the trees learnt, and the factor undoes that.
        boosted = linear + 1.5 * self.trees_.inplace_predict(_for_trees(inputs, table))
        quantiles = 0.6 * direct + 0.4 * corrected
        centre = inputs.base + 0.7 * quantiles[:, MEDIAN - 1 : MEDIAN + 2].mean(axis=1) + 0.3 * boosted
        offsets = (quantiles - quantiles[:, [MEDIAN]]) @ _between_levels(levels)
        prices = inputs.warp.price(centre[:, None] + offsets)
        if timeline.known.shape[1]:
            pull = pull_to_net_load(timeline, every, inputs.warp.price(centre), np.isin(every, new), self.doubt_)
            prices = inputs.warp.within_limits(prices + pull[:, None])
        return prices[np.searchsorted(every, rows)]

    def _learn_along(self, timeline: Timeline, rows: Ints, inputs: Inputs, waiting: Ints) -> Floats:
        """The linear forecast of each day, after learning those of `rows[waiting]` that are seen at its start."""
        lessons = _lessons(timeline, rows, inputs)
        ridge, forecast = self.ridge_, np.empty(len(rows))
        for start, stop in pairwise(inputs.warp.edges):
            origin = timeline.origin[np.searchsorted(timeline.day, timeline.day[rows[start]])]
            seen, waiting = np.split(waiting, [np.searchsorted(rows[waiting], origin, side="right")])
            if len(seen):
                ridge = ridge.updated(lessons[seen], 0.5 ** (len(seen) / timeline.steps_per_day / _HALF_LIFE_DAYS))
            forecast[start:stop] = ridge.predict(lessons.inputs[start:stop], lessons.hours[start:stop])
        return forecast

    def _boost(self, table: Floats, misses: Floats, chances: Floats, steps_per_day: int) -> xgboost.Booster:
        settings = {
            "max_depth": 6,
            "eta": 0.08,
            "colsample_bytree": 0.3,
            "subsample": 0.6,
            "max_bin": _BINS,
            "min_child_weight": 2 * steps_per_day,
            "lambda": 5 * steps_per_day,
            "base_score": 0.0,
            "seed": self.seed,
            "nthread": 1,
        }
        with one_thread():
            matrix = xgboost.QuantileDMatrix(table, misses, weight=chances / chances.mean(), max_bin=_BINS, nthread=1)
        return xgboost.train(settings, matrix, self.trees)


def _lessons(timeline: Timeline, rows: Ints, inputs: Inputs) -> Lessons:
    prices, warp = timeline.target[rows], inputs.warp
    return Lessons(
        inputs=np.column_stack([inputs.values, np.ones(len(rows))]),
        outputs=warp.score(prices) - inputs.base,
        hours=timeline.slot[rows] * 24 // timeline.steps_per_day,
        censored=(prices == warp.cap).astype(int) - (prices == warp.floor),
        weights=np.full(len(rows), min(24 / timeline.steps_per_day, 1.0)),
    )


def _mean_size(values: Floats) -> float:
    return max(float(np.abs(values).mean()), 1e-9)


def _with_linear(inputs: Inputs, linear: Floats) -> Floats:
    return np.column_stack([inputs.values, linear, inputs.base + linear])


def _for_trees(inputs: Inputs, table: Floats) -> Floats:
    return table[:, np.append(~inputs.shared, [True, True])]


def _between_levels(levels: Floats) -> Floats:
    """Weights that turn the networks' quantiles into those at `levels`: straight lines in log-odds, ends extended."""
    known, wanted = (np.log(values / (1 - values)) for values in (LEVELS, levels))
    left = np.clip(np.searchsorted(known, wanted) - 1, 0, len(known) - 2)
    share = (wanted - known[left]) / (known[left + 1] - known[left])
    identity = np.eye(len(known))
    return identity[:, left] * (1 - share) + identity[:, left + 1] * share
