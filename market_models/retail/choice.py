"""Who supplies whom in the next billing period, and at what margin."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from market_models.arrays import Floats
from market_models.retail.tariffs import Cohorts, Terms
from market_models.settings import OpenAccessRules, RetailRules

_BEST_RESPONSE_ROUNDS = 40


@dataclass(frozen=True)
class TrackRecord:
    """What the last billing period showed.

    Attributes:
        power_rs_per_mwh: each supplier's cost of power.
        unserved_share: the share of its customers' demand that it did not serve.
        market_rs_per_mwh: what a MWh would have cost each cohort had it bought for itself.
    """

    power_rs_per_mwh: Floats
    unserved_share: Floats
    market_rs_per_mwh: Floats


class Retail(Protocol):
    """A design's retail market. In each method `factor` turns a cohort's cost-plus price into its tariff."""

    def compete(
        self, cohorts: Cohorts, record: TrackRecord, factor: Floats, rules: RetailRules
    ) -> tuple[Floats, Floats]:
        """The (cohorts, suppliers) margins in Rs/MWh that this market lets suppliers take, and the shares at them."""

    def shares(
        self, cohorts: Cohorts, record: TrackRecord, factor: Floats, rules: RetailRules, margin_rs_per_mwh: Floats
    ) -> Floats:
        """The (cohorts, suppliers) share that each supplier would win at these margins, of those who look.

        It is asked only when a DISCOM departs from the margins that `compete` gave it.
        """


@dataclass(frozen=True)
class Monopoly:
    """Everyone buys from the owner of the wires, at the regulated tariff."""

    def compete(
        self, cohorts: Cohorts, record: TrackRecord, factor: Floats, rules: RetailRules
    ) -> tuple[Floats, Floats]:
        margin = np.full(cohorts.at_home.shape, float(rules.regulated_margin_rs_per_mwh))
        return margin, self.shares(cohorts, record, factor, rules, margin)

    def shares(
        self, cohorts: Cohorts, record: TrackRecord, factor: Floats, rules: RetailRules, margin_rs_per_mwh: Floats
    ) -> Floats:
        return cohorts.at_home.astype(float)


@dataclass(frozen=True)
class SupplierChoice:
    """Every DISCOM may supply anyone, at no more than the regulated tariff of the owner of the wires."""

    def compete(
        self, cohorts: Cohorts, record: TrackRecord, factor: Floats, rules: RetailRules
    ) -> tuple[Floats, Floats]:
        """Iterate best replies to the logit."""
        margin = ceiling = _ceiling_rs_per_mwh(cohorts, record, rules)
        slope = rules.price_sensitivity_per_rs_per_kwh / 1000 * np.maximum(factor, 1e-9)[:, None]
        for _ in range(_BEST_RESPONSE_ROUNDS):
            share = self.shares(cohorts, record, factor, rules, margin)
            best = np.minimum(1 / (slope * np.maximum(1 - share, 1e-9)), ceiling)
            margin, before = (margin + best) / 2, margin
            if (margin == before).all():
                break
        return margin, share

    def shares(
        self, cohorts: Cohorts, record: TrackRecord, factor: Floats, rules: RetailRules, margin_rs_per_mwh: Floats
    ) -> Floats:
        """A logit on price and past shedding. A supplier that would lose money at the ceiling seeks no customers."""
        tariff = np.maximum(factor, 1e-9)[:, None] * cohorts.cost_plus_rs_per_mwh(
            record.power_rs_per_mwh, margin_rs_per_mwh
        )
        felt = tariff + rules.reliability_value_rs_per_mwh * record.unserved_share
        seeking = _ceiling_rs_per_mwh(cohorts, record, rules) >= 0
        return logit_shares(np.where(seeking, felt, np.inf), rules.price_sensitivity_per_rs_per_kwh / 1000)


def _ceiling_rs_per_mwh(cohorts: Cohorts, record: TrackRecord, rules: RetailRules) -> Floats:
    """The margin at which each supplier's price to each cohort would reach the regulated one."""
    cost = cohorts.cost_plus_rs_per_mwh(record.power_rs_per_mwh, 0.0)
    return cost[cohorts.at_home][:, None] + rules.regulated_margin_rs_per_mwh - cost


def logit_shares(price_rs_per_mwh: Floats, slope_per_rs_per_mwh: float) -> Floats:
    """The share of each row's consumers who pick each column.

    >>> logit_shares(np.array([[6000.0, 6000.0 + 250 * np.log(3)]]), 0.004).round(2)
    array([[0.75, 0.25]])
    """
    weight = np.exp(-slope_per_rs_per_mwh * (price_rs_per_mwh - price_rs_per_mwh.min(axis=1, keepdims=True)))
    return weight / weight.sum(axis=1, keepdims=True)


def opening_terms(cohorts: Cohorts, power_rs_per_mwh: float, rules: RetailRules) -> Terms:
    """Before anyone has chosen, all are with the owner of their wires."""
    margin = np.full(cohorts.at_home.shape, float(rules.regulated_margin_rs_per_mwh))
    tariff, _ = regulated_tariff(cohorts, np.full(len(cohorts.discom_party), power_rs_per_mwh), rules)
    return Terms(cohorts.at_home.astype(float), margin, tariff)


def open_access_rs_per_mwh(
    cohorts: Cohorts, record: TrackRecord, tariff_rs_per_mwh: Floats, rules: OpenAccessRules
) -> Floats:
    """What power that it bought for itself would cost each cohort at the meter; infinite for one too small to."""
    carriage, surcharge = rules.charges_rs_per_mwh(tariff_rs_per_mwh)
    landed = record.market_rs_per_mwh / (1 - cohorts.loss_share) + carriage + surcharge
    return np.where(cohorts.mean_mw >= rules.threshold_mw, landed, np.inf)


def regulated_tariff(cohorts: Cohorts, power_rs_per_mwh: Floats, rules: RetailRules) -> tuple[Floats, Floats]:
    """Each cohort's tariff in Rs/MWh, and the factor by which that differs from its cost-plus price."""
    cost_plus = cohorts.cost_plus_rs_per_mwh(power_rs_per_mwh, rules.regulated_margin_rs_per_mwh)[cohorts.at_home]
    factor = cohorts.spread(cost_plus * cohorts.mean_mw * (1 - cohorts.loss_share))
    return cost_plus * factor, factor
