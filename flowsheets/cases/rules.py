"""The one check of a point's numbers. A case is one point, and a study has an array for each varied key."""

from collections.abc import Collection, Iterator
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.core.ambient import AMBIENT_RULES
from fluidry.flowsheets.core.keys import Idle, Rule, Tie, items_of, split_index
from fluidry.flowsheets.core.section import Section
from fluidry.inputs.messages import Message, Named, Quantity, joined
from fluidry.inputs.unit_systems import shown_kind
from fluidry.properties.material_keys import positive_constants
from fluidry.solver import Array


def _rises_from_zero(starts: tuple[float | Array, ...]) -> bool | Array:
    return reduce(np.logical_and, (np.less(*pair) for pair in pairwise(starts)), np.equal(starts[0], 0))


_GENERAL = (
    *AMBIENT_RULES,
    Rule(("schedule.start",), _rises_from_zero, "{0}: give rising times, the first 0"),
    Rule(("batch.target_moisture", "feed.moisture"), np.less, "{0}: it must be below {1}"),
)


def ties_of(section: Section) -> Iterator[Tie]:
    return (tie for kind in section.equipment for tie in kind.ties(section))


def _rule_of(tie: Tie) -> Rule:
    def holds(held: tuple[float | Array, ...]) -> bool | Array:
        first, *others = (held[item - 1] for item in tie.stages)
        return reduce(np.logical_and, (first == other for other in others))

    return Rule((tie.key,), holds, f"{{key}} differs between stages, but {tie.why}. Give them one value")


def _material_rules(section: Section) -> Iterator[Rule]:
    """What a `Material` refuses by itself, for the points of a study."""
    keys = ("material.critical_moisture", "material.equilibrium_moisture")
    yield Rule(keys, np.greater, "{0}: it must be above {1}")
    if form := section.get("material.isotherm"):
        for name in positive_constants(form):
            yield Rule((f"material.{name}",), lambda held: held > 0, f"{{0}}: it must be above 0 for {form}")


def _rules_of(section: Section) -> Iterator[Rule]:
    yield from _material_rules(section)
    yield from (_rule_of(tie) for tie in ties_of(section) if isinstance(section.get(tie.key), tuple))
    for kind in section.equipment:
        yield from kind.rules(section)
    yield from _GENERAL


class Breach(NamedTuple):
    """A rule, and the points at which it does not hold."""

    section: Section
    rule: Rule
    where: Array

    def _setting(self, key: str, row: int) -> Message:
        held, kind = self.section[key], shown_kind(key, key_of(key).kind)
        numbers = [item if np.ndim(item) == 0 else item[row] for item in items_of(held)]
        listed = joined(", ", (each if isinstance(each, str) else Quantity(each, kind) for each in numbers))
        return Message("{} = [{}]" if isinstance(held, tuple) else "{} = {}", self._named(key), listed)

    def _named(self, key: str) -> Named:
        return Named(self.section.address(key))

    def message(self, row: int = 0) -> Message:
        keys = self.rule.keys
        return Message(self.rule.text, *(self._setting(key, row) for key in keys), key=self._named(keys[0]))


def breaches(section: Section) -> Iterator[Breach]:
    """In a fixed order, so that a point's first one is the same alone as among others."""
    for rule in _rules_of(section):
        if all(split_index(key)[0] in section for key in rule.keys):
            where = np.logical_not(rule.holds(*(section[key] for key in rule.keys)))
            if where.any():
                yield Breach(section, rule, where)


def idle_keys(section: Section, written: Collection[str]) -> Iterator[tuple[str, str, bool | Array]]:
    """Each written key that may change nothing, with the reason and the points at which that is so."""
    no_heat = np.equal(section.get("material.sorption_heat", 0), 0)
    found = [idle for kind in section.equipment for idle in kind.idle(section)]
    for keys, why, when in [
        *found,
        Idle(("material.sorption_decay",), "material.sorption_heat is 0", no_heat),
    ]:
        for key in keys:
            if (address := section.address(key)) in written:
                is_set = (
                    isinstance(each, str) or np.not_equal(each, 0)
                    for each in items_of(section.get(key, True))
                )
                yield address, why, np.logical_and(when, reduce(np.logical_or, is_set))
