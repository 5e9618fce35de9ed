import copy
import json
import sys
from dataclasses import fields, replace

import numpy as np
import pandapower as pp
import pandapower.control
import pandapower.networks
import pandas as pd
import pytest

from grids import GRID_NAMES, Controls, GridError, ac_flow, from_pandapower, ieee, load_grid


@pytest.fixture
def saved(tmp_path):
    def save(net, edit=lambda tables: None):
        content = json.loads(pp.to_json(net))
        edit(content["_object"])
        (tmp_path / "net.json").write_text(json.dumps(content))
        return tmp_path / "net.json"

    return save


def assert_same_flow(grid, net, controls=None):
    flows, kept = ac_flow(grid, controls=controls), np.isin(grid.bus_numbers, net.bus.index)
    assert flows.vm_pu[0, kept] == pytest.approx(
        net.res_bus.vm_pu[grid.bus_numbers[kept]].fillna(0).to_numpy(), abs=1e-6
    )
    assert flows.slack_mw[0] - grid.injection_mw[grid.slack] == pytest.approx(net.res_ext_grid.p_mw.sum(), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", GRID_NAMES)
def test_a_stored_grid_is_what_pandapower_converts_to(name):
    stored, converted = ieee.stored(name), ieee.converted(name)
    for field in fields(stored):
        assert getattr(stored, field.name) == pytest.approx(getattr(converted, field.name)), field.name


def test_a_saved_ieee14_is_the_built_in_one(ieee14, fresh_net, saved):
    grid = load_grid(saved(fresh_net("ieee14")))
    for field in fields(grid):
        if field.name not in ("name", "bus_area"):
            assert getattr(grid, field.name) == pytest.approx(getattr(ieee14, field.name)), field.name


def test_switches_phase_shifts_and_static_generators_agree_with_pandapower(saved, runpp):
    net = pandapower.networks.example_simple()
    grid = load_grid(saved(net))
    assert_same_flow(grid, runpp(net))
    assert (grid.fixed_mw.sum(), grid.load_mw.sum()) == pytest.approx((2, 1.2))


@pytest.mark.slow
def test_three_winding_transformers_and_wards_agree_with_pandapower(saved, runpp):
    net = pandapower.networks.example_multivoltage()
    assert_same_flow(load_grid(saved(net)), runpp(net))


@pytest.mark.slow
@pytest.mark.parametrize("side", ["hv", "lv"])
def test_the_ends_of_tap_and_shunt_ranges_are_the_last_steps_in_pandapower(side, runpp):
    net = pp.create_empty_network()
    high, low = pp.create_bus(net, 110), pp.create_bus(net, 21)
    pp.create_ext_grid(net, high)
    pp.create_transformer(net, high, low, "25 MVA 110/20 kV", tap_pos=2)
    net.trafo["tap_side"] = side
    pp.create_load(net, low, 15, 5)
    pp.create_shunt(net, low, q_mvar=-1, vn_kv=20, step=1, max_step=4)
    grid = from_pandapower(net)
    assert_same_flow(grid, runpp(net))
    assert (grid.rating_mw.tolist(), grid.branch_names) == ([25], ("0-1" if side == "hv" else "1-0",))
    net.trafo["tap_pos"], net.shunt["step"] = 9, 4
    assert_same_flow(grid, runpp(net), Controls(grid.gen_vm_pu, grid.tap_max, grid.shunt_mvar_max))


def test_an_island_and_a_bus_out_of_service_agree_with_pandapower(fresh_net, runpp, caplog):
    net = fresh_net("ieee14")
    net.bus["name"] = None
    net.line.loc[[11, 14], "in_service"] = net.trafo.loc[3, "in_service"] = net.bus.loc[11, "in_service"] = False
    grid = from_pandapower(net)
    assert_same_flow(grid, runpp(net))
    assert "bus 7, 11, 13" in caplog.text and "14.9 MW" in caplog.text


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("ext_grid", "in_service", False, "no slack bus"),
        ("gen", "slack", True, "buses 1, 2 are all slacks"),
        ("bus", "vn_kv", 0, "bus table, index 0: vn_kv must be above 0"),
        ("load", "bus", 99, "load table, index 0: no bus has index 99"),
        ("load", "p_mw", np.nan, "missing"),
        ("line", "length_km", 0, "no impedance"),
    ],
)
def test_a_faulty_net_is_refused_with_the_cause(fresh_net, table, column, value, words):
    net = fresh_net("ieee14")
    net[table].loc[0, column] = value
    with pytest.raises(GridError, match=words):
        from_pandapower(net)


