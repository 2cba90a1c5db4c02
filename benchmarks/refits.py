"""1,100 daily refits of one stock: riskkit and a peer, on the same days."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import riskkit as rk
from benchmarks import _peers
from benchmarks._measure import LEVEL, stocks, timed
from benchmarks._report import Disagreement, duration, table, times
from riskkit._core.types import Floats


@dataclass(frozen=True)
class Duel:
    """``allowed`` bounds the relative gap between the answers, on 99 days in 100."""

    model: str
    peer: str
    refit: Callable[[Floats, range], Floats]
    target: str
    allowed: float


def _hmmlearn(tolerance: float) -> Callable[[Floats, range], Floats]:
    return partial(_peers.hmmlearn_chain, tolerance=tolerance)


DUELS = (
    # About four digits, the accuracy to which riskkit is tested. 1e-8 would be stricter than that.
    Duel("regime-power-law", "hmmlearn, tol 1e-7", _hmmlearn(1e-7), "10×; aim 30×", 2e-4),
    Duel("regime-power-law", "hmmlearn, default tol", _hmmlearn(1e-2), "", 0.1),
    Duel("t-garch", "arch", _peers.arch_t_garch, "100×", 0.01),
    Duel("garch-evt", "arch, scipy", _peers.arch_garch_evt, "100×", 0.01),
    Duel("gpd", "scipy", _peers.scipy_gpd, "50×", 1e-3),
    Duel("gpd", "scipy, new tails only", partial(_peers.scipy_gpd, skip_unchanged=True), "", 1e-3),
    Duel("student", "scipy", _peers.scipy_student, "50×", 1e-3),
    # scipy interpolates in McCulloch's printed table, which is much coarser than riskkit's.
    Duel("stable", "scipy", _peers.scipy_stable, "20×", 0.06),
)


def run(quick: bool) -> None:
    name, panel, _ = stocks()
    returns = panel.filter(regex="^(BNP|JPM)").iloc[:, 0].dropna()
    days = range(returns.size - (40 if quick else 1100), returns.size)
    print(f"{len(days):,} daily refits of {returns.name} ({name}), in CPU time.\n")
    failed: list[str] = []
    header = ("Model", "riskkit", "Peer", "Its time", "Ratio", "Target", "Median gap", "Worst gap")
    with warnings.catch_warnings(action="ignore"):
        table(header, _rows(returns, days, failed))
    if failed:
        raise Disagreement("; ".join(failed))


def _rows(returns: pd.Series, days: range, failed: list[str]) -> Iterator[tuple[str, ...]]:
    values = returns.to_numpy()
    for duel in DUELS:
        ours = partial(rk.forecast, returns, duel.model, LEVEL, start=days[0])
        ours(), duel.refit(values, days[:2])  # imports and compilation are timed elsewhere
        before, forecast = timed(ours, repeats=3)
        their_time, answer = timed(partial(duel.refit, values, days))
        our_time = (before + timed(ours, repeats=3)[0]) / 2  # in case the machine's pace drifts
        gaps = _gaps(forecast, answer)
        if not np.quantile(gaps, 0.99) <= duel.allowed:
            failed.append(f"{duel.model} is further than {duel.allowed:g} from {duel.peer}")
        yield (
            *(f"`{duel.model}`", duration(our_time), duel.peer, duration(their_time)),
            *(times(their_time / our_time), duel.target),
            *(f"{np.median(gaps):.0e}", f"{gaps.max():.0e}"),
        )


def _gaps(forecast: rk.backtesting.Forecast, answer: Floats) -> Floats:
    """Each day's relative gap in VaR or, for a chain, in its worst parameter."""
    if answer.ndim == 1:
        return np.abs(answer / forecast.value_at_risk.to_numpy() - 1)
    own = forecast.details
    chain = np.c_[own.calm_std, own.crisis_std, own.enter_crisis, 1 - own.stay_in_crisis]
    other_state = answer[:, 4] != own.in_crisis.to_numpy()
    return np.maximum(np.abs(answer[:, :4] / chain - 1).max(axis=1), other_state)
