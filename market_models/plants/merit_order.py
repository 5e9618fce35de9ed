"""The price that the cost curve alone suggests."""

import numpy as np

from market_models.arrays import Bools, Floats
from market_models.plants.thermal_limits import ThermalLimits

_LEVELS = 64


def merit_order_price(
    limits: ThermalLimits, inflow_mwh: Floats, available: Bools, net_demand_mw: Floats, cap_rs_per_mwh: float
) -> Floats:
    """The cost of the marginal available step in each block of a day, after a day's water has shaved the peaks.

    `inflow_mwh` is infinite for a unit with no water limit. Limits that link blocks are ignored.
    """
    rest_mw, _ = _shaved_mw(limits, inflow_mwh, available, net_demand_mw)
    return _marginal_cost(limits, available & np.isinf(inflow_mwh), rest_mw, cap_rs_per_mwh)


def water_worth_rs_per_mwh(limits: ThermalLimits, inflow_mwh: Floats, available: Bools, net_demand_mw: Floats) -> float:
    """The fuel that one more MWh of water would save in a day: the cost at the level to which the peaks are shaved."""
    _, level_mw = _shaved_mw(limits, inflow_mwh, available, net_demand_mw)
    fuelled, dearest = available & np.isinf(inflow_mwh), limits.step_cost_rs_per_mwh.max(initial=0.0)
    return float(_marginal_cost(limits, fuelled, np.full(len(available), level_mw), dearest).mean())


def _shaved_mw(
    limits: ThermalLimits, inflow_mwh: Floats, available: Bools, net_demand_mw: Floats
) -> tuple[Floats, float]:
    """What is left of net demand, and the level above which the water is used."""
    hydro = np.isfinite(inflow_mwh)
    hydro_mw = available[:, hydro] @ limits.capacity_mw[hydro]
    levels_mw = np.linspace(net_demand_mw.max(), net_demand_mw.min() - hydro_mw.max(), _LEVELS)
    used_mwh = 24 * (net_demand_mw - levels_mw[:, None]).clip(0.0, hydro_mw).mean(axis=1)
    level_mw = float(np.interp(inflow_mwh[hydro & available.any(axis=0)].sum(), used_mwh, levels_mw))
    return net_demand_mw - (net_demand_mw - level_mw).clip(0.0, hydro_mw), level_mw


def _marginal_cost(limits: ThermalLimits, available: Bools, demand_mw: Floats, cap_rs_per_mwh: float) -> Floats:
    order = np.argsort(limits.step_cost_rs_per_mwh, axis=None, kind="stable")
    steps_mw = (available[:, :, None] * limits.step_mw).reshape(len(demand_mw), -1)[:, order]
    marginal = (steps_mw.cumsum(axis=1) < demand_mw[:, None]).sum(axis=1)
    return np.minimum(np.append(limits.step_cost_rs_per_mwh.ravel()[order], np.inf)[marginal], cap_rs_per_mwh)
