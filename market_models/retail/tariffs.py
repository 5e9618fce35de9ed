"""What consumers are billed.

A supplier passes on each day's cost of power, as India's fuel and power purchase adjustment does, and adds the
network charge and its margin. The owner of the wires then spreads the total over the categories by their weights, so
the cross-subsidy follows the consumer to any supplier. What open access leaves unpaid is spread in the same way.

Under a tariff order the cost of power, the margins and the spread are those that the regulator fixed, and DISCOMs bear
the gap. Either way, the state may pay a part of the bill.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.groups import add_by, ratio
from market_models.settings import OpenAccessRules
from market_models.settlement.ledger import TARIFF_PART, Account, Ledger

PARTS = ("energy", "imbalance", "network", "policy", "margin")
_PART_KINDS = [[kind for kind, its_part in TARIFF_PART.items() if its_part == part] for part in PARTS]
_NETWORK, _POLICY, _MARGIN = (PARTS.index(part) for part in ("network", "policy", "margin"))


@dataclass(frozen=True)
class Cohorts:
    """The consumers: a cohort for each category on each DISCOM's wires, and one for each bulk consumer.

    Attributes:
        party: each cohort's account.
        home: the DISCOM that owns its wires.
        demand_share: its share of the demand on those wires, losses included.
        mean_mw: its usual load.
        tariff_weight: its tariff relative to the others'.
        loss_share: what is lost between the grid and its meters.
        bulk: whether it is a bulk consumer.
        discom_party: each DISCOM's account.
        network_rs_per_mwh: each DISCOM's network charge.
        cross_subsidy_scale: how much of the weights' effect remains.
        subsidy_share: the share of its tariff that the state takes on.
        subsidy_paid_share: the share of that which the state pays.
    """

    party: Ints
    home: Ints
    demand_share: Floats
    mean_mw: Floats
    tariff_weight: Floats
    loss_share: Floats
    bulk: Bools
    discom_party: Ints
    network_rs_per_mwh: Floats
    cross_subsidy_scale: float = 1.0
    subsidy_share: Floats | float = 0.0
    subsidy_paid_share: float = 1.0

    @cached_property
    def at_home(self) -> Bools:
        """(cohorts, DISCOMs): whether the DISCOM owns the cohort's wires."""
        return self.home[:, None] == np.arange(len(self.discom_party))

    def cost_plus_rs_per_mwh(self, power_rs_per_mwh: Floats, margin_rs_per_mwh: Floats | float) -> Floats:
        """(cohorts, suppliers): the price at the meter before the cross-subsidy."""
        delivered = power_rs_per_mwh / (1 - self.loss_share[:, None])
        return delivered + self.network_rs_per_mwh[self.home, None] + margin_rs_per_mwh

    def spread(self, cost_plus_rs: Floats, unpaid_rs: Floats | float = 0.0) -> Floats:
        """The factor on each cohort's cost-plus bill by which its DISCOM recovers the bills and what is unpaid."""
        due, weighted, unpaid = (
            add_by(self.home, values, len(self.discom_party))
            for values in (cost_plus_rs, cost_plus_rs * self.tariff_weight, unpaid_rs + np.zeros(len(self.home)))
        )
        by_weight = ratio(due + unpaid, weighted)[self.home] * self.tariff_weight
        by_cost = ratio(due + unpaid, due, 1.0)[self.home]
        scale = self.cross_subsidy_scale * (weighted[self.home] > 0)
        return scale * by_weight + (1 - scale) * by_cost


@dataclass(frozen=True)
class Terms:
    """The retail market for one billing period.

    Attributes:
        supplier_share: (cohorts, DISCOMs). The row of a consumer on open access is zero.
        margin_rs_per_mwh: (cohorts, DISCOMs).
        tariff_rs_per_mwh: each cohort's regulated tariff when the period began.
    """

    supplier_share: Floats
    margin_rs_per_mwh: Floats
    tariff_rs_per_mwh: Floats

    @property
    def on_open_access(self) -> Bools:
        return self.supplier_share.sum(axis=1) < 0.5


@dataclass(frozen=True)
class TariffOrder:
    """Tariffs that the regulator has fixed.

    Attributes:
        power_rs_per_mwh: the cost of power that each supplier may pass on.
        margin_rs_per_mwh: (cohorts, suppliers).
        factor: the spread on each cohort's cost-plus price.
        level: scales every tariff to the approved mean.
    """

    power_rs_per_mwh: Floats
    margin_rs_per_mwh: Floats
    factor: Floats
    level: float


