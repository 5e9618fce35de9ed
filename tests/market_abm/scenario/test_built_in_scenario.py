"""The built-in scenario looks Indian, and its mechanisms do what they are for."""

import numpy as np
import pytest
from pytest import approx

from market_abm import compare
from market_abm.measures.indicators import summarise
from market_abm.measures.world_tables import world_tables
from market_abm.model import simulate
from market_models import DESIGNS

pytestmark = pytest.mark.slow
WEEK = {"days": 7, "warmup_days": 2, "grid.orpd.enabled": False}


@pytest.fixture(scope="module")
def month(world_of):
    return simulate(world_of({}), DESIGNS["energy_pool"])


def test_the_pools_prices_look_indian(month):
    row = summarise(month)
    assert 3000 <= row["mean_price_rs_per_mwh"] <= 5500
    assert row["evening_price_rs_per_mwh"] >= 1.8 * row["midday_price_rs_per_mwh"]
    assert 0 < row["cap_share"] < 0.3
    assert 0.02 < row["congested_share"] < 0.5
    assert 0.25 < row["renewable_share"] < 0.36
    assert row["starts"] > 0


def test_reactive_dispatch_saves_losses_and_every_block_converges(month):
    row = summarise(month)
    assert row["orpd_saved_mwh"] > 0.02 * row["losses_mwh"]
    assert row["unconverged_blocks"] == 0


def test_the_forecasters_beat_the_naive_forecast(month):
    errors = world_tables(month.world)["forecasts"].groupby(["kind", "gate"])[["mae_mw", "naive_mae_mw"]].sum()
    assert (errors.mae_mw < errors.naive_mae_mw).all()


def test_generated_weather_has_indias_seasons_and_no_sun_at_night(world_of):
    world = world_of({"start": "2025-01-01", "days": 365, "warmup_days": 0, "ideal": True, "designs": ["energy_pool"]})
    totals = world.totals_mw(world.calendar.first_reported, forecast=False)
    month = world.calendar.times(world.calendar.first_reported).month
    assert totals["demand_mw"].mean() == approx(210, rel=0.02)
    assert totals["wind_mw"][np.isin(month, [6, 7])].mean() > 2 * totals["wind_mw"][np.isin(month, [2, 3, 11])].mean()
    solar_mw = totals["solar_mw"].reshape(365, 24, 4)
    assert solar_mw.mean() / 129 == approx(0.22, abs=0.015)
    assert solar_mw[:, :5].max() == solar_mw[:, 20:].max() == 0
    wind_mw = world.renewable.actual[:].reshape(-1, 11)
    assert 0.3 < np.corrcoef(wind_mw[:, 6], wind_mw[:, 7])[0, 1] < 0.8


def test_hour_ahead_trading_lowers_imbalance_and_pooling_lowers_penalties():
    designs = ["energy_pool", "renewable_pool", "flexible_bilateral"]
    on, off = (
        compare(settings=WEEK | {"exchange.hour_ahead": each}, designs=designs, jobs=1) for each in (True, False)
    )
    assert (on.summary.imbalance_share < 0.8 * off.summary.imbalance_share).all()
    penalty_rs = on.accounts.groupby(["design", "group"], observed=True).deviation_penalty_rs.sum()
    assert 0 < penalty_rs["renewable_pool", "brp"] < penalty_rs["energy_pool", "renewable"]
    balance = on.balance.query("design == 'energy_pool'")
    assert np.corrcoef(balance.imbalance_mw, balance.frequency_hz)[0, 1] > 0.95


def test_tighter_deviation_bands_cost_wind_and_solar_more():
    settings = WEEK | {
        "days": 3,
        "forecasts": {"wind": "persistence", "solar": "seasonal-naive", "load": "persistence"},
    }
    penalty_rs = [
        compare(settings=settings | {"deviation.rules": rules}, designs=["energy_pool"])
        .accounts.query("group == 'renewable'")
        .deviation_penalty_rs.sum()
        for rules in ("cerc-2015", "cerc-2024", "cerc-2026")
    ]
    assert penalty_rs[0] < penalty_rs[1] < penalty_rs[2]
