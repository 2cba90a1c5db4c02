from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns

MODELS = ["gaussian", "historical", "ewma"]


def draw_forecasts(rng):
    losses, level = -draw_returns(rng, 1250), rng.choice([0.975, 0.99])
    past, z = losses.rolling(250), stats.norm.ppf(level)
    columns = [
        past.mean() + z * past.std(),
        past.quantile(level, interpolation="higher"),
        z * np.sqrt((losses**2).ewm(alpha=0.06, adjust=False).mean()),
    ]
    forecasts = pd.concat(columns, axis=1, keys=MODELS).shift().iloc[250:].round(6)
    return {"losses": losses.iloc[250:], "forecasts": forecasts, "level": level}


def scores(losses, forecasts, level):
    misses = forecasts.rsub(losses, axis=0)
    return np.maximum(level * misses, (level - 1) * misses)


def draw_duel(rng):
    race = draw_forecasts(rng)
    return race | {"forecasts": race["forecasts"][["historical", "ewma"]]}


def duel(losses, forecasts, level, *, paired=True, flipped=False):
    table = scores(losses, forecasts, 1 - level if flipped else level)
    first, second = table["historical"], table["ewma"]

    def statistic(days):
        if paired:
            return rk.backtesting.diebold_mariano(first[days], second[days], lags=0).statistic
        return stats.ttest_ind(first[days], second[days]).statistic

    whole = statistic(losses.index)
    return {
        "my_dm_statistic": whole,
        "my_days_needed": len(losses) * (1.96 / whole) ** 2,
        "my_dm_without_five": statistic(losses.index.drop(losses.nlargest(5).index)),
    }


def draw_unfair_race(rng):
    race, absent = draw_forecasts(rng), rng.choice(MODELS)
    storm = race["losses"].abs().rolling(120).mean().to_numpy()[119:].argmax()
    race["forecasts"].loc[race["losses"].index[storm : storm + 120], absent] = np.nan
    table = scores(**race)
    flattered = table.mean().idxmin() == absent != table.dropna().mean().idxmin()
    return race if flattered else None


def fair_result(losses, forecasts, level, *, same_days=True, fill=False):
    table = scores(losses, forecasts, level)
    means = (table.fillna(0) if fill else table.dropna() if same_days else table).mean()
    best, second = means.nsmallest(2)
    return {"my_winner": means.idxmin(), "my_winning_score": best, "my_lead": 1 - best / second}


EXERCISES = [
    Problem(
        id="hw-is-the-lead-real",
        title="Is the lead real?",
        statement="""
            `forecasts` holds two models' VaR at `level` for the `losses` of your stock. Let $d_t$
            be the day's quantile loss of `historical` minus that of `ewma`.

            1. Give the Diebold-Mariano statistic with no correction for autocorrelation: the mean
               of $d_t$ over its standard error.
            2. If the mean and the standard deviation of $d_t$ stayed as they are, on how many days
               would the statistic be 1.96 in absolute value? Do not round.
            3. Give the statistic again, without the five days of largest loss.
        """,
        draw=draw_duel,
        answers={
            "my_dm_statistic": Answer("the statistic", rtol=1e-3),
            "my_days_needed": Answer("days needed", rtol=2e-3),
            "my_dm_without_five": Answer("the statistic without five days", rtol=1e-3),
        },
        expected=duel,
        solution="""
            def score(var):
                return (level - (losses <= var)) * (losses - var)

            def statistic(differences):
                return differences.mean() / differences.std() * np.sqrt(len(differences))

            gap = score(forecasts["historical"]) - score(forecasts["ewma"])
            my_dm_statistic = statistic(gap)
            my_days_needed = (1.96 * gap.std() / gap.mean()) ** 2
            my_dm_without_five = statistic(gap.drop(losses.nlargest(5).index))
        """,
        mistakes={
            "You treated the two scores as independent samples. Difference them day by day.": (
                partial(duel, paired=False)
            ),
            "Your score has its weights swapped. An exceedance costs a, and a quiet day 1 − a.": (
                partial(duel, flipped=True)
            ),
        },
        discussion="""
            A few days carry much of a score's variance, so four years often cannot separate two
            models. Dropping them measures their weight. It is no fairer test: they are the point.
        """,
    ),
    Problem(
        id="hw-unfair-race",
        title="The league table is wrong",
        statement="""
            A colleague scored the three VaR forecasts in `forecasts`, at `level`, against `losses`.
            She took the mean quantile loss of each column with pandas, and named a winner. Her
            arithmetic is right, and her table is misleading.

            Look at the forecasts, find out why, and run a fair race on as many days as the data
            allow, with no figure made up. Give the winner, its mean quantile loss, and its lead:
            one minus the ratio of its score to the runner-up's.
        """,
        draw=draw_unfair_race,
        answers={
            "my_winner": Answer("the fair winner", choices=MODELS),
            "my_winning_score": Answer("its mean quantile loss", between=(0, 0.1)),
            "my_lead": Answer("its lead, as a fraction", rtol=1e-3, between=(0, 1)),
        },
        expected=fair_result,
        solution="""
            common = forecasts.dropna()
            seen = losses.loc[common.index]
            means = common.apply(lambda var: rk.backtest(seen, var, level=level).quantile_loss)
            ranking = means.sort_values()
            my_winner, my_winning_score = ranking.index[0], ranking.iloc[0]
            my_lead = 1 - ranking.iloc[0] / ranking.iloc[1]
        """,
        mistakes={
            "This is her table. pandas skips missing days, so the models ran on different ones.": (
                partial(fair_result, same_days=False)
            ),
            "You scored the missing days as 0, which is a perfect forecast.": partial(
                fair_result, fill=True
            ),
        },
        written=Written(
            """
            Why did her winner look so good? Your race is fair between the models, but what can it
            no longer tell you? What rule would you set for a model that gives no forecast?
            """,
            points=2,
            guide="""
                One point: the model is missing during the most turbulent stretch, when all scores
                are high. One point: the common days leave out the stress that matters most, so a
                failed model should be scored on a fallback stated in advance, and its failures
                reported.
            """,
        ),
        discussion="A score depends more on the days than on the model. Compare on the same days.",
    ),
]
