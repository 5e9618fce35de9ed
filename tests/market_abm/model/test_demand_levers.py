"""Demand by category, farm supply by day, and time-of-day tariffs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from market_abm import MarketModel, compare, load_scenario
from market_abm.cli import main
from market_abm.investment.history import History
from market_abm.investment.system import System, unforecast_world
from market_abm.scenario import with_settings
from market_abm.scenario.checks import CATEGORIES
from market_abm.world.inputs import read_inputs
from market_abm.world.world import build_world
from market_models import DESIGNS

FLAT = {category: {"00:00-24:00": 1} for category in CATEGORIES}
BOTH = {"demand.farm_daytime_share": 0.8, "retail.time_of_day": True}
NAIVE = {"forecasts": {"load": "seasonal-naive", "wind": "persistence", "solar": "seasonal-naive"}}
SHORT = {"days": 2, "warmup_days": 1, "block_minutes": 60, "grid.ac_flow": False, "billing_days": 1} | NAIVE


def mix(farm=0, domestic=0, commercial=0, industrial=0):
    return {"retail.demand_weights": dict(zip(CATEGORIES, (farm, domestic, commercial, industrial), strict=True))}


NOON = mix(1, 14) | {"demand.farm_daytime_share": 1, "demand.daytime_hours": "11:00-13:00"}


@pytest.fixture
def flat_market(small_market):
    """The small market by the hour, with every category's load flat."""
    return lambda changes: small_market(block_minutes=60) | {"demand.category_shares": FLAT} | changes


def by_hour(run, category, column="demand_mw"):
    return run.categories.query("category == @category")[column].to_numpy()


def test_a_day_of_farm_supply_in_solar_hours(flat_market):
    run = compare(settings=flat_market(NOON), designs=["energy_pool"])
    # Farms' 240 MWh go to two hours. Homes keep their 140 MW.
    hours = [11, 2, 11]
    assert by_hour(run, "farm") == approx(np.repeat([0, 120, 0], hours), abs=1e-6)
    assert run.balance.demand_mw.to_numpy() == approx(np.repeat([140, 260, 140], hours))
    # Wind, coal and gas can give 230 MW, so 30 MW is then shed.
    assert run.balance.price_rs_per_mwh.to_numpy() == approx(np.repeat([5000, 10_000, 5000], hours))
    assert run.summary.unserved_mwh[0] == approx(2 * 30)
    assert run.summary.production_cost_rs[0] == approx(24 * 100 * 2000 + (22 * 10 + 2 * 100) * 5000)


def test_the_daytime_roster_follows_the_sun(world_of):
    world = world_of(SHORT | {"demand.farm_daytime_share": 1})
    solar_mw = world.totals_mw(0, forecast=False)["solar_mw"].reshape(-1, 24).mean(axis=0)[8:17]
    farm_mw = world.categories.after_mw[-1, 0, 8:17]
    assert farm_mw / farm_mw.max() == approx(solar_mw / solar_mw.max(), abs=0.15)


@pytest.mark.parametrize("share", [0, 0.2, 9 / 24, 0.7])
def test_farms_get_the_share_by_day_that_is_asked_for(flat_market, world_of, share):
    loads = world_of(flat_market(mix(1, 4) | {"demand.farm_daytime_share": share, "block_minutes": 15})).categories
    farm_mw = loads.after_mw[-1, 0]
    assert (farm_mw.sum() / 4, farm_mw[32:68].sum() / 4) == approx((720, 720 * share), abs=1e-6)
    assert (np.abs(loads.shift_mw).max() < 1e-6) == (share == 9 / 24)


def test_a_day_of_time_of_day_tariffs(flat_market, paid):
    settings = flat_market(mix(farm=1, industrial=4) | {"retail.time_of_day": True, "retail.shift_elasticity": 1})
    run = compare(settings=settings, designs=["energy_pool"])
    # At an elasticity of 1, industry spends the same in every hour. Its 2,880 MWh are 12 normal hours, 8 of 1 / 0.8
    # times their load, and 4 of 1 / 1.2 times.
    normal_mw, rates = 2880 / (12 + 8 / 0.8 + 4 / 1.2), np.repeat([1, 0.8, 1, 1.2, 1], [9, 8, 1, 4, 2])
    assert run.balance.demand_mw.to_numpy() == approx(30 + normal_mw / rates)
    assert by_hour(run, "farm") == approx(30)
    assert by_hour(run, "farm", "rate_share") == approx(1)
    assert by_hour(run, "industrial", "rate_share") == approx(120 / normal_mw * rates)
    # Only the peak, at 94.7 MW net of wind, is left to coal.
    assert run.balance.price_rs_per_mwh.to_numpy() == approx(np.where(rates > 1, 2000, 5000))
    power_rs = 3600 * 5000 - 4 * (30 + normal_mw / 1.2) * 3000
    assert paid(run, kind="retail") == approx(power_rs + 3600 * 500)


