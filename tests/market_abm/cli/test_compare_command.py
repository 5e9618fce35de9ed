import gc
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from market_abm import InputError, compare, load_results, load_scenario
from market_abm.cli import COMMANDS, main
from market_abm.model import MarketModel

STORED = Path(__file__).parents[1] / "stored" / "format-1"
QUICK = ["--ideal", "--no-report", "--warmup-days", "0", "--designs", "energy_pool"]
PROMISED = {
    "prices": "time design seed market area price_rs_per_mwh volume_mw",
    "balance": "time design seed demand_mw generation_mw losses_mw unserved_mw",
    "dispatch": "time design seed unit scheduled_mw actual_mw",
    "ledger": "day design seed payer payee kind mwh amount_rs",
}


def test_compare_writes_the_promised_files_and_prints_a_table(tmp_path, capsys):
    assert main(["compare", "--days", "1", "--warmup-days", "0", "--ideal", "--out", str(tmp_path)]) == 0
    assert "flexible_bilateral" in capsys.readouterr().out
    for name, columns in PROMISED.items():
        assert list(pd.read_parquet(tmp_path / f"{name}.parquet"))[: len(columns.split())] == columns.split()
    assert pd.read_parquet(tmp_path / "prices.parquet").time[0] == pd.Timestamp("2025-05-01 00:00+05:30")
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 7
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["format_version"] == 1 and (tmp_path / "report.html").exists()
    assert load_scenario(settings=manifest["scenario"]).days == 1


def test_prices_are_the_merit_orders_in_every_block(tmp_path, profiles_file):
    rng = np.random.default_rng(0)
    plants = pd.DataFrame(
        {"name": [f"p{n}" for n in range(12)], "kind": ["coal"] * 7 + ["hydro", "gas", "gas", "wind", "wind"]}
    )
    plants = plants.assign(
        capacity_mw=rng.uniform(300, 700, 12), variable_cost_rs_per_mwh=rng.permutation(12) * 500 + 10.0
    )
    plants.to_csv(tmp_path / "plants.csv", index=False)
    demand_mw, windy = rng.uniform(500, 4000, 192), rng.uniform(0, 1, 192)
    file = profiles_file(2, demand_mw=demand_mw, wind_mw=windy * plants.capacity_mw[10:].sum())
    files = ["--plants", str(tmp_path / "plants.csv"), "--profiles", str(file), "--unscaled"]
    assert (
        main(["compare", *QUICK, *files, "--start", "2025-06-01", "--days", "2", "--out", str(tmp_path / "out")]) == 0
    )

    merit = plants.sort_values("variable_cost_rs_per_mwh")
    reach_mw = (np.where(merit.kind == "wind", windy[:, None], 1) * merit.capacity_mw.to_numpy()).cumsum(axis=1)
    marginal = merit.variable_cost_rs_per_mwh.to_numpy()[(reach_mw < demand_mw[:, None]).sum(axis=1)]
    prices = pd.read_parquet(tmp_path / "out" / "prices.parquet")
    assert prices.price_rs_per_mwh.to_numpy() == approx(np.repeat(marginal, 3))
    assert prices.groupby("time").volume_mw.sum().to_numpy() == approx(demand_mw)


def test_gaps_and_negative_solar_are_mended_and_reported(profiles_file):
    demand_mw, solar_mw = np.full(96 * 3, 1000.0), np.tile(np.maximum(np.sin((np.arange(96) - 24) * np.pi / 48), 0), 3)
    demand_mw[200:203], solar_mw[240] = np.nan, -5
    settings = {"profiles.file": profiles_file(3, demand_mw=demand_mw, solar_mw=solar_mw), "ideal": True, "days": 1}
    run = compare(settings=settings | {"start": "2025-06-03"}, designs=["energy_pool"])
    assert run.balance.demand_mw.to_numpy() == approx(210)
    assert run.outlook.actual_solar_mw[48] == 0
    notices = " ".join(run.manifest["notices"])
    assert all(words in notices for words in ("3 blocks", "below zero", "wind output is generated", "the warm-up is"))


def test_a_column_for_a_plant_or_discom_is_its_own(small_market, profiles_file):
    file = profiles_file(12, "own.csv", **{"Discom (MW)": 120.0, "wind_mw": 10.0})
    run = compare(settings=small_market(**{"profiles.file": file}), designs=["energy_pool"])
    assert run.dispatch.groupby("unit", observed=True).actual_mw.mean().to_dict() == approx(
        {"coal": 100, "gas": 10, "wind": 10}
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (
            ["--start", "2025-06-04", "--days", "5"],
            "outside the data: profiles.csv has whole days from 2025-06-01 to 2025-06-05",
        ),
        (["--start", "2025-05-30", "--days", "1"], "outside the data"),
        (["--start", "2025-06-01", "--days", "1"], "forecasts need a day of history"),
        (["--start", "2025-06-03", "--days", "1", "--unscaled"], "give wind 500 MW, and its capacity is 120 MW"),
        (["--set", "days"], "--set takes KEY=VALUE"),
        (["--jobs", "0"], "jobs is 0"),
    ],
)
def test_a_run_that_the_data_cannot_carry_is_refused(tmp_path, profiles_file, capsys, options, said):
    file = profiles_file(5, demand_mw=150.0, wind_mw=500.0)
    assert main(["compare", "--profiles", str(file), *options, "--out", str(tmp_path / "out")]) == 2
    assert said in capsys.readouterr().err


