"""What the dryers of stages in series share: their keys, their price and their symbol."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import reduce
from typing import ClassVar

from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, Dryer, SolidsEquipment
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol, Window, power
from fluidry.flowsheets.core.keys import CaseKey, Condition, Mistake, ResultKey, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices, price
from fluidry.flowsheets.core.section import Mode, Section
from fluidry.properties.smooth import Expr, at_least
from fluidry.unit_models.beds.bed import DEFAULT_HEIGHT, Bed
from fluidry.unit_models.beds.plug_flow_bed import DEFAULT_ELEMENTS

MAX_STAGES, MAX_ZONES = 100, 20
FREEBOARD = 1.2  # m, assumed: the least wall above a bed
_HEIGHT_EXPONENT = 0.647  # borrowed: Ulrich's, for the volume of a fluid-bed reactor, second-hand
_ELEMENTS = "resolution.elements"
_MESHED = Condition(
    "meshed",
    "a plug-flow dryer or a packed column",
    lambda section: bool(
        section.dryer and _ELEMENTS in section.dryer.keys and section.mode is not Mode.BATCH
    ),
)
#: For the dryers whose solids travel through zones.
MESH_KEYS = {
    _ELEMENTS: number(
        "count",
        "Elements along a zone. A packed one takes half as many",
        DEFAULT_ELEMENTS,
        1,
        50,
        _MESHED,
        structural=True,
    )
}


def zone_mistakes(section: Section) -> Iterable[Mistake]:
    if section.stages > MAX_ZONES:
        yield Mistake("dryer.stages", f"= {section.stages}: the limit is {MAX_ZONES} zones")


class BedDryer(Dryer):
    keys: ClassVar[Mapping[str, CaseKey]] = {
        "dryer.stages": number(
            "count",
            "Beds in series; zones of a plug-flow or packed bed",
            1,
            1,
            MAX_STAGES,
            structural=True,
            phrase="number of stages",
            rank=51,
        ),
        "dryer.height": number(
            "m",
            "Of a stage's wall; the spacing of stacked stages",
            f"{DEFAULT_HEIGHT} m",
            0.01,
            30,
            phrase="wall height",
        ),
        "dryer.heat_loss_coefficient": number(
            "W/(m2 K)", "From bed to ambient, over that wall", "0 W/(m2 K)", 0, 1000
        ),
        "costs.stage_of_one_m2": price(
            "Assumed installed price of a bed of 1 m2, 1.5 m high", 20000, "price of a bed of 1 m2"
        ),
        "costs.scale_exponent": number("", "Assumed. That price goes with this power of area", 0.6, 0, 2),
    }
    capital: ClassVar[Mapping[str, ResultKey]] = {
        "vessel_cost": ResultKey("", "Installed price of the beds", "cost of beds")
    }
    limit_phrases: ClassVar[Mapping[str, str]] = {
        "blow_out": "air velocity that blows the particles out",
        "choking": "most air that the orifices can pass",
        "dew_point": "coolest exhaust that keeps the ducts dry",
        "freezing": "freezing point of the wet solids",
        "humid_air": "most humid air for a material with no isotherm or critical humidity",
        "material_temperature": "hottest that the material stands",
        "swelling": "highest likely density of a wet kernel",
        "unaveraged_curve": "bend of a drying curve that needs no average over the stays",
        "hot_solids": "hottest solids that are taken not to change",
        "scorching": "hottest air for grain",
        "overheating": "hottest solids that the model covers",
        "steam": "most humid air that the model covers",
        "vessel_height": "deepest bed that the vessel holds",
    }
    symbol = Symbol("#ecd5a5", is_bed=True, holds_solids=True, shape=shapes.FLUID_BED)
    #: The variable or Param of a bed that holds each of these keys.
    holders: ClassVar[Mapping[str, str]] = {
        "dryer.height": "height",
        "dryer.heat_loss_coefficient": "heat_loss_coefficient",
    }
    #: The datasheet's label for each key that gives the bed's size.
    sizes: ClassVar[Mapping[str, str]] = {}
    #: What its air does to the bed at the least velocity.
    motion: ClassVar[str] = "fluidization"

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        if section.mode is Mode.BATCH and section.stages > 1:
            yield Mistake("dryer.stages", f"= {section.stages}: a batch has 1 stage")

    @property
    def through_time(self) -> dict[str, bool]:
        """The options of a well-mixed bed for the section's mode."""
        return {"has_holdup": self.section.mode is not Mode.STEADY, "batch": self.section.mode is Mode.BATCH}

    def on_stage(self, stage: Bed, item: int) -> None:
        for key, name in self.holders.items():
            if key in self.section:
                self.net.bind(key, stage.component(name), item)

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        for stage in self.net.stages:
            height = at_least(stage.height / u.m, stage.bed_depth[NOW] / u.m + FREEBOARD, 0.01)
            by_area = prices["stage_of_one_m2"] * (stage.area / u.m**2) ** prices["scale_exponent"]
            yield "vessel_cost", by_area * (height / DEFAULT_HEIGHT) ** _HEIGHT_EXPONENT

    def readings(self, stage: Bed, labels: Mapping[str, str], heading: str) -> list[Reading]:
        """Those of these keys that the section has, as this bed holds them."""
        return [
            Reading(label, stage.component(self.holders.get(key, "area")), self.keys[key].kind, heading)
            for key, label in labels.items()
            if key in self.section
        ]

    def window(self, stage: Bed) -> Window:
        bed, workable = stage.hydrodynamics[NOW], f"from minimum {self.motion} to blow-out"
        return Window("velocity", "Air velocity", workable, bed.minimum_velocity, bed.terminal_velocity)

    def describe(self, placed: Placed) -> Description:
        stage = placed.unit
        lost = -sum(heat for name, (heat, _) in placed.heat_flows.items() if name.startswith("loss"))
        own = Description(
            placed.heat,
            spent=[power("lost through walls", lost)],
            ratings=[
                *self.readings(stage, self.sizes, "Bed"),
                Reading("Depth in operation", stage.bed_depth[NOW], "m", "Bed"),
            ],
            windows=[self.window(stage)],
            caption=[Reading("Type", self.name, "text")],
        )
        parts = (part for part in self.net.equipment if isinstance(part, SolidsEquipment))
        whole = reduce(lambda description, part: part.describe_stage(stage, description), parts, own)
        if self.section.draws_heat or whole.supplied:
            return whole
        unheated = Reading("Source", "no heater", "text", "Heat and power")
        return replace(whole, ratings=[*whole.ratings, unheated])
