"""The power exchange as the main market.

Every resource is offered, whoever has it under contract, so one auction respects the grid for all of them. A party
then pays only for its net position: its schedule, less the deals that it struck beforehand.
"""

from dataclasses import dataclass, replace

import numpy as np

from market_models.arrays import Bools, Floats, Ints
from market_models.auction.block_bids import clear_with_blocks
from market_models.auction.nodal import clear_nodal
from market_models.auction.uniform import Book, split_market
from market_models.groups import DUST_MW, distinct, ratio, sum_by
from market_models.settlement.ledger import Account, Ledger
from market_models.trading.gate import Gate, Matched, Quotes, Runs, Trade
from market_models.trading.orders import Orders


@dataclass(frozen=True)
class Pool:
    """A closed double auction, with congestion handled as the scenario says."""

    def match(self, gate: Gate, orders: Orders, runs: Runs | None) -> Matched:
        """Clear the book. Under pay-as-bid an area's price is its highest offer, less the mean gap to the others."""
        if gate.lift is None:
            return _match(gate, orders, runs)
        lifted = orders.priced(
            np.where(orders.sells, gate.lift.apply(orders.price_rs_per_mwh), orders.price_rs_per_mwh)
        )
        matched = _match(gate, lifted, runs)
        sales = [replace(lifted, mw=matched.accepted_mw * orders.sells)]
        if runs is not None:
            sales.append(
                Orders.of(runs.bids.price_rs_per_mwh, runs.bids.mw * matched.block_accepted, True, runs.resource)
            )
        sold, highest = Orders.join(sales), matched.price_rs_per_mwh
        gap = np.nan_to_num(highest[:, gate.positions.location[sold.resource]] - sold.price_rs_per_mwh)
        price = highest - ratio((gap * sold.mw).sum(axis=1), sold.mw.sum(axis=1))[:, None]
        return replace(matched, price_rs_per_mwh=price, detail=sold, margin_rs_per_mwh=gate.lift.undo(highest))

    def offer_prices(self, gate: Gate, trade: Trade) -> Floats | None:
        """(blocks, orders): what each day-ahead offer was paid, where that is not the clearing price."""
        return None if gate.lift is None else gate.lift.apply(trade.orders.price_rs_per_mwh)

    def settle(self, gate: Gate, trade: Trade, ledger: Ledger) -> Quotes:
        """Post each party's net purchase or sale, the fees, and the congestion rent."""
        positions, network = gate.positions, gate.network
        mw, party, location = _open_positions(gate, trade)
        price = trade.price_rs_per_mwh[:, location]
        sold_mw, bought_mw = np.maximum(mw, 0.0), np.maximum(-mw, 0.0)
        sold, bought, earned, spent = (
            sum_by(values, party, positions.parties)
            for values in (sold_mw, bought_mw, sold_mw * price, bought_mw * price)
        )
        net_sold, net_bought = np.maximum(sold - bought, 0.0), np.maximum(bought - sold, 0.0)
        sales, purchases = net_sold * ratio(earned, sold), net_bought * ratio(spent, bought)
        # A party that sells in one place and buys in another pays the gap in price on what it moves between them.
        carriage = (spent - earned) - (purchases - sales)
        quoted = trade.matched.price_rs_per_mwh[:, network.buses :]
        if gate.lift is not None:
            own_sales = _as_bid_rs_per_h(gate, trade, net_sold, sales)
            # Buyers share what sellers are paid above the mean price.
            extra = ratio((own_sales - sales).sum(axis=1), net_bought.sum(axis=1))[:, None]
            sales, purchases, quoted = own_sales, purchases + extra * net_bought, quoted + extra

        everyone = np.arange(positions.parties)
        sold_mwh, bought_mwh = ledger.total(net_sold), ledger.total(net_bought)
        ledger.post("pool", Account.EXCHANGE, everyone, ledger.total(sales), sold_mwh)
        ledger.post("pool", everyone, Account.EXCHANGE, ledger.total(purchases), bought_mwh)
        ledger.post("congestion_rent", everyone, Account.EXCHANGE, ledger.total(carriage))
        ledger.post("congestion_rent", Account.EXCHANGE, Account.CONGESTION_FUND, ledger.total(spent - earned).sum())
        fees_rs = (sold_mwh + bought_mwh) * gate.rules.exchange.fee_rs_per_mwh
        ledger.post("fee", everyone, Account.EXCHANGE_FEES, fees_rs)

        net_share = ratio(net_bought, bought)[:, party]
        volume_mw = sum_by(bought_mw * net_share, network.location_area[location], network.areas)
        if gate.earlier is None:
            return Quotes("day_ahead", quoted, volume_mw)
        return Quotes("hour_ahead", np.where(volume_mw.sum(axis=1)[:, None] > DUST_MW, quoted, np.nan), volume_mw)


