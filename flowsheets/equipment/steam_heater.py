"""Heaters on saturated steam."""

from dataclasses import replace

from fluidry.flowsheets.core.drawing import Description, Reading, electricity, power
from fluidry.flowsheets.core.keys import number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import FUEL_KEYS
from fluidry.flowsheets.equipment.heater import Heater
from fluidry.inputs.unit_systems import ABSOLUTE_PRESSURE
from fluidry.unit_models import SteamHeater
from fluidry.unit_models.core.base import DryerUnit


class Steam(Heater):
    sources = ("steam",)
    description = "a steam heater"
    keys = {
        **Heater.keys,
        **FUEL_KEYS,
        "heater.steam_pressure": number(
            "Pa", "Absolute, of saturated steam", "10 bar", 1e5, 1.6e6, operated=True
        ),
    }
    limit_phrases = {
        **Heater.limit_phrases,
        "steam_temperature": "highest temperature that the steam can give",
    }

    def unit(self) -> DryerUnit:
        return self.air_unit(SteamHeater)

    def bought(self, heater: Placed) -> list[Reading]:
        return [power("steam", heater.uses["bought_heat"])]

    def describe(self, placed: Placed) -> Description:
        own, pressure = super().describe(placed), placed.unit.steam_pressure
        rows = [Reading("Steam pressure, absolute", pressure, ABSOLUTE_PRESSURE, "Heater", worst="most")]
        is_an_item = any(row.heading == "Heater" for row in own.ratings)  # a preheater is a part of one
        return replace(own, ratings=[*own.ratings, *rows]) if is_an_item else own

    def supplies(self, heater: Placed) -> list[Reading]:
        return [Reading("steam", heater.uses["fuel_flow"], "kg/s"), electricity(heater.work)]
