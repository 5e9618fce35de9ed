"""After the day-ahead gate the curves are published. Firms learn from them, and their conduct is measured."""

from collections.abc import Sequence

import numpy as np

from market_abm.day.roles import Firm
from market_models.arrays import Floats
from market_models.auction.residual_demand import market_curves
from market_models.auction.uniform import Book, clear_uniform
from market_models.groups import DUST_MW, add_by, ratio, sum_by
from market_models.trading.gate import Gate, Trade


def publish_curves(generators: Sequence[Firm], gate: Gate, trade: Trade) -> tuple[Floats, Floats]:
    """Let firms learn. Returns the price had all offered at cost, and each firm's mark-up and pivotal share."""
    orders, positions, rules = trade.orders, gate.positions, gate.rules.exchange
    party, accepted_mw = positions.party[orders.resource], trade.matched.accepted_mw
    # Accepted block bids join the curves as one offer at the floor.
    runs_mw = np.maximum(trade.schedule_mw.sum(axis=1) - accepted_mw @ orders.sign, 0.0)[:, None]
    floor = np.full(runs_mw.shape, rules.floor_rs_per_mwh)
    mw, sells = np.concatenate([orders.mw, runs_mw], axis=1), np.append(orders.sells, True)

    def book(price_rs_per_mwh: Floats) -> Book:
        return Book(np.concatenate([price_rs_per_mwh, floor], axis=1), mw, sells)

    if any(firm.learns for firm in generators):
        curves = market_curves(book(orders.price_rs_per_mwh))
        net_mw = sum_by(trade.schedule_mw, positions.party, positions.parties)
        for deals in trade.deals:
            net_mw -= sum_by(deals.mw, deals.seller, positions.parties)
        for firm in generators:
            if firm.learns:
                offers = np.flatnonzero(party == firm.party)[: firm.columns]
                firm.learn(curves, orders, offers, accepted_mw, net_mw[:, firm.party])

    at_cost = clear_uniform(book(orders.cost_rs_per_mwh))
    firms = [firm.party for firm in generators]
    offered_mw = orders.mw * (orders.sells & (orders.price_rs_per_mwh <= rules.cap_rs_per_mwh))
    spare_mw = offered_mw.sum(axis=1) - orders.mw @ ~orders.sells + runs_mw[:, 0]
    firm_mw = sum_by(offered_mw, party, positions.parties)[:, firms]
    pivotal = (firm_mw > np.maximum(spare_mw, 0.0)[:, None] + DUST_MW).mean(axis=0)
    priced_mw = (
        offered_mw * (orders.price_rs_per_mwh > rules.floor_rs_per_mwh) * (orders.resource < len(gate.units.public))
    )
    asked, cost = (
        add_by(party, (priced_mw * price).sum(axis=0), positions.parties)[firms]
        for price in (orders.price_rs_per_mwh, orders.cost_rs_per_mwh)
    )
    return at_cost.price_rs_per_mwh, np.column_stack([ratio(asked, cost, 1.0) - 1, pivotal])
