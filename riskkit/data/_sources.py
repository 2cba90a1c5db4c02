"""One way in for a bundled set or a file of your own."""

from os import PathLike
from typing import Any

import pandas as pd

from riskkit import data
from riskkit._core.checks import check_choice
from riskkit._core.errors import RiskkitError
from riskkit.data import datasets
from riskkit.data._returns import log_returns

Source = str | PathLike[str]


def load_prices(source: Source, column: str | None = None) -> pd.DataFrame:
    """The prices of a bundled set, or of a file through :func:`read_prices`."""
    if not (isinstance(source, str) and source in datasets.names()):
        return data.read_prices(source, column=column)
    holds = datasets.describe().loc[source, "holds"]
    if holds != "prices":
        raise RiskkitError(f"{source} holds {holds}, not prices. Use rk.datasets.load({source!r}).")
    prices = datasets.load(source)
    if column is None:
        return prices
    check_choice(column, "column", prices.columns)
    return prices[[column]]


def load_returns(source: Source, column: str | None = None) -> Any:
    """Daily log returns of a bundled set or a file: a Series for one asset, else a DataFrame.

    >>> load_returns("us-stocks", column="JPM").name
    'JPM'
    """
    returns = log_returns(load_prices(source, column))
    return returns.iloc[:, 0] if returns.shape[1] == 1 else returns
