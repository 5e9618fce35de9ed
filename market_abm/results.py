"""Results in memory and on disk."""

import json
import logging
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from market_abm.errors import InputError
from market_abm.files.messages import listed, quoted, suggestion
from market_abm.files.writing.replacing import MANIFEST, REPORT, file_hash, replacing_folder
from market_abm.files.writing.spreadsheets import write_csv

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
# Small groups keep the writer's memory small.
_ROWS_A_GROUP = 250_000
_WRITERS = 2
_SUMMARY = "summary.csv"
# Pages are plug-ins, found by the manifest's `kind`: they build on results, and results need none of them.
_DRAWN_BY = {
    "comparison": "market_abm.pages.comparison.page:render",
    "investment": "market_abm.pages.investment.page:render",
    "study": "market_abm.pages.study.page:render",
    "hindcast": "market_abm.pages.hindcast.page:render",
}
_LIBRARIES = (
    *("market-abm", "mesa", "numpy", "numba", "pandas", "highspy", "pandapower", "pvlib", "pulp", "scipy"),
    *("xgboost", "scikit-learn", "statsmodels"),
)


@dataclass(frozen=True, repr=False)
class Results:
    """What `compare` gives and `load_results` reads. Each table is also an attribute, such as `results.prices`.

    Attributes:
        tables: DataFrames by name: `summary`, `prices`, `balance`, `dispatch`, `ledger` and others.
        manifest: the resolved scenario, the designs, notices, input hashes and library versions.
        attachments: further files that `save` writes and `load_results` reads, by their paths within the folder.
    """

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any]
    attachments: dict[str, bytes] = field(default_factory=dict)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in vars(self).get("tables", ()):
            raise AttributeError(name)
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<Results of {listed(self.manifest['designs'])}; tables: {listed(self.tables)}>"

    def price_series(self, design: str, seed: int | None = None) -> pd.DataFrame:
        """A design's main price in each block, beside the day-ahead forecasts of demand, solar and wind.

        Areas are weighted by their demand. `seed` defaults to the first.
        """
        designs, seeds = list(self.manifest["designs"]), self.summary["seed"].unique().tolist()
        if design not in designs:
            raise InputError(
                f"the results have no design {quoted(design)}.{suggestion(design, designs)} "
                f"They have {listed(designs)}."
            )
        seed = seeds[0] if seed is None else seed
        if seed not in seeds:
            raise InputError(f"the results have no seed {seed}. They have {listed(map(str, seeds))}.")
        run = self.balance[(self.balance["design"] == design) & (self.balance["seed"] == seed)].set_index("time")
        outlook = self.outlook[self.outlook["seed"] == seed].set_index("time")
        return run[["price_rs_per_mwh"]].join(outlook[["demand_mw", "solar_mw", "wind_mw"]])

    def page(self) -> str:
        """The report, as HTML."""
        kind = str(self.manifest.get("kind"))
        if kind not in _DRAWN_BY:
            raise InputError(f"this market-abm has no report for results of kind {quoted(kind)}. Upgrade market-abm.")
        return str(resolve_name(_DRAWN_BY[kind])(self))

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the results whole or not at all. An earlier result there is replaced; anything else is refused."""
        failure = None
        with replacing_folder(folder) as draft:
            write_csv(self.summary, draft / _SUMMARY)
            with ThreadPoolExecutor(_WRITERS) as writers:
                list(writers.map(_write, self.tables.values(), (draft / f"{name}.parquet" for name in self.tables)))
            for name, content in self.attachments.items():
                (draft / name).parent.mkdir(exist_ok=True)
                (draft / name).write_bytes(content)
            files = [_SUMMARY, *(f"{name}.parquet" for name in self.tables), *self.attachments]
            hashes = {name: file_hash(draft / name) for name in files}
            if report:
                try:
                    page = self.page()
                except Exception as error:
                    # A fault in drawing must not cost the run.
                    error.add_note(f"The report failed. The results are saved in {folder} without it.")
                    failure = error
                else:
                    (draft / REPORT).write_text(page, encoding="utf-8")
                    files.append(REPORT)
            manifest = self.manifest | {"tables": list(self.tables), "files": files, "file_hashes": hashes}
            (draft / MANIFEST).write_text(json.dumps(manifest, indent=1, ensure_ascii=False), encoding="utf-8")
        if failure is not None:
            raise failure
        return Path(folder)


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read a folder that `compare`, `study` or `hindcast` wrote. A table that has changed since is refused."""
    path = Path(folder, MANIFEST)
    try:
        manifest = json.loads(path.read_text(encoding="utf-8-sig"))
        if "export" in manifest:
            raise InputError(f"{folder} is an export. Name the folder of results that it was made from.")
        found, names = manifest["format_version"], manifest.get("tables")
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder}: this is not a results folder, since it has no {MANIFEST}.") from None
    except (json.JSONDecodeError, UnicodeError, RecursionError, KeyError, TypeError):
        raise InputError(f"{path}: this is damaged, or is not a manifest of results.") from None
    if isinstance(found, int) and found > FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version {found} is newer than this market-abm reads ({FORMAT_VERSION}). "
            "Upgrade market-abm."
        )
    if found != FORMAT_VERSION or not isinstance(names, list) or not all(str(name).isidentifier() for name in names):
        raise InputError(f"{path}: this is damaged, or is not a manifest of results.")
    if "file_hashes" in manifest:  # The first release recorded none.
        _check_hashes(Path(folder), [f"{name}.parquet" for name in names], manifest["file_hashes"])
    tables = {name: _read(Path(folder, f"{name}.parquet")) for name in names}
    return Results(tables, manifest, _attachments(Path(folder), manifest))


