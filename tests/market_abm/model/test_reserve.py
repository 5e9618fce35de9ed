"""Reserve: its size, the operator's starts, what instructions are paid, and the auction. Each has a day by hand."""

import numpy as np
import pytest
from pytest import approx

from market_abm import MarketModel, compare
from market_abm.cli import main
from market_abm.measures.indicators import summarise
from market_abm.model import simulate
from market_models import DESIGNS

ALL_ON = {"reserve_sizing": "imbalance", "starts_within_day": True, "reserve_market": True}
FREE = {"min_load_share": 0, "ramp_share_per_h": 100, "min_up_h": 0, "min_down_h": 0, "start_cost_rs_per_mw": 0}


def plant(name, kind, mw, cost, **more):
    return {"name": name, "kind": kind, "capacity_mw": mw, "variable_cost_rs_per_mwh": cost, "bus": 2} | more


@pytest.fixture
def market(small_market):
    """The small market by the hour, with further plants. Its units fail only when a test makes them."""

    def settings(*plants, frictions=(), **changes):
        kinds = {kind: FREE | {"outage_share": 1e-9} for kind in ("coal", "gas")}
        chosen = small_market("outages", "thermal_limits", *frictions, block_minutes=60, kinds=kinds)
        return chosen | {"plants": chosen["plants"] + list(plants)} | changes

    return settings


@pytest.fixture
def with_fault(world_of):
    """Run a design in which the gas unit fails at an hour of the first day, for good."""

    def run(settings, hour, design="energy_pool"):
        world = world_of(settings)
        world.sound.reshape(-1, world.sound.shape[2])[24 * world.calendar.first_reported + hour :, 1] = False
        model = MarketModel(world, design)
        while model.running:
            model.step()
        return model.results()

    return run


def test_reserve_is_sized_from_the_deficits_seen_and_half_the_largest_unit(market, with_fault):
    """Gas's 20 MW are missing for two hours, until the hour-ahead market has seen its fault. Day 3 is bid later."""
    settings = market(plant("peaker", "gas", 60, 7000), days=3, operator={"reserve_sizing": "imbalance"})
    need_mw = with_fault(settings, 6).balance.reserve_need_mw.to_numpy()
    assert need_mw == approx(np.repeat([0.05 * 150, 0.05 * 150, 20 + 100 / 2], 24))


def standby(notice_h):
    return plant("standby", "coal", 60, 6000, min_load_share=0.5, start_cost_rs_per_mw=1000, start_notice_h=notice_h)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("notice_h", "first_hour"), [(0, 8), (1, 8), (4, 11), (48, 24)])
def test_after_a_fault_load_is_shed_until_a_standby_units_notice_has_run(
    market, with_fault, design, notice_h, first_hour
):
    """Gas fails in the hour from 06:00, which the operator has seen by 07:00. Until the start, 20 MW are short."""
    run = with_fault(market(standby(notice_h), operator={"starts_within_day": True}), 6, design)
    assert run.dispatch.query("unit == 'standby'").actual_mw.to_numpy() == approx(30 * (np.arange(24) >= first_hour))
    assert run.summary.forced_unserved_mwh[0] == approx(20 * (first_hour - 6))


def test_a_unit_started_within_the_day_is_made_whole_and_without_the_setting_none_is(market, with_fault, paid):
    """From 11:00 its 30 MW fetch coal's Rs 2,000 and cost Rs 6,000."""
    run = with_fault(market(standby(4), operator={"starts_within_day": True}), 6)
    assert paid(run, kind="make_whole", payee="standby") == approx(13 * 30 * 4000 + 60 * 1000)
    assert (run.summary.operator_starts[0], run.summary.make_whole_rs[0]) == approx((1, 1_620_000))
    assert with_fault(market(standby(4)), 6).summary.forced_unserved_mwh[0] == approx(20 * 18)


def test_a_contracted_unit_that_the_operator_starts_gets_its_cost_once(market, with_fault, paid):
    changes = {"operator": {"starts_within_day": True}, "contracts": {"long_term_share": 0.75}}
    run = with_fault(market(standby(4), **changes), 6, "status_quo")
    earned_rs = paid(run, payee="standby") - paid(run, payer="standby") - paid(run, kind="capacity", payee="standby")
    assert earned_rs == approx(13 * 30 * 6000 + 60 * 1000)


def test_an_order_given_in_the_evening_starts_a_unit_after_midnight(market, with_fault):
    run = with_fault(market(standby(6), days=2, operator={"starts_within_day": True}), 20)
    assert run.dispatch.query("unit == 'standby'").actual_mw.to_numpy() == approx(30 * (np.arange(48) >= 21 + 6))


def test_more_reserve_lowers_forced_shedding_at_a_cost(market, with_fault):
    """With 60% in reserve the standby unit runs all day: 30 MW at Rs 6,000, in place of 20 of gas and 10 of coal."""
    lean, ample = (market(standby(48), operator={"reserve_share": share}) for share in (0.05, 0.6))
    assert [with_fault(each, 6).summary.forced_unserved_mwh[0] for each in (lean, ample)] == approx([360, 0])
    lean_rs, ample_rs = (with_fault(each, 24).summary.production_cost_rs[0] for each in (lean, ample))
    assert ample_rs - lean_rs == approx(24 * (30 * 6000 - 20 * 5000 - 10 * 2000))


