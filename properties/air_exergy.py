"""The published measure of a dryer's exergy, which counts only the warmth of the air."""

from pyomo.environ import log
from pyomo.environ import units as u

from fluidry.properties.smooth import Expr

# Yogendrasasidhar's own specific heats, kept so that figures compare with that thesis.
_AIR, _VAPOUR = 1004 * u.J / u.kg / u.K, 1880 * u.J / u.kg / u.K


def air_exergy(flow: Expr, temperature: Expr, humidity_ratio: Expr, ambient: Expr) -> Expr:
    """58.49 W for 50 kg/h of dry air at 353 K against 300 K."""
    return (
        flow
        * (_AIR + _VAPOUR * humidity_ratio)
        * (temperature - ambient - ambient * log(temperature / ambient))
    )


def heat_exergy(heat: Expr, temperature: Expr, ambient: Expr) -> Expr:
    return heat * (1 - ambient / temperature)
