from functools import partial

import numpy as np
import pandas as pd

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written

FAULTS = ["coarse step", "short grid", "real drift", "no discount"]


def draw_market(rng):
    ranges = {
        "sigma": (0.12, 0.2),
        "intensity": (0.5, 2),
        "jump_mean": (-0.12, -0.04),
        "jump_std": (0.08, 0.15),
        "rate": (0.02, 0.05),
        "maturity": (0.25, 0.75),
    }
    return {name: round(rng.uniform(*ends), 3) for name, ends in ranges.items()}


def pricing_process(sigma, intensity, jump_mean, jump_std, rate, **_):
    return rk.levy.Merton(0, sigma, intensity, jump_mean, jump_std).mean_corrected(rate)


def trapezoid(process, strikes, maturity, rate, damping, step, points, first_weight=0.5):
    u, log_strikes = step * np.arange(points), np.log(np.atleast_1d(strikes) / 100)
    z, weights = 1 + damping + 1j * u, np.r_[first_weight, np.ones(points - 1)]
    transform = np.exp(maturity * process.exponent(z)) / (z * (z - 1))
    sums = (np.exp(-1j * np.outer(log_strikes, u)) @ (weights * transform)).real
    return 100 * np.exp(-rate * maturity - damping * log_strikes) / np.pi * step * sums


def draw_grid(rng):
    grid = {"damping": round(rng.uniform(0.8, 1.2), 2), "step": round(rng.uniform(0.9, 1.2), 2)}
    return draw_market(rng) | grid | {"strike": rng.integers(85, 116)}


def coarse_price(strike, damping, step, maturity, first_weight=0.5, compensate=True, **market):
    sound = pricing_process(**market)
    rate = market.pop("rate")
    process = (
        sound if compensate else rk.levy.Merton(drift=rate - market["sigma"] ** 2 / 2, **market)
    )
    exact = rk.levy.call_prices(sound, 100, strike, maturity, rate)
    coarse, fine = (
        trapezoid(process, strike, maturity, rate, damping, step / n, 128 * n, first_weight)[0]
        for n in (1, 2)
    )
    return {
        "my_pricing_drift": process.drift,
        "my_coarse_price": coarse,
        "my_error_ratio": (coarse - exact) / (fine - exact),
    }


def draw_quotes(rng):
    market, fault, strikes = draw_market(rng), rng.choice(FAULTS), np.arange(70, 131, 5)
    process, rate, maturity = pricing_process(**market), market["rate"], market["maturity"]
    exact = rk.levy.call_prices(process, 100, strikes, maturity, rate)
    if fault == "real drift":
        process = process.mean_corrected(rate + rng.uniform(0.02, 0.06))
    step = rng.uniform(1.5, 2) if fault == "coarse step" else 0.25
    points = rng.integers(32, 44) if fault == "short grid" else 1024
    quotes = trapezoid(process, strikes, maturity, rate, 1.5, step, points)
    quotes *= np.exp(rate * maturity) if fault == "no discount" else 1
    quotes = pd.Series(quotes.round(6), strikes, name="call")
    return market | {"quotes": quotes, "_fault": fault, "_exact": exact}


def diagnose(quotes, _fault, _exact):
    return {
        "my_pricer_fault": _fault,
        "my_largest_error": np.abs(quotes - _exact).max(),
        "my_money_call": _exact[6],
    }


def without_jumps(sigma, maturity, rate):
    return {"my_money_call": rk.levy.black_scholes_prices(sigma, 100, 100, maturity, rate)}


MARKET = """
            A stock is worth 100. Under the pricing measure its log return is a Merton process with
            `sigma`, `intensity`, `jump_mean` and `jump_std`, and with the drift that makes the
            price grow at `rate`. The calls mature in `maturity` years.
"""

