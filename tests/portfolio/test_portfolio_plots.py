import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import riskkit as rk
from riskkit.plots import portfolio as plots


@pytest.fixture
def ax():
    return Figure().subplots()


def test_loadings_are_correlations(ax, three):
    found = rk.portfolio.jade(three)
    plots.loadings(ax, found)
    assert_allclose(ax.images[0].get_array(), np.corrcoef(three.T, found.sources.T)[:3, 3:])


def test_components_add_up_to_the_mixture(ax, three):
    fit = rk.portfolio.fit_mixture(three["JPM"])
    plots.components(ax, three["JPM"], fit.weights, fit.means, fit.stds)
    narrow, wide, total = (line.get_ydata() for line in ax.lines)
    assert_allclose(narrow + wide, total)


def test_bars_and_weights_stay_with_their_asset(ax, three):
    weights = {"XOM": 0.7, "MSFT": 0.1, "JPM": 0.2}
    plots.contributions(ax, rk.portfolio.es_contributions(three, weights), weights)
    names = [label.get_text() for label in ax.get_xticklabels()]
    assert dict(zip(names, ax.lines[0].get_ydata(), strict=True)) == weights
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1)


def test_a_cloud_needs_two_columns(ax, three):
    with pytest.raises(rk.RiskkitError, match="exactly two"):
        plots.cloud(ax, three)
