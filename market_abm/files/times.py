"""The start of each row's block, from whichever columns hold it."""

import datetime as dt
import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from market_abm.errors import InputError
from market_abm.files.cells import Column
from market_abm.files.dates import day_comes_first, title_date
from market_abm.files.layout import Layout
from market_abm.files.messages import quoted
from market_abm.files.options import ReadOptions
from market_abm.files.stamps import DATE, DAY_SECONDS, Stamp, calendar_date, split_stamp
from market_abm.files.units import find_column, no_such_column
from market_models.arrays import Bools, Floats

_NAMED_AS_TIME = re.compile(r"(^|_)(time|timestamp|datetime|date|day|start|from)($|_)")
_NAMED_AS_OTHER_TIME = re.compile(r"(^|_)(end|ending|to|updated|created|issued?|published|revised|trade)($|_)")
_NAMED_AS_END = re.compile(r"(^|_)(end|ending)($|_)")
_TIME_ALONE = re.compile(r"((start|delivery|local|utc)_)?(date|day|time_?(stamp)?|date_?time)(_(utc|ist|local))?")
_BLOCK = re.compile(r"(time_?|settlement_)?(block|blk|slot|period|interval)(_?(no|num|number|id))?")
_HOUR = re.compile(r"(hours?|hr|he)(_(no|ending|of_day))?")
_EXCEL_DAYS_TO_1970 = 25_569
_SECONDS_RANGE = (-2.3e9, 7.3e9)


@dataclass
class Times:
    """`index` is NaT where a clock change skips the time. `columns` says which columns gave the times."""

    index: pd.DatetimeIndex
    columns: list[str]
    day_first: bool | None = None


@dataclass
class _Parts:
    """Seconds, NaN where absent: from 1970 to the date, from midnight, and ahead of UTC."""

    date: Floats
    clock: Floats
    offset: Floats
    day_first: bool | None = None


def time_columns(layout: Layout) -> dict[str, list[str]]:
    """The columns that hold a "date" (with or without a time), a "clock", a "block" or an "hour"; likeliest first."""
    found: dict[str, list[str]] = {"date": [], "clock": [], "block": [], "hour": []}
    for name in sorted(layout.columns, key=_unlikelihood):
        if role := _role(name, layout.columns[name]):
            found[role].append(name)
    return found


def holds_times(layout: Layout, options: ReadOptions) -> bool:
    """Whether the rows go by time, unlike those of a fleet with a date of commissioning or of an order book."""
    found, names = time_columns(layout), list(layout.columns)
    dates = [name for name in found["date"] if name == names[0] or _TIME_ALONE.fullmatch(name)]
    numbered = found["block"] or found["hour"]
    dated = options.date or found["date"] or any(re.search(DATE, title.lower()) for title in layout.titles)
    in_parts = {"year", "month", "day"} <= {*names}
    return bool(options.time_column or dates or found["clock"] or in_parts or (numbered and dated))


def _unlikelihood(name: str) -> tuple[bool, bool, bool]:
    return bool(_NAMED_AS_OTHER_TIME.search(name)), name != "time", not _NAMED_AS_TIME.search(name)


def _role(name: str, column: Column) -> str:
    if not column.filled.any():
        return ""
    if (numbers := column.plain_numbers) is not None:
        if _BLOCK.fullmatch(name) or _HOUR.fullmatch(name):
            return "block" if _BLOCK.fullmatch(name) else "hour"
        if name == "time" and not (numbers > 20_000).any():
            return "clock" if (numbers % 1 > 0).any() and not (numbers > 1).any() else "block"
        dated = _TIME_ALONE.fullmatch(name) and (numbers > 20_000).any()
        return "date" if dated else ""
    sample = column.take(np.flatnonzero(column.filled)[:20]).cells.to_pylist()
    stamps = [stamp for stamp in map(split_stamp, sample) if stamp]
    if 2 * len(stamps) < len(sample):
        return "block" if _BLOCK.fullmatch(name) and sample[0].isdigit() else ""
    if re.fullmatch(r"\d+ ?- ?\d+", sample[0]) and not re.search("hour|hr|time|block", name):
        return ""  # "4-5" may be an hour, but also the line between two buses.
    # Excel gives a time of day the date of its own day zero or one.
    return "date" if any(stamp.date and not stamp.date.startswith(("1899", "1900")) for stamp in stamps) else "clock"


