"""Owners plan their conventional units against their price forecasts, and offer to match.

Each unit's plan is its owner's alone. They are computed together only because that is faster.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from market_abm.day.assets import USUAL_WATER_DAYS, AssetState
from market_abm.day.records import Outlook, TradingDay, UnitPlan
from market_abm.day.releases import Releases
from market_abm.day.roles import Firm
from market_abm.world.world import World
from market_models.arrays import Bools, Floats, Ints
from market_models.auction.block_bids import BlockBids
from market_models.groups import sum_by
from market_models.plants.ladders import water_ladder
from market_models.plants.rehearsal import Rehearsal
from market_models.plants.self_commitment import NEXT_DAY_WEIGHT, advance_state
from market_models.trading.gate import Runs

_LEAST_WATER_DAYS = 0.5
_SHORTEST_RUN_OFFERED_H = 3
_MOST_RUNS_OFFERED = 4


class UnitPlanner:
    """Offers have a column for each unit's minimum load or release, at the floor, and then one for each cost step."""

    def __init__(self, world: World, assets: AssetState) -> None:
        self._assets, self._block_h, self._rules = assets, world.calendar.block_h, world.scenario.exchange
        self._limits = limits = world.fleet.limits
        self._bus = world.fleet.bus
        self._slow, self._hydro = limits.slow, np.flatnonzero(np.isfinite(world.fleet.inflow_mwh))
        self._inflow_mwh, self.releases = world.inflow_mwh, Releases(world)
        self._must_run = np.flatnonzero((limits.min_load_mw > 0) | self.releases.planned)
        self._laddered = np.isfinite(world.fleet.inflow_mwh) & ~limits.slow & (limits.step_mw.shape[1] > 1)
        self._steps = np.nonzero((limits.step_mw > limits.in_steps_mw(limits.min_load_mw)) | self._laddered[:, None])
        self.offer_unit: Ints = np.append(self._must_run, self._steps[0])
        self.offer_is_must_run: Bools = np.arange(len(self.offer_unit)) < len(self._must_run)

    def owners_price(self, firms: Sequence[Firm], outlook: Outlook, by_area: Callable[[str | None], Floats]) -> Floats:
        """(blocks, units): the price in each unit's own area, as `by_area` gives it for its owner's forecaster."""
        area, price = outlook.network.bus_area[self._bus], np.empty(outlook.available.shape)
        views = {name: by_area(name) for name in {firm.price_forecaster for firm in firms}}
        for firm in firms:
            price[:, firm.units] = views[firm.price_forecaster][:, area[firm.units]]
        return price

    def plan(self, outlook: Outlook, today: TradingDay | None, expected_price: Callable[[], Floats]) -> UnitPlan:
        """Value the water and draft tomorrow's runs, while `today` is running. `expected_price` is (blocks, units)."""
        limits, assets, on = self._limits, self._assets, outlook.available
        state, water_mwh = assets.state_blocks, assets.stock_mwh[: len(self._slow)]
        if today is not None:
            state = advance_state(state, limits.follow(today.plan.on, outlook.available_before, state)[0])
            used_mwh = today.day_ahead.schedule_mw[:, : len(state)].sum(axis=0) * self._block_h
            water_mwh = np.maximum(assets.with_inflow_mwh(water_mwh, self._inflow_mwh[today.day]) - used_mwh, 0.0)
        if self._slow.any():
            margin_rs = limits.margin_rs_per_h(expected_price()) * self._block_h
            on = limits.plan(np.concatenate([margin_rs, NEXT_DAY_WEIGHT * margin_rs]), np.concatenate([on, on]), state)[
                : len(on)
            ]
        cost, has_water = limits.step_cost_rs_per_mwh.copy(), np.ones(on.shape, dtype=bool)
        release_mw, inflow_mwh = self.releases.mw(outlook, water_mwh), self._inflow_mwh[outlook.day]
        value, step_mw = np.zeros(len(cost)), limits.step_mw.copy()
        for unit in self._hydro.tolist():
            steady_mw = release_mw[:, unit].min()
            value[unit], has_water[:, unit] = self._water_value(
                unit, water_mwh[unit], inflow_mwh[unit], steady_mw, expected_price()[:, unit]
            )
        price = np.repeat(value[:, None], cost.shape[1], axis=1)
        if (dams := self._laddered).any():
            price[dams], share = water_ladder(value[dams], cost.shape[1])
            step_mw[dams] = share * limits.capacity_mw[dams, None]
        cost[self._hydro] = np.maximum(cost, np.minimum(price, self._rules.cap_rs_per_mwh))[self._hydro]
        return UnitPlan(state, on, np.zeros(on.shape, dtype=bool), cost, step_mw, has_water, release_mw)

    def _water_value(
        self, unit: int, water_mwh: float, inflow_mwh: float, steady_mw: float, price: Floats
    ) -> tuple[float, Bools]:
        """The price in the last block that tomorrow's ration would fill, and the blocks that all the water could.

        The value is raised while the reservoir is low and lowered while it is high, which corrects forecast errors.
        """
        usual_mwh, inflow_mwh = self._assets.fleet.inflow_mwh[unit], inflow_mwh - 24 * steady_mw
        block_mwh = max((self._limits.capacity_mw[unit] - steady_mw) * self._block_h, 1e-12)
        ration_mwh = max(inflow_mwh + (water_mwh - USUAL_WATER_DAYS * usual_mwh) / USUAL_WATER_DAYS, 0.0)
        dearest = np.argsort(-price, kind="stable")
        value = np.interp(ration_mwh / block_mwh, np.arange(len(price) + 1), np.append(price[dearest], 0.0))
        if usual_mwh:
            value *= np.sqrt(USUAL_WATER_DAYS / max(water_mwh / usual_mwh, _LEAST_WATER_DAYS))
        return value, dearest.argsort() + 1 <= (water_mwh + inflow_mwh) / block_mwh

    def offers(self, plan: UnitPlan, on: Bools, upper_mw: Floats) -> tuple[Floats, Floats]:
        """The (blocks, columns) MW and the cost of each column, for units that are `on` up to `upper_mw`."""
        limits = plan.limits(self._limits)
        lower_mw = limits.min_load_mw * on + np.minimum(plan.release_mw, upper_mw)
        steps_mw = limits.in_steps_mw(np.maximum(upper_mw * plan.has_water, lower_mw)) - limits.in_steps_mw(lower_mw)
        step_cost = np.where(self.releases.shaves[:, None], self._rules.cap_rs_per_mwh, plan.cost_rs_per_mwh)
        cost = np.concatenate([np.full(len(self._must_run), self._rules.floor_rs_per_mwh), step_cost[self._steps]])
        return np.concatenate([lower_mw[:, self._must_run], steps_mw[:, self._steps[0], self._steps[1]]], axis=1), cost

    def supply_mw(self, plan: UnitPlan, market: Rehearsal) -> Floats:
        """(units, bands): what each unit gives at each of the rehearsal's prices, while it is on."""
        on = np.ones((1, len(self._slow)), dtype=bool)
        mw, cost = self.offers(
            replace(plan, has_water=on, release_mw=np.zeros(on.shape)), on, on * self._limits.capacity_mw
        )
        return sum_by(mw * market.reach(cost).T, self.offer_unit, on.size).T

    def runs(self, plan: UnitPlan, outlook: Outlook, expected_price: Callable[[], Floats]) -> Runs | None:
        """Block bids for units that would stand idle all day: the best short run of each, at its cost with the start.

        A run that the forecast does not justify is thus still made if the price turns out to pay for it.
        """
        limits, blocks = self._limits, len(plan.on)
        idle = self._slow & ~plan.on.any(axis=0) & outlook.available.all(axis=0) & (limits.capacity_mw > 0)
        idle &= (plan.state_blocks < 0) & (limits.min_up_blocks <= blocks)
        if not (self._rules.block_bids and idle.any()):
            return None
        price, wish = expected_price(), np.zeros(plan.on.shape, dtype=bool)
        for unit in np.flatnonzero(idle):
            length = max(limits.min_up_blocks[unit], round(_SHORTEST_RUN_OFFERED_H / self._block_h))
            earliest = max(limits.min_down_blocks[unit] + plan.state_blocks[unit], 0)
            if len(takings := np.convolve(price[:, unit], np.ones(length), "valid")[earliest:]):
                wish[earliest + takings.argmax() :][:length, unit] = True
        on, mw = limits.follow(wish, outlook.available, plan.state_blocks)
        mwh = (mw * on * idle).sum(axis=0) * self._block_h
        cost_rs = limits.cost_rs_per_h(mw).sum(axis=0) * self._block_h + limits.start_cost_rs
        units = np.flatnonzero((mwh > 0) & (cost_rs <= self._rules.cap_rs_per_mwh * mwh))
        ask = cost_rs[units] / mwh[units]
        shortfall = ask - (price * mw).sum(axis=0)[units] * self._block_h / mwh[units]
        nearest = np.argsort(shortfall, kind="stable")[:_MOST_RUNS_OFFERED]
        if not (count := len(nearest)):
            return None
        bids = BlockBids(
            np.ones(count, dtype=bool), ask[nearest], mw[:, units[nearest]], np.ones(count), np.full(count, -1)
        )
        return Runs(bids, units[nearest])


def with_runs(plan: UnitPlan, runs: Runs | None, accepted: Bools) -> UnitPlan:
    """The plan with the accepted block bids in it."""
    if runs is None:
        return plan
    on = plan.on.copy()
    on[:, runs.resource] |= (runs.bids.mw > 0) & accepted
    return replace(plan, on=on)
