import numpy as np

import riskkit as rk
from riskkit.course import Exercise, Question


def student_losses(size=400):
    return 0.01 * np.random.default_rng(0).standard_t(4, size)


def largest(losses, count):
    return np.sort(losses)[::-1][:count]


def log_ratios(losses, k):
    top = largest(losses, k + 1)
    return np.log(top[:-1] / top[-1])


def gaps(losses):
    return -np.diff(np.log(largest(losses, np.sum(losses > 0))))


def ranks(losses):
    return np.arange(1, np.sum(losses > 0))


def apple():
    return -rk.load_returns("us-stocks")["AAPL"]


def z_score(losses, null=0.25, spread=0.25):
    return (rk.tails.hill(losses, 100).xi - null) / (spread / 10)


EXERCISES = [
    Question(
        id="regular-variation",
        title="which tails are regularly varying?",
        statement=r"""
            For large $x$, four laws have $\bar F(x)$ equal to (a) $(1 + x)^{-3}$,
            (b) $x^{-2}\log x$, (c) $e^{-x}$ and (d) $e^{-(\log x)^2}$. Which are regularly varying,
            and with what index? Which have a finite variance?
        """,
        hints=[
            r"Simplify $\bar F(\lambda x)/\bar F(x)$ first, and only then let $x$ grow.",
            r"For the variance, ask whether $\int^\infty x\,\bar F(x)\,dx$ is finite.",
        ],
        model_answer=r"""
            (a) The ratio is $\big((1 + x)/(1 + \lambda x)\big)^3 \to \lambda^{-3}$, so $\alpha = 3$
            and the variance is finite.

            (b) The ratio is $\lambda^{-2}(1 + \log\lambda/\log x) \to \lambda^{-2}$, so
            $\alpha = 2$. At $m = \alpha$ the slowly varying factor decides. Here
            $\int^\infty (\log x)/x\,dx$ diverges, and the variance is infinite.

            (c) The ratio is $e^{-(\lambda - 1)x}$, which tends to 0 for $\lambda > 1$. This is not
            regularly varying, and every moment is finite.

            (d) The ratio is $x^{-2\log\lambda}e^{-(\log\lambda)^2}$, which also tends to 0, and
            every moment is finite. But it does so slowly. This tail, much like a lognormal's, has
            the local index $2\log x$, and over a short range it passes for a power law.
        """,
    ),
    Exercise(
        id="hill-estimator",
        title="Hill's estimator",
        statement=r"""
            Without looking back, write `my_hill(losses, k)`, which returns $\hat\xi_k$. The array
            `losses` is not sorted, and holds gains too, as negative numbers.
        """,
        answer="my_hill",
        starter="""
            def my_hill(losses, k):
                ...
        """,
        solution="""
            def my_hill(losses, k):
                ordered = np.sort(losses)
                threshold = ordered[-k - 1]
                return np.mean(np.log(ordered[-k:] / threshold))
        """,
        discussion="""
            It takes $k + 1$ losses to make $k$ ratios. With the $k$-th largest as the threshold,
            one term is always zero, and in a Pareto tail the estimate is too small by the factor
            $(k - 1)/k$. Sorting before taking logarithms keeps the gains out of harm's way.
        """,
        hints=[
            "After `ordered = np.sort(losses)`, the k largest are `ordered[-k:]`.",
            "The threshold is the next one down, `ordered[-k - 1]`.",
        ],
        inputs=lambda: [
            {"losses": np.array([4.0, -2, 9, 3, 1, 6]), "k": 3},
            {"losses": student_losses(), "k": 25},
            {"losses": np.array([0.02, 0.05, -0.07, 0.02, 0.01]), "k": 2},
            {"losses": np.array([3.0, 1, 2]), "k": 1},
        ],
        expected=lambda losses, k: rk.tails.log_spacings(losses).iloc[:k].mean(),
        mistakes={
            "This is 1/ξ: you returned α.": lambda losses, k: 1 / log_ratios(losses, k).mean(),
            "Your threshold is the k-th largest loss. It should be the next one down.": (
                lambda losses, k: log_ratios(losses, k - 1).sum() / k
            ),
            "You averaged k + 1 terms: leave the threshold itself out of the mean.": (
                lambda losses, k: log_ratios(losses, k).sum() / (k + 1)
            ),
            "You took absolute values, which counts the gains as losses.": (
                lambda losses, k: log_ratios(np.abs(losses), k).mean()
            ),
            "You used base-10 logarithms. Use `np.log`.": (
                lambda losses, k: log_ratios(losses, k).mean() / np.log(10)
            ),
        },
    ),
    Exercise(
        id="hill-for-every-k",
        title="the whole Hill plot in one pass",
        statement=r"""
            Calling `hill` for each $k$ sorts the data thousands of times. Write
            `my_hill_path(losses)`, which sorts once and uses the log spacings. If $m$ of the losses
            are positive, it returns the array $\hat\xi_1, \dots, \hat\xi_{m-1}$.
        """,
        answer="my_hill_path",
        starter="""
            def my_hill_path(losses):
                ...
        """,
        solution="""
            def my_hill_path(losses):
                top = np.sort(losses[losses > 0])[::-1]
                j = np.arange(1, len(top))
                spacings = j * np.log(top[:-1] / top[1:])
                return np.cumsum(spacings) / j
        """,
        discussion="""
            A Hill plot is a running mean. Neighbouring points share nearly all their terms, so the
            curve looks smooth even where it is mostly noise, and it is easy to see a level stretch
            that is not there. Tied losses give a spacing of zero, and need no special care.
        """,
        hints=[
            "Keep the positive losses, largest first. Then `top[:-1] / top[1:]` gives the ratios.",
            "Multiply the j-th log ratio by j, then take running means with `np.cumsum`.",
        ],
        inputs=lambda: [
            {"losses": np.array([4.0, 9, 3, 6])},
            {"losses": np.array([2.0, 0, 5, -1, 2, 1])},
            {"losses": student_losses(60)},
        ],
        expected=lambda losses: np.array([rk.tails.hill(losses, k).xi for k in ranks(losses)]),
        mistakes={
            "The gaps are not scaled: multiply the j-th by j.": (
                lambda losses: np.cumsum(gaps(losses)) / ranks(losses)
            ),
            "These are the spacings themselves. Take their running mean.": (
                lambda losses: ranks(losses) * gaps(losses)
            ),
            "The order is reversed: start from k = 1, with the largest loss.": (
                lambda losses: (np.cumsum(ranks(losses) * gaps(losses)) / ranks(losses))[::-1]
            ),
            "These are running sums: divide the k-th by k.": (
                lambda losses: np.cumsum(ranks(losses) * gaps(losses))
            ),
        },
    ),
    Exercise(
        id="does-kurtosis-exist",
        title="does Apple have a kurtosis?",
        statement=r"""
            The fourth moment is infinite if $\xi > 1/4$. Test $\xi = 1/4$ on Apple's daily losses
            with $k = 100$: set `my_z` to the number of standard errors by which $\hat\xi_k$ exceeds
            1/4, without rounding. Use the standard error that holds if $\xi$ is exactly 1/4. What
            do you conclude?
        """,
        answer="my_z",
        starter="""
            apple = rk.load_returns("us-stocks")["AAPL"]
            my_z = None
        """,
        solution="""
            apple = rk.load_returns("us-stocks")["AAPL"]
            my_z = (rk.tails.hill(-apple, k=100).xi - 0.25) / (0.25 / np.sqrt(100))
        """,
        discussion="""
            The score is about 1.7, on the edge of a one-sided test at 5%. That is weak evidence,
            because both things that the formula ignores flatter it: the bias pushes the estimate
            up, and clusters make the true error larger. Twenty-three years of one stock cannot
            settle the question.
        """,
        hints=[
            "`apple` holds returns, and the estimator takes losses.",
            "Under the null hypothesis the standard error is 0.25/√k.",
        ],
        expected=lambda: z_score(apple()),
        mistakes={
            "This is the tail of the gains: pass minus the returns.": lambda: z_score(-apple()),
            "You used the estimate in the standard error. Under the null, ξ is 1/4.": (
                lambda: z_score(apple(), spread=rk.tails.hill(apple(), 100).xi)
            ),
            "You divided by √n. Only the k largest losses count.": (
                lambda: z_score(apple()) * np.sqrt(len(apple()) / 100)
            ),
        },
        rtol=0.01,
    ),
    Question(
        id="shifted-hill",
        title="a harmless shift?",
        statement=r"""
            Add 2% to every loss of the S&P 500, as a fixed daily cost would. Does the true $\xi$
            change? Predict what happens to `hill(losses + 0.02, 300)`, run it, and explain the
            result with the slowly varying factor.
        """,
        hints=[r"If $U(t) = Ct^\xi + d$, what is the slope of $\log U$ against $\log t$?"],
        model_answer=r"""
            The true shape does not change, since $Ct^\xi + d = Ct^\xi(1 + t^{-\xi}d/C)$ and the
            bracket tends to 1. But the estimate falls from 0.32 to 0.19. The local slope is now
            $\xi\,(U - d)/U$, and with a threshold near 2% the shift is about half of $U$. Hill's
            estimator is blind to a change of unit but not to a change of origin. The generalised
            Pareto fit of lesson 07 is blind to both.
        """,
    ),
]