def _match(gate: Gate, orders: Orders, runs: Runs | None) -> Matched:
    """Block bids are chosen on the unsplit market, and dropped if their area's price fails them."""
    location = gate.positions.location[orders.resource]
    if runs is None:
        return Matched(*_clear(gate, orders.book, location), block_accepted=np.zeros(0, dtype=bool))
    bids, run_location = runs.bids, gate.positions.location[runs.resource]
    floor, cap = gate.rules.exchange.floor_rs_per_mwh, gate.rules.exchange.cap_rs_per_mwh
    taken = clear_with_blocks(orders.book, bids, floor_rs_per_mwh=floor, cap_rs_per_mwh=cap).ratio > 0.5
    columns = len(location)
    while True:
        run_mw = bids.mw * taken
        first_in_line = Orders.of(floor - 1, run_mw, True, runs.resource)
        book = Orders.join([orders, first_in_line]).book
        accepted_mw, price, congested = _clear(gate, book, np.concatenate([location, run_location]))
        gain = ((np.nan_to_num(price[:, run_location]) - bids.price_rs_per_mwh) * run_mw).sum(axis=0)
        failed = taken & ((gain < -DUST_MW) | (accepted_mw[:, columns:] < run_mw - DUST_MW).any(axis=0))
        if not failed.any():
            return Matched(accepted_mw[:, :columns], price, congested, taken)
        taken[np.argmin(np.where(failed, gain, np.inf))] = False


def _clear(gate: Gate, book: Book, location: Ints) -> tuple[Floats, Floats, Bools]:
    network, rules = gate.network, gate.rules.exchange
    book = replace(book, mw=np.where(book.price_rs_per_mwh > rules.cap_rs_per_mwh, 0.0, book.mw))
    if gate.congestion == "nodal":
        return clear_nodal(book, location, network.ptdf, network.rating_mw)
    if gate.congestion == "splitting" and np.isfinite(network.atc_mw).all():
        area, atc_mw = network.location_area, network.atc_mw
    else:
        area, atc_mw = np.zeros_like(network.location_area), np.zeros((1, 1))
    cleared = split_market(book, area[location], atc_mw)
    return cleared.accepted_mw, np.maximum(cleared.price_rs_per_mwh[:, area], rules.floor_rs_per_mwh), cleared.congested


def _open_positions(gate: Gate, trade: Trade) -> tuple[Floats, Ints, Ints]:
    """The MW that this gate adds to what is sold in the pool, a column for each party and location."""
    positions = gate.positions
    before = [] if gate.earlier is None else [(-1.0, gate.earlier)]
    parts = []
    for sign, closed in [(1.0, trade), *before]:
        parts.append((sign, closed.schedule_mw, positions.party, positions.location))
        for deals in closed.deals:
            parts += [(-sign, deals.mw, deals.seller, deals.location), (sign, deals.mw, deals.buyer, deals.location)]
    signs, mws, parties, locations = zip(*parts, strict=True)
    (party, location), column = distinct(np.concatenate(parties), np.concatenate(locations))
    mw, first = np.zeros((len(trade.schedule_mw), len(party))), 0
    for sign, part_mw in zip(signs, mws, strict=True):
        mw += sign * sum_by(part_mw, column[first : first + part_mw.shape[1]], len(party))
        first += part_mw.shape[1]
    return mw, party, location


def _as_bid_rs_per_h(gate: Gate, trade: Trade, net_sold_mw: Floats, at_price_rs_per_h: Floats) -> Floats:
    """(blocks, parties): each net sale at its offers' own prices.

    A party's cheapest accepted offers serve its contracts and its own load, so what it sells is the dearest. Power that
    it bought by contract and passes on with no offer of its own goes at the price.
    """
    sold: Orders = trade.matched.detail
    party, paid = gate.positions.party[sold.resource], at_price_rs_per_h.copy()
    for seller in np.flatnonzero(net_sold_mw.any(axis=0)):
        own, net_mw = (party == seller) & sold.sells, net_sold_mw[:, seller]
        dearest_first = np.argsort(-sold.price_rs_per_mwh[:, own], axis=1, kind="stable")
        price, mw = (np.take_along_axis(each[:, own], dearest_first, 1) for each in (sold.price_rs_per_mwh, sold.mw))
        taken_mw = np.clip(net_mw[:, None] - (mw.cumsum(axis=1) - mw), 0.0, mw)
        paid[:, seller] *= 1 - ratio(taken_mw.sum(axis=1), net_mw)
        paid[:, seller] += (taken_mw * price).sum(axis=1)
    return paid
