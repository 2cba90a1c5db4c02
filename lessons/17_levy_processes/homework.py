from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns


def draw_stock(rng):
    returns, intensity = draw_returns(rng, 1000), rng.integers(5, 21)
    if not 2 < stats.kurtosis(returns) < 0.6 * 3 * 252 / intensity:
        return None  # the jumps would need nearly all of the variance, or more
    return {"returns": returns, "intensity": intensity, "fall": round(4 * returns.std(), 3)}


def match_moments(returns, intensity, fall, *, gaussian_fourth=3, jump_share=1):
    variance = 252 * returns.var(ddof=0)
    fourth = stats.kurtosis(returns) * variance**2 / 252
    jump_std = (fourth / (gaussian_fourth * intensity)) ** 0.25
    sigma = np.sqrt(variance - jump_share * intensity * jump_std**2)
    if np.isnan(sigma):
        return {"my_jump_std": jump_std}
    law = rk.levy.Merton(0, sigma, intensity, 0, jump_std).loss_law(1 / 252)
    return {"my_jump_std": jump_std, "my_sigma": sigma, "my_fall_chance": law.survival(fall)}


def draw_tables(rng):
    std, skewness, excess = rng.uniform([0.01, -1.2, 5], [0.025, -0.4, 15])
    days, names = np.array([2, 5, 20]), rng.permutation(list("ABC")).tolist()
    powers = [(0.5, 1), (0.5, rng.uniform(0.3, 0.6)), (1, 1)]
    rows = [
        (name, h, std * h**0.5, skewness * (h / 2) ** -first, excess * (h / 2) ** -second)
        for name, (first, second) in zip(names, powers, strict=True)
        for h in days
    ]
    table = pd.DataFrame(sorted(rows), columns=["model", "days", "std", "skewness", "excess"])
    return {"table": table.round(6), "horizon": rng.integers(40, 121), "_names": names}


def extrapolate(table, horizon, _names, *, pick=0, skew_power=0.5, years=252):
    row = table[table["model"] == _names[pick]].iloc[0]
    return {
        "my_levy_model": _names[pick],
        "my_far_skewness": row["skewness"] * (row["days"] / horizon) ** skew_power,
        "my_fourth_cumulant": row["excess"] * row["std"] ** 4 * years / row["days"],
    }


EXERCISES = [
    Problem(
        id="hw-merton-by-moments",
        title="Merton's model from two moments",
        statement=r"""
            Model your stock by a Merton process with no drift, and `intensity` jumps a year, each
            Gaussian with mean 0. A day is 1/252 of a year.

            Choose the jumps' standard deviation and the yearly volatility $\sigma$ of the Brownian
            part so that one day has the variance and the fourth cumulant of `returns`, with
            moments that divide by $n$. Under that model, what is the probability that a day's log
            loss exceeds `fall`?
        """,
        draw=draw_stock,
        answers={
            "my_jump_std": Answer("standard deviation of a jump", between=(0, 1)),
            "my_sigma": Answer("yearly volatility of the Brownian part", between=(0, 3)),
            "my_fall_chance": Answer("probability of the fall", rtol=1e-3, between=(0, 1)),
        },
        expected=match_moments,
        solution="""
            from scipy import stats

            day, centred = 1 / 252, returns - returns.mean()
            variance = np.mean(centred**2)
            fourth_cumulant = np.mean(centred**4) - 3 * variance**2
            my_jump_std = (fourth_cumulant / (3 * intensity * day)) ** 0.25
            my_sigma = np.sqrt(variance / day - intensity * my_jump_std**2)
            jumps = np.arange(12)
            stds = np.sqrt(my_sigma**2 * day + jumps * my_jump_std**2)
            my_fall_chance = stats.poisson.pmf(jumps, intensity * day) @ stats.norm.sf(fall / stds)
        """,
        mistakes={
            "A Gaussian jump's fourth moment is 3 times its variance squared. You lost the 3.": (
                partial(match_moments, gaussian_fourth=1)
            ),
            "You gave all the variance to the Brownian part. The jumps take their share.": partial(
                match_moments, jump_share=0
            ),
        },
        discussion="""
            Beyond the second, a Levy process's cumulants are the moments of its Levy measure. They
            see the jumps alone, which is what lets two moments separate jumps from diffusion.
        """,
    ),
    Problem(
        id="hw-is-it-levy",
        title="Which one is a Levy process?",
        statement="""
            `table` gives, for three models, the exact standard deviation, skewness and excess
            kurtosis of the log return over several horizons, in days. Only one can be a Levy
            process.

            Find it. Give its skewness over `horizon` days, and the fourth cumulant of its return
            over a year of 252 days.
        """,
        draw=draw_tables,
        answers={
            "my_levy_model": Answer("the Levy process", choices=list("ABC")),
            "my_far_skewness": Answer("its skewness at the horizon", rtol=1e-3),
            "my_fourth_cumulant": Answer("its fourth cumulant over a year", rtol=1e-3),
        },
        expected=extrapolate,
        solution="""
            per_day = pd.DataFrame(
                {
                    "second": table["std"] ** 2,
                    "third": table["skewness"] * table["std"] ** 3,
                    "fourth": table["excess"] * table["std"] ** 4,
                }
            ).div(table["days"], axis=0).groupby(table["model"])
            # Every cumulant of a Levy process is in proportion to time.
            my_levy_model = (per_day.std() / per_day.mean()).abs().max(axis=1).idxmin()
            second, third, fourth = per_day.mean().loc[my_levy_model]
            my_far_skewness = third * horizon / (second * horizon) ** 1.5
            my_fourth_cumulant = 252 * fourth
        """,
        mistakes={
            "This model's excess kurtosis fades too slowly. It should fall as 1/t.": partial(
                extrapolate, pick=1
            ),
            "You let the skewness fall as 1/t. It is c₃t over (c₂t) to the power 1.5.": partial(
                extrapolate, skew_power=1
            ),
            "This is the cumulant of one day. A year's is 252 times as large.": partial(
                extrapolate, years=1
            ),
        },
        written=Written(
            """
            Which property of a Levy process did you use, and which of its hypotheses gives it? One
            rejected model behaves as real returns do. Which, and what does that mean for a Levy
            model fitted to days and used for a month?
            """,
            points=2,
            guide="""
                One point: independent, stationary increments make each cumulant proportional to
                time. One point: the model whose kurtosis fades slowly, as with volatility clusters;
                the Levy model will be too close to Gaussian at a month, and understate the far
                tail.
            """,
        ),
        discussion="One horizon's law fixes a Levy process at all the others. That can be tested.",
    ),
]
