"""A case as equipment that has been built: what it sizes at its design point stays so in any weather."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.cases.addresses import key_of, rivals
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.keys import Written, split_index
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.result import Result, numbers_of, run_case
from fluidry.inputs.errors import NoSolutionError
from fluidry.inputs.messages import Message, Quantity, joined
from fluidry.inputs.quantities import written
from fluidry.properties.smooth import Expr

Sizes = dict[str, float | list[float]]


class Held(NamedTuple):
    #: It has no specs, and holds the design point's value of each key that one frees.
    case: Case
    #: The keys that were sized, in SI.
    sized: Sizes
    notes: list[str]


def _design_point(case: Case, sizes_equipment: bool, notes: list[str]) -> Result:
    try:
        return run_case(case, with_band=False)
    except NoSolutionError as error:
        if sizes_equipment or not case.specs:
            text = "the equipment is sized at the case's own ambient, and cannot work there: {}"
            raise NoSolutionError(Message(text, error)) from None
    notes.append(
        "the spec cannot be met at the case's own ambient, so the design point is the case as written"
    )
    return _design_point(case.updated({"specs": None}), True, notes)


def self_sized(sheet: Flowsheet, operated: set[str]) -> dict[str, Expr | list[Expr]]:
    return {
        net.section.address(key): held
        for net in sheet.sections
        for equipment in net.equipment
        for key, held in equipment.sized(operated).items()
    }


def _sizes(design: Result, operated: set[str]) -> Sizes:
    """What the equipment has sized for itself at the design point."""
    sizes: dict[str, Expr | list[Expr]] = {}

    def picked(sheet: Flowsheet) -> list[Expr]:
        sizes.update(self_sized(sheet, operated))
        return [item for held in sizes.values() for item in (held if isinstance(held, list) else [held])]

    numbers = iter(numbers_of(design, picked))
    return {
        k: [next(numbers) for _ in held] if isinstance(held, list) else next(numbers)
        for k, held in sizes.items()
    }


def _written(key: str, held: float | list[float]) -> Written:
    if isinstance(held, list):
        return [_written(key, number) for number in held]
    kind = key_of(key).kind
    return written(round(held) if kind == "count" else held, kind)


def listed(sizes: Mapping[str, float | list[float]]) -> Message:
    def one(key: str) -> Message:
        numbers = (Quantity(number, key_of(key).kind) for number in np.atleast_1d(sizes[key]).tolist())
        return Message("{} = {}", key, joined(", ", {Message("{}", each): None for each in numbers}))

    return joined("; ", map(one, sizes))


def hold_sizes(case: Case, operated: set[str]) -> Held:
    """`operated` names the keys that will change while it runs. A spec on any other sizes the equipment."""
    freed, notes = {split_index(key)[0] for key in operated}, list[str]()
    if not (case.specs or self_sized(make_simulator(case).flowsheet, freed)):
        return Held(case, {}, notes)
    design = _design_point(case, not operated.issuperset(case.specs.values()), notes)
    sizes = _sizes(design, freed)
    replaced = {rival for key in sizes for rival in rivals(key)}
    sized = {k: held for k, held in design.solved_inputs.items() if k not in {*operated, *replaced}} | sizes
    numbers = {key: number for key, number in design.solved_inputs.items() if key in operated} | sized
    held = case.updated({"specs": None}).updated({key: _written(key, each) for key, each in numbers.items()})
    return Held(held, sized, notes)
