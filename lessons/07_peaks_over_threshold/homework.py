from functools import partial

import numpy as np
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns

THRESHOLDS = [0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04, 0.045]


def draw_cover(rng):
    returns = draw_returns(rng, 2000)
    threshold = round(float(np.quantile(-returns, rng.uniform(0.92, 0.95))), 4)
    fit = rk.tails.fit_gpd(-returns, threshold)
    if not 0.05 < fit.xi < 0.5:
        return None
    deductible = round(threshold * rng.uniform(1.8, 2.5), 3)
    return {"returns": returns, "threshold": threshold, "deductible": deductible, "_fit": fit}


def cover(threshold, deductible, _fit, *, conditional=False, same_scale=False):
    share = 1 if conditional else _fit.k / _fit.n
    tail = rk.tails.GpdTail(threshold, _fit.scale, _fit.xi, share)
    chance = tail.survival(deductible)
    payout = _fit.scale / (1 - _fit.xi) if same_scale else tail.expected_excess(deductible) / chance
    return {
        "my_claims_a_year": 252 * chance,
        "my_mean_payout": payout,
        "my_premium": 252 * chance * payout,
    }


def draw_splice(rng):
    start, n = rng.choice([0.02, 0.025, 0.03]) - 0.001, 3000
    excesses = stats.genpareto.rvs(rng.uniform(0.15, 0.3), 0, 0.01, n, random_state=rng)
    losses = np.where(rng.random(n) < 0.1, start + excesses, rng.uniform(0, start, n)).round(6)
    fits = {u: rk.tails.fit_gpd(losses, u) for u in THRESHOLDS}
    if max(fit.xi for fit in fits.values()) > 0.9:
        return None
    return {"losses": losses, "level": 0.999, "_start": start, "_fits": fits}


def threshold_choice(level, _start, _fits):
    return {
        "my_threshold": {u for u in THRESHOLDS if _start < u < _start + 0.01},
        "my_gpd_xi": {u: fit.xi for u, fit in _fits.items()},
        "my_gpd_es": {u: fit.loss_law().expected_shortfall(level) for u, fit in _fits.items()},
    }


EXERCISES = [
    Problem(
        id="hw-crash-cover",
        title="The price of crash cover",
        statement="""
            A contract pays $(L - d)_+$ on every day, where $L$ is the log loss of your stock and
            $d$ is `deductible`. Fit a generalised Pareto law to the excesses over `threshold` with
            `rk.tails.fit_gpd`, and estimate the probability of passing the threshold by its
            frequency. A year has 252 days. By the fitted tail:

            1. On how many days a year does the contract pay, on average?
            2. What is the mean payment on such a day? The excesses over a higher threshold are
               generalised Pareto too.
            3. What is the expected total of a year's payments?
        """,
        draw=draw_cover,
        answers={
            "my_claims_a_year": Answer("paying days a year", rtol=1e-3, between=(0, 252)),
            "my_mean_payout": Answer("mean payment when it pays", rtol=1e-3, between=(0, 1)),
            "my_premium": Answer("expected payments in a year", rtol=1e-3, between=(0, 10)),
        },
        expected=cover,
        solution="""
            fit = rk.tails.fit_gpd(-returns, threshold)
            higher_scale = fit.scale + fit.xi * (deductible - threshold)
            chance = (-returns > threshold).mean() * (higher_scale / fit.scale) ** (-1 / fit.xi)
            my_claims_a_year = 252 * chance
            my_mean_payout = higher_scale / (1 - fit.xi)
            my_premium = my_claims_a_year * my_mean_payout
        """,
        mistakes={
            "You left out the probability of passing the threshold in the first place.": partial(
                cover, conditional=True
            ),
            "This is the mean excess over the threshold. The scale grows by ξ(d − u).": partial(
                cover, same_scale=True
            ),
        },
        discussion="""
            In a heavy tail a higher deductible makes payments rarer and also larger. Clusters leave
            the expected total as it is, but gather the payments into a few bad years.
        """,
    ),
    Problem(
        id="hw-defend-threshold",
        title="Defend a threshold",
        statement="""
            `losses` is simulated. Above some point its excesses are exactly generalised Pareto, and
            below it they are not. Draw the mean excess and stability plots, and choose a threshold,
            as low as you can defend.

            Then fit the tail by likelihood, and give its shape and the ES at `level`. Two
            thresholds earn the mark. The estimates are marked for the one that you chose, whichever
            it is.
        """,
        draw=draw_splice,
        answers={
            "my_threshold": Answer("the threshold", choices=THRESHOLDS),
            "my_gpd_xi": Answer("the shape there", follows="my_threshold", rtol=0, atol=5e-4),
            "my_gpd_es": Answer("the ES from that fit", follows="my_threshold", rtol=1e-3),
        },
        expected=threshold_choice,
        solution="""
            # The mean excess plot bends where the crowded body ends, and the losses thin out.
            edges = np.array([0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04, 0.045, 0.05])
            counts = np.histogram(losses, edges)[0]
            my_threshold = float(edges[1:][np.argmax(-np.diff(counts))])
            fit = rk.tails.fit_gpd(losses, my_threshold)
            my_gpd_xi, share = fit.xi, np.mean(losses > my_threshold)
            var = my_threshold + fit.scale / fit.xi * ((share / (1 - level)) ** fit.xi - 1)
            my_gpd_es = (var + fit.scale - fit.xi * my_threshold) / (1 - fit.xi)
        """,
        mistakes={
            "Your threshold lies in the body, before the mean excess plot turns straight.": (
                lambda _start: {"my_threshold": {u for u in THRESHOLDS if u < _start}}
            ),
            "Your threshold is valid, but it throws away over half of the tail.": (
                lambda _start: {"my_threshold": {u for u in THRESHOLDS if u > _start + 0.01}}
            ),
            "This is the VaR. The ES adds the mean excess beyond it.": lambda level, _fits: {
                "my_gpd_es": {u: fit.loss_law().value_at_risk(level) for u, fit in _fits.items()}
            },
        },
        written=Written(
            """
            Say what each plot should look like above a valid threshold, and where yours start to.
            Why not take the highest threshold, to be safe?
            """,
            points=2,
            guide="""
                One point: a straight mean excess plot and a flat estimate of ξ, with the place read
                from the student's plots. One point: the count of excesses or the standard error at
                the highest threshold, beside that at the chosen one.
            """,
        ),
        discussion="Too low a threshold gives a precise wrong answer, and too high a vague one.",
    ),
]
