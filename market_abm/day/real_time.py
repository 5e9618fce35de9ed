"""Outcomes arrive, and the operator keeps the system in balance."""

import numpy as np

from grids.ac import Flows
from grids.network import Grid
from market_abm.day.assets import AssetState
from market_abm.day.grid_check import GridCheck, ac_loading_share, derating_mw
from market_abm.day.records import Metered, TradingDay
from market_abm.world.world import World
from market_models.arrays import Bools, Floats
from market_models.groups import DUST_MW, ratio, sum_by
from market_models.operation.balancing import Balanced, Balancer, Plants, with_losses_mw
from market_models.operation.sharing import TIE_RS_PER_MWH
from market_models.plants.self_commitment import advance_state

_MOST_PASSES = 4
_LOSS_TOLERANCE_SHARE = 2e-4
_IDEAL_TIE_RS_PER_MWH = 0.01
_FREQUENCY_RANGE_HZ = (49.5, 50.5)


class RealTime:
    """Runs one day after another, carrying the plants' state across midnight."""

    def __init__(self, world: World, assets: AssetState) -> None:
        self._world, self._assets, self._check = world, assets, GridCheck(world)
        self._balancers: dict[int, Balancer] = {}
        fleet, count = world.fleet, len(world.fleet.plants)
        self._ramp_mw, self._room_mwh, self._efficiency = np.full(count, np.inf), np.full(count, np.inf), np.ones(count)
        self._ramp_mw[fleet.conventional] = fleet.limits.ramp_mw
        self._room_mwh[fleet.storage] = [battery.energy_mwh for battery in fleet.batteries]
        self._efficiency[fleet.storage] = [battery.one_way_efficiency for battery in fleet.batteries]
        self._power_mw = np.array([battery.power_mw for battery in fleet.batteries], dtype=float)

    def run(self, today: TradingDay, tomorrow: TradingDay | None) -> Metered:
        """Meter a day. Tomorrow's plan, made this morning, says which units must ramp down before midnight."""
        world, assets, positions, network = self._world, self._assets, today.positions, today.outlook.network
        fleet, live = world.fleet, network.energised[world.fleet.bus] & world.in_service[today.day]
        available = world.ready(today.day) & live[fleet.conventional]
        on, upper_mw = fleet.limits.follow(today.plan.through(tomorrow), available, assets.state_blocks)
        renewable_mw = world.renewable.actual[today.day] * live[fleet.renewable]
        plants, scheduled_mw = self._plants(today, on, upper_mw, renewable_mw, live)

        demand_mw = positions.load_mw(world.demand.actual[today.day], today.outlook.swing)
        wanted_mw, drawn_mw = self._loads(today, demand_mw)
        area = positions.location[positions.load_resources] - network.buses
        area_mw = sum_by(drawn_mw, area, network.areas)
        load_mw = area_mw @ network.load_weights
        grid, _ = world.topology.on(world.calendar.date(today.day))
        run, losses_mw, flows = self._balance(today, grid, plants, load_mw)
        # With almost no generation, even the losses of an unloaded grid cannot be met.
        losses_mw = losses_mw - np.maximum(run.shed_mw - load_mw, 0.0).sum(axis=1)
        np.minimum(run.shed_mw, load_mw, out=run.shed_mw)
        shed_share = ratio(sum_by(run.shed_mw, network.bus_area, network.areas), area_mw)

        cut_off_mw = demand_mw * network.cut_off_share[area]
        shed_by_choice_mw = np.maximum(wanted_mw - drawn_mw - cut_off_mw, 0.0)
        shed_ahead_mw = sum_by(shed_by_choice_mw, area, network.areas) @ network.load_weights
        limited = np.isfinite(assets.stock_mwh)
        stock_used_mwh = np.subtract(assets.stock_mwh, run.stock_mwh[-1], where=limited, out=np.zeros(len(limited)))
        started = on & ~np.vstack([assets.state_blocks > 0, on[:-1]]) & fleet.limits.slow
        assets.state_blocks = advance_state(assets.state_blocks, on)
        assets.output_mw, assets.stock_mwh = run.output_mw[-1], run.stock_mwh[-1]
        total_mw = drawn_mw.sum(axis=1)
        imbalance_mw = run.own_mw.sum(axis=1) - total_mw - losses_mw
        bias_mw_per_hz = world.scenario.operator.frequency_bias_share_per_hz * total_mw
        return Metered(
            run=run,
            on=on,
            started=started,
            scheduled_mw=scheduled_mw,
            renewable_mw=renewable_mw,
            wanted_mw=wanted_mw,
            served_mw=drawn_mw * (1 - shed_share[:, area]),
            shed_by_choice_mw=shed_by_choice_mw,
            stock_used_mwh=stock_used_mwh,
            losses_mw=losses_mw,
            bus_demand_mw=with_losses_mw(load_mw, losses_mw) + shed_ahead_mw,
            imbalance_mw=imbalance_mw,
            frequency_hz=(50 + ratio(imbalance_mw, bias_mw_per_hz)).clip(*_FREQUENCY_RANGE_HZ),
            up_rs_per_mwh=plants.mean_bid(plants.up_rs_per_mwh, run.own_mw, np.maximum(run.merit_mw, run.output_mw)),
            down_rs_per_mwh=plants.mean_bid(
                plants.down_rs_per_mwh, np.minimum(run.merit_mw, run.output_mw), run.own_mw
            ),
            grid=self._check.state(grid, run.output_mw, load_mw - run.shed_mw, losses_mw, flows),
        )

    def _plants(
        self, today: TradingDay, on: Bools, unit_mw: Floats, renewable_mw: Floats, live: Bools
    ) -> tuple[Plants, Floats]:
        fleet, assets, positions, trade = self._world.fleet, self._assets, today.positions, today.last
        plant = np.append(np.arange(positions.units), fleet.renewable.start + positions.stakes.plant)
        offered_mw = sum_by(trade.orders.mw, trade.orders.resource, positions.resources)
        scheduled_mw, offered_mw = (
            sum_by(mw[:, : len(plant)], plant, len(live)) for mw in (trade.schedule_mw, offered_mw)
        )

        lower_mw, upper_mw = np.zeros(scheduled_mw.shape), np.empty(scheduled_mw.shape)
        power_mw, charge_mw = self._power_mw * live[fleet.storage], lower_mw[:, fleet.storage]
        lower_mw[:, fleet.conventional], charge_mw[:] = fleet.limits.min_load_mw * on, -power_mw
        for battery, host in enumerate(fleet.battery_host):
            if host is not None:
                charge_mw[:, battery] = -np.minimum(power_mw[battery], renewable_mw[:, host])
        upper_mw[:, fleet.conventional], upper_mw[:, fleet.storage] = unit_mw, power_mw
        upper_mw[:, fleet.renewable] = renewable_mw
        # Wind and solar give all that they can, unless the market turned part of their offer down.
        unhindered = (scheduled_mw >= offered_mw - DUST_MW) & (np.arange(len(live)) >= fleet.renewable.start)
        target_mw = np.where(unhindered, np.inf, scheduled_mw).clip(lower_mw, upper_mw)

        up, down, step_edge_mw = self._adjustment_bids(today)
        stock_mwh = assets.stock_mwh.copy()
        stock_mwh[fleet.conventional] = assets.with_inflow_mwh(
            stock_mwh[fleet.conventional], self._world.inflow_mwh[today.day]
        )
        before_mw = target_mw[0].copy() if assets.output_mw is None else assets.output_mw
        state = self._ramp_mw, before_mw, stock_mwh, self._room_mwh, self._efficiency
        return Plants(target_mw, lower_mw, upper_mw, up, down, step_edge_mw, *state), scheduled_mw

    def _adjustment_bids(self, today: TradingDay) -> tuple[Floats, Floats, Floats]:
        """Plants ask their cost and a premium to give more, and repay their cost less a discount to give less."""
        fleet, scenario, steps = self._world.fleet, self._world.scenario, today.plan.cost_rs_per_mwh.shape[1]
        down = fleet.cost_rs_per_mwh[:, None].repeat(steps, axis=1)
        down[fleet.conventional] = today.plan.cost_rs_per_mwh
        up = down * (1 + scenario.operator.adjustment_premium_share)
        down *= 1 - scenario.operator.adjustment_discount_share
        # Batteries are moved after thermal units: charged before wind and solar are curtailed, emptied before shedding.
        down[fleet.storage] = down[fleet.renewable].max(initial=0.0) + TIE_RS_PER_MWH
        up[fleet.storage] = scenario.exchange.cap_rs_per_mwh
        edge_mw = np.zeros((len(up), steps + 1))
        edge_mw[:, 0], edge_mw[:, -1] = -np.inf, np.inf
        edge_mw[fleet.conventional, 1:-1] = today.plan.step_mw.cumsum(axis=1)[:, :-1]
        return up, down, edge_mw

    def _loads(self, today: TradingDay, demand_mw: Floats) -> tuple[Floats, Floats]:
        """Each load's demand less what its consumers gave up, and what it draws after shedding and dead buses.

        A bid that failed because the price passed it is given up or shed. One that failed at the cap, or for want of a
        seller, is drawn all the same.
        """
        world, positions, trade, network = self._world, today.positions, today.last, today.outlook.network
        orders, loads, demand = trade.orders, positions.load_resources, world.scenario.demand
        price, cap = (
            trade.price_rs_per_mwh.take(positions.location[orders.resource], 1),
            world.scenario.exchange.cap_rs_per_mwh,
        )
        outbid = (orders.price_rs_per_mwh < cap) & (price >= orders.price_rs_per_mwh - DUST_MW)
        bid_mw, declined_mw = (
            sum_by(mw, orders.resource, positions.resources)[:, loads]
            for mw in (orders.mw, np.maximum(orders.mw - trade.matched.accepted_mw, 0.0) * outbid)
        )
        declined = ratio(declined_mw, bid_mw)
        dear = trade.price_rs_per_mwh[:, positions.location[loads]] >= demand.flexible_price_rs_per_mwh - DUST_MW
        given_up = np.minimum(declined, demand.flexible_share) * dear
        live_share = 1 - network.cut_off_share[positions.location[loads] - network.buses]
        return demand_mw * (1 - given_up * live_share), demand_mw * live_share * (1 - declined)

    def _balance(
        self, today: TradingDay, grid: Grid, plants: Plants, load_mw: Floats
    ) -> tuple[Balanced, Floats, Flows | None]:
        """Losses and MVAr depend on the dispatch and the dispatch on them, so the two are solved in turn."""
        world, network, check = self._world, today.outlook.network, self._check
        if id(network) not in self._balancers:
            lines = network.ptdf[:, : network.buses], network.rating_mw
            lost_load = world.scenario.operator.lost_load_rs_per_mwh
            tie = _IDEAL_TIE_RS_PER_MWH if world.scenario.ideal else TIE_RS_PER_MWH
            self._balancers[id(network)] = Balancer(
                world.fleet.bus, *lines, world.calendar.block_h, lost_load, network.back_rating_mw, tie
            )
        balancer, total_mw = self._balancers[id(network)], load_mw.sum(axis=1)
        losses_mw = assumed_mw = today.outlook.loss_share * total_mw
        if not world.scenario.grid.ac_flow:
            return balancer.run(plants, load_mw, losses_mw), losses_mw, None
        check.plan(today, grid)
        run = balancer.run(plants, load_mw, losses_mw, line_limits=False)
        derated_mw = np.zeros((len(load_mw), len(network.rating_mw)))
        for passes in range(_MOST_PASSES + 1):
            served_mw = np.maximum(load_mw - run.shed_mw, 0.0)
            flows = check.flows(grid, run.output_mw, served_mw)
            flowed_mw = np.where(np.isnan(flows.loss_mw), assumed_mw, flows.loss_mw)
            # A block that has settled keeps its losses and limits, so that nothing later in the day can change it.
            unsettled = (np.abs(flowed_mw - losses_mw) > _LOSS_TOLERANCE_SHARE * total_mw + DUST_MW) | (passes == 0)
            if derated_mw.size:
                due_mw = derating_mw(grid, flows, check.dc_flow_mw(grid, run.output_mw, served_mw, losses_mw))
                unsettled |= ((ac_loading_share(grid, flows) > 1) & (due_mw > derated_mw + DUST_MW)).any(axis=1)
                derated_mw[unsettled] = due_mw[unsettled]
            if passes == _MOST_PASSES or not unsettled.any():
                break
            losses_mw = np.where(unsettled, flowed_mw, losses_mw)
            run = balancer.run(plants, load_mw, losses_mw, derated_mw=derated_mw)
        return run, losses_mw, flows
