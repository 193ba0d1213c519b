"""Tries layouts for a duty. Each is optimised for the design day, and the best of them for the envelope."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.solving.pool import SimulatorPool
from fluidry.inputs.errors import InputError
from fluidry.properties.grain_quality import wet_basis
from fluidry.studies.operation.conditions import Condition
from fluidry.studies.optimization.design_problem import Candidate, DesignProblem, Goal
from fluidry.studies.optimization.trust_region import ON_THE_LIMIT, descend
from fluidry.studies.sizing import candidates, layouts
from fluidry.studies.sizing.duty import Duty
from fluidry.studies.sizing.envelope import Envelope, capital_results
from fluidry.studies.sizing.layouts import SETTINGS, Layout, own_name
from fluidry.studies.sizing.machines import Span

COST, DRIEST = Goal("cost_per_tonne", 1), Goal("product_moisture", 1)
FEED = "feed.wet_flow"
#: The beds are sized for this much more feed than the duty's. It covers the coarse mesh and the rounding.
SPARE = 1.04
_OF_OVERDRYING, _TIGHTER = ("limits.moisture_spread", "limits.moisture_per_pass"), 0.95
_LEAST_FEED = 0.1  # of the duty's, where the throughput may fall
#: The warnings that a new design has no need to earn.
_HEEDED = (
    *("cooling", "hot_exchanger", "hot_fan", "hot_solids", "dusty_reuse"),
    *("slugging", "jets", "wet_solids", "coarse_end"),
)
_GROWTHS = 2.0 ** np.arange(-1, 9)
_AT_THE_END = 0.05  # of a range
_FURTHER_STAGES = 2
_WORTH_GOING_ON = 0.05  # a stage that saves less than this share is the last to be added
_USUAL_COUNT = 17  # of steps, for the progress


@dataclass
class Trial:
    layout: Layout
    #: Of the design day, with its optimum.
    problem: DesignProblem[Case]
    best: Candidate
    #: Once it has been sized for the other conditions too.
    envelope: Envelope | None = None
    overall: Candidate | None = None
    #: If the layout cannot reach the target, the nearest that it gets within the other limits.
    driest: "Trial | None" = None
    #: It works only with no spare, and so with sizes that are not round.
    is_tight: bool = False
    #: Why it failed once it was built and operated.
    fault: str = field(default="", repr=False)

    @property
    def rank(self) -> tuple[float, float]:
        """The design day's cost is a floor under the envelope's."""
        found = self.overall or self.best
        violation = 0.0 if found.violation <= ON_THE_LIMIT else found.violation
        return violation or ON_THE_LIMIT * bool(self.fault), float(found.objective)

    @property
    def works(self) -> bool:
        return not self.rank[0]

    def clearly_beats(self, other: "Trial") -> bool:
        return self.works and self.rank[1] < (1 - _WORTH_GOING_ON) * other.rank[1]

    def parts(self) -> dict[str, tuple[DesignProblem[Case], Candidate]]:
        """The problem and the point of each condition that it was sized for, the design day first."""
        if self.envelope is None or self.overall is None:
            return {"": (self.problem, self.best)}
        problems = self.envelope.problems
        return {name: (each, self.envelope.part(name, self.overall)) for name, each in problems.items()}


class Search:
    def __init__(
        self, duty: Duty, conditions: Sequence[Condition], progress: Callable[[int, int], None] | None
    ) -> None:
        self.duty, self.conditions, self._progress = duty, conditions, progress
        self.trials: dict[Hashable, Trial] = {}
        self._pool, self._steps = SimulatorPool(), 0
        self._refusals: list[InputError] = []

    @property
    def ranked(self) -> list[Trial]:
        if not self.trials:
            raise self._refusals[0]
        return sorted(self.trials.values(), key=lambda trial: trial.rank)

    def step(self, last: bool = False) -> None:
        self._steps += 1
        if self._progress:
            self._progress(self._steps, self._steps if last else max(self._steps + 1, _USUAL_COUNT))

    def _problem(self, case: Case, box: dict[str, Span], goal: Goal = COST) -> DesignProblem[Case]:
        wanted = layouts.requirements(self.duty, case, list(box))
        return DesignProblem(self._pool.get(case), case, box, goal, wanted, _HEEDED, capital_results(case))

    def _start(self, problem: DesignProblem[Case], like: Trial | None) -> Candidate:
        """That of a like layout, or else ever larger beds until they dry enough."""
        case, keys = problem.case, problem.keys
        if like is not None:
            known, own = like.problem.inputs(like.best), layouts.start(self.duty, case, keys, 1.0)
            points = problem.shares(np.array([[known.get(key, n) for key, n in zip(keys, own, strict=True)]]))
            if np.isfinite(problem.evaluate(points)[0][0]):
                return problem.scale_to(points)[0]
        tried = []
        for growth in _GROWTHS[1:2] if self.duty.batch or not keys else _GROWTHS:
            tried.append(problem.shares(np.array(layouts.start(self.duty, case, keys, growth))))
            p = problem.simulator.points(problem.origin, keys, problem.numbers(tried[-1])[None])
            if len(tried) > 1 and np.array_equal(tried[-1], tried[-2]):
                break
            if self.duty.batch or self._moisture(problem, p) <= self.duty.target:
                break
        return min(problem.scale_to(np.array(tried[-3:])), key=lambda candidate: candidate.rank)

    @staticmethod
    def _moisture(problem: DesignProblem[Case], p: np.ndarray) -> float:
        found, verdicts = problem.simulator.evaluate(p, problem.names), problem.simulator.verdicts
        index = next(i for i, limit in enumerate(verdicts.limits) if limit.name == "product_moisture")
        return float(found.limits[0, index])

    def attempt(self, layout: Layout, like: Trial | None = None) -> Trial | None:
        """None if the user's keys rule the layout out."""
        try:
            case = layouts.case_of(self.duty, layout)
        except InputError as error:
            self._refusals.append(error)
            return None
        if (structure := case.structure()) not in self.trials:
            case = case if self.duty.batch else case.with_numbers({FEED: SPARE * case[FEED]})
            problem = self._problem(case, layouts.free_keys(self.duty, case))
            start = self._start(problem, like if like and like.works else None)
            trial = Trial(layout, problem, descend(problem, start) if problem.keys else start)
            self.trials[structure] = trial
            self.step()
        return self.trials[structure]

    def from_the_driest(self, trial: Trial) -> None:
        """A search can stall where the grain is as hot as the air. This one keeps the other limits."""
        problem = trial.problem
        if trial.works or trial.driest or self.duty.batch or not problem.keys:
            return
        case = problem.case.with_numbers({"limits.product_moisture": problem.case["feed.moisture"]})
        driest = self._problem(case, layouts.free_keys(self.duty, case), DRIEST)
        others = [layouts.start(self.duty, case, driest.keys, growth) for growth in _GROWTHS[1::3]]
        points = np.r_[trial.best.shares[None], driest.shares(np.array(others))]
        start = min(driest.scale_to(points), key=lambda candidate: candidate.rank)
        found = Trial(trial.layout, driest, descend(driest, start, strictly=True))
        if found.works and found.best.objective > self.duty.target:
            trial.driest = found
        elif found.works:
            start = problem.candidate(found.best.shares, problem.scaled(found.best.shares[None])[0])
            trial.best = descend(problem, start, strictly=True)

    def _lengthen(self, trial: Trial) -> None:
        for _ in range(_FURTHER_STAGES):
            layout = candidates.longer(self.duty, trial.layout)
            grown = self.attempt(layout, trial) if layout else None
            if grown is None or (trial.works and not grown.clearly_beats(trial)):
                return
            if not grown.works and grown.rank[0] > trial.rank[0] * (1 - _WORTH_GOING_ON):
                return
            trial = grown

    def run(self) -> None:
        """For the design day."""
        duty = self.duty
        wettest = max(
            each.changes.get("feed.moisture", duty.probe["feed.moisture"]) for each in self.conditions
        )
        for layout in candidates.first_layouts(duty, wet_basis(wettest) - wet_basis(duty.target)):
            best = self.ranked[0] if self.trials else None
            if not (best and best.works and candidates.is_outclassed(duty, layout, best.layout)):
                self.attempt(layout)
        for trial in self.ranked:
            if not self.ranked[0].works:
                self.from_the_driest(trial)
        for trial in self.ranked:
            self._lengthen(trial)
            if self.ranked[0].works:
                break
        for option, mends in candidates.OPTIONS:
            if (best := self.ranked[0]).works or mends:
                self.attempt(option(duty, best.layout), best)

    def _without_idle_rests(self, trial: Trial) -> None:
        problem, point = trial.parts()[""]
        shares = zip(problem.keys, point.shares, strict=True)
        rests = [share for key, share in shares if own_name(key) == "tempering.time"]
        if rests and rests[-1] < _AT_THE_END:
            self.attempt(candidates.untempered(trial.layout), trial)

    def _under(self, trial: Trial, condition: Condition) -> DesignProblem[Case]:
        """What the user has set of an operator's settings holds on the design day alone."""
        day, spare = trial.problem, {}
        if FEED in condition.changes:
            spare = {FEED: SPARE * condition.changes[FEED]}
        case = day.case.with_numbers({**condition.changes, **spare}, judged=False)
        box = layouts.free_keys(self.duty, day.case, settings_too=True)
        if not condition.whole_feed:
            box[FEED] = (_LEAST_FEED * case[FEED] * 0.99, case[FEED])
        wanted = layouts.requirements(self.duty, case, list(day.keys))
        problem = DesignProblem(day.simulator, case, box, COST, wanted, _HEEDED, capital_results(case))
        problem.sizes, problem.objective_size = day.sizes, day.objective_size
        return problem

    def widen(self, trial: Trial, conditions: Sequence[Condition]) -> None:
        """Sizes it for these conditions too."""
        parts = trial.parts()
        problems = {name: problem for name, (problem, _) in parts.items()}
        points = {name: point.shares for name, (_, point) in parts.items()}
        known = trial.problem.inputs(parts[""][1])
        for condition in conditions:
            problem = problems[condition.name] = self._under(trial, condition)
            numbers = [known[key] if key in known else _number(problem.case, key) for key in problem.keys]
            points[condition.name] = problem.shares(np.array(numbers))
        built = [key for key in trial.problem.keys if own_name(key) not in SETTINGS]
        days = [each.name for each in self.conditions if each.name in problems and each.is_weather]
        # The plant is taken to run half the time on the design day, and half on the other days.
        shares = [1 / len(days) if name in days else float(not name) for name in problems]
        plates = layouts.through_plates(trial.problem.case, trial.problem.keys)
        trial.envelope = Envelope(problems, shares, built, self.duty.target, plates)
        trial.overall = descend(trial.envelope, trial.envelope.start(points))
        if trial.overall.violation > ON_THE_LIMIT and trial.envelope.is_held_by_plates(trial.overall):
            trial.envelope = Envelope(problems, shares, built, self.duty.target)  # a dear fan is no refusal
            trial.overall = descend(trial.envelope, trial.envelope.start(points))
        self.step()

    def enlarge(self, trial: Trial, missed: Sequence[Condition], slowed: Collection[str]) -> bool:
        """For conditions that it missed once it was built, or met only when `slowed`. False if it cannot."""
        if self.duty.batch:
            return False
        sized_for = trial.parts()
        again = {each.name in slowed for each in missed if each.name in sized_for or not each.changes}
        factors = {FEED: SPARE} if True in again else {}  # the spare was too little
        if False in again and not trial.is_tight:  # a bed with spare can overdry
            factors, trial.is_tight = {FEED: 1 / SPARE}, True
        elif False in again:
            factors |= {key: _TIGHTER for key in _OF_OVERDRYING if key in trial.problem.case}
        for problem, _ in sized_for.values():
            for key, factor in factors.items():
                problem.origin[problem.simulator.places(key)] *= factor
        self.widen(trial, [each for each in missed if each.changes and each.name not in sized_for])
        return trial.overall is not None and trial.overall.violation <= ON_THE_LIMIT

    def finalists(self) -> Iterator[Trial]:
        """The cheapest over the envelope, again and again. The caller gives each that fails its `fault`."""
        grain = self.duty.probe.material.diffusive  # a fast lot overdries where the air enters
        first = [
            each
            for each in self.conditions
            if each.whole_feed and (each.is_weather or (grain and _is_a_lot(each)))
        ]
        while (best := self.ranked[0]).works:
            if best.overall is None and first and not self.duty.batch:
                self.widen(best, first)
                self._without_idle_rests(best)
            else:
                yield best


def _is_a_lot(condition: Condition) -> bool:
    return any(key.startswith("material.") for key in condition.changes)


def _number(case: Case, key: str) -> float:
    return float(case[key if key.endswith("]") or key == FEED else f"{key}[1]"])
