"""Long-term contracts for conventional units, which each DISCOM schedules for itself."""

from dataclasses import dataclass, replace

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.auction.uniform import Book, clear_uniform, split_market
from market_models.groups import DUST_MW, add_by, distinct, ratio, sum_by
from market_models.settings import ContractRules
from market_models.trading.cfds import hedged_mw
from market_models.trading.gate import Gate, Nominated, UnitFacts
from market_models.trading.orders import Deals, Orders
from market_models.trading.positions import Positions
from market_models.trading.priority import behind_green_rs_per_mwh


@dataclass(frozen=True)
class SelfScheduling:
    """A DISCOM pays its units' fixed costs, and calls them in its own merit order at their variable cost.

    What it calls goes to the exchange well below its cost, and so runs though others have cheaper units idle. The
    exchange takes the rest: what it does not call, and a share of each contract that it leaves there (with
    `contracts.central_dispatch`, all). What is sold there is sold on the holder's account.
    """

    def nominate(self, gate: Gate, orders: Orders, earlier: Nominated | None) -> Nominated:
        """Call the contracted units, afresh at each gate."""
        positions, rules, floor = gate.positions, gate.rules.contracts, gate.rules.exchange.floor_rs_per_mwh
        entitlement = entitlements(gate.units, positions, rules)
        columns = np.flatnonzero(orders.resource < entitlement.shape[1])
        unit, cost = orders.resource[columns], orders.cost_rs_per_mwh[:, columns]
        # A part is one holder's share of one offer.
        holder, offer = np.nonzero(entitlement[:, unit])
        part_mw = orders.mw[:, columns[offer]] * entitlement[holder, unit[offer]]
        called_mw, covered_share = _called_mw(gate, orders, holder, columns[offer], part_mw)
        if gate.rules.retail.shedding == "recovery":
            orders = _with_covered_load_firm(gate, orders, covered_share)
        held_mw, must_run_mw = (sum_by(mw, offer, len(columns)) for mw in (part_mw, called_mw))
        # Parts can be many, so they are changed in place.
        idle_mw = np.maximum(part_mw - called_mw, 0.0, out=part_mw)

        swaps: tuple[Deals, ...] = ()
        if rules.sced:
            moved_mw = _sced_mw(cost, held_mw, must_run_mw, gate.units.central[unit] & (cost > floor).any(axis=0))
            relieved_mw = called_mw * ratio(np.maximum(-moved_mw, 0.0), must_run_mw)[:, offer]
            idle_mw *= (1 - ratio(np.maximum(moved_mw, 0.0), held_mw - must_run_mw))[:, offer]
            swaps = (_swaps(gate, unit, np.maximum(moved_mw, 0.0), holder, relieved_mw),)
            called_mw -= relieved_mw
            idle_mw += relieved_mw
            del relieved_mw
            must_run_mw = must_run_mw + moved_mw

        merchant_mw = orders.mw.copy()
        merchant_mw[:, columns] = np.maximum(merchant_mw[:, columns] - held_mw, 0.0)
        cut_cost = floor + rules.back_down_share * (cost - floor)
        asked, cut_ask = cost, cut_cost
        if rules.exchange_bids == "owner" and len(columns):
            asked = orders.price_rs_per_mwh[:, columns]
            cut_ask = _going_ask_rs_per_mwh(cut_cost, cost, asked)
        cut_ask = behind_green_rs_per_mwh(cut_ask, cost, gate.units.green_rs_per_mwh)
        called = Orders.of(cut_cost, must_run_mw, True, unit).priced(cut_ask)
        left = Orders.of(cost, np.maximum(held_mw - must_run_mw, 0.0), True, unit).priced(asked)
        orders = Orders.join([replace(orders, mw=merchant_mw), called, left])

        kept_mw, sold_mw = np.hsplit(_would_clear_mw(gate, orders)[:, merchant_mw.shape[1] :], 2)
        kept_share, sold_share = ratio(kept_mw, called.mw), ratio(sold_mw, left.mw)
        (holder, held), contract = distinct(holder, unit[offer])
        called_mw *= kept_share[:, offer]
        idle_mw *= sold_share[:, offer]
        called_mw += idle_mw
        mw = sum_by(called_mw, contract, len(held))
        price = np.broadcast_to(gate.units.cost_rs_per_mwh[held], mw.shape)
        buyer, seller = positions.discom_party[holder], positions.party[held]
        deals = Deals("contract", seller, buyer, buyer, positions.location[held], mw, price)
        fixed_rs = entitlement[holder, held] * gate.units.fixed_rs_per_day[held]
        return Nominated(orders, (deals, *swaps), (buyer, seller, fixed_rs))


