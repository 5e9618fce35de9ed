"""Deviation settlement: what a party pays for the gap between its meter and its schedule.

Each slice of the gap is priced in its own band. Arguments broadcast together, so a value per block has the shape
(blocks, 1) beside arrays of (blocks, parties). Charges are net rupees payable: a negative one is receivable.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from market_models.arrays import Bools, Floats
from market_models.errors import RuleError
from market_models.settlement.deviation_rules import Edge, FrequencyBands, RenewableBands, Rules

BuyerClass = Literal["ordinary", "re-rich", "re-super-rich"]
BUYER_CLASSES = ("ordinary", "re-rich", "re-super-rich")


def renewable_charge_rs(
    actual_mwh: Floats,
    schedule_mwh: Floats,
    capacity_mwh: Floats | float,
    rate_rs_per_mwh: Floats | float,
    kind: str,
    rules: Rules,
) -> Floats:
    """Charge a `"wind"` or `"solar"` plant, at its contract rate (the day-ahead price if it has none).

    A plant that declares no capacity has no bands: it is settled at 100%, but earns nothing without a schedule.

    A 100 MW solar plant is 3.75 MWh short in a quarter hour: 2.5 MWh at 100% of its rate, and 1.25 MWh at 110%.

    >>> from market_models import RULES
    >>> renewable_charge_rs(np.array([10.0]), np.array([13.75]), 25, 2500, "solar", RULES["cerc-2024"])
    array([9687.5])
    """
    bands = _renewable_bands(kind, rules)
    share = bands.capacity_pct / 100
    base_mwh = capacity_mwh if share == 1 else share * capacity_mwh + (1 - share) * np.abs(schedule_mwh)
    edges_mwh = [base_mwh * (pct / 100) for pct in bands.edges_pct]
    pays, receives = np.array(bands.shortfall_pays_pct), np.array(bands.excess_receives_pct)
    short_mwh = schedule_mwh - actual_mwh
    weighed_mwh = _banded_mwh(short_mwh, edges_mwh, pays, receives)
    if share > 0 and not np.all(capacity_mwh):
        flat = np.equal(capacity_mwh, 0) & ((short_mwh > 0) | (schedule_mwh > 0))
        weighed_mwh = np.where(flat, short_mwh, weighed_mwh)
    return weighed_mwh * rate_rs_per_mwh


def seller_charge_rs(
    actual_mwh: Floats,
    schedule_mwh: Floats,
    rate_rs_per_mwh: Floats | float,
    frequency_hz: Floats | float,
    block_h: float,
    rules: Rules,
    *,
    nuclear: Bools | bool = False,
) -> Floats:
    """Charge any other seller, at its variable charge. The schedule includes the operator's instructions.

    A `nuclear` station's deviation, and the drawal of a station with no schedule, are settled at 100%.

    At 49.95 Hz a shortfall of 15 MWh on 100 pays 114.3% for the first 10 MWh and 150% for the rest.

    >>> from market_models import RULES
    >>> seller_charge_rs(np.array([85.0]), np.array([100.0]), 2000, 49.95, 0.25, RULES["cerc-2024"])
    array([37860.])
    """
    short_mwh = schedule_mwh - actual_mwh
    flat = nuclear | ((schedule_mwh == 0) & (short_mwh > 0))
    banded_mwh = _frequency_mwh(short_mwh, schedule_mwh, frequency_hz, block_h, rules.seller)
    return np.where(flat, short_mwh, banded_mwh) * rate_rs_per_mwh


def buyer_charge_rs(
    actual_mwh: Floats,
    schedule_mwh: Floats,
    normal_rate_rs_per_mwh: Floats | float,
    frequency_hz: Floats | float,
    block_h: float,
    buyer_class: str,
    rules: Rules,
) -> Floats:
    """Charge a buyer, at the normal rate. Its class is `"ordinary"`, `"re-rich"` or `"re-super-rich"`.

    At 49.98 Hz an over-drawal of 120 MW pays 110% for the first 100 MW and 150% for the rest.

    >>> from market_models import RULES
    >>> buyer_charge_rs(np.array([530.0]), np.array([500.0]), 4000, 49.98, 0.25, "ordinary", RULES["cerc-2024"])
    array([140000.])
    """
    if buyer_class not in BUYER_CLASSES:
        raise RuleError(f"{buyer_class!r} is not a class of buyer (they are {', '.join(BUYER_CLASSES)}).")
    bands = (rules.ordinary_buyer, rules.re_rich_buyer, rules.re_super_rich_buyer)[BUYER_CLASSES.index(buyer_class)]
    return (
        _frequency_mwh(actual_mwh - schedule_mwh, schedule_mwh, frequency_hz, block_h, bands) * normal_rate_rs_per_mwh
    )


def normal_rate_rs_per_mwh(day_ahead: Floats, real_time: Floats, ancillary: Floats) -> Floats:
    """Return the highest of the day-ahead price, the real-time price, and the mean of those and the ancillary charge.

    A NaN (a market in which nothing traded) is passed over, and with it the mean.

    >>> normal_rate_rs_per_mwh(np.array([3000, 3000]), np.array([4000, np.nan]), np.array([8000, 8000]))
    array([5000., 3000.])
    """
    return np.fmax(np.fmax(day_ahead, real_time), (day_ahead + real_time + ancillary) / 3)


def cheapest_schedule_mw(
    quantiles_mw: Floats,
    capacity_mw: Floats,
    price_rs_per_mwh: Floats,
    rate_rs_per_mwh: Floats,
    kind: str,
    rules: Rules,
) -> Floats:
    """Pick the quantile that earns most as a schedule: sales at the price, less the expected charge at the rate.

    `quantiles_mw` is (blocks, parties, levels) of equally likely outcomes, `capacity_mw` (parties,), the price
    (blocks,), and the rate and the result (blocks, parties). A tie, or a NaN price, goes to the one nearest the median.

    >>> from market_models import RULES
    >>> outcomes = np.array([[[20.0, 50.0, 80.0]]] * 2)
    >>> cheapest_schedule_mw(outcomes, [100], [1000, 6000], [[3000], [3000]], "wind", RULES["cerc-2024"])
    array([[20.],
           [80.]])
    """
    from market_models.settlement.cheapest_schedule import (
        pick_schedules,  # here, so that settling alone does not load numba
    )

    bands = _renewable_bands(kind, rules)
    if np.ndim(quantiles_mw) != 3 or np.shape(quantiles_mw)[2] == 0:
        raise RuleError(f"Quantiles need the shape (blocks, parties, levels), not {np.shape(quantiles_mw)}.")
    schedule_mw = np.empty(np.shape(quantiles_mw)[:2])
    pick_schedules(
        np.require(quantiles_mw, np.float64, ["C", "W"]),
        np.full(np.shape(quantiles_mw)[1], capacity_mw, np.float64),
        np.full(len(schedule_mw), price_rs_per_mwh, np.float64),
        np.full(schedule_mw.shape, rate_rs_per_mwh, np.float64),
        bands.capacity_pct / 100,
        np.array((0, *bands.edges_pct)) / 100,
        np.diff((0, *bands.shortfall_pays_pct)) / 100,
        np.diff((0, *bands.excess_receives_pct)) / 100,
        schedule_mw,
        np.zeros((4, np.shape(quantiles_mw)[2] + 1)),
    )
    return schedule_mw


def _renewable_bands(kind: str, rules: Rules) -> RenewableBands:
    if kind not in ("wind", "solar"):
        raise RuleError(f"The kind must be wind or solar, not {kind!r}.")
    return rules.wind if kind == "wind" else rules.solar


def _banded_mwh(short_mwh: Floats, edges_mwh: Sequence[Floats | float], pays: Floats, receives: Floats) -> Floats:
    """Weigh each slice of a shortfall (if negative, an excess) by its band's percent. Bands are the first axis."""
    size_mwh, short = np.abs(short_mwh), short_mwh > 0
    weighed_mwh: Floats | float = 0.0
    priced_mwh: Floats | float = 0.0
    for band, edge_mwh in enumerate((*edges_mwh, np.inf)):
        within_mwh = np.maximum(np.minimum(size_mwh, edge_mwh), priced_mwh)
        weighed_mwh = weighed_mwh + (within_mwh - priced_mwh) * np.where(short, pays[band], -receives[band])
        priced_mwh = within_mwh
    return np.divide(weighed_mwh, 100)


