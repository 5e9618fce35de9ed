import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from market_abm.cli import main
from market_abm.errors import InputError
from market_abm.tools.meter_data import load_deviation_rules, settle_meter_data

EXAMPLES = Path(__file__).parents[3] / "runs" / "meter"
EXAMPLE = EXAMPLES / "generated.csv"
SOLAR = "time,kind,actual_mwh,schedule_mwh,available_capacity_mwh,ppa_rate_rs_per_mwh,dam_acp_paise_per_kwh"
BUYER = "time,kind,frequency_hz,actual_mw,schedule_mw,normal_rate_rs_per_kwh,buyer_class"


@pytest.fixture
def write(tmp_path):
    def write(*lines, name="meter.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


def net_rs(*args, **kwargs):
    rows = settle_meter_data(*args, **kwargs).rows
    return (rows["payable_rs"] - rows["receivable_rs"]).tolist()


def share_matched(ours_rs, accounts):
    theirs_rs = accounts["dsm_payable_rs"] - accounts["dsm_receivable_rs"]
    return (ours_rs - theirs_rs).abs() <= np.maximum(1, 0.001 * theirs_rs.abs())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wind_solar", "states_coal"])
def test_the_real_accounts_are_reproduced(real_data, tmp_path, name):
    accounts = pd.read_csv(real_data / f"wrpc_dsm_{name}_15min_2025.csv.gz")
    classes = {"MP_State": "re-rich", "GEB_State": "re-super-rich", "MSEB_State": "re-super-rich"}
    meter = accounts.filter(regex="^(?!dsm_|deviation_)").assign(buyer_class=accounts["entity"].map(classes))
    meter.to_csv(tmp_path / "meter.csv", index=False)
    matched = share_matched(pd.Series(net_rs(tmp_path / "meter.csv")), accounts).groupby(accounts["kind"]).mean()
    assert len(matched) == 2
    assert all(share >= (0.99 if kind == "coal" else 1) for kind, share in matched.items())


def test_an_account_as_downloaded_is_reproduced(real_data):
    rows = settle_meter_data(real_data / "raw" / "AlfanarWind_SECI-III_DSM-2024_Data.csv", kind="wind").rows
    assert len(rows) == 7 * 96
    assert share_matched(rows["payable_rs"] - rows["receivable_rs"], rows).all()


def test_the_command_writes_the_same_rows_with_the_charges_worked_by_hand(tmp_path, capsys):
    assert main(["settle", str(EXAMPLE), "--rules", "cerc-2024", "--out", str(tmp_path / "out.csv")]) == 0
    written = pd.read_csv(tmp_path / "out.csv")
    pd.testing.assert_frame_equal(written.iloc[:, :-2], pd.read_csv(EXAMPLE), check_dtype=False)
    assert written["payable_rs"].tolist() == [9687.5, 0, 0, 4 * 3600, 0, 22_860 + 15_000, 110_000 + 30_000, 0]
    assert written["receivable_rs"].tolist() == [0, 2500, (7.5 + 2.25) * 3600, 0, 2000, 0, 0, 9.5 * 4200]
    assert re.search(r"Solar park +solar +2 +9,687.50 +2,500.00 +7,187.50", capsys.readouterr().out)


def test_a_plant_without_a_contract_is_charged_at_the_day_ahead_price(write):
    rows = [f"2025-07-01 12:{15 * index:02},solar,9,10,25,{rate},400" for index, rate in enumerate([2500, "", 0])]
    assert net_rs(write(SOLAR, *rows)) == [2500, 4000, 4000]


def test_each_row_gets_the_base_of_its_own_financial_year(write):
    path = write(SOLAR, "2027-03-31 23:45,solar,10,20,100,1000,", "2029-04-01 00:00,solar,10,20,100,1000,")
    assert net_rs(path, "cerc-2026") == [5000 + 5500, 3200 + 3520 + 7200]


@pytest.mark.parametrize(("minutes", "hours"), [(15, 0.25), (30, 0.5), (60, 1), (180, 0.25)])
def test_the_length_of_a_block_comes_from_the_times(write, minutes, hours):
    times = pd.date_range("2025-07-01", periods=3, freq=f"{minutes}min")
    path = write(BUYER, *(f"{time},buyer,49.98,2120,2000,4," for time in times))
    assert net_rs(path) == [(110 + 30) * 4000 * hours] * 3


def test_a_rows_own_class_goes_before_the_option(write):
    path = write(BUYER, *(f"2025-07-01 00:00,buyer,49.98,2250,2000,4,{name}" for name in ("RE rich", "")))
    assert net_rs(path, buyer_class="re-super-rich") == [(220 + 75) * 1000, 275 * 1000]


def test_a_table_needs_neither_times_nor_kinds(write):
    path = write("actual_mwh,schedule_mwh,capacity_mw,ppa_rate_rs_per_kwh", "10,13.75,100,2.5")
    assert net_rs(path, kind="solar") == [9687.5]
    with pytest.raises(InputError, match="--kind"):
        net_rs(path)


def test_a_repeated_row_is_pointed_out(write, caplog):
    assert net_rs(write(SOLAR, *["2025-07-01 12:00,solar,9,10,25,2500,"] * 2)) == [2500, 2500]
    assert "row 3: this repeats" in caplog.text


def test_a_users_band_tables_are_used():
    charges = net_rs(EXAMPLE, EXAMPLES / "bands.yaml")
    assert [charges[0], charges[2], charges[5]] == [9687.5, -(5 + 3.75) * 3600, (7.5 + 20) * 2000]


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        (SOLAR, "tidal,9,10,25,2500,", "kind 'tidal'"),
        (SOLAR, ",9,10,25,2500,", "kind is empty"),
        (SOLAR, "solar,,10,25,2500,", "actual_mwh is empty"),
        (SOLAR, "solar,9,10,,2500,", "no available_capacity_mwh"),
        (SOLAR, "solar,9,10,-25,2500,", "negative"),
        (SOLAR, "solar,9,10,25,-2500,", "negative"),
        (SOLAR, "solar,9,10,25,,", "no ppa_rate_rs_per_mwh"),
        (BUYER, "buyer,0,9,10,4,", "between 45 and 55"),
        (BUYER, "buyer,50,9,10,4,rich", "buyer_class 'rich'"),
        (BUYER, "coal,50,9,10,4,", "no variable_charge"),
    ],
)
def test_a_bad_row_is_refused_and_nothing_is_written(write, tmp_path, capsys, header, row, cause):
    good = "solar,9,10,25,2500," if header == SOLAR else "buyer,50,9,10,4,ordinary"
    path = write(header, f"2025-07-01 12:00,{good}", f"2025-07-01 12:15,{row}")
    assert main(["settle", str(path), "--out", str(tmp_path / "out.csv")]) == 2
    assert re.search(f"meter.csv, row 3: .*{cause}", capsys.readouterr().err)
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("edge_pct: [10]", "line 4: wind.edge_pct: there is no such key"),
        ("edges_pct: 10", "line 4: wind.edges_pct: this should be a list"),
        ("edges_pct: [10, 20]", "line 1: wind: excess_receives_pct needs 3 numbers"),
    ],
)
def test_a_faulty_band_table_is_refused_with_its_line(write, line, message):
    lines = ("wind:", "  excess_receives_pct: [100, 0]", "  shortfall_pays_pct: [100, 200]", f"  {line}")
    with pytest.raises(InputError, match=f"bands.yaml, {message}"):
        load_deviation_rules(write(*lines, name="bands.yaml"))


