"""The page that opens a report: one dryer, as a buyer or a manager would ask about it."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from fluidry.api.blocks import Block, Grid, Group, Line
from fluidry.api.dust import dust_notes
from fluidry.api.prices import price_lines
from fluidry.api.specification import in_columns, layout, specification
from fluidry.api.tables import duty_line, kind_shown
from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.core.drawing import HEAT_AND_POWER
from fluidry.flowsheets.core.section import DIFFUSION
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.flowsheets.result_keys import CAPITAL, KINDS
from fluidry.flowsheets.solving.result import Result, equipment_of
from fluidry.inputs.quantities import parse, readable_unit, show
from fluidry.plots.labels import capitalised, label

if TYPE_CHECKING:
    from fluidry.studies.operation.operating_table import Operation

Row = tuple[str, str]
_TARGETS = ("limits.product_moisture", "batch.target_moisture", "specs.product_moisture.target")
_ANNUAL = {
    "annual_heat_cost": "Heat",
    "annual_electricity_cost": "Electricity",
    "annual_capital_cost": "Capital charge",
}
_MOST_SOLVED = 2  # more solved keys would crowd the page
_WARNING_LINES, _LINE_LENGTH = 7, 90  # what is left of an A4 page, in lines of so many characters
_NOTHING = 1e-9


def _pair(first: float, word: str, second: float, kind: str) -> str:
    """With the unit once, where both have the same."""
    start, end = show(first, kind, 3), show(second, kind, 3)
    number, _, unit = start.partition(" ")
    return f"{number if unit == end.partition(' ')[2] else start} {word} {end}"


def _span(numbers: Iterable[float], kind: str) -> str:
    """One value, or the least and the most where they differ."""
    ordered = sorted(numbers)
    low, high = ordered[0], ordered[-1]
    return show(low, kind, 3) if show(low, kind, 3) == show(high, kind, 3) else _pair(low, "to", high, kind)


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if 1000 <= amount < math.inf else show(amount, "", 3 if amount >= 100 else 4)


def _results(result: Result, *names: str) -> list[Row]:
    """Those that the plant has, each with any band."""
    rows = []
    for name in names:
        number = result.summary.get(name, math.nan)
        if number > _NOTHING or (name == "germination" and number >= 0):
            kind = kind_shown(name) or ""
            rows.append((label(name), show(number, kind)))
            if name in result.band:
                rows.append(
                    (
                        "  by other laws" if name in DUST else "  on other lots",
                        _span(result.band[name], kind),
                    )
                )
    return rows


def _target(typed: str) -> str:
    """As typed, and on the basis of the results where that differs."""
    return typed if typed.endswith(readable_unit("db")) else f"{typed} ({show(parse(typed, 'db'), 'db')})"


def _answer(result: Result) -> list[Row]:
    case = result.case
    target = [("Target moisture", _target(str(case.written[key]))) for key in _TARGETS if key in case.written]
    solved = [
        (f"Solved for: {quantity_phrase(key)}", show(number, kind_shown(key) or ""))
        for key, number in result.solved_inputs.items()
    ]
    names = ("drying_time", "product_moisture", "water_evaporated", "batch_energy", "specific_energy")
    return [*target[:1], *_results(result, *names), *solved[:_MOST_SOLVED]]


def _quality(result: Result) -> list[Row]:
    names = ["product_temperature", "max_solids_temperature", "moisture_spread"]
    if DIFFUSION.holds(result.case.plant.whole):
        names += ["moisture_per_pass", "product_water_activity", "germination"]
    return _results(result, *names)


def _heat(result: Result) -> list[Row]:
    """With the powers that the plant's kinds of equipment add to the results."""
    added = {name for section in result.case.sections for kind in section.equipment for name in kind.results}
    powers = [name for name, kind in KINDS.items() if name in added and kind == "W"]
    return _results(result, "heat_input", *powers, "co2_flow", "electric_power")


