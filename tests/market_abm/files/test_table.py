import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from market_abm.errors import InputError
from market_abm.files import ReadOptions, limits, read_table

CLEAN = "name,kind,capacity_mw\nKörba A,coal,1210.5\nNA,gas,120\n007,solar,80.25\n"
ROWS = CLEAN.partition("\n")[2]


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "split accents and odd spaces": CLEAN.replace("ö", "o\u0308").replace("a A", "a\xa0A\u200b"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled Windows line ends": CLEAN.replace("\n", "\r\r\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(plants=CLEAN),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "points between thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1210", "1.210"),
    "digit groups": CLEAN.replace("1210.5", '"1,210.5"'),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing commas": CLEAN.replace("\n", ",\n") + ",,,\n",
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "titles": f"Fleet, as approved\nExported,2025-01-02\n\n{CLEAN}",
    "totals and notes": f"{CLEAN}Total,,1410.75\n\nSource: the regulator, 2025\n* provisional\n",
    "comments and blank rows": "# my fleet\n" + CLEAN.replace("\nNA", "\n\n# old\n,,\nNA"),
    "repeated header": CLEAN.replace("\nNA", "\nname,kind,capacity_mw\nNA"),
    "headings in words": f" NAME ,Kind,Capacity [MW]\n{ROWS}",
    "row of units": f"Name,Kind,Capacity\n,,MW\n{ROWS}",
    "dashes for units": f"name,kind,capacity_mw\n,-,-\n{ROWS}",
    "each line one quoted cell": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "Markdown": f"name,kind,capacity_mw\n---,---,--:\n{ROWS}".replace(",", " | "),
    "a total with a longer label": f"{CLEAN}Total installed capacity,,1410.75\n",
    "group names": f"Plant,,Size\nname,kind,capacity_mw\n{ROWS}",
    "units in cells": CLEAN.replace("120\n", "120000 kW\n").replace("80.25", "80.25 MW"),
    "kW": 'Name,Kind,Capacity (kW)\nKörba A,coal,"12,10,500"\nNA,gas,"1,20,000"\n007,solar,"80,250"\n',
    "web page": "<html><table>"
    + "".join(f"<tr><td>{line.replace(',', '</td><td>')}</td></tr>" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(saved, form):
    table = read_table(saved(FORMS[form]))
    assert table.text("name") == ["Körba A", "NA", "007"]
    assert table.text("kind") == ["coal", "gas", "solar"]
    assert table.numbers("capacity_mw").tolist() == [1210.5, 120, 80.25]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Variable cost (Rs/kWh)", "2.45"),
        ("variable_cost_paise_per_kwh", "245"),
        ("Variable Cost (p/Kwh)", "245"),
        ("Variable cost ₹/unit", "₹ 2.45"),
        ("variableCost (INR / MWh)", "Rs. 2450"),
        ("Variable cost in Rs per kWh", "2.45"),
        ("Variable cost (?/kWh)", "2.45"),
        ("Variable cost per unit (Rs)", "2.45"),
        ("VARIABLE COST", "2450"),
    ],
)
def test_a_price_is_found_in_any_unit(saved, heading, cell):
    assert read_table(saved(f"name,{heading}\nA,{cell}\n")).numbers("variable_cost_rs_per_mwh").tolist() == [2450]


def test_another_currency_is_not_taken_for_rupees_or_for_energy(saved):
    table = read_table(saved("name,Price (EUR/MWh)\nA,30\n"))
    assert table.has("price_eur_per_mwh")
    assert not table.has("price_rs_per_mwh")
    assert not table.has("price_eur_per_kwh")


def test_power_becomes_energy_only_with_a_block_length(saved):
    table = read_table(saved("name,Actual (MW)\nA,100\n"))
    assert not table.has("actual_mwh")
    assert table.numbers("actual_mwh", step_minutes=15).tolist() == [25]


