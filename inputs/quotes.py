"""Prices as people write them: 0.15, "30000 USD", "45 per t" or "4 USD per MMBtu gross"."""

import re
from typing import NamedTuple

from fluidry.inputs.errors import InputError
from fluidry.inputs.quantities import NUMBER, split
from fluidry.inputs.units import AmbiguousUnitError, conversion

DOLLARS = "USD"
#: What a price can be for, each by its SI unit.
MASS, VOLUME, HEAT = "kg", "m3", "J"

_UNIT = re.compile(
    r"(?P<currency>.*?)\s*(?:(?:\bper\b|\ba\b|/)\s*(?P<amount>.*))?", re.IGNORECASE | re.DOTALL
)
_AMOUNT = re.compile(rf"({NUMBER})?\s*(.*?)\s*(?:\b(gross|hhv|gcv|net|lhv|ncv))?", re.IGNORECASE | re.DOTALL)
_GROSS = ("gross", "hhv", "gcv")
_CUBIC_FOOT = 0.3048**3
#: Units that only fuel is sold in. Gas is measured at 15 degC, but a normal m3 at 0 degC.
_OF_FUELS = {
    r"us ?gal(lon)?s?": (3.785411784e-3, VOLUME),
    r"(imp(erial)?|uk) ?gal(lon)?s?": (4.54609e-3, VOLUME),
    r"kl": (1.0, VOLUME),
    r"sm[3³]|scm": (1.0, VOLUME),
    r"nm[3³]": (288.15 / 273.15, VOLUME),
    r"ccf": (100 * _CUBIC_FOOT, VOLUME),
    r"mcf": (1000 * _CUBIC_FOOT, VOLUME),
    r"therms?": (105.5056e6, HEAT),
}
_OF_LIQUIDS = re.compile(r"\bk?l\b|lit(re|er)|gal", re.IGNORECASE)


class Quote(NamedTuple):
    """A price. One that is not `in_dollars` is in the user's own currency."""

    number: float
    in_dollars: bool = False
    #: What it buys, as written, like "t". It is empty for a price whose key says that.
    amount: str = ""
    #: That amount is `size` of this SI unit.
    basis: str = ""
    size: float = 1.0
    #: An amount of heat includes what the flue gas would give by condensing.
    gross: bool = False

    def __str__(self) -> str:
        words = (DOLLARS * self.in_dollars, self.amount and f"per {self.amount}", "gross" * self.gross)
        return " ".join([f"{self.number:.10g}", *filter(None, words)])

    @property
    def by_liquid_measure(self) -> bool:
        return bool(_OF_LIQUIDS.search(self.amount))


def _measure(unit: str) -> tuple[float, str]:
    for pattern, measure in _OF_FUELS.items():
        if re.fullmatch(pattern, unit.replace(".", ""), re.IGNORECASE):
            return measure
    if re.fullmatch(r"gal(lon)?s?", unit, re.IGNORECASE):
        raise AmbiguousUnitError(f"{unit!r} has more than one meaning: write US gal or imperial gal")
    for basis in (MASS, VOLUME, HEAT):
        try:
            return conversion(unit, basis)[0], basis
        except AmbiguousUnitError:
            raise
        except ValueError:
            continue
    raise InputError(f"{unit!r} is no mass, volume or heat. Use one such as t, L, m3, GJ or kWh")


def read_quote(value: object) -> Quote:
    if isinstance(value, str) and re.match(r"\s*[^\d\s.+\u2212-]{1,4}\.?\s*\d", value):  # like $8 or Rs 3500
        raise InputError(
            f"start with the number. Then write {DOLLARS} for US dollars, or no currency for your own"
        )
    number, unit = split(value)
    parts = _UNIT.fullmatch(unit)
    assert parts is not None
    currency, amount = parts["currency"], parts["amount"]
    if currency.upper() not in ("", DOLLARS):
        advice = f"write {DOLLARS} for US dollars, or no currency for your own"
        raise InputError(
            f"{currency!r} is not allowed: {advice}" + ("" if amount else ". An amount follows 'per'")
        )
    if amount is None:
        return Quote(number, bool(currency))
    pieces = _AMOUNT.fullmatch(amount)
    assert pieces is not None
    count, (size, basis), heat = float(pieces[1] or 1), _measure(pieces[2]), (pieces[3] or "").lower()
    if count <= 0:
        raise InputError("the amount that it buys must be above 0")
    if heat and basis != HEAT:
        raise InputError(f"only an amount of heat is {heat}")
    named = f"{pieces[1] or ''} {pieces[2]}".strip()
    return Quote(number, bool(currency), named, basis, count * size, heat in _GROSS)
