"""When the owner of a price-taking thermal unit should run it: an exact dynamic programme.

A unit's state is one whole number: +n if it has been on for the last n blocks, -n if it has been off for n.
"""

import numpy as np

from grids.kernels import bare_kernel, inner_kernel
from market_models.arrays import Bools, Floats, Ints
from market_models.errors import RuleError

# Looking a day further, at the same prices, stops a unit from shutting down just because the day ends. That day counts
# a little less, or a run that pays only once would pay the same on either day, and rounding errors would choose.
NEXT_DAY_WEIGHT = 0.95


def plan_running(
    margin_rs: Floats,
    available: Bools,
    start_cost_rs: Floats,
    min_up_blocks: Ints,
    min_down_blocks: Ints,
    state_blocks: Ints,
) -> Bools:
    """Whether each unit is on in each block, so as to earn most after start costs.

    `margin_rs`, the profit of being on, and `available` have shape (blocks, units); the rest have one value a unit.
    An unavailable unit is off, even within the minimum up time of a run already under way, and then rests for its
    minimum down time. A new run starts only if the unit is available for all of its minimum up time. The last block
    may cut a run or a rest short. Where switching gains nothing, a unit stays as it is.

    Riding through a loss of Rs 30 is cheaper than a second start at Rs 50:

    >>> margin = np.array([[-10.0], [80.0], [-30.0], [80.0], [-10.0]])
    >>> plan_running(margin, np.ones((5, 1), bool), np.array([50.0]), np.array([1]), np.array([1]), np.array([-9])).T
    array([[False,  True,  True,  True, False]])
    """
    margin = np.asarray(margin_rs, dtype=np.float64)
    if margin.ndim != 2 or np.shape(available) != margin.shape:
        raise RuleError(
            f"margin_rs and available must both have shape (blocks, units), not {margin.shape} and "
            f"{np.shape(available)}."
        )
    if not np.isfinite(margin).all():
        block, unit = np.argwhere(~np.isfinite(margin))[0] + 1
        raise RuleError(f"margin_rs is missing or infinite for unit {unit} in block {block}.")
    blocks, units = margin.shape
    on = np.empty((units, blocks), np.bool_)
    _plan(
        on,
        margin.T.copy(),
        np.array(np.transpose(available), np.bool_, order="C"),
        _per_unit(start_cost_rs, units, "start_cost_rs", np.float64),
        _per_unit(min_up_blocks, units, "min_up_blocks", np.int64),
        _per_unit(min_down_blocks, units, "min_down_blocks", np.int64),
        _states(state_blocks, units),
        run_space(blocks),
    )
    return on.T.copy()


def advance_state(state_blocks: Ints, on: Bools) -> Ints:
    """Each unit's state after the blocks of `on`, which has shape (blocks, units).

    >>> advance_state(np.array([3, 3]), np.array([[True, True], [True, False]]))
    array([ 5, -1])
    """
    running = np.ascontiguousarray(on, dtype=np.bool_)
    if running.ndim != 2:
        raise RuleError(f"on must have shape (blocks, units), not {running.shape}.")
    state = _states(state_blocks, running.shape[1]).copy()
    _advance(state, running)
    return state


def run_space(blocks: int) -> tuple[Floats, Bools]:
    """What `write_best_runs` works in, to look at so many blocks."""
    return np.zeros((3, blocks + 1)), np.empty((2, blocks), np.bool_)


def _per_unit(values: Floats | Ints, units: int, name: str, dtype: type) -> np.ndarray:
    given = np.asarray(values)
    if given.shape != (units,):
        raise RuleError(f"{name} must hold one value for each of {units} units, not shape {given.shape}.")
    if given.dtype.kind == "f":
        if not np.isfinite(given).all():
            raise RuleError(f"{name} is missing or infinite for unit {np.argmin(np.isfinite(given)) + 1}.")
        if dtype is np.int64 and (given % 1).any():
            raise RuleError(f"{name} is not a whole number for unit {np.argmax(given % 1 > 0) + 1}.")
    return np.ascontiguousarray(given, dtype=dtype)


def _states(state_blocks: Ints, units: int) -> Ints:
    state = _per_unit(state_blocks, units, "state_blocks", np.int64)
    if not state.all():
        raise RuleError(f"state_blocks is 0 for unit {np.argmin(state != 0) + 1}: give +n if on, -n if off.")
    return state


@bare_kernel
def _plan(
    on: Bools,
    margin: Floats,
    available: Bools,
    start_cost: Floats,
    min_up: Ints,
    min_down: Ints,
    state: Ints,
    space: tuple[Floats, Bools],
) -> None:
    """The first three have a row for each unit."""
    for unit in range(len(on)):
        times = min_up[unit], min_down[unit], state[unit]
        write_best_runs(on[unit], margin[unit], available[unit], start_cost[unit], *times, space)


@inner_kernel
def write_best_runs(
    on: Bools,
    margin: Floats,
    available: Bools,
    start_cost: float,
    min_up: int,
    min_down: int,
    state: int,
    space: tuple[Floats, Bools],
) -> None:
    """One unit's plan, for other kernels. `on` may be shorter than the blocks that it looks at."""
    blocks, up, down, (sums, choices) = len(margin), max(min_up, 1), max(min_down, 1), space
    # The most that can be earned from a block onward by a unit that is on, or off, and free to switch.
    best_on, best_off = sums[0], sums[1]
    margin_left, stops, starts = sums[2], choices[0], choices[1]
    next_outage = blocks
    for t in range(blocks - 1, -1, -1):
        if available[t]:
            margin_left[t] = margin_left[t + 1] + margin[t]
        else:
            margin_left[t], next_outage = margin_left[t + 1], t
        stay, stop = margin[t] + best_on[t + 1], best_off[min(t + down, blocks)]
        stops[t] = next_outage == t or stop > stay
        best_on[t] = stop if stops[t] else stay
        free = min(t + up, blocks)
        start = margin_left[t] - margin_left[free] - start_cost + best_on[free]
        starts[t] = free <= next_outage and start > best_off[t + 1]
        best_off[t] = start if starts[t] else best_off[t + 1]

    running = state > 0
    free = up - state if running else down + state
    for t in range(len(on)):
        if running and (not available[t] or (t >= free and stops[t])):
            running, free = False, t + down
        elif not running and t >= free and starts[t]:
            running, free = True, t + up
        on[t] = running


@bare_kernel
def _advance(state: Ints, on: Bools) -> None:
    for t in range(on.shape[0]):
        for unit in range(on.shape[1]):
            state[unit] = max(state[unit], 0) + 1 if on[t, unit] else min(state[unit], 0) - 1
