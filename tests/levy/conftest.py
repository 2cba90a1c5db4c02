import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from riskkit import levy

BUILT_IN = {
    "black-scholes": levy.BlackScholes(0.1, 0.3),
    "merton": levy.Merton(0.1, 0.3, 1.0, -0.1, 0.2),
    "kou": levy.Kou(0.22, 0.2, 3.0, 0.3, 20.0, 9.0),
    "variance-gamma": levy.VarianceGamma(0.2, 0.25, -0.15, 0.2),
    "nig": levy.NormalInverseGaussian(0.1, 0.3, -0.1, 0.2),
}


@dataclass(frozen=True)
class HomeMadeGamma(levy.LevyProcess):
    """The variance-gamma process as a student would add it: an exponent and a strip."""

    drift: float = 0.2
    sigma: float = 0.25
    skew: float = -0.15
    kappa: float = 0.2

    def exponent(self, z):
        inner = self.skew * z + self.sigma**2 * z**2 / 2
        return self.drift * z - np.log(1 - self.kappa * inner) / self.kappa

    @property
    def strip(self):
        roots = np.roots([self.sigma**2 / 2, self.skew, -1 / self.kappa])
        return roots.min(), roots.max()


@pytest.fixture(params=BUILT_IN)
def process(request):
    return BUILT_IN[request.param]


@pytest.fixture
def built_in():
    return BUILT_IN


@pytest.fixture
def home_made():
    return HomeMadeGamma()


@pytest.fixture(scope="session")
def by_conditioning():
    """Figures found with no Fourier transform: given its jumps or its clock, X is Gaussian."""
    text = Path(__file__).with_name("by_conditioning.json").read_text(encoding="utf-8")
    return json.loads(text)
