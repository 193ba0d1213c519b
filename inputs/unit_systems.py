"""The units that people read, and which of them are in force while a result is shown."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from fluidry.inputs.errors import unknown

#: Kinds that are only shown. A difference has no offset and no wet basis, and no gauge reads in psi.
MOISTURE_DIFFERENCE, TEMPERATURE_DIFFERENCE, ABSOLUTE_PRESSURE = "db difference", "K difference", "Pa abs"
POWER = "W electric"  # which nobody reads in Btu/h
SHAFT_POWER = "W shaft"
PARENTS = {
    POWER: "W",
    SHAFT_POWER: "W",
    MOISTURE_DIFFERENCE: "db",
    TEMPERATURE_DIFFERENCE: "K",
    ABSOLUTE_PRESSURE: "Pa",
}

_PERCENTAGES = {"db": "% db", MOISTURE_DIFFERENCE: "% db", "fraction": "%", "points": "points"}
METRIC = _PERCENTAGES | {
    "K": "degC",
    "kg/kg": "g/kg",
    "kg/s": "kg/h",
    "m3/s": "m3/h",
    "kg/J": "g/MJ",
    "W": "kW",
    POWER: "kW",
    SHAFT_POWER: "kW",
    "J": "MJ",
    "J/kg": "MJ/kg",
    "J/mol": "kJ/mol",
    "per kg": "per t",
    "s": "min",
}
US = _PERCENTAGES | {
    "K": "degF",
    TEMPERATURE_DIFFERENCE: "degF",
    "kg": "lb",
    "kg/kg": "lb/lb",
    "kg/s": "lb/h",
    "kg/m2": "lb/ft2",
    "kg/m3": "lb/ft3",
    "kg/J": "lb/MMBtu",
    "m": "ft",
    "m2": "ft2",
    "m3": "ft3",
    "m/s": "ft/min",
    "m2/s": "ft2/h",
    "m3/s": "cfm",
    "Pa": "inH2O",
    ABSOLUTE_PRESSURE: "psia",
    "W": "Btu/h",
    POWER: "kW",
    SHAFT_POWER: "hp",
    "W/K": "Btu/h/degF",
    "W/m2": "Btu/h/ft2",
    "W/(m2 K)": "Btu/h/ft2/degF",
    "J": "Btu",
    "J/kg": "Btu/lb",
    "J/(kg K)": "Btu/lb/degF",
    "J/mol": "Btu/mol",
    "per kg": "per short ton",
    "s": "min",
}
#: For each system, the unit of each kind that it does not read in SI.
SYSTEMS: dict[str, dict[str, str]] = {"metric": METRIC, "us": US, "si": {}}


@dataclass(frozen=True)
class Display:
    """With no `system` asked for, people read metric units and files hold SI."""

    system: str | None = None
    basis: str = "db"
    #: Whose names a message gives to options.
    interface: Literal["python", "command line", "workbench"] = "python"

    def __post_init__(self) -> None:
        if self.system is not None and self.system not in SYSTEMS:
            raise unknown("system of units", self.system, SYSTEMS)

    def unit(self, kind: str) -> str | None:
        """None for a kind that is read in SI."""
        unit = SYSTEMS[self.system or "metric"].get(kind)
        return (unit or "db").replace("db", "wb") if kind == "db" and self.basis == "wb" else unit


_IN_FORCE: ContextVar[Display | None] = ContextVar("display", default=None)
_PLAIN = Display()


def entered() -> Display | None:
    return _IN_FORCE.get()


def in_force() -> Display:
    return _IN_FORCE.get() or _PLAIN


@contextlib.contextmanager
def displaying(display: Display) -> Iterator[None]:
    """Only for showing a finished result. Studies write and round their inputs in metric units."""
    token = _IN_FORCE.set(display)
    try:
        yield
    finally:
        _IN_FORCE.reset(token)


def difference_kind(kind: str) -> str:
    return {"db": MOISTURE_DIFFERENCE, "K": TEMPERATURE_DIFFERENCE}.get(kind, kind)


def shown_kind(name: str, kind: str) -> str:
    """The kind by which a named result or key is converted for people."""
    last = name.removesuffix(".target").rpartition(".")[2].partition("[")[0]
    if any(word in last for word in ("spread", "standard_deviation", "_uncertainty")):
        return difference_kind(kind)
    if last in ("fan_power", "rated_power"):
        return SHAFT_POWER
    if last == "electric_power":
        return POWER
    if last == "rated_pressure":  # a rise
        return kind
    return ABSOLUTE_PRESSURE if kind == "Pa" and last.endswith(("pressure", "vacuum")) else kind
