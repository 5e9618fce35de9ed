"""The system operator: the load despatch centres."""

from typing import TYPE_CHECKING

import mesa
import numpy as np

from market_abm.agents.remc import Remc
from market_abm.day.real_time import RealTime
from market_abm.day.records import Metered, Outlook, TradingDay
from market_abm.day.reserve import ReserveSizing
from market_abm.day.starts import StartsWithinDay
from market_models.groups import sum_by

if TYPE_CHECKING:
    from market_abm.model import MarketModel


class SystemOperator(mesa.Agent):
    """Publishes what is known before each gate, and runs the grid. It is the only agent that sees outcomes."""

    def __init__(self, model: "MarketModel", remc: Remc) -> None:
        super().__init__(model)
        self._world, self._remc = model.world, remc
        self._real_time = RealTime(model.world, model.assets)
        self._sizing, self._starts = ReserveSizing(model.world), StartsWithinDay(model.world, model.assets.state_blocks)

    def outlook(self, day: int, loss_share: float, *, hour_ahead: bool) -> Outlook:
        """Forecasts, transfer capability, the reserve wanted, and which units were last seen available.

        A fault, or its absence, when a gate closes is taken to last. Planned outages are known.
        """
        world, calendar = self._world, self._world.calendar
        _, network = world.topology.on(calendar.date(day))
        before, seen = world.available[max(day - 1, 0)], np.arange(calendar.blocks)
        if hour_ahead:
            available = world.available_lately(day)
        else:
            before = before[np.minimum(seen, calendar.gate_block)]
            sound = world.sound[max(day - 1, 0), calendar.gate_block]
            available = (sound & world.in_service[day, world.fleet.conventional])[None].repeat(calendar.blocks, 0)
        renewable_mw, cheapest_mw = self._remc.forecast_mw(day, hour_ahead, network.energised)
        demand_mw = world.demand.point[hour_ahead][day] * (1 - network.cut_off_share[world.topology.discom_area])
        weight = sum_by(demand_mw + 1e-12, world.topology.discom_area, network.areas)
        # Deviation is settled against the last schedule, so only that one is worth shading.
        is_last_gate = hour_ahead or not world.scenario.exchange.hour_ahead
        available = available & network.energised[world.fleet.bus[world.fleet.conventional]]
        return Outlook(
            day=day,
            network=network,
            demand_mw=demand_mw,
            area_share=weight / weight.sum(axis=1, keepdims=True),
            renewable_mw=renewable_mw,
            cheapest_mw=cheapest_mw if is_last_gate else renewable_mw,
            available=available,
            available_before=before,
            loss_share=loss_share,
            reserve_mw=self._sizing.need_mw(demand_mw.sum(axis=1) * (1 + loss_share), available),
            swing=None if world.categories is None else world.categories.swing(day),
        )

    def start_units(self, today: TradingDay, tomorrow: TradingDay | None) -> None:
        """Order units on through the day, as faults and fresh forecasts eat into the reserve."""
        self._starts.review_day(self.outlook(today.day, today.outlook.loss_share, hour_ahead=True), today, tomorrow)

    def run_real_time(self, today: TradingDay, tomorrow: TradingDay | None) -> Metered:
        metered = self._real_time.run(today, tomorrow)
        self._sizing.record(metered.imbalance_mw)
        return metered
