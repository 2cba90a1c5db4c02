import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse

import riskkit as rk
from riskkit import levy

CALL = {"spot": 100, "strike": 110, "maturity": 0.5, "rate": 0.02}
PRICE = 5.071235559905  # under Black-Scholes with sigma = 0.3


def test_var_and_es_in_return_and_in_money(by_conditioning):
    for case in by_conditioning["models"]:
        x = getattr(levy, case["model"])(**case["parameters"])
        for row in case["risk"]:
            for unit, spot in (("return", None), ("money", 100)):
                law, level = x.loss_law(row["horizon"], spot=spot), row["level"]
                found = law.value_at_risk(level), law.expected_shortfall(level)
                assert_allclose(found, (row[f"{unit}_var"], row[f"{unit}_es"]), rtol=0, atol=1e-9)


def test_monte_carlo_agrees(process):
    law = process.loss_law(10 / 252, spot=100)
    simulated = rk.laws.monte_carlo(law, 400_000, seed=0)
    assert simulated.expected_shortfall() == pytest.approx(law.expected_shortfall(), rel=0.02)


def test_a_zero_horizon_is_refused(process):
    with pytest.raises(rk.RiskkitError, match="horizon is 0"):
        process.loss_law(0)


def test_hedges(by_conditioning):
    for case in by_conditioning["hedges"]:
        x = getattr(levy, case["model"])(**case["parameters"])
        budget = case["budget_share"] * levy.call_prices(x.esscher(0.02), 100, 110, 0.5, 0.02)
        hedge = levy.partial_hedge(x, **CALL, budget=budget, level=case["level"])
        assert hedge.expected_shortfall == pytest.approx(case["expected_shortfall"], abs=1e-8)
        assert hedge.full_retention == pytest.approx(case["z_c"], abs=1e-8)


def discounted_prices(x, cells):
    """A fine histogram of the final price: its middles, and its masses under P and Q."""
    edges = np.linspace(-3, 2.5, cells + 1)
    masses = (np.diff(process.cdf(edges, 0.5)) for process in (x, x.esscher(0.02)))
    return 100 * np.exp((edges[1:] + edges[:-1]) / 2 - 0.01), *masses


@pytest.mark.parametrize("drift", [0.3, 0.02 - 0.045, -0.2], ids=["θ<0", "θ=0", "θ>0"])
@pytest.mark.parametrize(("budget", "level"), [(0, 0.9), (0.3, 0.6), (0.3, 0.9), (2.5, 0.99)])
def test_the_payoff_costs_the_budget_and_leaves_the_stated_risk(drift, budget, level):
    x = levy.BlackScholes(drift, 0.3)
    hedge = levy.partial_hedge(x, **CALL, budget=budget, level=level)
    prices, p, q = discounted_prices(x, 400_000)
    assert q @ hedge.payoff(prices) == pytest.approx(budget, abs=2e-3)
    order = np.argsort(hedge.loss(prices))
    losses, p = hedge.loss(prices)[order], p[order]
    var = losses[np.searchsorted(p.cumsum(), level - 1e-4)]
    assert var == pytest.approx(hedge.value_at_risk, abs=0.05)
    shortfall = var + p @ np.maximum(losses - var, 0) / (1 - level)
    assert shortfall == pytest.approx(hedge.expected_shortfall, abs=0.01)
    assert hedge.objective(np.linspace(0, 60, 7)).min() >= hedge.expected_shortfall - 1e-9


@pytest.mark.parametrize("drift", [0.35, -0.05])
def test_no_other_claim_does_better(drift):
    """A linear programme over all payoffs, which knows nothing of Neyman and Pearson."""
    x, cells = levy.Kou(drift, 0.2, 3.0, 0.3, 20.0, 9.0), 1500
    prices, p, q = discounted_prices(x, cells)
    owed, one = np.maximum(prices - 110 * np.exp(-0.01), 0), sparse.eye(cells)
    # The unknowns are z, the payoffs and the excesses of the loss over z.
    rows = sparse.bmat([[-np.ones((cells, 1)), -one, -one], [None, q[None, :], None]])
    best = optimize.linprog(np.r_[1, 0 * p, p / 0.1], A_ub=rows, b_ub=np.r_[-owed, 0.2])
    hedge = levy.partial_hedge(x, **CALL, budget=0.2, level=0.9)
    assert np.sign(hedge.theta) == -np.sign(drift)
    assert hedge.expected_shortfall == pytest.approx(best.fun, abs=0.01)


def test_a_budget_above_the_price_is_a_sure_gain(built_in):
    hedge = levy.partial_hedge(built_in["black-scholes"], **CALL, budget=7)
    assert_allclose([hedge.expected_shortfall, hedge.value_at_risk], PRICE - 7)
    assert_allclose(hedge.loss([50, 200]), PRICE - 7)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"budget": -1}, "budget is -1"), ({"maturity": 0}, "expired"), ({"level": 99}, "level=0.99")],
)
def test_bad_hedges(built_in, change, message):
    with pytest.raises(rk.RiskkitError, match=message):
        levy.partial_hedge(built_in["merton"], **CALL | {"budget": 1} | change)


@pytest.mark.parametrize(("drift", "budget"), [(0.1, 2.5), (0.1, 0.25), (-0.1, 0.25)])
def test_delta_hedging_approaches_the_least_es(drift, budget):
    hedge = levy.partial_hedge(levy.BlackScholes(drift, 0.3), **CALL, budget=budget, level=0.9)
    laws = hedge.simulate(2), hedge.simulate(200)
    rarely, often = (law.expected_shortfall(0.9) - hedge.expected_shortfall for law in laws)
    excesses = np.maximum(laws[1].losses - laws[1].value_at_risk(0.9), 0)
    std_error = excesses.std() / np.sqrt(excesses.size) / 0.1
    # The hedging error falls like steps^(−1/2), or steps^(−1/4) if the claim has a gap.
    assert abs(often) < rarely / 100**0.25 + 2 * std_error


def test_with_jumps_it_does_not(built_in):
    hedge = levy.partial_hedge(built_in["merton"], **CALL, budget=3.3)
    assert hedge.simulate(100, paths=5000).expected_shortfall() > 1.5 * hedge.expected_shortfall


def test_no_budget_buys_nothing_even_when_the_price_rounds_to_zero(built_in):
    hedge = levy.partial_hedge(built_in["black-scholes"], 100, 1000, 0.001, 0.02, budget=0)
    assert (hedge.price, hedge.full_retention, hedge.expected_shortfall) == (0, np.inf, 0)
