"""A long fluidized bed, in zones that each have their own air."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.bed_dryer import MESH_KEYS, BedDryer, zone_mistakes
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.keys import STAGE, Mistake, ResultKey, number
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.equipment.first_sizes import LONG_BED
from fluidry.flowsheets.equipment.plate import Plate
from fluidry.flowsheets.equipment.tubes import Tubes
from fluidry.flowsheets.equipment.weir import Weir
from fluidry.properties.smooth import Expr
from fluidry.unit_models import PlugFlowBed
from fluidry.unit_models.beds.bed import Bed


class PlugFlow(BedDryer):
    symbol = replace(BedDryer.symbol, shape=shapes.LONG_BED)
    name = "plug-flow"
    description = "a plug-flow dryer"
    title = "Plug-flow fluidized bed"
    stage_word = "zone"
    parts = (Plate, Tubes, Weir)
    steady_only = True
    weight = 10
    offers = (LONG_BED,)
    keys = {
        **BedDryer.keys,
        "dryer.length": number(
            "m", "Of a zone", None, 0.01, 100, required=True, each=STAGE, phrase="zone length", rank=52
        ),
        "dryer.width": number("m", "Of the bed", None, 0.005, 20, required=True, phrase="bed width", rank=52),
        "dryer.peclet": number(
            "",
            "Of the whole bed; lower mixes more. Twice length over width if not given",
            None,
            1e-3,
            1e9,
            phrase="Peclet number of the bed",
        ),
        **MESH_KEYS,
    }
    stage_results = {"peclet": ResultKey("", "Plug flow: of the solids in the zone", "Peclet number")}
    holders = {**BedDryer.holders, "dryer.length": "length", "dryer.width": "width"}
    sizes = {"dryer.length": "Length of a zone", "dryer.width": "Width"}

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        return zone_mistakes(section)

    def unit(self, **options: object) -> Bed:
        mixing = "peclet" if "dryer.peclet" in self.section else "shape"
        return PlugFlowBed(**options, elements=int(self.section["resolution.elements"]), mixing=mixing)

    def finish(self) -> None:
        if "dryer.peclet" in self.section:
            per_length = self.net.setting("dryer.peclet") / sum(zone.length for zone in self.net.stages)
            for item, zone in enumerate(self.net.stages, 1):
                self.net.derive("zone mixing", zone.peclet, per_length * zone.length, item)

    def profile(self) -> Iterator[tuple[int, dict[str, Expr]]]:
        start = 0.0
        for item, zone in enumerate(self.net.stages, 1):
            for point, share in zone.positions.items():
                solids, air, contact = zone.solids[NOW, point], zone.air[NOW, point], zone.contact[NOW, point]
                row = {
                    "position": start + share * zone.length,
                    "moisture": solids.mean_moisture,
                    "surface_moisture": getattr(contact, "surface_moisture", solids.mean_moisture),
                    "solids_temperature": solids.temperature,
                    "air_out_temperature": air.temperature,
                    "air_out_humidity_ratio": air.humidity_ratio,
                }
                yield item, row
            start = start + zone.length
