"""The GARCH recursion and its log-likelihood, compiled, with exact derivatives.

``theta`` holds the seven parameters at the positions named below. ``GAIN`` and ``LOSS`` weigh
yesterday's squared residual after a rise and after a fall: they are α and α + γ.
An infinite ``DF`` means Gaussian shocks.
"""

import math

import numpy as np

from riskkit._core.compiled import kernel
from riskkit._core.types import Floats

MU, PHI, OMEGA, GAIN, LOSS, BETA, DF = range(7)
SIZE = 7
_E, _H, _V, _EE, _EH, _EV, _HH, _HV, _VV = range(9)


@kernel
def residuals_of(returns: Floats, theta: Floats, day_before: float) -> Floats:
    """ε = R − μ − φ·(the return of the day before)."""
    residuals = np.empty(returns.size)
    for t in range(returns.size):
        lag = returns[t - 1] if t else day_before
        residuals[t] = returns[t] - theta[MU] - theta[PHI] * lag
    return residuals


@kernel
def variances_of(residuals: Floats, theta: Floats, first: float) -> Floats:
    """Each day's variance, from ``first`` to that of the day after the last residual."""
    variances = np.empty(residuals.size + 1)
    variances[0] = variance = first
    weights = (theta[GAIN], theta[LOSS])
    for t, e in enumerate(residuals):
        variance = theta[OMEGA] + weights[int(e < 0)] * e * e + theta[BETA] * variance
        variances[t + 1] = variance
    return variances


@kernel
def persistence_of(theta: Floats) -> float:
    """α + γ/2 + β."""
    return (theta[GAIN] + theta[LOSS]) / 2 + theta[BETA]


