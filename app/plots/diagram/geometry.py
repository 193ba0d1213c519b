"""Rectangles and the size of text. The unit of length is a tenth of the text's height, and y runs down."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from matplotlib import get_data_path

from fluidry.flowsheets.core.shapes import Point

FONT, LINE_HEIGHT = 10, 12
#: These have the same widths, and nearly every machine has one of them.
FAMILIES = ("Arial", "Helvetica", "Liberation Sans", "Arimo")
RIGHT, LEFT, DOWN, UP = (1, 0), (-1, 0), (0, 1), (0, -1)
_ROUNDING = 1.02  # a screen may set small text a little wider than its outline


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def padded(self, by: float) -> "Rect":
        return Rect(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def moved(self, across: float, down: float) -> "Rect":
        return Rect(self.left + across, self.top + down, self.right + across, self.bottom + down)

    def overlaps(self, other: "Rect") -> bool:
        left, top, right, bottom = other
        return self.left < right and left < self.right and self.top < bottom and top < self.bottom


def around(*points: Point) -> Rect:
    across, down = zip(*points, strict=True)
    return Rect(min(across), min(down), max(across), max(down))


def union(rects: Iterable[Rect]) -> Rect:
    left, top, right, bottom = zip(*rects, strict=True)
    return Rect(min(left), min(top), max(right), max(bottom))


def step(point: Point, way: Point, length: float) -> Point:
    return point[0] + length * way[0], point[1] + length * way[1]


def clearance(fixed: Sequence[Rect], moving: Sequence[Rect], way: Point, gap: float, least: float) -> float:
    """How far `moving` must go one way to be past all of `fixed` that is in line with it."""
    along, sign = int(not way[0]), int(sum(way))
    side, front, back = 1 - along, along + 1 + sign, along + 1 - sign
    needed = (
        sign * (one[front] - other[back]) + gap
        for one in fixed
        for other in moving
        if one[side] < other[side + 2] and other[side] < one[side + 2]
    )
    return max(least, max(needed, default=least))


@cache
def _widths(bold: bool) -> dict[str, float]:
    """Of the ASCII characters, in heights, from Adobe's metrics of Helvetica that come with matplotlib."""
    metrics = Path(get_data_path(), "fonts", "pdfcorefonts", f"Helvetica{'-Bold' * bold}.afm").read_text(
        "latin-1"
    )
    rows = re.findall(r"^C (\d+) ; WX (\d+)", metrics, re.MULTILINE)
    return {chr(int(code)): int(width) / 1000 for code, width in rows if int(code) < 127}


@lru_cache(maxsize=4096)
def text_width(text: str, bold: bool = False) -> float:
    """A letter is as wide with an accent as without, and any other character is given a full square."""
    letters = (each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))
    return _ROUNDING * FONT * sum(_widths(bold).get(letter, 1.0) for letter in letters)
