import json
from importlib.metadata import version

import pytest

from market_abm import load_results, setups
from market_abm.cli import main
from market_abm.errors import InputError
from market_abm.files.options import DEFAULT_OPTIONS
from market_abm.studies import batch
from market_abm.studies.plan import plan_study
from market_abm.studies.running import run_study


@pytest.fixture
def file(small, tmp_path):
    (tmp_path / "study.yaml").write_text(json.dumps(small))
    return str(tmp_path / "study.yaml")


@pytest.mark.slow
def test_an_interrupted_study_resumes_without_repeating_a_finished_run(small, tmp_path, monkeypatch, assert_same):
    simulate, calls = batch._simulate, []

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return simulate(*arguments)

    monkeypatch.setattr(batch, "_simulate", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run_study(small, store=tmp_path, jobs=1)
    resumed = run_study(small, store=tmp_path, jobs=1)
    assert len(calls) == 8 + 1
    assert resumed.manifest["runs"] == {"reused": 3, "simulated": 5, "failed": 0}
    assert_same(resumed, run_study(small))


@pytest.mark.slow
def test_only_damaged_runs_and_new_seeds_are_run_again(small, tmp_path, assert_same):
    first = run_study(small, store=tmp_path)
    cut, swapped, wrong, flipped, other = sorted(tmp_path.glob("*.json"))[:5]
    stored = json.loads(flipped.read_bytes())
    stored["record"]["indicators"]["tariff_rs_per_kwh"] /= 2
    flipped.write_text(json.dumps(stored))
    cut.write_bytes(cut.read_bytes()[:100])
    swapped.write_bytes(other.read_bytes())
    wrong.write_text("[]")
    again = run_study(small, store=tmp_path)
    assert again.manifest["runs"]["simulated"] == 4
    assert_same(again, first)
    assert run_study(small, {"seeds": 3}, store=tmp_path).manifest["runs"] == {"reused": 8, "simulated": 4, "failed": 0}


@pytest.mark.slow
def test_a_failed_run_is_reported_and_the_rest_are_kept(small, strategy, tmp_path, capsys):
    small["cases"] = {"broken": strategy("broken", lambda rng: 1 / 0)}
    (tmp_path / "study.yaml").write_text(json.dumps(small))
    assert main(["study", str(tmp_path / "study.yaml"), "--out", str(tmp_path / "out")]) == 1
    assert "Failed: broken, wheeling, seed 1: ZeroDivisionError" in capsys.readouterr().err
    results = load_results(tmp_path / "out")
    assert (len(results.summary), results.failures["case"].tolist()) == (8, ["broken"] * 4)
    assert "4 runs failed" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    strategy("broken", lambda rng: None)
    assert run_study(small, store=tmp_path / "out-runs").manifest["runs"] == {"reused": 8, "simulated": 4, "failed": 0}


@pytest.mark.slow
def test_cases_are_kept_when_the_baseline_fails_and_no_result_at_all_is_an_error(small, strategy, tmp_path):
    small["settings"] |= strategy("broken", lambda rng: 1 / 0)
    with pytest.raises(InputError, match=r"no run of any case finished.*ZeroDivisionError"):
        run_study(small)
    explain = {"designs": small["designs"], "mechanisms": ["search"]}
    results = run_study(small | {"cases": {"mended": {"bidding.strategy": "cost"}}, "explain": explain})
    assert set(results.summary["case"]) == {"mended"}
    assert results.differences["difference"].isna().all()
    assert "cannot be split" in (results.save(tmp_path / "out") / "report.html").read_text(encoding="utf-8")


def test_a_run_of_a_users_own_code_is_never_taken_from_the_store(small, strategy, tmp_path):
    small |= {"seeds": 1, "designs": ["wheeling"], "sweep": {}, "cases": {"own": strategy("own", lambda rng: None)}}
    run_study(small, store=tmp_path)
    assert run_study(small, store=tmp_path).manifest["runs"] == {"reused": 1, "simulated": 1, "failed": 0}


def test_the_command_replaces_its_results_and_reuses_its_runs(file, tmp_path, capsys):
    words = ["study", file, "--out", str(tmp_path / "out"), "--no-report"]
    assert main([*words, "--check"]) == 0
    assert "takes 8 runs" in capsys.readouterr().out
    assert main([*words, "--seeds", "1"]) == main(words) == 0
    printed = capsys.readouterr()
    assert "8 runs: 4 already stored, 4 to run." in printed.err
    assert "policy.carbon_rs_per_t = 1000  wheeling" in printed.out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "out-runs", "study.yaml"]


@pytest.mark.parametrize("folder", ["out", "out-runs"])
def test_a_folder_that_holds_anything_else_is_left_alone(file, tmp_path, capsys, folder):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "thesis.json").write_text("mine")
    assert main(["study", file, "--out", str(tmp_path / "out")]) == 2
    assert "thesis.json" in capsys.readouterr().err
    assert {path.name for path in tmp_path.rglob("*")} == {"study.yaml", folder, "thesis.json"}


@pytest.mark.parametrize(
    ("words", "said"),
    [(["--store", "out/runs"], "within --out"), (["--jobs", "0"], "1 or more"), (["--seeds", "0"], "from 1 to")],
)
def test_options_that_cannot_work_are_refused(file, tmp_path, monkeypatch, capsys, words, said):
    monkeypatch.chdir(tmp_path)
    assert main(["study", file, "--out", "out", *words]) == 2
    assert said in capsys.readouterr().err


@pytest.mark.parametrize("library", ["xgboost", "scikit-learn", "statsmodels"])
def test_a_new_version_of_a_forecasting_library_gives_new_keys(small, monkeypatch, library):
    def keys():
        setups._libraries.cache_clear()
        return {run.key for run in plan_study(small, {}, None, DEFAULT_OPTIONS).runs()}

    before = keys()
    with monkeypatch.context() as patch:
        patch.setattr("market_abm.results.version", lambda name: "99" if name == library else version(name))
        upgraded = keys()
    assert keys() == before and before.isdisjoint(upgraded)
