import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import riskkit as rk
from riskkit import tails

shapes = st.one_of(st.floats(-0.9, 0.6).map(lambda xi: round(xi, 3)), st.sampled_from([0, 1e-12]))
LEVELS = np.array([0.001, 0.2, 0.5, 0.9, 0.99, 0.9999])


@given(shapes)
def test_gpd_and_gev_agree_with_scipy(xi):
    for law, peer in [
        (tails.GpdTail(1, 2, xi), stats.genpareto(xi, 1, 2)),
        (tails.Gev(1, 2, xi), stats.genextreme(-xi, 1, 2)),
    ]:
        x = np.r_[-50, peer.ppf(LEVELS), 1e4]
        assert law.quantile(LEVELS) == pytest.approx(peer.ppf(LEVELS))
        assert law.cdf(x) == pytest.approx(peer.cdf(x))
        assert law.pdf(x) == pytest.approx(peer.pdf(x))
        if abs(xi) > 1e-6:  # nearer to zero, scipy's mean loses its digits
            assert law.expected_excess(-1000) - 1000 == pytest.approx(peer.mean(), rel=1e-5)


@pytest.mark.parametrize("xi", [-0.4, 0, 0.5])
@pytest.mark.parametrize("level", [0.6, 0.99])
def test_shortfall_is_the_mean_of_the_quantiles_above(xi, level):
    for law in (tails.GpdTail(1, 2, xi, 0.1), tails.Gev(1, 2, xi)):
        mean = integrate.quad(law.quantile, level, 1)[0] / (1 - level)
        assert law.expected_shortfall(level) == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize("level", [0.6, 0.8, 0.95])
def test_a_law_with_a_body_in_returns_and_in_money(level):
    law = tails.PowerTail(0.2, 0.25, 0.2, body=[-0.1, 0.0, 0.15, 0.2])
    assert law.cdf([-1, -0.1, 0.16, 0.2, 0.4]) == pytest.approx([0, 0.2, 0.6, 0.8, 1 - 0.2 / 16])
    assert law.quantile([0.2, 0.21, 0.8]).tolist() == [-0.1, 0, 0.2]
    beyond = law.quantile(level + (1 - level) * np.arange(0.5, 400_000) / 400_000)
    assert law.expected_shortfall(level) == pytest.approx(beyond.mean(), rel=1e-4)
    money = law.in_money(100).expected_shortfall(level)
    assert money == pytest.approx(-100 * np.expm1(-beyond).mean(), rel=1e-4)


@pytest.mark.parametrize(("alpha", "beta"), [(1.06, 0.3), (1.3, -1), (1.5, 0.7), (1.9, 1)])
def test_the_stable_law_agrees_with_scipy(alpha, beta):
    law, peer = tails.Stable(alpha, beta, 1, 2), stats.levy_stable(alpha, beta, 1, 2)
    levels = np.array([0.01, 0.2, 0.5, 0.9, 0.99])  # further out, scipy may return 0
    x = law.quantile(levels)
    assert peer.cdf(x) == pytest.approx(levels, rel=1e-6)
    assert law.pdf(x) == pytest.approx(peer.pdf(x), rel=1e-5)
    assert law.survival(x) == pytest.approx(1 - levels)
    assert (law.sample(100_000, seed=0)[:, None] <= x).mean(axis=0) == pytest.approx(
        levels, abs=0.005
    )


@pytest.mark.parametrize("threshold", [-3, 0.5, 6])
def test_the_stable_excess_is_the_integral_of_its_tail(threshold):
    law = tails.Stable(1.6, 0.4, 0, 1)
    area = integrate.quad(lambda s: law.survival(threshold + np.exp(s)) * np.exp(s), -20, 12)[0]
    far = threshold + np.exp(12)
    power_tail = 1.4 * np.sin(0.8 * np.pi) * special.gamma(1.6) / np.pi * far**-1.6
    assert law.survival(far) == pytest.approx(power_tail, rel=1e-4)
    assert law.expected_excess(threshold) == pytest.approx(area + far * power_tail / 0.6, rel=1e-6)


def test_a_stable_law_of_index_two_is_gaussian():
    law, gaussian = tails.Stable(2, 0, 1, 2), rk.laws.Gaussian(1, 2 * np.sqrt(2))
    assert law.quantile(LEVELS) == pytest.approx(gaussian.quantile(LEVELS))
    assert law.expected_shortfall(0.99) == pytest.approx(gaussian.expected_shortfall(0.99))


def test_a_sum_of_stable_days():
    law = tails.Stable(1.5, 0.5, 0.1, 1)
    sums = law.sample(500_000, seed=0).reshape(-1, 10).sum(axis=1)
    assert np.mean(sums > law.over(10).value_at_risk(0.95)) == pytest.approx(0.05, abs=0.003)


@given(st.floats(1.1, 1.9), st.floats(-1, 1), st.sampled_from([0.01, 1, 100]))
def test_mcculloch_inverts_exact_quantiles(alpha, beta, unit):
    law = tails.Stable(alpha, beta, 3 * unit, unit)
    fit = tails.fit_stable(law.quantile(np.arange(0.5, 50) / 50))
    assert (fit.alpha, fit.scale / unit) == pytest.approx((alpha, 1), abs=0.004)
    assert fit.beta == pytest.approx(beta, abs=0.03)
    assert fit.loss_law().quantile(0.5) == pytest.approx(law.quantile(0.5), abs=0.003 * unit)


def test_mcculloch_recovers_scipys_draws():
    fit = tails.fit_stable(stats.levy_stable.rvs(1.6, -0.4, 2, 3, size=200_000, random_state=0))
    assert (fit.alpha, fit.beta, fit.loc, fit.scale) == pytest.approx((1.6, -0.4, 2, 3), abs=0.04)


def test_thin_tails_get_the_gaussian():
    fit = tails.fit_stable(np.linspace(0, 1, 101) ** 1.1)
    assert (fit.alpha, fit.beta) == (2, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tails.fit_stable(np.r_[np.zeros(80), np.arange(-10, 10)]), "unchanged prices"),
        (lambda: tails.Stable(0.9, 0, 0, 1), "between 1.05 and 2"),
        (lambda: tails.Stable(1.5, 2, 0, 1), "beta"),
        (lambda: tails.Gev(0, -1, 0), "scale"),
        (lambda: tails.PowerTail(-1, 0.3), "threshold"),
        (lambda: tails.GpdTail(1, 1, 0, 1.5), "above 1"),
        (lambda: tails.GpdTail(1, 1, 0, 0.1, body=[2]), "at or below"),
        (lambda: tails.GpdTail(1, 1, 0, 0.1, body=[0]).pdf(0), "no density"),
    ],
)
def test_bad_input_gets_a_plain_message(call, message):
    with pytest.raises(rk.RiskkitError, match=message):
        call()
