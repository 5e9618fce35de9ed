"""The agents that buy for a load: DISCOMs and bulk consumers."""

from typing import TYPE_CHECKING

from market_abm.agents.trader import Trader
from market_abm.day.records import Call
from market_models.arrays import Floats
from market_models.retail.choice import TrackRecord
from market_models.trading.orders import Orders

if TYPE_CHECKING:
    from market_abm.model import MarketModel


class Buyer(Trader):
    """Bids for its loads, and trades any wind and solar that it has under contract.

    Attributes:
        shed_rs_per_mwh: the price above which it would rather shed load than buy.
        sheddable_share: how much of its load it would shed.
    """

    shed_rs_per_mwh: float = 0.0
    sheddable_share: float = 0.0

    def orders(self, call: Call) -> list[Orders]:
        """Bid forecast load and losses in parts: what consumers give up, what is shed, and the rest at the cap."""
        positions, scenario = call.positions, self._world.scenario
        if not len(own := positions.loads_of(self.party)):
            return []
        mw: Floats = call.outlook.load_mw(positions, own) * (1 + call.outlook.loss_share)
        cap, flexible = scenario.exchange.cap_rs_per_mwh, scenario.demand.flexible_share
        parts = [
            (scenario.demand.flexible_price_rs_per_mwh, flexible),
            (self.shed_rs_per_mwh, (1 - flexible) * self.sheddable_share),
            (cap, (1 - flexible) * (1 - self.sheddable_share)),
        ]
        loads = positions.load_resources[own]
        bids = [Orders.of(min(price, cap), mw * share, False, loads) for price, share in parts if share > 0]
        return super().orders(call) + bids


class Discom(Buyer):
    """A distribution company. It buys for its customers, wherever they are, and sets its margin on what it sells."""

    def __init__(self, model: "MarketModel", party: int) -> None:
        super().__init__(model, party)
        (row,) = (row for row in self._world.scenario.discoms if row.name == self.name)
        scenario = self._world.scenario
        if scenario.retail.shedding == "recovery":
            # While its costs are passed on it loses nothing on dear power, and bids the cap.
            self.shed_rs_per_mwh = scenario.exchange.cap_rs_per_mwh
            self.sheddable_share = scenario.retail.sheddable_share
        elif row.shed_price_rs_per_mwh is not None:
            self.shed_rs_per_mwh, self.sheddable_share = row.shed_price_rs_per_mwh, row.sheddable_share

    def review_recovery(self, recovered_rs_per_mwh: float) -> None:
        """After each day on fixed tariffs, learn what a MWh bought brought in from bills and subsidy.

        With shedding by recovery, it will then pay that much for power, and the loss that it tolerates.
        """
        rules = self._world.scenario.retail
        if rules.shedding == "recovery":
            self.shed_rs_per_mwh = recovered_rs_per_mwh + rules.tolerated_loss_rs_per_mwh

    def set_margins(self, best_rs_per_mwh: Floats, record: TrackRecord) -> Floats:
        """Its margin on each cohort of consumers in the next billing period, in Rs/MWh.

        It takes `best_rs_per_mwh`: the regulated margin, or where consumers choose, its best reply to its rivals.
        """
        return best_rs_per_mwh


class BulkConsumer(Buyer):
    """A large consumer. It picks its own supplier, and trades only while it is on open access."""

    def choose_supply(self, price_rs_per_mwh: Floats, present: int) -> int:
        """Its supplier for the next billing period: the cheapest, if that saves enough to be worth the move.

        The prices are each DISCOM's in the scenario's order, and last its own on open access. One that is not on offer
        is infinite. `present` is the place of the supply that it has now.
        """
        felt = price_rs_per_mwh.copy()
        felt[present] -= self._world.scenario.retail.bulk_switching_gain_rs_per_mwh
        return int(felt.argmin())
