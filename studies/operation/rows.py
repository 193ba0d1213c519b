"""Solves the conditions of one plant, each to a row of its operating table."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.solving.pool import SimulatorPool
from fluidry.flowsheets.solving.simulator import FAILED, INFEASIBLE, INVALID, SOLVED
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, joined
from fluidry.solver import Array
from fluidry.studies.operation.built_plant import BuiltPlant, uses
from fluidry.studies.operation.conditions import Condition
from fluidry.studies.operation.explanations import binding, why_not
from fluidry.studies.operation.problem import LimitName, Point, Problem
from fluidry.studies.operation.rounding import idle_heaters, rounded
from fluidry.studies.operation.search import descend, is_nearly_met
from fluidry.studies.operation.settings import Ranges, Setting, settings_of, with_items

_HAIR = 1e-3  # of a limit. A search that ends this near to it may not have met it
_LEEWAY = 0.25  # of a limit that cannot be met, by which it may get worse before that counts
_GENTLE_FEED, _HOTTER = 0.3, (15.0, 40.0)  # a share and K, for other starts
_HUMID, _MORE_AIR, _COOLER = 0.8, 2.0, 15.0  # a share recycled, a factor and K, for starts once it is cut
_MUCH_CUT, _WORTH_HAVING = 0.9, 1.01  # of the feed
_NEAR_MISS, _STEPS_BACK = 0.02, (0.97, 0.9, 0.8)  # of a limit, and of the feed
_NEARLY_ALL, _MOST_RESTARTS = 0.9, 3


@dataclass
class Row:
    condition: Condition
    status: str
    reason: str = ""
    case: Case | None = None
    #: The feed, its share and the results, in SI.
    numbers: dict[str, float] = field(default_factory=dict)
    settings: dict[Setting, float] = field(default_factory=dict)
    #: The names of the settings whose heaters are off.
    off: list[str] = field(default_factory=list)
    binds: str = ""
    #: By the key of each rating.
    uses: dict[str, float] = field(default_factory=dict)
    #: By the name of each limit.
    warnings: dict[str, str] = field(default_factory=dict)


def _led_to(problem: Problem, start: Array) -> Point:
    point = problem.at(np.clip(start, problem.low, problem.high))
    return point if point.failure else descend(problem, point)


def _usable(problem: Problem, point: Point) -> Point | None:
    return rounded(problem, point) if is_nearly_met(problem, point) else None


def _other_starts(problem: Problem, taken: float) -> Iterator[Array]:
    """Humid air, and fast cool air, can each be the best nearby. `taken` is the share of the feed so far."""
    kinds, own = np.array([each.kind for each in problem.settings], dtype=str), problem.own_settings()
    if (problem.high[kinds == "fraction"] > 0).any():
        yield np.where(kinds == "fraction", _HUMID, own)
    if taken < _MUCH_CUT:
        yield np.select([kinds == "K", kinds == "fraction"], [own - _COOLER, own], _MORE_AIR * own)


def _is_near(problem: Problem, point: Point) -> bool:
    is_close = (point.margins > -_NEAR_MISS * point.sizes) | problem.is_waived
    return not point.failure and (is_close.all() or is_nearly_met(problem, point))


def _with_less_feed(problem: Problem, near: Point, least: float = 0.0) -> Point | None:
    """At the most feed, many limits meet, and the search may end just outside one. Less feed leaves room.

    An answer must take more than the `least` share of the feed.
    """
    for share in (each for each in _STEPS_BACK if each * near.share > least):
        held = problem.with_most_feed(share * near.settings[0])
        if (found := _usable(held, _led_to(held, near.settings))) and found.share > least:
            return found
    return None


class Operator:
    """It learns from the case's own point which machines the plant has, and what it can never meet."""

    def __init__(self, plant: BuiltPlant, ranges: Ranges) -> None:
        self._plant, self._ranges, self._pool = plant, ranges, SimulatorPool()
        self._machines: set[LimitName] = set()
        self._waived: dict[LimitName, float] = {}
        self._start: dict[str, float] = {}
        self._by_differences = False
        self.warnings: list[str] = []
        self._learn()

    def _problem(self, case: Case, ranges: Ranges, doubtful: Collection[LimitName] = ()) -> Problem:
        settings, simulator = settings_of(case, ranges), self._pool.get(case)
        return Problem(self._plant, case, simulator, settings, self._machines, self._waived, doubtful)

    def _learn(self) -> None:
        plant, case = self._plant, self._plant.case
        verdicts = self._pool.get(case).verdicts
        names = [(limit.name, place) for limit, place in zip(verdicts.limits, verdicts.places, strict=True)]
        broken = {names[index]: int(index) for index in np.flatnonzero(verdicts.broken(plant.own_limits))}
        needing = {name for each in case.sections for kind in each.equipment for name in kind.needs_a_machine}
        self._machines = {each for each in names if each[0] in needing and each not in broken}
        self._waived = {each: 0.0 for each in names if f"limits.{each[0]}" in plant.unlimited}
        # A window that the case does not ask for may be out of reach, as with a plate that is too open.
        asked = {key.rpartition("limits.")[2] for key in case.values if "limits." in key}
        asked |= {"solids_temperature", *(each.limit for each in plant.rated)}
        doubtful = [
            each
            for each, index in broken.items()
            if verdicts.severity[index] == "window" and each[0] not in asked
        ]
        if not doubtful:
            return
        problem = self._problem(case, self._ranges, doubtful)
        nearest = descend(problem, problem.at(problem.own_settings()))
        if nearest.failure or (is_nearly_met(problem, nearest) and rounded(problem, nearest)):
            return
        missed = [problem.names[row] for row in np.flatnonzero(nearest.margins < _HAIR * nearest.sizes)]
        # Where one unit cannot meet it, its like are not driven to, at whatever loss of feed.
        hopeless = {each[0]: broken[each] for each in reversed(missed) if each in doubtful}
        margins = verdicts.margins(plant.own_limits)
        self._waived |= {each: margins[broken[each]] - _LEEWAY for each in doubtful if each[0] in hopeless}
        text = "{}. No setting mends that, so the table only keeps it from getting much worse"
        self.warnings = [
            Message(text, verdicts.message(index, plant.own_limits)) for index in hopeless.values()
        ]

    def _starts(self, problem: Problem, given: Mapping[str, float]) -> Iterator[Array]:
        """The likeliest first. The others are for a plant that has no answer there, or finds none from it."""
        own, known = problem.own_settings(), self._start | dict(given)
        first = np.array([known.get(s.name, number) for s, number in zip(problem.settings, own, strict=True)])
        yield first
        kinds = np.array([each.kind for each in problem.settings], dtype=str)
        if problem.case.is_batch:
            for rise in _HOTTER:
                yield np.where(kinds == "fraction", own / 2, own + rise * (kinds == "K"))
        else:
            yield np.r_[_GENTLE_FEED * own[0], np.where(kinds == "fraction", own / 2, own)[1:]]

    def _search(self, problem: Problem, given: Mapping[str, float]) -> tuple[list[Point], Point | None]:
        """Where each start led, and round settings beside the last that meet every limit."""
        tried, found = [], None
        for start in self._starts(problem, given):
            tried.append(_led_to(problem, start))
            if found := _usable(problem, tried[-1]):
                break
        if problem.case.is_batch:
            return tried, found
        if found is None:
            near = next((each for each in tried if _is_near(problem, each)), None)
            found = _with_less_feed(problem, near) if near else None
            return ([*tried, near], found) if near and found else (tried, None)
        wanted = min(problem.offered, self._plant.case[problem.settings[0].name]) * (1 - _HAIR)
        for _ in range(_MOST_RESTARTS):  # along a curved limit the steps shrink, and may stop just short
            if not _NEARLY_ALL * wanted < found.settings[0] < wanted:
                break
            other = _led_to(problem, np.r_[problem.high[0], found.settings[1:]])
            if not (more := _usable(problem, other)) or more.share <= found.share:
                break
            tried, found = [*tried, other], more
        for start in _other_starts(problem, found.settings[0] / wanted):
            if found.settings[0] >= wanted:
                break
            other = _led_to(problem, np.r_[found.settings[0], start[1:]])
            least = min(_WORTH_HAVING * found.share, 1 - _HAIR)
            if _is_near(problem, other) and other.share > least:
                more = _usable(problem, other) or _with_less_feed(problem, other, least)
                if more and more.share > found.share:
                    tried, found = [*tried, other], more
        return tried, found

    def _applied(self, condition: Condition) -> tuple[Case, Ranges]:
        """A setting that a condition gives is held there, and a feed that it gives is what is offered."""
        case = condition.on(self._plant.case)
        if case.specs or case.plant.whole.mode is not self._plant.case.plant.whole.mode:
            raise InputError(
                "a condition can change the plant's numbers, but not its specs or its kind of run"
            )
        if case.is_batch and "batch.target_moisture" not in case:
            raise InputError("a batch is run to its target, so a condition cannot give its duration")
        given = {*condition.changes, *dict(flatten(condition.written))}
        held = {
            item: (case[item],) * 2
            for setting in settings_of(case)
            for item in setting.items
            if not setting.is_feed and given & {item, split_index(item)[0]}
        }
        return case, {**self._ranges, **held}

    def row(self, condition: Condition, start: Mapping[str, float]) -> Row:
        try:
            problem = self._problem(*self._applied(condition))
        except InputError as error:
            return Row(condition, INVALID, Message("{}", error))
        problem.by_differences = self._by_differences
        tried, found = self._search(problem, start)
        best = tried[-1] if found else next((each for each in tried if not each.failure), tried[0])
        self._by_differences = problem.by_differences
        is_design = not (condition.changes or condition.written)
        if is_design and (found is None or found.share < 1):  # ratings may leave room for no round settings
            own = problem.at(problem.own_settings(), with_slopes=False)
            found = (
                own if problem.is_met(own) and (found is None or own.share > found.share + _HAIR) else found
            )
        if found is None:
            return Row(
                condition, FAILED if best.is_unsolved else INFEASIBLE, why_not(problem, best, tried[0])
            )
        if is_design:
            pairs = zip(problem.settings, best.settings.tolist(), strict=True)
            self._start = {each.name: number for each, number in pairs if not each.is_feed}
        return self._confirmed(condition, problem, best, found)

    def _confirmed(self, condition: Condition, problem: Problem, best: Point, found: Point) -> Row:
        """The row's numbers are those of a cold start, as in a run of its case."""
        settings = dict(zip(problem.settings, found.settings.tolist(), strict=True))
        moved = {
            s: number
            for s, number in settings.items()
            if not s.is_feed or number < problem.offered * (1 - 1e-12)
        }
        case = with_items(problem.case, {s.items[0]: number for s, number in moved.items()})
        point = replace(found if found.is_afresh else problem.afresh(found.settings), slopes=best.slopes)
        if not problem.is_met(point):
            text = "its settings do not hold from a cold start: {}"
            return Row(condition, FAILED, Message(text, why_not(problem, point, point)))
        simulator, results, verdicts = problem.simulator, dict(point.results), problem.simulator.verdicts
        if case.is_batch:
            fed = case["batch.wet_mass"] / results["drying_time"]
        else:
            fed = case.values.get("feed.wet_flow") or case["feed.dry_flow"] * (1 + case["feed.moisture"])
        spent = results.pop("annual_heat_cost") + results.pop("annual_electricity_cost")
        results["cost_per_hour"] = spent / (case["costs.hours_per_year"] or np.nan)
        idle = idle_heaters(problem, point, point.terms) & (not case.is_batch)
        broken, worst_last = verdicts.broken(point.limits), np.argsort(-verdicts.margins(point.limits))
        warned = (i for i in worst_last if broken[i] and i not in problem.kept)
        return Row(
            condition,
            SOLVED,
            case=self._plant.as_saved(case),
            numbers={"feed": fed, "feed_share": round(point.share, 9)} | results,
            settings={each: case[each.items[0]] for each in settings if not each.is_feed},
            off=[each.name for each, is_idle in zip(settings, idle, strict=True) if is_idle],
            binds=joined("; ", binding(problem, best, point.share < 1)),
            uses=uses(simulator, point.limits),
            warnings={verdicts.limits[i].name: verdicts.message(int(i), point.limits) for i in warned},
        )
