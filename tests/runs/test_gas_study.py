import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "runs" / "xydas" / "gas_study.py")))


@pytest.mark.slow
def test_frequent_updates_narrow_the_spread_and_no_belief_beats_the_actual_wind(script, tmp_path):
    assert script.main(["--days", "1", "--scenarios", "6", "--out", str(tmp_path)]) == 0
    spread = pd.read_csv(tmp_path / "spread.csv", index_col="update_h")[["cost_range_million", "mean_gas_sd_gw"]]
    assert (spread.loc[1] < spread.loc[24]).all()
    cost = pd.read_csv(tmp_path / "outturn.csv", index_col="committed_on")["cost_million"]
    assert cost["actual wind"] <= cost.min() * 1.001


def test_gas_makes_up_the_difference_between_two_light_winds(script):
    row = script.spread(np.array([[0.10] * 48, [0.12] * 48]), np.full(48, 0.10))
    assert row["wind_error_gw"] == pytest.approx(0.52)
    assert row["mean_gas_sd_gw"] == pytest.approx(1.04 / 2**0.5, rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--capacity-mw", "50"], "reaches 100 MW"), (["--test-from", "2014-01-09"], "covers 2 of the 7 days")],
)
def test_a_file_that_does_not_fit_exits_2_with_the_reason(script, tmp_path, capsys, options, message):
    time = pd.date_range("2014-01-01", periods=240, freq="h", tz="UTC", name="time")
    pd.DataFrame({"wind_mw": 100.0}, time).to_csv(tmp_path / "wind.csv")
    assert script.main(["--wind", str(tmp_path / "wind.csv"), "--column", "wind_mw", *options]) == 2
    assert message in capsys.readouterr().err
