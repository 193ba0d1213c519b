"""A flow diagram as plain outlines and texts, which the figure and the SVG both draw.

A layout has room for any like number in place of each of its own, and so is kept while only values change.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fluidry.flowsheets.core.shapes import INK, OWN, Part, Point, box
from fluidry.plots.common import AIR, HEAT, SOLIDS
from fluidry.plots.diagram.columns import TAG_GAP, Owner
from fluidry.plots.diagram.content import Box, Content, Link
from fluidry.plots.diagram.geometry import FONT, LINE_HEIGHT, Rect, around, step, text_width
from fluidry.plots.diagram.layout import MARGIN, Layout
from fluidry.plots.diagram.omissions import folded, pruned

#: Stages are folded to keep within this. It is in pixels where the text has 10.
WIDEST = 950
#: The lengths of a dash and of the gap after it.
DASHES = (3, 2)
#: The widest diagram whose text has 7 points across the 182 mm that a report prints of an upright A4 page.
WIDEST_UPRIGHT = 182 / 25.4 * 72 * FONT / 7
_MOST_SLACK, _ROUTES = 18, 40  # between columns, and for lines that go round them all
_LEAST_STAGE = 70  # no stage is narrower
_COLOURS = {
    "air": AIR,
    "solids": SOLIDS,
    "catch": SOLIDS,
    "dust": SOLIDS,
    "water": "#12857c",
    "coupling": HEAT,
}
_WIDTHS = {"solids": 2.2, "air": 1.2}
_NOTE, _BAND, _BAND_HEADING = "#4d5662", "#f8fafc", "#e6ebf1"
_HEADING = 18  # the height of a section's name
_BASELINE = 9.5  # below the top of a line of text
_BREAK = 3  # to each side of a line that another crosses
_VALUE = re.compile(r"(?<![^ ])-?\d[\d.]*(?= \S)")


class Text(NamedTuple):
    """Its baseline starts at (x, y)."""

    x: float
    y: float
    text: str
    colour: str
    bold: bool = False


class Group(NamedTuple):
    """All that is drawn of one thing."""

    #: "unit", "stream" or "section", or "" for what is none of a result's, such as a refrigerant.
    kind: str
    name: str
    parts: tuple[Part, ...]
    #: Where a pointer is on it.
    areas: tuple[Rect, ...] = ()
    texts: tuple[Text, ...] = ()
    #: Whose lines fill its `slots`.
    owner: Owner = ("", "")
    slots: tuple[Text, ...] = ()
    #: The units that a fold stands for. It opens the first.
    holds: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Frame:
    """A diagram without its values. Its groups are in the order that the solids and then the air pass."""

    layout: Layout
    outline: Rect
    groups: list[Group]


class Diagram(NamedTuple):
    frame: Frame
    values: dict[Owner, tuple[str, ...]]

    def texts(self, group: Group) -> list[Text]:
        lines = self.values[group.owner] if group.slots else ()
        return [
            *group.texts,
            *(slot._replace(text=line) for slot, line in zip(group.slots, lines, strict=True)),
        ]


def _slots(label: Rect | None, lines: Sequence[str], colour: str) -> tuple[Text, ...]:
    """They end at the label's bottom."""
    if label is None:
        return ()
    top = label.bottom - LINE_HEIGHT * len(lines) + _BASELINE
    return tuple(Text(label.left, top + LINE_HEIGHT * row, line, colour) for row, line in enumerate(lines))


def _unit(layout: Layout, unit: Box) -> Group:
    (x, y), owner = layout.places[unit.name], ("unit", unit.name)
    parts = [part._replace(fill=unit.symbol.fill) if part.fill == OWN else part for part in unit.shape.parts]
    if unit.shape.is_joint:
        parts = [part._replace(fill=SOLIDS if y == 0 else AIR) for part in parts]
    if unit.is_fold:
        parts = [part._replace(dashed=True) for part in parts]
    parts += [part.moved(0, 0, unit.shape.bounds[2]) for shape in unit.fittings for part in shape.parts]
    areas, texts = [layout.symbols[unit.name].padded(4)], []
    if label := layout.labels.get(owner):
        indent, baseline = text_width(unit.tag, True) + TAG_GAP if unit.tag else 0, label.top + _BASELINE
        texts = [
            Text(label.left, baseline, unit.tag, INK, True),
            Text(label.left + indent, baseline, unit.title, INK),
        ]
        areas.append(label)
    return Group(
        "unit",
        unit.name,
        tuple(part.moved(x, y) for part in parts),
        tuple(areas),
        tuple(text for text in texts if text.text),
        owner,
        _slots(label, unit.lines, _NOTE),
        unit.holds,
    )


def _way(start: Point, end: Point) -> Point:
    return (end[0] > start[0]) - (end[0] < start[0]), (end[1] > start[1]) - (end[1] < start[1])


def _broken(line: Sequence[Point], crossed: Sequence[Rect]) -> list[list[Point]]:
    """With a gap at each crossing, so that none is read as a joint."""
    pieces = [[line[0]]]
    for start, end in pairwise(line):
        way, own = _way(start, end), around(start, end)
        meetings = {(max(own.left, r.left), max(own.top, r.top)) for r in crossed if own.overlaps(r)}
        for point in sorted(meetings, key=lambda at: way[0] * at[0] + way[1] * at[1]):
            pieces[-1].append(step(point, way, -_BREAK))
            pieces.append([step(point, way, _BREAK)])
        pieces[-1].append(end)
    return pieces


