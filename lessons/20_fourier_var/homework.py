from functools import partial

import numpy as np

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written

FAULTS = ["converted", "pricing measure", "square root", "Gaussian"]
MODEL = r"""
            You hold one share, worth 100. Its log return is `rk.levy.Merton(*parameters)` under the
            real probabilities. Your loss over `days` days, of which 252 make a year, is
            $L = 100 - S_T$, in money and not discounted.
"""


def draw_model(rng):
    parameters = rng.uniform([0.15, 0.15, 1, -0.12, 0.06], [0.3, 0.3, 3, -0.05, 0.12]).round(3)
    return {
        "parameters": parameters.tolist(),
        "days": rng.integers(10, 41),
        "level": rng.choice([0.975, 0.99]),
    }


def money_law(parameters, days):
    return rk.levy.Merton(*parameters).loss_law(days / 252, spot=100)


def draw_guess(rng):
    model = draw_model(rng)
    var = money_law(model["parameters"], model["days"]).value_at_risk(model["level"])
    return model | {"guess": round(float(var * rng.uniform(0.6, 0.8)), 1)}


def objective(parameters, days, level, guess, *, in_logs=False, divide=True):
    process, tail = rk.levy.Merton(*parameters), 1 - level if divide else 1
    law, unit = (process.loss_law(days / 252), 100) if in_logs else (money_law(parameters, days), 1)
    bound = guess + unit * law.expected_excess(guess / unit) / tail
    return {
        "my_bound": bound,
        "my_bound_slope": 1 - law.survival(guess / unit) / tail,
        "my_bound_gap": bound - unit * law.expected_shortfall(level),
    }


def shortfall(parameters, days, level, fault=None):
    process, years = rk.levy.Merton(*parameters), days / 252
    if fault == "converted":
        return -100 * np.expm1(-process.loss_law(years).expected_shortfall(level))
    if fault == "square root":
        return np.sqrt(days) * money_law(parameters, 1).expected_shortfall(level)
    if fault == "pricing measure":
        process = process.mean_corrected(0.02)
    if fault == "Gaussian":
        process = rk.levy.BlackScholes(process.moments().mean, process.moments().std)
    return process.loss_law(years, spot=100).expected_shortfall(level)


def draw_report(rng):
    model, fault = draw_model(rng), rng.choice(FAULTS)
    figures = {name: shortfall(**model, fault=name) for name in [*FAULTS, None]}
    if np.diff(np.log(sorted(figures.values()))).min() < 0.002:
        return None
    reported = round(float(figures[fault]), 4)
    return model | {"reported": reported, "_fault": fault, "_figures": figures}


def audit(reported, _fault, _figures, *, fault=None):
    return {
        "my_es_fault": _fault,
        "my_share_es": _figures[fault],
        "my_es_error": reported / _figures[fault] - 1,
    }


