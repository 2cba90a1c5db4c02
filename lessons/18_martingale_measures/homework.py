from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written


def draw_tree(rng):
    down, up = rng.uniform([0.15, 0.3], [0.25, 0.45]).round(2)
    return {
        "finals": rng.uniform([65, 98, 125], [85, 104, 150]).round(1),
        "chances": np.array([down, 1 - down - up, up]).round(2),
        "strike": rng.integers(105, 116),
        "rate": round(rng.uniform(0.05, 0.07), 3),
    }


def tree_prices(finals, chances, strike, rate, *, discount=True, swapped=False, tilt=True):
    forward = 100 * np.exp(rate)
    payoff = np.maximum(finals - strike, 0) * np.exp(-rate * discount)
    martingale = {"A_eq": [np.ones(3), finals], "b_eq": [1, forward]}
    ends = [sign * optimize.linprog(sign * payoff, **martingale).fun for sign in (1, -1)]

    def tilted_price(by):
        theta = optimize.brentq(lambda t: chances * np.exp(t * by) @ (finals - forward), -50, 50)
        return np.average(payoff, weights=chances * np.exp(tilt * theta * by))

    tilts = [np.log(finals / 100), finals / 100 - 1]
    esscher, entropy = map(tilted_price, tilts[::-1] if swapped else tilts)
    return {"my_price_range": ends, "my_esscher_price": esscher, "my_entropy_price": entropy}


def draw_proposals(rng):
    real = rng.uniform([0.06, 0.15, 0.5, -0.15, 0.1], [0.15, 0.3, 2, -0.05, 0.2]).round(3)
    rate, names = round(rng.uniform(0.01, 0.04), 3), rng.permutation(list("ABC")).tolist()
    fields = ["drift", "sigma", "intensity", "jump_mean", "jump_std"]
    drift, sigma, intensity, mean, std = real
    more, deeper = intensity * rng.uniform(1.3, 2), mean - rng.uniform(0.02, 0.08)
    sound = rk.levy.Merton(drift, sigma, more, deeper, std).mean_corrected(rate)
    singular = rk.levy.Merton(drift, 1.2 * sigma, intensity, mean, std).mean_corrected(rate)
    drifting = rk.levy.Merton(rate - sigma**2 / 2, sigma, intensity, mean, std)
    rows = [[getattr(model, field) for field in fields] for model in (sound, singular, drifting)]
    models = pd.DataFrame([real, *rows], ["real", *names], fields).round(6).sort_index()
    return {"models": models, "rate": rate, "_names": names}


def judge(models, rate, _names, *, pick=0, log_growth=False):
    drifting = rk.levy.Merton(*models.loc[_names[2]])
    growth = drifting.moments().mean if log_growth else drifting.exponent(np.array([1.0]))[0].real
    return {
        "my_pricing_measure": _names[pick],
        "my_not_equivalent": _names[1] if pick != 1 else _names[0],
        "my_forward_error": 100 * np.expm1(growth - rate),
    }


EXERCISES = [
    Problem(
        id="hw-three-branches",
        title="Three branches, many prices",
        statement=r"""
            A stock is worth 100. In a year it will be worth one of `finals`, with the real
            probabilities `chances`. The continuously compounded interest rate is `rate`. For a
            call struck at `strike`, find:

            1. the two ends of the range of prices that allow no arbitrage;
            2. the Esscher price, whose probabilities are in proportion to $p_i e^{\theta x_i}$,
               where $x_i$ is the log return;
            3. the minimal entropy price, whose probabilities are in proportion to
               $p_i e^{\beta (e^{x_i} - 1)}$.
        """,
        draw=draw_tree,
        answers={
            "my_price_range": Answer("a list: the low end, then the high", between=(0, 100)),
            "my_esscher_price": Answer("the Esscher price", rtol=1e-5, between=(0, 100)),
            "my_entropy_price": Answer("the minimal entropy price", rtol=1e-5, between=(0, 100)),
        },
        expected=tree_prices,
        solution="""
            from scipy.optimize import brentq

            forward = 100 * np.exp(rate)
            payoff = np.exp(-rate) * np.maximum(finals - strike, 0)

            def on_two_branches(low, high):
                return np.interp(forward, finals[[low, high]], payoff[[low, high]])

            def price(exponents):
                def measure(tilt):
                    weights = chances * np.exp(tilt * exponents)
                    return weights / weights.sum()

                return measure(brentq(lambda t: measure(t) @ finals - forward, -50, 50)) @ payoff

            # The extreme measures each leave out a branch. The forward is above the middle one.
            my_price_range = [on_two_branches(1, 2), on_two_branches(0, 2)]
            my_esscher_price = price(np.log(finals / 100))
            my_entropy_price = price(finals / 100 - 1)
        """,
        mistakes={
            "You did not discount the expected payoff.": partial(tree_prices, discount=False),
            "You swapped the tilts. Esscher's is in the log return, and entropy's in the simple.": (
                partial(tree_prices, swapped=True)
            ),
            "You used the real probabilities, under which the stock is not fairly priced.": partial(
                tree_prices, tilt=False
            ),
        },
        discussion="""
            Two assets cannot replicate three outcomes, so arbitrage leaves a range. The two tilts
            nearly agree, but that is because they are alike, not because the range is narrow.
        """,
    ),
    Problem(
        id="hw-three-measures",
        title="Three candidates for a pricing measure",
        statement=r"""
            The row `real` of `models` is a stock's Merton process, in the parameters of
            `rk.levy.Merton`, and the interest rate is `rate`. Rows A, B and C are offered as its
            law under a pricing measure. One is sound. One is not equivalent to the real law. One
            does not make the discounted price a martingale.

            Tell them apart. Under the last, by how much does $e^{-r} E[S_1]$ exceed $S_0 = 100$?
        """,
        draw=draw_proposals,
        answers={
            "my_pricing_measure": Answer("the sound one", choices=list("ABC")),
            "my_not_equivalent": Answer("the one that is not equivalent", choices=list("ABC")),
            "my_forward_error": Answer("the excess, which may be negative", between=(-100, 100)),
        },
        expected=judge,
        solution="""
            offers = models.drop("real")
            mean_jump = np.exp(offers["jump_mean"] + offers["jump_std"] ** 2 / 2) - 1
            growth = offers["drift"] + offers["sigma"] ** 2 / 2 + offers["intensity"] * mean_jump
            drifting = (growth - rate).abs().idxmax()
            my_not_equivalent = (offers["sigma"] - models.loc["real", "sigma"]).abs().idxmax()
            my_pricing_measure = offers.index.drop([drifting, my_not_equivalent])[0]
            my_forward_error = 100 * (np.exp(growth[drifting] - rate) - 1)
        """,
        mistakes={
            "An equivalent measure may change the jumps' rate and sizes, but never σ.": partial(
                judge, pick=1
            ),
            "This is Black and Scholes's drift, which does not make up for the jumps.": partial(
                judge, pick=2
            ),
            "You used the mean log return. The price grows at the rate κ(1).": partial(
                judge, log_growth=True
            ),
        },
        written=Written(
            """
            Why can an equivalent measure change the rate of jumps but not the volatility? What
            trade would you make against a bank that prices with the third candidate?
            """,
            points=2,
            guide="""
                One point: a single path reveals σ through its quadratic variation, while any finite
                number of jumps is possible at any rate. One point: the bank sells the stock's
                future value too cheaply, so buy that claim, short the stock, and keep the gap.
            """,
        ),
        discussion="""
            A pricing measure has two duties: to agree on what is impossible, and to price the stock
            fairly.
        """,
    ),
]
