from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from market_abm.files.options import DEFAULT_OPTIONS
from market_abm.studies.explanation import split_gap
from market_abm.studies.mechanisms import paths
from market_abm.studies.paired import change, estimate, first_shares
from market_abm.studies.plan import plan_study
from market_abm.studies.responses import effects, responses

CARBON, FEE = "policy.carbon_rs_per_t", "exchange.fee_rs_per_mwh"


def test_the_interval_is_that_of_scipys_paired_test():
    before, noise = np.random.default_rng(0).normal(size=(2, 7))
    after = 100 * before + 3 + noise
    found, expected = estimate(change(after, 100 * before)), stats.ttest_rel(after, 100 * before).confidence_interval()
    assert (found["low"], found["high"]) == pytest.approx(expected)
    assert found["verdict"] == "higher"


@pytest.mark.parametrize(
    ("differences", "seeds", "verdict"),
    [
        ([-5, -6, np.nan, -7], 3, "lower"),
        ([-5, 6, 1], 3, "within noise"),
        ([0, 0], 2, "no change"),
        ([4], 1, "too few seeds"),
        ([np.nan, np.nan], 0, "too few seeds"),
    ],
)
def test_the_verdict_says_only_what_the_seeds_show(differences, seeds, verdict):
    found = estimate(np.array(differences, float))
    assert (found["seeds"], found["verdict"]) == (seeds, verdict)


def test_rounding_is_no_change_and_breaks_no_tie():
    assert change(np.array([0.1 + 0.2, 0.30001]) * 1e9, np.array(0.3e9)).tolist() == [0, pytest.approx(1e4)]
    assert first_shares(np.array([[0.1 + 0.2], [0.3], [0.4]]))[0].tolist() == [0.5, 0.5, 0]


def steps(gap, names):
    return {off: np.array([[50.0], [50.0 + gap(set(names) - off)]]) for path in paths(names) for off in path}


@given(st.lists(st.integers(-99, 99), min_size=8, max_size=8))
def test_parts_add_up_and_are_shapley_values_where_mechanisms_interact_in_pairs(weights):
    terms = dict(zip(["", "a", "b", "c", "ab", "ac", "bc", "abc"], weights, strict=True))

    def gap(on):
        return sum(weight for term, weight in terms.items() if set(term) <= set(on))

    parts = split_gap(steps(gap, "abc"), "abc").set_index("mechanism")["difference"]
    assert parts.drop("whole").sum() == parts["whole"] == sum(weights)
    assert parts["remainder"] == terms[""]
    terms["abc"] = 0
    parts = split_gap(steps(gap, "abc"), "abc").set_index("mechanism")["difference"]
    for name in "abc":
        earlier = [order[: order.index(name)] for order in permutations("abc")]
        assert parts[name] == pytest.approx(np.mean([gap({*on, name}) - gap(on) for on in earlier]))


def test_a_seed_with_a_failed_step_is_left_out_of_every_part():
    values = {frozenset(): np.array([[0.0, 0], [5, 90]]), frozenset("a"): np.array([[0.0, np.nan], [1, 1]])}
    assert split_gap(values, "a")["difference"].tolist() == [4, 1, 5]


def made_up(study, rule):
    """Cases whose one indicator follows a rule, on two seeds that differ by a constant."""
    cases = plan_study(study, {}, None, DEFAULT_OPTIONS).cases
    rules = {
        case.name: rule(case.scenario.policy.carbon_rs_per_t, case.scenario.exchange.fee_rs_per_mwh) for case in cases
    }
    return cases, {name: np.array([[[value, value + 1000.0]]]) for name, value in rules.items()}


def test_sweeps_are_measured_from_the_baseline_and_grids_from_their_mean():
    cases, values = made_up({"sweep": {CARBON: [10]}, "grid": {CARBON: [0, 4], FEE: [0, 10]}}, lambda c, f: 2 * c - f)
    found = [(row["part"], row["level"], columns["difference"].item()) for row, columns in effects(cases, values)]
    assert found == [("sweep", "10", 20), ("grid", "0", -4), ("grid", "4", 4), ("grid", "0", 5), ("grid", "10", -5)]
    curve = [(row["number"], columns["value"].item()) for row, columns in responses(cases, values)]
    assert curve == [(0, 480), (10, 500), (0, 495), (4, 503), (0, 504), (10, 494)]


def test_a_sample_finds_a_slope_and_does_not_take_another_settings_curve_for_one():
    study = {"sample": {"count": 12, "ranges": {CARBON: [0, 100], FEE: [0, 100]}}}
    cases, values = made_up(study, lambda carbon, fee: 3 * carbon)
    (low, down), (high, up), (_, fee), _ = effects(cases, values)
    span = float(high["level"]) - float(low["level"])
    assert (up["difference"] - down["difference"]).item() == pytest.approx(3 * span, rel=1e-3)
    assert fee["verdict"].item() == "no change"
    verdicts = [columns["verdict"].item() for _, columns in effects(*made_up(study, lambda carbon, fee: carbon**2))]
    assert verdicts == ["lower", "higher", "within noise", "within noise"]
