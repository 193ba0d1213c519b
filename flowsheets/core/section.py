"""One section of a plant: its keys by their own names, and the equipment that they call for."""

import copy
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Self

from fluidry.flowsheets.core.definition import Dryer, Equipment
from fluidry.flowsheets.core.keys import PLANT_TABLES, Condition, Value, split_index, table_of, value_in
from fluidry.flowsheets.core.supplies import Supply, supplies_of


class Mode(Enum):
    STEADY = auto()
    BATCH = auto()
    STARTUP = auto()


class Section:
    """`values` holds its own keys and the plant's, in SI. A case without a line has one, with no name."""

    def __init__(
        self,
        name: str,
        values: dict[str, Value],
        own: set[str],
        dryer: type[Dryer] | None,
        kinds: Sequence[type[Equipment]],
        first_stage: int = 1,
    ) -> None:
        self.name, self.values, self.dryer, self.first_stage = name, values, dryer, first_stage
        #: The keys that it does not have from the plant.
        self.own = own
        self.prefix = f"{name}." if name else ""
        self._kinds = kinds
        #: All the sections of its plant, by name.
        self.plant: Mapping[str, Section] = {}

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __getitem__(self, name: str) -> Value:
        """A value in SI. "key[i]" gives that of stage or step i, also where one value serves all."""
        return value_in(self.values, name)

    def get(self, name: str, default: Value = None) -> Value:
        return self[name] if split_index(name)[0] in self.values else default

    def has_table(self, table: str) -> bool:
        start = f"{table}."
        return any(key.startswith(start) for key in self.own)

    def address(self, name: str) -> str:
        """The name by which the case, and so the user, knows a key."""
        base = split_index(name)[0]
        is_the_plant_s = table_of(base) in PLANT_TABLES or (base in self.values and base not in self.own)
        return name if is_the_plant_s else self.prefix + name

    @property
    def stages(self) -> int:
        return int(self.values.get("dryer.stages", 1)) if self.dryer else 0

    @property
    def items(self) -> range:
        """Its stages, as its own lists count them."""
        return range(1, self.stages + 1)

    def number(self, item: int) -> int:
        """A stage as the whole plant counts it."""
        return self.first_stage + item - 1

    @property
    def may_run_through_time(self) -> bool:
        return not self.name and self.dryer is not None and not self.dryer.steady_only

    @cached_property
    def mode(self) -> Mode:
        """Steady also where the tables of another mode cannot apply, which the case then refuses."""
        batch, startup = self.has_table("batch"), self.has_table("startup")
        if batch == startup or not self.may_run_through_time:
            return Mode.STEADY
        return Mode.BATCH if batch else Mode.STARTUP

    @cached_property
    def equipment(self) -> list[type[Equipment]]:
        return [kind for kind in self._kinds if kind.is_in(self)]

    @cached_property
    def supplies(self) -> list[Supply]:
        """The stages behind each fan."""
        return supplies_of(self)

    @property
    def heated(self) -> list[int]:
        """The stages whose air passes a heater."""
        return sorted(item for supply in self.supplies if supply.heated for item in supply.stages)

    @property
    def draws_heat(self) -> bool:
        """Whether its air or anything else in it needs its source of heat."""
        return bool(self.heated) or any(kind.draws_heat(self) for kind in self.equipment)

    def meets(self, conditions: Sequence[Condition]) -> bool:
        return all(condition.holds(self) for condition in conditions)

    def with_key(self, name: str) -> "Section":
        """As it would be with some value for one more key."""
        values = {name: 1} | self.values
        return Section(self.name, values, self.own | {name}, self.dryer, self._kinds, self.first_stage)

    def at_points(self, values: Mapping[str, Value]) -> Self:
        """The same equipment with other numbers, which may be arrays. Only for its rules to read."""
        _ = self.equipment, self.supplies  # so that the copy has them
        twin = copy.copy(self)
        twin.values = self.values | dict(values)
        return twin


DRYER = Condition("dryer", "a section with a dryer", lambda s: s.dryer is not None)
STEADY = Condition("steady", "a steady run", lambda s: s.mode is Mode.STEADY)
BATCH = Condition("batch", "a batch", lambda s: s.mode is Mode.BATCH)
STARTUP = Condition("startup", "a start-up", lambda s: s.mode is Mode.STARTUP)
CONTINUOUS = Condition("continuous", "a continuous dryer", lambda s: s.mode is not Mode.BATCH)
SETTLED = Condition("settled", "a steady run or a batch", lambda s: s.mode is not Mode.STARTUP)
TRANSIENT = Condition("transient", "a batch or a start-up", lambda s: s.mode is not Mode.STEADY)
DIFFUSION = Condition(
    "diffusion", "a material with diffusion kinetics", lambda s: s["material.kinetics"] == "diffusion"
)
SPREAD = Condition("spread", "a material with a size_spread", lambda s: "material.size_spread" in s)
SIZES = Condition(
    "sizes", "a material with a size_spread or a sieve analysis", lambda s: "material.carry_over_factor" in s
)
SEED = Condition("seed", "a material with viability constants", lambda s: "material.viability_ke" in s)
STORED = Condition("stored", "a material with a law of safe storage", lambda s: "material.storage_a" in s)
GLASS = Condition("glass", "a material with a glass transition", lambda s: "material.glass_temperature" in s)
