"""A day of each design, worked by hand. The day has 3,600 MWh of demand, of which wind gives 720."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

from forecasters import Forecaster, register_forecaster
from market_abm import compare, load_scenario
from market_models import DESIGNS, RenewableRoute

TWO_DISCOMS = [
    {"name": "cheap", "area": "north", "demand_share": 0.5, "network_charge_rs_per_mwh": 1000},
    {"name": "other", "area": "south", "demand_share": 0.5, "network_charge_rs_per_mwh": 700},
]
MILL = [{"name": "mill", "discom": "discom", "load_mw": 10}]


def test_in_the_energy_pool_everyone_gets_the_marginal_price(small_market, paid):
    run = compare(settings=small_market("charges"), designs=["energy_pool"])
    assert paid(run, kind="pool", payer="discom") == approx(3600 * 5000)
    assert paid(run, kind="pool", payee="coal") == approx(2400 * 5000)
    assert paid(run, kind="pool", payee="wind") == approx(720 * 5000)
    assert paid(run, kind="fee") == approx(2 * 3600 * 20)
    # The DISCOM owes 1,800 green MWh. It buys the wind's 720 certificates and buys out the rest, both at Rs 400.
    assert paid(run, kind="rec", payee="wind") == approx(720 * 400)
    assert paid(run, kind="buy_out") == approx(1080 * 400)
    row = run.summary.iloc[0]
    assert row.production_cost_rs == approx(2400 * 2000 + 480 * 5000)
    assert row.tariff_rs_per_kwh == approx((5000 + 20 + 200 + 1000 + 500) / 1000)
    assert row.co2_t == approx(2400 * 0.97 + 480 * 0.45)
    assert row.wholesale_hhi == approx(10_000 * (100**2 + 20**2 + 30**2) / 150**2)
    assert row.retail_hhi == approx(10_000)


def test_a_short_green_pool_clears_at_the_main_price_plus_the_buy_out(small_market, paid):
    run = compare(settings=small_market("charges"), designs=["renewable_pool"])
    assert run.prices.query("market == 'green'").price_rs_per_mwh.to_numpy() == approx(5400)
    assert paid(run, kind="green_pool", payee="brp") == approx(720 * 5400)
    assert paid(run, kind="contract", payer="brp", payee="wind") == approx(720 * 5400)
    assert paid(run, kind="fee", payer="wind", payee="brp") == approx(720 * 30)
    assert paid(run, kind="pool", payer="discom") == approx(2880 * 5000)
    assert paid(run, kind="rec") == 0
    assert paid(run, kind="buy_out") == approx(1080 * 400)


@pytest.mark.parametrize(("carry_over", "scheduled_mw"), [(True, 30), (False, 15)])
def test_what_the_green_pool_leaves_goes_on_only_with_carry_over(small_market, paid, carry_over, scheduled_mw):
    changes = {"rpo.share": 0.1, "exchange.green_carry_over": carry_over, "exchange.hour_ahead": False}
    run = compare(settings=small_market("charges", **changes), designs=["renewable_pool"])
    assert paid(run, kind="green_pool", payee="brp") == approx(15 * 24 * (5000 + 200))
    assert run.dispatch.query("unit == 'wind'").scheduled_mw.to_numpy() == approx(scheduled_mw)


def test_a_brp_delivers_nine_tenths_by_ppa_and_sells_the_rest(small_market, paid):
    run = compare(settings=small_market("charges"), designs=["brp_contracts"])
    assert paid(run, kind="contract", payer="discom", payee="brp") == approx(648 * 3030)
    assert paid(run, kind="pool", payee="brp") == approx(72 * 5000)
    assert paid(run, kind="contract", payer="brp", payee="wind") == approx(648 * 3030 + 72 * 5000)
    assert paid(run, kind="pool", payer="discom") == approx((3600 - 648) * 5000)
    assert paid(run, "mwh", kind="rec", payee="wind") == approx(72)


def test_a_brp_buys_its_shortfall_from_a_state_unit(small_market, profiles_file, paid):
    # The wind drops by 10 MW two hours before the day. Persistence sees that an hour ahead, and not a day ahead.
    wind_mw = [30.0] * (96 * 7 - 8) + [20.0] * (96 * 5 + 8)
    file = profiles_file(12, "drop.csv", demand_mw=150.0, wind_mw=wind_mw)
    changes = {
        "profiles.file": file,
        "plants.gas.sector": "state",
        "forecasts": {"wind": "persistence", "load": "persistence"},
    }
    run = compare(settings=small_market("forecast_error", "charges", **changes), designs=["brp_contracts"])
    assert paid(run, "mwh", kind="contract", payer="discom", payee="brp") == approx(0.9 * 30 * 24)
    assert paid(run, kind="contract", payer="brp", payee="gas") == approx(0.9 * 10 * 24 * 5000)
    assert paid(run, kind="deviation") == approx(0, abs=1e-3)


def test_a_discom_pays_the_ppa_rate_and_the_feed_in_tariff(small_market, paid):
    run = compare(settings=small_market("charges"), designs=["discom_contracts"])
    assert paid(run, kind="contract", payer="discom", payee="wind") == approx(648 * 3000)
    assert paid(run, kind="pool", payee="wind") == approx(72 * 5000)
    small = {"contracts.feed_in_limit_mw": 60, "contracts.feed_in_wind_rs_per_mwh": 4200}
    run = compare(settings=small_market("charges", **small), designs=["discom_contracts"])
    assert paid(run, kind="feed_in", payer="discom", payee="wind") == approx(720 * 4200)
    assert paid(run, kind="contract") == paid(run, kind="rec") == 0


def test_under_wheeling_equal_suppliers_split_those_who_look_and_pay_for_the_wires(small_market, paid):
    changes = {"discoms": TWO_DISCOMS, "warmup_days": 2, "retail.switching_share": 0.2}
    run = compare(settings=small_market("charges", **changes), designs=["wheeling"])
    # One reset has taken effect: a fifth of each area's 1,800 MWh looked again, and half of those moved.
    assert paid(run, kind="wheeling", payer="other", payee="cheap") == approx(180 * 1000)
    assert paid(run, kind="wheeling", payer="cheap", payee="other") == approx(180 * 700)
    assert run.summary.retail_hhi[0] == approx(90**2 + 10**2)


def test_a_mill_on_open_access_pays_the_charges_and_leaves_the_others_the_cross_subsidy(small_market, paid):
    changes = {"bulk_consumers": MILL, "warmup_days": 2, "contracts.bulk_share": 0}
    run = compare(settings=small_market("charges", **changes), designs=["wheeling", "open_access"])
    mill = {"design": "open_access", "payer": "mill"}
    assert paid(run, kind="open_access", **mill) == approx(240 * (600 + 300 + 1300 + 500))
    assert paid(run, kind="contract", **mill) == approx(120 * 5000)
    assert paid(run, kind="pool", **mill) == approx(120 * 5000)
    assert paid(run, kind="retail", **mill) == 0
    wheeling, open_access = run.summary.itertuples()
    assert open_access.bulk_tariff_rs_per_kwh == approx((5000 + 10 + 200 + 2700) / 1000)
    assert open_access.bulk_tariff_rs_per_kwh < wheeling.bulk_tariff_rs_per_kwh
    assert open_access.domestic_tariff_rs_per_kwh > wheeling.domestic_tariff_rs_per_kwh


@pytest.mark.parametrize(
    "bar",
    [
        {"open_access.cross_subsidy_surcharge_rs_per_mwh": 6000, "open_access.surcharge_cap_share": 1},
        {"open_access.threshold_mw": 11, "open_access.green_threshold_mw": 11},
    ],
)
def test_a_high_surcharge_or_threshold_stops_open_access(small_market, bar):
    run = compare(settings=small_market("charges", bulk_consumers=MILL, warmup_days=2, **bar), designs=["open_access"])
    assert run.summary.open_access_mwh[0] == 0


def test_a_lone_bilateral_buyer_splits_the_gain_and_gets_the_subsidy(small_market, paid):
    run = compare(settings=small_market("charges"), designs=["flexible_bilateral"])
    # Replacing any seller would cost the DISCOM Rs 5,000, and no seller has another buyer.
    assert paid(run, kind="bilateral", payee="coal") == approx(2400 * (2000 + 5000) / 2)
    assert paid(run, kind="bilateral", payee="gas") == approx(480 * 5000)
    assert paid(run, kind="bilateral", payee="wind") == approx(72 * 2500)
    assert paid(run, kind="subsidy", payee="discom") == approx(648 * 500)
    assert paid(run, kind="pool") == 0
    assert set(run.prices.market) == {"bilateral", "hour_ahead"}


def test_rival_bilateral_buyers_with_unlimited_search_pay_the_pools_price(small_market):
    run = compare(settings=small_market(discoms=TWO_DISCOMS), designs=["flexible_bilateral"])
    assert run.summary.mean_price_rs_per_mwh[0] == approx(5000)


def test_self_scheduling_runs_dear_contracts_that_central_dispatch_leaves_idle(small_market, paid):
    changes = {"discoms": TWO_DISCOMS, "contracts.long_term_share": 1, "contracts.tender_share": 1}
    changes |= {"contracts.exchange_share": 0, "contracts.back_down_share": 0}
    own = compare(settings=small_market("search", **changes), designs=["status_quo"])
    # Each DISCOM needs 60 MW beyond its wind, and holds one of the two units.
    assert own.summary.production_cost_rs[0] == approx(24 * 60 * (2000 + 5000))
    assert paid(own, kind="capacity", payee="coal") == approx(100_000 * 8000 / 365)
    central = compare(
        settings=small_market("search", **changes, **{"contracts.central_dispatch": True}), designs=["status_quo"]
    )
    assert central.summary.production_cost_rs[0] == approx(24 * (100 * 2000 + 20 * 5000))
    assert paid(central, kind="contract", payee="coal") == approx(2400 * 2000)


def test_pay_as_bid_pays_each_seller_its_shaded_offer(small_market, paid):
    changes = {"exchange.pricing": "pay_as_bid", "exchange.pay_as_bid_shading": 0.5, "bidding.strategy": "cost"}
    run = compare(settings=small_market("market_power", **changes), designs=["energy_pool"])
    bill_rs = 2400 * 3500 + 480 * 5000 + 720 * 2500
    assert paid(run, kind="pool", payee="coal") == approx(2400 * 3500)
    assert paid(run, kind="pool", payer="discom") == approx(bill_rs)
    assert run.summary.mean_price_rs_per_mwh[0] == approx(bill_rs / 3600)


def test_a_carbon_price_raises_the_price_but_not_the_production_cost(small_market, paid):
    run = compare(settings=small_market("charges", **{"policy.carbon_rs_per_t": 1000}), designs=["energy_pool"])
    assert run.summary.mean_price_rs_per_mwh[0] == approx(5450)
    assert run.summary.production_cost_rs[0] == approx(2400 * 2000 + 480 * 5000)
    assert paid(run, kind="carbon") == approx(1000 * (2400 * 0.97 + 480 * 0.45))


def test_above_their_prices_consumers_give_up_load_and_the_discom_sheds(small_market):
    changes = {
        "demand": {"flexible_share": 0.04, "flexible_price_rs_per_mwh": 3000},
        "discoms.discom.shed_price_rs_per_mwh": 4000,
        "discoms.discom.sheddable_share": 0.05,
    }
    run = compare(settings=small_market("demand_response", **changes), designs=["energy_pool"])
    assert run.balance.demand_mw.to_numpy() == approx(144)
    assert run.balance.unserved_mw.to_numpy() == approx(7.2)


def test_a_users_own_design_runs_unchanged_in_the_day_loop(small_market, paid):
    own = replace(DESIGNS["discom_contracts"], name="plants_bear", renewables=RenewableRoute("plant", ppa=True))
    run = compare(settings=small_market("charges"), designs=["energy_pool", own])
    assert paid(run, design="plants_bear", kind="contract") == approx(648 * 3000)


def test_a_wind_farm_that_falls_short_pays_by_the_users_own_bands(small_market, profiles_file, paid):
    file = profiles_file(12, "drop.csv", demand_mw=150.0, wind_mw=[30.0] * (96 * 7 - 8) + [20.0] * (96 * 5 + 8))
    bands = {"wind": {"edges_pct": [10], "excess_receives_pct": [100, 50], "shortfall_pays_pct": [100, 300]}}
    changes = {"profiles.file": file, "forecasts": {"wind": "persistence", "load": "persistence"}}
    changes |= {"exchange.hour_ahead": False, "deviation.bands": bands}
    run = compare(settings=small_market("forecast_error", "charges", **changes), designs=["energy_pool"])
    # It is 10 MW short on 50 MW of capacity. Gas makes that up at its cost and a tenth.
    assert paid(run, kind="deviation", payer="wind") == approx(24 * 5000 * (5 + 5 * 3))
    assert paid(run, kind="balancing", payee="gas") == approx(240 * 5500)
    assert run.balance.frequency_hz.to_numpy() == approx(50 - 10 / (0.5 * 150))
    assert load_scenario(settings=run.manifest["scenario"]).deviation.bands.wind.shortfall_pays_pct == (100, 300)


@pytest.mark.parametrize(("kind", "flat"), [("nuclear", True), ("coal", False)])
def test_a_nuclear_station_that_trips_pays_a_flat_rate(small_market, paid, kind, flat):
    settings = small_market("outages", "charges", days=4)
    settings["plants"][0] |= {"kind": kind, "outage_share": 0.5}
    settings["plants"][1] |= {"outage_share": 0}
    run = compare(settings=settings, designs=["energy_pool"])
    short_mwh = paid(run, "mwh", kind="deviation", payer="coal")
    assert short_mwh > 0
    assert (paid(run, kind="deviation", payer="coal") == approx(2000 * short_mwh)) == flat


@pytest.mark.slow
def test_a_users_price_forecaster_reaches_the_workers(small_market):
    @dataclass(kw_only=True)
    class Dear(Forecaster):
        min_days = 1

        def fit(self, history):
            return self

        def predict(self, timeline, rows):
            return np.full(len(rows), 9000.0)

    register_forecaster("dear", Dear, kinds=["price"])
    settings = small_market(**{"forecasts.price": "dear", "warmup_days": 2})
    prices = compare(settings=settings, designs=["renewable_pool", "energy_pool"], jobs=2).prices
    assert prices.query("market == 'green'").price_rs_per_mwh.to_numpy() == approx((9000 + 5000) / 2)
