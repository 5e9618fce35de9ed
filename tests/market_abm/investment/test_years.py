"""Time: lead times, lives, the pipeline, foresight, and stopping and resuming."""

import numpy as np
import pandas as pd
import pytest

from market_abm import InputError, compare, load_results, run_investment, run_study, write_year
from market_abm.cli import main
from market_abm.investment import running

FLAT = {"demand_mw": np.full(24, 100.0)}
OLD = {"name": "old", "kind": "coal", "capacity_mw": 100, "variable_cost_rs_per_mwh": 2000}


@pytest.fixture
def growing(empty_system, candidate):
    """Old coal just meets demand, which grows by 10% a year. New coal pays its way, and takes two years."""

    def settings(*frictions, new=None, **changes):
        rows = [candidate("new", "coal", 2000, 10_000, **{"build_years": 2} | (new or {}))]
        usual = {"plants": [OLD], "investment.candidates": rows, "investment.years": 4}
        return empty_system(FLAT, *frictions, **usual | {"investment.demand_growth_share": 0.1} | changes)

    return settings


def by_year(results, column):
    return results.capacity.groupby("year")[column].sum().tolist()


def test_a_plant_comes_after_its_lead_time_and_what_is_on_order_is_not_ordered_twice(growing):
    results = run_investment(settings=growing())
    # Demand is 100, 110, 121 and 133.1 MW. The last 0.1 MW would not pay for a unit.
    assert by_year(results, "built_mw") == [0, 0, 21, 12]
    assert results.summary["unserved_mwh"].tolist() == pytest.approx([0, 87_600, 0, 876], abs=0.01)
    assert "As operated, some load was shed in 100.00% of that year" in results.page()
    assert results.summary["total_cost_rs"].sum() == pytest.approx(results.summary["least_cost_rs"].sum(), rel=0.01)


@pytest.mark.slow
def test_a_known_pipeline_holds_investors_back_and_plants_retire_by_age(growing):
    plants = [
        OLD | {"commissioned": "1983-04-01"},
        OLD | {"name": "due", "capacity_mw": 15, "commissioned": "2027-04-01"},
    ]
    results = run_investment(settings=growing(new={"life_years": 1}, plants=plants))
    # The old plant goes at 45 years, in 2028, and so do the 6 MW that were built for 2027.
    assert by_year(results, "built_mw") == [0, 0, 15 + 6, 133 - 15]
    assert by_year(results, "retired_mw") == [0, 0, 0, 100 + 6]
    assert by_year(results, "capacity_mw") == [100, 100, 121, 133]


@pytest.mark.slow
def test_a_candidates_pipeline_comes_sooner_than_an_order_could_and_binds_the_planner_too(growing):
    results = run_investment(settings=growing(**{"investment.pipeline_mw": {"new": {2024: 50, 2026: 25}}}))
    assert by_year(results, "built_mw") == [0, 25, 0, 8]
    assert "Already being built" in results.page()
    assert results.summary["least_cost_rs"][1] == pytest.approx(110 * 8760 * 2000 + 100 * 2.5e6 + 25 * 1e7, rel=0.01)


def test_investors_see_a_jump_in_demand_no_sooner_than_their_foresight_allows(growing):
    def ordered_mw(foresight_years, growth_into_2027):
        changes = {"foresight_years": foresight_years, "growth_share_by_year": {2027: growth_into_2027}, "years": 1}
        settings = growing("forecast_error", **{f"investment.{key}": value for key, value in changes.items()})
        return run_investment(settings=settings).orders["mw"].tolist()

    assert ordered_mw(1, 0.5) == ordered_mw(1, 0.0) == [21]
    assert ordered_mw(2, 0.5) == [65]


def test_one_odd_year_of_growth_is_not_expected_to_go_on(growing):
    changes = {"foresight_years": 1, "growth_share_by_year": {2026: 0.5}, "years": 1}
    settings = growing("forecast_error", **{f"investment.{key}": value for key, value in changes.items()})
    # They know of 10% and 50%, so they expect 150 MW to grow by 30%.
    assert run_investment(settings=settings).orders["mw"].tolist() == [95]


