import numpy as np
from scipy import stats

import riskkit as rk
from riskkit.course import Exercise, Question


def lengths_of(states, state, censored):
    table = rk.regimes.spells(states)
    return table.days[(table.state == state) & (censored | ~table.censored)].to_numpy()


def bootstraps():
    simulated = np.array([0.7, 1.1, 0.9, 0.8, 1.3, 0.6, 1.0, 0.85, 0.75])
    return [{"observed": observed, "simulated": simulated} for observed in (1.05, 1.5, 0.9)]


def rank_from_the_top(observed, simulated):
    return stats.rankdata(-np.r_[observed, simulated], method="max")[0] / (len(simulated) + 1)


def word_pairs():
    rng = np.random.default_rng(5)
    pairs = [
        ([0, 1, 1, 0, 0, 1, 0], [0, 0, 1, 1, 0, 0, 1]),
        ([0, 0, 1, 1, 0], [0, 1, 1, 1, 0]),
        ([1, 1, 1, 0, 0, 0], [0, 0]),
        (rng.integers(0, 2, 30).tolist(), rng.integers(0, 2, 26).tolist()),
    ]
    return [{"a": a, "b": b} for a, b in pairs]


def with_costs(a, b, replace, first_row):
    row = [first_row * j for j in range(len(b) + 1)]
    for i, x in enumerate(a, 1):
        above, row = row, [first_row * i]
        for j, y in enumerate(b, 1):
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + replace * (x != y)))
    return row[-1]


