"""What a program could import from the first release, it still can."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from market_models.moved import MOVED

PACKAGES = ("market_abm", "market_models", "forecasters", "grids")
RELEASED_IMPORTS = """
from market_models.storage import Battery, operate_storage, plan_storage
from market_models.arrays import Floats
from market_models.auction import Book, clear_uniform
from market_models.commitment import Commitment, commit_units
from market_models.errors import RuleError
from market_models.power_system import Fleet, Store
from market_models.retail import Monopoly
from market_models.self_commitment import advance_state
from market_models.settings import CategoryValues, Section
from forecasters.backtest import backtest
from forecasters.errors import ForecastError
from forecasters.methods.xydas import wind_scenarios
from market_abm.errors import InputError
from market_abm.files.mending import fill_gaps
from market_abm.files.options import ReadOptions
from market_abm.files.resampling import resample
from market_abm.files.series import read_series
from market_abm.files.writing import write_csv
from market_abm.report import render_report, write_report
from market_abm.report.rendering import write_report
from market_abm.scenario.rows import TABLES, KindDefaults
from market_abm.scenario.schema import Scenario
from market_abm.scenario.template import as_yaml, setting_names
import market_models.storage
assert market_models.storage.Battery is market_models.Battery is Battery
"""


@pytest.mark.slow
def test_released_imports_work_in_a_new_process():
    done = subprocess.run([sys.executable, "-c", RELEASED_IMPORTS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_same_objects_as_the_new(old, new):
    defined = {name: item for name, item in vars(import_module(new)).items() if getattr(item, "__module__", "") == new}
    public = {name: item for name, item in defined.items() if not name.startswith("_")}
    assert public
    assert {name: getattr(import_module(old), name) for name in public} == public


@pytest.mark.parametrize(
    "script", sorted((Path(__file__).parents[1] / "runs").rglob("*.py")), ids=lambda path: path.stem
)
def test_example_scripts_use_public_names_only(script):
    for node in ast.walk(ast.parse(script.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in PACKAGES:
            assert {name.name for name in node.names} <= set(getattr(import_module(node.module), "__all__", ()))
