import sys

import numpy as np
import pandas as pd
import pytest

from forecasters.backtest import backtest
from forecasters.errors import ForecastError
from forecasters.metrics import mae
from forecasters.price.similar_days import FnnPso, Lstm, PriceSvr
from forecasters.timeline import make_timeline


@pytest.fixture
def seasons():
    """Thirty days, whose load cycles through three levels while the wind rises through three."""
    times = pd.date_range("2025-01-01", periods=720, freq="h")
    day = np.arange(720) // 24
    known = pd.DataFrame({"Wind MW": day // 10 * 20.0, "demand_mw": 100 + day % 3 * 50.0 + times.hour}, times)
    return make_timeline(known["demand_mw"].rename("price"), known, kind="price")


def chosen_days(history, similar_by):
    return sorted(days.tolist() for days in PriceSvr(similar_by=similar_by, training_days=2).fit(history).days_)


def test_each_kind_of_day_trains_on_its_latest_days(seasons):
    assert chosen_days(seasons, "load") == [[24, 27], [25, 28], [26, 29]]
    assert chosen_days(seasons, "wind") == [[8, 9], [18, 19], [28, 29]]
    assert chosen_days(seasons, None) == [[28, 29]]


def test_without_the_column_it_says_so_and_trains_on_recent_days(seasons, caplog):
    assert chosen_days(seasons, "rain") == [[28, 29]]
    assert "No known column is named like 'rain'" in caplog.text


@pytest.mark.parametrize(
    "model", ["price-svr", FnnPso(), pytest.param(Lstm(similar_by="load", epochs=80), marks=pytest.mark.slow)]
)
def test_they_learn_the_supply_curve(market, model):
    if isinstance(model, Lstm):
        pytest.importorskip("torch")
    prices, known = market(60)
    ours, naive = (
        backtest(prices, known, kind="price", model=each, test_from="2025-02-20") for each in (model, "seasonal-naive")
    )
    assert mae(ours["actual"], ours["forecast"]) < 0.7 * mae(naive["actual"], naive["forecast"])


def test_the_lstm_remembers_an_earlier_block_and_cannot_see_a_later_one():
    torch = pytest.importorskip("torch")
    from forecasters.price.lstm import DayLstm

    inputs = np.random.default_rng(0).normal(size=(120, 4, 1))
    outputs = np.concatenate([np.full((120, 1), np.nan), inputs[:, :-1, 0]], axis=1)
    state = torch.get_rng_state()
    network = DayLstm.trained(inputs[:100], outputs[:100], epochs=120, seed=0)
    assert torch.equal(state, torch.get_rng_state())
    assert mae(outputs[100:], network.predict(inputs[100:])) < 0.2
    changed = inputs + np.array([0, 0, 0, 5])[:, None]
    assert (network.predict(changed)[:, :3] == network.predict(inputs)[:, :3]).all()


def test_without_pytorch_the_error_says_what_to_install(seasons, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    monkeypatch.delitem(sys.modules, "forecasters.price.lstm", raising=False)
    with pytest.raises(ForecastError, match=r"market-abm\[lstm\]"):
        Lstm().fit(seasons)
