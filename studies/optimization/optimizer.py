"""`fluidry optimize`: the best design within a case's bounds, over every stage count."""

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fluidry.flowsheets.any_model.case import ModelCase
from fluidry.flowsheets.any_model.result import ModelResult, run_model
from fluidry.flowsheets.cases import ranges
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.freedom import check_free, free_items, highest
from fluidry.flowsheets.cases.study_case import AnyCase, StudyCase, by_key, freeing, is_result, load_any
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.key_table import is_structural, split_section
from fluidry.flowsheets.result_keys import result_kind
from fluidry.flowsheets.solving.pool import SimulatorPool
from fluidry.flowsheets.solving.result import Result, flowsheet_of, run_case
from fluidry.flowsheets.solving.unreachable import physical_cause
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.json_types import plain
from fluidry.inputs.keys import Key
from fluidry.inputs.messages import Message, Option, Quantity, joined
from fluidry.inputs.model_units import ModelKey, ModelUnit, kind_named
from fluidry.studies.optimization.binding_limits import Binding, bindings, held_by, wish, worst
from fluidry.studies.optimization.design_problem import Candidate, DesignProblem, Goal, Requirement
from fluidry.studies.optimization.design_search import search

_STAGES = "dryer.stages"
MAX_FRONT_POINTS, MAX_LAYOUTS = 100, 100
#: The number of stages of each section in which it is varied.
_Counts = tuple[int, ...]
_EFFICIENCIES = (
    "energy_utilisation",
    "thermal_efficiency",
    "exergy_efficiency",
    "drying_exergy_efficiency",
    "air_exergy_efficiency",
)
_MAXIMISED = ("throughput", *_EFFICIENCIES)
_WON_BY_IDLING = ("exergy_efficiency", "air_exergy_efficiency")


@dataclass(repr=False)
class Optimum:
    objective: str
    value: float
    #: The best value of each varied key, in SI or in the units of a user's own model.
    inputs: dict[str, float]
    #: The limits that hold it back. `worth` is the objective's gain for each unit that one is relaxed.
    binding: pd.DataFrame
    #: The best design for each stage count, or why there is none.
    by_stages: pd.DataFrame
    #: The optimum, simulated afresh.
    result: Result | ModelResult
    #: With a second objective: the designs that no other beats in both.
    front: pd.DataFrame | None = None
    #: About the question asked. Those about the dryer are the result's.
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(vars(self) | {"result": self.result.to_dict()}))


@dataclass
class _Design:
    problem: DesignProblem[StudyCase]
    best: Candidate

    @property
    def inputs(self) -> dict[str, float]:
        return self.problem.inputs(self.best)

    @property
    def value(self) -> float:
        return float(self.problem.goal.sign * self.best.objective)


def read_requirement(text: object, kinds: Callable[[str], str] = result_kind) -> Requirement:
    """`kinds` is the `kind` method of the case."""
    found = re.fullmatch(r"\s*([^<>=]+?)\s*([<>])=?\s*(.+)", str(text))
    if found is None:
        raise InputError(f"the constraint {text!r} must read like 'product_moisture <= 0.14 db'")
    name, side, bound = found.groups()
    key = (ModelKey if isinstance(kind := kinds(name), ModelUnit) else Key)(kind, "")
    return Requirement(name, 1 if side == ">" else -1, key.read(name, bound))


def _second_goal(case: StudyCase, pareto: str) -> Goal:
    """A result's name, after "maximize" or "minimize" where the usual direction is not the one meant."""
    if not is_result(case, pareto) and (said := re.fullmatch(r"(min|max)(?:imi[sz]e)?\s+(.+)", pareto)):
        return Goal(said[2], 1 if said[1] == "min" else -1)
    return Goal(pareto, -1 if isinstance(case, Case) and pareto.rpartition(".")[2] in _MAXIMISED else 1)


