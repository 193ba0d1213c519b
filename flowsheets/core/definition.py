"""What the definition of a kind of equipment may say. The rest of fluidry asks it, and knows no kind by name.

The class describes the kind, and its class methods speak of a `Section` before anything is built. An instance
is that equipment in one flowsheet. Every member has a default, so a definition gives only what it needs.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from fluidry.flowsheets.core.drawing import PLAIN, Description, Symbol, power
from fluidry.flowsheets.core.keys import PLANT_TABLES, CaseKey, Idle, Mistake, ResultKey, Rule, Tie, table_of
from fluidry.flowsheets.core.offers import Fitting, NewSection
from fluidry.properties.smooth import Expr
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.core.base import DryerUnit
from fluidry.unit_models.core.limits import Limit

if TYPE_CHECKING:
    from fluidry.flowsheets.core.air_train import AirTrain
    from fluidry.flowsheets.core.network import Network, Placed
    from fluidry.flowsheets.core.prices import Prices
    from fluidry.flowsheets.core.ratings import Rated
    from fluidry.flowsheets.core.section import Section

NOW = 0.0  # the flowsheet's only time point
_WARMTH = ("air.temperature", "schedule.start", "schedule.temperature")
#: The keys that say how much air a section takes.
AIR_FLOWS = ("air.flow", "air.velocity", "air.volume_flow", "air.fluidization_number", "schedule.flow")


class Equipment:
    #: As in "it applies only to heat recovery".
    description: ClassVar[str] = "a section with a dryer"
    #: Its case keys, as a case without a line writes them. Those of the plant's tables apply to any case.
    keys: ClassVar[Mapping[str, CaseKey]] = {}
    #: A section holds at most one key of each group.
    alternatives: ClassVar[Sequence[tuple[str, ...]]] = ()
    #: Its results that are sums over the plant, from `totals` or from the `uses` of its units.
    results: ClassVar[Mapping[str, ResultKey]] = {}
    #: The results that `prices` adds to, which are part of `capital_cost`.
    capital: ClassVar[Mapping[str, ResultKey]] = {}
    #: The columns that its beds' `reported` adds to the table of stages.
    stage_results: ClassVar[Mapping[str, ResultKey]] = {}
    #: For the name of each `Limit` that it or its units state, what the bound is.
    limit_phrases: ClassVar[Mapping[str, str]] = {}
    #: Its warnings that stand for a machine of their own, such as a chiller. A plant that does not have one
    #: at its design point has no such machine, and so it is operated within that limit.
    needs_a_machine: ClassVar[Sequence[str]] = ()
    symbol: ClassVar[Symbol] = PLAIN
    #: The ways in which the workbench can add it to a plant, each with its starting values.
    offers: ClassVar[Sequence[NewSection | Fitting]] = ()
    #: Keys of other kinds that the workbench shows with its units.
    also_set_by: ClassVar[Sequence[str]] = ()

    @classmethod
    def is_named_in(cls, section: "Section") -> bool:
        """Whether the section gives any of its keys."""
        return any(key in section.own and table_of(key) not in PLANT_TABLES for key in cls.keys)

    @classmethod
    def is_in(cls, section: "Section") -> bool:
        return section.dryer is not None and cls.is_named_in(section)

    @classmethod
    def defaults(cls, section: "Section") -> Mapping[str, object]:
        """Those that depend on other keys, as a case would write them."""
        return {}

    @classmethod
    def mistakes(cls, section: "Section") -> Iterable[Mistake]:
        """They may depend on which keys are given, on words and on counts of stages, but on no number."""
        return ()

    @classmethod
    def rules(cls, section: "Section") -> Iterable[Rule]:
        return ()

    @classmethod
    def ties(cls, section: "Section") -> Iterable[Tie]:
        return ()

    @classmethod
    def idle(cls, section: "Section") -> Iterable[Idle]:
        """Like a `Rule`, it may be given arrays for the section's numbers."""
        return ()

    @classmethod
    def draws_heat(cls, section: "Section") -> bool:
        """Whether it takes heat from the section's source, even where the air is unheated."""
        return False

    @classmethod
    def pays_for_heat(cls, section: "Section") -> bool:
        """Whether it adds to `bought_heat`, so that results show the price of that."""
        return False

    @classmethod
    def ceilings(cls, section: "Section") -> Mapping[str, float]:
        """The highest that a study may take a key here, where that is lower than the key allows."""
        return {}

    def __init__(self, net: "Network") -> None:
        self.net, self.section = net, net.section
        self.placed: list[Placed] = []
        net.equipment.append(self)

    def place(
        self, label: str, unit: DryerUnit, number: int | None = None, symbol: Symbol | None = None
    ) -> "Placed":
        """Adds a unit to the flowsheet. `number` is that of the stage that it serves, in its section."""
        self.placed.append(self.net.add_unit(label, unit, number, symbol or self.symbol, self))
        return self.placed[-1]

    def finish(self) -> None:
        """Adds the laws that need the whole section, once that is built."""

    def limits(self) -> Iterable[tuple[str, Limit]]:
        """Those that no single unit can state, each with the name of its place."""
        return ()

    def rated(self) -> Iterable["Rated"]:
        """What its units can be rated for, whether or not the case gives the ratings.

        Each rating that is given becomes a limit, and `prices` should use `Rated.installed`.
        """
        return ()

    def totals(self) -> Mapping[str, Expr]:
        """Its part of results that are sums, beside the `uses` of its units."""
        return {}

    def prices(self, prices: "Prices") -> Iterable[tuple[str, Expr]]:
        """Installed prices, each with the result that it counts towards."""
        return ()

    def sized(self, operated: set[str]) -> Mapping[str, Expr | list[Expr]]:
        """The keys that would hold what it sizes for itself, so that it stays the same when others change."""
        return {}

    def inputs(self, placed: "Placed") -> Iterable[str]:
        """The keys that set one of its units, for the workbench. Those that do not apply are passed over."""
        return (*self.also_set_by, *self.keys)

    def describe(self, placed: "Placed") -> Description:
        """Of one of its units."""
        heat, work = placed.heat, placed.work
        supplied = [power(f"electricity, {placed.label}s", work), power("other heat", positive_part(heat))]
        return Description(
            heat + work, supplied=supplied, spent=[power("other losses", positive_part(-heat))]
        )


