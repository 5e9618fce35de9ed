"""Makes a grid of a pandapower net, through pandapower's own per-unit model of it."""

import copy
import json
import logging
from typing import Any

import numpy as np

from grids import assembly as column
from grids.assembly import TAP_RANGE, Case, assemble
from grids.errors import GridError
from grids.network import Floats, Grid, Ints

log = logging.getLogger("market_abm.grids")

UNSUPPORTED = ("dcline", "svc", "tcsc", "ssc", "vsc", "vsc_stacked", "vsc_bipolar", "line_dc")


def from_pandapower(net: Any, name: str | None = None) -> Grid:
    """The grid of a pandapower net, which is left unchanged.

    Buses are numbered by their names if those are distinct whole numbers, or else by their index. Buses joined by
    a closed switch become one, under the lowest number; star points and open line ends get new numbers.
    """
    name = name or net.name or "grid"
    net = copy.deepcopy(net)
    try:
        _check(net, name)
        return _convert(net, name)
    except GridError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, UserWarning) as error:
        raise GridError(f"{name}: pandapower cannot model this net ({type(error).__name__}: {error}).") from error


def _check(net: Any, name: str) -> None:
    for table in UNSUPPORTED:
        if table in net and net[table].in_service.any():
            raise GridError(f"{name}: {table} elements are not supported. Take them out of service.")
    live = net.bus.index[net.bus.in_service]
    slacks = [*net.ext_grid.bus[net.ext_grid.in_service], *net.gen.bus[net.gen.in_service & net.gen.slack]]
    if not live.isin(slacks).any():
        raise GridError(f"{name}: it has no slack bus. Put an ext_grid in service, or set slack=True on a gen.")
    if not (net.bus.vn_kv > 0).all():
        index = net.bus.index[~(net.bus.vn_kv > 0)][0]
        raise GridError(f"{name}, bus table, index {index}: vn_kv must be above 0, to turn ohms into per unit.")
    for table in ("line", "trafo", "trafo3w", "impedance", "load", "sgen", "gen", "ext_grid", "shunt"):
        for end in net[table].columns.intersection(["bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus"]):
            strays = net[table][end][~net[table][end].isin(net.bus.index)]
            if len(strays):
                raise GridError(f"{name}, {table} table, index {strays.index[0]}: no bus has index {strays.iloc[0]}.")
    if (net.load.filter(regex="^const_").fillna(0) != 0).any(axis=None):
        log.warning("%s: loads that depend on voltage are taken at constant power.", name)


def _convert(net: Any, name: str) -> Grid:
    from pandapower.converter.pypower.to_ppc import to_ppc
    from pandapower.pd2ppc import _pd2ppc
    from pandapower.pypower import idx_brch

    # Without this column pandapower writes 100 MVA in place of the rating.
    for table in ("line", "trafo", "trafo3w"):
        net[table]["max_loading_percent"] = _numbers(net[table], "max_loading_percent", 100.0)
    # to_ppc sets the options, but its own answer drops what is out of service and some columns.
    to_ppc(net, init="flat", mode="pf", check_connectivity=False)
    model, row_of = _pd2ppc(net)[0], net._pd2ppc_lookups["bus"]
    bus, gen, branch = (model[table].real.copy() for table in ("bus", "gen", "branch"))
    if branch[:, [idx_brch.BR_R_ASYM, idx_brch.BR_X_ASYM]].any():
        raise GridError(f"{name}: impedances that differ by direction are not supported.")
    from_pu = (branch[:, idx_brch.BR_G] + 1j * branch[:, column.B]) / 2
    to_pu = from_pu + (branch[:, idx_brch.BR_G_ASYM] + 1j * branch[:, idx_brch.BR_B_ASYM]) / 2
    taps, tap_min, tap_max = _taps(net, branch, from_pu, to_pu)

    rows = row_of[net.bus.index]
    number = np.full(len(bus), np.inf)
    np.minimum.at(number, rows, _bus_numbers(net))
    added = np.setdiff1d(branch[:, [column.FROM, column.TO]].astype(int), rows)
    number[added] = _bus_numbers(net).max() + 1 + np.arange(len(added))
    kept = np.argsort(number)[: np.isfinite(number).sum()]

    def per_bus(table: Any, values: Floats) -> Floats:
        return np.bincount(row_of[table.bus.to_numpy(dtype=int)], values, len(bus)).astype(float)[kept]

    ranges = [column.MW_MAX, column.MVAR_MIN, column.MVAR_MAX]
    gen[:, ranges] = gen[:, ranges].round(8)  # pandapower widens each by 1e-10.
    for source in net.ext_grid[net.ext_grid.in_service].itertuples():
        # The slack comes first among the generators at its bus.
        first = np.flatnonzero(gen[:, column.GEN_BUS] == row_of[source.bus])[:1]
        gen[first[:, None], ranges] = [getattr(source, end, np.nan) for end in ("max_p_mw", "min_q_mvar", "max_q_mvar")]
    bus[rows, column.VMIN] = _numbers(net.bus, "min_vm_pu", 0.0)
    bus[rows, column.VMAX] = _numbers(net.bus, "max_vm_pu", 0.0)
    bus[:, column.NUMBER] = number
    gen[:, column.GEN_BUS] = number[gen[:, column.GEN_BUS].astype(int)]
    branch[:, :2] = number[branch[:, :2].astype(int)]
    bus = bus[kept]

    sgen = net.sgen[net.sgen.in_service & net.bus.in_service[net.sgen.bus].to_numpy()]
    fixed_mw, fixed_mvar = per_bus(sgen, sgen.p_mw * sgen.scaling), per_bus(sgen, sgen.q_mvar * sgen.scaling)
    bus[:, column.LOAD_MW] += fixed_mw
    bus[:, column.LOAD_MVAR] += fixed_mvar

    shunt = net.shunt[net.shunt.in_service & net.bus.in_service[net.shunt.bus].to_numpy()]
    bus_kv = net.bus.vn_kv[shunt.bus].to_numpy()
    step_mvar = -shunt.q_mvar.to_numpy() * (bus_kv / _numbers(shunt, "vn_kv", bus_kv)) ** 2
    full_mvar = step_mvar * np.maximum(_numbers(shunt, "max_step", 1.0), shunt.step.to_numpy())
    own_mvar = per_bus(shunt, step_mvar * shunt.step.to_numpy())
    least, most = per_bus(shunt, np.minimum(full_mvar, 0)), per_bus(shunt, np.maximum(full_mvar, 0))
    switched = np.flatnonzero(most > least)
    unswitched_pu = (bus[:, column.SHUNT_MW] + 1j * (bus[:, column.SHUNT_MVAR] - own_mvar)) / net.sn_mva

    xy = np.full((len(number), 2), np.nan)
    xy[rows] = [_point(geo) for geo in net.bus.get("geo", [None] * len(rows))]
    return assemble(
        Case(name, net.sn_mva, bus, gen, branch),
        bus_xy=xy[kept] if np.isfinite(xy[kept]).all() else None,
        fixed_mw=fixed_mw,
        fixed_mvar=fixed_mvar,
        bus_admittance_pu=unswitched_pu,
        from_admittance_pu=from_pu,
        to_admittance_pu=to_pu,
        tap_branch=taps,
        tap_min=tap_min,
        tap_max=tap_max,
        shunt_bus=switched,
        shunt_mvar=own_mvar[switched],
        shunt_mvar_min=least[switched],
        shunt_mvar_max=most[switched],
    )


