"""Each method's own mathematics, against a hand calculation, another library or a known process."""

import statistics

import numpy as np
import pandas as pd
import pytest
import pywt
from scipy.signal import lfilter
from sklearn.linear_model import LinearRegression
from statsmodels.tsa.arima.model import ARIMA

from forecasters import Direct, DirRec, ForecastError, Recursive, backtest, make_forecaster, metrics
from forecasters.methods.ahmed import turbine_power_mw
from forecasters.methods.arma import Process, causal_components, order_by_network
from forecasters.methods.kalman import ensemble_kalman_filter
from forecasters.methods.xydas import KdeScenarios, wind_scenarios
from forecasters.multistep import choose_by_correlation
from forecasters.timeline import make_timeline


def hourly(values):
    return pd.Series(values, pd.date_range("2025-01-01", periods=len(values), freq="h"))


def arma(ar, ma, count, seed=0):
    return lfilter([1, *ma], [1, *np.negative(ar)], np.random.default_rng(seed).normal(size=count))


@pytest.mark.parametrize("scheme", [Direct, Recursive, DirRec])
@pytest.mark.parametrize("horizon", [5, "day-ahead"])
def test_each_scheme_continues_a_sine_wave_with_a_linear_regressor(scheme, horizon):
    wave = hourly(10 + 3 * np.sin(np.arange(600) / 2.7))
    model = scheme(regressor=LinearRegression(), lags=2)
    result = backtest(wave, kind="wind-speed", model=model, horizon=horizon, test_from="2025-01-24")
    assert metrics.mae(result["actual"], result["forecast"]) < 1e-6


def test_the_schemes_differ_in_their_models_and_inputs():
    timeline = make_timeline(hourly(arma([0.5], [], 300)), kind="wind", horizon=3)

    def widths(scheme):
        model = scheme(regressor=LinearRegression(), lags=2).fit(timeline)
        model.predict(timeline, np.array([299]))
        return {step: regressor.n_features_in_ for step, regressor in model.models_.items()}

    assert [widths(scheme) for scheme in (Recursive, Direct, DirRec)] == [{1: 2}, {3: 2}, {1: 2, 2: 3, 3: 4}]


@pytest.mark.parametrize(
    "name",
    [
        "narx", "narx-closed", "svr", "grnn-rbfn", "ann-enkf", "nar", "nar-recursive", "nar-dirrec",
        "functional-network", "functional-network-recursive", "functional-network-dirrec",
    ],
)  # fmt: skip
def test_nonlinear_methods_foresee_the_logistic_map_two_steps_ahead(name):
    values = [0.3]
    for _ in range(599):
        values.append(3.8 * values[-1] * (1 - values[-1]))
    result = backtest(hourly(values), kind="wind", model=name, horizon=2, test_from="2025-01-24")
    assert metrics.rmse(result["actual"], result["forecast"]) < 0.35 * np.std(values)


def test_inputs_are_chosen_by_the_size_of_their_correlation():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    assert choose_by_correlation(np.column_stack([noise, b, -a, 0 * a]), 2 * a + b, 0.3, 4) == [2, 1]


def test_k_means_gives_each_kind_of_day_its_own_network():
    rng = np.random.default_rng(0)
    sky = rng.integers(3, size=30).repeat(24)
    known = hourly(sky + rng.normal(0, 0.05, 720)).to_frame("sky")
    timeline = make_timeline(hourly(np.array([10.0, 90, 30])[sky]), known, kind="wind")
    model, rows = make_forecaster("kmeans-ann-pso", "wind").fit(timeline), np.arange(24, 720)
    assert len(set(zip(model.kind_of_day(model._scores(timeline), rows), sky[rows], strict=True))) == 3
    assert metrics.mae(timeline.target[rows], model.predict(timeline, rows)) < 1


def test_arma_forecasts_are_statsmodels_own():
    values = arma([0.6, 0.2], [0.4], 400)
    expected = ARIMA(values, order=(2, 0, 1), trend="n").filter([0.6, 0.2, 0.4, 1.0]).forecast(6)
    process = Process(np.array([0.6, 0.2]), np.array([0.4]))
    assert process.forecast(values, np.full(6, 399), np.arange(1, 7)) == pytest.approx(expected)


def test_arma_recovers_known_coefficients():
    process = Process.of(arma([0.8], [0.4], 2000), (1, 1))
    assert [*process.ar, *process.ma] == pytest.approx([0.8, 0.4], abs=0.05)


@pytest.mark.slow
def test_the_network_and_aic_mostly_find_a_known_order_and_never_a_lower_one():
    orders = [order_by_network(arma([1.2, -0.7], [0.6], 1500, seed), (3, 3)) for seed in range(14)]
    assert statistics.mode(orders) == min(orders) == (2, 1)


