"""Descends a design problem by linear programs in a trust region.

A dryer's optimum lies in a corner of its limits, where this needs few steps. Unlike SLSQP it never leaves a
good point for a worse one, and it ends at the nearest point if none is feasible.
"""

from typing import Protocol

import numpy as np
from scipy.optimize import linprog

from fluidry.solver import Array
from fluidry.studies.optimization.design_problem import Candidate

#: A design that sits on a limit meets it.
ON_THE_LIMIT = 1e-10
_INSIDE = 4e-3  # each step aims this far inside the limits, since they curve
_PENALTIES = (2.0, 50.0)  # for a unit of violation, against the logarithm of the objective
_FIRST_RADIUS, _LEAST_RADIUS, _LEAST_GAIN, _MOST_STEPS = 0.12, 1e-3, 1e-3, 30


class Problem(Protocol):
    """What a descent needs of a `DesignProblem`."""

    def scaled(self, shares: Array, slopes: bool = False) -> Array: ...

    def candidate(self, shares: Array, scaled: Array) -> Candidate: ...


def _merit(scaled: Array, penalty: float) -> float:
    return float(np.log(scaled[0]) + penalty * np.maximum(-scaled[1:], 0).sum())


def _step(
    shares: Array, margins: Array, slopes: Array, radius: float, penalty: float, inside: Array
) -> tuple[Array, float]:
    """The best move, and the merit that it should give less the present objective's. `slopes` is by key."""
    near = margins - radius * abs(slopes[:, 1:]).sum(axis=0) < inside
    rows, count = slopes[:, 1:][:, near].T, int(near.sum())
    moves = [(max(-radius, -share), min(radius, 1 - share)) for share in shares]
    found = linprog(
        np.r_[slopes[:, 0], np.full(count, penalty)],
        -np.c_[rows, np.eye(count)],
        (margins - inside)[near],
        bounds=[*moves, *[(0, None)] * count],
    )
    move = found.x[: len(shares)] if found.success else np.zeros_like(shares)
    return move, float(slopes[:, 0] @ move + penalty * np.maximum(-margins[near] - rows @ move, 0).sum())


def descend(problem: Problem, start: Candidate, strictly: bool = False) -> Candidate:
    """The objective must be positive. Unless `strictly`, the first steps may trade a limit for it."""
    point, best = start.shares, start
    here, slopes = problem.scaled(point[None])[0], None
    for penalty in _PENALTIES[strictly:]:
        radius = _FIRST_RADIUS
        for _ in range(_MOST_STEPS):
            if slopes is None:
                slopes = problem.scaled(point[None], True)
                slopes[:, 0] /= here[0]
            # A limit that a key's own bound keeps, such as the depth's, may be met exactly.
            inside = np.where((abs(slopes[:, 1:]) > 1e-9).sum(axis=0) > 1, _INSIDE, 0.0)
            move, predicted = _step(point, here[1:], slopes, radius, penalty, inside)
            gain = _merit(here, penalty) - np.log(here[0]) - predicted
            if (
                (gain < _LEAST_GAIN and here[1:].min() > -ON_THE_LIMIT)
                or gain < 1e-9
                or radius < _LEAST_RADIUS
            ):
                break
            there = problem.scaled((point + move)[None])[0]
            if _merit(here, penalty) - _merit(there, penalty) < gain / 2:  # allow for the curvature just seen
                bent = there[1:] - move @ slopes[:, 1:]
                other = _step(point, bent, slopes, radius, penalty, inside)[0]
                tried = problem.scaled((point + other)[None])[0]
                if _merit(tried, penalty) < _merit(there, penalty):
                    move, there = other, tried
            share = (_merit(here, penalty) - _merit(there, penalty)) / gain
            radius = (
                min(1.5 * radius, 0.3) if share > 0.7 else radius if share > 0.25 else abs(move).max() / 2.5
            )
            if share > 0:
                point, here, slopes = np.clip(point + move, 0, 1), there, None
                best = min(
                    best,
                    problem.candidate(point, here),
                    key=lambda c: (max(c.violation, ON_THE_LIMIT), c.objective),
                )
        if here[1:].min() > -_INSIDE and best.violation <= ON_THE_LIMIT:
            break
    return best
