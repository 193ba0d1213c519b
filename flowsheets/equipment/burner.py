"""Heaters that burn a fuel of `properties/fuels.toml`, directly or through an exchanger."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Reading, electricity, power
from fluidry.flowsheets.core.keys import Mistake, flag, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import FUEL_KEYS
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import needs_heat
from fluidry.flowsheets.equipment.first_sizes import BURNER
from fluidry.flowsheets.equipment.heater import Heater
from fluidry.properties.fuels import FUELS, SOLD
from fluidry.unit_models import Burner
from fluidry.unit_models.core.base import DryerUnit
from fluidry.unit_models.core.limits import Limit

_AIR_FOR_BURNING = 0.36e-6 * u.kg / u.J  # methane's, by stoichiometry. The other fuels take a little less
_OWN = "The fuel's own value if not given"


class Fired(Heater):
    symbol = replace(Heater.symbol, shape=shapes.BURNER)
    sources = tuple(FUELS)
    description = "a heater that burns a fuel"
    offers = (BURNER,)
    keys = {
        **Heater.keys,
        **FUEL_KEYS,
        "heater.direct": flag("The flue gas, with its water, enters the air"),
        "heater.heating_value": number("J/kg", f"Net. {_OWN}", None, 1e6, 1.5e8),
        "heater.water": number("kg/J", f"Water made for each unit of net heat. {_OWN}", None, 0, 2e-7),
        "heater.co2": number("kg/J", f"CO2 released for each unit of net heat. {_OWN}", None, 0, 3e-7),
    }
    limit_phrases = {
        **Heater.limit_phrases,
        "combustion_air": "least fresh air that burns the fuel",
        "hot_exchanger": "hottest gas in an ordinary exchanger",
    }
    needs_a_machine = (*Heater.needs_a_machine, "hot_exchanger")
    loss = "furnace loss"

    @classmethod
    def defaults(cls, section: Section) -> Mapping[str, object]:
        fuel = FUELS[section["heater.source"]]
        efficiency = fuel["efficiency"]["direct" if section["heater.direct"] else "indirect"]
        own = {f"heater.{name}": fuel[name] for name in ("heating_value", "water", "co2")}
        return {"heater.efficiency": efficiency} | own

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        return [*super().mistakes(section)] or needs_heat(section, "heater.direct")

    @property
    def _direct(self) -> bool:
        """A surface is always fired through an exchanger."""
        return bool(self.section["heater.direct"]) and not self.surface

    def holds(self, key: str) -> bool:
        return key != "heater.efficiency" or self._direct == self.section["heater.direct"]

    def unit(self) -> DryerUnit:
        direct = self._direct
        return self.air_unit(Burner, direct, fuel=self.section["heater.source"], direct=direct)

    def limits(self) -> Iterable[tuple[str, Limit]]:
        """A direct burner takes its oxygen from the fresh air, all of which passes the first heater."""
        if self._direct:
            heaters = self.train.heaters
            needed = _AIR_FOR_BURNING * sum(heater.uses["bought_heat"] for heater in heaters)
            text = (
                "the flame needs {bound} of fresh air, and gets {value}. Recycle less, or fire through an "
                "exchanger"
            )
            fresh = heaters[0].unit.air_in[NOW].flow_dry
            yield heaters[-1].name, Limit("combustion_air", fresh, ">=", needed, "error", "kg/s", text)

    @property
    def _fuel(self) -> str:
        return SOLD[self.section["heater.source"]].name

    @property
    def source_name(self) -> str:
        return f"{self._fuel}, {'direct' if self._direct else 'indirect'}"

    def bought(self, heater: Placed) -> list[Reading]:
        return [power(f"fuel, {self._fuel}", heater.uses["bought_heat"])]

    def supplies(self, heater: Placed) -> list[Reading]:
        return [Reading(self._fuel, heater.uses["fuel_flow"], "kg/s"), electricity(heater.work)]
