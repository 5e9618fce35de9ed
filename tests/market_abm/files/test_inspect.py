import pytest

from market_abm.cli import main


def test_inspect_says_how_a_series_was_read_and_writes_it_tidy(saved, tmp_path, capsys):
    path = saved("Report\nDate;Block;Plant;MCP (Rs/kWh)\n13.01.2025;1;A;2,5\n;2;A;3\n;4;A;4\n")
    assert main(["inspect", str(path), "--out", str(tmp_path / "tidy.csv")]) == 0
    said = capsys.readouterr().out
    assert all(
        fact in said for fact in ["Header:   row 2", "15 minutes, 4 blocks", "1 block with no value", "3,166.67"]
    )
    assert (tmp_path / "tidy.csv").read_text().splitlines()[:4] == [
        "time,mcp_rs_per_mwh,plant",
        "2025-01-13T00:00:00+05:30,2500.0,A",
        "2025-01-13T00:15:00+05:30,3000.0,A",
        "2025-01-13T00:30:00+05:30,,",
    ]


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        ("Name,Built,Size (MW)\n007,01/02/2020,5\n", "name,built,size_mw\n007,01/02/2020,5.0\n"),
        ("id,block,line\na,1,4-5\nb,1,1-2\n", "id,block,line\na,1,4-5\nb,1,1-2\n"),
        (
            "plant,date,mw\n" + "A,2025-01-01,1\nB,2025-01-01,2\n" * 2,
            "time,plant,mw\n" + "2025-01-01T00:00:00+05:30,A,1.0\n2025-01-01T00:00:00+05:30,B,2.0\n" * 2,
        ),
    ],
)
def test_inspect_keeps_every_row_of_a_table_that_is_no_series(saved, tmp_path, text, tidy):
    assert main(["inspect", str(saved(text)), "--out", str(tmp_path / "tidy.csv")]) == 0
    assert (tmp_path / "tidy.csv").read_text() == tidy


def test_inspect_exits_2_until_an_option_settles_the_date(saved, capsys):
    path = str(saved("time,mw\n01/02/2025 00:00,1\n01/02/2025 01:00,2\n"))
    assert main(["inspect", path]) == 2
    assert "--day-first" in capsys.readouterr().err
    assert main(["inspect", path, "--month-first", "--zone", "UTC"]) == 0
    assert "2025-01-02 00:00" in capsys.readouterr().out


def test_inspect_never_writes_over_the_file_that_it_reads(saved):
    path = saved("Name,MW\nA,1\n")
    assert main(["inspect", str(path), "--out", str(path)]) == 2
    assert path.read_text() == "Name,MW\nA,1\n"
