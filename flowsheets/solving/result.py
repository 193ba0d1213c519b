"""Solves one case, and gathers its results."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.cautions import unread
from fluidry.flowsheets.key_table import split_section
from fluidry.flowsheets.result_keys import KINDS
from fluidry.flowsheets.solving.band import Band, OtherLots, band_of, dust_band
from fluidry.flowsheets.solving.equipment_list import EquipmentList, equipment_at
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.requirements import Requirement, requirements_at
from fluidry.flowsheets.solving.simulator import failure
from fluidry.flowsheets.solving.store import compile_case
from fluidry.flowsheets.solving.tables import history_of, tables_of
from fluidry.flowsheets.solving.transient import TransientSimulator
from fluidry.inputs.errors import NoSolutionError
from fluidry.inputs.json_types import plain
from fluidry.inputs.quantities import si_unit
from fluidry.properties.material_cautions import doubts_of_a_product
from fluidry.properties.smooth import Expr
from fluidry.solver import Array, ConvergenceError, guarded
from fluidry.solver.aliases import PyomoBlock


class Solution:
    """A solved point, from which a Pyomo model of its own is built when first asked for."""

    def __init__(self, case: Case, x: Array, p: Array, limits: Array) -> None:
        """`x` and `p` have a row for each moment of a run through time, and end with the solved point."""
        self._case, self._moments = case, (np.array(x, ndmin=2), np.array(p, ndmin=2))
        self._x, self._p = (rows[-1] for rows in self._moments)
        #: Each limit's value, and then each limit's bound.
        self.limits = limits
        self._model: PyomoBlock = None
        self._equipment: EquipmentList | None = None

    @guarded
    def equipment(self) -> EquipmentList:
        if self._equipment is None:
            self._equipment = equipment_at(make_simulator(self._case), self._x, self._p)
        return self._equipment

    @guarded
    def requirements(self) -> list[Requirement]:
        return requirements_at(make_simulator(self._case), *self._moments)

    @guarded
    def numbers(self, expressions: Callable[[Flowsheet], Iterable[Expr]]) -> list[float]:
        simulator = make_simulator(self._case)
        outputs = simulator.model.outputs(expressions(simulator.flowsheet))
        return list(outputs(self._x[None], self._p[None])[0].tolist())

    @guarded
    def flowsheet(self) -> Flowsheet:
        """A new one, with these values."""
        simulator = compile_case(self._case)
        simulator.model.load(self._x, self._p)
        return simulator.flowsheet

    @guarded
    def model(self) -> PyomoBlock:
        if self._model is None:
            self._model = self.flowsheet().model
        return self._model

    def unbuilt(self) -> "Solution":
        return Solution(self._case, *self._moments, self.limits)


@dataclass(repr=False)
class Result:
    """One solved case, in SI and on dry basis. In a run through time, the tables show its last moment."""

    case: Case
    summary: dict[str, float]
    stages: pd.DataFrame
    streams: pd.DataFrame
    #: Heat, work, exergy destroyed and entropy generated in each unit.
    units: pd.DataFrame
    warnings: list[str]
    #: The value found for each key that a design spec frees.
    solved_inputs: dict[str, float]
    #: Along a plug-flow bed.
    profile: pd.DataFrame | None
    #: Through a batch or a start-up.
    history: pd.DataFrame | None
    _solution: Solution
    #: (low, high) of some results, for the same dryer on the slowest and the fastest lot of its material.
    #: That of the dust is for the doubt in its laws.
    band: Band = field(default_factory=dict)
    #: Those two lots.
    other_lots: OtherLots | None = None
    #: For a material of several sizes: each class's share of the feed and the product, and its dust.
    sizes: pd.DataFrame | None = None

    @property
    def sections(self) -> pd.DataFrame | None:
        """Of a line: a row for each section, with its results in `summary`."""
        if not self.case.is_line:
            return None
        rows: dict[str, dict[str, float]] = {name: {} for name in self.case.plant.sections}
        for address, number in self.summary.items():
            section, name = split_section(address)
            rows.get(section, {})[name] = number
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("section")

    @property
    def model(self) -> PyomoBlock:
        """The solved Pyomo model. It is this result's own, so changing it affects nothing else."""
        return self._solution.model()

    @model.setter
    def model(self, model: PyomoBlock) -> None:
        self._solution = self._solution.unbuilt()  # a view of this result may share the old one
        self._solution._model = model

    def __getstate__(self) -> dict[str, Any]:
        """A Pyomo model cannot be pickled, so a copy builds its own."""
        return vars(self) | {"_solution": self._solution.unbuilt()}

    def to_dict(self) -> dict[str, Any]:
        tables = {"stages": self.stages, "streams": self.streams, "units": self.units}
        tables |= {"sections": self.sections} if self.case.is_line else {}
        tables |= {} if self.sizes is None else {"sizes": self.sizes}
        data = {"title": self.case.title, "summary": self.summary, "band": self.band}
        data |= {"duty": self.case.duty(self.solved_inputs), "solved_inputs": self.solved_inputs}
        data |= {name: table.reset_index() for name, table in tables.items()}
        data |= {name: table for name in ("profile", "history") if (table := getattr(self, name)) is not None}
        data |= {"warnings": self.warnings, "inputs": self.case.values | self.solved_inputs}
        return dict(plain(data | {"si_units": {name: si_unit(kind) for name, kind in KINDS.items()}}))


