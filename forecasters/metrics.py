"""Scores of point and probabilistic forecasts. Rows with a gap in any argument are left out; no rows give NaN."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecasters.errors import ForecastError
from forecasters.timeline import Floats


def mae(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Mean absolute error.

    >>> mae([10, 20], [12, 16])
    3.0
    """
    return _mean(np.abs(_errors(actual, forecast)))


def rmse(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Root mean squared error."""
    return _mean(_errors(actual, forecast) ** 2) ** 0.5


def me(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Mean error, actual less forecast: positive when the forecast is too low."""
    return _mean(_errors(actual, forecast))


def sde(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Standard deviation of the errors, so that RMSE² = ME² + SDE²."""
    errors = _errors(actual, forecast)
    return _mean((errors - _mean(errors)) ** 2) ** 0.5


def nmae(actual: ArrayLike, forecast: ArrayLike, capacity: float | None = None) -> float:
    """MAE in percent of the capacity, or without one of the largest actual value."""
    actual, forecast = _complete(actual, forecast)
    return 100 * _ratio(mae(actual, forecast), np.abs(actual).max(initial=0) if capacity is None else capacity)


def mape(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Mean absolute percentage error, over the rows whose actual value is not zero."""
    return _mean(_percentage_errors(actual, forecast))


def mean_mape(actual: ArrayLike, forecast: ArrayLike) -> float:
    """MAE in percent of the mean absolute actual value: a MAPE that stands zeros."""
    actual, forecast = _complete(actual, forecast)
    return 100 * _ratio(mae(actual, forecast), _mean(np.abs(actual)))


def smape(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Symmetric MAPE, from 0 to 200 percent. Zero forecast as zero counts as no error."""
    actual, forecast = _complete(actual, forecast)
    size = np.abs(actual) + np.abs(forecast)
    return 200 * _mean(np.abs(actual - forecast) / np.where(size > 0, size, 1))


def maape(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Mean arctangent absolute percentage error, in radians from 0 to pi/2."""
    actual, forecast = _complete(actual, forecast)
    return _mean(np.arctan2(np.abs(actual - forecast), np.abs(actual)))


def rmae(actual: ArrayLike, forecast: ArrayLike, naive: ArrayLike | None = None, *, week_steps: int = 168) -> float:
    """MAE relative to a naive forecast's (Lago et al. 2021).

    Without `naive` it is, as in that paper, the actual value `week_steps` rows earlier, scored from the second week.
    """
    if naive is None:
        values = np.asarray(actual, dtype=float).ravel()
        return _ratio(mae(actual, forecast), mae(values[week_steps:], values[:-week_steps]))
    actual, forecast, naive = _complete(actual, forecast, naive)
    return _ratio(mae(actual, forecast), mae(actual, naive))


def skill(actual: ArrayLike, forecast: ArrayLike, naive: ArrayLike) -> float:
    """The percentage of the naive forecast's MAE that the forecast removes."""
    return 100 * (1 - rmae(actual, forecast, naive))


def mae_interval(
    actual: ArrayLike, forecast: ArrayLike, confidence: float = 0.95, *, block_steps: int = 1
) -> tuple[float, float]:
    """A normal confidence interval of the MAE, taking blocks of `block_steps` rows (say a week) as independent."""
    return _interval_of_mean(np.abs(_errors(actual, forecast)), confidence, block_steps)


def mape_interval(
    actual: ArrayLike, forecast: ArrayLike, confidence: float = 0.95, *, block_steps: int = 1
) -> tuple[float, float]:
    """The same for the MAPE. With blocks of one row it is the interval of Varanasi 2020, section 3.5."""
    return _interval_of_mean(_percentage_errors(actual, forecast), confidence, block_steps)


def pinball(actual: ArrayLike, quantiles: ArrayLike, levels: ArrayLike) -> float:
    """Mean pinball loss over rows and levels; `quantiles` has a column for each level.

    >>> pinball([10], [[6, 12]], [0.25, 0.75])
    0.75
    """
    return _mean(_pinball_losses(actual, quantiles, levels).ravel())


def crps(actual: ArrayLike, quantiles: ArrayLike, levels: ArrayLike) -> float:
    """Continuous ranked probability score: twice the pinball loss, each level weighted by the span nearest to it."""
    levels = np.atleast_1d(np.asarray(levels, dtype=float))
    order = np.argsort(levels)
    spans = np.diff([0, *(levels[order][1:] + levels[order][:-1]) / 2, 1])
    return 2 * _mean(_pinball_losses(actual, quantiles, levels)[:, order] @ spans)


def picp(actual: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> float:
    """Prediction interval coverage probability: the share of actual values inside, ends included."""
    actual, lower, upper = _complete(actual, lower, upper)
    return _mean(((lower <= actual) & (actual <= upper)).astype(float))


def pinaw(actual: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> float:
    """Prediction interval normalised average width: the mean width over the range of the actual values."""
    actual, lower, upper = _complete(actual, lower, upper)
    return _ratio(_mean(upper - lower), float(np.ptp(actual)) if len(actual) else 0.0)


def cwc(actual: ArrayLike, lower: ArrayLike, upper: ArrayLike, nominal: float, penalty: float = 50.0) -> float:
    """Coverage-width criterion: PINAW, times 1 + exp(penalty x shortfall) when coverage is short of `nominal`."""
    shortfall = nominal - picp(actual, lower, upper)
    return pinaw(actual, lower, upper) * (1 + float(np.exp(penalty * shortfall)) if shortfall > 1e-12 else 1)


class DieboldMariano(NamedTuple):
    """A small `p_value` says that the forecast is more accurate than its rival."""

    statistic: float
    p_value: float


def diebold_mariano(
    actual: ArrayLike, forecast: ArrayLike, rival: ArrayLike, *, block_steps: int = 1, power: int = 1, lags: int = 0
) -> DieboldMariano:
    """One-sided test that `forecast` has a smaller mean |error| ** `power` than `rival`.

    Losses are first averaged over blocks of `block_steps` rows: a day's gives the multivariate test of Lago et al.
    2021. `lags` allows for correlation between that many neighbouring blocks (Newey-West).
    """
    actual, forecast, rival = _same_length(actual, forecast, rival)
    gain = np.abs(actual - rival) ** power - np.abs(actual - forecast) ** power
    gain = pd.Series(gain).groupby(np.arange(len(gain)) // block_steps).mean().dropna().to_numpy()
    if len(gain) < 2:
        return DieboldMariano(np.nan, np.nan)
    centred = gain - gain.mean()
    variance = centred @ centred + 2 * sum(
        (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    if variance > 0:
        statistic = float(gain.sum() / variance**0.5)
    else:
        statistic = float(np.copysign(np.inf, gain[0])) if gain[0] else 0.0
    return DieboldMariano(statistic, NormalDist().cdf(-statistic))


def score(result: pd.DataFrame, naive: ArrayLike | None = None, capacity: float | None = None) -> dict[str, float]:
    """Every score of a back-test's result, by name. The interval scored is that between its outermost quantiles.

    `picp_open` is the coverage over rows whose interval has any width, which leaves out a solar plant's nights.
    """
    actual, forecast = result["actual"], result["forecast"]
    scores = {measure.__name__: measure(actual, forecast) for measure in (mae, rmse, me, sde)}
    scores["nmae"] = nmae(actual, forecast, capacity)
    scores |= {measure.__name__: measure(actual, forecast) for measure in (mape, mean_mape, smape, maape)}
    if naive is not None:
        scores |= {"rmae": rmae(actual, forecast, naive), "skill": skill(actual, forecast, naive)}
    columns = quantile_levels(result)
    levels, quantiles = list(columns.values()), result[list(columns)].to_numpy()
    if levels:
        scores |= {"pinball": pinball(actual, quantiles, levels), "crps": crps(actual, quantiles, levels)}
    if len(levels) > 1:
        lower, upper = quantiles[:, 0], quantiles[:, -1]
        scores["picp"] = picp(actual, lower, upper)
        scores["picp_open"] = picp(actual.where(upper > lower), lower, upper)
        scores["pinaw"] = pinaw(actual, lower, upper)
        scores["cwc"] = cwc(actual, lower, upper, levels[-1] - levels[0])
    return scores


def quantile_levels(result: pd.DataFrame) -> dict[str, float]:
    """A result's quantile columns with their levels, ascending."""
    names = result.filter(regex=r"^q[0-9][0-9.e-]*$").columns
    return {name: float(name[1:]) for name in sorted(names, key=lambda name: float(name[1:]))}


def _same_length(*columns: ArrayLike) -> list[Floats]:
    arrays = [np.asarray(column, dtype=float).ravel() for column in columns]
    if len({len(array) for array in arrays}) > 1:
        raise ForecastError(f"cannot score series of different lengths ({', '.join(str(len(a)) for a in arrays)}).")
    return arrays


def _complete(*columns: ArrayLike) -> list[Floats]:
    arrays = _same_length(*columns)
    kept = np.isfinite(arrays).all(axis=0)
    return [array[kept] for array in arrays]


def _errors(actual: ArrayLike, forecast: ArrayLike) -> Floats:
    actual, forecast = _complete(actual, forecast)
    return actual - forecast


def _percentage_errors(actual: ArrayLike, forecast: ArrayLike) -> Floats:
    actual, forecast = _complete(actual, forecast)
    kept = actual != 0
    return 100 * np.abs(1 - forecast[kept] / actual[kept])


def _interval_of_mean(losses: Floats, confidence: float, block_steps: int) -> tuple[float, float]:
    if len(losses) < 2 * block_steps:
        return np.nan, np.nan
    means = np.array([block.mean() for block in np.array_split(losses, len(losses) // block_steps)])
    margin = NormalDist().inv_cdf(0.5 + confidence / 2) * means.std(ddof=1) / len(means) ** 0.5
    return float(max(losses.mean() - margin, 0.0)), float(losses.mean() + margin)


def _pinball_losses(actual: ArrayLike, quantiles: ArrayLike, levels: ArrayLike) -> Floats:
    levels = np.atleast_1d(np.asarray(levels, dtype=float))
    actual, *columns = _complete(actual, *np.asarray(quantiles, dtype=float).reshape(-1, len(levels)).T)
    errors = actual[:, None] - np.column_stack(columns)
    return np.maximum(levels * errors, (levels - 1) * errors)


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom > 0 else np.nan
