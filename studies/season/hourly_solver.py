"""One dryer in many hours' weather. Hours are solved in batches, and so are those that fail."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from fluidry.flowsheets.solving.simulator import FAILED, INFEASIBLE, SOLVED, failure
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.inputs.errors import NoSolutionError
from fluidry.solver import Array, ConvergenceError, Neighbours, guarded, newton
from fluidry.studies.season.controls import Control

#: A spec is met within this share of its target.
TOLERANCE = 1e-7
_MOST_FAILED_COLD_STARTS = 3  # each may take seconds, where an hour from its neighbours takes under 1 ms
_STRIDES = 10
_CONTROL_STEPS = 40
_LONGEST_MOVE, _SHORTEST_MOVE = 0.5, 2e-3  # of a key's size
_TEMPERATURE_SIZE = 100.0  # K
_NOT_CONVERGED = "the solver did not converge from the hours most like this one"


@dataclass
class Hours:
    """Solutions, a row each. `x` is NaN where there is none, and `kinds` names the limit that refuses one."""

    x: Array
    p: Array
    status: Array
    kinds: Array
    reasons: Array
    #: The name of the limit, if any, that kept a spec from its target.
    held_by: Array


class HourlySolver:
    """Specs are met by Newton's method on the freed keys alone, with the dryer solved at each step.

    An hour whose target is out of reach thus ends as a working dryer at the nearest setting, with a fuel
    bill. Solving the specs with the rest of the equations would leave it without an answer, and slowly.
    """

    def __init__(
        self, simulator: FlowsheetSimulator, keys: Sequence[str], controls: Sequence[Control]
    ) -> None:
        self._simulator, self._keys, self._controls = simulator, list(keys), controls
        self._system, self._verdicts = simulator.model.system, simulator.verdicts
        self._known, self._failed_cold_starts = Neighbours(self._system), 0
        self._outputs = simulator.outputs([control.result for control in controls])
        self._directions = simulator.directions([control.key for control in controls])
        self._places = [simulator.places(control.key)[0] for control in controls]
        self._targets, self._low, self._high = (
            np.array([getattr(control, name) for control in controls]) for name in ("target", "low", "high")
        )
        self._design = np.clip(simulator.base[self._places], self._low, self._high)
        self._temperatures = np.array([simulator.case.key(control.key).kind == "K" for control in controls])
        self._met: list[tuple[Array, Array]] = []

    def _points(self, weather: Array, settings: Array) -> Array:
        keys = [*self._keys, *(control.key for control in self._controls)]
        return self._simulator.points(self._simulator.base, keys, np.c_[weather, settings])

    def _refusals(self, limits: Array) -> Array:
        """The first limit past which the dryer cannot work, or -1."""
        broken = self._verdicts.broken(limits) & (self._verdicts.severity == "error")
        return np.where(broken.any(axis=1), broken.argmax(axis=1), -1)

    def _walk(self, x: Array, origin: Array, goal: Array) -> tuple[Array, Array, Array]:
        """Continuation for many points at once. Returns the last solutions, their points, and who arrived."""
        x, done, stride = x.copy(), np.zeros(len(x)), np.full(len(x), 0.5)
        for _ in range(_STRIDES):
            if not len(rows := np.flatnonzero(done < 1)):
                break
            share = np.minimum(done[rows] + stride[rows], 1)
            p = goal[rows] - (1 - share[:, None]) * (goal[rows] - origin[rows])
            found, converged = newton(self._system, x[rows], p, iterations=8)
            x[rows[converged]], done[rows[converged]] = found[converged], share[converged]
            stride[rows] *= np.where(converged, 2, 1 / 3)
        return x, goal - (1 - done[:, None]) * (goal - origin), done == 1

    def _settle(self, p: Array) -> Hours:
        """The dryer at these points, with its specs left aside."""
        count, blank = len(p), np.full(len(p), "", dtype=object)
        x, solved = np.full((count, len(self._system.lower)), np.nan), np.zeros(count, dtype=bool)
        hours = Hours(x, p, np.full(count, SOLVED, dtype=object), blank, blank.copy(), blank.copy())
        if len(self._known):
            starts, nearest = self._known.starts(p)
            x[:], solved = newton(self._system, starts, p, iterations=15)
            if len(rows := np.flatnonzero(~solved)):
                near = nearest[rows]
                x[rows], reached, solved[rows] = self._walk(self._known.x[near], self._known.p[near], p[rows])
                # A dryer that stopped working on the way to this weather has its reason there.
                stalled = ~solved[rows]
                if stalled.any():
                    self._refuse(hours, rows[stalled], x[rows[stalled]], reached[stalled])
        for row in np.flatnonzero(~solved & (hours.status == SOLVED)):
            hours.status[row], hours.reasons[row] = FAILED, _NOT_CONVERGED
            if self._failed_cold_starts < _MOST_FAILED_COLD_STARTS:
                try:
                    x[row], solved[row] = self._simulator.cold_start(p[row]), True
                    hours.status[row], hours.reasons[row] = SOLVED, ""
                except (ConvergenceError, NoSolutionError) as error:
                    self._failed_cold_starts += 1
                    hours.status[row], hours.reasons[row] = failure(error)
            # Steam is the one reason that a cold start gives in place of a solution.
            hours.kinds[row] = {FAILED: "no_convergence", INFEASIBLE: "steam"}.get(hours.status[row], "")
        x[~solved] = np.nan
        return hours

    def _refuse(self, hours: Hours, rows: Array, x: Array, p: Array) -> None:
        limits = self._outputs(x, p)[:, len(self._controls) :]
        for row, index, numbers in zip(rows, self._refusals(limits), limits, strict=True):
            if index >= 0:
                hours.status[row], hours.kinds[row] = INFEASIBLE, self._verdicts.limits[index].name
                hours.reasons[row] = self._verdicts.message(index, numbers)

    def _first_settings(self, weather: Array) -> Array:
        """From a parabola through the hours that met their specs, and no wider than those went."""
        settings = np.tile(self._design, (len(weather), 1))
        if self._met:
            seen, found = map(np.concatenate, zip(*self._met[:6], strict=True))
            if len(seen) > 4 * (len(self._keys) + 1) ** 2:
                both = np.r_[seen, weather]
                both = np.c_[np.ones(len(both)), (both - seen.mean(axis=0)) / (np.ptp(both, axis=0) + 1e-9)]
                terms = np.stack([a * b for a, b in combinations_with_replacement(both.T, 2)], axis=1)
                fitted = terms[len(seen) :] @ np.linalg.lstsq(terms[: len(seen)], found)[0]
                settings = np.clip(fitted, found.min(axis=0), found.max(axis=0))
        return settings

    def _misses(self, x: Array, p: Array) -> tuple[Array, Array]:
        """How far each result is from its target, relatively, and the limit that refuses the point."""
        results, limits = np.hsplit(self._outputs(x, p), [len(self._controls)])
        return relative_miss(results, self._targets), self._refusals(limits)

    def _moves(self, x: Array, p: Array, misses: Array) -> tuple[Array, Array, Array]:
        """Newton's step in the keys, how x follows each key, and which specs still have a key to move."""
        along = [np.tile(direction, (len(x), 1)) for direction in self._directions]
        follows = np.stack([self._system.tangent(x, p, dp) for dp in along], axis=2)
        slopes = np.stack(
            [self._outputs.tangent(x, p, follows[..., i], dp)[:, : len(along)] for i, dp in enumerate(along)],
            axis=2,
        )
        slopes = np.nan_to_num(slopes / _size(self._targets)[:, None], posinf=0, neginf=0)
        settings, free = p[:, self._places], np.ones(misses.shape, dtype=bool)
        for _ in range(len(along) + 1):  # a key at the end of its range gives up its own spec, not the others
            inverse = np.linalg.pinv(slopes * free[:, None] * free[..., None])
            moves = -(inverse @ np.nan_to_num(misses)[..., None])[..., 0] * free
            free &= ~(((settings <= self._low) & (moves < 0)) | ((settings >= self._high) & (moves > 0)))
        return moves, follows, free

    def _control(self, hours: Hours, weather: Array, rows: Array) -> None:
        """Moves the keys towards the targets. No step goes from a dryer that works to one that does not."""
        x, p = hours.x, hours.p
        misses, refusals = np.zeros((len(x), len(self._controls))), np.full(len(x), -1)
        misses[rows], refusals[rows] = self._misses(x[rows], p[rows])
        reach = np.full(len(x), _LONGEST_MOVE)
        for _ in range(_CONTROL_STEPS):
            rows = rows[(abs(misses[rows]).max(axis=1) > TOLERANCE) & (reach[rows] > _SHORTEST_MOVE)]
            if not len(rows):
                break
            moves, follows, free = self._moves(x[rows], p[rows], misses[rows])
            going = (abs(misses[rows]) * free).max(axis=1) > TOLERANCE
            rows, moves, follows, free = rows[going], moves[going], follows[going], free[going]
            if not len(rows):
                break
            settings = p[rows][:, self._places]
            sizes = np.where(
                self._temperatures, _TEMPERATURE_SIZE, np.maximum(settings, self._design / 10) + 1e-9
            )
            sizes = np.where(self._high <= 1, 1.0, sizes)  # a share may start from nothing
            length = (abs(moves) / sizes).max(axis=1)
            moves *= np.minimum(1, reach[rows] / (length + 1e-300))[:, None]
            moved = np.clip(settings + moves, self._low, self._high)
            trial = self._points(weather[rows], moved)
            ahead = x[rows] + np.nan_to_num(follows @ (moved - settings)[..., None])[..., 0]
            inside = (ahead > self._system.lower) & (ahead < self._system.upper)
            found, converged = newton(self._system, np.where(inside, ahead, x[rows]), trial, iterations=12)
            new, refused = self._misses(found, trial)
            blocked = converged & (refused >= 0) & (refusals[rows] < 0)
            before, after = (np.linalg.norm(miss * free, axis=1) for miss in (misses[rows], new))
            kept = converged & ~blocked & (after < before)
            hours.held_by[rows[blocked]] = [self._verdicts.limits[index].name for index in refused[blocked]]
            taken = rows[kept]
            x[taken], p[taken], misses[taken], refusals[taken] = (
                found[kept],
                trial[kept],
                new[kept],
                refused[kept],
            )
            reach[rows[~kept]] = np.minimum(reach[rows], length)[~kept] / 3
            # A full step that gains next to nothing shows a result that has levelled off.
            reach[rows[kept & (length > reach[rows]) & (after > 0.999 * before)]] /= 10
        met = np.isfinite(x).all(axis=1) & (abs(misses).max(axis=1) <= TOLERANCE)
        hours.held_by[met] = ""
        working = np.isfinite(x).all(axis=1) & (refusals < 0)
        self._met.append((weather[met & working], p[met & working][:, self._places]))

    @guarded
    def solve(self, weather: Array) -> Hours:
        """`weather` has a column for each of the keys. Each batch gives the next its starts."""
        with np.errstate(all="ignore"):
            hours = self._settle(self._points(weather, self._first_settings(weather)))
            rows = np.flatnonzero(hours.status == SOLVED)
            if len(rows):
                if self._controls:
                    self._control(hours, weather, rows)
                self._known.add(hours.p[rows], hours.x[rows])
                self._refuse(hours, rows, hours.x[rows], hours.p[rows])
        return hours


def _size(targets: Array) -> Array:
    return np.where(targets == 0, 1.0, abs(targets))


def relative_miss(results: Array, targets: Array) -> Array:
    return np.asarray((results - targets) / _size(targets))