def flowsheet_of(result: Result) -> Flowsheet:
    """A new one that holds this result's values."""
    return result._solution.flowsheet()


def equipment_of(result: Result) -> EquipmentList:
    return result._solution.equipment()


def requirements_of(result: Result) -> list[Requirement]:
    return result._solution.requirements()


def limit_numbers_of(result: Result) -> Array:
    return result._solution.limits


def numbers_of(result: Result, expressions: Callable[[Flowsheet], Iterable[Expr]]) -> list[float]:
    """The values in this result of expressions that are picked from its flowsheet."""
    return result._solution.numbers(expressions)


@guarded
def run_case(case: Case, *, with_band: bool = True) -> Result:
    """From a cold start, so that the answer owes nothing to any earlier one."""
    simulator = make_simulator(case)
    p, history = simulator.base, None
    names = [*simulator.accounts.summary, *case.specs.values()]
    try:
        if isinstance(simulator, TransientSimulator):
            p = simulator.begin(p[None])[0]
            start = simulator.cold_start(p), p
            run = simulator.checked_run(*start, np.empty((0, len(p))))
            x, p, numbers, history = (
                run.x[-1],
                run.p[-1],
                simulator.summarize(run, names)[0],
                history_of(simulator, run),
            )
        else:
            x = simulator.cold_start(p)
            start = x, p
            numbers = simulator.outputs(names)(x[None], p[None])[0]
    except ConvergenceError as error:
        raise NoSolutionError(failure(error)[1]) from error
    values, limits = dict(zip(names, numbers.tolist(), strict=False)), numbers[len(names) :]
    if reason := simulator.verdicts.refusal(limits):
        raise NoSolutionError(reason)
    tables = tables_of(simulator, x, p)
    stay = float(tables["stages"]["residence_time"].sum())
    band, lots, doubts = band_of(simulator, case, *start, values, stay) if with_band else ({}, None, [])
    if with_band:
        of_dust, missing = dust_band(simulator, case, *start, values)
        band, doubts = band | of_dust, doubts + missing
    if (
        history is not None
        and (starts := case.values.get("schedule.start", (0,)))[-1] >= history["time"].iloc[-1]
    ):
        unused = sum(start >= history["time"].iloc[-1] for start in starts)
        doubts.append(
            f"no effect: the schedule's last {unused} of {len(starts)} steps, because the run ends first"
        )
    doubts += doubts_of_a_product(case.material, values["product_moisture"])
    doubts += unread(case.plant, case.written, simulator.flowsheet.bindings)
    return Result(
        case=case,
        summary={name: values[name] for name in simulator.accounts.summary},
        stages=tables["stages"],
        streams=tables["streams"],
        units=tables["units"],
        warnings=[*case.cautions.values(), *simulator.verdicts.warnings(limits), *doubts],
        solved_inputs={key: values[key] for key in case.specs.values()},
        profile=tables.get("profile"),
        history=history,
        _solution=Solution(case, x, p, limits) if history is None else Solution(case, run.x, run.p, limits),
        band=band,
        other_lots=lots,
        sizes=tables.get("sizes"),
    )
