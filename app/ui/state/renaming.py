"""A draft with its sections named otherwise. Its specs and its `optimize` table follow their keys."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TypeVar

from fluidry.flowsheets.cases.addresses import spec_result
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.core.keys import PLANT_TABLES, split_index, table_of
from fluidry.flowsheets.key_table import LINE, TABLES, split_section
from fluidry.inputs.errors import InputError
from fluidry.ui.state.draft import Draft, Written

T = TypeVar("T")
_CONSTRAINT = re.compile(r"\s*([^\s<>=]+)(.*)", re.DOTALL)


class _Addresses:
    def __init__(self, draft: Draft, names: Mapping[str, str], gone: Collection[str]) -> None:
        self._names, self._plant, self._gone = names, draft.plant, gone
        #: What named a section or a key that is gone.
        self.dropped: list[str] = []

    def _in(self, section: str, own: str) -> str | None:
        if section not in self._names:
            return None
        return f"{self._names[section]}.{own}" if self._names[section] else own

    def of(self, name: str) -> str | None:
        """Of a key or a result, or None if it is gone."""
        if split_index(name.strip().lower())[0] in self._gone:
            return None
        section, own = split_section(name.strip().lower())
        base, index = split_index(own)
        if section:
            return self._in(section, own)
        if table_of(base) in TABLES:
            return own if table_of(base) in (*PLANT_TABLES, "limits") else self._in("", own)
        # A stage's result is counted over the plant, and must stay with its bed.
        for each in self._plant.sections.values() if index and index.isdigit() else ():
            if (item := int(str(index)) - each.first_stage + 1) in each.items:
                return self._in(each.name, f"{base}[{item}]")
        return own

    def _kept(self, name: str) -> str | None:
        if (address := self.of(name)) is None:
            self.dropped.append(f"{name} in the optimize table")
        return address

    def _optimize(self, key: str, held: Written) -> Written:
        if key == "vary" and isinstance(held, Mapping):
            return {new: span for name, span in flatten(held) if (new := self._kept(name))} or None
        if key == "constraints" and isinstance(held, list):
            found = (_CONSTRAINT.fullmatch(str(text)) for text in held)
            return [new + each[2] for each in found if each and (new := self._kept(each[1]))]
        return self._kept(held) if key in ("minimize", "maximize") and isinstance(held, str) else held

    def key(self, name: str, table: Mapping[str, Written]) -> str | None:
        if not name.startswith("specs."):
            return self.of(name)
        result, freed = self.of(spec_result(name)), table.get(f"specs.{spec_result(name)}.vary")
        if result is None or (freed and self.of(freed) is None):
            self.dropped.append(f"the spec on {spec_result(name)}")
            return None
        return f"specs.{result}.{name.rpartition('.')[2]}"

    def value(self, name: str, held: Written) -> Written:
        if name.startswith("optimize."):
            return self._optimize(name.removeprefix("optimize."), held)
        if name.startswith("specs.") and name.endswith(".vary"):
            return self.of(held)
        key = self._plant.keys.get(name)
        return self._names.get(held.strip().lower()) or None if key and key.names_a_dryer else held


def renamed(draft: Draft, names: Mapping[str, str], gone: Collection[str] = ()) -> tuple[Draft, list[str]]:
    """`names` has the new name of each section that stays, in their new order. One alone may have none.

    The other sections are removed, and so are the keys that are `gone`. It also gives what had named them.
    Raises InputError if two keys would become one.
    """
    addresses = _Addresses(draft, names, gone)

    def moved(table: Mapping[str, T]) -> dict[str, T]:
        pairs = [(new, held) for name, held in table.items() if (new := addresses.key(name, draft.table))]
        if len(dict(pairs)) < len(pairs):
            raise InputError("the plant and its section give the same key")
        return dict(pairs)

    values = {name: addresses.value(name, held) for name, held in draft.table.items() if name != LINE}
    table = {name: held for name, held in moved(values).items() if held is not None}
    line = {} if "" in names.values() else {LINE: list(names.values())}
    changed = replace(draft, table=line | table, bad=moved(draft.bad), lists=moved(draft.lists))
    return changed, list(dict.fromkeys(addresses.dropped))
