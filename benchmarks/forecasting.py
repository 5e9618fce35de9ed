"""Score the wind, solar and load forecasters on real series, and repeat the papers' experiments.

python benchmarks/forecasting.py DATA [--parts defaults,sites,methods,papers] [--models NAME,NAME]
"""

import argparse
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pywt
from threadpoolctl import threadpool_limits

from forecasters import backtest, list_forecasters, make_forecaster, metrics, wind_scenarios
from forecasters.methods.arma import Process
from forecasters.timeline import Timeline, make_timeline

DECILES = tuple(np.arange(1, 10) / 10)
Row = dict[str, str]


@dataclass(frozen=True)
class Task:
    """`others` says what the file's other columns are used as: "known", "observed" or nothing."""

    name: str
    file: str
    target: str
    kind: str
    test_from: str
    test_to: str | None = None
    horizon: str | int = "day-ahead"
    cutoff: str = "24:00"
    others: str = ""

    def read(self, data: Path) -> pd.DataFrame:
        if (path := next(data.glob(f"{self.file}*"), None)) is None:
            raise SystemExit(f"{data} has no file {self.file}*.")
        return pd.read_csv(path, index_col="time", parse_dates=True)

    def run(
        self, data: Path, model: str, quantiles: tuple[float, ...] = (), refit_days: int | None = None
    ) -> tuple[dict[str, float], float]:
        """The scores, and the back-test's CPU seconds."""
        table = self.read(data)
        others = table.drop(columns=self.target)
        make_forecaster(model, self.kind)
        start = time.process_time()
        result = backtest(
            table[self.target],
            others if self.others == "known" else None,
            observed=others if self.others == "observed" else None,
            kind=self.kind,
            model=model,
            horizon=self.horizon,
            cutoff=self.cutoff,
            test_from=self.test_from,
            test_to=self.test_to,
            quantiles=quantiles,
            refit_days=refit_days,
        )
        return metrics.score(result), time.process_time() - start

    def split(self, data: Path) -> tuple[Timeline, Timeline, np.ndarray]:
        """The history before the test, the whole timeline, and the test's rows."""
        table = self.read(data)[: self.test_to]
        known = table.drop(columns=self.target) if self.others == "known" else None
        whole = make_timeline(table[self.target], known, kind=self.kind, horizon=self.horizon, cutoff=self.cutoff)
        rows = np.flatnonzero(whole.times >= self.test_from)
        return whole.head(whole.origin[rows[0]] + 1), whole, rows


WIND = Task("Wind", "gefcom2014_wind", "power_pu", "wind", "2013-01-01", "2013-12-31", others="known")
SOLAR = Task("Solar", "gefcom2014_solar", "power_pu", "solar", "2013-07-01", others="known")
SPEED = Task("Wind speed", "amarillo", "wind_speed_m_per_s", "wind-speed", "2019-01-01", horizon=6)
DEMAND = Task("Demand", "demand_regional", "national_demand_mw", "load", "2023-01-01")
GB = Task("GB wind", "gb_wind", "wind_metered_derived_mw", "wind", "2014-09-27", "2014-10-03", horizon=1)
SITES = [
    *(
        Task(f"India {kind}, 10:00 cutoff", "grid_india", column, kind, "2026-01-01", "2026-06-30", cutoff="10:00")
        for kind, column in (("solar", "solar_mw"), ("wind", "wind_mw"), ("load", "demand_met_mw"))
    ),
    replace(GB, name="GB wind, 4 steps", test_from="2014-10-01", test_to=None, horizon=4),
]


def defaults(data: Path, _: list[str]) -> Iterator[list[Row]]:
    tasks = [WIND, SOLAR, SPEED, replace(SPEED, name="Wind speed, other columns observed", others="observed"), DEMAND]
    yield [_default_row(data, task) for task in tasks]


def sites(data: Path, _: list[str]) -> Iterator[list[Row]]:
    yield [_default_row(data, task) for task in SITES]


def methods(data: Path, models: list[str]) -> Iterator[list[Row]]:
    """Each model's MAE when fitted once, with the CPU seconds of that fit and its forecasts."""
    rows = []
    for model in models:
        row = {"Model": f"`{model}`"}
        for task in (WIND, SOLAR, SPEED, DEMAND):
            scores, seconds = task.run(data, model, refit_days=10_000)
            row[task.name] = f"{_figure(scores['mae'])} ({seconds:.1f})"
        rows.append(row)
    yield rows


def papers(data: Path, _: list[str]) -> Iterator[list[Row]]:
    for experiment in (_varanasi, _kaur, _ahmed, _xydas, _khosravi):
        yield list(experiment(data))


def _default_row(data: Path, task: Task) -> Row:
    naive = min(task.run(data, model)[0]["mae"] for model in ("persistence", "seasonal-naive"))
    quick, quick_seconds = task.run(data, "xgboost", DECILES)
    scores, seconds = task.run(data, "ensemble", DECILES)
    return {
        "Task": task.name,
        "Naive MAE": f"{naive:.4g}",
        "`xgboost` MAE": f"{quick['mae']:.4g} ({quick_seconds:.1f} s)",
        "`ensemble` MAE": f"{scores['mae']:.4g} ({seconds:.0f} s)",
        "MAPE %": f"{scores['mape']:.2f}" if task.kind == "load" else "",
        "Pinball": f"{scores['pinball']:.4g}",
        "80% covers": f"{scores['picp_open']:.1%}",
        "All rows": f"{scores['picp']:.1%}",
    }


