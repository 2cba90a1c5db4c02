from functools import partial

import numpy as np
import pandas as pd

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns


def decode(returns):
    stds = returns.std() * np.array([0.7, 1.8])
    model = rk.regimes.GaussianHMM([[0.99, 0.01], [0.03, 0.97]], [0, 0], stds)
    return pd.Series(np.asarray(model.viterbi(returns), int), returns.index, name=returns.name)


def draw_states(rng):
    states = decode(draw_returns(rng, 3000))
    ends_in_crisis = states.iloc[0] == 0 and states.iloc[-1] == 1
    return (
        {"states": states}
        if ends_in_crisis and len(rk.regimes.crisis_lengths(states)) > 4
        else None
    )


def durations(states, *, count_unfinished=False, drop_unfinished=False, single=False):
    spells = rk.regimes.spells(states)
    crises = spells.loc[spells["state"] == 1, "days"].to_numpy()
    finished = crises[:-1]
    leave = 1 / finished.mean() if drop_unfinished else len(finished) / (crises.sum() - 1)
    one_as_long = (1 - leave) ** (finished.max() - 1)
    return {
        "my_mean_crisis": (crises if count_unfinished else finished).mean(),
        "my_leave_chance": leave,
        "my_longest_chance": one_as_long if single else 1 - (1 - one_as_long) ** len(finished),
    }


def draw_group(rng):
    days, lag = 1500, rng.integers(8, 25)
    chain = rk.regimes.GaussianHMM([[0.985, 0.015], [0.07, 0.93]], [0, 0], [1, 2])
    path, stranger = (np.asarray(chain.simulate(days + lag, rng)[0], int) for _ in range(2))
    leader, follower, quiet = path[lag:], path[:-lag].copy(), np.zeros(days, int)
    extra, brief = rng.integers(days - 20, size=2)
    follower[extra : extra + 15], quiet[brief : brief + 10] = 1, 1
    if np.sum(quiet != leader) >= np.sum(follower != leader) or leader.mean() < 0.1:
        return None
    names = rng.permutation(list("ABC")).tolist()
    others = pd.DataFrame(dict(zip(names, [follower, quiet, stranger[:days]], strict=True)))
    return {"leader": leader, "others": others.sort_index(axis=1), "_names": names, "_lag": lag}


def kinship(leader, others, _names, _lag, *, pick=0, by_day=False):
    column = others[_names[pick]].to_numpy()
    edits = np.sum(leader != column) if by_day else rk.regimes.edit_distance(leader, column)
    return {
        "my_follower": _names[pick],
        "my_lag": _lag,
        "my_edits_per_crisis_day": edits / leader.sum(),
    }


EXERCISES = [
    Problem(
        id="hw-longest-crisis",
        title="Was the longest crisis too long?",
        statement=r"""
            `states` is the decoded path of your stock: 0 for calm and 1 for crisis. It ends in the
            middle of a crisis.

            1. Give the mean length, in days, of the crises that did end.
            2. Estimate $Q_{10}$ from all the moves out of a crisis day, those of the unfinished
               crisis included.
            3. Take as many independent geometric lengths, with that $Q_{10}$, as there are finished
               crises. What is the probability that the longest is at least as long as the longest
               finished crisis of your stock?
        """,
        draw=draw_states,
        answers={
            "my_mean_crisis": Answer("mean length of a finished crisis", between=(1, 3000)),
            "my_leave_chance": Answer("daily probability of leaving a crisis", between=(0, 1)),
            "my_longest_chance": Answer("probability of so long a one", rtol=1e-3, between=(0, 1)),
        },
        expected=durations,
        solution="""
            path = states.to_numpy()
            starts, ends = np.flatnonzero(np.diff(path) == 1), np.flatnonzero(np.diff(path) == -1)
            lengths = ends - starts[:-1]
            my_mean_crisis = lengths.mean()
            my_leave_chance = len(ends) / path[:-1].sum()
            shorter = 1 - (1 - my_leave_chance) ** (lengths.max() - 1)
            my_longest_chance = 1 - shorter ** len(lengths)
        """,
        mistakes={
            "You counted the last crisis as finished. Its length is only a lower bound.": partial(
                durations, count_unfinished=True
            ),
            "You dropped the unfinished crisis. Its days are evidence of staying.": partial(
                durations, drop_unfinished=True
            ),
            "This is the chance for one crisis. You looked at the longest of several.": partial(
                durations, single=True
            ),
        },
        discussion="""
            A small probability speaks against the geometric law, but it is not yet a p-value: the
            parameter came from the same spells, and decoding drops the short ones. A parametric
            bootstrap allows for both.
        """,
    ),
    Problem(
        id="hw-who-follows",
        title="Who follows the leader?",
        statement="""
            `leader` and the columns of `others` are simulated paths of states. One column goes
            through the leader's crises some days later, with at most one more of its own. The other
            two have nothing to do with the leader.

            Find the follower and its delay. Give its edit distance from the leader, divided by the
            leader's number of crisis days.
        """,
        draw=draw_group,
        answers={
            "my_follower": Answer("the column that follows", choices=list("ABC")),
            "my_lag": Answer("its delay, in days", rtol=0, between=(1, 100)),
            "my_edits_per_crisis_day": Answer("edit distance per crisis day", between=(0, 10)),
        },
        expected=kinship,
        solution="""
            edits = others.apply(lambda column: rk.regimes.edit_distance(leader, column.to_numpy()))
            my_follower = edits.idxmin()
            path = others[my_follower].to_numpy()
            my_lag = min(range(1, 60), key=lambda lag: np.mean(path[lag:] != leader[:-lag]))
            my_edits_per_crisis_day = edits[my_follower] / leader.sum()
        """,
        mistakes={
            "This column agrees on most days only because it is nearly always calm.": (
                partial(kinship, pick=1)
            ),
            "You counted the days that differ. The edit distance may also insert and delete.": (
                partial(kinship, by_day=True)
            ),
        },
        written=Written(
            """
            Rank the columns by the number of days on which they differ from the leader, and then by
            edit distance. Why do the rankings disagree? Which would you use to judge the risk of
            two holdings falling on the same day?
            """,
            points=2,
            guide="""
                One point: a delay costs two edits a day once, but differing days at both ends of
                every crisis, while an always calm path is wrong only during crises. One point: for
                same-day risk the delay matters, so a day-by-day measure, best one that counts
                shared crisis days, suits better than the edit distance.
            """,
        ),
        discussion="""
            A distance says which differences you forgive. Choose it for the question at hand.
        """,
    ),
]