def test_wavelet_components_add_up_and_are_the_end_of_each_window_s_decomposition():
    values = arma([0.9], [], 300)
    components = np.array(causal_components(values, "db4", 3))
    np.testing.assert_allclose(components.sum(axis=0), values, atol=1e-9)
    window = pywt.mra(values[145:201], "db4", 3, transform="dwt", mode="symmetric")
    np.testing.assert_allclose(components[:, 200], np.array(window)[:, -1], atol=1e-9)


def test_the_ensemble_filter_matches_the_exact_kalman_filter_on_a_linear_system():
    rng = np.random.default_rng(0)
    move, process, meter = np.array([[1.1, -0.4], [1.0, 0.0]]), 0.5, 0.8
    readings = arma([1.1, -0.4], [], 40) + rng.normal(size=40)
    readings[20] = np.nan
    state, covariance, exact = np.zeros(2), np.zeros((2, 2)), []
    for reading in readings:
        state, covariance = move @ state, move @ covariance @ move.T + np.diag([process, 0])
        if not np.isnan(reading):
            gain = covariance[:, 0] / (covariance[0, 0] + meter)
            state, covariance = state + gain * (reading - state[0]), covariance - np.outer(gain, covariance[0])
        exact.append(state)
    found = ensemble_kalman_filter(lambda _, x: x @ move[0], np.zeros((20_000, 2)), readings, process, meter, rng)
    np.testing.assert_allclose(found, exact, atol=0.05)


def test_scenarios_follow_the_trend_of_a_triangular_wave():
    wave = hourly(np.tile([5.0, 15, 25, 35, 25, 15], 50))
    drawn = wind_scenarios(wave, test_from="2025-01-10", update_steps=8, count=3, classes=4, capacity=40)
    np.testing.assert_allclose(drawn, np.tile(wave["2025-01-10":].to_numpy()[:, None], 3))


def test_draws_have_the_variance_of_the_sample_plus_the_epanechnikov_kernel():
    timeline = make_timeline(hourly(np.tile([40.0, 60.0], 16)), kind="wind", horizon=1, capacity=100)
    drawn = KdeScenarios(classes=1, scenarios=50_000).fit(timeline).draw(timeline, np.array([31]), np.array([1]))
    bandwidth = 2.34 * 10 * 30**-0.2
    assert drawn.var() == pytest.approx(100 + bandwidth**2 / 5, rel=0.02)
    assert drawn.max() <= 60 + bandwidth


def test_scenarios_updated_more_often_are_closer_and_never_see_ahead(generated):
    wind, _ = generated("wind", 60)
    often, seldom = (wind_scenarios(wind, test_from="2025-03-25", update_steps=steps) for steps in (2, 24))
    assert often.sub(wind, axis=0).abs().mean(axis=None) < 0.7 * seldom.sub(wind, axis=0).abs().mean(axis=None)
    changed = wind_scenarios(wind.mask(wind.index >= "2025-03-27", 1), test_from="2025-03-25", update_steps=24)
    pd.testing.assert_frame_equal(changed[:"2025-03-27"], seldom[:"2025-03-27"])


def test_mve_finds_a_known_variance_and_optimising_lowers_the_interval_cost():
    rng = np.random.default_rng(0)
    gust = rng.uniform(0, 1, 3000)
    target = hourly(20 + 10 * gust + (0.5 + 2 * gust) * rng.normal(size=3000))
    timeline = make_timeline(target, hourly(gust).to_frame("gust"), kind="wind-speed", horizon=1)
    plain, optimised = (make_forecaster(name, "wind-speed").fit(timeline) for name in ("mve", "mve-optimised"))
    rows = np.flatnonzero(timeline.day % 2 == 1)
    low, high = plain.predict_quantiles(timeline, rows, np.array([0.1587, 0.8413])).T
    assert metrics.mape(0.5 + 2 * gust[rows], (high - low) / 2) < 12

    def cost(model):
        bounds = {
            c: model.predict_quantiles(timeline, rows, np.array([1 - c, 1 + c]) / 2).T
            for c in (0.5, 0.6, 0.7, 0.8, 0.9)
        }
        return sum(metrics.cwc(timeline.target[rows], *bound, nominal) for nominal, bound in bounds.items())

    assert cost(optimised) < cost(plain)


def test_the_turbine_curve_keeps_gaps_and_refuses_speeds_out_of_order():
    np.testing.assert_allclose(turbine_power_mw([3, np.nan, 25], 64), [1, np.nan, 64])
    with pytest.raises(ForecastError, match="must rise"):
        turbine_power_mw([5], 1, rated_m_per_s=2)
