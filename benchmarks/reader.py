"""Time and memory of read_prices beside pandas.read_csv, which is told the layout.

Each reading has a process of its own. Time is CPU time, and memory is the peak above what the
imports took.
"""

import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from riskkit import read_prices

DAYS = 25 * 252
FRENCH = {"sep": ";", "decimal": ",", "date_format": "%d/%m/%Y"}
PANDAS: dict[str, Callable[[str], pd.DataFrame]] = {
    "wide": lambda path: pd.read_csv(path, index_col=0, parse_dates=True),
    "french": lambda path: pd.read_csv(path, index_col=0, parse_dates=True, **FRENCH),
    "long": lambda path: pd.read_csv(path, parse_dates=["date"]).pivot(
        index="date", columns="ticker", values="close"
    ),
}


def write(path: Path, layout: str, assets: int) -> None:
    steps = np.random.default_rng(0).normal(0, 0.01, (DAYS, assets))
    days = pd.bdate_range("2000-01-03", periods=DAYS, name="date")
    tickers = pd.Index([f"S{k}" for k in range(assets)], name="ticker")
    prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), days, tickers).round(4)
    table = prices.stack().rename("close") if layout == "long" else prices
    table.to_csv(path, **(FRENCH if layout == "french" else {}))


def measure(path: str, reader: str) -> None:
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.01):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    began = time.thread_time()
    prices = read_prices(path, quiet=True) if reader == "riskkit" else PANDAS[reader](path)
    seconds = time.thread_time() - began
    done.set()
    assert len(prices) == DAYS
    print(f"{seconds:.2f} s, {(max(sizes) - sizes[0]) / 1e6:.0f} MB", end="")


def run(quick: bool) -> None:
    print("25 years of simulated daily prices: CPU time and peak memory.\n")
    print("| Layout | Assets | File | read_prices | pandas |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        for layout in PANDAS:
            for assets in (50,) if quick else (50, 500):
                write(path, layout, assets)
                ours, theirs = (
                    subprocess.check_output([sys.executable, __file__, path, reader], text=True)
                    for reader in ("riskkit", layout)
                )
                size = path.stat().st_size / 1e6
                print(f"| {layout} | {assets} | {size:.0f} MB | {ours} | {theirs} |", flush=True)


if __name__ == "__main__":
    measure(*sys.argv[1:])
