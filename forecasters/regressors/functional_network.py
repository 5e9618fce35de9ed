"""Ahmed's functional network (2017, chapter 4): a polynomial pruned by minimum description length."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb
from typing import Self

import numpy as np

from forecasters.timeline import Floats


@dataclass(kw_only=True)
class FunctionalNetwork:
    """Starts from every product of up to `degree` inputs and drops the least useful, one at a time.

    It keeps the set with the least MDL = (terms x log N + N x log MSE) / 2. With so many inputs that there would be
    over `most_terms` products, or over a fifth as many as rows, the degree is lowered.

    After `fit`, `terms_` lists the inputs multiplied in each term kept, and `weights_` their weights.
    """

    degree: int = 3
    most_terms: int = 300

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        rows, width = inputs.shape
        allowed = min(self.most_terms, rows / 5)
        degree = max(d for d in range(1, self.degree + 1) if d == 1 or comb(width + d, d) <= allowed)
        terms = [term for d in range(degree + 1) for term in combinations_with_replacement(range(width), d)]
        self.lowest_, self.highest_ = inputs.min(axis=0), inputs.max(axis=0)
        basis = _products(inputs, terms)
        self.terms_ = [terms[i] for i in _prune(basis, outputs)]
        basis = _products(inputs, self.terms_)
        self.weights_ = _inverse_gram(basis) @ (basis.T @ outputs)
        return self

    def predict(self, inputs: Floats) -> Floats:
        # A cubic runs wild outside the range that it was fitted on.
        return _products(np.clip(inputs, self.lowest_, self.highest_), self.terms_) @ self.weights_


def _products(inputs: Floats, terms: list[tuple[int, ...]]) -> Floats:
    columns = np.ascontiguousarray(inputs.T)
    return np.array([columns[list(term)].prod(axis=0) for term in terms]).T


def _inverse_gram(basis: Floats) -> Floats:
    return np.linalg.inv(basis.T @ basis + 1e-7 * len(basis) * np.eye(basis.shape[1])).astype(float)


def _prune(basis: Floats, outputs: Floats) -> list[int]:
    """Backward elimination, sparing the constant. Dropping term j adds weight² / inverse[j, j] to the squared error."""
    rows = len(outputs)
    inverse = _inverse_gram(basis)
    weights = inverse @ (basis.T @ outputs)
    squared_error = max(float(np.sum((outputs - basis @ weights) ** 2)), 1e-9 * rows)
    kept = list(range(basis.shape[1]))
    shortest, best = np.inf, kept
    while True:
        length = (len(kept) * np.log(rows) + rows * np.log(squared_error / rows)) / 2
        if length < shortest:
            shortest, best = length, kept.copy()
        if len(kept) == 1:
            return best
        harm = weights[kept[1:]] ** 2 / np.maximum(inverse.diagonal()[kept[1:]], 1e-300)
        dropped = kept.pop(1 + int(harm.argmin()))
        squared_error += float(harm.min())
        pull = inverse[:, dropped] / inverse[dropped, dropped]
        weights = weights - pull * weights[dropped]
        inverse = inverse - np.outer(pull, inverse[dropped])