def test_one_days_download_is_refused_for_its_lack_of_history_and_runs_without_frictions(
    tmp_path, profiles_file, capsys
):
    command = ["compare", "--profiles", str(profiles_file(1, demand_mw=150.0)), "--out", str(tmp_path / "out")]
    assert main(command) == 2
    assert "holds one whole day, 2025-06-01" in capsys.readouterr().err
    assert main([*command, *QUICK]) == 0


def test_a_run_through_a_clock_change_has_24_hour_days():
    settings = {"time_zone": "Europe/Berlin", "start": "2025-03-29", "days": 3, "warmup_days": 0, "ideal": True}
    times = compare(settings=settings, designs=["energy_pool"]).balance.time
    assert len(times) == 288 and times.diff().dropna().unique().tolist() == [pd.Timedelta(minutes=15)]


@pytest.mark.slow
@pytest.mark.parametrize("kinds", [["solar", "wind"], ["coal"], ["battery"], ["hydro", "battery"]])
def test_every_design_runs_on_a_fleet_that_lacks_whole_groups(kinds):
    plants = [{"name": kind, "kind": kind, "capacity_mw": 300, "variable_cost_rs_per_mwh": 100} for kind in kinds]
    settings = {"plants": plants, "days": 2, "warmup_days": 1, "block_minutes": 60, "grid.orpd.interval_h": 24}
    balance = compare(settings=settings | {"frictions.forecast_error": False}, jobs=1).balance
    assert balance.generation_mw.to_numpy() == approx(
        (balance.demand_mw - balance.unserved_mw + balance.losses_mw).to_numpy(), abs=1e-5
    )
    assert balance.unserved_mw.between(0, balance.demand_mw + 1e-6).all()


def test_a_folder_with_anything_else_in_it_is_never_overwritten(tmp_path, capsys):
    command = ["compare", *QUICK, "--days", "1", "--out", str(tmp_path)]
    assert main(command) == main(command) == 0
    (tmp_path / "notes.txt").write_text("mine")
    assert main(command) == 2
    assert (tmp_path / "notes.txt").read_text() == "mine" and len(load_results(tmp_path).summary) == 1


def test_results_come_back_as_they_were_saved_and_a_newer_format_is_refused(tmp_path, small_market):
    run = compare(settings=small_market("charges"), designs=["wheeling", "energy_pool"])
    run.save(tmp_path / "out", report=False)
    for name, table in load_results(tmp_path / "out").tables.items():
        pd.testing.assert_frame_equal(table, run.tables[name])
    manifest = tmp_path / "out" / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 2', 1))
    with pytest.raises(InputError, match="format_version 2 is newer"):
        load_results(tmp_path / "out")


def test_results_and_a_scenario_stored_in_format_1_still_open(tmp_path):
    stored = load_results(STORED / "results")
    assert stored.summary.design.tolist() == ["energy_pool", "wheeling"]
    assert stored.balance.generation_mw.sum() == approx(stored.dispatch.actual_mw.sum())
    assert len(stored.tables) == 14
    assert len(stored.price_series("wheeling")) == 24
    stored.save(tmp_path / "copy")
    assert main(["report", str(tmp_path / "copy")]) == 0
    assert load_scenario(settings=stored.manifest["scenario"]).days == 1
    assert len(load_scenario(STORED / "scenario").plants) == 33


def test_a_finished_model_is_freed(small_market):
    compare(settings=small_market(), designs=["energy_pool"])
    gc.collect()
    assert not [
        each
        for each in gc.get_objects()
        if type(each) is MarketModel and each.world.scenario.discoms[0].name == "discom"
    ]


def test_help_imports_no_heavy_library():
    script = f"""
import sys
from market_abm.cli import main
for words in [[], *([name] for name in {list(COMMANDS)})]:
    try:
        main([*words, "--help"])
    except SystemExit:
        pass
sys.exit(str(sorted({{"numpy", "pandas", "numba", "mesa", "pydantic"}} & set(sys.modules))))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.strip() == "[]"


@pytest.mark.slow
def test_all_seven_run_on_grid_indias_file_as_it_is(real_data, tmp_path, capsys):
    file = real_data / "grid_india_15min_2024-11_2026-07.csv.gz"
    assert (
        main(["compare", "--profiles", str(file), "--start", "2025-03-10", "--days", "7", "--out", str(tmp_path)]) == 0
    )
    assert "below zero set to zero" in capsys.readouterr().err
    assert load_results(tmp_path).summary.mean_price_rs_per_mwh.between(2000, 8000).tolist() == [True] * 7


def test_results_are_kept_when_the_report_cannot_be_drawn(tmp_path):
    stored = load_results(STORED / "results")
    del stored.tables["tariffs"]
    with pytest.raises(AttributeError, match="results are saved"):
        stored.save(tmp_path / "out")
    assert len(load_results(tmp_path / "out").summary) == 2
