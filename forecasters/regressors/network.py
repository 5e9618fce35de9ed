"""A network with one hidden layer, trained by Levenberg-Marquardt or by a particle swarm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from forecasters.timeline import Floats
from grids.swarm import minimise

Loss = Callable[[Floats, Floats], tuple[float, Floats]]
"""From (fitted, wanted), the cost and the working residuals: minus half its slope in each fitted value."""

_CURVE = 0.1


def squared_error(fitted: Floats, wanted: Floats) -> tuple[float, Floats]:
    residuals = wanted - fitted
    return float(residuals @ residuals), residuals


@dataclass(kw_only=True)
class Network:
    """Trained by Levenberg-Marquardt.

    Attributes:
        activation: tanh, or the polynomial z + z²/10 from whose weights Kaur reads ARMA coefficients.
        decay: the cost of each squared weight, in place of stopping early.
    """

    hidden: int = 10
    iterations: int = 30
    decay: float = 0.1
    activation: Literal["tanh", "polynomial"] = "tanh"
    loss: Loss = squared_error
    seed: int = 0

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        def cost(weights: Floats) -> tuple[float, Floats]:
            value, residuals = self.loss(self.outputs(weights, inputs), outputs)
            return value + self.decay * float(weights @ weights), residuals

        weights = self._first_weights(inputs.shape[1])
        (best, residuals), damping = cost(weights), 1.0
        for _ in range(self.iterations):
            jacobian = self.jacobian(weights, inputs)
            curvature, downhill = jacobian.T @ jacobian, jacobian.T @ residuals - self.decay * weights
            while damping < 1e10:
                trial = weights + np.linalg.solve(curvature + (self.decay + damping) * np.eye(len(weights)), downhill)
                value, trial_residuals = cost(trial)
                if value < best:
                    break
                damping *= 10
            else:
                break
            settled = best - value < 1e-5 * abs(best)
            weights, best, residuals, damping = trial, value, trial_residuals, max(damping / 10, 1e-9)
            if settled:
                break
        self.weights_ = weights
        return self

    def predict(self, inputs: Floats) -> Floats:
        return self.outputs(self.weights_, inputs)

    def outputs(self, weights: Floats, inputs: Floats) -> Floats:
        """The outputs for one vector of weights, or a row of outputs for each of a population."""
        inner, inner_bias, outer, outer_bias = self._layers(weights)
        return (outer @ self._activate(inner @ inputs.T + inner_bias))[..., 0, :] + outer_bias

    def jacobian(self, weights: Floats, inputs: Floats) -> Floats:
        """The slope of each row's output in each weight."""
        inner, inner_bias, outer, _ = self._layers(weights)
        sums = inputs @ inner.T + inner_bias.T
        active = self._activate(sums)
        slopes = outer * (1 - active**2 if self.activation == "tanh" else 1 + 2 * _CURVE * sums)
        by_input = (slopes[:, :, None] * inputs[:, None, :]).reshape(len(inputs), -1)
        return np.column_stack([by_input, slopes, active, np.ones(len(inputs))])

    def linear_part(self) -> Floats:
        """The output's slope in each input, where all inputs are zero."""
        inner = self._layers(self.weights_)[0]
        by_bias = self.jacobian(self.weights_, np.zeros((1, inner.shape[1])))[0, inner.size : inner.size + self.hidden]
        return by_bias @ inner

    def _first_weights(self, inputs: int) -> Floats:
        return np.random.default_rng(self.seed).normal(0, 0.5 / max(inputs, 1) ** 0.5, self.hidden * (inputs + 2) + 1)

    def _layers(self, weights: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        split = weights.shape[-1] - 2 * self.hidden - 1
        inner = weights[..., :split].reshape(*weights.shape[:-1], self.hidden, -1)
        return (
            inner,
            weights[..., split : split + self.hidden, None],
            weights[..., None, -self.hidden - 1 : -1],
            weights[..., -1:],
        )

    def _activate(self, sums: Floats) -> Floats:
        return np.tanh(sums) if self.activation == "tanh" else sums + _CURVE * sums**2


@dataclass(kw_only=True)
class SwarmNetwork(Network):
    """Trained by a particle swarm on the mean squared error (Varanasi 2020, chapter 4)."""

    hidden: int = 5
    iterations: int = 300
    particles: int = 24

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        start = self._first_weights(inputs.shape[1])
        table: np.ndarray = inputs.astype(np.float32)
        wanted = outputs.astype(np.float32)

        def cost(population: Floats) -> Floats:
            weights: np.ndarray = population.astype(np.float32)
            return ((self.outputs(weights, table) - wanted) ** 2).mean(axis=1, dtype=np.float64)

        bound = np.full(len(start), 2.0)
        self.weights_ = minimise(
            cost,
            -bound,
            bound,
            particles=self.particles,
            iterations=self.iterations,
            seed=self.seed,
            start=start,
            spread=0.08,
            speed_limit=0.05,
        ).position
        return self
