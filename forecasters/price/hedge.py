"""A pull toward the net-load forecast, for markets where a fixed supply curve explains most of the price."""

from itertools import pairwise

import numpy as np

from forecasters.price.net_load import NetLoad
from forecasters.timeline import Floats, Ints, Timeline

_SHARES = np.linspace(0, 1, 21)
_EVIDENCE_A_DAY = 8
_MOST_DOUBT = 15


def pull_to_net_load(timeline: Timeline, rows: Ints, forecast: Floats, unlearnt: np.ndarray, doubt: float) -> Floats:
    """What to add to each forecast: a share of its distance to the net-load model's.

    Each day's share is the mean over `_SHARES`, weighted by exp(-doubt x share) and by the errors that each would have
    made on the rows seen so far, among those that `unlearnt` marks as new to the model.
    """
    pull, distance = np.zeros(len(rows)), np.zeros(len(rows))
    costs, counted = min(doubt, _MOST_DOUBT) * _SHARES, 0
    first_seen = int(np.isnan(timeline.target).argmin())
    days, starts = np.unique(timeline.day[rows], return_index=True)
    origins = timeline.origin[np.searchsorted(timeline.day, days)]
    for origin, (start, stop) in zip(origins, pairwise([*starts, len(rows)]), strict=True):
        if origin < first_seen:
            continue
        seen = int(np.searchsorted(rows, origin, side="right"))
        news, counted = counted + np.flatnonzero(unlearnt[counted:seen]), seen
        misses = timeline.target[rows[news]] - forecast[news]
        errors = np.abs(misses - _SHARES[:, None] * distance[news]).sum(axis=1)
        if errors.any():
            costs = costs + _EVIDENCE_A_DAY * len(news) / timeline.steps_per_day * errors / errors.mean()
        rival = NetLoad().fit(timeline.head(origin + 1)).predict(timeline, rows[start:stop])
        distance[start:stop] = rival - forecast[start:stop]
        pull[start:stop] = np.average(_SHARES, weights=np.exp(costs.min() - costs)) * distance[start:stop]
    return pull
