"""Variances that move: EWMA and GARCH."""

from riskkit.volatility._ewma import ewma_variance

__all__ = ["ewma_variance"]
