import itertools
from functools import partial

import numpy as np

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written

FAULTS = ["transposed", "in step", "Gaussian", "added"]
MODEL = r"""
            Three assets have the **simple** returns $AY$, where $A$ is `mixing` (a row per asset)
            and $Y$ holds three independent sources. Each source is a mixture of two centred
            Gaussians: source $i$ has the standard deviation `wild_stds[i]` with probability
            `wild_chance`, and `quiet_stds[i]` otherwise. You hold `weights`, and your loss is minus
            the portfolio's simple return.
"""
MIXTURE = """
            from itertools import product

            from scipy import optimize, stats

            def components(exposures):
                wild = np.array(list(product([False, True], repeat=3)))
                chances = np.where(wild, wild_chance, 1 - wild_chance).prod(axis=1)
                return chances, np.sqrt(np.where(wild, wild_stds, quiet_stds) ** 2 @ exposures**2)

            def quantile(chances, stds):
                return optimize.brentq(lambda x: chances @ stats.norm.cdf(x / stds) - level, 0, 1)

            exposures = mixing.T @ weights
            chances, stds = components(exposures)
"""


def draw_model(rng):
    chance, wild = round(rng.uniform(0.05, 0.15), 2), rng.uniform(1.9, 2.4, 3).round(2)
    first, second = rng.uniform(0.15, 0.4, 2).round(2)
    return {
        "mixing": rng.uniform([0.006, -0.004, -0.006], [0.016, 0.012, 0.009], (3, 3)).round(3),
        "weights": np.array([first, second, 1 - first - second]).round(2),
        "wild_chance": chance,
        "wild_stds": wild,
        "quiet_stds": np.sqrt((1 - chance * wild**2) / (1 - chance)).round(2),
        "level": rng.choice([0.99, 0.995]),
    }


def law_of(exposures, wild_chance, wild_stds, quiet_stds, fault=None):
    variances = np.array([quiet_stds, wild_stds]) ** 2 * exposures**2
    chances = np.array([1 - wild_chance, wild_chance])
    if fault == "Gaussian":
        return rk.laws.Gaussian(0, np.sqrt(chances @ variances.sum(axis=1)), unit="simple")
    if fault == "in step":
        terms = [(chances[k], variances[k].sum()) for k in (0, 1)]
    else:
        picks = map(list, itertools.product((0, 1), repeat=3))
        terms = [(chances[pick].prod(), variances[pick, range(3)].sum()) for pick in picks]
    shares, spreads = np.transpose(terms)
    return rk.portfolio.GaussianMixture(shares, 0 * shares, np.sqrt(spreads), unit="simple")


def portfolio_risk(mixing, weights, wild_chance, wild_stds, quiet_stds, level, *, fault=None):
    exposures = mixing @ weights if fault == "transposed" else weights @ mixing
    parts = np.diag(exposures) if fault == "added" else [exposures]
    laws = [law_of(part, wild_chance, wild_stds, quiet_stds, fault) for part in parts]
    gaussian = law_of(exposures, wild_chance, wild_stds, quiet_stds, "Gaussian")
    return {
        "my_portfolio_var": sum(law.value_at_risk(level) for law in laws),
        "my_portfolio_es": sum(law.expected_shortfall(level) for law in laws),
        "my_gaussian_rate": laws[0].survival(gaussian.value_at_risk(level)),
    }


def draw_portfolio(rng):
    model = draw_model(rng)
    return model if np.abs(model["weights"] @ model["mixing"]).min() > 5e-4 else None


def draw_report(rng):
    model, fault = draw_portfolio(rng), rng.choice(FAULTS)
    if model is None:
        return None
    figures = {f: portfolio_risk(**model, fault=f)["my_portfolio_var"] for f in [*FAULTS, None]}
    if np.diff(np.log(sorted(figures.values()))).min() < 0.002:
        return None
    reported = round(float(figures[fault]), 6)
    return model | {"reported": reported, "_fault": fault, "_figures": figures}