def entitlements(units: UnitFacts, positions: Positions, rules: ContractRules) -> Floats:
    """(DISCOMs, units): each one's share of each, by the contracts table if there is one.

    With none, central units are shared by demand. The others go whole, largest and then cheapest first, to the DISCOM
    furthest from its due.
    """
    if units.held_share is not None:
        return units.held_share
    party_mw = add_by(positions.party[positions.load_resources], positions.load_mean_mw, positions.parties)
    demand_share = party_mw[positions.discom_party] / party_mw[positions.discom_party].sum()
    entitlement = np.outer(demand_share, units.central)
    due_mw = demand_share * units.capacity_mw[~units.central].sum()
    for unit in np.lexsort((units.cost_rs_per_mwh, -units.capacity_mw)):
        if not units.central[unit]:
            taker = due_mw.argmax()
            entitlement[taker, unit] = 1.0
            due_mw[taker] -= units.capacity_mw[unit]
    return entitlement * rules.long_term_share


def _called_mw(gate: Gate, orders: Orders, holder: Ints, column: Ints, part_mw: Floats) -> tuple[Floats, Floats]:
    """Each holder meets its own bids from its own offers and its parts, cheapest first.

    Minimum load, and water that cannot wait, are taken whether or not they are wanted. Returns the (blocks, parts) MW
    called, and the share of each of (blocks, orders) that was so met.
    """
    rules, exchange, positions = gate.rules.contracts, gate.rules.exchange, gate.positions
    cost, called_mw = orders.cost_rs_per_mwh[:, column], np.zeros(part_mw.shape)
    trader, bids_mw = positions.party[orders.resource], _unhedged_mw(positions, orders)
    met_mw, matters = np.zeros(bids_mw.shape), rules.pooled_share < 1 or gate.rules.retail.shedding == "recovery"
    for place, party in enumerate(positions.discom_party if matters else ()):
        parts, own = np.flatnonzero(holder == place), np.flatnonzero(trader == party)
        book = Book(
            np.hstack([cost[:, parts], orders.cost_rs_per_mwh[:, own]]),
            np.hstack([part_mw[:, parts] * (cost[:, parts] < exchange.cap_rs_per_mwh), bids_mw[:, own]]),
            np.append(np.ones(len(parts), dtype=bool), orders.sells[own]),
        )
        called_mw[:, parts], met_mw[:, own] = np.hsplit(clear_uniform(book).accepted_mw, [len(parts)])
    called_mw *= 1 - rules.pooled_share
    np.copyto(called_mw, part_mw, where=cost <= exchange.floor_rs_per_mwh)
    return called_mw, ratio(met_mw, bids_mw)


def _with_covered_load_firm(gate: Gate, orders: Orders, covered_share: Floats) -> Orders:
    """A DISCOM sheds to avoid buying dear power, not to sell its own. So what its contracts cover is bid at the cap."""
    bids = np.flatnonzero(~orders.sells & np.isin(orders.resource, gate.positions.load_resources))
    sheds = orders.cost_rs_per_mwh[:, bids] != gate.flexible_rs_per_mwh
    firm_mw, left_mw = (orders.mw * np.minimum(covered_share, 1.0))[:, bids] * sheds, orders.mw.copy()
    left_mw[:, bids] -= firm_mw
    firm = Orders.of(gate.rules.exchange.cap_rs_per_mwh, firm_mw, False, orders.resource[bids])
    return Orders.join([replace(orders, mw=left_mw), firm])


