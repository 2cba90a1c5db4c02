from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns


def draw_portfolio(rng):
    first, second = rng.uniform(0.15, 0.4, 2).round(2)
    return {
        "returns": draw_returns(rng, 800, assets=3),
        "weights": np.array([first, second, 1 - first - second]).round(2),
        "level": 0.975,
    }


def rebalance(returns, weights, level, *, convert=np.expm1, alone=False):
    losses = -convert(returns.to_numpy())

    def shortfall(held):
        return rk.laws.Empirical(losses @ held, unit="simple").expected_shortfall(level)

    nudges = 1e-7 * np.eye(3)
    slopes = np.array([shortfall(weights + nudge) - shortfall(weights) for nudge in nudges]) / 1e-7
    if alone:
        slopes = np.array([shortfall(unit) for unit in np.eye(3)])
    trade = 0.1 * (np.eye(3)[slopes.argmin()] - np.eye(3)[slopes.argmax()])
    return {
        "my_contributions": weights * slopes,
        "my_predicted_es": shortfall(weights) + trade @ slopes,
        "my_traded_es": shortfall(weights + trade),
    }


def shared_days(pair, days=40):
    return len(
        set(pair.iloc[:, 0].nsmallest(days).index) & set(pair.iloc[:, 1].nsmallest(days).index)
    )


def draw_pairs(rng):
    n, rho = 2000, rng.uniform(0.25, 0.35)
    normal = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], (3, n))
    student = normal[0] / np.sqrt(rng.chisquare(2, (n, 1)) / 2)
    pairs = [
        stats.norm.ppf(stats.t.cdf(student, 2)),
        stats.t.ppf(stats.norm.cdf(normal[1]), 3) / np.sqrt(3),
        normal[2],
    ]
    names = rng.permutation(list("ABC")).tolist()
    columns = {
        f"{name}{j + 1}": pair[:, j]
        for name, pair in zip(names, pairs, strict=True)
        for j in (0, 1)
    }
    returns = (rng.uniform(0.01, 0.02) * pd.DataFrame(columns)).sort_index(axis=1).round(6)
    counts = [shared_days(returns.filter(like=name)) for name in names]
    tied = (np.diff(np.sort(returns, axis=0)[39:41], axis=0) == 0).any()
    return (
        None if tied or counts[0] < max(counts[1:]) + 7 else {"returns": returns, "_names": names}
    )


def joint_tail(returns, _names, *, pick=0, sign=1):
    pair = sign * returns.filter(like=_names[pick])
    worst = pair.iloc[:, 0].nsmallest(40).index
    return {
        "my_dependent_pair": _names[pick],
        "my_shared_days": shared_days(pair),
        "my_partner_loss": -pair.iloc[worst, 1].mean(),
    }


EXERCISES = [
    Problem(
        id="hw-cheapest-trade",
        title="The trade that cuts the ES",
        statement="""
            You hold `weights` of the three stocks in `returns`, rebalanced daily. These are log
            returns: convert them, and take your loss to be minus the portfolio's simple return.
            Use the historical ES at `level`, which here is the mean of the 20 worst days.

            1. Give each holding's contribution to the ES, in the order of the columns.
            2. You move 0.10 of weight from the stock with the largest contribution **per unit of
               weight** to the one with the smallest. Predict the new ES to first order.
            3. Work out the new ES exactly.
        """,
        draw=draw_portfolio,
        answers={
            "my_contributions": Answer("a list of three contributions", atol=1e-8, between=(-1, 1)),
            "my_predicted_es": Answer("the predicted ES", between=(0, 1)),
            "my_traded_es": Answer("the ES after the trade", between=(0, 1)),
        },
        expected=rebalance,
        solution="""
            losses = 1 - np.exp(returns.to_numpy())

            def on_worst_days(held):
                return losses[np.argsort(losses @ held)[-20:]].mean(axis=0)

            per_unit = on_worst_days(weights)
            my_contributions = weights * per_unit
            traded = weights.copy()
            traded[per_unit.argmax()] -= 0.1
            traded[per_unit.argmin()] += 0.1
            my_predicted_es, my_traded_es = traded @ per_unit, traded @ on_worst_days(traded)
        """,
        mistakes={
            "You weighted log returns. Weights combine simple returns.": partial(
                rebalance, convert=lambda returns: returns
            ),
            "You used each stock's own worst days. Use the portfolio's.": partial(
                rebalance, alone=True
            ),
        },
        discussion="""
            The exact ES is never below the prediction. The prediction keeps the old worst days, and
            the new portfolio's own worst days can only be worse: the ES is convex in the weights.
        """,
    ),
    Problem(
        id="hw-which-pair-crashes",
        title="Which pair crashes together?",
        statement="""
            `returns` holds three simulated pairs of assets: `A1` and `A2`, and so on. Their rank
            correlations are alike. Two pairs have a Gaussian copula, and one has tail dependence.

            Find that pair. How many of its first asset's 40 worst days are among the second's 40
            worst? What is the second asset's mean loss on the first's 40 worst days?
        """,
        draw=draw_pairs,
        answers={
            "my_dependent_pair": Answer("the pair with tail dependence", choices=list("ABC")),
            "my_shared_days": Answer("worst days in common", rtol=0, between=(0, 40)),
            "my_partner_loss": Answer("the second asset's mean loss", between=(-1, 1)),
        },
        expected=joint_tail,
        solution="""
            worst = returns.rank() <= 40
            shared = {name: int((worst[f"{name}1"] & worst[f"{name}2"]).sum()) for name in "ABC"}
            my_dependent_pair = max(shared, key=shared.get)
            my_shared_days = shared[my_dependent_pair]
            first, second = f"{my_dependent_pair}1", f"{my_dependent_pair}2"
            my_partner_loss = -returns.loc[worst[first], second].mean()
        """,
        mistakes={
            "This pair has heavy tails, each asset on its own. Dependence shows in the ranks.": (
                partial(joint_tail, pick=1)
            ),
            "You took the best days. The worst have the lowest returns.": partial(
                joint_tail, sign=-1
            ),
        },
        written=Written(
            """
            Which pair looks most dangerous in a scatter plot of returns, and which in one of ranks?
            How many shared days would independence give, and how sure can 40 days make you?
            """,
            points=2,
            guide="""
                One point: heavy margins dominate the plot of returns, while ranks remove the
                margins and show the copula's crowded corners. One point: 40 × 40 / 2,000 = 0.8
                days, and a binomial error of about 3 days on the count; a Gaussian copula also
                gives more than 0.8 at any finite level.
            """,
        ),
        discussion="""
            Heavy tails belong to each asset, and tail dependence to the pair. Either can come
            alone.
        """,
    ),
]
