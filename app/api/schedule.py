"""The figures of a datasheet: each the worst over some solved conditions, with the condition that sets it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fluidry.api.tables import kind_shown
from fluidry.flowsheets.core.drawing import MOTOR, Reading
from fluidry.flowsheets.core.section import DIFFUSION
from fluidry.flowsheets.solving.requirements import SITE, Requirement
from fluidry.flowsheets.solving.result import Result, requirements_of
from fluidry.flowsheets.solving.tags import tags_of
from fluidry.inputs.quantities import parse, show
from fluidry.inputs.unit_systems import ABSOLUTE_PRESSURE, SHAFT_POWER, TEMPERATURE_DIFFERENCE, in_force
from fluidry.plots.labels import label
from fluidry.unit_models.correlations.motors import HORSEPOWERS, KILOWATTS

#: Solved cases of one plant, by the name of their condition. A single run has no name.
Conditions = Mapping[str, Result]

_SAME, _SAME_TEMPERATURE = 5e-3, 0.05  # relative, and in K: less than this is no difference to a maker
_DEEPEST_TURNDOWN = 100  # beyond it, the item is as good as off
#: Results that are promised, each with the keys that bound it, of which the first that is given counts.
_PROMISED = {
    "product_moisture": ("limits.product_moisture", "batch.target_moisture", "specs.product_moisture.target"),
    "moisture_spread": ("limits.moisture_spread",),
    "product_temperature": ("limits.product_temperature",),
    "max_solids_temperature": ("limits.grain_temperature",),
    "germination": ("limits.germination",),
    "moisture_per_pass": ("limits.moisture_per_pass",),
    "untempered_cooling": ("limits.untempered_cooling",),
    "storage_time_used": ("limits.storage_time_used",),
    "dust_carried": ("limits.dust_carried",),
    "dust_emitted": ("limits.dust_emitted",),
}
_OF_GRAIN, _ONLY_IF_LIMITED = ("germination", "moisture_per_pass"), ("untempered_cooling",)


class Figure(NamedTuple):
    """A number in SI, or words."""

    label: str
    value: float | str
    kind: str
    #: The condition or the moment, where the value is not the same at all of them.
    set_by: str = ""
    #: The rating or the limit that the case gives for it.
    stated: float = math.nan
    wording: str = "{}"
    #: The share by which a rating passes it.
    reserve: float = math.nan


class Item(NamedTuple):
    """A piece of equipment. The tables of the whole plant have no tag."""

    tag: str
    title: str
    figures: list[Figure]
    section: str = ""
    #: The name of its unit in the diagram and in messages.
    place: str = ""


def standard_motor(power: float) -> float:
    """In W, the next size that is sold where these units are read. A larger one is built to order."""
    sizes, unit = (HORSEPOWERS, parse("1 hp", "W")) if in_force().system == "us" else (KILOWATTS, 1000.0)
    return next((size * unit for size in sizes if size * unit >= power * (1 - 1e-9)), power)


def _alike(first: float, second: float, kind: str) -> bool:
    return math.isclose(
        first, second, **{"abs_tol": _SAME_TEMPERATURE} if kind == "K" else {"rel_tol": _SAME}
    )


def worst_of(
    reading: Reading, samples: Sequence[tuple[float, str]], stated: float = math.nan
) -> list[Figure]:
    """`samples` pairs each value with its condition. Of those that tie, the first is named."""
    values = [value for value, _ in samples if math.isfinite(value)]
    if not values:
        return []
    most, least, kind = max(values), min(values), reading.kind
    varies = not _alike(most, least, kind)

    def figure(name: str, value: float, bound: float = math.nan) -> Figure:
        condition = next(where for held, where in samples if math.isclose(held, value, rel_tol=1e-6))
        is_always = not varies and len(values) == len(samples)
        return Figure(name, value, kind, "" if is_always else condition, bound, reading.wording)

    if reading.worst == "ratio":
        is_off = least * _DEEPEST_TURNDOWN <= most
        ratio = figure(reading.label, least)._replace(value="to off" if is_off else most / least)
        return [ratio._replace(kind="", wording="{}" if is_off else "{} to 1")] if varies else []
    if not varies:
        return [figure(reading.label, least if reading.worst == "least" else most, stated)]
    named = reading.label if kind == MOTOR else f"{reading.label}, max"
    top, bottom = figure(named, most, stated), figure(f"{reading.label}, min", least)
    return {"most": [top], "least": [bottom._replace(stated=stated)], "range": [top, bottom]}[reading.worst]


def _moments(condition: str, result: Result) -> list[str]:
    if result.history is None:
        return [condition]
    times = [
        "at the start",
        *(f"at {show(time, 's', 2)}" for time in result.history["time"][1:-1]),
        "at the end",
    ]
    return [", ".join(filter(None, (condition, time))) for time in times]


class _Row(NamedTuple):
    first: Requirement
    samples: list[tuple[float, str]]
    #: Those of the conditions that a rating must cover.
    asked: list[tuple[float, str]]

    def _against_its_rating(self) -> list[Figure]:
        """The other conditions use up whatever is installed, so they would hide the need and the reserve."""
        reading, rated = self.first.reading, self.first.rated
        used, *least = worst_of(reading, self.samples, rated)
        need = next(iter(worst_of(reading, self.asked, rated)), used)
        top, most = float(need.value), float(used.value)
        if used.set_by and not need.set_by:  # the covered conditions are alike, and the others differ
            need = need._replace(set_by=next(at for number, at in self.asked if number == top))
        need = need._replace(label=used.label, reserve=rated / top - 1 if top > 0 else math.nan)
        more = used._replace(label=f"{reading.label}, most used", stated=math.nan)
        return [need, *([] if _alike(most, top, reading.kind) else [more]), *least]

    def figures(self) -> list[Figure]:
        reading = self.first.reading
        if reading.kind == "text":
            return [Figure(reading.label, reading.value, "")]
        if not math.isnan(self.first.rated):
            return self._against_its_rating()
        return [
            each._replace(value=standard_motor(float(each.value)), kind=SHAFT_POWER)
            if each.kind == MOTOR
            else each
            for each in worst_of(reading, self.samples, self.first.rated)
        ]


def _rows(conditions: Conditions, covered: Mapping[str, str]) -> list[_Row]:
    rows: dict[tuple[str, str, str], _Row] = {}
    for condition, result in conditions.items():
        moments, as_covered = (_moments(name, result) for name in (condition, covered.get(condition, "")))
        for need in requirements_of(result):
            row = rows.setdefault((need.place, need.reading.heading, need.reading.label), _Row(need, [], []))
            numbers = np.where(
                need.reading.when > 0, 0.0 if need.reading.kind == "text" else need.reading.value, np.nan
            )
            row.samples.extend(zip(numbers.tolist(), moments, strict=True))
            if condition in covered:
                row.asked.extend(zip(numbers.tolist(), as_covered, strict=True))
    return [row for row in rows.values() if any(math.isfinite(value) for value, _ in row.samples)]


def _tagged(items: Sequence[Item], sections: Sequence[str]) -> Iterator[Item]:
    for at, tag in tags_of([(item.section, item.title) for item in items], sections).items():
        yield items[at]._replace(tag=tag)


def _at_the_design(row: _Row, design: Result) -> Iterator[Figure]:
    """A utility as it is used there, which for a batch is its mean."""
    is_batch = design.case.is_batch
    for need in (each for each in requirements_of(design) if each.place == SITE):
        reading = need.reading
        if reading.label == row.first.reading.label and reading.kind != "K" and (need.mean or not is_batch):
            value = design.summary[need.mean] if is_batch else float(reading.value[-1])
            when = "mean" if is_batch else "design" if design.history is None else "at the end"
            yield Figure(f"{reading.label}, {when}", value, reading.kind)


def _utilities(rows: Iterable[_Row], design: Result | None, motors: float) -> Item:
    figures = []
    for row in rows:
        (peak,) = row.figures()
        if peak.set_by:
            figures += [
                peak._replace(label=f"{row.first.reading.label}, peak"),
                *(_at_the_design(row, design) if design else ()),
            ]
        else:
            figures.append(peak)
    installed = [Figure("Fan motors installed", motors, SHAFT_POWER)] if motors else []
    return Item("", "Utilities", [*installed, *figures])


def schedule(
    conditions: Conditions, design: Result | None, covered: Mapping[str, str]
) -> tuple[list[Item], Item]:
    """The equipment, and the utilities. Those are also given for the `design`, if it is among them.

    `covered` holds the conditions that a rating must cover, each with its name beside that rating.
    """
    rows, grouped = _rows(conditions, covered), defaultdict[tuple[str, str, str], list[Figure]](list)
    motors = 0.0
    for row in (row for row in rows if row.first.place != SITE):
        need, figures = row.first, row.figures()
        grouped[need.section, need.place, need.reading.heading] += figures
        motors += float(figures[0].value) if need.reading.kind == MOTOR else 0.0
    items = [Item("", title, figures, section, place) for (section, place, title), figures in grouped.items()]
    equipment = list(
        _tagged(
            items, [*dict.fromkeys(name for each in conditions.values() for name in each.case.plant.sections)]
        )
    )
    return equipment, _utilities((row for row in rows if row.first.place == SITE), design, motors)


def _duty_of(result: Result) -> Iterator[Reading]:
    case, values = result.case, result.case.values | result.solved_inputs
    moisture, air = values["feed.moisture"], result.streams.query("phase == 'air' and source == ''")
    if case.is_batch:
        yield Reading("Wet charge", values["batch.wet_mass"], "kg")
        yield Reading("Drying time", result.summary["drying_time"], "s")
    else:
        wet = values.get("feed.wet_flow") or values["feed.dry_flow"] * (1 + moisture)
        yield Reading("Wet feed", wet, "kg/s")
    yield Reading("Feed moisture", moisture, "db")
    yield Reading("Feed temperature", values.get("feed.temperature", values["ambient.temperature"]), "K")
    yield Reading(
        f"Water removed{', mean' * case.is_batch}", result.summary["water_evaporated"], "kg/s", worst="most"
    )
    yield Reading("Ambient temperature", values["ambient.temperature"], "K")
    yield Reading("Ambient humidity", air["humidity_ratio"].iloc[0], "kg/kg", worst="most")
    yield Reading("Ambient pressure", case.ambient_pressure, ABSOLUTE_PRESSURE, worst="least")


def duty(material: str, conditions: Conditions) -> Item:
    figures = [Figure("Material", material, "")]
    for readings in zip(*map(_duty_of, conditions.values()), strict=True):
        samples = [(float(each.value), name) for each, name in zip(readings, conditions, strict=True)]
        figures += worst_of(readings[0], samples)
    return Item("", "Duty", figures)


def _promises(result: Result) -> Iterator[tuple[Reading, float]]:
    case, summary = result.case, result.summary
    is_grain = DIFFUSION.holds(case.plant.whole)
    for section in [case.plant.whole, *(case.sections if case.is_line else ())]:
        for name, keys in _PROMISED.items():
            bound = next((section[key] for key in keys if key in section.own), math.nan)
            is_usual = not (section.name or name in _ONLY_IF_LIMITED) and (is_grain or name not in _OF_GRAIN)
            if section.prefix + name in summary and (is_usual or not math.isnan(bound)):
                text = label(name) + (f" in {section.name}" if section.name else "")
                reading = Reading(text, summary[section.prefix + name], kind_shown(name) or "", worst="most")
                yield reading._replace(worst="least") if name == "germination" else reading, bound
    if "limits.above_ambient" in case:
        above = summary["product_temperature"] - case["ambient.temperature"]
        yield (
            Reading("Product above the ambient", above, TEMPERATURE_DIFFERENCE, worst="most"),
            case["limits.above_ambient"],
        )


def guarantees(conditions: Conditions) -> Item:
    """The worst of each result, beside the case's limit on it."""
    promised: dict[str, tuple[Reading, float, list[tuple[float, str]]]] = {}
    for name, result in conditions.items():
        for reading, bound in _promises(result):
            promised.setdefault(reading.label, (reading, bound, []))[2].append((reading.value, name))
    found = (
        each for reading, bound, samples in promised.values() for each in worst_of(reading, samples, bound)
    )
    figures = [each for each in found if each.value or not math.isnan(each.stated)]
    return Item("", "Product", figures)
