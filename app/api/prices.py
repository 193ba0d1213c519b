"""The prices behind a result's costs, in words."""

from collections.abc import Iterator
from typing import NamedTuple

from fluidry.api.blocks import Line
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.prices import ELECTRICITY_PRICE, FUEL_PRICE, HEAT_PRICE
from fluidry.inputs.quantities import digits
from fluidry.inputs.quotes import DOLLARS, HEAT
from fluidry.properties.fuels import SOLD


class Price(NamedTuple):
    of: str
    #: In the currency of the costs.
    amount: float
    unit: str
    assumed: bool

    @property
    def origin(self) -> str:
        return "assumed" if self.assumed else "given"


def _price(case: Case, address: str, of: str) -> Price:
    quote, rate = case.quotes[address], case["costs.dollar"]
    unit = f"per {quote.amount or 'kWh'}"
    if quote.basis == HEAT and SOLD[case.plant.section_of(address)["heater.source"]].gross_heat:
        unit += " gross" if quote.gross else " net"
    if quote.in_dollars and rate == 1:
        unit = f"{DOLLARS} {unit}"
    return Price(of, quote.number * (rate if quote.in_dollars else 1), unit, address not in case.written)


def _of_heat(case: Case) -> Iterator[tuple[str, Price]]:
    for section in case.sections:
        address = section.address(FUEL_PRICE)
        for kind in (kind for kind in section.equipment if kind.pays_for_heat(section)):
            if FUEL_PRICE in kind.keys and address in case.quotes:
                yield section.name, _price(case, address, SOLD[section["heater.source"]].name)
            else:
                yield section.name, _price(case, HEAT_PRICE, "heat")


def energy_prices(case: Case) -> list[Price]:
    """Of what this plant buys. A section is named only where its fuel has another price elsewhere."""
    found = list(_of_heat(case))
    named = (
        price._replace(of=f"{price.of} in {name}")
        if any(other.of == price.of and other != price for _, other in found)
        else price
        for name, price in found
    )
    return [*dict.fromkeys(named), _price(case, ELECTRICITY_PRICE, "electricity")]


def equipment_origin(case: Case) -> str:
    energy = (FUEL_PRICE, HEAT_PRICE, ELECTRICITY_PRICE)
    given = [name for name in case.quotes if name in case.written and not name.endswith(energy)]
    return f"assumed, but for {', '.join(given)}" if given else "assumed"


def price_lines(case: Case) -> list[Line]:
    """The given prices, and then the assumed ones."""
    prices, rate = energy_prices(case), case["costs.dollar"]
    given, assumed = (
        [f"{price.of} {digits(price.amount)} {price.unit}" for price in prices if price.assumed == which]
        for which in (False, True)
    )
    assumed.append("equipment" + equipment_origin(case).removeprefix("assumed"))
    exchange = "" if rate == 1 else f", at {digits(rate)} to the dollar"
    texts = [f"Prices given: {', '.join(given)}."] if given else []
    return [Line(text, "note") for text in (*texts, f"Prices assumed{exchange}: {', '.join(assumed)}.")]