def _crossed(layout: Layout, link: Link) -> list[Rect]:
    """The lines that a routed one gives way to: those that were laid before it."""
    if link not in layout.routed:
        return []
    names = list(layout.lines)
    branches = {other.name for other in layout.routed if layout.are_branches(link, other)}
    earlier = (layout.lines[name] for name in names[: names.index(link.name)] if name not in branches)
    return [around(*ends) for line in earlier for ends in pairwise(line)]


def _stream(layout: Layout, link: Link) -> Group:
    owner, colour, width = ("stream", link.name), _COLOURS[link.phase], _WIDTHS.get(link.phase, 1)
    line, label, parts = layout.lines.get(link.name, []), layout.labels.get(owner), []
    areas = [around(step(a, _way(a, b), 4), step(b, _way(b, a), 4)).padded(4) for a, b in pairwise(line)]
    target = layout.content.boxes.get(link.destination)
    if line and (
        target is None or target.shape.labelled or (link in layout.routed and not target.on_exhaust)
    ):
        way, size = _way(*line[-2:]), 4.5 + 1.6 * width
        neck = step(line[-1], way, -size)
        barbs = (step(neck, (way[1], way[0]), side * 0.45 * size) for side in (-1, 1))
        parts.append(Part((line[-1], *barbs), colour, ""))
        line = [*line[:-1], step(neck, way, 1)]
    for piece in _broken(line, _crossed(layout, link)) if line else ():
        parts.append(Part(tuple(piece), "", colour, width, dashed=not link.is_stream))
    areas += [label] if label else []
    kind = "stream" if link.is_stream or link.phase == "solids" else ""
    return Group(kind, link.name, tuple(parts), tuple(areas), (), owner, _slots(label, link.lines, colour))


def _in_order(content: Content) -> Iterator[Box | Link]:
    """As the solids pass them, then as each intake's air does, and then the rest, with repeats."""
    for phase in ("solids", "air"):
        for first in content.outlets("", phase):
            reached = [first]
            for link in reached:
                yield link
                if link.destination:
                    yield content.boxes[link.destination]
                    onward = content.outlets(link.destination, phase)
                    # Each of two streams through an exchanger keeps to its own outlet.
                    inlets = content.inlets(link.destination, phase)
                    onward = [onward[inlets.index(link)]] if len(onward) == len(inlets) else onward
                    reached += [each for each in onward if each not in reached]
    for link in sorted(content.links, key=lambda link: link.phase != "air"):
        yield link
        yield from (content.boxes[name] for name in (link.destination, link.source) if name)
    yield from content.boxes.values()


def _sections(layout: Layout, outline: Rect) -> Iterator[Group]:
    last = len(layout.sections) - 1
    for at, (name, (left, right)) in enumerate(layout.sections.items()):
        left, right = left + 1 if at else outline.left, outline.right if at == last else right - 1
        heading = Rect(left, outline.top, right, outline.top + _HEADING - 2)
        yield Group("", "", (Part(box(left, outline.top, right, outline.bottom), _BAND, ""),))
        text = Text(left + MARGIN - 1, heading.top + 11.5, name, INK, True)
        yield Group("section", name, (Part(box(*heading), _BAND_HEADING, ""),), (heading,), (text,))


@lru_cache(maxsize=64)
def _frame(boxes: tuple[Box, ...], links: tuple[Link, ...], widest: float) -> Frame | None:
    content = Content({each.name: each for each in boxes}, list(links))
    layout = Layout(content)
    if (width := layout.extent.width) > widest:
        return None
    if (slack := min((WIDEST_UPRIGHT - _ROUTES - width) // len(content.path), _MOST_SLACK)) > 0:
        layout = Layout(content, slack)
    outline = layout.connect().extent
    outline = outline._replace(top=outline.top - _HEADING * bool(layout.sections))
    things = dict.fromkeys(_in_order(layout.content))
    groups = (_unit(layout, each) if isinstance(each, Box) else _stream(layout, each) for each in things)
    return Frame(layout, outline, [*_sections(layout, outline), *groups])


def _room_for(found: re.Match[str]) -> str:
    """Three significant digits of the same size, whichever zeros they end with."""
    number = found[0].removeprefix("-")
    zeros = re.match(r"0\.0*", number)
    room = "0" * len(number) if len(number) > 3 and "." not in number else "00.0"
    return "-" * (number != found[0]) + (f"{zeros[0]}000" if zeros else room)


@lru_cache(maxsize=4096)
def _blank(lines: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(_VALUE.sub(_room_for, line) for line in lines)


def _within(content: Content, widest: float) -> Diagram | None:
    if len(content.stages) * _LEAST_STAGE > widest:
        return None
    content = pruned(content)
    frame = _frame(
        tuple(replace(each, lines=_blank(each.lines)) for each in content.boxes.values()),
        tuple(replace(link, lines=_blank(link.lines)) for link in content.links),
        widest,
    )
    if frame is None:
        return None
    values = {("unit", name): each.lines for name, each in content.boxes.items()}
    return Diagram(frame, values | {("stream", link.name): link.lines for link in content.links})


def diagram_of(content: Content) -> Diagram:
    """With as few stages folded away as will keep it legible."""
    for kept in (0, 3, 2):
        if diagram := _within(folded(content, kept) if kept else content, WIDEST):
            return diagram
    diagram = _within(folded(content, 1), float("inf"))
    assert diagram is not None
    return diagram
