"""How one key of a draft is shown, typed and slid. All that it knows of a key is from the key table."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from fluidry.flowsheets.cases.addresses import key_of, rivals, spec_result
from fluidry.flowsheets.core.keys import HOT, HOTTEST, CaseKey, split_index
from fluidry.flowsheets.key_table import LEADING, split_section
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.inputs.errors import InputError
from fluidry.inputs.keys import Key
from fluidry.inputs.point_lists import pairs_as_text
from fluidry.inputs.quantities import NUMBER, basis_written, from_si, parse, readable_unit, split, unit_for
from fluidry.inputs.unit_systems import Display, displaying, shown_kind
from fluidry.plots.labels import capitalised
from fluidry.ui.state.draft import Draft, Written

_LEAST_STEPS, _LEAST_COUNT = 150, 8  # of a slider
MATERIAL = "feed.material"
#: The plant's limits on what leaves it. Its others hold in each section.
_ON_THE_WHOLE = ("limits.product_", "limits.dust_", "limits.moisture_spread", "limits.germination")


class Span(NamedTuple):
    """A slider's positions, which are whole numbers of steps."""

    first: int
    last: int
    step: float

    def position(self, number: float) -> int:
        return round(number / self.step)

    def number(self, position: float) -> float:
        return float(f"{position * self.step:.10g}")


def display_of(draft: Draft, units: str | None) -> Display:
    return Display(units, basis_written(draft.table.get("feed.moisture")), "workbench")


def label_of(name: str) -> str:
    if name.startswith("specs."):
        return f"Target for {quantity_phrase(spec_result(name))}"
    return capitalised(re.sub("^limits ", "limit on ", quantity_phrase(name)))


def _held(draft: Draft, name: str) -> tuple[Written, bool]:
    """The value in force, as written, and whether the case gives it."""
    base, index = split_index(name)
    if base in draft.in_force:
        value, given = draft.in_force[base], True
    elif (shared := split_section(base)[1]) in draft.in_force and not shared.startswith(_ON_THE_WHOLE):
        value, given = draft.in_force[shared], False
    elif entry := draft.material.entries.get(base.removeprefix("material.")):
        value, given = entry.written, False
    else:
        value, given = draft.plant.keys[base].default if base in draft.defaults else None, False
    if isinstance(value, Mapping):
        value = value.get("value", value)  # a sieve analysis may itself be a table
    return value[int(index) - 1] if index and isinstance(value, list) else value, given


@dataclass(frozen=True)
class Field:
    name: str
    key: Key
    #: Numbers in `unit`, or words. One for each stage or step where the case has a list.
    items: tuple[Written, ...]
    unit: str
    #: Whether the case gives it. If not, `items` holds any default.
    given: bool
    #: What was typed, if that is a bad value.
    typed: str | None
    fault: str
    help: str

    @property
    def shown(self) -> str:
        return ", ".join(f"{item:.6g}" if isinstance(item, float) else str(item) for item in self.items)

    @property
    def text(self) -> str:
        if self.typed is not None:
            return self.typed
        return self.shown if self.given else ""

    @property
    def number(self) -> float | None:
        """Where its slider stands. A list is led by its first number."""
        numbers = [item for item in self.items if isinstance(item, float)]
        return numbers[0] if numbers and (numbers[0] or not any(numbers)) else None

    def written(self, number: float) -> Written:
        """As a case file holds a number in this field's unit."""
        number = float(f"{number:.12g}")
        return f"{number:.12g} {self.unit}" if self.unit else int(number) if number.is_integer() else number

    def from_si(self, number: float) -> float:
        try:
            return float(from_si(number, self.unit, self.key.kind))
        except InputError:  # a bushel is no unit, but a mass of the material
            return math.nan

    def in_plain_unit(self) -> "Field":
        """For values that come in SI."""
        return replace(self, unit=self.key.kind) if math.isnan(self.from_si(0.0)) else self

    def read(self, text: str) -> Written:
        """What was typed, as a case file holds it. A bare number is in the field's unit."""
        text = text.strip()
        if not self.key.numeric or not text:
            return text or None
        # A comma with no space after it may be a decimal mark, which the key refuses.
        items = [item.strip() for item in re.split(r";|,\s", text.strip("[]"))]
        last = re.fullmatch(rf"{NUMBER}\s*([^\d.,].*)", items[-1]) if len(items) > 1 else None
        own = last[1] if last and not re.fullmatch(NUMBER, items[-1]) else ""
        values = [
            item if not re.fullmatch(NUMBER, item) else f"{item} {own}" if own else self.written(float(item))
            for item in items
        ]
        return values if len(values) > 1 or self.key.each == "step" else values[0]

    def slid_to(self, number: float) -> Written:
        """The other numbers of a list keep their proportion to the first, or their difference in degrees."""
        first = self.number or 0.0

        def moved(item: float) -> float:
            if item == first:
                return number
            return float(f"{item - first + number if self.key.kind == 'K' else item / first * number:.4g}")

        values = [self.written(moved(item)) if isinstance(item, float) else item for item in self.items]
        return values if len(values) > 1 or self.key.each == "step" else values[0]

    def span(self) -> Span | None:
        """A key's range covers every size of dryer, so most sliders cover only what is near."""
        if (number := self.number) is None:
            return None
        low, high = (
            self.from_si(end) if math.isfinite(end) else end for end in (self.key.low, self.key.high)
        )
        if self.key.kind == "count":
            high = min(high, max(_LEAST_COUNT, 2 * number))
        elif self.key.kind == "K" and self.key.high == HOTTEST and number < self.from_si(HOT - 2):
            high = self.from_si(HOT)  # from its top, the slider goes on to the hottest
        elif number and (self.key.kind not in ("K", "fraction") or not math.isfinite(high - low)):
            near = sorted((number / 4, 2 * number))
            low, high = max(near[0], low), min(near[1], high)  # in this order, a NaN yields
        if not math.isfinite(high - low) or high <= low:
            return None
        finest = (high - low) / _LEAST_STEPS
        power = 10.0 ** math.floor(math.log10(finest))
        step = max(size * power for size in (1, 2, 5) if size * power <= finest * (1 + 1e-9))
        step = max(step, 1.0) if self.key.kind == "count" else step
        return Span(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6), step)


