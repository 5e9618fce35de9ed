"""Loads a grid by name or from a user's file."""

from os import PathLike
from pathlib import Path

from grids import ieee
from grids.errors import GridError
from grids.network import Grid

GRID_NAMES = tuple(ieee.CASES)
MAX_FILE_MB = 20


def load_grid(source: str | PathLike[str] = "ieee14") -> Grid:
    """One of `GRID_NAMES`, a pandapower `.json` file, or a MATPOWER `.m` or `.mat` case. No code in a file is run.

    >>> load_grid("ieee14")
    <Grid ieee14: 14 buses, 20 branches>
    """
    name = str(source).lower().replace("-", "")
    if name in GRID_NAMES:
        return ieee.stored(name)
    path = Path(source)
    kind = path.suffix.lower()
    if not path.is_file():
        raise GridError(f"{source}: no such file, and not a built-in grid ({', '.join(GRID_NAMES)}).")
    if kind not in (".json", ".m", ".mat"):
        raise GridError(f"{path.name}: a grid file is pandapower's .json, or MATPOWER's .m or .mat.")
    if path.stat().st_size > MAX_FILE_MB * 1e6:
        raise GridError(f"{path.name}: a grid file may be {MAX_FILE_MB} MB at most.")

    from grids import assembly, matpower, pandapower_json, pandapower_net

    content = path.read_bytes()
    if kind == ".mat":
        return assembly.assemble(matpower.read_binary(content, path.name))
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    if kind == ".m":
        return assembly.assemble(matpower.read_text(text, path.name))
    return pandapower_net.from_pandapower(pandapower_json.read_net(text, path.name), path.name)
