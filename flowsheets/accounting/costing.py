"""Capital by equipment, and the costs of a year. Each assumed price is a key in a case's `costs` table."""

from collections.abc import Iterator, Mapping

from fluidry.flowsheets.core.network import Network
from fluidry.flowsheets.core.prices import FUEL_PRICE, KILOWATT, Prices
from fluidry.flowsheets.result_keys import CAPITAL
from fluidry.properties.smooth import Expr


def _hourly_heat_costs(net: Network, prices: Prices) -> Iterator[Expr]:
    """A heated wall does not burn its section's fuel, so each piece of equipment pays for its own heat."""
    for equipment in net.equipment:
        for uses in (*(placed.uses for placed in equipment.placed), equipment.totals()):
            if FUEL_PRICE in equipment.keys and "fuel_flow" in uses:
                yield prices.fuel(net, uses["bought_heat"], uses["fuel_flow"])
            elif "bought_heat" in uses:
                yield prices.heat(uses["bought_heat"])


def section_costs(net: Network, prices: Prices) -> dict[str, Expr]:
    """The installed price of each kind of equipment in a section, and the cost of an hour of its heat."""
    totals: dict[str, Expr] = dict.fromkeys(CAPITAL, 0.0)
    for equipment in net.equipment:
        for name, price in equipment.prices(prices):
            totals[name] = totals[name] + price
    return totals | {"hourly_heat_cost": sum(_hourly_heat_costs(net, prices), 0.0)}


def annual_costs(prices: Prices, uses: Mapping[str, Expr], product_flow: Expr) -> dict[str, Expr]:
    """`uses` holds the electricity and the `section_costs`, and `product_flow` is wet."""
    hours, whole = prices["hours_per_year"], sum(uses[name] for name in CAPITAL)
    parts = {
        "annual_heat_cost": hours * uses["hourly_heat_cost"],
        "annual_electricity_cost": hours * prices["electricity_per_kwh"] * uses["electric_power"] / KILOWATT,
        "annual_capital_cost": whole * prices["annual_charge"],
    }
    annual, tonnes = sum(parts.values()), 3.6 * hours * product_flow
    return parts | {"capital_cost": whole, "annual_cost": annual, "cost_per_tonne": annual / tonnes}
