"""Kaur's hybrid of a network and an ensemble Kalman filter (2015, chapter 3)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from forecasters.multistep import Recursive, Scores
from forecasters.regressors.network import Network
from forecasters.timeline import Floats, Ints, Timeline

_SPIN_UP_STEPS = 48


def ensemble_kalman_filter(
    advance: Callable[[int, Floats], Floats],
    members: Floats,
    readings: Floats,
    process_variance: float,
    meter_variance: float,
    rng: np.random.Generator,
) -> Floats:
    """The mean state after each reading, by the filter with perturbed readings. A NaN reading corrects nothing.

    A state is a value and its predecessors, newest first, and `members` has one a row. `advance(step, members)` gives
    each member's next value; the meter reads that value.
    """
    means = np.empty((len(readings), members.shape[1]))
    for step, reading in enumerate(readings):
        noise = rng.standard_normal((2, len(members)))
        noise -= noise.mean(axis=1, keepdims=True)
        members = np.column_stack([advance(step, members) + process_variance**0.5 * noise[0], members[:, :-1]])
        if not np.isnan(reading):
            spread = members - members.mean(axis=0)
            covariance = spread[:, 0] @ spread / (len(members) - 1)
            gain = covariance / (covariance[0] + meter_variance)
            members += np.outer(reading + meter_variance**0.5 * noise[1] - members[:, 0], gain)
        means[step] = members.mean(axis=0)
    return means


@dataclass(kw_only=True)
class AnnEnkf(Recursive):
    """A one-step network is the filter's model; forecasts run on from the filtered state, not from the raw readings.

    Attributes:
        members: the ensemble's size.
        meter_share: the share of the network's one-step error variance that is put down to the meter.
    """

    regressor: Any = field(default_factory=Network)
    lags: int = 3
    members: int = 100
    meter_share: float = 0.1

    def fit(self, history: Timeline) -> Self:
        super().fit(history)
        rows = self._rows_for(history, 1)
        fitted = self._ask(self._model(1), self.history_.inputs(rows, 1, self.lags))
        self.variance_ = float(np.mean((self.history_.target[rows] - fitted) ** 2)) + 1e-12
        return self

    def _start(self, scores: Scores, origins: Ints) -> Floats:
        first = max(min(len(self.history_.target) - 1, origins[0]) - _SPIN_UP_STEPS, 0)
        rows = np.arange(first, origins[-1] + 1)
        outside = scores.outside(rows, 1)

        def advance(step: int, members: Floats) -> Floats:
            return self._ask(self._model(1), np.column_stack([members, np.tile(outside[step], (len(members), 1))]))

        states = ensemble_kalman_filter(
            advance,
            np.tile(scores.window(rows[:1], self.lags), (self.members, 1)),
            np.where(np.isnan(scores.timeline.target[rows]), np.nan, scores.target[rows]),
            (1 - self.meter_share) * self.variance_,
            self.meter_share * self.variance_,
            np.random.default_rng(self.seed),
        )
        return states[origins - first]
