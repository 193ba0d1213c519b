"""What a flow diagram says: a box for each unit and a link for each stream, with no positions yet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fluidry.flowsheets.core.drawing import HEAT_AND_POWER, Reading, Symbol
from fluidry.flowsheets.core.shapes import Shape
from fluidry.flowsheets.solving.equipment_list import EquipmentList, Item
from fluidry.flowsheets.solving.result import Result, equipment_of
from fluidry.flowsheets.solving.tags import tags_of
from fluidry.inputs.quantities import show

_CATCH, _IN_THE_AIR = "catch", ("dust", "emitted")  # the titles of solids that are off the main path
_NEGLIGIBLE = 1e-4  # of its like; a closed branch keeps a trickle for the solver's sake
_TRACE = 1e-6  # of the solids, as dust


@dataclass(frozen=True)
class Box:
    name: str
    #: Written beside it. The diagram names its section above it.
    title: str
    section: str
    label: str
    number: int | None
    symbol: Symbol
    #: The lines under its title.
    lines: tuple[str, ...] = ()
    tag: str = ""
    fittings: tuple[Shape, ...] = ()
    is_idle: bool = False
    #: Whether air passes it on the way from a bed to a vent.
    on_exhaust: bool = False
    #: Of a fold, the units that it stands for: several stages, the first of which leads, and their equipment.
    holds: tuple[str, ...] = ()

    @property
    def is_fold(self) -> bool:
        return bool(self.holds)

    @property
    def shape(self) -> Shape:
        return self.symbol.shape


@dataclass(frozen=True)
class Link:
    """An empty `source` or `destination` is the outside."""

    name: str
    #: A stream's phase, or else "coupling", a cyclone's "catch", or the "dust" that air carries.
    phase: str
    source: str
    destination: str
    title: str = ""
    #: Its label.
    lines: tuple[str, ...] = ()
    is_empty: bool = False
    #: A batch's charge, for one, is no stream.
    is_stream: bool = True


@dataclass(frozen=True)
class Content:
    """The solids' path leads `boxes`. A unit's main air inlet is its first, and its main outlet its last."""

    boxes: dict[str, Box]
    links: list[Link]

    @cached_property
    def _ends(self) -> dict[tuple[str, str, bool], list[Link]]:
        ends: dict[tuple[str, str, bool], list[Link]] = {}
        for link in self.links:
            ends.setdefault((link.source, link.phase, False), []).append(link)
            ends.setdefault((link.destination, link.phase, True), []).append(link)
        return ends

    def inlets(self, name: str, phase: str = "air") -> list[Link]:
        return self._ends.get((name, phase, True), [])

    def outlets(self, name: str, phase: str = "air") -> list[Link]:
        return self._ends.get((name, phase, False), [])

    @property
    def stages(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.symbol.is_bed]

    @property
    def path(self) -> list[str]:
        """The units that the solids pass."""
        return [name for name in self.boxes if self.inlets(name, "solids")]


class Flow(NamedTuple):
    """A row of a result's `streams`."""

    name: str
    phase: str
    source: str
    destination: str
    dry_flow: float
    water_flow: float
    temperature: float
    humidity_ratio: float
    moisture: float


def _shown(reading: Reading) -> str:
    return reading.value if reading.kind == "text" else show(reading.value, reading.kind, 3)


def _tags(items: Sequence[Item], sections: Sequence[str]) -> dict[str, str]:
    """A unit that is several items of the datasheet, like a bed with its plate, bears the first's tag."""
    listed: list[tuple[Item, str]] = []
    for item in items:
        rows, duty = item.description.ratings, item.description.duty
        titles = [row.heading for row in rows if row.when > 0 and row.heading != HEAT_AND_POWER]
        listed += [(item, title) for title in (dict.fromkeys(titles) if rows else [item.label] * bool(duty))]
    tags = tags_of([(item.section, title) for item, title in listed], sections)
    return {listed[at][0].name: tags[at] for at in sorted(tags, reverse=True)}


def _box(item: Item, tag: str, largest: float, is_batch: bool) -> Box:
    about, symbol = item.description, item.symbol
    works = abs(about.duty) > _NEGLIGIBLE * largest
    fittings = tuple(shape for shape, when in about.fittings if when > 0)
    lines = [show(about.duty, about.duty_kind, 3)] if works else [_shown(each) for each in about.caption]
    if symbol.is_bed and not (works and fittings):  # its symbol tells its type, and a loss is no duty
        lines = []
    for supply in [each for each in about.supplies if each.value > 0][:1]:
        flow = _shown(supply)
        lines = [*(line for line in lines if line != flow), f"{supply.label} {flow}"]
    rows = [row for row in about.ratings if row.heading != HEAT_AND_POWER]
    is_unlisted = bool(rows) and not tag and symbol.shape.labelled  # as a fan is that has nothing to do
    return Box(
        item.name,
        item.title,
        item.section,
        item.label,
        item.number,
        replace(symbol, shape=symbol.batch_shape) if is_batch and symbol.batch_shape else symbol,
        tuple(lines),
        tag,
        fittings,
        is_idle=not works and (symbol.may_idle or is_unlisted),
    )


