"""The pressure that each train loses outside its beds."""

from dataclasses import replace
from functools import partial

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol
from fluidry.flowsheets.core.keys import number
from fluidry.flowsheets.core.network import Placed
from fluidry.unit_models import Duct


class Ducts(AirEquipment):
    symbol = Symbol(shape=shapes.DUCT)
    position = 80
    serves_unheated = True
    keys = {
        "air.duct_pressure_drop": number(
            "Pa",
            "In the ducts and heater of each fan. With no `cyclone` table, add about 1,000 Pa for one",
            None,
            0,
            3e4,
        )
    }

    def on_supply(self) -> None:
        self.net.bind("air.duct_pressure_drop", self.through("duct", Duct).pressure_drop)

    def describe(self, placed: Placed) -> Description:
        air, row = placed.unit.air_in[NOW], partial(Reading, heading="Air ducts", worst="most")
        rows = [
            row("Air volume", air.flow_vol, "m3/s"),
            row("Air temperature", air.temperature, "K"),
            row("Drop allowed, with any heater", placed.unit.pressure_drop, "Pa"),
        ]
        return replace(super().describe(placed), ratings=rows)
