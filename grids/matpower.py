"""Reads the tables of a MATPOWER case. Everything in it is per unit, so its base voltages are not needed."""

import io
import re
import zlib

import numpy as np

from grids.assembly import Case
from grids.errors import GridError
from grids.network import Floats

MAX_UNPACKED_MB = 100
_TABLES = ("bus", "gen", "branch")


def read_text(text: str, name: str) -> Case:
    """The case in a `.m` file, whose tables must be plain numbers."""
    code = _without_comments(text)
    edit = re.search(r"\.(bus|gen|branch)[ \t]*\([^=\n]{0,200}\)[ \t]*=(?!=)", code)
    if edit:
        raise GridError(
            f"{name}, line {_line(code, edit.start())}: code changes the {edit[1]} table, and code is not run. "
            "Write the case out with MATPOWER's savecase."
        )
    base = _assignment(code, "baseMVA", name)
    base_mva = _number(re.split(r"[;,\n]", code[base:], maxsplit=1)[0], name, _line(code, base))
    if re.search(r"\.dcline\s*=\s*\[\s*\d", code):
        raise GridError(f"{name}: DC lines are not supported.")
    return Case(name, base_mva, *(_table(code, table, name) for table in _TABLES))


def read_binary(content: bytes, name: str) -> Case:
    """The case in a `.mat` file, as one structure or as separate tables."""
    from scipy.io import loadmat

    try:
        too_large = _unpacked_bytes(content) > MAX_UNPACKED_MB * 1e6
        variables = {} if too_large else loadmat(io.BytesIO(content), simplify_cells=True)
    except Exception as error:  # scipy raises a dozen kinds for a damaged file.
        raise GridError(f"{name}: not a MATLAB file of version 7 or earlier ({error}).") from error
    if too_large:
        raise GridError(f"{name}: it unpacks to more than {MAX_UNPACKED_MB} MB.")
    for case in (variables, *variables.values()):
        if isinstance(case, dict) and {"baseMVA", *_TABLES} <= case.keys():
            if np.size(case.get("dcline", ())):
                raise GridError(f"{name}: DC lines are not supported.")
            try:
                tables = [np.atleast_2d(np.real(case[table]).astype(float)) for table in _TABLES]
                return Case(name, float(case["baseMVA"]), *tables)
            except (TypeError, ValueError):
                break
    raise GridError(f"{name}: it holds no MATPOWER case, with numbers in baseMVA, bus, gen and branch.")


def _unpacked_bytes(content: bytes) -> int:
    """The size of a MATLAB file's compressed variables, counted no further than the limit."""
    limit, total, at = int(MAX_UNPACKED_MB * 1e6) + 1, 0, 128
    layout, compressed = "<u4" if content[126:128] == b"IM" else ">u4", 15
    while at + 8 <= len(content) and total < limit:
        kind, size = np.frombuffer(content, layout, 2, at).tolist()
        if kind == compressed:
            total += len(zlib.decompressobj().decompress(content[at + 8 : at + 8 + size], limit - total))
        at += 8 + size
    return total


def _without_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.splitlines():
        depth += line.strip() == "%{"
        lines.append("" if depth else re.split("[%#]", line, maxsplit=1)[0])
        depth -= depth > 0 and line.strip() == "%}"
    return "\n".join(lines)


def _assignment(code: str, field: str, name: str) -> int:
    """Where the value of a field starts."""
    found = list(re.finditer(rf"\b{field}[ \t]*=(?!=)[ \t]*", code))
    if len(found) != 1:
        raise GridError(f"{name}: a MATPOWER case sets mpc.{field} once, and this file does so {len(found)} times.")
    return found[0].end()


def _table(code: str, table: str, name: str) -> Floats:
    start = _assignment(code, table, name)
    body, bracket, rest = code[start:].partition("]")
    if not (body.startswith("[") and bracket and re.match(r"[ \t]*([;,\n]|$)", rest)):
        raise GridError(f"{name}, line {_line(code, start)}: the {table} table must be plain numbers between [ and ].")
    rows: list[list[float]] = []
    carried = ""
    for line, text in enumerate(body[1:].split("\n"), _line(code, start)):
        text, continues, _ = text.partition("...")
        *whole, carried = (carried + " " + text + ("" if continues else ";")).split(";")
        for cells in filter(None, (row.replace(",", " ").split() for row in whole)):
            rows.append([_number(cell, name, line) for cell in cells])
            if len(cells) != len(rows[0]):
                raise GridError(f"{name}, line {line}: {len(cells)} values, but the first {table} has {len(rows[0])}.")
    return np.array(rows)


def _number(cell: str, name: str, line: int) -> float:
    try:
        return float(cell)
    except ValueError:
        raise GridError(f"{name}, line {line}: {cell.strip()[:40]!r} is not a number.") from None


def _line(code: str, position: int) -> int:
    return code.count("\n", 0, position) + 1
