"""An exchanger from each heated train's exhaust to its intake."""

from collections.abc import Iterable

from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol, power
from fluidry.flowsheets.core.free_heat import FreeHeat
from fluidry.flowsheets.core.keys import Mistake, ResultKey, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import needs_heat, needs_open_exhaust
from fluidry.flowsheets.equipment.first_sizes import RECOVERY
from fluidry.properties.smooth import Expr
from fluidry.unit_models import HeatRecovery
from fluidry.unit_models.air.heat_recovery import PRESSURE_DROP
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import purchase_costs

_EFFECTIVENESS = "recovery.effectiveness"
_WARMER = 0.1 * u.K
_FINNED_COEFFICIENT = 300 * u.W / u.m**2 / u.K  # assumed, for each m2 of bare tube


class Recovery(FreeHeat):
    description = "heat recovery"
    position = 30
    needs_fresh_air = _EFFECTIVENESS
    offers = (RECOVERY,)
    keys = {
        _EFFECTIVENESS: number(
            "fraction", "Of the exchanger from exhaust to intake", None, 0, 0.95, required=True
        ),
        "recovery.pressure_drop": number("Pa", "Of each side. Assumed", f"{PRESSURE_DROP:g} Pa", 0, 5000),
    }
    results = {"recovered_heat": ResultKey("W", "From exhaust to intake")}
    capital = {"exchanger_cost": ResultKey("", "Of the heat recovery", "cost of heat recovery")}
    limit_phrases = {
        "frost": "coldest surface that stays free of frost",
        "hot_exchanger": "hottest gas in an ordinary exchanger",
        "idle_recovery": "coolest exhaust that has heat to recover",
    }
    symbol = Symbol("#fdebe0", "recovery", "#d0569c", "-.", may_idle=True, shape=shapes.PLATE_EXCHANGER)

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        yield from needs_heat(section, _EFFECTIVENESS)
        yield from needs_open_exhaust(section, _EFFECTIVENESS)

    def on_supply(self) -> None:
        unit = self.through("recovery", HeatRecovery, drains=True)
        self.net.bind(_EFFECTIVENESS, unit.effectiveness)
        self.net.bind("recovery.pressure_drop", unit.pressure_drop)
        self._exchange = unit.exchange[NOW]
        self.offer(unit, self._exchange.heat)

    def on_exhaust(self) -> None:
        super().on_exhaust()
        (exchanger,) = self.placed
        self.train.enter(exchanger, "exhaust", f"spent air to {exchanger.name}")
        self.train.leave(exchanger, "exhaust")

    def limits(self) -> Iterable[tuple[str, Limit]]:
        exhaust, intake = (air[NOW].temperature for air in (self._unit.exhaust_in, self._unit.air_in))
        text = "the exhaust is at {value}, no warmer than the intake's {bound}, so nothing is recovered"
        limit = Limit(
            "idle_recovery", exhaust, ">=", intake + _WARMER, "warning", "K", text, only_if_lasting=True
        )
        yield self.placed[0].name, limit

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        area = self._exchange.conductance / _FINNED_COEFFICIENT
        yield "exchanger_cost", prices.installed(purchase_costs.finned_exchanger(area))

    def describe(self, placed: Placed) -> Description:
        heat, unit = self._exchange.heat, placed.unit
        rows = [
            Reading(label, held, kind, "Heat recovery", worst="most")
            for label, held, kind in (
                ("Duty", heat, "W"),
                ("Effectiveness", unit.effectiveness, "fraction"),
                ("Intake volume", unit.air_in[NOW].flow_vol, "m3/s"),
                ("Exhaust volume", unit.exhaust_in[NOW].flow_vol, "m3/s"),
                ("Exhaust temperature", unit.exhaust_in[NOW].temperature, "K"),
                ("Drop of each side", unit.pressure_drop, "Pa"),
            )
        ]
        supplied, spent = power("recovered from exhaust", heat), power("exhaust, recovered", heat)
        return Description(heat, supplied=[supplied], spent=[spent], ratings=rows)