class SolidsEquipment(Equipment):
    """A bed, a part of one, or a unit that the solids pass between beds."""

    #: It can be a section of a line by itself.
    stands_alone: ClassVar[bool] = False

    @classmethod
    def is_in(cls, section: "Section") -> bool:
        return super().is_in(section) or (cls.stands_alone and cls.is_named_in(section))

    @classmethod
    def fitted_in(cls, section: "Section") -> str:
        """The `material.fitted_in` of a lot that suits these beds, or "". The last kind's counts."""
        return ""

    def bed_options(self) -> Mapping[str, object]:
        """For the configuration of each bed."""
        return {}

    def on_stage(self, stage: Bed, item: int) -> None:
        """Sets up its part of a bed. `item` counts the section's stages from 1."""

    def after_stage(self, stage: Bed, item: int) -> Iterable["Placed"]:
        """Adds the units that the solids pass on leaving a continuous bed."""
        return ()

    def alone(self) -> Iterable["Placed"]:
        """Adds the units of a section that has no bed."""
        return ()

    def describe_stage(self, stage: Bed, description: Description) -> Description:
        """A bed's description, with its own part added."""
        return description


class Dryer(SolidsEquipment):
    """A value of `dryer.type`. `BedDryer` has what most share."""

    name: ClassVar[str]
    #: For the datasheet, like "Plug-flow fluidized bed", and what one of its beds is called there.
    title: ClassVar[str]
    stage_word: ClassVar[str] = "stage"
    #: The kinds that its beds have, or may have.
    parts: ClassVar[tuple[type[SolidsEquipment], ...]] = ()
    #: Each bed stands over the next, and the air rises through them all.
    stacked: ClassVar[bool] = False
    #: Its least air velocity is that of fluidization, which does not depend on the bed's depth.
    fluidized: ClassVar[bool] = True
    #: Its air lifts the solids. It then raises dust, and the case's margins for such beds hold in it.
    lifts_solids: ClassVar[bool] = True
    steady_only: ClassVar[bool] = False
    #: The size of a stage's model, in mixed beds.
    weight: ClassVar[int] = 1

    @classmethod
    def is_in(cls, section: "Section") -> bool:
        return section.dryer is cls

    @classmethod
    def fitted_in(cls, section: "Section") -> str:
        return cls.name

    def inputs(self, placed: "Placed") -> Iterable[str]:
        parts = (key for part in self.parts for key in part.keys)
        air = (*_WARMTH, *AIR_FLOWS, "air.reheat", "air.shared")
        return (*air, "dryer.type", *super().inputs(placed), *parts)

    def unit(self, **options: object) -> Bed:
        """A new bed. The options hold its property packages, and what its parts ask for."""
        raise NotImplementedError

    def area(self, stage: Bed, item: int) -> Expr:
        """Of the inputs alone, because it is needed before anything is solved."""
        return stage.area

    def profile(self) -> Iterator[tuple[int, dict[str, Expr]]]:
        """For beds that are not well mixed: points along them, each with its stage in the section."""
        return iter(())


