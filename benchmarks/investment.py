"""The long run's speed and memory, and its results beside India's plan and India's past.

    python benchmarks/investment.py [PART ...] [--out DIR]

The parts are ieee14, india, past and premiums; all by default, which takes up to two hours. Times are CPU times of one
process, as multiples of the default comparison's in the same run. Results are kept in DIR if it is given.
The exit status is 1 if a target of speed or memory is missed. The results have no target: they are shown as they come.
"""

import argparse
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil

from market_abm import Results, Scenario, load_results, load_scenario, run_investment
from market_abm.cli.invest import findings
from market_abm.investment.accounting import capacity_table
from market_abm.investment.history import History
from market_abm.investment.horizon import read_long_run
from market_abm.investment.investors import Investors
from market_abm.investment.outlook import Outlook
from market_abm.investment.system import System
from market_abm.investment.terms import Terms
from market_abm.investment.totals import over_the_years
from market_abm.scenario.choosing import choose
from market_models.designs import DESIGNS

Checks = Iterator[tuple[str, bool]]
# GW. The Central Electricity Authority's plans, as reported.
CEA_2029 = {"coal": 252, "solar": 293, "wind": 100, "pumped_hydro": 19, "battery": 42, "all": 777}
CEA_2031 = {"coal": 260, "solar": 365, "wind": 122, "pumped_hydro": 27, "battery": 47, "all": 900}
# From NITI Aayog's India Climate and Energy Dashboard: GW in March, net additions of coal, and growth in generation.
MARCH_2019 = {"coal": 201.0, "solar": 29.1, "wind": 35.6}
MARCH_2026 = {"coal": 228.6, "solar": 150.2, "wind": 56.1}
COAL_BEGUN_BY_2019_MW = {2019: 5040, 2020: 3250, 2021: 1898, 2022: 676, 2023: 5734}
GROWTH = {2020: -0.007, 2021: 0.081, 2022: 0.090, 2023: 0.072, 2024: 0.052, 2025: 0.006}
PREMIUMS = {"none": (0, 0), "doubled": (0.08, 0.2)}


@dataclass(frozen=True)
class Cost:
    """CPU time, and the most memory held after each year and at the end."""

    seconds: float
    megabytes: list[float]