def test_unknown_rules_are_refused_with_the_known_ones():
    with pytest.raises(InputError, match="cerc-2015, cerc-2024, cerc-2026"):
        load_deviation_rules("cerc-2025")


SELLER = "entity,kind,frequency_hz,actual_mwh,schedule_mwh,variable_charge_rs_per_mwh"
PLANT = "entity,kind,actual_mwh,schedule_mwh,available_capacity_mwh,ppa_rate_rs_per_mwh"
ACCOUNT = "Date,Time,Block,Freq(Hz),Constituents,Actual (MWH),Schedule (MWH),SRAS (MWH)"
RENEWABLE = "RE Gen PPA Rate (p/Mwh),WS Seller Capacity (Mwh)"


@pytest.mark.parametrize(
    ("lines", "charges_rs"),
    [
        ((SELLER, "N1,nuclear,50.10,104,100,3000", "N1,nuclear,49.88,98,100,3000"), [-12_000, 6000]),
        ((SELLER, "G1,gas,49.97,-1,0,3000", "G1,gas,49.88,-1,0,3000"), [3000, 3000]),
        ((PLANT, "S1,solar,-0.5,0,0,3000", "S1,solar,6,10,0,3000"), [1500, 12_000]),
        ((PLANT, "W1,wind,12,10,0,3000", "W1,wind,2,0,0,3000"), [-6000, 0]),
    ],
    ids=["nuclear", "idle", "no capacity, short", "no capacity, over"],
)
def test_some_deviations_are_settled_at_a_flat_rate(write, lines, charges_rs):
    assert net_rs(write(*lines)) == charges_rs


