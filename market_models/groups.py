"""Sums of an array's columns by group."""

import numpy as np
from numba import njit

from market_models.arrays import Floats, Ints

DUST_MW = 1e-6


def sum_by(values: Floats, group: Ints, groups: int) -> Floats:
    """Add up the columns that share a group.

    >>> sum_by(np.array([[1.0, 2.0, 4.0]]), np.array([1, 0, 1]), 3)
    array([[2., 5., 0.]])
    """
    return _sum_by(np.ascontiguousarray(values, dtype=np.float64), np.array(group, dtype=np.int64), groups)


def add_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """`sum_by` for a single row.

    >>> add_by(np.array([1, 0, 1]), np.array([1.0, 2.0, 4.0]), 3)
    array([2., 5., 0.])
    """
    return np.bincount(group, values, groups).astype(np.float64, copy=False)


def ratio(top: Floats, bottom: Floats | float, otherwise: Floats | float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the divisor is dust or less.

    >>> ratio(np.array([1.0, 1.0]), np.array([4.0, 0.0]))
    array([0.25, 0.  ])
    """
    usable = np.asarray(bottom) > DUST_MW
    return np.where(usable, top / np.where(usable, bottom, 1.0), otherwise)


@njit(cache=True)
def _sum_by(values: Floats, group: Ints, groups: int) -> Floats:
    sums = np.zeros((values.shape[0], groups))
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            sums[row, group[column]] += values[row, column]
    return sums
