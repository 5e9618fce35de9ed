from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from market_abm import ALL_INDIA
from market_abm.comparison import compare
from market_abm.files.options import DEFAULT_OPTIONS
from market_abm.hindcast.calibration import calibrate
from market_abm.hindcast.folder import input_files, opened, scenario_files
from market_abm.hindcast.quantities import ABOUT, Quantities
from market_abm.hindcast.settings import anchored, starting_point
from market_abm.hindcast.stand_in import StandIn
from market_abm.hindcast.stylised import calibrated_settings
from market_abm.scenario import with_settings


def simulate(system, quantities, what_if=None):
    times = pd.date_range(system.days[0], periods=system.demand_mw.size, freq="15min")
    series = {name: getattr(system, name).ravel() for name in ("demand_mw", "solar_mw", "wind_mw")}
    series |= {name: getattr(system, name).repeat(96) for name in ("hydro_mw", "nuclear_mw")}
    settings = calibrated_settings(system, quantities) | {"start": times[0].date(), "days": len(system.days)}
    scenario = anchored(with_settings(starting_point(None, DEFAULT_OPTIONS), settings))
    with opened(scenario_files(scenario, input_files(pd.DataFrame(series, times), None))) as calibrated:
        return compare(calibrated, what_if)


def prices_of(results):
    return results.balance["price_rs_per_mwh"].to_numpy().reshape(-1, 96)


@pytest.fixture(scope="module")
def run(season, truth):
    return simulate(season, truth)


@pytest.fixture(scope="module")
def what_if(week, truth):
    def changed(settings):
        return simulate(week, truth, settings)

    return changed


@pytest.fixture(scope="module")
def before(what_if):
    return what_if({})


def test_the_stand_in_agrees_with_the_auction(season, truth, run):
    auction = prices_of(run)
    error = StandIn(season, np.arange(60)).price_rs_per_mwh(truth) - auction
    assert auction.min() < 2_000 and auction.max() == pytest.approx(10_000)
    # One coal unit is a step of about Rs 150 on a curve that the stand-in draws smooth.
    assert np.abs(error).mean() < 75 and abs(error.mean()) < 30 and np.abs(error).max() < 400


def test_calibration_recovers_the_quantities_behind_noisy_simulated_prices(season, truth, run):
    auction, rng = prices_of(run), np.random.default_rng(1)
    real = auction + rng.laplace(0, 150, auction.shape)
    real[1::3] = np.nan
    found = calibrate(season, real)
    # These two both shape the lowest prices, so two months tell them apart only in part.
    confounded = ("coal_middle_rs_per_mwh", "glut_onset_share")
    for name in vars(truth):
        about = ABOUT[name]
        miss, start_miss = (abs(getattr(each, name) - getattr(truth, name)) for each in (found, Quantities()))
        assert miss < start_miss and (name in confounded or miss < 0.3 * about["spread"]), name
    assert np.abs(StandIn(season, np.arange(60)).price_rs_per_mwh(found) - auction)[1::3].mean() < 80


def test_later_days_change_no_earlier_price(week, truth, before):
    later = {name.name: getattr(week, name.name).copy() for name in fields(week) if name.name != "days"}
    for values in later.values():
        values[4:] *= 1.08
    changed, usual = prices_of(simulate(replace(week, **later), truth)), prices_of(before)
    np.testing.assert_allclose(changed[:4], usual[:4], atol=1e-6)
    assert np.abs(changed[4] - usual[4]).mean() > 100


def test_demand_is_met_and_hydro_keeps_to_its_budget(season, run):
    balance, made_mwh = run.balance, run.plants.groupby("kind")["output_mwh"].sum()
    np.testing.assert_allclose(balance["demand_mw"], season.demand_mw.ravel())
    np.testing.assert_allclose(balance["generation_mw"], 1.015 * season.demand_mw.ravel())
    assert made_mwh["hydro"] == pytest.approx(24 * season.hydro_mw.sum(), rel=0.03)
    assert made_mwh["solar"] == pytest.approx(season.solar_mw.sum() / 4, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "value", "sign"),
    [
        ("kinds.solar.capacity_scale", 1.3, -1),
        ("kinds.wind.capacity_scale", 1.5, -1),
        ("kinds.coal.capacity_scale", 1.05, -1),
        ("kinds.hydro.capacity_scale", 0.8, 1),
        ("plants.reservoir_1.capacity_mw", 0, 1),
        ("kinds.coal.outage_share", 0.05, 1),
        ("demand.mean_mw", 206_000, 1),
        ("policy.carbon_rs_per_t", 500, 1),
        ("exchange.cap_rs_per_mwh", 20_000, 1),
        ("frictions.market_power", False, -1),
    ],
)
def test_a_what_if_moves_the_price_as_economics_says(what_if, before, key, value, sign):
    assert sign * (prices_of(what_if({key: value})).mean() - prices_of(before).mean()) > 30


def test_compare_runs_the_all_india_scenario_as_it_stands():
    results = compare(ALL_INDIA, {"days": 2})
    assert 150_000 < results.balance["demand_mw"].mean() < 250_000
    assert 1_500 < results.summary["mean_price_rs_per_mwh"].item() < 8_000
