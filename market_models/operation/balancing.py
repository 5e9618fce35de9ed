"""Real time: the operator meets the load, block after block, within every unit's and line's limits.

It moves units from their schedules in merit order, only as far as the imbalance needs, and sheds load last. Bids that
nearly tie share the move. Where that would overload a line, a linear programme finds the move instead.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grids.kernels import bare_kernel, inner_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.groups import DUST_MW, add_by, ratio
from market_models.operation.line_limits import LineLimitedDispatch
from market_models.operation.sharing import TIE_RS_PER_MWH, BandEdges, band_edges, take_cheapest

_ROUNDING_MW = 1e-9


def with_losses_mw(load_mw: Floats, losses_mw: Floats) -> Floats:
    """(blocks, buses) load, with each block's losses spread in proportion to it, or evenly where there is none.

    >>> with_losses_mw(np.array([[30.0, 10.0], [0.0, 0.0]]), np.array([4.0, 1.0]))
    array([[33. , 11. ],
           [ 0.5,  0.5]])
    """
    return load_mw + losses_mw[:, None] * ratio(load_mw, load_mw.sum(axis=1, keepdims=True), 1 / load_mw.shape[1])


class Plants(NamedTuple):
    """Every unit, plant and battery, on one day.

    Attributes:
        target_mw: (blocks, plants), what each would give with no instruction.
        lower_mw: (blocks, plants); negative for a battery.
        upper_mw: (blocks, plants).
        up_rs_per_mwh: (plants, steps), the adjustment bid to give more.
        down_rs_per_mwh: (plants, steps), what it repays to give less.
        step_edge_mw: (plants, steps + 1), the output at which each step begins and ends.
        ramp_mw: the largest change in a block.
        before_mw: its output in the block before the day.
        stock_mwh: its water or charge at the start; infinite if fuel is no limit.
        room_mwh: the most that a battery holds; infinite for the others.
        efficiency: each way, for a battery; 1 for the others.
    """

    target_mw: Floats
    lower_mw: Floats
    upper_mw: Floats
    up_rs_per_mwh: Floats
    down_rs_per_mwh: Floats
    step_edge_mw: Floats
    ramp_mw: Floats
    before_mw: Floats
    stock_mwh: Floats
    room_mwh: Floats
    efficiency: Floats

    def mean_bid(self, bid_rs_per_mwh: Floats, low_mw: Floats, high_mw: Floats) -> Floats:
        """(blocks, plants): the mean of (plants, steps) bids between two outputs, or the first step's if they meet."""
        mean, moved = bid_rs_per_mwh[None, :, 0].repeat(len(low_mw), 0), high_mw > low_mw + DUST_MW
        if len(plant := moved.nonzero()[1]):
            edge_mw = self.step_edge_mw[plant].clip(low_mw[moved][:, None], high_mw[moved][:, None])
            in_steps_mw = edge_mw[:, 1:] - edge_mw[:, :-1]
            mean[moved] = (in_steps_mw * bid_rs_per_mwh[plant]).sum(axis=1) / in_steps_mw.sum(axis=1)
        return mean


class Balanced(NamedTuple):
    """The day as run. The first three are (blocks, plants).

    Attributes:
        own_mw: the target, less what water or charge did not allow.
        merit_mw: the output had lines no limits.
        output_mw: the output.
        shed_mw: (blocks, buses), of the load with its losses.
        stock_mwh: (blocks + 1, plants), at the start of each block.
        forced_down_mw: how far units were pushed below their limits because nothing else could give way.
        overload_mw: how far lines stayed over their ratings.
        redispatched: whether line limits changed the block.
    """

    own_mw: Floats
    merit_mw: Floats
    output_mw: Floats
    shed_mw: Floats
    stock_mwh: Floats
    forced_down_mw: Floats
    overload_mw: Floats
    redispatched: Bools


