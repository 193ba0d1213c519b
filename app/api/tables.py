"""SI tables for people to read, and for files."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fluidry.api.blocks import Grid, Line
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.keys import split_index
from fluidry.inputs.errors import InputError
from fluidry.inputs.model_units import kind_named
from fluidry.inputs.quantities import digits, from_si, readable, readable_unit, show, si_unit, unit_for
from fluidry.inputs.unit_systems import PARENTS, displaying, in_force
from fluidry.plots.labels import ANY_DRYER, Labels, kind_of, label

if TYPE_CHECKING:
    from fluidry.flowsheets.cases.study_case import StudyCase

Kinds = Callable[[str], str | None]

#: In SI, the size below which a value is what rounding left of zero.
_NOISE = {"W": 1e-7, "J": 1e-7, "W/K": 1e-10, "Pa": 1e-9, "db": 1e-10} | dict.fromkeys(
    ("kg/s", "kg", "kg/kg", "fraction", "points"), 1e-13
)
_NOISE_IN_COLUMN = 1e-12  # of its largest value


def kind_shown(name: str, kinds: Kinds = kind_of) -> str | None:
    kind = kinds(name)
    return kind and kind_named(name, kind)


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)


def text(cell: Any, kind: str | None = None) -> str:
    if isinstance(cell, str | bool):
        return {True: "yes", False: "no"}.get(cell, str(cell)) if isinstance(cell, bool) else format(cell)
    kind = kind or ""
    number = float(readable(0.0 if abs(cell) < _NOISE.get(PARENTS.get(kind, kind), 0.0) else cell, kind))
    return digits(round(number, 10) if kind == "K" else number)  # a scale's zero leaves noise too


def column_text(column: pd.Series, kind: str | None) -> list[str]:
    cells = column.tolist()
    largest = max((abs(cell) for cell in cells if _is_number(cell) and math.isfinite(cell)), default=0.0)
    noise = _NOISE_IN_COLUMN * largest
    return [text(0.0 if _is_number(cell) and abs(cell) < noise else cell, kind) for cell in cells]


def value_text(name: str, value: Any, kinds: Kinds = kind_of) -> str:
    """A case's value with its unit."""
    if isinstance(value, tuple):
        return ", ".join(value_text(name, item, kinds) for item in value)
    if value is None or isinstance(value, Mapping):
        return "-" if value is None else ", ".join(f"{key} {text(item)}" for key, item in value.items())
    kind = kind_shown(name, kinds)
    return text(value) if kind is None or isinstance(value, str) else show(value, kind, 5)


def grid(
    title: str, table: pd.DataFrame, headers: Mapping[str, str] | None = None, kinds: Kinds = kind_of
) -> Grid:
    """In the units an engineer reads. `headers` chooses the columns and names them."""
    headers = (
        {name: label(name) for name in table}
        if headers is None
        else {k: v for k, v in headers.items() if k in table}
    )
    units = {name: readable_unit(kind_shown(name, kinds) or "") for name in headers}
    cells = {name: column_text(table[name], kind_shown(name, kinds)) for name in headers}
    for name in headers:
        if kind_shown(name, kinds) == "m" and pd.api.types.is_float_dtype(table[name]):
            units[name] = unit_for(table[name].abs().max(), "m")  # particles are read in mm
            cells[name] = [digits(from_si(length, units[name], "m")) for length in table[name]]
    titles = [
        f"{header}\n{units[name]}" if any(units.values()) else header for name, header in headers.items()
    ]
    return Grid(title, titles, list(zip(*cells.values(), strict=True)))


def _is_money(name: str, labels: Labels) -> bool:
    return name.endswith("_cost") and labels.kind(name) == ""


def listing(
    title: str,
    values: Mapping[str, float],
    names: Iterable[str] | None = None,
    band: Mapping[str, tuple[float, float]] | None = None,
    labels: Labels = ANY_DRYER,
) -> Grid:
    """A row for each value, with its unit and any band."""

    def span(name: str) -> list[str]:
        ends = (
            digits(float(readable(end, labels.shown_kind(name))), 3) for end in (band or {}).get(name, ())
        )
        return [f"({between})" if (between := " to ".join(ends)) else ""] if band else []

    names = [name for name in names or values if name in values]
    return Grid(
        title,
        [""] * (4 if band else 3),
        [
            (
                labels.label(name),
                text(
                    round(values[name], 6) if _is_money(name, labels) else values[name],
                    labels.shown_kind(name),
                ),
                readable_unit(labels.shown_kind(name)),
                *span(name),
            )
            for name in names
        ],
    )