def audit(reported, _fault, _figures, *, fault=None):
    return {
        "my_portfolio_fault": _fault,
        "my_convolved_var": _figures[fault],
        "my_var_error": reported / _figures[fault] - 1,
    }


TRANSPOSED = "Your exposures are Aw. The exposure to a source sums over assets, so it is Aᵀw."
IN_STEP = "Your sources are wild together. Independent ones make eight combinations, not two."

EXERCISES = [
    Problem(
        id="hw-eight-gaussians",
        title="A portfolio's law in closed form",
        statement=MODEL
        + """
            Write the law of your loss as a Gaussian mixture, without simulating, and find its VaR
            and ES at `level`. A colleague uses the Gaussian VaR with the same variance. With what
            probability is hers exceeded?
        """,
        draw=draw_portfolio,
        answers={
            "my_portfolio_var": Answer("the VaR", points=2, between=(0, 1)),
            "my_portfolio_es": Answer("the ES", between=(0, 1)),
            "my_gaussian_rate": Answer("probability of exceeding her VaR", between=(0, 1)),
        },
        expected=portfolio_risk,
        solution=MIXTURE
        + """
            my_portfolio_var = quantile(chances, stds)
            tail_means = stds * stats.norm.pdf(my_portfolio_var / stds)
            my_portfolio_es = chances @ tail_means / (1 - level)
            gaussian_var = stats.norm.ppf(level) * np.sqrt(chances @ stds**2)
            my_gaussian_rate = chances @ stats.norm.sf(gaussian_var / stds)
        """,
        mistakes={
            TRANSPOSED: partial(portfolio_risk, fault="transposed"),
            IN_STEP: partial(portfolio_risk, fault="in step"),
        },
        discussion="""
            Once each source's component is fixed, the portfolio is Gaussian. So d sources give 2 to
            the power d terms, and every risk figure is a short sum.
        """,
    ),
    Problem(
        id="hw-wrong-convolution",
        title="The wrong convolution",
        statement=MODEL
        + r"""
            A program gives `reported` as your VaR at `level`. It has one fault:

            - `"transposed"`: it takes $Aw$ for the exposures to the sources;
            - `"in step"`: it makes the three sources wild on the same days;
            - `"Gaussian"`: it uses the variance alone;
            - `"added"`: it adds up the VaRs of the three exposures.

            Find the fault and the right VaR. Give the relative error, reported over right minus 1.
        """,
        draw=draw_report,
        answers={
            "my_portfolio_fault": Answer("the fault", choices=FAULTS),
            "my_convolved_var": Answer("the right VaR", between=(0, 1)),
            "my_var_error": Answer("the relative error", rtol=0, atol=1e-4, between=(-1, 10)),
        },
        expected=audit,
        solution=MIXTURE
        + """
            together = np.sqrt(np.array([quiet_stds, wild_stds]) ** 2 @ exposures**2)
            suspects = {
                "transposed": quantile(*components(mixing @ weights)),
                "in step": quantile(np.array([1 - wild_chance, wild_chance]), together),
                "Gaussian": stats.norm.ppf(level) * np.sqrt(chances @ stds**2),
                "added": sum(quantile(*components(alone)) for alone in np.diag(exposures)),
            }
            my_portfolio_fault = min(suspects, key=lambda name: abs(suspects[name] - reported))
            my_convolved_var = quantile(chances, stds)
            my_var_error = reported / my_convolved_var - 1
        """,
        mistakes={
            TRANSPOSED: partial(audit, fault="transposed"),
            IN_STEP: partial(audit, fault="in step"),
        },
        written=Written(
            """
            One of the four faults may be nearer to real markets than the model is. Which, and how
            much does it change your VaR? How would you check it on estimated sources?
            """,
            points=2,
            guide="""
                One point: "in step", since real sources share their volatility, with the student's
                two VaRs. One point: a check, such as the correlation of the squared sources, or a
                true backtest. A resampling test on the fitted days is not enough.
            """,
        ),
        discussion="""
            The closed form is exact only if the sources are independent in their sizes too.
        """,
    ),
]
