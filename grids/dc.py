"""The linear, lossless grid model that markets use: shift factors and transfer capability."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from grids.errors import GridError
from grids.network import Floats, Grid

_FACTORS: WeakKeyDictionary[Grid, Floats] = WeakKeyDictionary()
_ROUNDING = 1e-9


def ptdf(grid: Grid) -> Floats:
    """MW on each branch, from its from-bus, per MW injected at a bus and taken at the slack: (branches, buses).

    It is zero for branches that are out and buses that are de-energised. The array is shared and read-only.
    """
    if grid not in _FACTORS:
        factors = dc_flow_mw(grid, np.eye(len(grid.bus_numbers)))
        factors[np.abs(factors) < 1e-12] = 0
        factors.flags.writeable = False
        _FACTORS[grid] = factors
    return _FACTORS[grid]


def dc_flow_mw(grid: Grid, injection_mw: Floats) -> Floats:
    """Branch flows (branches, cases) for injections (buses, cases). Phase shifters add no flow of their own."""
    angle = dc_angles(grid, injection_mw)
    return susceptance_pu(grid)[:, None] * (angle[grid.from_bus] - angle[grid.to_bus])


def susceptance_pu(grid: Grid) -> Floats:
    """Each branch's flow per radian across it. One with no reactance is given its resistance instead."""
    reactance = np.where(grid.impedance_pu.imag == 0, grid.impedance_pu.real, grid.impedance_pu.imag) * grid.ratio
    return np.divide(1, reactance, out=np.zeros(len(reactance)), where=grid.in_service)


def dc_angles(grid: Grid, injection: Floats) -> Floats:
    """Bus angles for injections (buses, ...): radians, if those are per unit."""
    start, end, susceptance = grid.from_bus, grid.to_bus, susceptance_pu(grid)
    matrix = np.zeros((len(grid.bus_numbers),) * 2)
    for rows, columns, sign in ((start, start, 1), (end, end, 1), (start, end, -1), (end, start, -1)):
        np.add.at(matrix, (rows, columns), sign * susceptance)
    free = grid.energised.copy()
    free[grid.slack] = False
    angle = np.zeros(injection.shape)
    try:
        angle[free] = np.linalg.solve(matrix[np.ix_(free, free)], injection[free])
    except np.linalg.LinAlgError:
        raise GridError(f"{grid.name}: the branches' reactances cancel, so the grid has no DC flow.") from None
    return angle


def transfer_capability_mw(
    grid: Grid,
    bus_area: ArrayLike,
    shift_keys: ArrayLike,
    base_injection_mw: ArrayLike | None = None,
    margin: float = 0.1,
    *,
    min_factor: float = 0.0,
) -> Floats:
    """Available transfer capability (areas, areas) from the row's area to the column's.

    `shift_keys` (areas, buses) weigh where each area's export is injected. The capability comes on top of the flows
    of `base_injection_mw`, and `margin` is the share of each rating held back. Areas with no tie line get zero.

    Any use of all corridors at once keeps every branch within its rating: they grow together, in proportion to what
    each could carry alone, and one stops when a branch that it loads is full. A branch that carries less than
    `min_factor` of a transfer does not limit it, which gives up that guarantee for more capability.
    """
    area, keys = np.asarray(bus_area), np.asarray(shift_keys, dtype=float)
    if area.shape != grid.bus_numbers.shape or keys.shape[1:] != area.shape:
        raise GridError(f"bus_area must be (buses,) and shift_keys (areas, buses), for {len(grid.bus_numbers)} buses.")
    if area.min() < 0 or area.max() >= len(keys) or not (np.isfinite(keys) & (keys >= 0)).all():
        raise GridError("each area in bus_area needs a row of shift_keys, and no key may be negative or missing.")
    if not 0 <= margin < 1:
        raise GridError(f"the transfer margin is a share of each rating, from 0 to under 1, not {margin}.")
    keys = keys * grid.energised
    # An area with no keys left can still pass power on, so it spreads its exchange evenly.
    keys = np.where(keys.any(axis=1)[:, None], keys, (area == np.arange(len(keys))[:, None]) & grid.energised)
    zonal = ptdf(grid) @ (keys / np.maximum(keys.sum(axis=1, keepdims=True), np.finfo(float).tiny)).T

    tied = np.zeros((len(keys),) * 2, dtype=bool)
    tied[area[grid.from_bus[grid.in_service]], area[grid.to_bus[grid.in_service]]] = True
    np.fill_diagonal(tied, False)
    source, sink = np.nonzero(tied | tied.T)
    factor = zonal[:, source] - zonal[:, sink]
    loading = np.vstack([factor, -factor])
    loading[loading < max(min_factor, _ROUNDING)] = 0

    base_mw = 0 if base_injection_mw is None else ptdf(grid) @ np.asarray(base_injection_mw, dtype=float)
    limit_mw = grid.rating_mw * (1 - margin)
    capability = np.zeros(tied.shape)
    capability[source, sink] = _fill(loading, np.maximum(np.concatenate([limit_mw - base_mw, limit_mw + base_mw]), 0))
    return capability


def _fill(loading: Floats, room_mw: Floats) -> Floats:
    """Grow every corridor (column) until a branch direction (row) that it loads has no room."""
    alone = np.divide(room_mw[:, None], loading, out=np.full(loading.shape, np.inf), where=loading > 0)
    alone_mw = alone.min(axis=0, initial=np.inf)
    granted_mw = np.where(np.isinf(alone_mw), np.inf, 0.0)
    growing = np.isfinite(alone_mw) & (alone_mw > 0)
    while growing.any():
        pace_mw = np.where(growing, alone_mw, 0)
        use_mw = loading @ pace_mw
        steps = np.divide(room_mw, use_mw, out=np.full(len(use_mw), np.inf), where=use_mw > 0)
        step = steps.min()
        granted_mw += step * pace_mw
        room_mw = np.maximum(room_mw - step * use_mw, 0)
        growing &= ~loading[steps <= step + _ROUNDING].any(axis=0)
    return granted_mw
