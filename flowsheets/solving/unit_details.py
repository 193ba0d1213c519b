"""Of a solved case: the keys that set each unit, and how each limit stands."""

from typing import NamedTuple

from fluidry.flowsheets.core.keys import PLANT_TABLES, table_of
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.result import Result, limit_numbers_of
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.solver import guarded
from fluidry.unit_models.core.limits import Limit


class UnitKeys(NamedTuple):
    section: str
    #: The stage that it is or serves, as its section counts them, or None if it serves them all.
    item: int | None
    is_bed: bool
    #: By their addresses. Not all need apply.
    keys: tuple[str, ...]


class Standing(NamedTuple):
    """A limit at its place, in SI. In a run through time, it is at its worst moment."""

    place: str
    limit: Limit
    value: float
    bound: float
    margin: float
    broken: bool


def _keys(simulator: FlowsheetSimulator) -> dict[str, UnitKeys]:
    found = {}
    for name, placed in simulator.flowsheet.units.items():
        section = placed.owner.section
        is_its_own = placed.number is not None and placed.section == section.name
        item = placed.number - section.first_stage + 1 if placed.number and is_its_own else None
        keys = (key for key in placed.owner.inputs(placed) if table_of(key) not in PLANT_TABLES)
        addresses = tuple(dict.fromkeys(section.prefix + key for key in keys))
        found[name] = UnitKeys(placed.section, item, placed.symbol.is_bed, addresses)
    return found


@guarded
def unit_details(result: Result) -> tuple[dict[str, UnitKeys], list[Standing]]:
    simulator, numbers = make_simulator(result.case), limit_numbers_of(result)
    verdicts = simulator.verdicts
    columns = (*numbers.reshape(2, -1), verdicts.margins(numbers), verdicts.broken(numbers))
    rows = zip(verdicts.places, verdicts.limits, *(column.tolist() for column in columns), strict=True)
    return simulator.compiled("unit keys", lambda: _keys(simulator)), [Standing(*row) for row in rows]
