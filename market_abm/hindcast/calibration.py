"""Find the quantities at which the firms' bids give the real prices most nearly."""

from dataclasses import astuple

import numpy as np

from market_abm.hindcast.quantities import ABOUT, Quantities
from market_abm.hindcast.stand_in import StandIn
from market_abm.hindcast.system import System
from market_models.arrays import Floats

# An error counts by its square up to about this size, and by its size beyond. The first, smoother pass finds the basin.
_ERROR_SCALES_RS_PER_MWH = (2_000, 500)
# Straying one spread from the start weighs as much as an error of the last scale in about a day's blocks.
_PRIOR_WEIGHT = 10


def calibrate(system: System, real_rs_per_mwh: Floats) -> Quantities:
    """Fit to the (days, blocks) prices that are not NaN. The same prices always give the same quantities."""
    from scipy.optimize import least_squares

    days = np.flatnonzero(np.isfinite(real_rs_per_mwh).any(axis=1))
    stand_in, known = StandIn(system, days), np.isfinite(real_rs_per_mwh[days])
    real, start = real_rs_per_mwh[days][known], np.array(astuple(Quantities()), dtype=float)
    spread, low, high = (np.array([about[key] for about in ABOUT.values()]) for key in ("spread", "low", "high"))

    def quantities(strayed: Floats) -> Quantities:
        return Quantities(*(start + strayed * spread).tolist())

    def misfit(strayed: Floats, scale: float) -> Floats:
        error = (stand_in.price_rs_per_mwh(quantities(strayed))[known] - real) / scale
        weight = _PRIOR_WEIGHT * _ERROR_SCALES_RS_PER_MWH[-1] / scale
        return np.append(error * np.sqrt(2 / (1 + np.sqrt(1 + error**2))), weight * strayed)

    strayed, bounds = np.zeros(len(start)), ((low - start) / spread, (high - start) / spread)
    for scale in _ERROR_SCALES_RS_PER_MWH:
        strayed = least_squares(misfit, strayed, bounds=bounds, args=(scale,), ftol=1e-5, max_nfev=60).x
    return quantities(strayed)
