"""Regressors built on Gaussian kernels: GRNN, RBFN and their hybrid (Varanasi 2020, chapters 2 and 3)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasters.timeline import Floats

_CHUNK_ROWS = 1000


def squared_distances(points: Floats, centres: Floats) -> Floats:
    """From every point to every centre."""
    return np.maximum((points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T, 0.0)


@dataclass(kw_only=True)
class Grnn:
    """Generalised regression network: the mean of past outputs, weighted by a Gaussian of the distance.

    Without a `spread`, it takes the one that best forecasts the last quarter of the rows from the rest.
    """

    spread: float | None = None

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        self.inputs_, self.outputs_ = inputs, outputs
        if self.spread is not None:
            self.spread_ = self.spread
            return self
        split = _validation_start(len(outputs))
        distances = squared_distances(inputs[split:], inputs[:split])
        self.spread_ = min(
            (0.03, 0.06, 0.12, 0.2, 0.3, 0.45, 0.7, 1.2),
            key=lambda spread: np.sum((_weighted_mean(distances, outputs[:split], spread) - outputs[split:]) ** 2),
        )
        return self

    def predict(self, inputs: Floats) -> Floats:
        chunks = np.array_split(inputs, len(inputs) // _CHUNK_ROWS + 1)
        return np.concatenate(
            [_weighted_mean(squared_distances(chunk, self.inputs_), self.outputs_, self.spread_) for chunk in chunks]
        )


@dataclass(kw_only=True)
class Rbfn:
    """Radial basis function network: Gaussians on prototypes drawn from the rows, weighted by least squares.

    Without a `spread`, it takes the root mean square distance between prototypes.
    """

    prototypes: int = 60
    spread: float | None = None
    decay: float = 1e-3
    seed: int = 0

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        distinct = np.unique(inputs, axis=0)
        self.centres_ = np.random.default_rng(self.seed).permutation(distinct)[: self.prototypes]
        self.spread_ = self.spread or float(np.sqrt(squared_distances(self.centres_, self.centres_).mean())) or 1.0
        self.mean_ = outputs.mean()
        basis = self._basis(inputs)
        shrinkage = self.decay * np.eye(basis.shape[1])
        self.weights_ = np.linalg.solve(basis.T @ basis + shrinkage, basis.T @ (outputs - self.mean_))
        return self

    def predict(self, inputs: Floats) -> Floats:
        return self.mean_ + self._basis(inputs) @ self.weights_

    def _basis(self, inputs: Floats) -> Floats:
        return np.exp(-squared_distances(inputs, self.centres_) / (2 * self.spread_**2))


@dataclass(kw_only=True)
class GrnnRbfn:
    """Both networks, weighted by the inverse of their mean squared errors.

    The errors are taken on the last quarter of the rows, held out: on its own training rows a GRNN has next to none.
    """

    seed: int = 0

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        split = _validation_start(len(outputs))
        self.members_: tuple[Grnn, Rbfn] = (Grnn(), Rbfn(seed=self.seed))
        held_out = [member.fit(inputs[:split], outputs[:split]).predict(inputs[split:]) for member in self.members_]
        merit = 1 / (np.mean((np.array(held_out) - outputs[split:]) ** 2, axis=1) + 1e-12)
        self.weights_ = merit / merit.sum()
        for member in self.members_:
            member.fit(inputs, outputs)
        return self

    def predict(self, inputs: Floats) -> Floats:
        return self.weights_ @ np.array([member.predict(inputs) for member in self.members_])


def _validation_start(rows: int) -> int:
    return max(rows * 3 // 4, 1)


def _weighted_mean(distances: Floats, outputs: Floats, spread: float) -> Floats:
    # Measured from the nearest row, so that far from all data the weights do not all round to zero.
    exponents = (distances.min(axis=1, keepdims=True) - distances) / (2 * spread**2)
    weights = np.exp(np.maximum(exponents, -100.0))
    return weights @ outputs / weights.sum(axis=1)
