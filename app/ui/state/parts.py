"""The units, streams and sections of a plant as the inspector knows them: their inputs and their limits."""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from fluidry.api.run import RunResult
from fluidry.flowsheets.cases.rules import ties_of
from fluidry.flowsheets.core.keys import PLANT_TABLES, STAGE, Value, split_index, table_of
from fluidry.flowsheets.core.section import Mode, Section
from fluidry.flowsheets.key_table import CASE_KEYS, LEADING, split_section
from fluidry.flowsheets.solving.requirements import Requirement
from fluidry.flowsheets.solving.result import requirements_of
from fluidry.flowsheets.solving.unit_details import Standing, UnitKeys, unit_details
from fluidry.inputs.messages import keys_named
from fluidry.ui.state.draft import Draft

UNIT, STREAM, SECTION = "unit", "stream", "section"
_OF_THE_FEED, _OF_THE_AMBIENT = ("feed.", "batch.wet_mass", "startup.", "material."), ("ambient.",)
_OF_A_BATCH_END = ("batch.target_moisture", "batch.duration")
_ON_THE_PRODUCT = re.compile(r"limits\.(product_|moisture_spread|germination|above_ambient|storage_)")
_ON_THE_EXHAUST = re.compile(r"limits\.(dust_|exhaust_)")
_ENDS = ("product", "exhaust")
_PLACE = re.compile(r"(?:No solution: )?(.+?)(?: \(and \d+ more\))?: ")


class Part(NamedTuple):
    #: Its class in the diagram.
    kind: str
    name: str


FEED, PRODUCT = Part(STREAM, "feed"), Part(STREAM, "product")


class Ends(NamedTuple):
    phase: str
    #: Units, or "" for the outside.
    source: str
    destination: str


@dataclass(frozen=True)
class Outline:
    """What a solve showed a plant to be made of. It holds no number, and so outlasts the answer."""

    units: dict[str, UnitKeys] = field(default_factory=dict)
    #: A batch's charge and its end count as the feed and the product.
    streams: dict[str, Ends] = field(
        default_factory=lambda: dict.fromkeys((FEED.name, PRODUCT.name), Ends("solids", "", ""))
    )

    def has(self, part: Part, draft: Draft) -> bool:
        sections = draft.plant.sections
        names: dict[str, Container[str]] = {UNIT: self.units, STREAM: self.streams, SECTION: sections}
        return part.name in names.get(part.kind, ()) and self.section_of(part) in (None, *sections)

    def section_of(self, part: Part) -> str | None:
        if part.kind == SECTION:
            return part.name
        ends = self.streams.get(part.name) if part.kind == STREAM else None
        unit = self.units.get((ends.source or ends.destination) if ends else part.name)
        return unit.section if unit else None

    def at(self, place: str, draft: Draft) -> Part | None:
        """The part that a limit names as its place."""
        if place in self.units or place in self.streams:
            return Part(UNIT if place in self.units else STREAM, place)
        name = place.rpartition(" ")[0]  # like "flash product"
        return Part(SECTION, name) if name in draft.plant.sections and place.endswith(_ENDS) else None

    def subject_of(self, message: str, draft: Draft) -> Part | None:
        """The part that a warning or a refusal is about."""
        if (found := _PLACE.match(message)) and (part := self.at(found[1], draft)):
            return part
        for key in (*keys_named(message), *re.findall(r"[\w-]+(?:\.\w+)+", message)):
            for name, unit in self.units.items():
                if split_index(key)[0] in unit.keys:
                    return Part(UNIT, name)
            if key.startswith(_OF_THE_FEED):
                return FEED
        return FEED if draft.material.name in message else None

    def is_vent(self, part: Part) -> bool:
        ends = self.streams.get(part.name) if part.kind == STREAM else None
        return bool(ends and ends.phase == "air" and not ends.destination)

    def _setters(self, part: Part) -> list[UnitKeys]:
        """The units whose settings decide a part. Air is drawn as well as sent, and solids only sent."""
        if part.kind != STREAM:
            return [self.units[part.name]] if part.kind == UNIT else []
        phase, source, destination = self.streams[part.name]
        return [self.units[end] for end in (source, destination if phase == "air" else "") if end]

    def beside(self, name: str, steps: int) -> Part | None:
        """The bed so many stages on in its section."""
        unit = self.units[name]
        wanted = (unit.section, unit.item + steps, True) if unit.is_bed and unit.item else None
        found = (key for key, each in self.units.items() if (each.section, each.item, each.is_bed) == wanted)
        return next((Part(UNIT, key) for key in found), None)

    def equipment_of(self, name: str) -> list[Part]:
        """The units that serve a bed alone, whether or not the diagram draws them."""
        unit = self.units[name]
        wanted = (unit.section, unit.item, False) if unit.is_bed and unit.item else None
        units = self.units.items()
        return [Part(UNIT, key) for key, each in units if (each.section, each.item, each.is_bed) == wanted]

    def _keys(self, part: Part, draft: Draft) -> Iterable[str]:
        def starting(*starts: str) -> list[str]:
            return [name for name in draft.inputs if name.startswith(starts)]

        section = self.section_of(part)
        prefix = f"{section}." if section else ""
        limits = starting(f"{prefix}limits.")
        if part == FEED:
            return starting(*_OF_THE_FEED)
        if part == PRODUCT:
            ending = _OF_A_BATCH_END if draft.plant.whole.mode is Mode.BATCH else ()
            return [*starting("specs.", *ending), *filter(_ON_THE_PRODUCT.match, draft.inputs)]
        if part.kind == SECTION:
            return [prefix + key for key in (*LEADING, *CASE_KEYS) if table_of(key) not in PLANT_TABLES]
        if part.kind == UNIT:
            unit = self.units[part.name]
            on_a_bed = (name for name in limits if not _ON_THE_PRODUCT.match(split_section(name)[1]))
            return [*unit.keys, *(on_a_bed if unit.is_bed else ())]
        phase, source, _ = self.streams[part.name]
        if phase == "air" and not source:
            taken = (prefix + name for name, key in CASE_KEYS.items() if key.names_a_dryer)
            return [*starting(*_OF_THE_AMBIENT), *taken]
        if self.is_vent(part):
            return [name for name in limits if _ON_THE_EXHAUST.match(split_section(name)[1])]
        keys = (key for unit in self._setters(part) for key in unit.keys)
        own = ("air.", "recycle.") if phase == "air" else ("dryer.", "tempering.")
        return [key for key in keys if (name := split_section(key)[1]).startswith(own) and _is_set(name)]

    def inputs(self, part: Part, draft: Draft) -> list[str]:
        """Those that apply now, with the target of any spec that frees one of them."""
        applying = set(draft.inputs)
        names = [name for name in dict.fromkeys(self._keys(part, draft)) if name in applying]
        targets = [target for target, freed in draft.specs.items() if split_index(freed)[0] in names]
        for unit in [unit for unit in self._setters(part) if unit.item][-1:]:
            names = list(_by_stage(draft, unit, names))
        return list(dict.fromkeys([*targets, *names]))


