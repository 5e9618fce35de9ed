from pathlib import Path

import pytest

from market_abm.files import load_yaml
from market_abm.studies.running import check_study, run_study

READY = Path(__file__).parents[3] / "runs" / "studies"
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


@pytest.mark.parametrize("file", sorted(READY.glob("*.yaml")), ids=lambda file: file.stem)
def test_a_ready_study_opens_with_its_question_and_is_sound(file):
    key, question = next(iter(load_yaml(file).data.items()))
    assert (key, question[-1]) == ("question", "?")
    assert check_study(file) > 1


@pytest.mark.slow
@pytest.mark.parametrize(("name", "design", "case", "indicator", "sign"), EFFECTS, ids=[row[0] for row in EFFECTS])
def test_a_ready_studys_setting_has_the_effect_that_it_should(name, design, case, indicator, sign):
    settings = SHORT | ({} if name == "better_forecasts" else NAIVE)
    results = run_study(READY / f"{name}.yaml", settings, designs=[design], jobs=1)
    changes = results.differences.pivot(index="case", columns="indicator", values="difference")
    assert "failures" not in results.tables
    assert sign * changes.loc[case, indicator] > 0
    assert (changes[results.manifest["indicators"]].abs().sum(axis=1) > 0).all()
