"""Electric heaters."""

from dataclasses import replace

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Reading, electricity, power
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.equipment.heater import Heater
from fluidry.unit_models import ElectricHeater
from fluidry.unit_models.core.base import DryerUnit


class Electric(Heater):
    symbol = replace(Heater.symbol, shape=shapes.ELECTRIC_HEATER)
    sources = ("electric",)
    buys_heat = False

    def unit(self) -> DryerUnit:
        return self.air_unit(ElectricHeater)

    def bought(self, heater: Placed) -> list[Reading]:
        return [power("electricity, heaters", heater.unit.source_uses(NOW)["electric_power"])]

    def supplies(self, heater: Placed) -> list[Reading]:
        return [electricity(heater.work)]
