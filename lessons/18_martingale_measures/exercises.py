from dataclasses import replace

import numpy as np
from scipy import optimize

import riskkit as rk
from riskkit.course import Exercise, Question


def by_risk_neutral_odds(spot, up, down, strike, growth=1.0, discount=None):
    q = (spot * growth - down) / (up - down)
    mean = q * max(up - strike, 0) + (1 - q) * max(down - strike, 0)
    return mean / (discount or growth)


def tilted(weights_at, finals, probabilities, spot):
    def measure(theta):
        weights = probabilities * weights_at(theta, finals / spot)
        return weights / weights.sum()

    return measure(optimize.bisect(lambda theta: measure(theta) @ finals - spot, -40, 40))


def esscher(finals, probabilities, spot):
    return tilted(lambda theta, ratio: np.exp(theta * np.log(ratio)), finals, probabilities, spot)


def fear_factor():
    fitted = rk.levy.fit(rk.load_returns("sp500"), rk.levy.Merton).process
    factors = np.geomspace(0.02, 8, 60)
    measures = (
        replace(fitted, intensity=f * fitted.intensity).mean_corrected(0.02) for f in factors
    )
    quotes = [rk.levy.put_prices(q, 100, 90, 0.25, 0.02) for q in measures]
    return np.interp(1.5, quotes, factors), fitted.intensity


