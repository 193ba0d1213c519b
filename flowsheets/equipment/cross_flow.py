"""Round, well-mixed fluidized stages, each with air of its own."""

from math import pi

from pyomo.environ import sqrt
from pyomo.environ import units as u

from fluidry.flowsheets.core.bed_dryer import BedDryer
from fluidry.flowsheets.core.keys import STAGE, number
from fluidry.flowsheets.equipment.downcomer import Downcomers
from fluidry.flowsheets.equipment.first_sizes import COOLER, FLUID_BED
from fluidry.flowsheets.equipment.heated_wall import HeatedWall
from fluidry.flowsheets.equipment.plate import Plate
from fluidry.flowsheets.equipment.tubes import Tubes
from fluidry.properties.smooth import Expr
from fluidry.unit_models import FluidizedStage
from fluidry.unit_models.beds.bed import Bed


class CrossFlow(BedDryer):
    name = "cross-flow"
    description = "a cross-flow dryer"
    title = "Well-mixed fluidized bed"
    parts = (Plate, HeatedWall, Tubes, Downcomers)
    offers = (FLUID_BED, COOLER)
    keys = {
        **BedDryer.keys,
        "dryer.diameter": number(
            "m", "Of a stage", None, 0.005, 30, required=True, each=STAGE, phrase="bed diameter", rank=52
        ),
        "dryer.area": number("m2", "Of a stage", None, 2e-5, 700, each=STAGE, phrase="bed area", rank=52),
    }
    alternatives = (("dryer.diameter", "dryer.area"),)
    holders = {**BedDryer.holders, "dryer.diameter": "diameter"}
    sizes = {"dryer.diameter": "Diameter", "dryer.area": "Area"}

    def unit(self, **options: object) -> Bed:
        return FluidizedStage(**options, **self.through_time)

    def area(self, stage: Bed, item: int) -> Expr:
        return self.net.setting("dryer.area", u.m**2, item) if "dryer.area" in self.section else stage.area

    def on_stage(self, stage: Bed, item: int) -> None:
        super().on_stage(stage, item)
        if "dryer.area" in self.section:
            self.net.derive("stage area", stage.diameter, sqrt(4 / pi * self.area(stage, item)), item)