def _sources(result: Result) -> list[Row]:
    """What the definitions of the equipment say of the plant's heat and power."""
    found = defaultdict[str, dict[str, None]](dict)
    for item in equipment_of(result).items.values():
        for reading in item.description.ratings:
            if reading.heading == HEAT_AND_POWER and reading.when > 0:
                text = reading.value if reading.kind == "text" else show(reading.value, reading.kind, 3)
                found[reading.label + (f" in {item.section}" if item.section else "")][text] = None
    return [(name, ", ".join(texts)) for name, texts in found.items()]


def _capital(result: Result) -> list[Row]:
    summary = result.summary
    rows = [
        (capitalised(quantity_phrase(name).removeprefix("cost of ")), _money(summary[name]))
        for name in CAPITAL
        if summary.get(name, 0.0) >= 0.5
    ]
    return [*rows, ("Total", _money(summary["capital_cost"]))] if rows else []


def _running(result: Result) -> list[Row]:
    names = _ANNUAL | {"annual_cost": "Total", "cost_per_tonne": "Per tonne of product"}
    return [(text, _money(result.summary[name])) for name, text in names.items() if name in result.summary]


def _by_section(result: Result, name: str, text: Callable[[float], str]) -> list[Row]:
    line = result.case.sections if result.case.is_line else []
    return [(each.name, text(result.summary[each.prefix + name])) for each in line]


def sections(result: Result) -> list[Block]:
    """A short table for each subject of the whole plant."""
    tables = {
        "Result": _answer(result),
        "Quality": _quality(result),
        "Dust, dry": _results(result, *DUST),
        "Moisture after each section": _by_section(result, "product_moisture", lambda x: show(x, "db")),
        HEAT_AND_POWER: [*_sources(result), *_heat(result)],
        "Installed cost, at assumed prices": _capital(result),
        "Installed cost of each section": _by_section(result, "capital_cost", _money),
        "Cost of a year": _running(result),
    }
    return [Grid(title, ["", ""], rows) for title, rows in tables.items() if rows]


def notes(result: Result) -> list[Block]:
    """How to read the sections."""
    case, texts = result.case, []
    if result.band.keys() - DUST and result.other_lots:
        texts.append(f"The ranges on other lots are for {result.other_lots.described}.")
    if case.is_batch:
        texts.append("Evaporation, heat and power are means over the batch.")
    hours = show(case["costs.hours_per_year"], "")
    charge = show(case["costs.annual_charge"], "fraction")
    texts += [
        *(line.text for line in price_lines(case)),
        f"A year has {hours} running hours, and bears {charge} of the capital.",
    ]
    return [*dust_notes(result), *(Line(text, "note") for text in texts)]


def datasheet(
    result: Result,
    about: Sequence[Block] = (),
    warnings: Sequence[str] | None = None,
    operation: "Operation | None" = None,
) -> list[Block]:
    """A summary on one printed page, and then the `specification`.

    Warnings that do not fit are counted on that page, and follow it.
    """
    case = result.case
    warnings = result.warnings if warnings is None else warnings
    lines = pd.Series([math.ceil(len(warning) / _LINE_LENGTH) for warning in warnings]).cumsum()
    fitting = int((lines <= _WARNING_LINES).sum())
    shown, later = (
        [Line(text, "warning") for text in part] for part in (warnings[:fitting], warnings[fitting:])
    )
    if later:
        shown.append(Line(f"More warnings follow this page: {len(later)}.", "warning"))
    page = [
        duty_line(result.case, result.solved_inputs),
        Line(
            f"Line: {', '.join(case.plant.sections)}"
            if case.is_line
            else f"Dryer: {layout(case.sections[0])}"
        ),
        *about,
        in_columns(sections(result)),
        Group("notes", notes(result)),
        *(shown or [Line("No warnings.")]),
    ]
    return [Group("datasheet", page), *later, *specification(result, operation)]
