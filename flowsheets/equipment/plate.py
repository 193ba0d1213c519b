"""The orifice plate of a fluidized bed, and the bubbling that it sets."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import pi

from pyomo.environ import sqrt

from fluidry.flowsheets.core import set_air
from fluidry.flowsheets.core.datasheet_rows import wet_holdup
from fluidry.flowsheets.core.definition import NOW, BedPart
from fluidry.flowsheets.core.drawing import Description, Reading
from fluidry.flowsheets.core.keys import STAGE, ResultKey, number
from fluidry.flowsheets.core.section import DIFFUSION, SETTLED, Mode
from fluidry.properties.material_library import RELEASED
from fluidry.properties.smooth import Expr
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.correlations import GRAVITY
from fluidry.unit_models.correlations.openings import discharge_coefficient

_TABLE = "dryer.distributor."
_RATIO = f"{_TABLE}pressure_drop_ratio"
_DENSEST = pi / (2 * 3**0.5)  # the open area of holes that touch


class Plate(BedPart):
    description = "a fluidized bed"
    keys = {
        f"{_TABLE}orifices": number("count", "In a stage's plate", None, 1, 1e9, required=True, each=STAGE),
        f"{_TABLE}open_area": number("fraction", "Of the plate", None, 1e-5, 0.9, each=STAGE),
        _RATIO: number("", "Sizes the plate for this share of the bed's drop", 0.3, 1e-3, 100, SETTLED),
        f"{_TABLE}orifice_diameter": number("m", "Of each orifice", "2 mm", 1e-5, 0.1),
    }
    alternatives = ((f"{_TABLE}orifices", f"{_TABLE}open_area", _RATIO),)
    stage_results = {
        "voidage": ResultKey("fraction", "Fluidized: of the expanded bed"),
        "bubble_diameter": ResultKey("m", "Fluidized: at the surface"),
        "bubble_velocity": ResultKey("m/s", "Fluidized: at the surface"),
        "bypass": ResultKey("fraction", "Fluidized: air that never meets particles"),
        "orifices": ResultKey("count", "Fluidized: in the plate"),
        "open_area": ResultKey("fraction", "Fluidized: of the plate"),
        "distributor_pressure_drop": ResultKey("Pa", "Fluidized: the plate alone"),
        "jet_length": ResultKey("m", "Fluidized: above an orifice"),
        "first_bubble_diameter": ResultKey("m", "Fluidized: at the plate"),
    }
    limit_phrases = {
        "cohesion": "finest powder that is not cohesive",
        "distributor_drop": "least plate pressure drop for even flow",
        "entrainment": "highest air velocity without carry-over",
        "fluidization": "least air velocity that fluidizes the bed",
        "hot_plate": "hottest plate that the material stands",
        "local_blow_out": "air velocity that blows the particles out of the hot end",
        "local_fluidization": "least air velocity that fluidizes every part of the bed",
        "jets": "longest jets that do not pierce the bed",
        "open_area": "most open area that fits in the plate",
        "slugging": "largest bubbles without slugging",
        "weak_fluidization": "least air velocity for good fluidization",
        "weeping": "widest holes that do not weep",
        "weir_crest": "highest crest over the overflow that the bed's depth allows",
        "wet_solids": "wettest solids that fluidize",
    }

    def on_stage(self, stage: Bed, item: int) -> None:
        for name in ("orifices", "open_area", "orifice_diameter"):
            if _TABLE + name in self.section:
                self.net.bind(_TABLE + name, stage.component(name), item)
        if self.section.get("feed.library") == RELEASED and DIFFUSION.holds(self.section):
            stage.jet_persistence.set_value(1)  # its diffusivity was calibrated through that law
        if _RATIO in self.section and self.section.mode is Mode.STEADY:
            self.net.bind(_RATIO, stage.hydrodynamics[NOW].pressure_drop_ratio)

    def finish(self) -> None:
        if _RATIO in self.section and self.section.mode is Mode.BATCH:
            stage = self.net.stages[0]
            self.net.require("plate for the charge", stage.open_area, self._open_area_for_the_charge(stage))

    def _open_area_for_the_charge(self, stage: Bed) -> Expr:
        """The share of the plate that drops the set share of the wet charge's weight."""
        density, viscosity = set_air.density_and_viscosity(self.net)
        speed = set_air.volume_flow(self.net, stage, 1) / stage.area
        drop = self.net.setting(_RATIO) * (self.net.setting("batch.wet_mass") * GRAVITY / stage.area)
        coefficient = discharge_coefficient(density * speed * stage.span / viscosity)
        return speed / (coefficient * sqrt(2 * drop / density))

    def sized(self, operated: set[str]) -> Mapping[str, Expr | list[Expr]]:
        shares = [stage.open_area for stage in self.net.stages]
        return {f"{_TABLE}open_area": shares} if _RATIO in self.section else {}

    def describe_stage(self, stage: Bed, description: Description) -> Description:
        row, reported = partial(Reading, heading="Plate"), stage.reported(NOW)
        drop, holes = reported["distributor_pressure_drop"], stage.orifice_diameter
        rows = [
            row("Area", stage.area, "m2"),
            row("Hole diameter", holes, "m"),
            row("Holes", stage.orifices, "count"),
            row("Triangular pitch", holes * sqrt(_DENSEST / stage.open_area), "m"),
            row("Open area", stage.open_area, "fraction"),
            row("Pressure drop", drop, "Pa"),
            row("Drop over the bed's", drop / reported["bed_pressure_drop"], "fraction", worst="least"),
            row("Temperature", stage.air_in[NOW].temperature, "K", worst="most"),
            row("Load of solids", wet_holdup(stage) / stage.area, "kg/m2", worst="most"),
        ]
        return replace(description, ratings=[*description.ratings, *rows])
