import numpy as np
from scipy import optimize

import riskkit as rk
from riskkit.course import Exercise, Question


def shops():
    p, q = np.array([0.15, 0.06, 0.02]), np.array([0.15, 0.05, 0.01])
    return [
        {"amounts": np.array([10.0, 30, 50]), "p": p, "q": q, "budget": 1.0},
        {
            "amounts": np.array([40.0, 5, 20, 0]),
            "p": np.array([0.01, 0.1, 0.09, 0.3]),
            "q": np.array([0.02, 0.125, 0.06, 0.25]),
            "budget": 1.5,
        },
        {"amounts": np.array([10.0, 30, 50]), "p": p, "q": q, "budget": 9.0},
    ]


def cover_valuing(worth, amounts, q, budget):
    bounds = [(0, amount) for amount in amounts]
    return optimize.linprog(-worth, A_ub=[q], b_ub=[budget], bounds=bounds).x


def full_retention(sigma, strike, maturity, share):
    x = rk.levy.BlackScholes(0.1, sigma)
    price = rk.levy.black_scholes_prices(sigma, 100, strike, maturity, 0)
    return rk.levy.partial_hedge(x, 100, strike, maturity, 0, share * price).full_retention


EXERCISES = [
    Exercise(
        id="cover-by-value",
        title="which states get the cover?",
        statement="""
            `least_shortage` gives the result, but not the hedge. Write
            `my_cover(amounts, p, q, budget)`, which returns the array of cover bought in each
            state, in the order given. No state gets more than its amount.
        """,
        answer="my_cover",
        starter="""
            def my_cover(amounts, p, q, budget):
                ...
        """,
        solution="""
            def my_cover(amounts, p, q, budget):
                cover = np.zeros(len(amounts))
                for state in np.argsort(-p / q):
                    cover[state] = min(amounts[state], budget / q[state])
                    budget -= cover[state] * q[state]
                return cover
        """,
        discussion="""
            At most one state is covered in part, and the rest are all or nothing. With a continuous
            price, that one state shrinks to a point: the cut. The size of a loss plays no part in
            the order. It matters only through the retention.
        """,
        hints=[
            "Visit the states in the order `np.argsort(-p / q)`.",
            "In each, buy the smaller of the amount and budget / q, and take "
            "the cost off the budget.",
        ],
        inputs=shops,
        expected=lambda amounts, p, q, budget: cover_valuing(p, amounts, q, budget),
        mistakes={
            "You bought the worst value first: start from the largest p / q.": (
                lambda amounts, p, q, budget: cover_valuing(q**2 / p, amounts, q, budget)
            ),
            "You covered the largest losses first. Rank the states by p / q.": (
                lambda amounts, p, q, budget: cover_valuing(q * amounts, amounts, q, budget)
            ),
            "This is the money spent in each state. Divide by q to get the cover.": (
                lambda amounts, p, q, budget: q * cover_valuing(p, amounts, q, budget)
            ),
        },
        atol=1e-8,
        points=2,
    ),
    Exercise(
        id="affordable-strike",
        title="the call that you can afford",
        statement="""
            Under Black-Scholes, with a spot of 100 and no interest, your budget is the fraction
            `share` of the price of the call that you sold. Write
            `my_full_retention(sigma, strike, maturity, share)`, which returns $d_c$. Use
            `rk.levy.black_scholes_prices(sigma, 100, strike, maturity, 0)` and a root finder.
        """,
        answer="my_full_retention",
        starter="""
            def my_full_retention(sigma, strike, maturity, share):
                ...
        """,
        solution="""
            from scipy import optimize

            def my_full_retention(sigma, strike, maturity, share):
                def price(k):
                    return rk.levy.black_scholes_prices(sigma, 100, k, maturity, 0)

                return optimize.brentq(lambda d: price(strike + d) - share * price(strike), 0, 2000)
        """,
        discussion="""
            You needed no drift and no level. On a real desk you would need no model either: read
            down the quoted calls until you reach one that you can afford. Short one call and long
            a higher one is a call spread, and the lesson has shown when that everyday trade is
            optimal.
        """,
        hints=[
            "The call of strike `strike + d` must cost `share` times the call of strike `strike`.",
            "`scipy.optimize.brentq` can search for d between 0 and 2,000.",
        ],
        inputs=[
            {"sigma": 0.3, "strike": 110, "maturity": 0.5, "share": 0.3},
            {"sigma": 0.5, "strike": 90, "maturity": 2, "share": 0.05},
            {"sigma": 0.2, "strike": 100, "maturity": 0.25, "share": 0.99},
        ],
        expected=full_retention,
        mistakes={
            "This is the higher strike. The retention is its distance from the "
            "strike that you sold.": (
                lambda sigma, strike, maturity, share: (
                    strike + full_retention(sigma, strike, maturity, share)
                )
            ),
            "The new call costs the budget, not the part of the price that you keep.": (
                lambda sigma, strike, maturity, share: full_retention(
                    sigma, strike, maturity, 1 - share
                )
            ),
        },
        rtol=1e-5,
    ),
    Question(
        id="when-the-level-stops-mattering",
        title="when does the level stop mattering?",
        statement="""
            Go back to the three states, with a budget of 1. Start from the full retention 16.67
            and lower it by a small $\\varepsilon$. What does it now cost to cover everything,
            where do you leave a shortage, and what happens to the objective? Above which level is
            the full retention the best?
        """,
        hints=[
            "Two states each need ε more cover, and you have no more money.",
            "Give up cover where it is the worst value, and count the shortage under P.",
        ],
        model_answer="""
            Full cover costs $(0.05 + 0.01)\\,\\varepsilon$ more. You save that in the state of
            worse value, where $P/\\mathbb Q = 1.2$, which leaves an expected shortage of
            $1.2 \\cdot 0.06\\,\\varepsilon = 0.072\\,\\varepsilon$. The objective changes by
            $-\\varepsilon + 0.072\\,\\varepsilon/(1 - a)$. It rises if $1 - a < 0.072$, and as it
            is convex, the full retention is then the best: at every level above 92.8%.

            For the call with $\\theta < 0$, the same argument gives
            $1 - a \\le \\mathbb Q(S > k) \\cdot (dP/d\\mathbb Q)(k)$, with $k = K + d_c$. For
            $\\theta > 0$ the worst value lies at $S = \\infty$, where $dP/d\\mathbb Q = 0$. So it
            always pays to drop some cover there, though at a high level the gain is tiny.
        """,
        points=2,
    ),
    Question(
        id="advise-the-desk",
        title="advise the desk",
        statement="""
            A colleague estimates a negative drift from two years of data, at a volatility of 30%.
            He proposes the hedge for $\\theta > 0$ at the 90% level, made by daily delta hedging,
            and wants to report its theoretical ES. Give three separate objections, and a better
            plan.
        """,
        hints=[
            "The standard error of a yearly drift is σ over the square root of "
            "the number of years.",
            "Look at the payoff at the cut, and beyond it.",
        ],
        model_answer="""
            First, the drift has a standard error of $0.3/\\sqrt2 = 21\\%$ a year. He hardly knows
            the sign of $\\theta$, and the sign decides which half of the losses is covered.
            Second, that hedge pays nothing in the worst outcomes, so his loss has no bound.
            Third, the payoff falls off a cliff at the cut. Near expiry its delta is enormous
            there, so daily trading copies it badly even without jumps, and with jumps the
            theoretical ES is only a lower bound.

            It is better to buy the call of higher strike that the budget allows. The loss is then
            capped at $d_c$ under every model and drift. He should compare that cap with his
            theoretical ES, to see how little he was being paid for those three risks.
        """,
        points=2,
    ),
]