@dataclass
class Balancer:
    """Balances days on one grid. `ptdf` is (lines, buses), and has no rows if lines have no limits.

    `back_rating_mw` holds against each line's direction, where that limit is not `rating_mw` too.
    """

    plant_bus: Ints
    ptdf: Floats
    rating_mw: Floats
    block_h: float
    lost_load_rs_per_mwh: float
    back_rating_mw: Floats | None = None
    tie_rs_per_mwh: float = TIE_RS_PER_MWH
    _dispatch: LineLimitedDispatch | None = None

    def run(
        self,
        plants: Plants,
        load_mw: Floats,
        losses_mw: Floats,
        *,
        line_limits: bool = True,
        derated_mw: Floats | None = None,
    ) -> Balanced:
        """Meet (blocks, buses) load, and losses that are taken to fall where the load is.

        `derated_mw` is (blocks, lines): how far under its rating to keep each line, short of shedding load for it.
        """
        blocks, count = plants.target_mw.shape
        day = Balanced(
            own_mw=np.zeros((blocks, count)),
            merit_mw=np.zeros((blocks, count)),
            output_mw=np.zeros((blocks, count)),
            shed_mw=np.zeros(load_mw.shape),
            stock_mwh=plants.stock_mwh[None].repeat(blocks + 1, 0),
            forced_down_mw=np.zeros(blocks),
            overload_mw=np.zeros(blocks),
            redispatched=np.zeros(blocks, dtype=bool),
        )
        drawn_mw = with_losses_mw(load_mw, losses_mw)
        lines = len(self.rating_mw) if line_limits else 0
        back_mw = self.rating_mw if self.back_rating_mw is None else self.back_rating_mw
        derated_mw = np.zeros((blocks, lines)) if derated_mw is None else derated_mw
        limits_mw = self.rating_mw[:lines] - derated_mw, back_mw[:lines] - derated_mw
        grid = self.plant_bus, np.ascontiguousarray(self.ptdf[:lines]), *limits_mw
        up, down = (
            band_edges(bid.ravel(), self.tie_rs_per_mwh) for bid in (plants.up_rs_per_mwh, -plants.down_rs_per_mwh)
        )
        bounds, block = np.zeros((3, count)), 0
        space = np.empty(load_mw.shape[1]), np.empty((2, plants.up_rs_per_mwh.size))
        while (
            block := _run_until_overload(block, plants, drawn_mw, *grid, up, down, self.block_h, bounds, day, *space)
        ) < blocks:
            self._redispatch(block, plants, bounds, drawn_mw[block], derated_mw[block], day)
            block += 1
        return day

    def _redispatch(
        self, block: int, plants: Plants, bounds: Floats, drawn_mw: Floats, derated_mw: Floats, day: Balanced
    ) -> None:
        (count, steps), buses = plants.up_rs_per_mwh.shape, len(drawn_mw)
        up_bid, down_bid, edge_mw = plants.up_rs_per_mwh.ravel(), plants.down_rs_per_mwh.ravel(), plants.step_edge_mw
        # A hurdle on every MW moved keeps the operator from undoing the market's choices to save fuel.
        hurdle = 1 + max(np.abs(up_bid).max(), np.abs(down_bid).max())
        shedding = self.lost_load_rs_per_mwh + 2 * hurdle
        if self._dispatch is None:
            step_bus = self.plant_bus.repeat(steps)
            location = np.concatenate([step_bus, step_bus, self.plant_bus, np.arange(buses)])
            sign = np.repeat([1.0, -1.0, -1.0, 1.0], [count * steps, count * steps, count, buses])
            self._dispatch = LineLimitedDispatch(
                self.ptdf, self.rating_mw, location, sign, 100 * shedding, self.back_rating_mw, self.tie_rs_per_mwh
            )
        low, start, _ = bounds
        injected_mw = add_by(self.plant_bus, start, buses) - drawn_mw
        in_steps_mw = bounds[:, :, None].clip(edge_mw[:, :-1], edge_mw[:, 1:])
        room_mw = in_steps_mw[1:] - in_steps_mw[:-1]
        last_resorts = np.full(count, -2 * shedding), np.full(buses, shedding)
        solution = self._dispatch.solve(
            np.concatenate([up_bid + hurdle, down_bid - hurdle, *last_resorts]),
            np.concatenate([room_mw[::-1].ravel(), np.maximum(low, 0.0), np.maximum(drawn_mw, 0.0)]),
            flow_mw=self.ptdf @ injected_mw,
            net_mw=-injected_mw.sum(),
            derating=(derated_mw, self.lost_load_rs_per_mwh),
        )
        up, down = solution.mw[: 2 * count * steps].reshape(2, count, steps).sum(axis=2)
        forced = solution.mw[2 * count * steps : -buses]
        day.output_mw[block], day.shed_mw[block] = start + up - down - forced, solution.mw[-buses:]
        day.forced_down_mw[block], day.overload_mw[block] = forced.sum(), solution.overload_mw
        day.redispatched[block] = True