def _grain(moisture: float, temperature: float) -> tuple[str, ...]:
    return show(moisture, "db", 3), show(temperature, "K", 3)


def _air(flow: Flow, title: str, is_supplied: bool) -> tuple[str, ...]:
    """Values stand where air enters the plant or a bed, where it leaves, and where it is used again."""
    is_end = not (flow.source and flow.destination)
    if not (is_end or is_supplied or title):
        return ()
    rate, temperature = show(flow.dry_flow, "kg/s", 3), show(flow.temperature, "K", 3)
    if is_end:
        return f"{title} {rate}", temperature, show(round(flow.humidity_ratio, 4), "kg/kg", 3)
    return (temperature, rate) if is_supplied else (title, rate)


def _streams(flows: Sequence[Flow], equipment: EquipmentList) -> Iterator[Link]:
    beds = {bed.name for bed in equipment.beds}
    least_air = min(flow.dry_flow for flow in flows if flow.phase == "air" and flow.destination in beds)
    solids = max((flow.dry_flow for flow in flows if flow.phase == "solids"), default=0)
    for flow in flows:
        title, phase, is_end = equipment.titles.get(flow.name, ""), flow.phase, not all(flow[2:4])
        if phase == "air":
            lines, is_empty = (
                _air(flow, title, flow.destination in beds),
                flow.dry_flow < _NEGLIGIBLE * least_air,
            )
        elif phase == "water":  # that of combustion comes with the fuel, by no pipe of its own
            lines = (title, show(flow.water_flow, "kg/s", 3))
            is_empty = not flow.source or flow.water_flow < _NEGLIGIBLE**1.5 * least_air
        elif title == _CATCH:
            phase, lines, is_empty = (
                title,
                (f"{title} {show(flow.dry_flow, 'kg/s', 3)}",),
                flow.dry_flow < _TRACE * solids,
            )
        elif title in _IN_THE_AIR:
            phase, lines = "dust", (f"{title} {show(flow.dry_flow, 'kg/s', 3)}",)
            is_empty = not is_end or flow.dry_flow < _TRACE * solids
        else:
            rate = (title, f"{show(flow.dry_flow, 'kg/s', 3)} dry") if is_end else ()
            lines, is_empty = (*rate, *_grain(flow.moisture, flow.temperature)), False
        yield Link(flow.name, phase, flow.source, flow.destination, title, lines, is_empty)


def _batch(result: Result, bed: str) -> Iterator[Link]:
    """A batch's grain is no stream, but belongs in the picture, as its feed and its product."""
    if not result.case.is_batch or result.history is None:
        return
    for name, row, ends in (("feed", 0, ("", bed)), ("product", -1, (bed, ""))):
        moment = result.history.iloc[row]
        title = f"after {show(moment['time'], 's', 3)}" if row else "charge"
        mass, state = (
            show(moment["holdup"], "kg", 3),
            _grain(moment["moisture"], moment["solids_temperature"]),
        )
        yield Link(name, "solids", *ends, name, (title, f"{mass} dry", *state), is_stream=False)


def _on_exhausts(content: Content) -> set[str]:
    """The units that lie after a bed, and on no bed's main supply."""

    def passed(name: str, onward: bool) -> Iterator[str]:
        for _ in content.boxes:
            links = content.outlets(name) if onward else content.inlets(name)
            name = "" if not links else links[-1].destination if onward else links[0].source
            if not name or content.boxes[name].symbol.is_bed:
                return
            yield name

    after, before = ({name for bed in content.stages for name in passed(bed, way)} for way in (True, False))
    return after - before


def described(
    equipment: EquipmentList, flows: Sequence[Flow], sections: Sequence[str], batch: Sequence[Link] = ()
) -> Content:
    """`batch` has the charge and the end of one."""
    items = list(equipment.items.values())
    largest, tags = max(abs(item.description.duty) for item in items), _tags(items, sections)
    ordered = {item.name: item for item in (*equipment.path, *items)}
    boxes = {name: _box(item, tags.get(name, ""), largest, bool(batch)) for name, item in ordered.items()}
    couplings = (
        Link(f"{title} from {source} to {destination}", "coupling", source, destination, is_stream=False)
        for item in items
        for title, source, destination in item.description.couplings
    )
    links = [*sorted(_streams(flows, equipment), key=lambda link: link.source != ""), *batch, *couplings]
    after = _on_exhausts(Content(boxes, links))
    return Content(boxes | {name: replace(boxes[name], on_exhaust=True) for name in after}, links)


def content_of(result: Result) -> Content:
    equipment, table = equipment_of(result), result.streams
    flows = list(map(Flow, table.index, *(table[column].tolist() for column in Flow._fields[1:])))
    batch = list(_batch(result, equipment.beds[0].name))
    return described(equipment, flows, list(result.case.plant.sections), batch)
