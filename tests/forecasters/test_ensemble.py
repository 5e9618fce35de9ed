import numpy as np
import pandas as pd
import pytest
from scipy import stats

from forecasters import backtest, metrics
from forecasters.ensemble.hourly_ridge import HourlyRidge
from forecasters.ensemble.quantile_networks import LEVELS, QuantileNetworks
from forecasters.timeline import make_timeline
from forecasters.weather import Weather


def error(*series, **settings):
    result = backtest(*series, test_from="2025-03-18", **settings)
    return metrics.mae(result["actual"], result["forecast"])


def test_the_networks_learn_the_quantiles_of_a_known_law():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1.7, 1.7, (6000, 1))
    outputs = rng.normal(x[:, 0], 1 + 0.3 * x[:, 0])
    networks = QuantileNetworks.of(x, outputs, np.ones(6000), rng, count=2, rows_seen=100_000, noise=0.0, decay=0.1)
    expected = [stats.norm.ppf(LEVELS, at, 1 + 0.3 * at) for at in (-1, 1)]
    np.testing.assert_allclose(networks.predict(np.array([[-1.0], [1.0]])), expected, atol=0.2)


def test_the_linear_stage_counts_repeated_rows_as_one_case_and_fits_each_hour():
    rng = np.random.default_rng(0)
    x, hours = rng.normal(size=(9600, 1)), np.arange(9600) % 24
    assert HourlyRidge.of(x, rng.normal(size=2400).repeat(4), hours, 24).rows_a_case == pytest.approx(4, rel=0.2)
    model = HourlyRidge.of(x, x[:, 0] * np.where(hours < 12, 1, -1), hours, 24)
    assert model.predict(np.ones((2, 1)), np.array([6, 18])) == pytest.approx([1, -1], abs=0.05)


def test_weather_columns_are_understood_whatever_their_names():
    rng = np.random.default_rng(0)
    times = pd.date_range("2025-01-01", periods=480, freq="h")
    east, north, celsius = rng.normal(0, 5, (3, 480))
    hourly_sun = rng.uniform(0, 1, 480)
    total = pd.Series(hourly_sun).groupby((np.arange(480) + 19) // 24).cumsum().to_numpy()
    known = pd.DataFrame({"a": east, "b": celsius, "c": north, "d": total, "e": rng.uniform(0, 360, 480)}, times)
    timeline = make_timeline(pd.Series(np.hypot(east, north), times), known, kind="wind")
    weather = Weather.of(timeline)
    assert weather == Weather(resets={3: 5}, vectors=[(0, 2)], bearings=[4])
    np.testing.assert_allclose(weather.columns(timeline)[1:, 3], hourly_sun[1:])


def test_a_column_with_one_value_a_day_is_not_taken_for_a_running_total(generated):
    load, _ = generated("load", 30)
    heat = np.random.default_rng(0).uniform(20, 40, 30).repeat(24)
    known = pd.DataFrame({"heat": heat, "holiday": 1.0 * (heat > 35)}, load.index)
    timeline = make_timeline(load, known, kind="load")
    np.testing.assert_array_equal(Weather.of(timeline).columns(timeline), known)


@pytest.mark.parametrize("model", [pytest.param("ensemble", marks=pytest.mark.slow), "xgboost"])
@pytest.mark.parametrize("kind", ["wind", "solar", "load"])
def test_a_weather_forecast_halves_the_naive_error(model, kind, generated):
    target, known = generated(kind, 60)
    assert error(target, known, kind=kind, model=model) < 0.5 * error(target, kind=kind, model="seasonal-naive")


@pytest.mark.slow
def test_a_mast_upwind_improves_the_forecast(generated):
    speed, _ = generated("wind-speed", 60)
    settings = {"kind": "wind-speed", "horizon": 3}
    assert error(speed, observed=speed.shift(-3).to_frame("upwind"), **settings) < 0.6 * error(speed, **settings)


@pytest.mark.slow
def test_a_meter_s_glitch_does_not_spoil_the_next_day(generated):
    load, _ = generated("load", 40)
    broken = load.copy()
    broken["2025-03-30 23:00"] = 1e6
    clean, glitched = (backtest(each, kind="load", test_from="2025-03-31")["forecast"] for each in (load, broken))
    assert metrics.mape(clean, glitched) < 2


@pytest.mark.slow
def test_the_unit_of_the_target_does_not_matter(generated):
    wind, known = generated("wind", 40)
    assert error(wind * 1e-4, known, kind="wind") == pytest.approx(1e-4 * error(wind, known, kind="wind"), rel=0.01)
