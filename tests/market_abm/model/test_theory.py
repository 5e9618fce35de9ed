"""Results move as economic theory says, and no more than their inputs do.

The slow tests take 14 days after 7 of warm-up, hourly and without AC flow.
"""

from functools import cache

import pandas as pd
import pytest
from pytest import approx

from market_abm import compare
from market_models import DESIGNS

HOURLY = {"block_minutes": 60, "grid.ac_flow": False}
NAIVE = {"load": "seasonal-naive", "wind": "persistence", "solar": "seasonal-naive", "history_days": 14}
EVERY = tuple(DESIGNS)
# One of each way of dispatching. The other designs have these pools, and differ in who pays.
DISPATCHES = ("energy_pool", "discom_contracts", "flexible_bilateral", "status_quo")


@cache
def fortnight(designs, seeds=5, **changes):
    settings = HOURLY | {"days": 14, "warmup_days": 7, "seeds": seeds}
    settings |= {key.replace("__", "."): value for key, value in changes.items()}
    return compare(settings=settings, designs=list(designs), jobs=1).summary.set_index(["design", "seed"])


def mean(column, designs=DISPATCHES, **changes):
    return fortnight(designs, **changes)[column].groupby("design", observed=True).mean()


@cache
def two_days(**changes):
    settings = HOURLY | {"days": 2, "warmup_days": 2, "billing_days": 2, "forecasts": NAIVE}
    return compare(settings=settings | changes, designs=list(DESIGNS), jobs=1).summary.set_index("design")


def but(*designs):
    return set(DESIGNS) - set(designs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "moved"),
    [
        (
            {"exchange.floor_rs_per_mwh": 1000, "exchange.cap_rs_per_mwh": 6000, "exchange.fee_rs_per_mwh": 90},
            but("flexible_bilateral"),
        ),
        ({"exchange.pricing": "pay_as_bid", "exchange.block_bids": False}, but("flexible_bilateral")),
        (
            {"search.rounds": 1, "search.seller_gain_share": 0.9, "search.most_rs_per_mwh": 7000}
            | {"contracts.subsidy_rs_per_mwh": 900},
            {"flexible_bilateral"},
        ),
        (
            {"contracts.long_term_share": 0.5, "contracts.central_dispatch": True, "contracts.sced": True},
            {"status_quo"},
        ),
        (
            {"contracts.tender_share": 0.5, "contracts.feed_in_wind_rs_per_mwh": 9000},
            but("energy_pool", "renewable_pool"),
        ),
        (
            {"retail.switching_share": 0.9, "retail.price_sensitivity_per_rs_per_kwh": 9},
            {"renewable_pool", "wheeling", "open_access", "flexible_bilateral"},
        ),
        ({"open_access.direct_contract_share": 0.1}, {"open_access"}),
    ],
    ids=["exchange", "pricing", "search", "holders", "contracts", "choice", "open access"],
)
def test_a_setting_moves_the_designs_that_have_its_mechanism_and_no_others(changes, moved):
    before, after = two_days(), two_days(**changes)
    assert {name for name in DESIGNS if not before.loc[name].equals(after.loc[name])} == moved


@pytest.mark.slow
def test_a_kilowatt_more_demand_changes_two_days_by_next_to_nothing():
    before, after = two_days(), two_days(**{"demand.mean_mw": 210.001})
    assert after.tariff_rs_per_kwh.to_numpy() == approx(before.tariff_rs_per_kwh.to_numpy(), abs=0.02)
    assert (after.demand_mwh > before.demand_mwh).all()


@pytest.mark.slow
@pytest.mark.slow
def test_a_kilowatt_more_demand_moves_no_tariff_by_two_paise_on_any_of_ten_seeds():
    before, after = (
        fortnight(EVERY, 10, **changes).tariff_rs_per_kwh for changes in ({}, {"demand__mean_mw": 210.001})
    )
    moved = (after - before).abs()
    assert moved.max() <= 0.02
    assert moved.groupby("design", observed=True).mean().max() <= 0.005


@pytest.mark.slow
def test_ppas_move_money_and_not_the_pools_price():
    price = mean("mean_price_rs_per_mwh", ("energy_pool", "brp_contracts", "discom_contracts"))
    assert price.to_numpy() == approx(price["energy_pool"], abs=50)


@pytest.mark.slow
@pytest.mark.parametrize("shading", [0.2, 0.8])
def test_once_sellers_have_adapted_pay_as_bid_costs_what_a_uniform_price_does(shading):
    pools = ("energy_pool", "status_quo")
    changes = {"exchange__pricing": "pay_as_bid", "exchange__pay_as_bid_shading": shading}
    for column, within in (("tariff_rs_per_kwh", 0.05), ("mean_price_rs_per_mwh", 0.1)):
        assert mean(column, pools, **changes).to_numpy() == approx(mean(column, pools).to_numpy(), rel=within)


@pytest.mark.slow
def test_bargaining_power_pays():
    weak, even, strong = (
        mean("generator_profit_rs", ("flexible_bilateral",), search__seller_gain_share=share).item()
        for share in (0.1, 0.5, 0.9)
    )
    assert weak < even < strong


@pytest.mark.slow
def test_search_does_not_buy_power_for_less_than_a_pool_at_cost_would():
    assert mean("markup_share")["flexible_bilateral"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "better",
    [{"frictions__forecast_error": False}, {"kinds__battery__capacity_scale": 3}, {"grid__rating_scale": 2}],
    ids=["forecasts", "storage", "lines"],
)
def test_better_forecasts_more_storage_and_more_lines_do_not_raise_system_cost(better):
    # With faults, one chance blackout outweighs any of these effects, even over twenty seeds.
    sound = {"frictions__outages": False}
    change = mean("system_cost_rs", **sound, **better) / mean("system_cost_rs", **sound) - 1
    pd.testing.assert_series_equal(change.clip(upper=0), change)


@pytest.mark.slow
@pytest.mark.parametrize("cap", [4000, 6000])
def test_a_low_cap_does_not_lower_system_cost(cap):
    change = mean("system_cost_rs", exchange__cap_rs_per_mwh=cap) / mean("system_cost_rs") - 1
    pd.testing.assert_series_equal(change.clip(lower=0), change)
