"""The heated wall of a round stage. Its heat is always bought as heat."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pyomo.environ import exp
from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, BedPart
from fluidry.flowsheets.core.drawing import Description, Reading, power
from fluidry.flowsheets.core.keys import COLDEST, HOTTEST, STAGE, Condition, Mistake, ResultKey, number
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.ratings import Rated, rating_key
from fluidry.flowsheets.core.section import TRANSIENT, Section
from fluidry.properties.smooth import Expr
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.correlations import purchase_costs

_TEMPERATURE, _POWER, _CONDUCTANCE, _LAG, _START = (
    f"dryer.wall_{name}"
    for name in ("temperature", "power", "conductance", "time_constant", "start_temperature")
)
_DUTY = "dryer.wall_rated_duty"
_HEATED = Condition("wall", "a heated wall", lambda section: _TEMPERATURE in section or _POWER in section)


class HeatedWall(BedPart):
    description = "a cross-flow or countercurrent dryer"
    keys = {
        _TEMPERATURE: number(
            "K", "Heats the wall", None, COLDEST, HOTTEST, each=STAGE, operated=True, rank=54
        ),
        _POWER: number("W", "Heats the wall of each stage", None, 0, 1e8, each=STAGE, operated=True, rank=54),
        _DUTY: rating_key("W", "The most heat that a stage's wall gives", 1e10, "wall's rated duty", _HEATED),
        _CONDUCTANCE: number(
            "W/K", "From wall to bed. By correlation if not given", None, 1e-3, 1e7, _HEATED
        ),
        "dryer.freeboard_coefficient": number(
            "W/(m2 K)", "From the wall to the air above the bed", "0 W/(m2 K)", 0, 1000, _HEATED
        ),
        _LAG: number(
            "s", "The wall nears its set temperature with this lag", None, 1e-3, 1e6, _HEATED, TRANSIENT
        ),
        _START: number(
            "K", "Where that lag starts. Ambient if not given", None, COLDEST, HOTTEST, _HEATED, TRANSIENT
        ),
    }
    alternatives = ((_TEMPERATURE, _POWER),)
    stage_results = {
        "wall_temperature": ResultKey("K", "Heated wall"),
        "wall_heat": ResultKey("W", "Heated wall"),
        "wall_conductance": ResultKey("W/K", "Heated wall: to the bed"),
    }
    limit_phrases = {
        "cold_wall": "coldest wall that needs no chiller",
        "wall_low": "lowest Archimedes number that the wall's correlation is known for",
        "wall_high": "highest Archimedes number that the wall's correlation is known for",
        _DUTY: "rated duty of the heated wall",
    }
    needs_a_machine = ("cold_wall",)

    @classmethod
    def fitted_in(cls, section: Section) -> str:
        return "wall-heated" if _HEATED.holds(section) else ""

    @classmethod
    def pays_for_heat(cls, section: Section) -> bool:
        return _HEATED.holds(section)

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        if _LAG in section and _POWER in section:
            yield Mistake(_LAG, f"needs {_TEMPERATURE}, not {_POWER}")
        if _START in section and _LAG not in section:
            yield Mistake(_START, f"needs {_LAG}")

    @property
    def _heats(self) -> list[Expr]:
        stages = self.net.stages if _HEATED.holds(self.section) else []
        return [positive_part(stage.wall_heat[NOW]) for stage in stages]

    def bed_options(self) -> Mapping[str, object]:
        law = "conductance" if _CONDUCTANCE in self.section else "correlation"
        return {"wall_heating": law} if _HEATED.holds(self.section) else {}

    def on_stage(self, stage: Bed, item: int) -> None:
        net, section = self.net, self.section
        if not _HEATED.holds(section):
            return
        net.bind("dryer.freeboard_coefficient", stage.freeboard_coefficient)
        if _CONDUCTANCE in section:
            net.bind(_CONDUCTANCE, stage.wall_conductance[NOW])
        if _POWER in section:
            net.bind(_POWER, stage.wall_heat[NOW], item)
        elif _LAG in section:
            final = net.setting(_TEMPERATURE, u.K, item)
            start = net.setting(_START, u.K) if _START in section else net.ambient.temperature
            lag = exp(-net.fs.clock / net.setting(_LAG, u.s))
            net.require("wall warm up", stage.wall_temperature[NOW], final + (start - final) * lag, item)
        else:
            net.bind(_TEMPERATURE, stage.wall_temperature[NOW], item)

    def totals(self) -> Mapping[str, Expr]:
        return dict.fromkeys(("heat_input", "bought_heat"), sum(heats)) if (heats := self._heats) else {}

    def rated(self) -> Iterable[Rated]:
        for item, bed in enumerate(self.net.beds if _HEATED.holds(self.section) else (), 1):
            yield Rated(_DUTY, [item], bed.name, "wall's duty", bed.unit.wall_heat[NOW])

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        for rated, heat in zip(self.rated(), self._heats, strict=True):
            yield "heater_cost", prices.installed(purchase_costs.boiler(rated.installed(self.net, heat)))

    def describe_stage(self, stage: Bed, description: Description) -> Description:
        if not _HEATED.holds(self.section):
            return description
        heat = stage.wall_heat[NOW]
        source = "heated wall" if self.section.heated else "bought as heat, heated wall"
        return replace(
            description,
            supplied=[*description.supplied, power("heated walls", positive_part(heat))],
            spent=[*description.spent, power("lost through walls", positive_part(-heat))],
            fittings=[*description.fittings, (shapes.HEATED_WALL, 1.0)],
            ratings=[
                *description.ratings,
                Reading("Source", source, "text", "Heat and power"),
                Reading("Duty", heat, "W", "Heated wall", rating=_DUTY),
                Reading("Temperature", stage.wall_temperature[NOW], "K", "Heated wall", worst="most"),
            ],
        )
