"""Heaters whose heat is bought as heat. The other sources of heat build on this."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, cast

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.air_train import AirTrain
from fluidry.flowsheets.core.datasheet_rows import heater_rows
from fluidry.flowsheets.core.definition import NOW, HeatSource
from fluidry.flowsheets.core.drawing import HEATING, Description, Reading, power
from fluidry.flowsheets.core.keys import CaseKey, Condition, Mistake, ResultKey, Tie, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices, price
from fluidry.flowsheets.core.ratings import Rated, rating_key
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import needs_heat, one_for_each_supply
from fluidry.properties.smooth import Expr
from fluidry.unit_models import AirHeater
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.core.base import DryerUnit
from fluidry.unit_models.correlations import purchase_costs

_DUTY = "heater.rated_duty"
_SOURCE = Condition("source", "a heater with a heater.source", lambda section: "heater.source" in section)


class Heater(HeatSource):
    sources: ClassVar[tuple[str | None, ...]] = (None,)
    keys: ClassVar[Mapping[str, CaseKey]] = {
        "heater.efficiency": number(
            "fraction",
            "Of the source; a heat pump's share of Carnot. Assumed by source if not given",
            None,
            0.05,
            1,
            _SOURCE,
        ),
        _DUTY: replace(
            rating_key("W", "The most heat that each heater gives to the air", 1e10, "heater's rated duty"),
            heated_only=True,
        ),
        "costs.refrigeration_per_kw": price(
            "Assumed installed price of a heat pump or a chiller, for a kW of duty",
            500,
            "price of a kW of refrigeration",
        ),
    }
    capital = {
        "heater_cost": ResultKey("", "Of the heaters", "cost of heaters"),
        "refrigeration_cost": ResultKey("", "Of heat pumps and chillers", "cost of heat pumps and chillers"),
    }
    limit_phrases: ClassVar[Mapping[str, str]] = {
        "condensation": "saturation of the air in a heater",
        "cooling": "lowest air temperature that needs no chiller",
        _DUTY: "rated duty of the heater",
    }
    needs_a_machine: ClassVar[Sequence[str]] = ("cooling",)
    symbol = replace(HEATING, fill="#fbdcd6", may_idle=True, counts_as="heater", shape=shapes.HEATER)
    #: What the energy balance calls the part that does not reach the air.
    loss: ClassVar[str] = "heater loss"

    @classmethod
    def defaults(cls, section: Section) -> Mapping[str, object]:
        return {"heater.efficiency": 1} if _SOURCE.holds(section) else {}

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        if not section.draws_heat:
            yield from needs_heat(section, "heater.source")
        yield from needs_heat(section, _DUTY)

    @classmethod
    def ties(cls, section: Section) -> Iterable[Tie]:
        return () if section.get("air.reheat") else one_for_each_supply(section, _DUTY)

    def __init__(self, train: AirTrain) -> None:
        super().__init__(train)
        self.heaters: list[Placed] = []
        #: The surface that it heats instead of its train's air, like "tube", and that surface's stage.
        self.surface, self.number = "", train.number
        self._rating = _DUTY
        #: By the stage whose item rates them. A preheater is a part of the heater that follows it.
        self._banks: dict[int, list[Placed]] = {}

    def unit(self) -> DryerUnit:
        """A new heater. Each Param that is named like a key of the `heater` table gets that key's value."""
        return self.air_unit(AirHeater)

    def air_unit(self, kind: type[DryerUnit], drains: bool = False, **options: object) -> DryerUnit:
        return self.net.air_unit(kind, drains, surface=bool(self.surface), **options)

    def holds(self, key: str) -> bool:
        """Whether a key of the `heater` table is about this instance's heaters."""
        return True

    def _add(self, label: str, number: int | None, item: int) -> Placed:
        self.heaters.append(placed := self.place(label, self.unit(), number))
        self._banks.setdefault(item, []).append(placed)
        for name in filter(self.holds, self.keys):
            if (held := placed.unit.component(name.removeprefix("heater."))) is not None:
                self.net.bind(name, held)
        return placed

    def heat_surface(self, label: str, item: int, heat: Expr, temperature: Expr, rating: str = "") -> None:
        self.surface, self.number, self._rating = label, item, rating
        heater = self._add(f"{label} heater", item, item).unit
        self.net.require(f"{label} duty", heater.heat_duty[NOW], heat, item)
        self.net.derive(f"{label} surface", heater.surface_temperature[NOW], temperature, item)

    def on_supply(self) -> None:
        train, first = self.train, self.train.stages[0]
        number = first if train.in_series else train.number
        if "schedule.temperature" in self.section:
            self.add_heater("heater", number, "schedule.temperature")
        else:
            self.add_heater("heater", number, "air.temperature", first)
        train.heats += [heater.unit.heat_duty[NOW] for heater in train.heaters]

    def add_heater(self, label: str, number: int | None, key: str = "", item: int = 1) -> DryerUnit:
        placed = self._add(label, number, item if key == "air.temperature" else self.train.stages[0])
        self.train.enter(placed)
        outlet = placed.unit.air_out[NOW].temperature
        if key:
            self.net.bind(key, outlet, item)
        self.train.leave(placed, warmth=outlet if key else None)
        self.train.heaters.append(placed)
        return placed.unit

    def rated(self) -> Iterator[Rated]:
        alone = self.surface or self.section.get("air.reheat")
        for item, bank in self._banks.items() if self._rating else ():
            duty = sum(placed.unit.heat_duty[NOW] for placed in bank)
            yield Rated(self._rating, [item] if alone else self.train.stages, bank[-1].name, "duty", duty)

    def sizes(self) -> list[Expr]:
        """The heat that each is bought for."""
        if self._rating in self.section:
            return [rated.installed(self.net) for rated in self.rated()]
        return [placed.unit.heating(NOW) for placed in self.heaters]

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        """Every kind of heater is priced as a boiler. A surface's enlarges that of its air, if it can."""
        shares = self.surface and self.train.heaters and not self.section.get("heater.direct")
        air = cast(Heater, self.train.heat_source).sizes()[0] if shares else 0
        for size in self.sizes():
            whole = purchase_costs.boiler(air + size)
            yield "heater_cost", prices.installed(whole - purchase_costs.boiler(air) if shares else whole)
        for heater in (placed.unit for placed in self.heaters):
            yield "refrigeration_cost", prices.refrigeration(positive_part(-heater.heat_duty[NOW]))

    @property
    def source_name(self) -> str:
        """For the datasheet."""
        return str(self.section.get("heater.source", "bought as heat")).replace("-", " ")

    def bought(self, heater: Placed) -> list[Reading]:
        """The power that it takes to heat the air, under its name in the energy balance."""
        return [power("heaters", heater.uses["bought_heat"])]

    def supplies(self, heater: Placed) -> list[Reading]:
        """What the diagram shows it to take."""
        return []

    def describe(self, placed: Placed) -> Description:
        heater, bought = placed.unit, self.bought(placed)
        chiller = placed.work - heater.source_uses(NOW).get("electric_power", 0.0)
        return Description(
            heater.heat_duty[NOW],
            self.supplies(placed),
            [(f"{self.surface}s", placed.name, self.net.named("stage", self.number))] if self.surface else [],
            supplied=[*bought, power("electricity, chillers", chiller)],
            spent=[
                *(power(self.loss, reading.value - heater.heating(NOW)) for reading in bought),
                power("rejected by coils", chiller + positive_part(-heater.heat_duty[NOW])),
            ],
            ratings=heater_rows(placed, self._banks.values(), self.source_name, self.supplies, self._rating),
        )
