"""The exhaust of a section that names no cyclone. One is allowed for in the price, but catches nothing."""

from collections.abc import Iterable, Sequence
from typing import Self

from fluidry.flowsheets.core.dusty_air import DUSTY, DustyAir
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.section import Section
from fluidry.properties.smooth import Expr
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import purchase_costs


class UntreatedExhaust(DustyAir):
    limit_phrases = {**DustyAir.limit_phrases, "no_cyclone": "most dust in an exhaust that has no cyclone"}

    @classmethod
    def is_in(cls, section: Section) -> bool:
        return section.dryer is not None and section.dryer.lifts_solids and not section.has_table("cyclone")

    @classmethod
    def join(cls, installed: Sequence[Self]) -> None:
        for each in installed:
            for bed in each.dusty_beds:
                each.net.connect(f"dust from {bed.name}", "solids", bed.end("dust", "out"), None, "dust")

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        dusty = sum(air.flow_vol for air in self.train.outlets)
        yield "cyclone_cost", prices.installed(purchase_costs.cyclone(dusty))

    def limits(self) -> Iterable[tuple[str, Limit]]:
        yield from super().limits()
        key = self.section.address("cyclone.type")
        text = f"the exhaust holds {{value}} of dust, over {{bound}}, and all of it is emitted. Give {key}"
        for bed in self.dusty_beds[-1:]:
            yield (
                bed.name,
                Limit("no_cyclone", self.load(self.carried), "<=", DUSTY, "warning", "kg/kg", text),
            )
