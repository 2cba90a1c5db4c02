"""What ten times the days cost one fit, and ten times the assets cost the race."""

import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import riskkit as rk
from benchmarks._measure import RACE_MODELS, stocks, timed
from benchmarks._report import duration, table, times

FITS = ("student", "skew-t", "stable", "gev", "gpd", "t-garch", "garch-evt", "regime-power-law")


def run(quick: bool) -> None:
    print(
        "CPU time, and the peak of what Python and numpy allocate. Fits are on the S&P 500 up to "
        "2018; the race forecasts 250 days.\n"
    )
    header = ("Work", "Size", "Time", "Ten times the size", "Ratio", "Memory", "Ten times the size")
    with warnings.catch_warnings(action="ignore"):
        table(header, _rows(quick))


def _rows(quick: bool) -> Iterator[tuple[str, ...]]:
    returns, days = rk.load_returns("sp500-1950"), 1700
    fits: dict[str, Callable[..., object]] = {
        name: type(rk.models.get(name))(window=None).fit for name in FITS[: 2 if quick else None]
    }
    fits["fit_hmm"] = rk.regimes.fit_hmm
    for name, fit in fits.items():
        small, large = (partial(fit, returns[-size:]) for size in (days, 10 * days))
        yield f"`{name}`", f"{days:,} days", *_compare(small, large, repeats=3)

    _, panel, start = stocks()
    panel = panel[: panel.index.searchsorted(start) + (10 if quick else 250)]
    assets = 1 if quick else max(panel.shape[1] // 10, 1)
    race = partial(rk.race, models=RACE_MODELS, start=start, n_jobs=1, progress=False)
    # The same stocks ten times over, since some stocks cost much more than others.
    few = panel.iloc[:, :assets]
    many = few.iloc[:, list(range(assets)) * 10].set_axis(range(10 * assets), axis=1)
    yield "race", f"{assets} assets", *_compare(partial(race, few), partial(race, many), repeats=1)


def _compare(
    small: Callable[[], object], large: Callable[[], object], repeats: int
) -> tuple[str, ...]:
    small()
    (short, _), (long, _) = timed(small, repeats), timed(large, repeats)
    return duration(short), duration(long), times(long / short), _peak(small), _peak(large)


def _peak(work: Callable[[], object]) -> str:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return f"{peak / 1e6:.2f} MB"
