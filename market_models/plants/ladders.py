"""Hydro and stores bid on ladders of fixed prices, and shift MW up the rungs as their energy gets dearer.

At a single price, a rupee's change in the water's value would swap a plant with another unit and move tens of MWh.
That changes the reservoir and so the next day's value, and the two never settle.
"""

import numpy as np

from market_models.arrays import Floats

_FIRST_RUNG_RS_PER_MWH = 1.0
# The dearest MW is offered this many times higher than the cheapest.
_SPREAD = 1.15
_LIMIT_RUNG_RS_PER_MWH = 200.0
_EITHER_SIDE = np.array([0.0, 1.0])


def water_ladder(value_rs_per_mwh: Floats, steps: int) -> tuple[Floats, Floats]:
    """(units, steps) prices around each value, and the share of the unit's capacity at each. It needs two steps.

    A value halfway between two rungs puts half on each:

    >>> price, share = water_ladder(np.array([1.15**50.5]), 2)
    >>> price.round(), share.round(6)
    (array([[1084., 1246.]]), array([[0.5, 0.5]]))
    """
    rung = np.log(_SPREAD) / (steps - 1)
    lowest = np.log(np.maximum(value_rs_per_mwh / _FIRST_RUNG_RS_PER_MWH, 1.0)) / rung - (steps - 2) / 2
    first, past = np.divmod(lowest, 1.0)
    share = np.ones((len(first), steps))
    share[:, 0], share[:, -1] = 1 - past, past
    return _FIRST_RUNG_RS_PER_MWH * np.exp(rung * (first[:, None] + np.arange(steps))), share / (steps - 1)


def limit_ladder(limit_rs_per_mwh: Floats, mw: Floats) -> tuple[Floats, Floats]:
    """The (blocks, 2) prices on either side of each limit, and the MW at each.

    >>> limit_ladder(np.array([3050.0]), np.array([8.0]))
    (array([[3000., 3200.]]), array([[6., 2.]]))
    """
    first, past = np.divmod(limit_rs_per_mwh[:, None] / _LIMIT_RUNG_RS_PER_MWH, 1.0)
    return _LIMIT_RUNG_RS_PER_MWH * (first + _EITHER_SIDE), mw[:, None] * np.concatenate([1 - past, past], axis=1)
