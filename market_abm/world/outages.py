"""Forced outages of conventional units."""

from datetime import timedelta

import numpy as np

from market_abm.world.calendar import Calendar
from market_abm.world.streams import dated_uniforms
from market_models.arrays import Bools

_LEAD_IN_DAYS = 60


def availability(seed: int, name: str, outage_share: float, repair_h: float, calendar: Calendar) -> Bools:
    """(days, blocks). Faults start on the hour at random and last an exponential time, rounded up to whole hours."""
    if outage_share == 0:
        return np.ones((calendar.days, calendar.blocks), dtype=bool)
    first_day, days = calendar.date(0) - timedelta(days=_LEAD_IN_DAYS), calendar.days + _LEAD_IN_DAYS
    start, length = dated_uniforms(seed, f"outage {name}", first_day, days, 48).reshape(-1, 2).T
    faults_per_h = -np.log1p(-outage_share) / (repair_h + 0.5)
    hour = np.arange(len(start))
    repaired = np.maximum.accumulate(np.where(start < faults_per_h, hour - repair_h * np.log1p(-length), 0))
    hourly = (repaired <= hour).reshape(days, 24)[_LEAD_IN_DAYS:]
    return np.repeat(hourly, calendar.blocks // 24, axis=1)
