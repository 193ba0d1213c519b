"""The page that opens a report: one dryer, as a buyer or a manager would ask about it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import pandas as pd
from pyomo.environ import value

from fluidry.api.blocks import Block, Grid, Group, Line
from fluidry.api.dust import dust_notes
from fluidry.api.prices import price_lines
from fluidry.api.tables import duty_line, kind_shown
from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.core.drawing import Reading
from fluidry.flowsheets.core.section import DIFFUSION, Mode, Section
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.flowsheets.result_keys import CAPITAL, KINDS
from fluidry.flowsheets.solving.equipment_list import Item
from fluidry.flowsheets.solving.result import Result, equipment_of
from fluidry.inputs.quantities import parse, readable_unit, show
from fluidry.plots.labels import capitalised, label
from fluidry.properties.psychrometrics import humid_volume

Row = tuple[str, str]
#: The rows under each heading.
Tables = dict[str, list[Row]]
_BED, _AIR, _HEAT = "Bed", "Air", "Heat and power"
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


def _columns(table: pd.DataFrame, names: dict[str, str]) -> list[Row]:
    return [
        (text, _span(table[name], kind_shown(name) or "")) for name, text in names.items() if name in table
    ]


def _results(result: Result, *names: str, prefix: str = "") -> list[Row]:
    """Those that the plant has, or the section with this prefix, each with any band."""
    rows = []
    for name in names:
        number = result.summary.get(prefix + name, math.nan)
        if number > _NOTHING or (name == "germination" and number >= 0):
            kind = kind_shown(name) or ""
            rows.append((label(name), show(number, kind)))
            if prefix + name in result.band:
                rows.append(
                    (
                        "  by other laws" if name in DUST else "  on other lots",
                        _span(result.band[prefix + name], kind),
                    )
                )
    return rows


def _layout(section: Section) -> str:
    if (dryer := section.dryer) is None:
        names = (kind.description for kind in section.equipment if getattr(kind, "stands_alone", False))
        return capitalised(" and ".join(names))
    if section.mode is Mode.BATCH:
        return f"{dryer.title}, in batches"
    count, coolers = section.stages, section.stages - len(section.heated)
    unheated = f", {coolers} of them unheated" if 0 < coolers < count else ""
    return f"{dryer.title} in {count} {dryer.stage_word}{'s' if count > 1 else ''}{unheated}"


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


def _together(readings: Sequence[Reading]) -> str:
    """One row's values, from all the units that have it."""
    first, values = readings[0], [reading.value for reading in readings]
    if first.kind == "text":
        return ", ".join(dict.fromkeys(values))
    if first.kind == "count":
        values = [round(number) for number in values]
    paired = first.paired and len(values) == 2
    text = _pair(values[0], "and", values[1], first.kind) if paired else _span(values, first.kind)
    return first.wording.format(text)


def _ratings(items: Iterable[Item]) -> Tables:
    """The rows that these units' definitions give."""
    found = defaultdict[tuple[str, str], list[Reading]](list)
    for reading in (reading for item in items for reading in item.description.ratings if reading.when > 0):
        found[reading.heading, reading.label].append(reading)
    tables = defaultdict[str, list[Row]](list)
    for (heading, text), readings in found.items():
        tables[heading].append((text, _together(readings)))
    return tables


def _joined(*parts: Tables) -> Tables:
    """Where two have the same row, the later one's text comes first."""
    tables = defaultdict[str, dict[str, str]](dict)
    for heading, rows in (table for part in parts for table in part.items()):
        for name, text in rows:
            tables[heading][name] = ", ".join(filter(None, (text, tables[heading].get(name))))
    return {heading: list(rows.items()) for heading, rows in tables.items()}


def _in_the_beds(result: Result, section: Section, beds: Sequence[Item]) -> Tables:
    """The rows that beds of every kind have."""
    streams, stages = result.streams, result.stages.loc[[bed.number for bed in beds]]
    held = [("Dry solids held", show(stages["holdup"].sum(), "kg", 3))]
    if section.mode is Mode.STEADY:
        held.append(("Time in the beds", show(stages["residence_time"].sum(), "s", 3)))
    inlets = streams[(streams["phase"] == "air") & streams["destination"].isin([bed.name for bed in beds])]
    volumes = [
        air.dry_flow * value(humid_volume(air.temperature, air.humidity_ratio, air.pressure))
        for air in inlets.itertuples()
    ]
    names = {
        "air_in_temperature": "Temperature in",
        "velocity": "Velocity in the bed",
        "air_out_relative_humidity": "Exhaust humidity",
    }
    volume = "Volume into each bed" if len(volumes) > 1 else "Volume into the bed", _span(volumes, "m3/s")
    return {_BED: held, _AIR: [volume, *_columns(stages, names)]}


