from functools import partial

import numpy as np
from scipy import optimize

from riskkit.course.homework import Answer, Problem, Written

FAULTS = ["averaged", "today", "transposed", "likelier state"]
MODEL = r"""
            At tonight's close the filter gives the crisis state (state 1) the probability
            `filtered`, and the chain moves by `transition`. In state $i$ the loss has the tail

            $$\bar F_i(x) = 0.05\,(x/u_i)^{-1/\xi_i},$$

            with $u_i$ in `thresholds` and $\xi_i$ in `xis`. Use this formula on both sides of
            $u_i$.
"""
MIXTURE = """
            from scipy.optimize import brentq

            def tails(x):
                return 0.05 * (x / thresholds) ** (-1 / xis)

            def quantile(weights):
                return brentq(lambda x: weights @ tails(x) - (1 - level), 1e-3, 1)

            today = np.array([1 - filtered, filtered])
            tomorrow = today @ transition
"""


def draw_model(rng):
    enter, leave = rng.uniform([0.005, 0.05], [0.02, 0.12]).round(3)
    return {
        "filtered": round(rng.uniform(0.15, 0.85), 3),
        "transition": np.array([[1 - enter, enter], [leave, 1 - leave]]).round(3),
        "thresholds": rng.uniform([0.014, 0.032], [0.02, 0.045]).round(4),
        "xis": rng.uniform([0.22, 0.3], [0.3, 0.42]).round(3),
        "level": rng.choice([0.99, 0.995]),
    }


def survival(x, thresholds, xis):
    return 0.05 * (thresholds / x) ** (1 / xis)


def mixture(filtered, transition, thresholds, xis, level, *, fault=None):
    step = {"today": np.eye(2), "transposed": transition.T}.get(fault, transition)
    p = (1 - filtered) * step[0, 1] + filtered * step[1, 1]
    weights, own = np.array([1 - p, p]), thresholds * (0.05 / (1 - level)) ** xis
    var = optimize.bisect(lambda x: weights @ survival(x, thresholds, xis) - (1 - level), *own)
    var = {"averaged": weights @ own, "likelier state": own[weights.argmax()]}.get(fault, var)
    blame = weights * survival(var, thresholds, xis)
    blame /= blame.sum()
    return {
        "my_crisis_tomorrow": p,
        "my_mixture_var": var,
        "my_crisis_blame": blame[1],
        "my_mixture_es": var * blame @ (1 / (1 - xis)),
    }


def draw_report(rng):
    model, fault = draw_model(rng), rng.choice(FAULTS)
    figures = {name: mixture(**model, fault=name)["my_mixture_var"] for name in [*FAULTS, None]}
    if np.diff(np.log(sorted(figures.values()))).min() < 0.002:
        return None
    return model | {"reported": round(float(figures[fault]), 6), "_fault": fault}


def audit(filtered, transition, thresholds, xis, level, reported, _fault, *, fault=None):
    right = mixture(filtered, transition, thresholds, xis, level, fault=fault)
    p = right["my_crisis_tomorrow"]
    return {
        "my_regime_fault": _fault,
        "my_repaired_var": right["my_mixture_var"],
        "my_real_rate": np.array([1 - p, p]) @ survival(reported, thresholds, xis),
    }


AVERAGED = "You averaged the two regimes' VaRs. Average their probabilities, then solve."
TODAY = "You used tonight's probability. The chain takes a step before tomorrow."

EXERCISES = [
    Problem(
        id="hw-mixture-tail",
        title="Tomorrow's mixture",
        statement=MODEL
        + r"""
            1. Find tomorrow's probability of crisis, and tomorrow's VaR at `level`.
            2. Suppose that tomorrow's loss exceeds that VaR, and that you learn nothing else. What
               is then the probability that the day was one of crisis?
            3. Find the ES. Beyond any $x$, a power law has the mean $x/(1 - \xi)$.
        """,
        draw=draw_model,
        answers={
            "my_crisis_tomorrow": Answer("tomorrow's probability of crisis", between=(0, 1)),
            "my_mixture_var": Answer("tomorrow's VaR", between=(0, 1)),
            "my_crisis_blame": Answer("probability of crisis, given an exceedance", between=(0, 1)),
            "my_mixture_es": Answer("tomorrow's ES", between=(0, 1)),
        },
        expected=mixture,
        solution=MIXTURE
        + """
            my_crisis_tomorrow, my_mixture_var = tomorrow[1], quantile(tomorrow)
            given_exceedance = tomorrow * tails(my_mixture_var) / (1 - level)
            my_crisis_blame = given_exceedance[1]
            my_mixture_es = given_exceedance @ (my_mixture_var / (1 - xis))
        """,
        mistakes={
            AVERAGED: partial(mixture, fault="averaged"),
            TODAY: partial(mixture, fault="today"),
            "Your matrix is transposed. Its row is today's state.": partial(
                mixture, fault="transposed"
            ),
        },
        discussion="""
            The crisis state supplies far more of the exceedances than of the days. So its tail,
            which is estimated from the fewest days, decides the VaR and still more the ES.
        """,
    ),
    Problem(
        id="hw-regime-shortcut",
        title="The shortcut in the regime VaR",
        statement=MODEL
        + """
            A desk gives `reported` as tomorrow's VaR at `level`. It took one wrong turn:

            - `"averaged"`: it averaged the two regimes' VaRs, with tomorrow's probabilities;
            - `"today"`: it took tonight's probability of crisis for tomorrow's;
            - `"transposed"`: it computed that probability with the transpose of the matrix;
            - `"likelier state"`: it used only the regime that is likelier tomorrow.

            Find which, and the right VaR. With what probability will its figure be exceeded?
        """,
        draw=draw_report,
        answers={
            "my_regime_fault": Answer("the wrong turn", choices=FAULTS),
            "my_repaired_var": Answer("the right VaR", between=(0, 1)),
            "my_real_rate": Answer("probability of exceeding the desk's", between=(0, 1)),
        },
        expected=audit,
        solution=MIXTURE
        + """
            own = np.array([quantile(weights) for weights in np.eye(2)])
            transposed = (transition @ today)[1]
            suspects = {
                "averaged": tomorrow @ own,
                "today": quantile(today),
                "transposed": quantile(np.array([1 - transposed, transposed])),
                "likelier state": own[tomorrow.argmax()],
            }
            my_regime_fault = min(suspects, key=lambda name: abs(suspects[name] - reported))
            my_repaired_var, my_real_rate = quantile(tomorrow), tomorrow @ tails(reported)
        """,
        mistakes={AVERAGED: partial(audit, fault="averaged"), TODAY: partial(audit, fault="today")},
        written=Written(
            """
            Plot the desk's VaR and the right one as `filtered` goes from 0 to 1. Where is the desk
            furthest out, and would a year of backtesting reveal it?
            """,
            points=2,
            guide="""
                One point for reading the plot. Averaging errs most at middling probabilities, and
                the likelier state just below one half; the other two err less, and most near the
                ends. One point: turns the real rate into exceedances in 250 days, and sees that a
                year can seldom tell them from those promised.
            """,
        ),
        discussion="""
            Probabilities mix and quantiles do not. A modest chance of crisis lifts the VaR far.
        """,
    ),
]
