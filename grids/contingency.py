"""N-1 screening: an AC flow with each branch out in turn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from grids.ac import ac_flow
from grids.errors import GridError
from grids.graph import isolate_fault
from grids.limits import Limits
from grids.network import Controls, Grid


@dataclass(frozen=True)
class Outage:
    """What the loss of one branch does.

    `loading` is the highest MVA over rating, on `most_loaded`; NaN and None if the flow does not converge. `broken`
    puts each limit that is broken in words.
    """

    branch: str
    lost_buses: tuple[int, ...]
    most_loaded: str | None
    loading: float
    broken: tuple[str, ...]

    @property
    def secure(self) -> bool:
        """Whether every bus keeps its supply and every limit holds."""
        return not (self.lost_buses or self.broken)


def screen_outages(
    grid: Grid,
    p_mw: ArrayLike | None = None,
    q_mvar: ArrayLike | None = None,
    controls: Controls | None = None,
    *,
    vmin_pu: float = 0.9,
    vmax_pu: float = 1.1,
) -> list[Outage]:
    """Take out each branch under one dispatch, given as for `ac_flow`. Generators keep to their MVAr limits.

    The insecure come first: those that do not converge, then the rest by loading.
    """
    outages = []
    for branch in np.flatnonzero(grid.in_service):
        name = grid.branch_names[branch]
        fault = isolate_fault(grid, [name])
        flows = ac_flow(fault.grid, p_mw, q_mvar, controls, mvar_limits=True)
        if len(flows.converged) != 1:
            raise GridError(f"outages are screened under one dispatch, not {len(flows.converged)}.")
        loading = flows.flow_mva[0] / grid.rating_mw
        most_loaded = grid.branch_names[loading.argmax()] if flows.converged[0] else None
        broken = Limits(fault.grid, vmin_pu, vmax_pu, "all").broken(flows, 0)
        outages.append(Outage(name, fault.lost_buses, most_loaded, float(loading.max()), broken))
    return sorted(outages, key=lambda outage: (outage.secure, -np.nan_to_num(outage.loading, nan=np.inf)))
