"""What a firm would have earned with other offers, read off the market's published supply and demand curves."""

from typing import NamedTuple

import numpy as np

from grids.kernels import bare_kernel, inner_kernel
from market_models.arrays import Floats, Ints
from market_models.auction.uniform import Book
from market_models.doubt import mean_short_mw

_LEAST_DOUBT_MW = 1e-7


class Curve(NamedTuple):
    """(blocks, orders) prices in rising order, and (blocks, orders + 1) the MW of the orders before each."""

    price: Floats
    running_mw: Floats


def curve(price_rs_per_mwh: Floats, mw: Floats) -> Curve:
    """Sort and cumulate."""
    order = price_rs_per_mwh.argsort(axis=1, kind="stable") + mw.shape[1] * np.arange(len(mw))[:, None]
    running_mw = np.zeros((len(mw), mw.shape[1] + 1))
    mw.take(order).cumsum(axis=1, out=running_mw[:, 1:])
    return Curve(price_rs_per_mwh.take(order), running_mw)


def market_curves(book: Book) -> tuple[Curve, Curve]:
    """The supply and the demand curve."""
    supply, demand = (curve(book.price_rs_per_mwh[:, side], book.mw[:, side]) for side in (book.sells, ~book.sells))
    return supply, demand


def profit_if_rs_per_h(
    curves: tuple[Curve, Curve],
    offered: Curve,
    prices: Floats,
    mw: Floats,
    cost: Floats,
    contracted_mw: Floats,
    doubt_share: float = 0.0,
) -> Floats:
    """(choices, blocks): a firm's profit had it asked `prices` (choices, blocks, offers) in place of `offered`.

    It is the mean over demands up to `doubt_share` higher and lower, so that nothing is learnt from where one day's
    curves happened to cross. The grid is ignored. What the firm has sold forward is bought back at the price.

    Against a rival with 60 MW at Rs 3,000 and a demand of 100 MW, a firm whose 80 MW cost Rs 2,000 sells 80 at the
    rival's price, or 40 at its own:

    >>> book = Book(np.array([[2000.0, 3000, 9000]]), np.array([[80.0, 60, 100]]), np.array([True, True, False]))
    >>> cost, mw = np.array([[2000.0]]), np.array([[80.0]])
    >>> choices = np.array([[[2000.0]], [[8000.0]]])
    >>> profit_if_rs_per_h(market_curves(book), curve(cost, mw), choices, mw, cost, np.zeros(1)).round()
    array([[ 80000.],
           [240000.]])
    """
    order = np.argsort(prices, axis=2, kind="stable")
    arrays = (np.ascontiguousarray(values, dtype=float) for values in (prices, mw, cost, contracted_mw))
    doubt_mw = np.maximum(doubt_share * curves[1].running_mw[:, -1], _LEAST_DOUBT_MW)
    (blocks, offers), profit = prices.shape[1:], np.zeros(prices.shape[:2])
    new = Curve(np.empty((blocks, offers)), np.zeros((blocks, offers + 1)))
    _write_profits(*curves, offered, new, np.ascontiguousarray(order), *arrays, doubt_mw, profit)
    return profit


@inner_kernel
def _count_below(of: Curve, block: int, price: float, inclusive: bool) -> int:
    low, high = 0, of.price.shape[1]
    while low < high:
        middle = (low + high) // 2
        if of.price[block, middle] < price or (inclusive and of.price[block, middle] == price):
            low = middle + 1
        else:
            high = middle
    return low


@inner_kernel
def _below_mw(of: Curve, block: int, price: float, inclusive: bool) -> float:
    return of.running_mw[block, _count_below(of, block, price, inclusive)]


@inner_kernel
def _offered_mw(supply: Curve, old: Curve, new: Curve, block: int, price: float, inclusive: bool) -> float:
    rivals_mw = _below_mw(supply, block, price, inclusive) - _below_mw(old, block, price, inclusive)
    return rivals_mw + _below_mw(new, block, price, inclusive)


@inner_kernel
def _short_mw(supply: Curve, demand: Curve, old: Curve, new: Curve, block: int, price: float) -> float:
    """How far demand passes supply just above a price."""
    wanted_mw = demand.running_mw[block, -1] - _below_mw(demand, block, price, True)
    return wanted_mw - _offered_mw(supply, old, new, block, price, True)


@bare_kernel
def _write_profits(
    supply: Curve,
    demand: Curve,
    old: Curve,
    new: Curve,
    order: Ints,
    prices: Floats,
    mw: Floats,
    cost: Floats,
    sold_mw: Floats,
    doubt_mw: Floats,
    profit: Floats,
) -> None:
    """An offer earns its mark-up on what it sells, and whatever the price rises beyond its ask on all of its MW."""
    choices, blocks, offers = prices.shape
    for block in range(blocks):
        demand_mw, doubt = demand.running_mw[block, -1], doubt_mw[block]
        if demand_mw <= 0:
            continue
        top = 0
        while demand.running_mw[block, top + 1] < demand_mw:
            top += 1
        top_bid = demand.price[block, top]
        for choice in range(choices):
            for place in range(offers):
                offer = order[choice, block, place]
                new.price[block, place] = prices[choice, block, offer]
                new.running_mw[block, place + 1] = new.running_mw[block, place] + mw[block, offer]

            price = top_bid  # It falls to the least that the price can be.
            for steps in (demand.price, supply.price, new.price):
                low, high = 0, steps.shape[1]
                while low < high:
                    middle = (low + high) // 2
                    if _short_mw(supply, demand, old, new, block, steps[block, middle]) < doubt:
                        high, price = middle, min(price, steps[block, middle])
                    else:
                        low = middle + 1

            earned = -price * sold_mw[block]
            for offer in range(offers):
                asked = prices[choice, block, offer]
                under_mw = _offered_mw(supply, old, new, block, asked, False)
                tied_mw = max(_offered_mw(supply, old, new, block, asked, True) - under_mw, _LEAST_DOUBT_MW)
                left_mw = demand_mw - _below_mw(demand, block, asked, False) - under_mw
                share = (mean_short_mw(left_mw, doubt) - mean_short_mw(left_mw - tied_mw, doubt)) / tied_mw
                markup = share * (asked - cost[block, offer]) if asked <= top_bid else 0.0
                earned += mw[block, offer] * (markup + max(price - asked, 0.0))

            while price < top_bid:
                chance = 0.5 + _short_mw(supply, demand, old, new, block, price) / (2 * doubt)
                if chance <= 0:
                    break
                above = top_bid
                for of in (demand, supply, new):
                    place = _count_below(of, block, price, True)
                    if place < of.price.shape[1]:
                        above = min(above, of.price[block, place])
                earned += chance * (above - price) * (_below_mw(new, block, price, True) - sold_mw[block])
                price = above
            profit[choice, block] = earned