def read_times(layout: Layout, options: ReadOptions) -> Times:
    found = time_columns(layout)
    if options.time_column:
        match = find_column(options.time_column, layout.columns)
        if not match:
            raise no_such_column(layout.sheet.source, options.time_column, layout.columns)
        role = _role(match.name, layout.columns[match.name]) or "date"
        found[role].insert(0, match.name)
    within_day = next((role for role in ("clock", "block", "hour") if found[role]), "")
    parts, used = _dates(layout, options, found["date"], bool(within_day))
    zone = ZoneInfo("UTC" if used and "utc" in used[0].split("_") else options.zone)
    counted_minutes = 0
    if within_day and not np.nan_to_num(parts.clock).any():
        used.append(name := found[within_day][0])
        parts.date = pd.Series(parts.date).ffill().to_numpy()
        if within_day == "clock":
            parts.clock, parts.offset = _clock(layout, name)
        else:
            parts.clock, counted_minutes = _numbered(layout, found, options.block_minutes)
    if (undated := np.isnan(parts.date)).any():
        raise _unreadable(layout, used[0], undated, "a date")
    index = _zoned(parts, zone, counted_minutes).tz_convert(options.zone).rename("time")
    if not counted_minutes and (step := _step_if_ends(layout, used[-1], parts.clock, index)):
        layout.notices.append(f"{layout.sheet.source}: {used[-1]} is read as the end of each block, not its start.")
        index -= step
    others = [name for role in ("clock", "block", "hour") for name in found[role] if name not in used]
    others += ["minute"] if within_day == "hour" and "minute" in layout.columns else []
    return Times(index, used + others, parts.day_first)


def _step_if_ends(layout: Layout, name: str, clock: Floats, index: pd.DatetimeIndex) -> pd.Timedelta | None:
    """The length of a block, if a column marks blocks' ends: it is named so, or has 24:00 and no 00:00."""
    to_midnight = (clock == DAY_SECONDS).any() and (clock > 0).all()
    if not to_midnight and not (_NAMED_AS_END.search(name) and np.nan_to_num(clock).any()):
        return None
    first = split_stamp(layout.columns[name][0])
    steps = index.dropna().unique().sort_values().to_series().diff().mode()
    return steps[0] if len(steps) and not (first and first.is_range) else None


def _dates(layout: Layout, options: ReadOptions, names: list[str], within_day: bool) -> tuple[_Parts, list[str]]:
    count = len(layout.row_numbers)
    absent = np.full(count, np.nan)
    if names:
        parts = _parts(layout, names[0], options.day_first, within_day)
        if not np.nan_to_num(parts.clock).any() and not within_day:
            for name in names[1:]:
                stamp = split_stamp(layout.columns[name][min(1, count - 1)])
                if stamp and stamp.seconds and not _NAMED_AS_OTHER_TIME.search(name):
                    return _parts(layout, name, options.day_first, within_day), [name]
        return parts, names[:1]
    if {"year", "month", "day"} <= set(layout.columns):
        used = ["year", "month", "day"]
        texts = pd.Series(["-".join(layout.columns[name][row] for name in used) for row in range(count)])
        days = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")
        return _Parts((days - pd.Timestamp(0)).dt.total_seconds().to_numpy(), absent, absent), used
    if not within_day:
        raise InputError(
            f"{layout.sheet.source} has no column of times. It needs one such as time (2025-01-31 00:15), "
            "or a date with a block number; --time-column names it."
        )
    date = options.date or title_date(layout, options.day_first)
    return _Parts(np.full(count, pd.Timestamp(date).timestamp()), absent, absent), []


