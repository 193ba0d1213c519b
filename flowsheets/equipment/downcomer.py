"""The overflow pipe of each round stage."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from math import pi

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, BedPart
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol
from fluidry.flowsheets.core.keys import number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.section import CONTINUOUS
from fluidry.flowsheets.equipment.weir import Weir
from fluidry.properties.smooth import Expr, largest, smallest
from fluidry.unit_models import Downcomer
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.beds.handling import crest_limit
from fluidry.unit_models.core.limits import Limit

_DIAMETER = "dryer.downcomer_diameter"


class Downcomers(BedPart):
    symbol = Symbol(shape=shapes.CHUTE)
    description = "a bed with a downcomer"
    keys = {**Weir.keys, _DIAMETER: number("m", "Sized for the flow if not given", None, 1e-3, 5, CONTINUOUS)}
    limit_phrases = {
        "downcomer_bridging": "narrowest downcomer that does not bridge",
        "downcomer_capacity": "narrowest downcomer that carries the solids",
        "downcomer_seal": "highest seal that the downcomer can hold",
    }

    def after_stage(self, stage: Bed, item: int) -> Iterable[Placed]:
        net = self.net
        placed = self.place("downcomer", Downcomer(solids_properties=net.fs.solids), item)
        pipe = placed.unit
        net.bind("dryer.downcomer_height", pipe.height, item)
        net.derive("bed level", stage.overflow_height, pipe.height, item)
        net.require("downcomer length", pipe.length, stage.height + pipe.height, item)
        if _DIAMETER in self.section:
            net.bind(_DIAMETER, pipe.diameter)
        else:
            net.require("downcomer size", pipe.diameter, pipe.ample_diameter(NOW), item)
        if net.dryer and net.dryer.stacked and item < self.section.stages:
            below = net.stages[item]
            bottom = below.air_out[NOW].pressure + below.hydrodynamics[NOW].bed_pressure_drop
            net.require("downcomer seal", pipe.back_pressure[NOW], bottom - stage.air_out[NOW].pressure, item)
        else:
            pipe.back_pressure.fix(0)
        return [placed]

    def limits(self) -> Iterable[tuple[str, Limit]]:
        """Its rim is a weir. One that is sized for the flow may be made as wide as the bed."""
        for bed, pipe in zip(self.net.beds, self.placed, strict=False):
            stage, flow, given = bed.unit, self.net.feed.flow_dry, _DIAMETER in self.section
            rim = pi * (smallest([pipe.unit.diameter, stage.span]) if given else stage.span)
            remedy = "Widen the downcomer" if given else "Widen the bed"
            yield bed.name, crest_limit(stage.hydrodynamics[NOW], flow, rim, stage.overflow_height, remedy)

    def sized(self, operated: set[str]) -> Mapping[str, Expr | list[Expr]]:
        if _DIAMETER in self.section or not any(key.startswith("feed.") for key in operated):
            return {}
        return {_DIAMETER: largest([placed.unit.diameter for placed in self.placed])}

    def describe(self, placed: Placed) -> Description:
        pipe, row = placed.unit, partial(Reading, heading="Downcomer", worst="most")
        seal = pipe.pipe[NOW].seal_height
        rows = [
            row("Diameter", pipe.diameter, "m"),
            row("Overflow level", pipe.height, "m", worst="range"),
            row("Length", pipe.length, "m"),
            row("Dry solids", pipe.solids_in[NOW].flow_dry, "kg/s"),
            row("Solids needed to seal it", seal, "m", when=seal),
        ]
        return replace(super().describe(placed), ratings=rows)
