"""Named random streams, so that one draw never disturbs another."""

from datetime import date
from zlib import crc32

import numpy as np

from market_models.arrays import Floats

_CHUNK_DAYS = 32


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator that belongs to a seed and these names."""
    return np.random.default_rng([seed, *(crc32(str(name).encode()) for name in names)])


def dated_uniforms(seed: int, name: str, first_day: date, days: int, per_day: int) -> Floats:
    """Draws that belong to their dates, so that runs with another start, length or warm-up share them."""
    first, skipped = divmod(first_day.toordinal(), _CHUNK_DAYS)
    chunks = range(first, first + (skipped + days) // _CHUNK_DAYS + 1)
    draws = np.concatenate([stream(seed, name, chunk).random(_CHUNK_DAYS * per_day) for chunk in chunks])
    return draws[skipped * per_day : (skipped + days) * per_day]
