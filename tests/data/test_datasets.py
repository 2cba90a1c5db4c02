import numpy as np
import pytest
from arch.data import sp500

import riskkit as rk
from riskkit._core.bundled import bundled


@pytest.mark.parametrize("name", rk.datasets.names())
def test_each_set_is_whole_and_documented(name):
    table = rk.datasets.load(name)
    assert np.isfinite(table).all(axis=None)
    assert table.index.is_monotonic_increasing and table.index.is_unique
    assert f"| `{name}` | {len(table):,} |" in (bundled("data") / "README.md").read_text("utf-8")


def test_sp500_is_its_source():
    assert rk.datasets.load("sp500")["SP500"].tolist() == sp500.load()["Adj Close"].tolist()


def test_what_is_not_a_price_gives_no_returns():
    with pytest.raises(rk.RiskkitError, match="not prices"):
        rk.load_returns("danish-fire")
    with pytest.raises(rk.RiskkitError, match="Did you mean 'sp500'"):
        rk.datasets.load("sp5000")
