import numpy as np
import pandas as pd
import pytest

from forecasters.backtest import backtest
from forecasters.metrics import mae, picp
from forecasters.price.ensemble import PriceEnsemble
from forecasters.price.gaps import fill_by_day
from forecasters.price.hedge import pull_to_net_load
from forecasters.price.online_ridge import Lessons, OnlineRidge
from forecasters.price.warp import Warp
from forecasters.timeline import make_timeline

SMALL = PriceEnsemble(networks=1, trees=10)


def forecast(prices, known=None, model=SMALL, test_from="2025-01-29", **options):
    return backtest(prices, known, kind="price", model=model, test_from=test_from, **options)


def error(result):
    return mae(result["actual"], result["forecast"])


@pytest.mark.slow
def test_it_follows_96_blocks_from_below_zero_to_the_cap(market):
    prices, known = market(50, "15min", noise_mw=3)
    result = forecast(prices, known, quantiles=(0.1, 0.9))
    assert (result["actual"] == 10_000).mean() > 0.05
    assert error(result) < 0.3 * error(forecast(prices, model="seasonal-naive"))
    assert result["q0.9"].max() == 10_000
    assert result["forecast"][result["actual"] == 10_000].median() > 9900
    assert result["forecast"][result["actual"] < -200].median() < 0
    inside = result[result["actual"].between(-499, 9999)]
    assert 0.7 < picp(inside["actual"], inside["q0.1"], inside["q0.9"]) < 0.9


def test_it_learns_that_sundays_are_cheap():
    times = pd.date_range("2025-01-01", periods=84 * 24, freq="h")
    noise = np.random.default_rng(0).normal(0, 1, len(times))
    prices = pd.Series(50 + 10 * np.sin(times.hour / 4) - 20 * (times.weekday == 6) + noise, times)
    # Noise alone leaves an error of 0.8, and the last day's price one of 6.5.
    assert error(forecast(prices, test_from="2025-03-12")) < 1.5


def test_a_lowered_cap_is_respected_after_four_weeks(market):
    prices, known = market(50)
    prices["2025-01-10":] = prices["2025-01-10":].clip(upper=6000)
    assert forecast(prices, known, test_from="2025-02-08")["forecast"].max() == 6000


def test_the_currency_does_not_matter(market):
    prices, known = market(32, noise_mw=3)
    in_rupees, in_other = forecast(prices, known), forecast(prices / 64, known * 1024)
    assert 64 * in_other["forecast"].to_numpy() == pytest.approx(in_rupees["forecast"].to_numpy(), abs=1)


def test_an_observed_column_that_leads_the_price_is_used():
    times = pd.date_range("2025-01-01", periods=60 * 24, freq="h")
    bids = pd.Series(np.random.default_rng(0).uniform(50, 150, len(times)), times)
    prices = bids.shift(24)
    helped = forecast(prices, test_from="2025-02-20", observed=bids.to_frame("bids_mw"))
    assert error(helped) < 0.5 * error(forecast(prices, test_from="2025-02-20"))


def test_scores_rise_with_price_and_map_back(market):
    timeline = make_timeline(market(20)[0], kind="price")
    warp = Warp.of(timeline, timeline.target, np.arange(400, 480))
    prices = np.tile(np.linspace(0, 10_000, 41), (80, 1))
    assert (np.diff(warp.score(prices)) > 0).all()
    assert warp.price(warp.score(prices)) == pytest.approx(prices, abs=1e-6)


def test_a_gap_holds_the_last_value_for_two_hours_and_then_repeats_the_day():
    prices = pd.Series(np.arange(48.0), pd.date_range("2025-01-01", periods=48, freq="h"))
    prices.iloc[30:35] = np.nan
    timeline = make_timeline(prices, kind="price")
    assert fill_by_day(timeline, timeline.target)[29:36].tolist() == [29, 29, 29, 8, 9, 10, 35]


def lessons(inputs, outputs, censored=0):
    count = len(inputs)
    return Lessons(inputs, outputs, np.zeros(count, int), np.broadcast_to(censored, count), np.ones(count))


def test_learning_day_by_day_gives_weighted_ridge_regression():
    rng = np.random.default_rng(0)
    inputs, outputs = rng.normal(size=(40, 3)), rng.normal(size=40)
    first = OnlineRidge.of(lessons(inputs[:25], outputs[:25]), np.full(3, 2.0), small_miss=1e9, pooling=0.0)
    weighted = inputs.T * np.repeat([0.5, 1.0], [25, 15])
    expected = np.linalg.solve(weighted @ inputs + 2 * np.eye(3), weighted @ outputs)
    assert first.updated(lessons(inputs[25:], outputs[25:]), kept=0.5).slopes[0] == pytest.approx(expected)


def test_prices_at_the_cap_do_not_flatten_the_slope():
    inputs = np.linspace(0, 2, 200)[:, None]
    capped = lessons(inputs, np.minimum(3 * inputs[:, 0], 3), censored=(inputs[:, 0] >= 1).astype(int))
    ridge = OnlineRidge.of(capped, np.array([1e-6]), small_miss=0.1, pooling=0.0, passes=30)
    assert ridge.slopes[0, 0] == pytest.approx(3, abs=0.05)


def test_the_pull_goes_to_whichever_forecast_has_been_right(market):
    timeline = make_timeline(*market(20), kind="price")
    rows, new = np.arange(240, 480), np.ones(240, bool)
    right = pull_to_net_load(timeline, rows, timeline.target[rows], new, doubt=0)
    wrong = pull_to_net_load(timeline, rows, timeline.target[rows] + 3000, new, doubt=0)
    assert np.abs(right[-24:]).max() < 1
    assert np.median(wrong[-24:]) == pytest.approx(-3000, rel=0.1)
