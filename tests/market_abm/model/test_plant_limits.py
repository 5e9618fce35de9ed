"""No plant breaks a limit, and no design beats a planner who has the same ones."""

from itertools import groupby

import numpy as np
import pytest
from pytest import approx

from market_abm import compare
from market_abm.model import simulate
from market_models import DESIGNS

NAIVE = {"load": "seasonal-naive", "wind": "persistence", "solar": "seasonal-naive", "history_days": 14}


@pytest.fixture(scope="module", params=range(4))
def log(request, world_of):
    rng = np.random.default_rng(request.param)
    coal = {
        "min_load_share": rng.uniform(0.3, 0.55),
        "ramp_share_per_h": rng.uniform(0.15, 1),
        "min_up_h": rng.integers(2, 30).item(),
        "min_down_h": rng.integers(2, 14).item(),
        "start_cost_rs_per_mw": rng.uniform(0, 3000),
        "outage_share": 0.15,
    }
    world = world_of(
        {
            **{"seed": request.param, "days": 6, "warmup_days": 0, "forecasts": NAIVE, "grid.orpd.enabled": False},
            **{"kinds.coal": coal, "kinds.hydro.water_share": rng.uniform(0.05, 0.4), "operator.repair_h": 8},
            "block_minutes": [15, 30, 60, 15][request.param],
        }
    )
    return simulate(world, DESIGNS[["energy_pool", "flexible_bilateral", "status_quo", "open_access"][request.param]])


def _thermal(log):
    """Each unit with a minimum load: its limits as its row gives them, its output and its availability."""
    world = log.world
    available = world.available[world.calendar.first_reported :].reshape(len(log["actual_mw"]), -1)
    for unit, plant in enumerate(world.fleet.plants[world.fleet.conventional]):
        if world.scenario.plant_value(plant, "min_load_share"):
            yield plant, log["actual_mw"][:, unit], available[:, unit]


def test_output_is_nothing_or_between_minimum_load_and_capacity(log):
    free = log["forced_down_mw"] == 0
    assert free.mean() > 0.9
    for plant, mw, available in _thermal(log):
        least_mw = log.world.scenario.plant_value(plant, "min_load_share") * plant.capacity_mw
        assert ((mw == 0) | (mw >= least_mw - 1e-6))[free].all()
        assert (mw <= plant.capacity_mw * available + 1e-6).all()


def test_ramps_hold_across_midnight_and_through_starts_and_planned_stops(log):
    free = log["forced_down_mw"][1:] == 0
    for plant, mw, available in _thermal(log):
        ramp_mw = (
            log.world.scenario.plant_value(plant, "ramp_share_per_h") * plant.capacity_mw * log.world.calendar.block_h
        )
        edge_mw = max(ramp_mw, log.world.scenario.plant_value(plant, "min_load_share") * plant.capacity_mw)
        most_mw = np.where((mw[1:] > 0) & (mw[:-1] > 0), ramp_mw, edge_mw)
        assert (np.abs(np.diff(mw)) <= most_mw + 1e-6)[available[1:] & free].all(), plant.name


def test_runs_and_rests_last_their_minimum_unless_a_fault_ends_a_run(log):
    spells = 0
    for plant, mw, available in _thermal(log):
        lengths = [(on, len(list(blocks))) for on, blocks in groupby(mw > 0)]
        for (on, blocks), end in list(zip(lengths, np.cumsum([n for _, n in lengths]), strict=True))[1:-1]:
            least_h = log.world.scenario.plant_value(plant, "min_up_h" if on else "min_down_h")
            assert blocks * log.world.calendar.block_h >= least_h or (on and not available[end]), plant.name
            spells += 1
    assert spells > 5


def test_hydro_never_uses_water_that_it_has_not_got(log):
    fleet, calendar = log.world.fleet, log.world.calendar
    hydro = fleet.is_kind("hydro")
    used_mwh = log["actual_mw"][:, hydro].reshape(-1, calendar.blocks, 3).sum(axis=1).cumsum(axis=0) * calendar.block_h
    daily_mwh = log.world.scenario.kinds.hydro.water_share * fleet.capacity_mw[hydro] * 24
    assert (used_mwh <= np.outer(3 + np.arange(1, 7), daily_mwh) + 1e-6).all()
    assert (used_mwh[-1] > 2 * daily_mwh).all()


def test_a_batterys_charge_is_conserved_and_within_its_size(log):
    fleet, one_way = log.world.fleet, np.sqrt(0.88)
    mw = log["actual_mw"][:, fleet.storage]
    charge_mwh = -np.where(mw > 0, mw / one_way, mw * one_way).cumsum(axis=0) * log.world.calendar.block_h
    assert (np.abs(mw) <= np.array([6, 4]) + 1e-9).all()
    assert (charge_mwh >= -1e-6).all() and (charge_mwh <= np.array([18, 12]) + 1e-6).all()
    assert charge_mwh[-1] == approx(log.charge_mwh[-1][1], abs=1e-6)
    assert (mw == 0).any() and mw.max() > 0


def test_a_battery_at_a_solar_plant_never_charges_at_night(log):
    names = [plant.name for plant in log.world.fleet.plants]
    mw = log["actual_mw"][:, names.index("park_battery")].reshape(6, 24, -1)
    assert mw[:, :5].min() >= 0 and mw[:, 20:].min() >= 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_with_perfect_foresight_no_design_is_cheaper_than_the_planner(seed):
    settings = {"seed": seed, "days": 2, "warmup_days": 1, "block_minutes": 60, "planner": True}
    summary = compare(settings=settings | {"frictions.forecast_error": False}, designs=list(DESIGNS), jobs=1).summary
    assert (summary.planner_cost_rs <= summary.production_cost_rs + 100_000 * summary.unserved_mwh).all()
    assert (summary.planner_cost_rs >= summary.merit_order_cost_rs * 0.9).all()


def test_the_planner_finds_the_cost_worked_by_hand(small_market):
    changes = {"planner": True, "bidding.firms.coal": {"strategy": "markup", "markup_share": 2}}
    row = compare(settings=small_market("market_power", **changes), designs=["energy_pool"]).summary.iloc[0]
    assert row.planner_cost_rs == approx(24 * (100 * 2000 + 20 * 5000))
    assert row.above_planner_share == approx((100 * 5000 + 20 * 2000) / (100 * 2000 + 20 * 5000) - 1)


def test_an_idle_unit_starts_on_a_block_bid_when_the_price_turns_out_to_pay(small_market):
    # The merit order says Rs 2,000, so the slow unit stays off. Coal in fact asks three times its cost.
    slow = {"kind": "gas", "capacity_mw": 20, "variable_cost_rs_per_mwh": 3000, "min_load_share": 1, "min_up_h": 4}
    plants = [
        {"name": "coal", "kind": "other", "capacity_mw": 300, "variable_cost_rs_per_mwh": 2000},
        {"name": "slow", **slow},
    ]
    changes = {"plants": plants, "bidding.firms.coal": {"strategy": "markup", "markup_share": 2}, "warmup_days": 1}
    output_mwh = [
        compare(
            settings=small_market("market_power", "thermal_limits", **changes, **{"exchange.block_bids": on}),
            designs=["energy_pool"],
        )
        .plants.set_index("unit")
        .output_mwh["slow"]
        for on in (True, False)
    ]
    assert output_mwh == approx([80, 0])
