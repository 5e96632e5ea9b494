"""A second drawing of each figure, for a phone: its panels one above another, in the same type.

Shrinking a figure to a third of its width would shrink its labels too.
"""

import base64
import itertools
import math
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.text import Text

from montebook.plots import explorer

MIME = "application/vnd.montebook.narrow+json"  # of an output: [PNG, whether stacked] for each
WIDTHS = 4.0, 4.6, 5.2  # inches, of which the first that crowds no label is used
DPI = 170


def _panels(figure: Figure) -> list[Axes]:
    return [ax for ax in figure.axes if ax.get_subplotspec() and not hasattr(ax, "_colorbar")]


def _label_alone(ax: Axes, panels: list[Axes]) -> None:
    """Give a panel the ticks and the label for which it relied on its neighbour."""
    for name, side in ("x", "labelbottom"), ("y", "labelleft"):
        axis, shared = getattr(ax, f"{name}axis"), getattr(ax, f"get_shared_{name}_axes")()
        others = [getattr(p, f"{name}axis") for p in panels if p is not ax and shared.joined(ax, p)]
        if others and axis.get_visible() and (name == "x" or axis.get_label_position() == "left"):
            axis.set_tick_params(**{side: True})
            labels = [one.get_label_text() for one in (axis, *others)]
            axis.set_label_text(next(filter(None, labels), ""))


def _stack(figure: Figure) -> bool:
    """Put any panels that stand side by side in a column, or in two if they are many."""
    panels = _panels(figure)
    specs: list[Any] = [ax.get_subplotspec() for ax in panels]
    if len({spec.get_gridspec() for spec in specs}) != 1:
        return False
    rows, columns = specs[0].get_gridspec().get_geometry()
    places = sorted({(spec.num1, spec.num2) for spec in specs})
    is_table = rows > 1 and len(places) > 4
    if columns == 1 or (is_table and columns <= rows):
        return False
    if is_table or any(len(spec.rowspan) > 1 for spec in specs):
        places.sort(key=lambda place: place[0] % columns)  # what shares a column stays together
    are_small = all(ax.get_aspect() != "auto" for ax in panels) and len(places) > 2
    across = rows if is_table else 2 if are_small or len(places) > 4 else 1
    grid = GridSpec(down := math.ceil(len(places) / across), across, figure)
    for ax, spec in zip(panels, specs, strict=True):
        ax.set_subplotspec(grid[places.index((spec.num1, spec.num2))])
        _label_alone(ax, panels)
    each = min(figure.get_figheight() / rows, 2.8 if across == 1 and down < 3 else 2.3)
    figure.set_figheight(down * each)
    return True


def _fold_legends(figure: Figure) -> None:
    """A legend that would not fit goes under the figure, in two columns."""
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    wide = [one for one in legends if one.get_window_extent().width > 0.8 * WIDTHS[0] * figure.dpi]
    if len(wide) == 1:
        handles: Any = wide[0].legend_handles
        labels = [text.get_text() for text in wide[0].get_texts()]
        wide[0].remove()
        figure.legend(handles, labels, loc="outside lower center", ncols=2)
        figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(labels) / 2))


def _clashes(figure: Figure) -> int:
    """How many labels are cut off by the figure's edge, or lie on one another, as last drawn."""
    texts: list[Text] = list(figure.texts)
    for ax in figure.axes:
        texts += [*ax.texts, ax.title, *(ax.legend_.get_texts() if ax.legend_ else ())]
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
            texts += [axis.label, *(tick.label1 for tick in ticks[: len(axis.get_majorticklocs())])]
    shown = [text for text in texts if text.get_visible() and text.get_text()]
    boxes = [text.get_window_extent().padded(-figure.dpi / 100) for text in shown]
    cut = sum(box.x0 < 0 or box.x1 > figure.bbox.x1 for box in boxes)
    return cut + sum(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def redraw(figure: Figure, like: Figure | None = None) -> tuple[str, bool]:
    """The narrow drawing of a figure that has just been drawn, and whether its panels were moved.

    This spoils the figure. A slider's frame is laid out `like` the first, so that nothing jumps.
    """
    canvas = FigureCanvasAgg(figure)
    like = like if like and len(like.axes) == len(figure.axes) else None
    allowed, stacked = 0 if like else _clashes(figure), _stack(figure)
    _fold_legends(figure)
    figure.set_dpi(DPI)
    figure.set_layout_engine("none" if like else "constrained")
    for ax, model in zip(figure.axes, like.axes if like else (), strict=False):
        ax.set_position(model.get_position(original=True))
    for width in [like.get_figwidth()] if like else WIDTHS:
        figure.set_figwidth(width)
        canvas.draw()
        if like or _clashes(figure) <= allowed:
            break
    return base64.b64encode(explorer._png(canvas)).decode(), stacked


def attach(shell: Any) -> None:
    """From now on, the output of each figure and slider carries its narrow drawings too."""
    from IPython.core.formatters import JSONFormatter

    frames: dict[bytes, tuple[str, bool]] = {}
    render, first = explorer._render, None

    def render_both(layout: list[Any] | None) -> tuple[bytes, list[Any]]:
        nonlocal first
        frame, positions = render(layout)
        frames[frame] = redraw(plt.gcf(), first if layout else None)
        first = first if layout else plt.gcf()
        return frame, positions

    explorer._render = render_both
    formatter = JSONFormatter(format_type=MIME, print_method="_repr_narrow_")
    # As a method, since the inline backend clears whatever is registered for figures.
    setattr(Figure, "_repr_narrow_", lambda figure: [redraw(figure)])  # noqa: B010
    formatter.for_type(explorer.Explorer, lambda slider: [frames[one] for one in slider.frames])
    shell.display_formatter.formatters[MIME] = formatter  # last, when the wide one is drawn
