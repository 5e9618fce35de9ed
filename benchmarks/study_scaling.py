"""How a study scales: the client's memory from 50 to 500 runs, and two workers against one.

    python benchmarks/study_scaling.py [memory] [speed]

Each study runs in a fresh process with an empty store, and its time includes starting the workers. It fails if the
client's peak memory grows by over 10%, if two workers are under 1.7 times as fast as one, or if a worker keeps more
than one core busy. The speed part is wall time, so it needs two idle cores. Linux and macOS only.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

DESIGNS = ["energy_pool", "renewable_pool", "discom_contracts", "open_access", "flexible_bilateral"]
SHORT = {"days": 1, "warmup_days": 0, "block_minutes": 60, "grid.ac_flow": False, "frictions.forecast_error": False}
# The command itself, followed by its own peak memory, which leaves out its workers'.
CLIENT = """
import resource, sys
from market_abm.cli import main
status = main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status)
"""


def study(cases: int, seeds: int, settings: dict[str, Any]) -> dict[str, Any]:
    sweep = {"policy.carbon_rs_per_t": [100 * case for case in range(1, cases)]}
    return {"designs": DESIGNS, "seeds": seeds, "settings": settings, "sweep": sweep}


def measure(keys: dict[str, Any], jobs: int) -> tuple[float, float, float]:
    """The client's peak MB, the wall seconds, and the CPU seconds of it and its workers."""
    # As a user would run it: limiting threads is the product's job.
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    with TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(json.dumps(keys))
        command = [sys.executable, "-c", CLIENT, "study", "study.yaml", "--out", "out", "--jobs", str(jobs)]
        cpu_s, started = children_cpu_s(), time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, check=True)
        return float(done.stdout.split()[-1]), time.perf_counter() - started, children_cpu_s() - cpu_s


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def memory() -> bool:
    few, many = (measure(study(cases, seeds, SHORT), jobs=2)[0] for cases, seeds in ((2, 5), (10, 10)))
    print(f"client's peak memory: {few:.0f} MB for 50 runs, {many:.0f} MB for 500, ratio {many / few:.3f}")
    return many <= 1.1 * few


def speed(seeds: int) -> bool:
    measure(study(2, 1, {"days": 1, "warmup_days": 1}), jobs=1)  # Fills numba's cache.
    (_, one_s, one_cpu_s), (_, two_s, two_cpu_s) = (measure(study(2, seeds, {}), jobs) for jobs in (1, 2))
    print(f"{10 * seeds} runs: one worker {one_s:.0f} s, two {two_s:.0f} s, {one_s / two_s:.2f} times as fast")
    print(f"cores busy: {one_cpu_s / one_s:.2f} with one worker, {two_cpu_s / two_s:.2f} with two")
    return one_s >= 1.7 * two_s and one_cpu_s <= 1.1 * one_s and two_cpu_s <= 2.2 * two_s


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="memory|speed", help="what to measure (default: both)")
    parser.add_argument("--seeds", type=int, default=5, help="seeds in the speed part, each of ten runs (default: 5)")
    args = parser.parse_args()
    parts = {"memory": memory, "speed": lambda: speed(args.seeds)}
    if unknown := set(args.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    met = [parts[name]() for name in args.parts or parts]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
