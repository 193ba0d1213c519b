"""Seeded random cases and lines over every dryer type and material, sized so that most can work."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.catalogue import SOURCES
from fluidry.flowsheets.core.keys import Written
from fluidry.flowsheets.core.supplies import UNHEATED
from fluidry.properties.fuels import FUELS
from fluidry.properties.materials import library_names, load_material
from fluidry.solver import vectorize
from fluidry.unit_models.correlations import fluidization

LAYOUTS = (
    "cross-flow",
    "wall-heated",
    "reheat",
    "tempered",
    "countercurrent",
    "plug-flow",
    "spouted",
    "packed",
    "batch",
    "spouted-batch",
    "packed-batch",
    "start-up",
)
_IN_A_LINE = LAYOUTS[:8]
_DENSITY, _VISCOSITY = 1.05, 2e-5  # of warm air, for sizing only
_WARM = 160  # degC: the hottest air for grain, and for steam or a heat pump
_minimum_velocity = vectorize(
    lambda size, density: (
        _VISCOSITY
        / (_DENSITY * size)
        * fluidization.chitester(fluidization.archimedes(size, density, _DENSITY, _VISCOSITY))
    )
)


class _Feed(NamedTuple):
    name: str
    moisture: float
    flow: float
    #: Of the sizes of a solid that has several, or 1.
    spread: float = 1.0

    def keys(self, rng: np.random.Generator) -> dict[str, Written]:
        """With those of the day."""
        return {
            "ambient.temperature": f"{rng.uniform(5, 45)} degC",
            "ambient.relative_humidity": f"{rng.uniform(5, 95)} %",
            "feed.material": self.name,
            "feed.moisture": f"{self.moisture} db",
            **({"material.size_spread": self.spread} if self.spread > 1 else {}),
            **({"ambient.altitude": f"{rng.uniform(0, 2500)} m"} if rng.random() < 0.3 else {}),
        }


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _feed(rng: np.random.Generator, layouts: Sequence[str]) -> _Feed:
    is_grain = any(layout.startswith("spouted") for layout in layouts) or rng.random() < 0.6
    name = str(rng.choice([name for name in library_names() if load_material(name).diffusive == is_grain]))
    flow = _log_uniform(rng, 1, 20000) / 3600
    if is_grain:
        return _Feed(name, rng.uniform(0.02, 0.6), flow)
    moisture = min(load_material(name)["critical_moisture"] * _log_uniform(rng, 0.5, 10), 0.6)
    return _Feed(name, moisture, flow, rng.uniform(1.1, 1.8) if rng.random() < 0.5 else 1.0)


def random_case(rng: np.random.Generator, most_stages: int = 12) -> dict[str, Written]:
    """A case without a line, as a mapping of keys. Its title is its layout."""
    layout = str(rng.choice(LAYOUTS))
    feed = _feed(rng, [layout])
    flow = {} if layout.endswith("batch") else {"feed.dry_flow": f"{feed.flow} kg/s"}
    return {"title": layout} | feed.keys(rng) | flow | _dryer(rng, layout, feed, most_stages)


def random_line(rng: np.random.Generator, most_sections: int = 5, most_stages: int = 3) -> dict[str, Written]:
    """Dryers, coolers and rests in any order. About half the dryers take another's exhaust."""
    count = int(rng.integers(2, most_sections + 1))
    rests = rng.permutation([False, *(rng.random(count - 1) < 0.3)])
    layouts = {f"s{n}": "" if rest else str(rng.choice(_IN_A_LINE)) for n, rest in enumerate(rests, 1)}
    feed = _feed(rng, list(layouts.values()))
    case: dict[str, Written] = feed.keys(rng)
    case |= {"title": "line", "line": list(layouts), "feed.dry_flow": f"{feed.flow} kg/s"}
    for name, layout in layouts.items():
        if layout:
            case[name] = _dryer(rng, layout, feed, most_stages, heated=bool(rng.random() < 0.8))
        else:
            case[name] = {"tempering.time": f"{_log_uniform(rng, 60, 20000)} s"}
    # A chain in random order sends exhaust upstream and down, and takes none twice.
    for giver, taker in pairwise(rng.permutation([name for name in layouts if layouts[name]]).tolist()):
        case[taker] |= {"air.from": giver} if rng.random() < 0.7 else {}
    return case


