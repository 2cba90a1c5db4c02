from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import riskkit as rk
from riskkit.course.homework import Answer, Problem, Written


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def draw_mixture(rng):
    sources = np.c_[rng.laplace(size=1000) / np.sqrt(2), rng.uniform(-1, 1, 1000) * np.sqrt(3)]
    mixing = rng.uniform([[0.008, 0.006], [0.004, -0.015]], [[0.02, 0.015], [0.02, -0.004]])
    returns = pd.DataFrame(sources @ mixing.T, columns=["first", "second"]).round(7)
    components = rk.portfolio.pca(returns).sources.to_numpy()
    if np.abs(np.corrcoef(components.T, sources[:, 0])[2, :2]).max() > 0.93:
        return None  # PCA would come too close to the sources by luck
    return {"returns": returns, "_sources": sources, "_components": components}


def heavier(pair):
    return pair[:, stats.kurtosis(pair).argmax()]


def best_rotation(white):
    low, high = 0, np.pi / 2
    for _ in range(4):
        angles, step = np.linspace(low, high, 31, retstep=True)
        squares = np.square([white @ rotation(angle) for angle in angles])
        best = angles[(((squares**2).mean(axis=1) - 3) ** 2).sum(axis=1).argmax()]
        low, high = best - step, best + step
    return white @ rotation(best)


def unmix(returns, _components, *, rotate=True, gaussian=3):
    source = heavier(best_rotation(_components) if rotate else _components)
    loadings = source @ returns.to_numpy()
    return {
        "my_source_kurtosis": np.mean(source**4) - gaussian,
        "my_loading_ratio": loadings[1] / loadings[0],
    }


def draw_candidates(rng):
    drawn = draw_mixture(rng)
    if drawn is None:
        return None
    sources = drawn["_sources"]
    disguised = sources[:, rng.permutation(2)] * rng.uniform([0.5, -3], [3, -0.5])
    pairs = [disguised, drawn["_components"], sources @ rotation(np.pi / 4)]
    names = rng.permutation(list("ABC")).tolist()
    columns = {
        f"{name}{j + 1}": pair[:, j]
        for name, pair in zip(names, pairs, strict=True)
        for j in (0, 1)
    }
    candidates = pd.DataFrame(columns).sort_index(axis=1).round(4)
    return {"returns": drawn["returns"], "candidates": candidates, "_names": names}


def identify(returns, candidates, _names, *, pick=0, power=2):
    source = heavier(candidates.filter(like=_names[pick]).to_numpy())
    return {
        "my_independent_pair": _names[pick],
        "my_variance_share": abs(np.corrcoef(source, returns["first"])[0, 1]) ** power,
    }


EXERCISES = [
    Problem(
        id="hw-unmix-by-hand",
        title="Unmix two assets by hand",
        statement="""
            `returns` is simulated: two assets that mix two independent sources. Centre and whiten
            them. Then rotate the whitened pair, and find to a hundredth of a degree the angle at
            which the sum of the two squared excess kurtoses is largest. Moments divide by $n$.

            Of the two sources that you get, take the one of larger excess kurtosis. Give that
            excess kurtosis, and the ratio of the source's two loadings: its entry in the mixing
            matrix for `second`, over that for `first`.
        """,
        draw=draw_mixture,
        answers={
            "my_source_kurtosis": Answer("the excess kurtosis", rtol=1e-3, between=(-2, 100)),
            "my_loading_ratio": Answer("the ratio of loadings", points=2, rtol=3e-3),
        },
        expected=unmix,
        solution="""
            centred = (returns - returns.mean()).to_numpy()
            variances, axes = np.linalg.eigh(np.cov(centred.T, ddof=0))
            white = centred @ axes / np.sqrt(variances)

            def turned(degrees):
                cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
                return white @ np.array([[cos, -sin], [sin, cos]])

            def excess(degrees):
                return np.mean(turned(degrees) ** 4, axis=0) - 3

            angle = max(range(90), key=lambda degrees: np.sum(excess(degrees) ** 2))
            nearby = angle + np.linspace(-1, 1, 201)
            angle = max(nearby, key=lambda degrees: np.sum(excess(degrees) ** 2))
            my_source_kurtosis = excess(angle).max()
            # A source of variance 1 has its covariances with the assets as its loadings.
            loadings = turned(angle)[:, excess(angle).argmax()] @ centred / len(centred)
            my_loading_ratio = loadings[1] / loadings[0]
        """,
        mistakes={
            "This is a principal component. Whitening leaves a rotation to be found.": partial(
                unmix, rotate=False
            ),
            "This is the kurtosis itself. Subtract the Gaussian's 3.": partial(unmix, gaussian=0),
        },
        discussion="""
            Both answers stay the same whatever the order, sign and scale of the sources. Those
            three cannot be identified, so no sound conclusion depends on them.
        """,
    ),
    Problem(
        id="hw-three-unmixings",
        title="Three claims to have found the sources",
        statement="""
            `returns` is simulated from two independent sources. Three analysts each hand you a pair
            of series that spans the returns: columns `A1` and `A2` of `candidates`, and so on.
            Every pair is close to uncorrelated, but only one is independent.

            Find it. What share of the variance of the asset `first` is explained by the source with
            the heavier tails? Give the squared correlation between the two.
        """,
        draw=draw_candidates,
        answers={
            "my_independent_pair": Answer("the independent pair", choices=list("ABC")),
            "my_variance_share": Answer("the share of the variance", between=(0, 1)),
        },
        expected=identify,
        solution="""
            pairs = {name: candidates[[f"{name}1", f"{name}2"]] for name in "ABC"}
            # Mixing moves the sources toward the Gaussian, so the least Gaussian pair is unmixed.
            my_independent_pair = max(pairs, key=lambda name: (pairs[name].kurt() ** 2).sum())
            source = candidates[pairs[my_independent_pair].kurt().idxmax()]
            my_variance_share = source.corr(returns["first"]) ** 2
        """,
        mistakes={
            "These are the principal components: uncorrelated, but still mixtures.": partial(
                identify, pick=1
            ),
            "This pair is the sources turned by 45 degrees, which is as mixed as can be.": partial(
                identify, pick=2
            ),
            "This is the correlation. The share of the variance is its square.": partial(
                identify, power=1
            ),
        },
        written=Written(
            """
            Give your evidence that the other two pairs are dependent. Would it survive if both
            sources were Gaussian? Does it matter that your pair's variances are not 1?
            """,
            points=2,
            guide="""
                One point: a measure beyond correlation, such as the correlation of squares, a cross
                cumulant, or the shape of the cloud. One point: with Gaussian sources every
                uncorrelated pair is independent, so none could be singled out; and a source's scale
                and sign are absorbed by the mixing matrix.
            """,
        ),
        discussion="""
            Every rotation of a white pair is uncorrelated. Only higher moments can choose.
        """,
    ),
]
