"""Split the gap between two designs among mechanisms, so that the parts add up to the whole."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from market_abm.studies.mechanisms import Off, paths
from market_abm.studies.paired import estimate, known_mean, without_rounding
from market_models.arrays import Floats

REMAINDER, WHOLE = "remainder", "whole"


def split_gap(values: Mapping[Off, Floats], mechanisms: Sequence[str]) -> pd.DataFrame:
    """`values` has an indicator's (two designs, seeds) at each step. The gap is the second's less the first's.

    A mechanism's part is how much of the gap goes when it is switched off. That depends on what is off already, so
    it is the mean over two orders, one the reverse of the other. Where mechanisms interact only in pairs this is
    their Shapley value. A seed counts only if all its steps finished.
    """
    stacked = np.array(list(values.values()))
    whole, size = np.isfinite(stacked).all(axis=(0, 1)), np.abs(np.nan_to_num(stacked)).max()
    gaps = {off: np.where(whole, pair[1] - pair[0], np.nan) for off, pair in values.items()}
    forward, backward = (-np.diff([gaps[off] for off in path], axis=0) for path in paths(mechanisms))
    ends = [gaps[Off(mechanisms)], gaps[Off()]]
    in_order, in_reverse = (without_rounding(np.vstack([parts, ends]), size) for parts in (forward, backward[::-1]))
    return pd.DataFrame(
        {"mechanism": [*mechanisms, REMAINDER, WHOLE]}
        | estimate((in_order + in_reverse) / 2)
        | {"in_order": known_mean(in_order), "in_reverse": known_mean(in_reverse)}
    )