class _Study:
    def __init__(
        self, case: StudyCase, vary: Mapping[str, ranges.Spec], requirements: Sequence[Requirement]
    ) -> None:
        self.case, self.requirements = case, list(requirements)
        self.box = {key: ranges.bounds(key, spec, case.key) for key, spec in vary.items()}
        counted = [key for key in self.box if isinstance(case, Case) and is_structural(key)]
        for key in (key for key in counted if split_section(key)[1] != _STAGES):
            raise InputError(f"{key} sets the model's resolution, so it cannot be optimised")
        spans = [range(int(fewest), int(most) + 1) for fewest, most in map(self.box.pop, counted)]
        if (layouts := math.prod(map(len, spans))) > MAX_LAYOUTS:
            raise InputError(f"{' and '.join(counted)} make {layouts} layouts. The limit is {MAX_LAYOUTS}")
        self.counted, self.counts = counted, list(itertools.product(*spans))
        self._pool = SimulatorPool()
        #: Called after each search.
        self.tick: Callable[[], None] = lambda: None

    def _shaped(self, stages: _Counts) -> tuple[StudyCase, dict[str, tuple[float, float]]]:
        """The case with this many stages and every varied key set, and the box with "key[*]" spelt out."""
        if not isinstance(self.case, Case):
            return self.case, self.box
        case, box = (
            self.case.updated(dict(zip(self.counted, stages, strict=True))),
            dict[str, tuple[float, float]](),
        )
        for key, span in self.box.items():
            base, index = split_index(key)
            check_free(case, key)
            if base not in case or (index is None and isinstance(case[base], tuple)):
                case = case.with_numbers(
                    {key: round(sum(span) / 2) if case.key(base).kind == "count" else sum(span) / 2}
                )
            box |= dict.fromkeys(free_items(case, base) if index == "*" else [key], span)
        return case, {key: (low, max(low, min(high, highest(case, key)))) for key, (low, high) in box.items()}

    def best(
        self,
        stages: _Counts,
        goal: Goal,
        requirements: Sequence[Requirement],
        hint: _Design | None = None,
        explore: bool = True,
    ) -> _Design:
        case, box = self._shaped(stages)
        problem = DesignProblem(self._pool.get(case), case, box, goal, requirements)
        hints = (
            []
            if hint is None
            else [np.array([hint.inputs.get(key, sum(span) / 2) for key, span in box.items()])]
        )
        design = _Design(problem, search(problem, hints, explore))
        self.tick()
        counts = [key for key in box if case.key(key).kind == "count"]
        if not counts or design.best.violation:
            return design
        # Counts were treated as continuous. Now each is rounded both ways, and the other keys adjust.
        whole = []
        for choice in itertools.product(
            *({math.floor(design.inputs[key]), math.ceil(design.inputs[key])} for key in counts)
        ):
            fixed = box | {key: (number, number) for key, number in zip(counts, choice, strict=True)}
            rounded = DesignProblem(problem.simulator, case, fixed, goal, requirements)
            whole.append(
                _Design(rounded, search(rounded, [np.array(list(design.inputs.values()))], explore=False))
            )
        return min(whole, key=lambda other: other.best.rank)

    def each_count(self, goal: Goal, requirements: Sequence[Requirement]) -> dict[_Counts, _Design]:
        designs: dict[_Counts, _Design] = {}
        for stages in self.counts:
            designs[stages] = self.best(stages, goal, requirements, next(reversed(designs.values()), None))
        return designs

    def inputs(self, design: _Design) -> dict[str, float]:
        found = {
            key: round(number) if self.case.key(key).kind == "count" else number
            for key, number in design.inputs.items()
        }
        return {key: int(design.problem.case[key]) for key in self.counted} | found

    def simulate(self, design: _Design) -> Result | ModelResult:
        """From a cold start, so that the answer owes nothing to the search."""
        case = design.problem.case.with_numbers(self.inputs(design))
        assert isinstance(case, Case | ModelCase)
        return run_case(case) if isinstance(case, Case) else run_model(case)

    def obstacle(self, designs: Mapping[_Counts, _Design]) -> str:
        """Drops one requirement at a time, to see how near to it the others allow."""
        for index, wanted in enumerate(self.requirements):
            others = self.requirements[:index] + self.requirements[index + 1 :]
            nearest = _winner(self.each_count(Goal(wanted.result, -wanted.sign), others))
            if not nearest.best.violation:
                return self._shortfall(wanted, nearest)
        nearest = _winner(designs)
        text = "no design within the bounds meets every limit. In the nearest, {}"
        return Message(text, worst(nearest.problem, nearest.best))

    def _shortfall(self, wanted: Requirement, nearest: _Design) -> Message:
        kind = kind_named(wanted.result, self.case.kind(wanted.result))
        where = (
            Message("{} = {}", key, Quantity(number, kind_named(key, self.case.key(key).kind)))
            for key, number in self.inputs(nearest).items()
        )
        reached = "no design meets the {}. The nearest reachable is {}, at {}"
        sentences: list[str] = [
            Message(reached, wish(wanted, kind), Quantity(nearest.value, kind), joined(", ", where))
        ]
        blocks, cause = held_by(nearest.problem, nearest.best), ""
        if isinstance(result := self.simulate(nearest), Result):
            blocks = blocks or "the stage count"
            cause = physical_cause(flowsheet_of(result), wanted.result, wanted.bound)
        sentences += [Message("It is blocked by {}", blocks)] if blocks else []
        return joined(". ", filter(None, [*sentences, cause]))

    def front(self, goal: Goal, second: Goal, firsts: Mapping[_Counts, _Design], count: int) -> pd.DataFrame:
        """The epsilon-constraint method: the first objective, under ever tighter limits on the second."""

        def row(design: _Design) -> dict[str, float]:
            case = design.problem.case.with_numbers(self.inputs(design))
            simulator = self._pool.get(case)
            both = simulator.evaluate(simulator.parameters(case)[None], [goal.result, second.result]).values[
                0
            ]
            return dict(zip((goal.result, second.result), both.tolist(), strict=True)) | self.inputs(design)

        seconds = self.each_count(second, self.requirements)
        rows, latest = [row(_winner(firsts))], dict(firsts)
        for limit in np.linspace(rows[0][second.result], _winner(seconds).value, count)[1:-1]:
            limited = [*self.requirements, Requirement(second.result, -second.sign, limit)]
            able = [
                n
                for n, design in seconds.items()
                if not design.best.violation and second.sign * (design.value - limit) <= 0
            ]
            for stages in able:
                tries = [
                    self.best(stages, goal, limited, hint, explore=False)
                    for hint in (latest[stages], seconds[stages])
                ]
                latest[stages] = min(tries, key=lambda design: design.best.rank)
            if able and not (best := _winner({stages: latest[stages] for stages in able})).best.violation:
                rows.append(row(best))
        table = pd.DataFrame([*rows, row(_winner(seconds))])
        costs = table[[goal.result, second.result]].to_numpy() * [goal.sign, second.sign]
        table = table[
            [not ((costs <= cost).all(axis=1) & (costs < cost).any(axis=1)).any() for cost in costs]
        ]
        return table.drop_duplicates([goal.result, second.result]).reset_index(drop=True)


