"""Exponential Levy models: processes, pricing measures, option prices and partial hedges.

Time is in years here, and rates are continuously compounded. See lessons 17 to 21.
"""

from riskkit.levy._black_scholes import black_scholes_prices, implied_volatility
from riskkit.levy._calibration import Calibration, calibrate
from riskkit.levy._carr_madan import CarrMadanGrid, carr_madan
from riskkit.levy._fitting import LevyFit, fit
from riskkit.levy._hedging import PartialHedge, partial_hedge
from riskkit.levy._jump_diffusions import BlackScholes, Kou, Merton
from riskkit.levy._pricing import (
    OptionPrices,
    Sensitivities,
    call_prices,
    digital_prices,
    option_prices,
    put_prices,
    sensitivities,
)
from riskkit.levy._process import LevyProcess, Moments
from riskkit.levy._quote_file import read_quotes
from riskkit.levy._random_clocks import NormalInverseGaussian, VarianceGamma
from riskkit.levy._shortfall import shortfall_objective

__all__ = [
    "BlackScholes",
    "Calibration",
    "CarrMadanGrid",
    "Kou",
    "LevyFit",
    "LevyProcess",
    "Merton",
    "Moments",
    "NormalInverseGaussian",
    "OptionPrices",
    "PartialHedge",
    "Sensitivities",
    "VarianceGamma",
    "black_scholes_prices",
    "calibrate",
    "call_prices",
    "carr_madan",
    "digital_prices",
    "fit",
    "implied_volatility",
    "option_prices",
    "partial_hedge",
    "put_prices",
    "read_quotes",
    "sensitivities",
    "shortfall_objective",
]
