"""The wind and solar forecasters of Varanasi 2020, chapters 2 to 4."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from forecasters.contract import training_rows
from forecasters.features import recent_mean, window_mean
from forecasters.linear import Scaler
from forecasters.multistep import Direct, Recursive, Scores
from forecasters.regressors import kernels
from forecasters.regressors.network import Network, SwarmNetwork
from forecasters.timeline import Floats, Ints, Timeline


@dataclass(kw_only=True)
class _OneModel(Direct):
    """The thesis trains one model for all hours, on two delays."""

    lags: int = 2
    pooled: bool = True


@dataclass(kw_only=True)
class OpenLoopNarx(_OneModel):
    """Ten neurons trained by Levenberg-Marquardt, whose delay line holds only measured values."""

    regressor: Any = field(default_factory=Network)
    known_lags: int = 2


@dataclass(kw_only=True)
class ClosedLoopNarx(Recursive):
    """The same network trained a step ahead, whose delay line then takes its own forecasts."""

    regressor: Any = field(default_factory=Network)
    lags: int = 2
    known_lags: int = 2


@dataclass(kw_only=True)
class Rbfn(_OneModel):
    """Radial basis function network."""

    regressor: Any = field(default_factory=kernels.Rbfn)


@dataclass(kw_only=True)
class Grnn(_OneModel):
    """Generalised regression network."""

    regressor: Any = field(default_factory=kernels.Grnn)


@dataclass(kw_only=True)
class GrnnRbfn(_OneModel):
    """The two in parallel, weighted by their errors."""

    regressor: Any = field(default_factory=kernels.GrnnRbfn)


def _support_vectors() -> Any:
    from sklearn.svm import SVR

    return SVR(C=1.0, epsilon=0.05, gamma="auto")


@dataclass(kw_only=True)
class Svr(_OneModel):
    """Support vector regression with a Gaussian kernel. The thesis's C of 100 suits measured weather, not forecasts."""

    regressor: Any = field(default_factory=_support_vectors)


@dataclass(kw_only=True)
class AnnPso(_OneModel):
    """Five neurons whose weights a particle swarm finds."""

    regressor: Any = field(default_factory=SwarmNetwork)
    most_rows: int = 2500


@dataclass(kw_only=True)
class KMeansAnnPso(AnnPso):
    """An ANN-PSO for each kind of day: sunny, cloudy or rainy.

    Days are told apart by the means of the known columns, or without any by the target's over the last day seen.
    """

    clusters: int = 3

    def fit(self, history: Timeline) -> Self:
        from sklearn.cluster import KMeans

        self._study(history)
        scores, rows = self._scores(history), training_rows(history)
        traits = _day_traits(scores, rows)
        self.trait_scaler_ = Scaler.of(traits)
        days = np.unique(self.trait_scaler_.scale(traits).round(6), axis=0)
        search = KMeans(min(self.clusters, len(days)), n_init=3, random_state=self.seed)
        self.centres_ = search.fit(days).cluster_centers_
        # A kind of day seen for less than two days, such as the history's unfinished last one, joins the nearest.
        sizes = np.bincount(self.kind_of_day(scores, rows), minlength=len(self.centres_))
        self.centres_ = self.centres_[sizes >= min(2 * history.steps_per_day, sizes.max())]
        kinds = self.kind_of_day(scores, rows)
        samples = [self._sample(rows[kinds == kind]) for kind in range(len(self.centres_))]
        self.networks_ = [self._trained(self._pooled_inputs(scores, some), scores.target[some]) for some in samples]
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        scores = self._scores(timeline)
        inputs = self._pooled_inputs(scores, rows)
        forecasts = [self._ask(network, inputs) for network in self.networks_]
        return self.scaler_.restore(np.array(forecasts)[self.kind_of_day(scores, rows), np.arange(len(rows))])

    def kind_of_day(self, scores: Scores, rows: Ints) -> Ints:
        """The cluster of each row's day."""
        traits = self.trait_scaler_.scale(_day_traits(scores, rows))
        return kernels.squared_distances(traits, self.centres_).argmin(axis=1)


def _day_traits(scores: Scores, rows: Ints) -> Floats:
    timeline = scores.timeline
    if not scores.known.shape[1]:
        return recent_mean(timeline, scores.target, rows, 24)[:, None]
    first, last = np.searchsorted(timeline.day, timeline.day[rows]), timeline.day_end[rows]
    return np.column_stack([window_mean(column, first, last) for column in scores.known.T])
