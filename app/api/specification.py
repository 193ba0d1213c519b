"""The datasheet that a maker can quote from, as blocks and as a sheet of a workbook."""

import math
import re
import textwrap
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from fluidry.api import schedule
from fluidry.api.blocks import Block, Grid, Group, Line
from fluidry.api.flow_diagram import flow_diagram
from fluidry.api.schedule import Figure, Item
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.datasheet_rows import MOTOR_MARGIN
from fluidry.flowsheets.core.section import Mode, Section
from fluidry.flowsheets.solving.result import Result, run_case
from fluidry.inputs.errors import NoSolutionError
from fluidry.inputs.quantities import NUMBER, digits, from_si, readable, readable_unit, show, unit_for
from fluidry.plots.labels import capitalised

if TYPE_CHECKING:  # a plain run need not load that study
    from fluidry.studies.operation.operating_table import Operation

_TERMINAL_WIDTH = 100
_OPERATING = "Operating table"
_SIDE_BY_SIDE = 3  # like items in one table
_IN_HALF_A_PAGE = 4  # columns of a table
_COLUMNS = ["tag", "section", "item", "figure", "value", "unit", "rating or limit", "reserve (%)", "set by"]
_WHOLE = 1 - 1e-6  # of the feed


class _Content(NamedTuple):
    case: Case
    #: The duty, the product and the utilities.
    whole: list[Item]
    equipment: list[Item]
    assumptions: list[str]
    #: Of conditions that set no figure.
    warnings: list[str]
    #: The run that the flow diagram shows.
    drawn: Result | None


@lru_cache(maxsize=32)
def _solved(case: Case) -> Result:
    """A report and a workbook ask for the same conditions."""
    return run_case(case, with_band=False)


def layout(section: Section) -> str:
    if (dryer := section.dryer) is None:
        names = (kind.description for kind in section.equipment if getattr(kind, "stands_alone", False))
        return capitalised(" and ".join(names))
    if section.mode is Mode.BATCH:
        return f"{dryer.title}, in batches"
    count, coolers = section.stages, section.stages - len(section.heated)
    unheated = f", {coolers} of them unheated" if 0 < coolers < count else ""
    return f"{dryer.title} in {count} {dryer.stage_word}{'s' if count > 1 else ''}{unheated}"


def _covered(operation: "Operation") -> dict[str, str]:
    """The conditions under which a plant should take all the feed. A batch may take longer under any."""
    shares, found = operation.table["feed_share"], {}
    for name in (each.name for each in operation.conditions if each.whole_feed):
        if shares[name] >= _WHOLE:
            found[name] = name
        elif shares[name] > 0 and not operation.case.is_batch:
            found[name] = f"{name}, at {show(shares[name], 'fraction', 3)} of the feed"
    return found


def _of_the_ratings(operation: "Operation", covered: Collection[str]) -> Iterator[str]:
    if covered and (others := [name for name in operation.cases if name not in covered]):
        yield (
            f"No rating is set by these: {', '.join(others)}. The plant may take less under them, and makes "
            'do with what is installed. Where that passes the need, it is given as "most used".'
        )
    yield "A reserve is that at the cheapest settings, which may use more of an item than they must."
    ratings = operation.ratings
    if assumed := ", ".join(ratings["place"][ratings["origin"] == "own point"].unique()):
        yield f"The case gives no rating for these, so theirs is assumed from its own point: {assumed}."


def _assumptions(case: Case, operation: "Operation | None", conditions: Collection[str]) -> Iterator[str]:
    if operation and any(conditions):
        yield f"Each figure is the worst over these conditions: {', '.join(conditions)}."
        yield from _of_the_ratings(operation, _covered(operation))
    else:
        yield "The figures are for this one day and lot. Use operate to rate the plant for others."
    if case.is_transient:
        yield "Each figure is the worst moment of the run."
    spare = show(MOTOR_MARGIN - 1, "fraction")
    yield f"No need holds a margin, except that a motor has {spare} in hand where its fan has no rating."
    yield "A motor is the next standard size. Electricity is counted at the fans' shafts."
    yield "Volumes are actual, at the temperature and pressure where they stand."
    yield "A fluid bed's air velocity is at the temperature inside it, and a setting at that of its inlet."
    yield "A fan's pressure covers only what is listed with it. Add any other duct, cyclone or filter."
    yield "An exhaust with no cyclone listed is untreated, even where the price allows for one."
    yield "Conveyors, controls, lagging, starting from cold and protection against fire are not covered."
    yield "The product's figures are predicted. Base any guarantee on a test with your own material."


