"""The pair of functions behind every extreme value formula, smooth through xi = 0."""

from typing import Any

import numpy as np


def xi_exp(t: Any, xi: float) -> Any:
    """(exp(xi·t) − 1)/xi, which is t at xi = 0."""
    t = np.asarray(t, dtype=float)
    if abs(xi) < 1e-100:
        return t[()]
    with np.errstate(over="ignore"):
        return np.expm1(xi * t) / xi


def xi_log(z: Any, xi: float) -> Any:
    """log(1 + xi·z)/xi, the inverse of :func:`xi_exp`. It is infinite outside the support."""
    z = np.asarray(z, dtype=float)
    if abs(xi) < 1e-100:
        return z[()]
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(xi * z, -1)) / xi
