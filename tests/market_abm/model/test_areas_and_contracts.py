"""Small systems of areas, corridors and contracts, worked by hand."""

import numpy as np
import pytest
from pytest import approx

from market_abm import compare
from market_models import DESIGNS


def plant(name, mw, cost, area="A", kind="coal", **more):
    return {"name": name, "kind": kind, "capacity_mw": mw, "variable_cost_rs_per_mwh": cost, "area": area, **more}


def corridors(**mw):
    return [{"from_area": ends[0], "to_area": ends[1], "capability_mw": each} for ends, each in mw.items()]


def held(*rows):
    return [dict(zip(("plant", "discom", "share"), row, strict=True)) for row in rows]


@pytest.fixture
def run(small_market, profiles_file):
    """Areas A and B, whose DISCOMs `a` and `b` each want half of the demand: by default 100 MW."""

    def simulate(plants, *frictions, design="energy_pool", demand_mw=200.0, **changes):
        settings = small_market(*frictions) | {
            "areas": [{"name": "A"}, {"name": "B"}],
            "corridors": corridors(AB=30, BA=70),
            "discoms": [{"name": area.lower(), "area": area, "demand_share": 0.5} for area in "AB"],
            "plants": plants,
            "profiles": {"file": profiles_file(12, "demand.csv", demand_mw=demand_mw), "unscaled": True},
            "block_minutes": 60,
        }
        return compare(settings=settings | changes, designs=design)

    return simulate


def mean_mw(results):
    return dict(zip(results.plants.unit, results.plants.output_mwh / 24, strict=True))


def area_prices(results):
    return list(results.prices.query("market == 'day_ahead'").groupby("area", observed=True).price_rs_per_mwh.mean())


@pytest.mark.parametrize(("cost", "flow_mw"), [((2000, 5000), 30), ((5000, 2000), -70)])
@pytest.mark.parametrize("congestion", ["splitting", "redispatch", "nodal"])
def test_a_corridor_carries_its_capability_in_each_direction(run, congestion, cost, flow_mw):
    plants = [plant("west", 300, cost[0]), plant("east", 300, cost[1], "B")]
    results = run(plants, "line_limits", **{"grid.congestion": congestion})
    assert mean_mw(results) == approx({"west": 100 + flow_mw, "east": 100 - flow_mw})
    assert results.flows.flow_mw.to_numpy() == approx(flow_mw, abs=1e-3)
    assert results.lines.at_limit_share.item() == 1 and list(results.plants.area) == ["A", "B"]
    assert area_prices(results) == approx([2000, 2000] if congestion == "redispatch" else cost)


def test_power_goes_round_through_a_third_area(run):
    ring = {"areas": [{"name": name} for name in "ABC"], "corridors": corridors(AB=30, BA=70, AC=50, CA=0, CB=15, BC=0)}
    results = run([plant("west", 300, 2000), plant("east", 300, 5000, "B")], "line_limits", **ring)
    assert mean_mw(results) == approx({"west": 145, "east": 55})
    flow_mw = results.flows.groupby(["from_area", "to_area"], observed=True).flow_mw.mean().to_dict()
    assert flow_mw == approx({("A", "B"): 30, ("A", "C"): 15, ("B", "C"): -15}, abs=1e-3)


def test_the_table_says_who_pays_for_each_plant_and_the_rest_is_merchant(run, paid):
    plants = [plant("coal", 365, 2000), plant("wind", 50, 0, kind="wind", levelised_cost_rs_per_mwh=3000)]
    contracts = held(("coal", "a", 0.5), ("coal", "b", 0.1), ("wind", "b", 0.6))
    results = run(plants, design="status_quo", entitlements=contracts)
    assert [paid(results, payer=name, kind="capacity") for name in "ab"] == approx([4e6, 0.8e6])
    wind_mwh = results.plants.output_mwh.iloc[1]
    assert [paid(results, "mwh", payer=name, payee="wind") for name in "ab"] == approx([0, 0.6 * wind_mwh])


@pytest.mark.parametrize(("ends", "share"), [("2025-06-08", 0), ("2025-06-09", 0.25), ("2025-06-10", 0.5), (2026, 0.5)])
def test_a_contract_is_paid_for_until_it_ends(run, paid, ends, share):
    contracts = [row | {"ends": ends} for row in held(("coal", "a", 0.5))]
    results = run([plant("coal", 365, 2000)], design="status_quo", entitlements=contracts, days=2)
    assert paid(results, kind="capacity") == approx(2 * 8e6 * share)


