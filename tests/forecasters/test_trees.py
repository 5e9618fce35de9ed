import os
import subprocess
import sys

import pytest

COUNT_THREADS = """
import sys
import pandas as pd, psutil
from forecasters import backtest, make_forecaster

model, kind, file = sys.argv[1:]
target = pd.read_pickle(file)
make_forecaster(model, kind)
before = psutil.Process().num_threads()
backtest(target, kind=kind, model=model, test_from="2025-03-31")
print(psutil.Process().num_threads() - before)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "kind"),
    [("xgboost", "load"), ("ensemble", "load"), ("price-xgboost", "price"), ("price-ensemble", "price")],
)
def test_boosting_starts_no_threads(model, kind, generated, tmp_path):
    generated(kind, 100)[0].to_pickle(tmp_path / "target")
    command = [sys.executable, "-c", COUNT_THREADS, model, kind, tmp_path / "target"]
    four_cores = os.environ | {"OMP_NUM_THREADS": "4", "OPENBLAS_NUM_THREADS": "1"}
    assert subprocess.check_output(command, env=four_cores, text=True).strip() == "0"