EXERCISES = [
    Exercise(
        id="spell-lengths",
        title="return times",
        statement="""
            Write `my_return_times(states)`. It takes an array of 0s and 1s and returns, in order,
            the lengths of the calm spells that have a crisis on both sides.
        """,
        answer="my_return_times",
        starter="""
            def my_return_times(states):
                ...
        """,
        solution="""
            def my_return_times(states):
                starts = np.flatnonzero(np.diff(states)) + 1
                return np.diff(starts)[states[starts[:-1]] == 0]
        """,
        discussion="""
            Dropping the censored spells is not neutral. A long spell is more likely than a short
            one to be cut by an end of the sample, so the complete spells are too short on average.
            Counting a censored spell at the length seen is biased too. The bootstrap below may use
            either rule, as long as it uses the same one for data and simulations.
        """,
        hints=[
            "`np.flatnonzero(np.diff(states)) + 1` gives the days on which a new spell starts.",
            "Differences of those days are the complete spells. Keep the ones that start with a 0.",
        ],
        inputs=[
            {"states": np.array([0, 0, 1, 1, 1, 0, 0, 0, 0, 1, 0])},
            {"states": np.array([1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 1, 1])},
            {"states": np.array([0, 0, 0, 1, 1])},
        ],
        expected=lambda states: rk.regimes.return_times(states).to_numpy(),
        mistakes={
            "You kept a calm at an end of the sample. It is censored: its length is unknown.": (
                lambda states: lengths_of(states, 0, censored=True)
            ),
            "These are the lengths of the crises. A return time is the calm between two.": (
                lambda states: lengths_of(states, 1, censored=False)
            ),
            "Each is a day too long: count the calm days only.": (
                lambda states: lengths_of(states, 0, censored=False) + 1
            ),
        },
    ),
    Exercise(
        id="bootstrap-p-value",
        title="a p-value from simulations",
        statement="""
            Write `my_p_value(observed, simulated)`, the one-sided bootstrap p-value when large
            values count against the model. How many simulations does it take before a p-value of
            1% is even possible?
        """,
        answer="my_p_value",
        starter="""
            def my_p_value(observed, simulated):
                ...
        """,
        solution="""
            def my_p_value(observed, simulated):
                return (1 + np.sum(simulated >= observed)) / (1 + len(simulated))
        """,
        discussion="""
            It takes 99. The data counts as one of the draws, so the p-value is never zero: nine
            simulations cannot show that something is rarer than one in ten. That is why numbers
            of simulations tend to end in 9.
        """,
        hints=[
            "Count the simulations that are at least as large as the observed value.",
            "Add 1 to that count, and 1 to the number of simulations.",
        ],
        inputs=bootstraps,
        expected=rank_from_the_top,
        mistakes={
            "You left out the data itself: add 1 above and below.": (
                lambda observed, simulated: np.mean(simulated >= observed)
            ),
            "That is the other tail: count the simulations at or above the observed value.": (
                lambda observed, simulated: rank_from_the_top(-observed, -simulated)
            ),
            "A tie counts as at least as extreme: use >=.": (
                lambda observed, simulated: rank_from_the_top(observed + 1e-9, simulated)
            ),
        },
    ),
    Question(
        id="two-kinds-of-calm",
        title="two kinds of calm",
        statement="""
            Suppose that four calms in five are fragile, and end with probability 1/50 each day.
            The fifth is solid, and ends with probability 1/500. You cannot tell them apart. Find
            the mean return time, and its unevenness. What is the chance of a crisis tomorrow on
            the first day of a calm, and after 250 calm days?
        """,
        hints=[
            r"For a small $q$, a geometric length has $E[\tau^2] \approx 2/q^2$.",
            "After 250 days, weigh each kind by its share times its chance of lasting so long.",
        ],
        model_answer=r"""
            The mean is $0.8 \times 50 + 0.2 \times 500 = 140$ days. The second moment is about
            $2(0.8 \times 50^2 + 0.2 \times 500^2) = 104{,}000$, so the standard deviation is 290
            and the unevenness 2.1.

            On the first day the chance is $0.8/50 + 0.2/500 = 1.6\%$. After 250 days the weights
            are $0.8 \times 0.98^{250} = 0.005$ and $0.2 \times 0.998^{250} = 0.121$. The calm is
            now solid with probability 96%, and the chance is 0.27%, six times smaller. Neither kind
            has any memory. Time only reveals which kind you are in.
        """,
        points=2,
    ),
    Exercise(
        id="edit-distance",
        title="the edit distance",
        statement="""
            Write `my_edit_distance(a, b)` for two lists of states, which may differ in length.
            Fill in the table $D$, row by row.
        """,
        answer="my_edit_distance",
        starter="""
            def my_edit_distance(a, b):
                ...
        """,
        solution="""
            def my_edit_distance(a, b):
                D = np.zeros((len(a) + 1, len(b) + 1), dtype=int)
                D[:, 0], D[0, :] = np.arange(len(a) + 1), np.arange(len(b) + 1)
                for i in range(1, len(a) + 1):
                    for j in range(1, len(b) + 1):
                        paired = D[i - 1, j - 1] + (a[i - 1] != b[j - 1])
                        D[i, j] = min(D[i - 1, j] + 1, D[i, j - 1] + 1, paired)
                return D[-1, -1]
        """,
        discussion="""
            Two decades of days make a table of 25 million cells, so riskkit hands the job to
            rapidfuzz. Think about whether you want what this distance forgives. If one stock's
            crises always came a month after another's, they would be near in edit distance, and
            yet the two would diversify each other well.
        """,
        hints=[
            "The table has `len(a) + 1` rows. Its first row and column count 0, 1, 2 and so on.",
            "`D[i, j]` is about the letters `a[i - 1]` and `b[j - 1]`, since Python counts from 0.",
        ],
        inputs=word_pairs,
        expected=rk.regimes.edit_distance,
        mistakes={
            "You counted the places that differ. Allow insertions and deletions too.": (
                lambda a, b: sum(x != y for x, y in zip(a, b, strict=False)) + abs(len(a) - len(b))
            ),
            "A replacement costs you 2, a deletion and an insertion. It should cost 1.": (
                lambda a, b: with_costs(a, b, replace=2, first_row=1)
            ),
            "Your first row and column are zero. From an empty word, each letter costs 1.": (
                lambda a, b: with_costs(a, b, replace=1, first_row=0)
            ),
        },
        points=2,
    ),
    Question(
        id="correlation-in-a-crisis",
        title="contagion, or only volatility?",
        statement=r"""
            Each stock's return is $M + E_i$: a market factor, plus news of its own that is
            independent of everything else. In calm, $M$ has volatility 0.8% and each $E_i$ has
            1.4%. In a crisis the volatility of $M$ rises to 2.2%, and that of the news to 2.3%.
            Compute the correlation between two stocks in each state. Has the way in which stocks
            depend on the market changed? What happens to the volatility of a portfolio of very
            many stocks?
        """,
        hints=[r"The covariance of two stocks is the variance of $M$."],
        model_answer=r"""
            The correlation is $\sigma_M^2/(\sigma_M^2 + \sigma_E^2)$. That is $0.64/2.60 = 0.25$ in
            calm and $4.84/10.13 = 0.48$ in a crisis, much as in our table. Each stock still moves
            one for one with the market, so no new link has appeared. The common part has simply
            grown faster than the rest. This is the point of Forbes and Rigobon (2002), and it
            applies with force here, since we *defined* a crisis by the volatility of the average.

            It is no comfort to an investor. A single stock's volatility doubles, from 1.6% to
            3.2%. A large portfolio has only $M$ left, and its volatility is multiplied by 2.75.
        """,
        points=2,
    ),
]
