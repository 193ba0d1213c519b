"""Square-cornered routes for the lines that are not straight, such as a recycle."""

import heapq
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.core.shapes import Point
from fluidry.plots.diagram.geometry import Rect, around, step

# Costs, as lengths. Nothing is forbidden, so there is always a route.
_BEND, _CROSSING, _ALONGSIDE, _THROUGH = 25, 40, 1500, 5000
_CLEAR, _APART = 2, 4  # the room that a line keeps from a label or a symbol, and from another line


class Port(NamedTuple):
    """A line leaves a symbol at `point`, and goes straight on for `length`."""

    point: Point
    way: Point
    length: float
    cost: float = 0

    @property
    def tip(self) -> Point:
        return step(self.point, self.way, self.length)


def _tolls(areas: Sequence[Rect], lines: Sequence[Rect], axis: int) -> np.ndarray:
    """A row for each rectangle that a line along this axis pays to touch: its sides, and the cost."""
    rows = [(*rect.padded(_CLEAR), _THROUGH) for rect in areas]
    for rect in lines:
        is_parallel = rect[axis + 2] > rect[axis]
        rows.append((*rect.padded(_APART), _ALONGSIDE) if is_parallel else (*rect.padded(0.5), _CROSSING))
    return np.array(rows)


def _edge_costs(
    tolls: np.ndarray, along: Sequence[float], across: Sequence[float], axis: int
) -> list[list[float]]:
    """Of each step along each track."""
    stops, tracks, side = np.array(along), np.array(across), 1 - axis
    on_track = (tolls[:, [side]] < tracks) & (tracks < tolls[:, [side + 2]])
    on_step = (tolls[:, [axis]] < stops[1:]) & (stops[:-1] < tolls[:, [axis + 2]])
    return list((on_track.T @ (on_step * tolls[:, [4]]) + np.diff(stops)).tolist())


def _port_cost(port: Port, areas: Sequence[Rect], lines: Sequence[Rect]) -> float:
    stub = around(step(port.point, port.way, 2), port.tip).padded(1)
    blocked = _THROUGH * sum(map(stub.overlaps, areas)) + _ALONGSIDE * sum(map(stub.overlaps, lines))
    return port.cost + port.length + blocked


def _corners(points: Iterable[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in points:
        if len(kept) > 1 and any(kept[-2][axis] == kept[-1][axis] == point[axis] for axis in (0, 1)):
            kept.pop()
        kept.append(point)
    return kept


def route(
    starts: Sequence[Port],
    ends: Sequence[Port],
    areas: Sequence[Rect],
    lines: Iterable[Sequence[Point]],
    tracks: tuple[Collection[float], Collection[float]],
) -> list[Point]:
    """The corners of the cheapest route, by A* over the upright and level `tracks` and those of the ports."""
    pieces = [around(*pair) for line in lines for pair in pairwise(line)]
    xs, ys = (sorted({*tracks[axis], *(port.tip[axis] for port in (*starts, *ends))}) for axis in (0, 1))
    level, upright = (
        _edge_costs(_tolls(areas, pieces, 0), xs, ys, 0),
        _edge_costs(_tolls(areas, pieces, 1), ys, xs, 1),
    )
    goals = {(xs.index(port.tip[0]), ys.index(port.tip[1])): port for port in ends}
    left, top, right, bottom = around(*(port.tip for port in ends))
    # An entry has an estimate of the whole cost, the cost so far, a node, its heading and its trail.
    heap: list[tuple[float, float, int, int, Point, tuple[Point, ...]]] = [
        (
            0,
            _port_cost(port, areas, pieces),
            xs.index(port.tip[0]),
            ys.index(port.tip[1]),
            port.way,
            (port.point,),
        )
        for port in starts
    ]
    heap = sorted((entry[1], *entry[1:]) for entry in heap)
    seen = set()
    while True:
        _, cost, i, j, way, trail = heapq.heappop(heap)
        if way == (0, 0):
            return _corners(trail)
        if (i, j, way) in seen:
            continue
        seen.add((i, j, way))
        trail = (*trail, (xs[i], ys[j]))
        if port := goals.get((i, j)):
            turning = _THROUGH if way == port.way else _BEND * (abs(way[0]) != abs(port.way[0]))
            total = cost + turning + _port_cost(port, areas, pieces)
            heapq.heappush(heap, (total, total, i, j, (0, 0), (*trail, port.point)))
        for turn in (way, (way[1], way[0]), (-way[1], -way[0])):
            k, m = i + int(turn[0]), j + int(turn[1])
            if 0 <= k < len(xs) and 0 <= m < len(ys) and (k, m, turn) not in seen:
                total = (
                    cost + _BEND * (turn != way) + (level[j][min(i, k)] if turn[0] else upright[i][min(j, m)])
                )
                to_go = max(left - xs[k], 0, xs[k] - right) + max(top - ys[m], 0, ys[m] - bottom)
                heapq.heappush(heap, (total + to_go, total, k, m, turn, trail))
