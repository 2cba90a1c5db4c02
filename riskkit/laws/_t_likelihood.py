"""The sum of ``log SkewT.pdf``, compiled with its derivatives, and Newton's method on it.

A backtest fits thousands of windows, which takes minutes with a general optimiser.
A point is (loc, log scale, slant, 1/df).
"""

import math

import numpy as np

from riskkit._core.compiled import kernel
from riskkit._core.types import Floats


@kernel
def _log_t_constant(df: float) -> float:
    return math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df * math.pi) / 2


@kernel
def _beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of the incomplete beta function (DLMF 8.17.22)."""
    top, bottom, last_top, last_bottom = 1.0, 1 - (a + b) * x / (a + 1), 1.0, 1.0
    for m in range(1, 500):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        last_top, last_bottom = top + even * last_top, bottom + even * last_bottom
        top, bottom = last_top + odd * top, last_bottom + odd * bottom
        if abs(top * last_bottom - last_top * bottom) < 1e-14 * abs(top * last_bottom):
            break
    return top / bottom


@kernel
def _log_cdf_and_hazard(w: float, df: float, log_constant: float) -> tuple[float, float]:
    """log T(w) and t(w)/T(w) for Student's t; scipy's cannot be called from cached code."""
    log_density = log_constant - (df + 1) / 2 * math.log1p(w * w / df)
    x = df / (df + w * w)
    if x > (df + 2) / (df + 5):
        cdf = 0.5 + math.exp(log_density) * w * _beta_fraction(0.5, df / 2, w * w / (df + w * w))
    else:
        tail_over_density = abs(w) / df * _beta_fraction(df / 2, 0.5, x)
        if w < 0:
            return log_density + math.log(tail_over_density), 1 / tail_over_density
        cdf = 1 - math.exp(log_density) * tail_over_density
    return math.log(cdf), math.exp(log_density) / cdf


@kernel
def _at_fixed_df(
    sample: Floats, point: Floats, df: float, skewed: bool
) -> tuple[float, Floats, Floats]:
    """The log-likelihood, with its gradient and Hessian in loc, log scale and slant."""
    loc, scale, slant = point[0], math.exp(point[1]), point[2]
    loglik = sample.size * (_log_t_constant(df) - point[1])
    tilt_constant = _log_t_constant(df + 1)
    gradient, hessian = np.zeros(4), np.zeros((4, 4))
    for x in sample:
        z = (x - loc) / scale
        q = df + z * z
        loglik -= (df + 1) / 2 * math.log1p(z * z / df)
        dz, dzz = -(df + 1) * z / q, -(df + 1) * (df - z * z) / q**2
        if skewed:
            u = z * math.sqrt((df + 1) / q)
            du = math.sqrt((df + 1) / q) * df / q
            w = slant * u
            log_cdf, dw = _log_cdf_and_hazard(w, df + 1, tilt_constant)
            dww = -dw * (dw + (df + 2) * w / (df + 1 + w * w))
            loglik += math.log(2) + log_cdf
            dz += dw * slant * du
            dzz += dww * (slant * du) ** 2 - 3 * dw * slant * du * z / q
            dz_slant = (dww * w + dw) * du
            gradient[2] += dw * u
            hessian[2, 0] -= dz_slant / scale
            hessian[2, 1] -= dz_slant * z
            hessian[2, 2] += dww * u * u
        gradient[0] -= dz / scale
        gradient[1] -= dz * z + 1
        hessian[0, 0] += dzz / scale**2
        hessian[1, 0] += (dzz * z + dz) / scale
        hessian[1, 1] += (dzz * z + dz) * z
    return loglik, gradient, hessian


@kernel
def _derivatives(sample: Floats, point: Floats, skewed: bool) -> tuple[float, Floats, Floats]:
    """Add the derivatives in 1/df, which have no closed form, by central differences."""
    step = 1e-4
    loglik, gradient, hessian = _at_fixed_df(sample, point, 1 / point[3], skewed)
    above, gradient_above, _ = _at_fixed_df(sample, point, 1 / (point[3] + step), skewed)
    below, gradient_below, _ = _at_fixed_df(sample, point, 1 / (point[3] - step), skewed)
    gradient[3] = (above - below) / (2 * step)
    hessian[3, 3] = (above - 2 * loglik + below) / step**2
    for i in range(3):
        hessian[3, i] = (gradient_above[i] - gradient_below[i]) / (2 * step)
        for j in range(i + 1, 4):
            hessian[i, j] = hessian[j, i]
    return loglik, gradient, hessian


@kernel
def _damped_step(gradient: Floats, hessian: Floats, damping: float, held: np.ndarray) -> Floats:
    """Solve (damping − hessian)·step = gradient by elimination; NaN if it points downhill."""
    size = gradient.size
    system, step = np.zeros((size, size)), np.zeros(size)
    for i in range(size):
        step[i] = 0.0 if held[i] else gradient[i]
        for j in range(size):
            system[i, j] = 0.0 if held[i] or held[j] else -hessian[i, j]
        system[i, i] += 1.0 if held[i] else damping
    for i in range(size):
        pivot = system[i, i] if system[i, i] > 0 else np.nan
        for j in range(size):
            if j != i:
                factor = system[j, i] / pivot
                step[j] -= factor * step[i]
                for k in range(size):
                    system[j, k] -= factor * system[i, k]
    for i in range(size):
        step[i] /= system[i, i]
    return step


@kernel
def climb(
    sample: Floats, start: Floats, lower: Floats, upper: Floats, skewed: bool
) -> tuple[Floats, float, Floats, bool]:
    """Newton's method within bounds, damped as in Marquardt (1963) whenever a step fails.

    Returns the point, its log-likelihood and Hessian, and whether the gradient vanished.
    """
    point, damping = start.copy(), 0.0
    loglik, gradient, hessian = _derivatives(sample, point, skewed)
    held = np.zeros(4, dtype=np.bool_)
    for _ in range(500):
        for i in range(4):
            pushed_out = point[i] <= lower[i] if gradient[i] < 0 else point[i] >= upper[i]
            held[i] = pushed_out or (i == 2 and not skewed)
        newton = _damped_step(gradient, hessian, 0.0, held)
        step = _damped_step(gradient, hessian, damping, held)
        promised, trial = 0.0, point.copy()
        for i in range(4):
            promised += newton[i] * gradient[i]
            trial[i] = min(max(point[i] + step[i], lower[i]), upper[i])
        if promised < 1e-11 * sample.size:
            return point, loglik, hessian, True
        if not math.isnan(step[0]):
            found = _derivatives(sample, trial, skewed)
            if found[0] >= loglik:
                point, damping = trial, damping / 10
                loglik, gradient, hessian = found
                continue
        damping = max(4 * damping, 1e-4 * sample.size)
    return point, loglik, hessian, False