def _dryer(
    rng: np.random.Generator, layout: str, feed: _Feed, most_stages: int, heated: bool = True
) -> dict[str, Written]:
    """The keys of one section."""
    if layout.startswith("packed"):
        return _packed(rng, layout.endswith("batch"), feed, most_stages, heated)
    spread, material, (_, moisture, flow, _) = partial(_log_uniform, rng), load_material(feed.name), feed
    spouted, batch, depth = layout.startswith("spouted"), layout.endswith("batch"), spread(0.05, 0.4)
    stages = 1 if batch else int(rng.integers(1, 5 if layout in ("plug-flow", "start-up") else 13))
    stages = min(stages, most_stages)
    area = max(flow * spread(30, 1200) / (0.4 * material["density"] * depth), 0.004)
    speed = rng.uniform(1.3, 3.2) * float(
        _minimum_velocity(material["diameter"], material["density"] * (1 + moisture))
    )
    celsius = rng.uniform(30, _WARM if material.diffusive or rng.random() < 0.5 else 700)
    if heated and not material.diffusive:
        speed *= (celsius + 273) / 300  # the air shrinks as a wet bed cools it
    case: dict[str, Written] = {
        "air.velocity": f"{speed} m/s",
        "dryer.type": "spouted"
        if spouted
        else layout
        if layout in ("countercurrent", "plug-flow")
        else "cross-flow",
        "dryer.stages": stages,
        "dryer.heat_loss_coefficient": f"{rng.choice([0, rng.uniform(0, 10)])} W/(m2 K)",
    }
    if heated:
        case["air.temperature"] = f"{celsius} degC"
    if heated and rng.random() < 0.5:
        case["recycle.fraction"] = rng.uniform(0, 0.95)
    if spouted:
        width = max(spread(0.07, 0.2), 16 * material["diameter"])
        cells = int(np.clip(area / width**2, 1, 1000))
        area = cells * width**2
        case |= {
            "dryer.cells": cells,
            "dryer.cell_width": f"{width} m",
            "dryer.inlet_diameter": f"{width * rng.uniform(0.15, 0.28)} m",
        }
        case["air.velocity"] = f"{0.6 * speed} m/s"
        if rng.random() < 0.7:
            case["dryer.draft_tube"] = {
                "diameter": f"{width * rng.uniform(0.25, 0.4)} m",
                "length": "0.5 m",
                "holes": int(rng.integers(0, 300)),
            }
    else:
        case["dryer.distributor.open_area"] = rng.uniform(0.04, 0.2)
        case |= (
            {"dryer.width": f"{(area / 4) ** 0.5} m", "dryer.length": f"{(area * 4) ** 0.5} m"}
            if layout == "plug-flow"
            else {"dryer.area": f"{min(area, 700)} m2"}
        )
    if batch:
        case["batch"] = {
            "wet_mass": f"{0.4 * material['density'] * depth * area} kg",
            "target_moisture": f"{moisture * rng.uniform(0.5, 0.9)} db",
        }
    else:
        case["dryer.downcomer_height"] = f"{depth} m"
    extras: dict[str, dict[str, Written]] = {
        "wall-heated": {"dryer.wall_temperature": f"{rng.uniform(30, 120)} degC"},
        "reheat": {"air.reheat": heated},
        "tempered": {"tempering.time": f"{spread(60, 20000)} s"},
        "start-up": {"startup.duration": f"{spread(60, 7200)} s"},
    }
    case |= extras.get(layout, {})
    if rng.random() < (0.7 if feed.spread > 1 else 0.1):
        case["cyclone.type"] = str(rng.choice(["stairmand", "lapple"]))
    if heated and not spouted and rng.random() < (0.1 if material.diffusive else 0.4):
        case["dryer.tubes.area"] = f"{area * depth * rng.uniform(2, 25)} m2"
        case["dryer.tubes.temperature"] = f"{rng.uniform(60, 170)} degC"
    return case | (
        _air_side(rng, case, area * speed, celsius) if heated else {"air.shared": bool(rng.random() < 0.5)}
    )


