from functools import partial

import numpy as np
import pandas as pd

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns


def two_tails(returns, k, *, sign=-1, invert=False, root=np.sqrt):
    falls, rises = (rk.tails.hill(side * returns, k).xi for side in (sign, -sign))
    if invert:
        return {"my_loss_xi": 1 / falls}
    return {
        "my_loss_xi": falls,
        "my_asymmetry_z": (falls - rises) / root((falls**2 + rises**2) / k),
        "my_fourth_moment_z": (falls - 0.25) / root(0.25**2 / k),
    }


def drift(sample):
    return rk.tails.hill(sample, 750).xi / rk.tails.hill(sample, 75).xi


def draw_samples(rng):
    xi, n = rng.uniform(0.25, 0.6), 1500
    exact = rng.random(n) ** -xi
    shifted = rng.random(n) ** -xi + rng.uniform(3, 5)
    light = 0.05 + rng.exponential(size=n)
    if abs(drift(exact) - 1) > 0.08 or drift(shifted) > 0.7 or drift(light) < 1.5:
        return None
    names = rng.permutation(list("ABC")).tolist()
    samples = pd.DataFrame(dict(zip(names, [exact, shifted, light], strict=True)))
    return {"samples": (samples / samples.median()).round(6).sort_index(axis=1), "_names": names}


def lineup(samples, _names, *, exact=0, light=2, k=750):
    return {
        "my_pareto_column": _names[exact],
        "my_light_column": _names[light],
        "my_pareto_xi": rk.tails.hill(samples[_names[exact]], k).xi,
    }


EXERCISES = [
    Problem(
        id="hw-two-tails",
        title="Are falls heavier than rises?",
        statement=r"""
            Use Hill's estimator on the `k` largest values, with the next one as the threshold.
            Take its normal limit at face value: no bias, and a standard error of $\xi/\sqrt k$.

            1. Estimate $\xi$ for the losses of your stock.
            2. Estimate it for the gains too, and treat the two estimates as independent. Give
               the loss estimate minus the gain estimate, over the standard error of that
               difference. In each tail's standard error, use that tail's own estimate.
            3. The fourth moment of the losses is finite if $\xi$ is below some value $\xi_0$.
               Give $\hat\xi - \xi_0$ over the standard error that holds when $\xi = \xi_0$.
        """,
        draw=lambda rng: {"returns": draw_returns(rng, 2000), "k": rng.integers(50, 121)},
        answers={
            "my_loss_xi": Answer("tail shape of the losses", between=(0, 10)),
            "my_asymmetry_z": Answer("z-score of losses against gains", rtol=1e-3),
            "my_fourth_moment_z": Answer("z-score against the critical shape", rtol=1e-3),
        },
        expected=two_tails,
        solution="""
            def hill(values):
                top = np.sort(values)[-k - 1 :]
                return np.log(top[1:] / top[0]).mean()

            my_loss_xi, gain_xi = hill(-returns), hill(returns)
            my_asymmetry_z = np.sqrt(k) * (my_loss_xi - gain_xi) / np.hypot(my_loss_xi, gain_xi)
            my_fourth_moment_z = np.sqrt(k) * (my_loss_xi / 0.25 - 1)
        """,
        mistakes={
            "You swapped the tails. The losses are minus the returns.": partial(two_tails, sign=1),
            "This is α. The shape ξ is its inverse.": partial(two_tails, invert=True),
            "You divided by a variance. Take its square root.": partial(
                two_tails, root=lambda variance: variance
            ),
        },
        discussion="""
            Eight years of days leave ξ uncertain by about a tenth of its value, before any bias
            or clustering. Differences between tails, stocks or periods often lie within that.
        """,
    ),
    Problem(
        id="hw-three-hill-plots",
        title="Three Hill plots",
        statement="""
            The columns of `samples` are simulated losses, each scaled to a median of 1. One is
            exactly Pareto. One is Pareto plus a large constant. One has an exponential tail, and
            so no power law at all.

            Draw their Hill plots up to $k = 750$, and tell them apart. Then estimate the shape of
            the exact Pareto sample with $k = 750$.
        """,
        draw=draw_samples,
        answers={
            "my_pareto_column": Answer("the exact Pareto sample", choices=list("ABC")),
            "my_light_column": Answer("the sample with an exponential tail", choices=list("ABC")),
            "my_pareto_xi": Answer("tail shape of the Pareto sample", between=(0, 10)),
        },
        expected=lineup,
        solution="""
            def hill(values, k):
                top = np.sort(values)[-k - 1 :]
                return np.log(top[1:] / top[0]).mean()

            slope = np.log(samples.apply(hill, k=750) / samples.apply(hill, k=75))
            my_pareto_column, my_light_column = slope.abs().idxmin(), slope.idxmax()
            my_pareto_xi = hill(samples[my_pareto_column], 750)
        """,
        mistakes={
            "This plot sinks as k grows: a constant shrinks the log ratios. Pareto's is flat.": (
                partial(lineup, exact=1)
            ),
            "An exponential tail has ξ = 0, so its plot sinks toward small k, not large.": partial(
                lineup, light=1
            ),
            "Your threshold is the k-th largest loss. It should be the next one down.": (
                lambda samples, _names: {
                    "my_pareto_xi": lineup(samples, _names, k=749)["my_pareto_xi"] * 749 / 750
                }
            ),
        },
        written=Written(
            """
            Adding a constant does not change the tail shape. Why does it change Hill's estimate?
            Which k would you use for that sample, and what does the choice cost?
            """,
            points=2,
            guide="""
                One point: Hill's estimator ignores scale but not location; the constant makes a
                slowly varying factor that fades only far out, so the estimate is too low. One
                point: a small k, which cuts the bias and raises the standard error ξ/√k.
            """,
        ),
        discussion="""
            Hill's estimator is positive on any sample. Only the plot says if it means much.
        """,
    ),
]
