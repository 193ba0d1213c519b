"""From the best settings to round ones that still meet every limit. Steps get finer only where they must."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fluidry.solver import Array
from fluidry.studies.operation.problem import FEED, PHYSICS, Point, Problem
from fluidry.studies.operation.search import step_within

_FINER = (1, 2, 10, 100, 1000)
_STEPS_AWAY, _LEAST_REACH = 3, 0.01
_STRIDES = np.array([1, 2, 3, 6, 15, 40])  # in steps
_TRIES = 3
_IN_HAND, _REACH_INSIDE = 2e-4, 0.1  # in scales of the settings
_MORE_COST, _LESS_FEED = 0.03, 0.015  # what round numbers may lose, as shares
_WHOLE = -2e-4  # of the logarithm of the share
_UNHEATED, _IDLE_STEP = 0.15, 0.01  # K. A heater that is off follows its inlet, which is no round number


def idle_heaters(problem: Problem, point: Point, terms: Array) -> Array:
    """Which settings are the temperatures of heaters that give next to nothing, with these margins."""
    rated = {(each.limit, each.place) for each in problem.plant.rated if each.kind == "W"}
    is_temperature = np.array([each.kind == "K" for each in problem.settings], dtype=bool)
    idle = np.zeros_like(is_temperature)
    for row, (name, index) in enumerate(zip(problem.names, problem.kept, strict=True)):
        per_kelvin = -point.slopes[2 + row] * is_temperature
        duty = point.limits[index] + point.margins[row] - terms[2 + row]
        if name in rated and per_kelvin.any() and abs(duty) < _UNHEATED * per_kelvin.max():
            idle[per_kelvin.argmax()] = True
    return idle


def _is_good(terms: Array, best: Array) -> bool:
    least = _WHOLE / 1e3 if best[1] > _WHOLE else best[1] - _LESS_FEED
    return bool(terms[0] < best[0] + _MORE_COST and terms[1] >= least)


def _least_merit(
    merit: Callable[[Array], Array], sums: Array, effects: Array, low: Array, high: Array
) -> Array:
    """Whole steps between two ends, found by moving one setting at a time, or else two.

    `sums` are the terms at no steps, and `effects` has a row for what a step of each setting adds to them.
    """
    counts = np.clip(np.zeros(len(low)), low, high)
    moves = np.kron(np.eye(len(low)), np.r_[_STRIDES, -_STRIDES][:, None])
    while True:
        here = sums + counts @ effects
        open_moves = moves[((counts + moves >= low) & (counts + moves <= high)).all(axis=1)]
        added, now = open_moves @ effects, merit(here) - 1e-9
        if len(added) and (singly := merit(here + added)).min() < now:
            counts = counts + open_moves[singly.argmin()]
            continue
        first, second = np.nonzero(np.triu(abs(open_moves) @ abs(open_moves).T == 0))
        if not len(first) or (paired := merit(here + added[first] + added[second])).min() >= now:
            return np.asarray(counts)
        counts = counts + open_moves[first[paired.argmin()]] + open_moves[second[paired.argmin()]]


def _on_a_grid(
    problem: Problem, point: Point, terms: Array, centre: Array, zeros: Array, steps: Array
) -> tuple[Array, Array] | None:
    """Round settings near the centre that meet every limit by the point's slopes, and their terms."""
    span = np.maximum(_STEPS_AWAY * steps, _LEAST_REACH * problem.scales(centre))
    nearest = zeros + steps * np.round((centre - zeros) / steps)
    low = np.ceil((np.maximum(problem.low, centre - span) - nearest) / steps - 1e-7)
    high = np.floor((np.minimum(problem.high, centre + span) - nearest) / steps + 1e-7)
    if (low > high).any():
        return None
    sums = terms + point.slopes @ (nearest - point.settings) - np.r_[0, 0, problem.clearances(point)]
    effects = (point.slopes * steps).T
    weights = np.r_[FEED, np.where(problem.is_waived, problem.weights, PHYSICS) / problem.norms(point)]
    near = np.flatnonzero(sums[1:] - np.maximum(-low, high) @ abs(effects[:, 1:]) < 0)
    columns = np.r_[0, 1 + near]

    def merit(found: Array) -> Array:
        return np.asarray(found[..., 0] + np.maximum(-found[..., 1:], 0) @ weights[near])

    counts = _least_merit(merit, sums[columns], effects[:, columns], low, high)
    if problem.broken(replace(point, terms=sums + counts @ effects)).any():
        return None
    settings = np.clip(nearest + counts * steps, problem.low, problem.high)
    return settings, terms + point.slopes @ (settings - point.settings)


def _on_grids(problem: Problem, point: Point, centre: Array, best: Array) -> Iterator[Point]:
    """Points that meet every limit, on ever finer grids."""
    idle, fixed = idle_heaters(problem, point, best), problem.low == problem.high
    for finer in _FINER:
        zeros, steps = np.array([s.grid(n, finer) for s, n in zip(problem.settings, centre, strict=True)]).T
        zeros, steps = np.where(fixed, centre, zeros), np.minimum(steps, np.where(idle, _IDLE_STEP, np.inf))
        terms = point.terms.copy()
        for _ in range(_TRIES):
            if not (found := _on_a_grid(problem, point, terms, centre, zeros, steps)):
                break
            settings, promised = found
            if not (_is_good(promised, best) or finer >= _FINER[-2]):
                break
            if (tried := problem.at(settings, with_slopes=False)).failure:
                break
            if problem.is_met(tried):
                yield tried
                if tried.terms[1] >= min(promised[1], 0) - 1e-9:
                    break
            # The slopes promised more than was found, so that much more is kept in hand.
            terms[1:] -= 1.5 * np.maximum(promised - tried.terms, 0)[1:]


def _inside(problem: Problem, point: Point) -> Point | None:
    """A point close by that keeps a little inside every limit, where Newton's steps find one."""
    for attempt in range(
        2 * _TRIES
    ):  # ever shorter steps, or a setting that hardly matters swings to and fro
        terms = point.terms - np.r_[0, 0, _IN_HAND * abs(point.slopes[2:]) @ problem.scales(point.settings)]
        step = step_within(problem, point, _REACH_INSIDE / 3**attempt, terms)
        if step is None or (point := problem.at(step.settings)).failure:
            return None
        if problem.is_met(point):
            return point
    return None


def _best_round(problem: Problem, point: Point) -> Point | None:
    met = []
    if step := step_within(problem, point, _LEAST_REACH):
        for tried in _on_grids(problem, point, step.settings, step.terms):
            if _is_good(tried.terms, step.terms):
                return tried
            met.append(tried)
    return max(met, key=lambda each: (round(each.share, 3), -each.cost), default=None)


def rounded(problem: Problem, point: Point) -> Point | None:
    """None if no settings near this point meet every limit. Where only a sliver does, they are not round."""
    if found := _best_round(problem, point):
        return found
    if inside := _inside(problem, point):
        return _best_round(problem, inside) or inside
    return point if problem.is_met(point) else None
