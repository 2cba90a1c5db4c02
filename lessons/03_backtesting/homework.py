from functools import partial

import numpy as np
from scipy import special, stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns

FAULTS = ["look-ahead", "stale", "two-sided", "short window"]


def draw_desk(rng):
    return {
        "ratio": round(rng.uniform(1.08, 1.3), 4),
        "days": rng.integers(250, 751),
        "level": rng.choice([0.975, 0.99]),
    }


def power(ratio, days, level, *, critical=3.841, exponent=1):
    chance = stats.norm.sf(stats.norm.ppf(level) / ratio**exponent)
    counts = np.arange(days + 1)
    observed = special.rel_entr(counts, days * (1 - level))
    rejected = 2 * (observed + special.rel_entr(days - counts, days * level)) > critical
    return {
        "my_true_rate": chance,
        "my_power": stats.binom.pmf(counts, days, chance) @ rejected,
        "my_false_alarms": stats.binom.pmf(counts, days, 1 - level) @ rejected,
    }


def gaussian_var(returns, window, level, fault=None):
    past = (-returns).rolling(window // 2 if fault == "short window" else window)
    z = stats.norm.ppf((1 + level) / 2 if fault == "two-sided" else level)
    var = (past.mean() + z * past.std()).shift(0 if fault == "look-ahead" else 1).iloc[window:]
    return var.iloc[::20].reindex(var.index).ffill() if fault == "stale" else var


def draw_backtest(rng):
    window, level = rng.choice([60, 100, 250]), rng.choice([0.975, 0.99])
    returns, fault = draw_returns(rng, 750 + window), rng.choice(FAULTS)
    reported = gaussian_var(returns, window, level, fault).round(8)
    return {
        "returns": returns,
        "reported": reported,
        "window": window,
        "level": level,
        "_fault": fault,
    }


def scores(returns, var, level):
    result = rk.backtest(-returns.loc[var.index], var, level=level)
    return {"my_exceedances": result.exceedances, "my_quantile_loss": result.quantile_loss}


EXERCISES = [
    Problem(
        id="hw-power-of-kupiec",
        title="Would the backtest catch it?",
        statement="""
            A desk's losses are independent and Gaussian with mean 0, but their standard deviation
            is `ratio` times what its model says. The supervisor tests the desk's VaR at `level` on
            `days` days, and rejects it if Kupiec's statistic is above 3.841.

            1. What is the true probability of an exceedance on one day?
            2. What is the probability that the model is rejected? Do not simulate: find the counts
               that lead to rejection, and add up their binomial probabilities.
            3. What would that probability be for a correct model?
        """,
        draw=draw_desk,
        answers={
            "my_true_rate": Answer("probability of an exceedance", between=(0, 0.5)),
            "my_power": Answer("probability of rejecting this model", points=2, between=(0, 1)),
            "my_false_alarms": Answer("probability of rejecting a correct model", between=(0, 1)),
        },
        expected=power,
        solution="""
            from scipy import stats

            my_true_rate = stats.norm.sf(stats.norm.ppf(level), scale=ratio)
            rejected = [
                count
                for count in range(days + 1)
                if rk.backtesting.kupiec(count, days, level).statistic > 3.841
            ]
            my_power = stats.binom.pmf(rejected, days, my_true_rate).sum()
            my_false_alarms = stats.binom.pmf(rejected, days, 1 - level).sum()
        """,
        mistakes={
            "You took the ratio for one of variances. It compares standard deviations.": partial(
                power, exponent=0.5
            ),
            "The ratio is upside down: the real losses are larger than the model's.": partial(
                power, exponent=-1
            ),
            "5% is the limit for many days. Counts are whole, so the exact figure differs.": (
                lambda: {"my_false_alarms": 0.05}
            ),
        },
        discussion="""
            A few hundred days hold only a handful of exceedances, so a model that is plainly wrong
            often passes. Passing a backtest is weak evidence, and the power says how weak.
        """,
    ),
    Problem(
        id="hw-planted-fault",
        title="The fault in the backtest",
        statement="""
            `reported` should hold, for each of its dates, the Gaussian VaR at `level` from the
            mean and the standard deviation (dividing by $n - 1$) of the `window` losses before that
            day. The program that made it has one fault:

            - `"look-ahead"`: the window includes the day that is forecast;
            - `"stale"`: the VaR is not worked out anew each day;
            - `"two-sided"`: the quantile is that of a two-sided interval;
            - `"short window"`: the window has fewer days than it should.

            Find the fault. Then build the right VaR from `returns`, and backtest it on the dates
            of `reported`.
        """,
        draw=draw_backtest,
        answers={
            "my_backtest_fault": Answer("the fault", choices=FAULTS),
            "my_exceedances": Answer("exceedances of the right VaR", rtol=0, between=(0, 750)),
            "my_quantile_loss": Answer("its mean quantile loss", between=(0, 0.1)),
        },
        expected=lambda returns, window, level, _fault: {
            "my_backtest_fault": _fault,
            **scores(returns, gaussian_var(returns, window, level), level),
        },
        solution="""
            from scipy import stats

            losses = -returns.loc[reported.index]
            past = (-returns).rolling(window)
            mean, std = past.mean(), past.std()

            def forecast(z, lag):
                return (mean + z * std).shift(lag).loc[reported.index]

            right = forecast(stats.norm.ppf(level), lag=1)
            if np.allclose(reported, forecast(stats.norm.ppf(level), lag=0), atol=1e-7):
                my_backtest_fault = "look-ahead"
            elif np.allclose(reported, forecast(stats.norm.ppf((1 + level) / 2), lag=1), atol=1e-7):
                my_backtest_fault = "two-sided"
            else:
                my_backtest_fault = "stale" if reported.nunique() < 100 else "short window"
            my_exceedances = int((losses > right).sum())
            my_quantile_loss = ((level - (losses <= right)) * (losses - right)).mean()
        """,
        mistakes={
            "You backtested the reported VaR. Repair it first.": (
                lambda returns, reported, level: scores(returns, reported, level)
            ),
            "Your own window includes the day that it forecasts. Shift it by one day.": (
                lambda returns, window, level: scores(
                    returns, gaussian_var(returns, window, level, "look-ahead"), level
                )
            ),
        },
        written=Written(
            """
            What gave the fault away? Does it make the model look better or worse than it is, and
            could Kupiec's test alone have revealed it?
            """,
            points=2,
            guide="""
                One point for evidence: a shift by one day, flat steps, a nearly constant ratio, or
                a VaR that moves too fast. One point for comparing both backtests, and for seeing
                that a count cannot name a cause. Look-ahead and a two-sided quantile remove
                exceedances, so they can help a poor model to pass.
            """,
        ),
        discussion="A backtest judges the numbers that it is given. Rebuild a few of them by hand.",
    ),
]
