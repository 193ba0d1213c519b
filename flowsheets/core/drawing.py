"""What a unit shows of itself in the flow diagram, the charts and the datasheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from fluidry.flowsheets.core.shapes import BOX, JOINT, Shape
from fluidry.inputs.unit_systems import POWER
from fluidry.properties.smooth import Expr

#: The heading of the rows that are no item's, and stand in a report's summary.
HEAT_AND_POWER = "Heat and power"
#: The kind of a power in W that the datasheet raises to the next standard size of motor.
MOTOR = "motor"


@dataclass(frozen=True)
class Symbol:
    """How a kind of unit is drawn."""

    fill: str = "#eef1f5"
    #: What it does to air, as the psychrometric chart's legend says it, and that line's colour and dashes.
    process: str = "mixing"
    colour: str = "#6b7480"
    line: str = "--"
    #: The diagram leaves it out when it has no duty.
    may_idle: bool = False
    #: Air and solids meet in it, so the diagram is laid out round it.
    is_bed: bool = False
    #: Solids stay in it, so it has a place in the profile of a line.
    holds_solids: bool = False
    #: What the exergy balance counts it as, if not its own label.
    counts_as: str = ""
    #: What reaches it unbought, even when it is idle. The exergy balance names that beside heat.
    free_supply: str = ""
    #: One of `shapes`, or the kind's own.
    shape: Shape = BOX
    #: In its place in a batch, if that is built differently.
    batch_shape: Shape | None = None


PLAIN = Symbol()
JOINING = Symbol(shape=JOINT)
HEATING = Symbol(process="heating", colour="#c8402f", line="-")


class Reading(NamedTuple):
    """An expression, and in a solved case a number in SI. With the kind "text", it is words."""

    label: str
    value: Expr
    kind: str
    #: The item of the datasheet that it belongs to, like "Fan". Its initials start that item's tag.
    heading: str = ""
    #: It is left out where this is not positive.
    when: Expr = 1.0
    #: Its text in the datasheet, with a place for the value.
    wording: str = "{}"
    #: No longer read, since each unit has its own rows.
    paired: bool = False
    #: Which of its values over the conditions a maker needs. A ratio is the most over the least.
    worst: Literal["most", "least", "range", "ratio"] = "range"
    #: The key that rates it, if one does.
    rating: str = ""


class Window(NamedTuple):
    """The range of one of a stage's results in which it works."""

    result: str
    title: str
    text: str
    low: Expr
    high: Expr


@dataclass(frozen=True)
class Description:
    """Of one unit. Powers are in W."""

    #: Written beside its symbol.
    duty: Expr = 0.0
    #: What it takes from outside, such as fuel or sunlight. The first that is not nothing is drawn.
    supplies: Sequence[Reading] = ()
    #: Its lines to other units that are no streams, each as a title, a source and a destination.
    couplings: Sequence[tuple[str, str, str]] = ()
    #: Its part of the two sides of the plant's energy balance.
    supplied: Sequence[Reading] = ()
    spent: Sequence[Reading] = ()
    #: Its rows of the datasheet. Those with one heading make one item.
    ratings: Sequence[Reading] = ()
    windows: Sequence[Window] = ()
    #: What tells it from its like in other sections of a line. It is written there in place of no duty.
    caption: Sequence[Reading] = ()
    #: The kind of quantity by which `duty` is shown.
    duty_kind: str = "W"
    #: What is drawn over its symbol, such as tubes, each where its expression is positive.
    fittings: Sequence[tuple[Shape, Expr]] = ()

    def converted(self, convert: Callable[[Expr], Expr]) -> "Description":
        """With each expression passed through `convert`, always in the same order."""

        def each(readings: Sequence[Reading]) -> list[Reading]:
            return [
                r._replace(value=r.value if r.kind == "text" else convert(r.value), when=convert(r.when))
                for r in readings
            ]

        return replace(
            self,
            duty=convert(self.duty),
            supplies=each(self.supplies),
            supplied=each(self.supplied),
            spent=each(self.spent),
            ratings=each(self.ratings),
            caption=each(self.caption),
            windows=[w._replace(low=convert(w.low), high=convert(w.high)) for w in self.windows],
            fittings=[(shape, convert(when)) for shape, when in self.fittings],
        )


def power(label: str, value: Expr) -> Reading:
    return Reading(label, value, "W")


def electricity(value: Expr) -> Reading:
    """One of a unit's `supplies`."""
    return Reading("electricity", value, POWER)
