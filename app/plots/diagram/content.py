"""What a flow diagram says: a box for each unit and a link for each stream, with no positions yet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from fluidry.flowsheets.core.drawing import Symbol
from fluidry.flowsheets.solving.equipment_list import EquipmentList, Item
from fluidry.flowsheets.solving.result import Result, equipment_of
from fluidry.inputs.quantities import show

_IDLE = "idle"
_DUST = ("dust", "catch", "emitted")  # the titles of solids that are off the main path
_NEGLIGIBLE = 1e-4  # of the largest of its kind; a closed branch keeps a trickle for the solver's sake


@dataclass(frozen=True)
class Box:
    name: str
    #: Written on it. The diagram names its section beside it.
    title: str
    section: str
    label: str
    number: int | None
    symbol: Symbol
    note: str = ""
    #: Whether it stands for several stages and their own equipment.
    is_fold: bool = False


@dataclass(frozen=True)
class Link:
    """An empty `source` or `destination` is the outside."""

    name: str
    #: A stream's phase, or else "batch", "dust", "energy" or "coupling".
    phase: str
    source: str
    destination: str
    title: str = ""
    state: tuple[str, ...] = ()
    flow: str = ""


@dataclass(frozen=True)
class Content:
    """`boxes` has the stages in the order of the solids. A unit's main air inlet is its first in `links`."""

    boxes: dict[str, Box]
    links: list[Link]

    def sources(self, name: str, phase: str = "air") -> list[str]:
        return [link.source for link in self.links if link.destination == name and link.phase == phase]

    def destinations(self, name: str, phase: str = "air") -> list[str]:
        return [link.destination for link in self.links if link.source == name and link.phase == phase]

    @property
    def stages(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.symbol.is_bed]

    @property
    def spine(self) -> list[str]:
        """What the rest is laid out round: the stages, and the units of sections that have none."""
        with_beds = {self.boxes[stage].section for stage in self.stages}
        return [
            name
            for name, box in self.boxes.items()
            if box.symbol.is_bed or (box.section not in with_beds and self.sources(name, "solids"))
        ]


def _box(item: Item, largest: float) -> Box:
    duty, caption = item.description.duty, item.description.caption if item.section else ()
    if abs(duty) > _NEGLIGIBLE * largest:
        note = show(duty, item.description.duty_kind, 3)
    elif item.symbol.may_idle:
        note = _IDLE
    else:
        note = ", ".join(
            each.value if each.kind == "text" else show(each.value, each.kind, 3) for each in caption
        )
    return Box(item.name, item.title, item.section, item.label, item.number, item.symbol, note)


def _grain(moisture: float, temperature: float) -> tuple[str, ...]:
    return show(moisture, "db", 3), show(temperature, "K", 3)


def _stream(stream: Any, streams: list[Any], equipment: EquipmentList) -> Link:
    ends, air = (stream.source, stream.destination), [other for other in streams if other.phase == "air"]
    link = Link(stream.Index, stream.phase, *ends, equipment.titles.get(stream.Index, ""))
    source, destination = map(equipment.items.get, ends)
    if stream.phase == "solids" and link.title in _DUST:
        return replace(link, phase="dust", flow=show(stream.dry_flow, "kg/s", 3))
    if stream.phase == "solids":
        state = _grain(stream.moisture, stream.temperature)
        if source and destination:
            return replace(link, state=state if source.symbol.is_bed else ())
        return replace(link, state=state, flow=f"{show(stream.dry_flow, 'kg/s', 3)} dry")
    if stream.phase == "water":
        dry = stream.water_flow <= _NEGLIGIBLE * max(other.water_flow for other in streams)
        return replace(link, flow="none" if dry else show(stream.water_flow, "kg/s", 3))
    if source and destination and source.section != destination.section:
        link = replace(link, title=f"from {source.section}")
    if stream.dry_flow <= _NEGLIGIBLE * max(other.dry_flow for other in air):
        return replace(link, flow="no flow")
    outlets, inlets = (
        sum(getattr(other, end) == stream.source for other in air) for end in ("source", "destination")
    )
    return replace(
        link,
        state=(show(stream.temperature, "K", 3), show(round(stream.humidity_ratio, 5), "kg/kg", 3)),
        flow=show(stream.dry_flow, "kg/s", 3) if inlets != outlets or not all(ends) else "",
    )