def _heat(result: Result, sections: Iterable[Section], prefix: str = "") -> list[Row]:
    """With the powers that their kinds of equipment add to the results."""
    added = {name for section in sections for kind in section.equipment for name in kind.results}
    powers = [name for name, kind in KINDS.items() if name in added and kind == "W"]
    return _results(result, "heat_input", *powers, "fuel_flow", "co2_flow", "electric_power", prefix=prefix)


def _equipment(result: Result, section: Section) -> Tables:
    """A section's beds, then the rest in the order of its units, and last its heat."""
    items = [item for item in equipment_of(result).items.values() if item.section == section.name]
    beds = [item for item in items if item.symbol.is_bed]
    tables = _joined(
        _ratings(beds),
        _in_the_beds(result, section, beds) if beds else {},
        _ratings(item for item in items if not item.symbol.is_bed),
        {_HEAT: _heat(result, [section], section.prefix)},
    )
    return dict(sorted(tables.items(), key=lambda table: table[0] == _HEAT))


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


def _grids(tables: Tables, prefix: str = "") -> list[Block]:
    return [Grid(prefix + title, ["", ""], rows) for title, rows in tables.items() if rows]


def _in_columns(grids: Iterable[Block]) -> Group:
    return Group("columns", [Group("section", [grid]) for grid in grids])


def _plant(result: Result) -> Tables:
    """With the equipment too, unless it is a line."""
    case = result.case
    if case.is_line:
        leaving = [
            (each.name, show(result.summary[f"{each.prefix}product_moisture"], "db"))
            for each in case.sections
        ]
        middle = {"Moisture after each section": leaving, _HEAT: _heat(result, case.sections)}
    else:
        middle = _equipment(result, case.sections[0])
    return {
        "Result": _answer(result),
        "Quality": _quality(result),
        "Dust, dry": _results(result, *DUST),
        **middle,
        "Installed cost, at assumed prices": _capital(result),
        "Cost of a year, at assumed prices": _running(result),
    }


def _of_a_line(result: Result, section: Section) -> Tables:
    names = ("product_moisture", "product_temperature", "water_evaporated", *DUST)
    rows = _results(result, *names, prefix=section.prefix)
    if (price := result.summary.get(f"{section.prefix}capital_cost", 0.0)) >= 0.5:
        rows.append(("Installed cost, assumed", _money(price)))
    return {"Result": rows, **_equipment(result, section)}


def sections(result: Result) -> list[Block]:
    """A short table for each subject. Those of a line's sections have the section's name in their titles."""
    line = result.case.sections if result.case.is_line else []
    own = (grid for each in line for grid in _grids(_of_a_line(result, each), f"{each.name}: "))
    return [*_grids(_plant(result)), *own]


def notes(result: Result) -> list[Block]:
    """How to read the sections."""
    case, texts = result.case, []
    if result.band.keys() - DUST and result.other_lots:
        texts.append(f"The ranges on other lots are for {result.other_lots.described}.")
    if any(section.stages > 1 for section in case.sections):
        texts.append("Ranges of bed, plate and air are over the stages.")
    if result.history is not None:
        texts.append("Bed, plate, air and fan are as at the end of the run.")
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
    result: Result, about: Sequence[Block] = (), warnings: Sequence[str] | None = None
) -> list[Block]:
    """One printed page. Warnings that do not fit are counted on it, and follow it.

    The page of a line is about the whole plant, and its sections come after it.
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
            else f"Dryer: {_layout(case.sections[0])}"
        ),
        *about,
        _in_columns(_grids(_plant(result))),
        Group("notes", notes(result)),
        *(shown or [Line("No warnings.")]),
    ]
    parts = [
        Group(
            "section",
            [Line(f"{each.name}: {_layout(each)}", "title"), _in_columns(_grids(_of_a_line(result, each)))],
        )
        for each in (case.sections if case.is_line else ())
    ]
    return [Group("datasheet", page), *later, *parts]
