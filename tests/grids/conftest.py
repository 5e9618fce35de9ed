import copy
from functools import cache

import numpy as np
import pytest

from grids import load_grid
from grids.ieee import pandapower_case

# Three buses in a ring of equal reactances, with the base voltage left at 0 as in MATPOWER's own IEEE cases.
TRIANGLE = """function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3  0  0 0 0 1 1 0 0 1 1.1 0.9;
  2 2 30 10 0 0 1 1 0 0 1 1.1 0.9;
  3 1 90 20 0 0 1 1 0 0 1 1.1 0.9;
];
mpc.gen = [
  1  0 0 100 -100 1.02 100 1 200 0;
  2 40 0  50  -50 1.01 100 1  50 0;
];
mpc.branch = [
  1 2 0.01 0.1 0 100 0 0 0 0 1;
  1 3 0.01 0.1 0 100 0 0 0 0 1;
  2 3 0.01 0.1 0 100 0 0 0 0 1;
];
"""


@pytest.fixture(scope="session")
def ieee14():
    return load_grid("ieee14")


@pytest.fixture
def triangle_file(tmp_path):
    """Writes the three-bus case, with each (old, new) piece of text replaced."""

    def write(*edits, encoding="utf-8"):
        text = TRIANGLE
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "triangle.m").write_bytes(text.encode(encoding))
        return tmp_path / "triangle.m"

    return write


@pytest.fixture(scope="session")
def fresh_net():
    loaded = cache(pandapower_case)
    return lambda name: copy.deepcopy(loaded(name))


@pytest.fixture(scope="session")
def runpp():
    """Solves an IEEE net in pandapower, under a grid's controls if they are given."""
    import pandapower

    def solve(net, grid=None, controls=None, **options):
        if controls is not None:
            for table in (net.gen, net.ext_grid):
                table["vm_pu"] = controls.gen_vm_pu[np.searchsorted(grid.gen_bus, table.bus)]
            trafos = net.trafo.index[grid.tap_branch - len(net.line)]
            net.trafo.loc[trafos, "tap_pos"] = (controls.tap_ratio - 1) * 100 / net.trafo.tap_step_percent[trafos]
            net.shunt["q_mvar"] = -controls.shunt_mvar[np.searchsorted(grid.shunt_bus, net.shunt.bus)]
        pandapower.runpp(net, numba=False, lightsim2grid=False, **options)
        return net

    return solve
