from .ac import Flows, ac_flow
from .cases import GRID_NAMES, load_grid
from .contingency import Outage, screen_outages
from .dc import ptdf, transfer_capability_mw
from .errors import GridError
from .genetic import evolve
from .graph import Isolation, islands, isolate_fault, shed_by_priority, supply_paths, to_graph
from .network import Controls, Grid
from .orpd import ReactiveDispatch, dispatch_reactive
from .pandapower_net import from_pandapower
from .swarm import Optimum, minimise

__all__ = [
    "GRID_NAMES",
    "Controls",
    "Flows",
    "Grid",
    "GridError",
    "Isolation",
    "Optimum",
    "Outage",
    "ReactiveDispatch",
    "ac_flow",
    "dispatch_reactive",
    "evolve",
    "from_pandapower",
    "islands",
    "isolate_fault",
    "load_grid",
    "minimise",
    "ptdf",
    "screen_outages",
    "shed_by_priority",
    "supply_paths",
    "to_graph",
    "transfer_capability_mw",
]