def test_a_place_is_the_row_that_the_user_sees(saved, workbook):
    assert read_table(saved('Fleet\n\nname,mw\n"two\nlines",1\n\nB,2\n')).where(1) == "t.csv, row 6"
    assert read_table(workbook(a=[[], [None, "name", "mw"], [None, "A", 1]])).where(0) == "t.xlsx, row 3"


def test_a_plant_named_total_is_a_plant(saved):
    assert read_table(saved("name,kind,mw\nA,coal,1\nTotal,solar,2\n")).text("name") == ["A", "Total"]


def test_an_order_named_max_is_an_order(saved):
    assert read_table(saved("id,side,mw\n1,buy,1\nmax,buy,2\n3,sell,2\n")).text("id") == ["1", "max", "3"]


def test_a_first_row_without_numbers_is_not_the_header(saved):
    table = read_table(saved("name,kind,mw\nA,coal,tbd\nB,gas,2\nC,gas,3\n"))
    assert table.text("name") == ["A", "B", "C"]


def test_a_negative_number_may_be_written_as_accounts_do(saved):
    assert read_table(saved("name,rs\nA,(2.5)\nB,2.5-\nC,\u22122.5\n")).numbers("rs").tolist() == [-2.5] * 3


def test_blanks_are_nan_only_when_allowed(saved):
    table = read_table(saved("name,mw\nA,\nB,n/a\nC,-\nD,1\n"))
    np.testing.assert_array_equal(table.numbers("mw", blank_ok=True), [np.nan, np.nan, np.nan, 1])
    with pytest.raises(InputError, match="row 2: mw is empty"):
        table.numbers("mw")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,capacity_mw\nA,1\nB,about 5\n", "row 3: capacity_mw 'about 5' is not a number"),
        ("name,capacity_mw\nA,inf\n", "row 2: capacity_mw 'inf' is not a number"),
        ("name,capacity_mw\nA,5 kWh\n", "'5 kWh' is not a number"),
        ('name,capacity_mw\nA,"1,2,3"\n', "'1,2,3' is not a number"),
        ("name,kind,capacity_mw\nA,coal,1\nB\n", "row 3: capacity_mw is empty"),
        ("name,capacity_mw\nA,1\nB,1,200\n", "row 3: '200' stands beyond the last named column"),
        ("name;capacity_mw\nA;1.200\n", "row 2: .*--decimal"),
        ("name;capacity_mw\nA;1.5\nB;2,5\n", "row 3: .*decimal comma"),
        ("name,capcity_mw\nA,1\n", "Did you mean 'capcity_mw'"),
        ("name,capacity_mw,Capacity (MW)\nA,1,2\n", "two different columns are named capacity_mw"),
        ('name,capacity_mw\n"A,1\nB,2\n', "row 2: a quote"),
        ("name,capacity_mw\nA,1\ncapacity_mw,name\n2,B\n", "row 3: a second table"),
        ("name,capacity_mw\n", "no rows"),
        ("Fleet\nAs approved\nname,capacity_mw\n", r"header \(row 3\) but no rows"),
        ("name,capacity_mw,owner\nA,1,200,\nB,5,\n", "row 2: .*If 1,200 is one number"),
        ("1,2\n3,4\n", "no header"),
        ("\n \n", "is empty"),
        ("name,capacity_mw\nИжия,1\n".encode("cp1251"), "line 2: .*--encoding"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (zipped(a=CLEAN, b=CLEAN), "several files"),
        (zipped(**{"[Content_Types].xml": ""}), "not a workbook"),
        (b"PAR1 and no more", "not a whole Parquet file"),
        (b"\x80\x04\x95\x01\x02\x03", "not text"),
        ("<html><body>Please log in</body></html>", "web page with no table"),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(content)).numbers("capacity_mw")


def test_a_price_with_no_unit_that_looks_like_rs_per_kwh_is_refused(saved):
    with pytest.raises(InputError, match="look like Rs/kWh"):
        read_table(saved("name,cost\nA,2.45\n")).numbers("cost_rs_per_mwh")


def test_a_missing_file_suggests_its_neighbour(saved):
    with pytest.raises(InputError, match=r"Did you mean 'plants\.csv'"):
        read_table(saved(CLEAN, "plants.csv").with_name("plant.csv"))


