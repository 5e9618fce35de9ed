import runpy
from pathlib import Path

import numpy as np
import pytest

from grids import GridError, ac_flow, dispatch_reactive, load_grid

REFERENCES = [(0.94, 1.06, 13.3419), (0.95, 1.10, 12.2799)]


def checked_loss_mw(net, vmin=0.94, vmax=1.06):
    assert net.res_bus.vm_pu.dropna().between(vmin - 1e-6, vmax + 1e-6).all()
    assert net.res_gen.q_mvar.between(net.gen.min_q_mvar - 1e-4, net.gen.max_q_mvar + 1e-4).all()
    return net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum()


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [3, 30])
@pytest.mark.parametrize(("vmin", "vmax", "reference_mw"), REFERENCES)
def test_the_plain_swarm_reaches_the_reference_optima(ieee14, fresh_net, runpp, vmin, vmax, reference_mw, seeds):
    gaps = []
    for seed in range(seeds):
        best = dispatch_reactive(ieee14, vmin_pu=vmin, vmax_pu=vmax, seed=seed, local_search=False)
        loss_mw = checked_loss_mw(runpp(fresh_net("ieee14"), ieee14, best.controls), vmin, vmax)
        assert best.feasible and best.loss_mw == pytest.approx(loss_mw, abs=1e-5)
        assert (abs(best.controls.tap_ratio - 1) <= 0.1 + 1e-12).all() and 0 <= best.controls.shunt_mvar[0] <= 19
        gaps.append(loss_mw / reference_mw - 1)
    assert min(gaps) > -1e-5 and np.median(gaps) < 0.0005 and max(gaps) < 0.003


def test_the_genetic_algorithm_is_feasible_on_as_many_flows(ieee14, fresh_net, runpp):
    best = dispatch_reactive(ieee14, method="ga", local_search=False)
    assert checked_loss_mw(runpp(fresh_net("ieee14"), ieee14, best.controls)) == pytest.approx(13.3419, rel=0.005)
    assert best.flows == dispatch_reactive(ieee14).flows == 30 * 151


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "reference_mw"),
    [("ieee30", 17.4463), ("ieee57", 24.5991), ("ieee118", 115.0059)],
)
def test_on_larger_grids_the_local_search_ends_where_the_benchmarks_slsqp_does(name, reference_mw, fresh_net, runpp):
    grid = load_grid(name)
    best = dispatch_reactive(grid, iterations=30, seed=2)
    assert best.loss_mw == pytest.approx(checked_loss_mw(runpp(fresh_net(name), grid, best.controls)), abs=1e-4)
    assert best.loss_mw == pytest.approx(reference_mw, rel=0.0005)
    plain = dispatch_reactive(grid, iterations=30, seed=2, local_search=False)
    np.testing.assert_array_equal(plain.history, best.history)
    assert plain.local_flows == 0 and plain.loss_mw > best.loss_mw


@pytest.mark.parametrize("vm_step_pu", [0, 0.005])
def test_stepped_controls_lie_on_their_steps_and_hold_every_limit(ieee14, fresh_net, runpp, vm_step_pu):
    best = dispatch_reactive(ieee14, tap_step=0.0125, shunt_step_mvar=5, vm_step_pu=vm_step_pu)
    assert set(best.controls.tap_ratio) <= set(np.linspace(0.9, 1.1, 17).round(4))
    assert best.controls.shunt_mvar[0] in (0, 5, 10, 15)
    assert not vm_step_pu or set(best.controls.gen_vm_pu) <= set(np.linspace(0.94, 1.06, 25).round(3))
    assert 13.3419 < checked_loss_mw(runpp(fresh_net("ieee14"), ieee14, best.controls)) < 13.5


def test_the_voltage_objective_trades_loss_for_flatter_voltages(ieee14):
    lean, flat = (dispatch_reactive(ieee14, objective=objective) for objective in ("loss", "voltage"))
    load_buses = np.array([4, 5, 7, 9, 10, 11, 12, 13, 14]) - 1
    assert flat.voltage_deviation_pu == pytest.approx(abs(flat.vm_pu[load_buses] - 1).sum())
    assert flat.feasible and flat.voltage_deviation_pu < lean.voltage_deviation_pu / 3 and flat.loss_mw > lean.loss_mw


