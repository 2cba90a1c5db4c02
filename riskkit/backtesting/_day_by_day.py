"""Ask a model for one forecast after another, and write down whatever goes wrong."""

import warnings
from collections.abc import Callable

import numpy as np

from riskkit._core.errors import FallbackWarning, RiskkitError, RiskkitWarning
from riskkit._core.types import Floats, Ints
from riskkit.laws import Empirical, LossLaw
from riskkit.models._base import YEAR, NotALawError, Run

FALLBACK = "fallback:"
# What a fit raises on awkward data. Anything else is a fault in the code, and is left to surface.
_FAILED_FIT = (ValueError, ArithmeticError, RuntimeError)


def day_by_day(
    fit_before: Callable[[int], LossLaw],
    returns: Floats,
    days: Ints,
    level: float,
    horizon: int,
    refit_every: int,
    done: Run | None,
) -> Run:
    """Fill in the days that ``done``, a model's fast path, left at NaN: all of them without one."""
    run = done or Run(np.full(days.size, np.nan), np.full(days.size, np.nan))
    var, shortfall = run.value_at_risk.copy(), run.expected_shortfall.copy()
    notes, failures = dict(run.notes), []
    fitted_on, figures, note = -np.inf, (np.nan, np.nan), ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RiskkitWarning)
        warnings.filterwarnings("ignore", "level=.* You probably meant")  # said once already
        for row in np.flatnonzero(np.isnan(var) | np.isnan(shortfall)):
            day = int(days[row])
            if done is not None or day - fitted_on >= refit_every:
                caught.clear()
                try:
                    figures, fitted_on = _figures(fit_before(day), level), day
                    note = _remarks(caught)
                except NotALawError:
                    raise
                except _FAILED_FIT as error:
                    failures.append(error)
                    figures = Empirical(-returns[:day][-YEAR:]).over(horizon)._risk(level)
                    note = f"{FALLBACK} historical simulation. The fit failed: {error}"
            var[row], shortfall[row] = figures
            notes[int(row)] = note
    if len(failures) == days.size:
        raise RiskkitError(f"The fit failed on every day: {failures[-1]}") from failures[-1]
    for row in np.flatnonzero(np.isinf(shortfall)):
        notes[int(row)] = notes.get(int(row)) or "The expected shortfall is infinite."
    return Run(var, shortfall, notes, run.details)


def _figures(law: LossLaw, level: float) -> tuple[float, float]:
    if law.unit == "money":
        raise NotALawError("The model's law is in money, but forecasts are of returns.")
    var, shortfall = law._in_log_returns()._risk(level)
    if not np.isfinite(var) or np.isnan(shortfall):
        raise RiskkitError(f"its law gave a VaR of {var} and an ES of {shortfall}.")
    return var, shortfall


def _remarks(caught: list[warnings.WarningMessage]) -> str:
    text = " ".join(dict.fromkeys(str(warning.message) for warning in caught))
    fell_back = any(issubclass(warning.category, FallbackWarning) for warning in caught)
    return f"{FALLBACK} {text}" if fell_back else text
