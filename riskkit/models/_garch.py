"""GARCH forecasters: a filter for tomorrow's volatility, times a law for the shock."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import stdtrit

from riskkit._core.checks import check_probability
from riskkit._core.errors import RiskkitError
from riskkit._core.types import Floats, Ints
from riskkit.laws import LossLaw
from riskkit.laws._student import t_density
from riskkit.models._base import Model, Run
from riskkit.tails import fit_gpd
from riskkit.tails._gpd import FEWEST_EXCESSES, TIE
from riskkit.tails._gpd_likelihood import gpd_mle
from riskkit.tails._tail_laws import tail_risk
from riskkit.volatility import GarchFit
from riskkit.volatility._garch import FEWEST_RETURNS, describe
from riskkit.volatility._likelihood import (
    DF,
    MU,
    PHI,
    persistence_of,
    residuals_of,
    variances_of,
)
from riskkit.volatility._search import Peak, Search
from riskkit.volatility._shocks import unit_variance_law


@dataclass(frozen=True)
class _Garch(Model):
    """Tomorrow's loss is −mean + volatility × shock. Several days ahead, paths are simulated.

    A persistence of 1 is an ordinary answer here, since it spoils no short forecast.
    """

    window: int | None = None

    _fewest_days = FEWEST_RETURNS
    _shock_figures: ClassVar[tuple[str, ...]]

    @abstractmethod
    def _search(self) -> Search:
        """A fresh search for this model's form of GARCH."""

    @abstractmethod
    def _shock_law(self, fit: GarchFit) -> LossLaw:
        """The law of the standardised loss."""

    @abstractmethod
    def _describe_shocks(self, peak: Peak) -> tuple[float, ...]:
        """The same law, quickly, as the numbers that ``_shock_figures`` names."""

    @abstractmethod
    def _shock_risk(self, figures: dict[str, Floats], level: float) -> tuple[Floats, Floats]:
        """The shock's VaR and ES on every day, from those numbers."""

    def _law(self, returns: Floats) -> LossLaw:
        return self._law_over(returns, 1)

    def _law_over(self, returns: Floats, horizon: int) -> LossLaw:
        fit = describe(self._search().fit(returns), returns, returns)
        return fit.loss_law(horizon, shocks=self._shock_law(fit))

    def run(self, returns: Floats, days: Ints, level: float, refit_every: int) -> Run:
        names = ("mean", "volatility", "persistence", *self._shock_figures)
        table = np.full((days.size, len(names)), np.nan)
        for rows, peak in self._refits(returns, days, refit_every):
            # Until the next refit, the filter goes on reading the returns.
            theta, first, last = peak.theta, days[rows][0], days[rows][-1]
            residuals = residuals_of(returns[first:last], theta, returns[first - 1])
            table[rows, 0] = theta[MU] + theta[PHI] * returns[first - 1 : last]
            table[rows, 1] = np.sqrt(variances_of(residuals, theta, peak.variances[-1]))
            table[rows, 2:] = persistence_of(theta), *self._describe_shocks(peak)
        figures = dict(zip(names, table.T, strict=True))
        mean, volatility = figures["mean"], figures["volatility"]
        var, shortfall = self._shock_risk(figures, level)
        return Run(volatility * var - mean, volatility * shortfall - mean, details=figures)

    def _refits(self, returns: Floats, days: Ints, every: int) -> Iterator[tuple[slice, Peak]]:
        """Each fit, with the rows that it serves."""
        search = self._search()
        for row in range(0, days.size, every):
            history = returns[: days[row]][-(self.window or 0) :]
            try:
                yield slice(row, row + every), search.fit(history, every)
            except RiskkitError:
                continue  # left at NaN, so that ``fit`` names the failure


@dataclass(frozen=True)
class TGarch(_Garch):
    """GARCH(1,1) with a constant mean and Student shocks (Bollerslev, 1987). See lesson 8."""

    name = "t-garch"
    _shock_figures = ("df",)

    def _search(self) -> Search:
        return Search(ar1=False, leverage=False, student=True)

    def _shock_law(self, fit: GarchFit) -> LossLaw:
        return unit_variance_law(fit.df)

    def _describe_shocks(self, peak: Peak) -> tuple[float, ...]:
        return (peak.theta[DF],)

    def _shock_risk(self, figures: dict[str, Floats], level: float) -> tuple[Floats, Floats]:
        df = figures["df"]
        quantile, scale = stdtrit(df, level), np.sqrt(1 - 2 / df)
        shortfall = (df + quantile**2) / (df - 1) * t_density(quantile, df) / (1 - level)
        return scale * quantile, scale * shortfall


@dataclass(frozen=True)
class GarchEvt(_Garch):
    """The two steps of McNeil and Frey (2000). See lesson 8.

    AR(1)-GARCH(1,1) is fitted by Gaussian quasi-likelihood. The largest ``tail_fraction`` of the
    standardised losses get a generalised Pareto tail, and the rest keep their empirical law.
    """

    tail_fraction: float = 0.1

    name = "garch-evt"
    _shock_figures = ("threshold", "scale", "xi", "tail_probability")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_probability(self.tail_fraction, "tail_fraction")

    def _search(self) -> Search:
        return Search(ar1=True, leverage=False, student=False)

    def _shock_law(self, fit: GarchFit) -> LossLaw:
        return fit_gpd(-fit.shocks.to_numpy(), k=self._tail_size(len(fit.shocks))).loss_law()

    def _describe_shocks(self, peak: Peak) -> tuple[float, ...]:
        size = peak.residuals.size
        k = self._tail_size(size)
        largest = -np.partition(peak.shocks, k)[: k + 1]
        threshold = largest[k]
        excesses = largest[largest > threshold + TIE * abs(threshold)] - threshold
        if excesses.size >= FEWEST_EXCESSES:
            xi, scale, found = gpd_mle(excesses)
            if found and xi > -0.5:
                return threshold, scale, xi, excesses.size / size
        return (np.nan,) * 4  # ``fit`` has something to say about this day

    def _tail_size(self, days: int) -> int:
        return min(int(days * self.tail_fraction + 1e-9), days - 1)

    def _shock_risk(self, figures: dict[str, Floats], level: float) -> tuple[Floats, Floats]:
        threshold, scale, xi, probability = (figures[name] for name in self._shock_figures)
        return tail_risk(threshold, scale, xi, probability, level)


@dataclass(frozen=True)
class GjrEvt(GarchEvt):
    """:class:`GarchEvt` with the leverage term of Glosten, Jagannathan and Runkle (1993)."""

    name = "gjr-evt"

    def _search(self) -> Search:
        return Search(ar1=True, leverage=True, student=False)
