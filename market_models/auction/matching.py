"""The compiled loops under the auction. They call each other, so they share a file: see `uniform` for the rules."""

import numpy as np

from grids.kernels import bare_kernel, inlined_kernel, inner_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.errors import RuleError

DUST_MW = 1e-6
"""Less than this is rounding: it never trades and never sets a price."""

_NOISE_MW = 1e-9


def order_space(orders: int) -> tuple[Ints, Floats]:
    """What a kernel here works in: rows for lists of orders, and the price at which each order was last ranked."""
    return np.empty((7, orders), np.int64), np.full(orders, np.nan)


def area_space(areas: int) -> tuple[Ints, Bools, Floats]:
    """The same for `split_blocks`, with rows for the areas."""
    return np.empty((3, areas), np.int64), np.empty((2, areas), np.bool_), np.empty((5 + areas, areas))


@inlined_kernel
def _by_price(orders: Ints, count: int, price: Floats, merged: Ints) -> Ints:
    """A stable merge sort of the first `count`, which overwrites both lists. numba's own takes seconds to compile."""
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                if right == end or (left < middle and price[orders[left]] <= price[orders[right]]):
                    merged[place], left = orders[left], left + 1
                else:
                    merged[place], right = orders[right], right + 1
        orders, merged, width = merged, orders, 2 * width
    return orders


@inner_kernel
def _rerank(price: Floats, mw: Floats, ranked: Ints, ranked_at: Floats, count: int, moved: Ints, spare: Ints) -> int:
    """Bring `ranked[:count]`, the orders by rising price, up to date for a new block, and return the new count.

    Most orders keep their price from block to block, so only those that moved are sorted and merged back in.
    """
    movers = 0
    for order in range(len(mw)):
        if not -DUST_MW < mw[order] < np.inf:
            raise RuleError("An order's MW is negative or not a finite number.")
        if price[order] != ranked_at[order] and mw[order] >= DUST_MW:
            if not np.isfinite(price[order]):
                raise RuleError("An order's price is not a finite number.")
            ranked_at[order] = np.nan
            moved[movers] = order
            movers += 1
    if movers == 0:
        return count
    kept = 0
    for place in range(count):
        if not np.isnan(ranked_at[ranked[place]]):
            ranked[kept] = ranked[place]
            kept += 1
    for place in range(movers):
        ranked_at[moved[place]] = price[moved[place]]
    rising = _by_price(moved, movers, price, spare)
    count = kept + movers
    for place in range(movers - 1, -1, -1):
        while kept > 0 and ranked_at[ranked[kept - 1]] > price[rising[place]]:
            ranked[kept + place] = ranked[kept - 1]
            kept -= 1
        ranked[kept + place] = rising[place]
    return count


@inner_kernel
def _match(
    price: Floats, mw: Floats, sellers: Ints, buyers: Ints, supplied_mw: float, accepted: Floats
) -> tuple[float, float, float]:
    """Fill `accepted` for one market and return the lowest and highest price that clear it, and the volume.

    `sellers` and `buyers` are in merit order. `supplied_mw` is sold (if negative, bought) first, at any price.
    Orders at one price form a level, which is filled pro rata.
    """
    sell_start = sell_end = buy_start = buy_end = 0
    ask, bid = -np.inf, np.inf
    sell_size = sell_left = max(supplied_mw, 0.0)
    buy_size = buy_left = max(-supplied_mw, 0.0)
    last_ask, last_bid, volume = -np.inf, np.inf, 0.0
    while True:
        if sell_left < DUST_MW:
            for place in range(sell_start, sell_end):
                accepted[sellers[place]] = mw[sellers[place]] * _filled_share(sell_size, sell_left)
            sell_start, sell_size = sell_end, 0.0
            ask = price[sellers[sell_start]] if sell_start < len(sellers) else np.inf
            while sell_end < len(sellers) and price[sellers[sell_end]] == ask:
                sell_size += mw[sellers[sell_end]]
                sell_end += 1
            sell_left = sell_size
        if buy_left < DUST_MW:
            for place in range(buy_start, buy_end):
                accepted[buyers[place]] = mw[buyers[place]] * _filled_share(buy_size, buy_left)
            buy_start, buy_size = buy_end, 0.0
            bid = price[buyers[buy_start]] if buy_start < len(buyers) else -np.inf
            while buy_end < len(buyers) and price[buyers[buy_end]] == bid:
                buy_size += mw[buyers[buy_end]]
                buy_end += 1
            buy_left = buy_size
        if ask > bid or sell_size == 0 or buy_size == 0:
            break
        traded = min(sell_left, buy_left)
        sell_left -= traded
        buy_left -= traded
        volume += traded
        last_ask, last_bid = ask, bid
    for place in range(sell_start, len(sellers)):
        accepted[sellers[place]] = mw[sellers[place]] * (sell_size - sell_left) / sell_size if place < sell_end else 0
    for place in range(buy_start, len(buyers)):
        accepted[buyers[place]] = mw[buyers[place]] * (buy_size - buy_left) / buy_size if place < buy_end else 0
    return max(last_ask, bid), min(last_bid, ask), volume


