"""The ensemble's linear stage: one ridge regression for all hours, then a correction for each hour of the day."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasters.linear import Ridge
from forecasters.timeline import Floats, Ints

_PENALTIES = (1, 3, 10, 30, 100)
_HOURLY_PENALTY = 15
_FOLDS = 8


@dataclass(frozen=True)
class HourlyRidge:
    """A fitted linear stage.

    Attributes:
        rows_a_case: how many neighbouring rows make one independent error. Every penalty scales with it, which is
            what lets one set of settings serve 15-minute and hourly data, an hour ahead and a day.
    """

    pooled: Ridge
    hourly: Floats
    rows_a_case: float

    @classmethod
    def of(cls, scores: Floats, outputs: Floats, hours: Ints, steps_per_day: int) -> Self:
        rough = Ridge.of(scores, outputs, 3 * steps_per_day, robust_passes=1)
        rows_a_case = _rows_a_case(outputs - rough.predict(scores), steps_per_day)
        design = _with_constant(scores)
        pooled = Ridge.of(scores, outputs, _best_penalty(design, outputs, rows_a_case), robust_passes=3)

        left = outputs - pooled.predict(scores)
        weights = 1 / np.maximum(np.abs(left) / (np.abs(left).mean() or 1.0), 0.4)
        weighted, both = design * (weights / weights.mean())[:, None], np.column_stack([design, left])
        sums = np.array([weighted[hours == hour].T @ both[hours == hour] for hour in range(24)])
        sums += 0.5 * (np.roll(sums, 1, axis=0) + np.roll(sums, -1, axis=0))
        shrinkage = _HOURLY_PENALTY * rows_a_case * np.eye(design.shape[1])
        return cls(pooled, np.linalg.solve(sums[:, :, :-1] + shrinkage, sums[:, :, -1:])[:, :, 0], rows_a_case)

    def predict(self, scores: Floats, hours: Ints) -> Floats:
        return self.pooled.predict(scores) + np.einsum("ij,ij->i", _with_constant(scores), self.hourly[hours])


def _with_constant(scores: Floats) -> Floats:
    return np.column_stack([scores, np.ones(len(scores))])


def _rows_a_case(errors: Floats, steps_per_day: int) -> float:
    """The variance of a day's summed errors, over what it would be were they independent."""
    errors = np.clip(errors / (np.abs(errors).mean() or 1.0), -2, 2)
    if errors.var() == 0:
        return 1.0
    daily = np.convolve(errors - errors.mean(), np.ones(steps_per_day), "valid")
    return max(float(np.mean(daily**2) / steps_per_day / errors.var()), 1.0)


def _best_penalty(design: Floats, outputs: Floats, rows_a_case: float) -> float:
    """Cross-validate on unbroken stretches of the history."""
    folds = np.array_split(np.column_stack([design, outputs]), min(_FOLDS, len(outputs)))
    sums = [fold[:, :-1].T @ fold for fold in folds]
    total = np.sum(sums, axis=0)

    def error(penalty: float) -> float:
        shrinkage = np.diag([*[penalty] * (design.shape[1] - 1), 1e-6])
        slopes = [np.linalg.solve((total - own)[:, :-1] + shrinkage, (total - own)[:, -1]) for own in sums]
        return sum(np.abs(fold[:, -1] - fold[:, :-1] @ slope).sum() for fold, slope in zip(folds, slopes, strict=True))

    return min((penalty * rows_a_case for penalty in _PENALTIES), key=error)