@pytest.mark.parametrize("design", ["energy_pool", "renewable_pool", "discom_contracts", "status_quo"])
def test_an_old_contract_gives_its_plant_the_same_whatever_the_design(run, paid, profiles_file, design):
    plants = [
        plant("coal", 73, 2000),
        plant("gas", 200, 5000, kind="gas"),
        plant("wind", 50, 0, kind="wind", levelised_cost_rs_per_mwh=3000),
    ]
    changes = {
        "profiles": {"file": profiles_file(12, "windy.csv", demand_mw=200.0, wind_mw=30.0), "unscaled": True},
        "entitlements": held(("coal", "a", 0.75), ("wind", "b", 0.6)),
        "contracts.keep_old": True,
    }
    results = run(plants, design=design, **changes)
    earned_rs = {name: paid(results, payee=name) - paid(results, payer=name) for name in ("coal", "wind")}
    # Coal's fixed cost is Rs 16 lakh a day. What is not held gets the price of gas.
    assert earned_rs["coal"] == approx(0.75 * (1.6e6 + 73 * 24 * 2000) + 0.25 * 73 * 24 * 5000)
    assert earned_rs["wind"] == approx(720 * (0.6 * 3000 + 0.4 * 5000))


@pytest.mark.parametrize("pricing", ["uniform", "pay_as_bid"])
@pytest.mark.parametrize("design", ["energy_pool", "flexible_bilateral"])
def test_a_unit_that_is_wholly_held_hands_back_what_it_really_fetched(run, paid, design, pricing):
    changes = {"entitlements": held(("coal", "a", 1)), "contracts.keep_old": True, "exchange.pricing": pricing}
    plants = [plant("coal", 73, 2000), plant("gas", 200, 5000, kind="gas")]
    results = run(plants, "search", "market_power", design=design, **changes)
    assert paid(results, payee="coal") - paid(results, payer="coal") == approx(
        1.6e6 + 2000 * results.plants.output_mwh[0]
    )


def test_a_rival_that_wins_a_holders_consumers_takes_on_their_share_of_its_old_contracts(run, paid):
    changes = {"entitlements": held(("idle", "a", 1)), "contracts.keep_old": True, "warmup_days": 3}
    plants = [plant("coal", 300, 2000), plant("idle", 365, 9000, fixed_cost_rs_per_kw_year=8000)]
    results = run(plants, "search", design="wheeling", **changes)
    won_share = paid(results, "mwh", kind="wheeling", payer="b", payee="a") / 2400
    assert won_share > 0.1
    assert paid(results, kind="old_contract", payer="b", payee="a") == approx(8e6 * won_share)


def test_a_comparison_carries_no_old_contract_into_a_pool_unless_asked(run, paid):
    results = run([plant("coal", 365, 2000)], entitlements=held(("coal", "a", 0.5)))
    assert paid(results, kind="capacity") == paid(results, kind="cfd") == 0


SELF_SCHEDULED = {
    "design": "status_quo",
    "entitlements": held(("cheap", "a", 1), ("dear", "b", 1)),
    "contracts.exchange_share": 0,
    "contracts.back_down_share": 0.2,
}


@pytest.mark.parametrize(
    ("changes", "dear_mw"),
    [
        ({}, 100),
        ({"contracts.exchange_share": 0.3}, 70),
        ({"contracts.central_dispatch": True}, 20),
        ({"contracts.sced": True}, 20),
        ({"contracts.back_down_share": 0.5}, 20),
    ],
)
def test_a_holder_runs_its_dear_unit_unless_a_rule_lets_a_cheap_one_in(run, changes, dear_mw):
    plants = [plant("cheap", 180, 2000, sector="central"), plant("dear", 180, 5000, "B", sector="central")]
    assert mean_mw(run(plants, "search", **SELF_SCHEDULED | changes))["dear"] == approx(dear_mw)


def test_sced_passes_over_state_units_and_gives_its_saving_to_the_holder(run, paid):
    def after_sced(sector):
        plants = [plant("cheap", 180, 2000, sector="central"), plant("dear", 180, 5000, "B", sector=sector)]
        return run(plants, "search", **SELF_SCHEDULED, **{"contracts.sced": True})

    assert mean_mw(after_sced("state"))["dear"] == approx(100)
    results = after_sced("central")
    assert paid(results, payer="b", kind="contract") == approx(24 * (80 * 2000 + 20 * 5000))
    assert paid(results, kind="pool") == approx(0, abs=1e-3)


