"""The quantities that calibration sets."""

from dataclasses import dataclass, field, fields
from typing import Any


def _quantity(start: float, spread: float, low: float, high: float, meaning: str) -> Any:
    return field(default=start, metadata={"spread": spread, "low": low, "high": high, "meaning": meaning})


@dataclass(frozen=True)
class Quantities:
    """Each default is where calibration starts. It strays from there by a `spread` or more only on good evidence."""

    coal_in_service_mw: float = _quantity(
        170_000, 8_000, 120_000, 220_000, "Coal in service when net demand has peaked at 190 GW and wind given 10 GW"
    )
    coal_per_peak_mw: float = _quantity(0.6, 0.3, 0, 1.5, "Coal brought back for each MW more of that recent peak")
    coal_per_wind_mw: float = _quantity(0.3, 0.5, -0.5, 1.5, "Coal taken out for each MW more of recent wind")
    coal_middle_rs_per_mwh: float = _quantity(2_200, 500, 1_300, 3_000, "Variable cost halfway up coal's merit order")
    coal_top_rs_per_mwh: float = _quantity(4_000, 700, 3_000, 6_000, "Variable cost of the dearest coal")
    markup_per_tightness: float = _quantity(
        1.5, 1, 0, 4, "Mark-up, in %, for each point of tightness above 0.75; below that it is a discount"
    )
    glut_onset_share: float = _quantity(
        0.7, 0.1, 0.4, 0.8, "Tightness below which firms cut their offers toward zero rather than back down"
    )
    scarcity_onset_share: float = _quantity(
        0.85, 0.05, 0.6, 1, "Tightness at which offers start their climb to the cap"
    )
    scarcity_width_share: float = _quantity(0.1, 0.08, 0.02, 0.4, "Further tightness over which they reach it")
    habit_share: float = _quantity(
        0.2, 0.3, 0, 1, "Weight that firms give to the past week's tightness at the same time of day"
    )
    readiness_share: float = _quantity(
        0.1, 0.3, -0.2, 0.8, "Share of a hard day's extra peak for which firms make ready, so that it is not felt"
    )
    sunday_relief_share: float = _quantity(0, 0.03, -0.1, 0.1, "Tightness that firms discount on Sundays")
    morning_relief_share: float = _quantity(
        0, 0.03, -0.1, 0.1, "Tightness that firms discount from 05:00 to 11:00, when load is easier to move"
    )


ABOUT = {each.name: each.metadata for each in fields(Quantities)}
