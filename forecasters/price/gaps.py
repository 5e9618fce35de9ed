"""Gaps filled from the past alone, for models that need every lag."""

import numpy as np

from forecasters.features import or_else, steps_in
from forecasters.timeline import Floats, Timeline, fill_forward


def fill_by_day(timeline: Timeline, values: Floats) -> Floats:
    """Hold the last value through a gap's first two hours, then repeat the last day. Leading gaps stay NaN."""
    if not np.isnan(values).any():
        return values
    if values.ndim == 2:
        return np.column_stack([fill_by_day(timeline, column) for column in values.T])
    rows, held = np.arange(len(values)), fill_forward(values)
    age = rows - np.maximum.accumulate(np.where(np.isnan(values), 0, rows))
    repeated = fill_forward(timeline.by_day(values))[timeline.day, timeline.slot]
    return np.where(age <= steps_in(timeline, 2), held, or_else(repeated, held))
