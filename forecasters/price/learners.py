"""The regressors of Varanasi's chapter 6, on plain tables of standard scores."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ARDRegression, BayesianRidge, LassoCV
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.neural_network import MLPRegressor

from forecasters.timeline import Floats
from forecasters.trees import one_thread, xgboost

FOLDS = 5


class Regressor(Protocol):
    def fit(self, inputs: Floats, outputs: Floats, /) -> Any: ...

    def predict(self, inputs: Floats, /) -> Floats: ...


@dataclass(frozen=True)
class Tuning:
    """The settings that the thesis searches, at the values that it found (table 6.1)."""

    forest_depth: int = 3
    forest_inputs: int | None = 30
    forest_trees: int = 70
    boost_depth: int = 6
    boost_rate: float = 0.3798
    alpha_1: float = 4.8001e-7
    alpha_2: float = 1.5269e-6

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> Self:
        """A random point of the thesis's search space. Its learning rates above 1 are left out, as they diverge."""
        return cls(
            forest_depth=int(rng.integers(2, 9)),
            forest_inputs=(12, 15, 20, 25, 30, None)[rng.integers(6)],
            forest_trees=10 * int(rng.integers(5, 13)),
            boost_depth=int(rng.integers(2, 9)),
            boost_rate=10 ** rng.uniform(-4, 0),
            alpha_1=10 ** rng.uniform(-7, -3),
            alpha_2=10 ** rng.uniform(-7, -3),
        )


def boosted_trees(tuning: Tuning, columns: int, seed: int) -> Regressor:
    return xgboost.XGBRegressor(
        max_depth=tuning.boost_depth, learning_rate=tuning.boost_rate, max_bin=64, n_jobs=1, random_state=seed
    )


def forest(tuning: Tuning, columns: int, seed: int) -> Regressor:
    """XGBoost's random forest, which grows its trees on binned inputs and so is quick enough to bag."""
    return xgboost.XGBRegressor(
        n_estimators=1,
        num_parallel_tree=tuning.forest_trees,
        learning_rate=1.0,
        reg_lambda=1e-5,
        max_depth=tuning.forest_depth,
        colsample_bynode=min((tuning.forest_inputs or columns) / columns, 1.0),
        subsample=0.632,
        max_bin=64,
        n_jobs=1,
        random_state=seed,
    )


def lasso(tuning: Tuning, columns: int, seed: int) -> Regressor:
    return LassoCV(cv=FOLDS)


def perceptron(tuning: Tuning, columns: int, seed: int) -> Regressor:
    return MLPRegressor(hidden_layer_sizes=(64,), alpha=0.1, max_iter=60, random_state=seed)


def relevance_vectors(tuning: Tuning, columns: int, seed: int) -> Regressor:
    return RelevanceVectorMachine(seed=seed)


def fitted(regressor: Regressor, inputs: Floats, outputs: Floats) -> Regressor:
    """Fit within the regressor's budget of iterations, without a warning when that is used up."""
    with warnings.catch_warnings(), one_thread():
        warnings.simplefilter("ignore", ConvergenceWarning)
        regressor.fit(inputs, outputs)
    return regressor


@dataclass
class RelevanceVectorMachine:
    """Tipping's sparse Bayesian regression on the inputs and on Gaussian kernels at a sample of the rows."""

    centres: int = 250
    seed: int = 0

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        count = min(self.centres, len(inputs) // 4 + 1)
        self.centres_ = np.random.default_rng(self.seed).choice(inputs, count, replace=False)
        self.regression_ = ARDRegression(max_iter=25).fit(self._basis(inputs), outputs)
        return self

    def predict(self, inputs: Floats) -> Floats:
        return self.regression_.predict(self._basis(inputs))

    def _basis(self, inputs: Floats) -> Floats:
        return np.column_stack([inputs, rbf_kernel(inputs, self.centres_)])


Learner = Callable[[Tuning, int, int], Regressor]


@dataclass
class Stack:
    """Learners blended by Bayesian ridge, which sees only their forecasts of rows that they did not learn from.

    With `bags`, it is the mean of that many stacks, each fitted on a bootstrap sample and blended on the rows that the
    sample left out: folds of the sample itself would share its repeated rows. Without, the blend is fitted on five
    unbroken folds, and the learners then on every row.
    """

    learners: Sequence[Learner]
    tuning: Tuning
    bags: int = 0
    seed: int = 0

    def fit(self, inputs: Floats, outputs: Floats) -> Self:
        rng, rows = np.random.default_rng(self.seed), np.arange(len(inputs))

        def learn(sample: np.ndarray) -> list[Regressor]:
            made = [learner(self.tuning, inputs.shape[1], int(rng.integers(2**31))) for learner in self.learners]
            return [fitted(regressor, inputs[sample], outputs[sample]) for regressor in made]

        def blend(forecasts: Floats, wanted: Floats) -> Regressor:
            return BayesianRidge(alpha_1=self.tuning.alpha_1, alpha_2=self.tuning.alpha_2).fit(forecasts, wanted)

        self.stacks_: list[tuple[list[Regressor], Regressor]] = []
        while len(self.stacks_) < self.bags:
            sample = rng.choice(rows, len(rows))
            if len(unseen := np.setdiff1d(rows, sample)) > 1:
                first = learn(sample)
                self.stacks_.append((first, blend(_forecasts(first, inputs[unseen]), outputs[unseen])))
        if not self.bags:
            folds = np.array_split(rows, FOLDS)
            forecasts = np.vstack([_forecasts(learn(np.setdiff1d(rows, fold)), inputs[fold]) for fold in folds])
            self.stacks_.append((learn(rows), blend(forecasts, outputs)))
        return self

    def predict(self, inputs: Floats) -> Floats:
        return np.mean([second.predict(_forecasts(first, inputs)) for first, second in self.stacks_], axis=0)


def _forecasts(regressors: list[Regressor], inputs: Floats) -> Floats:
    return np.column_stack([regressor.predict(inputs) for regressor in regressors]).astype(float)