def _is_set(name: str) -> bool:
    return name in CASE_KEYS and (CASE_KEYS[name].operated or CASE_KEYS[name].names_a_dryer)


def _lists(section: Section) -> list[Value]:
    return [
        held for name, held in section.values.items() if name in CASE_KEYS and CASE_KEYS[name].each == STAGE
    ]


def _by_stage(draft: Draft, unit: UnitKeys, names: list[str]) -> Iterator[str]:
    """A stage's own item of each list, unless it must have the same value as another stage."""
    section = draft.plant.sections.get(unit.section)
    if not section or any(
        isinstance(each, tuple) and len(each) != section.stages for each in _lists(section)
    ):
        yield from names  # the whole list must be mended first
        return
    tied = {section.prefix + tie.key for tie in ties_of(section) if unit.item in tie.stages}
    for name in names:
        key, is_held = draft.plant.keys.get(name), name in draft.in_force or name in draft.defaults
        is_held = is_held and split_section(name)[0] == section.name
        is_a_list = key and key.each == STAGE and is_held and section.stages > 1
        is_its_own = (
            is_a_list and unit.item in section.items and name not in tied and not draft.is_freed(name)
        )
        yield f"{name}[{unit.item}]" if is_its_own else name


@dataclass(frozen=True)
class Survey:
    """All that is known of the parts of one answer."""

    result: RunResult
    outline: Outline
    limits: list[Standing]
    ratings: list[Requirement]

    @classmethod
    def of(cls, result: RunResult) -> Self:
        """It may have to compile, so it is for another thread than the page's."""
        units, limits = unit_details(result)
        table = result.streams
        ends = map(Ends, *(table[column].tolist() for column in Ends._fields))
        streams = Outline().streams | dict(zip(table.index, ends, strict=True))
        return cls(result, Outline(units, streams), limits, requirements_of(result))