def test_no_module_that_a_file_names_is_imported(fresh_net, saved, tmp_path, monkeypatch):
    (tmp_path / "named_in_a_grid.py").write_text("class Thing: pass")
    monkeypatch.syspath_prepend(tmp_path)
    named = {"_module": "named_in_a_grid", "_class": "Thing", "_object": "{}"}

    def edit(tables):
        buses = json.loads(tables["bus"]["_object"])
        buses["data"][0][buses["columns"].index("type")] = named
        buses["data"][1][buses["columns"].index("type")] = json.dumps(named)
        tables["bus"] |= {"_object": json.dumps(buses), "_module": "named_in_a_grid"}
        tables["bus"]["dtype"]["zone"] = "named_in_a_grid"
        tables.update(extra=named, name=named, std_types={"line": [named]}, user_pf_options=named)

    assert ac_flow(load_grid(saved(fresh_net("ieee14"), edit))).loss_mw == pytest.approx([13.3933], abs=5e-5)
    assert "named_in_a_grid" not in sys.modules


def test_a_table_cannot_point_at_another_file(fresh_net, saved, tmp_path):
    def edit(tables):
        (tmp_path / "other.json").write_text(tables["load"]["_object"])
        tables["load"]["_object"] = str(tmp_path / "other.json")

    with pytest.raises(GridError, match="load is not as pandapower writes it"):
        load_grid(saved(fresh_net("ieee14"), edit))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"index": list(range(2000)), "columns": list(range(2000)), "data": 0}, "cells"),
        ({"index": [10**12], "columns": ["bus"], "data": [[0]]}, "index"),
    ],
)
def test_a_small_file_cannot_ask_for_a_vast_table(tmp_path, table, words):
    (tmp_path / "net.json").write_text(json.dumps({"bus": {"_class": "DataFrame", "_object": json.dumps(table)}}))
    with pytest.raises(GridError, match=f"net.json: bus .*{words}"):
        load_grid(tmp_path / "net.json")


@pytest.fixture(scope="module")
def built_substation():
    net = pp.create_empty_network()
    high, low = pp.create_bus(net, 110), pp.create_bus(net, 20)
    pp.create_ext_grid(net, high)
    pp.create_transformer(net, high, low, "25 MVA 110/20 kV", tap_pos=1)
    pp.create_load(net, low, 15, 5)
    return net


@pytest.fixture
def substation(built_substation):
    return copy.deepcopy(built_substation)


def test_a_static_generator_past_its_mvar_limit_adds_no_load(substation, runpp):
    pp.create_sgen(substation, 1, 2, q_mvar=4, min_q_mvar=-1, max_q_mvar=1)
    grid = from_pandapower(substation)
    assert (grid.load_mvar[1], grid.fixed_mvar[1]) == pytest.approx((5, 4))
    assert_same_flow(grid, runpp(substation))


def test_buses_joined_by_a_switch_take_the_tightest_limits(substation):
    for least, most in ((0.97, 1.08), (0.92, 1.03), (np.nan, np.nan)):
        pp.create_switch(substation, 1, pp.create_bus(substation, 20, min_vm_pu=least, max_vm_pu=most), "b")
    grid = from_pandapower(substation)
    assert (grid.vmin_pu.tolist(), grid.vmax_pu.tolist()) == ([0.9, 0.97], [1.1, 1.03])


