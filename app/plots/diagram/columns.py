"""A column of the diagram for each unit that the solids pass, from the connections alone.

A bed's supply hangs under it and its exhaust stands over it, with labels to the right. What lies on neither,
such as a compressor, stands to the left. Each piece is pushed clear of those before it.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from fluidry.flowsheets.core.shapes import Point, Shape
from fluidry.plots.diagram.content import Box, Content, Link
from fluidry.plots.diagram.geometry import DOWN, LINE_HEIGHT, UP, Rect, around, clearance, text_width, union

#: "unit" or "stream", and its name.
Owner = tuple[str, str]
BESIDE = 6  # from a line or a symbol to its label
TAG_GAP = 3
INLET = 2 * LINE_HEIGHT + 4  # the length of line under a bed, beside the values of its air
_ARROW, _PLAIN = 13, 7  # the least lengths of line with a head and without
_LEADING = 5  # between one label and the next under it
_TAP = 7  # from the main line to a side outlet
_ABOVE_SOLIDS = 32  # so that a bed's label clears the values of the solids
_BRANCH = Rect(-60, -5, 60, 5)  # kept free at a joint, for the lines that meet there


def label_size(lines: tuple[str, ...], heading: float = 0) -> Rect:
    """`heading` is the width of a line above them."""
    width = max([heading, *map(text_width, lines)])
    return Rect(0, 0, math.ceil(width), LINE_HEIGHT * (len(lines) + bool(heading)))


def _underside(shape: Shape, x: float) -> float:
    edges = (edge for part in shape.parts for edge in pairwise((*part.points, part.points[0])))
    crossings = (
        b + (d - b) * (x - a) / (c - a) for (a, b), (c, d) in edges if a != c and (x - a) * (x - c) <= 0
    )
    return max(crossings, default=shape.bounds[3])


@dataclass
class Piece:
    """Part of the diagram, about its own origin."""

    places: dict[str, Point] = field(default_factory=dict)
    symbols: dict[str, Rect] = field(default_factory=dict)
    labels: dict[Owner, Rect] = field(default_factory=dict)
    lines: dict[str, list[Point]] = field(default_factory=dict)
    #: Room for lines that are yet to be routed.
    spare: list[Rect] = field(default_factory=list)

    @property
    def drawn(self) -> list[Rect]:
        lines = (around(*ends).padded(1) for line in self.lines.values() for ends in pairwise(line))
        return [*self.symbols.values(), *self.labels.values(), *lines]

    @property
    def rects(self) -> list[Rect]:
        return [*self.drawn, *self.spare]

    def include(self, other: "Piece", across: float, down: float) -> None:
        self.places |= {name: (x + across, y + down) for name, (x, y) in other.places.items()}
        self.symbols |= {name: rect.moved(across, down) for name, rect in other.symbols.items()}
        self.labels |= {owner: rect.moved(across, down) for owner, rect in other.labels.items()}
        self.lines |= {name: [(x + across, y + down) for x, y in line] for name, line in other.lines.items()}
        self.spare += [rect.moved(across, down) for rect in other.spare]

    def stack(self, other: "Piece", start: Point, way: Point, least: float) -> Point:
        """Includes another piece as little above or below `start` as it can be, and gives its origin."""
        x, y = start
        y += way[1] * clearance(self.rects, [rect.moved(x, y) for rect in other.rects], way, _LEADING, least)
        self.include(other, x, y)
        return x, y


class Columns:
    """`pieces` has a column for each unit on the solids' path, and `aside` the units that go beside it."""

    def __init__(self, content: Content) -> None:
        self._content, path = content, content.path
        #: The column of each unit.
        self.homes = {name: name for name in path}
        exhausts = {bed: self._chain(bed, UP) for bed in content.stages}
        supplies = {bed: self._chain(bed, DOWN) for bed in content.stages}
        self._stacked = {
            link.name for chains in (exhausts, supplies) for each in chains.values() for link in each
        }
        self.pieces = {name: self._head(content.boxes[name]) for name in path}
        for bed in content.stages:
            self._hang(bed, supplies[bed], DOWN)
            self._hang(bed, exhausts[bed], UP)
        self.aside: dict[str, list[tuple[Piece, float]]] = {name: [] for name in path}
        for name in sorted(content.boxes, key=lambda name: not content.inlets(name)):
            if name not in self.homes:
                self._set_aside(content.boxes[name])

    def _chain(self, bed: str, way: Point) -> list[Link]:
        """The links of a bed's exhaust or supply, away from it, as far as its units are no other bed's."""
        content, chain, name = self._content, list[Link](), bed
        while name and (links := content.outlets(name)[-1:] if way == UP else content.inlets(name)[:1]):
            name = links[0].destination if way == UP else links[0].source
            if name and (name in self.homes or content.boxes[name].on_exhaust != (way == UP)):
                break
            self.homes |= {name: bed} if name else {}
            chain += links
        return chain

    def _label(self, box: Box) -> Piece:
        """With the dust that leaves the unit, which has no line or may share one."""
        piece = Piece()
        if box.shape.labelled:
            tag = text_width(box.tag, True) + TAG_GAP if box.tag else 0
            piece.labels["unit", box.name] = label_size(box.lines, tag + text_width(box.title))
        caught = (link for link in self._content.outlets(box.name, "catch") if link.destination)
        for link in (*self._content.outlets(box.name, "dust"), *caught):
            below = sum(rect.height for rect in piece.labels.values())
            piece.labels["stream", link.name] = label_size(link.lines).moved(0, below)
        return piece

    def _symbol(self, box: Box) -> Piece:
        return Piece({box.name: (0, 0)}, {box.name: Rect(*box.shape.bounds)})

    def _add_taps(self, piece: Piece, box: Box, side: int) -> None:
        """The unit's other streams from and to the outside turn off under it."""
        for link in self._content.links:
            is_tap = {link.source, link.destination} == {box.name, ""} and link.phase not in (
                "solids",
                "dust",
            )
            if not is_tap or link.name in self._stacked:
                continue
            x, size = box.shape.outlet or side * _TAP, label_size(link.lines)
            start = [(x, _underside(box.shape, x))] if box.shape.labelled else [(0, 0), (x, _TAP)]
            y = max(union(piece.drawn).bottom, _TAP) + LINE_HEIGHT / 2 + 1
            tip = x + side * _ARROW
            piece.lines[link.name] = [*start, (x, y), (tip, y)][:: 1 if link.source else -1]
            left = tip + 3 if side > 0 else tip - 3 - size.width
            piece.labels["stream", link.name] = size.moved(left, y - LINE_HEIGHT / 2)

    def _cell(self, box: Box, side: int = 1) -> Piece:
        """A unit off the solids' path, with its label on one side."""
        piece, label, (left, _, right, bottom) = self._symbol(box), self._label(box), box.shape.bounds
        has_catch = any(link.destination for link in self._content.outlets(box.name, "catch"))
        if label.labels:
            size = union(label.drawn)
            x = right + BESIDE - 1 if side > 0 else left - BESIDE + 1 - size.width
            y = -min(size.height, 3 * LINE_HEIGHT) / 2
            piece.include(label, x, min(y, bottom - size.height) if has_catch else y)  # that runs under it
        self._add_taps(piece, box, side)
        if box.shape.is_joint:
            piece.spare.append(_BRANCH)
        if has_catch:
            piece.spare.append(Rect(0, bottom, right, bottom + _ARROW))
        return piece

    def _label_top(self, box: Box) -> float:
        return min(box.shape.bounds[1] - 2, -_ABOVE_SOLIDS) - sum(
            rect.height for rect in self._label(box).drawn
        )

    def _head(self, box: Box) -> Piece:
        """A unit on the solids' path, with its label above and the values of what leaves it to the right."""
        content, piece, label = self._content, self._symbol(box), self._label(box)
        left, top, right, bottom = box.shape.bounds
        self._add_taps(piece, box, 1)
        piece.include(label, BESIDE if box.symbol.is_bed else left, self._label_top(box))
        for link in content.outlets(box.name, "solids"):
            if link.lines and link.destination:
                size = label_size(link.lines)
                piece.labels["stream", link.name] = size.moved(right + 3, -size.height - 5)
        if box.symbol.is_bed:
            # A duct that serves several beds passes all their labels at one height.
            others = (content.boxes[name] for name in content.path)
            highest = min(self._label_top(other) for other in others if other.section == box.section)
            piece.spare += [Rect(BESIDE, highest, right, top), Rect(BESIDE, bottom, right, bottom + INLET)]
            for link in content.inlets(box.name)[:1]:
                if link.lines and link.source:
                    piece.labels["stream", link.name] = label_size(link.lines).moved(BESIDE, bottom + 2)
        return piece

    def _hang(self, bed: str, chain: list[Link], way: Point) -> None:
        piece, last, at = self.pieces[bed], self._content.boxes[bed], (0.0, 0.0)
        for link in chain:
            _, top, _, bottom = last.shape.bounds
            start = (at[0] + last.shape.outlet, at[1] + top) if way == UP else (at[0], at[1] + bottom)
            if name := link.destination if way == UP else link.source:
                box = self._content.boxes[name]
                length = _ARROW if (box if way == UP else last).shape.labelled else _PLAIN
                reach = box.shape.bounds[3 if way == UP else 1]
                origin = start[0] - (0 if way == UP else box.shape.outlet), start[1]
                at, last = piece.stack(self._cell(box), origin, way, length + abs(reach)), box
                end = start[0], at[1] + reach
            else:
                size = label_size(link.lines)
                label = Piece(
                    labels={("stream", link.name): size.moved(BESIDE, -size.height * (way == DOWN))}
                )
                end = piece.stack(label, start, way, size.height + _LEADING)
            piece.lines[link.name] = [start, end] if way == UP else [end, start]

    def _set_aside(self, box: Box) -> None:
        """Level with a unit that it feeds, or else under the first unit of its section."""
        links, boxes = self._content.links, self._content.boxes
        fed = [
            link.destination for link in links if link.source == box.name and link.destination in self.homes
        ]
        near = [name for name in (*fed, *self.pieces) if boxes[name].section == box.section]
        partner = (near or list(self.pieces))[0]
        home = self.homes[box.name] = self.homes[partner]
        column = self.pieces[home]
        level = column.places.get(partner, (0, 0))[1]
        self.aside[home].append(
            (self._cell(box, -1), max(level, column.symbols[home].bottom + 2 * LINE_HEIGHT))
        )
