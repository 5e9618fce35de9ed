"""What is traded in a day: whole-day arrays with a column for each order or deal."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import Self

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.auction.uniform import Book
from market_models.groups import DUST_MW
from market_models.settlement.ledger import Account, Ledger


@dataclass(frozen=True)
class Orders:
    """Offers and bids for physical power. A resource is a unit, a stake in a wind or solar plant, or a load.

    Attributes:
        price_rs_per_mwh: (blocks, orders).
        cost_rs_per_mwh: (blocks, orders), the price that each would have without a strategy.
        mw: (blocks, orders), never negative.
        sells: for each order.
        resource: the resource behind each order.
    """

    price_rs_per_mwh: Floats
    cost_rs_per_mwh: Floats
    mw: Floats
    sells: Bools
    resource: Ints

    @classmethod
    def of(cls, price_rs_per_mwh: Floats | float, mw: Floats, sells: bool, resource: Ints) -> Self:
        """Orders that are all on one side. The price is broadcast."""
        price, side = np.empty(mw.shape), np.empty(len(resource), bool)
        price[:], side[:] = price_rs_per_mwh, sells
        return cls(price, price, mw, side, resource)

    @classmethod
    def join(cls, parts: Sequence["Orders"]) -> Self:
        return cls(*(np.concatenate([*map(attrgetter(field.name), parts)], axis=-1) for field in fields(cls)))

    def priced(self, price_rs_per_mwh: Floats) -> Self:
        return replace(self, price_rs_per_mwh=price_rs_per_mwh)

    @property
    def are_sound(self) -> bool:
        return bool(np.isfinite(self.price_rs_per_mwh + self.mw).all() and (self.mw >= -DUST_MW).all())

    @property
    def book(self) -> Book:
        return Book(self.price_rs_per_mwh, self.mw, self.sells)

    @property
    def sign(self) -> Floats:
        """1 for an order that injects and -1 for one that draws."""
        return np.where(self.sells, 1.0, -1.0)


@dataclass(frozen=True)
class Deals:
    """Firm sales agreed outside the main market. The seller makes the power or buys it there.

    Attributes:
        kind: the ledger's kind.
        seller: the party, for each deal.
        buyer: the party that takes the power into its schedule.
        payer: the party that pays: the buyer, or a bulk consumer that the buyer supplies.
        location: where the power changes hands.
        mw: (blocks, deals).
        price_rs_per_mwh: (blocks, deals).
        through_exchange: whether the exchange stands between the two sides. It may then be one of them itself.
    """

    kind: str
    seller: Ints
    buyer: Ints
    payer: Ints
    location: Ints
    mw: Floats
    price_rs_per_mwh: Floats
    through_exchange: bool = False

    def post(self, ledger: Ledger, fee_rs_per_mwh: float) -> None:
        """Record the payments, and the exchange's fee if it is due."""
        if not self.through_exchange:
            ledger.post_flow(self.kind, self.payer, self.seller, self.mw, self.price_rs_per_mwh)
            return
        ledger.post_flow(self.kind, self.payer, Account.EXCHANGE, self.mw, self.price_rs_per_mwh)
        ledger.post_flow(self.kind, Account.EXCHANGE, self.seller, self.mw, self.price_rs_per_mwh)
        fees_rs = ledger.total(self.mw) * fee_rs_per_mwh
        for side in (self.payer, self.seller):
            ledger.post("fee", side, Account.EXCHANGE_FEES, fees_rs * (side != Account.EXCHANGE))
