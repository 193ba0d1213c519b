"""The tables of an answer. Each is compiled once for a structure, and filled anew for each answer."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fluidry.flowsheets.accounting.dust import DUST, size_rows
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.flowsheets.solving.transient import Run, TransientSimulator
from fluidry.properties.smooth import Expr
from fluidry.solver import Array, Outputs

_Rows = Mapping[int, Mapping[str, Expr]] | Mapping[str, Mapping[str, Expr]]
_HISTORY = (
    "product_moisture",
    "product_temperature",
    "water_evaporated",
    "heat_input",
    "fan_power",
    "electric_power",
    "fuel_flow",
    "energy_utilisation",
    "thermal_efficiency",
    "air_exergy_in",
    "air_exergy_loss",
    "air_exergy_efficiency",
    "exergy_in",
    "exergy_destroyed",
    "exergy_efficiency",
    "drying_exergy_efficiency",
)
_STAGE_HISTORY = (
    "moisture",
    "solids_temperature",
    "air_flow",
    "air_in_temperature",
    "air_out_temperature",
    "air_out_humidity_ratio",
    "air_out_relative_humidity",
    "holdup",
    "wettest_layer",
    "driest_layer",
    "hottest_layer",
)


class _Layout:
    """A table of expressions. A cell that a row lacks is NaN."""

    def __init__(self, rows: _Rows, index: str) -> None:
        self.names = list(dict.fromkeys(name for row in rows.values() for name in row))
        self.expressions = [row.get(name, math.nan) for row in rows.values() for name in self.names]
        self._index, self._columns = pd.Index(list(rows), name=index), pd.Index(self.names)

    def frame(self, numbers: Array) -> pd.DataFrame:
        """It shares nothing with any other."""
        index, columns = self._index.copy(deep=True), self._columns.copy(deep=True)
        return pd.DataFrame(numbers.reshape(len(index), -1), index, columns, copy=True)


def _stream_rows(simulator: FlowsheetSimulator) -> _Rows:
    rows = {}
    for name, stream in simulator.flowsheet.streams.items():
        state, is_air = stream.state, stream.phase == "air"
        rows[name] = {
            "dry_flow": 0.0 if stream.phase == "water" else state.flow_dry,
            "temperature": state.temperature,
            "moisture": state.mean_moisture if stream.phase == "solids" else math.nan,
            **{
                key: getattr(state, key) if is_air else math.nan
                for key in ("humidity_ratio", "relative_humidity", "pressure")
            },
            "enthalpy_flow": stream.flow * state.enthalpy,
            "exergy_flow": simulator.accounts.stream_exergy[name],
            "water_flow": state.flow_water,
        }
    return rows


class _Tables:
    def __init__(self, simulator: FlowsheetSimulator) -> None:
        sheet, accounts = simulator.flowsheet, simulator.accounts
        self._layouts = {
            "stages": _Layout(dict(enumerate(accounts.stages, 1)), "stage"),
            "streams": _Layout(_stream_rows(simulator), "stream"),
            "units": _Layout(accounts.units, "unit"),
        }
        if sheet.product_sizes:
            self._layouts["sizes"] = _Layout(size_rows(sheet), "class")
        along = [
            (net.section.number(item), row)
            for net in sheet.sections
            for item, row in (net.dryer.profile() if net.dryer else ())
        ]
        self._zones = np.array([stage for stage, _ in along], dtype=int)
        if along:
            self._layouts["profile"] = _Layout(dict(enumerate(row for _, row in along)), "point")
        names = [net.section.name for net in sheet.sections for _ in net.beds]
        #: The section of each stage, in a line.
        self._sections = pd.Series(names).values if simulator.case.is_line else None
        self._outputs = simulator.model.outputs(
            expression for layout in self._layouts.values() for expression in layout.expressions
        )
        self._ends = np.cumsum([len(layout.expressions) for layout in self._layouts.values()])
        self._texts = {
            column: pd.Series([getattr(stream, column) or "" for stream in sheet.streams.values()]).values
            for column in ("phase", "source", "destination")
        }

    def at(self, x: Array, p: Array) -> dict[str, pd.DataFrame]:
        parts = np.split(self._outputs(x[None], p[None])[0], self._ends[:-1])
        numbers, names = dict(zip(self._layouts, parts, strict=True)), self._layouts["units"].names
        # A unit that changes nothing leaves rounding noise.
        for name in ("exergy_destroyed", "entropy_generation"):
            column = numbers["units"][names.index(name) :: len(names)]
            column[abs(column) < 1e-10 * np.fmax.reduce(abs(column))] = 0.0
        tables = {name: layout.frame(numbers[name]) for name, layout in self._layouts.items()}
        for position, (name, texts) in enumerate(self._texts.items()):
            tables["streams"].insert(position, name, texts.copy())
        if "profile" in tables:
            tables["profile"].index = pd.RangeIndex(len(self._zones))
            tables["profile"].insert(0, "stage", self._zones.copy())
        if self._sections is not None:
            tables["stages"].insert(0, "section", self._sections.copy())
            if "profile" in tables:
                tables["profile"].insert(0, "section", self._sections[self._zones - 1])
        return tables


def tables_of(simulator: FlowsheetSimulator, x: Array, p: Array) -> dict[str, pd.DataFrame]:
    """The `stages`, `streams` and `units` at a solution, and the `profile` of beds that have one."""
    return simulator.compiled("tables", lambda: _Tables(simulator)).at(x, p)


def history_of(simulator: TransientSimulator, run: Run) -> pd.DataFrame:
    def make() -> tuple[list[str], Outputs]:
        accounts, several = simulator.accounts, simulator.case.stages > 1
        columns = {"time": simulator.flowsheet.fs.clock} | {name: accounts.instant[name] for name in _HISTORY}
        if simulator.flowsheet.product_sizes:
            columns |= {name: accounts.instant[name] for name in DUST}
        for number, row in enumerate(accounts.stages, 1):
            own = (name for name in _STAGE_HISTORY if name in row)
            columns |= {f"{name}[{number}]" if several else name: row[name] for name in own}
        return list(columns), simulator.model.outputs(columns.values())

    names, outputs = simulator.compiled("history", make)
    return pd.DataFrame(outputs(run.x, run.p), columns=names)
