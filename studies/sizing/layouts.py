"""A layout that `size` tries: its case, the keys that are free in it, and where to start."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fluidry.flowsheets.cases.addresses import key_of, rivals
from fluidry.flowsheets.cases.case import Case, load_case
from fluidry.flowsheets.catalogue import DRYERS
from fluidry.flowsheets.core.keys import PLANT_TABLES, Written, split_index, table_of
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import UNHEATED
from fluidry.flowsheets.key_table import LINE, split_section
from fluidry.inputs.quantities import written
from fluidry.studies.optimization.design_problem import Requirement
from fluidry.studies.sizing.duty import Duty
from fluidry.studies.sizing.machines import MACHINES, Machine, Span, hottest_air

_DUCTS_ALONE = "500 Pa"  # assumed, where a cyclone works out its own drop
_REST = "rest"
#: Of what any kind of section may have, in SI. All are assumed, and the recycle is paddy plants'.
_RANGES = {
    "recycle.fraction": (0.0, 0.8),
    "tempering.time": (600.0, 14400.0),
    "recovery.effectiveness": (0.3, 0.8),
    "dryer.tubes.area": (4.0, 2000.0),  # a smaller bundle is not worth its pipework
}
_HOTTEST_TUBES = 443.15  # K: what steam at 10 bar gives
_LEAST_RISE = 15.0  # K, assumed: a grain dryer that is sized for cooler air lives on the weather
_LATENT_HEAT = 2.4e6  # J/kg, for the starting area only
_TUBES_A_SQUARE_METRE = 4  # of bed, likewise
#: What an operator changes from one day to the next. The other free keys are built.
SETTINGS = ("air.temperature", "air.velocity", "recycle.fraction", "dryer.tubes.temperature")


@dataclass(frozen=True)
class Part:
    """One dryer of a layout. With no heated stage, it is a cooler."""

    kind: str
    heated: int
    #: Of its section, in a line.
    name: str = ""
    #: An unheated last stage.
    cooler: bool = False
    #: A rest between each two stages.
    tempering: bool = False
    #: A rest before it.
    rested: bool = False
    recycle: bool = False
    recovery: bool = False
    tubes: bool = False

    @property
    def stages(self) -> int:
        return self.heated + self.cooler


#: The parts that the solids pass. One alone is a case without a line.
Layout = tuple[Part, ...]


def machine_of(section: Section) -> Machine:
    return MACHINES[section["dryer.type"]]


def _described(section: Section, batch: bool) -> str:
    if section.dryer is None:
        return "a rest"
    heated = len(section.heated)
    if not heated:
        return f"a cooler ({section.dryer.title.lower()})" + ", cyclone" * section.has_table("cyclone")
    beds = machine_of(section).words.format(heated, "s" if heated > 1 else "")
    has = {
        "tubes": "dryer.tubes.area" in section,
        "tempering": "tempering.time" in section and section.stages > 1,
        "cooler": heated < section.stages,
        "cooling air reused": section.get("recycle.cooler", False),
        "recycle": np.any(section.get("recycle.fraction", 0)),
        "recovery": "recovery.effectiveness" in section,
        "cyclone": section.has_table("cyclone"),
    }
    beds = ("a batch" if section.dryer.fluidized else "a flat bed") if batch else beds
    return ", ".join([beds, *(name for name, there in has.items() if there)])


def describe(case: Case) -> str:
    """Like "plug flow in 1 zone, recycle; then a rest; then a packed column in 1 zone, cooler"."""
    return "; then ".join(_described(section, case.is_batch) for section in case.sections)


def _first_air(duty: Duty, part: Part, table: dict[str, object]) -> float:
    """As hot as the solids may get. Surface water keeps a solid far cooler than its air."""
    probe, most = duty.probe, key_of("air.temperature").read("", table["limits.air_temperature"])
    stands = probe.values.get("limits.grain_temperature", probe.values.get("material.max_temperature", most))
    return min(stands, most if probe.material.diffusive else (most + probe["ambient.temperature"] + 50) / 2)


def _section_table(duty: Duty, part: Part) -> dict[str, Written]:
    probe, machine = duty.probe, MACHINES[part.kind]
    table = machine.table(probe, part.heated > 0)
    own = machine.ranges(probe).keys() - ({"dryer.downcomer_height"} if duty.batch else set())
    table |= {k: written(n, key_of(k).kind) for k, n in machine.start(probe, 1.0).items() if k in own}
    table["dryer.type"] = part.kind
    if not duty.batch:
        table["dryer.stages"] = part.stages
    if part.heated:
        hot = f"{_first_air(duty, part, table) - 273.15:.0f} degC"
        table["air.temperature"] = [hot] * part.heated + [UNHEATED] if part.cooler else hot
    else:
        table["air.temperature"] = UNHEATED
    optional: list[tuple[bool, str, Written]] = [
        (part.heated > 1 and not DRYERS[part.kind].stacked, "air.shared", True),
        (part.recycle, "recycle.fraction", "30 %"),
        (part.recycle and part.cooler, "recycle.cooler", True),
        (part.tempering and part.stages > 1, "tempering.time", "30 min"),
        (part.recovery, "recovery.effectiveness", "60 %"),
        (part.tubes, "dryer.tubes.area", "4 m2"),
        (part.tubes, "dryer.tubes.temperature", written(_tube_temperatures(probe)[1], "K")),
    ]
    table |= {key: held for there, key, held in optional if there}
    if "cyclone.type" in table or any(key.startswith("cyclone.") for key in duty.fixed):
        table["air.duct_pressure_drop"] = _DUCTS_ALONE if duty.fixed.get("cyclone", 1) else "1200 Pa"
    ruled = "limits" in duty.fixed
    return {k: v for k, v in table.items() if table_of(k) != "limits" or not (ruled or k in duty.fixed)}


def _tube_temperatures(duty: Case) -> Span:
    hottest = min(_HOTTEST_TUBES, duty.values.get("material.max_temperature", hottest_air(duty) + 273.15))
    return min(duty["ambient.temperature"] + 5, hottest), hottest


def _applies(key: str, part: Part) -> bool:
    """Whether a key that the user gave for the dryer belongs to this part of a line."""
    if table_of(key) == "cyclone":
        return DRYERS[part.kind].fluidized
    return part.heated > 0 or table_of(key) not in ("heater", "recycle", "recovery")


def case_of(duty: Duty, layout: Layout) -> Case:
    """On a coarse mesh, with the user's keys, and starting values for the rest."""
    table: dict[str, Written] = dict(duty.table)
    table |= coarse_mesh(duty, layout)
    own = {key: given for key, given in duty.fixed.items() if key not in ("dryer.type", "dryer.stages")}
    if len(layout) == 1:
        return load_case(table | _section_table(duty, layout[0]), own)
    changes = {key: given for key, given in own.items() if table_of(key) in (*PLANT_TABLES, "limits")}
    table[LINE] = []
    for part in layout:
        if part.rested:
            table |= {LINE: [*table[LINE], _REST], f"{_REST}.tempering.time": "30 min"}
        table[LINE].append(part.name)
        table |= {f"{part.name}.{key}": held for key, held in _section_table(duty, part).items()}
        for key in own.keys() - changes.keys() - {k for k in own if not _applies(k, part)}:
            changes[f"{part.name}.{key}"] = own[key]
    return load_case(table, {k: v for k, v in changes.items() if k in own or split_section(k)[0]})


