"""What an operator can set, how far, and in which steps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.cases.freedom import highest
from fluidry.flowsheets.cases.rules import ties_of
from fluidry.flowsheets.core.keys import STAGE, Written, items_of, split_index
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.key_table import CASE_KEYS, split_section
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.inputs.quantities import from_si, si_unit, to_si
from fluidry.inputs.unit_systems import METRIC
from fluidry.studies.operation.targets import feed_key

#: The lowest and the highest value of a key, or of one item, in SI.
Ranges = Mapping[str, tuple[float, float]]
LEAST_SHARE = 0.05  # of the feed. A plant that takes less is not running
_SCHEDULED = ("schedule.temperature", "schedule.flow")
_AS_BUILT = ("m", "s")  # a weir's height and a bin's time are not changed from day to day
_MOST_RECYCLED = 0.9  # assumed: a damper closes no further, unless the case's own does
_HOTTEST_AIR = "limits.air_temperature"
_MOST_HOTTER = 50.0  # K, assumed: what ducts and plates stand above the case's own temperature
_TURNDOWN = 20  # a flow is searched within this factor of the case's own
_KELVINS, _SHARE = 40.0, 0.5  # changes that count as much as doubling a flow
_STEP = 0.025  # of a flow


def _round_step(size: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no larger."""
    power = 10.0 ** math.floor(math.log10(size) + 1e-9)
    return power * max(digit for digit in (1, 2, 5) if digit * power <= size * (1 + 1e-9))


def _unit(kind: str) -> str:
    """A case is rounded and written in metric units, whatever is shown."""
    return METRIC.get(kind, si_unit(kind))


def as_written(key: str, number: float) -> Written:
    kind = key_of(key).kind
    text = f"{from_si(number, _unit(kind), kind):.12g}"
    return f"{text} {_unit(kind)}" if _unit(kind) else float(text)


def rounded_up(number: float, kind: str, unit: str | None = None) -> float:
    """To three figures."""
    unit = _unit(kind) if unit is None else unit
    shown = from_si(number, unit, kind)
    step = 10.0 ** (math.floor(math.log10(max(abs(shown), 1e-9))) - 2)
    return float(to_si(math.ceil(shown / step + 1e-5) * step, unit, kind))


class Setting(NamedTuple):
    """One knob: the feed, or a key's items that must be equal."""

    #: The key if the setting holds all of it, or else its first item, like "finish.air.velocity[2]".
    name: str
    #: The addresses that it sets.
    items: tuple[str, ...]
    label: str
    kind: str
    low: float
    high: float
    is_feed: bool = False

    @property
    def key(self) -> str:
        return split_index(self.name)[0]

    def scale(self, number: float) -> float:
        """A large change from this value."""
        if self.kind in ("K", "fraction"):
            return _KELVINS if self.kind == "K" else _SHARE
        return max(number, self.high / _TURNDOWN**2)

    def grid(self, number: float, finer: float) -> tuple[float, float]:
        """The zero and the step of the round values near a value, in SI. A feed goes by its percentage."""
        if self.is_feed:
            return 0.0, self.high * _round_step(1 / finer) / 100
        zero, one = (float(to_si(shown, _unit(self.kind), self.kind)) for shown in (0.0, 1.0))
        usual = 1.0 if self.kind in ("K", "fraction") else _STEP * self.scale(number) / one
        return zero, _round_step(max(usual, 1e-12) / finer) * (one - zero)


def _counting(section: Section, key: str) -> list[int]:
    if key in _SCHEDULED:
        return list(range(1, len(section[key]) + 1))
    return section.heated if CASE_KEYS[key].heated_only else list(section.items)


def _groups(section: Section, key: str) -> list[list[int]]:
    """The items of a key that count, with those together that must be equal."""
    counting = _counting(section, key)
    tied = [sorted(tie.stages) for tie in ties_of(section) if tie.key == key and tie.stages[0] in counting]
    return sorted(tied + [[item] for item in counting if not any(item in group for group in tied)])


