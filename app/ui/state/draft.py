"""A case while it is being changed, which may for a moment be no valid case."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from fluidry.flowsheets.cases.addresses import ALL_KEYS, key_of, rivals, spec_result
from fluidry.flowsheets.cases.case import IN_BUSHELS, Case
from fluidry.flowsheets.cases.overrides import overridden, read_value, without_stale_prices
from fluidry.flowsheets.cases.plant import Plant
from fluidry.flowsheets.core.keys import STAGE, split_index
from fluidry.flowsheets.key_table import CASE_KEYS, LINE, beside, split_section
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Named, keys_named
from fluidry.inputs.quantities import without_bushels
from fluidry.properties.materials import Material, material_path, read_material
from fluidry.ui.state.files import Folder

#: A value as a case file holds it: text, a number, a flag, a list or a table.
Written = Any
#: In a list of materials, this stands for the draft's own.
OPEN_MATERIAL = "that of the open case"
_MATERIAL = "material."


def _resized(items: list[Written], count: int) -> list[Written]:
    """The last stage stays last, since it may be a cooler."""
    if count == 1 or len(items) == 1:
        return items[:1] * count
    return (items[:-1] + items[-2:-1] * count)[: count - 1] + items[-1:]


@dataclass(frozen=True, eq=False)
class Draft:
    """Nothing that was written is lost. A key that stops applying, or that an alternative replaces, waits."""

    folder: Folder
    name: str
    #: Keys as a case file writes them, each good on its own. The later of two alternatives holds.
    table: Mapping[str, Written]
    #: For each field that holds a bad value, its text and what is wrong.
    bad: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    #: Each list for the stages as it was last written, before any change of their number.
    lists: Mapping[str, list[Written]] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case, folder: Folder) -> Self:
        return cls(folder, case.name, folder.adopt(case).written)

    def with_bad(self, name: str, text: str, fault: str) -> Self:
        return replace(self, bad={**self.bad, name: (text, fault)})

    def with_value(self, name: str, value: Written) -> Self:
        """None removes a key. Raises InputError for a value that the key cannot hold."""
        base, table = split_index(name)[0], without_stale_prices(self.table, {name: value})
        if value is None and name != base:
            raise InputError(Message("{} needs a value, since the other stages have one", Named(name)))
        if value is None:
            gone = f"{name.rpartition('.')[0]}." if name.startswith("specs.") else f"{name}."
            table = {key: held for key, held in table.items() if not f"{key}.".startswith(gone)}
        elif name == "feed.material":  # what was set for one grain would pass unseen for the next's
            table = {
                key: held for key, held in table.items() if not key.startswith((_MATERIAL, "feed.library"))
            }
            table[name] = self.folder.material(value)
        elif name.startswith(_MATERIAL):
            key_of(name).read(name, value)
            return self.with_material({name.removeprefix(_MATERIAL): value})
        else:
            self._read(base, value)
            if name != base:
                value = overridden(self.in_force, {name: value})[base]
            if len(rivals(base)) > 1:
                table.pop(base, None)
            table[base] = value
        lists = {key: held for key, held in self.lists.items() if key != base}
        if split_section(name)[1] == "dryer.stages":
            count = int(self._read(name, table.get(name, 1)))
            for key in [beside(name, key) for key, held in CASE_KEYS.items() if held.each == STAGE]:
                if isinstance(table.get(key), list):
                    table[key] = _resized(lists.setdefault(key, table[key]), count)
        bad = {
            key: held
            for key, held in self.bad.items()
            if key != base and name not in (key, split_index(key)[0])
        }
        changed = replace(self, table=table, bad=bad, lists=lists)
        if value is None and changed.dryers != self.dryers:
            text = "{} is missing. Without it, {} would be another kind of section"
            raise InputError(Message(text, Named(name), split_section(name)[0]))
        return changed

    def with_material(self, values: Mapping[str, Written]) -> Self:
        own = {_MATERIAL + key: value for key, value in values.items()}
        bad = {key: held for key, held in self.bad.items() if key not in own}
        return replace(self, table=overridden(self.table, own), bad=bad)

    def with_values(self, values: Mapping[str, Written]) -> Self:
        """As a study sets them, so that one temperature leaves a cooler a cooler."""
        draft = self
        for name in sorted(values, key=lambda name: (not name.endswith("dryer.stages"), name.endswith("]"))):
            base = split_index(name)[0]
            draft = draft.with_value(base, overridden(draft.in_force, {name: values[name]})[base])
        return draft

    def _read(self, name: str, value: Written) -> Written:
        if name in IN_BUSHELS:
            bushel = self.material.entries.get("bushel")
            value = without_bushels(value, bushel.value if bushel else None)
        return read_value(name, value)

    @cached_property
    def library_material(self) -> Material:
        """Without the case's own values."""
        edition = self.table.get("feed.library")
        return read_material(material_path(self.table["feed.material"], self.folder.path, edition), edition)

    @cached_property
    def _kinetics(self) -> str:
        name = f"{_MATERIAL}kinetics"
        held = self.table.get(name, self.library_material["kinetics"])
        return str(key_of(name).read(name, held["value"] if isinstance(held, Mapping) else held))

    @cached_property
    def material(self) -> Material:
        own = {
            key.removeprefix(_MATERIAL): held
            for key, held in self.table.items()
            if key.startswith(_MATERIAL) and self.applies(key)
        }
        with suppress(InputError):  # the case says why
            return self.library_material.updated(own)
        return self.library_material

    @cached_property
    def plant(self) -> Plant:
        """Its sections, with the keys that wait as well."""
        values = {_MATERIAL + key: entry.value for key, entry in self.material.entries.items()}
        for name in (name for name in self.table if split_section(name)[1] in CASE_KEYS):
            values[name] = None if name in IN_BUSHELS else read_value(name, self.table[name])
        return Plant(values)

    @property
    def dryers(self) -> list[str]:
        """The sections that have a dryer."""
        return [name for name, section in self.plant.sections.items() if section.dryer]

    def has_the_sections_of(self, other: "Draft") -> bool:
        """In the same order, and in the same case."""
        return (self.name, *self.plant.sections) == (other.name, *other.plant.sections)

    @property
    def specs(self) -> dict[str, str]:
        """For the target of each spec, the key that the spec frees."""
        return {
            f"specs.{spec_result(name)}.target": key
            for name, key in self.table.items()
            if name.startswith("specs.") and name.endswith(".vary")
        }

    def is_freed(self, name: str) -> bool:
        """Whether a spec solves for a key, or for an item of its list."""
        return any(split_index(key)[0] == name for key in self.specs.values())

    @cached_property
    def inputs(self) -> list[str]:
        """Each key that can be set now: the plant's, and then each section's."""
        prefixes = dict.fromkeys(["", *(section.prefix for section in self.plant.sections.values())])
        names = [prefix + key for prefix in prefixes for key in (CASE_KEYS if prefix else ALL_KEYS)]
        return [*self.specs, *(name for name in names if name != LINE and self.applies(name))]

    def applies(self, name: str) -> bool:
        """Whether a key would count if it were set. Some bring in the very equipment that they belong to."""
        if name.startswith(_MATERIAL):
            needs = key_of(name).needs
            return not needs or self._kinetics in needs
        return name.startswith(("specs.", "optimize.")) or not self.plant.lacking(split_index(name)[0])

    @cached_property
    def in_force(self) -> dict[str, Written]:
        """The table without the keys that wait."""
        applying = [name for name in self.table if self.applies(name)]
        latest = {rivals(name): name for name in applying}
        return {name: self.table[name] for name in applying if latest[rivals(name)] == name}

    @cached_property
    def defaults(self) -> set[str]:
        """The keys whose defaults are in force."""
        keys, given = self.plant.keys, self.in_force.keys()
        return {
            name for name, key in keys.items() if key.default is not None and given.isdisjoint(rivals(name))
        }

    def lacks(self, name: str) -> bool:
        """Whether the case needs this key and has neither it nor an alternative."""
        key = self.plant.keys.get(name)
        return bool(key and key.required) and not any(
            other in self.in_force or other in self.defaults for other in rivals(name)
        )

    @cached_property
    def _case(self) -> Case | InputError:
        try:
            return Case(self.in_force, self.folder.path, self.name)
        except InputError as error:
            return error

    @cached_property
    def faults(self) -> dict[str, str]:
        """What keeps it from being a case, under the key to mend."""
        found = {name: fault for name, (_, fault) in self.bad.items() if self.applies(name)}
        found |= {
            name: f"{name} is missing ({key.doc})"
            for name, key in self.plant.keys.items()
            if key.required and name not in found and self.lacks(name)
        }
        if not found and isinstance(self._case, InputError):
            message = self._case.args[0]
            name = next(iter(keys_named(message)), "")
            # A spec has one field, which is its target.
            is_spec = name.startswith("specs.")
            found[f"{name.removesuffix('.vary').removesuffix('.target')}.target" if is_spec else name] = (
                message
            )
        return found

    @property
    def case(self) -> Case:
        """Raises InputError while it has a fault."""
        if self.faults or isinstance(self._case, InputError):
            raise InputError(next(iter(self.faults.values())))
        return self._case
