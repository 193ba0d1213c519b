"""What a solved case asks of each item of equipment and of the site, at each moment of its run."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.core.datasheet_rows import bed_rows
from fluidry.flowsheets.core.drawing import HEAT_AND_POWER, Reading
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.inputs.unit_systems import POWER, shown_kind
from fluidry.properties.smooth import Expr, largest
from fluidry.solver import Array, Outputs

#: The place of the rows that are the whole plant's.
SITE = ""
_NOTHING = 1e-12
_NO_AIR = 1e-6  # m3/s, which is more than the model lets out of a closed loop


class Requirement(NamedTuple):
    """A row of the datasheet. Once solved, its reading's numbers are arrays over the moments."""

    section: str
    #: The name of its unit, or `SITE`.
    place: str
    reading: Reading
    #: The rating that the case gives for it, or NaN.
    rated: Expr = np.nan
    #: The result that holds its mean over a batch, if one does.
    mean: str = ""


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _rows_of(placed: Placed) -> list[Reading]:
    """A unit whose definition gives none is known by its duty."""
    described = placed.owner.describe(placed)
    rows = list(described.ratings)
    if placed.symbol.is_bed:
        return [*rows, *bed_rows(placed.owner.net, placed.unit)]
    duty, item = abs(described.duty), _capitalised(placed.label)
    return rows or [Reading("Duty", duty, described.duty_kind, item, duty - _NOTHING, worst="most")]


def _of_a_unit(placed: Placed) -> Iterator[Requirement]:
    net = placed.owner.net
    rows = [row for row in _rows_of(placed) if row.heading != HEAT_AND_POWER]
    ratings = {each.key: each for kind in net.equipment for each in kind.rated() if each.place == placed.name}
    for key in (key for key in ratings if all(row.rating != key for row in rows)):
        rated, item = ratings[key], rows[0].heading if rows else _capitalised(placed.label)
        kind = shown_kind(key, rated.kind(net))
        rows.append(Reading(_capitalised(rated.label), rated.used, kind, item, worst="most", rating=key))
    for row in rows:
        given = row.rating in ratings and row.rating in net.section
        installed = ratings[row.rating].installed(net) if given else np.nan
        yield Requirement(placed.section, placed.name, row, installed)


def _utilities(simulator: FlowsheetSimulator) -> Iterator[Requirement]:
    sheet, now = simulator.flowsheet, simulator.accounts.instant

    def row(label: str, held: Expr, kind: str, mean: str = "") -> Requirement:
        return Requirement(
            "", SITE, Reading(label, held, kind, when=held - _NOTHING, worst="most"), mean=mean
        )

    yield row("Electricity", now["electric_power"], POWER, "electric_power")
    yield row("Heat bought", now["bought_heat"], "W", "bought_heat")
    fuels = defaultdict[str, list[Expr]](list)
    for supply in (each for at in sheet.units.values() for each in at.owner.describe(at).supplies):
        if supply.kind == "kg/s":
            fuels[supply.label].append(supply.value)
    for fuel, flows in fuels.items():
        yield row(_capitalised(fuel), sum(flows), "kg/s", "fuel_flow")
    vents = [each.state for each in sheet.streams.values() if each.phase == "air" and not each.destination]
    volume = sum(air.flow_vol for air in vents)
    exhaust = {"Exhaust volume": (volume, "m3/s")}
    exhaust |= {"Exhaust temperature": (largest([air.temperature for air in vents]), "K")} if vents else {}
    for label, (held, kind) in exhaust.items():
        yield Requirement("", SITE, Reading(label, held, kind, when=volume - _NO_AIR, worst="most"))
    for name, label in (("dust_emitted", "Dust emitted"), ("condensate_flow", "Condensate to drain")):
        yield row(label, now.get(name, 0.0), "kg/s", name)


def _compile(simulator: FlowsheetSimulator) -> tuple[list[Requirement], Outputs]:
    rows = [row for placed in simulator.flowsheet.units.values() for row in _of_a_unit(placed)]
    rows += _utilities(simulator)
    parts = (
        (0.0 if row.reading.kind == "text" else row.reading.value, row.reading.when, row.rated)
        for row in rows
    )
    return rows, simulator.model.outputs(part for three in parts for part in three)


def requirements_at(simulator: FlowsheetSimulator, x: Array, p: Array) -> list[Requirement]:
    """`x` and `p` have a row for each moment."""
    rows, outputs = simulator.compiled("requirements", lambda: _compile(simulator))
    values, whens, ratings = outputs(x, p).reshape(len(x), len(rows), 3).T
    found = []
    for row, held, when, rated in zip(rows, values, whens, ratings, strict=True):
        reading = row.reading._replace(
            value=row.reading.value if row.reading.kind == "text" else held, when=when
        )
        found.append(row._replace(reading=reading, rated=float(rated[0])))
    return found
