"""Score the hindcast on real prices held out of calibration, and print the table of docs/hindcast.md.

python benchmarks/hindcast.py DATA_FOLDER [--splits odd,even] [--validate]
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from sklearn.isotonic import IsotonicRegression

from market_abm import run_hindcast
from market_abm.files.options import DEFAULT_OPTIONS
from market_abm.hindcast.calibration import calibrate
from market_abm.hindcast.observations import read_prices, read_profiles
from market_abm.hindcast.scores import REAL, SIMULATED, score
from market_abm.hindcast.stand_in import StandIn

PROFILES, PRICES = "grid_india_15min_2024-11_2026-07.csv.gz", "iex_dam_snapshot_15min_2025.csv.gz"
ODD = (1, 3, 5, 7, 9, 11)
# The months calibrated on, and whether the profiles keep hydro and nuclear.
SPLITS = {
    "odd": (ODD, True),
    "odd-no-hydro": (ODD, False),
    "even": ((2, 4, 6, 8, 10, 12), True),
    "first-half": ((1, 2, 3, 4, 5, 6), True),
    "second-half": ((7, 8, 9, 10, 11, 12), True),
}


def scored(simulated: np.ndarray, real: np.ndarray) -> str:
    scores = score(pd.DataFrame({SIMULATED: simulated, REAL: real}))
    return f"{scores['mae_rs_per_mwh']:,.0f} | {scores['correlation']:.3f}"


def held_out(folder: Path, scratch: Path, split: str) -> str:
    """The simulation's scores, beside those of a rising curve fitted to price against net demand."""
    months, whole = SPLITS[split]
    prices, profiles = pd.read_csv(folder / PRICES), folder / PROFILES
    prices[prices["time"].str[5:7].astype(int).isin(months)].to_csv(scratch / "prices.csv", index=False)
    if not whole:
        columns = ["time", "demand_met_mw", "solar_mw", "wind_mw"]
        pd.read_csv(profiles, usecols=columns).to_csv(profiles := scratch / "profiles.csv", index=False)
    started = time.process_time()
    results = run_hindcast(profiles, scratch / "prices.csv", test_prices=folder / PRICES)
    cpu_s, table, outlook = time.process_time() - started, results.hindcast, results.outlook
    net_mw = outlook["demand_mw"] - outlook["solar_mw"] - outlook["wind_mw"]
    fitted, test = table["calibrated_on"], table[REAL].notna() & ~table["time"].dt.month.isin(months)
    curve = IsotonicRegression(out_of_bounds="clip").fit(net_mw[fitted], table[REAL][fitted])
    real = table[REAL][test].to_numpy()
    cells = scored(table[SIMULATED][test].to_numpy(), real), scored(curve.predict(net_mw[test]), real)
    return f"| {split} | {' | '.join(cells)} | {cpu_s:.0f} |"


def validated(folder: Path) -> str:
    """Leave out each odd month in turn, on the stand-in. A change to the model is judged by this, not by the rest."""
    given = read_profiles(folder / PROFILES, DEFAULT_OPTIONS)
    month = given.times.month.to_numpy().reshape(given.filled.shape)
    real = np.where(
        np.isin(month, ODD) & ~given.filled, read_prices(folder / PRICES, given.times, DEFAULT_OPTIONS)[0], np.nan
    )
    stand_in, price = StandIn(given.system, np.arange(len(real))), np.zeros(real.shape)
    for left_out in ODD:
        quantities = calibrate(given.system, np.where(month == left_out, np.nan, real))
        price = np.where(month == left_out, stand_in.price_rs_per_mwh(quantities), price)
    return f"Each odd month left out in turn, MAE | correlation: {scored(price[real >= 0], real[real >= 0])}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--splits", default=",".join(SPLITS))
    parser.add_argument("--validate", action="store_true", help="score within the odd months only")
    args = parser.parse_args()
    if args.validate:
        print(validated(args.folder))
        return
    print(
        "| Calibrated on | MAE | Correlation | Curve's MAE | Curve's correlation | CPU s |\n|---|---|---|---|---|---|"
    )
    with TemporaryDirectory() as scratch:
        for split in args.splits.split(","):
            print(held_out(args.folder, Path(scratch), split), flush=True)


if __name__ == "__main__":
    main()
