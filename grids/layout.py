"""Default market areas and drawing positions for a grid that brings none."""

import networkx as nx
import numpy as np

from grids.graph import to_graph
from grids.network import Floats, Grid, Ints

AREAS = 3


def connected_areas(grid: Grid) -> Ints:
    """Three connected areas with few ties, by greedy modularity, numbered by their lowest bus index.

    A grid of two buses has two. De-energised buses join the first.
    """
    graph = nx.Graph(to_graph(grid))
    count = min(AREAS, len(graph))
    groups = nx.community.greedy_modularity_communities(graph, cutoff=count, best_n=count)
    area = np.zeros(len(grid.bus_numbers), dtype=np.int64)
    members = [np.flatnonzero(np.isin(grid.bus_numbers, list(group))) for group in groups]
    for index, buses in enumerate(sorted(members, key=min)):
        area[buses] = index
    return area


def drawing_positions(grid: Grid) -> Floats:
    """Positions (buses, 2) that keep neighbours close."""
    graph = nx.empty_graph(len(grid.bus_numbers))
    graph.add_edges_from(zip(grid.from_bus.tolist(), grid.to_bus.tolist(), strict=True))
    small = len(graph) <= 300
    position = nx.kamada_kawai_layout(graph) if small and nx.is_connected(graph) else None
    position = position or nx.spring_layout(graph, seed=0, iterations=50 if small else 10)
    return np.array([position[bus] for bus in graph])
