"""What commands print, and where they may write."""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

from market_abm.errors import InputError


def refuse_overwriting(*names: str | None) -> None:
    """Refuse a command whose input and output files are not all different."""
    for one, other in combinations([Path(name) for name in names if name], 2):
        if one.absolute() == other.absolute() or (one.is_file() and other.is_file() and one.samefile(other)):
            raise InputError(f"writing {other} would replace {one}, which this command also uses. Choose another name.")


def aligned(columns: Mapping[str, Iterable[Any]]) -> str:
    """Lay out a table for the terminal: text to the left, numbers to the right, and a dash for NaN.

    >>> print(aligned({"Plant": ["a", "b"], "Rs": [1234.5, math.nan]}))
    Plant        Rs
    a      1,234.50
    b             -
    """
    padded = []
    for heading, column in columns.items():
        values = list(column)
        cells = [heading, *map(_cell, values)]
        width, pad = max(map(len, cells)), str.ljust if isinstance(values[0], str) else str.rjust
        padded.append([pad(cell, width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return (value or "-") if value.isprintable() else repr(value)
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:z,.2f}"
    return f"{value:,}"