@inner_kernel
def _filled_share(size_mw: float, left_mw: float) -> float:
    return 1.0 if left_mw < _NOISE_MW else 1.0 - left_mw / size_mw


@inner_kernel
def _queue(ranked: Ints, mw: Floats, sells: Bools, sellers: Ints, buyers: Ints) -> tuple[Ints, Ints]:
    """Deal the ranked orders that have any MW into two queues in merit order."""
    selling, buying = 0, len(buyers)
    for order in ranked:
        # Writing to both queues and advancing only one is faster than a branch that cannot be predicted.
        sellers[selling] = buyers[buying - 1] = order
        live = mw[order] >= DUST_MW
        selling += live & sells[order]
        buying -= live & ~sells[order]
    return sellers[:selling], buyers[buying:]


@bare_kernel
def match_blocks(
    price: Floats,
    mw: Floats,
    sells: Bools,
    supplied_mw: Floats,
    accepted: Floats,
    outcome: Floats,
    lists: Ints,
    ranked_at: Floats,
) -> None:
    """Clear each block as one market. The rows of `outcome` take the lowest price, the highest, and the volume."""
    ranked, count = lists[0], 0
    for block in range(len(mw)):
        count = _rerank(price[block], mw[block], ranked, ranked_at, count, lists[1], lists[2])
        sellers, buyers = _queue(ranked[:count], mw[block], sells, lists[3], lists[4])
        outcome[0, block], outcome[1, block], outcome[2, block] = _match(
            price[block], mw[block], sellers, buyers, supplied_mw[block], accepted[block]
        )


@inlined_kernel
def _find_bottled_up(
    surplus_mw: Floats, room_mw: Floats, inside: Bools, bottled: Bools, queue: Ints, came_from: Ints
) -> bool:
    """Mark the areas whose joint surplus most exceeds their corridors to the rest of `inside`; say if there are any.

    This is the minimum cut that is left once as much surplus as possible has been routed to the areas in deficit.
    The routing uses up `surplus_mw` and the corridors' `room_mw`.
    """
    areas = len(surplus_mw)
    while True:
        reached, stuck_mw = 0, 0.0
        for area in range(areas):
            bottled[area] = inside[area] and surplus_mw[area] > _NOISE_MW
            if bottled[area]:
                queue[reached], came_from[area] = area, -1
                reached += 1
                stuck_mw += surplus_mw[area]
        if stuck_mw < DUST_MW:
            return False
        head = 0
        while head < reached and surplus_mw[queue[head]] >= -_NOISE_MW:
            for area in range(areas):
                if inside[area] and not bottled[area] and room_mw[queue[head], area] > _NOISE_MW:
                    queue[reached], came_from[area], bottled[area] = area, queue[head], True
                    reached += 1
            head += 1
        if head == reached:
            for area in range(areas):
                reached -= inside[area]
            return reached < 0
        sink = area = queue[head]
        sent_mw = -surplus_mw[sink]
        while came_from[area] >= 0:
            sent_mw = min(sent_mw, room_mw[came_from[area], area])
            area = came_from[area]
        sent_mw = min(sent_mw, surplus_mw[area])
        surplus_mw[area] -= sent_mw
        surplus_mw[sink] += sent_mw
        area = sink
        while came_from[area] >= 0:
            room_mw[came_from[area], area] -= sent_mw
            room_mw[area, came_from[area]] += sent_mw
            area = came_from[area]


@inner_kernel
def _keep(queue: Ints, area: Ints, inside: Bools, space: Ints) -> int:
    """Copy to `space` the orders of the areas `inside`, and count them."""
    kept = 0
    for order in queue:
        space[kept] = order
        kept += inside[area[order]]
    return kept


