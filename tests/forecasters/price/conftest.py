import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def market():
    """Generated prices: a convex supply curve in net load, from below zero up to a cap of 10,000."""

    def generate(days, freq="h", noise_mw=0.0, seed=0):
        rng = np.random.default_rng(seed)
        times = pd.date_range("2025-01-01", pd.Timestamp("2025-01-01") + pd.Timedelta(days=days), freq=freq)[:-1]
        hour = (times.hour + times.minute / 60).to_numpy()
        day = (times - times[0]).days.to_numpy()
        known = pd.DataFrame(
            {
                "demand_mw": 200 + 40 * np.sin((hour - 13) / 24 * 2 * np.pi) + rng.normal(0, 12, days)[day],
                "solar_mw": np.maximum(np.sin((hour - 6) / 12 * np.pi), 0) * rng.uniform(40, 90, days)[day],
                "wind_mw": np.interp(day + hour / 24, np.arange(2 * days + 1) / 2, rng.uniform(0, 60, 2 * days + 1)),
            },
            times,
        )
        net_mw = known @ [1, -1, -1] + rng.normal(0, noise_mw, len(times))
        prices = np.interp(net_mw, [60, 100, 170, 205], [-500, 1500, 4500, 10_000])
        return pd.Series(prices, times, name="price"), known

    return generate
