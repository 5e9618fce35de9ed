"""Scenarios drawn from classes of magnitude and trend (Xydas et al. 2016)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from forecasters.backtest import When, check_history, rows_between
from forecasters.contract import Forecaster
from forecasters.errors import ForecastError
from forecasters.timeline import Floats, Ints, Timeline, make_timeline

_FEWEST_IN_A_CLASS = 5
_CHUNK_ROWS = 4000


@dataclass(kw_only=True)
class KdeScenarios(Forecaster):
    """Each value falls in a class by its size and whether it rose, fell or held; the next is drawn from an Epanechnikov
    kernel density of what followed that class. The forecast is the scenarios' median.

    Bandwidths follow Silverman's rule. A class with under five cases borrows from those nearest in size and trend.
    """

    classes: int = 100
    scenarios: int = 200

    def fit(self, history: Timeline) -> Self:
        self.lowest_ = min(float(np.nanmin(history.target)), 0.0)
        self.width_ = ((history.capacity or float(np.nanmax(history.target))) - self.lowest_ or 1.0) / self.classes
        previous, now, following = history.filled[:-2], history.target[1:-1], history.target[2:]
        if not (whole := ~np.isnan(previous + now + following)).any():
            raise ForecastError("kde-scenarios needs values in neighbouring steps, and the history has none.")
        size, trend = np.divmod(self._class_of(now[whole], previous[whole]), 3)
        bins = []
        for own_size, own_trend in np.ndindex(self.classes, 3):
            distance = np.abs(size - own_size) + 1.5 * np.abs(trend - own_trend)
            enough = min(_FEWEST_IN_A_CLASS, len(distance)) - 1
            near = distance <= np.partition(distance, enough)[enough]
            bins.append(following[whole][near] + (own_size - size[near]) * self.width_)
        self.counts_ = np.array([len(values) for values in bins])
        self.starts_ = np.cumsum(self.counts_) - self.counts_
        self.followers_ = np.concatenate([np.sort(values) for values in bins])
        self.bandwidths_ = np.array([2.34 * values.std() * len(values) ** -0.2 for values in bins])
        return self

    def predict(self, timeline: Timeline, rows: Ints) -> Floats:
        return self.predict_quantiles(timeline, rows, np.array([0.5]))[:, 0]

    def predict_quantiles(self, timeline: Timeline, rows: Ints, levels: Floats) -> Floats:
        chunks = np.array_split(rows, len(rows) // _CHUNK_ROWS + 1)
        drawn = (self.draw(timeline, timeline.origin[chunk], timeline.lead[chunk]) for chunk in chunks)
        return np.vstack([np.quantile(scenarios, levels, axis=1).T for scenarios in drawn])

    def draw(self, timeline: Timeline, origins: Ints, leads: Ints, independent: bool = False) -> Floats:
        """Scenarios `leads` steps after each origin: shape (origins, scenarios).

        Unless `independent`, all origins share their random numbers, so a forecast does not depend on which others
        are asked for with it.
        """
        distinct, which = np.unique(origins, return_inverse=True)
        drawn = np.empty((len(origins), self.scenarios))
        steps = self._walk(timeline, distinct, independent)
        for lead in range(1, leads.max() + 1):
            drawn[leads == lead] = next(steps)[which[leads == lead]]
        return drawn

    def _walk(self, timeline: Timeline, origins: Ints, independent: bool) -> Iterator[Floats]:
        rng = np.random.default_rng(self.seed)
        now = timeline.filled[origins, None]
        previous = timeline.filled[np.maximum(origins - 1, 0), None]
        shape = (len(origins) if independent else 1, self.scenarios)
        while True:
            kind = self._class_of(now, previous)
            picked = self.followers_[self.starts_[kind] + (rng.random(shape) * self.counts_[kind]).astype(int)]
            # The median of three uniform draws has the Epanechnikov density.
            blurred = picked + self.bandwidths_[kind] * np.median(rng.uniform(-1, 1, (3, *shape)), axis=0)
            previous, now = now, np.clip(blurred, self.lowest_, self.lowest_ + self.classes * self.width_)
            yield now

    def _class_of(self, now: Floats, previous: Floats) -> Ints:
        size, before = (
            np.clip((values - self.lowest_) / self.width_, 0, self.classes - 1).astype(int)
            for values in (now, previous)
        )
        return 3 * size + np.sign(size - before) + 1


def wind_scenarios(
    target: pd.Series,
    *,
    test_from: When,
    test_to: When | None = None,
    update_steps: int,
    count: int = 20,
    classes: int = 100,
    capacity: float | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Scenarios of a period, one a column, that restart from the measured values every `update_steps` steps.

    They are learnt from the series before `test_from`. To look ahead, end the series with empty rows.
    """
    if min(update_steps, count, classes) < 1:
        raise ForecastError("update_steps, count and classes must each be 1 or more.")
    timeline = make_timeline(target, kind="wind", horizon=1, capacity=capacity)
    rows = rows_between(timeline.times, test_from, test_to)
    model = KdeScenarios(classes=classes, scenarios=count, seed=seed)
    check_history(timeline, rows[0], model.min_steps(timeline), "kde-scenarios")
    leads = (rows - rows[0]) % update_steps + 1
    drawn = model.fit(timeline.head(rows[0])).draw(timeline, rows - leads, leads, independent=True)
    return pd.DataFrame(drawn, timeline.times[rows], [f"scenario_{number + 1}" for number in range(count)])
