"""From a duty to a plant: the cheapest layout found that holds under every condition."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.equipment.plate import Plate
from fluidry.flowsheets.solving.result import Result, run_case
from fluidry.inputs.errors import NoSolutionError
from fluidry.inputs.json_types import plain
from fluidry.inputs.messages import Message
from fluidry.inputs.tables.reader import TableLike
from fluidry.studies.operation.built_plant import build_plant
from fluidry.studies.operation.conditions import Condition
from fluidry.studies.operation.operating_table import Conditions, Operation, operate_plant
from fluidry.studies.operation.weather_days import days_of, weather_options
from fluidry.studies.sizing import building, verdicts
from fluidry.studies.sizing.advice import advice
from fluidry.studies.sizing.duty import Duty, check_possible, conditions_of, design_day, read_duty
from fluidry.studies.sizing.layouts import describe
from fluidry.studies.sizing.search import FEED, Search, Trial
from fluidry.studies.weather.operating_times import Times

_MOST_BUILT, _MOST_WIDENED = 3, 2
#: Programs read these from every design, so a packed bed has them too, empty.
_OF_FLUID_BEDS = ("terminal_velocity", "orifice_velocity", *Plate.stage_results)
_LOTS, _MORE_OFFERED = ("slow lot", "fast lot"), 4


@dataclass(repr=False)
class Sizing:
    """The best design for a duty, solved afresh as `result`."""

    result: Result
    use: str
    target: float
    layout: str
    #: The value of each key that was chosen.
    inputs: dict[str, float]
    #: Every layout tried, the best first, with its cost and why it lost.
    designs: pd.DataFrame
    #: The most wet feed that it dries within its limits, of the slowest and of the fastest lot.
    capacity: tuple[float, float]
    warnings: list[str]
    #: Its settings under each condition, as `operate` gives them.
    operation: Operation

    @property
    def case(self) -> Case:
        return self.result.case

    @property
    def summary(self) -> dict[str, float]:
        return self.result.summary

    def to_dict(self) -> dict[str, Any]:
        own = {name: held for name, held in vars(self).items() if name not in ("result", "operation")}
        parts = {"result": self.result.to_dict(), "operation": self.operation.to_dict()}
        return dict(plain(own | {"summary": self.summary})) | parts


def _holding(search: Search, trial: Trial) -> Operation | None:
    """Builds and operates it. A condition that it misses joins those that it is sized for."""
    for _ in range(_MOST_WIDENED + 1):
        try:
            plant = building.build(search.duty, trial)
        except NoSolutionError as error:
            trial.fault = Message("{}", error)
            return None
        found = building.operated(search.duty, plant, search.conditions, search.step)
        if not (short := building.shortfalls(found)):
            trial.fault = ""
            return found
        trial.fault = verdicts.under(*next(iter(short.items())))
        if not search.enlarge(trial, [each for each in search.conditions if each.name in short], found.cases):
            break
    return None


def _winner(search: Search, conditions_for: Callable[[Case], list[Condition]]) -> tuple[Trial, Operation]:
    search.run()
    for trial, _ in zip(search.finalists(), range(_MOST_BUILT), strict=False):
        if search.duty.is_calibrated:
            search.conditions = conditions_for(building.as_drawn(search.duty, trial))
        if found := _holding(search, trial):
            return trial, found
    raise NoSolutionError(verdicts.obstacle(search.ranked))


def _capacity(duty: Duty, operation: Operation, lots: Sequence[Condition]) -> tuple[float, float]:
    """The table gives it for a lot of which the plant cannot take all. Any other is offered more."""
    table, found = operation.table, []
    for lot in lots:
        if lot.name in table.index and (duty.batch or not table.loc[lot.name, "feed_share"] >= 1):
            found.append(float(table.loc[lot.name, "feed"]))
            continue
        more = {} if duty.batch else {FEED: _MORE_OFFERED * duty.probe[FEED]}
        start = {lot.name: operation.starts.get(lot.name, {}) | ({FEED: duty.probe[FEED]} if more else {})}
        plant = build_plant(operation.case)
        offered = operate_plant(plant, [replace(lot, changes={**lot.changes, **more})], starts=start)
        found.append(float(offered.table["feed"].iloc[0]))
    return found[0], found[1]


def _designs(search: Search, winner: Trial, result: Result) -> pd.DataFrame:
    """The others are not built, so their costs are scaled as building changed the winner's."""
    cost = result.summary["cost_per_tonne"]
    rows = [
        (
            describe(trial.problem.case),
            cost * verdicts.dearness(trial, winner) if trial.works else math.nan,
            verdicts.why_lost(trial, winner),
        )
        for trial in search.ranked
        if trial is not winner
    ]
    rows = [(describe(result.case), cost, ""), *sorted(rows, key=lambda row: (math.isnan(row[1]), row[1]))]
    table = pd.DataFrame(rows, columns=["layout", "cost_per_tonne", "reason"], dtype=object)
    return table.astype({"cost_per_tonne": float})


