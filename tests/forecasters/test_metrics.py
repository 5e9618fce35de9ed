import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from forecasters import ForecastError, metrics

ACTUAL, FORECAST = [10, 20, 0, 40, np.nan], [12, 16, 2, 40, 5]


@pytest.mark.parametrize(
    ("name", "by_hand"),
    [
        ("mae", 2),
        ("rmse", 6**0.5),
        ("me", 0),
        ("sde", 6**0.5),
        ("nmae", 5),
        ("mape", 40 / 3),
        ("mean_mape", 200 / 17.5),
        ("smape", 50 * (2 / 22 + 4 / 36 + 1)),
        ("maape", (2 * math.atan(0.2) + math.pi / 2) / 4),
    ],
)
def test_point_scores_match_hand_sums_and_skip_gaps(name, by_hand):
    assert getattr(metrics, name)(ACTUAL, FORECAST) == pytest.approx(by_hand)
    assert math.isnan(getattr(metrics, name)([np.nan], [1]))


def test_bias_is_in_the_mean_error_and_not_in_the_sde():
    assert (metrics.me([5, 7], [2, 2]), metrics.sde([5, 7], [2, 2])) == (4, 1)


def test_rmae_and_skill_compare_with_the_naive_forecast():
    assert metrics.skill([10, 20], [11, 19], [14, 16]) == 75
    assert metrics.rmae([1, 2, 5, 6], [2, 3, 6, 7], week_steps=2) == 0.25


def test_interval_scores_match_hand_sums():
    actual, lower, upper = [0, 5, 10, 20], [0, 4, 11, 18], [2, 6, 13, 20]
    assert metrics.picp(actual, lower, upper) == 0.75
    assert metrics.pinaw(actual, lower, upper) == metrics.cwc(actual, lower, upper, 0.7) == 0.1
    assert metrics.cwc(actual, lower, upper, 0.8) == pytest.approx(0.1 * (1 + math.exp(2.5)))


def test_crps_of_normal_quantiles_is_the_closed_form():
    levels = np.arange(0.5, 400) / 400
    exact = 0.7 * (2 * stats.norm.cdf(0.7) - 1) + 2 * stats.norm.pdf(0.7) - math.pi**-0.5
    assert metrics.crps([0.7], [stats.norm.ppf(levels)], levels) == pytest.approx(exact, rel=1e-3)


def test_confidence_intervals_are_the_mean_plus_or_minus_standard_errors():
    errors = np.array([1.0, 2, 3, 6])
    expected = stats.norm.interval(0.95, 3, stats.sem(errors))
    assert metrics.mae_interval(100 + 0 * errors, 100 + errors) == pytest.approx(expected)
    assert metrics.mape_interval(100 + 0 * errors, 100 + errors) == pytest.approx(expected)


def test_diebold_mariano_is_a_one_sided_test_on_daily_losses():
    rng = np.random.default_rng(0)
    good, bad, actual = rng.normal(0, 1, 2400), rng.normal(0, 1.05, 2400), np.zeros(2400)
    t = stats.ttest_1samp((abs(bad) - abs(good)).reshape(100, 24).mean(axis=1), 0).statistic * (100 / 99) ** 0.5
    assert metrics.diebold_mariano(actual, good, bad, block_steps=24) == pytest.approx((t, stats.norm.sf(t)))
    assert metrics.diebold_mariano(actual, good, good).p_value == 0.5


def test_open_coverage_leaves_out_shut_intervals():
    result = pd.DataFrame({"actual": [0, 0, 5, 9], "forecast": 0, "q0.9": [0, 0, 6, 6], "q0.1": [0, 0, 4, 4]})
    scores = metrics.score(result)
    assert (scores["picp"], scores["picp_open"]) == (0.75, 0.5)


def test_series_of_different_lengths_are_refused():
    with pytest.raises(ForecastError, match="different lengths"):
        metrics.mae([1, 2], [1])