def _parts(layout: Layout, name: str, day_first: bool | None, within_day: bool) -> _Parts:
    column = layout.columns[name]
    if quick := _machine_written(column):
        if (wild := (quick.date < _SECONDS_RANGE[0]) | (quick.date > _SECONDS_RANGE[1])).any():
            raise _unreadable(layout, name, wild, "a date between 1900 and 2200")
        return quick
    texts, codes = column.distinct()
    stamps = [split_stamp(text) for text in texts]
    first_row = np.unique(codes, return_index=True)[1]
    first_rows: dict[str, int] = {}
    for stamp, row in zip(stamps, first_row, strict=True):
        if stamp and stamp.date:
            first_rows.setdefault(stamp.date, int(row))
    if day_first is None:
        day_first = day_comes_first(first_rows, layout, within_day or any(stamp and stamp.seconds for stamp in stamps))
    dates = {text: calendar_date(text, day_first is not False) for text in first_rows}
    seconds = {text: (date - dt.date(1970, 1, 1)).days * DAY_SECONDS for text, date in dates.items() if date}
    rows = [(seconds.get(s.date), s.seconds, s.offset_seconds) if s else (None, None, None) for s in stamps]
    date, clock, offset = np.array(rows, dtype=float)[codes].T
    if (bad := np.isnan(date) & column.filled).any():
        order = "" if day_first is None else f" with the {'day' if day_first else 'month'} first"
        raise _unreadable(layout, name, bad, f"a date{order}")
    return _Parts(date, clock, offset, day_first)


def _machine_written(column: Column) -> _Parts | None:
    """The fast way, for ISO 8601 throughout; also Excel's day numbers and seconds from 1970."""
    count = len(column.cells)
    if (numbers := column.plain_numbers) is not None:
        if not (np.nan_to_num(numbers, nan=1e9) > 1e8).all() and not (np.nan_to_num(numbers) < 1e5).all():
            return None
        if (numbers < 1e5).any():
            seconds = np.where(numbers < 1000, -np.inf, np.round((numbers - _EXCEL_DAYS_TO_1970) * DAY_SECONDS))
            offset = np.nan
        else:
            seconds, offset = np.where(numbers > 1e11, numbers / 1000, numbers), 0.0
        seconds = seconds.clip(-1e12, 1e12)
    else:
        first = split_stamp(column[0])
        if not first or first.is_range:
            return None
        offset = np.nan if first.offset_seconds is None else 0.0
        kind = pa.timestamp("ns", None if first.offset_seconds is None else "UTC")
        try:
            column.cells.slice(0, 20).cast(kind)
            seconds = column.cells.cast(kind).cast(pa.int64()).to_numpy() // 1000 / 1e6
        except pa.ArrowInvalid:
            return None
        # Midnights that carry an offset must stay midnights, so that a block number can be added to them.
        if first.offset_seconds and not ((seconds + first.offset_seconds) % DAY_SECONDS).any():
            seconds, offset = seconds + first.offset_seconds, first.offset_seconds
    clock = seconds % DAY_SECONDS
    return _Parts(seconds - clock, clock, np.full(count, offset, dtype=float))


def _clock(layout: Layout, name: str) -> tuple[Floats, Floats]:
    texts, codes = layout.columns[name].distinct()
    stamps = [split_stamp(text) for text in texts]
    rows = [(_seconds(stamp), stamp.offset_seconds) if stamp else (None, None) for stamp in stamps]
    clock, offset = np.array(rows, dtype=float)[codes].T
    if (days := layout.columns[name].plain_numbers) is not None:
        clock = np.where(days >= 0, np.round(days * DAY_SECONDS), np.nan)  # Excel's times, without their format.
    if np.isnan(clock).any():
        raise _unreadable(layout, name, np.isnan(clock), "a time of day")
    return clock, offset


def _seconds(stamp: Stamp) -> float | None:
    return DAY_SECONDS if stamp.date == "1900-01-01" and not stamp.seconds else stamp.seconds


