import itertools

import numpy as np
import pytest

from grids import GRID_NAMES, GridError, load_grid, ptdf, transfer_capability_mw


def test_two_thirds_of_a_transfer_round_a_triangle_take_the_direct_line(triangle_file):
    assert ptdf(load_grid(triangle_file())) == pytest.approx(np.array([[0, -2, -1], [0, -1, -2], [0, 1, -1]]) / 3)


def test_shift_factors_give_the_dc_flows_of_pandapower_after_an_outage(ieee14, fresh_net):
    import pandapower

    net, grid = fresh_net("ieee14"), ieee14.without(["2-4"], [12])
    net.line.loc[3, "in_service"] = net.bus.loc[11, "in_service"] = False
    pandapower.rundcpp(net, numba=False)
    expected = np.nan_to_num([*net.res_line.p_from_mw, *net.res_trafo.p_hv_mw])
    assert ptdf(grid) @ grid.injection_mw == pytest.approx(expected, abs=1e-8)
    assert not ptdf(grid)[:, 11].any() and not ptdf(grid)[~grid.in_service].any()


def test_direct_and_indirect_corridors_share_the_true_export_limit(triangle_file):
    # Alone, bus 1 can send bus 2 150 MW, which puts 100 on their line. It has two routes, so each gets half.
    capability = transfer_capability_mw(load_grid(triangle_file()), [0, 1, 2], np.eye(3), margin=0)
    assert capability == pytest.approx(75 * (1 - np.eye(3)))


def test_a_chain_offers_its_ratings_less_margin_and_base_flow_and_nothing_without_a_tie(triangle_file):
    chain = load_grid(triangle_file()).without(["1-3"]).with_ratings({"2-3": 50})
    capability = transfer_capability_mw(chain, [0, 1, 2], np.eye(3), [60, 0, -60], margin=0.1)
    assert capability == pytest.approx(np.array([[0, 30, 0], [150, 0, 0], [0, 105, 0]]))


def test_a_de_energised_area_can_trade_nothing(triangle_file):
    capability = transfer_capability_mw(load_grid(triangle_file()).without(buses=[3]), [0, 1, 2], np.eye(3), margin=0)
    assert capability == pytest.approx(np.array([[0, 100, 0], [100, 0, 0], [0, 0, 0]]))


@pytest.mark.parametrize("name", GRID_NAMES)
def test_the_worst_use_of_all_corridors_at_once_just_fills_a_branch(name):
    grid = load_grid(name)
    keys = (grid.bus_area == np.arange(3)[:, None]) * grid.load_mw
    capability = transfer_capability_mw(grid, grid.bus_area, keys, grid.injection_mw, margin=0)
    worst = 0
    for used in itertools.product((0, 1), repeat=9):
        trades = capability * np.reshape(used, (3, 3))
        injection = grid.injection_mw + (trades.sum(axis=1) - trades.sum(axis=0)) / keys.sum(axis=1) @ keys
        worst = max(worst, (np.abs(ptdf(grid) @ injection) / grid.rating_mw).max())
    assert worst == pytest.approx(1)


def test_a_branch_with_a_small_share_can_be_ignored(triangle_file):
    grid = load_grid(triangle_file()).with_ratings({"1-3": 1})
    strict, lax = (transfer_capability_mw(grid, [0, 1, 1], np.eye(3)[:2], margin=0, min_factor=f) for f in (0, 0.4))
    assert (strict[0, 1], lax[0, 1]) == pytest.approx((3, 150))


@pytest.mark.parametrize("change", [{"margin": 1}, {"shift_keys": -np.eye(3)}, {"bus_area": [0, 1]}])
def test_senseless_areas_or_margins_are_refused(triangle_file, change):
    with pytest.raises(GridError, match=next(iter(change))):
        transfer_capability_mw(load_grid(triangle_file()), **{"bus_area": [0, 1, 2], "shift_keys": np.eye(3)} | change)