def _chosen(case: Case, keys: Sequence[str]) -> dict[str, float]:
    """A key with no index stands for the first stage."""
    held = {key: case[key] for key in keys if split_index(key)[0] in case}
    return {key: float(value[0] if isinstance(value, tuple) else value) for key, value in held.items()}


def size(
    material: str | Path,
    feed: str,
    moisture: str,
    target: str,
    *,
    use: str = "food",
    conditions: Conditions | None = None,
    weather: TableLike | None = None,
    months: Times = None,
    hours: Times = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | str | None = None,
    utc_offset: float | str | None = None,
    columns: Mapping[str, str] | None = None,
    stamps: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sizing:
    """Designs the cheapest plant for a duty, like ("paddy", "10 t/h", "24 % wb", "18 % wb").

    `feed` is wet solids: a flow, or the mass of a batch. `use` is "seed", "food" or "feed", and sets the
    limits on a grain's quality. `conditions` are those that it must hold under, as `operate` takes them, and
    the usual ones if not given. `weather` is a file whose typical day is the design day, and whose extreme
    days replace the assumed ones. It is read with the keywords of `season`. `overrides` fixes any case key.
    Raises NoSolutionError, which names the limit in the way, if no design works.
    """
    reading = weather_options(locals())
    duty = read_duty(material, feed, moisture, target, use, overrides)
    days = days_of(duty.probe, weather, reading)
    if days.conditions:
        duty = read_duty(
            material, feed, moisture, target, use, design_day(duty, days.conditions[0]) | duty.fixed
        )
    envelope = conditions_of(duty, conditions, days.conditions[1:])
    check_possible(duty, envelope)
    search, conditions_for = (
        Search(duty, envelope, progress),
        partial(conditions_of, duty, conditions, days.conditions[1:]),
    )
    try:
        winner, operation = _winner(search, conditions_for)
    except NoSolutionError:
        if not duty.wants_warm_air:
            raise
        search = Search(replace(duty, wants_warm_air=False), envelope, progress)  # a preference is no reason
        winner, operation = _winner(search, conditions_for)
    operation.reading = days.reading
    result = run_case(operation.cases[envelope[0].name])
    result.stages = result.stages.reindex(columns=list(dict.fromkeys([*result.stages, *_OF_FLUID_BEDS])))
    capacity = _capacity(duty, operation, conditions_of(duty, list(_LOTS), (), result.case)[1:])
    search.step(last=True)
    return Sizing(
        result=result,
        use=duty.use,
        target=duty.target,
        layout=describe(result.case),
        inputs=_chosen(result.case, winner.problem.keys),
        designs=_designs(search, winner, result),
        capacity=capacity,
        warnings=[*result.warnings, *advice(duty, result, operation), *days.warnings],
        operation=operation,
    )
