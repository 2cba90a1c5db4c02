"""The time to import, in a new interpreter. riskkit loads lazily, so first uses are timed too."""

import statistics
import subprocess
import sys

from benchmarks._report import duration, table

STATEMENTS = (
    "import pandas",
    "import riskkit",
    "import riskkit as rk; rk.load_returns('sp500')",
    "import riskkit as rk; rk.forecast(rk.load_returns('sp500'), 'gaussian')",
    "import riskkit as rk; rk.volatility.fit_garch(rk.load_returns('sp500'))",
)


def run(quick: bool) -> None:
    repeats = 1 if quick else 3
    print(f"Wall time in a new interpreter, the median of {repeats}.\n")
    table(("Statement", "Time"), ((f"`{s}`", duration(_seconds(s, repeats))) for s in STATEMENTS))


def _seconds(statement: str, repeats: int) -> float:
    script = f"from time import perf_counter as now; t = now(); {statement}; print(now() - t)"
    _, *warm = (
        float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(repeats + 1)
    )
    return statistics.median(warm)