@dataclass(frozen=True)
class Bills:
    """One day's billing.

    Attributes:
        used_mwh: at each cohort's meters.
        parts_rs: (cohorts, PARTS), all that each cohort paid, to anyone.
        supplied_mwh: what each supplier drew from the grid for its customers' bills.
        supply_cost_rs: (suppliers, PARTS), what that cost it.
        recovered_rs: what each supplier got from those bills and the state, less what it passed to others' wires.
        subsidy_rs: what the state paid for each cohort.
        gap_rs: each DISCOM's cost of power, wires and margin, less all its revenue and subsidy.
    """

    used_mwh: Floats
    parts_rs: Floats
    supplied_mwh: Floats
    supply_cost_rs: Floats
    recovered_rs: Floats = field(default_factory=lambda: np.zeros(0))
    subsidy_rs: Floats = field(default_factory=lambda: np.zeros(0))
    gap_rs: Floats = field(default_factory=lambda: np.zeros(0))


def bill(
    cohorts: Cohorts,
    terms: Terms,
    supplied_mwh: Floats,
    own_mwh: Floats,
    rules: OpenAccessRules,
    ledger: Ledger,
    order: TariffOrder | None = None,
) -> Bills:
    """Post the day's retail, wheeling, open-access and subsidy payments, after all wholesale ones.

    `supplied_mwh` (cohorts, suppliers) is what suppliers bought for each cohort, and `own_mwh` what it bought itself.
    Both are measured at the grid, before distribution losses.
    """
    paid_rs = np.column_stack([ledger.paid_rs(kinds) for kinds in _PART_KINDS])
    supply_cost_rs, supplier_mwh = paid_rs[cohorts.discom_party], supplied_mwh.sum(axis=0)
    power_rs_per_mwh = ratio(supply_cost_rs, supplier_mwh[:, None])
    sold_mwh, carried_mwh = supplied_mwh * (1 - cohorts.loss_share[:, None]), own_mwh * (1 - cohorts.loss_share)
    network, wires_owner = cohorts.network_rs_per_mwh[cohorts.home], cohorts.discom_party[cohorts.home]

    carriage_rs, surcharge_rs = (rate * carried_mwh for rate in rules.charges_rs_per_mwh(terms.tariff_rs_per_mwh))
    ledger.post("open_access", cohorts.party, wires_owner, carriage_rs + surcharge_rs, carried_mwh)

    margin = (order or terms).margin_rs_per_mwh
    cost_plus_rs = cohorts.cost_plus_rs_per_mwh(power_rs_per_mwh.sum(axis=1), margin) * sold_mwh
    if order is None:
        allowed_rs, level = cost_plus_rs, 1.0
        factor = cohorts.spread(cost_plus_rs.sum(axis=1), network * carried_mwh - carriage_rs - surcharge_rs)
    else:
        allowed_rs = cohorts.cost_plus_rs_per_mwh(order.power_rs_per_mwh, margin) * sold_mwh
        factor, level = order.factor, order.level
    levy_rs, wheeling_rs = allowed_rs * (factor[:, None] - 1), network[:, None] * sold_mwh
    tariff_rs = level * (allowed_rs + levy_rs)
    waived_rs = tariff_rs * np.reshape(cohorts.subsidy_share, (-1, 1))
    billed_rs, subsidy_rs = tariff_rs - waived_rs, waived_rs * cohorts.subsidy_paid_share

    sale = cohort, supplier = np.nonzero(sold_mwh)
    seller = cohorts.discom_party[supplier]
    ledger.post("retail", cohorts.party[cohort], seller, billed_rs[sale], sold_mwh[sale])
    ledger.post("wheeling", seller, wires_owner[cohort], wheeling_rs[sale], sold_mwh[sale])
    ledger.post("cross_subsidy", seller, wires_owner[cohort], levy_rs[sale])
    if subsidy_rs.any():
        ledger.post("subsidy", Account.GOVERNMENT, cohorts.discom_party, subsidy_rs.sum(axis=0))

    # Power is shown at its cost, so what a fixed tariff fails to recover comes out of the margin.
    used_mwh, margin_rs = sold_mwh.sum(axis=1) + carried_mwh, margin * sold_mwh
    parts_rs = paid_rs[cohorts.party] + supplied_mwh @ power_rs_per_mwh
    parts_rs[:, _NETWORK] += wheeling_rs.sum(axis=1) + carriage_rs
    parts_rs[:, _POLICY] += (levy_rs - waived_rs).sum(axis=1) + surcharge_rs
    parts_rs[:, _MARGIN] += (margin_rs + (tariff_rs - (cost_plus_rs + levy_rs))).sum(axis=1)

    recovered_rs = (billed_rs + subsidy_rs - (wheeling_rs + levy_rs) * ~cohorts.at_home).sum(axis=0)
    wires_rs = add_by(cohorts.home, network * used_mwh, len(supplier_mwh))
    # In whole paise, so that a tariff which recovers its costs leaves no gap at all.
    gap_rs = (ledger.paid_rs()[cohorts.discom_party] + wires_rs + margin_rs.sum(axis=0)).round(2) + 0.0
    return Bills(used_mwh, parts_rs, supplier_mwh, supply_cost_rs, recovered_rs, subsidy_rs.sum(axis=1), gap_rs)