def test_a_rate_of_zero_leaves_the_charge_blank_with_a_notice(write, tmp_path, capsys):
    path = write(SELLER, "C1,coal,50,90,100,0", "C2,coal,50,95,100,2000")
    assert main(["settle", str(path), "--out", str(tmp_path / "out.csv")]) == 0
    printed = capsys.readouterr()
    assert "rate is 0 in 1 row" in printed.err and re.search(r"C1 +seller +1 +- +- +-", printed.out)
    np.testing.assert_array_equal(pd.read_csv(tmp_path / "out.csv")["payable_rs"], [np.nan, 10_000])


@pytest.mark.parametrize("kind", ["coal", None])
@pytest.mark.parametrize("heading", ["Gen Variable Charges", "Wt. Avg. Hybrid Rate", "Ref. Rate"])
def test_a_sellers_rate_is_found_under_each_of_the_committees_headings(write, heading, kind):
    rows = ("2025-07-14,00:00,1,50.00,A,98,100,0,900,250", "2025-07-14,00:15,2,50.00,A,101,100,0,900,250")
    assert net_rs(write(f"{ACCOUNT},HPDAM Ref. Rate (p/Kwh),{heading} (p/Kwh)", *rows), kind=kind) == [5000, -2500]


@pytest.fixture
def week(tmp_path):
    """A zip laid out as the committee's. Each account has a block at midnight and one at noon, at 49.98 Hz."""
    accounts = {
        "COAL": ("Gen Variable Charges (p/Kwh)", "80,100,0,100", "100,100,0,100"),
        "KAPS": ("Gen Variable Charges (p/Kwh)", "80,100,0,100", "100,100,0,100"),
        "BREEZE": (RENEWABLE, "50,50,0,1000,100", "35,50,0,1000,100"),
        "SUNNY": (RENEWABLE, "0,0,0,1000,100", "35,50,0,1000,100"),
        "MP_State": ("Normal Rate (p/Kwh)", "1060,1000,0,100", "1000,1000,0,100"),
        "WR-NR": ("Normal Rate (p/Kwh)", "-1060,-1000,0,100", "0,0,0,100"),
        "UNTOLD": ("Normal Rate (p/Kwh)", "9,10,0,100", "9,10,0,100"),
    }
    with zipfile.ZipFile(tmp_path / "week.zip", "w") as archive:
        for name, (rates, night, noon) in accounts.items():
            rows = f"2025-07-14,00:00,1,49.98,{name},{night}\n2025-07-14,12:00,49,49.98,{name},{noon}\n"
            archive.writestr(f"week/{name}_Data.csv", f"{ACCOUNT},{rates}\n{rows}")
        archive.writestr("week/MP_State_schedule.csv", "date,block,sch_after_loss\n2025-07-14,1,5\n")
        archive.writestr("week/empty.csv", "")
        archive.writestr("week/statement.pdf", "%PDF-1.4")
    return tmp_path / "week.zip"


