"""Solar air collectors on the fresh air. The heated trains share their area, or all do if none is heated."""

from collections.abc import Iterable

from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.air_train import AirTrain
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol, power
from fluidry.flowsheets.core.free_heat import FreeHeat
from fluidry.flowsheets.core.keys import Condition, ResultKey, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices, price
from fluidry.properties.smooth import Expr
from fluidry.unit_models import SolarCollector
from fluidry.unit_models.air.solar_collector import (
    EFFICIENCY_FACTOR,
    LOSS_COEFFICIENT,
    TRANSMITTANCE_ABSORPTANCE,
)

_SOLAR = Condition("solar", "a solar collector", lambda section: section.has_table("solar"))


class Collector(FreeHeat):
    description = _SOLAR.text
    position = 40
    needs_fresh_air = "solar.area"
    keys = {
        "solar.area": number("m2", "Of all the section's collectors together", None, 0, 1e6, required=True),
        "solar.irradiance": number(
            "W/m2", "On the collector's plane", "800 W/m2", 0, 1500, weather="irradiance"
        ),
        "solar.transmittance_absorptance": number("fraction", "Assumed", TRANSMITTANCE_ABSORPTANCE, 0.05, 1),
        "solar.loss_coefficient": number("W/(m2 K)", "Assumed", f"{LOSS_COEFFICIENT:g} W/(m2 K)", 2, 50),
        "solar.efficiency_factor": number("fraction", "Assumed", EFFICIENCY_FACTOR, 0.05, 1),
        "costs.collector_per_m2": price("Assumed installed price", 150, "price of a m2 of collector", _SOLAR),
    }
    results = {"solar_heat": ResultKey("W", "Given to the air by the collectors")}
    capital = {"collector_cost": ResultKey("", "Of the solar collectors", "cost of solar collectors")}
    symbol = Symbol(
        "#fdf3bf", "sun", "#e0a100", "-", may_idle=True, free_supply="sunlight", shape=shapes.COLLECTOR
    )

    @classmethod
    def is_on(cls, train: AirTrain) -> bool:
        return train.heated or not train.heated_trains

    def on_supply(self) -> None:
        unit, net = self.through("collector", SolarCollector), self.net
        sharing = self.train.heated_trains or len(self.section.supplies)
        net.require(
            "collector area", unit.area, net.setting("solar.area", u.m**2) / sharing, self.train.number
        )
        net.bind("solar.irradiance", unit.irradiance[NOW])
        for name in ("transmittance_absorptance", "loss_coefficient", "efficiency_factor"):
            net.bind(f"solar.{name}", unit.component(name))
        self.offer(unit, unit.collection[NOW].heat)

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        yield "collector_cost", prices["collector_per_m2"] * self._unit.area / u.m**2

    def describe(self, placed: Placed) -> Description:
        sun = Reading("sun", placed.unit.irradiance[NOW], "W/m2")
        rows = [
            Reading("Area", placed.unit.area, "m2", "Solar collector"),
            Reading("Heat collected", placed.heat, "W", "Solar collector", worst="most"),
        ]
        return Description(placed.heat, [sun], supplied=[power("sun, collected", placed.heat)], ratings=rows)
