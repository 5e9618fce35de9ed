"""The AC flow of every block, under reactive settings that were planned a day ahead."""

from dataclasses import replace

import numpy as np

from grids.ac import Flows, ac_flow
from grids.network import Controls, Grid
from grids.orpd import dispatch_reactive
from market_abm.day.records import GridState, TradingDay
from market_abm.world.streams import stream
from market_abm.world.world import World
from market_models.arrays import Floats
from market_models.groups import ratio, sum_by
from market_models.operation.balancing import with_losses_mw

# The first search has no earlier answer to start from.
_COLD_START_EFFORT = 8
# Settings are planned inside the voltage limits, since no block is quite its interval's mean.
_VOLTAGE_MARGIN_PU = 0.01
# Likewise inside the lines' ratings, or the search may fill one with MVAr that no redispatch can remove.
_PLANNED_LOADING_SHARE = 0.8
# A line's MVA rating is its MW rating at this power factor.
_RATED_POWER_FACTOR = 0.9
# Redispatch aims a little under that rating, since it moves the MVAr too.
_AIMED_LOADING_SHARE = 0.99
# A line that is full of MVAr is not relieved by taking all of its MW away.
_MOST_DERATED_SHARE = 0.6


class GridCheck:
    """Loads keep the power factor of their bus in the case. Only the case's generator buses hold a voltage."""

    def __init__(self, world: World) -> None:
        self._world, self._settings = world, world.scenario.grid
        grid = world.topology.grid
        self._mvar_per_mw = ratio(grid.load_mvar, grid.load_mw)
        self._rated: dict[int, Grid] = {}
        self._latest: Controls | None = None
        self._controls: Controls | None = None

    def plan(self, today: TradingDay, grid: Grid) -> None:
        """Find each interval's settings for its mean day-ahead schedule, starting from the interval before."""
        orpd, network, positions = self._settings.orpd, today.outlook.network, today.positions
        if not orpd.enabled:
            return
        intervals, blocks = 24 // orpd.interval_h, self._world.calendar.blocks
        injected_mw = sum_by(today.day_ahead.schedule_mw, positions.location, network.locations)
        at_buses, in_areas = np.hsplit(
            injected_mw.reshape(intervals, -1, network.locations).mean(axis=1), [network.buses]
        )
        load_mw = -in_areas @ network.load_weights / (1 + today.outlook.loss_share)
        rng, found = stream(self._world.seed, "orpd", today.day), []
        margin_pu = min(_VOLTAGE_MARGIN_PU, (orpd.vmax_pu - orpd.vmin_pu) / 4)
        if id(grid) not in self._rated:
            self._rated[id(grid)] = replace(
                grid, rating_mw=grid.rating_mw * _PLANNED_LOADING_SHARE / _RATED_POWER_FACTOR
            )
        rated = self._rated[id(grid)]
        for generated, load in zip(at_buses, load_mw, strict=True):
            self._latest = dispatch_reactive(
                rated,
                generated - load,
                -load * self._mvar_per_mw,
                method=orpd.method,
                vmin_pu=orpd.vmin_pu + margin_pu,
                vmax_pu=orpd.vmax_pu - margin_pu,
                line_limits="all",
                seed=rng,
                start=self._latest,
                local_search=False,
                particles=orpd.particles,
                iterations=orpd.iterations * (_COLD_START_EFFORT if self._latest is None else 1),
            ).controls
            found.append((self._latest.gen_vm_pu, self._latest.tap_ratio, self._latest.shunt_mvar))
        self._controls = Controls(*(np.repeat(part, blocks // intervals, axis=0) for part in zip(*found, strict=True)))

    def flows(self, grid: Grid, output_mw: Floats, load_mw: Floats) -> Flows:
        """Under the planned settings. NaN where the flow does not converge."""
        return self._flow(grid, output_mw, load_mw, self._controls)

    def dc_flow_mw(self, grid: Grid, output_mw: Floats, load_mw: Floats, losses_mw: Floats) -> Floats:
        made_mw = sum_by(output_mw, self._world.fleet.bus, load_mw.shape[1])
        return self._world.topology.flow_mw(grid, made_mw - with_losses_mw(load_mw, losses_mw))

    def state(
        self, grid: Grid, output_mw: Floats, load_mw: Floats, losses_mw: Floats, flows: Flows | None
    ) -> GridState:
        """Flows and voltages of the day as run, with its AC `flows` if it has any."""
        blocks, unknown = len(output_mw), np.full(len(output_mw), np.nan)
        dc_mw = self.dc_flow_mw(grid, output_mw, load_mw, losses_mw)
        if flows is None:
            return GridState(np.ones(blocks, dtype=bool), dc_mw, unknown, unknown, unknown, unknown)
        unplanned = flows if self._controls is None else self._flow(grid, output_mw, load_mw, None)
        vm_pu = flows.vm_pu[:, grid.energised]
        loading = ac_loading_share(grid, flows).max(axis=1)
        return GridState(
            flows.converged, dc_mw, vm_pu.min(axis=1), vm_pu.max(axis=1), loading, unplanned.loss_mw - flows.loss_mw
        )

    def _flow(self, grid: Grid, output_mw: Floats, load_mw: Floats, controls: Controls | None) -> Flows:
        p_mw = sum_by(output_mw, self._world.fleet.bus, load_mw.shape[1]) - load_mw
        return ac_flow(grid, p_mw, -load_mw * self._mvar_per_mw, controls, mvar_limits=True)


def ac_loading_share(grid: Grid, flows: Flows) -> Floats:
    """(blocks, branches): MVA as a share of the rating."""
    return flows.flow_mva * _RATED_POWER_FACTOR / grid.rating_mw


def derating_mw(grid: Grid, flows: Flows, dc_mw: Floats) -> Floats:
    """(blocks, branches): how far under its rating each DC flow must stay, to leave room for the MVAr beside it."""
    rating_mw = np.where(np.isfinite(grid.rating_mw), grid.rating_mw, 0.0)
    mvar_squared = flows.flow_mva**2 - flows.flow_mw**2
    room_mw = np.sqrt(np.maximum((rating_mw * _AIMED_LOADING_SHARE / _RATED_POWER_FACTOR) ** 2 - mvar_squared, 0.0))
    allowed_mw = room_mw - (np.abs(flows.flow_mw) - np.abs(dc_mw))
    return np.minimum(np.fmax(rating_mw - allowed_mw, 0.0), _MOST_DERATED_SHARE * rating_mw)
