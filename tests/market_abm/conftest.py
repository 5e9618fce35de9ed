import numpy as np
import pandas as pd
import pytest

from market_abm import load_scenario
from market_abm.scenario.sections import Frictions
from market_abm.world.inputs import read_inputs
from market_abm.world.world import build_world


@pytest.fixture(scope="session")
def world_of():
    """The world of the built-in scenario with some settings changed."""

    def build(settings):
        scenario = load_scenario(settings=settings)
        return build_world(read_inputs(scenario), scenario.seed)

    return build


@pytest.fixture
def profiles_file(tmp_path):
    """Write quarter-hourly columns from 1 June 2025. A number is flat, and a shorter array repeats."""

    def write(days, name="profiles.csv", **columns):
        times = pd.date_range("2025-06-01", periods=96 * days, freq="15min", name="time")
        pd.DataFrame({key: np.resize(mw, len(times)) for key, mw in columns.items()}, times).to_csv(tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture
def small_market(profiles_file):
    """Settings for a market that can be worked by hand: flat demand of 150 MW, and 30 MW of wind.

    Coal (100 MW at Rs 2,000) runs flat out, and gas (100 MW at Rs 5,000) gives 20 MW and sets the price.
    Every friction is off but those named.
    """

    def settings(*frictions, **changes):
        return {
            "plants": [
                {"name": "coal", "kind": "coal", "capacity_mw": 100, "variable_cost_rs_per_mwh": 2000, "bus": 1},
                {"name": "gas", "kind": "gas", "capacity_mw": 100, "variable_cost_rs_per_mwh": 5000, "bus": 2},
                {
                    **{"name": "wind", "kind": "wind", "capacity_mw": 50, "variable_cost_rs_per_mwh": 0, "bus": 9},
                    "levelised_cost_rs_per_mwh": 3000,
                },
            ],
            "discoms": [{"name": "discom", "area": "north", "network_charge_rs_per_mwh": 1000}],
            "bulk_consumers": [],
            "brps": [{"name": "brp", "fee_rs_per_mwh": 30}],
            "profiles": {"file": profiles_file(12, demand_mw=150.0, wind_mw=30.0), "unscaled": True},
            "demand.mean_mw": 150,
            "frictions": {name: name in frictions for name in Frictions.model_fields},
            "rpo.share": 0.5,
            "rpo.buy_out_rs_per_mwh": 400,
            "start": "2025-06-08",
            "days": 1,
            "warmup_days": 0,
            "billing_days": 1,
        } | changes

    return settings


@pytest.fixture(scope="session")
def paid():
    """Rupees in a result's ledger that match the given columns."""

    def total(results, column="amount_rs", **wanted):
        ledger = results.ledger
        return ledger[column][np.all([ledger[key] == value for key, value in wanted.items()], axis=0)].sum()

    return total
