import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from market_abm import compare, load_results
from market_abm.cli import main
from market_abm.cli.study import findings_text
from market_abm.pages.rendering import render_report
from market_abm.studies.indicators import INDICATORS, LONG_RUN
from market_abm.studies.running import run_study
from market_models.designs import DESIGNS

CARBON = "policy.carbon_rs_per_t"
ODD = "=1+1 </script><img src=x> %{x}"


@pytest.fixture(scope="module")
def results(quick):
    study = {
        "question": ODD,
        "settings": quick,
        "designs": ["energy_pool", "wheeling"],
        "seeds": 3,
        "cases": {
            "same": None,
            "idle rule": {"search.rounds": 9},
            ODD: {"deviation.rules": "cerc-2026", "plants.state_gas.capacity_mw": 30, "rpo.share": 0.9},
        },
        "sweep": {CARBON: [2000]},
    }
    return run_study(study, jobs=1)


@pytest.mark.slow
def test_a_case_gives_what_compare_gives_for_its_settings(results, quick):
    alone = compare(settings=quick | {CARBON: 2000, "seed": 2}, designs=["wheeling"]).summary
    row = results.summary.query(f"`{CARBON}` == 2000 and design == 'wheeling' and seed == 2")
    pd.testing.assert_frame_equal(row[alone.columns].reset_index(drop=True), alone, check_exact=True)
    assert INDICATORS.keys() - LONG_RUN <= set(alone.columns)


def test_the_summary_has_each_varied_settings_value_in_every_case(results):
    first = results.summary.drop_duplicates("case")
    assert len(results.summary) == 5 * 2 * 3
    assert first[CARBON].tolist() == [0, 0, 0, 0, 2000]
    assert first["deviation.rules"].tolist() == ["cerc-2024"] * 3 + ["cerc-2026", "cerc-2024"]
    assert first["rpo.share"].fillna(-1).tolist() == [-1, -1, -1, 0.9, -1]


@pytest.mark.parametrize("case", ["same", "idle rule"])
def test_a_case_that_changes_nothing_shows_exactly_no_difference(results, case):
    """No pool reads the rules of search, so the second is simulated afresh and must still come out the same."""
    runs = results.summary.set_index("case").loc[:, "mean_price_rs_per_mwh":]
    np.testing.assert_array_equal(runs.loc[case], runs.loc["baseline"])
    rows = results.differences.query("case == @case and seeds > 1")
    assert len(rows) > 100
    assert (rows[["difference", "low", "high"]] == 0).all(axis=None)
    assert set(rows["verdict"]) == set(results.parties.query("case == @case")["verdict"]) == {"no change"}


def test_a_carbon_price_raises_tariffs_and_moves_money_from_consumers_to_the_government(results):
    case = f"{CARBON} = 2000"
    tariffs = results.summary.pivot(index=["design", "seed"], columns="case", values="tariff_rs_per_kwh")
    rows = results.differences.query("case == @case and indicator == 'tariff_rs_per_kwh'")
    assert rows["difference"].tolist() == pytest.approx((tariffs[case] - tariffs["baseline"]).groupby("design").mean())
    assert (rows["difference"] > 0).all()
    gains = results.winners.query("case == @case").groupby("group")["gain_rs"].mean()
    assert gains["government"] > 0 > gains["consumer"]


def test_payments_cancel_so_gains_add_up_to_the_fall_in_real_costs(quick):
    # With no network cost, no fixed cost depends on the case.
    settings = quick | {f"discoms.{area}_discom.network_charge_rs_per_mwh": 0 for area in ("north", "west", "south")}
    study = {"settings": settings | {"demand.mean_mw": 290}, "seeds": 1, "sweep": {"kinds.coal.outage_share": [0.4]}}
    results = run_study(study, designs="open_access")
    changes = results.differences.set_index("indicator")["difference"]
    assert changes["unserved_mwh"] > 0
    real_rs = changes["production_cost_rs"] + 100_000 * changes["unserved_mwh"]
    assert [results.winners["gain_rs"].sum(), results.parties["gain_rs"].sum()] == pytest.approx([-real_rs] * 2)


def test_first_places_are_counted_seed_by_seed(results):
    tariffs = results.summary.query("case == 'baseline'").pivot(index="seed", columns="design")["tariff_rs_per_kwh"]
    ranks = results.ranks.query("case == 'baseline' and indicator == 'tariff_rs_per_kwh'").set_index("design")
    pool = (0.5 + 0.5 * np.sign(tariffs["wheeling"] - tariffs["energy_pool"])).mean()
    assert ranks["first_share"].to_dict() == pytest.approx({"energy_pool": pool, "wheeling": 1 - pool})