def _attachments(folder: Path, manifest: dict[str, Any]) -> dict[str, bytes]:
    """The other files that the run wrote, as they now are: a hindcast's scenario is there to be edited."""
    files, own = manifest.get("files"), {_SUMMARY, REPORT, *(f"{name}.parquet" for name in manifest["tables"])}
    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    names = present.intersection(map(str, files if isinstance(files, list) else ())) - own
    return {name: (folder / name).read_bytes() for name in sorted(names)}


def _check_hashes(folder: Path, tables: list[str], hashes: Any) -> None:
    if not isinstance(hashes, dict) or not set(tables) <= set(hashes):
        raise InputError(f"{folder / MANIFEST}: this is damaged, since it lacks the hash of a table.")
    if changed := [name for name in tables if (folder / name).is_file() and file_hash(folder / name) != hashes[name]]:
        raise InputError(
            f"{folder}: {listed(changed)} {'is' if len(changed) == 1 else 'are'} not what the run wrote, but damaged, "
            "edited or from another run. Restore the folder from a copy, or run it again."
        )
    if (folder / _SUMMARY).is_file() and file_hash(folder / _SUMMARY) != hashes.get(_SUMMARY):
        # People open this copy in a spreadsheet and save it, and nothing is read from it.
        log.warning("%s has changed since the run. The figures are taken from summary.parquet.", folder / _SUMMARY)


def new_manifest(kind: str, **contents: Any) -> dict[str, Any]:
    """A manifest of this format and these libraries. `kind` says which command made the results."""
    versions = {"python": sys.version.split()[0]} | {name: _version(name) for name in _LIBRARIES}
    return {"format_version": FORMAT_VERSION, "kind": kind, **contents, "versions": versions}


def _version(library: str) -> str:
    """XGBoost's build without GPU code has a name of its own."""
    for name in (library, f"{library}-cpu"):
        with suppress(PackageNotFoundError):
            return version(name)
    return "not installed"


def _write(table: pd.DataFrame, path: Path) -> None:
    """A dictionary of amounts would save no space, and statistics help only those who read part of a file."""
    labels = [name for name, dtype in table.dtypes.items() if dtype.kind != "f"]
    table.to_parquet(path, index=False, row_group_size=_ROWS_A_GROUP, use_dictionary=labels, write_statistics=False)


def _read(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError, KeyError, TypeError, NotImplementedError):
        raise InputError(f"{path}: this part of the results is missing or damaged. Run them again.") from None
