from functools import partial

import numpy as np
from scipy import optimize

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written


def draw_states(rng):
    finals = (np.array([70, 90, 105, 120, 135, 160]) + rng.uniform(-4, 4, 6)).round(1)
    real = rng.dirichlet([30, 45, 50, 35, 20, 10]).round(3)
    real[0] = round(1 - real[1:].sum(), 3)
    theta = optimize.brentq(lambda t: real * finals**t @ (finals - 100), -20, 20)
    pricing = (real * finals**theta / (real @ finals**theta)).round(4)
    pricing[0] = round(1 - pricing[1:].sum(), 4)
    strike = rng.integers(95, 101)
    budget = round(pricing @ np.maximum(finals - strike, 0) * rng.uniform(0.3, 0.6), 2)
    return {"finals": finals, "real": real, "pricing": pricing, "strike": strike, "budget": budget}


def best_cover(finals, real, pricing, strike, budget, *, dearest=False, evenly=False, cost=None):
    payoff, prices = np.maximum(finals - strike, 0), real if cost == "real" else pricing
    gain = pricing**2 / real if dearest else real
    bounds = [(0, owed) for owed in payoff]
    cover = optimize.linprog(-gain, A_ub=[prices], b_ub=[budget], bounds=bounds).x
    if evenly:
        cover = payoff * budget / (prices @ payoff)
    retention = optimize.bisect(lambda z: prices @ np.maximum(payoff - z, 0) - budget, 0, 100)
    return {
        "my_cover": cover,
        "my_uncovered_mean": real @ (payoff - cover),
        "my_full_retention": retention,
    }


def draw_call(rng):
    sigma = round(rng.uniform(0.2, 0.35), 3)
    drift = round(rng.choice([-1, 1]) * rng.uniform(0.03, 0.08) - sigma**2 / 2, 3)
    strike = rng.integers(100, 116)
    budget = rk.levy.black_scholes_prices(sigma, 100, strike, 1, 0) * rng.uniform(0.4, 0.6)
    return {
        "drift": drift,
        "sigma": sigma,
        "strike": strike,
        "budget": round(float(budget), 2),
        "level": 0.99,
    }


def two_hedges(drift, sigma, strike, budget, level, *, real=True, flip=False, slack=False):
    def call(struck):
        return rk.levy.black_scholes_prices(sigma, 100, struck, 1, 0)

    rise = rk.laws.Gaussian(drift if real else -(sigma**2) / 2, sigma)
    growth = np.exp(rise.mean + sigma**2 / 2)
    beyond = rk.laws.Gaussian(rise.mean + sigma**2, sigma).survival(rise.quantile(level))
    naked = 100 * growth * beyond / (1 - level) - strike
    higher = optimize.bisect(lambda struck: call(struck) - budget, strike, 300)
    return {
        "my_cheap_side": "high" if (drift + sigma**2 / 2 > 0) != flip else "low",
        "my_fraction_es": naked if slack else (1 - budget / call(strike)) * naked,
        "my_spread_call_es": higher - strike,
    }


