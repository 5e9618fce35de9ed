"""Bill consumers each day. At the end of each period, put its record before the traders, who set new terms."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from market_abm.day.contracts import lay_out, strike_contracts
from market_abm.day.obligations import Obligations
from market_abm.day.records import Metered, Standing, TradingDay
from market_abm.day.regulator import Regulator
from market_abm.day.renewal import next_terms, with_new_fees
from market_abm.day.roles import Traders
from market_abm.world.world import World
from market_models.arrays import Floats
from market_models.designs import Design
from market_models.groups import DUST_MW, add_by, ratio
from market_models.retail.choice import TrackRecord, opening_terms
from market_models.retail.tariffs import PARTS, Bills, Terms, bill
from market_models.trading.positions import NOBODY


@dataclass(frozen=True)
class Billed:
    """A day's retail side.

    Attributes:
        supplied_mwh: (cohorts, suppliers), at the grid.
        own_mwh: what each cohort bought for itself, at the grid.
        period: if the day closed one, its certificates and the share of demand that then switched supplier.
    """

    bills: Bills
    supplied_mwh: Floats
    own_mwh: Floats
    period: dict[str, float] | None


class Billing:
    """Keeps the period's record, and what is `standing` for it."""

    def __init__(self, world: World, design: Design, traders: Traders, opening_rs_per_mwh: float) -> None:
        self._world, self._design, self._traders, self._cohorts = world, design, traders, world.parties.cohorts
        self._obligations = Obligations(world)
        self._regulator = Regulator(world) if world.scenario.retail.tariff_setting == "regulated" else None
        terms = opening_terms(self._cohorts, opening_rs_per_mwh, world.scenario.retail)
        self.standing = Standing(
            terms=terms,
            positions=lay_out(world, design.renewables, strike_contracts(world, design.renewables, terms), terms),
            loss_share=world.scenario.operator.loss_share,
            certificate_rs_per_mwh=self._obligations.certificate_rs_per_mwh,
        )
        self._sums: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(()))

    def bill(self, today: TradingDay, metered: Metered) -> Billed:
        """Post the day's retail payments, with the certificates' first if it closes a period."""
        world, cohorts, ledger, calendar = self._world, self._cohorts, today.ledger, self._world.calendar
        served_mwh, wanted_mwh = self._by_supplier(today, metered.served_mw, metered.wanted_mw)
        supplied_mwh, own_mwh = self._less_own_contracts(today, served_mwh)
        consumed_mwh = np.zeros(len(world.parties))
        consumed_mwh[cohorts.discom_party], consumed_mwh[cohorts.party] = supplied_mwh.sum(axis=0), own_mwh
        self._obligations.count(today, metered, consumed_mwh)
        closes = (
            today.day + 1 == calendar.days
            or not (today.day + 1 - calendar.first_reported) % world.scenario.billing_days
        )
        period = self._obligations.close(today) if closes else None
        bills = self._charge(today, supplied_mwh, own_mwh)

        for brp in self._traders.brps:
            brp.review(today, metered)
        network, demand_mw = today.outlook.network, today.outlook.demand_mw
        home_price = today.day_ahead.price_rs_per_mwh[:, network.buses + world.topology.discom_area]
        for name, value in {
            "cost_rs": bills.supply_cost_rs.sum(axis=1),
            "imbalance_rs": bills.supply_cost_rs[:, PARTS.index("imbalance")].sum(),
            "supplied_mwh": bills.supplied_mwh,
            "served_mwh": served_mwh.sum(axis=0),
            "wanted_mwh": wanted_mwh.sum(axis=0),
            "losses_mwh": ledger.total(metered.losses_mw),
            "demand_mwh": ledger.total(demand_mw),
            "demand_worth_rs": ledger.total(demand_mw * home_price),
        }.items():
            self._sums[name] = self._sums[name] + value
        if period is not None:
            period["switching_share"] = self._reset(today)
        return Billed(bills, supplied_mwh, own_mwh, period)

    def _charge(self, today: TradingDay, supplied_mwh: Floats, own_mwh: Floats) -> Bills:
        """Bill the day's costs, or the regulator's tariffs. Under those, DISCOMs learn what a MWh brings them."""
        cohorts, ledger, rules = self._cohorts, today.ledger, self._world.scenario.open_access_in_force
        if self._regulator is None:
            return bill(cohorts, today.terms, supplied_mwh, own_mwh, rules, ledger)
        self._regulator.count(today.terms, ledger.paid_rs()[cohorts.discom_party], supplied_mwh, own_mwh)
        bills = bill(cohorts, today.terms, supplied_mwh, own_mwh, rules, ledger, self._regulator.order)
        for discom, recovered_rs, mwh in zip(
            self._traders.discoms, bills.recovered_rs, bills.supplied_mwh, strict=True
        ):
            if mwh > DUST_MW:
                discom.review_recovery(float(recovered_rs / mwh / (1 + today.outlook.loss_share)))
        return bills

    def _by_supplier(self, today: TradingDay, *loads_mw: Floats) -> Iterator[Floats]:
        """Split each load's MWh among its cohorts: (cohorts, suppliers and then the cohort itself)."""
        terms, positions, demand_mw = today.terms, today.positions, self._world.demand.actual[today.day]
        share = np.column_stack([terms.supplier_share, terms.on_open_access]) * self._cohorts.demand_share[:, None]
        load_share = np.where(positions.load_share > 0, positions.load_share, 1.0)
        load_of, home = positions.load_of, self._cohorts.home[:, None]
        for load_mw in loads_mw:
            mwh = positions.by_wires(today.ledger.energy_mwh(load_mw), demand_mw, today.outlook.swing)
            yield np.where(load_of == NOBODY, 0.0, share * (mwh / load_share)[home, load_of])

    def _less_own_contracts(self, today: TradingDay, served_mwh: Floats) -> tuple[Floats, Floats]:
        """What a bulk consumer's PPAs deliver to its supplier is netted off its bill for the day, down to nothing."""
        positions, stakes = today.positions, today.positions.stakes
        supplied_mwh, own_mwh = served_mwh[:, :-1], served_mwh[:, -1]
        direct = stakes.contracted & (stakes.brp == NOBODY)
        scheduled_mw = today.last.schedule_mw[:, positions.stake_resources[direct]]
        delivered_mwh = add_by(stakes.buyer[direct], today.ledger.total(scheduled_mw), positions.parties).astype(float)
        for deals in today.last.deals:
            handed_mwh = today.ledger.total(deals.mw) * (deals.payer != deals.buyer)
            delivered_mwh += add_by(deals.payer, handed_mwh, positions.parties)
        netted = np.minimum(ratio(delivered_mwh[self._cohorts.party], supplied_mwh.sum(axis=1)), 1.0)
        return supplied_mwh * (1 - netted[:, None]), own_mwh + netted * supplied_mwh.sum(axis=1)

    def _next_terms(self, day: int, record: TrackRecord) -> Terms:
        """For a new tariff order, suppliers file their margins, and consumers choose on a draft of it."""
        renew = partial(next_terms, self._design, self._traders, self._cohorts, self.standing.terms)
        regulator, scenario = self._regulator, self._world.scenario
        if regulator is None:
            return renew(record, scenario)
        if not regulator.is_due(day):
            return renew(record, scenario, regulator.order)
        filed = renew(replace(record, power_rs_per_mwh=regulator.power_rs_per_mwh), scenario)
        terms = renew(record, scenario, regulator.draft(filed))
        regulator.revise(terms)
        return terms

    def _reset(self, today: TradingDay) -> float:
        """Make the next period's terms from this one's record. Returns the share of demand that changes supplier."""
        world, sums, cohorts, scenario = self._world, self._sums, self._cohorts, self._world.scenario
        before, loss_share = self.standing.terms, self.standing.loss_share
        if scenario.grid.ac_flow:
            loss_share = float(ratio(sums["losses_mwh"], sums["served_mwh"].sum(), loss_share))
        certificate = self._obligations.certificate_rs_per_mwh
        market = ratio(sums["demand_worth_rs"], sums["demand_mwh"]) + scenario.exchange.fee_rs_per_mwh
        market = market * (1 + loss_share) + ratio(sums["imbalance_rs"], sums["supplied_mwh"].sum())
        market += today.gate.obligation_share * certificate
        record = TrackRecord(
            power_rs_per_mwh=ratio(sums["cost_rs"], sums["supplied_mwh"], market),
            unserved_share=1 - ratio(sums["served_mwh"], sums["wanted_mwh"], 1.0)[:-1],
            market_rs_per_mwh=market[cohorts.home],
        )
        terms = self._next_terms(today.day + 1, record)
        stakes = with_new_fees(self.standing.positions.stakes, self._traders.brps)
        positions = lay_out(world, self._design.renewables, stakes, terms)
        self.standing = Standing(terms, positions, loss_share, certificate)
        sums.clear()
        moved = np.abs(terms.supplier_share - before.supplier_share).sum(axis=1)
        moved += terms.on_open_access != before.on_open_access
        return float(np.average(moved, weights=cohorts.mean_mw) / 2)
