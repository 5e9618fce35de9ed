import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "runs" / "ahmed" / "battery_study.py")))


def write_files(folder, days):
    """A steady 100 MW farm, with Rs 2,000 until noon and Rs 6,000 after."""
    time = pd.date_range("2025-01-01", periods=days * 96, freq="15min", tz="Asia/Kolkata", name="time")
    pd.DataFrame({"mcp_rs_per_mwh": np.where(time.hour < 12, 2000, 6000)}, time).to_csv(folder / "prices.csv")
    pd.DataFrame({"actual_mwh": 25.0}, time).drop(time[200:203]).to_csv(folder / "wind.csv")
    return ["--prices", str(folder / "prices.csv"), "--wind", str(folder / "wind.csv"), "--out", str(folder / "t.csv")]


def test_one_cycle_a_day_earns_the_spread_and_no_forecast_beats_the_optimum(script, tmp_path):
    assert script.main([*write_files(tmp_path, 16), "--model", "seasonal-naive"]) == 0
    table = pd.read_csv(tmp_path / "t.csv").set_index(["power_mw", "energy_mwh", "forecast", "horizon_blocks"])
    gain_rs = 40 * ((6000 - 300) * 0.88**0.5 - 2000 / 0.88**0.5)
    row = table.loc[10, 40, "real", 96]
    assert row["income_gain_pct"] == pytest.approx(100 * gain_rs / (2400 * 4000), abs=1e-3)
    assert row["battery_profit_rs_per_day"] == pytest.approx(gain_rs - 450e6 * 0.1314738 / 365, abs=1)
    assert row["cycles_per_day"] == 1
    for _, gains in table["income_gain_pct"].groupby(["power_mw", "energy_mwh"]):
        assert gains.max() == gains.xs("optimum", level="forecast").item()


def test_a_forecast_does_not_change_with_what_happens_after_it(script):
    wind = script.generate_market(0)["wind"].iloc[: 16 * 96]
    changed = wind.where(np.arange(len(wind)) < 15 * 96, wind / 2)
    before, after = (script.model_forecasts(each, "wind", "persistence", 0) for each in (wind, changed))
    assert np.array_equal(before[:96], after[:96]) and before[96, 1] != after[96, 1]


def test_a_ramping_error_grows_with_the_lead_and_spares_the_present(script):
    forecasts = script.with_errors(np.ones((2000, 96)), 0.15, 0.05, np.random.default_rng(0))
    assert np.abs(forecasts - 1).max(axis=0)[[0, 1, 2, 5, 95]] == pytest.approx([0, 0.15, 0.2, 0.35, 1], abs=0.01)


def test_too_few_days_exit_2_with_the_count(script, tmp_path, capsys):
    assert script.main(write_files(tmp_path, 5)) == 2
    assert "at most 5.0 unbroken days" in capsys.readouterr().err
