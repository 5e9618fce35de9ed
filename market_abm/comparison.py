"""The main job: run several designs in the same world and compare them."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from market_abm.errors import InputError
from market_abm.files.options import DEFAULT_OPTIONS, ReadOptions
from market_abm.measures.indicators import summarise
from market_abm.measures.tables import run_tables
from market_abm.measures.world_tables import world_tables
from market_abm.model import simulate
from market_abm.results import Results, new_manifest
from market_abm.scenario import Scenario, load_scenario, with_settings
from market_abm.workers import WORTH_WORKERS, map_in_workers
from market_abm.world.inputs import Inputs, read_inputs
from market_abm.world.world import World, build_world
from market_models.designs import DESIGNS, Design

log = logging.getLogger(__name__)

Tables = dict[str, pd.DataFrame]


def compare(
    scenario: Scenario | str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    designs: Sequence[str | Design] | None = None,
    jobs: int | None = None,
    progress: bool = False,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> Results:
    """Simulate each design for each seed.

    Args:
        scenario: a scenario, or its file; by default the built-in one.
        settings: overrides by dotted key, such as `{"days": 7, "exchange.cap_rs_per_mwh": 12000}`.
        designs: names, or `Design` objects of your own, in place of the scenario's.
        jobs: worker processes; by default one for each core if the run is large enough to gain. Results are the same.
        progress: whether to show a bar on standard error.
        reading: how to read tables whose layout is ambiguous.

    >>> results = compare(settings={"days": 1, "warmup_days": 0, "ideal": True}, designs=["energy_pool", "wheeling"])
    >>> results.summary[["design", "unserved_mwh"]].round(3)
            design  unserved_mwh
    0  energy_pool           0.0
    1     wheeling           0.0
    """
    settings, designs = dict(settings or {}), [designs] if isinstance(designs, str | Design) else designs
    if designs is not None and (names := [design for design in designs if not isinstance(design, Design)]):
        settings["designs"] = names
    if isinstance(scenario, Scenario):
        scenario = with_settings(scenario, settings, reading)
    else:
        scenario = load_scenario(scenario, settings, reading)
    wanted = scenario.designs if designs is None else designs
    chosen = [design if isinstance(design, Design) else DESIGNS[design] for design in wanted]
    return run_comparison(read_inputs(scenario, reading), chosen, jobs, progress)


def run_comparison(
    inputs: Inputs,
    designs: Sequence[Design],
    jobs: int | None = None,
    progress: bool = False,
    build: Callable[[Inputs, int], World] = build_world,
) -> Results:
    """`compare`, for inputs that have been read. `build` makes each seed's world."""
    scenario, names = inputs.scenario, [design.name for design in designs]
    if not names or len(set(names)) < len(names):
        raise InputError("give at least one design, each with a name of its own.")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}: it must be 1 or more.")
    runs = scenario.seeds * len(designs)
    if jobs is None:
        large = runs * (scenario.days + scenario.warmup_days) * len(scenario.plants) > WORTH_WORKERS
        jobs = import_module("joblib").cpu_count() if large else 1
    jobs = min(jobs, runs)
    notices: dict[str, None] = {}
    shared: list[tuple[dict[str, Any], Tables]] = []

    def tasks() -> Iterator[tuple[World, Design]]:
        for seed in range(scenario.seed, scenario.seed + scenario.seeds):
            world = build(inputs, seed)
            for notice in world.notices:
                if notice not in notices:
                    log.info(notice)
            notices.update(dict.fromkeys(world.notices))
            shared.append(({"seed": seed}, world_tables(world)))
            yield from ((world, design) for design in designs)

    finished = starmap(_run_one, tasks()) if jobs == 1 else map_in_workers(_run_one, tasks(), jobs)
    with threadpool_limits(1):
        done = list(tqdm(finished, "Simulating", runs, unit="run", leave=False, disable=None if progress else True))
    summary = pd.DataFrame([row for row, _ in done])
    keyed = [({"design": row["design"], "seed": row["seed"]}, tables) for row, tables in done]
    manifest = new_manifest(
        "comparison",
        designs={design.name: design.summary for design in designs},
        notices=list(notices),
        input_hashes=inputs.hashes,
        scenario=scenario.model_dump(mode="json") | {"designs": names},
    )
    return Results({"summary": summary} | _stack(keyed, names) | _stack(shared, names), manifest)


def _run_one(world: World, design: Design) -> tuple[dict[str, Any], Tables]:
    run = simulate(world, design)
    return summarise(run), run_tables(run)


def _stack(parts: list[tuple[dict[str, Any], Tables]], designs: list[str]) -> Tables:
    """Join the runs' tables, with their keys after any time or day. The parts are emptied, to spare memory."""
    stacked = {}
    for name in list(parts[0][1]):
        frames = [tables.pop(name) for _, tables in parts]
        lengths, columns = [len(frame) for frame in frames], list(frames[0].columns)
        joined = {column: pd.concat([frame.pop(column) for frame in frames], ignore_index=True) for column in columns}
        table = pd.DataFrame(joined, copy=False)
        place = int(table.columns[0] in ("time", "day"))
        table.insert(place, "seed", np.repeat([keys["seed"] for keys, _ in parts], lengths))
        if "design" in parts[0][0]:
            codes = np.repeat(np.array([designs.index(keys["design"]) for keys, _ in parts], np.int16), lengths)
            table.insert(place, "design", pd.Categorical.from_codes(codes, designs))
        stacked[name] = table
    return stacked
