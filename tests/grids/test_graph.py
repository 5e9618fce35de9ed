import numpy as np
import pytest

from grids import islands, isolate_fault, load_grid, screen_outages, shed_by_priority, supply_paths


def test_opening_the_transformers_splits_ieee14_by_voltage_level(ieee14):
    assert islands(ieee14, ["4-7", "4-9", "5-6"]) == [[6, 7, 8, 9, 10, 11, 12, 13, 14], [1, 2, 3, 4, 5]]


def test_a_bus_fault_opens_its_branches_and_loses_what_hangs_on_it(ieee14):
    fault = isolate_fault(ieee14, buses=[7, 14])
    assert set(fault.opened) == {"4-7", "7-8", "7-9", "9-14", "13-14"}
    assert (fault.lost_buses, fault.lost_load_mw) == ((7, 8, 14), pytest.approx(14.9))


def test_a_second_circuit_keeps_a_bus_supplied():
    grid = load_grid("ieee57").without(["18-19"])
    assert isolate_fault(grid, ["4-18"]).lost_buses == ()
    assert isolate_fault(grid, ["4-18", "4-18#2"]).lost_buses == (18,)


def test_supply_takes_the_least_impedance_and_goes_round_a_fault(ieee14):
    assert supply_paths(ieee14, 3) == [[2, 3], [1, 2, 3]]
    assert supply_paths(ieee14.without(["2-3"]), 3, sources=[2]) == [[2, 4, 3]]
    assert supply_paths(ieee14.without(["7-8"]), 8) == supply_paths(ieee14.without(["7-8"]), 3, [8]) == []


@pytest.mark.parametrize(
    ("priority", "shed_mw"), [({2: 1}, [0, 0, 70]), ({3: 1}, [0, 30, 40]), (None, [0, 17.5, 52.5])]
)
def test_an_island_short_of_70_mw_sheds_its_lowest_priority_first(triangle_file, priority, shed_mw):
    assert shed_by_priority(load_grid(triangle_file()), priority, ["1-2", "1-3"]) == pytest.approx(shed_mw)


def test_only_a_bus_cut_off_from_all_supply_is_shed_when_there_is_enough(triangle_file):
    grid = load_grid(triangle_file())
    assert not shed_by_priority(grid).any()
    assert shed_by_priority(grid, {3: 9}, ["1-3", "2-3"]).tolist() == [0, 0, 90]


def test_screening_finds_the_outages_that_overload_the_other_route(triangle_file):
    outages = screen_outages(load_grid(triangle_file()).with_ratings({"2-3": 80}))
    assert {outage.branch: outage.secure for outage in outages} == {"1-3": False, "1-2": True, "2-3": True}
    assert (outages[0].branch, outages[0].most_loaded) == ("1-3", "2-3")
    assert outages[0].broken[0].startswith("branch 2-3")


def test_screening_agrees_with_pandapower_and_sees_the_radial_bus(ieee14, fresh_net, runpp):
    outages = screen_outages(ieee14)
    assert {outage.branch: outage.lost_buses for outage in outages if outage.lost_buses} == {"7-8": (8,)}
    net = fresh_net("ieee14")
    net.line.loc[1, "in_service"] = False
    line = runpp(net, enforce_q_lims=True).res_line
    mva = np.maximum(np.hypot(line.p_from_mw, line.q_from_mvar), np.hypot(line.p_to_mw, line.q_to_mvar))
    loading = (mva / ieee14.rating_mw[: len(line)]).max()
    assert next(outage.loading for outage in outages if outage.branch == "1-5") == pytest.approx(loading)
