from pathlib import Path

import pytest

from market_abm import ready_studies
from market_abm.cli import main
from market_abm.studies.running import check_study, run_study

ROOT = Path(__file__).parents[3]
SHORT = {"days": 4, "warmup_days": 2, "billing_days": 2, "block_minutes": 60, "grid.ac_flow": False, "seeds": 2}
NAIVE = {f"forecasts.{kind}": "seasonal-naive" for kind in ("load", "wind", "solar")}
# The study, a design, a case, and an indicator with the way that it must move.
EFFECTS = [
    ("renewable_share", "energy_pool", "profiles.renewable_share = 0.6", "co2_t", -1),
    ("rpo_path", "energy_pool", "rpo.year = 2029", "buy_out_rs", 1),
    ("price_cap", "energy_pool", "exchange.cap_rs_per_mwh = 6000", "cap_share", 1),
    ("carbon_price", "energy_pool", "policy.carbon_rs_per_t = 2000", "tariff_rs_per_kwh", 1),
    ("deviation_bands", "energy_pool", "tighter bands of 2026", "deviation_penalty_rs", 1),
    (
        "cross_subsidy_surcharge",
        "open_access",
        "open_access.cross_subsidy_surcharge_rs_per_mwh = 4000",
        "open_access_mwh",
        -1,
    ),
    ("storage", "energy_pool", "kinds.battery.capacity_scale = 8", "price_sd_rs_per_mwh", -1),
    ("corridor_upgrade", "energy_pool", "double all three", "congested_share", -1),
    ("better_forecasts", "energy_pool", "perfect forecasts", "imbalance_share", -1),
    ("coal_minimum_load", "energy_pool", "kinds.coal.min_load_share = 0.4", "midday_price_rs_per_mwh", 1),
    ("mbed", "status_quo", "MBED", "production_cost_rs", -1),
]


@pytest.mark.slow
@pytest.mark.parametrize("name", ready_studies())
def test_a_ready_study_asks_a_question_is_sound_and_is_in_the_manual(name):
    assert ready_studies()[name].endswith("?")
    assert check_study(name) > 1
    assert f"| `{name}` |" in (ROOT / "docs" / "studies.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("written", ["mbed", "runs/studies/mbed.yaml"])
def test_a_ready_study_is_found_from_any_folder_even_beside_its_own_results(written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mbed").mkdir()
    assert check_study(written) == 2 * 10


def test_a_copy_can_be_edited_and_a_file_comes_before_a_ready_study(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["study", "--show", "mbed"]) == 0
    (tmp_path / "mbed").write_text(capsys.readouterr().out.replace("seeds: 10", "seeds: 3"))
    assert check_study("mbed") == 2 * 3


def test_the_list_names_each_study_and_a_misspelt_name_is_refused_with_the_nearest(capsys):
    assert main(["study", "--list"]) == 0
    assert "price_cap" in [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert main(["study", "price-cap", "--check"]) == 2
    assert "Did you mean 'price_cap'?" in capsys.readouterr().err
    assert main(["study", "elsewhere/mbed.yaml", "--check"]) == main(["study", "--show", "no.yaml"]) == 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "design", "case", "indicator", "sign"), EFFECTS, ids=[row[0] for row in EFFECTS])
def test_a_ready_studys_setting_has_the_effect_that_it_should(name, design, case, indicator, sign):
    settings = SHORT | ({} if name == "better_forecasts" else NAIVE)
    results = run_study(name, settings, designs=[design], jobs=1)
    changes = results.differences.pivot(index="case", columns="indicator", values="difference")
    assert "failures" not in results.tables
    assert sign * changes.loc[case, indicator] > 0
    assert (changes[results.manifest["indicators"]].abs().sum(axis=1) > 0).all()
