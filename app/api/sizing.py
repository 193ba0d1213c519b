"""`size`, and how a design for a duty is shown."""

import math
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fluidry.api.base import View
from fluidry.api.blocks import Block, Group, Line
from fluidry.api.datasheet import datasheet, notes, sections
from fluidry.api.operation import Operation
from fluidry.api.public import public
from fluidry.api.run import RunResult
from fluidry.api.specification import specification, specification_sheet
from fluidry.api.tables import duty_line, grid, sheet, value_sheet
from fluidry.inputs.quantities import basis_written, show
from fluidry.studies.sizing import selection

if TYPE_CHECKING:
    from fluidry.plots.common import Figure

_TERMINAL_WIDTH = 100
_OF_OPERATION = ("operation", "ratings")


class Sizing(View, selection.Sizing):
    """Saved as .toml, it is the best design as a case."""

    SUFFIXES = (*View.SUFFIXES, ".toml")
    result: RunResult
    operation: Operation

    def __init__(self, result: RunResult, operation: Operation, **fields: object) -> None:
        vars(self).update(fields, result=RunResult(**vars(result)), operation=Operation(**vars(operation)))

    @property
    def moisture_basis(self) -> str:
        """That of the target, so that it reads as it was typed."""
        written = self.case.written
        return basis_written(written.get("limits.product_moisture", written.get("batch.target_moisture")))

    def _capacity(self) -> list[Block]:
        slow, fast = self.capacity
        why = "A limit holds the faster lot to less. Operate the plant with more of it on offer to see which."
        return [*self._throughputs(), *([Line(why)] if fast < slow else [])]

    def _throughputs(self) -> list[Block]:
        slow, fast = ("none" if math.isnan(end) else show(end, "kg/s", 3) for end in self.capacity)
        trust = self.case.material.entries["rate_uncertainty"]
        if math.isnan(self.capacity[0]):
            return [
                Line("No feed rate was found at which the slowest lot of this material meets the target."),
                Line("Calibrate on your own material before you rely on this design."),
            ]
        if trust.posterior:
            return [
                Line(
                    f"Within its limits, it takes {slow} of the slowest lot that agrees with the calibration,"
                ),
                Line(f"and {fast} of the fastest."),
            ]
        return [
            Line(
                f"Within its limits, it takes {slow} of a lot that dries {trust.value:.3g} times more slowly,"
            ),
            Line(f"and {fast} of one as much faster. Calibrate on your own material to narrow that."),
        ]

    def _layouts(self) -> Block:
        headers = {"layout": "Layout", "cost_per_tonne": "Cost per tonne", "reason": "Why it lost"}
        return replace(grid("Layouts tried", self.designs, headers), width=_TERMINAL_WIDTH)

    def blocks(self) -> list[Block]:
        return [
            Line(f"Design for {self.case.title}", "title"),
            duty_line(self.case),
            Line(textwrap.fill(f"The cheapest found is {self.layout}.", _TERMINAL_WIDTH)),
            *self._capacity(),
            *sections(self.result),
            Line(""),
            *notes(self.result),
            *specification(self.result, self.operation),
            self._layouts(),
            *([Line("")] if self.warnings else []),
            *(Line(warning, "warning") for warning in self.warnings),
        ]

    def in_brief(self) -> list[Block]:
        """What the design's own results do not say."""
        return [*self.blocks()[:3], Group("notes", self._capacity()), self._layouts()]

    def opening(self) -> list[Block]:
        about = Group("notes", self._capacity())
        return [
            self.blocks()[0],
            *datasheet(self.result, [about], self.warnings, self.operation),
            self._layouts(),
        ]

    def details(self) -> list[Block]:
        return self.result.details()

    def _sheets(self) -> dict[str, pd.DataFrame]:
        own = {"designs": sheet(self.designs), "design": value_sheet(self.inputs)}
        running = {name: table for name, table in self.operation.sheets().items() if name in _OF_OPERATION}
        quoted = {"datasheet": specification_sheet(self.result, self.operation)}
        return own | self.result.sheets() | quoted | running

    def _content(self, path: Path) -> str | bytes:
        is_case = path.suffix.lower() == ".toml"
        return self.case.to_toml(path.resolve().parent) if is_case else super()._content(path)

    def plot(self, *, units: str | None = None) -> "Figure":
        with self.showing(units):
            return self.result.plot_flowsheet()

    def _figures(self) -> "dict[str, Figure]":
        return self.result.figures() | self.operation.figures()


size = public(selection.size, Sizing)