@bare_kernel
def split_blocks(
    price: Floats,
    mw: Floats,
    sells: Bools,
    area: Ints,
    atc_mw: Floats,
    accepted: Floats,
    area_price: Floats,
    export_mw: Floats,
    congested: Bools,
    lists: Ints,
    ranked_at: Floats,
    numbers: Ints,
    marks: Bools,
    amounts: Floats,
) -> None:
    """Clear each block as one zone, and halve any zone at its most overloaded cut until every export can flow."""
    areas, ranked, count = len(atc_mw), lists[0], 0
    zone_of, inside, bottled = numbers[0], marks[0], marks[1]
    floor, cap, surplus_mw, room_mw = amounts[0], amounts[1], amounts[2], amounts[5:]
    inflow_mw, carried_mw = amounts[3], amounts[4]  # over full corridors: net, and either way
    for block in range(len(mw)):
        count = _rerank(price[block], mw[block], ranked, ranked_at, count, lists[1], lists[2])
        all_sellers, all_buyers = _queue(ranked[:count], mw[block], sells, lists[3], lists[4])
        for a in range(areas):
            zone_of[a], inflow_mw[a], carried_mw[a] = 0, 0.0, 0.0
        zone, zones, floor[0], cap[0] = 0, 1, -np.inf, np.inf
        while zone < zones:
            supplied_mw = passing_mw = 0.0
            for a in range(areas):
                inside[a] = zone_of[a] == zone
                if inside[a]:
                    supplied_mw += inflow_mw[a]
                    passing_mw += carried_mw[a]
                    export_mw[block, a] = 0.0
            sellers = all_sellers if zones == 1 else lists[5, : _keep(all_sellers, area, inside, lists[5])]
            buyers = all_buyers if zones == 1 else lists[6, : _keep(all_buyers, area, inside, lists[6])]
            low, high, volume = _match(price[block], mw[block], sellers, buyers, supplied_mw, accepted[block])
            low, high = max(low, floor[zone]), min(high, cap[zone])
            zone_price = high if low == -np.inf else low if high == np.inf else (low + high) / 2
            for order in sellers:
                export_mw[block, area[order]] += accepted[block, order]
            for order in buyers:
                export_mw[block, area[order]] -= accepted[block, order]
            for a in range(areas):
                surplus_mw[a] = export_mw[block, a] + inflow_mw[a]
                if inside[a]:
                    area_price[block, a] = zone_price if volume + passing_mw >= DUST_MW else np.nan
                for b in range(areas):
                    room_mw[a, b] = atc_mw[a, b]
            if not _find_bottled_up(surplus_mw, room_mw, inside, bottled, numbers[1], numbers[2]):
                zone += 1
                continue
            for a in range(areas):
                for b in range(areas):
                    if bottled[a] and inside[b] and not bottled[b]:
                        inflow_mw[a] -= atc_mw[a, b]
                        inflow_mw[b] += atc_mw[a, b]
                        carried_mw[a] += atc_mw[a, b]
                        carried_mw[b] += atc_mw[a, b]
                if bottled[a]:
                    zone_of[a] = zones
            floor[zones], cap[zones], floor[zone] = floor[zone], zone_price, zone_price
            zones += 1
        congested[block] = zones > 1


@bare_kernel
def absorption_steps(
    price: Floats,
    mw: Floats,
    sells: Bools,
    least_mw: Floats,
    most_mw: Floats,
    step_price: Floats,
    edge_mw: Floats,
    steps: Ints,
    lists: Ints,
    ranked_at: Floats,
) -> None:
    """Trace the price at which each block's orders take up outside supply, from `least_mw` to `most_mw` of it.

    Step `k` has the price `step_price[block, k]` and runs from `edge_mw[block, k]` to the next edge. Prices fall.
    The steps that touch either end are included. `steps` takes the number of them in each block.
    """
    blocks, orders = mw.shape
    ranked, count = lists[0], 0
    for block in range(blocks):
        count = _rerank(price[block], mw[block], ranked, ranked_at, count, lists[1], lists[2])
        taken_mw = 0.0
        for order in range(orders):
            if sells[order] and mw[block, order] >= DUST_MW:
                taken_mw -= mw[block, order]
        step, edge_mw[block, 0] = 0, taken_mw
        for place in range(count - 1, -1, -1):
            order = ranked[place]
            if mw[block, order] < DUST_MW:
                continue
            if step == 0 or price[block, order] != step_price[block, step - 1]:
                if taken_mw > most_mw[block] + DUST_MW:
                    break
                if taken_mw < least_mw[block] - DUST_MW:
                    step, edge_mw[block, 0] = 0, taken_mw
                step_price[block, step] = price[block, order]
                step += 1
            taken_mw += mw[block, order]
            edge_mw[block, step] = taken_mw
        steps[block] = step
