"""The specs that a season meets anew in each hour, on equipment that stays as it was built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fluidry.flowsheets.cases import ranges
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.case_checks import fault
from fluidry.flowsheets.cases.freedom import highest
from fluidry.flowsheets.core.keys import split_index
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Option
from fluidry.studies.operation.built_dryer import hold_sizes, listed


class Control(NamedTuple):
    """A design spec that is met anew in each hour, by a key that stays between `low` and `high`."""

    result: str
    target: float
    key: str
    low: float
    high: float


@dataclass
class BuiltDryer:
    #: It has no specs, and holds the design point's value of each key that one frees.
    case: Case
    controls: list[Control]
    #: The keys that were sized, in SI.
    sized: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _controls(case: Case, within: Mapping[str, ranges.Spec]) -> list[Control]:
    spans = case.by_mass({key.strip().lower(): span for key, span in within.items()})
    controls = []
    for result, key in case.specs.items():
        described = case.plant.keys[split_index(key)[0]]
        if key.startswith("ambient.") or described.weather:
            raise fault(f"specs.{result}.vary", f"= {key!r}: in a season, the weather sets that key")
        if described.operated:  # a spec on any other key sizes the equipment
            low, high = described.low, highest(case, key)
            if key in spans:
                low, high = ranges.bounds(key, spans.pop(key))
            controls.append(Control(result, case[f"specs.{result}.target"], key, low, high))
    for key in spans:
        freed = ", ".join(control.key for control in controls) or "none"
        text = "{} {}: it bounds a key that a spec changes each hour. This case has {}"
        raise InputError(Message(text, Option("within"), key, freed))
    return controls


def build(case: Case, within: Mapping[str, ranges.Spec]) -> BuiltDryer:
    controls = _controls(case, within)
    held, sized, notes = hold_sizes(case, {control.key for control in controls})
    if sized:
        notes.append(Message("sized at the case's own ambient, and the same all season: {}", listed(sized)))
    return BuiltDryer(held, controls, sized, notes)