def _design(conditions: schedule.Conditions) -> Result | None:
    if "" in conditions:
        return conditions[""]
    from fluidry.studies.operation.conditions import DESIGN

    return conditions.get(DESIGN)


def _content(result: Result | None, operation: "Operation | None") -> _Content | None:
    """None if there is nothing solved to describe."""
    conditions, warnings = {}, []
    for name, case in operation.cases.items() if operation else ():
        with suppress(NoSolutionError):  # and so it is among those that are warned of
            conditions[name] = _solved(case)
    if operation and (unmet := [each.name for each in operation.conditions if each.name not in conditions]):
        warnings.append(f"the datasheet does not cover what the plant cannot meet: {', '.join(unmet)}")
    if not (conditions := conditions or ({"": result} if result else {})):
        return None
    case = next(iter(conditions.values())).case
    covered = _covered(operation) if operation else {}
    if short := [told for name, told in covered.items() if told != name]:
        warnings.append(f"the whole feed may need more than is shown under: {'; '.join(short)}")
    equipment, utilities = schedule.schedule(conditions, _design(conditions), covered)
    whole = [schedule.duty(case.material.name, conditions), schedule.guarantees(conditions), utilities]
    return _Content(
        case,
        whole,
        equipment,
        [*_assumptions(case, operation, conditions)],
        warnings,
        _design(conditions) or result,
    )


def _operating_table(operation: "Operation | None") -> list[Block]:
    if operation is None:
        return []
    from fluidry.api.operation import Operation as Shown  # whose own report holds a datasheet

    return Shown(**{field.name: getattr(operation, field.name) for field in fields(operation)}).tables()


def _text(figure: Figure, number: float | str) -> str:
    if isinstance(number, str):
        return number
    if math.isnan(number):
        return ""
    if unit_for(number, figure.kind) == "Btu/h" and abs(duty := readable(number, figure.kind)) >= 1e6:
        return f"{digits(duty / 1e6, 3)} MMBtu/h"
    return figure.wording.format(show(round(number) if figure.kind == "count" else number, figure.kind, 3))


def _reserve(figure: Figure) -> int | None:
    """In whole percent."""
    return None if math.isnan(figure.reserve) else round(100 * figure.reserve)


def _title(items: Sequence[Item]) -> str:
    first = items[0]
    if len(items) > 1 or not first.tag:
        return first.title
    place = first.place.removeprefix(first.section).strip()
    return f"{first.tag} {first.title}" + ("" if place == first.title.lower() else f" ({place})")


def _grid(item: Item) -> Grid:
    """Without the columns that would be empty."""
    rows = [
        (f.label, _text(f, f.value), _text(f, f.stated), "" if spare is None else f"{spare} %", f.set_by)
        for f, spare in zip(item.figures, map(_reserve, item.figures), strict=True)
    ]
    headers = ("", *(("Needed", "Rated") if item.tag else ("", "Limit")), "Reserve", "Set by")
    kept = [column for column in range(len(headers)) if column < 2 or any(row[column] for row in rows)]
    titles = [headers[column] if len(kept) > 2 else "" for column in kept]
    return Grid(_title([item]), titles, [[row[column] for column in kept] for row in rows])


def _side_by_side(items: Sequence[Item]) -> Grid:
    cells = [{figure.label: _text(figure, figure.value) for figure in item.figures} for item in items]
    labels = dict.fromkeys(name for each in sorted(cells, key=len, reverse=True) for name in each)
    headers = [f"{item.tag}\n{item.place.removeprefix(item.section).strip()}" for item in items]
    return Grid(
        _title(items), ["", *headers], [(name, *(each.get(name, "") for each in cells)) for name in labels]
    )


