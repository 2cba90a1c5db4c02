"""Newton's method on the GARCH likelihood.

The search moves a *point*, which is ``theta`` with two changes that turn every constraint into a
plain bound: β is given as its share of the room 1 − α − γ/2, and df as its inverse.
"""

import math

import numpy as np

from riskkit._core.compiled import kernel
from riskkit._core.types import Floats
from riskkit.laws._t_likelihood import _damped_step
from riskkit.volatility._likelihood import BETA, DF, GAIN, LOSS, SIZE, derivatives

# For returns of variance 1.
LOWER = np.array([-np.inf, -0.99, 1e-8, 0.0, 0.0, 0.0, 1 / 500])
UPPER = np.array([np.inf, 0.99, np.inf, 1.0, 1.0, 1.0, 1 / 2.05])
# The last step is taken unchecked, and Newton's method squares this error.
_LAST_GAIN = 1e-5


@kernel
def to_theta(point: Floats, free: np.ndarray) -> tuple[Floats, Floats]:
    """The parameters at a point, and their derivatives with respect to it."""
    theta, jacobian = point.copy(), np.zeros((SIZE, SIZE))
    for i in range(BETA):
        jacobian[i, i] = 1.0
    if not free[LOSS]:
        theta[LOSS], jacobian[LOSS, LOSS], jacobian[LOSS, GAIN] = point[GAIN], 0.0, 1.0
    room = 1 - (theta[GAIN] + theta[LOSS]) / 2
    theta[BETA], jacobian[BETA, BETA] = point[BETA] * room, room
    for j in (GAIN, LOSS):
        jacobian[BETA, j] = -point[BETA] * (jacobian[GAIN, j] + jacobian[LOSS, j]) / 2
    theta[DF] = 1 / point[DF] if free[DF] else np.inf
    jacobian[DF, DF] = -(theta[DF] ** 2) if free[DF] else 0.0
    return theta, jacobian


@kernel
def at_point(
    centred: Floats, point: Floats, free: np.ndarray, scores: Floats
) -> tuple[float, Floats, Floats]:
    """The log-likelihood, with its gradient and Hessian in the point, by the chain rule."""
    theta, jacobian = to_theta(point, free)
    loglik, by_theta, by_theta_twice = derivatives(centred, theta, scores)
    gradient, hessian = np.zeros(SIZE), np.zeros((SIZE, SIZE))
    for a in range(SIZE):
        for i in range(SIZE):
            if jacobian[a, i] != 0:
                gradient[i] += by_theta[a] * jacobian[a, i]
                for b in range(SIZE):
                    for j in range(SIZE):
                        hessian[i, j] += jacobian[a, i] * by_theta_twice[a, b] * jacobian[b, j]
    for j in (GAIN, LOSS):
        hessian[BETA, j] -= by_theta[BETA] * (jacobian[GAIN, j] + jacobian[LOSS, j]) / 2
        hessian[j, BETA] = hessian[BETA, j]
    if free[DF]:
        hessian[DF, DF] += by_theta[DF] * 2 * theta[DF] ** 3
    return loglik, gradient, hessian


@kernel
def _step(point: Floats, slope: Floats, bend: Floats, free: np.ndarray, damping: float) -> Floats:
    """A Newton step, damped in proportion to each parameter's curvature (Marquardt, 1963)."""
    held, damped = np.empty(SIZE, dtype=np.bool_), bend.copy()
    for i in range(SIZE):
        held[i] = not free[i] or (point[i] <= LOWER[i] if slope[i] < 0 else point[i] >= UPPER[i])
        damped[i, i] -= damping * (abs(bend[i, i]) + 1)
    return _damped_step(slope, damped, 0.0, held)


@kernel
def climb(centred: Floats, start: Floats, free: np.ndarray) -> tuple[Floats, float]:
    """The local maximum above ``start`` and its log-likelihood, which is −∞ if none was reached.

    Convergence is judged by the gradient: by the gain that a full Newton step promises.
    """
    point, damping, scores = start.copy(), 0.0, np.empty((SIZE, centred.size))
    loglik, gradient, hessian = at_point(centred, point, free, scores)
    for _ in range(400):
        newton = _step(point, gradient, hessian, free, 1e-10)
        promised = 0.0
        for i in range(SIZE):
            promised += newton[i] * gradient[i]
        done = promised < _LAST_GAIN
        step = newton if done or damping < 1e-6 else _step(point, gradient, hessian, free, damping)
        trial = point.copy()
        for i in range(SIZE):
            trial[i] = min(max(point[i] + step[i], LOWER[i]), UPPER[i]) if free[i] else point[i]
        if done:
            return trial, loglik + promised / 2
        if not math.isnan(step[0]):
            found = at_point(centred, trial, free, scores)
            if found[0] >= loglik:
                point, damping = trial, damping / 10
                loglik, gradient, hessian = found
                continue
        damping = max(5 * damping, 1e-3)
    return point, -np.inf