def _unhedged_mw(positions: Positions, orders: Orders) -> Floats:
    """The orders' MW, less the load that a buyer leaves to the exchange because its CfDs' plants will sell there."""
    if (cfds := positions.stakes.cfds) is None:
        return orders.mw
    trader, bids = positions.party[orders.resource], ~orders.sells
    stake_mw = sum_by(orders.mw, orders.resource, positions.resources)[:, positions.stake_resources]
    share = ratio(hedged_mw(cfds, stake_mw, positions.parties), sum_by(orders.mw * bids, trader, positions.parties))
    return orders.mw * (1 - np.minimum(share, 1.0)[:, trader] * bids)


def _going_ask_rs_per_mwh(at_rs_per_mwh: Floats, cost_rs_per_mwh: Floats, asked_rs_per_mwh: Floats) -> Floats:
    """What each block's offers ask for power of some costs. What holders call thus keeps its place in the merit order.

    >>> _going_ask_rs_per_mwh(np.array([[1500.0]]), np.array([[2000.0, 1000.0]]), np.array([[6000.0, 5000.0]]))
    array([[5500.]])
    """
    costs, asks = np.sort(cost_rs_per_mwh), np.sort(asked_rs_per_mwh)
    within = np.array([np.interp(at, cost, ask) for at, cost, ask in zip(at_rs_per_mwh, costs, asks, strict=True)])
    return within + np.minimum(at_rs_per_mwh - costs[:, :1], 0.0)


def _sced_mw(cost_rs_per_mwh: Floats, held_mw: Floats, called_mw: Floats, taking_part: Bools) -> Floats:
    """(blocks, offers): the change that makes the same total from the cheapest of the offers that take part.

    >>> cost, held, called = np.array([[2000.0, 4000.0]]), np.array([[100.0, 100.0]]), np.array([[70.0, 50.0]])
    >>> _sced_mw(cost, held, called, np.array([True, True]))
    array([[ 30., -30.]])
    """
    cost, total_mw = cost_rs_per_mwh[:, taking_part], called_mw[:, taking_part].sum(axis=1, keepdims=True)
    book = Book(
        np.hstack([cost, cost.max(axis=1, keepdims=True, initial=0.0) + 1]),
        np.hstack([held_mw[:, taking_part], total_mw]),
        np.arange(cost.shape[1] + 1) < cost.shape[1],
    )
    moved_mw = np.zeros(called_mw.shape)
    moved_mw[:, taking_part] = clear_uniform(book).accepted_mw[:, :-1] - called_mw[:, taking_part]
    return moved_mw


def _swaps(gate: Gate, unit: Ints, raised_mw: Floats, holder: Ints, relieved_mw: Floats) -> Deals:
    """Holders whose units were backed down buy as much from those that were raised, at their variable cost."""
    positions = gate.positions
    raised = raised_mw.max(axis=0) > DUST_MW
    (seller, location), source = distinct(positions.party[unit[raised]], positions.location[unit[raised]])
    mw = sum_by(raised_mw[:, raised], source, len(seller))
    price = ratio(sum_by((raised_mw * gate.units.cost_rs_per_mwh[unit])[:, raised], source, len(seller)), mw)
    bought_mw = sum_by(relieved_mw, holder, len(positions.discom_party))
    share = ratio(bought_mw, bought_mw.sum(axis=1, keepdims=True))
    source, holder = np.nonzero(mw.T @ share > DUST_MW)
    buyer, mw = positions.discom_party[holder], mw[:, source] * share[:, holder]
    return Deals("contract", seller[source], buyer, buyer, location[source], mw, price[:, source])


def _would_clear_mw(gate: Gate, orders: Orders) -> Floats:
    """What the exchange will accept, block bids apart."""
    network = gate.network
    if gate.congestion != "splitting" or not np.isfinite(network.atc_mw).all():
        return clear_uniform(orders.book).accepted_mw
    area = network.location_area[gate.positions.location[orders.resource]]
    return split_market(orders.book, area, network.atc_mw).accepted_mw
