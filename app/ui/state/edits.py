"""Changes to what a plant is built of. Each gives a new draft, or raises InputError and changes nothing."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.case_checks import read_line
from fluidry.flowsheets.catalogue import EQUIPMENT
from fluidry.flowsheets.core.keys import PLANT_TABLES, table_of
from fluidry.flowsheets.core.offers import Feed, Fitting, NewSection
from fluidry.flowsheets.core.section import Mode, Section
from fluidry.flowsheets.key_table import CASE_KEYS, LINE
from fluidry.inputs.errors import InputError
from fluidry.studies.sizing.machines import rough_velocities
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.renaming import renamed

#: What a single dryer is called once it is a section of a line.
FIRST_NAME = "main"
SECTIONS = {each.title: each for kind in EQUIPMENT for each in kind.offers if isinstance(each, NewSection)}
_KINDS = {each: kind for kind in reversed(EQUIPMENT) for each in kind.offers if isinstance(each, Fitting)}
FITTINGS = {each.title: each for each in reversed(_KINDS)}
_TAKES_EXHAUST = next(name for name, key in CASE_KEYS.items() if key.names_a_dryer)


class Edit(NamedTuple):
    draft: Draft
    #: The section to show afterwards, if any.
    section: str | None = None
    #: What else had to go.
    dropped: tuple[str, ...] = ()


def _sound(before: Draft, after: Draft) -> Draft:
    """Refuses a change that would make a good case a bad one."""
    if after.faults and not before.faults:
        raise InputError(next(iter(after.faults.values())))
    return after


def _feed(draft: Draft) -> Feed:
    """From a case with any dryer, since the draft's own may have a fault."""
    kept = ("feed", "material", "ambient", "batch")
    table = {name: held for name, held in draft.in_force.items() if table_of(name) in kept}
    case = Case(table | {"dryer.area": "1 m2"}, draft.folder.path)
    values, dry = case.values, case["material.density"] / (1 + case["material.density_moisture"])
    limits = draft.plant.values.get("limits.grain_temperature"), values.get("material.max_temperature")
    return Feed(
        values.get("feed.dry_flow") or values.get("feed.wet_flow", 0.0) / (1 + case["feed.moisture"]),
        case["material.diameter"],
        dry * (1 - case["material.voidage"]),
        *rough_velocities(case),
        case.material.diffusive,
        case["ambient.temperature"],
        min(filter(None, limits), default=math.inf),
    )


def _as_they_are(draft: Draft) -> dict[str, str]:
    return {name: name or FIRST_NAME for name in draft.plant.sections}


def add_section(draft: Draft, offer: NewSection, after: str | None = None) -> Edit:
    """At the end, unless it is to come `after` another."""
    if draft.plant.whole.mode is not Mode.STEADY:
        raise InputError("a line runs only at steady state, so a batch or a start-up has one section")
    names, line = _as_they_are(draft), renamed(draft, _as_they_are(draft))[0]
    order = list(names.values())
    numbered = (f"{offer.name}-{number}" for number in itertools.count(2))
    name = next(each for each in itertools.chain([offer.name], numbered) if each not in order)
    order.insert(order.index(names[after]) + 1 if after in names else len(order), name)
    read_line(order)
    own = {f"{name}.{key}": held for key, held in offer.start(_feed(draft)).items()}
    return Edit(_sound(draft, replace(line, table={**line.table, LINE: order, **own})), name)


def remove_section(draft: Draft, name: str) -> Edit:
    """The last section becomes a single dryer again, unless it and the plant give the same limit or spec."""
    if draft.dryers == [name]:
        raise InputError("a plant needs one section with a dryer. Add another first")
    names = {each: each for each in draft.plant.sections if each != name}
    changed, dropped = renamed(draft, names)
    if len(names) == 1:
        with suppress(InputError):
            changed = _sound(changed, renamed(changed, dict.fromkeys(names, ""))[0])
    return Edit(changed, None, tuple(dropped))


def rename_section(draft: Draft, name: str, typed: str) -> Edit:
    names = _as_they_are(draft) | {name: typed}
    names = dict(zip(names, read_line(list(names.values())), strict=True))
    return Edit(_sound(draft, renamed(draft, names)[0]), names[name])


def move_section(draft: Draft, name: str, steps: int) -> Edit:
    order = list(draft.plant.sections)
    if not 0 <= (place := order.index(name) + steps) < len(order):
        raise InputError(f"{name} is the {'first' if steps < 0 else 'last'} section already")
    order.insert(place, order.pop(order.index(name)))
    return Edit(_sound(draft, renamed(draft, {each: each for each in order})[0]), name)


def _keys_of(fitting: Fitting, section: Section) -> list[str]:
    """Those that the section gives."""
    keys = (*fitting.chosen_by, *_KINDS[fitting].keys)
    return [section.prefix + key for key in keys if key in section.own and table_of(key) not in PLANT_TABLES]


def has_fitting(draft: Draft, name: str, fitting: Fitting) -> bool:
    section = draft.plant.sections[name]
    in_force = draft.in_force.keys() & _keys_of(fitting, section)
    return _KINDS[fitting].is_in(section) and bool(in_force)


def add_fitting(draft: Draft, name: str, fitting: Fitting) -> Edit:
    section, changed = draft.case.plant.sections[name], draft  # a case has the defaults too
    if section.dryer is None:
        raise InputError(f"{name} has no dryer")
    first = next(iter((*fitting.chosen_by, *_KINDS[fitting].keys)))
    if lacking := draft.plant.lacking(section.prefix + first):
        raise InputError(f"{section.prefix}{first} applies only to {lacking}")
    for key, held in fitting.start(section, _feed(draft)).items():
        changed = changed.with_value(section.prefix + key, held)
    return Edit(_sound(draft, changed), name)


def remove_fitting(draft: Draft, name: str, fitting: Fitting) -> Edit:
    keys = _keys_of(fitting, draft.plant.sections[name])
    changed, dropped = renamed(draft, {each: each for each in draft.plant.sections}, gone=keys)
    return Edit(_sound(draft, changed), name, tuple(dropped))


def taker_of(draft: Draft, giver: str) -> str:
    """The section that takes another's exhaust, or ""."""
    sections = draft.plant.sections.values()
    return next((each.name for each in sections if each.get(_TAKES_EXHAUST, "").strip().lower() == giver), "")


def send_exhaust(draft: Draft, giver: str, taker: str) -> Edit:
    """With no `taker`, it is vented."""
    changed = draft
    if before := taker_of(draft, giver):
        changed = changed.with_value(f"{before}.{_TAKES_EXHAUST}", None)
    if taker:
        changed = changed.with_value(f"{taker}.{_TAKES_EXHAUST}", giver)
    return Edit(_sound(draft, changed), giver)
