"""The auction's price for the firms' bids, worked out directly, which is a thousand times quicker than simulating.

Calibration alone uses it. It treats coal as a smooth curve, where the simulation has whole units.
"""

import numpy as np

from market_abm.hindcast.bids import SUNDAY, ask_rs_per_mwh, felt_tightness, releases
from market_abm.hindcast.quantities import Quantities
from market_abm.hindcast.system import System, all_india, coal_cost_rs_per_mwh, installed_mw, members, recent
from market_models.arrays import Floats, Ints


class StandIn:
    """Prices the given days of a system."""

    def __init__(self, system: System, days: Ints) -> None:
        india = all_india()
        self._system, self._days, self._cap = system, days, india.exchange.cap_rs_per_mwh
        self._sunday = np.asarray(system.days.dayofweek == SUNDAY)[days, None]
        reservoirs, gas = members(india, "reservoir"), members(india, "gas")
        released = releases(system.net_mw[days], np.array([plant.water_share for plant in reservoirs]))
        released_mw = released @ np.array([plant.capacity_mw for plant in reservoirs])
        self._left_mw = system.net_mw[days] - released_mw - installed_mw(india, "other")
        self._gas_mw = np.cumsum([plant.capacity_mw for plant in gas])
        self._gas_rs_per_mwh = np.array([*(plant.variable_cost_rs_per_mwh for plant in gas), self._cap])

    def price_rs_per_mwh(self, quantities: Quantities) -> Floats:
        """(days, blocks). Offers keep the order of their costs, so the price is the marginal unit's offer."""
        system, days = self._system, self._days
        in_service = {group: _day_before(mw)[:, None] for group, mw in system.in_service_mw(quantities).items()}
        tightness = system.net_mw / (system.steady_mw + sum(in_service.values()))
        felt = felt_tightness(tightness[days], _day_before(recent(tightness))[days], self._sunday, quantities)
        left_mw = self._left_mw - in_service["river"][days] - in_service["nuclear"][days]
        coal_mw = in_service["coal"][days]
        cost = np.where(
            left_mw > coal_mw,
            self._gas_rs_per_mwh[self._gas_mw.searchsorted(left_mw - coal_mw)],
            coal_cost_rs_per_mwh(left_mw / coal_mw, quantities),
        )
        return ask_rs_per_mwh(cost, felt, self._cap, quantities)


def _day_before(daily: Floats) -> Floats:
    """Bids are made on the day before, with the units that are in service then."""
    return np.concatenate([daily[:1], daily[:-1]])
