"""The compiled Newton-Raphson power flow, and the sparse structure that it works on.

The Jacobian has a 2 x 2 block for each pair of joined buses. Its pattern depends only on the topology, so the order
of elimination and every fill-in are worked out once, and an iteration is a walk along flat lists.
"""

import heapq
import math

import numpy as np

from grids.kernels import bare_kernel, inlined_kernel
from grids.network import Complexes, Flags, Floats, Grid, Ints

MAX_ITERATIONS = 20
# Mismatch in pu under which a generator's MVAr is known well enough to say that it is past a limit.
NEARLY_SOLVED = 1e-3
Space = tuple[Floats, Floats, Complexes, Complexes, Flags, Floats, Floats]


def elimination(grid: Grid) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Pivots by minimum degree, each one's span in the list of later neighbours, that list, and two maps of blocks.

    Block `bus` is that bus's diagonal. Entry `e` of the list owns blocks `buses + 2e` (the pivot's row) and
    `buses + 2e + 1` (its column). The maps give the block changed by each step of the elimination, and each branch's
    two blocks; a branch at the slack writes to a spare block at the end.
    """
    buses = len(grid.bus_numbers)
    ends = list(zip(grid.from_bus.tolist(), grid.to_bus.tolist(), strict=True))
    joined: dict[int, set[int]] = {bus: set() for bus in range(buses) if grid.energised[bus] and bus != grid.slack}
    for (start, end), closed in zip(ends, grid.in_service, strict=True):
        if closed and start != end and start in joined and end in joined:
            joined[start].add(end)
            joined[end].add(start)

    later: dict[int, list[int]] = {}
    queue = sorted((len(others), bus) for bus, others in joined.items())
    while queue:
        degree, pivot = heapq.heappop(queue)
        if pivot not in later and degree == len(joined[pivot]):
            later[pivot] = sorted(joined[pivot])
            for bus in later[pivot]:
                joined[bus] = (joined[bus] | joined[pivot]) - {bus, pivot}
                heapq.heappush(queue, (len(joined[bus]), bus))

    pairs = [(pivot, bus) for pivot, others in later.items() for bus in others]
    block = {(bus, bus): bus for bus in later}
    for entry, (pivot, bus) in enumerate(pairs):
        block[pivot, bus], block[bus, pivot] = buses + 2 * entry, buses + 2 * entry + 1
    spare = buses + 2 * len(pairs)
    return (
        np.array(list(later), dtype=np.int64),
        np.cumsum([0, *map(len, later.values())], dtype=np.int64),
        np.array([bus for _, bus in pairs], dtype=np.int64),
        np.array([block[row, bus] for others in later.values() for row in others for bus in others], dtype=np.int64),
        np.array([[block.get((a, b), spare), block.get((b, a), spare)] for a, b in ends], dtype=np.int64),
    )


def flow_space(structure: tuple[Ints, ...], ratio: Floats, buses: int) -> Space:
    """What `solve_flows` works in, for a grid's `elimination` and the case's ratios."""
    jacobian, y = np.empty((buses + 2 * len(structure[2]) + 1, 4)), np.empty((len(ratio), 3), complex)
    return (
        jacobian,
        np.empty((buses, 2)),
        y,
        np.empty(buses, complex),
        np.empty(buses, bool),
        np.empty(buses),
        np.array(ratio, float),
    )


@bare_kernel(error_model="numpy")
def solve_flows(
    structure: tuple[Ints, Ints, Ints, Ints, Ints],
    places: tuple[Ints, Ints, Ints, Ints, Ints, Ints],
    branch_pu: Complexes,
    bus_pu: Complexes,
    space: Space,
    start_pu: Complexes,
    mvar_range_pu: Floats,
    base_mva: float,
    tolerance_pu: float,
    p_mw: Floats,
    q_mvar: Floats,
    settings: Floats,
    voltage: Complexes,
    power_mva: Complexes,
    flow_mw: Floats,
    flow_mva: Floats,
    converged: Flags,
) -> None:
    """Fill the last five arrays, a row for each flow. Inputs of one row serve every flow.

    A row of `settings` is generator voltages, tap ratios and shunt MVAr. `branch_pu` has the from-from, from-to,
    to-from and to-to admittances at a ratio of 1. A generator that leaves `mvar_range_pu` is held at that limit.
    Every flow begins at `start_pu`, so none depends on another.
    """
    pivots, span, neighbour, target, branch_block = structure
    from_bus, to_bus, closed, gen_bus, tap_branch, shunt_bus = places
    buses, gens, taps = len(bus_pu), len(gen_bus), len(tap_branch)
    jacobian, step, y, own, held, wanted_q, ratio = space

    for flow in range(len(converged)):
        p, q = p_mw[min(flow, len(p_mw) - 1)], q_mvar[min(flow, len(q_mvar) - 1)]
        setting, v, s = settings[min(flow, len(settings) - 1)], voltage[flow], power_mva[flow]
        for bus in range(buses):
            v[bus], own[bus], held[bus], wanted_q[bus] = start_pu[bus], bus_pu[bus], False, q[bus] / base_mva
        for gen in range(gens):
            v[gen_bus[gen]] *= setting[gen]
            held[gen_bus[gen]] = True
        for tap in range(taps):
            ratio[tap_branch[tap]] = setting[gens + tap]
        for shunt in range(len(shunt_bus)):
            own[shunt_bus[shunt]] += complex(0.0, setting[gens + taps + shunt] / base_mva)
        for k in closed:
            turns = 1 / ratio[k]
            y[k, 0], y[k, 1], y[k, 2] = branch_pu[k, 0] * turns**2, branch_pu[k, 1] * turns, branch_pu[k, 2] * turns
            own[from_bus[k]] += y[k, 0]
            own[to_bus[k]] += branch_pu[k, 3]

        left = MAX_ITERATIONS
        while left > 0:
            left -= 1
            for block in range(len(jacobian)):
                for part in range(4):
                    jacobian[block, part] = 0.0
            for bus in range(buses):
                s[bus] = (v[bus].real ** 2 + v[bus].imag ** 2) * own[bus].conjugate()
                jacobian[bus, 1], jacobian[bus, 3] = 2 * s[bus].real, 2 * s[bus].imag
            for k in closed:
                for side in range(2):
                    here, there = (to_bus[k], from_bus[k]) if side else (from_bus[k], to_bus[k])
                    term, block = v[here] * (y[k, 1 + side] * v[there]).conjugate(), branch_block[k, side]
                    s[here] += term
                    # A block holds dP and dQ by angle and by relative change of magnitude.
                    jacobian[here, 0] -= term.imag
                    jacobian[here, 1] += term.real
                    jacobian[here, 2] += term.real
                    jacobian[here, 3] += term.imag
                    jacobian[block, 0] += term.imag
                    jacobian[block, 1] += term.real
                    jacobian[block, 2] -= term.real
                    jacobian[block, 3] += term.imag

            mismatch = 0.0
            for bus in pivots:
                step[bus, 0] = p[bus] / base_mva - s[bus].real
                step[bus, 1] = 0.0 if held[bus] else wanted_q[bus] - s[bus].imag
                mismatch += step[bus, 0] ** 2 + step[bus, 1] ** 2
            if mismatch < NEARLY_SOLVED**2:
                for gen in range(gens):
                    bus = gen_bus[gen]
                    output = s[bus].imag - wanted_q[bus]
                    allowed = min(max(output, mvar_range_pu[gen, 0]), mvar_range_pu[gen, 1])
                    # The mismatch bounds how far the output may still move.
                    if held[bus] and abs(allowed - output) > math.sqrt(mismatch) + tolerance_pu:
                        held[bus], step[bus, 1], left = False, allowed - output, -1
                        wanted_q[bus] += allowed
            if left < 0:
                left = MAX_ITERATIONS
            elif mismatch < tolerance_pu**2:
                converged[flow] = True
                break
            elif not mismatch < np.inf:
                break

            _eliminate(jacobian, step, held, pivots, span, neighbour, target)
            for bus in pivots:
                # A rotation that matches the angle to second order, without a sine or cosine.
                half = step[bus, 0] / 2
                v[bus] *= complex(1 - half * half, 2 * half) * ((1 + step[bus, 1]) / (1 + half * half))

        for k in closed:
            start, end = v[from_bus[k]], v[to_bus[k]]
            sent = start * (y[k, 0] * start + y[k, 1] * end).conjugate()
            received = end * (y[k, 2] * start + branch_pu[k, 3] * end).conjugate()
            flow_mw[flow, k] = sent.real * base_mva
            larger = max(sent.real**2 + sent.imag**2, received.real**2 + received.imag**2)
            flow_mva[flow, k] = math.sqrt(larger) * base_mva
        for bus in range(buses):
            s[bus] *= base_mva


@inlined_kernel
def _eliminate(
    jacobian: Floats, step: Floats, held: Flags, pivots: Ints, span: Ints, neighbour: Ints, target: Ints
) -> None:
    """Turn the mismatches in `step` into corrections, by block Gaussian elimination."""
    buses, done = len(step), 0
    for order in range(len(pivots)):
        pivot, first, last = pivots[order], span[order], span[order + 1]
        a, b, c, d = jacobian[pivot, 0], jacobian[pivot, 1], jacobian[pivot, 2], jacobian[pivot, 3]
        if held[pivot]:
            # Its magnitude is known and its MVAr is not, which leaves only dP by angle.
            a, b, c, d = 1 / a, 0.0, 0.0, 0.0
        else:
            scale = 1 / (a * d - b * c)
            a, b, c, d = d * scale, -b * scale, -c * scale, a * scale
        x, z = a * step[pivot, 0] + b * step[pivot, 1], c * step[pivot, 0] + d * step[pivot, 1]
        step[pivot, 0], step[pivot, 1] = x, z
        for entry in range(first, last):
            row = buses + 2 * entry
            for side in range(2):
                upper, lower = jacobian[row, side], jacobian[row, 2 + side]
                jacobian[row, side], jacobian[row, 2 + side] = a * upper + b * lower, c * upper + d * lower
        for entry in range(first, last):
            column = buses + 2 * entry + 1
            a, b, c, d = jacobian[column, 0], jacobian[column, 1], jacobian[column, 2], jacobian[column, 3]
            step[neighbour[entry], 0] -= a * x + b * z
            step[neighbour[entry], 1] -= c * x + d * z
            for other in range(first, last):
                row, block = buses + 2 * other, target[done]
                done += 1
                for side in range(2):
                    upper, lower = jacobian[row, side], jacobian[row, 2 + side]
                    jacobian[block, side] -= a * upper + b * lower
                    jacobian[block, 2 + side] -= c * upper + d * lower
    for order in range(len(pivots) - 1, -1, -1):
        pivot = pivots[order]
        for entry in range(span[order], span[order + 1]):
            row, x, z = buses + 2 * entry, step[neighbour[entry], 0], step[neighbour[entry], 1]
            step[pivot, 0] -= jacobian[row, 0] * x + jacobian[row, 1] * z
            step[pivot, 1] -= jacobian[row, 2] * x + jacobian[row, 3] * z
