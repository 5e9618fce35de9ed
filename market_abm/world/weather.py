"""Generated demand, sun and wind, with an imperfect weather forecast.

The monthly levels and daily shapes are those of Grid-India's all-India figures for 2025.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from market_abm.scenario.system_rows import Area, ShapePoint
from market_abm.world.calendar import Calendar
from market_abm.world.seasons import Seasons
from market_abm.world.streams import dated_uniforms
from market_models.arrays import Floats

_DEMAND_GW = np.array([185, 196, 199, 204, 199, 207, 205, 201, 202, 177, 172, 187])
_SOLAR_GW = np.array([16, 18, 20, 21, 19, 17, 16, 17, 18, 17, 18, 19])
_WIND_GW = np.array([7, 6, 6, 8, 12, 19, 19, 15, 14, 8, 6, 6])
_DEMAND_BY_HOUR_PCT = np.array(
    [93, 91, 89, 88, 89, 92, 96, 101, 103, 107, 109, 108, 107, 104, 105, 106, 105, 103, 104, 105, 102, 100, 98, 96]
)
_DEMAND_BY_WEEKDAY = np.array([0.997, 1.007, 1.008, 1.007, 1.009, 1.005, 0.969])
_MONSOON_CLOUD = np.array([0.4, 0.4, 0.4, 0.4, 0.5, 0.8, 0.8, 0.8, 0.7, 0.5, 0.4, 0.4])
CAPACITY_FACTOR = {"solar": 0.22, "wind": 0.30}
_LATITUDE, _DEGREES_WEST_OF_THE_CLOCK = 23.0, 4.5
_SHARED_WEATHER = 0.5
_WEIBULL_SHAPE = 3.0
_QUARTERS_A_DAY = 96


class Site(NamedTuple):
    """Where plants share their weather. What is left out is as for all India."""

    name: str
    capacity_factor_share: float | None = None
    shape: str | None = None
    area: Area | None = None


class Weather:
    """One seed's weather. It is made in quarter hours and averaged to the run's blocks."""

    def __init__(
        self, seed: int, calendar: Calendar, forecast_error_scale: float, shapes: Sequence[ShapePoint] = ()
    ) -> None:
        self._seed, self._calendar, self._error_scale = seed, calendar, forecast_error_scale
        self._clock = pd.date_range(calendar.date(0), periods=calendar.days * _QUARTERS_A_DAY, freq="15min")
        self._hour = (self._clock.hour + (self._clock.minute + 7.5) / 60).to_numpy()
        self._day_of_year = self._clock.dayofyear.to_numpy() + self._hour / 24 - 1
        self._seasons = Seasons(shapes, calendar.date(0), calendar.days, _QUARTERS_A_DAY)
        self._suns: dict[Area | None, Floats] = {}
        self._shared: dict[str, Floats] = {}

    def usual_demand(self, shape: str | None) -> Floats:
        """In each block, a DISCOM's usual demand as a share of its yearly mean."""
        return self._in_blocks(self._usual_demand(shape))

    def usual_output(self, kind: str, site: Site) -> Floats:
        """In each block, what a site usually gives in that season, as a share of capacity."""
        pattern = self._seasons.pattern(site.shape) if kind == "wind" else None
        return self._in_blocks(self._usual_output(kind, site) * (1 if pattern is None else pattern))

    def _usual_demand(self, shape: str | None) -> Floats:
        level, pattern = self._seasons.level(shape), self._seasons.pattern(shape)
        if pattern is None:
            by_hour = _DEMAND_BY_HOUR_PCT / _DEMAND_BY_HOUR_PCT.mean()
            pattern = np.interp(self._hour, np.arange(24) + 0.5, by_hour, period=24)
        return (self._monthly(_DEMAND_GW / _DEMAND_GW.mean()) if level is None else level) * pattern

    def _usual_output(self, kind: str, site: Site) -> Floats:
        factor, monthly_gw = (
            site.capacity_factor_share or CAPACITY_FACTOR[kind],
            _SOLAR_GW if kind == "solar" else _WIND_GW,
        )
        level = self._seasons.level(site.shape)
        return self._monthly(factor * monthly_gw / monthly_gw.mean()) if level is None else factor * level

    def demand(self, name: str, shape: str | None = None) -> Floats:
        """A DISCOM's demand as a share of its yearly mean."""
        usual = self._usual_demand(shape) * _DEMAND_BY_WEEKDAY[self._clock.weekday]
        noise = 0.025 * self._wander("demand", 72) + 0.015 * self._wander(f"demand {name}", 6)
        return self._in_blocks(usual * (1 + noise))

    def solar(self, site: Site) -> tuple[Floats, Floats]:
        """A site's output as a share of capacity, and the weather forecast of it."""
        from scipy.special import ndtr

        cloud = self._monthly(_MONSOON_CLOUD)
        if site.area not in self._suns:
            self._suns[site.area] = self._sun_shape(site.area)
        clear = self._suns[site.area] * self._usual_output("solar", site) / (1 - cloud / 3)
        actual, forecast = (
            np.minimum(clear * (1 - cloud * ndtr(sky) ** 2), 1) for sky in self._site("sky", site.name, 8, 0.7)
        )
        return self._in_blocks(actual), self._in_blocks(forecast)

    def wind(self, site: Site) -> tuple[Floats, Floats]:
        """A site's output as a share of capacity, and the weather forecast of it."""
        from scipy.special import ndtr

        scales = np.linspace(2, 12, 101)
        yields = _farm_output(scales[:, None] * _weibull(np.linspace(0.005, 0.995, 100))).mean(axis=1)
        usual, pattern = self._usual_output("wind", site), self._seasons.pattern(site.shape)
        if pattern is None:
            scale = np.interp(usual, yields, scales) * (1 + 0.08 * np.cos((self._hour - 23) * np.pi / 12))
        else:
            scale = np.interp(usual * pattern, yields, scales)
        actual, forecast = (_farm_output(scale * _weibull(ndtr(air))) for air in self._site("air", site.name, 24, 0.35))
        return self._in_blocks(actual), self._in_blocks(forecast)

    def _sun_shape(self, area: Area | None) -> Floats:
        """Clear-sky irradiance as a multiple of its day's mean."""
        from pvlib import clearsky, solarposition

        middles = (self._clock + pd.Timedelta(minutes=7.5)).tz_localize("UTC")
        latitude, degrees_east = _LATITUDE, -_DEGREES_WEST_OF_THE_CLOCK
        if area is not None:
            ahead = self._calendar.times()[0].utcoffset() or pd.Timedelta(0)
            latitude, degrees_east = area.latitude, area.longitude - ahead / pd.Timedelta(minutes=4)
        zenith = solarposition.ephemeris(middles, latitude, degrees_east)["apparent_zenith"]
        irradiance = clearsky.haurwitz(zenith)["ghi"].to_numpy().reshape(-1, _QUARTERS_A_DAY)
        return (irradiance / irradiance.mean(axis=1, keepdims=True)).ravel()

    def _site(self, element: str, site: str, memory_h: float, error: float) -> tuple[Floats, Floats]:
        """A standard normal state, partly shared between sites, and a blurred view of it."""

        def partly_shared(name: str, memory_h: float) -> Floats:
            if name not in self._shared:
                self._shared[name] = self._wander(name, memory_h)
            shared, own = self._shared[name], self._wander(f"{name} {site}", memory_h)
            return np.sqrt(_SHARED_WEATHER) * shared + np.sqrt(1 - _SHARED_WEATHER) * own

        state, error = partly_shared(element, memory_h), error * self._error_scale
        return state, (state + error * partly_shared(f"{element} forecast", 8)) / np.hypot(1, error)

    def _wander(self, name: str, memory_h: float) -> Floats:
        """A first-order autoregression of unit variance."""
        from scipy.signal import lfilter
        from scipy.special import ndtri

        draws = dated_uniforms(self._seed, name, self._calendar.date(0), self._calendar.days, _QUARTERS_A_DAY)
        kept = np.exp(-0.25 / memory_h)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], ndtri(np.maximum(draws, 1e-12)))

    def _monthly(self, values: Floats) -> Floats:
        return np.interp(self._day_of_year, (np.arange(12) + 0.5) * 365 / 12, values, period=365)

    def _in_blocks(self, quarters: Floats) -> Floats:
        return quarters.reshape(-1, self._calendar.block_minutes // 15).mean(axis=1)


def _weibull(probability: Floats) -> Floats:
    return (-np.log1p(-np.minimum(probability, 1 - 1e-12))) ** (1 / _WEIBULL_SHAPE)


def _farm_output(speed_m_per_s: Floats) -> Floats:
    from forecasters.methods.ahmed import turbine_power_mw

    return turbine_power_mw(speed_m_per_s, capacity_mw=1.0, rated_m_per_s=11.0)