def test_on_the_built_in_scenario_more_reserve_lowers_forced_shedding_at_a_cost(tight_world):
    """Idle gas is a sixth of demand and is reserve already, so the share must pass that before a unit is started."""
    worlds = (tight_world(operator={"reserve_share": share, "repair_h": 6}) for share in (0.05, 0.5))
    lean, ample = (summarise(simulate(world, DESIGNS["energy_pool"])) for world in worlds)
    assert ample["forced_unserved_mwh"] < lean["forced_unserved_mwh"] / 2
    assert ample["production_cost_rs"] > lean["production_cost_rs"]


def test_instructions_are_paid_110_percent_up_and_take_back_90_percent_down(market, paid):
    """Coal is scheduled 100 MW behind a line of 60, so the operator moves 40 MW from it to gas."""
    pocket = {"plants.coal.bus": 8, "grid": {"rating_scale": 10, "ratings_mw": {"7-8": 6}, "congestion": "redispatch"}}
    settings = market(frictions=("line_limits", "charges"), operator={"adjustment_discount_share": 0.1}, **pocket)
    run = compare(settings=settings, designs=["energy_pool"])
    assert paid(run, kind="redispatch", payee="gas") == approx(40 * 24 * 5500)
    assert paid(run, kind="redispatch", payer="coal") == approx(40 * 24 * 1800)


def test_an_instruction_is_paid_at_the_cost_of_the_steps_that_it_moves(market, paid):
    """Gas goes from 20 MW to 80: 40 MW on its first step at Rs 5,000, and 20 on its second at Rs 5,500."""
    pocket = {"plants.coal.bus": 8, "grid": {"rating_scale": 10, "ratings_mw": {"7-8": 4}, "congestion": "redispatch"}}
    settings = market(frictions=("line_limits", "charges"), **pocket, **{"plants.gas.cost_rise_share": 0.2})
    run = compare(settings=settings, designs=["energy_pool"])
    assert paid(run, kind="redispatch", payee="gas") == approx(1.1 * 24 * (40 * 5000 + 20 * 5500))


def test_spare_capacity_holds_the_reserve_for_nothing(market):
    run = compare(settings=market(operator={"reserve_market": True}), designs=["energy_pool"])
    assert run.plants.set_index("unit").reserve_mwh.to_dict() == approx({"coal": 0, "gas": 7.5 * 24, "wind": 0})
    assert (run.summary.reserve_cost_rs[0], run.summary.mean_price_rs_per_mwh[0]) == approx((0, 5000), abs=1)


@pytest.mark.parametrize(("changes", "price"), [({}, 200), ({"reserve_floor_rs_per_mwh": 50}, 50)])
def test_reserve_that_gives_nothing_up_is_still_paid_the_commitment_charge(market, paid, changes, price):
    settings = market(frictions=("charges",), operator={"reserve_market": True} | changes)
    run = compare(settings=settings, designs=["energy_pool"])
    assert paid(run, kind="reserve", payee="gas") == approx(7.5 * 24 * price)
    assert paid(run, kind="reserve", payer="discom") == approx(run.summary.reserve_cost_rs[0])


def test_scarce_reserve_earns_what_its_mw_would_in_the_energy_market(market, paid):
    """With 90 of gas's 100 MW held, energy is 10 MW short and at the cap. The operator calls those 10 in real time."""
    run = compare(settings=market(operator={"reserve_market": True, "reserve_share": 0.6}), designs=["energy_pool"])
    assert (run.summary.mean_price_rs_per_mwh[0], run.summary.reserve_price_rs_per_mwh[0]) == approx((10_000, 5000))
    assert paid(run, kind="reserve", payee="gas") == paid(run, kind="reserve", payer="discom") == approx(90 * 24 * 5000)
    gas = run.dispatch.query("unit == 'gas'")
    assert (gas.scheduled_mw.to_numpy(), gas.actual_mw.to_numpy()) == (approx(10), approx(20))


def test_a_unit_that_fails_is_not_paid_and_a_contracts_holder_is_paid_its_share(market, with_fault, paid):
    operator = {"reserve_market": True, "reserve_share": 0.6}
    run = with_fault(market(operator=operator, contracts={"long_term_share": 0.75}), 6, "status_quo")
    assert paid(run, kind="reserve", payee="gas") == approx(0.25 * 90 * 6 * 5000)
    assert paid(run, kind="reserve", payee="discom") == approx(0.75 * 90 * 6 * 5000)


