"""Laws of a loss. Every risk figure in riskkit is asked of one of these."""

from riskkit.laws._base import LossLaw
from riskkit.laws._empirical import Empirical
from riskkit.laws._fourier import Fourier
from riskkit.laws._gaussian import Gaussian
from riskkit.laws._mixture import Mixture
from riskkit.laws._resampling import bootstrap_interval, monte_carlo
from riskkit.laws._skew_t import SkewT
from riskkit.laws._student import Student
from riskkit.laws._t_fits import SkewTFit, StudentFit, fit_skew_t, fit_student

__all__ = [
    "Empirical",
    "Fourier",
    "Gaussian",
    "LossLaw",
    "Mixture",
    "SkewT",
    "SkewTFit",
    "Student",
    "StudentFit",
    "bootstrap_interval",
    "fit_skew_t",
    "fit_student",
    "monte_carlo",
]
