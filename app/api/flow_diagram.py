"""The process flow diagram as a block of the datasheet."""

from functools import partial

from fluidry.api.blocks import Drawing, Picture
from fluidry.flowsheets.solving.result import Result
from fluidry.inputs.unit_systems import Display, displaying, in_force

_ENLARGED = 1.15  # pixels in a unit of the diagram's length, where the page has room


def caption(result: Result) -> str:
    return "Flowsheet" if result.history is None else "Flowsheet, at the end"


def _drawing(result: Result, display: Display) -> Drawing:
    from fluidry.plots.diagram import content, shapes, svg  # matplotlib is slow to import

    with displaying(display):
        diagram = shapes.diagram_of(content.content_of(result))
    width = diagram.frame.outline.width
    return Drawing(svg.drawn(diagram), round(_ENLARGED * width), width > shapes.WIDEST_UPRIGHT)


def flow_diagram(result: Result | None) -> list[Picture]:
    """In the display in force, although it is drawn only if a page shows it."""
    return [Picture(caption(result), partial(_drawing, result, in_force()))] if result else []
