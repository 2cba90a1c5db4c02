"""Daily refits as a careful user of hmmlearn, arch or scipy would write them.

Each peer works in percent, where its optimiser does best, and starts from yesterday's estimate.
None computes the expected shortfall, which riskkit's time includes.
"""

import numpy as np
from arch import arch_model
from hmmlearn.hmm import GaussianHMM
from scipy import special, stats
from sklearn import config_context

from benchmarks._measure import LEVEL
from riskkit._core.types import Floats

YEAR, GPD_WINDOW = 252, 1000


def hmmlearn_chain(returns: Floats, days: range, tolerance: float) -> Floats:
    """Each day's two deviations, two chances of leaving, and Viterbi's last state. No tails."""
    column, rows = 100 * returns[:, None], []
    chain = GaussianHMM(
        2, implementation="scaling", params="tmc", init_params="", covars_prior=0, n_iter=1000
    )
    chain.monitor_.tol = tolerance  # set_params(tol=...) does not reach the monitor
    chain.startprob_, chain.transmat_ = np.full(2, 0.5), np.array([[0.99, 0.01], [0.03, 0.97]])
    chain.means_, chain.covars_ = np.zeros((2, 1)), column[: days[0]].var() * np.c_[[0.5, 3]]
    with config_context(assume_finite=True):
        for day in days:
            state = chain.fit(column[:day]).predict(column[:day])[-1]
            stds = np.sqrt(chain.covars_.ravel()) / 100
            rows.append([*stds, chain.transmat_[0, 1], chain.transmat_[1, 0], state])
    return np.array(rows)


def arch_t_garch(returns: Floats, days: range) -> Floats:
    estimates, var = None, []
    for day in days:
        past = 100 * returns[:day]
        fit = arch_model(past, dist="t", rescale=False).fit(
            disp="off", starting_values=estimates, backcast=past.var(), show_warning=False
        )
        mu, omega, alpha, beta, df = fit.params
        variance = omega + alpha * fit.resid[-1] ** 2 + beta * fit.conditional_volatility[-1] ** 2
        var.append(np.sqrt(variance * (1 - 2 / df)) * special.stdtrit(df, LEVEL) - mu)
        estimates = np.array([mu, omega, *_stationary(alpha, beta), df])
    return np.array(var) / 100


def arch_garch_evt(returns: Floats, days: range) -> Floats:
    estimates, tail, var = None, _GpdTail(), []
    for day in days:
        past = 100 * returns[:day]
        fit = arch_model(past, mean="AR", lags=1, rescale=False).fit(
            disp="off", starting_values=estimates, backcast=past.var(), show_warning=False
        )
        mu, phi, omega, alpha, beta = fit.params
        variance = omega + alpha * fit.resid[-1] ** 2 + beta * fit.conditional_volatility[-1] ** 2
        shock = tail.quantile(-fit.std_resid[1:], day // 10)
        var.append(np.sqrt(variance) * shock - mu - phi * past[-1])
        estimates = np.array([mu, phi, omega, *_stationary(alpha, beta)])
    return np.array(var) / 100


def scipy_gpd(returns: Floats, days: range, skip_unchanged: bool = False) -> Floats:
    tail, losses = _GpdTail(skip_unchanged), -100 * returns
    return np.array([tail.quantile(losses[t - GPD_WINDOW : t], 100) for t in days]) / 100


def scipy_student(returns: Floats, days: range) -> Floats:
    df, loc, scale, var = 5.0, 0.0, 1.0, []
    for day in days:
        # From a huge df the likelihood is flat, and the search would never come back.
        losses = -100 * returns[day - YEAR : day]
        df, loc, scale = stats.t.fit(losses, min(df, 50), loc=loc, scale=scale)
        var.append(loc + scale * special.stdtrit(df, LEVEL))
    return np.array(var) / 100


def scipy_stable(returns: Floats, days: range) -> Floats:
    """``_fitstart`` is McCulloch's estimate. ``fit`` would go on to a far slower likelihood."""
    # scipy interpolates sample quantiles in its own way. Handed these 21, it reads McCulloch's.
    windows = np.array([-100 * returns[day - YEAR : day] for day in days])
    quantiles = np.quantile(windows, np.linspace(0, 1, 21), axis=1, method="hazen").T
    fits = [stats.levy_stable._fitstart(sample) for sample in quantiles]
    return np.array([stats.levy_stable.ppf(LEVEL, *fit) for fit in fits]) / 100


def _stationary(alpha: float, beta: float) -> tuple[float, float]:
    """arch throws away a start whose persistence has been rounded past 1."""
    return alpha, min(beta, 1 - 1e-6 - alpha)


class _GpdTail:
    def __init__(self, skip_unchanged: bool = False) -> None:
        self._skip_unchanged = skip_unchanged
        self._xi, self._scale, self._top = 0.1, 1.0, np.empty(0)

    def quantile(self, losses: Floats, k: int) -> float:
        top = np.sort(losses)[-k - 1 :]
        excesses = top[top > top[0]] - top[0]
        if not (self._skip_unchanged and np.array_equal(top, self._top)):
            self._xi, _, self._scale = stats.genpareto.fit(
                excesses, self._xi, floc=0, scale=self._scale
            )
        self._top, odds = top, excesses.size / losses.size / (1 - LEVEL)
        return top[0] + self._scale * special.boxcox(odds, self._xi)
