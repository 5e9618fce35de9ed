"""The compiled loop under `deviation.cheapest_schedule_mw`."""

import numpy as np

from grids.kernels import bare_kernel
from market_models.arrays import Floats


@bare_kernel
def pick_schedules(
    quantiles_mw: Floats,
    capacity_mw: Floats,
    price: Floats,
    rate: Floats,
    capacity_share: float,
    starts: Floats,
    pays_more: Floats,
    receives_more: Floats,
    schedule_mw: Floats,
    space: Floats,
) -> None:
    """Try every quantile. Each band adds its change of rate to all the deviation that lies beyond its start.

    `space` is (4, levels + 1) zeros to work in.
    """
    blocks, parties, levels = quantiles_mw.shape
    outcome, charged, earned, total = space[0, :levels], space[1], space[2], space[3]
    for block in range(blocks):
        for party in range(parties):
            for level in range(levels):  # an insertion sort, since quantiles nearly always come sorted
                place = level
                while place > 0 and outcome[place - 1] > quantiles_mw[block, party, level]:
                    outcome[place] = outcome[place - 1]
                    place -= 1
                outcome[place] = quantiles_mw[block, party, level]
            median = (outcome[(levels - 1) // 2] + outcome[levels // 2]) / 2
            schedule_mw[block, party] = outcome[(levels - 1) // 2]
            if outcome[0] == outcome[-1]:
                continue
            for level in range(levels):
                total[level + 1], charged[level] = total[level] + outcome[level], 0.0
            for band in range(len(starts)):
                below = above = 0
                for level in range(levels):
                    base = capacity_share * capacity_mw[party] + (1 - capacity_share) * abs(outcome[level])
                    low, high = outcome[level] - starts[band] * base, outcome[level] + starts[band] * base
                    while below > 0 and outcome[below - 1] >= low:
                        below -= 1
                    while below < levels and outcome[below] < low:
                        below += 1
                    while above < levels and outcome[above] <= high:
                        above += 1
                    charged[level] += pays_more[band] * (below * low - total[below])
                    charged[level] -= receives_more[band] * (total[levels] - total[above] - (levels - above) * high)
            most = -np.inf
            for level in range(levels):
                earned[level] = price[block] * outcome[level] - rate[block, party] * charged[level] / levels
                most = max(most, earned[level])
            tie = 1e-9 * (abs(price[block]) + abs(rate[block, party])) * (outcome[-1] - outcome[0])
            nearest = np.inf
            for level in range(levels):
                if earned[level] >= most - tie and abs(outcome[level] - median) < nearest * (1 - 1e-9):
                    nearest, schedule_mw[block, party] = abs(outcome[level] - median), outcome[level]
