"""Turn a figure into a PNG quickly.

Most of matplotlib's time goes on the layout and on the ticks, which a slider seldom changes. So
both are kept, and a frame draws only its data over a copy of the empty axes.
"""

import io
from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DPI = 120
_BACKGROUNDS_KEPT = 6


class Frame(bytes):
    """One picture of an explorer: the bytes of a PNG, which a notebook shows."""

    alt: str = ""
    width: int = 0
    remarks: tuple[str, ...] = ()

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return bytes(self), {"alt": self.alt, "width": self.width}

    def __repr__(self) -> str:
        return f"[Figure: {self.alt}]"


class Canvas:
    """Rasterises one explorer's figures, reusing what they have in common."""

    def __init__(self) -> None:
        self._layouts: dict[Hashable, list[Any]] = {}
        self._backgrounds: dict[Hashable, Any] = {}

    def png(self, figure: Figure, panels: int) -> bytes:
        canvas = FigureCanvasAgg(figure)
        if len(figure.axes) != panels or figure.texts or figure.legends:
            # A colour bar or a twin axis: too much could differ between frames to reuse any.
            figure.set_layout_engine("constrained")
            canvas.draw()
        else:
            self._place(figure)
            self._draw_over_background(figure, canvas)
        buffer = io.BytesIO()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        picture.save(buffer, "png", compress_level=1)
        return buffer.getvalue()

    def _place(self, figure: Figure) -> None:
        key = tuple(map(_margins_needed, figure.axes))
        if key not in self._layouts:
            figure.set_layout_engine("constrained", w_pad=0.1)
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            figure.set_layout_engine("none")
            self._layouts[key] = [ax.get_position(original=True) for ax in figure.axes]
        for ax, position in zip(figure.axes, self._layouts[key], strict=True):
            ax.set_position(position)
            ax.apply_aspect()

    def _draw_over_background(self, figure: Figure, canvas: Any) -> None:
        foreground = [
            artist
            for ax in figure.axes
            for artist in sorted(ax.get_children(), key=lambda child: child.get_zorder())
            if artist.get_visible() and artist not in _background_of(ax)
        ]
        key = tuple(map(_look_when_empty, figure.axes))
        if key in self._backgrounds:
            canvas.restore_region(self._backgrounds[key])
        else:
            for artist in foreground:
                artist.set_visible(False)
            canvas.draw()
            if len(self._backgrounds) == _BACKGROUNDS_KEPT:
                del self._backgrounds[next(iter(self._backgrounds))]
            self._backgrounds[key] = canvas.copy_from_bbox(figure.bbox)
        for artist in foreground:
            artist.set_visible(True)
            artist.draw(canvas.get_renderer())


def _background_of(ax: Axes) -> list[Any]:
    return [ax.patch, ax.xaxis, ax.yaxis, *ax.spines.values()]


def _tick_labels(axis: Axis) -> list[str]:
    # Asked of the formatter, because axis.get_ticklabels() would build every tick.
    return axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))


def _margins_needed(ax: Axes) -> Hashable:
    texts = (ax.get_title("left") or ax.get_title(), ax.get_xlabel(), ax.get_ylabel())
    widest_tick = max(map(len, _tick_labels(ax.yaxis)), default=0)
    return ax.axison, widest_tick, *(len(text.splitlines()) for text in texts)


def _look_when_empty(ax: Axes) -> Hashable:
    look: list[Any] = [ax.axison, ax.get_position().bounds, ax.get_facecolor()]
    look += [spine.get_visible() for spine in ax.spines.values()]
    for axis in (ax.xaxis, ax.yaxis):
        look += [axis.get_visible(), axis.get_scale(), axis.get_label_text()]
        look += [list(axis.get_view_interval()), list(axis.get_majorticklocs())]
        look += [_tick_labels(axis), axis.get_tick_params()]
    return repr(look)
