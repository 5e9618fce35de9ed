"""The days of a run."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

GATE_HOUR = 10
DAY_AHEAD_CUTOFF = f"{GATE_HOUR}:00"


@dataclass(frozen=True)
class Calendar:
    """Days are counted from 0 at the start of the history; the warm-up and the reported days follow.

    Every day has 24 hours. Where clocks change, days keep the offset that the zone has at the start.
    """

    start: date
    history_days: int
    warmup_days: int
    reported_days: int
    block_minutes: int
    zone: str

    @property
    def first_traded(self) -> int:
        return self.history_days

    @property
    def first_reported(self) -> int:
        return self.history_days + self.warmup_days

    @property
    def days(self) -> int:
        return self.first_reported + self.reported_days

    @property
    def known_days(self) -> int:
        """The days that are wholly past when the first gate closes."""
        return max(self.history_days - 1, 0)

    @property
    def blocks(self) -> int:
        return 1440 // self.block_minutes

    @property
    def block_h(self) -> float:
        return self.block_minutes / 60

    @property
    def gate_block(self) -> int:
        """The last block that has ended when the day-ahead gate closes."""
        return GATE_HOUR * 60 // self.block_minutes - 1

    @property
    def hour_ahead_lag(self) -> int:
        """How many blocks before delivery the last one lies that has ended when the hour-ahead gate closes."""
        return 60 // self.block_minutes + 1

    def date(self, day: int) -> date:
        return self.start + timedelta(days=day - self.first_reported)

    def times(self, first_day: int = 0) -> pd.DatetimeIndex:
        """The start of every block from a day to the end of the run."""
        start = pd.Timestamp(self.start).tz_localize(self.zone, ambiguous=True, nonexistent="shift_forward")
        first = start + pd.Timedelta(days=first_day - self.first_reported)
        return pd.date_range(first, periods=(self.days - first_day) * self.blocks, freq=f"{self.block_minutes}min")

    def clock(self) -> pd.DatetimeIndex:
        """The same blocks on the market's own clock, with no zone."""
        return pd.date_range(self.date(0), periods=self.days * self.blocks, freq=f"{self.block_minutes}min")
