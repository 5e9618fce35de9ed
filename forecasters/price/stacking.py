"""Varanasi's bagged stack (chapter 6) and its rivals, all on the same chosen inputs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasters.contract import Forecaster, training_rows
from forecasters.errors import ForecastError
from forecasters.linear import Scaler
from forecasters.metrics import maape
from forecasters.price import learners
from forecasters.price.learners import FOLDS, Learner, Regressor, Stack, Tuning, fitted
from forecasters.price.selection import Selection, base_price
from forecasters.timeline import Floats, Ints, Timeline

_LEARNERS: dict[str, Learner] = {
    "xgboost": learners.boosted_trees,
    "forest": learners.forest,
    "lasso": learners.lasso,
    "ann": learners.perceptron,
    "rvm": learners.relevance_vectors,
}


@dataclass(kw_only=True)
class BaggedStack(Forecaster):
    """Learners blended by Bayesian ridge, and averaged over bootstrap samples.

    They forecast the change from a naive forecast, since trees cannot reach a price level that they have not seen.

    Attributes:
        learners: any of "xgboost", "forest", "lasso", "ann" and "rvm". One learner without bags is used as it is.
        bags: bootstrap samples; 0 for a plain stack.
        lags: how many past prices the extra trees choose.
        tuning: the trees' and the blend's settings.
        search_rounds: random settings to try against `tuning` in each fit, by five-fold MAAPE. The thesis tries 30.
    """

    learners: tuple[str, ...] = ("xgboost", "forest")
    bags: int = 10
    lags: int = 7
    tuning: Tuning = Tuning()  # noqa: RUF009 (it is frozen)
    search_rounds: int = 0

    def min_steps(self, timeline: Timeline) -> int:
        return max(super().min_steps(timeline), 4 * FOLDS + (timeline.steps_ahead or 0))

    def fit(self, history: Timeline) -> Self:
        if not self.learners or not set(self.learners) <= set(_LEARNERS):
            raise ForecastError(f"learners is {self.learners!r}: name one or more of {', '.join(_LEARNERS)}.")
        if min(self.bags, self.lags, self.search_rounds) < 0:
            raise ForecastError("bags, lags and search_rounds cannot be negative.")
        rows = training_rows(history)
        self.selection_ = Selection.of(history, rows, self.lags, self.seed)
        table, base = self.selection_.inputs(history, rows), base_price(history, rows)
        change = history.target[rows] - base
        self.input_scaler_, self.output_scaler_ = Scaler.of(table), Scaler.of(change)
        inputs, outputs = self.input_scaler_.scale(table), self.output_scaler_.scale(change)
        self.tuning_ = self.tuning
        self.regressor_ = None
        if np.ptp(outputs) > 0:
            if self.search_rounds:
                self.tuning_ = self._search(inputs, outputs, base)
            self.regressor_ = fitted(self._regressor(self.tuning_, self.bags, inputs.shape[1]), inputs, outputs)
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        inputs = self.input_scaler_.scale(self.selection_.inputs(timeline, rows))
        scores = np.zeros(len(rows)) if self.regressor_ is None else self.regressor_.predict(inputs).astype(float)
        return base_price(timeline, rows) + self.output_scaler_.restore(scores)

    def _regressor(self, tuning: Tuning, bags: int, columns: int) -> Regressor:
        chosen = [_LEARNERS[name] for name in self.learners]
        if len(chosen) == 1 and not bags:
            return chosen[0](tuning, columns, self.seed)
        return Stack(chosen, tuning, bags, self.seed)

    def _search(self, inputs: Floats, outputs: Floats, base: Floats) -> Tuning:
        """Candidates are tried with two bags at most, to keep the search affordable."""
        rng, rows = np.random.default_rng(self.seed), np.arange(len(inputs))

        def error(tuning: Tuning) -> float:
            scores = np.empty(len(rows))
            for fold in np.array_split(rows, FOLDS):
                rest = np.setdiff1d(rows, fold)
                regressor = self._regressor(tuning, min(self.bags, 2), inputs.shape[1])
                scores[fold] = fitted(regressor, inputs[rest], outputs[rest]).predict(inputs[fold])
            return maape(*(base + self.output_scaler_.restore(values) for values in (outputs, scores)))

        return min([self.tuning, *(Tuning.drawn(rng) for _ in range(self.search_rounds))], key=error)
