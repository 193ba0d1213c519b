"""A laid-out flow diagram as plain shapes, which a figure and a page both draw. y runs down."""

from collections.abc import Iterator
from itertools import cycle, pairwise
from typing import NamedTuple

from fluidry.plots.charts import SECTION
from fluidry.plots.common import AIR, GREY, HEAT, SOLIDS
from fluidry.plots.diagram.content import Content, Link, folded
from fluidry.plots.diagram.layout import Layout
from fluidry.plots.diagram.sheet import LINE_HEIGHT, SQUARE, Point, Rect, text_width

_TALLEST = 11.5 / SQUARE  # a report prints 235 mm of it, which leaves the text 6 points
_BOLD = 1.15  # the width of bold text over that of plain
_SLACKS = (0, 1, 2, 4, 6, 9)
_COLOURS = {
    "air": AIR,
    "solids": SOLIDS,
    "batch": SOLIDS,
    "dust": "#8a7a66",
    "water": "#12857c",
    "energy": HEAT,
    "coupling": "#7d4fb0",
}


def _roomy(content: Content) -> Layout:
    """The tightest layout that has room for everything."""
    tried = []
    for slack in _SLACKS:
        tried.append(Layout(content, slack).connect())
        if not tried[-1].missing:
            break
    return min(tried, key=lambda layout: layout.missing)


def fitted(whole: Content) -> Layout:
    """With as few stages folded away as will fit a page."""
    choices = [whole, *(fewer for kept in (3, 2, 1) if (fewer := folded(whole, kept)).boxes != whole.boxes)]
    for content in choices[:-1]:
        # The boxes alone rule most out, and lines are slow to find.
        if Layout(content).height <= _TALLEST and (layout := _roomy(content)).height <= _TALLEST:
            return layout
    return _roomy(choices[-1])


class Text(NamedTuple):
    """Centred on (x, y)."""

    x: float
    y: float
    text: str
    colour: str
    upright: bool = False
    #: The box that it stands in.
    box: str | None = None
    bold: bool = False
    owner: tuple[str, str] = ("", "")


class Arrow(NamedTuple):
    name: str
    colour: str
    #: In points.
    width: float
    dashed: bool
    shaft: list[tuple[float, float]]
    head: list[tuple[float, float]]
    #: Where it branches from another, if it does.
    joint: Point | None


class Band(NamedTuple):
    """The strip across the diagram that holds a section of a line. Its name stands at the left."""

    name: str
    rect: Rect
    colour: str


def bands(layout: Layout) -> list[Band]:
    names = list(dict.fromkeys(layout.content.boxes[name].section for name in layout.content.spine))
    if not all(names):
        return []
    left, top, right, bottom = layout.sheet.extent.padded(1)
    left -= _BOLD * max(map(text_width, names)) + 1
    return [
        Band(name, Rect(left, start, right, end), colour)
        for name, (start, end), colour in zip(
            names, pairwise((top, *layout.borders, bottom)), cycle((SECTION, "white"))
        )
    ]


def outline(layout: Layout) -> Rect:
    """Of the whole picture."""
    whole = layout.sheet.extent.padded(1)
    return whole._replace(left=min([whole.left, *(band.rect.left for band in bands(layout))]))


def _arrow(layout: Layout, link: Link) -> Arrow:
    corners = layout.lines[link]
    (x, y), before = corners[-1], corners[-2]
    across, down = (x > before[0]) - (x < before[0]), (y > before[1]) - (y < before[1])
    neck = x - 0.7 * across, y - 0.7 * down
    barbs = [(neck[0] + side * down, neck[1] + side * across) for side in (-0.3, 0.3)]
    branches = link.source and corners[0] not in layout.rects[link.source].points()
    return Arrow(
        link.name,
        _COLOURS[link.phase],
        1.5 if link.phase == "solids" else 1,
        link.phase in ("coupling", "batch"),
        [*corners[:-1], neck],
        [(x, y), *barbs],
        corners[0] if branches else None,
    )


def arrows(layout: Layout) -> list[Arrow]:
    """From the bottom up, so that the grain's line is never the broken one."""
    return [_arrow(layout, link) for link in reversed(layout.lines)]


def texts(layout: Layout, values: Content | None = None) -> Iterator[Text]:
    """With `values`, those of another solution stand in the layout's places."""
    values = values or layout.content
    links = {link.name: link for link in values.links}
    for name, rect in layout.rects.items():
        (x, y), upright = rect.centre, name in layout.grid.bars
        box = values.boxes.get(name, layout.content.boxes[name])
        title, note = box.title, box.note
        if upright or not note:
            yield Text(x, y, title, "black", upright, name, owner=("unit", name))
        else:
            yield Text(x, y - 0.7, title, "black", box=name, owner=("unit", name))
            yield Text(
                x,
                y + 0.8,
                note,
                HEAT if note.endswith(("W", "Btu/h")) else GREY,
                box=name,
                owner=("unit", name),
            )
    for name, rect, _ in bands(layout):
        yield Text(
            (rect.left + layout.sheet.extent.left) / 2,
            rect.centre[1],
            name,
            "black",
            bold=True,
            owner=("section", name),
        )
    for link, wording, rect in layout.labels:
        for row, line in enumerate(wording(links[link.name])):
            yield Text(
                rect.centre[0],
                rect.top + (row + 0.5) * LINE_HEIGHT,
                line,
                _COLOURS[link.phase],
                owner=("stream", link.name),
            )
