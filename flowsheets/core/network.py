"""A flowsheet under construction: its units, its streams, and which variable each case key sets."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData
from pyomo.environ import Constraint, Param, Var
from pyomo.environ import units as u
from pyomo.network import Arc, Port

from fluidry.flowsheets.core.definition import NOW, Dryer, Equipment
from fluidry.flowsheets.core.drawing import Symbol
from fluidry.flowsheets.core.keys import CaseKey
from fluidry.flowsheets.core.section import Section
from fluidry.properties.liquid_water import LiquidWater, WaterState
from fluidry.properties.moist_air import AirState
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.core.base import DryerUnit

if TYPE_CHECKING:
    from fluidry.flowsheets.core.air_train import AirTrain, Vent

Phase = Literal["air", "solids", "water"]
State = AirState | SolidsState | WaterState
_IN_A_NAME = str.maketrans(" .[", "___", "]")


class End(NamedTuple):
    """A port of a unit, with the state behind it."""

    unit: str
    port: Port
    state: State


@dataclass(frozen=True, eq=False)
class Placed:
    """A unit in its place. Its `name`, like "finish heater 2", is its section, its label and its number."""

    name: str
    section: str
    label: str
    #: That of the stage that it serves, as the whole plant counts them. None if it serves all its section.
    number: int | None
    unit: DryerUnit
    symbol: Symbol
    owner: Equipment

    def end(self, port: str, side: Literal["in", "out"]) -> End:
        state = self.unit.component(f"{port}_{side}")[NOW]
        return End(self.name, self.unit.component(f"{port}_{side}let"), state)

    @cached_property
    def heat_flows(self) -> dict[str, tuple[Expr, Expr]]:
        return self.unit.heat_flows(NOW)

    @cached_property
    def uses(self) -> dict[str, Expr]:
        return self.unit.uses(NOW)

    @property
    def heat(self) -> Expr:
        return sum(heat for heat, _ in self.heat_flows.values())

    @property
    def work(self) -> Expr:
        return self.uses.get("electric_power", 0.0)


@dataclass(frozen=True)
class Stream:
    """`source` and `destination` name units. None is the outside."""

    phase: Phase
    state: State
    source: str | None
    destination: str | None
    #: What the diagram calls it, if anything.
    title: str = ""

    @property
    def flow(self) -> Expr:
        """That which its specific values are per kg of: dry air, dry solids, or water."""
        return self.state.flow_water if self.phase == "water" else self.state.flow_dry


class Network:
    """As one section sees it. All sections share the model, the units, the streams and the bindings."""

    def __init__(self, fs: BlockData, plant: Section, keys: Mapping[str, CaseKey]) -> None:
        self.fs, self._keys = fs, keys
        self.units: dict[str, Placed] = {}
        self.streams: dict[str, Stream] = {}
        #: The fixed variables and Params that hold each key, by its address. A list is held by item.
        self.bindings: dict[str, list[VarData]] = {}
        #: Variables that follow directly from the inputs, in the order in which they can be worked out.
        self.derived: list[tuple[VarData, Expr]] = []
        #: Streams between trains, each with its flow for the first estimate.
        self.between_trains: list[tuple[AirState, Callable[[], float]]] = []
        #: States off the solids' path, each with the one on it that it copies for the first estimate.
        self.alike: list[tuple[SolidsState, SolidsState]] = []
        self.sections: dict[str, Network] = {}
        self._start(plant, fs)

    def _start(self, section: Section, block: BlockData) -> None:
        self.section, self.block = section, block
        self.equipment: list[Equipment] = []
        self.dryer: Dryer | None = None
        self.beds: list[Placed] = []
        #: The units that the solids pass, in order.
        self.path: list[Placed] = []
        self.trains: list[AirTrain] = []
        #: The exhausts that nothing has a use for yet.
        self.vents: list[Vent] = []

    def within(self, section: Section, block: BlockData) -> "Network":
        """For a section, whose own units and laws go in `block`."""
        net = self.sections[section.name] = copy.copy(self)
        net._start(section, block)
        return net

    @property
    def ambient(self) -> AirState:
        return self.fs.ambient[NOW]

    @property
    def feed(self) -> SolidsState:
        """The plant's."""
        return self.fs.feed[NOW]

    @property
    def product(self) -> SolidsState:
        """What leaves the section."""
        return self.path[-1].unit.solids_out[NOW]

    @property
    def between_beds(self) -> list[Placed]:
        """The other units in which the solids may be at their hottest."""
        others = (placed for placed in self.path if placed not in self.beds)
        return [placed for placed in others if placed.heat_flows or placed.uses or not self.beds]

    @property
    def stages(self) -> list[Bed]:
        return [placed.unit for placed in self.beds]

    def key(self, name: str) -> CaseKey:
        return self._keys[name]

    def named(self, label: str, item: int | None = None) -> str:
        """With its section's name, and the plant's number for a stage of this section."""
        return f"{self.section.name} {self._numbered(label, item)}".lstrip()

    def _numbered(self, label: str, item: int | None) -> str:
        return label if item is None else f"{label} {self.section.number(item)}"

    def _add(self, name: str, component: object) -> None:
        self.block.add_component(name.translate(_IN_A_NAME), component)

    def add_unit(
        self, label: str, unit: DryerUnit, item: int | None, symbol: Symbol, owner: Equipment
    ) -> Placed:
        """The unit "heater 2" is fs.heater_2, and "finish heater 2" is fs.section["finish"].heater_2."""
        name = self.named(label, item)
        self._add(self._numbered(label, item), unit)
        number = None if item is None else self.section.number(item)
        placed = self.units[name] = Placed(name, self.section.name, label, number, unit, symbol, owner)
        if unit.component("ambient_temperature") is not None:
            self.bind("ambient.temperature", unit.ambient_temperature)
        if unit.component("condensate_out") is not None:
            self.connect(
                f"condensate from {name}", "water", placed.end("condensate", "out"), None, "condensate"
            )
        if unit.component("water_in") is not None:
            title = "combustion water"
            self.connect(f"{title} to {name}", "water", None, placed.end("water", "in"), title)
        return placed

    def air_unit(self, kind: type[DryerUnit], drains: bool = False, **options: object) -> DryerUnit:
        """A new one with its property packages. One that `drains` has a stream of liquid water."""
        if drains:
            if self.fs.component("water") is None:
                self.fs.water = LiquidWater()
            options["water_properties"] = self.fs.water
        return kind(air_properties=self.fs.air, **options)

    def connect(
        self, name: str, phase: Phase, source: End | None, destination: End | None, title: str = ""
    ) -> None:
        if source and destination:
            self._add(name, Arc(source=source.port, destination=destination.port))
        known = source or destination
        assert known is not None
        ends = (source.unit if source else None, destination.unit if destination else None)
        self.streams[name] = Stream(phase, known.state, *ends, title)

    def bind(self, key: str, component: VarData, item: int | None = None) -> None:
        """Fixes a variable, or sets a Param, to a key's value for stage `item`."""
        name = f"{key}[{item}]" if key in self._keys and self._keys[key].each else key
        component.set_value(self.section[name])
        if component.is_variable_type():
            component.fix()
        self.bindings.setdefault(self.section.address(name), []).append(component)

    def setting(
        self, key: str, units: Expr = u.dimensionless, item: int | None = None, variable: bool = True
    ) -> Expr:
        """A holder for a key that no unit has a variable for. A spec can free only a `variable`."""
        block = self.fs if self.section.address(key) == key else self.block
        name = key.translate(_IN_A_NAME) + (f"_{item}" if item else "")
        if block.component(name) is None:
            block.add_component(
                name, Var(units=units) if variable else Param(mutable=True, initialize=0, units=units)
            )
            self.bind(key, block.component(name), item)
        return block.component(name)

    def require(self, law: str, left: Expr, right: Expr, item: int | None = None) -> None:
        """Adds a constraint, named for its law and for any stage."""
        self._add(self._numbered(law, item), Constraint(expr=left == right))

    def pass_sizes(self, taken: Var, shares: Sequence[Expr]) -> None:
        """Frees a unit's shares of each class of size in an inlet, and sets them to those that reach it."""
        taken.unfix()
        law = Constraint(self.fs.solids.classes, rule=lambda _, i: taken[NOW, i] == shares[i - 1])
        self._add(f"{taken.parent_block().local_name} {taken.local_name}", law)

    def derive(self, law: str, variable: VarData, expression: Expr, item: int | None = None) -> None:
        """The same, for a variable that follows directly from the inputs."""
        self.require(law, variable, expression, item)
        self.derived.append((variable, expression))
