"""The IEEE test grids, stored as arrays so that loading one does not wait for pandapower.

`python -m grids.ieee` writes them again from pandapower's cases. The data comes from the University of Washington's
Power Systems Test Case Archive, by way of MATPOWER, PYPOWER and pandapower (BSD licences).
"""

import json
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from grids.network import Grid

CASES = {"ieee14": "case14", "ieee30": "case_ieee30", "ieee57": "case57", "ieee118": "case118"}
IEEE14_AREAS = (0, 0, 0, 0, 0, 1, 2, 2, 2, 2, 1, 1, 1, 2)
_FOLDER = Path(__file__).parent


def stored(name: str) -> Grid:
    """A grid as this package keeps it."""
    values = json.loads((_FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    values["branch_names"] = tuple(values["branch_names"])
    for key, value in values.items():
        if isinstance(value, dict):
            values[key] = np.array(value["real"]) + 1j * np.array(value["imag"])
        elif isinstance(value, list):
            values[key] = np.array(value)
    return Grid(**values)


def pandapower_case(name: str) -> Any:
    """The pandapower net that a stored grid is made from."""
    import pandapower.networks

    net = getattr(pandapower.networks, CASES[name])()
    net.trafo["tap_dependency_table"] = False  # Every flow warns if this is missing.
    if name == "ieee30":
        # pandapower's copy names its buses from 0, has a placeholder for the transformers' ratings, and gives the
        # generators' MVAr ranges with the opposite sign to the archive's.
        net.bus["name"] = net.bus.index + 1
        net.trafo["max_loading_percent"] = 0.0
        if net.gen.max_q_mvar.sum() < -net.gen.min_q_mvar.sum():
            net.gen[["min_q_mvar", "max_q_mvar"]] = -net.gen[["max_q_mvar", "min_q_mvar"]].to_numpy()
    return net


def converted(name: str) -> Grid:
    """A grid made afresh from pandapower's case."""
    from grids.pandapower_net import from_pandapower

    grid = from_pandapower(pandapower_case(name), name)
    return replace(grid, bus_area=np.array(IEEE14_AREAS)) if name == "ieee14" else grid


def store(grid: Grid) -> None:
    """Write a grid into this package, a field to a line."""
    lines = []
    for field in fields(grid):
        value = getattr(grid, field.name)
        if np.iscomplexobj(value):
            value = {"real": value.real, "imag": value.imag}
        lines.append(f'"{field.name}": {json.dumps(value, default=np.ndarray.tolist, allow_nan=False)}')
    (_FOLDER / f"{grid.name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