EXERCISES = [
    Exercise(
        id="replicate-on-a-tree",
        title="copy a call, with interest",
        statement="""
            A share worth `spot` will be worth `up` or `down`, and over the period one unit of cash
            grows to `growth`. Write `my_tree_price(spot, up, down, strike, growth)`: find the
            shares and the loan that copy a call, and return what they cost today.
        """,
        answer="my_tree_price",
        starter="""
            def my_tree_price(spot, up, down, strike, growth):
                ...
        """,
        solution="""
            def my_tree_price(spot, up, down, strike, growth):
                high, low = max(up - strike, 0), max(down - strike, 0)
                shares = (high - low) / (up - down)
                repayment = shares * down - low
                return shares * spot - repayment / growth
        """,
        discussion="""
            The same number is the discounted mean under q = (spot × growth − down)/(up − down).
            This q lies between 0 and 1 exactly when cash ends between the share's two outcomes.
            Otherwise one asset always beats the other, and that is an arbitrage.
        """,
        hints=[
            "Subtract the two equations: the number of shares is the payoff's "
            "range over the share's.",
            "The equations give what you repay at the end. Today's loan is that over `growth`.",
        ],
        inputs=[
            {"spot": 100, "up": 120, "down": 90, "strike": 100, "growth": 1.05},
            {"spot": 50, "up": 65, "down": 45, "strike": 40, "growth": 1.02},
            {"spot": 100, "up": 120, "down": 90, "strike": 130, "growth": 1.0},
        ],
        expected=by_risk_neutral_odds,
        mistakes={
            "Interest is missing: the loan is repaid at the end, so it is worth less today.": (
                lambda spot, up, down, strike, growth: by_risk_neutral_odds(spot, up, down, strike)
            ),
            "This is the copy's cost carried to the end of the period. Discount it.": (
                lambda *terms: by_risk_neutral_odds(*terms, discount=1.0)
            ),
            "You averaged the payoffs with equal odds. The price does not use "
            "real probabilities.": (
                lambda spot, up, down, strike, growth: (
                    (max(up - strike, 0) + max(down - strike, 0)) / 2 / growth
                )
            ),
        },
    ),
    Exercise(
        id="esscher-on-a-tree",
        title="Esscher on a tree",
        statement="""
            A share worth `spot` ends at one of the prices in the array `finals`, with the real
            `probabilities`. Interest is zero. Write `my_esscher(finals, probabilities, spot)`,
            which returns the array of Esscher probabilities. You may search for $\\theta$ between
            −40 and 40. Where in the range from 6.67 to 13.33 does it put our three-branch call?
        """,
        answer="my_esscher",
        starter="""
            def my_esscher(finals, probabilities, spot):
                ...
        """,
        solution="""
            from scipy import optimize

            def my_esscher(finals, probabilities, spot):
                def measure(theta):
                    weights = probabilities * (finals / spot) ** theta
                    return weights / weights.sum()

                theta = optimize.brentq(lambda t: measure(t) @ finals - spot, -40, 40)
                return measure(theta)
        """,
        discussion="""
            On the lesson's tree the crash goes from 5% to about 10%, and the call costs about
            8.7. Its real-world mean is 11: a call pays in good times, so it sells for less than
            its mean. With two branches the result is (1/3, 2/3) whatever the real probabilities:
            in a complete market, every recipe gives the same measure.
        """,
        hints=[
            "The weight exp(θX) is (final / spot) ** θ. Multiply by the probabilities and rescale.",
            "Use `scipy.optimize.brentq` to make the mean final price equal to the spot.",
        ],
        inputs=[
            {
                "finals": np.array([120.0, 90, 60]),
                "probabilities": np.array([0.55, 0.4, 0.05]),
                "spot": 100,
            },
            {"finals": np.array([120.0, 90]), "probabilities": np.array([0.9, 0.1]), "spot": 100},
            {
                "finals": np.array([30.0, 45, 52, 70]),
                "probabilities": np.array([0.2, 0.4, 0.3, 0.1]),
                "spot": 50,
            },
        ],
        expected=esscher,
        mistakes={
            "You tilted by the gain, which gives the minimal-entropy measure. "
            "Use the log return.": (
                lambda *tree: tilted(lambda theta, ratio: np.exp(theta * (ratio - 1)), *tree)
            ),
            "These are the weights dQ/dP. Multiply them by the real probabilities.": (
                lambda finals, probabilities, spot: (
                    esscher(finals, probabilities, spot) / probabilities
                )
            ),
        },
        points=2,
    ),
    Question(
        id="black-scholes-forgets-the-drift",
        title="Black-Scholes forgets the drift",
        statement="""
            Let $\\kappa(z) = (\\mu - \\sigma^2/2)z + \\sigma^2z^2/2$, so that the price grows at
            the rate $\\mu$. Find Esscher's $\\theta$ and $\\kappa_{\\mathbb Q}$. Two investors
            agree on $\\sigma$ and disagree on $\\mu$. Do they agree on option prices? Would they
            with jumps?
        """,
        hints=[
            "Expand κ(θ + 1) − κ(θ): it is linear in θ.",
            "Under Q the drift is the old one plus σ²θ.",
        ],
        model_answer="""
            $\\kappa(\\theta + 1) - \\kappa(\\theta) = \\mu + \\sigma^2\\theta$, so
            $\\theta = (r - \\mu)/\\sigma^2$: negative when the share is expected to beat cash.
            Then $\\kappa_{\\mathbb Q}(z) = (r - \\sigma^2/2)z + \\sigma^2z^2/2$, with no $\\mu$
            in it. They agree on every price, as they must when options can be copied.

            With jumps they do not, if both use Esscher. The optimist needs a more negative
            $\\theta$, which also multiplies the rate of crashes by $e^{\\theta x}$. So, oddly,
            the optimist pays more for crash insurance: a high expected return is read as a sign
            of fear.
        """,
        points=2,
    ),
    Exercise(
        id="price-of-fear",
        title="read the measure from a price",
        statement="""
            Suppose that the client's put (spot 100, strike 90, maturity 0.25, rate 2%) trades at
            1.50. Take Merton's model fitted to `"sp500"`, multiply its intensity by a factor, and
            correct the mean. Set `my_factor` to the factor that gives this price.
        """,
        answer="my_factor",
        starter="my_factor = None",
        solution="""
            from dataclasses import replace
            from scipy import optimize

            merton = rk.levy.fit(rk.load_returns("sp500"), rk.levy.Merton).process

            def put_price(factor):
                q = replace(merton, intensity=factor * merton.intensity).mean_corrected(0.02)
                return rk.levy.put_prices(q, spot=100, strikes=90, maturity=0.25, rate=0.02)

            my_factor = optimize.brentq(lambda factor: put_price(factor) - 1.5, 0.1, 10)
        """,
        discussion="""
            The market would be pricing jumps as if they came 2.4 times as often as they do. That
            is not a forecast, and no arbitrage: the seller earns more than the average payout for
            bearing a risk that cannot be hedged. You have just calibrated a model, with one
            parameter and one quote.
        """,
        hints=[
            "`dataclasses.replace(process, intensity=...)` changes one "
            "parameter. Correct the mean after.",
            "Give `scipy.optimize.brentq` the put's price less 1.5, as a function of the factor.",
        ],
        expected=lambda: fear_factor()[0],
        mistakes={
            "This is the new intensity. Divide it by the fitted one.": lambda: np.prod(
                fear_factor()
            ),
            "This is the real rate over the priced one. Turn it over.": lambda: (
                1 / fear_factor()[0]
            ),
        },
        rtol=0.01,
        points=2,
    ),
]
