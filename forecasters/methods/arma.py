"""ARMA, and Kaur's two hybrids of it (2015, chapters 4 and 5)."""

import warnings
from dataclasses import dataclass
from itertools import product
from typing import ClassVar, Self

import numpy as np
import pywt
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from forecasters.contract import Forecaster
from forecasters.features import mean_of_seen, or_else
from forecasters.multistep import DAILY_KINDS
from forecasters.regressors.network import Network
from forecasters.timeline import Floats, Ints, Timeline, fill_forward

_PROFILE_DAYS = 28


@dataclass(frozen=True)
class Process:
    """y[t] = ar[0] y[t-1] + ... + e[t] + ma[0] e[t-1] + ..."""

    ar: Floats
    ma: Floats

    @classmethod
    def of(cls, values: Floats, order: tuple[int, int]) -> Self:
        """Fit by maximum likelihood, with statsmodels."""
        if values.std() < 1e-9 * (1 + np.abs(values).max()):
            return cls(np.zeros(0), np.zeros(0))
        model = ARIMA(values / values.std(), order=(order[0], 0, order[1]), trend="n", concentrate_scale=True)
        with warnings.catch_warnings():
            # It warns of rough starting values and of an early stop; the estimate is stationary and usable either way.
            warnings.simplefilter("ignore")
            try:
                found = model.fit(return_params=True, low_memory=True, method_kwargs={"maxiter": 30})
            except np.linalg.LinAlgError:
                found = np.array([np.nan])
        if not np.isfinite(found).all():
            return cls(np.array([values[1:] @ values[:-1] / (values @ values)]), np.zeros(0))
        return cls(found[: order[0]], found[order[0] :])

    def shocks(self, values: Floats) -> Floats:
        """The one-step errors e."""
        return lfilter([1, *-self.ar], [1, *self.ma], values)

    def forecast(self, values: Floats, origins: Ints, leads: Ints) -> Floats:
        """The expected value `leads` steps after each origin."""
        past = _lag_table(values, len(self.ar))[origins]
        shocks = _lag_table(self.shocks(values), len(self.ma))[origins]
        forecast = np.empty(len(origins))
        for lead in range(1, leads.max() + 1):
            step = past @ self.ar + shocks @ self.ma
            forecast[leads == lead] = step[leads == lead]
            past = np.column_stack([step, past])[:, :-1]
            shocks = np.column_stack([np.zeros(len(step)), shocks])[:, :-1]
        return forecast


@dataclass(kw_only=True)
class Arma(Forecaster):
    """ARMA(p, q) about the recent mean, or for solar, load and price about the last four weeks' daily profile.

    Attributes:
        most_rows: how many of the latest rows are fitted.
    """

    order: tuple[int, int] = (2, 1)
    most_rows: int = 2000

    refit_days: ClassVar[int] = 30

    def min_steps(self, timeline: Timeline) -> int:
        return max(super().min_steps(timeline), 50)

    def fit(self, history: Timeline) -> Self:
        seen = np.flatnonzero(~np.isnan(history.target))
        rows = seen[-self.most_rows :]
        self.profile_ = np.full(history.steps_per_day, history.target[rows].mean())
        if history.kind in DAILY_KINDS:
            days = history.by_day(history.target)[: history.day[seen[-1]] + 1]
            self.profile_ = or_else(mean_of_seen(days[-_PROFILE_DAYS:]), self.profile_)
        self.processes_ = [self._process(part[rows]) for part in self._parts(self._departures(history))]
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        parts = zip(self.processes_, self._parts(self._departures(timeline)), strict=True)
        forecasts = [process.forecast(part, timeline.origin[rows], timeline.lead[rows]) for process, part in parts]
        return self.profile_[timeline.slot[rows]] + np.sum(forecasts, axis=0)

    def _departures(self, timeline: Timeline) -> Floats:
        return or_else(fill_forward(timeline.target - self.profile_[timeline.slot]), 0.0)

    def _parts(self, values: Floats) -> list[Floats]:
        return [values]

    def _process(self, values: Floats) -> Process:
        return Process.of(values, self.order)


@dataclass(kw_only=True)
class WaveletArma(Arma):
    """An ARMA for the approximation and for each detail of a wavelet decomposition; their forecasts are added."""

    wavelet: str = "db4"
    levels: int = 5
    most_rows: int = 1000

    def _parts(self, values: Floats) -> list[Floats]:
        return causal_components(values, self.wavelet, self.levels)


@dataclass(kw_only=True)
class AnnAicArma(Arma):
    """ARMA with the order, up to `order`, that `order_by_network` picks."""

    order: tuple[int, int] = (6, 6)
    most_rows: int = 1500

    def _process(self, values: Floats) -> Process:
        self.order_ = order_by_network(values, self.order, self.seed)
        return Process.of(values, self.order_)


def causal_components(values: Floats, wavelet: str, levels: int) -> list[Floats]:
    """The approximation and details, each row's taken from a decomposition of the window that ends at that row.

    Decomposing the whole series at once would mix later values into earlier rows. The transform is linear, so a
    window's last row is a fixed filter of the window, found here by decomposing unit impulses.
    """
    window = (pywt.Wavelet(wavelet).dec_len - 1) * 2**levels
    responses = pywt.mra(np.eye(window), wavelet, levels, transform="dwt", mode="symmetric")
    return [lfilter(response[::-1, -1], [1.0], values) for response in responses]


def order_by_network(values: Floats, largest: tuple[int, int], seed: int = 0) -> tuple[int, int]:
    """The (p, q) with the least AIC, each order's coefficients being read from a polynomial network's weights.

    The network's inputs are past values and past shocks; the shocks come from a long autoregression.
    """
    if values.std() < 1e-9 * (1 + np.abs(values).max()):
        return 1, 1
    values = values / values.std()
    long_past = _lag_table(values, min(20, len(values) // 5))[:-1]
    shocks = np.concatenate([[0.0], values[1:] - long_past @ np.linalg.lstsq(long_past, values[1:])[0]])
    past, past_shocks = _lag_table(values, largest[0])[:-1], _lag_table(shocks, largest[1])[:-1]

    def aic(order: tuple[int, int]) -> float:
        p, q = order
        network = Network(hidden=2, iterations=15, decay=0.1, activation="polynomial", seed=seed)
        slopes = network.fit(np.column_stack([past[:, :p], past_shocks[:, :q]]), values[1:]).linear_part()
        if np.abs(np.roots([1, *slopes[p:]])).max(initial=0) >= 1:
            return np.inf
        errors = Process(slopes[:p], slopes[p:]).shocks(values)[max(largest) :]
        return float(np.log(np.mean(errors**2) + 1e-300) + 2 * (p + q) / len(errors))

    return min(product(range(1, largest[0] + 1), range(1, largest[1] + 1)), key=aic)


def _lag_table(values: Floats, lags: int) -> Floats:
    """Row t holds values[t], values[t - 1], ..., with zeros before the start."""
    return np.concatenate([np.zeros(lags), values])[np.arange(len(values))[:, None] + lags - np.arange(lags)]