EXERCISES = [
    Problem(
        id="hw-spend-the-budget",
        title="Which states do you insure?",
        statement="""
            You sold a call struck at `strike`. The stock will end at one of `finals`, with the real
            probabilities `real`. A claim that pays 1 in state $i$ costs `pricing[i]`, and interest
            is 0. You have `budget`, which is less than the call's price.

            1. Buy in each state between 0 and what you will owe there, so that the **mean** of what
               is left uncovered, under the real probabilities, is least. Give the six amounts, and
               that mean.
            2. Instead, keep the first $d$ of the loss in every state, and insure all the rest. For
               which $d$ does that cost exactly the budget?
        """,
        draw=draw_states,
        answers={
            "my_cover": Answer("a list of six amounts", points=2, atol=1e-6, between=(-1e-6, 100)),
            "my_uncovered_mean": Answer("the mean uncovered loss", between=(0, 100)),
            "my_full_retention": Answer("the retention d", between=(0, 100)),
        },
        expected=best_cover,
        solution="""
            from scipy.optimize import brentq

            owed = np.maximum(finals - strike, 0)
            my_cover, left = np.zeros(6), budget
            for state in np.argsort(pricing / real):  # the most probability for the money first
                my_cover[state] = min(owed[state], left / pricing[state])
                left -= my_cover[state] * pricing[state]
            my_uncovered_mean = real @ (owed - my_cover)
            my_full_retention = brentq(lambda z: pricing @ np.maximum(owed - z, 0) - budget, 0, 100)
        """,
        mistakes={
            "You began with the dearest states. Begin where real over pricing is largest.": partial(
                best_cover, dearest=True
            ),
            "You covered the same fraction everywhere. Some states give more for the money.": (
                partial(best_cover, evenly=True)
            ),
            "You paid for the claims at the real probabilities. They cost the pricing ones.": (
                partial(best_cover, cost="real")
            ),
        },
        discussion="""
            This is Neyman and Pearson's lemma: rank the states by a likelihood ratio, and fill them
            in turn. The least ES solves the same problem for each retention, and keeps the best.
        """,
    ),
    Problem(
        id="hw-half-a-hedge",
        title="Two ways to spend half the price",
        statement=r"""
            You sold a one-year call struck at `strike`. The stock is worth 100, its log return is
            `rk.levy.BlackScholes(drift, sigma)`, and interest is 0. Your loss is what you owe at
            maturity, less what your hedge pays. Two colleagues would each spend `budget`:

            - one on a fraction of the same call;
            - the other on one whole call with a higher strike.

            Find the ES at `level` that each leaves you. And for a given real probability, is a
            claim cheaper on high final prices or on low ones?
        """,
        draw=draw_call,
        answers={
            "my_fraction_es": Answer("ES with a fraction of the call", rtol=1e-3, between=(0, 300)),
            "my_spread_call_es": Answer("ES with the higher strike", between=(0, 300)),
            "my_cheap_side": Answer("where claims are cheaper", choices=["high", "low"]),
        },
        expected=two_hedges,
        solution="""
            from scipy import optimize, stats

            def call(struck):
                d = np.log(100 / struck) / sigma + sigma / 2
                return 100 * stats.norm.cdf(d) - struck * stats.norm.cdf(d - sigma)

            final = stats.lognorm(sigma, scale=100 * np.exp(drift))
            naked = final.expect(lambda s: s - strike, lb=final.ppf(level)) / (1 - level)
            my_fraction_es = (1 - budget / call(strike)) * naked
            # The loss is capped at the gap between the strikes, which it reaches on the worst 1%.
            my_spread_call_es = optimize.brentq(lambda k: call(k) - budget, strike, 300) - strike
            theta = -0.5 - drift / sigma**2  # the pricing density is in proportion to S ** theta
            my_cheap_side = "high" if theta < 0 else "low"
        """,
        mistakes={
            "You took the ES under the pricing measure. It uses the real drift.": partial(
                two_hedges, real=False
            ),
            "This is the ES of the whole call, with no hedge.": partial(two_hedges, slack=True),
            "Pricing over real probability goes as S to the power θ. Buy where it is low.": (
                partial(two_hedges, flip=True)
            ),
        },
        written=Written(
            """
            Whose hedge do you take, and what do you give up for it? Why would its ES be the same at
            99.9%? Name one reason why it would be less safe if the price could jump and you had to
            replicate the claim by trading the stock.
            """,
            points=2,
            guide="""
                One point: the higher strike, which caps the loss, at the cost of bearing all of
                each small loss; the cap is reached with probability above 1 − level, so VaR and ES
                both equal it. One point: with jumps the market is incomplete, a delta hedge misses,
                and the cap no longer holds.
            """,
        ),
        discussion="""
            ES looks only at the worst outcomes, so a budget is best spent on a deductible.
        """,
    ),
]
