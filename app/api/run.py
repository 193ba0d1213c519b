"""`simulate`, and how a solved case is shown."""

from collections.abc import Mapping
from math import isnan
from typing import TYPE_CHECKING, overload

import pandas as pd

from fluidry import plots
from fluidry.api import flow_diagram
from fluidry.api.base import View
from fluidry.api.blocks import Block, Line
from fluidry.api.datasheet import datasheet
from fluidry.api.dust import cyclone_lines, dust_notes
from fluidry.api.prices import price_lines
from fluidry.api.specification import specification_sheet
from fluidry.api.tables import band_sheet, duty_line, grid, inputs_grid, listing, sheet, value_sheet
from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.cases.case import Case, CaseLike
from fluidry.flowsheets.cases.study_case import AnyCase, load_any
from fluidry.flowsheets.result_keys import OF_EQUIPMENT
from fluidry.flowsheets.solving.result import Result, run_case
from fluidry.properties.fuels import SOLD

if TYPE_CHECKING:
    from fluidry.api.model_run import ModelRun
    from fluidry.flowsheets.any_model.case import ModelCase
    from fluidry.plots.common import Figure

_IF_ANY = (*OF_EQUIPMENT, "fuel_flow", "co2_flow", "electric_power", "condensate_flow")
_HEADLINES = (
    "drying_time",
    "product_moisture",
    "moisture_spread",
    "product_temperature",
    "germination",
    "water_evaporated",
    "heat_input",
    "fan_power",
    *_IF_ANY,
    "batch_energy",
    "batch_air",
    "specific_energy",
    "air_exergy_efficiency",
    "cost_per_tonne",
)
_STAGE_COLUMNS = {
    "stage": "Stage",
    "section": "Section",
    "moisture": "Moisture",
    "solids_temperature": "Solids",
    "air_flow": "Air",
    "air_in_temperature": "In",
    "air_out_temperature": "Out",
    "air_out_relative_humidity": "RH out",
    "holdup": "Holdup",
    "residence_time": "Time",
    "pressure_drop": "Drop",
}
_SECTION_COLUMNS = {
    "section": "Section",
    "product_moisture": "Moisture",
    "product_temperature": "Solids",
    "water_evaporated": "Water",
    "heat_input": "Heat",
    "fuel_flow": "Fuel",
    "electric_power": "Power",
    "specific_energy": "Energy",
}
_STREAM_COLUMNS = (
    "stream",
    "dry_flow",
    "water_flow",
    "temperature",
    "moisture",
    "humidity_ratio",
    "relative_humidity",
    "pressure",
    "exergy_flow",
)


