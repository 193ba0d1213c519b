"""The air's way through the stages: one after another, or side by side from a header."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from pyomo.environ import units as u
from pyomo.environ import value

from fluidry.flowsheets.core import set_air
from fluidry.flowsheets.core.ambient import at_either_pressure
from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.drawing import JOINING
from fluidry.flowsheets.core.keys import (
    COLDEST,
    HOT,
    HOTTEST,
    STAGE,
    CaseKey,
    Condition,
    Idle,
    Mistake,
    Rule,
    Tie,
    flag,
    number,
)
from fluidry.flowsheets.core.section import CONTINUOUS, DIFFUSION, SETTLED, Mode, Section
from fluidry.flowsheets.core.supplies import UNHEATED, needs_heat, needs_open_exhaust, one_for_each_supply
from fluidry.inputs.unit_systems import ABSOLUTE_PRESSURE
from fluidry.properties.psychrometrics import humid_volume
from fluidry.properties.smooth import Expr
from fluidry.unit_models import AirHeader, AirMixer
from fluidry.unit_models.core.limits import Limit

_FLOWS = ("air.flow", "air.velocity", "air.volume_flow", "air.fluidization_number")
_USUAL_MINIMUM = 400 / u.s  # times the diameter: grain fluidizes near this velocity


def _flow_key(kind: str, doc: str, default: object, low: float, high: float, *only: Condition) -> CaseKey:
    return number(kind, doc, default, low, high, *only, each=STAGE, operated=True, rank=31)


class AirSupply(AirEquipment):
    symbol = JOINING
    position = 100
    serves_unheated = True
    keys = {
        "air.temperature": number(
            "K",
            "After the heater. No heater if not given",
            None,
            COLDEST,
            HOTTEST,
            each=STAGE,
            choices=(UNHEATED,),
            operated=True,
            heated_only=True,
            rank=30,
        ),
        "air.flow": replace(
            _flow_key("kg/s", "Dry air through a stage, all its cells together", None, 1e-6, 1000),
            required=True,
        ),
        "air.velocity": _flow_key(
            "m/s", "Superficial, at inlet temperature and ambient pressure", None, 1e-3, 50
        ),
        "air.volume_flow": _flow_key(
            "m3/s", "Through a stage, at inlet temperature and ambient pressure", None, 1e-6, 1000
        ),
        "air.fluidization_number": _flow_key("", "Velocity in the bed over the minimum", 2, 0.1, 50, SETTLED),
        "air.pressure": number(
            "Pa", "Fixes the inlet pressure and frees the exhaust's", None, 4e4, 5e5, operated=True
        ),
        "air.reheat": flag("Each stage's exhaust is reheated for the next", CONTINUOUS),
        "air.shared": flag("One fan, heater and recycle serve all the heated stages"),
    }
    alternatives = (("air.temperature", "schedule.temperature"), (*_FLOWS, "schedule.flow"))
    limit_phrases = {
        "fog": "saturation of mixed air",
        "header_pressure": "most pressure that the header supplies",
        "vacuum": "lowest exhaust pressure without a suction fan",
    }

    @classmethod
    def is_in(cls, section: Section) -> bool:
        return section.dryer is not None

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        yield from needs_heat(section, "air.reheat")
        yield from needs_open_exhaust(section, "air.shared")

    @classmethod
    def rules(cls, section: Section) -> Iterable[Rule]:
        return at_either_pressure(
            ("air.pressure",),
            lambda inlet, ambient: inlet >= ambient * (1 - 1e-12),
            "{0}: it must be at least that of {1}",
        )

    @classmethod
    def ceilings(cls, section: Section) -> Mapping[str, float]:
        return {"air.temperature": HOT} if DIFFUSION.holds(section) else {}

    @classmethod
    def ties(cls, section: Section) -> Iterable[Tie]:
        if not section.get("air.reheat"):
            yield from one_for_each_supply(section, "air.temperature")
        for key in _FLOWS:
            yield from one_for_each_supply(section, key, only_in_series=True)

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        yield Idle(("air.reheat",), "it acts between stages, and there is only one", section.stages == 1)
        in_series = all(supply.in_series for supply in section.supplies)
        yield Idle(("air.shared",), "no two stages stand side by side on one supply", in_series)

    def on_supply(self) -> None:
        if self.train.in_series:
            self._in_series()
        else:
            self._side_by_side()
        self.train.warmth = self.net.ambient.temperature

    def _pass(self, item: int) -> None:
        self.train.enter(self.net.beds[item - 1])
        self.train.leave(self.net.beds[item - 1])

    def _in_series(self) -> None:
        first, *later = self.train.stages
        self._set_flow(first)
        self._pass(first)
        for item in later:
            if self.section["air.reheat"]:
                self.train.reuse(item)
                self.train.heat_source.add_heater("heater", item, "air.temperature", item)
            self._pass(item)

    def _side_by_side(self) -> None:
        train, net = self.train, self.net
        branches = {item: f"stage_{self.section.number(item)}" for item in train.stages}
        header = self.add("header", AirHeader, outlets=list(branches.values()), dampers=True)
        junction = self.add("junction", AirMixer, inlets=list(branches.values()), drains=True)
        train.enter(header)
        inlet = header.unit.air_in[NOW]
        net.require("header pressure", inlet.pressure, header.unit.least_pressure(NOW), train.number)
        for item, branch in branches.items():
            self._set_flow(item)
            train.flow = partial(value, train.flows[item])
            train.leave(header, branch)
            self._pass(item)
            train.enter(junction, branch, f"air from {net.beds[item - 1].name}")
            if item != train.stages[0]:
                above = junction.end(branch, "in").state.pressure
                net.require("common freeboard", above, junction.unit.air_out[NOW].pressure, item)
        train.flow = train.whole
        train.leave(junction)

    def _set_flow(self, item: int) -> None:
        """By whichever key the section has. Each also gives the train a flow to start from."""
        net, train, stage = self.net, self.train, self.net.beds[item - 1].unit
        inlet, ambient = stage.air_in[NOW], net.ambient
        if key := set_air.mass_flow_key(net):
            net.bind(key, inlet.flow_dry, item if key == "air.flow" else 1)
            train.flows[item] = inlet.flow_dry
            return
        held_for_a_batch = self.section.mode is Mode.BATCH and net.dryer and net.dryer.fluidized
        if "air.fluidization_number" in self.section and not held_for_a_batch:
            ratio, bed = net.setting("air.fluidization_number", item=item), stage.hydrodynamics[NOW]
            net.require("air supply", bed.velocity / bed.minimum_velocity, ratio, item)
            volume = ratio * net.fs.solids.diameter * _USUAL_MINIMUM * stage.area
        else:
            volume = set_air.volume_flow(net, stage, item)
            # At the bed's own pressure, flow and pressure would drive each other up in a tall column.
            specific = humid_volume(inlet.temperature, inlet.humidity_ratio, ambient.pressure)
            net.require("air supply", inlet.flow_dry, volume / specific, item)
        hot = train.heaters[-1].unit.air_out[NOW] if train.heaters else ambient
        train.flows[item] = volume / humid_volume(hot.temperature, ambient.humidity_ratio, ambient.pressure)

    def limits(self) -> Iterable[tuple[str, Limit]]:
        if "air.pressure" in self.section:
            last = self.net.beds[self.train.stages[-1] - 1]
            text = (
                "the exhaust leaves at {value}, under the ambient {bound}. fan_power leaves out the fan "
                "this needs"
            )
            exhaust, ambient = last.unit.air_out[NOW].pressure, self.net.ambient.pressure
            yield last.name, Limit("vacuum", exhaust, ">=", ambient, "warning", ABSOLUTE_PRESSURE, text)

    def sized(self, operated: set[str]) -> Mapping[str, Expr | list[Expr]]:
        """A fan moves a volume. Stages in series share that of the first."""
        key = "air.fluidization_number"
        if key not in self.section or self.section.address(key) in operated:
            return {}
        volumes = {}
        for supply in self.section.supplies:
            for item in supply.stages:
                air = self.net.beds[(supply.stages[0] if supply.in_series else item) - 1].unit.air_in[NOW]
                specific = humid_volume(air.temperature, air.humidity_ratio, self.net.ambient.pressure)
                volumes[item] = air.flow_dry * specific
        return {"air.volume_flow": [volumes[item] for item in self.section.items]}
