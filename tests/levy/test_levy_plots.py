import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import riskkit as rk
from riskkit import levy


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_black_scholes_smile_is_flat_and_skips_worthless_options(ax, built_in):
    rk.plots.levy.smile(ax, built_in["black-scholes"].esscher(0), 100, [90, 110, 900], 0.1, 0)
    assert_allclose(ax.lines[0].get_ydata(), [0.3, 0.3, np.nan])


def test_the_bins_of_jumps_add_up_to_the_intensity(ax, built_in):
    rk.plots.levy.jumps(ax, built_in["merton"], reach=2)
    sizes, counts = ax.lines[0].get_data()
    assert np.trapezoid(counts, 100 * sizes) == pytest.approx(1)


def test_paths_and_histogram(ax, process):
    rk.plots.levy.paths(ax, process, count=2, seed=3)
    drawn = process.paths(1, 1000, paths=2, seed=3)[:, 0]
    assert_allclose(ax.lines[1].get_ydata(), drawn)
    rk.plots.levy.log_histogram(ax, np.diff(drawn))
    assert ax.lines[2].get_ydata().sum() * np.ptp(np.diff(drawn)) / 60 == pytest.approx(1)


def test_the_seller_owes_the_call(ax, built_in):
    hedge = levy.partial_hedge(built_in["merton"], 100, 110, 0.5, 0, budget=1)
    rk.plots.levy.hedged_payoff(ax, hedge, [100, 120, 200])
    assert_allclose(ax.lines[0].get_ydata(), [0, 10, 90])