def coarse_mesh(duty: Duty, layout: Layout) -> dict[str, int]:
    """The keys on which a layout is searched. A batch has no elements, since it is integrated."""
    mesh = {key: count for part in layout for key, count in MACHINES[part.kind].coarse.items()}
    unwanted = {*duty.fixed, *(["resolution.elements"] if duty.batch else [])}
    return {key: count for key, count in mesh.items() if key not in unwanted}


def _ranges(duty: Duty, section: Section, design_day: bool) -> Iterator[tuple[str, Span]]:
    """A cooler's stage has a size and an air velocity of its own."""
    if section.dryer is None:
        yield "tempering.time", _RANGES["tempering.time"]
        return
    machine, probe = machine_of(section), duty.probe
    hottest = machine.table(probe, True)["limits.air_temperature"]
    hottest = section.get("limits.air_temperature", key_of("air.temperature").read("", hottest))
    ranges = _RANGES | machine.ranges(probe)
    if section.heated:
        coolest = max(probe["ambient.temperature"], 283.15)
        if design_day and duty.wants_warm_air:
            coolest = max(coolest, min(coolest + _LEAST_RISE, probe["limits.grain_temperature"] - 3))
        ranges["air.temperature"] = (min(coolest, hottest), hottest)
    ranges["dryer.tubes.temperature"] = _tube_temperatures(probe)
    for key, span in ranges.items():
        if key in section and (key != "tempering.time" or section.stages > 1):
            yield key, span
            if key_of(key).each and key in (*machine.sizes, "air.velocity") and section.heated:
                yield from ((f"{key}[{n}]", span) for n in section.items if n not in section.heated)