def _packed(
    rng: np.random.Generator, batch: bool, feed: _Feed, most_stages: int, heated: bool
) -> dict[str, Written]:
    """From a thin screen to a deep bin, and from a stay of two minutes to one of three days."""
    spread, material = partial(_log_uniform, rng), load_material(feed.name)
    stages = 1 if batch else min(int(rng.integers(1, 4)), most_stages)
    depth, bulk = spread(0.03, 3), 0.55 * material["density"]
    area = float(
        np.clip(feed.flow * spread(120, 3 * 86400) / (bulk * depth * stages), 0.004, 200 if batch else 700)
    )
    lifting = float(_minimum_velocity(material["diameter"], material["density"]))
    speed, celsius = max(min(spread(0.02, 0.8), 0.5 * lifting), 0.002), rng.uniform(30, 120)
    case: dict[str, Written] = {
        "air.velocity": f"{speed} m/s",
        "dryer.type": "packed",
        "dryer.stages": stages,
        "dryer.area": f"{area} m2",
    }
    if batch:
        target = f"{feed.moisture * rng.uniform(0.5, 0.9)} db"
        case["batch"] = {"wet_mass": f"{bulk * depth * area} kg", "target_moisture": target}
    else:
        case["dryer.depth"] = f"{depth} m"
    if stages > 1 and rng.random() < 0.3:
        case["tempering.time"] = f"{spread(60, 20000)} s"
    if not heated:
        return case
    case["air.temperature"] = f"{celsius} degC"
    if rng.random() < 0.3:
        case["recycle.fraction"] = rng.uniform(0, 0.8)
    return case | _air_side(rng, case, area * speed, celsius)


def _air_side(
    rng: np.random.Generator, case: dict[str, Written], volume: float, celsius: float
) -> dict[str, Written]:
    """Each piece of equipment by its own chance, among those that the case can have."""
    stages, added = case["dryer.stages"], dict[str, Written]()

    def chance(share: float) -> bool:
        return bool(rng.random() < share)

    if chance(0.6):
        added["heater.source"] = source = str(rng.choice(SOURCES if celsius <= _WARM else list(FUELS)))
        added |= {"heater.direct": chance(0.6)} if source in FUELS else {}
    if stages > 1:
        added["air.shared"] = chance(0.5)
        if chance(0.4):
            coolers = int(rng.integers(1, min(stages, 3)))
            added["air.temperature"] = [case["air.temperature"]] * (stages - coolers) + [UNHEATED] * coolers
            added["recycle.cooler"] = chance(0.6)
            stages -= coolers
    optional = {
        "air.duct_pressure_drop": f"{rng.uniform(0, 2500)} Pa",
        "recovery.effectiveness": rng.uniform(0.1, 0.9),
        "solar": {"area": f"{volume * rng.uniform(1, 80)} m2", "irradiance": f"{rng.uniform(0, 1100)} W/m2"},
    }
    added |= {key: value for key, value in optional.items() if chance(0.3)}
    if ("recycle.fraction" in case or (case.get("air.reheat") and stages > 1)) and chance(0.4):
        added["dehumidifier.dew_point"] = f"{rng.uniform(3, 35)} degC"
        if (
            "recycle.fraction" in case
            and added.keys().isdisjoint(("solar", "recovery.effectiveness"))
            and chance(0.5)
        ):
            added["recycle.fraction"] = 1
    return added
