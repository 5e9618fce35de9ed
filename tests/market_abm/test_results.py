import hashlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from market_abm import InputError, Results, load_results, write_report
from market_abm.cli import main
from market_abm.results import new_manifest

RELEASED = Path(__file__).parent / "stored" / "format-1" / "results"
TABLES = {"summary": pd.DataFrame({"tariff_rs_per_kwh": [5.96]}), "prices": pd.DataFrame({"rs_per_mwh": [3000.0]})}


@pytest.fixture(params=["comparison", "study"])
def folder(tmp_path, request):
    return Results(TABLES, new_manifest(request.param, designs=["wheeling"])).save(tmp_path / "out", report=False)


def test_the_manifest_has_the_sha256_of_every_file_and_the_forecasters_versions(folder):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    files = set(folder.iterdir()) - {folder / "manifest.json"}
    assert manifest["file_hashes"] == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    assert sorted(manifest["files"]) == sorted(file.name for file in files)
    assert all(manifest["versions"][name][0].isdigit() for name in ("xgboost", "scikit-learn", "statsmodels"))


def test_a_flipped_bit_anywhere_in_a_table_is_refused_by_name(folder):
    whole = (folder / "summary.parquet").read_bytes()
    for place in range(0, len(whole), 29):
        (folder / "summary.parquet").write_bytes(whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :])
        with pytest.raises(InputError, match=r"summary\.parquet is not what the run wrote"):
            load_results(folder)


@pytest.mark.parametrize("command", [["report"], ["export", "--out", "never.xlsx"]])
def test_commands_refuse_a_table_from_another_run(folder, capsys, monkeypatch, command):
    monkeypatch.chdir(folder.parent)
    shutil.copy(RELEASED / "prices.parquet", folder)
    assert main([*command, str(folder)]) == 2
    assert "prices.parquet is not" in capsys.readouterr().err


@pytest.mark.parametrize("hashes", [{}, None, ["summary.parquet", "prices.parquet"]])
def test_a_manifest_whose_hashes_are_damaged_is_refused(folder, hashes):
    manifest = folder / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"file_hashes": hashes}))
    with pytest.raises(InputError, match=r"manifest\.json: this is damaged"):
        load_results(folder)


def test_a_summary_saved_from_a_spreadsheet_is_noticed_and_not_used(folder, caplog):
    (folder / "summary.csv").write_text("tariff_rs_per_kwh\n2.98\n")
    assert load_results(folder).summary.tariff_rs_per_kwh.tolist() == [5.96]
    assert "summary.csv has changed" in caplog.text


@pytest.mark.parametrize("released", [True, False])
def test_a_users_own_report_is_never_replaced_with_the_folder(folder, released):
    if released:  # Its manifest lists report.html, though none was written.
        folder = shutil.copytree(RELEASED, folder.with_name("released"))
    results = load_results(folder)
    (folder / "report.html").write_text("<h1>Mine</h1>")
    with pytest.raises(InputError, match=r"report\.html"):
        results.save(folder, report=False)
    assert (folder / "report.html").read_text() == "<h1>Mine</h1>"


def test_a_rebuilt_report_keeps_a_users_own_and_is_itself_replaced_with_the_folder(tmp_path):
    results = load_results(RELEASED)
    folder = results.save(tmp_path / "out", report=False)
    (folder / "report.html").write_text("<h1>Mine</h1>")
    write_report(folder)
    (kept,) = folder.glob("report-earlier-*.html")
    assert kept.read_text() == "<h1>Mine</h1>"
    kept.unlink()
    assert not (results.save(folder, report=False) / "report.html").exists()


def test_a_report_of_the_first_release_is_known_as_ours(folder):
    (folder / "report.html").write_bytes(b'<link rel="icon" href="data:,">\r\n<style>:root { --ink: #1f2933;')
    assert not (load_results(folder).save(folder, report=False) / "report.html").exists()


def test_an_attached_scenario_is_replaced_until_the_user_edits_it(tmp_path):
    results = Results(TABLES, new_manifest("hindcast"), {"scenario/plants.csv": b"coal", "scenario/brps.csv": b""})
    folder = results.save(results.save(tmp_path / "out", report=False), report=False)
    (folder / "scenario" / "plants.csv").write_text("name\nmine\n")
    with pytest.raises(InputError, match=r"scenario/plants\.csv"):
        results.save(folder, report=False)


def test_attached_files_survive_being_loaded_and_saved_again(folder, tmp_path):
    attached = {"scenario/scenario.yaml": b"days: 3", "scenario/plants.csv": b"name"}
    replace(load_results(folder), attachments=attached).save(folder, report=False)
    (folder / "scenario/scenario.yaml").write_bytes(b"days: 4")
    (folder / "scenario/plants.csv").unlink()
    load_results(folder).save(tmp_path / "copy", report=False)
    assert load_results(tmp_path / "copy").attachments == {"scenario/scenario.yaml": b"days: 4"}