def _varanasi(data: Path) -> Iterator[Row]:
    """Her protocol gives the model the sunshine measured in the block forecast."""
    task = Task("", "solar_plant1", "ac_power_kw", "solar", "2020-06-11")
    table = task.read(data)
    measured = table[["irradiance_kw_per_m2", "ambient_temperature_c"]]
    for model in ("svr", "grnn", "rbfn", "ann-pso", "kmeans-ann-pso"):
        row = {"Solar plant, NMAE %": f"`{model}`"}
        for label, known in (("Measured sun (not a forecast)", measured), ("Day-ahead", None)):
            result = backtest(table[task.target], known, kind="solar", model=model, test_from=task.test_from)
            row[label] = f"{metrics.score(result)['nmae']:.2f}"
        yield row


def _kaur(data: Path) -> Iterator[Row]:
    task, label = replace(SPEED, horizon=1, test_to="2019-03-31"), "Wind speed, one step"
    for model in ("persistence", "arma", "arma-ann-aic", "ann-enkf", "wavelet-arma"):
        yield {label: f"`{model}`", "MAPE %": f"{task.run(data, model)[0]['mape']:.1f}"}
    history, whole, rows = task.split(data)
    mean = np.nanmean(history.target)
    parts = pywt.mra(whole.filled - mean, "db4", 5, transform="dwt", mode="symmetric")
    fitted = [Process.of(part[len(history) - 1000 : len(history)], (2, 1)) for part in parts]
    leaky = mean + sum(p.forecast(part, rows - 1, whole.lead[rows]) for p, part in zip(fitted, parts, strict=True))
    yield {label: "whole series decomposed (leaks)", "MAPE %": f"{metrics.mape(whole.target[rows], leaky):.1f}"}


def _ahmed(data: Path) -> Iterator[Row]:
    task = replace(SPEED, test_to="2019-03-31")
    naive = task.run(data, "persistence")[0]["mae"]
    for model in ("nar", "functional-network"):
        schemes = {"Direct": model, "Recursive": f"{model}-recursive", "DirRec": f"{model}-dirrec"}
        gains = {label: f"{1 - task.run(data, name)[0]['mae'] / naive:.1%}" for label, name in schemes.items()}
        yield {"Gain over persistence at six hours": f"`{model}`", **gains}


def _xydas(data: Path) -> Iterator[Row]:
    wind = GB.read(data)[GB.target]["2014-03-01":]
    for steps in (48, 2):
        drawn = wind_scenarios(wind, test_from=GB.test_from, test_to=GB.test_to, update_steps=steps)
        actual = wind.reindex(drawn.index)
        held = wind.shift().reindex(drawn.index).iloc[::steps].reindex(drawn.index, method="ffill")
        yield {
            "Steps between updates": str(steps),
            "Mean MAPE % of 20 scenarios": f"{np.mean([metrics.mape(actual, drawn[name]) for name in drawn]):.1f}",
            "Their median": f"{metrics.mape(actual, drawn.median(axis=1)):.1f}",
            "Persistence": f"{metrics.mape(actual, held):.1f}",
        }


def _khosravi(data: Path) -> Iterator[Row]:
    """The models' own intervals, without the back-test's calibration."""
    history, whole, rows = replace(WIND, horizon=1, others="").split(data)
    for model in ("mve", "mve-optimised"):
        forecaster, row = make_forecaster(model, "wind").fit(history), {"Wind, one step: PICP, PINAW": f"`{model}`"}
        for nominal in (0.5, 0.7, 0.9):
            bounds = forecaster.predict_quantiles(whole, rows, np.array([1 - nominal, 1 + nominal]) / 2)
            assert bounds is not None
            interval = (whole.target[rows], bounds[:, 0], bounds[:, 1])
            row[f"{nominal:.0%}"] = f"{metrics.picp(*interval):.1%}, {metrics.pinaw(*interval):.3f}"
        yield row


def _figure(value: float) -> str:
    """Four significant digits, without an exponent."""
    return f"{float(f'{value:.4g}'):.0f}" if value >= 1000 else f"{value:#.4g}"


def _markdown(rows: list[Row]) -> str:
    lines: list[Iterable[str]] = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    parts = {part.__name__: part for part in (defaults, sites, methods, papers)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="the folder of real series")
    parser.add_argument("--parts", default=",".join(parts), help="default: %(default)s")
    parser.add_argument("--models", help="for the methods' table (default: all)")
    args = parser.parse_args()
    if unknown := set(args.parts.split(",")) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    models = args.models.split(",") if args.models else list(list_forecasters("wind"))
    with threadpool_limits(1):
        for part in args.parts.split(","):
            for table in parts[part](args.data, models):
                print(_markdown(table), flush=True)


if __name__ == "__main__":
    main()
