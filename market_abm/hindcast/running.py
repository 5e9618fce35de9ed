"""The hindcast: calibrate, simulate, and set the prices beside real ones."""

import logging
import os
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from market_abm.errors import InputError
from market_abm.files.messages import counted
from market_abm.files.options import DEFAULT_OPTIONS, ReadOptions
from market_abm.hindcast.calibration import calibrate
from market_abm.hindcast.observations import PathName, file_hashes, read_prices, read_profiles
from market_abm.hindcast.scores import REAL, SIMULATED, WHAT_IF, score_table
from market_abm.hindcast.simulation import calibrated_scenario, simulate, what_if_scenario
from market_abm.hindcast.system import BLOCKS
from market_abm.results import Results

log = logging.getLogger(__name__)

_ENOUGH_DAYS = 60


def run_hindcast(
    profiles: PathName,
    prices: PathName,
    *,
    test_prices: PathName | None = None,
    what_if: Mapping[str, Any] | None = None,
    progress: bool = False,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> Results:
    """Calibrate the all-India scenario on real prices, and simulate every day of the profiles.

    The results have the tables of `compare`, and also `hindcast` (simulated beside real prices) and `scores`.
    The calibrated quantities are in `manifest["calibration"]`.

    Args:
        profiles: all India's demand, solar and wind in MW, and if possible hydro and nuclear; a file or a folder.
        prices: the day-ahead prices to calibrate on, for any of the profiles' blocks.
        test_prices: further prices, which are only scored.
        what_if: settings by dotted key, changed after calibration for a second run. The tables of `compare` are then
            that run's, and `calibrated_summary` is the first's summary.
        progress: whether to show a bar on standard error.
        reading: how to read tables whose layout is ambiguous.
    """
    given = read_profiles(profiles, reading)
    real, notices = read_prices(prices, given.times, reading)
    calibrated_on = np.isfinite(real) & ~given.filled
    notices = [*given.notices, *notices, *_coverage(int(np.isfinite(real).sum()), int(calibrated_on.sum()), prices)]
    held_out = np.zeros(real.shape, dtype=bool)
    if test_prices is not None:
        further, read = read_prices(test_prices, given.times, reading)
        held_out = np.isnan(real) & np.isfinite(further)
        real, notices = np.where(held_out, further, real), notices + read
        if not held_out.any():
            notices.append("The test prices hold no block beyond those given for calibration, so none is held out.")
    for notice in (notices := list(dict.fromkeys(notices))):
        log.info(notice)

    with threadpool_limits(1):
        quantities = calibrate(given.system, np.where(calibrated_on, real, np.nan))
    changed = what_if_scenario(calibrated_scenario(given.system, quantities), what_if, reading) if what_if else None
    results = simulate(given.system, quantities, progress=progress)
    hindcast = pd.DataFrame(
        {
            "time": given.times,
            SIMULATED: _first_prices(results),
            REAL: real.ravel(),
            "calibrated_on": calibrated_on.ravel(),
            "held_out": held_out.ravel(),
            "profiles_filled": given.filled.ravel(),
        }
    )
    tables = {"hindcast": hindcast, "scores": score_table(hindcast)}
    if changed is not None:
        tables["calibrated_summary"] = results.summary
        results = simulate(given.system, quantities, changed, progress=progress)
        hindcast[WHAT_IF] = _first_prices(results)
    results.manifest["scenario"]["profiles"]["file"] = os.fspath(profiles)
    manifest = results.manifest | {
        "kind": "hindcast",
        "calibration": asdict(quantities),
        "what_if": {key: str(value) for key, value in (what_if or {}).items()},
        "notices": notices + results.manifest["notices"],
        "input_hashes": file_hashes(profiles=profiles, prices=prices, test_prices=test_prices),
    }
    return Results(results.tables | tables, manifest)


def _coverage(priced: int, usable: int, prices: PathName) -> list[str]:
    if usable < BLOCKS:
        raise InputError(
            f"{prices}: calibration needs at least {BLOCKS} blocks (a day) with a price, demand, solar and wind, "
            f"and there are {usable}. Give more prices."
        )
    notices = []
    if priced > usable:
        notices.append(f"Calibration leaves out {counted(priced - usable, 'block')} in which the profiles have a gap.")
    if usable < _ENOUGH_DAYS * BLOCKS:
        notices.append(
            f"Calibration rests on {counted(usable // BLOCKS, 'day')} of prices, so other seasons may be far out. "
            "Give months from across the year."
        )
    return notices


def _first_prices(results: Results) -> np.ndarray:
    return results.price_series(next(iter(results.manifest["designs"])))["price_rs_per_mwh"].to_numpy()
