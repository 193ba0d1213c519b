"""The usual symbols of a process flow diagram, as outlines that any renderer can draw.

The unit of length is a tenth of the text's height, and y runs down. Solids pass along y = 0 and air rises
along x = 0, so a shape should reach both axes at its edges.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Point = tuple[float, float]
INK = "#2b3440"
#: As a part's fill, that of the kind's `Symbol`.
OWN = "own"
_CASING, _HOT, _COLD, _FLAME = "#f7f9fb", "#c8402f", "#12857c", "#f6a83c"


class Part(NamedTuple):
    """A line through some points. With a fill, it is closed."""

    points: tuple[Point, ...]
    fill: str = ""
    #: Of the line, which is left out if this is empty.
    colour: str = INK
    width: float = 1.0
    dashed: bool = False

    def moved(self, across: float, down: float, stretch: float = 1) -> "Part":
        return self._replace(points=tuple((stretch * x + across, y + down) for x, y in self.points))


@dataclass(frozen=True)
class Shape:
    """Its parts are drawn in order."""

    parts: tuple[Part, ...]
    #: A piece of a line, or a joint, has no label.
    labelled: bool = True
    #: It only joins or divides streams, and so is left out where one stream passes.
    is_joint: bool = False
    #: The x at which air leaves its top, and at which anything else leaves its bottom.
    outlet: float = 0.0

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        across, down = zip(*(point for part in self.parts for point in part.points), strict=True)
        return min(across), min(down), max(across), max(down)

    def __hash__(self) -> int:
        return hash(self.bounds)  # the diagram looks its layout up at each move of a slider


def path(*numbers: float) -> tuple[Point, ...]:
    """From x, y, x, y and so on."""
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def mirrored(*numbers: float) -> tuple[Point, ...]:
    """The right half of an outline, and then its mirror image."""
    half = path(*numbers)
    return (*half, *((-x, y) for x, y in reversed(half)))


def box(left: float, top: float, right: float, bottom: float) -> tuple[Point, ...]:
    return path(left, top, right, top, right, bottom, left, bottom)


def circle(radius: float, x: float = 0, y: float = 0) -> tuple[Point, ...]:
    sides = 32 if radius > 5 else 12
    turns = (2 * math.pi * side / sides for side in range(sides))
    return tuple((round(x + radius * math.cos(t), 2), round(y + radius * math.sin(t), 2)) for t in turns)


def _fluid_bed(half: float, *baffles: float) -> Shape:
    """A hood, a bubbling bed that a weir holds back, a plate and a plenum."""
    casing, weir = mirrored(6, -32, half, -21, half, 14, 6, 26), half - 7
    surface = [(-half + (half + weir) * n / 12, -5 - 1.5 * (n % 2)) for n in range(13)]
    bubbles = (circle(1.6, x, 7 - 6 * (n % 2)) for n, x in enumerate(range(int(7 - half), int(weir - 3), 9)))
    return Shape(
        (
            Part(casing, _CASING, ""),
            Part((*surface, (weir, 14), (-half, 14)), OWN, ""),
            *(Part(bubble, "white", "") for bubble in bubbles),
            *(Part(path(x, -12, x, 9), width=0.8) for x in baffles),
            *(Part(path(x, 14, x, 26 - 12 * max(abs(x) - 6, 0) / (half - 6)), width=0.8) for x in baffles),
            Part(path(-half, 14, weir, 14), width=1.4, dashed=True),
            Part(path(weir, -7, weir, 14, half, 14), width=1.4),
            Part((*casing, casing[0]), width=1.2),
        )
    )


def _exchanger(colour: str) -> Shape:
    coil = path(-12, 0, -7, 0, -3.5, -6, 3.5, 6, 7, 0, 12, 0)
    return Shape((Part(circle(12), OWN), Part(coil, colour=colour, width=1.4)))


def _vessel(casing: tuple[Point, ...], *inside: Part) -> Shape:
    return Shape((Part(casing, _CASING, ""), *inside, Part((*casing, casing[0]), width=1.2)))


def _draughts(*ends: tuple[Point, Point]) -> list[Part]:
    """Arrows that show which way the air crosses a bed at rest."""
    arrows = []
    for start, (x, y) in ends:
        across, down = (
            3 * (end - at) / math.dist(start, (x, y)) for at, end in zip(start, (x, y), strict=True)
        )
        barbs = (
            (x - across - down / 1.5, y - down - across / 1.5),
            (x - across + down / 1.5, y - down + across / 1.5),
        )
        arrows += [
            Part(line, colour="#1f6fb2", width=0.8)
            for line in ((start, (x, y)), (barbs[0], (x, y), barbs[1]))
        ]
    return arrows


#: For a kind that names no shape.
BOX = Shape((Part(box(-12, -12, 12, 12), OWN),))
JOINT = Shape((Part(circle(3), INK, ""),), labelled=False, is_joint=True)
DUCT = Shape((Part(box(-3, -4, 3, 4), "white", width=0.8),), labelled=False)
CHUTE = Shape((Part(box(-6, -3, 6, 3), "white", width=0.8),), labelled=False)

FLUID_BED = _fluid_bed(28)
LONG_BED = _fluid_bed(42, -21, 14)
SPOUTED_BED = _vessel(
    mirrored(6, -32, 21, -24, 21, 6, 4, 26),
    Part(mirrored(0, -3, 21, -7, 21, 6, 4, 26), OWN, ""),
    Part(mirrored(3.5, -8, 2.5, 26), "white", ""),
    Part(mirrored(13, -9, 11, -17, 7, -21, 3, -18, 1, -9, 0, 22), colour="#9a6310", dashed=True),
)
COLUMN = _vessel(
    mirrored(6, -44, 26, -34, 26, 26, 6, 34),
    Part(mirrored(0, -38, 17, -29, 17, 26, 7, 26, 7, -22, 0, -27), OWN, ""),
    Part(mirrored(17, 26, 17, -29, 0, -38), dashed=True),
    Part(mirrored(7, 26, 7, -22, 0, -27), dashed=True),
    *_draughts(*(((2 * side, y), (23 * side, y)) for side in (-1, 1) for y in (-14, 14))),
)
FLAT_BED = _vessel(
    mirrored(6, -26, 42, -16, 42, 22),
    Part(box(-42, -8, 42, 10), OWN, ""),
    Part(path(-42, 10, 42, 10), width=1.4, dashed=True),
    *_draughts(*(((x, 18), (x, -14)) for x in (-24, 0, 24))),
)
BIN = _vessel(
    mirrored(4, -32, 16, -25, 16, 10, 3, 26), Part(mirrored(0, -19, 16, -12, 16, 10, 3, 26), "#ecd5a5", "")
)
CYCLONE = Shape(
    (
        Part(path(0, 18, 0, -9, 8, -9), colour="#1f6fb2", width=1.2),
        Part(tuple((x + 17, y) for x, y in mirrored(9, -14, 9, -2, 2, 18)), OWN, width=1.2),
        Part(box(14, -18, 20, -7), "white"),
        Part(path(8, -2, 26, -2), width=0.6),
    ),
    outlet=17,
)

FAN = Shape(
    (
        Part(circle(12), OWN),
        Part(path(-10.4, 6, -4.5, -11.1)),
        Part(path(10.4, 6, 4.5, -11.1)),
        Part(path(-6, 0, 6, 5, 6, 0, -6, 5), INK, ""),
    )
)
COMPRESSOR = Shape(
    (Part(circle(12), OWN), Part(path(-10.4, 6, -4.5, -11.1)), Part(path(10.4, 6, 4.5, -11.1)))
)
HEATER, COOLER = _exchanger(_HOT), _exchanger(_COLD)
BURNER = Shape(
    (
        *BOX.parts,
        Part(
            path(1, -9, 2, -4, 5.5, 0, 6, 4, 3.5, 8, -3, 8, -6, 4, -5, -2, -3, 0, -2.5, -5), _FLAME, _HOT, 0.8
        ),
        Part(path(0, 1, 2.3, 5, 1.3, 8, -1.3, 8, -2.3, 5), "#fff3c4", ""),
    )
)
ELECTRIC_HEATER = Shape(
    (*BOX.parts, Part(path(3, -9, -5, 1.5, -0.5, 1.5, -3, 9, 5, -1.5, 0.5, -1.5), _HOT, ""))
)
PLATE_EXCHANGER = Shape(
    (
        Part(path(0, -15, 15, 0, 0, 15, -15, 0), OWN),
        *(Part(path(x - 7.5, x + 7.5, x + 7.5, x - 7.5), width=0.7) for x in (-3.75, 0, 3.75)),
    )
)
COLLECTOR = Shape(
    (
        Part(path(-9, -12, 15, -12, 9, 12, -15, 12), OWN),
        Part(circle(3.5), _FLAME, ""),
        *(Part(((x, y), (1.6 * x, 1.6 * y)), colour=_FLAME) for x, y in circle(5)),
    )
)

# What is fitted to a bed is drawn from x = -1 to 1, and stretched to the bed's width.
TUBES = Shape(
    (
        Part(
            path(-1, 10, 0.55, 10, 0.62, 8, 0.55, 6, -0.7, 6, -0.77, 4, -0.7, 2, 0.6, 2),
            colour=_HOT,
            width=1.4,
        ),
    )
)
HEATED_WALL = Shape(tuple(Part(path(side, -16, side, 14), colour=_HOT, width=3) for side in (-1, 1)))
