import numpy as np
from scipy import stats

import riskkit as rk
from riskkit.course import Exercise, Question


def samples():
    rng = np.random.default_rng(0)
    return [
        {"returns": np.array([-4, 0, 1, 1, 2, -1, 3, 0]) / 100},
        {"returns": 0.01 * rng.standard_t(4, 500)},
        {"returns": 0.003 + 0.02 * rng.standard_normal(250)},
    ]


def jarque_bera_with(returns, gaussian_kurtosis=3, ddof=0, centre=True):
    deviations = returns - returns.mean() * centre
    z = deviations / np.sqrt(np.sum(deviations**2) / (len(returns) - ddof))
    return len(z) * (np.mean(z**3) ** 2 / 6 + (np.mean(z**4) - gaussian_kurtosis) ** 2 / 24)


def long_history():
    return rk.load_returns("sp500-1950")


def kurtosis_without(day):
    return stats.kurtosis(long_history().drop(day), fisher=False)


EXERCISES = [
    Exercise(
        id="multi-day-returns",
        title="returns over several days",
        statement="""
            Write `my_returns(prices, horizon)`. It takes an array of prices and returns the log
            returns over periods of `horizon` days that follow one another without overlapping,
            starting from the first price. Drop an incomplete last period.
        """,
        answer="my_returns",
        starter="""
            def my_returns(prices, horizon):
                ...
        """,
        solution="""
            def my_returns(prices, horizon):
                return np.diff(np.log(prices[::horizon]))
        """,
        discussion="""
            The prices inside a period cancel, so only its ends matter. Overlapping periods would
            give `horizon` times as many numbers but little more information, because neighbours
            share all but one day. Tests that assume independence would then be far too confident.
        """,
        hints=[
            "With a horizon of 2, you need only prices number 0, 2, 4 and so on.",
            "`prices[::horizon]` picks them, and `np.diff` subtracts neighbours.",
        ],
        inputs=[
            {"prices": np.array([100.0, 125, 100, 80, 88]), "horizon": 1},
            {"prices": np.array([100.0, 125, 110, 80, 88, 90]), "horizon": 2},
            {"prices": np.array([50.0, 51, 49, 40]), "horizon": 3},
        ],
        expected=lambda prices, horizon: rk.log_returns(prices, horizon),
        mistakes={
            "These are simple returns: take the logarithm of the ratio of prices.": (
                lambda prices, horizon: rk.simple_returns(prices, horizon)
            ),
            "Your periods overlap: each should start where the last one ended.": (
                lambda prices, horizon: rk.log_returns(prices, horizon, overlapping=True)
            ),
            "You kept one day of each period. A period's return is the sum of all its days.": (
                lambda prices, horizon: rk.log_returns(prices)[::horizon]
            ),
            "The sign is reversed: the later price goes on top.": (
                lambda prices, horizon: -rk.log_returns(prices, horizon)
            ),
        },
    ),
    Exercise(
        id="jarque-bera",
        title="the Jarque-Bera statistic",
        statement="""
            Write `my_jarque_bera(returns)`, which returns the statistic JB for an array of
            returns. Standardise with the standard deviation that divides by $n$, as `np.std` does.
        """,
        answer="my_jarque_bera",
        starter="""
            def my_jarque_bera(returns):
                ...
        """,
        solution="""
            def my_jarque_bera(returns):
                z = (returns - np.mean(returns)) / np.std(returns)
                skewness, kurtosis = np.mean(z**3), np.mean(z**4)
                return len(z) * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
        """,
        discussion="""
            JB grows in step with $n$, so on twenty years of days even a harmless departure from
            the Gaussian is rejected. Use the test to learn that the model is wrong, and a QQ plot
            to learn whether it is wrong where you care.
        """,
        hints=[
            "First form z = (returns − mean) / standard deviation.",
            "The skewness is `np.mean(z**3)` and the kurtosis is `np.mean(z**4)`.",
        ],
        inputs=samples,
        expected=lambda returns: rk.diagnostics.jarque_bera(returns).statistic,
        mistakes={
            "You squared the kurtosis itself: subtract the Gaussian's 3 first.": (
                lambda returns: jarque_bera_with(returns, gaussian_kurtosis=0)
            ),
            "You subtracted 3 twice: scipy's kurtosis has already done it.": (
                lambda returns: jarque_bera_with(returns, gaussian_kurtosis=6)
            ),
            "Your standard deviation divides by n − 1. Here it should divide by n.": (
                lambda returns: jarque_bera_with(returns, ddof=1)
            ),
            "Subtract the mean before taking powers.": (
                lambda returns: jarque_bera_with(returns, centre=False)
            ),
        },
        points=2,
    ),
    Question(
        id="uncorrelated-not-independent",
        title="one mechanism for both faults",
        statement=r"""
            Let $R_t = \sigma_t Z_t$, where the $Z_t$ are independent standard Gaussians,
            independent of all the $\sigma_t$. Volatility is 1% on nine days in ten and 3% on the
            others, and tends to stay where it is. Show that $R_t$ and $R_{t+1}$ are uncorrelated,
            that $R_t^2$ and $R_{t+1}^2$ are not, and compute the kurtosis of $R_t$.
        """,
        hints=[r"Expectations of independent factors multiply, and $E[Z^4] = 3$."],
        model_answer=r"""
            $E[R_t R_{t+1}] = E[\sigma_t\sigma_{t+1}]\,E[Z_t]\,E[Z_{t+1}] = 0$, and the means are
            zero, so the returns are uncorrelated. For the squares, $E[Z^2] = 1$ gives
            $\mathrm{Cov}(R_t^2, R_{t+1}^2) = \mathrm{Cov}(\sigma_t^2, \sigma_{t+1}^2)$, which is
            positive when volatility persists.

            In percent, $E[\sigma^2] = 0.9 + 0.1 \times 9 = 1.8$ and
            $E[\sigma^4] = 0.9 + 0.1 \times 81 = 9$, so the kurtosis is
            $3 \times 9/1.8^2 \approx 8.3$. Every single day is Gaussian, yet the mixture has heavy
            tails. Persistence played no part in that sum, which is why shuffling leaves the
            kurtosis alone. Lessons 08 and 09 grow this toy into two real models.
        """,
        points=2,
    ),
    Exercise(
        id="one-day-of-kurtosis",
        title="one day in seventeen thousand",
        statement="""
            The S&P 500's daily returns from 1950 to 2018 have a kurtosis of 30. Remove the single
            worst day, and set `my_kurtosis` to the kurtosis of all the others. Guess first.
        """,
        answer="my_kurtosis",
        starter="""
            history = rk.load_returns("sp500-1950")
            my_kurtosis = None
        """,
        solution="""
            history = rk.load_returns("sp500-1950")
            others = history.drop(history.idxmin())
            my_kurtosis = rk.diagnostics.moments(others).kurtosis
        """,
        discussion="""
            One day in 17,345 holds more than half of the fourth moment. It is tempting to call
            that day an outlier and delete it. But it happened, and people lost that money: in
            this course the outliers are the data.
        """,
        hints=[
            "`history.idxmin()` is the date of the worst day.",
            "`history.drop(date)` leaves it out. Then use `rk.diagnostics.moments`.",
        ],
        expected=lambda: kurtosis_without("1987-10-19"),
        mistakes={
            "That is the excess kurtosis, which pandas and scipy report: add 3.": (
                lambda: kurtosis_without("1987-10-19") - 3
            ),
            "You removed the best day. The worst has the lowest return.": (
                lambda: kurtosis_without(long_history().idxmax())
            ),
        },
        rtol=5e-3,
    ),
    Exercise(
        id="lower-partial-moment",
        title="lower partial moments",
        statement="""
            Write `my_lpm(returns, order, target)` for an array of returns. Make sure that order 0
            gives the share of days strictly below the target.
        """,
        answer="my_lpm",
        starter="""
            def my_lpm(returns, order, target):
                ...
        """,
        solution="""
            def my_lpm(returns, order, target):
                shortfalls = target - returns[returns < target]
                return np.sum(shortfalls**order) / len(returns)
        """,
        discussion="""
            Dividing by all $n$ days makes the figure reflect both how often you fall short and by
            how much. Expected shortfall, in the next lesson, is built on the moment of order 1.
        """,
        hints=[
            "Select the days first: `returns[returns < target]`.",
            "Sum the powers of the shortfalls, then divide by the number of all days.",
        ],
        inputs=[
            {"returns": np.array([-0.04, 0.0, 0.01, 0.01, 0.02]), "order": 2, "target": 0.005},
            {"returns": np.array([-0.03, -0.01, 0.02, 0.04]), "order": 1, "target": 0.0},
            {"returns": np.array([-0.04, 0.0, 0.01, 0.01, 0.02]), "order": 0, "target": 0.0},
        ],
        expected=lambda *given: rk.diagnostics.lower_partial_moment(*given),
        mistakes={
            "You averaged over the bad days only. Divide by the number of all days.": (
                lambda returns, order, target: np.mean(
                    (target - returns[returns < target]) ** order
                )
            ),
            "In numpy 0**0 is 1, so at order 0 your good days count too. Select the bad days.": (
                lambda returns, order, target: np.mean(np.maximum(target - returns, 0) ** order)
            ),
        },
    ),
]
