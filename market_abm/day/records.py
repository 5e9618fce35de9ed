"""What is known of a delivery day as it moves from gate to gate, and then to the meters."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.groups import ratio
from market_models.operation.balancing import Balanced
from market_models.plants.thermal_limits import ThermalLimits
from market_models.retail.tariffs import Terms
from market_models.settlement.ledger import Ledger
from market_models.trading.gate import Gate, Quotes, Trade
from market_models.trading.network import Network
from market_models.trading.positions import Positions


@dataclass(frozen=True)
class Outlook:
    """What the operator and the REMC publish before a gate. Traders see this, and never an outcome.

    Attributes:
        demand_mw: (blocks, DISCOMs), on live buses.
        area_share: (blocks, areas), each area's share of that demand.
        renewable_mw: (blocks, wind and solar plants).
        cheapest_mw: the same, but at the last gate the quantile that makes a plant's expected deviation charge least.
        available: (blocks, conventional units), as last seen.
        available_before: likewise for the day before, which is still running at the day-ahead gate.
        loss_share: the transmission losses that buyers schedule for.
        reserve_mw: the upward reserve that the operator wants in each block.
        swing: (blocks, cohorts), each one's share of its DISCOM's demand as a multiple of its share over the day. None
            if all follow their DISCOM's shape.
    """

    day: int
    network: Network
    demand_mw: Floats
    area_share: Floats
    renewable_mw: Floats
    cheapest_mw: Floats
    available: Bools
    available_before: Bools
    loss_share: float
    reserve_mw: Floats
    swing: Floats | None = None

    def load_mw(self, positions: Positions, loads: Ints | slice = slice(None)) -> Floats:
        """(blocks, loads), the forecast of each."""
        return positions.load_mw(self.demand_mw, self.swing, loads)

    @property
    def net_demand_mw(self) -> Floats:
        return self.demand_mw.sum(axis=1) * (1 + self.loss_share) - self.renewable_mw.sum(axis=1)

    @property
    def reserve_share(self) -> Floats:
        """The reserve as a share of demand with its losses. Each area and each holder carries that share of its own."""
        return ratio(self.reserve_mw, self.demand_mw.sum(axis=1) * (1 + self.loss_share))

    def system_price(self, area_rs_per_mwh: Floats) -> Floats:
        """The area prices weighted by forecast demand."""
        return (area_rs_per_mwh * self.area_share).sum(axis=1)


@dataclass(frozen=True)
class Standing:
    """What holds for a billing period. A change takes effect on the next day still to be traded.

    Attributes:
        loss_share: the transmission losses that buyers schedule for.
        certificate_rs_per_mwh: the last price of a certificate.
    """

    terms: Terms
    positions: Positions
    loss_share: float
    certificate_rs_per_mwh: float


@dataclass(frozen=True)
class UnitPlan:
    """How the conventional units mean to run.

    Attributes:
        state_blocks: the state in which each is expected to start the day.
        on: (blocks, units).
        forced: where it is on only because the operator asked.
        cost_rs_per_mwh: (units, steps), with hydro at the value of its water.
        step_mw: (units, steps), the MW that have each of those costs.
        has_water: (blocks, units), the blocks for which the water will last.
        release_mw: (blocks, units), the water that is let through whatever the price.
    """

    state_blocks: Ints
    on: Bools
    forced: Bools
    cost_rs_per_mwh: Floats
    step_mw: Floats
    has_water: Bools
    release_mw: Floats

    def limits(self, physical: ThermalLimits) -> ThermalLimits:
        """The units' limits, with the plan's cost steps."""
        return replace(physical, step_mw=self.step_mw, step_cost_rs_per_mwh=self.cost_rs_per_mwh)

    def through(self, tomorrow: "TradingDay | None") -> Bools:
        """When units are on today and, if it is planned, tomorrow."""
        return self.on if tomorrow is None else np.concatenate([self.on, tomorrow.plan.on])


@dataclass(frozen=True)
class Call:
    """A call for orders.

    Attributes:
        offered_mw: (blocks, columns), what each conventional unit can offer at minimum load and on each cost step.
        offer_cost_rs_per_mwh: for each of those columns.
        tightness: net demand, less what stores mean to give, as a share of the conventional capacity available.
        expected_price: gives the day-ahead price expected with a forecaster; None names the scenario's.
        expected_area_price: likewise, for (blocks, areas).
        day_ahead: at the hour-ahead gate, the day-ahead result.
    """

    outlook: Outlook
    positions: Positions
    offered_mw: Floats
    offer_cost_rs_per_mwh: Floats
    tightness: Floats
    expected_price: Callable[[str | None], Floats]
    expected_area_price: Callable[[str | None], Floats]
    day_ahead: Trade | None


@dataclass(frozen=True)
class HeldReserve:
    """The reserve auction's result.

    Attributes:
        mw: (blocks, conventional units and stores).
        price_rs_per_mwh: for holding a MW for an hour, in each block.
    """

    mw: Floats
    price_rs_per_mwh: Floats


@dataclass
class TradingDay:
    """A delivery day whose day-ahead gate has closed.

    Attributes:
        call: the day-ahead call for orders.
        asked_rs_per_mwh: each order's price before any nomination, which stands at the hour-ahead gate.
        cost_price_rs_per_mwh: what the day-ahead price would have been with every offer at cost and no grid.
        conduct: (firms, 2), each generator's mark-up and the share of blocks in which it was pivotal.
        last: the latest gate's result.
        reserve: what was bought, where there is an auction for it.
    """

    outlook: Outlook
    terms: Terms
    gate: Gate
    plan: UnitPlan
    call: Call
    asked_rs_per_mwh: Floats
    cost_price_rs_per_mwh: Floats
    conduct: Floats
    day_ahead: Trade
    last: Trade
    ledger: Ledger
    quotes: list[Quotes] = field(default_factory=list)
    reserve: HeldReserve | None = None

    @property
    def day(self) -> int:
        return self.outlook.day

    @property
    def positions(self) -> Positions:
        return self.gate.positions

    def system_price(self, trade: Trade) -> Floats:
        return self.outlook.system_price(trade.price_rs_per_mwh[:, self.outlook.network.buses :])


@dataclass(frozen=True)
class GridState:
    """The AC flow of each block: NaN where it did not converge, or was not run.

    Attributes:
        flow_mw: (blocks, branches), the DC flow, which is what the line limits hold.
        loading_share: the highest MVA on any branch as a share of its rating.
        saved_mw: the losses under the case's own settings, less those under the planned ones.
    """

    converged: Bools
    flow_mw: Floats
    vm_min_pu: Floats
    vm_max_pu: Floats
    loading_share: Floats
    saved_mw: Floats


@dataclass(frozen=True)
class Metered:
    """A day as it turned out.

    Attributes:
        on: (blocks, conventional units).
        started: where one started.
        scheduled_mw: (blocks, plants), after the last gate.
        renewable_mw: what each wind and solar plant could have given.
        wanted_mw: (blocks, loads), less what consumers gave up at the price.
        served_mw: (blocks, loads).
        shed_by_choice_mw: (blocks, loads), what a buyer shed rather than pay the price.
        stock_used_mwh: by plant, how far its water or charge fell from midnight to midnight.
        bus_demand_mw: (blocks, buses), what live buses wanted, with the losses.
        imbalance_mw: the surplus before the operator acted.
        up_rs_per_mwh: (blocks, plants), each one's adjustment bid for the MW by which it was raised.
        down_rs_per_mwh: likewise, for those by which it was lowered.
    """

    run: Balanced
    on: Bools
    started: Bools
    scheduled_mw: Floats
    renewable_mw: Floats
    wanted_mw: Floats
    served_mw: Floats
    shed_by_choice_mw: Floats
    stock_used_mwh: Floats
    losses_mw: Floats
    bus_demand_mw: Floats
    imbalance_mw: Floats
    frequency_hz: Floats
    up_rs_per_mwh: Floats
    down_rs_per_mwh: Floats
    grid: GridState

    @property
    def demand_share(self) -> Floats:
        """Each load's share of the day's demand, by which buyers share common costs."""
        return ratio(self.wanted_mw.sum(axis=0), self.wanted_mw.sum(), 1 / self.wanted_mw.shape[1])
