"""The first run, which has to compile the kernels."""

import logging
from collections.abc import Callable
from functools import cache

import numpy as np

from grids.ac import ac_flow
from grids.cases import load_grid
from grids.kernels import bare_kernel
from market_abm.scenario import Scenario
from market_abm.scenario.frictions import without_frictions
from market_models.auction.residual_demand import curve, market_curves, profit_if_rs_per_h
from market_models.auction.uniform import Book, clear_uniform, split_market
from market_models.plants.self_commitment import advance_state, plan_running
from market_models.plants.storage import Battery
from market_models.plants.storage_reply import storage_reply_mw

log = logging.getLogger(__name__)


@cache
def announce_compiling() -> None:
    """Say so if kernels are about to be compiled, here or in workers."""
    _probe()
    stats = getattr(_probe, "stats", None)  # There are none under NUMBA_DISABLE_JIT.
    if stats and stats.cache_path is None:
        log.info(
            "Compiling the market's routines. This will be needed in every run, since there is nowhere to keep them: "
            "set NUMBA_CACHE_DIR to a folder that you can write."
        )
    elif stats and stats.cache_misses:
        log.info("First run: compiling the market's routines as they are needed. Later runs are quicker.")


@bare_kernel
def _probe() -> None:
    """It is in the cache if this installation has run before."""


def rehearsals(scenario: Scenario) -> list[Callable[[], object]]:
    """Tiny calls of the kernels that every design needs, the slowest to compile first.

    Workers share them out while the world is built. Left to the first day, all would wait for the same kernel.
    """
    grid: list[Callable[[], object]] = [_ac_flow] if without_frictions(scenario).grid.ac_flow else []
    return [_auction, *grid, _learning, _commitment, _storage]


def _ac_flow() -> None:
    ac_flow(load_grid("ieee14"))


def _book() -> Book:
    return Book(np.ones((1, 2)), np.ones((1, 2)), np.array([True, False]))


def _auction() -> None:
    split_market(_book(), np.zeros(2, int), np.zeros((1, 1)))
    clear_uniform(_book())


def _learning() -> None:
    one = np.ones((1, 1))
    profit_if_rs_per_h(market_curves(_book()), curve(one, one), one[None], one, one, one[0])


def _commitment() -> None:
    one = np.ones(1, int)
    advance_state(one, plan_running(np.ones((1, 1)), np.ones((1, 1), bool), np.ones(1), one, one, one))


def _storage() -> None:
    storage_reply_mw(Battery(1, 1, 1.0), np.ones((1, 3)), 1.0, 0.0)
