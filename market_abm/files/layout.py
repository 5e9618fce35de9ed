"""Find the table in a sheet: its header among the titles, and its rows among the blanks, totals and notes."""

import re
from collections import Counter
from dataclasses import dataclass, field
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from market_abm.errors import InputError
from market_abm.files.cells import Column, Sheet
from market_abm.files.messages import counted, quoted
from market_abm.files.stamps import is_date_or_time
from market_abm.files.units import column_name, split_unit, unit_named
from market_models.arrays import Bools, Ints

_ROWS_SEARCHED = 60
_NOTES_BELOW_TOTALS = 3
_ROWS_THAT_SETTLE_A_TABLE = 12
_NUMBER = re.compile(r"(?:₹|rs\.?)? ?[-+\u2212(]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?[)%]?", re.IGNORECASE)
_SUMMARY = (
    r"^((grand|sub|daily|day)[ -]?)?(totals?|sum|summary|average|avg|mean|rtc|max|min|maximum|minimum)"
    r"\.? ?(\(.*\))? ?:?$"
)
_PART_OF_DAY = r"^((non|off|morning|evening)[ -]?)?(peak|day|night|morning|evening)$"
_LABELLED_NOTE = re.compile(r"(notes?|sources?|disclaimer) ?:", re.IGNORECASE)
_NOTE = re.compile(r"[*#©†]|(notes?|source|disclaimer|page|end of|generated|exported|printed)\b|.*:", re.IGNORECASE)


@dataclass
class Layout:
    """A sheet's table. `columns` and `headings` go by the columns' snake_case names."""

    sheet: Sheet
    header_row: int
    titles: list[str]
    headings: dict[str, str]
    columns: dict[str, Column]
    row_numbers: Ints
    notices: list[str]
    repeated: set[str] = field(default_factory=set)

    def where(self, row: int) -> str:
        return f"{self.sheet.source}, row {self.row_numbers[row]}"

    def keep(self, rows: Ints) -> None:
        self.columns = {name: column.take(rows) for name, column in self.columns.items()}
        self.row_numbers = self.row_numbers[rows]


def find_layout(sheet: Sheet, header_row: int | None) -> Layout:
    filled = sum((column.filled for column in sheet.columns), np.zeros(len(sheet.row_numbers), dtype=np.int64))
    used = np.flatnonzero(filled)
    if not len(used):
        raise InputError(f"{sheet.source} is empty.")
    start = 0
    if header_row is not None and not sheet.header_known:
        if header_row not in sheet.row_numbers[used]:
            raise InputError(f"{sheet.source}, row {header_row}: the row given as the header is empty.")
        start = int(np.searchsorted(sheet.row_numbers[used], header_row))
    top = _rows(sheet, used[: start + _ROWS_SEARCHED])
    if sheet.header_known:
        headings, depth = top[0], 1
    else:
        if header_row is None:
            start = _header_position(top, np.diff(used[: len(top)], prepend=used[0]) > 1, sheet.source)
        headings, depth = _headings(top, start)
    body = used[start + depth :]
    layout = Layout(
        sheet=sheet,
        header_row=int(sheet.row_numbers[used[start]]),
        titles=[" ".join(cell for cell in row if cell) for row in top[:start]],
        headings={},
        columns={},
        row_numbers=sheet.row_numbers,
        notices=list(sheet.notices),
    )
    if len(body) and not sheet.header_known:
        body = _without_extras(layout, body, filled[body], top[start])
    _name_columns(layout, headings, body)
    layout.keep(body)
    return layout


def _rows(sheet: Sheet, positions: Ints) -> list[list[str]]:
    pieces = (column.take(positions).cells.to_pylist() for column in sheet.columns)
    return [list(row) for row in zip(*pieces, strict=True)]


def _is_value(cell: str) -> bool:
    if not 0 < len(cell) < 60:
        return False
    number = _NUMBER.match(cell)
    return bool(number and (number.end() == len(cell) or unit_named(cell[number.end() :]))) or is_date_or_time(cell)


def _is_unit_row(row: list[str]) -> bool:
    """A row such as "MW, Rs/kWh", or "(A), (B), (A+B)"."""
    cells = [cell for cell in row if cell.strip("-")]
    return bool(cells) and all(unit_named(cell) or (cell[0] in "([" and cell[-1] in ")]") for cell in cells)


