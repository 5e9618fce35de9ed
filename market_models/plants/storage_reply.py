"""How a store plans when it knows that its own output moves the price.

A price-taker puts all of its power into the dearest block, however small that block's lead. Here the price falls as it
sells and rises as it buys, so it spreads itself over blocks of nearly one price, and its plan moves smoothly with them.
"""

from functools import lru_cache

import numpy as np

from grids.kernels import bare_kernel
from market_models.arrays import Floats
from market_models.plants.storage import Battery

_WORTHS = 128
_NO_WORTH = np.array([-1e-9, 0.0])


def storage_reply_mw(
    battery: Battery, price_rs_per_mwh: Floats, block_h: float, start_mwh: float, charge_limit_mw: Floats | None = None
) -> Floats:
    """The net output in each block of some days, if the last of them then comes again. Charging is negative.

    The prices are (blocks, points), at an odd number of even steps from charging at full power to giving it, and fall
    along each row. The store trades until another MWh would gain it nothing: here, when both prices are Rs 3,000.

    >>> prices = np.array([[4000.0, 2000, 0], [6000, 4000, 2000]])
    >>> storage_reply_mw(Battery(10, 40, 1.0), prices, 1.0, 0.0).round()
    array([-5.,  5.])
    """
    efficiency, idle = battery.one_way_efficiency, price_rs_per_mwh.shape[1] // 2
    # The worth of a stored MWh at which it would just trade so much, and what that takes from the store.
    buying, selling = price_rs_per_mwh[:, : idle + 1], price_rs_per_mwh[:, idle:] - battery.wear_rs_per_mwh
    worth = np.minimum.accumulate(np.concatenate([buying / efficiency, selling * efficiency], axis=1), axis=1)
    mwh = np.arange(idle + 1) * (battery.power_mw * block_h / idle)
    drawn_mwh = np.concatenate([-mwh[::-1] * efficiency, mwh / efficiency])
    limit_mw = np.full(len(worth), np.inf) if charge_limit_mw is None else np.maximum(charge_limit_mw, 0.0)

    tried = np.concatenate([np.interp(*_even_ranks(worth.size), np.sort(worth, axis=None)), _NO_WORTH])
    tried.sort()
    sizes = float(battery.energy_mwh), float(start_mwh), min(round(24 / block_h), len(worth))
    by_worth_mwh, wanted_mwh = np.empty((2, len(worth), len(tried)))
    _draw_at_worths(worth, drawn_mwh, -limit_mw * (block_h * efficiency), tried, by_worth_mwh)
    # What is left at the end is worth nothing.
    held_mwh, chosen_mwh = (tried < 0) * sizes[0], np.empty(len(worth))
    _choose(by_worth_mwh, *sizes, held_mwh, wanted_mwh, chosen_mwh)
    return np.where(chosen_mwh > 0, chosen_mwh * efficiency, chosen_mwh / efficiency) / block_h


@lru_cache
def _even_ranks(count: int) -> tuple[Floats, Floats]:
    """The ranks at which worths are tried, and all the ranks."""
    return np.linspace(0, count - 1, _WORTHS), np.arange(float(count))


@bare_kernel
def _draw_at_worths(worth: Floats, points_mwh: Floats, least_mwh: Floats, tried: Floats, drawn_mwh: Floats) -> None:
    """Fill in (blocks, tried) what each block would take from the store, were a stored MWh worth so much."""
    for block in range(len(worth)):
        own, point = worth[block], worth.shape[1] - 1
        for place in range(len(tried)):
            while point > 1 and own[point - 1] < tried[place]:
                point -= 1
            share = min(max((tried[place] - own[point]) / max(own[point - 1] - own[point], 1e-12), 0.0), 1.0)
            mwh = points_mwh[point] + share * (points_mwh[point - 1] - points_mwh[point])
            drawn_mwh[block, place] = max(mwh, least_mwh[block])


@bare_kernel
def _choose(
    drawn_mwh: Floats,
    energy_mwh: float,
    start_mwh: float,
    a_day: int,
    held_mwh: Floats,
    wanted_mwh: Floats,
    chosen_mwh: Floats,
) -> None:
    """Going back, find the charge at which a MWh has each worth. Going on, act on the worth of the charge held."""
    blocks, worths = drawn_mwh.shape
    for step in range(blocks + a_day - 1, -1, -1):
        block = step if step < blocks else step - a_day
        for worth in range(worths):
            wanted_mwh[block, worth] = held_mwh[worth] + drawn_mwh[block, worth]
            held_mwh[worth] = min(max(wanted_mwh[block, worth], 0.0), energy_mwh)

    charge_mwh = start_mwh
    for block in range(blocks):
        wanted, worth = wanted_mwh[block], 1
        while worth < worths - 1 and wanted[worth] > charge_mwh:
            worth += 1
        share = min(max((wanted[worth - 1] - charge_mwh) / max(wanted[worth - 1] - wanted[worth], 1e-12), 0.0), 1.0)
        chosen_mwh[block] = (1 - share) * drawn_mwh[block, worth - 1] + share * drawn_mwh[block, worth]
        charge_mwh -= chosen_mwh[block]