def _unit(name: str, key: Key, items: list[Written], given: bool, units: str | None) -> str:
    """That in which the case is written, unless a system is asked for."""
    numbers = [item for item in items if item not in key.choices]
    kind = shown_kind(name, key.kind)
    if numbers and given:
        own = split(numbers[0])[1]
        # A length in mm stays so as it grows, or a slider's unit would change under the hand.
        if units is None or key.kind == "db" or own in (unit_for(1e-9, kind), readable_unit(kind)):
            return own
    with suppress(InputError, IndexError):
        return unit_for(parse(numbers[0], key.kind) or math.inf, kind)
    return readable_unit(kind)


def _in_unit(item: Written, unit: str, key: Key) -> Written:
    with suppress(InputError):
        number, own = split(item)
        return number if own == unit else float(from_si(parse(item, key.kind), unit, key.kind))
    return str(item)


def _help(draft: Draft, name: str, key: Key) -> str:
    parts = [key.doc]
    if name in draft.specs:
        parts = [f"It is met by changing the {quantity_phrase(draft.specs[name])}"]
    elif key.numeric:
        parts.append(f"Allowed: {key.allowed(name)}")
    if draft.is_freed(name):
        parts.append("A spec solves for it, so this is only where it starts")
    if split_index(name)[1]:
        parts.append("It is for this stage alone")
    elif key.each:
        parts.append(f"One value, or one for each {key.each}, parted by a comma and a space")
    if others := [other for other in rivals(name) if other != name and draft.applies(other)]:
        parts.append(f"It replaces {' or '.join(others)}")
    if entry := draft.material.entries.get(name.removeprefix("material.")):
        parts.append(f"Origin: {entry.origin}" + (f" ({entry.source})" if entry.source else ""))
    return ". ".join(parts) + "."


def field_of(draft: Draft, name: str, units: str | None = None) -> Field:
    key, (value, given) = key_of(name), _held(draft, name)
    items = [] if value in (None, "") else value if isinstance(value, list) else [value]
    base = split_index(name)[0]
    # A list and its items show each other's faults, since only one of them may be in view.
    related = (text for at, text in draft.faults.items() if name in (at, split_index(at)[0]) or at == base)
    fault = next(related, "")
    with displaying(display_of(draft, units)):
        if key.numeric:
            items = [item.strip().lower() if str(item).strip()[:1].isalpha() else item for item in items]
            unit = _unit(name, key, items, given, units)
            items = [_in_unit(item, unit, key) for item in items]
        elif items and isinstance(items[0], list | Mapping):  # a table of pairs is one value
            unit, items = "", [pairs_as_text(value)]
        else:
            unit, items = "", [key.read(name, item) for item in items]
        typed = draft.bad[name][0] if name in draft.bad else None
        return Field(name, key, tuple(items), unit, given, typed, format(fault), _help(draft, name, key))


def choices_of(draft: Draft, name: str) -> list[str] | None:
    """The words that a key is chosen among, or None for one that is typed."""
    key, section = key_of(name), split_section(name)[0]
    if name == MATERIAL:
        return draft.folder.materials()
    if isinstance(key, CaseKey) and key.names_a_dryer:
        return [other for other in draft.dryers if other != section]
    return list(key.choices) if key.choices and not key.numeric else None


def typed_into(draft: Draft, name: str, text: str, units: str | None = None) -> Draft:
    """The draft with a field's text. A bad value stays at its field, and the good one is kept."""
    try:
        value = field_of(draft, name, units).read(text)
        if value is None and name == MATERIAL:
            raise InputError("feed.material is missing")
        return draft.with_value(name, value)
    except InputError as error:
        return draft.with_bad(name, text, error.args[0])


def leading_keys(draft: Draft) -> list[str]:
    """Of the inputs, those that a designer changes most, by rank and then in the order of the line."""
    names = [name for name in draft.inputs if split_section(name)[1] in LEADING]
    return sorted(names, key=lambda name: LEADING.index(split_section(name)[1]))


def variable_keys(draft: Draft) -> dict[str, str]:
    """The keys that hold a number, and each item of a list, with their labels."""
    try:
        values = draft.case.values
    except InputError:
        return {}
    names = []
    for name, value in values.items():
        if key_of(name).numeric and not isinstance(value, str):
            items = value if isinstance(value, tuple) and len(value) > 1 else ()
            names += [name, *(f"{name}[{i}]" for i, item in enumerate(items, 1) if not isinstance(item, str))]
    return {name: label_of(name) for name in sorted(names, key=label_of)}
