import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskkit as rk
from riskkit import backtesting as bt


@given(st.integers(1, 5000), st.floats(0, 1))
def test_interval_matches_scipy(days, share):
    count = round(share * days)
    exact = stats.binomtest(count, days).proportion_ci(0.99)
    assert bt.exact_interval(count, days) == pytest.approx(tuple(exact), abs=1e-9)


@given(st.lists(st.booleans(), max_size=80))
def test_independence_is_the_g_test_of_the_table_of_pairs(flags):
    hits = np.array([False, True, True, False, False, *flags])
    table = pd.crosstab(hits[:-1], hits[1:])
    g_test = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert bt.independence(hits).statistic == pytest.approx(g_test.statistic, abs=1e-9)


@pytest.mark.parametrize("level", [0.95, 0.99, 0.999])
@pytest.mark.parametrize("model", ["gaussian", "ewma"])
def test_coverage_tests_agree_with_arch(sp500, model, level):
    arch = pytest.importorskip("arch.univariate.backtest", reason="arch has these from version 9")
    forecast = rk.forecast(sp500, model, level)
    ours, given = forecast.backtest(), (-forecast.loss, forecast.value_at_risk)
    for test, theirs in [
        (ours.kupiec, arch.kupiec_pof(*given, 1 - level)),
        (ours.independence, arch.christoffersen_independence(*given)),
        (ours.conditional, arch.christoffersen_conditional_coverage(*given, 1 - level)),
    ]:
        assert (test.statistic, test.pvalue) == pytest.approx((theirs.stat, theirs.pval))
    assert ours.traffic_light == arch.traffic_light(*given, 1 - level, ours.days).zone


def test_kupiec_does_not_underflow():
    g_test = stats.power_divergence([5100, 94_900], [5000, 95_000], lambda_="log-likelihood")
    assert bt.kupiec(5100, 100_000, 0.95).pvalue == pytest.approx(g_test.pvalue)


@pytest.mark.parametrize(
    ("losses", "kupiec"),
    [(np.zeros(250), 5.025168), (np.full(250, 2), -500 * np.log(0.01)), ([2], -2 * np.log(0.01))],
    ids=["none", "all", "one day"],
)
def test_extreme_records_are_ordinary(losses, kupiec):
    record = rk.backtest(losses, 1.0)
    assert record.kupiec.statistic == pytest.approx(kupiec)
    assert record.independence.pvalue == 1
    assert record.conditional.statistic == record.kupiec.statistic


def test_a_loss_equal_to_its_var_is_no_exceedance():
    record = rk.backtest([1, 3, 5], [3, 3, 3], level=0.9)
    assert record.exceedances == 1
    assert record.quantile_loss == pytest.approx((0.2 + 0 + 1.8) / 3)


def test_traffic_light_is_the_basel_table():
    assert [bt.traffic_light(n) for n in range(12)] == 5 * ["green"] + 5 * ["yellow"] + 2 * ["red"]
    assert bt.traffic_light(0, days=3) == "green"


def test_days_are_never_matched_silently(sp500):
    with pytest.raises(rk.RiskkitError, match=r"not on the same dates.*1999-01-05"):
        rk.backtest(sp500[:100], sp500[1:101].abs())
    with pytest.raises(rk.RiskkitError, match="lengths must match"):
        rk.backtest([1, 2, 3], [1, 2])
    with pytest.raises(rk.RiskkitError, match="NaN"):
        rk.backtest(sp500, sp500.rolling(5).std())
    with pytest.warns(rk.DataWarning, match="negative"):
        rk.backtest(sp500, -0.03)
