"""Varanasi's day-ahead price forecasters (chapter 5): small models trained on 30 days, recent or similar."""

import logging
from abc import abstractmethod
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from forecasters.contract import Forecaster, training_rows
from forecasters.errors import ForecastError
from forecasters.features import or_else, same_time
from forecasters.linear import Scaler
from forecasters.price.gaps import fill_by_day
from forecasters.regressors.kernels import squared_distances
from forecasters.regressors.network import SwarmNetwork
from forecasters.timeline import Floats, Ints, Timeline

_OTHER_NAMES = {"load": ("load", "demand")}


@dataclass(kw_only=True)
class SimilarDays(Forecaster):
    """A model for each kind of day, trained on the latest days of that kind.

    Its inputs are the known columns, the time of day, the last price seen, and the last seen at that time of day.

    Attributes:
        similar_by: "load", "wind", or a known column's name. K-means sorts days by that column's maximum, minimum and
            mean. None makes all days one kind.
        clusters: the kinds of day.
        training_days: for each kind.
    """

    similar_by: str | None = None
    clusters: int = 3
    training_days: int = 30

    refit_days: ClassVar[int] = 14

    @abstractmethod
    def _learn(self, inputs: Floats, outputs: Floats) -> Any:
        """Fit on (days, blocks, inputs) and (days, blocks), where an output is NaN at a gap."""

    def _ask(self, model: Any, inputs: Floats) -> Floats:
        return model.predict(inputs.reshape(-1, inputs.shape[-1])).reshape(inputs.shape[:2])

    def fit(self, history: Timeline) -> Self:
        if self.clusters < 1 or self.training_days < 1:
            raise ForecastError("clusters and training_days must be 1 or more.")
        rows = training_rows(history)
        days, inputs = np.unique(history.day[rows]), _inputs(history)
        self.input_scaler_, self.output_scaler_ = Scaler.of(inputs[rows]), Scaler.of(history.target[rows])
        self.varies_ = bool(np.ptp(history.target[rows]) > 0)
        scores = np.full(len(history), np.nan)
        scores[rows] = self.output_scaler_.scale(history.target[rows])
        inputs, outputs = or_else(history.by_day(self.input_scaler_.scale(inputs)), 0.0), history.by_day(scores)
        self._find_kinds(history, days)
        kinds = self.kind_of_day(history, days)
        self.days_ = [days[kinds == kind][-self.training_days :] for kind in range(len(self.centres_))]
        self.models_ = [self._learn(inputs[chosen], outputs[chosen]) for chosen in self.days_]
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        days, back = np.unique(timeline.day[rows], return_inverse=True)
        inputs = or_else(timeline.by_day(self.input_scaler_.scale(_inputs(timeline)))[days], 0.0)
        scores = np.array([self._ask(model, inputs) for model in self.models_], dtype=float)
        chosen = scores[self.kind_of_day(timeline, days)[back], back, timeline.slot[rows]]
        return self.output_scaler_.restore(chosen * self.varies_)

    def kind_of_day(self, timeline: Timeline, days: Ints) -> Ints:
        """The cluster of each day."""
        return squared_distances(self.trait_scaler_.scale(self._traits(timeline, days)), self.centres_).argmin(axis=1)

    def _find_kinds(self, history: Timeline, days: Ints) -> None:
        traits = self._traits(history, days)
        self.trait_scaler_ = Scaler.of(traits)
        traits = self.trait_scaler_.scale(traits)
        self.centres_ = traits.mean(axis=0, keepdims=True)
        if (count := min(self.clusters, len(np.unique(traits.round(6), axis=0)))) > 1:
            from sklearn.cluster import KMeans

            search = KMeans(count, n_init=5, random_state=self.seed).fit(traits)
            # A kind seen on one day alone, such as the history's unfinished last, joins the nearest.
            sizes = np.bincount(search.labels_, minlength=count)
            self.centres_ = search.cluster_centers_[sizes >= min(2, sizes.max())]

    def _traits(self, timeline: Timeline, days: Ints) -> Floats:
        if self.similar_by is None:
            return np.zeros((len(days), 1))
        names = [name.lower() for name in timeline.known_names]
        words = _OTHER_NAMES.get(self.similar_by, (self.similar_by.lower(),))
        matches = [place for place, name in enumerate(names) if any(word in name for word in words)]
        if not matches:
            _say_no_column(self.similar_by, timeline.known_names)
            return np.zeros((len(days), 1))
        column = timeline.known[:, min(matches, key=lambda place: names[place] not in words)]
        table = timeline.by_day(fill_by_day(timeline, column))[days]
        return np.column_stack([table.max(axis=1), table.min(axis=1), table.mean(axis=1)])


@dataclass(kw_only=True)
class Lstm(SimilarDays):
    """Two LSTM layers, of 10 and 50 units, that read a day block by block. It needs PyTorch."""

    epochs: int = 180

    def _learn(self, inputs: Floats, outputs: Floats) -> Any:
        try:
            from forecasters.price.lstm import DayLstm
        except ModuleNotFoundError as error:
            if error.name != "torch":
                raise
            raise ForecastError(
                'the LSTM forecasters need PyTorch, the extra market-abm[lstm]: in the checkout, pip install ".[lstm]"'
            ) from None
        return DayLstm.trained(inputs, outputs, self.epochs, self.seed)

    def _ask(self, model: Any, inputs: Floats) -> Floats:
        return model.predict(inputs)


@dataclass(kw_only=True)
class PriceSvr(SimilarDays):
    """Support vector regression with the thesis's Gaussian kernel (table 5.2)."""

    def _learn(self, inputs: Floats, outputs: Floats) -> Any:
        from sklearn.svm import SVR

        seen = ~np.isnan(outputs)
        return SVR(C=1.0, gamma=0.1, tol=1e-5).fit(inputs[seen], outputs[seen])


@dataclass(kw_only=True)
class FnnPso(SimilarDays):
    """Five neurons whose weights a swarm of ten finds (table 5.3)."""

    iterations: int = 1000

    def _learn(self, inputs: Floats, outputs: Floats) -> Any:
        seen = ~np.isnan(outputs)
        network = SwarmNetwork(hidden=5, particles=10, iterations=self.iterations, seed=self.seed)
        return network.fit(inputs[seen], outputs[seen])


def _inputs(timeline: Timeline) -> Floats:
    rows, prices = np.arange(len(timeline)), fill_by_day(timeline, timeline.target)
    last = np.where(timeline.origin >= 0, prices[timeline.origin], np.nan)
    angle = 2 * np.pi * timeline.slot / timeline.steps_per_day
    before = or_else(same_time(timeline, prices, rows, 1)[0], last)
    return np.column_stack([fill_by_day(timeline, timeline.known), np.sin(angle), np.cos(angle), last, before])


@cache
def _say_no_column(similar_by: str, names: tuple[str, ...]) -> None:
    logging.getLogger("market_abm.forecasters").warning(
        "No known column is named like %r (known: %s), so the model trains on recent days, not similar ones.",
        similar_by,
        ", ".join(names) or "none",
    )