def test_under_a_fixed_tariff_time_of_day_keeps_the_discoms_revenue(flat_market, paid):
    fixed = {"retail.tariff_setting": "regulated", "retail.approved_rs_per_kwh": 5, "retail.time_of_day": True}
    run = compare(settings=flat_market(fixed | {"retail.shift_elasticity": 1}), designs=["energy_pool"])
    assert run.balance.demand_mw.max() > 160
    assert paid(run, kind="retail") == approx(3600 * 5000)


def test_a_consumer_on_open_access_buys_the_shape_of_industry(flat_market, paid):
    # Homes take 1,800 MWh, all in the first half of the day. So industry, of which the mill is a fifth, has the second.
    shares = {"domestic": {"00:00-12:00": 1}, "industrial": {"12:00-24:00": 1}}
    mill = {"bulk_consumers": [{"name": "mill", "discom": "discom", "load_mw": 15}], "contracts.bulk_share": 0}
    settings = flat_market(mix(domestic=75, industrial=60) | mill | {"demand.category_shares": shares})
    settings |= {"open_access.direct_contract_share": 0, "warmup_days": 3}
    model = MarketModel(design="open_access", settings=settings)
    today = model.today
    (load,) = today.positions.load_resources[today.positions.load_is_bulk]
    assert np.abs(today.day_ahead.schedule_mw[:, load]) == approx(np.repeat([0, 30], 12), abs=1e-6)
    model.step()
    assert paid(model.results(), kind="deviation") == approx(0, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "from_file"), [(None, False), (None, True), ("india", False), ("india", True)], ids=str
)
def test_categories_add_up_to_the_profile_and_the_levers_keep_each_days_energy(scenario, from_file, profiles_file):
    settings = {"days": 3, "warmup_days": 0, "block_minutes": 60, "frictions.forecast_error": False}
    if from_file:
        mw = 190_000 + 30_000 * np.random.default_rng(0).random(96 * 12)
        settings |= {"profiles.file": profiles_file(12, demand_mw=mw), "start": "2025-06-09"}
    plain, moved = (build_world(read_inputs(load_scenario(scenario, settings | more)), 0) for more in ({}, BOTH))
    before_mw, after_mw, loads = plain.demand.actual[:], moved.demand.actual[:], moved.categories
    assert loads.before_mw.sum(axis=1) == approx(before_mw.sum(axis=2))
    assert loads.after_mw.sum(axis=1) == approx(after_mw.sum(axis=2))
    assert after_mw.sum(axis=1) == approx(before_mw.sum(axis=1))
    assert (after_mw - before_mw)[:, 12].min() > 0 > (after_mw - before_mw)[:, 19].max()
    assert (loads.after_mw * loads.rate_share).sum(axis=2) == approx(loads.after_mw.sum(axis=2))
    cohorts, is_farm = moved.parties.cohorts, np.array(moved.parties.categories) == "farm"
    farm_mwh = before_mw.sum(axis=1)[:, cohorts.home] @ (cohorts.demand_share * is_farm)
    assert loads.after_mw[:, 0].sum(axis=1) == approx(farm_mwh, rel=0.02)


@pytest.mark.slow
def test_farms_share_by_day_is_near_what_the_states_demand_implies():
    """Regress the states' daily patterns on their mix of consumers, hour by hour."""
    world = build_world(read_inputs(load_scenario("india", SHORT | {"days": 365, "demand.by_category": True})), 0)
    cohorts, kinds = world.parties.cohorts, [kind.replace("bulk", "industrial") for kind in world.parties.categories]
    shares = pd.crosstab(cohorts.home, np.array(kinds), cohorts.demand_share, aggfunc="sum")[list(CATEGORIES)]
    mw = world.demand.actual[:].mean(axis=0).T
    weight = np.sqrt(mw.mean(axis=1, keepdims=True))
    farm = np.linalg.lstsq(shares.to_numpy() * weight, mw / weight)[0][0]
    farm_mw = world.categories.before_mw[:, 0].mean(axis=0)
    assert farm_mw[8:17].sum() / farm_mw.sum() == approx(farm[8:17].sum() / farm.sum(), abs=0.03)


def test_farm_load_by_day_raises_midday_prices_lowers_evening_ones_and_cuts_curtailment():
    sunny = SHORT | {"kinds.solar.capacity_scale": 2, "demand.by_category": True}
    now, by_day = (
        compare(settings=sunny | more, designs=["energy_pool", "status_quo"], jobs=1).summary
        for more in ({}, {"demand.farm_daytime_share": 0.9})
    )
    assert (by_day.midday_price_rs_per_mwh > now.midday_price_rs_per_mwh).all()
    assert (by_day.evening_price_rs_per_mwh < now.evening_price_rs_per_mwh).all()
    assert (by_day.curtailed_mwh < now.curtailed_mwh).all()


@pytest.mark.slow
def test_forecasts_follow_the_shifted_load(world_of):
    plain, moved = (world_of({"days": 3, "block_minutes": 60} | more) for more in ({}, BOTH))
    plain_mw, moved_mw = (np.abs(w.demand.point[0][-3:] - w.demand.actual[-3:]).mean() for w in (plain, moved))
    assert moved_mw < 1.5 * plain_mw < np.abs(moved.categories.shift_mw).mean()


