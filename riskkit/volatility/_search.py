"""Find the highest peak of the GARCH likelihood: once, or again each day."""

from dataclasses import dataclass, field

import numpy as np

from riskkit._core.errors import RiskkitError
from riskkit._core.types import Floats
from riskkit.volatility._likelihood import MU, OMEGA, PHI, filtered
from riskkit.volatility._newton import climb, to_theta

# (α, persistence). One huge return can give the likelihood a peak near each of these.
_STARTS = ((0.08, 0.97), (0.015, 0.998), (0.05, 0.5), (0.3, 0.5))
# A peak this far below the best, in log-likelihood, is not followed.
_OUT_OF_REACH = 30.0


@dataclass(frozen=True, eq=False)
class Peak:
    """The best parameters for one sample, and the filter that they give, in the sample's units.

    ``variances`` ends with tomorrow's. ``point`` and ``centred`` are in the units of the search.
    """

    theta: Floats
    loglik: float
    residuals: Floats
    variances: Floats
    point: Floats
    centred: Floats
    free: np.ndarray

    @property
    def shocks(self) -> Floats:
        return self.residuals / np.sqrt(self.variances[:-1])


@dataclass
class Search:
    """Fits one form of GARCH, and remembers its peaks so that tomorrow's fit takes two steps."""

    ar1: bool
    leverage: bool
    student: bool
    _points: list[Floats] = field(default_factory=list)
    _days_to_restart: int = 0

    @property
    def free(self) -> np.ndarray:
        """Which of the seven parameters are estimated."""
        return np.array([True, self.ar1, True, True, self.leverage, True, self.student])

    def fit(self, returns: Floats, days_later: int = 1) -> Peak:
        """The highest peak for ``returns``, which end ``days_later`` than the last sample."""
        centre = returns.sum() / returns.size
        centred = returns - centre
        spread = np.sqrt(centred @ centred / returns.size)
        if not spread > 1e-11 * abs(centre):
            raise RiskkitError("The returns are constant, so there is no volatility to fit.")
        centred /= spread

        free = self.free
        peaks = self._peaks(centred, free, days_later)
        self._points = [point for point, _ in peaks]
        if not peaks:
            raise _no_maximum(returns)
        point, loglik = peaks[0]
        theta = to_theta(point, free)[0]
        residuals, variances = filtered(centred, theta)
        if variances.min() < 1e-5:
            raise _no_maximum(returns)
        theta[MU] = centre * (1 - theta[PHI]) + spread * theta[MU]
        theta[OMEGA] *= spread**2
        loglik -= returns.size * np.log(spread)
        return Peak(theta, loglik, spread * residuals, spread**2 * variances, point, centred, free)

    def _peaks(
        self, centred: Floats, free: np.ndarray, days_later: int
    ) -> list[tuple[Floats, float]]:
        """The distinct peaks, best first."""
        found = [climb(centred, point, free) for point in self._points]
        self._days_to_restart -= days_later
        if (
            not found
            or self._days_to_restart <= 0
            or self._is_shaken(centred[-days_later:], *found[0])
        ):
            starts = [np.array([0, 0, 1 - p, a, a, (p - a) / (1 - a), 1 / 7]) for a, p in _STARTS]
            found += [climb(centred, start, free) for start in starts]
            # New peaks appear often in a short sample, where looking for them is cheap.
            self._days_to_restart = min((centred.size // 250) ** 2, 60)
        found.sort(key=lambda peak: -peak[1])
        peaks: list[tuple[Floats, float]] = []
        for point, loglik in found:
            in_reach = loglik > found[0][1] - _OUT_OF_REACH
            if in_reach and not any(abs(loglik - other) < 1e-4 for _, other in peaks):
                peaks.append((point, loglik))
        return peaks

    def _is_shaken(self, news: Floats, point: Floats, loglik: float) -> bool:
        """Whether a new peak may have risen: the best was lost, or moved, or a return was huge."""
        moved = np.abs(point - self._points[0]).max() / news.size**0.5
        return bool(loglik == -np.inf or moved > 0.005 or np.abs(news).max() > 4)


def _no_maximum(returns: Floats) -> RiskkitError:
    tied = np.unique(returns, return_counts=True)[1].max() / returns.size
    cause = f"{tied:.0%} of the returns are equal" if tied > 0.02 else "the search did not end"
    return RiskkitError(
        f"The GARCH likelihood has no clear maximum: {cause}. Look for days on which the price "
        "did not move and drop them, or use another model."
    )
