"""A quick picture of tomorrow's market, in which a plan can be tried before the gate.

It holds how far each area's supply falls short of its demand at each level of price. From that come the price to
expect, and what a unit's running is worth given what the others do. Both move smoothly with every input.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from grids.kernels import bare_kernel, inner_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.doubt import mean_short_mw
from market_models.plants.self_commitment import NEXT_DAY_WEIGHT, run_space, write_best_runs


class Candidates(NamedTuple):
    """Units that choose their runs. Each array has a row for each unit.

    Attributes:
        supply_mw: (units, bands), what it gives at each price while it is on.
        heeded_h: (units, blocks), turns its worth in the rehearsal, in rupees an hour, into its margin for the block.
        other_rs: (units, blocks), the rest of that margin.
        available: (units, blocks).
    """

    area: Ints
    supply_mw: Floats
    heeded_h: Floats
    other_rs: Floats
    available: Bools
    start_cost_rs: Floats
    min_up_blocks: Ints
    min_down_blocks: Ints
    state_blocks: Ints


@dataclass(frozen=True)
class Rehearsal:
    """The areas trade through one hub, each within its corridors. Start from `empty`, and `add` orders.

    Attributes:
        levels_rs_per_mwh: rising from the floor to the cap. A band lies between two levels.
        short_mw: (blocks, areas, bands), demand less supply at the prices in each band.
        import_mw: the most that each area can take from the others.
        export_mw: and give.
        doubt_mw: the shortfall is taken to be out by up to this much either way, evenly.

    Demand of 100 MW meets 60 MW at Rs 2,000 and plenty at Rs 5,000:

    >>> market = Rehearsal.empty(np.array([0.0, 2000, 3000, 5000, 10000]), 1, np.zeros((1, 1)), 1.0)
    >>> market.add(np.array([0]), np.array([10000.0]), np.array([[100.0]]), sells=False)
    >>> market.add(np.array([0, 0]), np.array([2000.0, 5000.0]), np.array([[60.0, 200.0]]), sells=True)
    >>> market.price_rs_per_mwh()
    array([[5000.]])
    """

    levels_rs_per_mwh: Floats
    short_mw: Floats
    import_mw: Floats
    export_mw: Floats
    doubt_mw: float

    @classmethod
    def empty(cls, levels_rs_per_mwh: Floats, blocks: int, atc_mw: Floats, doubt_mw: float) -> "Rehearsal":
        between_mw = np.where(np.eye(len(atc_mw), dtype=bool), 0.0, atc_mw)
        short_mw = np.zeros((blocks, len(atc_mw), len(levels_rs_per_mwh) - 1))
        return cls(levels_rs_per_mwh, short_mw, between_mw.sum(axis=0), between_mw.sum(axis=1), doubt_mw)

    def reach(self, price_rs_per_mwh: Floats) -> Floats:
        """(orders, bands): the share of each band that lies above each price."""
        levels = self.levels_rs_per_mwh
        return ((levels[1:] - price_rs_per_mwh[:, None]) / (levels[1:] - levels[:-1])).clip(0.0, 1.0)

    def add(self, area: Ints, price_rs_per_mwh: Floats, mw: Floats, *, sells: bool) -> None:
        """Put in offers or bids of (blocks, orders) MW."""
        short_share = (0.0 if sells else 1.0) - self.reach(price_rs_per_mwh)
        for each in set(area.tolist()):
            own = area == each
            self.short_mw[:, each] += mw[:, own] @ short_share[own]

    def inject(self, area: int, mw: Floats) -> None:
        """Put in MW that come at any price; if negative, that are drawn."""
        self.short_mw[:, area] -= mw[:, None]

    def followed_by(self, more_mw: Floats) -> "Rehearsal":
        """A copy, with further days whose net demand is higher than this one's by (days, blocks, areas) MW."""
        return replace(self, short_mw=np.concatenate([self.short_mw, *(self.short_mw + more_mw[..., None])]))

    def price_rs_per_mwh(self) -> Floats:
        """(blocks, areas), the mean price over the doubt."""
        blocks, areas, _ = self.short_mw.shape
        return self._prices(np.arange(areas), np.zeros((blocks, areas)))

    def price_if_rs_per_mwh(self, area: int, more_mw: Floats) -> Floats:
        """An area's price with each of (blocks, tries) more MW injected there."""
        return self._prices(np.full(more_mw.shape[1], area), np.ascontiguousarray(more_mw))

    def commit(self, units: Candidates, turns: Ints, on: Bools) -> Bools:
        """In their `turns` the units take their best runs, each given the others' as they then stand.

        They are now in the market where `on`, which is (blocks, units) like the result. A unit's worth is what its
        running saves the others, beyond what it asks: its margin midway between the prices without it and with it.
        """
        runs, units, (blocks, _, bands) = (
            on.T.copy(),
            Candidates._make(map(np.ascontiguousarray, units)),
            self.short_mw.shape,
        )
        space = np.empty(2 * blocks), np.empty(2 * blocks, bool), np.empty(blocks, bool), np.zeros(bands + 1)
        _commit(self.short_mw, *self._limits(), units, turns, runs, space, run_space(2 * blocks))
        return np.ascontiguousarray(runs.T)

    def _prices(self, area: Ints, more_mw: Floats) -> Floats:
        price = np.empty(more_mw.shape)
        _write_prices(self.short_mw, *self._limits(), area, more_mw, price)
        return price

    def _limits(self) -> tuple[Floats, Floats, Floats, float]:
        return self.import_mw, self.export_mw, self.levels_rs_per_mwh, self.doubt_mw


