import pytest

import riskkit as rk


@pytest.fixture(scope="session")
def stocks():
    return rk.load_returns("us-stocks")


@pytest.fixture(scope="session")
def three(stocks):
    return stocks[["JPM", "MSFT", "XOM"]].iloc[1500:2700]
