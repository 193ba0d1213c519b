"""The cyclone at the exhaust of each train, before any of that air is used again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

from pyomo.environ import ceil, sqrt
from pyomo.environ import units as u

from fluidry.flowsheets.core import set_air, shapes
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import JOINING, Description, Reading, Symbol
from fluidry.flowsheets.core.dusty_air import DustyAir
from fluidry.flowsheets.core.keys import STAGE, CaseKey, Idle, Mistake, Tie, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.core.section import SIZES, Mode, Section
from fluidry.flowsheets.core.supplies import one_for_each_supply
from fluidry.flowsheets.equipment.first_sizes import CYCLONE
from fluidry.properties.psychrometrics import humid_volume
from fluidry.properties.smooth import Expr
from fluidry.unit_models.air import cyclone
from fluidry.unit_models.core.dust_streams import shares_of
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import dust, purchase_costs
from fluidry.unit_models.solids.fines_mixer import FinesMixer

_TYPE, _CATCH, _VELOCITY, _DIAMETER, _COUNT = (
    f"cyclone.{name}" for name in ("type", "catch", "inlet_velocity", "diameter", "count")
)
_PRODUCT, _SEPARATE = "product", "separate"
_DUCTS = "air.duct_pressure_drop"
_MICROMETRE = 1e-6 * u.m
_WIDEST = 2 * u.m  # assumed: a wider barrel cuts too coarsely, so the air is shared among several
_MOST_IN_DUCTS = 800 * u.Pa  # assumed: ducts and a heater alone seldom take more


class Cyclone(DustyAir):
    description = "a cyclone"
    offers = (CYCLONE,)
    keys = {
        _TYPE: CaseKey(
            "text", "Its proportions", "stairmand", choices=tuple(dust.CYCLONES), phrase="cyclone type"
        ),
        _CATCH: CaseKey(
            "text",
            "It joins the solids that leave the section, or is kept separate. The first, except in a batch",
            choices=(_PRODUCT, _SEPARATE),
        ),
        _VELOCITY: number("m/s", "For which it is sized", "15 m/s", 3, 50, phrase="cyclone inlet velocity"),
        _DIAMETER: number("m", "Of a barrel. Sized for the air if not given", None, 0.005, 10, each=STAGE),
        _COUNT: number(
            "count",
            "In parallel. If not given, 1 of a given diameter, or enough to keep each within 2 m",
            None,
            1,
            1000,
            each=STAGE,
            phrase="number of cyclones",
        ),
    }
    alternatives = ((_VELOCITY, _DIAMETER),)
    limit_phrases = {
        **DustyAir.limit_phrases,
        "fast_cyclone": "highest inlet velocity",
        "slow_cyclone": "lowest inlet velocity",
        "cyclone_in_ducts": "largest pressure drop of ducts without their cyclone",
    }
    symbol = Symbol("#e9e4f2", shape=shapes.CYCLONE)

    @classmethod
    def defaults(cls, section: Section) -> Mapping[str, object]:
        catch = {_CATCH: _SEPARATE if section.mode is Mode.BATCH else _PRODUCT}
        return catch | ({_COUNT: 1} if _DIAMETER in section else {})

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        if section.mode is Mode.BATCH and section.get(_CATCH) == _PRODUCT:
            yield Mistake(
                _CATCH, f"= {_PRODUCT!r}: a batch has no flow for it to join. Make it {_SEPARATE!r}"
            )
        if "schedule.flow" in section and _DIAMETER not in section:
            yield Mistake("schedule.flow", f"leaves no one air flow to size a cyclone for. Give {_DIAMETER}")

    @classmethod
    def ties(cls, section: Section) -> Iterable[Tie]:
        for key in (_DIAMETER, _COUNT):
            yield from one_for_each_supply(section, key)

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        yield Idle((_CATCH,), "a material of one size raises no dust", not SIZES.holds(section))

    def on_exhaust(self) -> None:
        net, train = self.net, self.train
        self._inlets = {f"dust_{bed.number}": bed for bed in self.dusty_beds}
        options = {
            "solids_properties": net.fs.solids,
            "shape": self.section[_TYPE],
            "dust": list(self._inlets),
        }
        unit = self.unit = self.through("cyclone", cyclone.Cyclone, **options)
        if _COUNT in self.section:
            net.bind(_COUNT, unit.count, train.stages[0])
        if _DIAMETER in self.section:
            net.bind(_DIAMETER, unit.diameter, train.stages[0])
            return
        velocity, volume = net.setting(_VELOCITY, u.m / u.s), self._design_volume()
        if _COUNT not in self.section:
            enough = ceil((unit.diameter_for(NOW, velocity, 1, volume) / _WIDEST) ** 2)
            net.require("cyclones needed", unit.count, enough, train.number)
        diameter = unit.diameter_for(NOW, velocity, unit.count, volume)
        net.require("cyclone size", unit.diameter, diameter, train.number)

    def _design_volume(self) -> Expr:
        """A batch's exhaust warms from the ambient to the air's temperature, and one cyclone takes it all.

        At the geometric mean of the two, its velocity strays by the same factor at both ends.
        """
        net, ambient = self.net, self.net.ambient
        if self.section.mode is not Mode.BATCH:
            return self.unit.air_in[NOW].flow_vol
        cold = humid_volume(ambient.temperature, ambient.humidity_ratio, ambient.pressure)
        hot = (1 + ambient.humidity_ratio) / set_air.density_and_viscosity(net)[0]
        return set_air.volume_flow(net, net.stages[0], 1) * sqrt(cold / hot)

    def finish(self) -> None:
        """One mixer takes the catch of all the section's cyclones."""
        self._mixer: Placed | None = None
        cyclones = [each for each in self.net.equipment if isinstance(each, Cyclone)]
        self._port = f"catch_{cyclones.index(self) + 1}"
        if not self._inlets or self.section[_CATCH] != _PRODUCT:
            return
        if self is cyclones[0]:
            ports = [f"catch_{n}" for n in range(1, len(cyclones) + 1)]
            mixer = FinesMixer(solids_properties=self.net.fs.solids, fines=ports)
            self.net.path.append(self.place("fines mixer", mixer, symbol=JOINING))
        self._mixer = self.net.path[-1]

    @classmethod
    def join(cls, installed: Sequence[Self]) -> None:
        for each in installed:
            if each._inlets:
                each._lay_dust()

    def _lay_dust(self) -> None:
        net, train, placed = self.net, self.train, self.placed[0]
        if not isinstance(train.recycled, float):
            self.unit.returned.unfix()
            net.require("dust returned", self.unit.returned, train.recycled, train.number)
        for port, bed in self._inlets.items():
            source, inlet = bed.end("dust", "out"), placed.end(port, "in")
            net.connect(f"dust from {bed.name}", "solids", source, inlet, "dust")
            net.pass_sizes(self.unit.component(f"{port}_sizes"), shares_of(bed.unit.elutriation[NOW].carried))
            net.alike.append((inlet.state, source.state))
        catch, escape = placed.end("catch", "out"), placed.end("escape", "out")
        joined = self._mixer.end(self._port, "in") if self._mixer else None
        net.connect(train.named("catch"), "solids", catch, joined, "catch")
        net.connect(train.named("emitted dust"), "solids", escape, None, "emitted")
        net.alike += [(end.state, source.state) for end in (catch, escape, joined) if end]
        if self._mixer:
            sizes = self._mixer.unit.component(f"{self._port}_sizes")
            net.pass_sizes(sizes, shares_of(self.unit.class_flows(NOW, caught=True)))

    @property
    def emitted(self) -> Expr:
        return self.unit.escape_out[NOW].flow_dry if self._inlets else 0.0

    def emitted_by_class(self) -> Sequence[Expr]:
        return self.unit.class_flows(NOW, caught=False)

    def limits(self) -> Iterable[tuple[str, Limit]]:
        yield from super().limits()
        name = self.placed[0].name
        if self._inlets:
            yield from self.reuse_limits(name, self.emitted / (1 - self.unit.returned))
        if _DUCTS in self.section:
            text = (
                f"its pressure drop is now counted beside {self.section.address(_DUCTS)}. That is {{value}}, "
                "and over {bound} it probably holds a cyclone's too. Lower it to that of the ducts and heater"
            )
            given = self.net.bindings[self.section.address(_DUCTS)][0]
            yield name, Limit("cyclone_in_ducts", given, "<=", _MOST_IN_DUCTS, "warning", "Pa", text)

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        """By the air that a barrel of its size takes at the usual velocity, so a slow one costs more."""
        count = self.unit.count
        rated = cyclone.USUAL_VELOCITY * self.unit.inlet_area / count
        yield "cyclone_cost", prices.installed(count * purchase_costs.cyclone(rated))

    def sized(self, operated: set[str]) -> Mapping[str, Expr | list[Expr]]:
        if _DIAMETER in self.section:
            return {}
        cyclones = (each for each in self.net.equipment if isinstance(each, Cyclone))
        units = {item: each.unit for each in cyclones for item in each.train.stages}
        return {
            _DIAMETER: [units[item].diameter for item in self.section.items],
            _COUNT: [units[item].count for item in self.section.items],
        }

    def describe(self, placed: Placed) -> Description:
        if placed.unit is not self.unit:
            return super().describe(placed)
        row, vortex = partial(Reading, heading="Cyclone"), self.unit.vortex[NOW]
        catch = "joins the product" if self._mixer else "kept separate"
        air, flows = self.unit.air_in[NOW], {}
        if self._inlets:
            flows = {"Dust caught": self.unit.catch_out[NOW].flow_dry, "Dust emitted": self.emitted}
        ratings = [
            row("Type", self.section[_TYPE].capitalize(), "text"),
            row("In parallel", self.unit.count, "count"),
            row("Diameter", self.unit.diameter, "m"),
            row("Height", self.unit.shape.height * self.unit.diameter, "m"),
            row("Inlet volume", air.flow_vol, "m3/s", worst="most"),
            row("Inlet temperature", air.temperature, "K", worst="most"),
            row("Inlet velocity", vortex.velocity, "m/s"),
            row("Cut size", vortex.cut_size / _MICROMETRE, "", wording="{} um", worst="most"),
            row("Pressure drop", vortex.pressure_drop, "Pa", worst="most"),
            *(row(label, flow, "kg/s", worst="most") for label, flow in flows.items()),
            row("Catch", catch if self._inlets else "none from a material of one size", "text"),
        ]
        return replace(super().describe(placed), ratings=ratings)
