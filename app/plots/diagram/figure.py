"""The flow diagram as a matplotlib figure, for reports and notebooks."""

from collections.abc import Iterable

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.patches import Polygon
from matplotlib.textpath import text_to_path

from fluidry.flowsheets.core.shapes import Part
from fluidry.flowsheets.solving.result import Result
from fluidry.plots.common import Figure
from fluidry.plots.diagram.content import content_of
from fluidry.plots.diagram.geometry import FAMILIES, FONT, text_width
from fluidry.plots.diagram.shapes import DASHES, Diagram, Text, diagram_of

_POINTS = 0.9  # in a unit of the diagram's length


def _fonts(texts: Iterable[Text]) -> dict[bool, FontProperties]:
    """Plain and bold. Where the layout's own fonts are missing, matplotlib's is made small enough to fit."""
    installed = {font.name for font in fontManager.ttflist}
    families = [*(family for family in FAMILIES if family in installed), "DejaVu Sans"]
    fonts = {
        bold: FontProperties(family=families, weight="bold" if bold else "normal", size=FONT)
        for bold in (False, True)
    }
    excess = max(
        text_to_path.get_text_width_height_descent(text.text, fonts[text.bold], False)[0]
        / text_width(text.text, text.bold)
        for text in texts
    )
    for font in fonts.values():
        font.set_size(FONT * _POINTS / max(excess, 1))
    return fonts


def _patch(part: Part) -> Polygon:
    return Polygon(
        part.points,
        closed=bool(part.fill) or part.points[0] == part.points[-1],
        facecolor=part.fill or "none",
        edgecolor=part.colour or "none",
        linewidth=part.width * _POINTS,
        linestyle=(0, [length / part.width for length in DASHES]) if part.dashed else "-",
        joinstyle="round",
    )


def drawn(diagram: Diagram) -> Figure:
    view, groups = diagram.frame.outline, diagram.frame.groups
    figure = Figure(figsize=(view.width * _POINTS / 72, view.height * _POINTS / 72))
    axis = figure.add_axes((0, 0, 1, 1), xlim=(view.left, view.right), ylim=(view.bottom, view.top))
    axis.set_axis_off()
    fonts = _fonts(text for group in groups for text in diagram.texts(group))
    for group in groups:
        for part in group.parts:
            axis.add_artist(_patch(part))
        for x, y, text, colour, bold in diagram.texts(group):
            axis.text(x, y, text, color=colour, fontproperties=fonts[bold], parse_math=False)
    return figure


def flowsheet(result: Result) -> Figure:
    return drawn(diagram_of(content_of(result)))
