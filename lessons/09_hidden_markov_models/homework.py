from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns

KINDS = ["predicted", "filtered", "smoothed", "memoryless"]
MODEL = """
            A hidden chain moves between calm (state 0) and crisis (state 1) by the matrix
            `transition`, whose rows sum to 1. In each state the return is Gaussian, with mean 0 and
            the standard deviation in `stds`. On the first day both states are equally likely.
"""


def draw_model(rng, days):
    returns = draw_returns(rng, days)
    enter, leave = round(rng.uniform(0.01, 0.04), 3), round(rng.uniform(0.06, 0.15), 3)
    return {
        "returns": returns,
        "transition": np.array([[1 - enter, enter], [leave, 1 - leave]]).round(3),
        "stds": (returns.std() * np.array([0.7, 1.6])).round(4),
    }


def chain(transition, stds):
    return rk.regimes.GaussianHMM(transition, [0, 0], stds, initial=[0.5, 0.5])


def outlook(returns, transition, stds, horizon, *, transposed=False, single_day=False):
    now = chain(transition, stds).filter(returns).to_numpy()[-1]
    step = transition.T if transposed else transition
    later = now @ np.linalg.matrix_power(step, horizon)
    all_calm = (now @ step)[0] * transition[0, 0] ** (horizon - 1)
    return {
        "my_crisis_now": now[1],
        "my_crisis_later": later[1],
        "my_any_crisis": later[1] if single_day else 1 - all_calm,
    }


def draw_outlook(rng):
    model = draw_model(rng, 60) | {"horizon": rng.integers(5, 16)}
    return model if 0.05 < outlook(**model)["my_crisis_now"] < 0.95 else None


def probabilities(returns, transition, stds):
    model, density = chain(transition, stds), stats.norm.pdf(returns.to_numpy()[:, None], 0, stds)
    tables = [model.predict(returns), model.filter(returns), model.smooth(returns)]
    columns = [table.to_numpy()[:, 1] for table in tables] + [density[:, 1] / density.sum(axis=1)]
    return pd.DataFrame(dict(zip(KINDS, columns, strict=True)), returns.index)


def draw_signal(rng):
    model, kind = draw_model(rng, 500), rng.choice(KINDS)
    table = probabilities(**model)
    return model | {"signal": table[kind].round(6).rename("crisis"), "_kind": kind, "_table": table}


def warning_given(returns, _table, *, kind="predicted"):
    worst = returns.nsmallest(10).index
    return {"my_advance_warning": _table.loc[worst, kind].mean()}


EXERCISES = [
    Problem(
        id="hw-crisis-outlook",
        title="The outlook from the last close",
        statement=MODEL
        + """
            Given all of `returns`, find the probability that:

            1. the last day was a day of crisis;
            2. the day `horizon` days after it is one;
            3. at least one of those next `horizon` days is one.
        """,
        draw=draw_outlook,
        answers={
            "my_crisis_now": Answer("crisis on the last day", between=(0, 1)),
            "my_crisis_later": Answer("crisis on that later day", between=(0, 1)),
            "my_any_crisis": Answer("crisis on at least one day", points=2, between=(0, 1)),
        },
        expected=outlook,
        solution="""
            ahead = np.array([0.5, 0.5])
            for today in returns:
                belief = ahead * np.exp(-0.5 * (today / stds) ** 2) / stds
                belief /= belief.sum()
                ahead = belief @ transition
            my_crisis_now = belief[1]

            still_calm = belief
            for _ in range(horizon):
                belief = belief @ transition
                still_calm = (still_calm @ transition) * [1, 0]
            my_crisis_later, my_any_crisis = belief[1], 1 - still_calm.sum()
        """,
        mistakes={
            "Your matrix is transposed. The filter's row multiplies Q from the left.": partial(
                outlook, transposed=True
            ),
            "This looks at the last day only. Find the chance that all are calm.": partial(
                outlook, single_day=True
            ),
            "This is the forecast for the last day, before its return was seen.": (
                lambda returns, transition, stds: {
                    "my_crisis_now": chain(transition, stds).predict(returns).to_numpy()[-1, 1]
                }
            ),
        },
        discussion="""
            The filter's last row sums up the whole past. Any question about the future is then one
            about a plain Markov chain that starts from that row.
        """,
    ),
    Problem(
        id="hw-vendors-signal",
        title="The vendor's crisis signal",
        statement=MODEL
        + """
            A vendor sells `signal`, the probability of crisis on each day by this model, and says
            that it was known the evening before. Find out what it really is:

            - `"predicted"`: it uses the earlier days only, as claimed;
            - `"filtered"`: it uses the day itself too;
            - `"smoothed"`: it uses the whole sample;
            - `"memoryless"`: it uses the day's own return alone, from even odds.

            Then take the ten days of lowest return. On average, what probability of crisis could
            honestly have been given for them the evening before?
        """,
        draw=draw_signal,
        answers={
            "my_signal_kind": Answer("what the signal is", choices=KINDS),
            "my_advance_warning": Answer("mean honest probability", points=2, between=(0, 1)),
        },
        expected=lambda returns, _kind, _table: {
            "my_signal_kind": _kind,
            **warning_given(returns, _table),
        },
        solution="""
            density = np.exp(-0.5 * (returns.to_numpy()[:, None] / stds) ** 2) / stds
            predicted, backward = np.full_like(density, 0.5), np.ones_like(density)
            for t in range(1, len(returns)):
                predicted[t] = (predicted[t - 1] * density[t - 1]) @ transition
                predicted[t] /= predicted[t].sum()
                backward[-t - 1] = transition @ (density[-t] * backward[-t])
                backward[-t - 1] /= backward[-t - 1].sum()
            weights = {
                "predicted": predicted,
                "filtered": predicted * density,
                "smoothed": predicted * density * backward,
                "memoryless": density,
            }
            gaps = {k: abs(w[:, 1] / w.sum(axis=1) - signal).max() for k, w in weights.items()}
            my_signal_kind = min(gaps, key=gaps.get)
            my_advance_warning = predicted[np.argsort(returns.to_numpy())[:10], 1].mean()
        """,
        mistakes={
            "The filter has seen the day's own return. Move yesterday's filter on by Q.": partial(
                warning_given, kind="filtered"
            ),
            "The smoother has seen the whole sample, so it is no forecast.": partial(
                warning_given, kind="smoothed"
            ),
        },
        written=Written(
            """
            Suppose that you did not know the vendor's model. How could you test the claim that the
            signal is known the evening before?
            """,
            points=2,
            guide="""
                Two points for a test that would work: record the signal live and compare it with
                the history sold later, or see whether it jumps on the day of an isolated large
                return, or rises before one, when it should jump the day after. One point for the
                difference between predicting, filtering and smoothing, with no test.
            """,
        ),
        discussion="""
            The model recognises a crisis quickly. It does not see the first bad day coming.
        """,
    ),
]
