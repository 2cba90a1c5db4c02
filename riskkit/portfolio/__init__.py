"""Several assets at once: their sources, their dependence, and the weights of least risk.

:func:`whiten`, :func:`pca`, :func:`jade` and :func:`fast_ica` decompose whatever they are given.
Whatever involves weights takes log returns as fractions, and works on the simple returns.
"""

from riskkit.portfolio._allocation import Allocation, Frontier, es_frontier, least_es_weights
from riskkit.portfolio._contributions import es_contributions
from riskkit.portfolio._copulas import CopulaFit, fit_copula, joint_falls
from riskkit.portfolio._cumulants import cross_cumulants
from riskkit.portfolio._decomposition import Decomposition, pca, whiten
from riskkit.portfolio._ica import fast_ica, jade
from riskkit.portfolio._ica_mixture import IcaMixtureFit, fit_ica_mixture
from riskkit.portfolio._joint_regimes import JointRegimeFit, fit_joint_regimes
from riskkit.portfolio._mixture_law import GaussianMixture
from riskkit.portfolio._mixtures import (
    MixtureChoice,
    MixtureFit,
    choose_mixture,
    fit_mixture,
    mixture_fit_test,
)
from riskkit.portfolio._resampling import ResamplingTest, resampling_test
from riskkit.portfolio._separation import Dependence, amari_distance, dependence

__all__ = [
    "Allocation",
    "CopulaFit",
    "Decomposition",
    "Dependence",
    "Frontier",
    "GaussianMixture",
    "IcaMixtureFit",
    "JointRegimeFit",
    "MixtureChoice",
    "MixtureFit",
    "ResamplingTest",
    "amari_distance",
    "choose_mixture",
    "cross_cumulants",
    "dependence",
    "es_contributions",
    "es_frontier",
    "fast_ica",
    "fit_copula",
    "fit_ica_mixture",
    "fit_joint_regimes",
    "fit_mixture",
    "jade",
    "joint_falls",
    "least_es_weights",
    "mixture_fit_test",
    "pca",
    "resampling_test",
    "whiten",
]
