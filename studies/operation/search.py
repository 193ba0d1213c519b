"""Finds a condition's settings by linear programs: the most feed first, and then the least running cost.

The best settings lie in a corner of the limits, where each step is Newton's. A setting that swings to and fro
has its next move halved, which closes in on an optimum between corners. So each step needs only one solve.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from fluidry.solver import Array
from fluidry.studies.operation.problem import FEED, Point, Problem

_FIRST_REACH, _MOST_REACH, _LEAST_REACH = 0.25, 0.5, 1e-3  # in scales of the settings
_NEARLY_MET, _LEAST_GAIN = 3e-3, 3e-3
_MOST_STEPS, _MOST_FAILURES = 30, 4
_INERTIA = 1e-3  # the cost of a move, so that a setting that changes nothing stays


class Step(NamedTuple):
    settings: Array
    #: The cost, the share and the margins that it should give, as a point holds them.
    terms: Array
    #: What a little more of each limit, and of each setting's upper or lower end, would be worth.
    worths: Array
    end_worths: Array
    #: The same for the time that a batch may take.
    time_worth: float


def step_within(
    problem: Problem, point: Point, reach: Array | float, terms: Array | None = None
) -> Step | None:
    """The best settings within reach, by the slopes at a point. `terms` stand in for the point's own."""
    terms, here, count = point.terms if terms is None else terms, point.settings, len(point.settings)
    scales, norms = problem.scales(here), np.r_[1.0, problem.norms(point)]
    ups, downs = (np.clip(gap / scales, 0, reach) for gap in (problem.high - here, here - problem.low))
    rows = point.slopes[1:] * scales / norms[:, None]
    room = (terms[1:] - np.r_[0, problem.clearances(point)]) / norms
    near = np.flatnonzero(room - abs(rows) @ np.maximum(ups, downs) < 0)
    costs = point.slopes[0] * scales
    # The unknowns are each setting's rise and its fall, and the shortfall of each limit that is near.
    found = linprog(
        np.r_[_INERTIA + costs, _INERTIA - costs, np.r_[FEED, problem.weights][near]],
        np.c_[-rows[near], rows[near], -np.eye(len(near))],
        room[near],
        bounds=np.c_[np.zeros(2 * count + len(near)), np.r_[ups, downs, np.full(len(near), np.inf)]],
    )
    if not found.success:
        return None
    moves, worths = found.x[:count] - found.x[count : 2 * count], np.zeros(len(norms))
    worths[near], ends = -found.ineqlin.marginals, found.upper.marginals
    settings = np.clip(here + moves * scales, problem.low, problem.high)
    predicted = terms + point.slopes @ (settings - here)
    end_worths = ends[count : 2 * count] - ends[:count]
    return Step(settings, predicted, worths[1:], end_worths, worths[0] * problem.case.is_batch)


def _shortfalls(problem: Problem, point: Point, terms: Array) -> Array:
    return np.asarray(np.maximum(-terms[2:] / problem.norms(point), 0))


def _misses(problem: Problem, point: Point) -> Array:
    """Which limits are broken by more than a small change of the settings would mend."""
    is_stuck = problem.broken(point) & (
        abs(point.slopes[2:]) @ problem.scales(point.settings) < -point.margins
    )
    return np.asarray(
        ((_shortfalls(problem, point, point.terms) >= _NEARLY_MET) | is_stuck) & ~problem.is_waived
    )


def is_nearly_met(problem: Problem, point: Point) -> bool:
    return not point.failure and not _misses(problem, point).any()


def _is_settled(problem: Problem, point: Point, step: Step) -> bool:
    now, then = (_shortfalls(problem, point, terms) for terms in (point.terms, step.terms))
    if not is_nearly_met(problem, point):  # it is as near as it will come
        return bool((now - then) @ problem.weights < 0.01 * now @ problem.weights)
    gains = [point.cost - step.terms[0], min(step.terms[1], 0) - min(point.terms[1], 0), *(now - then)]
    return bool(np.abs(gains).max() < _LEAST_GAIN)


def descend(problem: Problem, point: Point) -> Point:
    """To the best settings, which may miss a limit by a little, or else to those that come nearest."""
    reach, last = np.full(len(point.settings), _FIRST_REACH), np.zeros(len(point.settings))
    failures, fallback, left_by = 0, None, 0.0
    for _ in range(_MOST_STEPS):
        step = step_within(problem, point, reach)
        if step is None or _is_settled(problem, point, step):
            failures += 1
            if fallback is None or is_nearly_met(problem, point) or failures >= _MOST_FAILURES:
                break
            # It stepped to where no slope leads back, as with a saturated exhaust. A shorter step may not.
            point, reach, last = fallback, np.full_like(reach, left_by / 3), np.zeros_like(last)
            continue
        move = (step.settings - point.settings) / problem.scales(point.settings)
        if is_nearly_met(problem, point):
            fallback, left_by = point, abs(move).max()
        there = problem.at(step.settings)
        if there.failure:
            reach, failures = np.minimum(reach, abs(move).max() / 3), failures + 1
            if failures >= _MOST_FAILURES:
                break
            continue
        swings, presses = move * last < 0, (abs(move) > 0.99 * reach) & (move * last > 0)
        reach = np.where(
            swings, np.minimum(reach, np.maximum(abs(move), abs(last))) / 2, reach * np.where(presses, 1.5, 1)
        )
        reach, point, last = (
            np.clip(reach, _LEAST_REACH, _MOST_REACH),
            there,
            np.where(abs(move) > 1e-6, move, last),
        )
    return point if fallback is None or is_nearly_met(problem, point) else fallback
