"""The wind forecasters of Ahmed 2017, chapters 3 and 4: two regressors under three schemes, and the turbine curve."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from forecasters.errors import ForecastError
from forecasters.multistep import Direct, DirRec, Lagged, Recursive
from forecasters.regressors.functional_network import FunctionalNetwork
from forecasters.regressors.network import Network
from forecasters.timeline import Floats

Scheme = Literal["direct", "recursive", "dirrec"]
_SCHEMES: dict[str, type[Lagged]] = {"direct": Direct, "recursive": Recursive, "dirrec": DirRec}


def nar(scheme: Scheme, **settings: Any) -> Lagged:
    """A nonlinear autoregressive network: four neurons on six lags, and no known column."""
    return _SCHEMES[scheme](regressor=Network(hidden=4, iterations=20), most_known=0, **settings)


def functional_network(scheme: Scheme, **settings: Any) -> Lagged:
    """A cubic in six lags, pruned by MDL, with no known column."""
    return _SCHEMES[scheme](regressor=FunctionalNetwork(), most_known=0, **settings)


def turbine_power_mw(
    speed_m_per_s: ArrayLike,
    capacity_mw: float,
    cut_in_m_per_s: float = 3.0,
    rated_m_per_s: float = 12.0,
    cut_out_m_per_s: float = 25.0,
) -> Floats:
    """A turbine's output: the cube of the speed from cut-in to rated, then flat until it cuts out. Gaps stay gaps.

    >>> turbine_power_mw([2, 6, 12, 20, 26], capacity_mw=2)
    array([0.  , 0.25, 2.  , 2.  , 0.  ])
    """
    if not 0 <= cut_in_m_per_s < rated_m_per_s <= cut_out_m_per_s:
        speeds = f"{cut_in_m_per_s}, {rated_m_per_s} and {cut_out_m_per_s}"
        raise ForecastError(f"a turbine's cut-in, rated and cut-out speeds must rise in that order, not {speeds}.")
    speed = np.asarray(speed_m_per_s, dtype=float)
    stopped = (speed < cut_in_m_per_s) | (speed > cut_out_m_per_s)
    return np.where(stopped, 0.0, capacity_mw * np.minimum(speed / rated_m_per_s, 1.0) ** 3)
