"""The agents' price forecaster: one that is safe to act on, where what is done moves the next price."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasters.linear import Ridge
from forecasters.price.net_load import WINDOW_DAYS, NetLoad
from forecasters.timeline import Floats, Timeline

_MOST_KNOTS = 12
_ROWS_TO_A_KNOT = 8
_WEEKS_MISS_SHARE = 0.4


@dataclass(kw_only=True)
class SteadyNetLoad(NetLoad):
    """The mean price at each net load, plus part of what that curve has missed at the same time of day in a week.

    It is made of means alone, so one block's price moves it a little and never by a jump. It does not chase
    yesterday's spike: traders who did would all start units the day after one, and bring on the next when they stop.
    """

    def fit(self, history: Timeline) -> Self:
        rows = np.flatnonzero(~np.isnan(history.target))[-WINDOW_DAYS * history.steps_per_day :]
        prices, known = history.target[rows], np.asfortranarray(history.known[rows])
        self.range_ = prices.min(), prices.max()
        self.weights_ = Ridge.of(known, (prices - prices.mean()) / (prices.std() or 1.0), penalty=1.0)
        self.curve_ = _mean_curve(self.weights_.predict(known), prices)
        self.carry_ = np.array([0.0, _WEEKS_MISS_SHARE, 0.0, 0.0])
        return self


def _mean_curve(net_load: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """Knots at even quantiles of net load, and in rising order the mean price near each."""
    count = min(max(len(prices) // _ROWS_TO_A_KNOT, 1), _MOST_KNOTS)
    knots = np.unique(np.quantile(net_load, np.linspace(0, 1, count + 2)[1:-1]))
    places = np.arange(len(knots))
    nearness = np.maximum(1 - np.abs(np.interp(net_load, knots, places) - places[:, None]), 0.0)
    used = nearness.any(axis=1)  # A knot may fall in a gap between two levels of net load.
    return knots[used], np.sort(nearness[used] @ prices / nearness[used].sum(axis=1))
