"""A gate is one round of trading: day-ahead or hour-ahead. Here is what goes into one and what comes out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.auction.block_bids import BlockBids
from market_models.settings import MarketRules
from market_models.settlement.ledger import Ledger
from market_models.trading.network import Network
from market_models.trading.orders import Deals, Orders
from market_models.trading.pay_as_bid import Lift
from market_models.trading.positions import Positions


@dataclass(frozen=True)
class UnitFacts:
    """What contracts need to know of the conventional units.

    Attributes:
        central: whether each belongs to the centre.
        public: whether it belongs to the centre or a state.
        capacity_mw: its size.
        cost_rs_per_mwh: its variable cost.
        fixed_rs_per_day: its fixed cost.
        held_share: (DISCOMs, units) by the contracts table, if the scenario has one.
        green_rs_per_mwh: the variable costs of the wind and solar plants that they compete with.
    """

    central: Bools
    public: Bools
    capacity_mw: Floats
    cost_rs_per_mwh: Floats
    fixed_rs_per_day: Floats
    held_share: Floats | None = None
    green_rs_per_mwh: Floats = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True)
class Gate:
    """All that a mechanism may know when a gate closes. It holds no outcome.

    Attributes:
        rules: the scenario's settings.
        congestion: "splitting", "redispatch" or "nodal".
        unlimited_search: whether bilateral buyers meet every seller.
        obligation_share: the renewable purchase obligation.
        buy_out_rs_per_mwh: the price of falling short of it.
        certificate_rs_per_mwh: the last price of a certificate.
        expected_price: gives the day-ahead price that all expect in each block, made on first use.
        expected_area_price: likewise, for (blocks, areas).
        earlier: at the hour-ahead gate, the day-ahead result.
        lift: where sellers are paid as they bid, how far they raise their offers.
        flexible_rs_per_mwh: the price of the bids for what consumers themselves would give up.
    """

    rules: MarketRules
    network: Network
    positions: Positions
    units: UnitFacts
    congestion: str
    unlimited_search: bool
    obligation_share: float
    buy_out_rs_per_mwh: float
    certificate_rs_per_mwh: float
    expected_price: Callable[[], Floats]
    expected_area_price: Callable[[], Floats]
    rng: np.random.Generator
    earlier: "Trade | None" = None
    lift: Lift | None = None
    flexible_rs_per_mwh: float | None = None


@dataclass(frozen=True)
class Quotes:
    """A market's published result: (blocks, areas) prices, NaN where nothing traded, and the MW bought."""

    market: str
    price_rs_per_mwh: Floats
    volume_mw: Floats


@dataclass(frozen=True)
class Nominated:
    """The orders as a nomination leaves them, and the deals that it struck.

    Attributes:
        capacity_payments: payers, payees and rupees for the day, due whatever is generated.
        quotes: the prices to publish, if it is a market of its own.
    """

    orders: Orders
    deals: tuple[Deals, ...] = ()
    capacity_payments: tuple[Ints, Ints, Floats] | None = None
    quotes: Quotes | None = None


@dataclass(frozen=True)
class Matched:
    """A venue's result.

    Attributes:
        accepted_mw: (blocks, orders).
        price_rs_per_mwh: (blocks, locations), NaN where nothing traded.
        congested: for each block.
        block_accepted: for each block bid.
        detail: whatever else the venue needs to settle, or to go on from at the next gate.
        margin_rs_per_mwh: (blocks, locations), the price on which owners should plan, where it is not the one paid.
    """

    accepted_mw: Floats
    price_rs_per_mwh: Floats
    congested: Bools
    block_accepted: Bools
    detail: Any = None
    margin_rs_per_mwh: Floats | None = None


@dataclass(frozen=True)
class Runs:
    """All-or-none offers to run idle units, and the unit behind each."""

    bids: BlockBids
    resource: Ints


@dataclass(frozen=True)
class Trade:
    """A closed gate.

    Attributes:
        orders: as they reached the venue.
        nominations: one for each of the design's.
        schedule_mw: (blocks, resources), injections positive and loads negative.
        price_rs_per_mwh: (blocks, locations); where nothing traded, the price that stands in for settlement.
    """

    orders: Orders
    nominations: tuple[Nominated, ...]
    matched: Matched
    schedule_mw: Floats
    price_rs_per_mwh: Floats

    @property
    def margin_rs_per_mwh(self) -> Floats:
        """(blocks, locations), what one more MWh was worth. Owners plan on it."""
        margin = self.matched.margin_rs_per_mwh
        return self.price_rs_per_mwh if margin is None else np.where(np.isnan(margin), self.price_rs_per_mwh, margin)

    @property
    def deals(self) -> list[Deals]:
        return [deals for nominated in self.nominations for deals in nominated.deals]


class Nomination(Protocol):
    """A way of trading that comes before the main market."""

    def nominate(self, gate: Gate, orders: Orders, earlier: Nominated | None) -> Nominated:
        """Strike deals, and change the orders to suit. Hour-ahead, `earlier` is this nomination's day-ahead result.

        The deals returned hour-ahead replace the day-ahead ones. The orders must have the same columns at both gates.
        """


class Venue(Protocol):
    """The main market, where the physical schedule is decided."""

    def match(self, gate: Gate, orders: Orders, runs: Runs | None) -> Matched:
        """Decide who generates and who is served."""

    def settle(self, gate: Gate, trade: Trade, ledger: Ledger) -> Quotes:
        """Post what changed hands at this gate."""
