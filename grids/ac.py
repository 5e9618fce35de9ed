"""AC power flow over batches of injections and settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from grids.dc import dc_angles, susceptance_pu
from grids.errors import GridError
from grids.network import Complexes, Controls, Flags, Floats, Grid
from grids.newton import elimination, flow_space, solve_flows

TOLERANCE_PU = 1e-9


@dataclass(frozen=True, eq=False)
class Flows:
    """Results with a row for each flow: NaN where it did not converge, and 0 for what is de-energised or out.

    `loss_mw` is all that the grid absorbs, shunts included. `slack_mw` is the net injection at the slack bus, whose
    angle is 0. `flow_mw` enters a branch at its from-bus; `flow_mva` is the larger of its two ends.
    """

    converged: Flags
    loss_mw: Floats
    slack_mw: Floats
    voltage_pu: Complexes
    vm_pu: Floats
    gen_mvar: Floats
    flow_mw: Floats
    flow_mva: Floats


def ac_flow(
    grid: Grid,
    p_mw: ArrayLike | None = None,
    q_mvar: ArrayLike | None = None,
    controls: Controls | Sequence[Controls] | None = None,
    *,
    mvar_limits: bool = False,
) -> Flows:
    """Solve the grid for net bus injections (flows, buses), generation positive. Defaults are the case's own.

    The slack takes the MW mismatch. Generators hold their voltage, and `q_mvar` leaves out what they supply for
    that. With `mvar_limits`, one that would pass its MVAr limit stays at it and lets the voltage go, the slack
    excepted. Injections and `controls` may each be one for all flows, or one for each.

    >>> from grids.cases import load_grid
    >>> ac_flow(load_grid("ieee14")).loss_mw.round(4)
    array([13.3933])
    """
    p, q = injections(grid, p_mw, q_mvar)
    settings = as_settings(grid, controls)
    if len({len(p), len(q), len(settings)} - {1}) > 1:
        raise GridError(f"p_mw has {len(p)} flows, q_mvar {len(q)} and controls {len(settings)}; they must agree.")
    return solve(grid, p, q, settings, mvar_limits)


def injections(grid: Grid, p_mw: ArrayLike | None, q_mvar: ArrayLike | None) -> tuple[Floats, Floats]:
    """MW and MVAr as (flows, buses), with the case's own for what is not given."""
    buses = len(grid.bus_numbers)
    return (
        _rows(grid.injection_mw if p_mw is None else p_mw, buses, "p_mw"),
        _rows(grid.injection_mvar if q_mvar is None else q_mvar, buses, "q_mvar"),
    )


def as_settings(grid: Grid, controls: Controls | Sequence[Controls] | None) -> Floats:
    """Controls as rows of generator voltages, tap ratios and shunt MVAr."""
    given = grid.controls if controls is None else controls
    parts = []
    for name, places in (("gen_vm_pu", grid.gen_bus), ("tap_ratio", grid.tap_branch), ("shunt_mvar", grid.shunt_bus)):
        values = getattr(given, name) if isinstance(given, Controls) else [getattr(one, name) for one in given]
        parts.append(_rows(values, len(places), name))
    if (parts[0] <= 0).any() or (parts[1] <= 0).any():
        raise GridError("generator voltages and tap ratios must be above 0.")
    counts = {len(part) for part in parts} - {1}
    if len(counts) > 1:
        raise GridError("gen_vm_pu, tap_ratio and shunt_mvar must each have one setting, or one for every flow.")
    flows = counts.pop() if counts else 1
    return np.ascontiguousarray(np.hstack([p if len(p) == flows else p.repeat(flows, axis=0) for p in parts]))


def as_controls(grid: Grid, settings: Floats) -> Controls:
    """The reverse of `as_settings`."""
    return Controls(*np.split(settings, np.cumsum([len(grid.gen_bus), len(grid.tap_branch)]), axis=-1))


