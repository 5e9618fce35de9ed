"""Bilateral search, block by block.

Deals stay open until the gate closes. A buyer that meets a cheaper seller drops its dearest purchase, and one that
values power more may outbid another. Every change raises welfare, so when all buyers know all sellers the search ends
at the pool's dispatch.
"""

import numpy as np

from grids.kernels import bare_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.groups import DUST_MW, add_by, sum_by
from market_models.trading.bilateral_turns import ROUNDING_MW, Desk, Market, Purchases, take_turns


def cut_capacity_mw(atc_mw: Floats) -> Floats:
    """The most that each set of areas can export.

    >>> cut_capacity_mw(np.array([[0.0, 30.0], [20.0, 0.0]]))
    array([ 0., 30., 20.,  0.])
    """
    inside = _inside(len(atc_mw))
    return np.where(inside[:, :, None] & ~inside[:, None, :], atc_mw, 0.0).sum(axis=(1, 2))


def search_round(
    market: Market, knows: Bools, held: Purchases, taken_mw: Floats, sweeps: int
) -> tuple[Purchases, Floats]:
    """Let each buyer in turn take the best that it knows of, until nothing changes or `sweeps` times.

    `knows` is (buyers, orders), and `taken_mw` (blocks, orders) is what is accepted of each order. Returns it and the
    purchases as the round leaves them. The first turn rotates by block.
    """
    desk, spare_mw = Desk.clear(len(knows), knows.shape[1], len(market.cut_mw)), _spare_mw(market, taken_mw)
    knows, space = knows | ~market.sells, len(held.mw) + taken_mw.size
    while True:
        now_held, now_taken_mw = Purchases.blank(space), taken_mw.copy()
        count = take_turns(market, knows, desk, spare_mw, held, now_held, now_taken_mw, sweeps)
        if count <= space:
            return now_held.only(slice(count)), now_taken_mw
        space = count


def carry_forward(market: Market, held: Purchases, taken_mw: Floats) -> tuple[Purchases, Floats]:
    """Cut an earlier gate's deals down to what is now offered and wanted, dearest purchases and lowest bids first."""
    (blocks, orders), buyers = taken_mw.shape, market.buyer[~market.sells].max(initial=0) + 1
    kept = np.where(taken_mw > ROUNDING_MW, np.minimum(1.0, market.mw / np.maximum(taken_mw, ROUNDING_MW)), 0.0)
    rank = np.empty_like(market.by_price)
    np.put_along_axis(rank, market.by_price, np.arange(orders), axis=1)
    account = held.block * buyers + held.buyer
    in_order = np.argsort(account * orders + rank[held.block, held.offer], kind="stable")
    held, account = held.only(in_order), account[in_order]
    held_mw, taken_mw = held.mw * kept[held.block, held.offer], taken_mw * kept

    block, bid = np.repeat(np.arange(blocks), (~market.sells).sum()), market.by_price[~market.sells[market.by_price]]
    bidder, filled_mw = block * buyers + market.buyer[bid], taken_mw[block, bid]
    surplus_mw = add_by(account, held_mw, blocks * buyers) - add_by(bidder, filled_mw, blocks * buyers)
    dropped_mw = _taken_in_turn_mw(account[::-1], held_mw[::-1], surplus_mw)[::-1]
    taken_mw[block, bid] -= _taken_in_turn_mw(bidder, filled_mw, -surplus_mw)
    np.subtract.at(taken_mw, (held.block, held.offer), dropped_mw)
    return held._replace(mw=held_mw - dropped_mw), taken_mw


def replacement_cost(market: Market, knows: Bools, taken_mw: Floats, areas: int) -> tuple[Floats, Bools]:
    """(blocks, buyers, areas): what one more MW in each area would cost each buyer. Also the congested blocks.

    It is the cheapest spare offer that the buyer knows, or the lowest bid of its own that it could give up, among
    those that the grid can bring there; infinite if there is none.
    """
    at_source = np.full((len(taken_mw), len(knows), areas), np.inf)
    _find_cheapest(market, knows, taken_mw, at_source, np.empty(areas, np.int64))
    full, inside = _spare_mw(market, taken_mw) <= DUST_MW, _inside(areas)
    cost, congested = np.full(at_source.shape, np.inf), np.zeros(len(taken_mw), dtype=bool)
    for source in range(areas):
        cut_off = full @ (inside[:, [source]] & ~inside)
        cost = np.minimum(cost, np.where(cut_off[:, None, :], np.inf, at_source[:, :, [source]]))
        congested |= cut_off.any(axis=1)
    return cost, congested


def _inside(areas: int) -> Bools:
    """(sets, areas): whether the set holds the area."""
    return (np.arange(2**areas)[:, None] >> np.arange(areas)) & 1 == 1


def _spare_mw(market: Market, taken_mw: Floats) -> Floats:
    """(blocks, sets): what more each set of areas can export."""
    areas = len(market.cut_mw).bit_length() - 1
    return market.cut_mw - sum_by(np.where(market.sells, taken_mw, -taken_mw), market.area, areas) @ _inside(areas).T


def _taken_in_turn_mw(account: Ints, mw: Floats, due_mw: Floats) -> Floats:
    """What each item gives, in turn, toward what its account still has due."""
    _take_in_turn(account.copy(), taken_mw := mw.copy(), due_mw.copy())
    return taken_mw


@bare_kernel
def _take_in_turn(account: Ints, mw: Floats, due_mw: Floats) -> None:
    for item in range(len(mw)):
        mw[item] = min(max(due_mw[account[item]], 0.0), mw[item])
        due_mw[account[item]] -= mw[item]


@bare_kernel
def _find_cheapest(market: Market, knows: Bools, taken_mw: Floats, price: Floats, looking: Ints) -> None:
    """Fill in `price` (blocks, buyers, areas) with that of each buyer's cheapest source in each area."""
    for block in range(len(taken_mw)):
        for area in range(len(looking)):
            looking[area] = len(knows)
        for order in market.by_price[block]:
            area, sells, taken = market.area[order], market.sells[order], taken_mw[block, order]
            if looking[area] == 0 or (market.mw[block, order] - taken if sells else taken) <= DUST_MW:
                continue
            for buyer in range(0 if sells else market.buyer[order], len(knows) if sells else market.buyer[order] + 1):
                if price[block, buyer, area] == np.inf and (knows[buyer, order] or not sells):
                    price[block, buyer, area] = market.price[block, order]
                    looking[area] -= 1