def free_keys(duty: Duty, case: Case, settings_too: bool = False) -> dict[str, Span]:
    """The range of each key that the user has not set, and perhaps of the settings that they have."""
    taken = {rival for key in duty.fixed for rival in rivals(split_index(key)[0])}
    return {
        section.address(key): span
        for section in case.sections
        for key, span in _ranges(duty, section, design_day=not settings_too)
        if split_index(key)[0] not in taken or (settings_too and split_index(key)[0] in SETTINGS)
    }


def own_name(key: str) -> str:
    """Without its section or its index."""
    return split_section(split_index(key)[0])[1]


def through_plates(case: Case, keys: list[str]) -> list[str]:
    """The keys that are the air velocities of fluid beds."""
    speeds = (key for key in keys if own_name(key) == "air.velocity")
    return [key for key in speeds if DRYERS[case.plant.section_of(key)["dryer.type"]].fluidized]


def requirements(duty: Duty, case: Case, keys: list[str]) -> list[Requirement]:
    found = []
    for section in (each for each in case.sections if each.dryer):
        free = {own_name(key) for key in keys if split_section(key)[0] == section.name}
        found += machine_of(section).proportions(duty.probe, section, free)
    return found


def _area(duty: Duty, section: Section, item: int, growth: float) -> float:
    """From the heat alone. `growth` allows for solids that dry more slowly than that."""
    probe, machine = duty.probe, machine_of(section)
    moisture = probe["feed.moisture"]
    if duty.batch:
        dry_density = probe["material.density"] / (1 + probe["material.density_moisture"])
        return float(probe["batch.wet_mass"] / (1 + moisture) / (0.45 * dry_density * 0.25))
    water = probe["feed.wet_flow"] * (moisture - duty.target) / (1 + moisture)
    heated = sum(len(each.heated) for each in section.plant.values())
    area = water * _LATENT_HEAT / machine.heat_flux(probe) / heated
    if item not in section.heated:  # as much air as solids, by heat capacity, and half as much again
        solids = probe["feed.wet_flow"] * (probe["material.specific_heat"] + 4200 * duty.target)
        return float(1.5 * solids / (1200 * machine.start(probe, 1.0)["air.velocity"]))
    is_last = not any(each.heated and each.number(1) > section.number(1) for each in section.plant.values())
    return float(area * growth if is_last or not probe.material.diffusive else area)


def start(duty: Duty, case: Case, keys: list[str], growth: float) -> list[float]:
    """A value for each key, with the last dryer `growth` times as large as its heat alone calls for."""

    def value(key: str) -> float:
        section, name = case.plant.section_of(key), own_name(key)
        if section.dryer is None:
            return float(case[key])
        area = _area(duty, section, int(split_index(key)[1] or 1), growth)
        sizes = machine_of(section).start(duty.probe, area) | {
            "dryer.tubes.area": _TUBES_A_SQUARE_METRE * area
        }
        if "dryer.width" in section:
            first = machine_of(section).start(duty.probe, _area(duty, section, 1, growth))
            free = section.address("dryer.width") in keys
            sizes["dryer.length"] = area / (first["dryer.width"] if free else section["dryer.width"])
        return sizes[name] if name in sizes else float(case[f"{split_index(key)[0]}[1]"])

    return [value(key) for key in keys]