@pytest.mark.slow
def test_the_parts_of_a_gap_add_up_and_no_cost_remains_with_every_mechanism_off(quick):
    pair, quick = ["energy_pool", "flexible_bilateral"], quick | {"search.rounds": 1, "days": 2}
    results = run_study({"settings": quick, "seeds": 1, "explain": {"designs": pair}})
    parts = results.explanation.pivot(index="mechanism", columns="indicator", values="difference")
    gap = compare(settings=quick, designs=pair).summary[parts.columns].diff().iloc[1]
    assert abs(gap["production_cost_rs"]) > 1
    assert parts.drop("whole").sum().tolist() == pytest.approx(gap.tolist(), abs=1e-6)
    assert parts.loc["whole"].tolist() == pytest.approx(gap.tolist(), abs=1e-6)
    assert parts.loc["remainder", "production_cost_rs"] == 0
    assert parts.loc["search", "production_cost_rs"] != 0
    assert (parts.loc["forecast_error"] == 0).all()
    assert "it is a transfer, and not a saving" in render_report(results)


def test_designs_that_differ_only_in_retail_owe_their_whole_gap_to_it(quick):
    explain = {"designs": ["discom_contracts", "wheeling"], "mechanisms": ["retail_competition"]}
    results = run_study({"settings": quick | {"days": 3, "billing_days": 1}, "seeds": 1, "explain": explain})
    part, remainder, whole = results.explanation.query("indicator == 'tariff_rs_per_kwh'")["difference"]
    assert part == whole != 0 == remainder
    assert "is not explained here" in render_report(results)


def test_a_users_own_design_can_be_studied(small):
    results = run_study(small, {"seeds": 1}, designs=[replace(DESIGNS["wheeling"], name="mine"), "wheeling"])
    mine, theirs = (results.summary.query("design == @name")["tariff_rs_per_kwh"] for name in ("mine", "wheeling"))
    assert mine.tolist() == theirs.tolist() != []


@pytest.mark.slow
def test_stored_results_load_export_and_give_the_same_report(results, tmp_path, assert_same):
    out = results.save(tmp_path / "out")
    assert_same(load_results(out), results)
    page = (out / "report.html").read_bytes()
    (out / "report.html").unlink()
    assert main(["report", str(out)]) == main(["export", str(out), "--out", str(tmp_path / "all.xlsx")]) == 0
    assert (out / "report.html").read_bytes() == page
    assert pd.read_excel(tmp_path / "all.xlsx", "cases")["case"][3] == ODD
    assert f"'{ODD}" in (out / "summary.csv").read_text()


def test_the_report_has_every_part_and_shows_users_text_as_text(results):
    page = render_report(results)
    titles = {"What changes", "Response curves", "What matters most", "Winners and losers", "Which design ranks first"}
    assert titles <= set(re.findall("<h2>(.*?)</h2>", page))
    assert "same: no change in every design." in page
    charts = [json.loads(text) for text in re.findall('<script type="application/json">(.*?)</script>', page)]
    assert "&lt;img src=x&gt;" in str(charts)
    assert "<img src=x" not in page + str(charts)


@pytest.mark.slow
def test_grids_samples_and_other_fleets_are_reported(quick, tmp_path):
    (tmp_path / "one.csv").write_text("name,kind,capacity_mw,variable_cost_rs_per_mwh\nonly,gas,400,3000\n")
    study = {
        "settings": quick | {"ideal": True},
        "seeds": 1,
        "sweep": {"plants": [tmp_path / "one.csv"], "start": ["2025-06-01"]},
        "grid": {"exchange.block_bids": [True, False], "profiles.renewable_share": [None]},
        "sample": {"count": 3, "ranges": {"demand.mean_mw": [150, 200]}},
    }
    results = run_study(study, designs=["energy_pool", "wheeling"])
    page = (results.save(tmp_path / "out") / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Tariff against demand.mean_mw", "no intervals"))
    assert "<h2>Which" not in page
    assert results.cases["plants"].tolist()[:3] == ["baseline", str(tmp_path / "one.csv"), "baseline"]
    assert results.parties[["gain_rs"]].notna().all(axis=None)
    assert "only" in set(results.parties["party"])


@pytest.mark.slow
def test_a_sample_is_reported_and_printed_as_the_conclusions_that_survive_it(small):
    del small["sweep"]
    results = run_study(small | {"seeds": 3, "sample": {"count": 3, "ranges": {CARBON: [0, 100]}}}, jobs=1)
    # The pool has no PPAs and no wheeling, so fewer parties pay each other.
    said = "In every case, energy_pool is below wheeling."
    page, printed = render_report(results), findings_text(results)
    assert f"Complexity\n- {said}" in printed and "sample 1" not in printed
    assert said in page and "\n<h2>Which conclusions survive" in page and "the whole sample" in page


def test_a_states_cost_of_supply_is_its_discoms_bills_over_their_energy(quick, results):
    settings = quick | {"discoms.west_discom.state": "Goa", "discoms.south_discom.state": "Goa"}
    study = {"settings": settings, "designs": ["wheeling"], "seeds": 1, "sweep": {CARBON: [2000]}}
    found = run_study(study, jobs=1)
    (row,) = found.states.itertuples()
    for price, level in ((0, row.baseline), (2000, row.value)):
        goa = compare(settings=settings | {CARBON: price}, designs=["wheeling"]).discoms.query("state == 'Goa'")
        assert level == pytest.approx(goa.bill_rs.sum() / goa.used_mwh.sum() / 1000)
    assert f"+{100 * (row.value - row.baseline):.1f}" in render_report(found)
    assert "states" not in results.tables
