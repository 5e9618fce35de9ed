"""Sums of an array's columns by group."""

from itertools import pairwise

import numpy as np

from grids.kernels import bare_kernel
from market_models.arrays import Floats, Ints

DUST_MW = 1e-6


def sum_by(values: Floats, group: Ints, groups: int) -> Floats:
    """Add up the columns that share a group.

    >>> sum_by(np.array([[1.0, 2.0, 4.0]]), np.array([1, 0, 1]), 3)
    array([[2., 5., 0.]])
    """
    sums = np.zeros((len(values), groups))
    _add_columns(np.ascontiguousarray(values, np.float64), np.array(group, np.int64), sums)
    return sums


def add_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """`sum_by` for a single row.

    >>> add_by(np.array([1, 0, 1]), np.array([1.0, 2.0, 4.0]), 3)
    array([2., 5., 0.])
    """
    return np.bincount(group, values, groups).astype(np.float64, copy=False)


def members(group: Ints, groups: int) -> list[Ints]:
    """The places of each group's items.

    >>> members(np.array([1, 0, 1]), 2)
    [array([1]), array([0, 2])]
    """
    order, ends = group.argsort(kind="stable"), np.bincount(group, minlength=groups).cumsum().tolist()
    return [order[start:end] for start, end in pairwise([0, *ends])]


def distinct(*keys: np.ndarray) -> tuple[list[np.ndarray], Ints]:
    """The distinct combinations of several keys, in rising order, and the number of each item's combination.

    >>> distinct(np.array([7, 5, 7]), np.array([0, 1, 0]))
    ([array([5, 7]), array([1, 0])], array([1, 0, 1]))
    """
    # Several times as fast as `np.unique(axis=0)`, and this runs at every gate.
    order = np.lexsort(keys[::-1])
    is_new = np.arange(len(order)) == 0
    for key in keys:
        in_order = key[order]
        is_new[1:] |= in_order[1:] != in_order[:-1]
    group = np.empty(len(order), np.int64)
    group[order] = is_new.cumsum() - 1
    return [key[order[is_new]] for key in keys], group


def ratio(top: Floats, bottom: Floats | float, otherwise: Floats | float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the divisor is dust or less.

    >>> ratio(np.array([1.0, 1.0]), np.array([4.0, 0.0]))
    array([0.25, 0.  ])
    """
    return np.where(bottom > DUST_MW, top / np.maximum(bottom, DUST_MW), otherwise)


@bare_kernel
def _add_columns(values: Floats, group: Ints, sums: Floats) -> None:
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            sums[row, group[column]] += values[row, column]
