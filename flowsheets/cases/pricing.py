"""Which prices are in force in a case, in what currency, and for what amount."""

import re
from collections.abc import Collection, Iterator, Mapping

from pyomo.environ import units as u
from pyomo.environ import value

from fluidry.flowsheets.cases.case_checks import fault
from fluidry.flowsheets.cases.plant import Plant
from fluidry.flowsheets.core.keys import Written
from fluidry.flowsheets.core.prices import ELECTRICITY_PRICE, FUEL_PRICE, HEAT_PRICE, PriceKey
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.key_table import split_section
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message
from fluidry.inputs.quantities import NUMBER
from fluidry.inputs.quotes import HEAT, MASS, Quote, read_quote
from fluidry.properties.fuels import SOLD, steam_latent_heat

#: They change what a litre or a GJ of a section's fuel weighs.
_WEIGHING = ("heater.source", "heater.heating_value", "heater.steam_pressure")
_DOLLAR = "costs.dollar"
_LIKE, _UNLIKE = 3, 10  # assumed: factors between two prices of one thing


def settle_prices(plant: Plant, written: Mapping[str, Written]) -> dict[str, Quote]:
    """The prices in force, by address. Each fuel's is put in the plant as that of a kg."""
    keys = {name: key for name, key in plant.keys.items() if isinstance(key, PriceKey)}
    quotes = {name: read_quote(written.get(name, key.default)) for name, key in keys.items() if key.default}
    for section in plant.sections.values():
        address = section.address(FUEL_PRICE)
        if address not in keys or (HEAT_PRICE in written and address not in written):
            continue
        sold = SOLD[section["heater.source"]]
        quote = read_quote(written.get(address, sold.price))
        try:
            plant.set(address, quote.number / sold.mass(quote))
        except InputError as error:
            raise fault(address, Message("= {}: {}", repr(written[address]), error)) from None
        if HEAT_PRICE not in written:
            quotes[address] = quote
    return quotes


def overruled(written: Collection[str]) -> list[str]:
    """The prices of fuels that are given beside the one price for all heat."""
    return [name for name in written if split_section(name)[1] == FUEL_PRICE and HEAT_PRICE in written]


def _over_the_assumed(plant: Plant, written: Mapping[str, Written]) -> Iterator[tuple[str, float]]:
    """Each price of energy that is in the user's own currency, over the assumed one in dollars."""
    for name in written.keys() & plant.values.keys():
        if name in (HEAT_PRICE, ELECTRICITY_PRICE):
            assumed = read_quote(plant.keys[name].default).number
        elif split_section(name)[1] == FUEL_PRICE and HEAT_PRICE not in written:
            sold = SOLD[plant.section_of(name)["heater.source"]]
            assumed = (usual := read_quote(sold.price)).number / sold.mass(usual)
        else:
            continue
        if not read_quote(written[name]).in_dollars:
            yield name, plant.values[name] / assumed


def currency_doubt(plant: Plant, written: Mapping[str, Written]) -> str:
    """A warning of prices that seem to be in two currencies, or nothing."""
    rate, ratios = plant.values[_DOLLAR], sorted(_over_the_assumed(plant, written))
    if rate == 0:
        return f"{_DOLLAR} is 0, so everything that has an assumed price is free"
    if _DOLLAR not in written and (dear := [name for name, ratio in ratios if ratio > _UNLIKE]):
        return (
            f"{', '.join(dear)}: that is over {_UNLIKE} times the assumed price, and assumed prices are in "
            f"US dollars. If yours is another currency, give {_DOLLAR}, or the costs add up two currencies"
        )
    if cheap := [name for name, ratio in ratios if 1 / _LIKE < ratio < min(_LIKE, rate / _UNLIKE)]:
        return (
            f"{', '.join(cheap)}: that looks like a price in dollars, but is taken in your own currency. "
            "Write USD after the number to have it converted"
        )
    return ""


def _heat_in_a_kg(section: Section) -> float:
    if "heater.steam_pressure" in section:
        return float(value(steam_latent_heat(section["heater.steam_pressure"] * u.Pa)))
    return float(section["heater.heating_value"])


def _pieces_by_mass(section: Section, spec: str, varied: Collection[str]) -> Iterator[str]:
    """Of a value, a list or a range, in which a unit at the end serves the numbers that have none."""
    pieces = re.split(r"([:,])", spec)
    last = re.sub(rf"^\s*{NUMBER}", "", pieces[-1])
    sold = SOLD[section["heater.source"]]
    for place, piece in enumerate(pieces):
        if place % 2 or (place == 4 and pieces[1] == ":"):
            yield re.sub(r"(?<=\d)\s.*|/.*", "", piece)  # a separator, or the count of a range
            continue
        quote = read_quote(piece + last if re.fullmatch(NUMBER, piece.strip()) else piece)
        if quote.in_dollars or not quote.amount:
            raise InputError("vary it in your own currency and say what it buys, like '30:60 per t'")
        if quote.basis != MASS and (others := [k for k in map(section.address, _WEIGHING) if k in varied]):
            raise InputError(f"beside {others[0]}, it can be varied only by mass, like '30:60 per t'")
        mass = sold.mass(quote) * (sold.heat / _heat_in_a_kg(section) if quote.basis == HEAT else 1)
        yield f"{quote.number / mass!r} per kg"


def priced_by_mass(plant: Plant, given: Mapping[str, Written]) -> dict[str, Written]:
    """The values or ranges of a study, with each fuel's price as that of a kg."""

    def converted(name: str, spec: Written) -> Written:
        if isinstance(spec, list):
            return [converted(name, item) for item in spec]
        if not isinstance(spec, str) or re.search(r"\d,0\d", spec):  # which the study refuses
            return spec
        try:
            return "".join(_pieces_by_mass(plant.section_of(name), spec, given))
        except InputError as error:
            raise fault(name, Message("= {}: {}", repr(spec), error)) from None

    return {
        name: converted(name, spec) if split_section(name)[1] == FUEL_PRICE and name in plant.keys else spec
        for name, spec in given.items()
    }
