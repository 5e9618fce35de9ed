"""Read a user's table as rows for the schema."""

import logging
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from market_abm.errors import InputError
from market_abm.files.options import DEFAULT_OPTIONS, ReadOptions
from market_abm.files.table import read_table
from market_models.settings import Section

log = logging.getLogger(__name__)

_TEXT_COLUMNS = {"name", "kind", "owner", "sector", "at_plant", "brp", "forecaster", "area", "buyer_class", "discom"}


def read_rows(
    path: Path, row_type: type[Section], options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[list[dict[str, Any]], list[str]]:
    """Each row's filled cells by field, and each row's place. Other columns are passed over, with a notice."""
    table = read_table(path, options)
    fields = row_type.model_fields
    table.require(*(name for name, field in fields.items() if field.is_required()))
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for name in filter(table.has, fields):
        if name in _TEXT_COLUMNS:
            cells: list[Any] = [cell or None for cell in table.text(name)]
        else:
            cells = [None if np.isnan(cell) else cell for cell in table.numbers(name, blank_ok=True).tolist()]
        for row, cell in zip(rows, cells, strict=True):
            if cell is not None:
                row[name] = cell
    missing = [name for name in fields if not table.has(name)]
    for column in set(table.columns) - set(fields):
        if close := get_close_matches(column, missing, n=1, cutoff=0.8):
            raise InputError(f"{table.source}: there is no column {column!r}. Did you mean {close[0]!r}?")
    for notice in table.notices:
        log.info(notice)
    return rows, [table.where(row) for row in range(len(table))]
