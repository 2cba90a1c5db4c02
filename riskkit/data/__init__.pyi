from . import datasets as datasets
from ._reader import read_prices as read_prices
from ._returns import log_returns as log_returns
from ._returns import portfolio_returns as portfolio_returns
from ._returns import simple_returns as simple_returns
from ._sources import load_prices as load_prices
from ._sources import load_returns as load_returns
