"""Large stores allow for their own effect on the price."""

import numpy as np
import pytest
from pytest import approx

from market_abm import InputError, compare, load_scenario

STORE = {"kind": "battery", "variable_cost_rs_per_mwh": 0, "round_trip_efficiency": 1, "bus": 1}


def stores(count, mw):
    return [STORE | {"name": f"store {n}", "capacity_mw": mw, "storage_mwh": 12 * mw} for n in range(count)]


@pytest.fixture
def two_level_day(small_market, profiles_file):
    """Demand is 105 MW until noon and 205 MW after. Each further 10 MW costs Rs 200/MWh more, from Rs 1,000."""
    steps = [
        {"name": f"unit {n}", "kind": "gas", "capacity_mw": 10, "variable_cost_rs_per_mwh": 1000 + 200 * n, "bus": 1}
        for n in range(40)
    ]
    file = profiles_file(24, "two.csv", demand_mw=np.repeat([105.0, 205.0], 48))
    changes = {"plants": steps, "profiles.file": file, "block_minutes": 60, "days": 6, "warmup_days": 6}

    def prices(added):
        settings = small_market("storage") | changes | {"start": "2025-06-15", "plants.add": added}
        run = compare(settings=settings, designs=["energy_pool"])
        return run.balance.price_rs_per_mwh.to_numpy().reshape(6, 2, 12), run.summary.production_cost_rs[0] / 6

    return prices


def test_a_day_of_a_store_too_small_to_close_the_gap(two_level_day):
    # It moves 20 MW for twelve hours, so the 11th and 21st units give way as the last to the 13th and 19th.
    assert two_level_day([])[0].mean(axis=(0, 2)) == approx([3000, 5000])
    assert two_level_day(stores(1, 20))[0].mean(axis=(0, 2)) == approx([3400, 4600])


@pytest.mark.slow
@pytest.mark.parametrize("added", [stores(1, 150), stores(5, 30)], ids=["one", "five"])
def test_stores_that_could_turn_the_day_upside_down_level_it_instead(two_level_day, added):
    # 50 MW levels the day at Rs 4,000. All 150 MW would make the morning Rs 6,000 and the evening Rs 2,000.
    price, cost_rs = two_level_day(added)
    assert price.mean(axis=2) == approx(4000, abs=200)
    assert price.std() < 1000 / 5
    assert cost_rs < two_level_day(stores(1, 20))[1]


def test_more_storage_flattens_the_built_in_scenarios_prices_without_making_them_swing():
    settings = {"days": 5, "warmup_days": 4, "block_minutes": 60, "grid.ac_flow": False}
    settings |= {"frictions.forecast_error": False, "frictions.outages": False}
    runs = [
        compare(settings=settings | {"kinds.battery.capacity_scale": n}, designs=["energy_pool"]) for n in (0, 4, 12)
    ]
    none, some, much = (run.balance.price_rs_per_mwh.to_numpy().reshape(5, 24) for run in runs)
    assert none.std() > max(some.std(), much.std())
    for axis in (0, 1):
        assert np.abs(np.diff(much, axis=axis)).mean() < np.abs(np.diff(none, axis=axis)).mean()


def test_added_rows_can_be_changed_by_name_and_a_bad_one_is_named():
    scenario = load_scenario(settings={"plants.store 1.capacity_mw": 7, "plants.add": stores(2, 5)})
    assert [plant.capacity_mw for plant in scenario.plants[len(load_scenario().plants) :]] == [5, 7]
    with pytest.raises(InputError, match=r"'plants.add', row 2: capacity_mw"):
        load_scenario(settings={"plants.add": [*stores(1, 5), STORE | {"name": "other"}]})
    with pytest.raises(InputError, match="must be a list of rows"):
        load_scenario(settings={"plants.add": STORE})
