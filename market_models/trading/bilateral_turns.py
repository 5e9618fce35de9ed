"""The compiled loop under `bilateral_search`, in which buyers take turns.

A buyer holds few of the offers, so purchases are kept as lists, and a turn passes over what is sold out.
"""

from typing import NamedTuple

import numpy as np

from grids.kernels import bare_kernel, inner_kernel
from market_models.arrays import Bools, Floats, Ints

ROUNDING_MW = 1e-9
_SHELF = 16


class Market(NamedTuple):
    """One gate's orders.

    Attributes:
        price: (blocks, orders) in Rs/MWh.
        mw: (blocks, orders).
        by_price: (blocks, orders), each block's orders from the cheapest.
        sells: for each order.
        area: for each order.
        buyer: for each bid, which buyer made it.
        cut_mw: the most that each set of areas can export, the set being the bits of the index.
    """

    price: Floats
    mw: Floats
    by_price: Ints
    sells: Bools
    area: Ints
    buyer: Ints
    cut_mw: Floats


class Purchases(NamedTuple):
    """What buyers hold: an item for each block, buyer and offer with a deal, in the order of the blocks."""

    block: Ints
    buyer: Ints
    offer: Ints
    mw: Floats

    @classmethod
    def blank(cls, count: int = 0) -> "Purchases":
        return cls(np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count))

    def only(self, items: Bools | Ints | slice) -> "Purchases":
        return Purchases(self.block[items], self.buyer[items], self.offer[items], self.mw[items])


