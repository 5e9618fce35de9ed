import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from grids import GRID_NAMES, GridError, ac_flow, load_grid, to_graph


def test_a_built_in_grid_loads_without_the_heavy_libraries():
    code = "import sys, grids; grids.ptdf(grids.load_grid()); print({'pandapower', 'scipy', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_ieee14_has_its_three_areas(ieee14):
    areas = [ieee14.bus_numbers[ieee14.bus_area == area].tolist() for area in range(3)]
    assert areas == [[1, 2, 3, 4, 5], [6, 11, 12, 13], [7, 8, 9, 10, 14]]


@pytest.mark.parametrize("name", GRID_NAMES)
def test_built_in_grids_count_from_one_in_three_connected_areas_with_room_on_every_branch(name):
    grid = load_grid(name)
    assert grid.bus_numbers.tolist() == list(range(1, int(name[4:]) + 1))
    assert all(nx.is_connected(to_graph(grid).subgraph(grid.bus_numbers[grid.bus_area == a])) for a in range(3))
    assert len(set(grid.branch_names)) == len(grid.from_bus)
    assert 0.6 < (ac_flow(grid).flow_mva / grid.rating_mw).max() <= 2 / 3


def test_a_pickled_grid_is_the_same_and_stays_read_only(ieee14):
    copy = pickle.loads(pickle.dumps(ieee14))
    assert ac_flow(copy).loss_mw == ac_flow(ieee14).loss_mw
    with pytest.raises(ValueError, match="read-only"):
        copy.load_mw[0] = 1


def test_scaling_multiplies_power_and_keeps_per_unit_results(ieee14):
    large = ieee14.scaled(40)
    before, after = (ac_flow(grid, q_mvar=2 * grid.injection_mvar, mvar_limits=True) for grid in (ieee14, large))
    assert after.voltage_pu == pytest.approx(before.voltage_pu)
    assert after.loss_mw == pytest.approx(40 * before.loss_mw)
    assert after.flow_mva / large.rating_mw == pytest.approx(before.flow_mva / ieee14.rating_mw)
    assert (large.shunt_mvar_max.tolist(), large.gen_mw_max[1]) == ([760], 5600)


def test_a_rating_is_set_by_either_order_of_buses_on_the_named_circuit_alone():
    grid = load_grid("ieee57")
    rated = grid.with_ratings({"4-18#2": 7})
    assert [grid.branch_names[at] for at in np.flatnonzero(rated.rating_mw != grid.rating_mw)] == ["18-4#2"]
    assert rated.rating_mw[rated.rating_given].tolist() == [7]


def test_an_outage_de_energises_what_it_cuts_off(ieee14):
    after = ieee14.without(["6-12", "6-13", "13-14"])
    assert after.bus_numbers[~after.energised].tolist() == [12, 13]
    assert {after.branch_names[at] for at in np.flatnonzero(~after.in_service)} == {"6-12", "6-13", "13-14", "12-13"}
    assert after.load_mw.tolist() == ieee14.load_mw.tolist()


@pytest.mark.parametrize("outage", [{"buses": [1]}, {"branches": ["1-2", "1-5"]}])
def test_the_largest_generator_left_takes_over_from_a_lost_slack(ieee14, outage):
    after = ieee14.without(**outage)
    assert (after.bus_numbers[after.slack], after.bus_numbers[~after.energised].tolist()) == (2, [1])


def test_an_island_with_no_generator_is_never_the_one_kept(triangle_file):
    assert load_grid(triangle_file()).without(["1-3", "2-3"]).energised.tolist() == [True, True, False]


def test_a_generator_added_at_a_load_bus_holds_its_voltage(ieee14):
    flows = ac_flow(ieee14.with_generator(14, mw=20, mvar_min=-50, mvar_max=50))
    assert flows.vm_pu[0, 13] == pytest.approx(1)
    assert flows.slack_mw == pytest.approx(259 - 40 - 20 + flows.loss_mw)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda grid: grid.without(buses=[15]), r"bus 15 is not in the grid \(buses are 1 to 14\)"),
        (lambda grid: grid.without(["1-3"]), "branch 1-3 is not in the grid .*1-2, 1-5"),
        (lambda grid: grid.without(buses=[1, 2, 3, 6, 8]), "no generator"),
        (lambda grid: grid.with_ratings({"1-2": 0}), "above 0 MW"),
        (lambda grid: grid.scaled(-1), "above 0"),
        (lambda grid: grid.with_generator(3, mw=1, mvar_min=2, mvar_max=1), "mvar_min"),
    ],
)
def test_a_senseless_change_is_refused(ieee14, change, words):
    with pytest.raises(GridError, match=words):
        change(ieee14)