def test_a_plant_that_cannot_cover_its_upkeep_closes_unless_a_contract_holds_it(growing):
    spare = OLD | {"name": "spare", "kind": "gas", "capacity_mw": 30, "variable_cost_rs_per_mwh": 7000}
    changes = {"investment.demand_growth_share": 0, "investment.years": 1, "designs": ["energy_pool", "status_quo"]}
    results = run_investment(settings=growing("search", plants=[OLD, spare], **changes))
    assert results.closures[["design", "plant"]].to_numpy().tolist() == [["energy_pool", "spare"]]
    assert "Plants that closed early" in results.page()
    assert results.summary["upkeep_rs"].tolist() == [100 * 2.5e6, 100 * 2.5e6 + 30 * 1.5e6]


@pytest.mark.slow
@pytest.mark.parametrize("adequacy", ["capacity_market", "obligation"])
def test_capacity_is_paid_for_only_when_buyers_would_miss_it(growing, adequacy):
    def paid_rs(spare_mw):
        spare = OLD | {"name": "spare", "kind": "gas", "capacity_mw": 30, "variable_cost_rs_per_mwh": 7000}
        plants = [OLD | {"kind": "other", "capacity_mw": 70 + spare_mw}, spare]
        changes = {"years": 1, "early_retirement": False, "adequacy": adequacy}
        settings = {f"investment.{key}": value for key, value in changes.items()} | {"exchange.cap_rs_per_mwh": 7000}
        return run_investment(settings=growing(plants=plants, **settings)).summary["adequacy_rs"][0]

    # The gas plant misses its whole upkeep of Rs 1,500/kW. A market pays that to the other plant too.
    assert paid_rs(10) == pytest.approx(1.5e6 * (110 if adequacy == "capacity_market" else 30))
    assert paid_rs(40) == 0


@pytest.mark.slow
def test_with_no_friction_a_store_is_built_and_fills_for_a_peak_that_tomorrow_does_not_show(empty_system, candidate):
    # The third day opens 20 MW short for two hours. Nothing in the second day's prices suggests charging.
    demand = {"demand_mw": np.repeat([50.0, 120.0, 50.0], [48, 2, 22])}
    store = candidate("store", "battery", 0, 1000, unit_mw=20, storage_h=2.2, round_trip_efficiency=0.9)
    settings = empty_system(demand, "storage", ideal=True, plants=[OLD], **{"investment.candidates": [store]})
    summary = run_investment(settings=settings).summary
    assert summary[["built_mw", "unserved_mwh"]].iloc[0].tolist() == pytest.approx([20, 0], abs=0.01)


@pytest.mark.slow
def test_a_run_that_was_stopped_resumes_from_its_last_finished_year(growing, tmp_path, monkeypatch):
    settings, run_year, done = growing(), running.run_year, []

    def stopping_once(setup, design, seed, year, history):
        done.append(year)
        if done == [2025, 2026, 2027]:
            raise KeyboardInterrupt
        return run_year(setup, design, seed, year, history)

    whole = run_investment(settings=settings)
    monkeypatch.setattr(running, "run_year", stopping_once)
    with pytest.raises(KeyboardInterrupt):
        run_investment(settings=settings, years=3, store=tmp_path)
    resumed = run_investment(settings=settings, store=tmp_path)
    assert done == [2025, 2026, 2027, 2027, 2028]
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(resumed.tables[name], table)


@pytest.mark.slow
def test_a_year_written_as_a_scenario_gives_that_years_results(growing, tmp_path):
    results = run_investment(
        settings=growing(**{"investment.adequacy": "capacity_market", "exchange.cap_rs_per_mwh": 2500})
    )
    again, year = compare(write_year(results, 2028, tmp_path)).summary.iloc[0], results.summary.iloc[-1]
    assert year["adequacy_rs"] > 0
    assert again["tariff_rs_per_kwh"] == pytest.approx(year["tariff_rs_per_kwh"])
    assert again["production_cost_rs"] * 365 == pytest.approx(year["production_cost_rs"])
    with pytest.raises(InputError, match="no year '2040'"):
        write_year(results, 2040, tmp_path / "later")


