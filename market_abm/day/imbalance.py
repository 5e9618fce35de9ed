"""The operator's account: it charges deviations, pays for its instructions, and passes the balance to buyers."""

from dataclasses import dataclass

import numpy as np

from market_abm.day.records import Metered, TradingDay
from market_abm.world.world import World
from market_models.arrays import Floats, Ints
from market_models.designs import Design
from market_models.groups import DUST_MW, distinct, ratio, sum_by
from market_models.settlement.deviation import (
    buyer_charge_rs,
    normal_rate_rs_per_mwh,
    renewable_charge_rs,
    seller_charge_rs,
)
from market_models.settlement.deviation_rules import Rules
from market_models.settlement.ledger import Account, Ledger
from market_models.trading.positions import NOBODY
from market_models.trading.self_scheduling import entitlements


@dataclass(frozen=True)
class Deviations:
    """By party: the MWh by which it missed its schedule, and what it was charged beyond that energy's value."""

    mwh: Floats
    penalty_rs: Floats

    def charge(self, ledger: Ledger, party: Ints, short_mwh: Floats, charge_rs: Floats, rate: Floats) -> None:
        """Post (blocks, accounts) charges, those payable apart from those receivable."""
        missed_mwh, payable = np.abs(short_mwh), charge_rs >= 0
        for payer, payee, sign in (
            (party, Account.SYSTEM_OPERATOR, payable),
            (Account.SYSTEM_OPERATOR, party, ~payable),
        ):
            ledger.post(
                "deviation", payer, payee, np.abs(charge_rs * sign).sum(axis=0), (missed_mwh * sign).sum(axis=0)
            )
        np.add.at(self.mwh, party, missed_mwh.sum(axis=0))
        np.add.at(self.penalty_rs, party, (charge_rs - short_mwh * rate).sum(axis=0))


def settle_imbalance(world: World, design: Design, today: TradingDay, metered: Metered) -> Deviations:
    """Post the operator's payments. Its account ends the day at zero."""
    ledger, positions, run = today.ledger, today.positions, metered.run
    deviations = Deviations(np.zeros(positions.parties), np.zeros(positions.parties))
    stake_mw = run.own_mw[:, world.fleet.renewable.start + positions.stakes.plant] * positions.stakes.share
    scheduled_mw = today.last.schedule_mw
    actual_mw = np.hstack(
        [run.own_mw[:, : positions.units], stake_mw, -metered.served_mw * (1 + today.outlook.loss_share)]
    )
    if (
        np.abs(np.hstack([actual_mw - scheduled_mw, run.output_mw - run.own_mw])).max() > DUST_MW
        or today.plan.forced.any()
    ):
        rules = world.deviation_rules.on(world.calendar.date(today.day))
        actual_mwh, scheduled_mwh = ledger.energy_mwh(actual_mw), ledger.energy_mwh(scheduled_mw)
        _charge_wind_and_solar(world, today, rules, actual_mwh, scheduled_mwh, deviations)
        _charge_by_frequency(world, today, metered, rules, actual_mwh, scheduled_mwh, deviations)
        _pay_instructions(world, design, today, metered)
        deficit_rs = ledger.paid_rs()[Account.SYSTEM_OPERATOR]
        ledger.post(
            "uplift",
            positions.party[positions.load_resources],
            Account.SYSTEM_OPERATOR,
            deficit_rs * metered.demand_share,
        )
    return deviations


def _charge_wind_and_solar(
    world: World, today: TradingDay, rules: Rules, actual_mwh: Floats, scheduled_mwh: Floats, deviations: Deviations
) -> None:
    """A bearer's stakes of one kind are netted, but a plant that bears its own error stands alone."""
    positions, fleet, stakes = today.positions, world.fleet, today.positions.stakes
    plant, resource = fleet.renewable.start + stakes.plant, positions.stake_resources
    alone = np.where(positions.stake_bearer == world.parties.owner[plant], plant, NOBODY)
    capacity_mwh = today.ledger.energy_mwh(fleet.capacity_mw[plant] * stakes.share)
    going = np.maximum(today.day_ahead.price_rs_per_mwh[:, positions.location[resource]], 0.0)
    rate = np.where(stakes.contracted, stakes.rate_rs_per_mwh, going)
    by_stake = actual_mwh[:, resource], scheduled_mwh[:, resource], capacity_mwh[None], rate * capacity_mwh
    for kind in ("wind", "solar"):
        own = fleet.is_kind(kind)[plant] & ~positions.stake_is_netted
        if not own.any():
            continue
        (bearer, _), pool = distinct(positions.stake_bearer[own], alone[own])
        actual, scheduled, capacity, worth = (sum_by(values[:, own], pool, len(bearer)) for values in by_stake)
        mean_rate = ratio(worth, capacity)
        charge_rs = renewable_charge_rs(actual, scheduled, capacity, mean_rate, kind, rules)
        deviations.charge(today.ledger, bearer, scheduled - actual, charge_rs, mean_rate)


