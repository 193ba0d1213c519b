"""The flow diagram as SVG, quickly enough to follow a slider: a layout is kept while only values change."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from html import escape

from fluidry.flowsheets.solving.result import Result
from fluidry.inputs.quantities import NUMBER
from fluidry.plots.common import GREY
from fluidry.plots.diagram.content import Box, Content, Link, content_of
from fluidry.plots.diagram.layout import Layout
from fluidry.plots.diagram.shapes import Text, arrows, bands, fitted, outline, texts
from fluidry.plots.diagram.sheet import FONT, SQUARE, Rect

_POINT = 1 / 72 / SQUARE
_DASHES = ' stroke-dasharray="0.5 0.25"'
_USUAL_NUMBER = "000.0"  # three digits fit, wherever their point is


def _blank(text: str) -> str:
    """With room for any ordinary number in place of this one."""
    return re.sub(f"^{NUMBER}", lambda found: _USUAL_NUMBER.rjust(len(found[0]), "0"), text)


def _points(points: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{x:g},{y:g}" for x, y in points)


def _rect(rect: Rect, style: str) -> str:
    left, top, right, bottom = rect
    return f'<rect x="{left:g}" y="{top:g}" width="{right - left:g}" height="{bottom - top:g}" {style}/>'


def _shapes(layout: Layout) -> Iterator[tuple[tuple[str, str], str]]:
    for name, rect, colour in bands(layout):
        yield ("section", name), _rect(rect, f'fill="{colour}"')
    for arrow in arrows(layout):
        line, colour = f'<polyline points="{_points(arrow.shaft)}" fill="none"', arrow.colour
        dashes, key = _DASHES if arrow.dashed else "", ("stream", arrow.name)
        yield key, f'{line} stroke="transparent" stroke-width="1.6"/>'
        yield key, f'{line} stroke="{colour}" stroke-width="{arrow.width * _POINT:.2f}"{dashes}/>'
        yield key, f'<polygon points="{_points(arrow.head)}" fill="{colour}"/>'
        if arrow.joint:
            yield key, f'<circle cx="{arrow.joint[0]}" cy="{arrow.joint[1]}" r="0.35" fill="{colour}"/>'
    for name, rect in layout.rects.items():
        box = layout.content.boxes[name]
        style = f'rx="0.4" fill="{box.symbol.fill}" stroke="{GREY}" stroke-width="{0.8 * _POINT:.2f}"'
        yield ("unit", name), _rect(rect, style + _DASHES * box.is_fold)


def _text(text: Text) -> str:
    turn, weight = " rotate(-90)" if text.upright else "", ' font-weight="bold"' if text.bold else ""
    place = f'transform="translate({text.x:.2f} {text.y:.2f}){turn}"'
    return f'<text {place} fill="{text.colour}"{weight}>{escape(text.text)}</text>'


@lru_cache(maxsize=32)
def _frame(boxes: tuple[Box, ...], links: tuple[Link, ...]) -> tuple[Layout, str, dict[tuple[str, str], str]]:
    layout = fitted(Content({box.name: box for box in boxes}, list(links)))
    left, top, right, bottom = outline(layout)
    width = right - left
    opening = (
        '<svg xmlns="http://www.w3.org/2000/svg" role="group" aria-label="Flowsheet" '
        f'viewBox="{left:g} {top:g} {width:g} {bottom - top:g}" '
        f'font-size="{FONT * _POINT:.3f}" text-anchor="middle" dominant-baseline="central">'
    )
    groups: dict[tuple[str, str], str] = {}
    for key, shape in _shapes(layout):
        groups[key] = groups.get(key, "") + shape
    return layout, opening, groups


def flowsheet(result: Result) -> str:
    content = content_of(result)
    layout, opening, shapes = _frame(
        tuple(replace(box, note=_blank(box.note)) for box in content.boxes.values()),
        tuple(
            replace(link, state=tuple(map(_blank, link.state)), flow=_blank(link.flow))
            for link in content.links
        ),
    )
    groups = dict(shapes)
    for text in texts(layout, content):
        groups[text.owner] += _text(text)
    known = {"unit": result.units.index, "stream": result.streams.index}
    order = [("section", name) for kind, name in groups if kind == "section"]
    for phases in (("solids",), ("air", "dust", "water")):
        for link in (link for link in content.links if link.phase in phases):
            order += [("unit", link.source), ("stream", link.name), ("unit", link.destination)]
    parts = []
    for kind, name in (key for key in dict.fromkeys([*order, *groups]) if key in groups):
        button = f' role="button" tabindex="0" aria-label="{escape(name)}" data-name="{escape(name)}" class="{kind}"'
        parts.append(f"<g{button * (kind == 'section' or name in known[kind])}>{groups[kind, name]}</g>")
    return f"{opening}{''.join(parts)}</svg>"
