"""The widgets of one explorer on the page."""

import asyncio
import base64
from collections.abc import Callable, Mapping
from contextlib import suppress
from html import escape
from typing import Any, ClassVar

import ipywidgets as widgets
from traitlets import Unicode

from riskkit.course._canvas import Frame
from riskkit.course._controls import Control

Positions = tuple[int, ...]  # where each control stands
_PAUSE = 0.1  # seconds; a slider that is still being dragged sends its next stop sooner


class _Picture(widgets.Image):
    # The browser's code for tooltips reads a description, and fails on an image that has none.
    description = Unicode("").tag(sync=True)


class View:
    """A row of controls over an image whose bytes are swapped, so that nothing flickers."""

    shown: ClassVar[list["View"]] = []  # in the order of the notebook, for the build to try

    def __init__(
        self,
        title: str,
        controls: Mapping[str, Control],
        frame_at: Callable[[Positions], Frame],
    ) -> None:
        self.title, self.controls, self.frame_at = title, controls, frame_at
        self.frame: Frame | None = None
        self.error = ""
        self._resetting = False
        self._positions = tuple(control.start for control in controls.values())
        self.widgets = {name: control.widget() for name, control in controls.items()}
        self.image = _Picture(format="png", layout=widgets.Layout(width="100%"))
        self.message = widgets.HTML()
        self.reset_button = widgets.Button(description="Reset", layout={"width": "70px"})
        self.reset_button.on_click(self._reset)
        for widget in self.widgets.values():
            widget.observe(self._update, names="value")
        row = widgets.HBox(
            [*self.widgets.values(), self.reset_button], layout={"flex_flow": "row wrap"}
        )
        self.box = widgets.VBox([row, self.image, self.message])
        self.box.add_class("riskkit-explorer")
        self._update()

    def bundle(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, and the same picture for a notebook that is read without a kernel."""
        View.shown.append(self)
        data = self.box._repr_mimebundle_() | {"text/plain": self.error or self.title}
        if self.frame is None:
            return data, {}
        png, metadata = self.frame._repr_png_()
        return data | {"image/png": base64.b64encode(png).decode()}, {"image/png": metadata}

    def _update(self, _change: Any = None) -> None:
        if self._resetting:
            return
        positions = tuple(c.position_of(self.widgets[name]) for name, c in self.controls.items())
        before, self._positions = self._positions, positions
        try:
            self.frame, self.error = self.frame_at(positions), ""
        except Exception as error:  # a callback's traceback would go to a log that nobody reads
            self.frame, self.error = None, f"{type(error).__name__}: {error}"
            self.image.layout.display = "none"
            self.message.value = _paragraph(f"No picture for these settings. {self.error}")
            return
        self.image.value, self.image.tooltip = bytes(self.frame), self.frame.alt
        self.image.layout.max_width, self.image.layout.display = f"{self.frame.width}px", None
        self.message.value = "".join(_paragraph(f"Note: {text}") for text in self.frame.remarks)
        self._draw_ahead(positions, self._likely_next(before, positions))

    def _likely_next(self, before: Positions, now: Positions) -> list[Positions]:
        """The next two stops of a slider that has just moved, in the same direction."""
        return [
            (*now[:i], stop, *now[i + 1 :])
            for i, control in enumerate(self.controls.values())
            if control.slides and now[i] != before[i]
            for stop in (now[i] + ahead * (1 if now[i] > before[i] else -1) for ahead in (1, 2))
            if 0 <= stop < len(control.values)
        ]

    def _draw_ahead(self, now: Positions, upcoming: list[Positions]) -> None:
        """Fill the cache while the student looks, a frame at a time, and stop if they move."""

        def draw_one() -> None:
            if self._positions == now:
                with suppress(Exception):  # it will be shown if the slider gets there
                    self.frame_at(upcoming[0])
                self._draw_ahead(now, upcoming[1:])

        if upcoming:
            with suppress(RuntimeError):  # outside a kernel there is no loop, and nobody waiting
                asyncio.get_running_loop().call_later(_PAUSE, draw_one)

    def _reset(self, _button: Any = None) -> None:
        self._resetting = True
        try:
            for name, control in self.controls.items():
                control.move(self.widgets[name], control.start)
        finally:
            self._resetting = False
        self._update()


def _paragraph(text: str) -> str:
    return f'<p style="max-width:860px;line-height:1.4;margin:4px 10px">{escape(text)}</p>'
