"""The two gates: day-ahead at 10:00 on the day before, and hour-ahead before each block."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from market_abm.day.assets import AssetState
from market_abm.day.conduct import publish_curves
from market_abm.day.expectation import Expectation
from market_abm.day.own_commitment import holders_view
from market_abm.day.planning import UnitPlanner, with_runs
from market_abm.day.price_outlook import PriceOutlook, PriceView
from market_abm.day.records import Call, Outlook, Standing, TradingDay, UnitPlan
from market_abm.day.reserve import secure
from market_abm.day.reserve_auction import buy_reserve, hold_back
from market_abm.day.roles import Exchange, Traders
from market_abm.errors import InputError
from market_abm.world.streams import stream
from market_abm.world.world import World
from market_models.arrays import Floats
from market_models.designs import Design
from market_models.plants.self_commitment import advance_state
from market_models.settlement.certificates import obligation_on
from market_models.settlement.ledger import Ledger
from market_models.trading.gate import Gate
from market_models.trading.orders import Orders
from market_models.trading.pay_as_bid import Lift
from market_models.trading.positions import Positions


@dataclass(frozen=True)
class Trading:
    """Calls for orders at each gate, and has the exchange close it."""

    world: World
    design: Design
    assets: AssetState
    planner: UnitPlanner
    prices: PriceOutlook
    traders: Traders
    exchange: Exchange

    def day_ahead(self, outlook: Outlook, standing: Standing, today: TradingDay | None) -> TradingDay:
        """Owners plan, everyone bids, the gate closes, firms learn, and the operator secures its reserve."""
        world, planner, view = self.world, self.planner, self.prices.for_day(outlook)
        expected = self._expect(outlook, today, view, standing.positions)
        plan = expected.plan
        running = world.fleet.limits.follow(plan.on, outlook.available, plan.state_blocks)
        call = Call(
            outlook,
            standing.positions,
            *planner.offers(plan, *running),
            tightness=self._tightness(outlook, plan, expected.storage_mw),
            expected_price=expected.price,
            expected_area_price=expected.area_price,
            day_ahead=None,
        )
        orders, gate = self._gather(call), self._gate(outlook, standing, expected, view)
        held = None
        if world.scenario.operator.reserve_market:
            held, orders = buy_reserve(world, call, plan, orders, self.traders.stores, view.misses)
        owners_expect = partial(planner.owners_price, self.traders.generators, outlook, expected.area_price)
        ledger, runs = Ledger(len(world.parties), world.calendar.block_h), planner.runs(plan, outlook, owners_expect)
        trade, quotes = self.exchange.close(gate, orders, runs, ledger)
        cost_price, conduct = publish_curves(self.traders.generators, gate, trade)
        plan = with_runs(plan, runs, trade.matched.block_accepted)
        traded = TradingDay(
            outlook=outlook,
            terms=standing.terms,
            gate=gate,
            plan=secure(world, plan, outlook, trade.schedule_mw[:, world.fleet.storage], held),
            call=call,
            asked_rs_per_mwh=orders.price_rs_per_mwh,
            cost_price_rs_per_mwh=cost_price,
            conduct=conduct,
            day_ahead=trade,
            last=trade,
            ledger=ledger,
            quotes=quotes,
            reserve=held,
        )
        self.prices.record(outlook, trade, expected.price_if_reckoned())
        return traded

    def hour_ahead(self, outlook: Outlook, today: TradingDay, tomorrow: TradingDay | None) -> None:
        """Everyone bids again on fresh forecasts, and trades the difference from the day-ahead schedule.

        The day's gates are closed in one pass. That is sound because no order here depends on a metered outcome of the
        same day, only on what was published before its own gate.
        """
        assets, fleet = self.assets, self.world.fleet
        running = fleet.limits.follow(today.plan.through(tomorrow), outlook.available, assets.seen_state_blocks)
        assets.seen_state_blocks = advance_state(assets.seen_state_blocks, running[0])
        offered_mw, _ = self.planner.offers(today.plan, *running)
        tightness = self._tightness(outlook, today.plan, today.day_ahead.schedule_mw[:, fleet.storage].sum(axis=1))
        call = replace(today.call, outlook=outlook, offered_mw=offered_mw, tightness=tightness)
        orders = self._gather(replace(call, day_ahead=today.day_ahead))
        if orders.mw.shape != today.asked_rs_per_mwh.shape:
            raise InputError("a trader's orders must have the same columns at both gates of a day.")
        if today.reserve is not None:
            orders = hold_back(self.world, orders, today.reserve)
        battery = (orders.resource >= fleet.storage.start) & (orders.resource < fleet.storage.stop)
        orders = orders.priced(np.where(battery, orders.price_rs_per_mwh, today.asked_rs_per_mwh))
        gate = replace(today.gate, earlier=today.day_ahead, lift=None)
        today.last, quotes = self.exchange.close(gate, orders, None, today.ledger)
        today.quotes += quotes

    def _expect(self, outlook: Outlook, today: TradingDay | None, view: PriceView, positions: Positions) -> Expectation:
        """Units that are paid their cost under contract are planned by their costs alone."""
        firms, planner = self.traders.generators, self.planner
        own_view = replace(view, forecast_weight=0.0) if self.design.planned_by_merit_order else view

        def first_guess(forecaster: str | None) -> Floats:
            return own_view.blended(view.merit_order(), forecaster)

        draft = planner.plan(outlook, today, cache(partial(planner.owners_price, firms, outlook, first_guess)))
        holders = holders_view(self.world, outlook, positions) if self.design.committed_by_holders else None
        expected = Expectation(self.world, planner, outlook, view, draft, self.traders.discoms, holders)
        stores = [store for store in self.traders.stores if store.can_cycle]
        expected.settle_plans(firms, stores, own_view.forecast_weight)
        return expected

    def _gate(self, outlook: Outlook, standing: Standing, expected: Expectation, view: PriceView) -> Gate:
        world, scenario, date = self.world, self.world.scenario, self.world.calendar.date(outlook.day)
        obligation_share, buy_out = obligation_on(date, scenario.rpo)
        return Gate(
            rules=scenario,
            network=outlook.network,
            positions=standing.positions,
            units=world.fleet.facts,
            congestion=scenario.grid.congestion,
            unlimited_search=not scenario.frictions.search,
            obligation_share=obligation_share,
            buy_out_rs_per_mwh=buy_out,
            certificate_rs_per_mwh=standing.certificate_rs_per_mwh,
            expected_price=expected.fair_price,
            expected_area_price=expected.fair_area_price,
            rng=stream(world.seed, "search", date.toordinal()),
            flexible_rs_per_mwh=scenario.demand.flexible_price_rs_per_mwh,
            lift=self._lift(expected, view) if scenario.exchange.pricing == "pay_as_bid" else None,
        )

    def _lift(self, expected: Expectation, view: PriceView) -> Lift:
        """Each day's record halves what is left of the sellers' rule of thumb."""
        scenario, rules = self.world.scenario, self.world.scenario.exchange
        learnt_share = (1 - 0.5 ** len(view.misses)) * scenario.frictions.market_power
        limits = rules.floor_rs_per_mwh, rules.cap_rs_per_mwh
        return Lift.learnt(expected.price(), view.misses, rules.pay_as_bid_shading, learnt_share, *limits)

    def _tightness(self, outlook: Outlook, plan: UnitPlan, storage_mw: Floats) -> Floats:
        shaves = self.planner.releases.shaves & (self.world.scenario.bidding.hydro_counts_by == "water")
        available_mw = outlook.available @ (self.world.fleet.limits.capacity_mw * ~shaves)
        water_mw = plan.release_mw[:, shaves].mean(axis=0).sum()
        return (outlook.net_demand_mw - storage_mw - water_mw) / np.maximum(available_mw, 1e-9)

    def _gather(self, call: Call) -> Orders:
        """Every trader's orders, the generators' first."""
        given = [(trader, orders) for trader in self.traders.everyone for orders in trader.orders(call)]
        orders = Orders.join([orders for _, orders in given])
        if not orders.are_sound:
            name = next(trader.name for trader, own in given if not own.are_sound)
            raise InputError(f"the orders of {name} must have finite prices, and finite MW that are not negative.")
        return orders.priced(np.maximum(orders.price_rs_per_mwh, self.world.scenario.exchange.floor_rs_per_mwh))
