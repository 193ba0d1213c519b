"""From an optimum to sizes and ratings that a maker would build."""

import math

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.inputs.quantities import from_si, readable_unit, to_si
from fluidry.studies.sizing.layouts import own_name
from fluidry.unit_models.correlations import motors

#: For the keys that are rounded to the nearest step, in the units that an engineer reads.
_STEPS = {"dryer.downcomer_height": 0.01, "dryer.depth": 0.01, "recovery.effectiveness": 5}
_MOTORS = [size for size in motors.KILOWATTS if 0.18 <= size <= 400]  # those that a design is given
_REST = 300  # s
_SLACK = 1e-3  # of a step, so that a size on its bound stays there


def _unit(key: str) -> tuple[str, str]:
    return readable_unit(key_of(key).kind), key_of(key).kind


def as_written(key: str, number: float) -> str:
    return f"{from_si(number, *_unit(key)):.10g} {_unit(key)[0]}".strip()


def _step(shown: float) -> float:
    """Two figures, and half a step more where the first is a 1 or a 2."""
    decade = 10.0 ** math.floor(math.log10(shown))
    return decade / (20 if shown < 3 * decade else 10)


def round_up(key: str, number: float) -> float:
    shown = from_si(number, *_unit(key))
    step = _step(shown) if shown > 0 else 1
    return float(to_si(math.ceil(shown / step - _SLACK) * step, *_unit(key)))


def round_down(key: str, number: float) -> float:
    shown = from_si(number, *_unit(key))
    return float(to_si(math.floor(shown / _step(shown) + _SLACK) * _step(shown), *_unit(key)))


def rounded(key: str, number: float, finely: bool = False) -> float:
    """A bed or a rest is rounded up, so that it still does its work."""
    if finely:
        return float(to_si(float(f"{from_si(number, *_unit(key)):.4g}"), *_unit(key)))
    if own_name(key) == "tempering.time":
        return _REST * math.ceil(number / _REST - _SLACK)
    if step := _STEPS.get(own_name(key)):
        return float(to_si(round(from_si(number, *_unit(key)) / step) * step, *_unit(key)))
    return round_up(key, number)


def next_motor(power: float) -> float:
    """The smallest usual motor that gives this many W."""
    return next(
        (1000.0 * size for size in _MOTORS if 1000 * size >= power), round_up("fan.rated_power", power)
    )
