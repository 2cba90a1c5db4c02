"""What the benchmarks run inside a lesson's kernel, after the lesson's own cells."""

import json
import time
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from IPython.display import display

from riskkit.course import figure
from riskkit.course._controls import Control
from riskkit.course._explorer import Explorer
from riskkit.course._view import View

STEPS = 4


def print_frame_times() -> None:
    """For each explorer, the seconds of new frames: two stops of each slider, one of each menu."""
    found = []
    for view in View.shown:
        start = tuple(control.start for control in view.controls.values())
        seconds: dict[str, list[float]] = {"sliders": [], "menus": []}
        for i, control in enumerate(view.controls.values()):
            for stop in _next_stops(control)[: 2 if control.slides else 1]:
                began = time.process_time()
                view.frame_at((*start[:i], stop, *start[i + 1 :]))
                kind = "sliders" if control.slides else "menus"
                seconds[kind].append(time.process_time() - began)
        found.append({"name": _explorer(view)._name, **seconds})
    print(json.dumps(found))


def show_rivals() -> None:
    """Show each explorer that has a slider three times more, each time with no frame cached."""
    plans, seen = [], set()
    for explorer in map(_explorer, list(View.shown)):
        sliders = [control for control in explorer._controls.values() if control.slides]
        if not sliders or explorer._name in seen:
            continue
        seen.add(explorer._name)
        stops = _next_stops(sliders[0])
        for kind, box in (
            ("new", _view(_NeverAhead, explorer)),
            ("ahead", _view(View, explorer)),
            ("plain", _plain(explorer)),
        ):
            display(box.add_class(f"rival-{len(plans)}-{kind}"))
        key = "ArrowRight" if stops[0] > sliders[0].start else "ArrowLeft"
        plans.append({"name": explorer._name, "key": key, "steps": len(stops)})
    display(widgets.Label(json.dumps(plans)).add_class("rival-plans"))


def _explorer(view: View) -> Explorer:
    return view.frame_at.__self__  # type: ignore[attr-defined]


def _next_stops(control: Control) -> range:
    up, down = range(control.start + 1, len(control.values)), range(control.start - 1, -1, -1)
    return max(up, down, key=len)[:STEPS]


class _NeverAhead(View):
    def _draw_ahead(self, now: Any, upcoming: Any) -> None:
        """Leave every frame to be drawn while the student waits."""


def _view(kind: type[View], explorer: Explorer) -> Any:
    fresh = explorer.with_data()
    return kind(repr(fresh), fresh._controls, fresh._frame_at).box


def _plain(explorer: Explorer) -> Any:
    """The same drawing function, size and controls under ``ipywidgets.interactive``."""
    controls = explorer._controls
    shown = {name: control.widget() for name, control in controls.items()}

    def draw(**_: Any) -> None:
        settings = {name: c.values[c.position_of(shown[name])] for name, c in controls.items()}
        axes = figure(explorer._alt, explorer._grid, figsize=explorer._size)
        explorer._draw(axes, **explorer._data, **settings)
        plt.show()

    return widgets.interactive(draw, **shown)
