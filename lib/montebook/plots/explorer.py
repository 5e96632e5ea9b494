"""A figure with a slider that needs no kernel: every frame is drawn ahead of time."""

import base64
import html
import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image  # matplotlib's own dependency

_MOST_FRAMES = 60

# An inline handler, because it has to run wherever the output lands: site, slide or JupyterLab.
_ON_INPUT = (
    "const box = this.closest('.mb-explorer'), frames = box.querySelectorAll('img');"
    "frames.forEach((frame, i) => { frame.style.display = i == this.value ? 'block' : 'none'; });"
    "const text = frames[this.value].dataset.value;"
    "box.querySelector('output').textContent = text; this.setAttribute('aria-valuetext', text);"
)


@dataclass(frozen=True, repr=False)
class Explorer:
    """What `explore` returns. A notebook shows it with a slider, and print shows one frame."""

    frames: list[bytes]
    values: list[str]
    name: str
    alt: str
    start: int

    def __repr__(self) -> str:
        return f"<figure with a slider for {self.name}: {len(self.frames)} frames>"

    def _repr_png_(self) -> bytes:
        return self.frames[self.start]

    def _repr_html_(self) -> str:
        name, alt = html.escape(self.name), html.escape(self.alt)
        values = [html.escape(value) for value in self.values]
        room = max(map(len, self.values)) + 1  # for the longest, or the slider would shift
        images = "".join(
            f'<img alt="{alt} ({name}: {value})" data-value="{value}"'
            f' style="display:{"block" if i == self.start else "none"};max-width:100%;margin:auto"'
            f' src="data:image/png;base64,{base64.b64encode(frame).decode()}">'
            for i, (frame, value) in enumerate(zip(self.frames, values, strict=True))
        )
        return (
            f'<div class="mb-explorer">{images}'
            '<label style="display:flex;flex-wrap:wrap;gap:.3em .8em;align-items:center;'
            f'justify-content:center;margin:.5em 0">{name}'
            f'<input type="range" min="0" max="{len(values) - 1}" value="{self.start}"'
            f' aria-label="{name}" aria-valuetext="{values[self.start]}" autocomplete="off"'
            f' style="flex:1 1 8em;max-width:20em" oninput="{html.escape(_ON_INPUT)}">'
            f'<output style="flex:none;width:{room}ch;max-width:100%">{values[self.start]}</output>'
            "</label></div>"
        )


def explore(
    draw: Callable[[Any], object], values: Iterable[Any], *, name: str, alt: str, start: int = 0
) -> Explorer:
    """Draw one figure for each value, and show them under a slider.

    `draw` makes a new pyplot figure for one of at most 60 `values`. Fix its axis limits, so that
    frames compare. `name` labels the slider, `alt` describes the figure for readers who can't see
    it, and the frame at index `start` shows first, and in print.
    """
    values = list(values)
    if not 1 <= len(values) <= _MOST_FRAMES:
        raise ValueError(f"A slider takes 1 to {_MOST_FRAMES} values, not {len(values)}.")
    if not -len(values) <= start < len(values):
        raise ValueError(f"start is {start}, but there are only {len(values)} values.")
    frames, layout = [], None
    for value in values:
        before = set(plt.get_fignums())
        try:
            draw(value)
            if plt.get_fignums() == sorted(before):
                raise ValueError("draw must make a new figure each time, as plots.panels() does.")
            frame, layout = _render(layout)
            frames.append(frame)
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)
    labels = [f"{value:.4g}" if isinstance(value, float) else str(value) for value in values]
    return Explorer(frames, labels, name, alt, start % len(values))


def _render(layout: list[Any] | None) -> tuple[bytes, list[Any]]:
    """The current figure as a PNG. Reusing the first frame's layout keeps the axes still."""
    figure = plt.gcf()
    if layout is not None and len(layout) == len(figure.axes):
        figure.set_layout_engine("none")
        for ax, position in zip(figure.axes, layout, strict=True):
            ax.set_position(position)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return _png(canvas), [ax.get_position(original=True) for ax in figure.axes]


def _png(canvas: FigureCanvasAgg) -> bytes:
    image = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    buffer = io.BytesIO()
    # A palette image is a third of the size. Maximum coverage keeps the white page white.
    image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(buffer, "PNG")
    return buffer.getvalue()
