"""Who sells in a glut: first what cannot be backed down, then wind and solar, and then the dearer units."""

import numpy as np

from market_models.arrays import Floats

# So much of a unit's extra cost stays in its offer, which keeps the units in merit order among themselves.
_KEPT_SHARE = 1e-3
_TICK_RS_PER_MWH = 0.01


def behind_must_run_rs_per_mwh(asked_rs_per_mwh: Floats, floor_rs_per_mwh: float) -> Floats:
    """Minimum load is offered at the floor. Wind and solar that tied with it would have it cut pro rata."""
    return np.maximum(asked_rs_per_mwh, floor_rs_per_mwh + _TICK_RS_PER_MWH)


def behind_green_rs_per_mwh(asked_rs_per_mwh: Floats, cost_rs_per_mwh: Floats, green_rs_per_mwh: Floats) -> Floats:
    """Raise each offer to just above the dearest of the wind and solar costs that is under its own.

    >>> behind_green_rs_per_mwh(np.zeros(4), np.array([5.0, 40.0, 2050.0, 4050.0]), np.array([50.0, 10.0]))
    array([ 0.  , 10.03, 52.  , 54.  ])
    """
    green = np.sort(green_rs_per_mwh)
    cheaper = green.searchsorted(cost_rs_per_mwh)
    under = np.append(0.0, green)[cheaper]
    least = np.where(cheaper > 0, under + _KEPT_SHARE * (cost_rs_per_mwh - under), -np.inf)
    return np.maximum(asked_rs_per_mwh, least)
