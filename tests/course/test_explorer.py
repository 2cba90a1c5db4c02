import io
import warnings
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import riskkit as rk
from riskkit.course import choice, explore, remember, slider, steps
from riskkit.course._audit import try_controls
from riskkit.course._view import View

COLOR = "red"


def shown(explorer):
    explorer._repr_mimebundle_()
    return View.shown.pop()


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def make(x):
    @explore(height=(1, 9), log=False, data={"x": x})
    def line(ax, x, height=2, log=False):
        """A line."""
        ax.plot(x, height * x, color=COLOR, label="line")
        ax.set(xlabel="x", title=f"height {height}", yscale="log" if log else "linear")
        ax.legend(loc="upper left")

    return line


@pytest.fixture
def line():
    return make(np.linspace(1, 2))


def test_the_fast_path_draws_what_matplotlib_would(line):
    line.render(height=1), line.render(log=True)  # fill the caches from other frames
    with matplotlib.rc_context(rk.plots.style()):
        figure = line._still_figure({"height": 7})
        line._canvas._place(figure)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    plain = np.asarray(canvas.buffer_rgba())[..., :3]
    assert np.mean(pixels(line.render(height=7)) != plain) < 1e-4


def test_axes_hold_still_and_clip_nothing(line):
    low, high = (line.figure(height=height).axes[0].get_ylim() for height in (1, 9))
    assert low == high and high[1] >= 18
    assert line.figure(height=50).axes[0].get_ylim()[1] >= 100


def test_data_and_names_are_captured(monkeypatch):
    x = np.linspace(1, 2)
    line = make(x)
    before = line.render()
    x *= 5
    monkeypatch.setitem(globals(), "COLOR", "blue")
    assert line.with_data(x=x).render() != before
    assert line.render() == before


def test_controls_follow_the_data():
    @explore(k=lambda x: (1, len(x)), data={"x": [1, 2, 3]})
    def first(ax, x, k=100):
        ax.plot(x[:k])

    widget = shown(first.with_data(x=list(range(8)))).widgets["k"]
    assert (widget.max, widget.value) == (8, 8)


def test_every_kind_of_control_reaches_the_function():
    @explore(a=slider(0.9, 0.99, 0.01), b=steps([10, 1000]), c=choice({"one": 1, "two": 2}), d=True)
    def caption(ax, a, b, c, d):
        ax.set_title(f"{a} {b} {c} {d}")

    view = shown(caption)
    try_controls(view)
    view.widgets["a"].value, view.widgets["c"].index = 0.93, 1
    assert view.image.value == caption.render(a=0.93, b=10, c=2, d=True)


def test_the_audit_catches_a_dead_control_and_a_crash():
    with pytest.raises(AssertionError, match="looks the same"):
        try_controls(shown(explore(k=(1, 5))(lambda ax, k: ax.plot([1, 2]))))
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        try_controls(shown(explore(k=(0, 5))(lambda ax, k: ax.plot([0, 1 / k]))))


def test_errors_and_warnings_are_shown_as_text():
    @explore(k=(0, 2))
    def touchy(ax, k=1):
        if k == 0:
            raise ValueError("<b>no</b>")
        if k == 2:
            warnings.warn("few days", rk.SmallSampleWarning, stacklevel=1)
        ax.plot([0, k])

    view = shown(touchy)
    view.widgets["k"].value = 0
    assert "&lt;b&gt;no" in view.message.value and view.image.layout.display == "none"
    view.widgets["k"].value = 2
    assert "few days" in view.message.value and view.image.layout.display is None
    view.reset_button.click()
    assert view.message.value == ""


def test_the_next_stops_are_drawn_ahead(line, monkeypatch):
    pending = []
    loop = SimpleNamespace(call_later=lambda delay, task: pending.append(task))
    monkeypatch.setattr("asyncio.get_running_loop", lambda: loop)
    view = shown(line)
    view.widgets["height"].value = 3  # abandoned at once, so 4 and 5 are not worth drawing
    view.widgets["height"].value = 7
    while pending:
        pending.pop(0)()
    assert sorted(position + 1 for position, _ in line._frames) == [2, 3, 7, 8, 9]
    assert view.image.value == line.render(height=7)


def test_the_bundle_holds_a_still_with_alt_text(line):
    data, metadata = line._repr_mimebundle_()
    assert data["image/png"] and metadata["image/png"]["alt"] == "A line."


def test_misuse_is_named(line):
    with pytest.raises(rk.RiskkitError, match="Did you mean 'height'"):
        line.render(heigth=3)
    with pytest.raises(rk.RiskkitError, match="item of data"):
        line.with_data(y=1)
    with pytest.raises(rk.RiskkitError, match="each control"):
        explore(k=(1, 5))(lambda ax: None)
    with pytest.raises(rk.RiskkitError, match="data goes in"):
        explore(k=np.arange(3))(lambda ax, k: None)


def test_remember_keys_on_contents():
    calls = []

    @remember
    def total(values):
        calls.append(1)
        return values.sum()

    series = pd.Series([1.0, 2.0])
    assert [total(series), total(series.copy()), total(2 * series)] == [3, 3, 6]
    total(series.set_axis([5, 6]))
    assert len(calls) == 3
