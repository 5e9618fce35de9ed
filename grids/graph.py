"""A grid as a graph: islands, fault isolation, supply paths and shedding by priority.

Buses go by their numbers and branches by their names.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from grids.errors import GridError
from grids.network import Floats, Grid


@dataclass(frozen=True)
class Isolation:
    """The branches opened to clear a fault, the buses that lose supply with their load, and the grid left."""

    opened: tuple[str, ...]
    lost_buses: tuple[int, ...]
    lost_load_mw: float
    grid: Grid


def to_graph(grid: Grid, branches: Iterable[str] = (), buses: Iterable[int] = ()) -> nx.MultiGraph:
    """What is in service, less any branches and buses named. Edges are keyed by name, with `impedance_pu`."""
    alive, closed = grid.surviving(branches, buses)
    numbers = grid.bus_numbers.tolist()
    graph = nx.MultiGraph()
    graph.add_nodes_from(grid.bus_numbers[alive].tolist())
    for branch in np.flatnonzero(closed):
        ends = numbers[grid.from_bus[branch]], numbers[grid.to_bus[branch]]
        graph.add_edge(*ends, grid.branch_names[branch], impedance_pu=float(abs(grid.impedance_pu[branch])))
    return graph


def islands(grid: Grid, branches: Iterable[str] = (), buses: Iterable[int] = ()) -> list[list[int]]:
    """The groups of buses that stay joined when the named branches and buses are out, largest first."""
    groups = [sorted(group) for group in nx.connected_components(to_graph(grid, branches, buses))]
    return sorted(groups, key=lambda group: (-len(group), group))


def isolate_fault(grid: Grid, branches: Iterable[str] = (), buses: Iterable[int] = ()) -> Isolation:
    """Open the faulted branches and every branch at a faulted bus."""
    branches, buses = [branches] if isinstance(branches, str) else list(branches), list(buses)
    after = grid.without(branches, buses)
    opened = grid.in_service & ~grid.surviving(branches, buses)[1]
    lost = grid.energised & ~after.energised
    return Isolation(
        tuple(grid.branch_names[branch] for branch in np.flatnonzero(opened)),
        tuple(grid.bus_numbers[lost].tolist()),
        float(grid.load_mw[lost].sum()),
        after,
    )


def supply_paths(grid: Grid, bus: int, sources: Iterable[int] | None = None) -> list[list[int]]:
    """The path of least impedance to `bus` from each source that can reach it, nearest first.

    The sources default to the slack and the buses that generate MW in the case.
    """
    if sources is None:
        generating = {grid.slack, *grid.gen_bus[grid.gen_mw > 0], *np.flatnonzero(grid.fixed_mw > 0)}
    else:
        generating = {grid.bus_index(source) for source in sources}
    if not grid.energised[grid.bus_index(bus)]:
        return []
    distance, path = nx.single_source_dijkstra(to_graph(grid), bus, weight="impedance_pu")
    reached = [source for source in grid.bus_numbers[sorted(generating)].tolist() if source in path]
    return [path[source][::-1] for source in sorted(reached, key=distance.__getitem__)]


def shed_by_priority(
    grid: Grid,
    priority: Mapping[int, float] | None = None,
    branches: Iterable[str] = (),
    buses: Iterable[int] = (),
    *,
    load_mw: ArrayLike | None = None,
    supply_mw: ArrayLike | None = None,
) -> Floats:
    """MW to shed at each bus so that every island left by an outage lives on its own supply.

    `priority` maps bus numbers to ranks, 0 if not given: the lowest is shed first, and equals share pro rata.
    `load_mw` and `supply_mw` are per bus, by default the case's load and capacity. Ratings and losses are left out.
    """
    count = len(grid.bus_numbers)
    capacity_mw = np.bincount(grid.gen_bus, grid.gen_mw_max, count) + grid.fixed_mw
    load = grid.load_mw if load_mw is None else np.asarray(load_mw, dtype=float)
    supply = capacity_mw if supply_mw is None else np.asarray(supply_mw, dtype=float)
    if load.shape != (count,) or supply.shape != (count,) or not np.isfinite([load, supply]).all():
        raise GridError(f"load_mw and supply_mw need a number for each of the {count} buses.")
    load, supply = np.maximum(load, 0), supply + np.maximum(-load, 0)
    rank = np.zeros(count)
    for number, value in (priority or {}).items():
        rank[grid.bus_index(number)] = value

    shed_mw = load.copy()
    for island in islands(grid, branches, buses):
        inside = np.isin(grid.bus_numbers, island)
        left_mw = max(supply[inside].sum(), 0)
        for level in np.unique(rank[inside & (load > 0)])[::-1]:
            group = inside & (rank == level)
            served_mw = min(left_mw, load[group].sum())
            shed_mw[group] *= 1 - served_mw / load[group].sum()
            left_mw -= served_mw
    return shed_mw
