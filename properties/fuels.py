"""Fuels and steam. To add a fuel, add its table to `fuels.toml`."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from pyomo.environ import log
from pyomo.environ import units as u

from fluidry.inputs.errors import InputError
from fluidry.inputs.quantities import parse
from fluidry.inputs.quotes import HEAT, MASS, Quote
from fluidry.properties.smooth import Expr

#: By name, with each value as it is written there.
FUELS: dict[str, dict[str, Any]] = tomllib.loads((Path(__file__).parent / "fuels.toml").read_text("utf-8"))
#: Published: pressure in bar, saturation temperature in K and latent heat in J/kg.
_STEAM_TABLE = ((2, 393.35, 2202e3), (5, 424.95, 2108e3), (10, 453.05, 2015e3))
_LATENT_HEAT = 2442e3  # J/kg, published: of water at 25 degC, by which gross heat exceeds net


class Sold(NamedTuple):
    """A fuel or steam as it is bought. `heat` is the usual net or latent heat of a kg, in J."""

    name: str
    #: Assumed, and as a case would write it.
    price: str
    heat: float
    gross_heat: float | None = None
    #: In kg/m3, if it is sold by volume.
    density: float | None = None
    is_liquid: bool = False

    def mass(self, quote: Quote) -> float:
        """The kg that a price buys."""
        if quote.basis == MASS:
            return quote.size
        if quote.basis == HEAT:
            if (heat := self.gross_heat if quote.gross else self.heat) is None:
                raise InputError(f"{self.name} has no gross heat. Its price is for its latent heat")
            return quote.size / heat
        if self.density is None or self.is_liquid != quote.by_liquid_measure:
            volume = "" if self.density is None else "per L, " if self.is_liquid else "per m3, "
            raise InputError(
                f"{self.name} is not sold by the {quote.amount}. Give its price {volume}per t or per GJ"
            )
        return quote.size * self.density


def _as_sold(source: str, fuel: dict[str, Any]) -> Sold:
    heat, density = parse(fuel["heating_value"], "J/kg"), fuel.get("liquid_density", fuel.get("gas_density"))
    return Sold(
        fuel.get("name", source.replace("-", " ")),
        fuel["price"],
        heat,
        heat * (1 + parse(fuel["water"], "kg/J") * _LATENT_HEAT),
        density and parse(density, "kg/m3"),
        "liquid_density" in fuel,
    )


#: By the value of `heater.source`.
SOLD = {source: _as_sold(source, fuel) for source, fuel in FUELS.items()}
SOLD["steam"] = Sold("steam", "30 USD per t", _STEAM_TABLE[-1][2])


def _steam(pressure: Expr, column: int) -> Expr:
    """The parabola through the table, in the logarithm of pressure."""
    total = 0.0
    for row in _STEAM_TABLE:
        term: Expr = row[column]
        for other in (other[0] for other in _STEAM_TABLE if other is not row):
            term *= log(pressure / (other * 1e5 * u.Pa)) / log(row[0] / other)
        total += term
    return total


def steam_temperature(pressure: Expr) -> Expr:
    """Of saturated steam, within 1 K from 1 to 16 bar. 151.8 degC at 5 bar."""
    return _steam(pressure, 1) * u.K


def steam_latent_heat(pressure: Expr) -> Expr:
    """Within 1 % from 1 to 16 bar. 2108 kJ/kg at 5 bar."""
    return _steam(pressure, 2) * u.J / u.kg
