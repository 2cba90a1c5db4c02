import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import riskkit as rk
from riskkit.laws._fourier_contour import contour


def gaussian(mean, std, **options):
    return rk.laws.Fourier(lambda z: mean * z + (std * z) ** 2 / 2, **options)


@given(st.floats(-50, 50), st.floats(-8, 8))
def test_gaussian_tails_keep_their_digits_in_any_units(ratio, log_std):
    std = 10.0**log_std
    law, scores = gaussian(ratio * std, std), np.array([-9.3, -2, 0, 0.7, 4, 9.3])
    x = std * (ratio + scores)
    assert_allclose(law.cdf(x), stats.norm.cdf(scores), rtol=1e-8)
    assert_allclose(law.survival(x), stats.norm.sf(scores), rtol=1e-8)
    assert_allclose(law.pdf(x) * std, stats.norm.pdf(scores), rtol=1e-8)
    assert law.expected_shortfall(0.975) / std - ratio == pytest.approx(2.337802792201, abs=1e-9)


@pytest.mark.parametrize("shape", [0.02, 1, 7.5, 400])
def test_gamma_law_whose_transform_hardly_decays(shape):
    law, exact = rk.laws.Fourier(lambda z: -shape * np.log(1 - z), (-np.inf, 1)), stats.gamma(shape)
    p = np.array([0.9, 0.99, 0.999999])
    x = exact.ppf(p)
    assert_allclose(law.quantile(p), x, rtol=1e-8)
    assert_allclose(law.pdf(x), exact.pdf(x), rtol=1e-7)
    shortfall = shape * stats.gamma(shape + 1).sf(x[1]) / 0.01
    assert law.expected_shortfall(0.99) == pytest.approx(shortfall, rel=1e-9)
    assert law.cdf(-1.0) == 0


def test_a_mixture_may_wrap_its_logarithm():
    parts = [rk.laws.Gaussian(-0.5, 0.3), rk.laws.Gaussian(4, 1)]
    exact = rk.laws.Mixture(parts, [0.6, 0.4])
    law = rk.laws.Fourier(
        lambda z: np.log(0.6 * np.exp(-0.5 * z + 0.045 * z**2) + 0.4 * np.exp(4 * z + z**2 / 2))
    )
    for level in (0.55, 0.95, 0.9999):
        assert law.value_at_risk(level) == pytest.approx(exact.value_at_risk(level), abs=1e-9)
        assert law.expected_shortfall(level) == pytest.approx(exact.expected_shortfall(level))


def test_money_horizons_and_samples():
    law, exact = gaussian(-0.01, 0.2), rk.laws.Gaussian(-0.01, 0.2)
    money = law.in_money(100)
    assert money.expected_shortfall() == pytest.approx(exact.in_money(100).expected_shortfall())
    assert money.pdf(20.0) == pytest.approx(stats.lognorm(0.2, scale=100 * np.exp(0.01)).pdf(80))
    assert (money.pdf(100.0), money.survival(120.0), money.expected_excess(100)) == (0, 0, 0)
    assert law.over(10).value_at_risk() == pytest.approx(exact.over(10).value_at_risk())
    assert stats.kstest(law.sample(20_000, seed=0), exact.cdf).pvalue > 0.01
    simple = gaussian(0, 0.01, unit="simple")
    assert simple.in_money(100).value_at_risk() == pytest.approx(2.326348)


def test_the_ends():
    law = gaussian(0, 1)
    assert law.cdf([-np.inf, -1e300, 1e300, np.inf]).tolist() == [0, 0, 1, 1]
    assert law.quantile([0, 1]).tolist() == [-np.inf, np.inf]
    assert law.quantile([[0.5, 0.5]]).shape == (1, 2)
    assert law.expected_excess(-1e4) == pytest.approx(1e4)
    assert law.expected_excess(1e4) == 0
    with pytest.raises(rk.RiskkitError, match="NaN"):
        law.cdf(np.nan)


def test_an_infinite_mean_has_a_var_and_a_plain_message_for_its_es():
    law = rk.laws.Fourier(lambda z: -np.sqrt(-2 * z), (-np.inf, 0))
    assert law.value_at_risk(0.99) == pytest.approx(stats.levy.ppf(0.99))
    with pytest.raises(rk.RiskkitError, match="mean may be infinite"):
        law.expected_shortfall(0.99)


def test_a_lattice_law_warns_and_does_not_hang():
    with pytest.warns(rk.ConvergenceWarning, match="lattice"):
        rk.laws.Fourier(lambda z: np.exp(z) - 1).cdf(2.5)


@pytest.mark.parametrize(
    ("cumulant", "strip", "message"),
    [
        (lambda z: np.exp(z**2 / 2), (-1, 1), "logarithm"),
        (lambda z: z**2, (1, 2), "low ≤ 0 ≤ high"),
        (lambda z: z**2, (0, 0), "low < high"),
        (lambda z: complex(z) ** 2, (-1, 1), "array"),
    ],
)
def test_what_cannot_be_a_cumulant_function_is_refused(cumulant, strip, message):
    with pytest.raises(rk.RiskkitError, match=message):
        rk.laws.Fourier(cumulant, strip)


def test_the_compiled_transform_is_the_plain_one():
    panels = contour(lambda z: 0.3 * z - np.log(1 - z * z), (-1, 1), 0.5, (0.0,)).panels
    y = np.concatenate([[0, 0.3], np.geomspace(1e-6, 300, 60), -np.geomspace(1e-6, 300, 60)])
    assert_allclose(panels.transform(y), panels.plain_transform(y), atol=1e-13)
