"""Every kind of equipment: fluidry's own, and those that other packages register."""

import warnings
from collections.abc import Callable, Mapping
from importlib.metadata import entry_points
from typing import TypeVar

from fluidry.flowsheets.core.definition import Dryer, Equipment, HeatSource
from fluidry.flowsheets.equipment.air_supply import AirSupply
from fluidry.flowsheets.equipment.burner import Fired
from fluidry.flowsheets.equipment.cooler_air import CoolerAir
from fluidry.flowsheets.equipment.countercurrent import Countercurrent
from fluidry.flowsheets.equipment.cross_flow import CrossFlow
from fluidry.flowsheets.equipment.cyclone import Cyclone
from fluidry.flowsheets.equipment.dehumidifier import ColdCoil
from fluidry.flowsheets.equipment.downcomer import Downcomers
from fluidry.flowsheets.equipment.duct import Ducts
from fluidry.flowsheets.equipment.electric_heater import Electric
from fluidry.flowsheets.equipment.fan import SupplyFan
from fluidry.flowsheets.equipment.heat_pump import Pumped
from fluidry.flowsheets.equipment.heat_recovery import Recovery
from fluidry.flowsheets.equipment.heated_wall import HeatedWall
from fluidry.flowsheets.equipment.heater import Heater
from fluidry.flowsheets.equipment.other_exhaust import OtherExhaust
from fluidry.flowsheets.equipment.packed import Packed
from fluidry.flowsheets.equipment.plate import Plate
from fluidry.flowsheets.equipment.plug_flow import PlugFlow
from fluidry.flowsheets.equipment.recycle import Recycle
from fluidry.flowsheets.equipment.solar_collector import Collector
from fluidry.flowsheets.equipment.spouted import Spouted
from fluidry.flowsheets.equipment.steam_heater import Steam
from fluidry.flowsheets.equipment.tempering_bin import Tempering
from fluidry.flowsheets.equipment.tubes import Tubes
from fluidry.flowsheets.equipment.untreated_exhaust import UntreatedExhaust
from fluidry.flowsheets.equipment.weir import Weir

ENTRY_POINTS = "fluidry.equipment"
_Item = TypeVar("_Item")

#: The first dryer is the default. The solids meet the kinds after a stage in this order.
_OWN: list[type[Equipment]] = [
    *(CrossFlow, Countercurrent, PlugFlow, Spouted, Packed),
    *(Plate, HeatedWall, Tubes, Weir, Downcomers, Tempering),
    *(AirSupply, Ducts, OtherExhaust, Recycle, CoolerAir, SupplyFan, Cyclone, UntreatedExhaust),
    *(Heater, Electric, Steam, Fired, Pumped, Collector, Recovery, ColdCoil),
]


def _check(kind: object, known: list[type[Equipment]]) -> type[Equipment]:
    """Refuses a kind that would change what the cases of the others mean."""
    if not (isinstance(kind, type) and issubclass(kind, Equipment)):
        raise TypeError("it is no subclass of fluidry.flowsheets.core.definition.Equipment")
    for other in known:
        if issubclass(kind, Dryer) and issubclass(other, Dryer) and kind.name == other.name:
            raise ValueError(f"there is a dryer.type {kind.name!r} already")
        if (
            issubclass(kind, HeatSource)
            and issubclass(other, HeatSource)
            and {*kind.sources} & {*other.sources}
        ):
            raise ValueError(f"one of its sources is that of {other.__name__} already")
        for name in kind.keys.keys() & other.keys.keys():
            if kind.keys[name].kind != other.keys[name].kind:
                raise ValueError(f"the key {name} is in {other.keys[name].kind!r} already")
    return kind


def _with_the_registered(kinds: list[type[Equipment]]) -> list[type[Equipment]]:
    for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name):
        try:
            kinds = [*kinds, _check(entry.load(), kinds)]
        except Exception as error:  # another package's fault must not stop the cases that do not need it
            warnings.warn(f"the equipment {entry.value} is left out: {error}", stacklevel=1)
    return kinds


EQUIPMENT = _with_the_registered(_OWN)
DRYERS = {kind.name: kind for kind in EQUIPMENT if issubclass(kind, Dryer)}
SOURCES = tuple(name for kind in EQUIPMENT if issubclass(kind, HeatSource) for name in kind.sources if name)


def gathered(table_of: Callable[[type[Equipment]], Mapping[str, _Item]]) -> dict[str, _Item]:
    """One table from every kind's. Where several have an entry, the first one's stands."""
    found: dict[str, _Item] = {}
    for kind in EQUIPMENT:
        found |= {name: item for name, item in table_of(kind).items() if name not in found}
    return found
