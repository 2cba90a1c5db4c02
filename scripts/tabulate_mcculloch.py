"""Write the table from which riskkit.tails.fit_stable reads McCulloch's (1986) estimates.

Run ``python scripts/tabulate_mcculloch.py``. The quantiles come from scipy's stable law, so the
table owes nothing to riskkit's own. It is in Nolan's S0 form, which is smooth through alpha = 1.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.stats import levy_stable

TABLE = Path(__file__).resolve().parents[1] / "riskkit" / "tails" / "mcculloch.csv"
ALPHAS = np.linspace(2.0, 0.8, 25).round(2)
BETAS = np.linspace(0.0, 1.0, 11).round(1)
ROWS = 40
WIDEST = 6.4  # a little beyond the Cauchy law's 6.31


def column(beta: float) -> pd.DataFrame:
    """For one beta, what each ratio nu_alpha of the outer range to the inner range implies."""
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    q05, q25, q50, q75, q95 = np.transpose([levy_stable.ppf(levels, a, beta) for a in ALPHAS])
    nu_alpha = (q95 - q05) / (q75 - q25)
    figures = {
        "alpha": ALPHAS,
        "nu_beta": (q95 + q05 - 2 * q50) / (q95 - q05),
        "quartile_range": q75 - q25,
        "median": q50,
    }
    grid = np.geomspace(nu_alpha[0], WIDEST, ROWS)
    regridded = {name: CubicSpline(nu_alpha, values)(grid) for name, values in figures.items()}
    return pd.DataFrame({"nu_alpha": grid, "beta": beta, **regridded}).round(5) + 0.0


if __name__ == "__main__":
    levy_stable.parameterization = "S0"
    levy_stable.piecewise_x_tol_near_zeta = 1e-5  # the default rounds the median off by 0.001
    table = pd.concat(map(column, BETAS)).sort_values(["nu_alpha", "beta"])
    table.to_csv(TABLE, index=False, lineterminator="\n")