@bare_kernel
def _run_until_overload(
    first: int,
    plants: Plants,
    drawn_mw: Floats,
    plant_bus: Ints,
    ptdf: Floats,
    rating_mw: Floats,
    back_rating_mw: Floats,
    up_edges: BandEdges,
    down_edges: BandEdges,
    block_h: float,
    bounds: Floats,
    day: Balanced,
    injected_mw: Floats,
    by_bid_mw: Floats,
) -> int:
    """Balance by merit order from block `first`. At an overload, leave that block's bounds and return its number."""
    blocks, count = plants.target_mw.shape
    low, start, high = bounds[0], bounds[1], bounds[2]
    for block in range(first, blocks + 1):
        before_mw = day.output_mw[block - 1] if block else plants.before_mw
        for plant in range(count if block else 0):
            mw, efficiency = before_mw[plant], plants.efficiency[plant]
            used_mwh = (mw / efficiency if mw > 0 else mw * efficiency) * block_h
            day.stock_mwh[block, plant] = max(day.stock_mwh[block - 1, plant] - used_mwh, 0.0)
        if block == blocks:
            break

        output_mw, total_mw = day.output_mw[block], 0.0
        for mw in drawn_mw[block]:
            total_mw += mw
        gap_mw = total_mw
        for plant in range(count):
            stock, efficiency, ramp = day.stock_mwh[block, plant], plants.efficiency[plant], plants.ramp_mw[plant]
            least = plants.lower_mw[block, plant]
            most = min(plants.upper_mw[block, plant], stock * efficiency / block_h)
            if least < 0:
                least = max(least, min(stock - plants.room_mwh[plant], 0.0) / efficiency / block_h)
            day.own_mw[block, plant] = min(max(plants.target_mw[block, plant], least), most)
            high[plant] = min(most, max(before_mw[plant] + ramp, least))
            low[plant] = min(max(least, before_mw[plant] - ramp), high[plant])
            start[plant] = output_mw[plant] = min(max(plants.target_mw[block, plant], low[plant]), high[plant])
            gap_mw -= start[plant]
        if gap_mw > 0:
            gap_mw -= _move(output_mw, high, plants.step_edge_mw, up_edges, gap_mw, 1.0, by_bid_mw)
        elif gap_mw < 0:
            gap_mw += _move(output_mw, low, plants.step_edge_mw, down_edges, -gap_mw, -1.0, by_bid_mw)
        if gap_mw < -_ROUNDING_MW:
            day.forced_down_mw[block] = -gap_mw
            producing_mw = 0.0
            for plant in range(count):
                producing_mw += max(output_mw[plant], 0.0)
            for plant in range(count if producing_mw else 0):
                output_mw[plant] += gap_mw * max(output_mw[plant], 0.0) / producing_mw
        for bus in range(len(injected_mw)):
            if gap_mw > _ROUNDING_MW and total_mw > 0:
                day.shed_mw[block, bus] = gap_mw * drawn_mw[block, bus] / total_mw
            injected_mw[bus] = day.shed_mw[block, bus] - drawn_mw[block, bus]
        for plant in range(count):
            day.merit_mw[block, plant] = output_mw[plant]
            injected_mw[plant_bus[plant]] += output_mw[plant]
        for line in range(len(ptdf)):
            flow_mw = 0.0
            for bus in range(len(injected_mw)):
                flow_mw += ptdf[line, bus] * injected_mw[bus]
            if flow_mw > rating_mw[block, line] + DUST_MW or -flow_mw > back_rating_mw[block, line] + DUST_MW:
                return block
    return blocks


@inner_kernel
def _move(
    output_mw: Floats,
    limit_mw: Floats,
    edge_mw: Floats,
    bands: BandEdges,
    wanted_mw: float,
    way: float,
    by_bid_mw: Floats,
) -> float:
    """Move plants toward their limits, up if `way` is 1 and down if it is -1. Returns how far they went in all."""
    steps, room_mw, taken_mw, moved_mw = edge_mw.shape[1] - 1, by_bid_mw[0], by_bid_mw[1], 0.0
    for plant in range(len(output_mw)):
        least, most = min(output_mw[plant], limit_mw[plant]), max(output_mw[plant], limit_mw[plant])
        for step in range(steps):
            room_mw[plant * steps + step] = max(
                min(most, edge_mw[plant, step + 1]) - max(least, edge_mw[plant, step]), 0.0
            )
    take_cheapest(room_mw, bands, wanted_mw, taken_mw)
    for bid in range(len(taken_mw)):
        output_mw[bid // steps] += way * taken_mw[bid]
        moved_mw += taken_mw[bid]
    return moved_mw
