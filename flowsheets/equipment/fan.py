"""The fan of each train."""

from collections.abc import Iterable
from dataclasses import replace

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.datasheet_rows import fan_rows
from fluidry.flowsheets.core.definition import AIR_FLOWS, NOW, AirEquipment
from fluidry.flowsheets.core.drawing import HEATING, Description
from fluidry.flowsheets.core.keys import ResultKey, Tie, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.ratings import Rated, rating_key
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import one_for_each_supply
from fluidry.inputs.unit_systems import SHAFT_POWER
from fluidry.properties.smooth import Expr
from fluidry.unit_models import Fan
from fluidry.unit_models.correlations import purchase_costs

_RISE_WHEN_THROTTLED = 1.1  # assumed: a fan gives a little more pressure at less flow
_FLOW, _PRESSURE, _POWER = _RATINGS = ("fan.rated_flow", "fan.rated_pressure", "fan.rated_power")


class SupplyFan(AirEquipment):
    position = 60
    serves_unheated = True
    also_set_by = AIR_FLOWS
    keys = {
        "fan.efficiency": number("fraction", "Isentropic", "70 %", 0.05, 1),
        _FLOW: rating_key("m3/s", "The most that each fan draws, at its inlet", 1e5, "fan's rated flow"),
        _PRESSURE: rating_key("Pa", "The most pressure rise that it gives", 1e6, "fan's rated pressure"),
        _POWER: rating_key("W", "The most shaft power that its motor gives", 1e9, "fan's rated power"),
    }
    capital = {"fan_cost": ResultKey("", "Of the fans", "cost of fans")}
    limit_phrases = {
        "fan_direction": "least pressure rise of a fan",
        "fan_ratio": "highest pressure ratio of a fan",
        "hot_fan": "hottest gas in an ordinary fan",
        _FLOW: "rated flow of the fan",
        _PRESSURE: "rated pressure of the fan",
        _POWER: "rated power of the fan's motor",
    }
    needs_a_machine = ("fan_ratio", "hot_fan")
    symbol = replace(HEATING, fill="#e3eefa", shape=shapes.FAN)

    @classmethod
    def is_in(cls, section: Section) -> bool:
        return section.dryer is not None

    @classmethod
    def ties(cls, section: Section) -> Iterable[Tie]:
        return (tie for key in _RATINGS for tie in one_for_each_supply(section, key))

    def on_supply(self) -> None:
        self.fan = self.through("fan", Fan)
        self.net.bind("fan.efficiency", self.fan.efficiency)

    def rated(self) -> list[Rated]:
        fan, stages, place = self.fan, self.train.stages, self.placed[0].name
        return [
            Rated(_FLOW, stages, place, "inlet volume", fan.air_in[NOW].flow_vol),
            Rated(_PRESSURE, stages, place, "pressure rise", fan.pressure_rise[NOW], _RISE_WHEN_THROTTLED),
            Rated(_POWER, stages, place, "motor power", fan.power[NOW]),
        ]

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        flow, pressure, _ = self.rated()
        purchase = purchase_costs.fan(flow.installed(self.net), pressure.installed(self.net))
        yield "fan_cost", prices.installed(purchase)

    def describe(self, placed: Placed) -> Description:
        motor = self.rated()[-1].installed(self.net) if _POWER in self.section else None
        rows = fan_rows(self.train, self.fan, _RATINGS, motor)
        return replace(super().describe(placed), ratings=rows, duty_kind=SHAFT_POWER)
