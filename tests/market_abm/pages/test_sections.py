import numpy as np
import pandas as pd
import pytest

from market_abm import Results, compare
from market_abm.pages.comparison.runs import Runs
from market_abm.pages.comparison.sections import dispatch
from market_abm.pages.comparison.sections.forecasts import forecasts, price_errors
from market_abm.pages.comparison.sections.grid_map import grid_maps
from market_abm.pages.comparison.sections.payments import net_flows_rs
from market_abm.pages.comparison.sections.prices import prices
from market_abm.pages.comparison.sections.rules import rules
from market_abm.pages.comparison.sections.tariffs import tariffs
from market_abm.pages.rendering import render_report


@pytest.mark.slow
def test_every_axis_has_a_title_and_every_design_one_colour(html, charts_of):
    colours = set()
    for title, chart in charts_of(html).items():
        for axis in (chart["layout"].get(name) for name in ("xaxis", "yaxis")):
            assert not axis or "title" in axis or axis.get("type") == "category" or not axis["visible"], title
        colours |= {trace["line"]["color"] for trace in chart["data"] if trace.get("name") == "energy_pool"}
    assert len(colours) == 1


def test_prices_are_charted_on_the_markets_clock_and_from_dearest_to_cheapest(edited, charts_of):
    results = edited()
    results.balance["price_rs_per_mwh"] = np.tile(1000.0 + 100 * np.arange(24), 12)
    charts = charts_of(prices(Runs(results)).body)
    first, second, _ = charts["Mean price by time of day"]["data"]
    assert (first["x"], first["y"]) == (list(range(24)), list(range(1000, 3400, 100)))
    assert "dash" in second["line"] and "dash" not in first["line"]
    duration = charts["Price duration curves"]["data"][0]
    assert [duration["y"][duration["x"].index(share)] for share in (0, 50, 100)] == [3300, 2150, 1000]


def test_the_mean_day_equals_a_plain_group_by_however_it_is_sliced(results, monkeypatch):
    monkeypatch.setattr(dispatch, "_ROWS_AT_ONCE", 101)
    rows = results.dispatch[results.dispatch["design"] == "flexible_bilateral"]
    expected = rows.groupby([rows["time"].dt.hour, rows["unit"].astype(str)])["actual_mw"].mean().unstack()
    found = dispatch.mean_output_mw(results).loc["flexible_bilateral"]
    assert found[["gas", "solar", "battery"]].to_numpy() == pytest.approx(expected[["=1+1", "sun", "store"]].to_numpy())


def test_payments_are_netted_between_groups_and_vanish_within_one():
    rows = [("a", "c", 100), ("b", "c", 50), ("c", "a", 30), ("a", "b", 999)]
    ledger = pd.DataFrame(rows, columns=["payer", "payee", "amount_rs"]).assign(design="d")
    assert net_flows_rs(ledger, {"a": "buyers", "b": "buyers", "c": "sellers"}) == {"d": {("buyers", "sellers"): 120}}


def test_the_map_marks_lines_at_their_limit_and_between_split_areas(edited, charts_of):
    results = edited()
    results.lines["at_limit_share"] = 0.2 * (results.lines["line"] == "1-2")
    results.prices["price_rs_per_mwh"] = 3000.0 + (results.prices["area"] == "west")
    chart = charts_of(grid_maps(Runs(results)))["Lines under energy_pool, with their mean loading"]
    x = {trace.get("name"): trace["x"] for trace in chart["data"]}
    assert x["At its limit in over 5%"][:2] == pytest.approx(results.buses["x"][:2].tolist(), abs=1e-5)
    # The west is joined to the rest by 5-6, 10-11 and 13-14, and each line is two ends and a gap.
    assert len(x["Between areas whose prices split"]) == 9


def test_a_markets_volume_is_energy_and_its_price_is_weighted_by_volume(edited, text_of):
    results = edited()
    results.manifest["scenario"]["block_minutes"] = 15
    trades = {"market": "hour_ahead", "volume_mw": [40.0, 120.0, 0.0], "price_rs_per_mwh": [1000, 5000, np.nan]}
    results.tables["prices"] = pd.DataFrame({"design": "energy_pool", "seed": 0} | trades)
    assert "Hour-ahead MWh Hour-ahead Rs/MWh energy_pool 40 4,000" in text_of(rules(Runs(results)).body)


def test_a_forecasters_error_and_cost_are_summed_over_its_plants(edited, text_of):
    results = edited()
    row = {"seed": 0, "kind": "wind", "model": "svr", "gate": "day_ahead", "mean_mw": [10, 30], "mae_mw": [1, 5]}
    row |= {"naive_mae_mw": [4, 6], "penalty_rs": [1e5, 2e5], "naive_penalty_rs": [4e5, 5e5]}
    results.tables["forecasts"] = pd.DataFrame(row)
    assert "Rs lakh Wind svr day-ahead 6.0 15.0 25.0 3.00 9.00" in text_of(forecasts(Runs(results)).body)


def test_wind_as_an_input_helps_where_wind_sets_the_price(edited):
    results = edited()
    wind_mw = np.random.default_rng(0).uniform(0, 100, 96)
    results.outlook["wind_mw"] = wind_mw
    results.balance["price_rs_per_mwh"] = np.tile(6000 - 40 * wind_mw, 3)
    errors = price_errors(results, "energy_pool", 2, 2)
    assert errors["naive"] == pytest.approx(40 * np.abs(wind_mw[48:] - wind_mw[24:72]).mean())
    assert errors["with"] < errors["without"] / 2


def test_the_planners_bound_is_shown_only_if_it_was_found(edited, text_of):
    assert "planner" not in text_of(tariffs(Runs(edited())).body).lower()
    text = text_of(tariffs(Runs(edited(planner_cost_rs=1.234e8, above_planner_share=0.0567))).body)
    assert "Planner's bound" in text and "12.34 5.7" in text


def test_a_run_in_which_nothing_traded_still_has_a_page(edited, text_of):
    results = edited(mean_price_rs_per_mwh=np.nan, tariff_rs_per_kwh=np.nan)
    results.balance["price_rs_per_mwh"] = np.nan
    results.tables["prices"] = results.prices.assign(price_rs_per_mwh=np.nan, volume_mw=0.0)
    text = text_of(render_report(results))
    assert "there are no prices" in text and "Too little traded for a back-test" in text and " nan" not in text


def test_one_ideal_day_of_one_design_with_one_plant_has_a_page_without_ranks(quick, text_of):
    plants = [{"name": "only", "kind": "coal", "capacity_mw": 400, "variable_cost_rs_per_mwh": 2500}]
    settings = quick | {"days": 1, "warmup_days": 0, "ideal": True, "plants": plants}
    text = text_of(render_report(compare(settings=settings, designs=["status_quo"])))
    for said in ("Every friction is off", "No AC flow was run", "Forecasts were perfect", "at least 4 days"):
        assert said in text
    assert "Rank 1" not in text and "thesis" not in text and " nan" not in text


@pytest.mark.slow
def test_a_year_makes_the_page_little_larger_than_four_days(edited):
    short = edited()
    tables = dict(short.tables)
    for name, table in tables.items():
        if (key := table.columns[0]) in ("time", "day"):
            parts = [table.assign(**{key: table[key] + pd.Timedelta(days=4 * turn)}) for turn in range(92)]
            tables[name] = pd.concat(parts, ignore_index=True)
    year = Results(tables, short.manifest | {"scenario": short.manifest["scenario"] | {"days": 368}})
    assert len(render_report(year)) - len(render_report(short)) < 100_000
