"""Clocks, a memory gauge, and the data that the sections share."""

import statistics
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

import pandas as pd
import psutil

import riskkit as rk

T = TypeVar("T")
ROOT = Path(__file__).resolve().parents[1]
LEVEL = 0.99
RACE_MODELS = (
    *("gaussian", "historical", "power-law", "regime-power-law", "regime-hill"),
    *("t-garch", "garch-evt", "gjr-evt"),
)


def timed(
    work: Callable[[], T], repeats: int = 1, clock: Callable[[], float] = time.process_time
) -> tuple[float, T]:
    """The median time, by default in CPU seconds, and the answer."""
    seconds = []
    for _ in range(repeats):
        began = clock()
        answer = work()
        seconds.append(clock() - began)
    return statistics.median(seconds), answer


def stocks() -> tuple[str, pd.DataFrame, pd.Timestamp]:
    """A name, log returns, and a first day that leaves about 1,100 forecasts.

    The Paris prices may not be redistributed. Without them, the bundled stocks stand in.
    """
    paris = ROOT.parent / "shared" / "market" / "paris_34_2001_2011.csv"
    if paris.exists():
        prices = pd.read_csv(paris, index_col=0, parse_dates=True)
        return "Paris stocks", rk.log_returns(prices), pd.Timestamp("2006-11-13")
    returns = rk.load_returns("us-stocks")[:2600]
    return "bundled US stocks", returns, returns.index[1500]


def resident(process: psutil.Process) -> int:
    """The bytes that a process and its children hold in memory."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total


def cpu_seconds(process: psutil.Process) -> float:
    """The CPU time of a process and its children, living or not."""
    return sum(sum(p.cpu_times()[:4]) for p in [process, *process.children(recursive=True)])


class PeakMemory:
    """Watches a process and its children for as long as the ``with`` block lasts."""

    def __init__(self, process: psutil.Process) -> None:
        self._process, self._done = process, threading.Event()
        self.peak = resident(self._process)

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self.peak = max(self.peak, resident(self._process))

    def _watch(self) -> None:
        while not self._done.wait(0.1):
            self.peak = max(self.peak, resident(self._process))
