"""The exchange's closed, double-sided auction: at one price, or split by area where corridors are full.

The result has the most welfare and, among those, the largest volume. Orders at one price share pro rata. Where a range
of prices clears, the price is its midpoint; where nothing trades there is none. The order of the columns never matters,
and under 1e-6 MW neither trades nor sets a price. Prices may be negative.
"""

from dataclasses import dataclass

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.auction.matching import area_space, match_blocks, order_space, split_blocks
from market_models.errors import RuleError


@dataclass(frozen=True)
class Book:
    """Orders that may be filled in part, each block on its own. An order is absent from a block where its MW is 0."""

    price_rs_per_mwh: Floats
    """(blocks, orders)"""
    mw: Floats
    """(blocks, orders), not negative"""
    sells: Bools
    """(orders,), False for a buy"""

    def __post_init__(self) -> None:
        for name, dtype in (("price_rs_per_mwh", np.float64), ("mw", np.float64), ("sells", np.bool_)):
            object.__setattr__(self, name, _for_kernels(getattr(self, name), dtype))
        if self.mw.ndim != 2 or self.price_rs_per_mwh.shape != self.mw.shape or self.sells.shape != self.mw.shape[1:]:
            raise RuleError(
                "A book needs prices and MW of shape (blocks, orders) and sells of shape (orders,), "
                f"not {self.price_rs_per_mwh.shape}, {self.mw.shape} and {self.sells.shape}."
            )


@dataclass(frozen=True)
class Clearing:
    """The result of an auction with one price a block."""

    accepted_mw: Floats
    """(blocks, orders)"""
    price_rs_per_mwh: Floats
    """(blocks,), NaN where nothing trades"""
    volume_mw: Floats
    """(blocks,)"""


@dataclass(frozen=True)
class AreaClearing:
    """The result of an auction with a price for each area."""

    accepted_mw: Floats
    """(blocks, orders)"""
    price_rs_per_mwh: Floats
    """(blocks, areas), NaN where nothing trades in or passes through the area's side of the split"""
    export_mw: Floats
    """(blocks, areas), sold less bought"""
    congested: Bools
    """(blocks,), True where the result at one price would not fit the corridors"""


def clear_uniform(book: Book) -> Clearing:
    """Clear every block at one price.

    >>> book = Book(np.array([[2000, 4000, 5000]]), np.array([[60, 60, 100]]), np.array([True, True, False]))
    >>> clear_uniform(book)
    Clearing(accepted_mw=array([[ 60.,  40., 100.]]), price_rs_per_mwh=array([4000.]), volume_mw=array([100.]))
    """
    accepted_mw, low, high, volume_mw = clear_around(book, np.zeros(len(book.mw)))
    price = np.full(len(volume_mw), np.nan)
    np.add(low, high, out=price, where=volume_mw > 0)
    return Clearing(accepted_mw, price / 2, volume_mw)


def clear_around(book: Book, supplied_mw: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Clear a book into which `supplied_mw` is sold at any price (if negative, bought).

    Returns the accepted MW, the lowest and highest clearing price (infinite where no order bounds it), and the volume.
    """
    accepted_mw, outcome = np.zeros(book.mw.shape), np.empty((3, len(book.mw)))
    space = order_space(len(book.sells))
    match_blocks(book.price_rs_per_mwh, book.mw, book.sells, supplied_mw, accepted_mw, outcome, *space)
    return accepted_mw, outcome[0], outcome[1], outcome[2]


def split_market(book: Book, area: Ints, atc_mw: Floats) -> AreaClearing:
    """Clear every block for the most welfare that the corridors between areas can carry.

    `area` gives each order's area, from 0. `atc_mw[a, b]` may flow from area `a` to area `b`, and may be infinite.
    Power may pass through an area. Prices differ only across full corridors, and are higher where the power goes.

    >>> book = Book(np.array([[2000, 4000, 5000]]), np.array([[100, 100, 100]]), np.array([True, True, False]))
    >>> split = split_market(book, np.array([0, 1, 1]), np.array([[0, 30], [30, 0]]))
    >>> split.price_rs_per_mwh, split.export_mw
    (array([[2000., 4000.]]), array([[ 30., -30.]]))
    """
    area, atc_mw = _for_kernels(area, np.int64), _for_kernels(atc_mw, np.float64)
    if atc_mw.ndim != 2 or not 0 < atc_mw.shape[0] == atc_mw.shape[1] or not (atc_mw >= 0).all():
        raise RuleError("The transfer capability must be a square table of MW, none negative or missing.")
    if area.shape != book.sells.shape or ((area < 0) | (area >= len(atc_mw))).any():
        raise RuleError(f"Each of the {len(book.sells)} orders needs an area from 0 to {len(atc_mw) - 1}.")
    shape = (len(book.mw), len(atc_mw))
    accepted_mw, price, export_mw = np.zeros(book.mw.shape), np.empty(shape), np.empty(shape)
    congested = np.empty(len(book.mw), np.bool_)
    orders, space = (book.price_rs_per_mwh, book.mw, book.sells), (*order_space(len(area)), *area_space(len(atc_mw)))
    split_blocks(*orders, area, atc_mw, accepted_mw, price, export_mw, congested, *space)
    return AreaClearing(accepted_mw, price, export_mw, congested)


def _for_kernels(values: np.ndarray, dtype: type) -> np.ndarray:
    """One memory layout means that each kernel is compiled once."""
    array: np.ndarray = np.asarray(values, dtype, order="C")
    return array if array.flags.writeable else array.copy()
