import re

import pytest

from market_abm import compare
from market_abm.pages.comparison.runs import Runs
from market_abm.pages.comparison.sections.accounts import accounts, cfds, cross_subsidy
from market_abm.pages.rendering import render_report


def _row(section, design):
    (row,) = [row for row in section.body.split("</table>")[0].split("<tr") if design in row]
    return re.sub("<[^>]*>", " ", row).split(design)[1].split()


@pytest.mark.slow
def test_a_section_appears_only_when_its_lever_is_on(results):
    assert [make(Runs(results)).body for make in (accounts, cross_subsidy, cfds)] == [""] * 3


def test_the_sections_show_a_day_worked_by_hand(small_market, charts_of):
    levers = {
        "retail.tariff_setting": "regulated",
        "retail.approved_rs_per_kwh": 5,
        "retail.cross_subsidy_scale": 0,
        "retail.state_subsidy.farm_share": 0.5,
        "rpo.share": 0,
        "contracts.form": "cfd",
    }
    results = compare(settings=small_market("charges", **levers), designs=["energy_pool", "discom_contracts"], jobs=1)
    runs = Runs(results)
    # Supply costs 5.00 + 0.02 + 1.00 + 0.50. Farms use 26% of 3,600 MWh, and the state pays half of their Rs 5.
    assert _row(accounts(runs), "energy_pool") == ["6.52", "4.35", "0.65", "1.52", "54.72", "0.0"]
    assert charts_of(accounts(runs).body)["The debt that built up"]["data"][0]["y"] == pytest.approx([54.72])
    assert _row(cross_subsidy(runs), "energy_pool")[:5] == ["4.35", "2.50", "5.00", "5.00", "5.00"]
    # The wind pays back Rs 2,000 on 648 MWh.
    assert _row(cfds(runs), "discom_contracts")[:3] == ["0.00", "12.96", "\N{MINUS SIGN}0.36"]
    assert "Contracts for difference" in render_report(results)