def _taps(net: Any, branch: Floats, from_pu: np.ndarray, to_pu: np.ndarray) -> tuple[Ints, Floats, Floats]:
    """The branches with a ratio tap changer, and their ranges. One tapped on its low side is turned round in place."""
    trafo = net.trafo
    step = _numbers(trafo, "tap_step_percent", 0.0) / 100
    plain = (step != 0) & (_numbers(trafo, "tap_step_degree", 0.0) == 0) & trafo.tap_side.isin(["hv", "lv"]).to_numpy()
    plain &= trafo.tap_changer_type.isin(["Ratio", "Symmetrical"]).to_numpy()
    plain &= _numbers(trafo, "tap_dependency_table", 0.0) == 0
    rows = net._pd2ppc_lookups["branch"].get("trafo", (0, 0))[0] + np.arange(len(trafo))

    turned = rows[plain & (trafo.tap_side == "lv").to_numpy()]
    squared = branch[turned, column.RATIO] ** 2
    branch[turned, :2] = branch[turned, 1::-1]
    branch[turned, column.R : column.X + 1] *= squared[:, None]
    branch[turned, column.RATIO] **= -1
    branch[turned, column.SHIFT] *= -1
    from_pu[turned], to_pu[turned] = to_pu[turned] / squared, from_pu[turned] / squared

    neutral = _numbers(trafo, "tap_neutral", np.nan)
    now, first, last = (1 + (_numbers(trafo, at, np.nan) - neutral) * step for at in ("tap_pos", "tap_min", "tap_max"))
    ratio = branch[rows, column.RATIO]
    ends = np.where(np.isnan(first + last), np.array(TAP_RANGE)[:, None], [first, last])
    ends = np.vstack([ends * np.round(ratio / np.nan_to_num(now, nan=1.0), 12), ratio])
    return rows[plain], ends.min(axis=0)[plain], ends.max(axis=0)[plain]


def _numbers(table: Any, name: str, default: float | Floats) -> Floats:
    values = table[name].astype("Float64").to_numpy(float, na_value=np.nan) if name in table else np.nan
    return np.where(np.isnan(values), default, values) * np.ones(len(table))


def _bus_numbers(net: Any) -> Ints:
    names = [str(name).strip().removesuffix(".0") for name in net.bus.name]
    if all(name.isdecimal() and len(name) < 15 for name in names) and len(set(map(int, names))) == len(names):
        return np.array([int(name) for name in names])
    return net.bus.index.to_numpy(dtype=np.int64)


def _point(geo: Any) -> tuple[float, float]:
    try:
        x, y = (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"][:2]
        return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan
