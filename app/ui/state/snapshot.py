"""What a save holds, and its document."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from fluidry.flowsheets.cases.case import FORMAT as CASE_FORMAT
from fluidry.inputs.errors import InputError
from fluidry.inputs.unit_systems import SYSTEMS
from fluidry.ui.state.draft import Draft, Written
from fluidry.ui.state.draft_files import checked
from fluidry.ui.state.fields import MATERIAL, typed_into
from fluidry.ui.state.files import Folder
from fluidry.ui.state.saves import digest_of

FORMAT = 1
T = TypeVar("T")
#: What is typed or chosen in the fields of a form, or of one of its rows.
Entries = dict[str, Written]


@dataclass(frozen=True, eq=False)
class Upload:
    path: Path
    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        return digest_of(self.content)


class Snapshot(NamedTuple):
    draft: Draft
    units: str | None
    tab: str
    pins: dict[str, Draft]
    uploads: dict[str, list[Upload]]
    forms: dict[str, Entries]
    rows: dict[str, list[Entries]]


class Outline(NamedTuple):
    """What a list of earlier work says of one."""

    title: str
    pins: int
    files: list[str]


def _draft_table(draft: Draft) -> dict[str, object]:
    return {
        "name": draft.name,
        "table": dict(draft.table),
        "bad": dict(draft.bad),
        "lists": dict(draft.lists),
    }


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else str(value)


def encoded(snapshot: Snapshot) -> tuple[bytes, dict[str, bytes]]:
    """The document, and the files by their digests."""
    folder = snapshot.draft.folder
    materials = [
        Upload(folder.path / name, (folder.path / name).read_bytes()) for name in folder.own_materials()
    ]
    groups = snapshot.uploads | {MATERIAL: materials}
    document = {
        "format": FORMAT,
        "case_format": CASE_FORMAT,
        "draft": _draft_table(snapshot.draft),
        "units": snapshot.units,
        "tab": snapshot.tab,
        "pins": {name: _draft_table(draft) for name, draft in snapshot.pins.items()},
        "files": {use: {each.path.name: each.digest for each in group} for use, group in groups.items()},
        "forms": snapshot.forms,
        "rows": snapshot.rows,
    }
    files = {each.digest: each.content for group in groups.values() for each in group}
    return json.dumps(document, indent=1, default=_plain).encode(), files


def _a(kind: type[T], value: object) -> T:
    if not isinstance(value, kind):
        raise InputError("it is damaged")
    return value


def _parsed(document: bytes) -> dict[str, Written]:
    try:
        held = _a(dict, json.loads(document))
    except (ValueError, RecursionError):
        raise InputError("it is damaged or cut short") from None
    if _a(int, held.get("format")) > FORMAT or _a(int, held.get("case_format")) > CASE_FORMAT:
        raise InputError("it is from a newer version of fluidry")
    return held


def outline(document: bytes) -> Outline:
    held = _parsed(document)
    title = held["draft"]["table"].get("title") or held["draft"]["name"]
    return Outline(
        str(title), len(held["pins"]), [name for group in held["files"].values() for name in group]
    )


def _entries(held: object) -> Entries:
    texts = {key: None if text is None else _a(str, text) for key, text in _a(dict, held).items()}
    return defaultdict(str, texts)


def _draft(
    held: dict[str, Written], folder: Folder, materials: Mapping[str, str], units: str | None
) -> Draft:
    table = _a(dict, held["table"])
    table[MATERIAL] = folder.material(materials.get(table[MATERIAL], table[MATERIAL]))
    lists = {name: _a(list, items) for name, items in held["lists"].items()}
    draft = Draft(folder, _a(str, held["name"]), table, lists=lists)
    for name, (text, fault) in held["bad"].items():
        # Typed again, its fault can be worded in any units.
        again = typed_into(draft, name, _a(str, text), units).bad.get(name, (text, _a(str, fault)))
        draft = draft.with_bad(name, *again)
    return checked(draft)


def decoded(document: bytes, file: Callable[[str], bytes], folder: Folder) -> Snapshot:
    """Its files enter the folder as uploads do. It may raise any error for a document that is damaged."""
    held = _parsed(document)
    if (units := held["units"]) not in (None, *SYSTEMS):
        raise InputError("it is damaged")
    groups = {use: {name: file(each) for name, each in group.items()} for use, group in held["files"].items()}
    materials = {name: folder.add_material(name, content) for name, content in groups.pop(MATERIAL).items()}
    return Snapshot(
        _draft(held["draft"], folder, materials, units),
        units,
        _a(str, held["tab"]),
        {name: _draft(pin, folder, materials, units) for name, pin in held["pins"].items()},
        {
            use: [Upload(folder.keep(name, content), content) for name, content in group.items()]
            for use, group in groups.items()
        },
        {name: _entries(form) for name, form in held["forms"].items()},
        {name: list(map(_entries, rows)) for name, rows in held["rows"].items()},
    )
