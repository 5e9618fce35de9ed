"""How each design pays a project."""

import pytest

from market_abm import run_investment
from market_models.designs import DESIGNS

# Beside coal at Rs 3,000, a MW of solar saves 2,190 MWh or Rs 6,570/kW a year, until 200 MW meet all demand by day.


@pytest.fixture
def run(empty_system, candidate, sunny_day):
    def results(designs, *frictions, solar=None, **changes):
        row = candidate(
            "sun", "solar", 0, 0, **{"capital_rs_per_kw": 5800, "life_years": 1, "unit_mw": 10} | (solar or {})
        )
        usual = {"plants": sunny_day[1], "investment.candidates": [row], "investment.early_retirement": False}
        usual |= {"designs": designs, "rpo.buy_out_rs_per_mwh": 0, "operator.loss_share": 0, "grid.ac_flow": False}
        return run_investment(settings=empty_system(sunny_day[0], *frictions, **usual | changes))

    return results


def test_a_ppa_makes_capital_cheaper_and_so_brings_in_what_a_merchant_would_not_build(run):
    results = run(
        ["energy_pool", "discom_contracts"], "forecast_error", "losses", **{"investment.price_risk_premium_share": 0.06}
    )
    # A merchant needs 9 + 6%, or Rs 6,670. With 90% sold to a buyer that loses 15%, it is 9 + 0.6 + 1.35%, or Rs 6,435.
    assert results.projects["cost_of_capital_share"].tolist() == pytest.approx([0.15, 0.1095])
    assert results.projects["ordered_mw"].tolist() == [0, 190]
    assert results.summary["risk_premium_rs"].tolist() == pytest.approx([0, 190_000 * 5800 * 0.0195])


@pytest.mark.slow
def test_with_no_friction_every_design_builds_the_same_at_the_same_cost(run):
    summary = run(list(DESIGNS), solar={"unit_mw": 2}, ideal=True).summary
    assert set(summary["built_mw"]) == {190}
    by_hand = 190_000 * 5800 * 1.09 + 100 * 4380 * 3000 + 150 * 2.5e6
    assert summary["total_cost_rs"].tolist() == pytest.approx([by_hand] * len(DESIGNS))


def test_a_subsidy_and_certificates_each_pay_for_solar_that_energy_alone_would_not(run):
    # It costs Rs 7,085/kW a year. Rs 400/MWh adds 876, until 25% of demand is met by 100 MW; 90% of Rs 500 adds 985.
    dear, designs = {"capital_rs_per_kw": 6500}, ["energy_pool", "flexible_bilateral"]
    results = run(designs, "charges", solar=dear, **{"rpo.share": 0.25, "rpo.buy_out_rs_per_mwh": 400})
    assert results.summary["built_mw"].tolist() == [90, 190]


def test_a_feed_in_tariff_draws_small_plants_until_the_obligation_is_met(run):
    changes = {"rpo.share": 0.25, "contracts.feed_in_solar_rs_per_mwh": 4000}
    results = run(["discom_contracts"], "charges", solar={"capital_rs_per_kw": 6500, "unit_mw": 4}, **changes)
    assert results.orders[["route", "mw", "rate_rs_per_mwh"]].to_numpy().tolist() == [["feed_in", 88, 4000]]
    assert results.projects["earned_rs_per_kw_year"][0] == pytest.approx(2190 * 4, rel=0.01)


def test_a_candidate_with_a_better_yield_than_the_plants_that_stand_needs_fewer_mw(run):
    # At 0.4 it gives 0.8 by day. 120 MW then cover the 95 MW that the old park leaves.
    assert run(["energy_pool"], solar={"capacity_factor_share": 0.4}).summary["built_mw"][0] == 120


def test_an_old_contract_keeps_its_rate_when_costs_fall(run, paid):
    solar = {"capital_rs_per_kw": 10_000, "life_years": 2, "cost_fall_share": 0.5}
    changes = {"investment.years": 2, "investment.demand_growth_share": 0.5, "investment.cost_of_capital_share": 0}
    results = run(["discom_contracts"], solar=solar, **changes, **{"contracts.tender_share": 1})
    # 190 MW at Rs 5,000/kW a year, and then 100 MW at half that.
    assert results.orders["mw"].tolist() == [190, 100]
    assert paid(results, kind="contract", payee="sun investors", year=2026) == pytest.approx(190 * 5e6 + 100 * 2.5e6)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["energy_pool", "status_quo"])
def test_an_old_contract_keeps_its_plant_paid_and_open_until_it_ends(run, paid, sunny_day, design):
    idle = {"name": "idle", "kind": "gas", "capacity_mw": 10, "variable_cost_rs_per_mwh": 9000}
    changes = {
        "plants": [*sunny_day[1], idle | {"fixed_cost_rs_per_kw_year": 4000}],
        "entitlements": [{"plant": "idle", "discom": "discom", "share": 1, "ends": "2026-06-13"}],
        "investment.upkeep_rs_per_kw_year": {"coal": 0},
        "investment.early_retirement": True,
        "investment.demand_growth_share": 0,
        "investment.years": 2,
    }
    results = run([design], "search", solar={"capital_rs_per_kw": 1e6}, **changes)
    assert [paid(results, kind="capacity", year=year) for year in (2025, 2026)] == pytest.approx([4e7, 0])
    assert results.closures[["plant", "year"]].to_numpy().tolist() == [["idle", 2026]]
    # The second year has 73 days of the contract, though only its first day is run.
    kept = run([design], "search", solar={"capital_rs_per_kw": 1e6}, **changes | {"investment.early_retirement": False})
    assert paid(kept, kind="capacity", year=2026) == pytest.approx(4e7 / 5)


def test_a_cfd_brings_in_what_a_ppa_would_and_its_plant_earns_its_cost(run, paid):
    changes = {
        "contracts.form": "cfd",
        "contracts.tender_share": 1,
        "solar": {"capital_rs_per_kw": 5000, "unit_mw": 60},
    }
    results = run(["discom_contracts"], **changes)
    # Coal still sets the price, so the plant hands back the gap between Rs 6,570/kW and its cost of Rs 5,450.
    assert results.orders[["route", "mw"]].to_numpy().tolist() == [["cfd", 180]]
    assert paid(results, kind="cfd", payer="sun investors") == pytest.approx(180_000 * (6570 - 5450))
    assert results.projects["earned_rs_per_kw_year"][0] == pytest.approx(5450)


@pytest.mark.slow
def test_investors_learn_that_a_congested_site_earns_less_than_the_merit_order_says(run, sunny_day):
    coal, park = sunny_day[1]
    # Bus 8 hangs on one line, and is an area of its own. The park there can send out a fifth of what it makes.
    grid = {"areas": {"north": [bus for bus in range(1, 15) if bus != 8], "far": [8]}, "rating_scale": 100}
    changes = {
        "plants": [coal | {"bus": 1}, park | {"bus": 8}],
        "grid": grid | {"ratings_mw": {"7-8": 0.01}, "size_scale": 1},
    }
    changes |= {"investment.years": 2, "investment.demand_growth_share": 0}

    def ordered_mw(learning):
        solar = {"capital_rs_per_kw": 5000}
        results = run(
            ["energy_pool"],
            "forecast_error",
            "line_limits",
            solar=solar,
            **changes,
            **{"investment.learning": learning},
        )
        return results.projects["ordered_mw"].tolist()

    assert ordered_mw(learning=False) == [190, 190]
    assert ordered_mw(learning=True) == [190, 0]