def _winner(designs: Mapping[_Counts, _Design]) -> _Design:
    return min(designs.values(), key=lambda design: design.best.rank)


def _outcome(counted: Sequence[str], design: _Design) -> dict[str, object]:
    """`stages` is the whole plant's."""
    row: dict[str, object] = {}
    if isinstance(case := design.problem.case, Case):
        row = {"stages": case.stages} | {key: int(case[key]) for key in counted if case.is_line}
    if design.best.violation:
        return row | {"status": "infeasible", "reason": worst(design.problem, design.best)}
    return row | {"status": "optimal", "reason": "", design.problem.goal.result: design.value} | design.inputs


def optimize(
    case: AnyCase,
    vary: Mapping[str, ranges.Spec] | None = None,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    constraints: Sequence[str] | None = None,
    pareto: str | None = None,
    front_points: int = 7,
    overrides: Mapping[str, object] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Optimum:
    """Finds the best design. Each argument that is given replaces its like in the case's `optimize` table.

    `vary` gives each key its bounds, and "key[*]" frees each stage or step on its own. The physical window
    and the case's `limits` always hold. `pareto` names a second objective to trade against, which may
    follow the word "maximize" or "minimize".
    """
    loaded = load_any(case, overrides)
    table = loaded.optimize if isinstance(loaded, Case) else {}
    if minimize is None and maximize is None:
        minimize, maximize = table.get("minimize"), table.get("maximize")
    vary = vary or table.get("vary")
    if (minimize is None) == (maximize is None) or not isinstance(vary, Mapping) or not vary:
        text = "optimize needs one objective ({} or {}) and keys in {}, or an optimize table in the case"
        raise InputError(Message(text, *map(Option, ("minimize", "maximize", "vary"))))
    if not 2 <= front_points <= MAX_FRONT_POINTS:
        option = Option("front_points", value=front_points)
        raise InputError(Message("{}: it must be from 2 to {}", option, MAX_FRONT_POINTS))
    goal = Goal(str(minimize or maximize), 1 if minimize else -1)
    second = _second_goal(loaded, pareto) if pareto else None
    objectives = [goal.result, *([second.result] if second else [])]
    for name in objectives:
        loaded.kind(name)
    if second and second.result == goal.result:
        raise InputError(Message("{}: name a second objective", Option("pareto", value=pareto)))
    texts = table.get("constraints", []) if constraints is None else constraints
    study = _Study(
        freeing(loaded, by_key(loaded, vary)),
        by_key(loaded, vary),
        [
            read_requirement(text, loaded.kind)
            for text in (texts if isinstance(texts, list | tuple) else [texts])
        ],
    )
    if progress:
        done, expected = itertools.count(1), len(study.counts) * (2 * front_points - 2 if pareto else 1)
        study.tick = lambda: progress(searches := next(done), max(searches, expected))
    designs = study.each_count(goal, study.requirements)
    best = _winner(designs)
    if best.best.violation:
        raise NoSolutionError(study.obstacle(designs))
    front = None if second is None else study.front(goal, second, designs, front_points)
    warnings: list[str] = [
        f"{name} is highest in a dryer that dries nothing. Minimise specific_energy or a cost instead"
        for name in objectives
        if isinstance(loaded, Case) and name in _WON_BY_IDLING
    ]
    if isinstance(loaded, Case) and goal.result in _EFFICIENCIES and best.value > 1:
        warnings.append(
            f"{goal.result} stops at 100 %, past which it has no meaning: a hot feed or the air's own "
            "dryness does the work. Minimise specific_energy or a cost instead"
        )
    if best.best.at_an_edge:
        warnings.append(
            "the search stopped beside points that have no solution, and a better one may lie nearer"
        )
    if second and front is not None and len(front) == 1:
        other = Option("pareto", value=f"{'maximize' if second.sign > 0 else 'minimize'} {second.result}")
        warnings.append(Message("one design is best in both objectives. Did you mean {}?", other))
    binding = [limit._replace(kind=str(limit.kind)) for limit in bindings(best.problem, best.best)]
    rows = [_outcome(study.counted, design) for design in designs.values()]
    reasons = pd.Series([row["reason"] for row in rows], dtype=object)  # or messages would become plain text
    return Optimum(
        objective=goal.result,
        value=best.value,
        inputs=study.inputs(best),
        binding=pd.DataFrame(binding, columns=Binding._fields),
        by_stages=pd.DataFrame(rows).assign(reason=reasons),
        result=study.simulate(best),
        warnings=warnings,
        front=front,
    )
