"""The kinds of dryer that `size` can design, and the ordinary sizes and settings of each.

All are assumed, from the practice in paddy and corn plants where there is any.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.section import Section
from fluidry.properties.smooth import Expr
from fluidry.solver import Array, vectorize
from fluidry.studies.optimization.design_problem import Requirement
from fluidry.unit_models.correlations import fluidization

Span = tuple[float, float]

_AIR_DENSITY, _AIR_VISCOSITY = 1.05, 2e-5  # of warm air, for ranges and starting values only
_HOT_AIR_SHRINKS = 2.5  # at most, between the plate and the bed
#: The hottest air for a solid that is no grain, in degC. Soluble crystals cake on a hotter plate.
_HOTTEST_UNKNOWN, HOTTEST_SOLUBLE, _HOTTEST_MINERAL = 150, 250, 550
_LEAST_SLENDER, _MOST_SLENDER = 3, 12  # a long bed's length over its width, and a zone's
#: In a heated fluid bed. With less, an upset in the feed or the air goes straight into the product.
_SHORTEST_STAY = {True: 60.0, False: 180.0}  # s, for grain and for other solids
_SHORTEST_COOLING = 60.0  # s, in a cooler that is a machine of its own
_SHALLOWEST_BATCH, _FLAT_BED = 0.08, (0.2, 1.0)  # m
#: In s, in a heated zone of a column and in its cooler. With longer, it is a store and no dryer.
_COLUMN_STAYS = {True: (900.0, 8 * 3600.0), False: (600.0, 3600.0)}
_SOLID_SHARE, _SHALLOWEST_MIXED = 0.5, 0.15  # of a fluid bed, roughly, and m


class Velocities(NamedTuple):
    fluidizing: float
    terminal: float


def _velocity_by(law: Callable[[Expr], Expr]) -> Callable[..., Array]:
    return vectorize(
        lambda size, density: (
            _AIR_VISCOSITY
            / (_AIR_DENSITY * size)
            * law(fluidization.archimedes(size, density, _AIR_DENSITY, _AIR_VISCOSITY))
        )
    )


_fluidizing, _terminal = _velocity_by(fluidization.chitester), _velocity_by(fluidization.brown_lawler)


def rough_velocities(case: Case) -> Velocities:
    """Of the wet feed in warm air."""
    wet = case["material.density"] * (1 + case["feed.moisture"]) / (1 + case["material.density_moisture"])
    measured, size = case.values.get("material.minimum_fluidization_velocity"), case["material.diameter"]
    return Velocities(float(measured or _fluidizing(size, wet)), float(_terminal(size, wet)))


@dataclass(frozen=True)
class Machine:
    """What the kinds have in common. Its methods take a case that holds the duty."""

    #: With the number of its heated beds, and "s" if they are several.
    words: str
    #: The range of each key that gives its size, in SI.
    sizes: Mapping[str, Span]
    #: The keys of a coarse mesh, on which it is searched.
    coarse: Mapping[str, int] = field(default_factory=dict)

    def table(self, duty: Case, heated: bool) -> dict[str, object]:
        """The margins and the fittings that every section of this kind has."""
        raise NotImplementedError

    def ranges(self, duty: Case) -> dict[str, Span]:
        """Of its sizes, its depth and its air velocity."""
        raise NotImplementedError

    def start(self, duty: Case, area: float) -> dict[str, float]:
        """Values for those keys, in a bed of this area."""
        raise NotImplementedError

    def heat_flux(self, duty: Case) -> float:
        """Roughly what its air gives to a square metre, in W."""
        raise NotImplementedError

    def proportions(self, duty: Case, section: Section, free: set[str]) -> list[Requirement]:
        """Those that no limit of a case holds. `free` are the section's keys that may change."""
        return []


def hottest_air(duty: Case) -> int:
    """For a fluid bed, in degC."""
    if duty.material.diffusive or "material.max_temperature" not in duty:
        return _HOTTEST_UNKNOWN
    return HOTTEST_SOLUBLE if duty.values.get("material.critical_humidity", 1) < 1 else _HOTTEST_MINERAL


def _hole(duty: Case) -> str:
    """One that holds the solids when the fan stops. Under 0.5 mm it is a mesh or a sintered sheet."""
    widest = 1000 * duty["material.diameter"] * (0.6 if duty.material.diffusive else 2.5)
    return f"{next((size for size in (2, 1.5, 1, 0.5, 0.3, 0.2) if size <= widest), 0.1):g} mm"


