from functools import partial

import numpy as np
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns


def draw_holding(rng):
    return {
        "returns": draw_returns(rng, int(rng.choice([730, 850, 930]))),
        "value": 1000 * rng.integers(200, 900),
        "level": rng.choice([0.975, 0.99]),
    }


def holding_risk(returns, value, level, *, sign=-1):
    losses = sign * returns.to_numpy()
    money = rk.laws.Empirical(value * -np.expm1(-losses), unit="money")
    threshold = rk.laws.Empirical(losses).value_at_risk(level)
    return {
        "my_money_var": money.value_at_risk(level),
        "my_money_es": money.expected_shortfall(level),
        "my_gaussian_chance": stats.norm.sf(threshold, losses.mean(), losses.std(ddof=1)),
    }


def converted(returns, value, level, *, convert):
    law = rk.laws.Empirical(-returns)
    return {
        "my_money_var": value * convert(law.value_at_risk(level)),
        "my_money_es": value * convert(law.expected_shortfall(level)),
    }


def draw_loans(rng):
    return {
        "exposure": 1000 * rng.integers(500, 3000),
        "borrowers": rng.integers(20, 81),
        "default_probability": round(rng.uniform(0.008, 0.04), 4),
        "level": rng.choice([0.95, 0.975]),
    }


def loan_risk(exposure, borrowers, default_probability, level, *, beyond=None):
    def figures(loans):
        defaults = np.arange(loans + 1)
        chance, loss = stats.binom.pmf(defaults, loans, default_probability), defaults / loans
        var = stats.binom.ppf(level, loans, default_probability) / loans
        if beyond:
            tail = beyond(loss, var)
            return exposure * var, exposure * (chance @ (loss * tail)) / (chance @ tail)
        return exposure * var, exposure * (var + chance @ np.maximum(loss - var, 0) / (1 - level))

    (single_var, single_es), (spread_var, spread_es) = figures(1), figures(borrowers)
    return {
        "my_spread_var": spread_var,
        "my_spread_es": spread_es,
        "my_single_es": single_es,
        "my_var_prefers": "single" if single_var < spread_var else "spread",
    }


EXERCISES = [
    Problem(
        id="hw-risk-in-money",
        title="Your holding's risk, in money",
        statement=r"""
            You hold USD `value` of the stock whose daily log returns are in `returns`. Treat each
            past day as an equally likely tomorrow.

            1. Find the one-day VaR and ES at `level`, **in dollars**. The VaR is the lower
               quantile, with no interpolation. Here $n(1 - a)$ is not a whole number, so the loss
               at the boundary counts in the ES with a fractional weight.
            2. Fit a Gaussian law to the log losses, with the standard deviation that divides by
               $n - 1$. What probability does it give to losing more than your historical VaR?
        """,
        draw=draw_holding,
        answers={
            "my_money_var": Answer("historical VaR, in dollars", rtol=1e-5, between=(1, 1e6)),
            "my_money_es": Answer("historical ES, in dollars", rtol=1e-5, between=(1, 1e6)),
            "my_gaussian_chance": Answer("the Gaussian probability", rtol=1e-3, between=(0, 0.5)),
        },
        expected=holding_risk,
        solution="""
            from scipy import stats

            losses = np.sort(-returns.to_numpy())
            dollars = value * (1 - np.exp(-losses))
            rank = int(np.ceil(len(losses) * level)) - 1
            my_money_var = dollars[rank]
            my_money_es = my_money_var + np.maximum(dollars - my_money_var, 0).mean() / (1 - level)
            my_gaussian_chance = stats.norm.sf((losses[rank] - losses.mean()) / losses.std(ddof=1))
        """,
        mistakes={
            "You multiplied a log loss by the value. A log loss L costs V(1 − exp(−L)).": partial(
                converted, convert=lambda loss: loss
            ),
            "You converted the ES as if it were a quantile. Convert each loss, then average.": (
                partial(converted, convert=lambda loss: -np.expm1(-loss))
            ),
            "You read the tail of the gains. A loss is minus the return.": partial(
                holding_risk, sign=1
            ),
        },
        discussion="""
            A quantile passes through an increasing function, and a mean does not. That is why the
            VaR converts to money in one step and the ES has to be worked out again.
        """,
    ),
    Problem(
        id="hw-one-loan-or-many",
        title="One loan or many?",
        statement="""
            A bank will lend USD `exposure` for a year, either to a single firm or spread equally
            over `borrowers` firms. Each firm defaults with probability `default_probability`,
            independently of the others, and then repays nothing. Leave interest out.

            Work out the VaR and ES at `level` of each plan, exactly and in dollars. Which plan has
            the lower VaR?
        """,
        draw=draw_loans,
        answers={
            "my_spread_var": Answer("VaR of the spread plan", between=(0, 3e6)),
            "my_spread_es": Answer("ES of the spread plan", between=(0, 3.1e6)),
            "my_single_es": Answer("ES of the single loan", between=(0, 3.1e6)),
            "my_var_prefers": Answer("the plan of lower VaR", choices=["single", "spread"]),
        },
        expected=loan_risk,
        solution="""
            from scipy import stats

            def var_and_es(loans):
                cdf = stats.binom.cdf(np.arange(loans + 1), loans, default_probability)
                loss = exposure * np.arange(loans + 1) / loans
                # The share of the levels above `level` at which each loss is the VaR.
                weights = np.diff(np.maximum(cdf, level), prepend=level) / (1 - level)
                return loss[np.argmax(cdf >= level)], weights @ loss

            single_var, my_single_es = var_and_es(1)
            my_spread_var, my_spread_es = var_and_es(borrowers)
            my_var_prefers = "single" if single_var < my_spread_var else "spread"
        """,
        mistakes={
            "You averaged the losses above the VaR. The VaR itself fills the rest of the tail.": (
                partial(loan_risk, beyond=np.greater)
            ),
            "You gave the loss at the VaR its whole probability. Only a part is in the tail.": (
                partial(loan_risk, beyond=np.greater_equal)
            ),
        },
        written=Written(
            """
            The bank limits its lenders' VaR at this level. For which default probabilities does
            that push them to the single loan? What limit would you set in its place, and why?
            """,
            points=2,
            guide="""
                One point: when the default probability is at most 1 − level, the single loan has
                a VaR of 0, while enough borrowers make the spread VaR positive. One point: ES,
                because it is subadditive and sees the size of the loss, with the student's figures.
            """,
        ),
        discussion="VaR ignores whatever is rarer than 1 − level, so it can reward concentration.",
    ),
]