@pytest.mark.parametrize(
    ("holder", "price"),
    [
        # It bought at Rs 2,000, and wears Rs 600 on each MWh that it sells.
        (plant("holder", "battery", 10, 600, storage_mwh=120, round_trip_efficiency=1), 5000 - 2000 - 600),
        # Water for 11.5 of the 12 dear hours is worth halfway between the two prices.
        (plant("holder", "hydro", 10, 0, water_share=11.5 / 24, outage_share=0), 5000 - 3500),
    ],
)
def test_a_battery_or_hydro_bids_what_holding_back_costs_it(market, profiles_file, holder, price):
    """Coal sets Rs 2,000 until noon, and gas Rs 5,000 after. Gas can give 5 MW in time, of the 8.5 wanted."""
    file = profiles_file(12, "peak.csv", demand_mw=[80.0] * 48 + [170.0] * 48, wind_mw=30.0)
    changes = {"profiles.file": file, "plants.gas.ramp_share_per_h": 0.2, "operator.reserve_market": True}
    run = compare(settings=market(holder, frictions=("storage", "water_limits"), **changes), designs=["energy_pool"])
    assert run.balance.reserve_price_rs_per_mwh[12:].to_numpy() == approx(price, rel=0.01)
    assert run.dispatch.query("unit == 'holder'").scheduled_mw[12:].to_numpy() == approx(10 - 3.5, abs=0.01)


@pytest.fixture(scope="module")
def tight_world(world_of):
    naive = {"load": "seasonal-naive", "wind": "persistence", "solar": "seasonal-naive", "history_days": 14}
    settings = {"days": 3, "warmup_days": 2, "block_minutes": 30, "grid.ac_flow": False, "forecasts": naive, "seed": 3}
    operator = ALL_ON | {"repair_h": 6, "largest_unit_share": 1.5, "adjustment_discount_share": 0.1}
    return lambda **more: world_of(settings | {"operator": operator, "kinds.coal.outage_share": 0.2} | more)


def days_of(world, design):
    seen, model = [], MarketModel(world, design)
    model.log.add = lambda today, metered, *_: seen.append((today, metered))
    while model.running:
        model._advance()
    return seen


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_with_every_lever_on_no_mw_is_sold_twice_and_energy_and_money_balance(tight_world, design):
    world = tight_world()
    fleet, held_mw = world.fleet, 0
    for today, metered in days_of(world, design):
        held, plants = today.reserve.mw, fleet.storage.stop
        held_mw += held.sum(axis=0)
        for trade in (today.day_ahead, today.last):
            assert (trade.schedule_mw[:, :plants] + held <= fleet.capacity_mw[:plants] + 1e-6).all()
        assert (held.sum(axis=1) <= today.outlook.reserve_mw + 1e-6).all()
        assert metered.run.output_mw.sum(axis=1) == approx(metered.served_mw.sum(axis=1) + metered.losses_mw)
        assert today.ledger.paid_rs()[[0, 2]] == approx(0, abs=1e-3)
    assert all(held_mw[fleet.is_kind(kind)[:plants]].sum() > 0 for kind in ("coal", "gas", "hydro", "battery"))


@pytest.mark.slow
@pytest.mark.parametrize("block", [9, 20, 37, 46])
def test_a_fault_changes_no_order_made_before_it_is_seen(tight_world, block):
    one, other = tight_world(), tight_world()
    other.sound.reshape(-1, other.sound.shape[2])[48 * other.calendar.first_reported + block :, 1:4] = False
    days = [[today for today, _ in days_of(world, "energy_pool")] for world in (one, other)]
    offered_mw, on = (
        [np.vstack([read(day) for day in run]) for run in days]
        for read in (lambda day: day.last.orders.mw[:, :60], lambda day: day.plan.on)
    )
    seen = block + one.calendar.hour_ahead_lag
    assert np.array_equal(offered_mw[0][:seen], offered_mw[1][:seen]) and np.array_equal(on[0][:seen], on[1][:seen])
    assert not np.array_equal(on[0][:96], on[1][:96])


def test_with_every_lever_on_a_kilowatt_more_demand_changes_next_to_nothing(tight_world):
    one, other = (simulate(tight_world(**{"demand.mean_mw": mw}), DESIGNS["energy_pool"]) for mw in (210, 210.001))
    assert one.sums["parts_rs"].sum() == approx(other.sums["parts_rs"].sum(), rel=1e-3)
    assert one["reserve_need_mw"] == approx(other["reserve_need_mw"], abs=0.05)


def test_with_no_friction_the_levers_leave_the_least_cost():
    settings = {"days": 1, "warmup_days": 2, "block_minutes": 60, "ideal": True, "demand.mean_mw": 330}
    summary = compare(settings=settings | {"operator": ALL_ON}, designs=["energy_pool", "status_quo"], jobs=1).summary
    assert summary.production_cost_rs.to_numpy() == approx(summary.merit_order_cost_rs[0], rel=1e-9)


@pytest.mark.parametrize(
    ("setting", "mend"),
    [
        ("operator.reserve_quantile=99", "1"),
        ("operator.reserve_sizing=imbalanse", "imbalance"),
        ("operator.largest_unit_share=-1", "0"),
        ("operator.adjustment_discount_share=90", "1"),
        ("operator.reserve_market=auction", "true"),
        ("kinds.coal.start_notice_h=-2", "0"),
    ],
)
def test_a_bad_setting_exits_2_with_its_field_and_the_mend(setting, mend, tmp_path, capsys):
    assert main(["compare", "--set", setting, "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert mend in message.partition(setting.partition("=")[0])[2]