class BedPart(SolidsEquipment):
    """It is in the sections whose dryer lists it among its `parts`."""

    @classmethod
    def is_in(cls, section: "Section") -> bool:
        return section.dryer is not None and cls in section.dryer.parts


class AirEquipment(Equipment):
    """On a train of air, from the intake through the beds to the exhaust. Each train has its own instance.

    The supply meets the kinds in the order of `position`, and the exhaust meets them in the reverse order.
    """

    #: The intake is at 0, the recycle joins at 50, the fan is at 60, the heater at 70 and the beds at 100.
    position: ClassVar[int] = 40
    #: Whether an unheated train has it too.
    serves_unheated: ClassVar[bool] = False
    #: The key to name when a closed loop leaves it no fresh air, if it needs any.
    needs_fresh_air: ClassVar[str] = ""
    #: It takes water from air that is used again, so that a loop may be closed.
    dries_air: ClassVar[bool] = False

    def __init__(self, train: "AirTrain") -> None:
        super().__init__(train.net)
        self.train = train

    @classmethod
    def is_on(cls, train: "AirTrain") -> bool:
        """Asked only in a section that it `is_in`."""
        return train.heated or cls.serves_unheated

    def add(
        self, label: str, unit: type[DryerUnit], symbol: Symbol | None = None, **options: Any
    ) -> "Placed":
        """Adds a unit to its train, with the property packages that it takes, but joins it to nothing."""
        return self.place(label, self.net.air_unit(unit, **options), self.train.number, symbol)

    def through(self, label: str, unit: type[DryerUnit], **options: Any) -> DryerUnit:
        """Adds a unit with one inlet and one outlet at the open end of the train."""
        placed = self.add(label, unit, **options)
        self.train.enter(placed)
        self.train.leave(placed)
        return placed.unit

    def on_supply(self) -> None:
        """Adds its units at the open end of the supply."""

    def on_exhaust(self) -> None:
        """Adds its units at the open end of the exhaust."""

    def on_reuse(self, number: int | None) -> None:
        """Adds its units where exhaust is on its way to be used again. `number` is for their names."""

    @classmethod
    def join(cls, installed: Sequence[Any]) -> None:
        """Links its instances in one section to other trains, once the whole plant is laid."""


class HeatSource(AirEquipment):
    """What a section's heaters are, by the value of `heater.source`."""

    #: The values that choose it. None is a section that gives none.
    sources: ClassVar[tuple[str | None, ...]]
    #: It takes the heat of its train's cold coils, which then need no chiller.
    serves_coils: ClassVar[bool] = False
    #: What it uses is charged as heat or fuel, and not as electricity.
    buys_heat: ClassVar[bool] = True
    position = 70

    @classmethod
    def is_in(cls, section: "Section") -> bool:
        return section.dryer is not None and section.get("heater.source") in cls.sources

    @classmethod
    def pays_for_heat(cls, section: "Section") -> bool:
        return cls.buys_heat and section.draws_heat

    def inputs(self, placed: "Placed") -> Iterable[str]:
        """One that heats a surface is set by that surface's keys, and not by the air's."""
        surfaces = (kind for kind in self.section.equipment if kind.draws_heat(self.section))
        heated = _WARMTH if placed in self.train.heaters else [key for kind in surfaces for key in kind.keys]
        return (*heated, "heater.source", *super().inputs(placed))

    def add_heater(self, label: str, number: int | None, key: str = "", item: int = 1) -> DryerUnit:
        """At the open end. `key` sets the temperature of the air that leaves."""
        raise NotImplementedError

    def heat_surface(self, label: str, item: int, heat: Expr, temperature: Expr, rating: str = "") -> None:
        """Makes this instance the source of a stage's surface, and of no air. `rating` is its duty's key."""
        raise NotImplementedError

    def serve(self, coil: "Placed") -> None:
        """Takes the heat of a cold coil, if it `serves_coils`."""
