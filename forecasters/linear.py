"""Standard scores and ridge regression that stand gaps and constant columns, without importing scikit-learn."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasters.features import mean_of_seen, or_else
from forecasters.timeline import Floats


@dataclass(frozen=True)
class Scaler:
    """Maps each column to mean 0 and standard deviation 1, and a gap to 0."""

    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        mean = or_else(mean_of_seen(values), 0.0)
        spread = np.sqrt(or_else(mean_of_seen((values - mean) ** 2), 0.0))
        return cls(mean, np.where(spread > 1e-9 * np.abs(mean), spread, np.where(mean == 0, 1.0, np.abs(mean))))

    def scale(self, values: Floats) -> Floats:
        return or_else((values - self.mean) / self.spread, 0.0)

    def restore(self, scores: Floats) -> Floats:
        return self.mean + self.spread * scores


@dataclass(frozen=True)
class Ridge:
    """A linear fit on standard scores."""

    scaler: Scaler
    slopes: Floats
    intercept: float

    @classmethod
    def of(cls, inputs: Floats, outputs: Floats, penalty: float, robust_passes: int = 0) -> Self:
        """`penalty` counts in rows. Each robust pass reweights the rows, moving the fit from mean toward median."""
        scaler = Scaler.of(inputs)
        design = np.column_stack([scaler.scale(inputs), np.ones(len(inputs))])
        shrinkage = np.diag([*[penalty] * inputs.shape[1], 0.0])
        weighted = design.T
        for remaining in range(robust_passes, -1, -1):
            solution = np.linalg.solve(weighted @ design + shrinkage, weighted @ outputs)
            misses = np.abs(outputs - design @ solution)
            if not remaining or not misses.any():
                break
            weights = 1 / np.maximum(misses / misses.mean(), 0.3)
            weighted = design.T * (weights / weights.mean())
        return cls(scaler, solution[:-1], float(solution[-1]))

    def predict(self, inputs: Floats) -> Floats:
        return self.scaler.scale(inputs) @ self.slopes + self.intercept