def _label(section: Section, key: str, group: Sequence[int]) -> str:
    words = f"{section.name} {quantity_phrase(key)}".strip()
    if key in _SCHEDULED:
        return f"{words}, step {group[0]}"
    if len(group) == section.stages:
        return words
    return f"{words}, stage{'s' * (len(group) > 1)} {', '.join(str(section.number(item)) for item in group)}"


def _usual_range(case: Case, name: str, own: float) -> tuple[float, float]:
    key, top = key_of(name), highest(case, name)
    if key.kind == "K":
        is_limited = split_section(name)[1] == "air.temperature" and _HOTTEST_AIR in case.plant.section_of(
            name
        )
        return key.low, max(own, top if is_limited else min(top, own + _MOST_HOTTER))
    if key.kind == "fraction":  # a plant that recycles nothing has no duct for it
        return 0.0, own and max(own, min(top, _MOST_RECYCLED))
    return key.low and max(key.low, own / _TURNDOWN), min(top, own * _TURNDOWN)


def _of_a_section(case: Case, section: Section) -> Iterator[Setting]:
    for key, described in CASE_KEYS.items():
        is_knob = described.operated and described.each == STAGE and described.kind not in _AS_BUILT
        if key not in section.own or not (is_knob or key in _SCHEDULED):
            continue
        address, groups = section.address(key), _groups(section, key)
        for group in groups:
            items = tuple(f"{address}[{item}]" for item in group)
            name, ends = items[0] if len(groups) > 1 else address, _usual_range(case, address, case[items[0]])
            yield Setting(name, items, _label(section, key, group), described.kind, *ends)


def settings_of(case: Case, ranges: Ranges | None = None) -> list[Setting]:
    """The feed comes first, but a batch's charge is not set. A range of a key holds for all its items."""
    found = [setting for section in case.sections for setting in _of_a_section(case, section)]
    if not case.is_batch:
        key = feed_key(case)
        least = max(LEAST_SHARE * case[key], key_of(key).low)
        found.insert(0, Setting(key, (key,), "feed", "kg/s", least, case[key], True))
    for place, setting in enumerate(found):
        if given := [
            (ranges or {})[name] for name in (*setting.items, setting.key) if name in (ranges or {})
        ]:
            top = setting.high if setting.is_feed else highest(case, setting.key)
            low, high = (min(max(end, key_of(setting.key).low), top) for end in given[0])
            found[place] = setting._replace(low=low, high=high)
    return found


def with_items(case: Case, numbers: Mapping[str, float]) -> Case:
    """A copy with keys, or items of lists, set in SI. An item also sets the stages that are tied to it.

    A list that the case lacks needs an item for each supply.
    """
    changes: dict[str, Written] = {}
    lists: dict[str, dict[int, Written]] = {}
    for name, number in numbers.items():
        address, index = split_index(name)
        if index is None:
            changes[name] = as_written(name, number)
            continue
        groups = _groups(case.plant.section_of(address), split_section(address)[1])
        group = next((each for each in groups if int(index) in each), [int(index)])
        lists.setdefault(address, {}).update(dict.fromkeys(group, as_written(name, number)))
    for address, given in lists.items():
        changes[address] = _whole_list(case, address, given)
    return case.updated(changes)


def _whole_list(case: Case, address: str, given: Mapping[int, Written]) -> Written:
    section, key = case.plant.section_of(address), split_section(address)[1]
    counting = _counting(section, key)
    if len(given) == len(counting) and len(set(given.values())) == 1 and key not in _SCHEDULED:
        return next(iter(given.values()))
    count = len(counting) if key in _SCHEDULED else section.stages
    held = items_of(case.values.get(address, 0.0))
    items: list[Written] = []
    for item, own in enumerate(held * count if len(held) == 1 else held, 1):
        if item not in counting and CASE_KEYS[key].otherwise is not None:
            own = CASE_KEYS[key].otherwise
        items.append(given.get(item, own if isinstance(own, str) else as_written(address, own)))
    return items
