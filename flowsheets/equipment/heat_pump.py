"""One heat pump, which serves all the heaters and cold coils of its train."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import reduce

from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.air_train import AirTrain
from fluidry.flowsheets.core.datasheet_rows import heat_pump_rows
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol, power
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.equipment.heater import Heater
from fluidry.inputs.unit_systems import POWER
from fluidry.properties.smooth import Expr, at_least
from fluidry.unit_models import Condenser, HeatPump
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.core.base import DryerUnit
from fluidry.unit_models.correlations.heat_supply import APPROACH, CARNOT_FRACTION


class Pumped(Heater):
    sources = ("heat-pump",)
    serves_coils = True
    buys_heat = False
    limit_phrases = {
        **Heater.limit_phrases,
        "coil_temperature": "hottest air that the coil can give",
        "frost": "coldest surface that stays free of frost",
        "heat_pump_reach": "highest temperature that any heat pump gives",
        "heat_pump_temperature": "hottest coil of a heat pump",
    }

    @classmethod
    def defaults(cls, section: Section) -> Mapping[str, object]:
        return {"heater.efficiency": CARNOT_FRACTION}

    def __init__(self, train: AirTrain) -> None:
        super().__init__(train)
        self._coils: list[Placed] = []

    def unit(self) -> DryerUnit:
        return self.air_unit(Condenser)

    def serve(self, coil: Placed) -> None:
        self._coils.append(coil)

    def finish(self) -> None:
        net, number = self.net, self.number
        own = f"{self.surface} ".lstrip()
        self._compressor = self.place(
            f"{own}compressor", HeatPump(), number, Symbol("#e9dff5", may_idle=True, shape=shapes.COMPRESSOR)
        )
        pump, ambient = self._compressor.unit, net.ambient.temperature
        heaters, coils = ([placed.unit for placed in units] for units in (self.heaters, self._coils))
        net.bind("heater.efficiency", pump.carnot_fraction)
        served = [ambient, *(heater.served_temperature(NOW) for heater in heaters)]
        hottest = reduce(lambda most, other: at_least(other, most, 0.01 * u.K), served)
        cold = coils[0].coil_temperature if coils else ambient - APPROACH
        given, taken = sum(h.heating(NOW) for h in heaters), sum((c.coil[NOW].heat for c in coils), 0 * u.W)
        net.require(f"{own}hot coil", pump.hot_temperature[NOW], hottest + APPROACH, number)
        net.require(f"{own}cold coil", pump.cold_temperature[NOW], cold, number)
        net.require(f"{own}heat given", pump.heat_given[NOW], given, number)
        net.require(f"{own}heat taken", pump.heat_taken[NOW], taken, number)
        for heater in heaters:
            net.require(f"{heater.local_name} coil", heater.coil_temperature[NOW], pump.hot_temperature[NOW])

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        chilling = (positive_part(-heater.unit.heat_duty[NOW]) for heater in self.heaters)
        yield "refrigeration_cost", prices.refrigeration(sum(self.sizes()) + sum(chilling))

    def bought(self, heater: Placed) -> list[Reading]:
        return []

    def describe(self, placed: Placed) -> Description:
        pump = self._compressor.name
        if placed is not self._compressor:
            heater = super().describe(placed)
            return replace(heater, couplings=[*heater.couplings, ("refrigerant", pump, placed.name)])
        drawn = placed.heat_flows["surroundings"][0]
        return Description(
            placed.work,
            couplings=[("refrigerant", coil.name, pump) for coil in self._coils],
            supplied=[
                power("electricity, heat pump", placed.work),
                power("drawn from the ambient", positive_part(drawn)),
            ],
            spent=[power("rejected by coils", positive_part(-drawn))],
            ratings=heat_pump_rows(placed.unit),
            duty_kind=POWER,
        )