def test_what_a_holder_does_not_call_is_sold_on_its_account(run, paid):
    plants = [plant("cheap", 150, 2000), plant("dear", 20, 3000, "B"), plant("merchant", 100, 4000, "B")]
    results = run(plants, "search", **SELF_SCHEDULED)
    assert paid(results, payer="a", kind="contract") == approx(24 * 150 * 2000)
    assert paid(results, payee="a", kind="pool") == approx(24 * 50 * 4000)


@pytest.mark.parametrize(("central_dispatch", "runs"), [(False, True), (True, False)])
def test_a_state_commits_its_own_unit_though_another_has_cheaper_power_to_spare(run, central_dispatch, runs):
    plants = [plant("cheap", 300, 2000, min_load_share=0.1), plant("dear", 120, 4000, "B")]
    changes = {"contracts.central_dispatch": central_dispatch}
    results = run(plants, "search", "thermal_limits", **SELF_SCHEDULED, **changes)
    assert mean_mw(results)["dear"] == approx(100 * runs)


@pytest.mark.parametrize(("reserve_share", "spare_mw"), [(0, 0), (0.8, 55)])
def test_a_state_keeps_a_spare_unit_at_minimum_load_for_its_own_reserve(run, reserve_share, spare_mw):
    plants = [plant("cheap", 300, 2000, min_load_share=0.1), plant("dear", 120, 4000, "B")]
    changes = {
        "entitlements": held(("cheap", "a", 1), ("dear", "b", 1), ("spare", "b", 1)),
        "contracts.own_reserve_share": reserve_share,
    }
    results = run([*plants, plant("spare", 100, 4100, "B")], "search", "thermal_limits", **SELF_SCHEDULED | changes)
    assert mean_mw(results)["spare"] == approx(spare_mw)


def test_scarcity_bids_move_the_price_and_not_what_holders_back_down(run):
    plants = [plant("cheap", 180, 2000), plant("dear", 180, 5000, "B")]
    changes = {
        "contracts": {"exchange_share": 0, "back_down_share": 0.5, "exchange_bids": "owner"},
        "bidding": {"strategy": "habit", "habit": {"scarcity_onset_share": 0.1}},
        "entitlements": SELF_SCHEDULED["entitlements"],
    }
    results = run(plants, "search", "market_power", design="status_quo", **changes)
    assert mean_mw(results)["dear"] == approx(20) and area_prices(results) == approx([10_000, 10_000], abs=1)


GLUT = {"bidding": {"strategy": "habit", "habit": {"glut_onset_share": 2}}, "corridors": corridors(AB=500, BA=500)}


@pytest.mark.parametrize("design", ["energy_pool", "status_quo", "flexible_bilateral"])
@pytest.mark.parametrize("wind_cost", [0, 50])
def test_in_a_glut_firms_burn_no_fuel_in_place_of_wind_and_keep_their_merit_order(
    run, profiles_file, design, wind_cost
):
    plants = [plant("cheap", 180, 2000), plant("dear", 180, 3000, "B"), plant("wind", 200, wind_cost, kind="wind")]
    profiles = {"file": profiles_file(12, "glut.csv", demand_mw=200.0, wind_mw=170.0), "unscaled": True}
    contracts = {"central_dispatch": True, "exchange_bids": "owner"}
    results = run(plants, "market_power", design=design, profiles=profiles, contracts=contracts, **GLUT)
    assert mean_mw(results) == approx({"cheap": 30, "dear": 0, "wind": 170})


@pytest.mark.parametrize("design", DESIGNS)
def test_in_a_glut_minimum_load_is_scheduled_before_wind_that_costs_nothing(run, profiles_file, design):
    coal = plant("coal", 200, 2000, min_load_share=0.5, start_cost_rs_per_mw=100_000, min_down_h=24)
    wind_mw = np.repeat([0.0, 190.0, 0.0], [40, 16, 40])
    profiles = {"file": profiles_file(12, "glut.csv", demand_mw=200.0, wind_mw=wind_mw), "unscaled": True}
    plants = [coal, plant("wind", 200, 0, kind="wind")]
    results = run(plants, "thermal_limits", design=design, profiles=profiles, corridors=GLUT["corridors"])
    at_noon = results.dispatch[results.dispatch.time.dt.hour == 12].set_index("unit")
    assert dict(at_noon.scheduled_mw) == approx({"coal": 100, "wind": 100})


