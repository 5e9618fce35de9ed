"""What thermal limits leave of a plan: when each unit can run, and how high."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grids.kernels import bare_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.plants.self_commitment import plan_running


@dataclass(frozen=True)
class ThermalLimits:
    """One value for each conventional unit.

    Attributes:
        ramp_mw: the most that output changes in a block; may be infinite.
        step_mw: (units, steps), the widths of the cost steps from 0 MW up.
        step_cost_rs_per_mwh: (units, steps), rising.
    """

    min_load_mw: Floats
    ramp_mw: Floats
    min_up_blocks: Ints
    min_down_blocks: Ints
    start_cost_rs: Floats
    step_mw: Floats
    step_cost_rs_per_mwh: Floats

    @cached_property
    def capacity_mw(self) -> Floats:
        return self.step_mw.sum(axis=1)

    @cached_property
    def slow(self) -> Bools:
        """Whether a unit must be committed ahead. The others count as on whenever they are available."""
        return (self.min_load_mw > 0) | (self.start_cost_rs > 0) | (self.min_up_blocks > 1) | (self.min_down_blocks > 1)

    @cached_property
    def _step_start_mw(self) -> Floats:
        return self.step_mw.cumsum(axis=1) - self.step_mw

    def in_steps_mw(self, output_mw: Floats) -> Floats:
        """Split (..., units) output into (..., units, steps)."""
        return (output_mw[..., None] - self._step_start_mw).clip(0.0, self.step_mw)

    def cost_rs_per_h(self, output_mw: Floats) -> Floats:
        return np.einsum("...us,us->...u", self.in_steps_mw(output_mw), self.step_cost_rs_per_mwh)

    def margin_rs_per_h(self, price_rs_per_mwh: Floats) -> Floats:
        """(blocks, units): the profit of being on at these prices, at the best output."""
        gain = price_rs_per_mwh[..., None] - self.step_cost_rs_per_mwh
        return (gain * np.where(gain > 0, self.step_mw, self.in_steps_mw(self.min_load_mw))).sum(axis=-1)

    def plan(self, margin_rs: Floats, available: Bools, state_blocks: Ints) -> Bools:
        """The most profitable runs."""
        on = plan_running(
            margin_rs, available, self.start_cost_rs, self.min_up_blocks, self.min_down_blocks, state_blocks
        )
        return np.where(self.slow, on, available)

    def follow(self, plan: Bools, available: Bools, state_blocks: Ints) -> tuple[Bools, Floats]:
        """Keep as near a plan as outages and minimum times allow. Returns when each unit is on, and its highest output.

        `plan` may run on past `available`, so that a unit ramps down in time for a stop after the last block.
        In its first and last block a unit gives at most its minimum load or one block's ramp.
        """
        plan = np.ascontiguousarray(plan | ~self.slow)
        times = self.min_up_blocks, self.min_down_blocks, state_blocks
        on, upper_mw, next_stop = (
            np.zeros(available.shape, bool),
            np.zeros(available.shape),
            np.empty(len(plan) + 1, np.int64),
        )
        sizes_mw = self.capacity_mw, self.min_load_mw, self.ramp_mw
        _follow(plan, np.ascontiguousarray(available), *sizes_mw, *times, on, upper_mw, next_stop)
        return on, upper_mw


@bare_kernel
def _follow(
    plan: Bools,
    available: Bools,
    capacity_mw: Floats,
    min_load_mw: Floats,
    ramp_mw: Floats,
    min_up: Ints,
    min_down: Ints,
    state_blocks: Ints,
    on: Bools,
    upper_mw: Floats,
    next_stop: Ints,
) -> None:
    horizon, never = len(plan), 10**9
    next_stop[horizon] = never
    for unit in range(available.shape[1]):
        for block in range(horizon - 1, -1, -1):
            next_stop[block] = next_stop[block + 1] if plan[block, unit] else block
        state, ramp = state_blocks[unit], min(ramp_mw[unit], capacity_mw[unit])
        for block in range(len(available)):
            if state > 0:
                runs = plan[block, unit] or state < min_up[unit]
            else:
                runs = plan[block, unit] and -state >= min_down[unit]
            if not (runs and available[block, unit]):
                state = min(state, 0) - 1
                continue
            state = max(state, 0) + 1
            stop = next_stop[min(block + 1 + max(min_up[unit] - state, 0), horizon)]
            from_edge = min(state - 1, stop - block - 1)
            on[block, unit] = True
            upper_mw[block, unit] = min(capacity_mw[unit], max(min_load_mw[unit], ramp) + ramp * from_edge)