WEEK_RS = {
    "COAL": 10_000 + 15_000,
    "KAPS": 20_000,
    "BREEZE": 15_000,
    "SUNNY": 10_000 + 5500,
    "MP_State": 55_000 + 15_000,
    "WR-NR": 60_000,
    "UNTOLD": np.nan,
}


def totals_rs(*args, **kwargs):
    return settle_meter_data(*args, **kwargs).totals.set_index("entity")["net_payable_rs"].to_dict()


def test_a_weeks_accounts_are_each_settled_by_their_own_rule_packed_or_not(week, caplog):
    assert totals_rs(week) == pytest.approx(WEEK_RS, nan_ok=True)
    assert all(words in caplog.text for words in ("left out 2 files", "statement.pdf is a PDF", "left unpriced"))
    assert caplog.text.count("the kind is told") == 1
    zipfile.ZipFile(week).extractall(week.parent)
    assert totals_rs(week.parent / "week") == pytest.approx(WEEK_RS, nan_ok=True)


def test_the_user_can_correct_a_kind_or_a_class(week):
    corrected = totals_rs(
        week, kind="solar", entities={"coal": "nuclear", "MP_State": "RE super rich", "UNTOLD": "link"}
    )
    assert corrected == WEEK_RS | {"BREEZE": 15_500, "COAL": 20_000, "MP_State": 66_000, "UNTOLD": 2000}


@pytest.mark.parametrize(
    ("option", "words"), [("KAPP=coal", "Did you mean 'KAPS'"), ("KAPS=atomic", "not one of"), ("KAPS", "NAME=KIND")]
)
def test_a_mistyped_entity_is_refused(week, capsys, option, words):
    assert main(["settle", str(week), "--entity", option]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_zip_is_refused_by_name(tmp_path, method):
    week = tmp_path / "week.zip"
    with zipfile.ZipFile(week, "w", method) as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, f"{SELLER}\nC,coal,50,98,100,2000")
    week.write_bytes(week.read_bytes()[:50] + bytes(10) + week.read_bytes()[60:])
    with pytest.raises(InputError, match=r"week\.zip cannot be unpacked"):
        settle_meter_data(week)


def test_published_charges_are_compared_and_not_copied(write):
    rows = ("C,coal,50,98,100,2000,4000.5", "C,coal,50,98,100,2000,7000")
    totals = settle_meter_data(write(f"{SELLER},DSM Payable (Rs.)", *rows)).totals
    assert (totals["payable_rs"].item(), totals["agreed_pct"].item()) == (8000, 50)


@pytest.mark.slow
def test_nine_in_ten_of_a_real_weeks_accounts_are_reproduced(real_data):
    rows = settle_meter_data(real_data / "raw" / "wrpc_week_2025-07-28.zip").rows
    matched = share_matched(rows["payable_rs"] - rows["receivable_rs"], rows).groupby(rows["constituents"]).mean()
    assert len(matched) == 128 and (matched >= 0.99).mean() >= 0.9


@pytest.mark.parametrize("mark", ["-", "\u2013", "n/a", "NA"])
def test_a_mark_for_no_value_is_a_blank_class(write, mark):
    row = "2025-07-01 12:00,buyer,50,440,400,4,"
    assert net_rs(write(BUYER, row + mark)) == net_rs(write(BUYER, row + "ordinary"))


@pytest.mark.parametrize(
    ("heading", "meant"),
    [("SRAS instruction (MWh)", "sras_mwh"), ("srs_mwh", "sras_mwh"), ("buyer_clas", "buyer_class")],
)
def test_a_column_that_nearly_names_an_optional_one_is_pointed_out(write, caplog, heading, meant):
    settle_meter_data(write(f"{SOLAR},{heading}", "2025-07-01 12:00,solar,10,10,25,2500,,1"))
    assert f"is not used. If it is {meant}, name it so." in caplog.text
