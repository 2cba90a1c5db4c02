"""Race the named models on the bundled stocks, and store the tables that lesson 13 explores.

    python scripts/full_race.py

It takes about twelve minutes on one core. Rebuild lesson 13 afterwards: its claims read the tables.
"""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
from challenger import Challenger

import riskkit as rk

FOLDER = Path(__file__).resolve().parents[1] / "lessons" / "13_the_race"
LEVELS = (0.95, 0.99, 0.995)
PERIODS = ((2006, 2022), (2006, 2010), (2011, 2019), (2020, 2022))
REFIT_EVERY = 5
# Together these would more than double the time.
TOO_SLOW = ("merton", "variance-gamma", "nig")


def fitted_once(name: str) -> Callable[[pd.Series], rk.LossLaw]:
    """The named model, keeping each day's law for the races at the other levels."""
    model, laws = rk.models.get(name), {}

    def fit(returns: pd.Series) -> rk.LossLaw:
        key = returns.name, len(returns)
        if key not in laws:
            laws[key] = model.fit(returns)
        return laws[key]

    return fit


def main() -> None:
    stocks = rk.load_returns("us-stocks")
    models = {
        name: fitted_once(name) if name in ("student", "skew-t") else name
        for name in rk.models.names()
        if name not in TOO_SLOW
    }
    models["challenger"] = Challenger()
    tables, scores = {}, {}
    for level in LEVELS:
        race = rk.race(stocks, models, level, start="2006-01-01", refit_every=REFIT_EVERY)
        if len(race.failures):
            raise SystemExit(race.failures.to_string())
        daily = race.scores()
        scores[level] = daily.groupby(daily.index.strftime("%Y-%m").rename("month")).mean()
        for first, last in PERIODS:
            table = race.between(f"{first}-01-01", f"{last + 1}-01-01").table
            tables[level, f"{first}-{last}"] = table.drop(columns=["first_day", "note"])

    options = {"float_format": "%.5g", "lineterminator": "\n"}
    pd.concat(tables, names=["level", "period"]).droplevel(-1).to_csv(
        FOLDER / "table.csv", **options
    )
    pd.concat(scores, names=["level"]).to_csv(FOLDER / "scores.csv", **options)


if __name__ == "__main__":
    main()
