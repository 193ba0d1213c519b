"""Where everything stands: the columns side by side on the solids' line, and the lines between them."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise

from fluidry.flowsheets.core.shapes import Point
from fluidry.plots.diagram.columns import INLET, Columns, Piece, label_size
from fluidry.plots.diagram.content import Content, Link
from fluidry.plots.diagram.geometry import DOWN, LEFT, RIGHT, UP, Rect, around, clearance, text_width, union
from fluidry.plots.diagram.routing import Port, route

MARGIN = 5
_LANE = 10  # between lines that run side by side
_GAP = 4  # the least between columns
_TALL = 1e4
_ASIDE = 22  # from the lanes to the middle of a unit that stands beside a column
_SIDEWAYS = 60  # the cost of air that enters or leaves a unit other than upwards


def _upright(x: float, top: float = -_TALL, bottom: float = _TALL) -> Rect:
    return Rect(x - 2, top, x + 2, bottom)


class Layout(Piece):
    """The solids run along y = 0. Until `connect` is called, only the straight lines are there."""

    def __init__(self, content: Content, slack: float = 0) -> None:
        """`slack` is added between the columns."""
        super().__init__()
        self._slack = slack
        self.content, self._columns = content, Columns(content)
        #: The left and right edges of each section of a line.
        self.sections: dict[str, tuple[float, float]] = {}
        self._tracks: tuple[set[float], set[float]] = set(), set()
        straight = {name for piece in self._columns.pieces.values() for name in piece.lines}
        #: The lines that have to find their way.
        self.routed = [
            link
            for link in content.links
            if link.source and link.destination and link.phase != "solids" and link.name not in straight
        ]
        self._line_up()

    @property
    def extent(self) -> Rect:
        edges = (Rect(left, 0, right, 0) for left, right in self.sections.values())
        return union([union(self.drawn).padded(MARGIN), *edges])

    def _lanes(self, column: str) -> int:
        """The lines that cross the solids' do so to the left of the later of their two columns."""
        columns, order = self._columns, list(self._columns.pieces)

        def level(name: str) -> float:
            return columns.pieces[columns.homes[name]].places.get(name, (0, _TALL))[1]

        return sum(
            link.phase == "air"
            and level(link.source) <= 0 <= level(link.destination) < _TALL
            and max(columns.homes[link.source], columns.homes[link.destination], key=order.index) == column
            for link in self.routed
        )

    def _widened(self, name: str) -> tuple[Piece, list[float]]:
        """A column with its lanes and the units beside it, and the lanes' places."""
        piece, beside = Piece(), Piece()
        piece.include(self._columns.pieces[name], 0, 0)
        left, count = union(piece.drawn).left, self._lanes(name)
        lanes = [left - _LANE * lane for lane in range(1, count + 1)]
        piece.spare = [_upright(x) for x in lanes]
        if self.content.inlets(name, "catch") or self.content.boxes[name].symbol.is_bed:
            piece.spare.append(_upright(0))
        x = left - _LANE * count - _ASIDE
        cells = self._columns.aside[name]
        has_air = any(self.content.inlets(unit) for cell, _ in cells for unit in cell.places)
        for_the_bed = {link.source for link in self.content.inlets(name, "coupling")}
        for cell, level in cells:
            is_outside = has_air and not for_the_bed.isdisjoint(cell.places)  # of the air's line
            beside.stack(cell, (x - _ASIDE * is_outside, level), DOWN, 0)
            beside.spare = [rect.padded(_LANE) for rect in beside.symbols.values()]
            if any(map(self.content.inlets, cell.places)):
                piece.spare.append(_upright(x, bottom=level))
        beside.spare = []
        piece.include(beside, 0, 0)
        return piece, [*lanes, left - _LANE * (count + 0.5)] if beside.places else lanes

    def _append(self, piece: Piece, least: float, slack: float) -> float:
        x = math.ceil(clearance(self.rects, piece.rects, RIGHT, _GAP, least) + slack)
        self.include(piece, x, 0)
        return x

    def _append_end(self, link: Link, least: float) -> Rect:
        """The feed or the product, with its values above its line."""
        size = label_size(link.lines)
        self._append(
            Piece(labels={("stream", link.name): size.moved(0, -size.height - 5)}), least, self._slack // 2
        )
        return self.labels["stream", link.name]

    def _line_up(self) -> None:
        content, path = self.content, self.content.path
        (feed,), (product,) = content.inlets(path[0], "solids"), content.outlets(path[-1], "solids")
        self._append_end(feed, 0)
        end, edge = 0.0, None
        for section, names in groupby(path, lambda name: content.boxes[name].section):
            for name in names:
                piece, lanes = self._widened(name)
                shape, (link,) = content.boxes[name].shape, content.inlets(name, "solids")
                x = self._append(
                    piece, end + (13 if shape.labelled else 8) - shape.bounds[0], self._slack * shape.labelled
                )
                self.lines[link.name], end = [(end, 0), (x + shape.bounds[0], 0)], x + shape.bounds[2]
                self._tracks[0].update(x + lane for lane in lanes)
                _, top, _, bottom = union(piece.drawn)
                self._tracks[1].update((top - MARGIN, bottom + MARGIN))
            if name == path[-1]:
                self.lines[product.name] = [(end, 0), (self._append_end(product, end + MARGIN).right, 0)]
            if section:
                left, _, right, _ = union(self.rects)
                start = left - MARGIN if edge is None else edge
                edge = math.ceil(max(right + 2, start + text_width(section, True) + 2 * MARGIN))
                self.sections[section] = start, edge
                self.spare.append(Rect(edge - 2, -_TALL, edge, _TALL))

    def _ports(self, link: Link, name: str) -> Iterator[Port]:
        box, (x, y), (left, top, right, bottom) = (
            self.content.boxes[name],
            self.places[name],
            self.symbols[name],
        )
        leaves, is_air = name == link.source, link.phase == "air"
        if box.symbol.is_bed and is_air:
            above = top - self.labels["unit", name].top + 3
            yield Port((x, top), UP, above) if leaves else Port((x, bottom), DOWN, INLET + 2)
        elif y == 0 and box.shape.labelled:  # the solids' line has the middle of each side
            yield Port((left, _LANE), LEFT, _LANE)
        else:
            below = x if is_air else x + box.shape.outlet
            sides = {
                UP: (x + box.shape.outlet, top),
                DOWN: (below, bottom),
                LEFT: (left, y),
                RIGHT: (right, y),
            }
            usual = (
                {"air": UP if leaves else DOWN, "catch": DOWN}.get(link.phase) if box.shape.labelled else None
            )
            for way, point in sides.items():
                if usual in (way, None) or not box.shape.outlet:  # one that is off the line has its own inlet
                    yield Port(point, way, _LANE - 2 * leaves, _SIDEWAYS * (usual not in (way, None)))

    def are_branches(self, one: Link, other: Link) -> bool:
        """Whether two routed lines may run as one, because they part or meet at a joint."""
        ends = {one.source} & {other.source} | {one.destination} & {other.destination}
        joints = (one.phase == "coupling" or self.content.boxes[name].shape.is_joint for name in ends)
        return one.phase == other.phase and any(joints)

    def _name(self, link: Link) -> None:
        """Beside the line, on a long and if possible level stretch with room. With none, it goes without."""
        size, taken, inside = label_size(link.lines), self.drawn, self.extent.padded(-1)
        stretches = sorted(
            (around(*ends) for ends in pairwise(self.lines[link.name])), key=lambda r: -2 * r.width - r.height
        )
        spots = []
        for left, top, right, bottom in stretches:
            for share in (0.5, 0.25, 0.75, 0, 1):
                x, y = left + share * (right - left - size.width), top + share * (bottom - top - size.height)
                if right - left >= size.width / 2:
                    spots += [size.moved(x, top - size.height - 4), size.moved(x, bottom + 4)]
                elif bottom - top >= size.height:
                    spots += [size.moved(left - size.width - 4, y), size.moved(right + 4, y)]
        for spot in sorted(spots, key=lambda spot: union((spot, inside)) != inside):
            if not any(map(spot.padded(2).overlaps, taken)):
                self.labels["stream", link.name] = spot
                return

    def connect(self) -> "Layout":
        left, top, right, bottom = union(self.drawn)
        for lane in (MARGIN, MARGIN + _LANE):
            self._tracks[0].update((left - lane, right + lane))
            self._tracks[1].update((top - lane, bottom + lane))
        areas = [*self.symbols.values(), *self.labels.values()]
        ports = {
            k.name: [list(self._ports(k, end)) for end in (k.source, k.destination)] for k in self.routed
        }
        # A port that is a line's only one is kept for it.
        kept = {
            name: [[each[0].point, each[0].tip] for each in ends if len(each) == 1]
            for name, ends in ports.items()
        }
        for link in sorted(self.routed, key=self._reach):
            own = {link.name, *(other.name for other in self.routed if self.are_branches(link, other))}
            others = [line for name, line in self.lines.items() if name not in own]
            others += [
                stub for name in kept if name not in own and name not in self.lines for stub in kept[name]
            ]
            starts, ends = ports[link.name]
            self.lines[link.name] = route(starts, ends, areas, others, self._tracks)
        for link in self.routed:
            if link.lines and ("stream", link.name) not in self.labels:
                self._name(link)
        return self

    def _reach(self, link: Link) -> tuple[bool, float]:
        """Air has the first choice of route, and short lines go inside long ones."""
        ends: list[Point] = [self.places[link.source], self.places[link.destination]]
        return link.phase != "air", math.dist(*ends)
