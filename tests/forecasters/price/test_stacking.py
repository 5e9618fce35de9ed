import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import KNeighborsRegressor

from forecasters.backtest import backtest
from forecasters.contract import training_rows
from forecasters.errors import ForecastError
from forecasters.metrics import mae
from forecasters.price.learners import RelevanceVectorMachine, Stack, Tuning
from forecasters.price.selection import Selection
from forecasters.price.stacking import BaggedStack
from forecasters.timeline import make_timeline


@pytest.mark.parametrize("bags", [0, 3])
def test_the_blend_is_not_fooled_by_a_learner_that_memorises(bags):
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(600, 4))
    outputs = inputs[:, 0] + rng.normal(size=600)
    learners = [lambda *_: KNeighborsRegressor(1), lambda *_: LinearRegression()]
    stack = Stack(learners, Tuning(), bags).fit(inputs, outputs)
    assert len(stack.stacks_) == max(bags, 1)
    assert np.mean([blend.coef_ for _, blend in stack.stacks_], axis=0) == pytest.approx([0, 1], abs=0.2)


def test_the_relevance_vector_machine_fits_a_sinc_with_few_kernels():
    rng = np.random.default_rng(0)
    inputs = rng.uniform(-3, 3, (300, 1))
    machine = RelevanceVectorMachine().fit(inputs, np.sinc(inputs[:, 0]) + rng.normal(0, 0.05, 300))
    assert mae(np.sinc(inputs[:, 0]), machine.predict(inputs)) < 0.03
    assert np.count_nonzero(np.abs(machine.regression_.coef_) > 0.01) < len(machine.centres_) / 3


def test_selection_finds_the_lag_and_the_column_that_set_the_price():
    rng = np.random.default_rng(0)
    times = pd.date_range("2025-01-01", periods=3000, freq="h")
    known = pd.DataFrame(rng.normal(size=(3000, 2)), times, ["noise", "driver"])
    prices = known["driver"].to_numpy().copy()
    for row in range(5, 3000):
        prices[row] += 0.8 * prices[row - 5]
    history = make_timeline(pd.Series(prices, times), known, kind="price", horizon=1)
    selection = Selection.of(history, training_rows(history), lags=1, seed=0)
    assert selection.lags.tolist() == [4]
    assert selection.known.tolist() == [1]


@pytest.mark.slow
@pytest.mark.parametrize("model", [BaggedStack(bags=2), "price-xgboost", "lasso", "rvm", "price-ann"])
def test_an_hour_ahead_they_beat_persistence(market, model):
    prices, known = market(25)
    ours, naive = (
        backtest(prices, known, kind="price", model=each, horizon=1, test_from="2025-01-21")
        for each in (model, "persistence")
    )
    assert mae(ours["actual"], ours["forecast"]) < 0.7 * mae(naive["actual"], naive["forecast"])


@pytest.mark.slow
def test_random_search_replaces_settings_that_cannot_learn(market):
    stuck = Tuning(boost_rate=1e-9)
    model = BaggedStack(learners=("xgboost",), bags=0, tuning=stuck, search_rounds=2)
    assert model.fit(make_timeline(*market(10), kind="price", horizon=1)).tuning_.boost_rate >= 1e-4


def test_an_unknown_learner_is_refused_with_the_choices(market):
    with pytest.raises(ForecastError, match="xgboost, forest, lasso, ann, rvm"):
        BaggedStack(learners=("tree",)).fit(make_timeline(*market(10), kind="price"))
