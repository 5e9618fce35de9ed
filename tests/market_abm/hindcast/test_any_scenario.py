"""Calibrating a scenario of one's own: here two areas, with thermal, water and corridor limits on."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from market_abm import compare, load_results, load_scenario, run_hindcast
from market_abm.bidding.habit import Habit
from market_abm.cli import main
from market_abm.errors import InputError
from market_abm.hindcast.calibration import fit_habit
from market_abm.hindcast.habits import Margins, find_margins
from market_abm.scenario.template import scenario_texts
from market_abm.world.inputs import read_inputs

DAYS = 10
TRUTH = {"markup_per_tightness": 2.5, "scarcity_onset_share": 0.74, "scarcity_width_share": 0.15, "at_cost_share": 0.6}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A scenario, its profiles and regional table, and the prices that it gives with a habit of its own."""
    folder, hour = tmp_path_factory.mktemp("own"), np.arange(24 * DAYS)
    times = pd.date_range("2025-03-01", periods=len(hour), freq="h", name="time")
    demand_mw = 800 + 200 * np.sin(hour * np.pi / 12) + 60 * np.sin(hour / 30)
    pd.DataFrame({"demand_mw": demand_mw}, times).to_csv(folder / "profiles.csv")
    regional = pd.DataFrame(
        {"date": times[::24].repeat(2), "region": ["A", "B"] * DAYS, "energy_met_gwh": [12, 8] * DAYS}
    )
    regional.assign(coal_gwh=9, import_actual_gwh=[1, -1] * DAYS).to_csv(folder / "regional.csv", index=False)
    coal = {"kind": "coal", "capacity_mw": 100, "min_load_share": 0.3, "outage_share": 0}
    plants = [
        coal | {"name": f"u{n}", "area": "AB"[n % 2], "variable_cost_rs_per_mwh": 2000 + 100 * n} for n in range(12)
    ]
    settings = {
        "areas": [{"name": "A"}, {"name": "B"}],
        "corridors": [{"from_area": a, "to_area": b, "capability_mw": 300} for a, b in ("AB", "BA")],
        "discoms": [{"name": area.lower(), "area": area, "demand_share": 0.5} for area in "AB"],
        "plants": [
            *plants,
            coal | {"name": "dam", "kind": "hydro", "min_load_share": 0, "area": "A", "variable_cost_rs_per_mwh": 0},
        ],
        "designs": ["status_quo", "energy_pool"],
        "demand": {"mean_mw": 800, "flexible_share": 0},
        "profiles.own_system": True,
        "contracts.exchange_bids": "owner",
        "operator.hydro_scheduling": "peak_shaving",
        "block_minutes": 60,
    }
    for name, text in scenario_texts(load_scenario(settings=settings), "A test.").items():
        (folder / name).write_text(text)
    real = {
        "profiles": {"file": folder / "profiles.csv", "regional": folder / "regional.csv"},
        "bidding": {"strategy": "habit", "habit": TRUTH},
        **{"frictions.forecast_error": False, "start": "2025-03-01", "days": DAYS, "warmup_days": 0},
    }
    price = compare(folder, real, designs="status_quo").price_series("status_quo")[["price_rs_per_mwh"]]
    price.to_csv(folder / "all.csv")
    price[: 24 * 6].to_csv(folder / "some.csv")
    return folder


@pytest.fixture(scope="module")
def results(folder):
    files = {"profiles": "profiles", "regional": "regional", "prices": "some", "test-prices": "all"}
    options = [word for option, name in files.items() for word in (f"--{option}", str(folder / f"{name}.csv"))]
    assert main(["hindcast", "--scenario", str(folder), *options, "--out", str(folder / "out"), "--no-report"]) == 0
    return load_results(folder / "out")


@pytest.mark.slow
def test_the_habit_behind_some_prices_is_found_and_gives_the_others(results):
    held_out = results.hindcast.query("held_out")
    assert held_out.real_rs_per_mwh.std() > 1000
    assert (
        held_out.simulated_rs_per_mwh - held_out.real_rs_per_mwh
    ).abs().mean() < 0.2 * held_out.real_rs_per_mwh.std()


def test_tightness_and_marginal_cost_give_the_auctions_price_under_any_habit(folder):
    days = {"start": "2025-03-01", "days": DAYS, "warmup_days": 0, "profiles.file": folder / "profiles.csv"}
    settings = {
        "frictions.forecast_error": False,
        "bidding.strategy": "habit",
        "profiles.regional": folder / "regional.csv",
    }
    margins = find_margins(read_inputs(load_scenario(folder, days | settings)), 0, DAYS)
    auction = pd.read_csv(folder / "all.csv").price_rs_per_mwh
    error = np.abs(margins.price_rs_per_mwh(Habit(**TRUTH)).ravel() - auction)
    # What a holder favours is here cheaper than any offer, so that on the climb to the cap its bid is only estimated.
    assert error.median() < 0.01 and error.mean() < 0.05 * auction.mean()


def test_the_habit_reaches_the_cap_as_often_as_noisy_prices_did():
    rng = np.random.default_rng(0)
    tightness = rng.uniform(0.6, 0.9, (40, 24))
    margins = Margins(tightness, tightness, np.full((40, 24), 3000.0), np.zeros(40, dtype=bool), 10_000, 3000)
    real = np.where(tightness + rng.normal(0, 0.1, tightness.shape) > 0.9, 10_000, 3000.0)
    price = margins.price_rs_per_mwh(fit_habit(margins, real)[1])
    assert (price > 9999).mean() == approx((real > 9999).mean(), abs=0.003)


def test_compare_gives_the_same_prices_on_the_calibrated_scenario_wherever_it_is_moved(folder, results):
    moved = (folder / "out" / "scenario").rename(folder / "moved")
    assert compare(moved).prices.equals(results.prices)
    scenario = load_scenario(moved)
    assert scenario.bidding.habit.markup_per_tightness == results.manifest["calibration"]["markup_per_tightness"]
    assert scenario.frictions.thermal_limits and scenario.frictions.water_limits and scenario.frictions.line_limits
    assert "coal_gwh" not in (moved / "regional.csv").read_text()


def test_each_areas_coal_and_imports_are_set_beside_the_real_ones(results):
    table, by_area = results.regional, results.plants.query("kind == 'coal'").groupby("area").output_mwh.sum()
    assert list(table.groupby("area").simulated_coal_gwh.sum()) == approx(list(by_area / 1000))
    assert table.query("area == 'B'").simulated_import_gwh.sum() == approx(results.flows.flow_mw.sum() / 1000)
    assert list(table.calibrated_on) == [True] * 12 + [False] * 8
    assert {"price", "coal", "import"} == set(results.errors.measure)


def test_a_scenario_whose_firms_bid_their_cost_cannot_be_calibrated(folder):
    with pytest.raises(InputError, match="they bid their cost"):
        run_hindcast(folder / "profiles.csv", folder / "some.csv", scenario=load_scenario(folder, {"ideal": True}))