@inner_kernel
def _faced_mw(short_mw: Floats, import_mw: Floats, export_mw: Floats, area: int, band: int) -> float:
    """In one block, an area's own shortfall, and as much of the others' as the corridors pass on."""
    others_mw = 0.0
    for other in range(len(short_mw)):
        if other != area:
            others_mw += min(max(short_mw[other, band], -export_mw[other]), import_mw[other])
    return short_mw[area, band] + min(max(others_mw, -import_mw[area]), export_mw[area])


@inner_kernel
def _bands_short(short_mw: Floats, import_mw: Floats, export_mw: Floats, area: int, by_mw: float) -> int:
    """How many of the lowest bands are short by at least so much."""
    low, high = 0, short_mw.shape[1]
    while low < high:
        middle = (low + high) // 2
        if _faced_mw(short_mw, import_mw, export_mw, area, middle) >= by_mw:
            low = middle + 1
        else:
            high = middle
    return low


@bare_kernel
def _write_prices(
    short_mw: Floats,
    import_mw: Floats,
    export_mw: Floats,
    levels: Floats,
    doubt_mw: float,
    area: Ints,
    more_mw: Floats,
    price: Floats,
) -> None:
    """The price passes a band where supply there falls short."""
    for block in range(len(more_mw)):
        for each in range(len(area)):
            market, mw = (short_mw[block], import_mw, export_mw, area[each]), more_mw[block, each]
            passed = _bands_short(*market, doubt_mw + mw)
            price[block, each] = levels[passed]
            for band in range(passed, len(levels) - 1):
                chance = 0.5 + (_faced_mw(*market, band) - mw) / (2 * doubt_mw)
                if chance <= 0:
                    break
                price[block, each] += (levels[band + 1] - levels[band]) * chance


@bare_kernel
def _commit(
    short_mw: Floats,
    import_mw: Floats,
    export_mw: Floats,
    levels: Floats,
    doubt_mw: float,
    units: Candidates,
    turns: Ints,
    on: Bools,
    space: tuple[Floats, Bools, Bools, Floats],
    runs_space: tuple[Floats, Bools],
) -> None:
    """The cost of meeting demand is the sum over the bands of what is unmet in each, and a unit lessens that."""
    blocks, _, bands = short_mw.shape
    margin, available, best, sure_rs_per_h = space
    for unit in turns:
        area, supply_mw = units.area[unit], units.supply_mw[unit]
        for band in range(bands):
            sure_rs_per_h[band + 1] = sure_rs_per_h[band] + (levels[band + 1] - levels[band]) * supply_mw[band]
        for block in range(blocks):
            market = short_mw[block], import_mw, export_mw, area
            passed = _bands_short(*market, doubt_mw + supply_mw[-1])
            worth = sure_rs_per_h[passed]
            for band in range(passed, bands):
                without_mw = _faced_mw(*market, band) + supply_mw[band] * on[unit, block]
                if without_mw <= -doubt_mw:
                    break
                met_mw = mean_short_mw(without_mw, doubt_mw) - mean_short_mw(without_mw - supply_mw[band], doubt_mw)
                worth += (levels[band + 1] - levels[band]) * met_mw
            # Rounding errors would otherwise choose between blocks of one worth.
            earned = np.rint(1e4 * (units.heeded_h[unit, block] * worth + units.other_rs[unit, block])) / 1e4
            margin[block], margin[blocks + block] = earned, NEXT_DAY_WEIGHT * earned
            available[block] = available[blocks + block] = units.available[unit, block]
        times = units.min_up_blocks[unit], units.min_down_blocks[unit], units.state_blocks[unit]
        write_best_runs(best, margin, available, units.start_cost_rs[unit], *times, runs_space)
        for block in range(blocks):
            if best[block] != on[unit, block]:
                on[unit, block] = best[block]
                for band in range(bands):
                    short_mw[block, area, band] += -supply_mw[band] if best[block] else supply_mw[band]
