"""`season`, and how its totals, months and hours are shown."""

from typing import TYPE_CHECKING

import pandas as pd

from fluidry import plots
from fluidry.api.base import View
from fluidry.api.blocks import Block, Grid, Line
from fluidry.api.prices import price_lines
from fluidry.api.public import public
from fluidry.api.tables import duty_line, grid, inputs_grid, kind_shown, sheet, text, value_sheet
from fluidry.flowsheets.key_table import split_section
from fluidry.inputs.errors import NO_SOLUTION
from fluidry.inputs.messages import Option
from fluidry.inputs.quantities import common_unit, readable_unit, show
from fluidry.plots.labels import kind_of, label
from fluidry.studies.season import hour_by_hour as study
from fluidry.studies.season.totals import TOTALS

if TYPE_CHECKING:
    from fluidry.plots.common import Figure

_KINDS = {name: kind for name, (kind, _) in TOTALS.items()} | {
    "solar_share": "fraction",
    "product_flow": "kg/s",
    "time": None,
}
_TOTALS = {
    "product": "Product",
    "product_moisture": "Its mean moisture",
    "water": "Water evaporated",
    "fuel": "Fuel",
    "fuel_energy": "Heat bought",
    "electricity": "Electricity",
    "solar_energy": "Solar heat",
    "solar_share": "Solar share of the heating",
    "recovered_energy": "Heat recovered",
    "specific_energy": "Specific energy",
    "co2": "CO2",
    "fossil_co2": "Fossil CO2",
    "energy_cost": "Cost of energy",
    "capital_charge": "Capital charge",
    "cost": "Cost",
    "cost_per_tonne": "Cost per tonne of product",
}
_MONTHS = {
    "month": "Month",
    "hours": "Hours",
    "hours_solved": "Solved",
    "hours_off_target": "Off target",
    "product_moisture": "Moisture",
    "fuel": "Fuel",
    "fuel_energy": "Heat bought",
    "electricity": "Electricity",
    "solar_share": "Solar",
    "energy_cost": "Energy cost",
}


def _kind(name: str) -> str | None:
    return _KINDS[name] if name in _KINDS else kind_of(name)


def _hours(count: float) -> str:
    return f"{count:,.2f}".rstrip("0").rstrip(".")


class SeasonResult(View, study.SeasonResult):
    @property
    def exit_status(self) -> int:
        return 0 if self.totals["hours_solved"] else NO_SOLUTION

    def _count(self) -> str:
        totals = self.totals
        solved = f"{_hours(totals['hours_solved'])} solved"
        if self.targets or self.case.hottest_allowed or self.case.wettest_allowed:
            solved += f" ({_hours(totals['hours_off_target'])} of them off target)"
        others = self.table[self.table["status"] != "solved"].groupby("status")["hours"].sum()
        parts = [solved, *(f"{_hours(hours)} {status}" for status, hours in others.items())]
        return f"{_hours(totals['hours'])} hours of operation: {', '.join(parts)}"

    def _aims(self) -> list[Block]:
        targets = self.targets | self.case.wettest_allowed
        aims = [f"{name} {show(target, kind_shown(name) or '')}" for name, target in targets.items()]
        for result, hottest in self.case.hottest_allowed.items():
            place = f" in {section}" if (section := split_section(result)[0]) else ""
            aims.append(f"solids at {show(hottest, 'K')} or less{place}")
        lines = [Line(f"Target: {'; '.join(aims)}")] if aims else []
        if "product_moisture" not in self.targets and not self.case.wettest_allowed:
            lines.append(Line(f"The moisture has no target. Give {Option('target')}, or a spec", "note"))
        for name in dict.fromkeys([*self.varied, "product_moisture"]) if self.totals["hours_solved"] else ():
            ends, kind = self.table[name].agg(["min", "max"]), kind_shown(name) or ""
            low, high = (show(end, kind, unit=common_unit(ends, kind)) for end in ends)
            if low != high:
                lines.append(Line(f"{label(name)} runs from {low} to {high}"))
        return list(lines)

    def _sums(self) -> list[Block]:
        totals = self.totals
        # Equipment that the case lacks has nothing to show.
        shown = [name for name in totals if totals[name] or name.startswith("hours")] + ["month"]
        shown += ["solar_energy", "solar_share"] if "irradiance" in self.case.weather_keys.values() else []
        rows = [
            (title, text(totals[name], _kind(name)), readable_unit(_kind(name) or ""))
            for name, title in _TOTALS.items()
            if name in shown
        ]
        return [
            Grid(f"Totals over the {_hours(totals['hours_solved'])} solved hours", [""] * 3, rows),
            *price_lines(self.case),
            grid("By month", self.months, {k: title for k, title in _MONTHS.items() if k in shown}, _kind),
        ]

    def blocks(self) -> list[Block]:
        return [
            Line(f"Season: {self.case.title}", "title"),
            *([] if any(key.startswith("feed.") for key in self.varied) else [duty_line(self.case)]),
            Line(f"Weather: {self.weather}, {self.operation}"),
            *(Line(note, "note") for note in self.reading),
            Line(self._count()),
            *self._aims(),
            *(self._sums() if self.totals["hours_solved"] else []),
            *(Line(note, "note") for note in self.notes),
            *(
                Line(
                    f"{_hours(row.hours)} h {row.status} ({row.kind}). The first, on "
                    f"{row.time:%Y-%m-%d at %H:%M}: {row.reason}",
                    "warning",
                )
                for row in self.reasons.itertuples()
            ),
            *(Line(warning, "warning") for warning in self.warnings),
        ]

    def details(self) -> list[Block]:
        return [
            Line("The weather takes the place of the ambient keys and the irradiance", "note"),
            inputs_grid(self.case),
        ]

    def _sheets(self) -> dict[str, pd.DataFrame]:
        return {
            "hours": sheet(study.with_text_times(self.table), _kind),
            "months": sheet(self.months, _kind),
            "totals": value_sheet(self.totals, _kind),
            "reasons": study.with_text_times(self.reasons),
            "inputs": value_sheet(self.case.values),
        }

    def plot(self, *, units: str | None = None) -> "Figure":
        """The heat and the hours of each month, and the product and the heat of each hour."""
        with self.showing(units):
            return plots.year.season(self.table, self.months, self.targets, self.varied)

    def _figures(self) -> "dict[str, Figure]":
        return {"The season": self.plot()}


season = public(study.season, SeasonResult)
