"""What always holds, in every design."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from market_abm import compare
from market_abm.model import MarketModel
from market_abm.scenario import load_scenario
from market_abm.world.inputs import read_inputs
from market_abm.world.world import build_world
from market_models import DESIGNS

QUICK = {"days": 3, "warmup_days": 2, "billing_days": 2, "forecasts.history_days": 14}
NAIVE = {"forecasts": {"load": "seasonal-naive", "wind": "persistence", "solar": "seasonal-naive"}}
STRAINED = {
    "grid.rating_scale": 0.75,
    "grid.outages": [{"bus": 14, "first_day": "2025-05-02", "last_day": "2025-05-02"}],
    "kinds.coal.outage_share": 0.25,
    "operator.repair_h": 6,
    "bidding.contract_share": 0.2,
    "policy.carbon_rs_per_t": 300,
    "seed": 3,
}
CASES = {
    "built-in": {},
    "strained": STRAINED | NAIVE,
    "nodal": {
        "grid.congestion": "nodal",
        "grid.rating_scale": 0.7,
        "block_minutes": 60,
        "exchange.pricing": "pay_as_bid",
    }
    | NAIVE,
    "redispatch": {"grid.congestion": "redispatch", "profiles.renewable_share": 0.7, "block_minutes": 30} | NAIVE,
}


@pytest.fixture(
    scope="module",
    params=[name if name == "strained" else pytest.param(name, marks=pytest.mark.slow) for name in CASES],
)
def run(request):
    return compare(settings=QUICK | CASES[request.param], designs=list(DESIGNS), jobs=1)


def test_generation_meets_served_demand_and_losses_in_every_block(run):
    balance = run.balance.set_index(["design", "time"]).sort_index()
    generation_mw = run.dispatch.groupby(["design", "time"], observed=True).actual_mw.sum()
    assert generation_mw.to_numpy() == approx(
        (balance.demand_mw - balance.unserved_mw + balance.losses_mw).to_numpy(), abs=1e-5
    )
    assert balance.losses_mw.min() > 0


def test_no_line_is_past_its_rating_unless_the_result_says_so(run):
    lines = run.lines.groupby("design", observed=True).mean_loading_share.max()
    assert (lines <= 1 + 1e-6).all()
    assert run.balance.overload_mw.max() < 1e-6


def test_the_clearing_account_and_the_operator_net_to_zero_each_day(run):
    ledger = run.ledger
    for account in ("exchange", "system_operator"):
        sign = (ledger.payee == account).astype(int) - (ledger.payer == account)
        assert (ledger.amount_rs * sign).groupby([ledger.design, ledger.day], observed=True).sum().abs().max() < 1e-3


def test_every_mwh_sold_on_the_exchange_was_bought(run):
    ledger = run.ledger
    sign = (ledger.payee == "exchange").astype(int) - (ledger.payer == "exchange")
    assert (ledger.mwh * sign).groupby([ledger.design, ledger.day, ledger.kind], observed=True).sum().abs().max() < 1e-4


def test_consumers_bills_are_sums_over_the_ledger(run):
    consumers = run.accounts.party[run.accounts.group.isin(["consumer", "bulk_consumer"])]
    sign = run.ledger.payer.isin(consumers).astype(int) - run.ledger.payee.isin(consumers)
    paid_rs = (run.ledger.amount_rs * sign).groupby(run.ledger.design, observed=True).sum()
    used_mwh = run.tariffs.query("category == 'all'").used_mwh.to_numpy()
    assert run.summary.tariff_rs_per_kwh.to_numpy() == approx(paid_rs.to_numpy() / used_mwh / 1000)


def test_a_regulated_discom_earns_its_margin_and_no_more(run):
    row = run.summary.set_index("design").loc["discom_contracts"]
    used_mwh = run.tariffs.query("category == 'all' and design == 'discom_contracts'").used_mwh.item()
    assert row.discom_profit_rs == approx(500 * used_mwh)


def test_each_green_mwh_is_counted_once_and_certificates_are_conserved(run):
    green = (
        run.plants[run.plants.kind.isin(["wind", "solar", "hydro"])].groupby("design", observed=True).output_mwh.sum()
    )
    for design, periods in run.certificates.groupby("design", observed=True):
        assert periods.green_mwh.sum() == approx(green[design])
        kept = periods.issued_mwh - periods.redeemed_mwh
        assert periods.banked_mwh.diff().to_numpy()[1:] == approx(kept.to_numpy()[1:], abs=1e-6)
        met = periods.green_mwh - periods.issued_mwh + periods.redeemed_mwh + periods.bought_out_mwh
        assert met.to_numpy() == approx(periods.owed_mwh.to_numpy())


def test_no_design_beats_the_merit_order(run):
    assert (run.summary.production_cost_rs >= run.summary.merit_order_cost_rs - 1e-3).all()


def _orders_and_outcomes(inputs, design, world=None):
    """The day-ahead and hour-ahead orders of each day, with the output."""
    seen = {}

    class Watched(MarketModel):
        def _warm_up(self):
            self.log.add = lambda today, metered, *_: seen.update(
                {today.day: (today.day_ahead.orders, today.last.orders, metered)}
            )

    model = Watched(world or build_world(inputs, 0), DESIGNS[design])
    while model.running:
        model._advance()
    return seen


@pytest.fixture(scope="module")
def twin_worlds():
    """Two worlds that are the same until 10:00 on day 17, and differ in demand, wind, sun and outages after."""
    inputs = read_inputs(load_scenario(settings=QUICK))
    totals = build_world(inputs, 5).totals_mw(0, forecast=False)
    profiles = pd.DataFrame(
        {("all", name.removesuffix("_mw")): mw for name, mw in totals.items()}, inputs.calendar.times()
    )
    changed, gate = profiles.copy(), 17 * 96 + 40
    changed.iloc[gate:] *= [1.15, 0.5, 0.3]
    one, other = (build_world(replace(inputs, profiles=frame), 0) for frame in (profiles, changed))
    other.sound.reshape(-1, other.sound.shape[2])[gate:, 1:4] = False
    return inputs, one, other


@pytest.mark.parametrize("design", DESIGNS)
def test_changing_outcomes_after_a_gate_changes_no_bid_made_before_it(twin_worlds, design):
    inputs, *worlds = twin_worlds
    one, other = (_orders_and_outcomes(inputs, design, world) for world in worlds)
    for day, gate, blocks in [(17, 0, 96), (18, 0, 96), (16, 1, 96), (17, 1, 45)]:
        assert np.array_equal(one[day][gate].mw[:blocks], other[day][gate].mw[:blocks])
        assert np.array_equal(one[day][gate].price_rs_per_mwh[:blocks], other[day][gate].price_rs_per_mwh[:blocks])
    assert not np.array_equal(one[17][1].mw[45], other[17][1].mw[45])
    assert one[17][2].run.output_mw[:40] == approx(other[17][2].run.output_mw[:40], abs=0.05)


@pytest.mark.slow
def test_one_seed_gives_one_result_serial_or_parallel_and_in_any_company():
    settings = QUICK | NAIVE | {"seeds": 2, "days": 2}
    serial, parallel = (
        compare(settings=settings, designs=["open_access", "flexible_bilateral"], jobs=n) for n in (1, 2)
    )
    for name, table in serial.tables.items():
        pd.testing.assert_frame_equal(table, parallel.tables[name], check_exact=True)
    alone = compare(settings=settings | {"seed": 1, "seeds": 1}, designs=["flexible_bilateral"])
    assert alone.summary.production_cost_rs[0] == serial.summary.production_cost_rs[3]
    assert serial.summary.production_cost_rs[1] != serial.summary.production_cost_rs[3]


def test_weather_and_outages_do_not_depend_on_other_plants_or_the_warm_up(world_of):
    common = {"frictions.forecast_error": False, "days": 20}
    one = world_of(common)
    other = world_of(
        common | {"warmup_days": 3, "plants": [p.model_dump() for p in one.scenario.plants if p.name != "gamma_gas_2"]}
    )
    assert np.array_equal(one.available[-20:, :, :-1], other.available[-20:])
    assert not one.available[-20:].all()
    assert one.renewable.actual[-20:] == approx(other.renewable.actual[-20:], abs=1e-6)


@pytest.mark.parametrize(
    "changes", [{}, {"demand.mean_mw": 330, "seed": 1}, {"profiles.renewable_share": 0.9, "seed": 2}]
)
def test_with_no_friction_every_design_reaches_the_least_cost(changes):
    summary = compare(settings=QUICK | changes | {"ideal": True}, designs=list(DESIGNS), jobs=1).summary
    assert summary.production_cost_rs.to_numpy() == approx(summary.merit_order_cost_rs[0], rel=1e-9)
    assert summary.unserved_mwh.to_numpy() == approx(summary.unserved_mwh[0], abs=1e-4)


@pytest.mark.slow
def test_hourly_and_quarter_hourly_blocks_give_the_same_energy_and_money_on_flat_input(small_market):
    settings = small_market("charges", "losses", "line_limits", "thermal_limits", "market_power", days=2, warmup_days=2)
    settings |= {"grid.orpd.enabled": False, "grid.rating_scale": 3, "bidding.strategy": "markup"}
    quarter, hour = (compare(settings=settings | {"block_minutes": n}, designs=list(DESIGNS), jobs=1) for n in (15, 60))
    pd.testing.assert_frame_equal(quarter.ledger, hour.ledger, rtol=1e-6)
    assert quarter.summary.production_cost_rs.to_numpy() == approx(hour.summary.production_cost_rs.to_numpy())
