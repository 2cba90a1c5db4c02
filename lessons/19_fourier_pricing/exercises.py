import numpy as np
from scipy import optimize

import riskkit as rk
from riskkit.course import Exercise, Question


def call(sigma, strike, maturity, rate, damping):
    return rk.levy.black_scholes_prices(sigma, 100, strike, maturity, rate)


def with_whole_first_weight(sigma, strike, maturity, rate, damping):
    q = rk.levy.BlackScholes(0, sigma).mean_corrected(rate)
    first = np.exp(maturity * (q.exponent(1 + damping) - rate)) / (damping * (1 + damping))
    extra = 100 * (strike / 100) ** -damping / np.pi * first * 0.05
    return call(sigma, strike, maturity, rate, damping) + extra


def largest_step(spot, damping, tolerance):
    def excess(step):
        return np.log(spot / tolerance) - damping * 2 * np.pi / step

    return optimize.brentq(excess, 1e-4, 100)


def nig_volatility(source="sp500-1950", strike=90):
    q = rk.levy.fit(rk.load_returns(source), rk.levy.NormalInverseGaussian).process.esscher(0)
    put = rk.levy.put_prices(q, 100, strike, 1 / 12, 0)
    return rk.levy.implied_volatility(put, 100, strike, 1 / 12, 0, kind="put"), put + 100 - strike


