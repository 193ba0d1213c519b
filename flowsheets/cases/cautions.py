"""Warnings about a plant that hold whatever its answer."""

from collections.abc import Collection, Mapping

from fluidry.flowsheets.cases.plant import OWNERS, Plant
from fluidry.flowsheets.cases.pricing import currency_doubt, overruled
from fluidry.flowsheets.cases.rules import idle_keys
from fluidry.flowsheets.core.definition import SolidsEquipment
from fluidry.flowsheets.core.keys import Written, items_of, split_index
from fluidry.flowsheets.key_table import is_structural, split_section
from fluidry.properties.material_cautions import cautions_in
from fluidry.properties.materials import Material


def _no_effect(plant: Plant, written: Collection[str]) -> str:
    reasons: dict[str, dict[str, None]] = {}
    for section in plant.sections.values():
        for address, why, idle in idle_keys(section, written):
            if idle:
                reasons.setdefault(why, {})[address] = None
    if prices := overruled(written):
        reasons["costs.heat_per_kwh is given, and is then the price of all heat"] = dict.fromkeys(prices)
    return "; ".join(f"no effect: {', '.join(keys)}, because {why}" for why, keys in reasons.items())


def unread(plant: Plant, written: Collection[str], bound: Collection[str]) -> list[str]:
    """A warning of the equipment's numbers that the flowsheet holds nowhere, if its kind gives no reason."""
    own = [
        name
        for name in written
        if name in plant.values and split_section(name)[1] in OWNERS and not is_structural(name)
        if any(isinstance(item, float) for item in items_of(plant.values[name]))
    ]
    if missed := set(own) - {split_index(name)[0] for name in bound} - set(overruled(written)):
        missed -= {
            address
            for each in plant.sections.values()
            for address, _, idle in idle_keys(each, written)
            if idle
        }
    return [f"no effect: {', '.join(sorted(missed))}, which no unit of this dryer reads"] if missed else []


def cautions_of(plant: Plant, material: Material, written: Mapping[str, Written]) -> dict[str, str]:
    """Each under a short name."""
    found: dict[str, str] = {}
    for section in (section for section in plant.sections.values() if section.dryer):
        beds = (kind.fitted_in(section) for kind in section.equipment if issubclass(kind, SolidsEquipment))
        found |= cautions_in(material, [*filter(None, beds)][-1])
    others = {"no_effect": _no_effect(plant, written), "currency": currency_doubt(plant, written)}
    return found | {name: text for name, text in others.items() if text}
