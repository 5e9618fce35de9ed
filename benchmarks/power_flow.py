"""Time a swarm's power flows, each with its own voltages, taps and shunts, three ways in one run.

    pip install lightsim2grid
    python benchmarks/power_flow.py [GRID ...]

Times are CPU time, the least of several rounds. It fails if `ac_flow` and `pandapower.runpp` differ, or if on IEEE-14
`ac_flow` is under 1,000 times as fast as `runpp`, or slower than the lightsim2grid loop, or differs from it.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandapower
from lightsim2grid.network import init_from_pandapower

from grids import GRID_NAMES, Controls, Grid, ac_flow, load_grid
from grids.ieee import pandapower_case
from grids.network import Complexes

PARTICLES = 30


def random_swarm(grid: Grid) -> Controls:
    rng = np.random.default_rng(0)
    return Controls(
        rng.uniform(0.98, 1.06, (PARTICLES, len(grid.gen_bus))),
        rng.uniform(0.95, 1.05, (PARTICLES, len(grid.tap_branch))),
        rng.uniform(grid.shunt_mvar_min, grid.shunt_mvar_max, (PARTICLES, len(grid.shunt_bus))),
    )


def runpp_loop(net: Any, grid: Grid, swarm: Controls) -> Callable[[], Complexes]:
    trafos = net.trafo.index[grid.tap_branch - len(net.line)]

    def run() -> Complexes:
        voltages = []
        for vm_pu, ratio, mvar in zip(swarm.gen_vm_pu, swarm.tap_ratio, swarm.shunt_mvar, strict=True):
            for table in (net.gen, net.ext_grid):
                table["vm_pu"] = vm_pu[np.searchsorted(grid.gen_bus, table.bus)]
            net.trafo.loc[trafos, "tap_pos"] = (ratio - 1) * 100 / net.trafo.tap_step_percent[trafos]
            net.shunt["q_mvar"] = -mvar[np.searchsorted(grid.shunt_bus, net.shunt.bus)]
            pandapower.runpp(net, lightsim2grid=False)
            voltages.append(net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree)))
        return np.array(voltages)

    return run


def lightsim_loop(net: Any, grid: Grid, swarm: Controls) -> Callable[[], Complexes]:
    """Its fastest plain use: KLU, settings as Python floats, and no branch results."""
    model = init_from_pandapower(net)
    model.change_algorithm("NR_KLU")
    model.deactivate_result_computation()
    gens = np.searchsorted(grid.gen_bus, [gen.bus_id for gen in model.get_generators()])
    shunts = np.searchsorted(grid.shunt_bus, net.shunt.bus)
    trafos = (grid.tap_branch - len(net.line)).tolist()
    settings = swarm.gen_vm_pu[:, gens].tolist(), swarm.tap_ratio.tolist(), (-swarm.shunt_mvar[:, shunts]).tolist()
    flat = np.ones(len(net.bus), dtype=complex)

    def run() -> Complexes:
        voltages = []
        for vm_pu, ratios, mvar in zip(*settings, strict=True):
            for gen, value in enumerate(vm_pu):
                model.change_v_gen(gen, value)
            for trafo, value in zip(trafos, ratios, strict=True):
                model.change_ratio_trafo(trafo, value)
            for shunt, value in enumerate(mvar):
                model.change_q_shunt(shunt, value)
            voltages.append(model.ac_pf(flat, 20, 1e-7))
            model.unset_changes()
        return np.array(voltages)

    return run


def microseconds_a_flow(run: Callable[[], object], calls: int, rounds: int) -> float:
    spent = []
    for _ in range(rounds):
        started = time.process_time()
        for _ in range(calls):
            run()
        spent.append(time.process_time() - started)
    return min(spent) / calls / PARTICLES * 1e6


def compare(name: str) -> bool:
    grid = load_grid(name)
    swarm = random_swarm(grid)

    def ours() -> Complexes:
        return ac_flow(grid, controls=swarm).voltage_pu

    runpp, lightsim = runpp_loop(pandapower_case(name), grid, swarm), lightsim_loop(pandapower_case(name), grid, swarm)
    errors_pu = []
    for other in (runpp(), lightsim()):
        errors_pu.append(np.abs(other * np.exp(-1j * np.angle(other[:, [grid.slack]])) - ours()).max())
    ours_us, lightsim_us = microseconds_a_flow(ours, 50, 5), microseconds_a_flow(lightsim, 50, 5)
    runpp_us = microseconds_a_flow(runpp, 1, 2)
    print(
        f"| {name} | {ours_us:.1f} | {runpp_us / ours_us:,.0f} | {lightsim_us / ours_us:.1f} "
        f"| {errors_pu[0]:.0e} | {errors_pu[1]:.0e} |"
    )
    if name != "ieee14":
        return errors_pu[0] < 1e-6
    return np.max(errors_pu) < 1e-6 and ours_us <= min(runpp_us / 1000, lightsim_us)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("grids", nargs="*", default=GRID_NAMES, metavar="GRID", help=", ".join(GRID_NAMES))
    names = parser.parse_args().grids
    warnings.simplefilter("ignore")
    print("| Grid | us a flow | Speed over runpp | over lightsim2grid | Error to runpp, pu | to lightsim2grid |")
    print("|---|---|---|---|---|---|")
    passed = [compare(name) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
