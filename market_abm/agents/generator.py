"""A firm that owns conventional units."""

from typing import TYPE_CHECKING

import numpy as np

from market_abm.agents.trader import Trader
from market_abm.bidding.settings import FirmBidding
from market_abm.bidding.strategies import BidView, Strategy
from market_abm.day.records import Call
from market_abm.errors import InputError
from market_abm.world.streams import stream
from market_models.arrays import Floats, Ints
from market_models.auction.residual_demand import Curve, curve, profit_if_rs_per_h
from market_models.doubt import DOUBT_SHARE
from market_models.trading.orders import Orders

if TYPE_CHECKING:
    from market_abm.model import MarketModel


class Generator(Trader):
    """Prices its units' offers by its strategy, and learns from the published curves.

    Attributes:
        strategy: how it prices, which may be replaced between days.
        units: its places among the conventional units.
        forward_mw: what it has sold forward.
    """

    def __init__(self, model: "MarketModel", party: int) -> None:
        super().__init__(model, party)
        world, planner = self._world, model.planner
        name, bidding = self.name, world.scenario.bidding
        self.units: Ints = np.flatnonzero(world.parties.owner[world.fleet.conventional] == party)
        self._columns = np.flatnonzero(np.isin(planner.offer_unit, self.units))
        self.columns = len(self._columns)
        self._unit, self._priced = planner.offer_unit[self._columns], ~planner.offer_is_must_run[self._columns]

        own = bidding.firms.get(name, FirmBidding())
        usual = bidding.public_strategy if world.fleet.facts.public[self.units].all() else bidding.strategy
        self.strategy_name = (own.strategy or usual) if world.scenario.frictions.market_power else "cost"
        settings = bidding.model_copy(
            update=own.model_dump(include={"markup_share", "contract_share"}, exclude_none=True)
        )
        self.strategy = world.strategies[self.strategy_name](settings, stream(world.seed, "strategy", name))
        self.forward_mw = settings.contract_share * world.fleet.capacity_mw[self.units].sum()
        self.price_forecaster = own.price_forecaster
        self._view: BidView | None = None

    @property
    def learns(self) -> bool:
        return type(self.strategy).learn is not Strategy.learn and bool(self._priced.any())

    def orders(self, call: Call) -> list[Orders]:
        """Offer each column. Hour-ahead only the MW change: the day-ahead prices stand."""
        orders = Orders.of(
            call.offer_cost_rs_per_mwh[self._columns], call.offered_mw[:, self._columns], True, self._unit
        )
        if call.day_ahead is not None or type(self.strategy) is Strategy:
            return [orders]
        rules, cost = self._world.scenario.exchange, orders.cost_rs_per_mwh[:, self._priced]
        self._view = BidView(
            cost.copy(),
            orders.mw[:, self._priced],
            call.tightness,
            rules.cap_rs_per_mwh,
            lambda: call.expected_price(self.price_forecaster),
            self._world.calendar.date(call.outlook.day).weekday(),
            self._world.fleet.going_rs_per_mwh,
            self._world.fleet.facts.green_rs_per_mwh,
        )
        asked = np.asarray(self.strategy.offer_prices(self._view), dtype=float)
        if asked.shape != cost.shape or not np.isfinite(asked).all():
            raise InputError(f"the strategy {self.strategy_name!r} must give finite prices of shape {cost.shape}.")
        price = orders.price_rs_per_mwh.copy()
        price[:, self._priced] = self._within_limits(asked, cost)
        return [orders.priced(price)]

    def learn(
        self, curves: tuple[Curve, Curve], orders: Orders, offers: Ints, accepted_mw: Floats, net_mw: Floats
    ) -> None:
        """`offers` are its columns of the published `orders`; `net_mw` is all that it sold there, less its deals."""
        offers = offers[self._priced]
        mw, cost = orders.mw[:, offers], orders.cost_rs_per_mwh[:, offers]
        offered = curve(orders.price_rs_per_mwh[:, offers], mw)
        contracted_mw = self.forward_mw + accepted_mw[:, offers].sum(axis=1) - net_mw

        def profit_if(prices: Floats) -> Floats:
            asked = self._within_limits(np.asarray(prices), cost)
            return profit_if_rs_per_h(curves, offered, asked, mw, cost, contracted_mw, DOUBT_SHARE)

        if self._view is not None:
            self.strategy.learn(self._view, profit_if)

    def _within_limits(self, asked: Floats, cost: Floats) -> Floats:
        """A step that costs more than the cap is left at its cost, where no bid meets it."""
        rules = self._world.scenario.exchange
        return np.where(cost > rules.cap_rs_per_mwh, cost, asked.clip(rules.floor_rs_per_mwh, rules.cap_rs_per_mwh))