@kernel
def filtered(centred: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """Residuals and variances. The day before the sample is an average day in both."""
    residuals = residuals_of(centred, theta, 0.0)
    total = 0.0
    for e in residuals:
        total += e * e
    first = theta[OMEGA] + persistence_of(theta) * total / centred.size
    return residuals, variances_of(residuals, theta, first)


@kernel
def _student_constant(df: float) -> tuple[float, float, float]:
    """log of the unit-variance t density at zero, and its first two derivatives in df."""
    value = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(math.pi * (df - 2)) / 2
    # numba has no digamma: step x up by Γ(x + 1) = xΓ(x), then use Stirling's series.
    x, slope, bend = df / 2, 0.0, 0.0
    while x < 20:
        slope += 1 / x - 1 / (x + 0.5)
        bend += 1 / (x + 0.5) ** 2 - 1 / x**2
        x += 1
    slope += 1 / (2 * x) + 1 / (8 * x**2) - 1 / (64 * x**4) + 1 / (128 * x**6)
    bend += -1 / (2 * x**2) - 1 / (4 * x**3) + 1 / (16 * x**5)
    return value, slope / 2 - 0.5 / (df - 2), bend / 4 + 0.5 / (df - 2) ** 2


@kernel
def _variance_slopes(
    lags: Floats, residuals: Floats, variances: Floats, theta: Floats
) -> tuple[Floats, Floats]:
    """∂σ²/∂θ for each day, a row per parameter, and ∂²σ²/∂θ² for the first day."""
    n, persistence = lags.size, persistence_of(theta)
    square = by_mu = by_phi = lag_sum = lag_squares = 0.0
    for t in range(n):
        e, lag = residuals[t], lags[t]
        square, by_mu, by_phi = square + e * e, by_mu - 2 * e, by_phi - 2 * e * lag
        lag_sum, lag_squares = lag_sum + lag, lag_squares + lag * lag
    slopes, first = np.empty((DF, n)), np.zeros((DF, DF))
    slopes[MU, 0], slopes[PHI, 0] = persistence * by_mu / n, persistence * by_phi / n
    slopes[OMEGA, 0] = 1.0
    first[MU, MU], first[PHI, MU] = 2 * persistence, 2 * persistence * lag_sum / n
    first[PHI, PHI] = 2 * persistence * lag_squares / n
    for i in range(GAIN, DF):
        share = (1.0 if i == BETA else 0.5) / n
        slopes[i, 0], first[i, MU], first[i, PHI] = share * square, share * by_mu, share * by_phi

    beta = theta[BETA]
    for t in range(n - 1):
        gain, loss = max(residuals[t], 0.0), min(residuals[t], 0.0)
        pull = -2 * (theta[GAIN] * gain + theta[LOSS] * loss)
        slopes[MU, t + 1] = beta * slopes[MU, t] + pull
        slopes[PHI, t + 1] = beta * slopes[PHI, t] + pull * lags[t]
        slopes[OMEGA, t + 1] = beta * slopes[OMEGA, t] + 1
        slopes[GAIN, t + 1] = beta * slopes[GAIN, t] + gain * gain
        slopes[LOSS, t + 1] = beta * slopes[LOSS, t] + loss * loss
        slopes[BETA, t + 1] = beta * slopes[BETA, t] + variances[t]
    return slopes, first


@kernel
def _daily_terms(residuals: Floats, variances: Floats, v: float) -> tuple[float, Floats]:
    """The log-likelihood, and the derivatives of each day's term l, a row each.

    l depends on the residual e, the variance h and the degrees of freedom v: row ``_EH`` is
    ∂²l/∂e∂h.
    """
    terms = np.zeros((9, residuals.size))
    student = math.isfinite(v)
    c, c_v, c_vv = _student_constant(v) if student else (-math.log(2 * math.pi) / 2, 0.0, 0.0)
    loglik = residuals.size * c
    for t in range(residuals.size):
        e, h = residuals[t], variances[t]
        weight, share, per_h = 1 / h, 0.0, 1 / h
        if student:
            per_total = 1 / ((v - 2) * h + e * e)
            weight, share = (v + 1) * per_total, e * e * per_total
            log_term = math.log(1 - share)
            weight_v, ratio = (1 - weight * h) * per_total, share * (1 / (v - 2))
            loglik += ((v + 1) * log_term - math.log(h)) / 2
            terms[_V, t] = c_v + (log_term + (v + 1) * ratio) / 2
            terms[_EV, t], terms[_HV, t] = -e * weight_v, e * e * weight_v * per_h / 2
            terms[_VV, t] = c_vv + ratio * (1 - (v + 1) / (v - 2) * (1 - share / 2))
        else:
            loglik -= (e * e * per_h + math.log(h)) / 2
        terms[_E, t], terms[_H, t] = -weight * e, (weight * e * e - 1) * per_h / 2
        terms[_EE, t], terms[_EH, t] = -weight * (1 - 2 * share), weight * e * (1 - share) * per_h
        terms[_HH, t] = (1 - weight * e * e * (2 - share)) * per_h * per_h / 2
    return loglik, terms


@kernel
def _second_order(
    lags: Floats, residuals: Floats, slopes: Floats, first: Floats, l_h: Floats, theta: Floats
) -> Floats:
    """The lower triangle of the sum over days of l_h·∂²h/∂θ².

    Going backwards, ``later`` gathers the effect of a variance on all the days from then on,
    which spares a recursion on the second derivatives themselves.
    """
    total, later = np.zeros((SIZE, SIZE)), np.zeros(lags.size)
    effect = by_mu = by_both = by_phi = 0.0
    for t in range(lags.size - 1, -1, -1):
        e, lag, side = residuals[t], lags[t], GAIN + int(residuals[t] < 0)
        pull = 2 * effect * theta[side]
        by_mu, by_both, by_phi = by_mu + pull, by_both + pull * lag, by_phi + pull * lag * lag
        total[side, MU] -= 2 * effect * e
        total[side, PHI] -= 2 * effect * e * lag
        later[t], effect = effect, l_h[t] + theta[BETA] * effect
    total[MU, MU], total[PHI, MU], total[PHI, PHI] = by_mu, by_both, by_phi
    for i in range(DF):
        total[BETA, i] += (2 if i == BETA else 1) * np.dot(later, slopes[i])
        for j in range(i + 1):
            total[i, j] += effect * first[i, j]
    return total


@kernel
def derivatives(centred: Floats, theta: Floats, scores: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its gradient and its Hessian, by the chain rule through e, h and v.

    ``scores`` receives each day's gradient, a row per parameter.
    """
    n = centred.size
    ones, lags, bent = np.ones(n), np.zeros(n), np.empty(n)
    for t in range(n - 1):
        lags[t + 1] = centred[t]
    residuals, variances = filtered(centred, theta)
    slopes, first = _variance_slopes(lags, residuals, variances, theta)
    loglik, terms = _daily_terms(residuals, variances, theta[DF])
    hessian = _second_order(lags, residuals, slopes, first, terms[_H], theta)
    gradient = np.zeros(SIZE)
    regressors = (ones, lags)  # minus the derivatives of e in μ and φ
    for i in range(DF):
        for t in range(n):
            scores[i, t], bent[t] = terms[_H, t] * slopes[i, t], terms[_HH, t] * slopes[i, t]
        if i <= PHI:
            regressor = regressors[i]
            for t in range(n):
                scores[i, t] -= terms[_E, t] * regressor[t]
                bent[t] -= terms[_EH, t] * regressor[t]
        for j in range(i, DF):
            hessian[j, i] += np.dot(bent, slopes[j])
        if i <= PHI:
            for t in range(n):
                bent[t] = terms[_EH, t] * slopes[i, t] - terms[_EE, t] * regressor[t]
            for j in range(i, PHI + 1):
                hessian[j, i] -= np.dot(bent, regressors[j])
            hessian[DF, i] -= np.dot(terms[_EV], regressor)
        hessian[DF, i] += np.dot(terms[_HV], slopes[i])
    hessian[DF, DF] = np.dot(terms[_VV], ones)
    for t in range(n):
        scores[DF, t] = terms[_V, t]
    for i in range(SIZE):
        gradient[i] = np.dot(scores[i], ones)
        for j in range(i):
            hessian[j, i] = hessian[i, j]
    return loglik, gradient, hessian
