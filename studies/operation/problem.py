"""One plant under one condition, as a function of its settings."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.solving.simulator import INFEASIBLE
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.flowsheets.solving.transient import TransientSimulator
from fluidry.solver import Array
from fluidry.studies.operation.built_plant import BuiltPlant, result_names
from fluidry.studies.operation.settings import Setting, rounded_up

#: A limit's name and its place.
LimitName = tuple[str, str]
# What a unit of each is worth against the logarithm of the running cost. Each yields to those before it.
PHYSICS, TARGET, DOUBTFUL, FEED, WAIVED = 1e6, 1e5, 1e4, 1e2, 10.0
_TIE_BREAK = 0.01  # of the energy beside its cost, so that heat that costs nothing is still not wasted
_NEGLIGIBLE = 0.01  # of the case's own running cost
_SEARCH_TOLERANCE = 1e-4  # of the integrator, while a batch's settings are still far from settled
_NUDGE = 1e-3  # in scales of the settings
_CLEAR = 0.025  # K
_ROUNDING = 1e-10  # of a limit's size, and well under what a run lets pass
_LEAST_SLOPE = 0.1  # of a limit's size


@dataclass(frozen=True)
class Point:
    """`slopes` has a column for each setting, and a row for the cost, the share and then each margin."""

    settings: Array
    results: dict[str, float]
    #: The values and then the bounds of all the flowsheet's limits.
    limits: Array
    #: The logarithms of the running cost and of the share of the feed, and then each margin in its own unit.
    terms: Array
    sizes: Array
    slopes: Array
    #: Why there is no answer, if there is none.
    failure: str = ""
    #: That is the solver's fault, and not the dryer's.
    is_unsolved: bool = False
    #: It was solved from a cold start, and as closely as a run is.
    is_afresh: bool = False

    @property
    def cost(self) -> float:
        return float(self.terms[0])

    @property
    def share(self) -> float:
        return 1.0 if self.terms[1] > -_ROUNDING else float(np.exp(self.terms[1]))

    @property
    def margins(self) -> Array:
        return self.terms[2:]


class Problem:
    """`waived` holds the limits that need not be met, each with the relative margin that it should keep."""

    def __init__(
        self,
        plant: BuiltPlant,
        case: Case,
        simulator: FlowsheetSimulator,
        settings: list[Setting],
        machines: Collection[LimitName] = (),
        waived: Mapping[LimitName, float] | None = None,
        doubtful: Collection[LimitName] = (),
    ) -> None:
        self.plant, self.case, self.simulator, self.settings = plant, case, simulator, settings
        self.low, self.high = np.array([(each.low, each.high) for each in settings]).reshape(-1, 2).T
        self.origin, self._names = simulator.parameters(case), result_names(case)
        self.offered = float(case[settings[0].name]) if not case.is_batch else np.nan
        #: Set once the integrator has failed on a batch's derivatives.
        self.by_differences = False
        self._directions = np.zeros((len(settings), len(self.origin)))
        for row, setting in zip(self._directions, settings, strict=True):
            row[[place for item in setting.items for place in simulator.inputs.get(item, ())]] = 1
        verdicts, waived = simulator.verdicts, waived or {}
        names = [(limit.name, place) for limit, place in zip(verdicts.limits, verdicts.places, strict=True)]
        #: The places among the flowsheet's limits of those that count here.
        self.kept = np.flatnonzero([each in machines for each in names] | (verdicts.severity != "warning"))
        self.names = [names[index] for index in self.kept]
        self.is_machine = np.array([each in machines for each in self.names])
        self.is_waived = np.array([each in waived for each in self.names])
        self._allowed = np.array([waived.get(each, 0.0) for each in self.names])
        self._is_kelvin = np.array([verdicts.limits[index].kind == "K" for index in self.kept])
        self.weights = np.select(
            [
                self.is_waived,
                np.array([each in doubtful for each in self.names]),
                np.array([name == "product_moisture" for name, _ in self.names]),
            ],
            [WAIVED, DOUBTFUL, TARGET],
            PHYSICS,
        )

    def with_most_feed(self, feed: float) -> "Problem":
        """The same, but for the top of the feed's range."""
        held = copy.copy(self)
        held.high = np.r_[max(feed, self.low[0]), self.high[1:]]
        return held

    def own_settings(self) -> Array:
        return np.clip([self.case[each.items[0]] for each in self.settings], self.low, self.high)

    def scales(self, settings: Array) -> Array:
        return np.array([each.scale(number) for each, number in zip(self.settings, settings, strict=True)])

    def parameters(self, settings: Array) -> Array:
        return np.asarray(np.where(self._directions.any(axis=0), settings @ self._directions, self.origin))

    def _spending(self) -> Array:
        """The weight of each result in the running cost, which is about 1 at the case's own point."""
        own, weights = self.plant.own, dict.fromkeys(self._names, 0.0)
        for names, weight in (
            (("annual_heat_cost", "annual_electricity_cost"), 1.0),
            (("bought_heat", "electric_power"), _TIE_BREAK),
        ):
            weights |= dict.fromkeys(names, weight / (sum(own[name] for name in names) or np.inf))
        return np.array(list(weights.values()))

    def point(
        self, settings: Array, values: Array, limits: Array, slopes: tuple[Array, Array] | None
    ) -> Point:
        """From the results and the limits, and any slopes of each by setting."""
        value_slopes, limit_slopes = slopes or (
            np.zeros((len(settings), len(each))) for each in (values, limits)
        )
        signs, spending = self.simulator.verdicts.signs[self.kept], self._spending()
        held, bounds = (half[self.kept] for half in np.split(limits, 2))
        moves, bound_moves = (half[:, self.kept] for half in np.split(limit_slopes, 2, axis=1))
        spent = values @ spending + _NEGLIGIBLE
        cost, cost_slopes = np.log(spent), value_slopes @ spending / spent
        if self.case.is_batch:  # each batch has as long as the case's own takes
            time, time_slopes = values[-1], value_slopes[:, -1] / values[-1]
            cost, cost_slopes = cost + np.log(time), cost_slopes + time_slopes
            share, share_slopes = np.log(rounded_up(self.plant.own["drying_time"], "s") / time), -time_slopes
        else:
            share, share_slopes = np.log(settings[0] / self.offered), np.eye(len(settings))[0] / settings[0]
        sizes = (abs(held) + abs(bounds)) / 2 + 1e-300
        margins = signs * (held - bounds) - self._allowed * sizes
        return Point(
            settings,
            dict(zip(self._names, values.tolist(), strict=True)),
            limits,
            np.r_[cost, share, margins],
            sizes,
            np.nan_to_num(
                np.c_[cost_slopes, share_slopes, signs * (moves - bound_moves)].T, posinf=0, neginf=0
            ),
        )

    def at(self, settings: Array, with_slopes: bool = True) -> Point:
        """A batch costs about as much from a cold start, so that is how it is solved without slopes."""
        if not isinstance(self.simulator, TransientSimulator):
            return self._solved(self.simulator, settings, with_slopes)
        if not with_slopes:
            return self.afresh(settings)
        rough = copy.copy(self.simulator)
        rough.tolerance = _SEARCH_TOLERANCE
        if not self.by_differences:
            point = self._solved(rough, settings, True)
            if not point.is_unsolved:
                return point
            self.by_differences = True
        return self._differenced(settings)

    def _differenced(self, settings: Array) -> Point:
        """For a batch whose run the integrator can follow, but not its derivatives."""
        if (point := self.afresh(settings)).failure:
            return point
        slopes = np.zeros_like(point.slopes)
        for column, nudge in enumerate(_NUDGE * self.scales(settings) * (self.high > self.low)):
            nudge *= -1 if settings[column] + nudge > self.high[column] else 1
            if nudge and not (near := self.afresh(settings + nudge * np.eye(len(settings))[column])).failure:
                slopes[:, column] = (near.terms - point.terms) / nudge
        return replace(point, slopes=slopes)

    def afresh(self, settings: Array) -> Point:
        return replace(self._solved(self.simulator.for_case(self.case), settings, False), is_afresh=True)

    def _solved(self, simulator: FlowsheetSimulator, settings: Array, with_slopes: bool) -> Point:
        directions = self._directions if with_slopes and len(settings) else None
        found = simulator.evaluate(self.parameters(settings)[None], self._names, directions)
        slopes = None if directions is None else (found.value_slopes[0], found.limit_slopes[0])
        point = self.point(settings, found.values[0], found.limits[0], slopes)
        if np.isfinite(point.terms).all():
            return point
        failure = found.reasons[0] or "the solver gave no number for some limit"
        return replace(point, failure=failure, is_unsolved=found.status[0] != INFEASIBLE)

    def broken(self, point: Point) -> Array:
        """Which of the limits that must hold do not."""
        return np.asarray(~(point.margins >= -_ROUNDING * point.sizes) & ~self.is_waived)

    def is_met(self, point: Point) -> bool:
        return not point.failure and not self.broken(point).any()

    def clearances(self, point: Point) -> Array:
        """What to keep of each margin. At the brink of chilling, cost falls as a heater is turned up."""
        per_kelvin = point.slopes[2:] * np.array([each.kind == "K" for each in self.settings])
        return np.asarray(_CLEAR * (self.is_machine & self._is_kelvin & (per_kelvin > 0.5).any(axis=1)))

    def norms(self, point: Point) -> Array:
        """How far each margin moves when all the settings change by their scales. It puts all in one unit."""
        reach = abs(point.slopes[2:]) @ (self.scales(point.settings) * (self.high > self.low))
        return np.asarray(np.maximum(reach, _LEAST_SLOPE * point.sizes / np.where(self._is_kelvin, 10, 1)))
