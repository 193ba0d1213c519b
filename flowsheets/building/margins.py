"""The limits that a case sets on its beds. Results warn past them, and optima stay inside."""

from collections.abc import Iterator
from typing import Literal

from pyomo.environ import units as u

from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.network import Network
from fluidry.flowsheets.core.section import Mode
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.core.limits import Limit

#: For each key of the `limits` table: the side, the kind of quantity, and what to say.
_MARGINS: dict[str, tuple[Literal[">=", "<="], str, str]] = {
    "grain_temperature": (
        "<=",
        "K",
        "the solids reach {value}, above the case's limit of {bound}. Lower the air or wall temperature",
    ),
    "fluidization_number": (
        ">=",
        "",
        "the air moves at {value} times the least that lifts the wettest solids, under the case's margin of "
        "{bound}. Raise the air flow",
    ),
    "terminal_share": (
        "<=",
        "fraction",
        "the air moves at {value} of the particles' terminal velocity, over the case's margin of {bound}, "
        "and will carry the finer ones off. Lower the air flow",
    ),
    "least_velocity": (">=", "m/s", "the air moves at {value}, and may not spread evenly under {bound}"),
    "air_temperature": ("<=", "K", "the air enters at {value}, and the plant is built for {bound}"),
    "exhaust_humidity": (
        "<=",
        "fraction",
        "the exhaust is at {value} RH, above the case's limit of {bound}. Reuse less of it, or use more air",
    ),
    "exhaust_dew_point": (
        "<=",
        "K",
        "the exhaust's dew point is {value}, above the case's limit of {bound}. Use more air, or reuse less",
    ),
    "bed_depth": ("<=", "m", "the bed is {value} deep, above the case's limit of {bound}"),
}
_OF_LIFTED_BEDS = ("fluidization_number", "bed_depth")
_UNITS = {"K": u.K, "m": u.m, "m/s": u.m / u.s}


def _held(name: str, stage: Bed, wettest: SolidsState) -> Expr:
    if name == "grain_temperature":
        return stage.hottest(NOW)
    if name == "fluidization_number":
        return stage.fluidization_number(NOW, wettest.mean_moisture)
    if name == "least_velocity":
        return stage.hydrodynamics[NOW].velocity
    if name == "terminal_share":
        return stage.hydrodynamics[NOW].velocity / stage.hydrodynamics[NOW].terminal_velocity
    if name == "exhaust_dew_point":
        return stage.air_out[NOW].temperature_dew
    if name == "air_temperature":
        return stage.air_in[NOW].temperature
    return stage.air_out[NOW].relative_humidity if name == "exhaust_humidity" else stage.bed_depth[NOW]


def _on_the_solids(net: Network, bound: Expr) -> Iterator[tuple[str, Limit]]:
    """The limit on the grain's temperature outside the beds."""
    section = net.section
    if section.mode is not Mode.BATCH and section.name == next(iter(section.plant)):
        hot = "it arrives at {value}, already above the case's limit of {bound}"
        yield "feed", Limit("feed_temperature", net.feed.temperature, "<=", bound, "warning", "K", hot)
    for placed in net.between_beds:
        leaving, text = placed.unit.solids_out[NOW].temperature, _MARGINS["grain_temperature"][2]
        yield placed.name, Limit("solids_temperature", leaving, "<=", bound, "window", "K", text)


def margins(net: Network) -> Iterator[tuple[str, Limit]]:
    """A section's own limit takes the place of the plant's."""
    section = net.section
    for name, (side, kind, text) in _MARGINS.items():
        if f"limits.{name}" not in section:
            continue
        if name in _OF_LIFTED_BEDS and net.dryer and not net.dryer.lifts_solids:
            continue
        if name == "terminal_share" and not (net.dryer and net.dryer.fluidized):
            continue
        bound = net.setting(f"limits.{name}", _UNITS.get(kind, u.dimensionless), variable=False)
        if name == "grain_temperature":
            yield from _on_the_solids(net, bound)
        # A cooler's exhaust is as damp as the day, and every batch starts with a cold, damp one.
        damp = name.startswith("exhaust_")
        for bed in (net.beds[item - 1] for item in (section.heated if damp else section.items)):
            held = _held(name, bed.unit, net.feed if section.mode is Mode.BATCH else bed.unit.solids_in[NOW])
            yield bed.name, Limit(name, held, side, bound, "window", kind, text, only_if_lasting=damp)
            if name == "grain_temperature" and section.mode is Mode.STEADY and bed.unit.layers(NOW):
                # Behind a feed that is hotter still, a search would not see the air heat the first layer.
                yield bed.name, Limit(name, bed.unit.hottest_leaving(NOW), side, bound, "window", kind, text)