EXERCISES = [
    Problem(
        id="hw-coarse-carr-madan",
        title="Carr and Madan's sum, on a coarse grid",
        statement=MARKET
        + r"""
            1. Find that drift.
            2. With $k = \log(K/100)$ for $K$ = `strike`, $\alpha$ = `damping` and
               $z = 1 + \alpha + iu$, the call is worth

               $$\frac{100\, e^{-rT - \alpha k}}{\pi} \int_0^\infty \mathrm{Re}\,
               \frac{e^{T\kappa(z) - iuk}}{z(z - 1)}\, du.$$

               Sum it at the 128 points $u = 0, \Delta, 2\Delta, \dots$, with $\Delta$ = `step`.
               Give the first point the weight $\Delta/2$, and the others $\Delta$.
            3. Sum it again with half the step and 256 points. By what factor does the error,
               against `rk.levy.call_prices`, shrink?
        """,
        draw=draw_grid,
        answers={
            "my_pricing_drift": Answer("the drift", between=(-1, 1)),
            "my_coarse_price": Answer("the coarse price", points=2, between=(0, 100)),
            "my_error_ratio": Answer("the first error over the second", rtol=2e-3),
        },
        expected=coarse_price,
        solution="""
            def driftless(z):
                jump = np.exp(jump_mean * z + jump_std**2 * z**2 / 2)
                return sigma**2 * z**2 / 2 + intensity * (jump - 1)

            my_pricing_drift = rate - driftless(1)

            def price(spacing, points):
                k, u = np.log(strike / 100), spacing * np.arange(points)
                z = 1 + damping + 1j * u
                kappa = my_pricing_drift * z + driftless(z)
                terms = (np.exp(maturity * kappa - 1j * u * k) / (z * (z - 1))).real
                integral = spacing * (terms.sum() - terms[0] / 2)
                return 100 * np.exp(-rate * maturity - damping * k) / np.pi * integral

            process = rk.levy.Merton(my_pricing_drift, sigma, intensity, jump_mean, jump_std)
            exact = rk.levy.call_prices(process, 100, strike, maturity, rate)
            my_coarse_price = price(step, 128)
            my_error_ratio = (my_coarse_price - exact) / (price(step / 2, 256) - exact)
        """,
        mistakes={
            "The point u = 0 has its whole weight. It should have half.": partial(
                coarse_price, first_weight=1
            ),
            "Your drift is Black and Scholes's. It must make up for the jumps too.": partial(
                coarse_price, compensate=False
            ),
        },
        discussion="""
            The factor is far above the trapezoid's usual 4. The error is a copy of the price at a
            strike 2π/Δ away in logarithm, damped by exp(−2πα/Δ), so halving the step squares it.
        """,
    ),
    Problem(
        id="hw-diagnose-the-pricer",
        title="Read the error's shape",
        statement=MARKET
        + """
            `quotes` holds a Carr-Madan pricer's calls, indexed by strike. You are not told its
            settings. It has one fault:

            - `"coarse step"`: the points of the integral are too far apart;
            - `"short grid"`: the integral stops too early;
            - `"real drift"`: the price grows faster than `rate`;
            - `"no discount"`: the factor $e^{-rT}$ is missing.

            Plot its error against the strike, and name the fault. Give the largest absolute error,
            and the right price at the strike 100.
        """,
        draw=draw_quotes,
        answers={
            "my_pricer_fault": Answer("the fault", points=2, choices=FAULTS),
            "my_largest_error": Answer("the largest absolute error", rtol=1e-3, between=(0, 100)),
            "my_money_call": Answer("the right call at 100", between=(0, 100)),
        },
        expected=diagnose,
        solution="""
            process = rk.levy.Merton(0, sigma, intensity, jump_mean, jump_std).mean_corrected(rate)
            exact = rk.levy.call_prices(process, 100, quotes.index.to_numpy(), maturity, rate)
            errors = quotes - exact
            if errors.min() < 0:
                my_pricer_fault = "short grid"
            elif errors.min() > 0.9 * errors.max():
                my_pricer_fault = "coarse step"
            elif np.allclose(quotes / exact, np.exp(rate * maturity), rtol=1e-3):
                my_pricer_fault = "no discount"
            else:
                my_pricer_fault = "real drift"
            my_largest_error = errors.abs().max()
            my_money_call = exact[quotes.index.get_loc(100)]
        """,
        mistakes={
            "This is the Black-Scholes price at σ, which leaves out the jumps.": without_jumps,
            "A coarse step adds much the same at each strike. A short grid makes ripples.": (
                lambda _fault: {
                    "my_pricer_fault": {"coarse step", "short grid"} - {_fault}
                    if _fault in FAULTS[:2]
                    else set()
                }
            ),
            "Only a missing discount multiplies every price by the same factor.": lambda _fault: {
                "my_pricer_fault": {"no discount"} - {_fault}
            },
        },
        written=Written(
            """
            Explain the shape that you see. Would doubling the number of points, at the same step,
            repair it? Give a check that would expose the fault without a second pricer.
            """,
            points=2,
            guide="""
                One point for the shape: a constant from aliasing, ripples from truncation, a
                multiple of the price for the discount, and for the drift an excess that levels off
                at low strikes and fades at high ones.
                One point: more points cure only the short grid; and a check, such as changing the
                grid or the damping, or pricing a strike near 0, which must give the stock.
            """,
        ),
        discussion="""
            Each error has its own shape across strikes. Plot it before you refine the grid.
        """,
    ),
]
