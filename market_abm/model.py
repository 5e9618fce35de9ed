"""The Mesa model: one design in one world, a day to a step."""

import mesa

from market_abm.agents.exchange import PowerExchange
from market_abm.agents.generator import Generator
from market_abm.agents.operator import SystemOperator
from market_abm.agents.remc import Remc
from market_abm.agents.storage import StorageOperator
from market_abm.agents.traders import Brp, Consumer, Discom, RenewableProducer, Trader
from market_abm.day.assets import AssetState
from market_abm.day.billing import Billing
from market_abm.day.planning import UnitPlanner
from market_abm.day.records import TradingDay
from market_abm.day.settlement import settle
from market_abm.day.trading import trade_day_ahead, trade_hour_ahead
from market_abm.measures.log import RunLog
from market_abm.world.world import World
from market_models.designs import Design


class MarketModel(mesa.Model):
    """Tomorrow is traded before today is run, as at 10:00, so no bid can depend on what happens after its gate."""

    def __init__(self, world: World, design: Design) -> None:
        super().__init__(rng=world.seed)
        self.world, self.design = world, design
        self.assets = AssetState.at_outset(world.fleet)
        self.planner = UnitPlanner(world, self.assets)
        self.remc = Remc(self)
        self.operator = SystemOperator(self)
        self.exchange = PowerExchange(self)
        self.generators, self.traders = self._make_traders()
        first_day = world.calendar.first_traded
        opening = self.operator.outlook(first_day, world.scenario.operator.loss_share, hour_ahead=False)
        self.billing = Billing(world, design, float(self.exchange.prices.merit_order_price(opening).mean()))
        self.log = RunLog(world, design.name, {firm.party: firm.strategy_name for firm in self.generators})
        self.today: TradingDay | None = None
        self.today = trade_day_ahead(self, first_day)

    def step(self) -> None:
        today, world = self.today, self.world
        if today is None:
            return
        tomorrow = trade_day_ahead(self, today.day + 1) if today.day + 1 < world.calendar.days else None
        trade_hour_ahead(self, today, tomorrow)
        metered = self.operator.run_real_time(today, tomorrow)
        deviations = settle(world, self.design.renewables.subsidy, self.generators, today, metered)
        billed = self.billing.bill(today, metered)
        self.log.add(today, metered, deviations, billed)
        self.today, self.running = tomorrow, tomorrow is not None

    def _make_traders(self) -> tuple[list[Generator], list[Trader]]:
        fleet, parties, cohorts = self.world.fleet, self.world.parties, self.world.parties.cohorts
        generators = [Generator(self, party) for party in dict.fromkeys(parties.owner[fleet.conventional])]
        consumers = [Consumer(self, party) for party in cohorts.party]
        return generators, [
            *generators,
            *(StorageOperator(self, plant) for plant in range(fleet.storage.start, fleet.storage.stop)),
            *(RenewableProducer(self, party) for party in dict.fromkeys(parties.owner[fleet.renewable])),
            *(Brp(self, party) for party in parties.brps),
            *(Discom(self, *pair) for pair in zip(cohorts.discom_party, self.world.scenario.discoms, strict=True)),
            *(consumer for consumer, bulk in zip(consumers, cohorts.bulk, strict=True) if bulk),
        ]


def simulate(world: World, design: Design) -> RunLog:
    """Run a design to the end of the world's calendar."""
    model = MarketModel(world, design)
    try:
        while model.running:
            model.step()
        return model.log
    finally:
        # Mesa 3.3 keeps every model that has had an agent in this class-level table.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
