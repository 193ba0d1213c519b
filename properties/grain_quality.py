"""How heat and moisture spoil grain: Ellis and Roberts's seed ageing, moulds, and the glass transition."""

from pyomo.environ import exp, log, sqrt, tanh
from pyomo.environ import units as u

from fluidry.properties.psychrometrics import REFERENCE_TEMPERATURE
from fluidry.properties.smooth import Expr, at_least, at_most, positive
from fluidry.properties.wet_solids import SolidsProperties

_DAY = 86400.0  # s
_LN10 = 2.302585092994046
_DRIEST = 0.01  # db; drier seed ages no more slowly
# The normal distribution as a tanh, within 0.0002, because Pyomo has no error function.
_LINEAR, _CUBIC = 0.7978845608, 0.0356774081
# Assumed, in degC: moulds grow no faster above the first, and stop within a few kelvins of the second.
_FASTEST_MOULD, _HOTTEST_MOULD, _MOULD_WIDTH = 40, 55, 4


def wet_basis(moisture: Expr) -> Expr:
    return moisture / (1 + moisture)


def wetness(material: SolidsProperties, moisture: Expr) -> Expr:
    """The natural logarithm of the factor by which moisture speeds ageing."""
    return material.viability_cw * log(100 * wet_basis(positive(at_least(moisture, _DRIEST, 1e-3))))


def ageing_rate(material: SolidsProperties, moisture: Expr, temperature: Expr) -> Expr:
    """Probits lost a second, which is 1/sigma. For paddy at 20 % wb and 60 degC, sigma is 145.8 min."""
    celsius = (temperature - REFERENCE_TEMPERATURE) / u.K
    days = material.viability_ke - material.viability_ch * celsius - material.viability_cq * celsius**2
    log_sigma = _LN10 * days + log(_DAY) - wetness(material, moisture)
    return exp(-at_least(log_sigma, 0, 0.1))  # under a second all is lost anyway


def germination(initial: Expr, probits_lost: list[Expr]) -> Expr:
    """The mean over equal lots of seed, each of which has lost so many probits."""
    half = log(initial / (1 - initial)) / (4 * _CUBIC)
    root = sqrt(half**2 + (_LINEAR / _CUBIC / 3) ** 3)
    probit = (root + half) ** (1 / 3) - (root - half) ** (1 / 3)  # Cardano's inverse of the law below
    left = [probit - lost for lost in probits_lost]
    return sum(1 + tanh(z * (_LINEAR + _CUBIC * z**2)) for z in left) / (2 * len(left))


def spoiling_rate(material: SolidsProperties, moisture: Expr, temperature: Expr) -> Expr:
    """The share of the safe storage time used a second. Corn at 25 % wb and 15.6 degC keeps 10.4 days.

    The law is for a store. Taken on into a dryer, it would have grain at 90 degC mould within a minute.
    """
    celsius = (temperature - REFERENCE_TEMPERATURE) / u.K
    percent = 100 * wet_basis(positive(at_least(moisture, _DRIEST, 1e-3)))
    warmth = at_most(celsius, _FASTEST_MOULD, 2)
    log_days = material.storage_a - material.storage_b * warmth + material.storage_c / percent**2
    return exp(-log_days) / _DAY * (1 - tanh((celsius - _HOTTEST_MOULD) / _MOULD_WIDTH)) / 2


def glass_temperature(material: SolidsProperties, moisture: Expr) -> Expr:
    """For paddy, 58 degC at 3 % wb and 22 degC at 27 %."""
    return material.glass_temperature - material.glass_slope * wet_basis(moisture) * 100 * u.K
