"""Variances that move: EWMA and GARCH."""

from riskkit.volatility._ewma import ewma_variance
from riskkit.volatility._garch import fit_garch
from riskkit.volatility._garch_fit import GarchFit
from riskkit.volatility._simulation import simulate_garch

__all__ = ["GarchFit", "ewma_variance", "fit_garch", "simulate_garch"]
