"""Hidden Markov models of calm and crisis, and the study of the spells that they find."""

from riskkit.regimes._baum_welch import HMMFit
from riskkit.regimes._chain import HiddenMarkovModel
from riskkit.regimes._emissions import DiscreteHMM, GaussianHMM, GroupHMM
from riskkit.regimes._fits import fit_discrete_hmm, fit_group_hmm, fit_hmm
from riskkit.regimes._hmmlearn import from_hmmlearn, to_hmmlearn

__all__ = [
    "DiscreteHMM",
    "GaussianHMM",
    "GroupHMM",
    "HMMFit",
    "HiddenMarkovModel",
    "fit_discrete_hmm",
    "fit_group_hmm",
    "fit_hmm",
    "from_hmmlearn",
    "to_hmmlearn",
]