@pytest.mark.slow
def test_a_study_compares_the_mean_years_of_long_runs(growing):
    settings = {key: value for key, value in growing().items() if key != "designs"}
    cases = {"no growth": {"investment.demand_growth_share": 0}}
    study = {"invest": True, "settings": settings, "cases": cases, "designs": ["energy_pool"], "seeds": 1}
    results = run_study(study, jobs=1)
    assert results.summary["built_mw"].tolist() == [33 / 4, 0]
    assert results.summary["total_cost_rs"][1] == pytest.approx(100 * (8760 * 2000 + 2.5e6))
    assert "Total cost a year" in results.page()


@pytest.mark.slow
def test_a_study_of_long_runs_gives_the_same_on_dask(growing):
    settings = {key: value for key, value in growing().items() if key != "designs"}
    study = {"invest": True, "settings": settings, "designs": ["energy_pool", "wheeling"], "seeds": 1}
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    local |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with pytest.importorskip("distributed").LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        there = run_study(study, scheduler=cluster.scheduler_address)
    assert there.summary["built_mw"].tolist() == [33 / 4] * 2
    pd.testing.assert_frame_equal(there.summary, run_study(study, jobs=1).summary)


def test_a_file_shorter_than_the_year_is_refused_with_the_mend(growing):
    with pytest.raises(InputError, match=r"profiles\.csv has 1 whole day .* --days 1"):
        run_investment(settings=growing(days=365))


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("unit_mw", "0", "must be 0.001 or more"),
        ("unit_mw", "", "a value is needed"),
        ("capital_rs_per_kw", "-5", "must be 0 or more"),
        ("area", "nroth", "Did you mean 'north'?"),
    ],
)
def test_a_bad_candidate_is_refused_with_its_row_and_the_mend(candidate, tmp_path, capsys, column, value, words):
    rows = [candidate("good", "gas", 6000, 7000), candidate("bad", "gas", 6000, 7000) | {column: value}]
    pd.DataFrame(rows).to_csv(table := tmp_path / "candidates.csv", index=False)
    assert main(["invest", "--set", f"investment.candidates={table}", "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert "candidates.csv, row 3" in message
    assert words in message


def test_more_than_fifty_years_are_refused(tmp_path, capsys):
    assert main(["invest", "--years", "51", "--out", str(tmp_path / "out")]) == 2
    assert "investment.years': 51 is not allowed: it must be 50 or less" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_command_writes_its_tables_and_page_and_workers_change_nothing(tmp_path, capsys):
    options = (
        "--years 2 --days 2 --warmup-days 0 --seeds 2 --designs energy_pool,status_quo --set investment.weather_years=1"
    )
    naive = [f"--set=forecasts.{kind}=seasonal-naive" for kind in ("load", "wind", "solar")]
    for jobs in "12":
        assert main(["invest", *options.split(), *naive, "--jobs", jobs, "--out", str(tmp_path / jobs)]) == 0
    assert "status_quo" in capsys.readouterr().out
    serial, parallel = load_results(tmp_path / "1"), load_results(tmp_path / "2")
    for name, table in serial.tables.items():
        pd.testing.assert_frame_equal(parallel.tables[name], table)
    assert list(serial.capacity) == ["year", "design", "seed", "area", "kind", "capacity_mw", "built_mw", "retired_mw"]
    assert len(pd.read_csv(tmp_path / "1" / "summary.csv")) == 2 * 2 * 2
    page = (tmp_path / "1" / "report.html").read_text(encoding="utf-8")
    assert page.index("The answer") < page.index("What was built") < page.index("Expected income against cost")
    assert (
        main(
            ["year", str(tmp_path / "1"), "2026", "--design", "status_quo", "--seed", "1", "--out", str(tmp_path / "y")]
        )
        == 0
    )
    again = compare(tmp_path / "y").summary["tariff_rs_per_kwh"][0]
    assert again == pytest.approx(serial.summary["tariff_rs_per_kwh"].iloc[-1])
