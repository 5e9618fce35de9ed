"""Double-entry accounts: every payment has a payer, a payee and a kind."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from grids.kernels import bare_kernel
from market_models.arrays import Floats, Ints
from market_models.groups import add_by

_DUST = 1e-7
# A posting of more payments than this is summed at once, to spare memory.
_MANY = 2_000


class Account(IntEnum):
    """The parties that every market has. Traders and consumers are numbered after them."""

    EXCHANGE = 0
    EXCHANGE_FEES = 1
    SYSTEM_OPERATOR = 2
    CONGESTION_FUND = 3
    GOVERNMENT = 4


# Each kind of payment, and the part of a tariff that it falls in.
TARIFF_PART = {
    "pool": "energy",
    "green_pool": "energy",
    "contract": "energy",
    "capacity": "energy",
    "bilateral": "energy",
    "feed_in": "energy",
    "forward": "energy",
    "fee": "energy",
    "congestion_rent": "energy",
    "deviation": "imbalance",
    "balancing": "imbalance",
    "redispatch": "imbalance",
    "make_whole": "imbalance",
    "uplift": "imbalance",
    "rec": "policy",
    "buy_out": "policy",
    "subsidy": "policy",
    "carbon": "policy",
    "cross_subsidy": "policy",
    "wheeling": "network",
    "open_access": "network",
    "retail": "margin",
    "adequacy": "energy",
    "cfd": "energy",
    "reserve": "imbalance",
    "old_contract": "energy",
}
KINDS = tuple(TARIFF_PART)
_KIND_NUMBER = {kind: number for number, kind in enumerate(KINDS)}
# The place of each kind, payer and payee among all that could be, with its MWh and rupees.
_Sums = tuple[Ints, Floats, Floats]


class Ledger:
    """One day's payments. The money goes from payer to payee, and any energy the other way.

    It is the one place where MW becomes MWh.

    >>> ledger = Ledger(parties=7, block_h=0.25)
    >>> ledger.post_flow("contract", [5], [6], mw=np.full((4, 1), 10.0), price_rs_per_mwh=3000.0)
    >>> ledger.paid_rs()[5:]
    array([ 30000., -30000.])
    """

    def __init__(self, parties: int, block_h: float) -> None:
        self.parties = parties
        self.block_h = block_h
        self._entries: list[Floats] = []
        self._sums: list[_Sums] = []
        self._shape = len(KINDS), parties, parties
        self._paid_rs = np.zeros((len(KINDS), parties))

    def total(self, per_hour: Floats) -> Floats:
        """Sum over the blocks: MW gives MWh, and rupees an hour give rupees."""
        return per_hour.sum(axis=0) * self.block_h

    def energy_mwh(self, mw: Floats) -> Floats:
        """The energy of each block."""
        return mw * self.block_h

    def post(self, kind: str, payer: ArrayLike, payee: ArrayLike, amount_rs: Floats, mwh: ArrayLike = 0.0) -> None:
        """Record one payment for each amount. A single payer, payee or energy applies to them all."""
        amount_rs = np.asarray(amount_rs)
        if not amount_rs.size:
            return
        number = _KIND_NUMBER[kind]
        entries = np.empty((5, amount_rs.size))
        entries[0], entries[1], entries[2], entries[3], entries[4] = number, payer, payee, mwh, amount_rs
        if amount_rs.size > _MANY:
            self._sums.append(self._summed(entries))
        else:
            self._entries.append(entries)
        _pay(entries, self._paid_rs[number])

    def post_flow(
        self, kind: str, buyer: ArrayLike, seller: ArrayLike, mw: Floats, price_rs_per_mwh: Floats | float
    ) -> None:
        """Record the sale of each column of `mw`. In a block where it is negative, the seller buys back."""
        forward = np.maximum(mw, 0.0)
        self.post(kind, buyer, seller, self.total(forward * price_rs_per_mwh), self.total(forward))
        if (back := forward - mw).any():
            self.post(kind, seller, buyer, self.total(back * price_rs_per_mwh), self.total(back))

    def paid_rs(self, kinds: Iterable[str] = KINDS) -> Floats:
        """What each party has paid so far, less what it has received."""
        by_kind_rs = self._paid_rs if kinds is KINDS else self._paid_rs.take([_KIND_NUMBER[kind] for kind in kinds], 0)
        return by_kind_rs.sum(axis=0)

    def rows(self) -> tuple[Ints, Ints, Ints, Floats, Floats]:
        """Kind, payer, payee, MWh and rupees, summed to a row for each of the first three.

        A negative payment with no energy is turned round, and what a party pays itself is left out.
        """
        keys, mwh, amount_rs = self._summed(np.concatenate([np.empty((5, 0)), *self._entries], axis=1))
        if self._sums:
            parts = zip((keys, mwh, amount_rs), *self._sums, strict=True)
            keys, mwh, amount_rs = _by_key(*(np.concatenate(part) for part in parts))
        kind, payer, payee = (each.astype(np.int32) for each in np.unravel_index(keys, self._shape))
        kept = (payer != payee) & ((np.abs(amount_rs) > _DUST) | (np.abs(mwh) > _DUST))
        return kind[kept], payer[kept], payee[kept], mwh[kept], amount_rs[kept]

    def _summed(self, entries: Floats) -> _Sums:
        kind, payer, payee = entries[:3].astype(np.int64)
        mwh, amount_rs = entries[3:]
        turned = (amount_rs < 0) & (mwh == 0)
        payer, payee = np.where(turned, payee, payer), np.where(turned, payer, payee)
        amount_rs = np.where(turned, -amount_rs, amount_rs)
        return _by_key(np.ravel_multi_index((kind, payer, payee), self._shape), mwh, amount_rs)


@bare_kernel(boundscheck=True)
def _pay(entries: Floats, paid_rs: Floats) -> None:
    for entry in range(entries.shape[1]):
        paid_rs[int(entries[1, entry])] += entries[4, entry]
    for entry in range(entries.shape[1]):
        paid_rs[int(entries[2, entry])] -= entries[4, entry]


def _by_key(keys: Ints, mwh: Floats, amount_rs: Floats) -> _Sums:
    keys, row = np.unique(keys, return_inverse=True)
    return keys, add_by(row, mwh), add_by(row, amount_rs)
