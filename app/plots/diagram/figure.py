"""The flowsheet as a process flow diagram, drawn from the model's connections."""

from typing import Any

from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.patheffects import Normal, Stroke

from fluidry.flowsheets.solving.result import Result
from fluidry.plots.common import GREY, Figure
from fluidry.plots.diagram.content import Box, content_of
from fluidry.plots.diagram.layout import Layout
from fluidry.plots.diagram.shapes import Arrow, arrows, bands, fitted, outline, texts
from fluidry.plots.diagram.sheet import FONT, SQUARE, Rect


def layout_of(result: Result) -> Layout:
    return fitted(content_of(result))


def _draw_box(axis: Any, box: Box, rect: Rect) -> None:
    patch = FancyBboxPatch(
        (rect.left, rect.top),
        rect.right - rect.left,
        rect.bottom - rect.top,
        boxstyle="round,pad=0,rounding_size=0.4",
        facecolor=box.symbol.fill,
        edgecolor=GREY,
        linewidth=0.8,
        linestyle="--" if box.is_fold else "-",
        zorder=4,
        gid=box.name,
    )
    axis.add_patch(patch)


def _draw_arrow(axis: Any, arrow: Arrow) -> None:
    axis.plot(
        *zip(*arrow.shaft, strict=True),
        color=arrow.colour,
        linewidth=arrow.width,
        linestyle="--" if arrow.dashed else "-",
        solid_capstyle="butt",
        # A white edge breaks the line beneath, so that a crossing is not read as a joint.
        path_effects=[Stroke(linewidth=4, foreground="white"), Normal()],
        gid=arrow.name,
    )
    axis.add_patch(Polygon(arrow.head, color=arrow.colour, linewidth=0, zorder=3))
    if arrow.joint:
        axis.add_patch(Circle(arrow.joint, 0.35, color=arrow.colour, linewidth=0, zorder=3))


def flowsheet(result: Result) -> Figure:
    layout = layout_of(result)
    left, top, right, bottom = outline(layout)
    figure = Figure(figsize=((right - left) * SQUARE, (bottom - top) * SQUARE))
    axis: Any = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axis.set_axis_off()
    for band in bands(layout):
        axis.axhspan(band.rect.top, band.rect.bottom, color=band.colour, linewidth=0, zorder=0)
    for name, rect in layout.rects.items():
        _draw_box(axis, layout.content.boxes[name], rect)
    for arrow in arrows(layout):
        _draw_arrow(axis, arrow)
    style = {"fontsize": FONT, "ha": "center", "va": "center", "zorder": 5}
    for x, y, text, colour, upright, box, bold, _ in texts(layout):
        axis.text(
            x, y, text, color=colour, rotation=90 * upright, gid=box, weight="bold" if bold else None, **style
        )
    return figure
