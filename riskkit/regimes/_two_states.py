"""Baum-Welch and Viterbi for two Gaussian states, compiled for thousands of refits.

The plain versions are in ``_baum_welch`` and ``_recursions``, and these give the same answers as
``fit_hmm(learn_initial=False)``. A model is a vector ``theta`` of six free numbers: the two means,
the logs of the two standard deviations, and the log-odds of leaving each state.
"""

import math

import numpy as np
from numpy.typing import NDArray

from riskkit._core.compiled import kernel
from riskkit._core.types import Floats
from riskkit.regimes._emissions import FEWEST_DAYS, LEAST_VARIANCE, LOG_ROOT_2PI, GaussianHMM

_LARGEST_LOG_ODDS = 27.6  # a probability of 1e-12, as in the plain climb
_NEAR = 0.02  # EM's steps are stretched only once they are this short
_SETTLED = 1e-6


def pack(model: GaussianHMM, unit: float) -> Floats:
    """The ``theta`` of a model, for returns divided by ``unit``."""
    odds = model.transition[[0, 1], [1, 0]] / np.diag(model.transition)
    return np.concatenate([model.means / unit, np.log(model.stds / unit), np.log(odds)])


@kernel
def em_step(returns: Floats, theta: Floats, step: Floats, filtered: Floats) -> float:
    """Write EM's move from ``theta`` into ``step``, and each day's filter into ``filtered``.

    Returns the log-likelihood at ``theta``, or minus infinity if the move collapses a state.
    """
    mean0, mean1, sharp0, sharp1 = theta[0], theta[1], math.exp(-theta[2]), math.exp(-theta[3])
    q01, q10 = 1 / (1 + math.exp(-theta[4])), 1 / (1 + math.exp(-theta[5]))
    q00, q11, n, log_widths = 1 - q01, 1 - q10, returns.size, theta[2] - theta[3]

    # Only the ratio of the two densities matters, so a day costs one exponential.
    ahead0, ahead1, loglik = 0.5, 0.5, -n * (theta[2] + LOG_ROOT_2PI)
    for t in range(n):
        z0, z1 = (returns[t] - mean0) * sharp0, (returns[t] - mean1) * sharp1
        log_ratio = 0.5 * (z0 * z0 - z1 * z1) + log_widths
        loglik += max(log_ratio - 200, 0.0) - 0.5 * z0 * z0
        now0, now1 = ahead0, ahead1 * math.exp(min(log_ratio, 200.0))
        total = now0 + now1
        filtered[t, 0], filtered[t, 1] = now0 / total, now1 / total
        if not 1e-100 < total < 1e100:
            now0, now1, loglik = now0 / total, now1 / total, loglik + math.log(total)
        ahead0, ahead1 = now0 * q00 + now1 * q10, now0 * q01 + now1 * q11
    loglik += math.log(ahead0 + ahead1)

    w0, w1 = filtered[n - 1, 0], filtered[n - 1, 1]
    n00 = n01 = n10 = n11 = sum0 = sum1 = squares0 = squares1 = 0.0
    for t in range(n - 1, -1, -1):
        gap0, gap1 = returns[t] - mean0, returns[t] - mean1
        sum0, squares0 = sum0 + w0 * gap0, squares0 + w0 * gap0 * gap0
        sum1, squares1 = sum1 + w1 * gap1, squares1 + w1 * gap1 * gap1
        if t > 0:
            f0, f1 = filtered[t - 1, 0], filtered[t - 1, 1]
            into0, into1 = 1 / (f0 * q00 + f1 * q10), 1 / (f0 * q01 + f1 * q11)
            m00, m10 = f0 * q00 * into0 * w0, f1 * q10 * into0 * w0
            m01, m11 = f0 * q01 * into1 * w1, f1 * q11 * into1 * w1
            n00, n01, n10, n11 = n00 + m00, n01 + m01, n10 + m10, n11 + m11
            w0, w1 = m00 + m01, m10 + m11

    days0, days1 = w0 + n00 + n10, w1 + n01 + n11
    step[0], step[1] = sum0 / days0, sum1 / days1
    variance0, variance1 = squares0 / days0 - step[0] ** 2, squares1 / days1 - step[1] ** 2
    between = days0 * days1 / n * (mean0 + step[0] - mean1 - step[1]) ** 2
    least = LEAST_VARIANCE * (days0 * variance0 + days1 * variance1 + between) / n
    if not (min(days0, days1) >= FEWEST_DAYS and variance0 >= least and variance1 >= least):
        return -np.inf
    step[2], step[3] = 0.5 * math.log(variance0) - theta[2], 0.5 * math.log(variance1) - theta[3]
    step[4] = min(max(math.log(n01 / n00), -_LARGEST_LOG_ODDS), _LARGEST_LOG_ODDS) - theta[4]
    step[5] = min(max(math.log(n10 / n11), -_LARGEST_LOG_ODDS), _LARGEST_LOG_ODDS) - theta[5]
    return loglik