class RunResult(View, Result):
    """A solved case. See `Result` for its tables."""

    def headlines(self) -> list[str]:
        """Without those of equipment that this dryer lacks."""
        summary = self.summary | {
            "electric_power": self.summary["electric_power"] - self.summary["fan_power"]
        }
        asked = any(key.endswith(".germination") for key in self.case.written)
        lacking = [name for name in _IF_ANY if summary[name] <= 1e-9] + ([] if asked else ["germination"])
        fuels = {section.get("heater.source") for section in self.case.sections} & set(SOLD)
        lacking += ["fuel_flow"] if len(fuels) > 1 else []  # the sections show theirs
        lacking += [name for name in _HEADLINES if name.endswith("_efficiency") and isnan(summary[name])]
        kept = DUST if self.sizes is not None else ()  # that there is next to none is an answer too
        return [name for name in _HEADLINES if name not in lacking or name in kept]

    def _stages(self, title: str) -> Block:
        return grid(title, self.stages.reset_index(), _STAGE_COLUMNS)

    def _sections(self, title: str) -> list[Block]:
        return (
            [] if (table := self.sections) is None else [grid(title, table.reset_index(), _SECTION_COLUMNS)]
        )

    def opening(self) -> list[Block]:
        return [Line(self.case.title, "title"), *datasheet(self)]

    def blocks(self) -> list[Block]:
        blocks: list[Block] = [
            Line(self.case.title, "title"),
            duty_line(self.case, self.solved_inputs),
            listing("", self.summary, self.headlines(), self.band),
        ]
        if self.band.keys() - DUST and self.other_lots:
            blocks.append(Line(f"In brackets: this dryer on {self.other_lots.described}.", "note"))
        blocks += [*dust_notes(self), *cyclone_lines(self), *price_lines(self.case)]
        if self.solved_inputs:
            blocks.append(listing("Solved for", self.solved_inputs))
        blocks += self._sections("")
        blocks.append(self._stages("" if self.history is None else "At the end"))
        return blocks + (
            [Line(""), *(Line(warning, "warning") for warning in self.warnings)] if self.warnings else []
        )

    def details(self) -> list[Block]:
        return [
            *self._sections("Sections"),
            self._stages("Stages" if self.history is None else "Stages, at the end"),
            *([listing("Solved for", self.solved_inputs)] if self.solved_inputs else []),
            listing(
                "All results",
                self.summary,
                [name for name in self.summary if "." not in name],
                band=self.band,
            ),
            *([] if self.sizes is None else [grid("Particle sizes", self.sizes.reset_index())]),
            grid("Streams", self.streams.reset_index()[list(_STREAM_COLUMNS)]),
            grid("Units", self.units.reset_index().drop(columns="exergy_stored")),
            inputs_grid(self.case, self.solved_inputs),
        ]

    def _sheets(self) -> dict[str, pd.DataFrame]:
        tables = {
            "history": self.history,
            "stages": self.stages,
            "sections": self.sections,
            "profile": self.profile,
            "sizes": self.sizes,
            "streams": self.streams,
            "units": self.units,
        }
        return {name: sheet(table) for name, table in tables.items() if table is not None} | {
            "summary": value_sheet(self.summary),
            "datasheet": specification_sheet(self),
            "band": band_sheet(self.band, self.case.kind),
            "warnings": pd.DataFrame({"warning": self.warnings}, dtype=object),
            "inputs": value_sheet(self.case.values | self.solved_inputs),
        }

    def plot(self, *, units: str | None = None) -> "Figure":
        """Moisture, temperatures and humidity by stage, along the bed or over time."""
        with self.showing(units):
            return plots.run.profiles(self)

    def plot_flowsheet(self, *, units: str | None = None) -> "Figure":
        from fluidry.plots.diagram.figure import flowsheet  # matplotlib is slow to import

        with self.showing(units):
            return flowsheet(self)

    def plot_psychrometric(self, *, units: str | None = None) -> "Figure":
        with self.showing(units):
            return plots.run.psychrometric(self)

    def plot_flows(self, *, units: str | None = None) -> "Figure":
        """Where the energy and the exergy come from and go."""
        with self.showing(units):
            return plots.run.flows(self)

    def plot_window(self, *, units: str | None = None) -> "Figure":
        """The operating point within the fluidization or spouting window."""
        with self.showing(units):
            return plots.run.window(self)

    def _figures(self) -> "dict[str, Figure]":
        when = "" if self.history is None else ", at the end"
        return {
            flow_diagram.caption(self): self.plot_flowsheet(),
            "Profiles": self.plot(),
            "The air's path": self.plot_psychrometric(),
            f"Energy and exergy{when}": self.plot_flows(),
            f"Operating window{when}": self.plot_window(),
        }


@overload
def simulate(case: "ModelCase", overrides: Mapping[str, object] | None = None) -> "ModelRun": ...


@overload
def simulate(case: CaseLike, overrides: Mapping[str, object] | None = None) -> RunResult: ...


def simulate(case: AnyCase, overrides: Mapping[str, object] | None = None) -> View:
    """Solves a case: a bundled name, a TOML file, a mapping, or what `from_model` gave.

    `overrides` sets keys, like {"air.flow": "60 kg/h"}.
    Raises InputError for bad input, and NoSolutionError for a dryer that cannot work.
    """
    loaded = load_any(case, overrides)
    if isinstance(loaded, Case):
        return RunResult.of(run_case(loaded))
    from fluidry.api.model_run import ModelRun  # a dryer's run need not load these
    from fluidry.flowsheets.any_model.case import ModelCase
    from fluidry.flowsheets.any_model.result import run_model

    assert isinstance(loaded, ModelCase)
    return ModelRun.of(run_model(loaded))
