"""Log densities in closed form, over one unit of time. The parameters may be arrays."""

from typing import Any

import numpy as np
from scipy.special import gammaln, k1e, kve, xlogy


def poisson_terms(mean: float) -> Any:
    """The numbers of jumps that carry all of a Poisson law but a negligible part."""
    reach = 9 * np.sqrt(mean) + 12
    return np.arange(max(0, int(mean - reach)), int(mean + reach))


def merton(
    x: Any, drift: Any, sigma: Any, intensity: Any, jump_mean: Any, jump_std: Any, counts: Any
) -> Any:
    """Given the number of jumps, the return is Gaussian. ``counts`` lists the numbers to sum."""
    n = np.reshape(counts, (-1, *[1] * np.broadcast(x, drift).ndim))
    variance = sigma**2 + n * jump_std**2
    weight = xlogy(n, intensity) - intensity - gammaln(n + 1) - np.log(2 * np.pi * variance) / 2
    terms = weight - (x - (drift + n * jump_mean)) ** 2 / (2 * variance)
    top = terms.max(axis=0)
    return top + np.log(np.exp(terms - top).sum(axis=0))


def variance_gamma(x: Any, drift: Any, sigma: Any, skew: Any, kappa: Any, blur: float = 0) -> Any:
    """Madan, Carr and Chang (1998). ``blur`` rounds off the peak, over about that distance."""
    order, root = 1 / kappa - 0.5, np.sqrt(skew**2 + 2 * sigma**2 / kappa)
    distance = np.maximum(np.hypot(x - drift, blur), 1e-200 * sigma)
    w = distance * root / sigma**2
    bessel = np.log(kve(order, w)) - w
    if not np.isfinite(bessel).all():  # K overflows near zero, where its first term is enough
        first_term = gammaln(np.abs(order)) + np.abs(order) * np.log(2 / w) - np.log(2)
        bessel = np.where(np.isfinite(bessel), bessel, np.where(w < 1, first_term, -w))
    constant = np.log(2 / np.pi) / 2 - np.log(sigma) - np.log(kappa) / kappa - gammaln(1 / kappa)
    return constant + skew * (x - drift) / sigma**2 + order * np.log(distance / root) + bessel


def normal_inverse_gaussian(x: Any, drift: Any, sigma: Any, skew: Any, kappa: Any) -> Any:
    """Barndorff-Nielsen (1997), by way of his α, β and δ."""
    beta, delta = skew / sigma**2, sigma / np.sqrt(kappa)
    alpha = np.sqrt(beta**2 + 1 / (sigma**2 * kappa))
    radius = np.hypot(delta, x - drift)
    bessel = np.log(k1e(alpha * radius) / radius) - alpha * radius
    return np.log(alpha * delta / np.pi) + 1 / kappa + beta * (x - drift) + bessel