def _numbered(layout: Layout, found: dict[str, list[str]], minutes: int | None) -> tuple[Floats, int]:
    """Seconds from midnight by block or hour number, and the length of a block."""
    hours = _counts(layout, found["hour"][0], 25) if found["hour"] else None
    if not found["block"]:
        assert hours is not None
        if "minute" in layout.columns:
            return hours * 3600 + _counts(layout, "minute", 59, from_zero=True) * 60, 0
        return hours * 3600, 60
    name = found["block"][0]
    blocks = _counts(layout, name, 1500 // minutes if minutes else 300)
    last = int(blocks.max()) + 1
    if hours is not None and last <= 4 and hours.any():
        return hours * 3600 + blocks * 3600 / last, 60 // last
    if minutes is None:
        minutes = 5 if last > 100 else {24: 60, 25: 60, 48: 30, 50: 30}.get(last, 15)
        if last not in (96, 100):
            layout.notices.append(
                f"{layout.sheet.source}: {name} runs to {last}, and is read as blocks of {minutes} minutes. "
                "--block-minutes gives another length."
            )
            if last > 96 and last not in (288, 300):
                raise _unreadable(layout, name, blocks >= 96, "a block from 1 to 96; else give --block-minutes")
    return blocks * minutes * 60, minutes


def _counts(layout: Layout, name: str, most: int, from_zero: bool = False) -> Floats:
    """Whole numbers, counted from 0. A blank repeats the number above, as under a merged cell."""
    column = layout.columns[name]
    numbers = pd.to_numeric(column.cells.to_pandas(), errors="coerce").astype(float)
    numbers = numbers.where(column.filled, numbers.ffill() if _HOUR.fullmatch(name) else np.nan).to_numpy()
    if (bad := ~np.isin(numbers, np.arange(most + 1))).any():
        raise _unreadable(layout, name, bad, f"a whole number up to {most}")
    return numbers if from_zero or numbers.min() == 0 else numbers - 1


def _zoned(parts: _Parts, zone: ZoneInfo, counted_minutes: int) -> pd.DatetimeIndex:
    clock = np.round(np.nan_to_num(parts.clock))
    wall = parts.date + clock
    utc = wall - parts.offset
    if (naive := np.isnan(utc)).any():
        utc[naive] = _utc_seconds(wall[naive], zone)
    if counted_minutes:
        # Where clocks change, a day numbers its blocks straight through its 23 or 25 hours.
        midnight = _utc_seconds(parts.date, zone, repeats=False)
        length = _utc_seconds(parts.date + DAY_SECONDS, zone, repeats=False) - midnight
        numbered_to = pd.Series(clock).groupby(parts.date).transform("max").to_numpy() + counted_minutes * 60
        utc = np.where(naive & (numbered_to == length), midnight + clock, utc)
        utc[(clock >= DAY_SECONDS) & (clock >= length)] = np.nan
    return _index(utc).tz_localize("UTC")


def _index(seconds: Floats) -> pd.DatetimeIndex:
    times = np.nan_to_num(seconds).astype("int64").astype("datetime64[s]").astype("datetime64[ns]")
    times[np.isnan(seconds)] = np.datetime64("NaT")
    return pd.DatetimeIndex(times)


def _utc_seconds(wall: Floats, zone: ZoneInfo, repeats: bool = True) -> Floats:
    """A time that the clock shows twice is summer time on its first row, and winter time on its second."""
    summer = np.full(len(wall), True)
    if repeats and pd.Index(wall).has_duplicates:
        newest_first = bool(wall[0] > wall[-1])
        summer = pd.Series(wall).groupby(wall).cumcount(ascending=not newest_first).to_numpy() % 2 == 0
    zoned = _index(wall).tz_localize(zone.key, ambiguous=summer, nonexistent="NaT")
    return np.where(zoned.isna(), np.nan, zoned.asi8 // 10**9)


def _unreadable(layout: Layout, name: str, rows: Bools, wanted: str) -> InputError:
    row = int(rows.argmax())
    text = layout.columns[name][row]
    cause = f"{quoted(text)} is not {wanted}" if text else "is empty"
    return InputError(f"{layout.where(row)}: {name} {cause}.")