@dataclass(frozen=True)
class FluidBed(Machine):
    #: Its depth, for grain and for other solids.
    depths: tuple[Span, Span] = ((0.1, 0.3), (0.25, 0.8))

    def _depths(self, duty: Case) -> Span:
        least, most = self.depths[not duty.material.diffusive]
        if "dryer.diameter" in self.sizes and not (duty.material.diffusive or duty.is_batch):
            # The least bed that holds the shortest stay is then no deeper than it is wide.
            volume = duty["feed.wet_flow"] * _SHORTEST_STAY[False] / (_SOLID_SHARE * duty["material.density"])
            most = min(most, max(round((4 * volume / math.pi) ** (1 / 3), 2), _SHALLOWEST_MIXED))
        most = duty.values.get("limits.bed_depth", most)
        return min(least, most), most

    def table(self, duty: Case, heated: bool) -> dict[str, object]:
        table: dict[str, object] = {
            "limits.fluidization_number": 1.5,
            "limits.terminal_share": "50 %",  # a real solid has fines, also where its material gives one size
            "limits.bed_depth": f"{self._depths(duty)[1]:g} m",
            "dryer.distributor.orifice_diameter": _hole(duty),
            "air.duct_pressure_drop": "1200 Pa",  # with a cyclone for the chaff
        }
        if heated:
            table["limits.exhaust_dew_point"] = "70 degC"  # a damper exhaust wets any duct and cyclone
            table["limits.air_temperature"] = f"{hottest_air(duty)} degC"
        if heated and not duty.is_batch:  # a batch's exhaust is damp for as long as it dries quickly
            # About 5 K above the dew point, and 15 K where dust would cake in a damp duct.
            table["limits.exhaust_humidity"] = "75 %" if duty.material.diffusive else "50 %"
        return table if duty.material.diffusive else table | {"cyclone.type": "stairmand"}

    def ranges(self, duty: Case) -> dict[str, Span]:
        """The limits on fluidization and carry-over bind well inside this range of velocity."""
        least, most = rough_velocities(duty)
        speeds = (0.8 * least, most * (0.6 if duty.material.diffusive else _HOT_AIR_SHRINKS / 2))
        return {**self.sizes, "dryer.downcomer_height": self._depths(duty), "air.velocity": speeds}

    def _velocity(self, duty: Case) -> float:
        least, most = rough_velocities(duty)
        return 1.8 * least if duty.material.diffusive else max(2.2 * least, 0.3 * most)

    def start(self, duty: Case, area: float) -> dict[str, float]:
        width = min(math.sqrt(area / 8), PLUG_FLOW.sizes["dryer.width"][1])
        least, most = self._depths(duty)
        return {
            "dryer.diameter": math.sqrt(4 / math.pi * area),
            "dryer.width": width,
            "dryer.length": area / width,
            "dryer.downcomer_height": max(0.8 * most, least)
            if duty.material.diffusive
            else (least + most) / 2,
            "air.velocity": self._velocity(duty),
        }

    def heat_flux(self, duty: Case) -> float:
        return 5e4 * self._velocity(duty)

    def proportions(self, duty: Case, section: Section, free: set[str]) -> list[Requirement]:
        def of(result: str, item: int) -> str:
            return f"{result}[{section.number(item)}]"

        if duty.is_batch:
            return [Requirement("bed_depth[1]", 1, _SHALLOWEST_BATCH)] if "dryer.diameter" in free else []
        if not free & self.sizes.keys():
            return []
        stay = _SHORTEST_STAY[duty.material.diffusive] if section.heated else _SHORTEST_COOLING
        found = [Requirement(of("residence_time", 1), 1, stay)]
        if "dryer.length" in section and "dryer.peclet" not in section:  # Peclet is twice length over width
            ends, least = sorted({1, section.stages}), _LEAST_SLENDER / max(len(section.heated), 1)
            found += [Requirement(of("peclet", item), -1, 2 * _MOST_SLENDER) for item in ends]
            found += [Requirement(of("peclet", item), 1, 2 * (least if item == 1 else 1)) for item in ends]
        return found


@dataclass(frozen=True)
class PackedBed(Machine):
    def table(self, duty: Case, heated: bool) -> dict[str, object]:
        table: dict[str, object] = {
            "limits.least_velocity": f"{self.ranges(duty)['air.velocity'][0]:.2g} m/s",
            "air.duct_pressure_drop": "200 Pa",  # a plenum and a screen, and no cyclone
        }
        if heated:
            table["limits.exhaust_dew_point"] = "45 degC"  # a damper exhaust sweats, and blinds the screen
            table["limits.air_temperature"] = "110 degC"
        return table

    def ranges(self, duty: Case) -> dict[str, Span]:
        fastest = min(0.6, 0.6 * rough_velocities(duty).fluidizing)
        depth = {} if duty.is_batch else {"dryer.depth": (0.25, 0.5)}
        return {**self.sizes, **depth, "air.velocity": (min(0.08, fastest / 4), fastest)}

    def _velocity(self, duty: Case) -> float:
        return self.ranges(duty)["air.velocity"][1] / 2

    def start(self, duty: Case, area: float) -> dict[str, float]:
        return {"dryer.area": area, "dryer.depth": 0.3, "air.velocity": self._velocity(duty)}

    def heat_flux(self, duty: Case) -> float:
        rise = duty.values.get("limits.grain_temperature", 353.15) - duty["ambient.temperature"]
        return 700 * max(rise, 10) * self._velocity(duty)

    def proportions(self, duty: Case, section: Section, free: set[str]) -> list[Requirement]:
        if duty.is_batch and "dryer.area" in free:
            least, most = _FLAT_BED
            return [Requirement("bed_depth[1]", 1, least), Requirement("bed_depth[1]", -1, most)]
        return [
            Requirement(f"residence_time[{section.number(item)}]", sign, stay)
            for item in (section.items if "dryer.area" in free else ())
            for sign, stay in zip((1, -1), _COLUMN_STAYS[item in section.heated], strict=True)
        ]


_ROUND = {"dryer.diameter": (0.15, 5.0)}
PLUG_FLOW = FluidBed(
    "plug flow in {} zone{}",
    {"dryer.length": (0.3, 20.0), "dryer.width": (0.15, 3.0)},
    {"resolution.elements": 4},
    depths=((0.1, 0.3), (0.1, 0.4)),
)
MACHINES: dict[str, Machine] = {
    "plug-flow": PLUG_FLOW,
    "cross-flow": FluidBed("{} mixed stage{}", _ROUND),
    "countercurrent": FluidBed("{} countercurrent stage{}", _ROUND),
    "packed": PackedBed(
        "a packed column in {} zone{}",
        {"dryer.area": (0.1, 600.0)},
        {"resolution.layers": 4, "resolution.elements": 4},
    ),
}
