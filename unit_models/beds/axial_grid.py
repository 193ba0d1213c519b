"""Collocation points along a bed, for solids that travel it and mix back."""

from typing import NamedTuple

import numpy as np

from fluidry.properties.smooth import Expr

_GRADING = 2.5  # elements lengthen with this power, because most changes near the feed end
# Radau IIA. Diffusion gets the third-order rule. A drying curve has a corner, past which only the
# first-order rule does not overshoot, so it gets that on more elements.
_THIRD_ORDER = ((5 / 12, -1 / 12), (3 / 4, 1 / 4))
_FIRST_ORDER, _FIRST_ORDER_REFINEMENT = ((1.0,),), 6
# In time constants. Past 3 the third-order rule overshoots, but later in a bed less is left to overshoot.
_LONG_ELEMENT, _EARLY = (3, 9), (0, 0.15)  # between these shares of the length


class Point(NamedTuple):
    position: float  # share of the length
    weight: Expr  # share of the bed that it stands for
    start: int  # the point at which its element starts; 0 is the inlet
    terms: dict[int, Expr]  # its state is that start plus these weights of the points' slopes


def collocation(elements: int, diffusive: bool) -> dict[int, Point]:
    rule = _THIRD_ORDER if diffusive else _FIRST_ORDER
    edges = np.linspace(0, 1, 1 + elements * (1 if diffusive else _FIRST_ORDER_REFINEMENT))
    edges **= _GRADING if diffusive else 1
    points: dict[int, Point] = {}
    for left, width in zip(edges.tolist(), np.diff(edges).tolist(), strict=False):
        start = len(points)
        for row, weight in zip(rule, rule[-1], strict=True):
            terms = {start + 1 + j: width * a for j, a in enumerate(row)}
            points[len(points) + 1] = Point(left + width * sum(row), width * weight, start, terms)
    return points


def damped(points: dict[int, Point], decay: Expr) -> dict[int, Point]:
    """For solids that may settle within `decay` time constants along the whole bed.

    In an element that lasts many of those, the third-order rule would dry them past zero. There it turns
    smoothly into first-order steps between the same points.
    """
    places = {0: 0.0} | {k: point.position for k, point in points.items()}
    terms, weights = {}, dict[int, Expr]()
    for k, point in points.items():
        last = max(point.terms)
        long = float(np.interp(places[point.start], _EARLY, _LONG_ELEMENT))
        kept = 1 / (1 + (decay * ((places[last] - places[point.start]) / long)) ** 6)
        steps = {j: places[j] - places[j - 1] if j <= k else 0.0 for j in point.terms}
        terms[k] = {j: step + kept * (point.terms[j] - step) for j, step in steps.items()}
        weights |= terms[k]  # those of an element's last point stay
    return {k: point._replace(weight=weights[k], terms=terms[k]) for k, point in points.items()}


def back_flows(points: dict[int, Point]) -> dict[int, dict[int, float]]:
    """The gradient at each point, as weights of the points' values. Mixing carries it, over Peclet, upstream.

    It is the adjoint of the collocation's own derivative, so mixing conserves and only ever smooths.
    It is zero at the outlet, which with the inlet's balance makes Danckwerts's closed ends.
    """
    count = len(points)
    slopes, changes = np.zeros((count, count + 1)), np.eye(count, count + 1, 1)
    for k, point in points.items():
        slopes[k - 1, list(point.terms)] = list(point.terms.values())
        changes[k - 1, point.start] = -1
    derivative = np.linalg.solve(slopes[:, 1:], changes[:, 1:])
    weights = np.array([point.weight for point in points.values()])
    gradient = -derivative.T * weights / weights[:, None]
    gradient[-1] = 0
    return {
        k: {j: weight for j, weight in enumerate(row, 1) if abs(weight) > 1e-9}
        for k, row in enumerate(gradient.tolist(), 1)
    }