@pytest.mark.slow
def test_with_both_levers_every_design_balances_and_with_no_friction_costs_the_least():
    run = compare(settings=SHORT | BOTH, designs=list(DESIGNS), jobs=1)
    balance, ledger = run.balance, run.ledger
    served_mw = balance.demand_mw - balance.unserved_mw + balance.losses_mw
    assert balance.generation_mw.to_numpy() == approx(served_mw.to_numpy(), abs=1e-5)
    sign = (ledger.payee == "exchange").astype(int) - (ledger.payer == "exchange")
    assert (ledger.amount_rs * sign).groupby([ledger.design, ledger.day], observed=True).sum().abs().max() < 1e-3
    ideal = compare(settings=SHORT | BOTH | {"ideal": True}, designs=list(DESIGNS), jobs=1)
    assert ideal.summary.production_cost_rs.to_numpy() == approx(ideal.summary.merit_order_cost_rs[0], rel=1e-9)
    wanted_mw = ideal.categories.groupby("time").demand_mw.sum()
    assert ideal.balance.demand_mw.to_numpy() == approx(np.tile(wanted_mw, len(DESIGNS)))


def test_later_demand_changes_no_earlier_load_and_nothing_known_at_the_gate(profiles_file):
    mw = 200 + 30 * np.random.default_rng(1).random(96 * 14)
    settings = {"profiles.file": profiles_file(14, demand_mw=mw), "start": "2025-06-11", "days": 4, "warmup_days": 0}
    inputs = read_inputs(load_scenario(settings=settings | BOTH | NAIVE))
    day, changed = inputs.calendar.first_reported + 1, inputs.profiles.copy()
    changed.iloc[day * 96 + 40 :] *= 1.3
    one, other = (build_world(each, 0) for each in (inputs, replace(inputs, profiles=changed)))
    assert np.array_equal(one.demand.actual[day][:40], other.demand.actual[day][:40])
    assert np.array_equal(one.demand.point[0][day + 1], other.demand.point[0][day + 1])
    assert np.array_equal(one.categories.swing(day + 1), other.categories.swing(day + 1))
    assert not np.array_equal(one.categories.swing(day + 2), other.categories.swing(day + 2))


def test_shapes_alone_do_not_move_a_design_in_which_each_discom_buys_for_all_on_its_wires():
    plain, shaped = (
        compare(settings=SHORT | {"demand.by_category": on}, designs=["discom_contracts"]).summary
        for on in (False, True)
    )
    pd.testing.assert_frame_equal(plain, shaped, rtol=1e-6, atol=1e-3)


def test_demand_that_collapses_is_not_shifted_below_zero(flat_market, profiles_file, world_of):
    file = profiles_file(12, "blackout.csv", demand_mw=np.repeat([150.0, 10.0], [96 * 7, 96 * 5]), wind_mw=30.0)
    world = world_of(flat_market(mix(1, 4) | {"demand.farm_daytime_share": 1, "profiles.file": file}))
    assert world.demand.actual[-1].min() == 0
    assert any("cut to 0" in notice for notice in world.notices)


def test_the_long_run_shifts_a_files_load_once(flat_market):
    inputs = read_inputs(load_scenario(settings=flat_market(NOON)))
    first = inputs.calendar.first_reported * 24
    inputs = replace(inputs, profiles=inputs.profiles.iloc[first:])
    world = unforecast_world(System(inputs, 0).year_inputs(2025, History(), {}), 0)
    assert world.demand.actual[-1][[0, 12], 0] == approx([140, 260])


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        (
            "demand.category_shares.farm={08:00-17:00: 0.5, 22:00-06:00: 0.3}",
            "add up to 0.8. Change them to add up to 1",
        ),
        ("demand.category_shares.farm={08:00-17:00: 0.5, 16:00-06:00: 0.5}", "overlap at 16:00-17:00. Shorten one"),
        ("demand.farm_daytime_share=80", "it must be 1 or less"),
        ("demand.daytime_hours=00:00-24:00", "Leave some hours out"),
        ("retail.peak_hours=16:00-22:00", "overlap at 16:00-17:00. Shorten one"),
        ("retail.solar_hours=09:30-17:00", "write whole hours like 18:00-22:00"),
        ("retail.shift_elasticity=-0.1", "it must be 0 or more"),
    ],
)
def test_a_bad_setting_is_refused_with_its_name_and_the_mend(setting, said, tmp_path, capsys):
    assert main(["compare", "--set", setting, "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert setting.partition("=")[0] in message
    assert said in message


def test_a_roster_given_later_replaces_the_earlier_one():
    first = load_scenario(settings={"demand.category_shares.farm": {"22:00-06:00": 1}})
    second = with_settings(first, {"demand.category_shares.farm": {"04:00-12:00": 1}})
    assert second.demand.category_shares == {"farm": {"04:00-12:00": 1}}
