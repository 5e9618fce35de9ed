"""Generated tables, saved in generated ways, read back as they were."""

import csv
import gzip
import io
import re
import unicodedata

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from market_abm.files import read_series, read_table, write_csv, write_workbook

NAMES = st.text("abcXYZ019 éß,;\"'=+-@#<>&सौर", min_size=1, max_size=8).map(str.strip).filter(bool)
PAISE = st.integers(-(10**10), 10**10)
PLANTS = st.lists(st.tuples(NAMES, PAISE), min_size=1, max_size=6)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips") / "table"


def spelt(hundredths, style):
    whole, part = divmod(abs(hundredths), 100)
    western, indian = f"{whole:,}", re.sub(r"(\d)(?=(\d\d)*\d{3}$)", r"\1,", str(whole))
    digits = {
        "plain": f"{whole}.",
        "western": f"{western}.",
        "indian": f"{indian}.",
        "comma": f"{whole},",
        "german": western.replace(",", ".") + ",",
        "french": western.replace(",", "\u202f") + ",",
    }[style]
    return f"{'-' * (hundredths < 0)}{digits}{part:02}"


@st.composite
def savers(draw):
    """A function that saves rows of text as somebody's program might."""
    above = draw(st.sampled_from([[], [["A report"], []], [["Exported", "2025-02-01"], ["By", "planning"]]]))
    below = draw(st.sampled_from([[], [[], ["Note: provisional"]]]))
    form = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gzip", "xlsx"]))
    dialect = {
        "delimiter": draw(st.sampled_from(",;\t")),
        "lineterminator": draw(st.sampled_from(["\n", "\r\n"])),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    }

    def save(rows, path):
        rows = [*above, *rows, *below]
        if form == "xlsx":
            book = openpyxl.Workbook()
            for number, row in enumerate(rows, start=1):
                for place, text in enumerate(row, start=1):
                    book.active.cell(number, place, text).data_type = "s"
            book.save(path)
            return
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(rows)
        path.write_bytes(gzip.compress(text.getvalue().encode()) if form == "gzip" else text.getvalue().encode(form))

    return save


STYLES = st.sampled_from(["plain", "western", "indian", "comma", "german", "french"])


@given(plants=PLANTS.filter(lambda rows: all(name[0] != "'" for name, _ in rows)), style=STYLES, save=savers())
def test_a_table_survives_any_way_of_saving(path, plants, style, save):
    save([["Name", "Kind", "Cost (Rs)"], *([name, "coal", spelt(paise, style)] for name, paise in plants)], path)
    table = read_table(path)
    assert table.text("name") == [unicodedata.normalize("NFC", name) for name, _ in plants]
    assert table.numbers("cost_rs").tolist() == [paise / 100 for _, paise in plants]


@given(
    start=st.dates(pd.Timestamp("2001-01-01").date(), pd.Timestamp("2040-01-01").date()),
    pattern=st.sampled_from(
        ["%Y-%m-%d %H:%M", "%d/%m/%Y|%H:%M", "%m/%d/%y %I:%M %p", "%d-%b-%Y|%H:%M:%S", "%Y%m%d %H:%M%z"]
    ),
    order=st.permutations(range(8)),
    style=STYLES,
    save=savers(),
)
def test_a_series_survives_any_way_of_saving(path, start, pattern, order, style, save):
    times = pd.date_range(f"{start.replace(day=min(start.day, 27))} 23:00", periods=8, freq="15min", tz="Asia/Kolkata")
    header = ["Date", "Time", "Load (MW)"] if "|" in pattern else ["Time", "Load (MW)"]
    save([header, *([*times[n].strftime(pattern).split("|"), spelt(n * 123_456, style)] for n in order)], path)
    frame = read_series(path).frame
    assert list(frame.index) == list(times)
    assert frame["load_mw"].tolist() == [n * 123_456 / 100 for n in range(8)]


@given(plants=PLANTS, write=st.sampled_from([write_csv, lambda frame, path: write_workbook({"a": frame}, path)]))
def test_what_is_written_reads_back(path, plants, write):
    write(pd.DataFrame(plants, columns=["name", "cost_rs"]), path)
    table = read_table(path)
    assert list(zip(table.text("name"), table.numbers("cost_rs"), strict=True)) == plants