def _filed(value: Any, kind: str | None) -> Any:
    """A value as a file holds it: in SI, unless a system was asked for."""
    if isinstance(value, tuple):
        return tuple(_filed(item, kind) for item in value)
    if not (kind and in_force().system and _is_number(value)):
        return value
    return float(f"{readable(value, kind):.14g}") if readable_unit(kind) != si_unit(kind) else value


def _filed_unit(kind: str | None) -> str:
    return (readable_unit if in_force().system else si_unit)(kind or "")


def sheet(table: pd.DataFrame, kinds: Kinds = kind_of) -> pd.DataFrame:
    """With its unit in each header, as `--points` and `calibrate` read them."""
    table = table.copy() if table.index.name is None else table.reset_index()
    for name in table if in_force().system else ():
        if kind := kind_shown(name, kinds):
            table[name] = [_filed(cell, kind) for cell in table[name].tolist()]
    return table.rename(
        columns=lambda name: f"{name} ({unit})" if (unit := _filed_unit(kind_shown(name, kinds))) else name
    )


def value_sheet(values: Mapping[str, Any], kinds: Kinds = kind_of) -> pd.DataFrame:
    rows = []
    for name, value in values.items():
        filed = _filed(value, kind := kind_shown(name, kinds))
        rows.append((name, str(list(filed)) if isinstance(filed, tuple) else filed, _filed_unit(kind)))
    return pd.DataFrame(rows, columns=["name", "value", "unit"], dtype=object)


def band_sheet(band: Mapping[str, tuple[float, float]], kinds: Kinds = kind_of) -> pd.DataFrame:
    rows = [
        (name, *_filed(ends, kind := kind_shown(name, kinds)), _filed_unit(kind))
        for name, ends in band.items()
    ]
    return pd.DataFrame(rows, columns=["name", "low", "high", "unit"])


def duty_line(case: "Case", solved: Mapping[str, float] | None = None) -> Line:
    with displaying(replace(in_force(), basis="db")):  # it gives the wet basis itself
        return Line(f"Feed: {case.duty(solved)}")


def case_lines(case: "StudyCase", with_duty: bool = True) -> list[Line]:
    """What stands under a study's title: a dryer's feed, or what to know of a user's model."""
    if isinstance(case, Case):
        return [duty_line(case)] if with_duty else []
    return [Line(note, "warning") for note in getattr(case, "notes", ())]


def case_file(case: "StudyCase", path: Path) -> str:
    if not isinstance(case, Case):
        raise InputError(
            "a case made by from_model has no case file. Save the result as .json, .csv or .xlsx"
        )
    return case.to_toml(path.resolve().parent)


def inputs_grid(case: "StudyCase", solved: Mapping[str, float] | None = None) -> Grid:
    """`solved` holds what the case's specs found, which stands in place of their starting values."""
    from fluidry.studies.sweeps.side_by_side import values_with

    if not isinstance(case, Case):
        kinds = Labels(case).kind
        given = [
            (name, value_text(name, value, kinds), case.key(name).doc) for name, value in case.values.items()
        ]
        return Grid("Inputs", ["Key", "Value", "In the model"], given)
    freed = {split_index(name)[0] for name in solved or ()}

    def origin(name: str) -> str:
        if name in freed:
            return "solved"
        if name.startswith("material.") and (entry := case.material.entries.get(name.partition(".")[2])):
            return entry.origin
        return "case" if name in case.written else "assumed" if name in case.quotes else "default"

    rows = [
        (name, str(case.quotes[name]) if name in case.quotes else value_text(name, value), origin(name))
        for name, value in sorted(values_with(case, solved or {}).items())
        if name != "title"
    ]
    return Grid("Inputs", ["Key", "Value", "From"], rows)
