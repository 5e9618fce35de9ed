"""Traders' forecasts of the day-ahead price, from the prices cleared so far."""

from functools import cached_property

import numpy as np
import pandas as pd

from forecasters.contract import Forecaster
from forecasters.registry import make_forecaster
from forecasters.timeline import Timeline, make_timeline
from market_abm.world.world import World
from market_models.arrays import Floats

_STAND_IN = "net-load"
_LEAST_DAYS = 2


class PriceOutlook:
    """Each forecaster knows the day-ahead forecasts of demand, solar and wind.

    Until it has the history that it needs, `net-load` stands in, and on the first two days the merit order does.
    """

    def __init__(self, world: World) -> None:
        self._world, self._calendar = world, world.calendar
        self._cleared = np.full((world.calendar.days - world.calendar.first_traded, world.calendar.blocks), np.nan)
        self._models: dict[str, Forecaster] = {}
        self._fitted_on: dict[str, int] = {}
        self._made: dict[tuple[int, str], Floats] = {}

    def record(self, day: int, price_rs_per_mwh: Floats) -> None:
        self._cleared[day - self._calendar.first_traded] = price_rs_per_mwh
        self._made = {key: price for key, price in self._made.items() if key[0] >= day}

    def expected(self, day: int, model: str | None = None) -> Floats:
        """A day's forecast, which is made once."""
        key = day, model or self._world.scenario.forecasts.price
        if key not in self._made:
            rules = self._world.scenario.exchange
            self._made[key] = np.clip(self._forecast(*key), rules.floor_rs_per_mwh, rules.cap_rs_per_mwh)
        return self._made[key]

    def merit_order_price(self, day: int) -> Floats:
        """The cost of the marginal step at forecast net demand, with hydro spread evenly over the day."""
        world, limits = self._world, self._world.fleet.limits
        net_mw = world.demand.point[0][day].sum(axis=1) - world.renewable.point[0][day].sum(axis=1)
        usable = np.minimum(world.fleet.inflow_mwh / np.maximum(24 * limits.capacity_mw, 1e-9), 1.0)
        order = np.argsort(limits.step_cost_rs_per_mwh, axis=None, kind="stable")
        reach_mw = (limits.step_mw * usable[:, None]).ravel()[order].cumsum()
        cap = world.scenario.exchange.cap_rs_per_mwh
        return np.minimum(
            np.append(limits.step_cost_rs_per_mwh.ravel()[order], cap)[reach_mw.searchsorted(net_mw)], cap
        )

    def _forecast(self, day: int, name: str) -> Floats:
        seen_days, blocks = day - self._calendar.first_traded, self._calendar.blocks
        if seen_days < _LEAST_DAYS:
            return self.merit_order_price(day)
        if name not in self._models:
            self._models[name] = make_forecaster(name, "price", self._world.seed % 2**31)
        model, seen = self._models[name], seen_days * blocks
        if seen < model.min_steps(self._timeline):
            return self.expected(day, _STAND_IN)
        self._timeline.target[:seen] = self._cleared[:seen_days].ravel()
        if day >= self._fitted_on.get(name, -np.inf) + model.refit_days:
            model.fit(self._timeline.head(seen))
            self._fitted_on[name] = day
        return model.predict(self._timeline.head(seen + blocks, seen=seen), seen + np.arange(blocks))

    @cached_property
    def _timeline(self) -> Timeline:
        clock = self._calendar.clock()[-self._cleared.size :]
        known = pd.DataFrame(self._world.totals_mw(self._calendar.first_traded, forecast=True), clock)
        return make_timeline(pd.Series(self._cleared.flatten(), clock), known, kind="price")
