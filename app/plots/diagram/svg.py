"""The flow diagram as SVG, quickly enough to follow a slider. Each unit, stream and section is a button."""

import json
from functools import lru_cache
from html import escape

from fluidry.flowsheets.core.shapes import Part
from fluidry.flowsheets.solving.result import Result
from fluidry.plots.diagram.content import content_of
from fluidry.plots.diagram.geometry import FAMILIES, FONT, Rect
from fluidry.plots.diagram.shapes import DASHES, Diagram, Frame, Group, Text, diagram_of


def _part(part: Part) -> str:
    points = " ".join(f"{round(x, 2):g},{round(y, 2):g}" for x, y in part.points)
    stroke = f' stroke="{escape(part.colour)}" stroke-width="{part.width:g}"' if part.colour else ""
    stroke += f' stroke-dasharray="{DASHES[0]} {DASHES[1]}"' if part.dashed else ""
    tag = "polygon" if part.fill else "polyline"
    return f'<{tag} points="{points}" fill="{escape(part.fill or "none")}"{stroke}/>'


def _area(rect: Rect) -> str:
    size = f'width="{rect.width:g}" height="{rect.height:g}"'
    return f'<rect class="hit" x="{rect.left:g}" y="{rect.top:g}" {size} rx="3" fill="transparent"/>'


def _text(text: Text) -> str:
    weight = ' font-weight="bold"' if text.bold else ""
    return f'<text x="{text.x:.1f}" y="{text.y:.1f}" fill="{text.colour}"{weight}>{escape(text.text)}</text>'


def _opened(group: Group) -> str:
    """Its element as far as its texts."""
    shapes, name = "".join(map(_part, group.parts)), escape(group.name)
    if not group.kind:
        return f'<g pointer-events="none">{shapes}'
    opens = escape(group.holds[0]) if group.holds else name
    button = f'role="button" tabindex="0" aria-label="{name}" data-name="{opens}" class="{group.kind}"'
    button += f' data-holds="{escape(json.dumps(group.holds))}"' if group.holds else ""
    return f"<g {button}>{shapes}{''.join(map(_area, group.areas))}"


@lru_cache(maxsize=32)
def _openings(frame: Frame) -> list[str]:
    return [_opened(group) for group in frame.groups]


def drawn(diagram: Diagram) -> str:
    frame, view = diagram.frame, diagram.frame.outline
    groups = (
        f"{opening}{''.join(map(_text, diagram.texts(group)))}</g>"
        for opening, group in zip(_openings(frame), frame.groups, strict=True)
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" role="group" aria-label="Flowsheet" '
        f'viewBox="{view.left:g} {view.top:g} {view.width:g} {view.height:g}" font-size="{FONT}" '
        f'font-family="{", ".join(FAMILIES)}, sans-serif" text-rendering="geometricPrecision" '
        f'stroke-linejoin="round">{"".join(groups)}</svg>'
    )


def flowsheet(result: Result) -> str:
    return drawn(diagram_of(content_of(result)))
