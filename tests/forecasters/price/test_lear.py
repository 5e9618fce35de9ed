import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso, lars_path

from forecasters.backtest import backtest
from forecasters.errors import ForecastError
from forecasters.metrics import mae
from forecasters.price.lasso_path import lasso_path
from forecasters.price.lear import Lear


def problem(rows, columns, seed):
    rng = np.random.default_rng(seed)
    inputs = rng.normal(size=(rows, columns)).cumsum(axis=1)
    return inputs, inputs[:, 3] - 2 * inputs[:, 7] + rng.normal(size=rows)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(80, 20), (25, 60)])
@pytest.mark.parametrize("penalty", [0.5, 10.0, 1e6])
def test_the_path_ends_where_coordinate_descent_does(shape, penalty):
    inputs, outputs = problem(*shape, seed=1)
    expected = Lasso(penalty / shape[0], fit_intercept=False, tol=1e-13, max_iter=10**6).fit(inputs, outputs).coef_
    slopes, _ = lasso_path(inputs.T @ inputs, inputs.T @ outputs, penalty, 0.0)
    assert slopes == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_criterion_picks_the_corner_with_the_least_aic(seed):
    inputs, outputs = problem(80, 20, seed)
    penalties, _, path = lars_path(inputs, outputs, method="lasso")
    aic = ((outputs[:, None] - inputs @ path) ** 2).sum(axis=0) + 2 * (np.abs(path) > 1e-12).sum(axis=0)
    slopes, penalty = lasso_path(inputs.T @ inputs, inputs.T @ outputs, 0.0, 1.0)
    assert penalty == pytest.approx(80 * penalties[aic.argmin()])
    assert slopes == pytest.approx(path[:, aic.argmin()], abs=1e-8)


def test_a_repeated_input_shares_one_slope():
    inputs, outputs = problem(40, 10, seed=2)
    twice = np.hstack([inputs, inputs])
    alone, _ = lasso_path(inputs.T @ inputs, inputs.T @ outputs, 1.0, 0.0)
    both, _ = lasso_path(twice.T @ twice, twice.T @ outputs, 1.0, 0.0)
    assert both[:10] + both[10:] == pytest.approx(alone, abs=1e-6)


def test_lear_finds_a_price_that_follows_a_known_column(market):
    _, known = market(70)
    prices = (3 * known["wind_mw"] - 60).rename("price")
    result = backtest(prices, known, kind="price", model="lear", test_from="2025-03-05")
    assert mae(result["actual"], result["forecast"]) < 0.05 * prices.std()


def test_a_window_too_short_to_fit_is_refused(market):
    with pytest.raises(ForecastError, match="14 days or more"):
        backtest(*market(20), kind="price", model=Lear(windows_days=(7,)), test_from="2025-01-19")


@pytest.mark.slow
def test_lear_gives_the_published_forecasts(real_data):
    data, given = (
        pd.read_csv(real_data / f"epf_de_{name}.csv.gz", index_col=0, parse_dates=True)
        for name in ("hourly", "published_forecasts")
    )
    period = {"test_from": "2016-01-04", "test_to": "2016-01-06", "refit_days": 1}
    result = backtest(data.iloc[:, 0], data.iloc[:, 1:], kind="price", model=Lear(windows_days=(1456,)), **period)
    assert mae(given["lear_1456_eur_per_mwh"][result.index], result["forecast"]) < 0.05


@pytest.mark.parametrize(("name", "lear", "dnn"), [("de", 3.609, 3.414), ("np", 1.738, 1.683)])
def test_the_published_forecasts_score_their_published_errors(real_data, name, lear, dnn):
    given = pd.read_csv(real_data / f"epf_{name}_published_forecasts.csv.gz")
    errors = [mae(given["price_eur_per_mwh"], given[f"{model}_ensemble_eur_per_mwh"]) for model in ("lear", "dnn")]
    assert errors == pytest.approx([lear, dnn], abs=1e-3)