def _grids(equipment: Sequence[Item]) -> Iterator[Grid]:
    """Like items share a table, unless their figures need the room for ratings and conditions."""
    for _, alike in groupby(equipment, lambda item: item.title):
        items = list(alike)
        is_plain = not any(f.set_by or not math.isnan(f.stated) for item in items for f in item.figures)
        step = _SIDE_BY_SIDE if is_plain else 1
        for some in (items[start : start + step] for start in range(0, len(items), step)):
            yield _side_by_side(some) if len(some) > 1 else _grid(some[0])


def in_columns(grids: Sequence[Block]) -> Group:
    return Group("columns", [Group("section", [grid]) for grid in grids])


def specification(
    result: Result | None, operation: "Operation | None" = None, *, with_table: bool = True
) -> list[Block]:
    """For a terminal or a page. With an `operation`, its conditions take the place of the one `result`."""
    if (found := _content(result, operation)) is None:
        return []
    blocks: list[Block] = [
        Line("Datasheet", "title"),
        *(
            Line(textwrap.fill(text, _TERMINAL_WIDTH - len("Warning: ")), "warning")
            for text in found.warnings
        ),
        in_columns([_grid(item) for item in found.whole if item.figures]),
        *flow_diagram(found.drawn),
    ]
    for section in found.case.sections:
        items = [item for item in found.equipment if item.section == section.name]
        title = Line(f"{section.name or 'Equipment'}: {layout(section)}", "title")
        grids = list(_grids(items))
        blocks += [title, in_columns([grid for grid in grids if len(grid.headers) <= _IN_HALF_A_PAGE])]
        blocks += [Group("section", [grid]) for grid in grids if len(grid.headers) > _IN_HALF_A_PAGE]
    notes = (Line(textwrap.fill(text, _TERMINAL_WIDTH), "note") for text in found.assumptions)
    blocks.append(Group("section", [Line("Assumptions", "title"), *notes]))
    if operation and with_table:
        blocks += [Line(_OPERATING, "title"), *_operating_table(operation)]
    return [Group("specification", blocks)]


def _sheet_row(item: Item, figure: Figure) -> tuple[object, ...]:
    start = (item.tag, item.section, item.title, figure.label)
    if isinstance(figure.value, str):
        return (*start, figure.value, "", None, None, figure.set_by)
    kind, unit = figure.kind, unit_for(figure.value, figure.kind)

    def filed(number: float) -> float | None:
        number = readable(number, kind) if unit == readable_unit(kind) else from_si(number, unit, kind)
        return None if math.isnan(number) else round(number) if kind == "count" else float(f"{number:.6g}")

    return (
        *start,
        filed(figure.value),
        figure.wording.format(unit).strip(),
        filed(figure.stated),
        _reserve(figure),
        figure.set_by,
    )


def _operating_rows(operation: "Operation | None") -> Iterator[tuple[object, ...]]:
    """As it is printed, but with a row for each of its cells."""
    for grid in (block for block in _operating_table(operation) if isinstance(block, Grid)):
        for name, *cells in (row for row in grid.rows if row[0]):
            if not any(grid.headers):
                name, _, note = name.partition("\n")
                told = ". ".join(filter(None, [note, *cells]))
                yield "", "", _OPERATING, grid.title, told, "", None, None, name
                continue
            figure, unit = match.groups() if (match := re.fullmatch(r"(.*) \((.*)\)", name)) else (name, "")
            for condition, cell in zip(grid.headers[1:], cells, strict=True):
                value = float(cell) if re.fullmatch(NUMBER, cell) else cell
                yield "", "", _OPERATING, figure, value, unit, None, None, " ".join(condition.split())


def specification_sheet(result: Result | None, operation: "Operation | None" = None) -> pd.DataFrame:
    """A row for each figure. A maker reads it, so it is in the units of the page, and not in SI."""
    rows = []
    if found := _content(result, operation):
        doubts = operation.warnings if operation else result.warnings if result else []
        texts = {"Assumption": found.assumptions, "Warning": [*found.warnings, *map(format, doubts)]}
        notes = [Item("", title, [Figure("", text, "") for text in each]) for title, each in texts.items()]
        items = [*found.whole, *found.equipment, *notes]
        rows = [_sheet_row(item, figure) for item in items for figure in item.figures]
    return pd.DataFrame([*rows, *_operating_rows(operation)], columns=_COLUMNS, dtype=object)