@kernel
def climb(returns: Floats, theta: Floats, boost: Floats, max_passes: int) -> tuple[float, bool]:
    """Move ``theta`` to the nearest summit. Returns its log-likelihood, and whether it settled.

    Near a summit EM creeps, and its step times a matrix lands much nearer. Broyden's (1965) rule
    learns that matrix, less the identity, in ``boost``: start it at zero and keep it for tomorrow.
    A stretched step that lowers the likelihood is taken back for EM's own.
    """
    filtered, step, new_step = np.empty((returns.size, 2)), np.empty(6), np.empty(6)
    move, trial, foreseen, row = np.empty(6), np.empty(6), np.empty(6), np.empty(6)
    loglik = em_step(returns, theta, step, filtered)
    for _ in range(max_passes):
        if loglik == -np.inf:
            break
        longest_step = longest_move = 0.0
        for i in range(6):
            move[i] = step[i]
            for j in range(6):
                move[i] += boost[i, j] * step[j]
            trial[i] = theta[i] + move[i]
            longest_step = max(longest_step, abs(step[i]))
            longest_move = max(longest_move, abs(move[i]))
        if longest_move < _SETTLED and longest_step < _SETTLED:
            for i in range(6):
                theta[i] = trial[i]
            return loglik, True

        reached = em_step(returns, trial, new_step, filtered) if longest_move < 0.5 else -np.inf
        if not reached >= loglik - 1e-9:
            for i in range(6):
                move[i], trial[i] = step[i], theta[i] + step[i]
                for j in range(6):
                    boost[i, j] = 0.0
            reached = em_step(returns, trial, new_step, filtered)

        if longest_step < _NEAR:
            overlap = 0.0
            for i in range(6):
                foreseen[i], row[i] = step[i] - new_step[i], move[i]
                for j in range(6):
                    foreseen[i] += boost[i, j] * (step[j] - new_step[j])
                    row[i] += move[j] * boost[j, i]
                overlap += move[i] * foreseen[i]
            if overlap > 0:
                for i in range(6):
                    for j in range(6):
                        boost[i, j] += (move[i] - foreseen[i]) * row[j] / overlap
        for i in range(6):
            theta[i], step[i] = trial[i], new_step[i]
        loglik = reached
    return loglik, False


@kernel
def decode(returns: Floats, theta: Floats) -> tuple[NDArray[np.bool_], float]:
    """Viterbi's path, true in the wilder state, and the probability of that state tomorrow."""
    calm, wild = (0, 1) if theta[2] <= theta[3] else (1, 0)
    mean0, mean1, log_widths = theta[calm], theta[wild], theta[2 + calm] - theta[2 + wild]
    sharp0, sharp1 = math.exp(-theta[2 + calm]), math.exp(-theta[2 + wild])
    q01, q10 = 1 / (1 + math.exp(-theta[4 + calm])), 1 / (1 + math.exp(-theta[4 + wild]))
    log00, log01, log10, log11 = math.log1p(-q01), math.log(q01), math.log(q10), math.log1p(-q10)

    # With two states, one number a day is enough: how far the wild state's score is ahead.
    lead, ahead, p = np.empty(returns.size), 0.0, 0.5
    for t in range(returns.size):
        z0, z1 = (returns[t] - mean0) * sharp0, (returns[t] - mean1) * sharp1
        log_ratio = 0.5 * (z0 * z0 - z1 * z1) + log_widths
        lead[t] = today = ahead + log_ratio
        ahead = max(log01, today + log11) - max(log00, today + log10)
        weight = p * math.exp(min(log_ratio, 200.0))
        p = q01 + (1 - q10 - q01) * weight / (weight + 1 - p)

    in_crisis, threshold = np.empty(returns.size, dtype=np.bool_), 0.0
    for t in range(returns.size - 1, -1, -1):
        in_crisis[t] = lead[t] > threshold
        threshold = log01 - log11 if in_crisis[t] else log00 - log10
    return in_crisis, p