EXERCISES = [
    Exercise(
        id="one-strike-by-fourier",
        title="one strike, with no FFT",
        statement="""
            Write `my_call(sigma, strike, maturity, rate, damping)` for a spot of 100 under
            Black-Scholes, where $\\kappa(z) = (r - \\sigma^2/2)z + \\sigma^2z^2/2$. Sum the
            theorem's integral at $u = 0, 0.1, 0.2, \\dots, 200$ by the trapezoid rule, which
            gives the point $u = 0$ half the weight of the others.
        """,
        answer="my_call",
        starter="""
            def my_call(sigma, strike, maturity, rate, damping):
                ...
        """,
        solution="""
            def my_call(sigma, strike, maturity, rate, damping):
                u, k = np.linspace(0, 200, 2001), np.log(strike / 100)
                z = 1 + damping + 1j * u
                kappa = (rate - sigma**2 / 2) * z + sigma**2 * z**2 / 2
                integrand = (np.exp(maturity * kappa - 1j * u * k) / (z * (z - 1))).real
                integral = np.trapezoid(integrand, u)
                return 100 * np.exp(-rate * maturity - damping * k) / np.pi * integral
        """,
        discussion="""
            The damping changes the integrand entirely and the price not at all, which makes a good
            test of any Fourier pricer: run it with two dampings and compare. Replace the line for
            `kappa`, and the function prices under any other model.
        """,
        hints=[
            "Form the arrays u and z = 1 + damping + 1j * u, and k = log(strike / 100).",
            "Take the real part, use `np.trapezoid(integrand, u)`, then apply the factor in front.",
        ],
        inputs=[
            {"sigma": 0.3, "strike": 110, "maturity": 0.5, "rate": 0.02, "damping": 1.5},
            {"sigma": 0.2, "strike": 80, "maturity": 2, "rate": 0.05, "damping": 0.75},
            {"sigma": 0.4, "strike": 100, "maturity": 0.1, "rate": 0.0, "damping": 3},
        ],
        expected=call,
        mistakes={
            "This is the damped call. Multiply by exp(−damping × k).": (
                lambda sigma, strike, maturity, rate, damping: (
                    call(sigma, strike, maturity, rate, damping) * (strike / 100) ** damping
                )
            ),
            "The discount factor exp(−rate × maturity) is missing.": (
                lambda sigma, strike, maturity, rate, damping: (
                    call(sigma, strike, maturity, rate, damping) * np.exp(rate * maturity)
                )
            ),
            "You gave u = 0 a whole weight. The trapezoid rule halves it.": with_whole_first_weight,
            "The integral covers u > 0 only, so divide by π, not 2π.": lambda *terms: (
                call(*terms) / 2
            ),
        },
        points=2,
    ),
    Exercise(
        id="choose-the-step",
        title="choose the step",
        statement="""
            Write `my_step(spot, damping, tolerance)`: the largest $\\Delta u$ at which the
            trapezoid rule's aliasing from the term $n = -1$ is at most `tolerance`.
        """,
        answer="my_step",
        starter="""
            def my_step(spot, damping, tolerance):
                ...
        """,
        solution="""
            def my_step(spot, damping, tolerance):
                return 2 * np.pi * damping / np.log(spot / tolerance)
        """,
        discussion="""
            The tolerance enters through a logarithm, so twice as many digits cost only twice as
            many points. A narrow strip forces a small damping, and so a small step: heavy tails are
            costly to integrate. The term n = 1 must be checked too, and it depends on the model.
        """,
        hints=[
            "That term is spot × exp(−damping × Λ).",
            "Set it equal to the tolerance, solve for Λ, and use Λ = 2π / step.",
        ],
        inputs=[
            {"spot": 100, "damping": 1.5, "tolerance": 1e-8},
            {"spot": 6700, "damping": 0.25, "tolerance": 0.01},
            {"spot": 1, "damping": 4, "tolerance": 1e-12},
        ],
        expected=largest_step,
        mistakes={
            "This is the period Λ. The step is 2π / Λ.": lambda *terms: (
                2 * np.pi / largest_step(*terms)
            ),
            "The aliased call is worth the spot, not 1.": (
                lambda spot, damping, tolerance: largest_step(1, damping, tolerance)
            ),
            "The period is 2π / step. Half of it belongs to Simpson's rule.": (
                lambda *terms: largest_step(*terms) / 2
            ),
        },
    ),
    Exercise(
        id="smile-from-the-past",
        title="can daily returns explain the smile?",
        statement="""
            Fit NIG to the daily returns of `"sp500-1950"`, and move to the Esscher measure with a
            rate of zero. Set `my_volatility` to the implied volatility, as a fraction, of the call
            of strike 90 and maturity 1/12, for a spot of 100. Compare it with the lesson's first
            figure, and explain the gap.
        """,
        answer="my_volatility",
        starter="my_volatility = None",
        solution="""
            daily_fit = rk.levy.fit(rk.load_returns("sp500-1950"), rk.levy.NormalInverseGaussian)
            terms = {"spot": 100, "strikes": 90, "maturity": 1 / 12, "rate": 0}
            price = rk.levy.call_prices(daily_fit.process.esscher(0), **terms)
            my_volatility = rk.levy.implied_volatility(price, **terms)
        """,
        discussion="""
            About 16%, where real months gave 20%. Twenty-one independent days are nearly Gaussian,
            so the smile of a process fitted to days is nearly flat at one month. Real bad days come
            together. A Levy model calibrated to a smile has to imitate that with jumps far larger
            than any daily fit would give it.
        """,
        hints=[
            "Chain `rk.levy.fit`, `.process.esscher(0)` and `rk.levy.call_prices`.",
            "`rk.levy.implied_volatility` takes the price, then the same terms.",
        ],
        expected=lambda: nig_volatility()[0],
        mistakes={
            "This is the call's price. Turn it into an implied volatility.": lambda: (
                nig_volatility()[1]
            ),
            "Give a fraction, not a percentage.": lambda: 100 * nig_volatility()[0],
            'This comes from "sp500". Use the longer "sp500-1950".': lambda: nig_volatility(
                "sp500"
            )[0],
        },
        rtol=0.005,
        points=2,
    ),
    Question(
        id="digital-transform",
        title="the transform of a digital",
        statement="""
            A digital pays 1 if $X_T > k$. Damp its price by $e^{\\alpha k}$ and find the
            transform, as we did for the call. Which $\\alpha$ are allowed? Under variance gamma,
            $\\lvert e^{T\\kappa}\\rvert$ decays like $u^{-2T/v}$. Why is a one-day digital much
            harder to price than a one-day call?
        """,
        hints=[
            "For one outcome x, integrate exp((α + iu)k) over k < x.",
            "Compare how fast the two integrands decay when T is near zero.",
        ],
        model_answer="""
            With $z = \\alpha + iu$, $\\int_{-\\infty}^x e^{zk}\\,dk = e^{zx}/z$. So the transform
            is $e^{-rT}e^{T\\kappa(z)}/z$, for any $\\alpha > 0$ in the strip. The payoff is
            bounded, so $\\alpha$ itself must be in the strip, and not $1 + \\alpha$.

            Cutting the integral at $U$ leaves out at most about $1/U$ for the call, whatever $T$
            is. For the digital the bound is about $U^{-2T/v}\\,v/(2T)$. With $2T/v = 0.03$,
            halving it takes a $U$ ten billion times larger. The payoff has a step, the density
            has a spike, and neither smooths the other.
        """,
        points=2,
    ),
]