def measure(*words: object) -> Cost:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before, megabytes = spent(), []
    command = [sys.executable, "-m", "market_abm", *map(str, words), "--jobs", "1"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        for line in process.stderr:
            print(line, end="", file=sys.stderr)
            with suppress(psutil.Error):
                megabytes += [process.memory_info().rss / 1e6] if line.startswith("Finished") else []
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed.")
    return Cost(spent() - before, megabytes)


@cache
def default_seconds() -> float:
    with TemporaryDirectory() as folder:
        # These two fill the compile cache.
        measure("invest", "--years", 1, "--days", 2, "--warmup-days", 0, "--out", Path(folder, "long"))
        measure("compare", "--days", 1, "--warmup-days", 0, "--out", Path(folder, "short"))
        return measure("compare", "--out", Path(folder, "default")).seconds


def timed(out: Path, most_times: int, *words: object) -> Checks:
    with TemporaryDirectory() as store:
        default, cost = default_seconds(), measure("invest", *words, "--years", 10, "--out", out, "--store", store)
    times = cost.seconds / default
    yield f"{cost.seconds:.0f} s, {times:.0f} times the default comparison's {default:.1f} s", times <= most_times
    early, late = max(cost.megabytes[:3]), max(cost.megabytes)
    yield f"{early:.0f} MB after three years, and {late:.0f} MB after ten", late <= 1.25 * early


def gigawatts(capacity: pd.DataFrame, year: int) -> pd.Series:
    """Of the year that starts in `year`. Lignite counts as coal, and batteries are not in the total."""
    rows = capacity[capacity["year"] == year].replace({"kind": {"lignite": "coal"}})
    by_kind = rows.groupby("kind")["capacity_mw"].sum() / 1000
    return pd.concat([by_kind, pd.Series({"all": by_kind.drop("battery", errors="ignore").sum()})])


def by_year(results: Results) -> str:
    """TWh, some indicators, and the GW built."""
    summary = results.summary.set_index("year")
    energy = summary[["demand_mwh", "curtailed_mwh", "unserved_mwh"]].rename(columns=lambda name: name[:-4]) / 1e6
    shown = summary[["tariff_rs_per_kwh", "renewable_share", "expected_loss_of_load_share"]]
    built = results.capacity.pivot_table("built_mw", "year", "kind", "sum") / 1000
    return pd.concat([energy, shown, built.loc[:, built.any()]], axis=1).round(4).to_string()


def above_cheapest(results: Results) -> str:
    """Each design's total cost in percent above the cheapest's."""
    cost_rs = over_the_years(results.summary).groupby("design", sort=False)["total_cost_rs"].mean()
    return (100 * (cost_rs / cost_rs.min() - 1)).round(2).to_string()


def ieee14(folder: Path) -> Checks:
    yield from timed(folder / "ieee14", 20)
    results = load_results(folder / "ieee14")
    print(findings(results), above_cheapest(results), sep="\n")


def india(folder: Path) -> Checks:
    yield from timed(folder / "india", 30, "india", "--designs", "status_quo")
    results = load_results(folder / "india")
    columns = {}
    for year, plan in ((2029, CEA_2029), (2031, CEA_2031)):
        columns[year, "simulated"] = gigawatts(results.capacity, year)
        columns[year, "least cost"] = gigawatts(results.least_cost_capacity, year)
        columns[year, "CEA"] = pd.Series(plan)
    print(pd.DataFrame(columns).round().to_string(), by_year(results), findings(results), sep="\n")


def decided(scenario: Scenario, design: str, years: int) -> pd.DataFrame:
    """The table `capacity` if investors learn nothing from the years gone by, which then need not be operated."""
    outlook, history, tables = Outlook(System(read_long_run(scenario), scenario.seed)), History(), []
    for year in range(outlook.system.first_year, outlook.system.first_year + years):
        investors = Investors(outlook, Terms(outlook, DESIGNS[design]), year, history)
        investors.decide()
        history = investors.history
        tables.append(capacity_table(outlook.system, year, history).assign(year=year))
    return pd.concat(tables)


def past(folder: Path) -> Checks:
    """2025's system, less its newest plants, shrunk to March 2019's coal, solar and wind. Fuel costs stay 2025's."""
    scenario = load_scenario("india")
    newest = {f"plants.{row.name}.capacity_mw": 0 for row in scenario.plants if row.commissioned}
    old = pd.DataFrame(dict(row) for row in scenario.plants if not row.commissioned)
    old_gw = old.groupby("kind")["capacity_mw"].sum() / 1000
    wanted_gw = MARCH_2019 | {"coal": MARCH_2019["coal"] - old_gw["lignite"]}
    settings = newest | {f"kinds.{kind}.capacity_scale": gw / old_gw[kind] for kind, gw in wanted_gw.items()}
    for row in scenario.investment.projects:
        capital_rs_per_kw = row.capital_rs_per_kw / (1 - row.cost_fall_share) ** 6
        settings[f"investment.candidates.{row.name}.capital_rs_per_kw"] = capital_rs_per_kw
    later = dict.fromkeys(scenario.investment.pipeline_mw["coal"], 0)
    settings |= {"investment.pipeline_mw": {"coal": later | COAL_BEGUN_BY_2019_MW}}
    settings |= {"start": "2019-04-01", "investment.growth_share_by_year": GROWTH}
    capacity = decided(choose(scenario, settings, None)[0], "status_quo", 7)
    columns = {"2019": MARCH_2019, "2026 simulated": gigawatts(capacity, 2025), "2026 real": MARCH_2026}
    print(pd.DataFrame(columns).round().to_string())
    print((capacity.pivot_table("built_mw", "year", "kind", "sum") / 1000).round(1).to_string())
    yield from ()


def premiums(folder: Path) -> Checks:
    """The part ieee14 again, with both premiums for risk taken away, and with both doubled."""
    for name, (price, buyer) in PREMIUMS.items():
        settings = {"investment.price_risk_premium_share": price, "investment.buyer_risk_premium_share": buyer}
        results = run_investment(settings=settings, store=folder / "runs", jobs=1, progress=True)
        results.save(folder / f"premiums {name}")
        print(f"Premiums: {name}", findings(results), above_cheapest(results), sep="\n", flush=True)
    yield from ()


PARTS: dict[str, Callable[[Path], Checks]] = {part.__name__: part for part in (ieee14, india, past, premiums)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--out", type=Path, metavar="DIR")
    args, missed = parser.parse_args(), False
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    with TemporaryDirectory() as folder:
        for name in args.parts or PARTS:
            for line, met in PARTS[name](args.out or Path(folder)):
                print(f"{name}: {line}{'' if met else '  MISSED'}", flush=True)
                missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
