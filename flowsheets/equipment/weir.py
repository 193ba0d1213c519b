"""The weir that sets the level of a long bed or a spouted one."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from fluidry.flowsheets.core.definition import NOW, BedPart
from fluidry.flowsheets.core.drawing import Description, Reading
from fluidry.flowsheets.core.keys import STAGE, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.section import CONTINUOUS
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.beds.handling import crest_limit
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations.openings import francis


class Weir(BedPart):
    description = "a bed with a weir"
    keys = {
        "dryer.downcomer_height": number(
            "m",
            "Overflow level, so the expanded bed's depth",
            "0.1 m",
            1e-3,
            10,
            CONTINUOUS,
            each=STAGE,
            operated=True,
            phrase="overflow height",
            rank=53,
        )
    }

    def after_stage(self, stage: Bed, item: int) -> Iterable[Placed]:
        self.net.bind("dryer.downcomer_height", stage.overflow_height, item)
        return ()

    def limits(self) -> Iterable[tuple[str, Limit]]:
        """Only fluidized solids flow as a liquid does."""
        for bed in self.net.beds if self.net.dryer and self.net.dryer.fluidized else ():
            stage, flow = bed.unit, self.net.feed.flow_dry
            gas_side, level = stage.hydrodynamics[NOW], stage.overflow_height
            yield bed.name, crest_limit(gas_side, flow, stage.span, level, "Widen the bed")

    def describe_stage(self, stage: Bed, description: Description) -> Description:
        if not CONTINUOUS.holds(self.section):
            return description
        row, flow = partial(Reading, heading="Weir"), self.net.feed.flow_dry
        rows = [
            row("Overflow level", stage.overflow_height, "m"),
            row("Dry solids", flow, "kg/s", worst="most"),
        ]
        if self.net.dryer and self.net.dryer.fluidized:
            crest = francis(flow / stage.hydrodynamics[NOW].dry_density, stage.span)
            rows += [
                row("Length", stage.span, "m"),
                row("Crest, within that level", crest, "m", worst="most"),
            ]
        return replace(description, ratings=[*description.ratings, *rows])