def _frequency_mwh(
    short_mwh: Floats, schedule_mwh: Floats, frequency_hz: Floats | float, block_h: float, bands: FrequencyBands
) -> Floats:
    if not block_h > 0 or not np.isfinite(frequency_hz).all():
        raise RuleError("Deviation needs a block longer than 0 hours, and a frequency for every block.")
    # Frequency is read to 0.01 Hz with halves going up; the nudge keeps 49.995 from falling on either side by chance.
    rounded_hz = np.floor(np.multiply(frequency_hz, 100) + 0.5 + 1e-6) / 100
    row = np.searchsorted([rates.from_hz for rates in bands.rates[1:]], rounded_hz, side="right")
    size_mwh = np.abs(schedule_mwh)
    edges_mwh = [_edge_mwh(edge, size_mwh, block_h) for edge in bands.edges]
    if bands.small_edge:
        small = size_mwh <= bands.small_schedule_mw * block_h
        first_mwh = np.where(small, _edge_mwh(bands.small_edge, size_mwh, block_h), edges_mwh[0])
        edges_mwh = [first_mwh, *(np.where(small, np.inf, edge_mwh) for edge_mwh in edges_mwh[1:])]
    pays = np.array([rates.shortfall_pays_pct for rates in bands.rates]).T[:, row]
    receives = np.array([rates.excess_receives_pct for rates in bands.rates]).T[:, row]
    return _banded_mwh(short_mwh, edges_mwh, pays, receives)


def _edge_mwh(edge: Edge, schedule_mwh: Floats, block_h: float) -> Floats | float:
    limit_mwh = np.inf if edge.mw is None else edge.mw * block_h
    return limit_mwh if edge.schedule_pct is None else np.minimum(schedule_mwh * (edge.schedule_pct / 100), limit_mwh)
