"""Bidding strategies, against oligopoly theory."""

import numpy as np
import pytest
from pytest import approx

from market_abm import InputError, Strategy, compare, register_strategy


def _firms(*sizes_and_costs):
    return [
        {"name": f"firm_{n}", "kind": "other", "capacity_mw": mw, "variable_cost_rs_per_mwh": cost}
        for n, (mw, cost) in enumerate(sizes_and_costs)
    ]


@pytest.fixture
def learn(small_market, profiles_file):
    def run(plants, **changes):
        file = profiles_file(30, "long.csv", demand_mw=150 + 10 * np.sin(np.arange(96) * np.pi / 48))
        settings = {"plants": plants, "profiles.file": file, "start": "2025-06-23", "warmup_days": 20, "days": 5}
        settings |= {"block_minutes": 60, "seeds": 4, "exchange.hour_ahead": False}
        return compare(settings=small_market("market_power", **settings, **changes), designs=["energy_pool"], jobs=1)

    return run


def test_many_small_learning_firms_price_near_cost(learn):
    run = learn(_firms(*[(12, 3000 + 20 * n) for n in range(20)]))
    assert (run.summary.markup_share < 0.06).all()
    assert run.firms.pivotal_share.max() == 0


@pytest.mark.slow
def test_a_pivotal_firm_learns_to_raise_the_price_and_forward_sales_restrain_it(learn):
    plants = _firms((120, 3000), *[(12, 3000 + 20 * n) for n in range(9)])
    free, hedged = (learn(plants, **{"bidding.firms.firm_0.contract_share": share}) for share in (0, 0.9))
    assert (free.summary.markup_share > 0.6).all()
    assert (hedged.summary.markup_share < 0.1).all()
    own = free.firms.query("firm == 'firm_0'").groupby("day").markup_share.mean()
    assert own.iloc[0] < 0.2 and own.iloc[-1] == approx(0.8)
    assert free.firms.query("firm == 'firm_0'").pivotal_share.min() == 1


def test_a_forward_sale_pays_the_difference_from_the_pools_price(small_market, paid):
    changes = {"bidding.firms.gas": {"strategy": "markup", "contract_share": 0.5}, "bidding.strategy": "cost"}
    run = compare(settings=small_market("market_power", **changes), designs=["energy_pool"])
    assert paid(run, kind="forward", payer="gas", payee="discom") == approx(50 * 24 * (5500 - 5000))


@pytest.mark.parametrize(
    ("bidding", "price"),
    [
        ({"strategy": "cost"}, 5000),
        ({"strategy": "markup", "markup_share": 0.2}, 6000),
        ({"strategy": "markup", "markup_share": 5}, 10_000),
        ({"strategy": "scarcity", "scarcity_onset_share": 0.2}, 5000 + 0.5**2 * 5000),
        ({"strategy": "price_forecast"}, 5000),
    ],
)
def test_each_strategy_gives_the_price_worked_by_hand(small_market, bidding, price):
    run = compare(settings=small_market("market_power", bidding=bidding), designs=["energy_pool"])
    assert run.summary.mean_price_rs_per_mwh[0] == approx(price)


@pytest.mark.slow
def test_a_users_strategy_is_chosen_by_name_and_checked(small_market):
    class Flat(Strategy):
        def offer_prices(self, view):
            return np.full(view.mw.shape, 7000.0)

    class Broken(Strategy):
        def offer_prices(self, view):
            return view.cost_rs_per_mwh * np.nan

    register_strategy("flat", Flat)
    register_strategy("broken", Broken)
    settings = small_market("market_power", **{"bidding.firms.gas.strategy": "flat"})
    run = compare(settings=settings, designs=["energy_pool", "wheeling"], jobs=2)
    assert run.summary.mean_price_rs_per_mwh.to_numpy() == approx(7000)
    with pytest.raises(InputError, match="'broken' must give finite prices"):
        compare(settings=settings | {"bidding.firms.gas.strategy": "broken"}, designs=["energy_pool"])
