import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, signal, stats

import riskkit as rk
from riskkit import levy


def test_esscher_thetas(by_conditioning):
    for case in by_conditioning["models"]:
        x = getattr(levy, case["model"])(**case["parameters"])
        assert x.esscher_theta(0.02) == pytest.approx(case["esscher_theta"], abs=1e-10)


@pytest.mark.parametrize("theta", [-2.5, 1.7])
def test_a_tilt_stays_in_the_family(process, theta):
    tilted, z, jumps = process.tilted(theta), np.array([-1, 0.5 + 3j]), np.array([-0.3, 0.1])
    assert type(tilted) is type(process)
    assert_allclose(tilted.exponent(z), process.exponent(z + theta) - process.exponent(theta))
    assert_allclose(tilted.levy_density(jumps), np.exp(theta * jumps) * process.levy_density(jumps))
    assert_allclose(tilted.strip, np.array(process.strip) - theta)


def test_the_published_minimal_entropy_parameter(built_in):
    assert built_in["merton"].minimal_entropy_beta(0.02) == pytest.approx(-0.3656, abs=5e-5)


@pytest.mark.parametrize("name", ["merton", "kou"])
def test_minimal_entropy_prices_by_convolving_the_jumps(built_in, name):
    x, maturity, width = built_in[name], 0.5, 1e-4
    beta, strikes = x.minimal_entropy_beta(0.02), np.array([80.0, 100, 125])
    sizes = width * (np.arange(-30_000, 30_000) + 0.5)
    jumps = maturity * width * x.levy_density(sizes) * np.exp(beta * np.expm1(sizes))
    expected, weights = np.zeros(3), np.exp(-jumps.sum()) * np.ones(1)
    first, std = 0.0, x.sigma * maturity**0.5
    for count in range(1, 18):
        totals = first + width * np.arange(weights.size)
        near = np.abs(totals) < 4
        weights, totals = weights[near], totals[near]
        mean = np.log(100) + (x.drift + x.sigma**2 * beta) * maturity + totals[:, None]
        d = (mean - np.log(strikes)) / std
        calls = np.exp(mean + std**2 / 2) * stats.norm.cdf(d + std) - strikes * stats.norm.cdf(d)
        expected += np.exp(-0.02 * maturity) * weights @ calls
        weights, first = signal.fftconvolve(weights, jumps) / count, totals[0] + sizes[0]
    prices = levy.call_prices(x.minimal_entropy(0.02), 100, strikes, maturity, 0.02)
    assert_allclose(prices, expected, atol=1e-6)


@pytest.mark.parametrize("name", ["variance-gamma", "nig"])
def test_minimal_entropy_exponent_with_infinitely_many_jumps(built_in, name):
    q = built_in[name].minimal_entropy(0.02)
    for z in (-2 + 0j, 0.5 + 3j, 0.5 + 25j):
        # The martingale condition fixes the drift in the Levy-Khintchine formula.
        def integrand(x, z=z):
            return (np.expm1(z * x) - z * np.expm1(x)) * q.levy_density(x)

        jumps = sum(
            integrate.quad(integrand, *piece, complex_func=True, limit=300)[0]
            for piece in [(-9, -1), (-1, 0), (0, 1), (1, 9)]
        )
        assert q.exponent(z) == pytest.approx(0.02 * z + jumps, abs=1e-7)


def test_minimal_entropy_prices_a_day_from_expiry(built_in):
    q, maturity = built_in["variance-gamma"].minimal_entropy(0.02), 1e-5
    # So soon, a far call is worth the chance of one jump into the money.
    one_jump = integrate.quad(lambda x: (100 * np.exp(x) - 110) * q.levy_density(x), np.log(1.1), 9)
    price = levy.call_prices(q, 100, 110, maturity, 0.02)
    assert price == pytest.approx(maturity * one_jump[0], rel=1e-3)


@pytest.mark.parametrize("jump_std", [0.2, 0.002])
def test_no_minimal_entropy_measure_when_the_price_grows_too_slowly(jump_std):
    with pytest.raises(rk.RiskkitError, match="no minimal-entropy measure"):
        levy.Merton(0.1, 0.3, 1, -0.3, jump_std).minimal_entropy(0.02)


def test_beta_may_be_positive_without_upward_jumps():
    x = levy.Kou(0.0, 0.2, 1, 0.0, 10, 5)
    assert x.minimal_entropy_beta(0.02) > 0
    assert x.minimal_entropy(0.02).exponent(1.0) == pytest.approx(0.02)


@pytest.mark.parametrize(
    "x", [levy.NormalInverseGaussian(3, 0.2, 0, 1), levy.VarianceGamma(0, 3, 0, 2)]
)
def test_no_esscher_measure(x):
    with pytest.raises(rk.RiskkitError, match="no Esscher measure"):
        x.esscher(0.02)


def test_an_infinite_mean():
    x = levy.Kou(0.0, 0.2, 1, 0.5, 0.8, 5)
    for refused in (
        lambda: x.mean_corrected(0.02),
        lambda: x.minimal_entropy(0.02),
        lambda: levy.call_prices(x, 100, 100, 1, 0.02),
        lambda: levy.partial_hedge(x, 100, 100, 1, 0.02, 1.0),
    ):
        with pytest.raises(rk.RiskkitError, match="infinite mean"):
            refused()
    assert 0 < levy.call_prices(x.esscher(0.02), 100, 100, 1, 0.02) < 100
    assert x.loss_law(1, spot=100).expected_shortfall() < 100
    with pytest.raises(rk.RiskkitError, match="finite only in the strip"):
        x.tilted(1)


def test_a_minimal_entropy_measure_beyond_the_quadrature_is_refused():
    with pytest.raises(rk.RiskkitError, match="out of reach"):
        levy.Kou(0.95, 0.0125, 0.0235, 0.835, 108, 166).minimal_entropy(0.02)
