"""`operate`, and its table as an operator reads it: a column for each condition."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from fluidry import plots
from fluidry.api.base import View, basis_of
from fluidry.api.blocks import Block, Grid, Group, Line
from fluidry.api.public import public
from fluidry.api.specification import specification, specification_sheet
from fluidry.api.tables import duty_line, sheet, value_sheet
from fluidry.flowsheets.solving.simulator import INVALID, SOLVED
from fluidry.inputs.errors import BAD_INPUT, NO_SOLUTION
from fluidry.inputs.quantities import digits, readable, readable_unit, show, si_unit
from fluidry.inputs.unit_systems import POWER, in_force
from fluidry.plots.labels import capitalised, kind_of
from fluidry.studies.operation import operating_table as study

if TYPE_CHECKING:
    from fluidry.plots.common import Figure

_WIDTH, _SIDE_BY_SIDE, _HEADER_WIDTH = 100, 8, 7
_KINDS = {"feed": "kg/s", "feed_share": "fraction", "cost_per_hour": ""}
#: Each with its label, its kind and its significant figures.
_FEED = {"feed": ("Wet feed", "kg/s", 4), "feed_share": ("Of what is offered", "fraction", 3)}
_OUTCOME = {
    "drying_time": ("Drying time", "s", 3),
    "product_moisture": ("Product moisture", "db", 3),
    "product_temperature": ("Product temperature", "K", 3),
    "max_solids_temperature": ("Hottest solids", "K", 3),
    "heat_input": ("Heat", "W", 3),
    "fuel_flow": ("Fuel or steam", "kg/s", 3),
    "electric_power": ("Electricity", POWER, 3),
}
_ORIGINS = {"case": "", "own point": "assumed", "none": "not rated"}
_MILLION = 1e6


def _kind(name: str) -> str | None:
    return _KINDS[name] if name in _KINDS else kind_of(name)


def _row(label: str, numbers: pd.Series, kind: str, figures: int) -> list[str]:
    """Long numbers go in millions, so that eight of them fit in a line."""
    shown, unit = readable(numbers, kind).round(9), readable_unit(kind)
    if shown.abs().max() >= _MILLION:
        shown, unit = shown / _MILLION, "MMBtu/h" if unit == "Btu/h" else f"million {unit}"
    return [f"{label} ({unit})" if unit else label, *(digits(number, figures) for number in shown)]


def _wrapped(text: str, style: str = "note") -> Line:
    words = format(text)
    room = _WIDTH - len("Warning: ") * (style == "warning")
    return Line(textwrap.fill(words, room), "warning" if style == "warning" else "note")


class Operation(View, study.Operation):
    @property
    def moisture_basis(self) -> str:
        return basis_of(self._plant.case)

    @property
    def exit_status(self) -> int:
        statuses = {row.status for row in self._rows}
        return 0 if SOLVED in statuses else BAD_INPUT if statuses == {INVALID} else NO_SOLUTION

    def _settings(self, table: pd.DataFrame) -> Iterator[list[str]]:
        figures = 4 if in_force().system == "us" else 6  # a setting is round in metric units
        for name, setting in self.settings.items():
            label, *cells = _row(capitalised(setting.label), table[name], setting.kind, figures)
            is_off = (name in each.split(", ") for each in table["off"])
            yield [label, *("off" if off else cell for cell, off in zip(cells, is_off, strict=True))]

    def _columns(self, table: pd.DataFrame, title: str) -> Grid:
        def rows(described: dict[str, tuple[str, str, int]]) -> list[list[str]]:
            shown = (name for name in described if name in table and table[name].abs().max() > 1e-12)
            return [_row(described[name][0], table[name], *described[name][1:]) for name in shown]

        headers = [textwrap.fill(name, _HEADER_WIDTH, break_long_words=False) for name in table.index]
        body = [*rows(_FEED), *self._settings(table), [""] * (len(table) + 1), *rows(_OUTCOME)]
        return Grid(title, ["", *headers], body, _WIDTH)

    def _what_binds(self, table: pd.DataFrame) -> Grid:
        def told(row: pd.Series) -> str:
            if row["status"] == SOLVED:
                return f"{'Feed' if row['feed_share'] < 1 else 'Cost'} set by: {row['binds'] or 'no limit'}"
            return f"{'Not understood' if row['status'] == INVALID else 'Cannot be met'}: {row['reason']}"

        notes = table["note"].where(table["status"] != INVALID, "")  # its reason quotes what is wrong
        rows = [(f"{name}\n{notes[name]}".strip(), told(row)) for name, row in table.iterrows()]
        return Grid("What binds", ["", ""], rows, _WIDTH)

    def tables(self) -> list[Block]:
        """The operating table alone: the settings of each condition that can be met, and what binds."""
        table = self.table
        met = table[table["status"] == SOLVED]
        parts = math.ceil(len(met) / _SIDE_BY_SIDE)
        size = math.ceil(len(met) / max(parts, 1))
        columns = (self._columns(met[i * size : (i + 1) * size], "Settings") for i in range(parts))
        return [*columns, Group("labelled", [self._what_binds(table)])]

    def _ratings(self) -> Grid:
        rows = [
            (
                f"{row.place}, {row.label}",
                "" if math.isnan(row.rating) else show(row.rating, row.kind, 3),
                _ORIGINS[row.origin],
                "" if math.isnan(row.used) else show(row.used, row.kind, 3),
                row.condition,
            )
            for row in self.ratings.itertuples()
        ]
        return Grid("Ratings", ["Item", "Rating", "", "Most used", "In"], rows, _WIDTH)

    def _heading(self) -> list[Block]:
        case = self._plant.case
        return [
            Line(f"Operating table: {case.title}", "title"),
            replace(_wrapped(duty_line(case).text), style="text"),
            Line(f"Target: {show(self.target, 'db')} or drier"),
        ]

    def _remarks(self) -> list[Block]:
        notes = (_wrapped(f"{capitalised(format(note))}.") for note in (*self.notes, *self.reading))
        return [*notes, *(_wrapped(warning, "warning") for warning in self.warnings)]

    def blocks(self) -> list[Block]:
        remarks = self._remarks()
        return [*self._heading(), *self.tables(), self._ratings(), *([Line("")] if remarks else []), *remarks]

    def opening(self) -> list[Block]:
        """One page to pin up. What was assumed, and the warnings, follow it."""
        title, *heading = self._heading()
        return [title, Group("datasheet", [*heading, *self.tables()])]

    def details(self) -> list[Block]:
        return [self._ratings(), *self._remarks(), *specification(None, self, with_table=False)]

    def _ratings_sheet(self) -> pd.DataFrame:
        table = self.ratings
        kinds = table.pop("kind")
        for name in ("rating", "used") if in_force().system else ():
            table[name] = [readable(number, kind) for number, kind in zip(table[name], kinds, strict=True)]
        return table.assign(unit=kinds.map(readable_unit if in_force().system else si_unit))

    def _sheets(self) -> dict[str, pd.DataFrame]:
        return {
            "operation": sheet(self.table, _kind),
            "ratings": self._ratings_sheet(),
            "datasheet": specification_sheet(None, self),
            "uses": sheet(self.uses),
            "inputs": value_sheet(self.case.values),
        }

    def plot(self, *, units: str | None = None) -> "Figure":
        """The share of the feed that each condition takes, and the load on each fan and heater."""
        with self.showing(units):
            return plots.operation.envelope(self.table, self.uses, self.ratings)

    def _figures(self) -> "dict[str, Figure]":
        return {"Feed and loads": self.plot()}


operate = public(study.operate, Operation)