def _batch(result: Result) -> Iterator[Link]:
    """A batch's grain is no stream, but belongs in the picture."""
    if not result.case.is_batch or result.history is None:
        return
    bed = equipment_of(result).beds[0].name
    for title, row, ends in (("charge", 0, ("", bed)), ("end", -1, (bed, ""))):
        moment = result.history.iloc[row]
        yield Link(
            title,
            "batch",
            *ends,
            f"after {show(moment['time'], 's', 3)}" if row else title,
            _grain(moment["moisture"], moment["solids_temperature"]),
            f"{show(moment['holdup'], 'kg', 3)} dry",
        )


def _supplies(item: Item, box: Box) -> Iterator[Link]:
    """What a unit takes from outside, and its lines to other units that are no streams."""
    supplies = item.description.supplies
    if not item.symbol.free_supply:
        supplies = [each for each in supplies if each.value > 0 and box.note != _IDLE]
    for each in supplies[:1]:
        flow = show(each.value, each.kind, 3)
        yield Link(f"supply of {item.name}", "energy", "", item.name, each.label, flow=flow)
    for title, source, destination in item.description.couplings:
        yield Link(f"{title} from {source} to {destination}", "coupling", source, destination, title)


def content_of(result: Result) -> Content:
    equipment, rows = equipment_of(result), list(result.streams.itertuples())
    largest = abs(result.units[["heat", "work"]].to_numpy()).max()
    boxes = {name: _box(item, largest) for name, item in equipment.items.items()}
    streams = sorted((_stream(row, rows, equipment) for row in rows), key=lambda link: link.source != "")
    # On its way to a cyclone, dust is in the air's own line.
    streams = [link for link in streams if not (link.title == _DUST[0] and link.destination)]
    supplies = (link for name, item in equipment.items.items() for link in _supplies(item, boxes[name]))
    return Content(boxes, [*streams, *_batch(result), *supplies])


def folded(content: Content, kept: int) -> Content:
    """Of each run of a section's stages with the same equipment, `kept` stay at either end.

    One box is the rest. Sections are never folded together, because each has settings of its own.
    """

    def units_of(stage: Box) -> list[str]:
        return [name for name, box in content.boxes.items() if box.number == stage.number]

    def equipment(stage: Box) -> tuple[str, list[list[str]]]:
        groups = units_of(stage), content.destinations(stage.name)
        return stage.section, [sorted(content.boxes[n].label for n in names if n) for names in groups]

    into: dict[str, Box] = {}
    for _, alike in groupby((content.boxes[name] for name in content.stages), equipment):
        run = list(alike)
        if len(middle := run[kept:-kept]) > 1:
            name = f"{middle[0].label}s {middle[0].number}\u2013{middle[-1].number}"
            fold = replace(
                middle[0], name=name, title=name, note=f"built as {run[kept - 1].title}", is_fold=True
            )
            into |= {unit: fold for stage in middle for unit in units_of(stage)}
    links: dict[object, Link] = {}
    for link in content.links:
        source, destination = (
            into[end].name if end in into else end for end in (link.source, link.destination)
        )
        if link.source not in into and link.destination not in into:
            links[link.name] = link
        elif source and destination and source != destination:
            # A branch to the fold stands for many, whose values differ.
            branch = len(content.destinations(link.source)) > 1 or len(content.sources(link.destination)) > 1
            bare = Link(link.name, link.phase, source, destination)
            links[link.phase, source, destination] = (
                bare
                if branch and link.phase == "air"
                else replace(link, source=source, destination=destination)
            )
    boxes = (into.get(name, box) for name, box in content.boxes.items())
    return Content({box.name: box for box in boxes}, list(links.values()))