def _header_position(top: list[list[str]], after_blank: Bools, source: str) -> int:
    """The first row of words that names the most columns.

    Of equals, a later one wins if it has more units and times among its words, or follows a blank row and has more
    values right below it: the earlier was then one of an export's details.
    """
    values = [sum(map(_is_value, row)) for row in top]
    widths = [sum(map(bool, row)) for row in top]
    best, best_score, run = None, (0, 0, 0), 0
    for position, row in enumerate(top):
        run = run + 1 if values[position] and best is not None and widths[position] >= best_score[0] > 1 else 0
        if run > _ROWS_THAT_SETTLE_A_TABLE:
            break
        if values[position] or row in top[:position] or (best is not None and _is_unit_row(row)):
            continue
        below = [later for later in range(position + 1, len(top))[:10] if not _is_unit_row(top[later])]
        named = {cell for place, cell in enumerate(row) if cell and any(top[later][place] for later in below)}
        telling = sum(bool(split_unit(name)[1] or re.match("date|time", name)) for name in map(column_name, named))
        score = (len(named), telling, values[below[0]] if below else 0)
        if score[:2] > best_score[:2] or (after_blank[position] and score > best_score):
            best, best_score = position, score
    usual_width = median_low(widths[len(widths) // 2 :])
    if best is not None and 2 * best_score[0] > usual_width:
        return best
    # Columns may be named by numbers, as buses are, or by dates or times.
    first_full = next(position for position, width in enumerate(widths) if width >= usual_width)
    if not _is_value(top[first_full][0]) and (best is None or best_score[0] <= 2 or first_full < best):
        return first_full
    if best is not None:
        return best
    raise InputError(f"{source} has no header. Add a first row that names the columns, or give --header-row.")


def _headings(top: list[list[str]], start: int) -> tuple[list[str], int]:
    """The headings, joined with group names above or below them and a row of units; and how many rows they take."""
    headings, depth = _spread(top[start]), 1
    if start and sum(map(bool, top[start - 1])) > 1 and not any(map(_is_value, top[start - 1])):
        repeats = Counter(headings)
        if any(count > 1 for heading, count in repeats.items() if heading):
            headings = _joined(top[start - 1], headings)
        else:
            headings = [heading or above for heading, above in zip(headings, top[start - 1], strict=True)]
    for row in top[start + 1 : start + 3]:
        if _is_unit_row(row):
            headings = [_with_unit(heading, cell) for heading, cell in zip(headings, row, strict=True)]
        elif _is_subheader(headings, row):
            headings = _joined(headings, row)
        else:
            break
        depth += 1
    return headings, depth


def _spread(row: list[str]) -> list[str]:
    """Give the parts of a merged heading such as "Date | Hour | Time Block" to the columns that it spans."""
    row = list(row)
    for place, cell in enumerate(row):
        parts = [part.strip() for part in cell.split("|")]
        if len(parts) > 1 and row[place + 1 : place + len(parts)] == [""] * (len(parts) - 1):
            row[place : place + len(parts)] = parts
    return row


def _is_subheader(headings: list[str], row: list[str]) -> bool:
    pairs = list(zip(headings, row, strict=True))
    fills_a_blank = any(cell and not heading for heading, cell in pairs)
    return fills_a_blank and not any(map(_is_value, row)) and any(head and cell in ("", head) for head, cell in pairs)


def _joined(groups: list[str], names: list[str]) -> list[str]:
    joined, group = [], ""
    for above, name in zip(groups, names, strict=True):
        group = above or (group if name else "")
        joined.append(group if name == group else f"{group} {name}".strip())
    return joined


def _with_unit(heading: str, cell: str) -> str:
    unit = unit_named(cell)
    if not unit or split_unit(column_name(heading))[1].endswith(unit):
        return heading
    return f"{heading} ({cell.strip('()[]')})"


def _without_extras(layout: Layout, body: Ints, filled: Ints, header: list[str]) -> Ints:
    """Leave out repeated headers, summary tables, totals and notes, and say so."""
    sheet = layout.sheet
    columns = [column.take(body) for column in sheet.columns]
    worded = [column for column in columns if column.plain_numbers is None]
    extra = _other_tables(sheet, body, columns, header)
    if sum(map(bool, header)) > 1:
        extra |= _totals(worded, len(body))
        extra |= _notes(sheet, body, filled, extra, sum(map(bool, header)))
    if extra.any():
        first = body[extra][0]
        text = " ".join(cell for cell in sheet.rows(first, 1)[0] if cell)
        layout.notices.append(
            f"{sheet.source}: left out {counted(int(extra.sum()), 'row')} of totals, notes or repeated headings, "
            f"from row {sheet.row_numbers[first]} ({quoted(text)})."
        )
    return body[~extra]


def _other_tables(sheet: Sheet, body: Ints, columns: list[Column], header: list[str]) -> Bools:
    """Rows that repeat the header, and summary tables: all that stands under a header which only resembles it."""
    names = pa.array(sorted({cell.lower() for cell in header} - {""}), pa.string())
    valued, echoes = np.full(len(body), False), np.full(len(body), False)
    for column in columns:
        if column.plain_numbers is not None:
            valued |= column.filled
    for column in columns if not valued.all() else ():
        valued |= column.matches(r"^[-+]?\d")
        echoes |= pc.is_in(pc.utf8_lower(column.cells), names).to_numpy(zero_copy_only=False)
    extra = np.full(len(body), False)
    stems = _stems(header)
    for position in np.flatnonzero(echoes & ~valued):
        row, *below = _rows(sheet, body[position : position + 3])
        if 2 * len({*_stems(row)} & {*stems} - {""}) <= len(names):
            continue
        same = list(map(column_name, row)) == list(map(column_name, header))
        summary = any(re.match(_SUMMARY, cell, re.IGNORECASE) for cells in (row, *below) for cell in cells)
        if not same and below and not summary:
            raise InputError(
                f"{sheet.source}, row {sheet.row_numbers[body[position]]}: a second table with other columns starts "
                "here. Keep one table to a file or sheet."
            )
        extra[position:] = not same
        extra[position] = True
    return extra


def _stems(row: list[str]) -> list[str]:
    return [split_unit(column_name(cell))[0] or cell.lower() for cell in row]


def _totals(worded: list[Column], count: int) -> Bools:
    """Rows labelled as a total or an average. A plant may be named Total, but then its row has other words too."""
    labelled, among_numbers, among_times = np.full((3, count), False)
    for column in worded:
        labels = column.matches(_SUMMARY)
        if not labels.any():
            continue
        labelled |= labels
        usual = "".join(column.cells.filter(column.filled & ~labels)[:1].to_pylist())
        if is_date_or_time(usual):
            among_times |= labels | column.matches(_PART_OF_DAY)
        elif _is_value(usual):
            among_numbers |= labels
    if not labelled.any():
        return labelled
    alone = sum(column.matches(r"\pL\pL").astype(int) for column in worded) == 1
    at_the_foot = (np.arange(count) >= count - labelled.sum() - _NOTES_BELOW_TOTALS) & (labelled.sum() < count)
    return among_times | (alone & (among_numbers | (labelled & at_the_foot)))


def _notes(sheet: Sheet, body: Ints, filled: Ints, extra: Bools, width: int) -> Bools:
    """Comment lines anywhere, and lines of prose at the foot."""
    notes = sheet.columns[0].take(body).matches("^#") & (filled == 1)
    for position in range(len(body) - 1, -1, -1):
        if extra[position] or notes[position]:
            continue
        cells = [cell for cell in sheet.rows(body[position], 1)[0] if cell]
        apart = position > 0 and (body[position] - body[position - 1] > 1 or extra[position - 1])
        marked = _NOTE.match(cells[0]) and (2 * len(cells) <= width or not any(map(_is_value, cells)))
        prose = len(cells) == 1 and (apart or len(cells[0].split()) > 4)
        if _is_value(cells[0]) or not (marked or prose or _LABELLED_NOTE.match(cells[0])):
            break
        notes[position] = True
    return notes


def _name_columns(layout: Layout, headings: list[str], body: Ints) -> None:
    sheet = layout.sheet
    last_named = max((place for place, heading in enumerate(headings) if heading), default=0)
    for place, (heading, column) in enumerate(zip(headings, sheet.columns, strict=True)):
        if not heading:
            stray = body[column.filled[body]]
            if not len(stray):
                continue
            if sheet.separator and place > last_named:
                raise InputError(
                    f"{sheet.source}, row {sheet.row_numbers[stray[0]]}: {quoted(column[stray[0]])} stands beyond "
                    f"the last named column. Name it, or put quotes round a value that holds {sheet.separator!r}."
                )
        name = column_name(heading) or f"column_{place + 1}"
        if name in layout.columns:
            if layout.columns[name].take(body).cells.equals(column.take(body).cells):
                continue
            layout.repeated.add(name)
            while name in layout.columns:
                name = f"{name}_{place + 1}"
        layout.headings[name], layout.columns[name] = heading, column
