import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def generated():
    """Make a generated series of a kind, with an imperfect forecast of its weather."""

    def make(kind, days, minutes=60, end="2025-03-31", zone="Asia/Kolkata", seed=0):
        rng = np.random.default_rng(seed)
        stop = pd.Timestamp(end) + pd.Timedelta(days=1)
        times = pd.date_range(stop - pd.Timedelta(days=days), stop, freq=f"{minutes}min", tz=zone, inclusive="left")
        memory = 0.92 ** (minutes / 60)
        weather = np.zeros(len(times))
        for row, shock in enumerate(rng.normal(0, (1 - memory**2) ** 0.5, len(times))):
            weather[row] = memory * weather[row - 1] + shock
        hour = np.asarray(times.hour + times.minute / 60)
        daily = np.sin(np.pi * (hour - 6) / 12)
        share = 1 / (1 + np.exp(-1.5 * weather))
        values = {
            "solar": 100 * np.maximum(daily, 0).round(9) * (0.4 + 0.6 * share),
            "wind": 100 * share,
            "wind-speed": np.maximum(7 + 2.5 * weather + daily, 0),
            "load": 1000 + 200 * daily + 40 * weather - 80 * (times.weekday == 6),
            "price": 3000 + 1200 * daily - 500 * weather,
        }[kind]
        known = pd.DataFrame({"outlook": weather + rng.normal(0, 0.3, len(times))}, times)
        return pd.Series(values, times, name="target"), known

    return make