@pytest.mark.parametrize(
    ("side", "at_star"),
    [
        ("mv", False),
        *(pytest.param(side, False, marks=pytest.mark.slow) for side in ("hv", "lv")),
        *(pytest.param(side, True, marks=pytest.mark.slow) for side in ("hv", "mv", "lv")),
    ],
)
def test_a_three_winding_transformers_tap_ranges_over_its_steps_in_pandapower(substation, runpp, side, at_star):
    net = substation
    for load_mw in (3, 6):
        middle, low = pp.create_bus(net, 20), pp.create_bus(net, 10)
        pp.create_transformer3w(net, 0, middle, low, "63/25/38 MVA 110/20/10 kV", tap_pos=2, tap_at_star_point=at_star)
        pp.create_loads(net, [middle, low], load_mw, 2)
    net.trafo3w["tap_side"], net.trafo3w["tap_step_degree"] = side, 0.0
    grid = from_pandapower(net)
    assert_same_flow(grid, runpp(net))
    for ratios, direction in ((grid.tap_min, -1), (grid.tap_max, 1)):
        net.trafo["tap_pos"], net.trafo3w["tap_pos"] = 9 * direction, (-10 if at_star else 10) * direction
        assert_same_flow(grid, runpp(net), Controls(grid.gen_vm_pu, ratios, grid.shunt_mvar))


def test_a_shunt_follows_its_table_of_steps(substation, saved, runpp):
    net = substation
    steps = {"id_characteristic": 0, "step": [1, 2, 3, 4], "q_mvar": [-1.0, -2.5, -6.0, -9.0], "p_mw": 0.0}
    net["shunt_characteristic_table"] = pd.DataFrame(steps)
    pp.create_shunt(net, 1, q_mvar=-1, step=2, max_step=3, step_dependency_table=True, id_characteristic_table=0)
    grid = load_grid(saved(net))
    assert [*grid.shunt_mvar_min, *grid.shunt_mvar, *grid.shunt_mvar_max] == pytest.approx([0, 2.5, 6])
    net.shunt["step"] = 3
    assert_same_flow(grid, runpp(net), replace(grid.controls, shunt_mvar=grid.shunt_mvar_max))


@pytest.mark.parametrize("vk_percent", [12.0, [11.0, 12.0, 13.0, 14.0]], ids=["steady", "changing"])
def test_a_tabled_tap_is_a_control_unless_it_changes_the_impedance(substation, saved, runpp, caplog, vk_percent):
    net = substation
    steps = {"id_characteristic": 0, "step": [-1, 0, 1, 2], "voltage_ratio": [0.96, 1, 1.03, 1.07], "angle_deg": 0.0}
    net["trafo_characteristic_table"] = pd.DataFrame(steps | {"vk_percent": vk_percent, "vkr_percent": 0.3})
    net.trafo["tap_dependency_table"], net.trafo["id_characteristic_table"] = True, 0
    pp.control.create_trafo_characteristic_object(net)
    grid = load_grid(saved(net))
    assert_same_flow(grid, runpp(net))
    steady = vk_percent == 12
    assert [*grid.tap_min, *grid.tap_max] == pytest.approx([0.96, 1.07] if steady else [])
    assert ("the tap is held" in caplog.text) != steady


def test_a_generators_mvar_limits_come_from_its_capability_curve(substation, saved, runpp):
    net = substation
    curve = {"id_q_capability_curve": 0, "p_mw": [0.0, 10.0], "q_min_mvar": [-4.0, -2.0], "q_max_mvar": [6.0, 2.0]}
    net["q_capability_curve_table"] = pd.DataFrame(curve)
    following = {"id_q_capability_characteristic": 0, "curve_style": "straightLineYValues"}
    pp.create_gen(net, 1, 5, vm_pu=1.05, min_q_mvar=-50, max_q_mvar=50, **following)
    pp.create_sgen(net, 1, 1, q_mvar=-8, **following)
    pp.control.create_q_capability_characteristics_object(net)
    for grid in (load_grid(saved(net)), from_pandapower(net)):
        assert (grid.gen_mvar_min[1], grid.gen_mvar_max[1], grid.load_mvar[1]) == pytest.approx((-3, 4, 5))
    assert_same_flow(grid, runpp(net))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"interpolator_kind": "Pchip"}, {"kind": "linear", "fill_value": (9, 15)}])
def test_an_impedance_given_by_a_spline_agrees_with_pandapower(substation, saved, runpp, options):
    net = substation
    spline = pp.control.SplineCharacteristic(net, [-9, 0, 9], [10, 14, 15], **options)
    net.trafo = net.trafo.drop(columns="tap_dependency_table", errors="ignore")
    net.trafo["tap_dependent_impedance"], net.trafo["vk_percent_characteristic"] = True, spline.index
    assert_same_flow(load_grid(saved(net)), runpp(net))
