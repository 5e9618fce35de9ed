"""A merit order in which bids that nearly tie share what is called, so that a paisa cannot make them swap places.

Each bid's MW is spread evenly over a narrow band of prices above it. Equal bids then share in proportion to their MW,
and a bid that is dearer by the band's whole width waits its turn.
"""

from typing import NamedTuple

import numpy as np

from grids.kernels import bare_kernel, inner_kernel
from market_models.arrays import Floats, Ints

TIE_RS_PER_MWH = 20.0


class BandEdges(NamedTuple):
    """Where the bands begin and end. `rising` numbers first every beginning and then every end, in order of price."""

    price_rs_per_mwh: Floats
    rising: Ints
    width_rs_per_mwh: float


def band_edges(price_rs_per_mwh: Floats, tie_rs_per_mwh: float) -> BandEdges:
    edges = np.concatenate([price_rs_per_mwh, price_rs_per_mwh + tie_rs_per_mwh])
    return BandEdges(edges, edges.argsort(kind="stable"), float(tie_rs_per_mwh))


def share_call_mw(price_rs_per_mwh: Floats, offered_mw: Floats, wanted_mw: float) -> Floats:
    """What each offer gives toward `wanted_mw`.

    >>> share_call_mw(np.array([3000.0, 3010.0, 5000.0]), np.array([40.0, 40.0, 40.0]), 30.0)
    array([25.,  5.,  0.])
    """
    bands = band_edges(price_rs_per_mwh, TIE_RS_PER_MWH)
    taken_mw = np.empty(len(offered_mw))
    _share(np.ascontiguousarray(offered_mw, dtype=np.float64), bands, float(wanted_mw), taken_mw)
    return taken_mw


@bare_kernel
def _share(offered_mw: Floats, bands: BandEdges, wanted_mw: float, taken_mw: Floats) -> None:
    take_cheapest(offered_mw, bands, wanted_mw, taken_mw)


@inner_kernel
def take_cheapest(offered_mw: Floats, bands: BandEdges, wanted_mw: float, taken_mw: Floats) -> None:
    """`share_call_mw` for kernels: raise the price from edge to edge until enough is offered."""
    count, price, width = len(offered_mw), bands.price_rs_per_mwh, bands.width_rs_per_mwh
    reached, open_mw, open_bands, left_mw = 0.0, 0.0, 0, wanted_mw
    for edge in bands.rising:
        if offered_mw[edge % count] <= 0:
            continue
        if open_bands:
            gained_mw = open_mw * (price[edge] - reached) / width
            if gained_mw > 0 and gained_mw >= left_mw:
                for bid in range(count):
                    share = (reached - price[bid]) / width + left_mw / open_mw
                    taken_mw[bid] = offered_mw[bid] * min(max(share, 0.0), 1.0)
                return
            left_mw -= gained_mw
        reached = price[edge]
        open_bands += 1 if edge < count else -1
        open_mw = open_mw + (offered_mw[edge] if edge < count else -offered_mw[edge - count]) if open_bands else 0.0
    for bid in range(count):
        taken_mw[bid] = offered_mw[bid]
