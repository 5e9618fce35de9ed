"""What past prices tell traders of tomorrow's."""

from collections import deque
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from forecasters.contract import Forecaster
from forecasters.timeline import Timeline, make_timeline
from market_abm.day.records import Outlook
from market_abm.world.world import STAND_IN, World
from market_models.arrays import Floats
from market_models.plants.merit_order import merit_order_price
from market_models.trading.gate import Trade

_LEAST_DAYS = 2
_REMEMBERED_DAYS = 14
# Prices are published in whole paise. Two that are equal then stay equal, whatever sums led to them.
_PRICE_DECIMALS = 2


@dataclass(frozen=True)
class PriceView:
    """One day's prices as the record suggests them. Each is (blocks, areas), and made once, on first use.

    Attributes:
        merit_order: the price by the cost curve alone.
        forecast: gives a forecaster's view, or with None the scenario's.
        forecast_weight: how far traders go by the forecaster, and not by their own reckoning of the market.
        misses: (days, blocks), how far the price has lately been above the one expected.
        usual_extra: how far the price paid has lately been above the one on which owners plan.
    """

    merit_order: Callable[[], Floats]
    forecast: Callable[[str | None], Floats]
    forecast_weight: float
    misses: Floats
    usual_extra: Floats

    @cached_property
    def usual_miss(self) -> Floats:
        return self.misses.sum(axis=0) / max(len(self.misses), 1)

    def blended(self, reckoned_rs_per_mwh: Floats, forecaster: str | None) -> Floats:
        if not self.forecast_weight:
            return reckoned_rs_per_mwh
        return reckoned_rs_per_mwh + self.forecast_weight * (self.forecast(forecaster) - reckoned_rs_per_mwh)


class PriceOutlook:
    """A forecaster learns from the prices cleared so far and the day-ahead forecasts of demand, solar and wind.

    An area's price is expected to stand as far from the system's as it has lately at that time of day.
    """

    def __init__(self, world: World) -> None:
        self._world, self._calendar = world, world.calendar
        self._cleared = np.full((world.calendar.days - world.calendar.first_traded, world.calendar.blocks), np.nan)
        self._premiums = deque[Floats](maxlen=_REMEMBERED_DAYS)
        self._misses = deque[Floats](maxlen=_REMEMBERED_DAYS)
        self._extras = deque[Floats](maxlen=_REMEMBERED_DAYS)
        self._models: dict[str, Forecaster] = {}
        self._fitted_on: dict[str, int] = {}

    def record(self, outlook: Outlook, trade: Trade, expected_rs_per_mwh: Floats | None) -> None:
        """Add a day's prices, and the system price that was expected if anyone asked."""
        area_rs_per_mwh = trade.margin_rs_per_mwh[:, outlook.network.buses :]
        paid_rs_per_mwh = trade.price_rs_per_mwh[:, outlook.network.buses :]
        self._extras.append(outlook.system_price(paid_rs_per_mwh - area_rs_per_mwh))
        price = outlook.system_price(area_rs_per_mwh).round(_PRICE_DECIMALS)
        self._cleared[outlook.day - self._calendar.first_traded] = price
        self._premiums.append(area_rs_per_mwh.round(_PRICE_DECIMALS) - price[:, None])
        if expected_rs_per_mwh is not None:
            self._misses.append(price - expected_rs_per_mwh)

    def for_day(self, outlook: Outlook) -> PriceView:
        settings, rules = self._world.scenario.forecasts, self._world.scenario.exchange
        premiums, areas = list(self._premiums), outlook.network.areas

        @cache
        def forecast(name: str) -> Floats:
            price = self._forecast(outlook.day, name)[:, None] + np.mean(premiums, axis=0)
            return price.clip(rules.floor_rs_per_mwh, rules.cap_rs_per_mwh)

        return PriceView(
            merit_order=cache(lambda: np.repeat(self.merit_order_price(outlook)[:, None], areas, axis=1)),
            forecast=lambda name: forecast(name or settings.price),
            forecast_weight=(1 - settings.merit_order_weight) * (len(premiums) >= _LEAST_DAYS),
            misses=np.reshape(self._misses, (-1, self._calendar.blocks)),
            usual_extra=sum(self._extras, np.zeros(self._calendar.blocks)) / max(len(self._extras), 1),
        )

    def merit_order_price(self, outlook: Outlook) -> Floats:
        fleet, rules = self._world.fleet, self._world.scenario.exchange
        inflow_mwh = self._world.inflow_mwh[outlook.day]
        price = merit_order_price(
            fleet.limits, inflow_mwh, outlook.available, outlook.net_demand_mw, rules.cap_rs_per_mwh
        )
        return np.maximum(price, rules.floor_rs_per_mwh)

    def _forecast(self, day: int, name: str) -> Floats:
        """Until a model has the history that it needs, `net-load` stands in."""
        seen_days, blocks = day - self._calendar.first_traded, self._calendar.blocks
        if name not in self._models:
            self._models[name] = deepcopy(self._world.price_forecasters[name])
        model, seen = self._models[name], seen_days * blocks
        if seen < model.min_steps(self._timeline):
            return self._forecast(day, STAND_IN)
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