class Desk(NamedTuple):
    """The block that is being searched.

    Attributes:
        rank: each order's place from the cheapest.
        held_mw: (buyers, orders).
        listed: (buyers, orders). A row begins with the buyer's bids and purchases, from the cheapest.
        length: how many each buyer has listed.
        is_source: for each rank, whether its order has power to give: a spare offer, or a filled bid.
        sources: how many of those are on each shelf, a run of `_SHELF` ranks.
        open_to: (buyers, shelves), whether the shelf has a bid, or an offer that the buyer knows.
        spare_mw: what more each set of areas can export.
        room_mw: (areas, areas), what more can go from one to another, or NaN if that is still to be worked out.
        uses: of the buyer whose turn it is, from the most valuable.
        wanted_mw: for each of its uses.
        drained: for each rival, whether it has nothing left that the buyer could take over.
        shut_in: for each area, whether the grid can carry nothing from it to any of those uses.
    """

    rank: Ints
    held_mw: Floats
    listed: Ints
    length: Ints
    is_source: Bools
    sources: Ints
    open_to: Bools
    spare_mw: Floats
    room_mw: Floats
    uses: Ints
    wanted_mw: Floats
    drained: Bools
    shut_in: Bools

    @classmethod
    def clear(cls, buyers: int, orders: int, cuts: int) -> "Desk":
        areas, shelves = cuts.bit_length() - 1, -(-orders // _SHELF)
        return cls(
            rank=np.empty(orders, np.int64),
            held_mw=np.zeros((buyers, orders)),
            listed=np.empty((buyers, orders), np.int64),
            length=np.zeros(buyers, np.int64),
            is_source=np.zeros(orders, bool),
            sources=np.zeros(shelves, np.int64),
            open_to=np.empty((buyers, shelves), bool),
            spare_mw=np.empty(cuts),
            room_mw=np.empty((areas, areas)),
            uses=np.empty(orders, np.int64),
            wanted_mw=np.empty(orders),
            drained=np.empty(buyers, bool),
            shut_in=np.empty(areas, bool),
        )


@bare_kernel
def take_turns(
    market: Market,
    knows: Bools,
    desk: Desk,
    spare_mw: Floats,
    held: Purchases,
    now_held: Purchases,
    taken_mw: Floats,
    sweeps: int,
) -> int:
    """Returns how many purchases there now are, and writes as many as `now_held` has space for. All know all bids."""
    buyers, orders = knows.shape
    read = written = 0
    for block in range(len(taken_mw)):
        by_price, taken = market.by_price[block], taken_mw[block]
        for shelf in range(len(desk.sources)):
            start, end = shelf * _SHELF, min((shelf + 1) * _SHELF, orders)
            reordered = block == 0
            for rank in range(start, end):
                order = by_price[rank]
                reordered |= desk.rank[order] != rank
                desk.rank[order] = rank
                free = market.mw[block, order] - taken[order] if market.sells[order] else taken[order]
                _stock(desk.is_source, desk.sources, rank, free)
            for buyer in range(buyers if reordered else 0):
                rank = start
                while rank < end and not knows[buyer, by_price[rank]]:
                    rank += 1
                desk.open_to[buyer, shelf] = rank < end
        for cut in range(len(desk.spare_mw)):
            desk.spare_mw[cut] = spare_mw[block, cut]
        _forget_room(desk.room_mw, desk.shut_in)
        while read < len(held.mw) and held.block[read] == block:
            desk.held_mw[held.buyer[read], held.offer[read]] = held.mw[read]
            _list(desk.listed, desk.length, desk.rank, held.buyer[read], held.offer[read])
            read += 1
        for order in by_price:
            if not market.sells[order]:
                _list(desk.listed, desk.length, desk.rank, market.buyer[order], order)

        for _ in range(sweeps):
            changed = False
            for turn in range(buyers):
                buyer = (turn + block) % buyers
                changed |= _improve(market, block, buyer, knows[buyer], desk, taken)
            if not changed:
                break

        for buyer in range(buyers):
            for place in range(desk.length[buyer]):
                offer = desk.listed[buyer, place]
                mw = desk.held_mw[buyer, offer]
                if mw > 0 and written < len(now_held.mw):
                    now_held.block[written], now_held.buyer[written] = block, buyer
                    now_held.offer[written], now_held.mw[written] = offer, mw
                written += mw > 0
                desk.held_mw[buyer, offer] = 0.0
            desk.length[buyer] = 0
    return written


@inner_kernel
def _improve(market: Market, block: int, buyer: int, knows: Bools, desk: Desk, taken: Floats) -> bool:
    """Pair the buyer's cheapest sources of power with its most valuable uses, as far as the grid allows.

    A source is a spare offer that it knows, or a filled bid. A use is a purchase to drop, or its own unfilled bid.
    """
    price, size, by_price = market.price[block], market.mw[block], market.by_price[block]
    sells, area, bidder = market.sells, market.area, market.buyer
    held, uses, wanted, room = desk.held_mw, desk.uses, desk.wanted_mw, desk.room_mw
    count = 0
    for place in range(desk.length[buyer] - 1, -1, -1):
        use = desk.listed[buyer, place]
        uses[count], wanted[count] = use, held[buyer, use] if sells[use] else size[use] - taken[use]
        count += wanted[count] > ROUNDING_MW
    for rival in range(len(desk.drained)):
        desk.drained[rival] = False
    for place in range(len(desk.shut_in)):
        desk.shut_in[place] = False

    first, changed = 0, False
    is_source, sources, open_to = desk.is_source, desk.sources, desk.open_to[buyer]
    for shelf in range(len(sources) if count else 0):
        if not (open_to[shelf] & (sources[shelf] > 0)):
            continue
        for rank in range(shelf * _SHELF, min((shelf + 1) * _SHELF, len(by_price))):
            source = by_price[rank]
            if not (is_source[rank] & knows[source]):
                continue
            free = size[source] - taken[source] if sells[source] else taken[source]
            while first < count and wanted[first] <= ROUNDING_MW:
                first += 1
            if first == count or price[uses[first]] < price[source]:
                return changed
            if not sells[source] and (desk.drained[bidder[source]] or price[uses[first]] == price[source]):
                continue
            if desk.shut_in[area[source]]:
                continue
            has_room = False
            for place in range(first, count):
                use = uses[place]
                if free <= ROUNDING_MW or price[use] < price[source]:
                    break
                if np.isnan(room[area[source], area[use]]):
                    room[area[source], area[use]] = _room_mw(desk.spare_mw, area[source], area[use])
                mw = min(min(free, wanted[place]), room[area[source], area[use]])
                has_room |= mw > ROUNDING_MW
                if sells[use]:
                    mw = min(mw, held[buyer, use])
                if mw <= ROUNDING_MW or (price[use] == price[source] and (sells[use] or not sells[source])):
                    continue
                if sells[source]:
                    held[buyer, source] += mw
                    _list(desk.listed, desk.length, desk.rank, buyer, source)
                elif bidder[source] != buyer:
                    mw = _outbid(desk, bidder[source], buyer, knows, mw)
                taken[source] += mw if sells[source] else -mw
                taken[use] += -mw if sells[use] else mw
                for order in (source, use):
                    left = size[order] - taken[order] if sells[order] else taken[order]
                    _stock(is_source, sources, desk.rank[order], left)
                if sells[use]:
                    held[buyer, use] -= mw
                if area[source] != area[use] and mw > 0:
                    for cut in range(len(desk.spare_mw)):
                        desk.spare_mw[cut] -= mw * ((cut >> area[source] & 1) - (cut >> area[use] & 1))
                    _forget_room(room, desk.shut_in)
                free, wanted[place], changed = free - mw, wanted[place] - mw, changed or mw > ROUNDING_MW
                if not sells[source] and desk.drained[bidder[source]]:
                    break
            desk.shut_in[area[source]] = not has_room
    return changed


@inner_kernel
def _outbid(desk: Desk, rival: int, buyer: int, knows: Bools, mw: float) -> float:
    """Take over up to `mw` of a rival's purchases from sellers that the buyer knows. Returns how much."""
    left = mw
    for place in range(desk.length[rival] - 1, -1, -1):
        offer = desk.listed[rival, place]
        if knows[offer] and desk.held_mw[rival, offer] > 0:
            moved = min(left, desk.held_mw[rival, offer])
            desk.held_mw[rival, offer] -= moved
            desk.held_mw[buyer, offer] += moved
            _list(desk.listed, desk.length, desk.rank, buyer, offer)
            left -= moved
            if left <= 0:
                return mw
    desk.drained[rival] = True
    return mw - left


@inner_kernel
def _stock(is_source: Bools, sources: Ints, rank: int, free_mw: float) -> None:
    sources[rank // _SHELF] += (free_mw > ROUNDING_MW) - is_source[rank]
    is_source[rank] = free_mw > ROUNDING_MW


@inner_kernel
def _list(listed: Ints, length: Ints, rank: Ints, buyer: int, order: int) -> None:
    """Put the order in its place in the buyer's list, unless it is there."""
    place = length[buyer]
    while place > 0 and rank[listed[buyer, place - 1]] > rank[order]:
        place -= 1
    if place == 0 or listed[buyer, place - 1] != order:
        for later in range(length[buyer], place, -1):
            listed[buyer, later] = listed[buyer, later - 1]
        listed[buyer, place] = order
        length[buyer] += 1


@inner_kernel
def _room_mw(spare_mw: Floats, source: int, sink: int) -> float:
    room = np.inf
    for cut in range(len(spare_mw)):
        if cut >> source & 1 and not cut >> sink & 1:
            room = min(room, spare_mw[cut])
    return room


@inner_kernel
def _forget_room(room_mw: Floats, shut_in: Bools) -> None:
    for source in range(len(room_mw)):
        shut_in[source] = False
        for sink in range(len(room_mw)):
            room_mw[source, sink] = np.nan
