"""The operator of a battery."""

from typing import TYPE_CHECKING

import numpy as np

from market_abm.agents.trader import Trader
from market_abm.bidding.settings import FirmBidding
from market_abm.day.records import Call, Outlook
from market_models.arrays import Floats
from market_models.groups import DUST_MW
from market_models.plants.ladders import limit_ladder
from market_models.plants.storage import charge_path_mwh
from market_models.plants.storage_reply import storage_reply_mw
from market_models.trading.orders import Orders

if TYPE_CHECKING:
    from market_abm.model import MarketModel

_LEEWAY_SHARE = 0.15
_FIRST_RUNG = np.array([1.0, 0.0])


class StorageOperator(Trader):
    """Plans two days on its area's expected price and bids the first, with limits at which a cycle still pays."""

    def __init__(self, model: "MarketModel", party: int, plant: int) -> None:
        super().__init__(model, party)
        fleet, self.plant = self._world.fleet, plant
        self.battery, self.host = (
            fleet.batteries[plant - fleet.storage.start],
            fleet.battery_host[plant - fleet.storage.start],
        )
        self.price_forecaster = self._world.scenario.bidding.firms.get(self.name, FirmBidding()).price_forecaster
        # By day, the charge expected at its start. The real one is not known when its first hour-ahead gates close.
        self._expected_mwh: dict[int, float] = {}
        self._intended: dict[int, tuple[Floats, Floats]] = {}

    @property
    def can_cycle(self) -> bool:
        return bool(self.battery.power_mw and self.battery.energy_mwh)

    def best_plan_mw(self, outlook: Outlook, price_rs_per_mwh: Floats) -> Floats:
        """Its net output in the days in view, given (blocks, points) prices from full charging to full output."""
        live = outlook.network.energised[self._world.fleet.bus[self.plant]]
        if not (live and self._world.in_service[outlook.day, self.plant]):
            return np.zeros(len(price_rs_per_mwh))
        limit_mw = None if self.host is None else np.resize(outlook.renewable_mw[:, self.host], len(price_rs_per_mwh))
        block_h, start_mwh = self._world.calendar.block_h, self._start_mwh(outlook.day)
        return storage_reply_mw(self.battery, price_rs_per_mwh, block_h, start_mwh, limit_mw)

    def intend(self, day: int, net_mw: Floats, price_rs_per_mwh: Floats) -> None:
        """Take the plan that fits the other stores' plans, and the prices that it then expects."""
        net_mw, _ = self._feasible(net_mw, self._start_mwh(day))
        self._intended[day] = net_mw, self._limits_rs_per_mwh(net_mw, price_rs_per_mwh)

    def orders(self, call: Call) -> list[Orders]:
        """Hour-ahead it takes any price for as much of its schedule as it can keep."""
        rules, outlook, plant = self._world.scenario.exchange, call.outlook, np.full(2, self.plant)
        limits = None
        if not self.can_cycle:
            net_mw = np.zeros(len(call.tightness))
        elif call.day_ahead is not None:
            wanted_mw = call.day_ahead.schedule_mw[:, self.plant]
            if self.host is not None:
                wanted_mw = np.maximum(wanted_mw, -outlook.renewable_mw[:, self.host])
            net_mw, _ = self._feasible(wanted_mw, self._expected_mwh.pop(outlook.day))
        else:
            net_mw, limits = self._intended.pop(outlook.day)
        floor, cap, orders = rules.floor_rs_per_mwh, rules.cap_rs_per_mwh, []
        for sells, mw in ((True, np.maximum(net_mw, 0.0)), (False, np.maximum(-net_mw, 0.0))):
            if limits is None:
                orders.append(Orders.of(floor if sells else cap, mw[:, None] * _FIRST_RUNG, sells, plant))
            else:
                price, rung_mw = limit_ladder(limits[0 if sells else 1], mw)
                orders.append(Orders.of(price.clip(floor, cap), rung_mw, sells, plant))
        return orders

    def charge_mwh(self, day: int, net_mw: Floats) -> Floats:
        """The charge that it expects at the start of each block, if it keeps to this net output."""
        start_mwh = self._start_mwh(day)
        after_mwh = charge_path_mwh(self.battery, net_mw, self._world.calendar.block_h, start_mwh)
        return np.clip(np.append(start_mwh, after_mwh[:-1]), 0.0, self.battery.energy_mwh)

    def _start_mwh(self, day: int) -> float:
        if day not in self._expected_mwh:
            charge_mwh = self.model.assets.stock_mwh[self.plant]
            if (today := self.model.today) is not None:
                _, charge_mwh = self._feasible(today.day_ahead.schedule_mw[:, self.plant], charge_mwh)
            self._expected_mwh[day] = charge_mwh
        return self._expected_mwh[day]

    def _limits_rs_per_mwh(self, net_mw: Floats, price: Floats) -> Floats:
        """The least that it asks and the most that it bids: those at which its mean cycle still pays.

        Large stores close the gap until a cycle only just pays. They still keep to their plan within some leeway.
        """
        battery = self.battery
        bought_mw, sold_mw = np.maximum(-net_mw, 0.0), np.maximum(net_mw, 0.0)
        paid = price @ bought_mw / total_mw if (total_mw := bought_mw.sum()) > DUST_MW else price.min()
        earned = price @ sold_mw / total_mw if (total_mw := sold_mw.sum()) > DUST_MW else price.max()
        ask = paid / battery.round_trip_efficiency + battery.wear_rs_per_mwh
        bid = (earned - battery.wear_rs_per_mwh) * battery.round_trip_efficiency
        leeway = _LEEWAY_SHARE * np.abs(price)
        return np.array([np.minimum(ask, price - leeway), np.maximum(bid, price + leeway)])

    def _feasible(self, net_mw: Floats, charge_mwh: float) -> tuple[Floats, float]:
        """A schedule cut to what the charge allows, and the charge that it leaves."""
        efficiency, block_h, kept = float(self.battery.one_way_efficiency), self._world.calendar.block_h, []
        charge_mwh, energy_mwh = float(charge_mwh), float(self.battery.energy_mwh)  # NumPy's scalars are slow.
        for mw in net_mw.tolist():
            least_mw, most_mw = (charge_mwh - energy_mwh) / efficiency / block_h, charge_mwh * efficiency / block_h
            kept.append(mw := least_mw if mw < least_mw else most_mw if mw > most_mw else mw)
            charge_mwh -= (mw / efficiency if mw > 0 else mw * efficiency) * block_h
        return np.array(kept), min(max(charge_mwh, 0.0), energy_mwh)
