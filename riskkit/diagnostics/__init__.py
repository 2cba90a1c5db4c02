"""Describe a series of returns, and test what the Gaussian model assumes of it."""

from riskkit.diagnostics._moments import Moments, lower_partial_moment, moments, semivariance
from riskkit.diagnostics._runs import runs_about_median, runs_up_and_down
from riskkit.diagnostics._tests import (
    autocorrelation,
    jarque_bera,
    kpss,
    ljung_box,
    phillips_perron,
)

__all__ = [
    "Moments",
    "autocorrelation",
    "jarque_bera",
    "kpss",
    "ljung_box",
    "lower_partial_moment",
    "moments",
    "phillips_perron",
    "runs_about_median",
    "runs_up_and_down",
    "semivariance",
]
