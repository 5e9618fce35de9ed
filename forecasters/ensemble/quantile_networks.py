"""Several small networks trained side by side on the pinball loss.

Written out because scikit-learn's perceptron has no quantile loss, and PyTorch is too large to require.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from forecasters.timeline import Floats

LEVELS = np.array([0.02, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98])
MEDIAN = 4
_BATCH_ROWS = 128


@dataclass(frozen=True)
class QuantileNetworks:
    """Rectified layers. `weights` and `biases` have one entry a layer, with the networks along the first axis."""

    weights: list[np.ndarray]
    biases: list[np.ndarray]

    @classmethod
    def of(
        cls,
        inputs: Floats,
        outputs: Floats,
        chances: Floats,
        rng: np.random.Generator,
        *,
        count: int,
        rows_seen: int,
        hidden: tuple[int, ...] = (48, 24),
        rate: float = 0.004,
        decay: float = 1.0,
        noise: float = 0.15,
    ) -> Self:
        """Train on standard scores by AdamW, drawing rows in proportion to `chances` and blurring them by `noise`."""
        shapes = list(pairwise((inputs.shape[1], *hidden, len(LEVELS))))
        shapes += [(1, width) for _, width in shapes]
        # One flat vector under all the layers lets Adam update them in a few array operations.
        flat, slope, momentum, power = np.zeros((4, count * sum(a * b for a, b in shapes)), np.float32)
        layers, slopes = _views(flat, count, shapes), _views(slope, count, shapes)
        depth = len(hidden) + 1
        networks = cls(layers[:depth], layers[depth:])
        for weights in networks.weights[:-1]:
            weights[:] = rng.normal(0, weights.shape[1] ** -0.5, weights.shape)
        networks.biases[-1][:] = np.quantile(outputs, LEVELS)
        decaying = flat[: sum(weights.size for weights in networks.weights)]

        table, wanted = inputs.astype(np.float32), outputs.astype(np.float32)[:, None]
        levels = LEVELS.astype(np.float32)
        drawn = rng.choice(len(table), 1 << 18, p=chances / chances.sum())
        blur = noise * rng.standard_normal((16 * _BATCH_ROWS, table.shape[1]), np.float32)
        steps = 30 + rows_seen // _BATCH_ROWS
        for step in range(1, steps + 1):
            start, offset = rng.integers(len(drawn) - count * _BATCH_ROWS), rng.integers(15 * _BATCH_ROWS)
            batch = drawn[start : start + count * _BATCH_ROWS].reshape(count, -1)
            signals = networks._signals(table[batch] + blur[offset : offset + _BATCH_ROWS])
            pull = ((signals[-1] > wanted[batch]) - levels) / _BATCH_ROWS
            for layer in range(depth - 1, -1, -1):
                np.matmul(signals[layer].transpose(0, 2, 1), pull, out=slopes[layer])
                pull.sum(axis=1, keepdims=True, out=slopes[depth + layer])
                if layer:
                    pull = pull @ networks.weights[layer].transpose(0, 2, 1) * (signals[layer] > 0)
            pace = rate * min(step / 30, 1) * (1 - step / (steps + 1))
            # The tiny terms keep a dead unit's averages out of the denormal range, where arithmetic crawls.
            momentum += 0.1 * (slope - momentum) + 1e-20
            power += 0.01 * (slope * slope - power) + 1e-20
            decaying *= 1 - pace * decay
            flat -= pace * (1 - 0.99**step) ** 0.5 * momentum / (np.sqrt(power) + 1e-8)
        return networks

    def predict(self, inputs: Floats) -> Floats:
        """The networks' mean quantiles at `LEVELS`, ascending."""
        return np.sort(self._signals(inputs)[-1].mean(axis=0), axis=1)

    def _signals(self, inputs: np.ndarray) -> list[np.ndarray]:
        signals = [inputs]
        for weights, biases in zip(self.weights, self.biases, strict=True):
            sums = signals[-1] @ weights + biases
            signals.append(sums if weights is self.weights[-1] else np.maximum(sums, 0, out=sums))
        return signals


def _views(flat: np.ndarray, count: int, shapes: list[tuple[int, int]]) -> list[np.ndarray]:
    pieces = np.split(flat, np.cumsum([count * a * b for a, b in shapes])[:-1])
    return [piece.reshape(count, *shape) for piece, shape in zip(pieces, shapes, strict=True)]