EXERCISES = [
    Problem(
        id="hw-bound-from-a-guess",
        title="What a wrong VaR says about the ES",
        statement=MODEL
        + r"""
            Rockafellar and Uryasev's objective at `level` is

            $$G(x) = x + \frac{E[(L - x)_+]}{1 - a}.$$

            Someone offers `guess` as the VaR. Find $G$ there, and derive its slope $G'$ there.
            By how much does $G$ at the guess exceed the ES?
        """,
        draw=draw_guess,
        answers={
            "my_bound": Answer("G at the guess", between=(0, 100)),
            "my_bound_slope": Answer("the slope of G at the guess", rtol=1e-3, between=(-100, 1)),
            "my_bound_gap": Answer("G at the guess, minus the ES", rtol=1e-3, between=(0, 100)),
        },
        expected=objective,
        solution="""
            from scipy import optimize, stats

            # Given the number of jumps the price is lognormal, and (L - x)+ is a put at 100 - x.
            drift, sigma, intensity, jump_mean, jump_std = parameters
            years, jumps = days / 252, np.arange(20)
            chances = stats.poisson.pmf(jumps, intensity * years)
            means = drift * years + jumps * jump_mean
            stds = np.sqrt(sigma**2 * years + jumps * jump_std**2)

            def survival(x):
                return chances @ stats.norm.cdf(np.log(1 - x / 100), means, stds)

            def bound(x):
                below = stats.norm.cdf(np.log(1 - x / 100), means + stds**2, stds)
                share = 100 * chances @ (np.exp(means + stds**2 / 2) * below)
                put = (100 - x) * survival(x) - share
                return x + put / (1 - level)

            my_bound, my_bound_slope = bound(guess), 1 - survival(guess) / (1 - level)
            var = optimize.brentq(lambda x: survival(x) - (1 - level), 0, 99)
            my_bound_gap = my_bound - bound(var)
        """,
        mistakes={
            "You worked with 100 times the log loss. The loss in money is 100 − S.": partial(
                objective, in_logs=True
            ),
            "You did not divide by 1 − a.": partial(objective, divide=False),
        },
        discussion="""
            Any guess gives an upper bound on the ES, and the slope's sign says which way the VaR
            lies. The objective is flat at its least, so a small error in the VaR hardly moves the
            ES.
        """,
    ),
    Problem(
        id="hw-wrong-shortfall",
        title="A plausible, wrong ES",
        statement=MODEL
        + r"""
            A report gives `reported` as your ES at `level`. Its author took one shortcut:

            - `"converted"`: she put the ES of the log loss into $100\,(1 - e^{-\mathrm{ES}})$;
            - `"pricing measure"`: she changed the drift so that the price grows at 2% a year;
            - `"square root"`: she multiplied the one-day ES by the square root of `days`;
            - `"Gaussian"`: she used a Gaussian log return with the same mean and variance.

            Find the shortcut and the right ES. Give the relative error, reported over right minus
            1.
        """,
        draw=draw_report,
        answers={
            "my_es_fault": Answer("the shortcut", choices=FAULTS),
            "my_share_es": Answer("the right ES", between=(0, 100)),
            "my_es_error": Answer("the relative error", rtol=0, atol=1e-4, between=(-1, 10)),
        },
        expected=audit,
        solution="""
            process, years = rk.levy.Merton(*parameters), days / 252
            drift, sigma, intensity, jump_mean, jump_std = parameters

            def in_money(model, horizon):
                return model.loss_law(horizon, spot=100).expected_shortfall(level)

            variance = sigma**2 + intensity * (jump_mean**2 + jump_std**2)
            gaussian = rk.levy.BlackScholes(drift + intensity * jump_mean, np.sqrt(variance))
            suspects = {
                "converted": 100 * (1 - np.exp(-process.loss_law(years).expected_shortfall(level))),
                "pricing measure": in_money(process.mean_corrected(0.02), years),
                "square root": np.sqrt(days) * in_money(process, 1 / 252),
                "Gaussian": in_money(gaussian, years),
            }
            my_es_fault = min(suspects, key=lambda name: abs(suspects[name] - reported))
            my_share_es = in_money(process, years)
            my_es_error = reported / my_share_es - 1
        """,
        mistakes={
            "You converted the ES as if it were a quantile. Take the law of the loss in money.": (
                partial(audit, fault="converted")
            ),
            "You used a pricing measure. Risk is about what will happen, so keep the real drift.": (
                partial(audit, fault="pricing measure")
            ),
        },
        written=Written(
            """
            Work out the error of all four shortcuts on your model, and rank them. Which one errs in
            the same direction for every model, and why?
            """,
            points=2,
            guide="""
                One point for the four errors, of which the square root or the Gaussian is usually
                the largest. One point: "converted" always overstates, by Jensen's inequality, since
                1 − exp(−x) is concave.
            """,
        ),
        discussion="""
            The inversion is exact to many digits. The errors that matter are made before it.
        """,
    ),
]
