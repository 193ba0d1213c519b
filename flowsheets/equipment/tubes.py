"""Heated tubes in a fluidized bed, which draw on the section's source of heat."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, BedPart, HeatSource
from fluidry.flowsheets.core.drawing import Description, Reading
from fluidry.flowsheets.core.keys import COLDEST, HOTTEST, STAGE, Condition, Idle, ResultKey, items_of, number
from fluidry.flowsheets.core.prices import Prices, price
from fluidry.flowsheets.core.ratings import rating_key
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.equipment.first_sizes import TUBES
from fluidry.properties.smooth import Expr
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.beds.tubes import DEFAULT_TUBE_DIAMETER
from fluidry.unit_models.core.limits import Limit

_AREA, _TEMPERATURE, _DIAMETER = (f"dryer.tubes.{name}" for name in ("area", "temperature", "diameter"))
_DUTY = "dryer.tubes.rated_duty"
_FITTED = Condition("tubes", "tubes in the bed", lambda section: _AREA in section)
_UNNOTICED = 0.01 * u.K


class Tubes(BedPart):
    description = "a fluidized bed"
    offers = (TUBES,)
    keys = {
        _AREA: number(
            "m2",
            "Outer surface of the heated tubes in a stage, or 0 for none",
            None,
            0,
            1e5,
            each=STAGE,
            phrase="tube area",
            rank=55,
        ),
        _TEMPERATURE: number(
            "K",
            "Of that surface",
            None,
            COLDEST,
            HOTTEST,
            _FITTED,
            required=True,
            each=STAGE,
            operated=True,
            phrase="tube temperature",
            rank=55,
        ),
        _DIAMETER: number(
            "m",
            "Outer. Assumed if not given",
            f"{1000 * DEFAULT_TUBE_DIAMETER:g} mm",
            0.002,
            0.3,
            _FITTED,
            phrase="tube diameter",
        ),
        _DUTY: rating_key("W", "The most heat that their source gives", 1e10, "tubes' rated duty", _FITTED),
        "costs.tubes_per_m2": price(
            "Assumed installed price of tubes in a bed", 800, "price of a m2 of tubes"
        ),
    }
    capital = {"tube_cost": ResultKey("", "Of the tubes in the beds", "cost of tubes")}
    stage_results = {
        "tube_heat": ResultKey("W", "Tubes: given to the bed. Negative if they cool it"),
        "tube_coefficient": ResultKey("W/(m2 K)", "Tubes: from the bundle to the bed"),
        "tube_volume_share": ResultKey("fraction", "Tubes: of the bed's volume", "tubes' share of the bed"),
    }
    limit_phrases = {
        "cold_tubes": "coldest tubes that heat all of the bed",
        "hot_surface": "hottest surface that the material stands",
        "sweating_tubes": "coldest tubes that stay dry",
        "tube_cover": "shallowest bed that covers a tube",
        "tube_fit": "most tubes that fit in the bed",
        "tube_spacing": "most tubes that let the solids move",
        _DUTY: "rated duty of the tubes' heater",
    }
    needs_a_machine = ("cold_tubes",)

    @classmethod
    def draws_heat(cls, section: Section) -> bool:
        return _FITTED.holds(section)

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        if _FITTED.holds(section):
            none = np.equal(sum(items_of(section.values[_AREA])), 0)
            yield Idle((_TEMPERATURE, _DIAMETER), "the tubes have no area", none)

    @property
    def _stages(self) -> list[Bed]:
        return self.net.stages if _FITTED.holds(self.section) else []

    def bed_options(self) -> Mapping[str, object]:
        return {"tubes": _FITTED.holds(self.section)}

    def on_stage(self, stage: Bed, item: int) -> None:
        if _FITTED.holds(self.section):
            self.net.bind(_AREA, stage.tube_area, item)
            self.net.bind(_TEMPERATURE, stage.tube_temperature[NOW], item)
            self.net.bind(_DIAMETER, stage.tube_diameter)

    def finish(self) -> None:
        """Each stage's tubes get a heater of the section's kind."""
        net = self.net
        source = next(kind for kind in self.section.equipment if issubclass(kind, HeatSource))
        for item, stage in enumerate(self._stages, 1):
            train = next(train for train in net.trains if item in train.stages)
            held = stage.if_tubes(stage.tube_temperature[NOW], net.ambient.temperature)
            source(train).heat_surface("tube", item, stage.tube_heat(NOW), held, _DUTY)

    def limits(self) -> Iterable[tuple[str, Limit]]:
        text = (
            "the tubes are at {value}, and cool solids that reach {bound}. Any heat that they take from the "
            "stage as a whole is counted as chilled with electricity"
        )
        for bed, stage in zip(self.net.beds, self._stages, strict=False):
            solids = stage.if_tubes(stage.hottest(NOW) - _UNNOTICED, 0 * u.K)
            yield (
                bed.name,
                Limit("cold_tubes", stage.tube_temperature[NOW], ">=", solids, "warning", "K", text),
            )

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        for stage in self._stages:
            yield "tube_cost", prices["tubes_per_m2"] * stage.tube_area / u.m**2

    def describe_stage(self, stage: Bed, description: Description) -> Description:
        if not _FITTED.holds(self.section):
            return description
        area, report = stage.tube_area, stage.tube_report(NOW)
        rows = [
            Reading(label, held, kind, "Tubes in the bed", when=area)
            for label, held, kind in (
                ("Area", area, "m2"),
                ("Diameter", stage.tube_diameter, "m"),
                ("Surface temperature", stage.tube_temperature[NOW], "K"),
                ("Coefficient", report["tube_coefficient"], "W/(m2 K)"),
                ("Heat to the bed", report["tube_heat"], "W"),
            )
        ]
        return replace(
            description,
            ratings=[*description.ratings, *rows],
            fittings=[*description.fittings, (shapes.TUBES, area)],
        )
