"""Values with units as users write them, to SI and back.

A kind of quantity is named by its SI unit. Five more stand for pure numbers: "db" (moisture, which
needs a basis), "points" (a difference on wet basis), "fraction" (may be written in %), "count" and "".
"""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fluidry.inputs.errors import InputError
from fluidry.inputs.unit_systems import METRIC, PARENTS, TEMPERATURE_DIFFERENCE, difference_kind, in_force
from fluidry.inputs.units import AmbiguousUnitError, conversion

if TYPE_CHECKING:
    from fluidry.inputs.messages import Option

#: One number, an array or a table's column. A conversion gives back the same type.
Numbers: TypeAlias = Any

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WITH_UNIT = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*", re.DOTALL)
_BUSHELS = re.compile(r"(?<![a-z])(bushels?|bu|bph)\b", re.IGNORECASE)
_MOISTURE_BASES = {"db": "db", "drybasis": "db", "wb": "wb", "wetbasis": "wb"}

_SHORT = {"metric": (0.1, "mm"), "us": (0.3048, "in")}  # below so many m, a length is read in that unit
_LEAST_LEGIBLE = 1e-3


@cache
def _linear(unit: str, kind: str) -> tuple[float, float]:
    """(slope, offset) from a unit to SI."""
    if kind == TEMPERATURE_DIFFERENCE:
        return _linear(unit, "K")[0], 0.0
    if kind in ("", "count", "fraction", "kg/kg") and unit in ("", "-", "1", "fraction"):
        return 1.0, 0.0
    if kind == "fraction" and unit.lower() in ("%", "percent", "% rh", "%rh"):
        return 0.01, 0.0
    if kind == "points":
        if not re.fullmatch(r"(%|percent|(percentage )?points?|pts?)? ?(wb)?", unit.lower()):
            raise InputError("write it in points of wet-basis moisture, like '4 points' or '4 % wb'")
        return (1.0 if unit.lower() in ("", "wb") else 0.01), 0.0
    if kind == "kg/kg" and re.search(r"(?i)\b(dry air|da|air)$", unit):
        return _linear(re.sub(r"(?i)\s*\b(dry air|da|air)$", "", unit), kind)
    if kind in ("", "count"):
        raise InputError(f"{unit!r} is not allowed: this is a plain number")
    if kind == "fraction":
        raise InputError(f"{unit!r} is not allowed: write a fraction or a percentage, like 0.6 or '60 %'")
    if not unit:
        raise InputError(f"it needs a unit, such as {_examples(kind)}")
    if unit == kind:
        return 1.0, 0.0
    try:
        return conversion(unit, kind)
    except AmbiguousUnitError:
        raise
    except ValueError:
        raise InputError(
            f"{unit!r} is not a unit of this quantity. Use one such as {_examples(kind)}"
        ) from None


def _examples(kind: str) -> str:
    other = METRIC.get(kind, {"m": "mm", "Pa": "kPa", "kg": "g"}.get(kind))
    return f"{other} or {kind}" if other else kind


def _moisture_basis(unit: str) -> tuple[float, str]:
    text = re.sub(r"[\s.(),_]|kg/kg|g/g", "", unit.lower().replace("percent", "%"))
    basis = _MOISTURE_BASES.get(text.replace("%", "", 1))
    if basis is None:
        raise InputError("a moisture needs its basis, db (dry) or wb (wet), like '0.25 db' or '20 % wb'")
    return (0.01 if "%" in text else 1.0), basis


def to_si(numbers: Numbers, unit: str, kind: str) -> Numbers:
    """A number or array in `unit`, in SI and on dry basis."""
    unit = unit.strip()
    if kind == "db":
        factor, basis = _moisture_basis(unit)
        share = numbers * factor
        if basis == "wb" and np.any(share >= 1):
            raise InputError(
                "a wet-basis moisture must be below 100 % (1 as a fraction). Write one like '20 % wb'"
            )
        return share if basis == "db" else share / (1 - share)
    slope, offset = _linear(unit, kind)
    return numbers * slope + offset


def from_si(numbers: Numbers, unit: str, kind: str) -> Numbers:
    """The inverse of `to_si`."""
    if kind == "db":
        factor, basis = _moisture_basis(unit)
        return (numbers if basis == "db" else numbers / (1 + numbers)) / factor
    slope, offset = _linear(unit.strip(), kind)
    return (numbers - offset) / slope


def split(value: object) -> tuple[float, str]:
    """The number and the unit of a value such as "80 degC" or 4."""
    if isinstance(value, bool) or not isinstance(value, str | int | float | np.integer | np.floating):
        raise InputError("it must be a number, or a number with its unit")
    match = _WITH_UNIT.fullmatch(str(value).replace("\u2212", "-"))
    if match is None or not math.isfinite(float(match[1])):
        raise InputError("it must start with a finite number")
    if re.match(r"[,']\d", match[2]):
        raise InputError("write the number with a decimal point and no thousands separator")
    return float(match[1]), match[2]


