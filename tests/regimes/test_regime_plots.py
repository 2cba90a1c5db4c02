"""Each picture puts its marks where the states are."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import riskkit as rk
from riskkit.plots import regimes as plots

DAYS = pd.date_range("2020-01-01", periods=6)
STATES = pd.Series([0, 1, 1, 0, 2, 0], DAYS)
RETURNS = pd.Series([0.01, -0.04, 0.03, -0.01, -0.09, 0.02], DAYS)


@pytest.fixture
def ax():
    return Figure().subplots()


def spans(collection):
    return [
        (path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in collection.get_paths()
    ]


def test_history_draws_each_day_under_its_state(ax):
    plots.history(ax, RETURNS, STATES)
    drawn = {line.get_label(): line.get_ydata()[1::3].tolist() for line in ax.lines}
    assert drawn == {"state 0": [0.01, -0.01, 0.02], "state 1": [-0.04, 0.03], "state 2": [-0.09]}


def test_history_refuses_states_of_other_days(ax):
    with pytest.raises(rk.RiskkitError, match="same days"):
        plots.history(ax, RETURNS, STATES.shift(1, freq="D"))


def test_shading_covers_the_crises_with_or_without_dates(ax):
    plots.shade(ax, STATES)
    assert_allclose(spans(ax.collections[0]), date2num(DAYS[[1, 3, 4, 5]]).reshape(2, 2))
    bare = Figure().subplots()
    plots.shade(bare, STATES.tolist())
    assert spans(bare.collections[0]) == [(1, 3), (4, 5)]


def test_barcodes_and_the_tree_share_their_rows(ax):
    states = pd.DataFrame({"a": [0, 1, 1, 0], "quiet": [0, 0, 0, 0], "b": [0, 1, 1, 1]})
    tree, beside = rk.regimes.crisis_tree(states), Figure().subplots()
    plots.tree(ax, tree, 2)
    plots.barcodes(beside, states[tree.order])
    for axes in (ax, beside):
        assert [label.get_text() for label in axes.get_yticklabels()] == tree.order
    rows = [round(box.vertices[:4, 1].mean()) for box in beside.collections[0].get_paths()]
    assert sorted(tree.order[row] for row in rows) == ["a", "b"]
    heights = {segment[-1, 0] for segment in ax.collections[0].get_segments()}
    assert heights == {0.25, 0.625}
    assert 0.25 < ax.lines[0].get_xdata()[0] < 0.625


def test_the_trellis_shows_the_days_reached_and_the_path(ax):
    plots.trellis(ax, [[0.25, 0.75], [0.6, 0.4]], ["wild", "quiet", "wild"], path=[1, 0])
    shown = {text.get_position(): text.get_text() for text in ax.texts}
    assert shown == {(0, 0): "0.25", (0, 1): "0.75", (1, 0): "0.60", (1, 1): "0.40"}
    assert ax.lines[0].get_ydata().tolist() == [1, 0]


def test_a_probability_keeps_its_dates(ax):
    plots.probability(ax, pd.Series(np.linspace(0, 1, 6), DAYS))
    assert_allclose(ax.lines[0].get_xydata(), np.c_[date2num(DAYS), np.linspace(0, 1, 6)])
