from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written, draw_returns


def draw_stock(rng):
    return {
        "returns": draw_returns(rng, 2000),
        "sigmas": round(rng.uniform(2.8, 3.5), 2),
        "horizon": rng.choice([5, 8, 10]),
    }


def far_from_gaussian(returns, sigmas, horizon, *, both_tails=False, overlap=False, gaussian=3):
    z = stats.zscore(returns.to_numpy())
    count = np.sum(np.abs(z) > sigmas if both_tails else z < -sigmas)
    sums = returns.rolling(horizon).sum().dropna().iloc[:: 1 if overlap else horizon]
    return {
        "my_surprise": count / (len(z) * stats.norm.sf(sigmas)),
        "my_predicted_excess": (rk.diagnostics.moments(returns).kurtosis - gaussian) / horizon,
        "my_observed_excess": rk.diagnostics.moments(sums).kurtosis - gaussian,
    }


def persistence(returns):
    return np.corrcoef(np.abs(returns)[1:], np.abs(returns)[:-1])[0, 1]


def draw_lineup(rng):
    real = draw_returns(rng, 1000).to_numpy()
    shuffled = rng.permutation(real)
    ranks = stats.rankdata(real) / (len(real) + 1)
    gaussian = (real.mean() + real.std() * stats.norm.ppf(ranks)).round(8)
    clustered = min(persistence(real), persistence(gaussian)) > 0.15
    if not clustered or abs(persistence(shuffled)) > 0.05 or stats.kurtosis(real) < 2:
        return None
    names = rng.permutation(list("ABC")).tolist()
    series = pd.DataFrame(dict(zip(names, [real, shuffled, gaussian], strict=True)))
    return {"series": series.sort_index(axis=1), "_names": names}


EXERCISES = [
    Problem(
        id="hw-far-from-gaussian",
        title="How far from Gaussian, and for how long?",
        statement=r"""
            `returns` holds the daily log returns of your stock. Standardise with the mean and the
            standard deviation that divides by $n$.

            1. Count the days whose return lies more than `sigmas` standard deviations **below**
               the mean. Divide by the count that a Gaussian law would lead you to expect.
            2. If days were independent, what would the excess kurtosis (kurtosis minus 3) of a sum
               of `horizon` days be? Work it out from the daily figure.
            3. Measure it, on periods of `horizon` days that start on the first day and do not
               overlap.
        """,
        draw=draw_stock,
        answers={
            "my_surprise": Answer("observed count over Gaussian count", between=(0, 100)),
            "my_predicted_excess": Answer("excess kurtosis, if days were independent"),
            "my_observed_excess": Answer("excess kurtosis of the periods"),
        },
        expected=far_from_gaussian,
        solution="""
            def excess_kurtosis(values):
                return np.mean(((values - values.mean()) / values.std()) ** 4) - 3

            from scipy import stats

            daily = returns.to_numpy()
            falls = np.sum(daily < daily.mean() - sigmas * daily.std())
            my_surprise = falls / (len(daily) * stats.norm.cdf(-sigmas))
            my_predicted_excess = excess_kurtosis(daily) / horizon
            my_observed_excess = excess_kurtosis(daily.reshape(-1, horizon).sum(axis=1))
        """,
        mistakes={
            "You counted large rises too. Only falls were asked for.": partial(
                far_from_gaussian, both_tails=True
            ),
            "Your periods overlap. Each should start where the last one ended.": partial(
                far_from_gaussian, overlap=True
            ),
            "This uses the kurtosis itself. Only the excess over 3 shrinks with the horizon.": (
                partial(far_from_gaussian, gaussian=0)
            ),
        },
        discussion="""
            Under independence the excess kurtosis falls as 1 over the horizon. Real returns
            usually keep more of it, because wild days come together and so share a period.
        """,
    ),
    Problem(
        id="hw-real-or-forged",
        title="One real series and two forgeries",
        statement=r"""
            One column of `series` is a real stock's daily returns. Another holds the same days in
            a random order. In the third the days keep their order and their ranks, but the values
            were replaced by Gaussian ones.

            Tell them apart. Then, for the real one, give the ordinary (Pearson) correlation
            between $|R_t|$ and $|R_{t-1}|$.
        """,
        draw=draw_lineup,
        answers={
            "my_real_column": Answer("the real series", choices=list("ABC")),
            "my_shuffled_column": Answer("the shuffled series", choices=list("ABC")),
            "my_size_correlation": Answer("the correlation", rtol=1e-3, between=(-1, 1)),
        },
        expected=lambda series, _names: {
            "my_real_column": _names[0],
            "my_shuffled_column": _names[1],
            "my_size_correlation": persistence(series[_names[0]].to_numpy()),
        },
        solution="""
            clustering = series.abs().apply(lambda column: column.autocorr())
            my_shuffled_column = clustering.idxmin()
            my_real_column = series.drop(columns=my_shuffled_column).kurt().idxmax()
            my_size_correlation = clustering[my_real_column]
        """,
        mistakes={
            "This series has heavy tails but no clusters. A histogram cannot see the order.": (
                lambda _names: {"my_real_column": _names[1]}
            ),
            "This series has clusters, but its kurtosis is the Gaussian's.": (
                lambda _names: {"my_real_column": _names[2]}
            ),
            "You correlated the returns themselves. Clusters show in their absolute values.": (
                lambda series, _names: {"my_size_correlation": series[_names[0]].autocorr()}
            ),
        },
        written=Written(
            """
            A colleague runs the Jarque-Bera test on the three columns, and nothing else. What can
            she conclude, and what will she miss? Answer with your own figures.
            """,
            points=2,
            guide="""
                One point: the test singles out the Gaussian column, and gives the other two the
                same statistic, since it ignores order. One point: she misses the clusters, shown
                with a figure or a plot, and so that today's risk depends on the last few days.
            """,
        ),
        discussion="Heavy tails and clusters are separate facts, and each needs its own test.",
    ),
]
