"""Drying where air meets solids of one state: a whole mixed bed, or one point of a plug-flow bed.

The material chooses the particle model, a normalised drying curve or radial diffusion. Both give
`evaporation` and, through `drying_rates`, the rate at which each shell loses moisture.
"""

from collections.abc import Callable

from pyomo.core.base.block import BlockData
from pyomo.environ import Constraint, Var, value
from pyomo.environ import units as u

from fluidry.properties import psychrometrics
from fluidry.properties.moist_air import AirState
from fluidry.properties.smooth import Equation, Expr, at_most
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.core.base import SIGNED, define, guess
from fluidry.unit_models.solids import drying_curve

_SATURATION_WIDTH = 1e-3  # relative humidity within this of 1 starts to condense
#: The drying rate through a further resistance, from the moistures on its two sides.
Skin = Callable[[Expr, Expr], Expr]


def below_saturation(vapour_pressure: Expr, air: AirState) -> Equation:
    """The law that `air` has this vapour pressure, less what it must give back to the solids as dew."""
    saturated = psychrometrics.saturation_pressure(air.temperature)
    return air.vapour_pressure == at_most(vapour_pressure, saturated, _SATURATION_WIDTH * saturated)


def air_temperature_after_contact(air_in: AirState, solids: SolidsState, effectiveness: Expr) -> Expr:
    return air_in.temperature + effectiveness * (solids.temperature - air_in.temperature)


def add_mass_transfer(
    b: BlockData,
    air_in: AirState,
    air_out: AirState,
    solids: SolidsState,
    holdup: Expr,
    gas_side: BlockData,
    skin: Skin | None = None,
    feed: drying_curve.Feed | None = None,
) -> None:
    """A batch has no `feed`."""
    _, vapour = add_surface(b, air_in, air_out, solids, holdup, gas_side, skin, feed)
    b.film_transfer = Constraint(expr=below_saturation(vapour, air_out))


def add_surface(
    b: BlockData,
    air_in: AirState,
    air_out: AirState,
    solids: SolidsState,
    holdup: Expr,
    gas_side: BlockData,
    skin: Skin | None = None,
    feed: drying_curve.Feed | None = None,
) -> tuple[Expr, Expr]:
    """Gives the vapour pressure at the solids' surface, and that to which it brings the air."""
    material = solids.params
    gained = air_in.flow_dry * (air_out.humidity_ratio - air_in.humidity_ratio)
    define(b, "evaporation", "air_water_balance", gained, u.kg / u.s, SIGNED)
    at_surface = psychrometrics.saturation_pressure(solids.temperature)
    entering = psychrometrics.vapour_pressure(air_in.humidity_ratio, air_out.pressure)
    if material.material.diffusive:
        effectiveness = gas_side.mass_effectiveness
        b.surface_moisture = Var(initialize=0.1, bounds=(0, 1e6), units=u.dimensionless)
        at_surface *= material.water_activity(b.surface_moisture, solids.temperature)
        rate = b.evaporation / holdup
        outside_hull = solids.profile[-1] - rate * material.surface_resistance / solids.diffusion_rate
        b.surface_flux = Constraint(
            expr=b.surface_moisture == outside_hull
            if skin is None
            else skin(outside_hull, b.surface_moisture) == rate
        )
    else:
        effectiveness, activity = drying_curve.add_drying_curve(b, solids, entering, gas_side, feed)
        at_surface *= activity
    return at_surface, entering + effectiveness * (at_surface - entering)


def add_mixed_exhaust(b: BlockData, outlet: AirState, humidity: Expr, enthalpy: Expr) -> None:
    """Air from all along a bed mixes, and any `mist` that forms falls back on the solids."""
    humidity = define(b, "humidity_ratio", "water_mixing", humidity, bounds=(0, 1e3))
    b.saturation = Constraint(
        expr=below_saturation(psychrometrics.vapour_pressure(humidity, outlet.pressure), outlet)
    )
    mist = define(b, "mist", "condensation", humidity - outlet.humidity_ratio, bounds=SIGNED)
    mist_enthalpy = mist * psychrometrics.water_enthalpy(outlet.temperature)
    b.energy_mixing = Constraint(expr=outlet.enthalpy + mist_enthalpy == enthalpy)


def drying_rates(b: BlockData, solids: SolidsState, holdup: Expr) -> list[Expr]:
    """The moisture that each shell loses a second."""
    grid = solids.params.grid
    inner = [solids.diffusion_rate * flow for flow in grid.outward_flows(solids.profile)]
    outward = [*inner, b.evaporation / holdup]
    return [(flow - outward[i - 1] if i else flow) / grid.volumes[i] for i, flow in enumerate(outward)]


def estimate_contact(b: BlockData, air_in: AirState, air_out: AirState, solids: SolidsState) -> None:
    """Starts on the cool, wet side, from which evaporation rises gently."""
    temperature = min(value(solids.temperature + air_in.temperature) / 2, 330.0)
    guess(solids.temperature, temperature)
    guess(air_out.temperature, temperature)
    if solids.params.material.diffusive:
        guess(b.surface_moisture, min(max(value(solids.profile[-1]), 0.02), 0.12))
    else:
        drying_curve.estimate_drying_curve(b, solids)
