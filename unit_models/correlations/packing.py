"""The pressure that air loses in a bed at rest. Each law is a pure function of Pyomo expressions in SI."""

from pyomo.environ import log
from pyomo.environ import units as u

from fluidry.properties.smooth import Expr, at_most, positive

_SPEED = u.m / u.s
#: Where Hukill and Ives's constants end for paddy (unchecked). Assumed for the other grains.
HUKILL_IVES_END = 0.15 * _SPEED
_JOIN = 0.03 * _SPEED


def hukill_ives(velocity: Expr, a: Expr, b: Expr) -> Expr:
    """The gradient in loose, clean grain (second-hand). 305 Pa/m at 0.1 m/s, with a = 25700 and b = 13.2."""
    speed = positive(velocity / _SPEED)
    return a * speed**2 / positive(log(1 + b * speed)) * u.Pa / u.m


def ergun(velocity: Expr, diameter: Expr, voidage: Expr, density: Expr, viscosity: Expr) -> Expr:
    """The gradient in any packing (second-hand). `diameter` is six times volume over surface."""
    solid = (1 - voidage) / diameter
    return (150 * viscosity * solid + 1.75 * density * velocity) * solid * velocity / voidage**3


def within_hukill_ives(velocity: Expr) -> Expr:
    """The velocity, held smoothly under the end of that law's range."""
    return at_most(velocity, HUKILL_IVES_END, _JOIN)
