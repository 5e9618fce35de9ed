import numpy as np
import pandas as pd
import pytest

from market_abm import compare, run_hindcast
from market_abm.cli import main
from market_abm.errors import InputError
from market_abm.files.options import DEFAULT_OPTIONS
from market_abm.hindcast.observations import read_profiles
from market_abm.hindcast.settings import starting_point
from market_abm.hindcast.stand_in import StandIn
from market_abm.hindcast.stylised import system_of, with_usual_budgets
from market_abm.pages.hindcast.page import render
from market_abm.results import load_results

PRICE = "mcp_rs_per_mwh"


def read_system(file):
    return system_of(with_usual_budgets(read_profiles(file, DEFAULT_OPTIONS, starting_point(None, DEFAULT_OPTIONS))))


@pytest.fixture
def profiles(week):
    times = pd.date_range(week.days[0], periods=7 * 96, freq="15min", name="time")
    return pd.DataFrame({name: getattr(week, name).ravel() for name in ("demand_mw", "solar_mw", "wind_mw")}, times)


@pytest.fixture
def prices(week, truth, profiles):
    return pd.DataFrame({PRICE: StandIn(week, np.arange(7)).price_rs_per_mwh(truth).ravel().round()}, profiles.index)


@pytest.fixture
def saved(tmp_path):
    def save(frame, name):
        frame.to_csv(tmp_path / f"{name}.csv")
        return str(tmp_path / f"{name}.csv")

    return save


@pytest.mark.slow
def test_the_command_writes_the_files_of_compare_with_real_prices_beside(profiles, prices, saved, tmp_path, capsys):
    files = "--profiles", saved(profiles, "p"), "--prices", saved(prices[:384], "c")
    assert main(["hindcast", *files, "--test-prices", saved(prices, "t"), "--out", str(tmp_path / "out")]) == 0
    results = load_results(tmp_path / "out")
    table, auction = results.hindcast, results.prices.query("market == 'day_ahead'")
    assert results.manifest["kind"] == "hindcast" and "coal_in_service_mw" in results.manifest["calibration"]
    assert {"summary", "balance", "dispatch", "ledger"} <= set(results.tables)
    assert list(auction["time"]) == list(profiles.index)
    np.testing.assert_allclose(table["simulated_rs_per_mwh"], auction["price_rs_per_mwh"])
    assert list(table["calibrated_on"]) == list(~table["held_out"]) == [True] * 384 + [False] * 288
    mae = np.abs(auction["price_rs_per_mwh"].to_numpy() - prices[PRICE].to_numpy())[384:].mean()
    assert results.scores.set_index("sample").loc["held_out", "mae_rs_per_mwh"] == pytest.approx(mae)
    assert "held out" in capsys.readouterr().out
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert f"288 blocks held out of calibration, the simulated price is Rs {mae:,.0f}/MWh" in page
    assert '"x0":"2025-03-01 00:00","x1":"2025-03-05 00:00"' in page
    assert compare(tmp_path / "out" / "scenario").prices.equals(results.prices)


@pytest.mark.slow
def test_only_the_prices_given_for_calibration_matter(profiles, prices, saved):
    given, some = saved(profiles, "p"), prices[:384]
    alone = run_hindcast(given, saved(some, "c"))
    beyond = pd.concat([some, (some * 0).shift(30, freq="D")])
    tested = run_hindcast(given, saved(beyond, "d"), test_prices=saved(10_000 - prices, "t"))
    assert alone.manifest["calibration"] == tested.manifest["calibration"]
    assert alone.prices.equals(tested.prices)
    assert not alone.prices.equals(run_hindcast(given, saved(some * 0.8, "e")).prices)
    assert "flatters itself" in render(alone)


def test_a_missing_day_is_simulated_but_neither_calibrated_on_nor_held_out(profiles, prices, saved):
    results = run_hindcast(saved(profiles[profiles.index.day != 3], "p"), saved(prices, "c"))
    table = results.hindcast
    assert list(table["profiles_filled"]) == list(~table["calibrated_on"]) == list(profiles.index.day == 3)
    assert table["simulated_rs_per_mwh"].notna().all() and list(results.scores["sample"]) == ["calibration"]


@pytest.mark.slow
def test_a_what_if_is_set_beside_the_run_as_calibrated(profiles, prices, saved):
    files = saved(profiles, "p"), saved(prices, "c")
    usual = run_hindcast(*files)
    changed = run_hindcast(
        *files,
        what_if={"exchange.cap_rs_per_mwh": 6000, "designs": "energy_pool,wheeling"},
    )
    assert changed.scores.equals(usual.scores) and changed.calibrated_summary.equals(usual.summary)
    assert changed.hindcast["what_if_rs_per_mwh"].max() == pytest.approx(6000)
    assert "What-if, wheeling" in render(changed)
    with pytest.raises(InputError, match="'days' cannot be changed"):
        run_hindcast(*files, what_if={"days": 2})


def test_hourly_profiles_in_gw_and_utc_are_the_same_days(week, profiles, saved):
    hourly = profiles.resample("h").mean()
    file = saved((hourly / 1000).rename(columns=lambda name: name.replace("_mw", " (GW)")).tz_convert("UTC"), "p")
    system = read_system(file)
    assert list(system.days) == list(week.days)
    np.testing.assert_allclose(system.demand_mw.ravel(), hourly["demand_mw"].repeat(4))


def test_a_day_of_zero_hydro_takes_the_day_before(profiles, saved):
    hydro_mw = np.repeat([10, 11, 0, 13, 14, 15, 16], 96) * 1000
    system = read_system(saved(profiles.assign(hydro_mw=hydro_mw), "p"))
    assert list(system.hydro_mw / 1000) == [10, 11, 11, 13, 14, 15, 16]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda profiles, prices: (profiles / 10, prices), "Give all India's demand"),
        (lambda profiles, prices: (profiles.drop(columns="wind_mw"), prices), "wind_mw"),
        (lambda profiles, prices: (profiles[:20], prices), "no day with demand"),
        (lambda profiles, prices: (profiles.resample("D").mean(), prices), "an hour or less"),
        (lambda profiles, prices: (profiles, profiles), PRICE),
        (lambda profiles, prices: (profiles, prices.shift(400, freq="D")), "Give files that overlap"),
        (lambda profiles, prices: (profiles, prices[:50]), "there are 50"),
    ],
)
def test_bad_input_exits_2_with_its_cause(profiles, prices, saved, tmp_path, capsys, spoil, message):
    profiles, prices = spoil(profiles, prices)
    files = "--profiles", saved(profiles, "p"), "--prices", saved(prices, "c")
    assert main(["hindcast", *files, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_odd_months_of_2025_predict_the_even_ones(real_data, tmp_path):
    year = real_data / "iex_dam_snapshot_15min_2025.csv.gz"
    rows = pd.read_csv(year)
    rows[rows["time"].str[5:7].astype(int) % 2 == 1].to_csv(tmp_path / "odd.csv", index=False)
    results = run_hindcast(
        real_data / "grid_india_15min_2024-11_2026-07.csv.gz", tmp_path / "odd.csv", test_prices=year
    )
    even = results.scores.set_index("sample").loc["held_out"]
    assert even["blocks"] == 181 * 96 and even["mae_rs_per_mwh"] <= 840 and even["correlation"] >= 0.88
