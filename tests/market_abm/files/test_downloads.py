"""Exchange and grid operators' downloads: the real ones, and generated ones in their other layouts."""

import pandas as pd
import pytest

from market_abm.files import read_series

TITLE = [[], ["Market Snapshot"], ["Date: 01-09-2025 to 02-09-2025"], []]
DATES = ["01-09-2025", "02-09-2025"]
SEPTEMBER = pd.Timestamp("2025-09-01", tz="Asia/Kolkata")


def block(number):
    return " - ".join(f"{quarter // 4:02}:{quarter % 4 * 15:02}" for quarter in (number, number + 1))


@pytest.mark.parametrize(
    ("name", "start", "blocks", "mean"),
    [
        ("DAM_Market Snapshot_SEPTEMBER.xlsx", "2025-09-01", 2880, 3579.59),
        ("PriceMinute.xlsx", "2020-11-13", 768, 2592.71),
    ],
)
def test_real_exchange_workbooks_give_their_known_prices(real_data, name, start, blocks, mean):
    price = read_series(real_data / "raw" / name).frame["mcp_rs_per_mwh"]
    assert (str(price.index[0].date()), price.count(), round(price.mean(), 2)) == (start, blocks, mean)


def test_the_real_green_market_workbook_adds_up_to_its_own_summary(real_data):
    series = read_series(real_data / "raw" / "GDAM_Market Snapshot.xlsx")
    assert series.frame.index[0] == pd.Timestamp("2025-08-12", tz="Asia/Kolkata")
    assert series.numbers("purchase_bid_mwh").sum() == pytest.approx(92876.93, abs=0.01)
    assert any("--month-first" in notice for notice in series.notices)


@pytest.mark.parametrize(
    ("raw", "tidy", "column"),
    [
        ("01.07.25_NLDC_PSP.xls", "grid_india_15min_2024-11_2026-07.csv.gz", "demand_met_mw"),
        ("DAM_Market Snapshot_SEPTEMBER.xlsx", "iex_dam_snapshot_15min_2025.csv.gz", "mcp_rs_per_mwh"),
    ],
)
def test_a_real_download_matches_the_tidy_copy_block_by_block(real_data, raw, tidy, column):
    found = read_series(real_data / "raw" / raw).frame[column]
    expected = pd.read_csv(real_data / tidy, usecols=["time", column], index_col="time")[column]
    assert found.tolist() == pytest.approx(expected[[time.isoformat() for time in found.index]].tolist(), abs=1e-6)


def test_an_hourly_snapshot_reads_without_its_summary(workbook):
    header = ["Date", "Hour", "Purchase Bid (MWh)", "MCP (Rs/MWh) *", "Weighted MCP (Rs/MWh)"]
    rows = [[date, hour, "9,000.50", f"{hour}000.00", "1"] for date in DATES for hour in range(1, 25)]
    summary = [["Date", "Summary", "Purchase Bid", "MCP (Rs/MWh) *"], [DATES[0], "Total (MWh)", "5", ""]]
    series = read_series(workbook(a=[*TITLE, header, *rows, *summary]))
    assert (series.frame.index[0], series.step_minutes) == (SEPTEMBER, 60)
    assert series.frame["mcp_rs_per_mwh"].tolist() == [1000 * hour for hour in range(1, 25)] * 2


def test_a_daily_snapshot_reads_day_first(workbook):
    rows = [["Date", "Purchase Bid (MWh)", "MCP (Rs/MWh) *"], *([date, "1", "3000"] for date in DATES)]
    summary = [["Summary", "Purchase Bid", "MCP (Rs/MWh) *"], ["Total (MWh)", "2", ""], ["Max (MW)", "1", "3000"]]
    series = read_series(workbook(a=[*TITLE, *rows, *summary]))
    assert (series.frame.index[0], series.step_minutes, len(series.frame)) == (SEPTEMBER, 1440, 2)


def test_a_real_time_snapshot_reads_with_its_sessions_and_untraded_blocks(workbook):
    header = ["Date", "Hour", "Session ID", "Time Block", "MCV (MW)", "MCP (Rs/kWh)"]
    rows = [[DATES[0], n // 4 + 1, n // 2 + 1, block(n).replace(" ", ""), 5, 2.5 if n else "-"] for n in range(96)]
    frame = read_series(workbook(a=[*TITLE, header, *rows])).frame
    assert list(frame.columns) == ["mcv_mw", "mcp_rs_per_mwh"]
    assert (frame.index[0], frame["mcp_rs_per_mwh"].count(), frame["mcp_rs_per_mwh"].mean()) == (SEPTEMBER, 95, 2500)


def test_old_hourly_area_prices_take_their_unit_from_the_title(workbook):
    rows = [[None if hour else DATES[0], f"{hour:02} - {hour + 1:02}", "10", str(3000 + hour)] for hour in range(24)]
    top = [["Prices at IEX INR/MWh"], ["Date | Hour", None, "A1", "MCP"]]
    foot = [[None, "RTC", "10", "3011.5"], [None, "Peak", "10", "3019"], [None, "Non Peak", "10", "3008"]]
    frame = read_series(workbook(a=[*top, *rows, *foot])).frame
    assert frame.to_dict("list") == {"a1_rs_per_mwh": [10] * 24, "mcp_rs_per_mwh": list(range(3000, 3024))}


def test_area_volumes_join_their_two_rows_of_headings(workbook):
    top = [["Volume (MW)"], ["Date", "Time Block", "A1", None, "A2", None], [None, None, "Buy", "Sell", "Buy", "Sell"]]
    rows = [["13-09-2025", block(n), 1, 2, 3, 4] for n in range(4)]
    frame = read_series(workbook(a=[*top, *rows], merged=["A2:A3", "B2:B3", "C2:D2", "E2:F2"])).frame
    assert frame.iloc[0].to_dict() == {"a1_buy_mw": 1, "a1_sell_mw": 2, "a2_buy_mw": 3, "a2_sell_mw": 4}


def test_a_total_after_each_day_is_left_out(saved):
    day = "".join(f"{{0}},{n},5\n" for n in range(1, 97)) + "{0},Total,480\n"
    frame = read_series(saved("Date,Block,MW\n" + day.format("2025-09-01") + day.format("2025-09-02"))).frame
    assert frame["mw"].tolist() == [5] * 192


def test_a_web_page_saved_as_xls_reads_with_its_spanning_dates(saved):
    page = (
        "<table><tr><th colspan=2>Date | Time Block<th>MCP (Rs/MWh)"
        f"<tr><td rowspan=2>13-09-2025<td>{block(0)}<td>2,500.10<tr><td>{block(1)}<td>&nbsp;2600</table>"
    )
    assert read_series(saved(page, "t.xls")).frame["mcp_rs_per_mwh"].tolist() == [2500.1, 2600]


def test_a_daily_report_covers_the_day_before_its_date_of_reporting(workbook):
    top = [["Date of Reporting:", None, "02-Sep-2025"], ["TIME", "DEMAND\n(MW)", "WIND*\n(MW)"], [None, "(A)", "(B)"]]
    frame = read_series(workbook(a=[*top, ["0:00", 9, 1], ["0:15", 8, 2], ["*Includes hybrids"]])).frame
    assert (frame.index[0], frame.to_dict("list")) == (SEPTEMBER, {"demand_mw": [9, 8], "wind_mw": [1, 2]})