@pytest.mark.parametrize("floor", [0, -5000])
def test_in_a_glut_what_a_holder_calls_does_not_displace_the_wind_of_another(run, profiles_file, floor):
    own = plant("own", 180, 2000, "B", min_load_share=0.1)
    profiles = {"file": profiles_file(12, "glut.csv", demand_mw=200.0, wind_mw=190.0), "unscaled": True}
    changes = {
        "contracts": {"exchange_share": 0, "back_down_share": 0.5, "exchange_bids": "owner", "tender_share": 0},
        "entitlements": held(("own", "b", 1)),
        "profiles": profiles,
        "exchange.floor_rs_per_mwh": floor,
    }
    frictions = "search", "market_power", "thermal_limits"
    results = run([own, plant("wind", 200, 50, kind="wind")], *frictions, design="status_quo", **changes, **GLUT)
    assert mean_mw(results) == approx({"own": 18, "wind": 182})


@pytest.mark.parametrize(("counts_by", "tightness"), [("capacity", 240 / 400), ("water", (240 - 20) / 300)])
def test_hydro_eases_tightness_by_its_capacity_or_by_its_water(run, counts_by, tightness):
    plants = [plant("coal", 300, 2000), plant("hydro", 100, 0, kind="hydro", water_share=0.2)]
    bidding = {"strategy": "scarcity", "scarcity_onset_share": 0, "hydro_counts_by": counts_by}
    changes = {"operator.hydro_scheduling": "peak_shaving", "bidding": bidding}
    results = run(plants, "water_limits", "market_power", demand_mw=240.0, **changes)
    assert area_prices(results) == approx([2000 + 8000 * tightness**2] * 2)


PEAKY_MW = np.repeat([100.0, 100, 100, 200], 24)


def test_hydro_that_shaves_the_peak_lets_its_steady_part_flow_all_day(run):
    hydro = plant("hydro", 100, 0, kind="hydro", water_share=0.2, steady_water_share=0.25)
    results = run(
        [plant("coal", 300, 2000), hydro],
        "water_limits",
        demand_mw=PEAKY_MW,
        **{"operator.hydro_scheduling": "peak_shaving"},
    )
    assert results.dispatch.query("unit == 'hydro'").actual_mw.to_numpy() == approx(np.repeat([5, 65], [18, 6]))


def test_a_unit_short_of_fuel_burns_no_more_than_it_gets(run):
    plants = [plant("gas", 100, 1000, kind="gas", fuel_share=0.1), plant("coal", 300, 2000)]
    # It starts with three days' fuel in hand.
    assert 5 * 8 < mean_mw(run(plants, "water_limits", start="2025-06-05", days=8))["gas"] <= 10 * (8 + 3)
    assert mean_mw(run(plants))["gas"] == approx(100)


def test_a_unit_sends_out_its_capacity_less_its_own_use(run):
    assert mean_mw(run([plant("one", 100, 1000, auxiliary_share=0.1), plant("two", 300, 2000)]))["one"] == approx(90)


@pytest.mark.parametrize(("commissioned", "cycles"), [("2020", True), ("2030", False)])
def test_pumped_hydro_gives_back_78_percent_once_it_is_commissioned(run, commissioned, cycles):
    pumped = plant("pumped", 10, 0, kind="pumped_hydro", commissioned=commissioned)
    results = run(
        [plant("coal", 150, 2000), plant("gas", 150, 6000, kind="gas"), pumped], "storage", demand_mw=PEAKY_MW
    )
    mw = results.dispatch.query("unit == 'pumped'").actual_mw
    assert (mw.max() > 0) == cycles and mw[mw > 0].sum() == approx(-0.78 * mw[mw < 0].sum(), rel=0.02)


def test_consumers_who_switch_supplier_keep_their_own_shape_and_their_part_of_a_shortage(run, profiles_file):
    """For half of each day, 150 MW are wanted of 100: 100 on a's wires and 50 on b's. Then a's consumers want 20."""
    shapes = profiles_file(12, "shapes.csv", a=np.repeat([100.0, 20.0], 48), b=50.0)
    results = run(
        [plant("coal", 100, 2000)],
        design="wheeling",
        discoms=[{"name": name, "area": "A", "demand_share": 0.5, "loss_share": 0} for name in "ab"],
        profiles={"file": shapes, "unscaled": True},
        days=3,
        billing_days=1,
    )
    assert (results.ledger.kind == "wheeling").any()
    assert list(results.tables["discoms"].unserved_mwh) == approx([3 * 400, 3 * 200])
    assert list(results.tables["discoms"].used_mwh) == approx([3 * (1440 - 400), 3 * (1200 - 200)])
