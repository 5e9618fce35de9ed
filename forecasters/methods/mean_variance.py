"""Mean-variance estimation, plain and optimised (Khosravi and Nahavandi 2014)."""

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, Self

import numpy as np

from forecasters.contract import training_rows
from forecasters.multistep import Direct
from forecasters.regressors.network import Network
from forecasters.timeline import Floats, Ints, Timeline
from grids.swarm import minimise

_CONFIDENCES = np.array([0.5, 0.6, 0.7, 0.8, 0.9])
_COVERAGE_PENALTY = 50.0
_LOG_VARIANCES = (-12.0, 6.0)


@dataclass(kw_only=True)
class MeanVariance(Direct):
    """One network learns the mean on even days; a second, the log variance of its errors on odd days.

    Attributes:
        optimised: whether a particle swarm then moves the second network's weights to the least coverage-width
            criterion at 50% to 90%. This step is reconstructed from the paper's summary and the criterion that its
            authors use elsewhere.
    """

    regressor: Any = field(default_factory=lambda: Network(hidden=5))
    lags: int = 3
    pooled: bool = field(default=True, init=False)
    optimised: bool = False

    def fit(self, history: Timeline) -> Self:
        self._study(history)
        scores, rows = self._scores(history), training_rows(history)
        odd = np.unique(history.day[rows], return_inverse=True)[1] % 2 == 1
        first, second = self._sample(rows[~odd]), self._sample(rows[odd])
        self.models_ = {0: self._trained(self._pooled_inputs(scores, first), scores.target[first])}
        inputs = self._pooled_inputs(scores, second)
        errors = scores.target[second] - self._ask(self.models_[0], inputs)
        self.unit_ = float(np.sqrt(np.mean(errors**2)))
        errors = errors / (self.unit_ or 1.0)
        self.variance_ = Network(hidden=5, decay=2.0, loss=_normal_deviance, seed=self.seed).fit(inputs, errors**2)
        if self.optimised:
            self.variance_.weights_ = self._sharpened(inputs, np.abs(errors))
        return self

    def predict_quantiles(self, timeline: Timeline, rows: Ints, levels: Floats) -> Floats:
        deviation = _deviation(self.variance_.predict(self._pooled_inputs(self._scores(timeline), rows)))
        spread = np.outer(deviation * self.unit_ * self.scaler_.spread, [NormalDist().inv_cdf(p) for p in levels])
        return self.predict(timeline, rows)[:, None] + spread

    def _sharpened(self, inputs: Floats, misses: Floats) -> Floats:
        reaches = np.array([NormalDist().inv_cdf(0.5 + confidence / 2) for confidence in _CONFIDENCES])

        def criterion(population: Floats) -> Floats:
            deviation = _deviation(self.variance_.outputs(population, inputs))
            shortfall = _CONFIDENCES - np.column_stack([(misses <= z * deviation).mean(axis=1) for z in reaches])
            penalty = np.where(shortfall > 0, np.exp(_COVERAGE_PENALTY * shortfall), 0.0)
            return (np.outer(deviation.mean(axis=1), reaches) * (1 + penalty)).mean(axis=1)

        start = self.variance_.weights_
        return minimise(
            criterion, start - 1, start + 1, particles=20, iterations=80, seed=self.seed, start=start, spread=0.05
        ).position


def _deviation(log_variance: Floats) -> Floats:
    return np.exp(np.clip(log_variance, *_LOG_VARIANCES) / 2)


def _normal_deviance(log_variance: Floats, squared_errors: Floats) -> tuple[float, Floats]:
    """The paper's cost (3), scaled so that Levenberg-Marquardt on it is Fisher scoring."""
    variance = _deviation(log_variance) ** 2
    ratio = (squared_errors + 1e-4) / variance
    return 2 * float(np.sum(np.log(variance) + ratio)), ratio - 1
