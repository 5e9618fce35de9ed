"""What every agent that trades has in common."""

from typing import TYPE_CHECKING

import mesa
import numpy as np

from market_abm.day.records import Call
from market_models.trading.cfds import offer_rs_per_mwh
from market_models.trading.orders import Orders
from market_models.trading.priority import behind_must_run_rs_per_mwh

if TYPE_CHECKING:
    from market_abm.model import MarketModel


class Trader(mesa.Agent):
    """An agent with an account. To change what one kind does, subclass that kind and pass it as `traders`.

    Attributes:
        name: its name in the scenario and the ledger.
        party: the number of its account.
    """

    def __init__(self, model: "MarketModel", party: int) -> None:
        super().__init__(model)
        self.party, self.name = int(party), model.world.parties.names[party]
        self._world, self._meets_must_run = model.world, model.planner.offer_is_must_run.any()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def orders(self, call: Call) -> list[Orders]:
        """Its orders at a gate. They must have the same columns at both gates of a day."""
        return self._wind_and_solar_offers(call)

    @property
    def operating_profit_rs(self) -> float:
        """What its account has received on the reported days so far, less its payments and its plants' running cost."""
        return self.model.log.operating_profit_rs(self.party)

    def _wind_and_solar_offers(self, call: Call) -> list[Orders]:
        """Offer the stakes that the design gives it; one settled by its own bands at its cheapest quantile."""
        positions, outlook, fleet, scenario = call.positions, call.outlook, self._world.fleet, self._world.scenario
        if not len(own := positions.stakes_of(self.party)):
            return []
        plant, netted = positions.stakes.plant[own], positions.stake_is_netted[own]
        plant_mw = np.where(netted, outlook.renewable_mw.take(plant, 1), outlook.cheapest_mw.take(plant, 1))
        cost = fleet.cost_rs_per_mwh[fleet.renewable][plant]
        offers = Orders.of(cost, plant_mw * positions.stakes.share[own], True, positions.stake_resources[own])
        price, floor = offers.price_rs_per_mwh, scenario.exchange.floor_rs_per_mwh
        if positions.stakes.cfds is not None and scenario.frictions.market_power:
            price = np.where(np.isin(own, positions.stakes.cfds.stake), offer_rs_per_mwh(cost, floor), price)
        if self._meets_must_run and cost.min() <= floor:
            price = behind_must_run_rs_per_mwh(price, floor)
        return [offers.priced(price)]


class RenewableProducer(Trader):
    """Offers the forecast output of whatever wind and solar it has not handed to a buyer or a BRP.

    It asks its variable cost, or under a contract for difference next to the least allowed.
    """
