"""The race of eight models, with daily refits, on one core and on two."""

import time
import warnings
from functools import partial

import riskkit as rk
from benchmarks._measure import LEVEL, RACE_MODELS, stocks, timed
from benchmarks._report import Disagreement, duration, table, times


def run(quick: bool) -> None:
    name, panel, start = stocks()
    panel = panel.iloc[:1600, :2] if quick else panel
    race = partial(rk.race, models=RACE_MODELS, level=LEVEL, start=start, progress=False)
    race(panel.iloc[:1600, :1])  # compilation is timed with the notebooks
    warnings.filterwarnings("ignore", ".* all models start later")  # three stocks have gaps
    one_time, one = timed(partial(race, panel, n_jobs=1), clock=time.perf_counter)
    two_time, two = timed(partial(race, panel, n_jobs=2), clock=time.perf_counter)
    print(
        f"{panel.shape[1]} {name}, {len(RACE_MODELS)} models, {one.table.days.sum():,} refits. "
        "Wall time, with the start of the workers.\n"
    )
    row = duration(one_time), duration(two_time), f"{one_time / two_time:.2f}×"
    target = f"{times(1.7)}; about a minute"
    table(("One core", "Two cores", "Ratio", "Target"), [(*row, target)])
    if len(one.failures) or not one.table.equals(two.table):
        raise Disagreement(f"{len(one.failures)} runs failed, or the two tables are not identical.")
