"""The arrays kept from each simulated day."""

from collections import defaultdict
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from market_abm.day.billing import Billed
from market_abm.day.imbalance import Deviations
from market_abm.day.records import Metered, TradingDay
from market_abm.measures.reserve import reserve_by_block, reserve_totals
from market_abm.world.world import World
from market_models.arrays import Floats
from market_models.groups import add_by, ratio, sum_by
from market_models.trading.gate import Quotes

_AT_LIMIT_SHARE = 0.999


class RunLog:
    """One design's run. Only firms' conduct is kept from the warm-up.

    Attributes:
        strategies: by generator's party.
        charge_mwh: for each reported day, the batteries' charge at its start and end.
        gap_rs: for each reported day, each DISCOM's costs less its revenue and subsidy.
        days: how many reported days it holds.
        sums: totals over the reported days.
        latest: the same for the last day alone.
        periods: a record for each billing period that closed on a reported day.
    """

    def __init__(self, world: World, design: str, strategies: dict[int, str]) -> None:
        self.world, self.design, self.strategies = world, design, strategies
        self.conduct: list[Floats] = []
        self.quotes: defaultdict[str, list[Quotes]] = defaultdict(list)
        self.payments: list[tuple[Any, ...]] = []
        self.charge_mwh: list[Floats] = []
        self.gap_rs: list[Floats] = []
        self.periods: list[dict[str, Any]] = []
        self.sums: dict[str, Floats] = {}
        self.latest: dict[str, Floats] = {}
        self.days = 0
        self._blocks: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        """A value, or a row of values, for every reported block."""
        held = self._blocks[name][: self.days]
        return held.reshape(-1, *held.shape[2:]) if held.size else np.zeros(0)

    def last_day(self, name: str) -> Any:
        return self._blocks[name][self.days - 1]

    def so_far(self) -> "RunLog":
        """The log of a run that is not over, as if its calendar ended with the last day run."""
        ended = copy(self)
        ended.world = replace(self.world, calendar=replace(self.world.calendar, reported_days=self.days))
        return ended

    def operating_profit_rs(self, party: int) -> float:
        if not self.days:
            return 0.0
        return float(-self.sums["paid_rs"][party] - self.sums["cost_rs"][self.world.parties.owner == party].sum())

    def add(self, today: TradingDay, metered: Metered, deviations: Deviations, billed: Billed) -> None:
        calendar = self.world.calendar
        self.conduct.append(today.conduct)
        if today.day < calendar.first_reported:
            return
        for quotes in today.quotes:
            self.quotes[quotes.market].append(quotes)
        self.charge_mwh.append(metered.run.stock_mwh[[0, -1], self.world.fleet.storage])
        self.payments.append(today.ledger.rows())
        self.gap_rs.append(billed.bills.gap_rs)
        if billed.period is not None:
            self.periods.append({"day": calendar.date(today.day), **billed.period})
        for name, values in self._by_block(today, metered).items():
            if name not in self._blocks:
                self._blocks[name] = np.zeros((calendar.reported_days, *values.shape), values.dtype)
            self._blocks[name][today.day - calendar.first_reported] = values
        self.days, self.latest = self.days + 1, self._totals(today, metered, deviations, billed)
        for name, total in self.latest.items():
            self.sums[name] = self.sums.get(name, 0.0) + total

    def _by_block(self, today: TradingDay, metered: Metered) -> dict[str, Any]:
        run, grid, wanted_mw = metered.run, metered.grid, metered.wanted_mw.sum(axis=1)
        weight = sum_by(today.outlook.demand_mw, self.world.topology.discom_area, today.outlook.network.areas) + 1e-12
        quoted = today.quotes[0].price_rs_per_mwh
        weight *= (priced := ~np.isnan(quoted))
        return {
            "price_rs_per_mwh": ratio(
                np.where(priced, quoted * weight, 0.0).sum(axis=1) * 1e12, weight.sum(axis=1) * 1e12, np.nan
            ),
            "cost_price_rs_per_mwh": today.cost_price_rs_per_mwh,
            "scheduled_mw": metered.scheduled_mw,
            "actual_mw": run.output_mw,
            "demand_mw": wanted_mw,
            "generation_mw": run.output_mw.sum(axis=1),
            "losses_mw": metered.losses_mw,
            "unserved_mw": np.maximum(wanted_mw - metered.served_mw.sum(axis=1), 0.0),
            "curtailed_mw": (metered.renewable_mw - run.output_mw[:, self.world.fleet.renewable]).sum(axis=1),
            "imbalance_mw": metered.imbalance_mw,
            "frequency_hz": metered.frequency_hz,
            "congested": today.day_ahead.matched.congested | run.redispatched,
            "flow_mw": grid.flow_mw @ self.world.topology.ties[1],
            "redispatched_mw": np.abs(run.output_mw - run.merit_mw).sum(axis=1) / 2,
            "forced_down_mw": run.forced_down_mw,
            "overload_mw": run.overload_mw,
            "ac_converged": grid.converged,
            "vm_min_pu": grid.vm_min_pu,
            "vm_max_pu": grid.vm_max_pu,
            "ac_loading_share": grid.loading_share,
            "orpd_saved_mw": grid.saved_mw,
            **reserve_by_block(today),
        } | ({"bus_demand_mw": metered.bus_demand_mw} if self.world.scenario.planner else {})

    def _totals(self, today: TradingDay, metered: Metered, deviations: Deviations, billed: Billed) -> dict[str, Floats]:
        fleet, ledger, positions, output_mw = self.world.fleet, today.ledger, today.positions, metered.run.output_mw
        units, made_mwh = fleet.conventional, ledger.total(np.maximum(output_mw, 0.0))
        carbon_rs = (made_mwh * fleet.co2_t_per_mwh)[units] * self.world.scenario.policy.carbon_rs_per_t
        cost_rs, starts = made_mwh * fleet.cost_rs_per_mwh, metered.started.sum(axis=0)
        cost_rs[units] = ledger.total(fleet.limits.cost_rs_per_h(output_mw[:, units])) - carbon_rs
        cost_rs[units] += starts * fleet.limits.start_cost_rs
        stake_mwh = made_mwh[fleet.renewable][positions.stakes.plant] * positions.stakes.share
        traded_mwh = np.append(made_mwh[: positions.units], stake_mwh)
        loading = self.world.topology.loading_share(metered.grid.flow_mw)
        lost_sales_mwh = billed.own_mwh * (1 - self.world.parties.cohorts.loss_share)
        buyer, saved_mw = positions.party[positions.load_resources], metered.grid.saved_mw
        demand = self.world.demand.actual[today.day], today.outlook.swing
        demand_mw, unserved_mwh = positions.load_mw(*demand), ledger.energy_mwh(metered.wanted_mw - metered.served_mw)
        return {
            "made_mwh": made_mwh,
            "possible_mwh": ledger.total(metered.renewable_mw),
            "cost_rs": cost_rs,
            "starts": starts,
            **reserve_totals(self.world, today, metered),
            "worth_rs": ledger.total(output_mw * today.day_ahead.price_rs_per_mwh[:, fleet.bus]),
            "marketed_mwh": add_by(positions.party[: len(traded_mwh)], traded_mwh, positions.parties),
            "paid_rs": ledger.paid_rs(),
            "deviation_mwh": deviations.mwh,
            "penalty_rs": deviations.penalty_rs,
            "unserved_mwh": positions.by_wires(unserved_mwh, *demand).sum(axis=1),
            "shed_by_choice_mwh": add_by(buyer, ledger.total(metered.shed_by_choice_mw), positions.parties),
            "given_up_mwh": ledger.total(np.maximum(demand_mw - metered.wanted_mw, 0.0)).sum(),
            "stock_used_mwh": metered.stock_used_mwh,
            "used_mwh": billed.bills.used_mwh,
            "parts_rs": billed.bills.parts_rs,
            "state_subsidy_rs": billed.bills.subsidy_rs,
            "supplied_mwh": billed.supplied_mwh,
            "own_mwh": billed.own_mwh,
            "lost_sales_rs": lost_sales_mwh * today.terms.tariff_rs_per_mwh,
            "line_loading": loading.sum(axis=0),
            "line_at_limit": (loading >= _AT_LIMIT_SHARE).sum(axis=0),
            "orpd_saved_rs": ledger.total(np.where(np.isnan(saved_mw), 0.0, saved_mw) * today.system_price(today.last)),
        }
