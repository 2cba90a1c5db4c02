from functools import partial

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns

FAULTS = ["block level", "inverse power", "sign of xi", "Gumbel"]


def draw_stock(rng):
    returns = draw_returns(rng, 2520)
    maxima = rk.tails.block_maxima(-returns, 21)
    fit = rk.tails.fit_gev(maxima)
    if fit.xi < 0.05:
        return None
    years = rng.choice([3, 5, 8])
    return {"returns": returns, "years": years, "_law": fit.maximum_law(), "_worst": maxima.max()}


def records(years, _law, _worst, *, blocks_a_year=12, add=False):
    chance, blocks = _law.survival(_worst), blocks_a_year * years
    return {
        "my_return_level": _law.quantile(1 - 1 / blocks),
        "my_record_chance": blocks * chance if add else 1 - (1 - chance) ** blocks,
        "my_decade_median": _law.quantile(0.5 ** (1 / (10 * blocks_a_year))),
    }


def daily_var(loc, scale, xi, block, level, fault=None):
    shape = {"sign of xi": -xi, "Gumbel": 0}.get(fault, xi)
    power = {"block level": 1, "inverse power": 1 / block}.get(fault, block)
    return rk.tails.Gev(loc, scale, shape).quantile(level**power)


def draw_report(rng):
    fit = {
        "loc": round(rng.uniform(0.015, 0.035), 5),
        "scale": round(rng.uniform(0.006, 0.014), 5),
        "xi": round(rng.uniform(0.15, 0.35), 3),
        "block": rng.choice([10, 21, 42]),
        "level": rng.choice([0.995, 0.999]),
    }
    fault = rng.choice(FAULTS)
    return fit | {"reported": round(float(daily_var(**fit, fault=fault)), 6), "_fault": fault}


def audit(loc, scale, xi, block, level, reported, _fault, *, per_day=True):
    below = rk.tails.Gev(loc, scale, xi).cdf(reported)
    return {
        "my_gev_fault": _fault,
        "my_daily_var": daily_var(loc, scale, xi, block, level),
        "my_reported_rate": 1 - below ** (1 / block if per_day else 1),
    }


EXERCISES = [
    Problem(
        id="hw-next-record",
        title="When will the record fall?",
        statement="""
            Cut the losses of your stock into months of 21 days, from the first day, and fit a GEV
            law to the monthly maxima with `rk.tails.fit_gev`. Take future months to be independent,
            with that law, and count 12 to a year.

            1. Which loss is exceeded in one month every `years` years, on average?
            2. What is the probability that the next `years` years hold a day worse than any in
               your sample?
            3. What is the median of the worst daily loss of the next ten years?
        """,
        draw=draw_stock,
        answers={
            "my_return_level": Answer("the return level", rtol=1e-3, between=(0, 2)),
            "my_record_chance": Answer("probability of a new record", rtol=2e-3, between=(0, 1)),
            "my_decade_median": Answer("median worst loss in ten years", rtol=1e-3, between=(0, 3)),
        },
        expected=records,
        solution="""
            from scipy import stats

            maxima = (-returns).to_numpy().reshape(-1, 21).max(axis=1)
            fit = rk.tails.fit_gev(maxima)
            month = stats.genextreme(-fit.xi, fit.loc, fit.scale)
            my_return_level = month.isf(1 / (12 * years))
            my_record_chance = 1 - month.cdf(maxima.max()) ** (12 * years)
            my_decade_median = month.ppf(0.5 ** (1 / 120))
        """,
        mistakes={
            "You counted years as blocks. The law is that of a month's maximum.": partial(
                records, blocks_a_year=1
            ),
            "You counted days as blocks. The law is that of a month's maximum.": partial(
                records, blocks_a_year=252
            ),
            "You added the months' probabilities, which gives an expected count.": partial(
                records, add=True
            ),
        },
        discussion="""
            The maximum of m independent blocks has the distribution function of one block, raised
            to the power m. All three answers come from that, and all inherit the error in ξ.
        """,
    ),
    Problem(
        id="hw-block-to-day",
        title="From a block to a day",
        statement=r"""
            The largest loss in `block` independent days follows a GEV law with parameters `loc`,
            `scale` and `xi`. A colleague derived from it a **daily** VaR at `level`, and got
            `reported`. He made one mistake:

            - `"block level"`: he read the GEV quantile at the daily level;
            - `"inverse power"`: he converted the level, but the wrong way round;
            - `"sign of xi"`: he gave $\xi$ to scipy's `genextreme`, which expects $-\xi$;
            - `"Gumbel"`: he set $\xi$ to 0.

            Find the mistake and the right VaR. With what probability does one day's loss exceed his
            figure?
        """,
        draw=draw_report,
        answers={
            "my_gev_fault": Answer("the mistake", choices=FAULTS),
            "my_daily_var": Answer("the right daily VaR", rtol=1e-3, between=(0, 1)),
            "my_reported_rate": Answer("daily chance of exceeding his", rtol=1e-3, between=(0, 1)),
        },
        expected=audit,
        solution="""
            from scipy.stats import genextreme

            maximum = genextreme(-xi, loc, scale)
            suspects = {
                "block level": maximum.ppf(level),
                "inverse power": maximum.ppf(level ** (1 / block)),
                "sign of xi": genextreme.ppf(level**block, xi, loc, scale),
                "Gumbel": genextreme.ppf(level**block, 0, loc, scale),
            }
            my_gev_fault = min(suspects, key=lambda name: abs(suspects[name] - reported))
            my_daily_var = maximum.ppf(level**block)
            my_reported_rate = 1 - maximum.cdf(reported) ** (1 / block)
        """,
        mistakes={
            "This is the probability for a whole block. Take the root to get one day's.": partial(
                audit, per_day=False
            ),
            "You read the quantile at the daily level. The block's level is level ** block.": (
                lambda loc, scale, xi, block, level: {
                    "my_daily_var": daily_var(loc, scale, xi, block, level, "block level")
                }
            ),
        },
        written=Written(
            """
            Is his figure too cautious or too bold? Your own conversion assumes independent days.
            If large losses come in clusters, is your daily VaR too high or too low, and why?
            """,
            points=2,
            guide="""
                One point: compares his exceedance probability with 1 − level. The first two
                mistakes are too cautious, and the other two too bold. One point: with clusters, a
                block that exceeds a loss tends to hold several such days, so the daily probability
                is higher than the conversion says and the VaR is too low.
            """,
        ),
        discussion="A level belongs to a period. Ask of every quantile: one in how many what?",
    ),
]
