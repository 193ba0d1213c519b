"""One smooth optimisation: a fixed structure, continuous keys in a box, and inequality constraints.

The solver keeps the flowsheet converged and gives exact gradients, so a search sees only the design keys.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.study_case import StudyCase
from fluidry.flowsheets.key_table import split_section
from fluidry.flowsheets.result_keys import STEP_PEAK
from fluidry.flowsheets.solving.simulator import Simulator
from fluidry.flowsheets.solving.transient import TransientSimulator
from fluidry.solver import Array

_WINDOW_WEIGHT = 10  # where nothing is feasible, the nearest point gives way on requirements, not physics
_NO_ANSWER = 1e3
_Case = TypeVar("_Case", bound=StudyCase)


class Goal(NamedTuple):
    result: str
    #: 1 to minimise and -1 to maximise.
    sign: float


class Requirement(NamedTuple):
    result: str
    #: 1 for "at least" and -1 for "at most".
    sign: float
    bound: float


@dataclass
class Candidate:
    shares: Array
    objective: float
    #: The worst constraint, in shares of its size. It is 0 where all hold.
    violation: float
    #: Its search was stopped beside points that have no answer.
    at_an_edge: bool = False

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


class DesignProblem(Generic[_Case]):
    """Points are shares of each key's range, which is logarithmic where it spans over a decade.

    The limits that only warn are constraints too if they are `heeded`. `watched` results come with `read`.
    """

    def __init__(
        self,
        simulator: Simulator[_Case],
        case: _Case,
        box: Mapping[str, tuple[float, float]],
        goal: Goal,
        requirements: Sequence[Requirement],
        heeded: Collection[str] = (),
        watched: Sequence[str] = (),
    ) -> None:
        self.simulator, self.case, self.goal = simulator, case, goal
        self.keys = list(box)
        self.origin, self._directions = simulator.parameters(case), simulator.directions(self.keys)
        self.low, self.high = np.array(list(box.values())).reshape(-1, 2).T
        self._logarithmic = (self.low > 0) & (self.high > 10 * self.low)
        verdicts = simulator.verdicts
        self.limits = [
            i
            for i, limit in enumerate(verdicts.limits)
            if (limit.severity != "warning" or limit.name in heeded) and limit.name != "grain_temperature"
        ]
        hottest: dict[str, float] = {}
        if isinstance(case, Case):  # outside the beds, the flowsheet has a limit of its own
            hottest = {
                k: bound for k, bound in case.hottest_allowed.items() if case.plant.section_of(k).dryer
            }
        requirements = [*requirements, *(Requirement(name, -1, bound) for name, bound in hottest.items())]
        self.requirements = [part for requirement in requirements for part in self._smooth_parts(requirement)]
        self.names = [goal.result, *(requirement.result for requirement in self.requirements), *watched]
        # Released names. `constraint_phrase` words them for readers.
        self.labels = [f"{r.result} {'>=' if r.sign > 0 else '<='}" for r in self.requirements]
        self.labels += [f"{verdicts.limits[i].name} ({verdicts.places[i]})" for i in self.limits]
        self.kinds = [case.kind(r.result) for r in self.requirements] + [
            verdicts.limits[i].kind for i in self.limits
        ]
        self._signs = np.r_[[r.sign for r in self.requirements], verdicts.signs[self.limits]]
        self.sizes, self.objective_size = np.ones(len(self.labels)), 1.0

    def within(self, box: Mapping[str, tuple[float, float]]) -> "DesignProblem[_Case]":
        """The same goal in another box, under the case's limits alone."""
        return DesignProblem(self.simulator, self.case, box, self.goal, ())

    def _smooth_parts(self, requirement: Requirement) -> list[Requirement]:
        """A limit on a maximum has corners. One limit for each stage, or step of a schedule, has none."""
        section, result = split_section(requirement.result.lower())
        if result != "max_solids_temperature" or requirement.sign > 0 or not isinstance(self.case, Case):
            return [requirement]
        if isinstance(self.simulator, TransientSimulator) and self.simulator.steps > 1:
            names = [f"{STEP_PEAK}[{step + 1}]" for step in range(self.simulator.steps)]
        else:
            limited = [each for each in self.case.sections if section in ("", each.name)]
            names = [f"peak_temperature[{each.number(item)}]" for each in limited for item in each.items]
        return [requirement._replace(result=name) for name in names] or [requirement]

    def numbers(self, shares: Array) -> Array:
        """The keys' values."""
        with np.errstate(all="ignore"):
            numbers = np.where(
                self._logarithmic,
                self.low * (self.high / self.low) ** shares,
                self.low + shares * (self.high - self.low),
            )
        return np.clip(numbers, self.low, self.high)

    def inputs(self, point: Candidate) -> dict[str, float]:
        """The same for one point, by key."""
        return dict(zip(self.keys, self.numbers(point.shares).tolist(), strict=True))

    def shares(self, numbers: Array) -> Array:
        with np.errstate(all="ignore"):
            shares = np.where(
                self._logarithmic,
                np.log(numbers / self.low) / np.log(self.high / self.low),
                (numbers - self.low) / (self.high - self.low),
            )
        return np.clip(np.nan_to_num(shares), 0, 1)

    def stretch(self, shares: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.where(
                self._logarithmic,
                self.numbers(shares) * np.log(self.high / self.low),
                self.high - self.low,
            )

    def _sides(self, values: Array, limits: Array, slopes: bool) -> tuple[Array, Array]:
        """Each constraint's value and its bound, or the derivatives of those."""
        held, bounds = (half[..., self.limits] for half in np.split(limits, 2, axis=-1))
        required = values[..., 1 : 1 + len(self.requirements)]
        fixed = np.broadcast_to([0.0 if slopes else r.bound for r in self.requirements], required.shape)
        return np.concatenate([required, held], axis=-1), np.concatenate([fixed, bounds], axis=-1)

    def evaluate(self, shares: Array, slopes: bool = False) -> tuple[Array, Array, Array]:
        """The objective and each constraint's value and bound: by point, or for one point by key."""
        return self._evaluate(shares, slopes)[:3]

    def read(self, shares: Array, slopes: bool = False) -> tuple[Array, Array]:
        """What `scaled` gives, and the watched results in SI."""
        objective, held, bounds, watched = self._evaluate(shares, slopes)
        return self._scale(objective, held, bounds, slopes), watched

    def _evaluate(self, shares: Array, slopes: bool) -> tuple[Array, Array, Array, Array]:
        p = self.simulator.points(self.origin, self.keys, self.numbers(shares))
        found = self.simulator.evaluate(
            p, self.names, self._directions * self.stretch(shares)[0, :, None] if slopes else None
        )
        values, limits = (
            (found.value_slopes[0], found.limit_slopes[0]) if slopes else (found.values, found.limits)
        )
        watched = values[:, 1 + len(self.requirements) :]
        return (self.goal.sign * values[:, 0], *self._sides(values, limits, slopes), watched)

    def scaled(self, shares: Array, slopes: bool = False) -> Array:
        return self._scale(*self.evaluate(shares, slopes), slopes)

    def _scale(self, objective: Array, held: Array, bounds: Array, slopes: bool = False) -> Array:
        """The objective and then the margins, along the last axis."""
        scaled = np.c_[objective / self.objective_size, self._signs * (held - bounds) / self.sizes]
        return np.where(
            np.isfinite(scaled),
            scaled,
            0.0 if slopes else np.r_[_NO_ANSWER, np.full(len(self.labels), -_NO_ANSWER)],
        )

    @staticmethod
    def has_answer(scaled: Array) -> bool:
        return bool(scaled[0] != _NO_ANSWER)

    def candidate(self, shares: Array, scaled: Array) -> Candidate:
        violation = max(0.0, -scaled[1:].min(initial=0.0), float(not self.has_answer(scaled)))
        return Candidate(shares, scaled[0] * self.objective_size, violation)

    def scale_to(self, points: Array) -> list[Candidate]:
        """Takes the sizes of the objective and the constraints from these points, and judges each."""
        objective, held, bounds = self.evaluate(points)
        sizes = np.ma.median(
            np.ma.masked_invalid(np.c_[abs(objective), (abs(held) + abs(bounds)) / 2]), axis=0
        ).filled(1.0)
        sizes[1:][np.array(self.kinds, dtype=str) == "K"] /= 10  # temperatures vary by little of their size
        sizes[1 + len(self.requirements) :] /= _WINDOW_WEIGHT
        self.objective_size, self.sizes = sizes[0] or 1.0, np.where(sizes[1:] > 0, sizes[1:], 1.0)
        return list(map(self.candidate, points, self._scale(objective, held, bounds)))