def test_options_settle_what_the_file_cannot(saved):
    path = saved("имя;mw\nИжия;1.200\n".encode("cp1251"))
    table = read_table(path, ReadOptions(encoding="cp1251", decimal=","))
    assert (table.text("имя"), table.numbers("mw").tolist()) == (["Ижия"], [1200])


def test_one_column_settles_the_decimal_mark_for_another(saved):
    assert read_table(saved("name;a;b\nA;1.200;0,5\n")).numbers("a").tolist() == [1200]
    assert read_table(saved("name;a;b\nA;1.200;0.5\n")).numbers("a").tolist() == [1.2]


def test_a_number_stored_in_a_workbook_is_not_read_by_the_marks_of_its_text(workbook):
    assert read_table(workbook(a=[["name", "mw"], ["A", 1.234], ["B", "2,5"]])).numbers("mw").tolist() == [1.234, 2.5]


def test_the_sheet_with_the_data_is_found_and_another_can_be_chosen(workbook):
    path = workbook(Notes=[["about", "n"], ["x", 1]], Fleet=[["name", "mw"], ["A", 1], ["B", 2]])
    assert read_table(path).where(0) == "t.xlsx, sheet Fleet, row 2"
    assert read_table(path, ReadOptions(sheet="notes")).columns == ["about", "n"]
    with pytest.raises(InputError, match="Did you mean 'Fleet'"):
        read_table(path, ReadOptions(sheet="Flet"))


def test_a_merged_cell_belongs_to_each_of_its_rows(workbook):
    path = workbook(a=[["owner", "name", "mw"], ["NTPC", "A", 1], [None, "B", 2]], merged=["A2:A3"])
    assert read_table(path).text("owner") == ["NTPC", "NTPC"]


def test_parquet_keeps_text_numbers_and_zones(tmp_path):
    times = pd.date_range("2025-01-01", periods=2, freq="h", tz="Europe/Vienna")
    pd.DataFrame({"Time": times, "id": ["007", None], "Load (kW)": [0.1, 1500]}).to_parquet(tmp_path / "t.parquet")
    table = read_table(tmp_path / "t.parquet")
    assert table.text("id") == ["007", ""]
    assert table.numbers("load_mw").tolist() == [0.0001, 1.5]
    assert list(table.times()) == list(times)


def test_rows_are_written_back_with_tidy_numbers_and_the_added_columns(saved):
    frame = read_table(saved("Id;Actual (MWh);Payable (Rs)\n007;1.234,5;9\n")).with_columns({"payable_rs": [2.0]})
    assert frame.to_dict("list") == {"id": ["007"], "actual_mwh": [1234.5], "payable_rs": [2.0]}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped(a=data)])
def test_a_file_too_large_when_unpacked_is_refused(saved, monkeypatch, pack):
    monkeypatch.setattr(limits, "TABLE_BYTES", 10_000)
    with pytest.raises(InputError, match=r"limit of 0\.01 MB"):
        read_table(saved(pack(b"a,b\n" + b"1,2\n" * 5000)))


def test_too_many_rows_or_columns_are_refused(saved, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 10)
    with pytest.raises(InputError, match="21 rows, above the limit of 10"):
        read_table(saved("a,b\n" + "1,2\n" * 20))
    with pytest.raises(InputError, match="columns, above the limit"):
        read_table(saved("a," * 3000 + "\n" + "1," * 3000))


def test_a_value_in_a_sheets_far_corner_is_refused_before_the_sheet_is_laid_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "name", 1
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="above the limit"):
        read_table(tmp_path / "t.xlsx")


@pytest.mark.parametrize(
    "settings", [{"zone": "Asia/Kolkatta"}, {"zone": "../x"}, {"encoding": "hex"}, {"decimal": ";"}, {"header_row": 0}]
)
def test_a_bad_option_is_refused(settings):
    with pytest.raises(InputError):
        ReadOptions(**settings)
