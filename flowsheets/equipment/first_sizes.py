"""The offers of fluidry's own equipment. Their values are assumed, and only give a start that works."""

import math

from fluidry.flowsheets.core.keys import items_of
from fluidry.flowsheets.core.offers import Feed, Fitting, NewSection, Table
from fluidry.flowsheets.core.section import Section

_STAY, _COLUMN_STAY = 180.0, 900.0  # s, in a moving bed and in a packed one
_EXPANDED = 0.75  # a fluid bed's density, over that at rest
_DEEPEST, _SHALLOWEST, _COLUMN_DEPTH = 0.25, 0.06, 0.3  # m
_SLENDER = 5  # a long bed's length over its width
_TUBE_SHARE, _TUBE_DIAMETER = 0.05, 0.025  # of the bed's volume, and m
_CELL, _INLET = 150, 20  # the widest spouted cell and its inlet, in particles
_MOST_CELLS = 500
_STEAM = 443.15  # K: the hottest that tubes start at


def _length(metres: float) -> str:
    return f"{float(f'{metres:.2g}'):g} m"


def _celsius(kelvin: float) -> str:
    return f"{kelvin - 273.15:.0f} degC"


def _hot_air(feed: Feed) -> str:
    """Mild, since it may meet solids that are dry already."""
    usual = 333.15 if feed.is_grain else 348.15
    return _celsius(max(min(usual, feed.hottest - 5), feed.ambient + 10))


def _fluid_bed(feed: Feed) -> tuple[float, Table]:
    """Its area, and what fluid beds of any shape share. A small one is no deeper than it is wide."""
    volume = feed.dry_flow * _STAY / (_EXPANDED * feed.bulk_density)
    depth = min(max(volume ** (1 / 3) / 2, _SHALLOWEST), _DEEPEST)
    speed = 1.8 * feed.fluidizing if feed.is_grain else max(2.5 * feed.fluidizing, 0.25 * feed.terminal)
    table = {"dryer.downcomer_height": _length(depth), "air.velocity": f"{speed:.2g} m/s"}
    if (hole := max(2.5 * feed.diameter, 1e-4)) < 2e-3:  # the usual holes would let it through
        table["dryer.distributor.orifice_diameter"] = f"{1000 * hole:.1g} mm"
    return max(volume / depth, (30 * feed.diameter) ** 2, depth**2), table


def _cooler(feed: Feed) -> Table:
    area, table = _fluid_bed(feed)
    return {"dryer.type": "cross-flow", "dryer.diameter": _length(math.sqrt(4 / math.pi * area)), **table}


def _mixed_bed(feed: Feed) -> Table:
    return {**_cooler(feed), "air.temperature": _hot_air(feed)}


def _long_bed(feed: Feed) -> Table:
    area, table = _fluid_bed(feed)
    width = max(math.sqrt(area / _SLENDER), 20 * feed.diameter, _SHALLOWEST * 2)
    sizes = {"dryer.length": _length(_SLENDER * width), "dryer.width": _length(width)}
    return {"dryer.type": "plug-flow", **sizes, **table, "air.temperature": _hot_air(feed)}


def _column(feed: Feed) -> Table:
    area = feed.dry_flow * _COLUMN_STAY / (feed.bulk_density * _COLUMN_DEPTH)
    return {
        "dryer.type": "packed",
        "dryer.area": f"{float(f'{area:.2g}'):g} m2",
        "dryer.depth": _length(_COLUMN_DEPTH),
        "air.velocity": f"{min(0.3, 0.3 * feed.fluidizing):.2g} m/s",
        "air.temperature": _hot_air(feed),
    }


def _spouted_bed(feed: Feed) -> Table:
    volume = feed.dry_flow * _STAY / feed.bulk_density
    width = min(max(volume ** (1 / 3), 30 * feed.diameter), _CELL * feed.diameter)
    return {
        "dryer.type": "spouted",
        "dryer.cells": min(math.ceil(volume / width**3 - 1e-9), _MOST_CELLS),
        "dryer.cell_width": _length(width),
        "dryer.inlet_diameter": _length(min(width / 6, _INLET * feed.diameter)),
        "dryer.downcomer_height": _length(width),
        "air.fluidization_number": 1.3,
        "air.temperature": _hot_air(feed),
    }


def _heated(section: Section, feed: Feed) -> Table:
    return {} if section.heated else {"air.temperature": _hot_air(feed)}


def _burner(section: Section, feed: Feed) -> Table:
    return {**_heated(section, feed), "heater.efficiency": None, "heater.source": "natural-gas"}


def _bed_volume(section: Section, feed: Feed, item: int) -> tuple[float, float]:
    """And its depth."""
    area = (
        section.get(f"dryer.area[{item}]")
        or section.get(f"dryer.length[{item}]", 0) * section.get("dryer.width", 0)
        or math.pi / 4 * section.get(f"dryer.diameter[{item}]") ** 2
    )
    if charge := section.get("batch.wet_mass"):
        volume = charge / (1 + section["feed.moisture"]) / feed.bulk_density
        return volume, volume / area
    depth = section[f"dryer.downcomer_height[{item}]"]
    return area * depth, depth


def _tubes(section: Section, feed: Feed) -> Table:
    """As hot as the air, and in no cooler that stands beside heated stages."""
    beds = {item: _bed_volume(section, feed, item) for item in section.heated or section.items}
    diameter = max(min(_TUBE_DIAMETER, *(depth / 4 for _, depth in beds.values())), 0.002)
    areas = [4 * _TUBE_SHARE * beds.get(item, (0, 0))[0] / diameter for item in section.items]
    written = [f"{float(f'{area:.2g}'):g} m2" for area in areas]
    air = items_of(section.get("air.temperature") or section.get("schedule.temperature", ()))
    hottest = max((held for held in air if not isinstance(held, str)), default=None)
    return {
        "dryer.tubes.area": written if len(set(written)) > 1 else written[0],
        "dryer.tubes.temperature": _celsius(min(hottest, _STEAM)) if hottest else _hot_air(feed),
        "dryer.tubes.diameter": f"{1000 * diameter:.2g} mm",
    }


FLUID_BED = NewSection("Fluid bed", "bed", _mixed_bed)
COOLER = NewSection("Cooler", "cooler", _cooler)
LONG_BED = NewSection("Long bed", "long-bed", _long_bed)
COLUMN = NewSection("Packed column", "column", _column)
SPOUTED_BED = NewSection("Spouted bed", "spouted", _spouted_bed)
REST = NewSection("Rest", "rest", lambda _: {"tempering.time": "30 min"})
BURNER = Fitting("burner", "a", _burner, ("heater.source",))
RECOVERY = Fitting("heat recovery", "", lambda *_: {"recovery.effectiveness": "60 %"})
RECYCLE = Fitting("recycle", "a", lambda *_: {"recycle.fraction": "30 %"})
TUBES = Fitting("tubes", "", _tubes)
CYCLONE = Fitting("cyclone", "a", lambda *_: {"cyclone.type": "stairmand"})