def _charge_by_frequency(
    world: World,
    today: TradingDay,
    metered: Metered,
    rules: Rules,
    actual_mwh: Floats,
    scheduled_mwh: Floats,
    deviations: Deviations,
) -> None:
    """Conventional units at their variable charge; batteries and buyers at the normal rate."""
    positions, fleet, ledger, block_h = today.positions, world.fleet, today.ledger, world.calendar.block_h
    raised = metered.run.merit_mw > metered.run.own_mw + DUST_MW
    ancillary = np.where(raised, metered.up_rs_per_mwh, 0.0).max(axis=1)
    normal = normal_rate_rs_per_mwh(today.system_price(today.day_ahead), today.system_price(today.last), ancillary)
    normal, hz, short_mwh = np.maximum(normal, 0.0)[:, None], metered.frequency_hz[:, None], scheduled_mwh - actual_mwh

    units, rate = fleet.conventional, fleet.facts.cost_rs_per_mwh
    nuclear = fleet.is_kind("nuclear")[units]
    charge_rs = seller_charge_rs(
        actual_mwh[:, units], scheduled_mwh[:, units], rate, hz, block_h, rules, nuclear=nuclear
    )
    deviations.charge(ledger, positions.party[units], short_mwh[:, units], charge_rs, rate)
    stored_mwh = short_mwh[:, fleet.storage]
    deviations.charge(ledger, positions.party[fleet.storage], stored_mwh, stored_mwh * normal, normal)

    loads, netted = positions.load_resources, positions.stake_is_netted
    drawal_mwh = sum_by(-scheduled_mwh[:, loads], positions.party[loads], positions.parties)
    over_mwh = sum_by(short_mwh[:, loads], positions.party[loads], positions.parties)
    over_mwh += sum_by(
        short_mwh[:, positions.stake_resources[netted]], positions.stake_bearer[netted], positions.parties
    )
    discoms = zip(world.parties.cohorts.discom_party, world.scenario.discoms, strict=True)
    classes = dict.fromkeys(positions.party[loads], "ordinary") | {party: row.buyer_class for party, row in discoms}
    for buyer_class in dict.fromkeys(classes.values()):
        party = np.array([party for party, its_class in classes.items() if its_class == buyer_class])
        drawal, over = drawal_mwh[:, party], over_mwh[:, party]
        charge_rs = buyer_charge_rs(drawal + over, drawal, normal, hz, block_h, buyer_class, rules)
        deviations.charge(ledger, party, over, charge_rs, normal)


def _pay_instructions(world: World, design: Design, today: TradingDay, metered: Metered) -> None:
    """Units are paid their adjustment bids and batteries the price; one committed by the operator is made whole."""
    fleet, run, ledger, owner = world.fleet, metered.run, today.ledger, world.parties.owner
    going = today.last.price_rs_per_mwh[:, fleet.bus]
    price = np.where(run.output_mw > run.own_mw, metered.up_rs_per_mwh, metered.down_rs_per_mwh)
    price[:, fleet.storage] = going[:, fleet.storage]
    ledger.post_flow("balancing", Account.SYSTEM_OPERATOR, owner, run.merit_mw - run.own_mw, price)
    ledger.post_flow("redispatch", Account.SYSTEM_OPERATOR, owner, run.output_mw - run.merit_mw, price)
    if (forced := today.plan.forced & metered.on).any():
        units = fleet.conventional
        loss_rs_per_h = fleet.limits.cost_rs_per_h(run.own_mw[:, units]) - (going * run.own_mw)[:, units]
        running_rs = ledger.total(loss_rs_per_h * forced)
        loss_rs = np.maximum(running_rs + (metered.started & forced).sum(axis=0) * fleet.limits.start_cost_rs, 0.0)
        holders_rs = pay_holders("make_whole", world, design, today, np.maximum(running_rs, 0.0))
        ledger.post("make_whole", Account.SYSTEM_OPERATOR, owner[units], loss_rs - holders_rs)


def pay_holders(kind: str, world: World, design: Design, today: TradingDay, due_rs: Floats) -> Floats:
    """Pay contracts' holders their shares of what is due on each unit's energy, since they take that energy at cost.

    Returns what has been paid so, for each unit.
    """
    if not (design.committed_by_holders or world.scenario.keeps_old_contracts):
        return np.zeros(len(due_rs))
    paid_rs = entitlements(world.fleet.facts, today.positions, world.scenario.contracts) * due_rs
    today.ledger.post(kind, Account.SYSTEM_OPERATOR, today.positions.discom_party, paid_rs.sum(axis=1))
    return paid_rs.sum(axis=0)