def parse(value: object, kind: str) -> float:
    return float(to_si(*split(value), kind))


def parse_difference(name: "str | Option", value: object, kind: str) -> float:
    """The size of an error or a step, in which 1 degC is 1 K."""
    from fluidry.inputs.messages import Message, as_given  # which shows quantities

    try:
        number, unit = split(value)
        if number < 0:
            raise InputError("it cannot be negative")
        return float(to_si(number, unit, kind) - to_si(0.0, unit, kind))
    except InputError as error:
        raise InputError(Message("{}: {}", as_given(name, value), error)) from None


def si_unit(kind: str) -> str:
    """How an SI value of this kind is labelled."""
    return "" if kind in ("fraction", "count", "points") else PARENTS.get(kind, kind)


def written(number: float, kind: str) -> str | float | int:
    """An SI number as a case file would hold it, without loss."""
    if kind == "count" and float(number).is_integer():
        return int(number)
    return f"{float(number)!r} {si_unit(kind)}" if si_unit(kind) else float(number)


def basis_written(moisture: object) -> str:
    """The basis of a moisture as it was typed. It is dry for anything that is no moisture."""
    try:
        return _moisture_basis(split(moisture)[1])[1]
    except InputError:
        return "db"


def readable_unit(kind: str) -> str:
    """In the system and on the basis in force, which are metric and dry unless a result is being shown."""
    return in_force().unit(kind) or si_unit(kind)


def _in_unit(numbers: Numbers, unit: str, kind: str) -> Numbers:
    if unit == si_unit(kind):
        return numbers
    if kind == TEMPERATURE_DIFFERENCE:
        return numbers / _linear(unit, "K")[0]
    return from_si(numbers, unit, PARENTS.get(kind, kind))


def readable(numbers: Numbers, kind: str) -> Numbers:
    """SI numbers in `readable_unit(kind)`. A difference or a spread needs its `difference_kind`."""
    return _in_unit(numbers, readable_unit(kind), kind)


def unit_for(number: float, kind: str) -> str:
    """The unit in which to read one number, which is a smaller one for a short length or time."""
    below, small = _SHORT.get(in_force().system or "metric", (0.0, ""))
    if kind == "m" and 0 < abs(number) < below:
        return small
    return "s" if kind == "s" and abs(number) < 120 else readable_unit(kind)


def common_unit(numbers: Iterable[float], kind: str) -> str:
    """The unit of the largest, unless the smallest would all but vanish in it."""
    sizes = sorted(abs(number) for number in numbers if number and math.isfinite(number)) or [0.0]
    unit = unit_for(sizes[-1], kind)
    return unit if _in_unit(sizes[0], unit, kind) >= _LEAST_LEGIBLE else unit_for(sizes[0], kind)


def digits(number: float, significant: int = 4) -> str:
    """A number to read: no exponent for ordinary sizes, and a dash where it is undefined."""
    if not math.isfinite(number):
        return "-"
    number += 0.0  # which has no sign
    return f"{number:.0f}" if 10**significant - 0.5 <= abs(number) < 1e9 else f"{number:.{significant}g}"


def show(number: float, kind: str, significant: int = 4, unit: str | None = None) -> str:
    """An SI number with the unit an engineer reads."""
    unit = unit_for(number, kind) if unit is None else unit
    if math.isinf(number):  # an open end of a range, which has no wet basis
        return f"- {unit}".strip()
    figures = digits(_in_unit(number, unit, kind), significant)
    return "1 point" if (figures, unit) == ("1", "points") else f"{figures} {unit}".strip()


def show_change(difference: float, kind: str) -> str:
    """The same for a difference, with its sign. One of moisture stays on dry basis, and degC becomes K."""
    text = show(difference, difference_kind(kind), 3)
    return f"+{text}" if difference > 0 else text


def without_bushels(value: Any, bushel: float | None) -> Any:
    """A value, list or range in bushels as the same in kg. `bushel` is the mass of one, if it is known."""
    if isinstance(value, list | tuple):
        return [without_bushels(item, bushel) for item in value]
    if not isinstance(value, str) or not _BUSHELS.search(value):
        return value
    if bushel is None:
        raise InputError(f"{value!r}: this material has no bushel. Give material.bushel, like '60 lb'")
    pieces = re.split(r"([:,])", value)
    for place in range(0, len(pieces), 2):
        match = _WITH_UNIT.fullmatch(pieces[place])
        if match and (_BUSHELS.search(match[2]) or (not match[2] and _BUSHELS.search(pieces[-1]))):
            is_count = place == 4 and pieces[1] == ":"
            unit = _BUSHELS.sub(lambda found: "kg/h" if found[0].lower() == "bph" else "kg", match[2])
            pieces[place] = f"{match[1] if is_count else repr(float(match[1]) * bushel)} {unit}"
    return value if re.search(r"\d,\d{3}", value) else "".join(pieces)
