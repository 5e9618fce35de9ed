"""From results to their page."""

import os
from importlib import import_module
from pathlib import Path

from market_abm.errors import InputError
from market_abm.files.messages import quoted
from market_abm.report.page import write_page
from market_abm.results import REPORT, Results, load_results

_MODULE_OF = {
    "comparison": "market_abm.report.comparison",
    "study": "market_abm.studies.report",
    "hindcast": "market_abm.hindcast.report",
}


def render_report(results: Results) -> str:
    """The page of a comparison, a study or a hindcast, as HTML."""
    kind = str(results.manifest.get("kind"))
    if kind not in _MODULE_OF:
        raise InputError(f"this market-abm has no report for results of kind {quoted(kind)}. Upgrade market-abm.")
    return str(import_module(_MODULE_OF[kind]).render(results))


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Rebuild report.html in a results folder, whole or not at all, and give its path."""
    results, path = load_results(folder), Path(folder, REPORT)
    try:
        html = render_report(results)
    except (KeyError, AttributeError) as missing:
        raise InputError(
            f"{folder}: the results lack {missing}, which the report needs. If they were edited, run them again."
        ) from missing
    write_page(html, path)
    return path
