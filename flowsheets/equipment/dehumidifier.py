"""A cold coil wherever air is on its way to be used again."""

from collections.abc import Iterable

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol, power
from fluidry.flowsheets.core.keys import Mistake, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.section import Section
from fluidry.properties.smooth import Expr
from fluidry.unit_models import Dehumidifier

_DEW_POINT = "dehumidifier.dew_point"


class ColdCoil(AirEquipment):
    dries_air = True
    keys = {
        _DEW_POINT: number("K", "Of air on its way to be used again", None, 274.15, 343.15, operated=True)
    }
    limit_phrases = {
        "frost": "coldest surface that stays free of frost",
        "idle_coil": "driest air that the coil takes water from",
    }
    symbol = Symbol("#d7f0ed", "dehumidifying", "#12857c", "-.", may_idle=True, shape=shapes.COOLER)

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        if not ("recycle.fraction" in section or (section.get("air.reheat") and len(section.heated) > 1)):
            keys = " or ".join(map(section.address, ("recycle.fraction", "air.reheat")))
            yield Mistake(_DEW_POINT, f"dries air that is used again. It needs {keys}")

    def on_reuse(self, number: int | None) -> None:
        source = self.train.heat_source
        unit = self.net.air_unit(Dehumidifier, drains=True, chiller=not source.serves_coils)
        coil = self.place("dehumidifier", unit, number)
        self.net.bind(_DEW_POINT, unit.dew_point)
        self.train.enter(coil)
        self.train.leave(coil)
        source.serve(coil)

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        for coil in (placed.unit for placed in self.placed if placed.unit.config.chiller):
            yield "refrigeration_cost", prices.refrigeration(coil.coil[NOW].heat)

    def describe(self, placed: Placed) -> Description:
        duty = placed.heat + placed.work
        rows = [
            Reading("Cooling duty", placed.unit.coil[NOW].heat, "W", "Cold coil", worst="most"),
            Reading("Dew point out", placed.unit.dew_point, "K", "Cold coil", worst="least"),
            Reading("Air volume", placed.unit.air_in[NOW].flow_vol, "m3/s", "Cold coil", worst="most"),
        ]
        if not placed.unit.config.chiller:
            return Description(duty, ratings=rows)
        supplied, spent = (
            power("electricity, chillers", placed.work),
            power("rejected by coils", -placed.heat),
        )
        return Description(duty, supplied=[supplied], spent=[spent], ratings=rows)
