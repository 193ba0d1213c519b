"""The keys that hold prices, and the case's prices as a definition of equipment uses them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pyomo.environ import Param
from pyomo.environ import units as u

from fluidry.flowsheets.core.keys import CaseKey, Condition
from fluidry.flowsheets.core.network import Network
from fluidry.inputs.errors import InputError
from fluidry.inputs.quotes import DOLLARS, HEAT, Quote, read_quote
from fluidry.properties.fuels import SOLD
from fluidry.properties.smooth import Expr
from fluidry.unit_models.correlations import purchase_costs

KILOWATT = 1000 * u.W
HEAT_PRICE, FUEL_PRICE = "costs.heat_per_kwh", "heater.price"
ELECTRICITY_PRICE = "costs.electricity_per_kwh"
_HOUR = 3600 * u.s


@dataclass(frozen=True)
class PriceKey(CaseKey):
    """It holds the user's own currency, or dollars where it says so. Only those meet `costs.dollar`."""

    def _read(self, name: str, value: object) -> float:
        """For an SI unit of whatever it buys. A case then turns a fuel's price into that of a kg."""
        quote = read_quote(value)
        if quote.amount and not self.kind:
            raise InputError(f"leave out 'per {quote.amount}': the key says what the price is for")
        if self.kind and not quote.amount:
            raise InputError("say what it buys, like '45 per t', '0.9 per L' or '10 per GJ'")
        if not self.allows(number := quote.number / quote.size):
            raise InputError("a price cannot be negative" if number < 0 else "it is too large for a price")
        return number


def price(doc: str, dollars: float, phrase: str, *only: Condition) -> PriceKey:
    """A key of the `costs` table, with its assumed default. `phrase` starts "price of"."""
    return PriceKey("", doc, f"{dollars:g} {DOLLARS}", 0, 1e15, only=only, phrase=phrase)


#: For the sources of heat that `SOLD` lists.
FUEL_KEYS = {
    FUEL_PRICE: PriceKey(
        "per kg",
        "Of the fuel or steam, by mass, volume or heat, like `45 per t`. Assumed by source if not given",
        None,
        0,
        1e15,
        phrase="price of the fuel",
    )
}


class Prices:
    """All are in the case's own currency. `prices["name"]` is the key `costs.name`.

    `quotes` holds, by address, how each price that is in force was written.
    """

    def __init__(self, net: Network, quotes: Mapping[str, Quote]) -> None:
        self._net, self._quotes = net, quotes
        # Parameters, so that giving a price in place of its default needs no new model.
        flags = {address: float(quote.in_dollars) for address, quote in quotes.items()}
        net.fs.in_dollars = Param(list(flags), initialize=flags, mutable=True, doc="1 for a price in dollars")

    def __getitem__(self, name: str) -> Expr:
        return self._converted(f"costs.{name}", self._net.setting(f"costs.{name}", variable=False))

    def _converted(self, address: str, held: Expr) -> Expr:
        if address not in self._quotes:
            return held
        in_dollars = self._net.fs.in_dollars[address]
        return held * (in_dollars * self["dollar"] + (1 - in_dollars))

    @cached_property
    def _markup(self) -> Expr:
        return self["dollar"] * self["installation"] * self["index"] / purchase_costs.BASE_INDEX

    def installed(self, purchase: Expr) -> Expr:
        """From a purchase price in dollars of the base year of `purchase_costs`."""
        return self._markup * purchase

    def from_dollars(self, installed: Expr) -> Expr:
        """From today's dollars. The value of a `price` key is converted already."""
        return self["dollar"] * installed

    def refrigeration(self, duty: Expr) -> Expr:
        return self["refrigeration_per_kw"] * duty / KILOWATT

    def heat(self, bought: Expr) -> Expr:
        """The cost of an hour of heat that is bought as heat."""
        return self["heat_per_kwh"] * bought / KILOWATT

    def fuel(self, net: Network, bought: Expr, flow: Expr) -> Expr:
        """The same for a section's fuel or steam, from the heat in it and from its mass."""
        address = net.section.address(FUEL_PRICE)
        if address not in self._quotes:
            return self.heat(bought)
        if self._quotes[address].basis == HEAT:  # then what a kg happens to hold does not matter
            flow = bought / (SOLD[net.section["heater.source"]].heat * u.J / u.kg)
        return self._converted(address, net.setting(FUEL_PRICE, variable=False)) * flow * _HOUR / u.kg
