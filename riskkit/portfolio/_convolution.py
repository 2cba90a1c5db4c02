"""The law of a weighted sum of independent mixtures, by two routes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskkit._core.types import Floats, Seed
from riskkit.laws import Fourier, LossLaw
from riskkit.portfolio._horizon import over_days
from riskkit.portfolio._mixture_law import GaussianMixture
from riskkit.portfolio._mixtures import MixtureFit


def in_closed_form(mean: float, exposures: Floats, fits: Sequence[MixtureFit]) -> GaussianMixture:
    """The loss −(mean + Σ bᵢ Yᵢ): one Gaussian for each choice of a component per source."""
    weights, means, variances = np.ones(1), np.array([mean]), np.zeros(1)
    for b, fit in zip(exposures, fits, strict=True):
        weights = np.multiply.outer(weights, fit.weights).ravel()
        means = np.add.outer(means, b * fit.means).ravel()
        variances = np.add.outer(variances, (b * fit.stds) ** 2).ravel()
    return GaussianMixture(weights, -means, np.sqrt(variances), unit="simple")


def by_fourier(mean: float, exposures: Floats, fits: Sequence[MixtureFit]) -> LossLaw:
    """The same loss, at a cost that grows with the number of sources and not of terms.

    Characteristic functions of independent variables multiply, so their logarithms add.
    """

    def cumulant(z: Any) -> Any:
        total = -z * mean
        for b, fit in zip(exposures, fits, strict=True):
            bz = -b * z[:, None]
            exponents = bz * fit.means + (bz * fit.stds) ** 2 / 2
            top = exponents.real.max(axis=1)  # taken out, so that exp cannot overflow
            total = total + top + np.log(np.exp(exponents - top[:, None]) @ fit.weights)
        return total

    return _SumOfMixtures(cumulant, unit="simple")


@dataclass(frozen=True, eq=False)
class _SumOfMixtures(Fourier):
    def _title(self) -> str:
        return "Sum of mixtures, by Fourier inversion"

    def over(self, horizon: int, *, paths: int = 20_000, seed: Seed = 0) -> LossLaw:
        return over_days(self, horizon)