def solve(grid: Grid, p_mw: Floats, q_mvar: Floats, settings: Floats, mvar_limits: bool = False) -> Flows:
    """`ac_flow` for arrays from `injections` and `as_settings`. The compiled code trusts their shapes."""
    if grid not in _PREPARED:
        _PREPARED[grid] = _prepare(grid)
    network, mvar_ranges, tolerance_pu = _PREPARED[grid]
    counts = len(p_mw), len(q_mvar), len(settings)
    flows = max(counts) if min(counts) else 0
    voltage, power = np.empty((2, flows, len(grid.bus_numbers)), dtype=complex)
    flow_mw, flow_mva = np.zeros((2, flows, len(grid.from_bus)))
    converged = np.zeros(flows, dtype=bool)
    inputs = mvar_ranges[mvar_limits], grid.base_mva, tolerance_pu, p_mw, q_mvar, settings
    arguments: tuple = (*network, *inputs, voltage, power, flow_mw, flow_mva, converged)
    solve_flows(*arguments)
    if not converged.all():
        voltage[~converged] = power[~converged] = complex(np.nan, np.nan)
        flow_mw[~converged] = flow_mva[~converged] = np.nan
    gen_mvar = (power.imag - np.where(grid.energised, q_mvar, 0))[:, grid.gen_bus]
    loss_mw, slack_mw = power.real.sum(axis=1), power.real[:, grid.slack]
    return Flows(converged, loss_mw, slack_mw, voltage, np.abs(voltage), gen_mvar, flow_mw, flow_mva)


def mvar_range(grid: Grid) -> Floats:
    """Each generator's least and most MVAr (generators, 2); the slack and the de-energised have no limits."""
    limited = grid.energised[grid.gen_bus] & (grid.gen_bus != grid.slack)
    return np.where(limited[:, None], np.column_stack([grid.gen_mvar_min, grid.gen_mvar_max]), [-np.inf, np.inf])


_PREPARED: WeakKeyDictionary[Grid, tuple[tuple, tuple[Floats, Floats], float]] = WeakKeyDictionary()


def _prepare(grid: Grid) -> tuple[tuple, tuple[Floats, Floats], float]:
    series = np.divide(1, grid.impedance_pu, out=np.zeros(len(grid.ratio), dtype=complex), where=grid.in_service)
    turn = np.exp(1j * np.radians(grid.shift_degree))
    branch_pu = np.column_stack(
        [series + grid.from_admittance_pu, -series * turn, -series / turn, series + grid.to_admittance_pu]
    )
    places = grid.from_bus, grid.to_bus, np.flatnonzero(grid.in_service), grid.gen_bus, grid.tap_branch, grid.shunt_bus
    network = (
        structure := elimination(grid),
        tuple(np.array(place, dtype=np.int64) for place in places),
        branch_pu,
        np.array(grid.bus_admittance_pu, dtype=complex),
        flow_space(structure, grid.ratio, len(grid.bus_numbers)),
        _start(grid),
    )
    limits_pu = np.ascontiguousarray(mvar_range(grid) / grid.base_mva)
    # Rounding alone leaves a mismatch in proportion to the largest admittance.
    tolerance_pu = max(TOLERANCE_PU, 1e-14 * float(np.abs(series).max()))
    return network, (np.tile([-np.inf, np.inf], (len(limits_pu), 1)), limits_pu), tolerance_pu


def _start(grid: Grid) -> Complexes:
    """The first guess, with the slack's angle at 0, and 1 pu where a generator's set-point will be put."""
    if grid.start_pu is None:
        return _flat_start(grid)
    magnitude = np.abs(grid.start_pu)
    magnitude[grid.gen_bus] = 1
    angle = np.angle(grid.start_pu)
    return magnitude * np.exp(1j * (angle - angle[grid.slack])) * grid.energised


def dc_start(grid: Grid) -> Complexes:
    """Voltages of 1 pu at the angles of the case's DC flow."""
    return _flat_start(grid) * np.exp(1j * dc_angles(grid, grid.injection_mw / grid.base_mva))


def _flat_start(grid: Grid) -> Complexes:
    """1 pu at every energised bus, turned as the phase shifts would turn it on an unloaded grid."""
    shift = np.radians(grid.shift_degree) * grid.in_service
    angle = np.zeros(len(grid.bus_numbers))
    if shift.any():
        push = np.zeros(len(angle))
        np.add.at(push, grid.from_bus, susceptance_pu(grid) * shift)
        np.subtract.at(push, grid.to_bus, susceptance_pu(grid) * shift)
        angle = dc_angles(grid, push)
    return np.exp(1j * angle) * grid.energised


def _rows(values: ArrayLike, width: int, name: str) -> Floats:
    rows = np.array(values, dtype=float, order="C", ndmin=2)
    if rows.ndim != 2 or rows.shape[1] != width:
        raise GridError(f"{name} needs {width} values for each flow on this grid; its shape is {np.shape(values)}.")
    return rows
