"""What a choice of block bids is worth, and whether any prices support it, without clearing the book again."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grids.kernels import bare_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.auction.matching import DUST_MW, absorption_steps, order_space
from market_models.auction.uniform import Book

AT_THE_MONEY_RS_PER_MWH = 1e-6
_RUINOUS_RS_PER_MWH = 1e18


@dataclass(frozen=True)
class Curves:
    """The price at which each block's single orders take up the net supply of block bids, as falling steps.

    Step `k` runs from `edge_mw[block, k]` to the next edge. Only `steps[block]` steps of each row are in use.
    """

    step_price: Floats
    edge_mw: Floats
    steps: Ints
    floor: float
    cap: float

    @classmethod
    def trace(cls, book: Book, supply_mw: Floats, floor: float, cap: float) -> "Curves":
        """Trace the part of the curves that the bids, of `supply_mw` (blocks, bids), can reach."""
        blocks, orders = book.mw.shape
        step_price, edge_mw = np.empty((blocks, orders)), np.empty((blocks, orders + 1))
        least_mw, most_mw = np.minimum(supply_mw, 0).sum(axis=1), np.maximum(supply_mw, 0).sum(axis=1)
        steps, singles = np.zeros(blocks, np.int64), (book.price_rs_per_mwh, book.mw, book.sells)
        absorption_steps(*singles, least_mw, most_mw, step_price, edge_mw, steps, *order_space(orders))
        used = np.flatnonzero(steps)
        floor, cap = step_price[used, steps[used] - 1].min(initial=floor), step_price[used, :1].max(initial=cap)
        return cls(step_price, edge_mw, steps, float(floor), float(cap))

    def of(self, block: int) -> tuple[Floats, Floats]:
        """Return one block's step prices and edges."""
        return self.step_price[block, : self.steps[block]], self.edge_mw[block, : self.steps[block] + 1]

    def read(self, net_mw: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row of `net_mw` (choices, blocks): the single orders' welfare, and their lowest and highest prices.

        Supply that they cannot take up meets a ruinous price, so that it counts as a loss.
        """
        welfare, low, high = np.zeros(len(net_mw)), np.empty(net_mw.shape), np.empty(net_mw.shape)
        net_mw, worth = np.ascontiguousarray(net_mw), np.zeros(self.edge_mw.shape[1])
        _read(self.step_price, self.edge_mw, self.steps, self.floor, self.cap, net_mw, welfare, low, high, worth)
        return welfare, low, high


@bare_kernel
def _read(
    step_price: Floats,
    edge_mw: Floats,
    steps: Ints,
    floor: float,
    cap: float,
    net_mw: Floats,
    welfare: Floats,
    low: Floats,
    high: Floats,
    worth: Floats,
) -> None:
    for block in range(len(steps)):
        count, price, edge = steps[block], step_price[block], edge_mw[block]
        for step in range(count):
            worth[step + 1] = worth[step] + price[step] * (edge[step + 1] - edge[step])
        for choice in range(len(net_mw)):
            mw = net_mw[choice, block]
            full, beyond = 0, count
            while full < beyond:
                middle = (full + beyond) // 2
                if edge[middle + 1] < mw + DUST_MW:
                    full = middle + 1
                else:
                    beyond = middle
            begun = mw - edge[full] >= DUST_MW
            low[choice, block] = price[full] if full < count else floor
            high[choice, block] = low[choice, block] if begun else price[full - 1] if full else cap
            welfare[choice] += worth[full] + low[choice, block] * (mw - edge[full])
            if begun and full == count:
                high[choice, block] = -_RUINOUS_RS_PER_MWH
            if mw <= edge[0] - DUST_MW:
                low[choice, block] = _RUINOUS_RS_PER_MWH


@dataclass(frozen=True)
class BlockMarket:
    """Block bids facing the curves of the single orders. Money is per hour of block length."""

    curves: Curves
    supply_mw: Floats
    """(blocks, bids), negative for a buy"""
    cost: Floats
    """(bids,), what each asks for all its MW, negative for a buy"""
    min_ratio: Floats
    parent: Ints
    eldest_first: Ints
    """The bids, each after its parent."""

    @cached_property
    def size_mw(self) -> Floats:
        return np.abs(self.supply_mw).sum(axis=0)

    @cached_property
    def sells(self) -> Bools:
        return self.supply_mw.sum(axis=0) > 0

    @cached_property
    def sold_mw(self) -> Floats:
        return np.maximum(self.supply_mw, 0)

    @cached_property
    def bought_mw(self) -> Floats:
        return np.maximum(-self.supply_mw, 0)

    def margin(self, sold_at: Floats, bought_at: Floats) -> Floats:
        """Return what each bid gains on a MWh, at prices (..., blocks) that may differ for sells and buys."""
        return (sold_at @ self.sold_mw - bought_at @ self.bought_mw - self.cost) / np.maximum(self.size_mw, DUST_MW)

    def weigh(self, ratios: Floats) -> tuple[Floats, Floats]:
        """For each row of `ratios`: the welfare, and the margin of each accepted bid at the prices best for it."""
        welfare, low, high = self.curves.read(ratios @ self.supply_mw.T)
        return welfare - ratios @ self.cost, np.where(ratios > 0, self.margin(high, low), 0)

    def without_orphans(self, accepted: Bools) -> Bools:
        """Reject every bid whose parent is rejected, along the last axis."""
        accepted = accepted.copy()
        for bid in self.eldest_first[self.parent[self.eldest_first] >= 0]:
            accepted[..., bid] &= accepted[..., self.parent[bid]]
        return accepted

    def reach_mw(self, must: Bools, may: Bools) -> Floats:
        """Return the least and the most net supply (2, blocks) of the bids that must and may be accepted."""
        sure = must * self.min_ratio
        return np.array([self.sold_mw @ sure - self.bought_mw @ may, self.sold_mw @ may - self.bought_mw @ sure])

    def loses(self, net_mw: Floats) -> Bools:
        """Say whether each bid loses at every price that clears its own row of `net_mw` (bids, blocks)."""
        _, low, high = self.curves.read(net_mw)
        takings = (high * self.sold_mw.T - low * self.bought_mw.T).sum(axis=1)
        return takings - self.cost < -AT_THE_MONEY_RS_PER_MWH * self.size_mw

    def hopeful(self) -> Bools:
        """Rule out the bids that lose even with no rival accepted and every bid of the other side."""
        live = self.size_mw > 0
        while True:
            kindest_mw = np.where(self.sells[:, None], *self.reach_mw(np.zeros_like(live), live))
            still = self.without_orphans(live & ~self.loses(kindest_mw + (self.supply_mw * self.min_ratio).T))
            if (still == live).all():
                return live
            live = still