def test_a_given_rating_holds_unless_line_limits_are_off(ieee14):
    grid, branch = ieee14.with_ratings({"7-8": 10}), ieee14.branch_index("7-8")
    held, free = (dispatch_reactive(grid, line_limits=lines) for lines in ("given", "none"))
    held_mva, free_mva = ac_flow(grid, controls=[held.controls, free.controls]).flow_mva[:, branch]
    assert held.feasible and held_mva <= 10.0001 < free_mva


@pytest.mark.parametrize("method", ["pso", "ga"])
@pytest.mark.parametrize("band", [(0.95, 1.05), (0.995, 1.005)])
def test_a_warm_start_never_ends_worse_than_it_began(ieee14, method, band):
    rng, start = np.random.default_rng(0), ieee14.controls
    for seed in range(12):
        p_mw = -ieee14.load_mw
        p_mw[ieee14.gen_bus] += 259 * rng.dirichlet([6, 3, 2, 2, 1])
        for _ in range(2):
            begun = ac_flow(ieee14, p_mw, controls=start)
            excess_pu = np.abs(begun.vm_pu - begun.vm_pu.clip(*band)).sum()
            excess_pu += (
                np.abs(begun.gen_mvar - begun.gen_mvar.clip(ieee14.gen_mvar_min, ieee14.gen_mvar_max))[0, 1:].sum()
                / 100
            )
            size = {"particles": 6, "iterations": 3, "seed": seed, "local_search": seed % 6 == 5}
            best = dispatch_reactive(ieee14, p_mw, method=method, vmin_pu=band[0], vmax_pu=band[1], start=start, **size)
            assert best.violation_pu <= excess_pu
            assert excess_pu > 1e-7 or best.loss_mw <= begun.loss_mw[0]
            start = best.controls


def test_limits_that_cannot_be_met_are_named(ieee14):
    best = dispatch_reactive(ieee14.with_ratings({"1-2": 50}), iterations=20)
    assert not best.feasible and np.isnan(best.history).all()
    assert best.broken[0].startswith("branch 1-2 is at 1") and best.broken[0].endswith("MVA, above 50")


def test_a_load_that_no_setting_can_carry_is_reported_and_not_raised(ieee14):
    best = dispatch_reactive(ieee14, 30 * ieee14.injection_mw, iterations=2)
    assert (best.feasible, best.broken) == (False, ("the power flow does not converge",))
    assert np.isnan(best.loss_mw) and np.isfinite(best.controls.gen_vm_pu).all()


def test_equipment_that_is_cut_off_keeps_its_setting_and_breaks_no_limit(ieee14):
    best = dispatch_reactive(ieee14.without(buses=[7]), vmin_pu=0.9, iterations=40)
    assert best.feasible
    assert (best.controls.gen_vm_pu[-1], best.controls.tap_ratio[0]) == pytest.approx((1.09, 0.978))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"vmin_pu": 1.1}, "bus 1: voltage limits of 1.1 to 1.06"),
        ({"vmax_pu": np.nan}, "make no sense"),
        ({"method": "slsqp"}, "pso or ga"),
        ({"line_limits": True}, "given, all or none"),
        ({"tap_step": -1}, "0 or more"),
        ({"vmin_pu": 1.01, "vm_step_pu": 0.1}, "no step of 0.1"),
        ({"particles": 0}, "2 or more particles"),
        ({"seed": -1}, "seed"),
        ({"p_mw": np.zeros((2, 14))}, "one set of injections"),
    ],
)
def test_a_senseless_request_is_refused(ieee14, arguments, words):
    with pytest.raises(GridError, match=words):
        dispatch_reactive(ieee14, **arguments)


def test_the_dfig_example_keeps_the_farm_within_its_range(fresh_net, runpp):
    example = runpy.run_path(str(Path(__file__).parents[2] / "runs" / "dfig" / "run.py"))
    losses_mw = []
    for range_mvar in (0, example["RANGE_MVAR"]):
        grid, net = example["with_farm"](13, range_mvar), fresh_net("ieee14")
        net.gen.loc[1, ["p_mw", "min_q_mvar", "max_q_mvar"]] = 60, -range_mvar, range_mvar
        losses_mw.append(checked_loss_mw(runpp(net, grid, dispatch_reactive(grid, iterations=50).controls)))
    assert losses_mw[1] < losses_mw[0]
