import numpy as np
import pandas as pd
import pytest

from market_abm.hindcast.quantities import Quantities
from market_abm.hindcast.system import System


def generate(days):
    """Generated profiles at India's scale, whose level, wind and water all wander."""
    rng, hour = np.random.default_rng(0), np.arange(96) / 4
    day = np.arange(days)[:, None]
    level = 1 + 0.1 * np.sin(day / 10) + 0.03 * np.sin(day / 2) + 0.02 * rng.normal(size=day.shape)
    peaks = 0.14 * np.exp(-(((hour - 10) / 3) ** 2)) + 0.13 * np.exp(-(((hour - 19.5) / 2.5) ** 2))
    return System(
        days=pd.date_range("2025-03-01", periods=days, tz="Asia/Kolkata"),
        demand_mw=178_000 * level * (1 + peaks) + 500 * rng.normal(size=(days, 96)),
        solar_mw=62_000 * np.maximum(np.cos((hour - 12) * np.pi / 12), 0) ** 1.5 * rng.uniform(0.8, 1, day.shape),
        wind_mw=(11_000 + 7_000 * np.sin(day / 6 + 2)) * (1 + 0.2 * np.cos(hour * np.pi / 12)),
        hydro_mw=16_000 + 4_000 * np.sin(day[:, 0] / 13),
        nuclear_mw=np.full(days, 6_000.0),
    )


@pytest.fixture(scope="session")
def season():
    return generate(60)


@pytest.fixture(scope="session")
def week():
    return generate(7)


@pytest.fixture(scope="session")
def truth():
    """Far from where calibration starts."""
    return Quantities(164_000, 0.9, 0.7, 1_900, 4_500, 2.3, 0.64, 0.82, 0.06, 0.45, 0.25, 0.03, 0.02)
