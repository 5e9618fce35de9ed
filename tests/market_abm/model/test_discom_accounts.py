"""Fixed tariffs, the state's subsidy, shedding by recovery and the end of cross-subsidy, each worked by hand.

The small market's day has 3,600 MWh at Rs 5,000. With the margin of Rs 500 and no charges, its tariff is Rs 5.50/kWh.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from market_abm import MarketModel, compare
from market_abm.agents.generator import Generator
from market_abm.cli import main
from market_abm.day import regulator
from market_models import DESIGNS

REGULATED = {"retail.tariff_setting": "regulated"}
MILL = [{"name": "mill", "discom": "discom", "load_mw": 10}]
# Half the load is farms and half is industry, which pays three times as much.
TWO_CATEGORIES = {
    "retail.demand_weights": {"farm": 1, "domestic": 0, "commercial": 0, "industrial": 1},
    "retail.tariff_weights": {"farm": 0.5, "domestic": 1, "commercial": 1, "industrial": 1.5},
}
BUILT_IN = {"days": 2, "warmup_days": 2, "block_minutes": 60, "grid.ac_flow": False, "forecasts.history_days": 14} | {
    f"forecasts.{kind}": "seasonal-naive" for kind in ("load", "wind", "solar")
}


@pytest.fixture
def spike(small_market, profiles_file):
    """On the second reported day, demand of 240 MW takes 10 MW of oil at Rs 9,000."""

    def settings(*frictions, **changes):
        demand_mw = np.repeat([150.0] * 8 + [240.0] + [150.0] * 3, 96)
        file = profiles_file(12, "spike.csv", demand_mw=demand_mw, wind_mw=30.0)
        market = small_market(*frictions, **{"profiles.file": file, "days": 3, "warmup_days": 1} | changes)
        oil = {"name": "oil", "kind": "gas", "capacity_mw": 100, "variable_cost_rs_per_mwh": 9000, "bus": 3}
        return market | {"plants": [*market["plants"], oil]}

    return settings


def _daily_tariff(run):
    bills = run.ledger.query("kind == 'retail'").groupby("day")[["amount_rs", "mwh"]].sum()
    return (bills.amount_rs / bills.mwh / 1000).to_numpy()


@pytest.mark.parametrize("warmup_days", [0, 1])
def test_a_frozen_tariff_turns_a_price_spike_into_debt(spike, warmup_days):
    settings = spike(warmup_days=warmup_days) | {"retail.debt_interest_share_per_year": 0.365}
    passed, frozen = (compare(settings=settings | each, designs="energy_pool") for each in ({}, REGULATED))
    assert _daily_tariff(passed) == approx([5.5, 9.5, 5.5])
    assert passed.summary.discom_gap_rs_per_kwh[0] == passed.summary.discom_debt_rs[0] == 0

    gap_rs = 5760 * (9000 - 5000)
    assert _daily_tariff(frozen) == approx([5.5, 5.5, 5.5])
    assert frozen.debts.debt_rs.to_numpy() == approx([0, gap_rs, gap_rs * 1.001])
    row = frozen.summary.iloc[0]
    assert row.discom_gap_rs_per_kwh == approx(gap_rs / (3600 + 5760 + 3600) / 1000)
    assert row.discom_debt_rs == frozen.discoms.debt_rs[0] == approx(gap_rs * 1.001)
    assert row.discom_profit_rs == approx(passed.summary.discom_profit_rs[0] - gap_rs)
    assert row.full_tariff_rs_per_kwh == approx(passed.summary.full_tariff_rs_per_kwh[0])


@pytest.mark.parametrize(("approved", "gap"), [(5.0, 1.72), (7.0, -0.28)])
def test_consumers_pay_the_approved_mean_and_the_discom_bears_the_rest(small_market, paid, approved, gap):
    changes = REGULATED | TWO_CATEGORIES | {"retail.approved_rs_per_kwh": approved}
    run = compare(settings=small_market("charges", **changes), designs="energy_pool")
    # Power at 5,000, the exchange's fee of 20, certificates at 200, wires at 1,000 and the margin make Rs 6.72/kWh.
    row = run.summary.iloc[0]
    assert paid(run, kind="retail") == approx(3_600_000 * approved)
    assert (row.farm_tariff_rs_per_kwh, row.industrial_tariff_rs_per_kwh) == approx((0.5 * approved, 1.5 * approved))
    assert (row.discom_gap_rs_per_kwh, row.tariff_margin_rs_per_kwh) == approx((gap, 0.5 - gap))
    assert row.discom_debt_rs == approx(3_600_000 * max(gap, 0))


def test_after_a_year_the_tariff_follows_the_costs_of_that_year(spike, monkeypatch):
    monkeypatch.setattr(regulator, "_YEAR_DAYS", 2)
    run = compare(settings=spike(days=4) | REGULATED, designs="energy_pool")
    revised = (3600 * 5.5 + 5760 * 9.5) / (3600 + 5760)
    assert _daily_tariff(run) == approx([5.5, 5.5, revised, revised])


@pytest.mark.parametrize("setting", ["pass_through", "regulated"])
def test_the_state_pays_its_share_of_farms_bills_and_its_arrears_are_the_discoms_gap(small_market, paid, setting):
    changes = TWO_CATEGORIES | {"retail.tariff_setting": setting}
    plain = compare(settings=small_market("charges", **changes), designs="energy_pool").summary.iloc[0]
    changes |= {"retail.state_subsidy": {"farm_share": 0.8, "paid_share": 0.75}}
    run = compare(settings=small_market("charges", **changes), designs="energy_pool")
    # Farms use 1,800 MWh, at half of Rs 6,720.
    row, promised_rs = run.summary.iloc[0], 0.8 * 1800 * 3360
    assert (row.farm_tariff_rs_per_kwh, row.industrial_tariff_rs_per_kwh) == approx((0.2 * 3.36, 1.5 * 6.72))
    assert paid(run, kind="subsidy", payer="government", payee="discom") == approx(0.75 * promised_rs)
    assert row.state_subsidy_rs == approx(0.75 * promised_rs)
    assert row.discom_debt_rs == approx(0.25 * promised_rs)
    assert row.full_tariff_rs_per_kwh == approx(plain.full_tariff_rs_per_kwh)


@pytest.mark.parametrize(
    ("changes", "shed_mw", "price"),
    [
        # It recovers Rs 5,500 and will lose 3,000, so it pays 8,500 at most and does without the oil.
        (REGULATED, 10, 8500),
        (REGULATED | {"retail.approved_rs_per_kwh": 6.5}, 0, 9000),
        (REGULATED | {"retail.tolerated_loss_rs_per_mwh": 4000}, 0, 9000),
        (REGULATED | {"retail.sheddable_share": 0.025}, 6, 9000),
        ({}, 0, 9000),
    ],
)
def test_a_discom_buys_dear_power_only_as_far_as_it_recovers_it(spike, changes, shed_mw, price):
    run = compare(
        settings=spike("demand_response", **{"demand.flexible_share": 0, "retail.shedding": "recovery"}) | changes,
        designs="energy_pool",
    )
    assert run.balance.unserved_mw.to_numpy() == approx(np.repeat([0, shed_mw, 0], 96), abs=1e-6)
    assert run.balance.price_rs_per_mwh.max() == approx(price)
    assert run.summary.forced_unserved_mwh[0] == approx(0, abs=1e-6)


class AsksDear(Generator):
    def orders(self, call):
        return [each.priced(np.full(each.mw.shape, 9900.0)) for each in super().orders(call)]


@pytest.mark.parametrize("mbed", [False, True])
@pytest.mark.parametrize(("held_share", "shed_mw"), [(1, 0), (0.5, 23)])
def test_a_discom_does_not_shed_load_that_its_own_contracts_cover(small_market, mbed, held_share, shed_mw):
    """Owners ask Rs 9,900, and it will pay 8,500. Half of each unit and 90% of the wind give 127 MW of 150."""
    contracts = {"long_term_share": held_share, "exchange_bids": "owner", "central_dispatch": mbed}
    changes = REGULATED | {"retail.shedding": "recovery", "retail.approved_rs_per_kwh": 5.5, "demand.flexible_share": 0}
    changes |= {"retail.sheddable_share": 0.2, "warmup_days": 2, "contracts": contracts}
    settings = small_market("demand_response", "market_power", **changes)
    model = MarketModel(design="status_quo", settings=settings, traders={"generator": AsksDear})
    model.step()
    assert model.results().balance.unserved_mw.to_numpy() == approx(shed_mw, abs=1e-6)


def test_losses_and_unpaid_subsidy_lower_what_a_discom_will_pay(spike):
    changes = REGULATED | TWO_CATEGORIES | {"retail.shedding": "recovery", "retail.approved_rs_per_kwh": 6}
    changes |= {"retail.state_subsidy": {"farm_share": 1, "paid_share": 0.5}, "demand.flexible_share": 0}
    changes |= {"discoms.discom.loss_share": 0.2, "operator.loss_share": 0, "grid.ac_flow": False}
    run = compare(settings=spike("demand_response", "charges", "losses", **changes), designs="energy_pool")
    # Of each MWh bought, 0.4 reaches industry at Rs 9,000, and 0.4 reaches farms, for which the state pays 1,500.
    assert run.balance.price_rs_per_mwh.max() == approx(0.4 * 9000 + 0.4 * 1500 + 3000)


@pytest.mark.parametrize(("scale", "farm", "industry"), [(1, 2.75, 8.25), (0.4, 4.4, 6.6), (0, 5.5, 5.5)])
def test_phasing_out_cross_subsidy_moves_each_tariff_to_cost_and_leaves_the_mean(small_market, scale, farm, industry):
    changes = TWO_CATEGORIES | {"retail.cross_subsidy_scale": scale}
    row = compare(settings=small_market(**changes), designs="energy_pool").summary.iloc[0]
    assert (row.farm_tariff_rs_per_kwh, row.industrial_tariff_rs_per_kwh) == approx((farm, industry))
    assert row.tariff_rs_per_kwh == approx(5.5)


def test_the_surcharge_goes_with_the_cross_subsidy_and_so_does_the_gain_from_open_access(small_market, paid):
    changes = {"bulk_consumers": MILL, "warmup_days": 2, "contracts.bulk_share": 0} | TWO_CATEGORIES
    now, half, ended = (
        compare(
            settings=small_market("charges", **changes, **{"retail.cross_subsidy_scale": scale}), designs="open_access"
        )
        for scale in (1, 0.5, 0)
    )
    assert paid(now, kind="open_access") == approx(240 * (900 + 1300 + 500))
    assert paid(half, kind="open_access") == approx(240 * (900 + 650 + 500))
    # At cost, the cheap wind of its DISCOM is worth more to the mill than the Rs 100 that it would save on charges.
    assert ended.summary.open_access_mwh[0] == 0


@pytest.mark.slow
def test_in_every_design_a_frozen_tariff_moves_only_who_pays():
    changes = REGULATED | {"retail.approved_rs_per_kwh": 4, "retail.state_subsidy.domestic_share": 0.3}
    passed, frozen = (compare(settings=BUILT_IN | each, designs=list(DESIGNS), jobs=1) for each in ({}, changes))
    before, after = (run.summary.set_index("design") for run in (passed, frozen))
    assert (before.discom_gap_rs_per_kwh == 0).all() and (after.discom_gap_rs_per_kwh > 0.5).all()
    assert after.full_tariff_rs_per_kwh.to_numpy() == approx(before.full_tariff_rs_per_kwh.to_numpy(), abs=0.1)
    sales = frozen.ledger.query("kind == 'retail'").groupby("design", observed=True)[["amount_rs", "mwh"]].sum()
    assert ((sales.amount_rs + after.state_subsidy_rs) / sales.mwh).to_numpy() == approx(4000, rel=0.02)

    consumers = frozen.accounts.party[frozen.accounts.group.isin(["consumer", "bulk_consumer"])]
    sign = frozen.ledger.payer.isin(consumers).astype(int) - frozen.ledger.payee.isin(consumers)
    paid_rs = (frozen.ledger.amount_rs * sign).groupby(frozen.ledger.design, observed=True).sum()
    assert paid_rs.to_numpy() == approx(after.consumer_bill_rs.to_numpy())
    for design in ("energy_pool", "discom_contracts", "status_quo"):
        assert after.full_tariff_rs_per_kwh[design] == approx(before.full_tariff_rs_per_kwh[design])


@pytest.mark.slow
def test_on_india_the_levers_work_together():
    levers = REGULATED | {"retail.approved_rs_per_kwh": 6, "retail.cross_subsidy_scale": 0, "contracts.form": "cfd"}
    run = compare("india", settings=BUILT_IN | levers | {"retail.shedding": "recovery"}, designs="status_quo", jobs=1)
    row = run.summary.iloc[0]
    assert row.tariff_rs_per_kwh == approx(6, abs=0.02)
    assert row.farm_tariff_rs_per_kwh == approx(row.industrial_tariff_rs_per_kwh, rel=0.15)
    assert row.discom_gap_rs_per_kwh > 0.5 and row.cfd_rs != 0
    assert row.discom_profit_rs == approx((500 - 1000 * row.discom_gap_rs_per_kwh) * run.discoms.used_mwh.sum())


def test_an_approved_tariff_that_is_not_used_is_pointed_out(small_market):
    plain = compare(settings=small_market(), designs="energy_pool")
    run = compare(settings=small_market(**{"retail.approved_rs_per_kwh": 4}), designs="energy_pool")
    pd.testing.assert_frame_equal(run.summary, plain.summary)
    assert "Set retail.tariff_setting to regulated" in " ".join(run.manifest["notices"])


@pytest.mark.parametrize(
    ("setting", "mend"),
    [
        ("retail.tariff_setting=frozen", "pass_through"),
        ("retail.approved_rs_per_kwh=7120", "Rs 7,120/MWh is 7.12"),
        ("retail.approved_rs_per_kwh=-1", "above 0"),
        ("retail.cross_subsidy_scale=50", "1 or less"),
        ("retail.cross_subsidy_scale=-0.5", "0 or more"),
        ("retail.state_subsidy.farm_share=80", "1 or less"),
        ("retail.shedding=recover", "recovery"),
        ("contracts.form=swap", "cfd"),
    ],
)
def test_a_bad_setting_exits_2_with_its_field_and_mend(setting, mend, tmp_path, capsys):
    assert main(["compare", "--set", setting, "--out", str(tmp_path / "out")]) == 2
    said = capsys.readouterr().err
    assert setting.partition("=")[0] in said and mend in said
