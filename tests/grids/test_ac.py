import numpy as np
import pytest

from grids import GRID_NAMES, Controls, GridError, ac_flow, load_grid


def voltages(net, slack):
    angle = np.radians(net.res_bus.va_degree - net.res_bus.va_degree[slack])
    return (net.res_bus.vm_pu * np.exp(1j * angle)).fillna(0).to_numpy()


def test_the_base_loss_of_ieee14_is_the_published_one(ieee14):
    assert ac_flow(ieee14).loss_mw == pytest.approx([13.3933], abs=5e-5)


@pytest.mark.parametrize("name", GRID_NAMES)
def test_flows_agree_with_pandapower_under_random_settings_and_loads(name, fresh_net, runpp):
    grid, rng = load_grid(name), np.random.default_rng(4)
    settings = [
        Controls(
            rng.uniform(0.98, 1.08, len(grid.gen_bus)),
            rng.uniform(grid.tap_min, grid.tap_max),
            rng.uniform(grid.shunt_mvar_min, grid.shunt_mvar_max),
        )
        for _ in range(4)
    ]
    share = rng.uniform(0.7, 1.1, (4, len(grid.load_mw)))
    flows = ac_flow(grid, grid.injection_mw + (1 - share) * grid.load_mw, -share * grid.load_mvar, settings)
    for flow, controls in enumerate(settings):
        net = fresh_net(name)
        net.load["scaling"] = share[flow, net.load.bus]
        runpp(net, grid, controls)
        line, trafo = net.res_line, net.res_trafo
        sent = np.r_[line.p_from_mw + 1j * line.q_from_mvar, trafo.p_hv_mw + 1j * trafo.q_hv_mvar]
        received = np.r_[line.p_to_mw + 1j * line.q_to_mvar, trafo.p_lv_mw + 1j * trafo.q_lv_mvar]
        gens = np.searchsorted(grid.gen_bus, net.gen.bus)
        assert flows.voltage_pu[flow] == pytest.approx(voltages(net, grid.slack), abs=1e-6)
        assert flows.flow_mw[flow] == pytest.approx(sent.real, abs=1e-4)
        assert flows.flow_mva[flow] == pytest.approx(np.maximum(abs(sent), abs(received)), abs=1e-4)
        assert flows.loss_mw[flow] == pytest.approx((sent + received).real.sum(), abs=1e-4)
        assert flows.gen_mvar[flow, gens] == pytest.approx(net.res_gen.q_mvar.to_numpy(), abs=1e-4)
        assert flows.slack_mw[flow] == pytest.approx(-net.res_bus.p_mw[grid.slack], abs=1e-4)


@pytest.mark.parametrize("name", ["ieee30", "ieee118"])
def test_generators_at_their_mvar_limits_agree_with_pandapower(name, fresh_net, runpp):
    grid = load_grid(name)
    expected = voltages(runpp(fresh_net(name), enforce_q_lims=True), grid.slack)
    assert ac_flow(grid, mvar_limits=True).voltage_pu[0] == pytest.approx(expected, abs=1e-6)
    assert ac_flow(grid).voltage_pu[0] != pytest.approx(expected, abs=1e-4)


def test_a_grid_with_an_island_and_a_new_slack_agrees_with_pandapower(ieee14, fresh_net, runpp):
    grid, net = ieee14.without(["1-2", "1-5", "7-8"]), fresh_net("ieee14")
    net.line.loc[[0, 1], "in_service"] = net.trafo.loc[3, "in_service"] = net.ext_grid["in_service"] = False
    net.gen.loc[0, "slack"] = True
    flows = ac_flow(grid)
    assert flows.voltage_pu[0] == pytest.approx(voltages(runpp(net), 1), abs=1e-6)
    assert not flows.flow_mva[0, ~grid.in_service].any()


def test_a_lone_bus_loses_nothing(triangle_file):
    flows = ac_flow(load_grid(triangle_file()).without(buses=[1, 3]))
    assert (flows.loss_mw.tolist(), flows.vm_pu.tolist()) == ([0], [[0, 1.01, 0]])


@pytest.mark.parametrize("factor", [30, np.nan, np.inf])
def test_a_flow_that_fails_is_nan_and_leaves_its_neighbours_alone(ieee14, factor):
    flows = ac_flow(ieee14, np.outer([1, factor, 1], ieee14.injection_mw + 1e-9))
    assert flows.converged.tolist() == [True, False, True]
    for result in (flows.loss_mw, flows.slack_mw, flows.vm_pu, flows.gen_mvar, flows.flow_mw, flows.flow_mva):
        assert np.isnan(result[1]).all() and np.array_equal(result[0], result[2])


def test_one_setting_serves_all_flows_beside_another_given_for_each(ieee14):
    own = ieee14.controls
    flows = ac_flow(ieee14, controls=Controls(own.gen_vm_pu, own.tap_ratio, np.array([[0], [19]])))
    assert flows.loss_mw[0] > flows.loss_mw[1] == pytest.approx(13.3933, abs=5e-5)


def test_an_empty_batch_has_empty_results(ieee14):
    assert ac_flow(ieee14, np.zeros((0, 14))).vm_pu.shape == (0, 14)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"p_mw": np.zeros(13)}, "p_mw needs 14 values"),
        ({"p_mw": np.zeros((2, 14)), "q_mvar": np.zeros((3, 14))}, "must agree"),
        ({"controls": Controls(np.ones(5), np.ones(2), np.ones(1))}, "tap_ratio needs 3 values"),
        ({"controls": Controls(np.ones(5), np.zeros(3), np.ones(1))}, "above 0"),
    ],
)
def test_inputs_that_do_not_fit_the_grid_are_refused(ieee14, arguments, words):
    with pytest.raises(GridError, match=words):
        ac_flow(ieee14, **arguments)
