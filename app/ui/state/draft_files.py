"""A draft as a case file and back, also while it has a bad value."""

from contextlib import suppress
from functools import reduce

import tomli_w

from fluidry.api.blocks import printable
from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import FORMAT, IN_BUSHELS, case_from
from fluidry.flowsheets.cases.overrides import overridden, read_value
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.key_table import LINE
from fluidry.inputs.errors import InputError
from fluidry.inputs.quantities import without_bushels
from fluidry.ui.state.draft import Draft, Written
from fluidry.ui.state.fields import MATERIAL, field_of
from fluidry.ui.state.files import Folder


def case_file(draft: Draft, units: str | None) -> str:
    """A bad value is written as it was typed, so that the file never runs as some other case."""
    if not draft.faults:
        return draft.case.to_toml(draft.folder.path)
    table, remarks = dict(draft.in_force), ["This case does not run yet."]
    for name, fault in draft.faults.items():
        remarks.append(draft.folder.without_path(str(fault)))
        if name in draft.bad and name != MATERIAL:
            base, index = split_index(name)
            if base in draft.in_force:
                remarks.append(f"Before that, {base} was {draft.in_force[base]!r}")
            value = text = draft.bad[name][0]
            with suppress(InputError):
                value = field_of(draft, name, units).read(text) or text  # with the unit of its box
            if index:
                with suppress(InputError):
                    value = overridden(table, {name: value})[base]
            table[base] = value
    nested: dict[str, Written] = {"format": FORMAT}
    for name, value in table.items():
        *tables, last = name.split(".")
        reduce(lambda place, each: place.setdefault(each, {}), tables, nested)[last] = value
    comment = "".join(f"# {line}\n" for remark in remarks for line in printable(remark).splitlines())
    return comment + tomli_w.dumps(nested)


def checked(draft: Draft) -> Draft:
    """For one that was not made by the page. It raises if the page could not show it."""
    draft.folder.material(draft.table.get(MATERIAL))
    for name in (*draft.table, *draft.bad):
        if name != LINE and not name.startswith("optimize."):
            key_of(name)
    for name in draft.inputs:
        field_of(draft, name)
    return draft


def _with_marks(folder: Folder, name: str, table: dict[str, Written]) -> Draft:
    good, bad = {}, {}
    for key, value in table.items():
        try:
            if not (key.startswith("optimize.") or isinstance(value, dict)):
                read_value(key, without_bushels(value, 25.0) if key in IN_BUSHELS else value)  # of any mass
            good[key] = value
        except InputError as error:
            bad[key] = ", ".join(map(str, value if isinstance(value, list) else [value])), error.args[0]
    return checked(Draft(folder, name, good, bad))


def opened(folder: Folder, files: dict[str, bytes]) -> Draft | str:
    """The case among uploaded files, with any bad value marked at its box, or else the last material."""
    if isinstance(found := folder.read(files), str):
        return found
    table, name, encoding = found
    try:
        return Draft.of(case_from(dict(table), folder.path, name, encoding), folder)
    except InputError:
        with suppress(InputError, LookupError, TypeError):
            # A fault that no box can show, such as a key that does not apply, is still refused.
            if table.pop("format", None) == FORMAT and (draft := _with_marks(folder, name, table)).faults:
                waiting = draft.table.keys() - draft.in_force.keys()
                if not waiting and draft.faults.keys() <= set(draft.inputs):
                    return draft
        raise
