"""Heaters on saturated steam."""

from fluidry.flowsheets.core.drawing import Reading, power
from fluidry.flowsheets.core.keys import number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import FUEL_KEYS
from fluidry.flowsheets.equipment.heater import Heater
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

    def supplies(self, heater: Placed) -> list[Reading]:
        return [Reading("steam", heater.uses["fuel_flow"], "kg/s"), power("electricity", heater.work)]
