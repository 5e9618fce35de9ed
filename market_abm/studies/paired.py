"""Differences that are paired by seed, and whether they are more than noise."""

from typing import Any

import numpy as np
from scipy.special import stdtrit

from market_models.arrays import Floats
from market_models.groups import ratio

HIGHER, LOWER, NOISE, SAME, UNKNOWN = "higher", "lower", "within noise", "no change", "too few seeds"
_ROUNDING = 1e-9


def estimate(differences: Floats, least_half_width: Floats | float = 0.0) -> dict[str, Any]:
    """The mean over the last axis, which is the seeds, and Student's 95% interval. A NaN is a seed left out.

    >>> found = estimate(np.array([1.0, 2.0, 3.0]))
    >>> [round(float(found[name]), 2) for name in ("difference", "low", "high")], str(found["verdict"])
    ([2.0, -0.48, 4.48], 'within noise')
    """
    seeds, mean = np.isfinite(differences).sum(axis=-1), known_mean(differences)
    squares = np.nansum((differences - mean[..., None]) ** 2, axis=-1)
    half = stdtrit(np.maximum(seeds - 1, 1), 0.975) * np.sqrt(ratio(squares, seeds * (seeds - 1.0), np.nan))
    half = np.maximum(half, least_half_width)
    same = (seeds > 0) & ~np.nan_to_num(differences).any(axis=-1)
    verdict = np.select([same, seeds < 2, mean > half, mean < -half], [SAME, UNKNOWN, HIGHER, LOWER], NOISE)
    return {"seeds": seeds, "difference": mean, "low": mean - half, "high": mean + half, "verdict": verdict}


def known_mean(values: Floats) -> Floats:
    """The mean over the last axis of what is not NaN."""
    return np.asarray(ratio(np.nansum(values, axis=-1), np.isfinite(values).sum(axis=-1).astype(float), np.nan))


def change(values: Floats, baseline: Floats, size: Floats | float | None = None) -> Floats:
    """The difference, with what is only rounding in numbers of this size taken as none."""
    return without_rounding(values - baseline, np.fmax(np.abs(values), np.abs(baseline)) if size is None else size)


def without_rounding(differences: Floats, size: Floats | float) -> Floats:
    return np.where(np.abs(differences) <= _ROUNDING * np.fmax(size, 1.0), 0.0, differences)


def first_shares(values: Floats) -> tuple[Floats, int]:
    """Of (designs, seeds), the share of seeds in which each design is lowest, and how many seeds had every design.

    Designs that tie share the place.

    >>> first_shares(np.array([[1.0, 5.0, 1.0], [2.0, 5.0, np.nan]]))
    (array([0.75, 0.25]), 2)
    """
    whole = values[:, np.isfinite(values).all(axis=0)]
    first = change(whole, whole.min(axis=0)) == 0
    return known_mean(first / first.sum(axis=0)), whole.shape[1]
