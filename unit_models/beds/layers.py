"""Air that crosses the layers of a packed bed, at one moment of the solids' stay.

A layer is a few variables on a plain block. IDAES's state blocks would take several times as long to build.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from pyomo.core.base.block import BlockData
from pyomo.environ import Block, Constraint, Var, exp, sqrt
from pyomo.environ import units as u

from fluidry.properties import psychrometrics
from fluidry.properties.moist_air import AirState
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import SolidsProperties, SolidsState, WetSolidsStateData
from fluidry.unit_models.solids import particle
from fluidry.unit_models.solids.drying_curve import Feed

DEFAULT_LAYERS = 8
_FACE = 1 / 32  # of the depth. The first layer stands for the solids at the screen, whatever the mesh
_TAPER = 0.5  # the last layer has no slope, so it is this much thinner than the others
# Steps between layers that are smaller than these count as smooth.
_SMALL_WARMING, _SMALL_SHARE, _SMALL_PRESSURE = 0.5 * u.K, 0.01, 1 * u.Pa
_PEAK_WIDTH = 0.02


def layer_shares(count: int) -> list[float]:
    """Of the depth, from where the air enters."""
    widths = np.r_[np.ones(count - 2), _TAPER]
    return [_FACE, *((1 - _FACE) * widths / widths.sum()).tolist()]


def middles(shares: Sequence[float]) -> list[float]:
    return list((np.cumsum(shares) - np.array(shares) / 2).tolist())


class _Air:
    def __init__(self, entering: AirState, b: BlockData, pressure: Expr) -> None:
        self.flow_dry, self.pressure = entering.flow_dry, pressure
        self.temperature, self.humidity_ratio = b.air_temperature, b.humidity_ratio
        self.vapour_pressure = psychrometrics.vapour_pressure(self.humidity_ratio, pressure)
        self.enthalpy = psychrometrics.enthalpy(self.temperature, self.humidity_ratio)


class _Solids:
    def __init__(self, params: SolidsProperties, profile: list[Expr], temperature: Expr) -> None:
        self.params, self.profile, self.temperature = params, profile, temperature
        self.mean_moisture = params.mean(profile)
        self.enthalpy = params.enthalpy(temperature, self.mean_moisture)

    @cached_property
    def diffusion_rate(self) -> Expr:
        return self.params.diffusion_rate_at(self.temperature, self.mean_moisture)


class Transfer(NamedTuple):
    """Between the air and one layer, whose solids may have a slope along the air."""

    mass_transfer_units: Expr
    mass_effectiveness: Expr
    heat_effectiveness: Expr
    #: The shares of the solids' rise across the layer that the air follows.
    mass_tilt: Expr
    heat_tilt: Expr
    bypass: float = 0.0


def transfer(heat_units: Expr, mass_units: Expr) -> Transfer:
    """Exact for a straight profile, however many transfer units the layer has."""
    mass, heat = 1 - exp(-mass_units), 1 - exp(-heat_units)
    return Transfer(
        mass_units, mass, heat, 1 - mass / 2 - mass / mass_units, 1 - heat / 2 - heat / heat_units
    )


class Layer(NamedTuple):
    block: BlockData
    share: float
    solids: SolidsState
    air_in: AirState
    air_out: AirState
    #: The moisture that each shell loses, and the enthalpy that a kg of dry solids gains, in a second.
    drying_rates: list[Expr]
    heating: Expr


def _rise(values: Sequence[Expr], shares: Sequence[float], i: int, small: Expr) -> Expr:
    """Across layer i. Van Albada's limiter flattens it at a front or a peak, lest the air overshoot."""
    before = (values[i] - values[i - 1]) * (2 * shares[i] / (shares[i - 1] + shares[i]))
    after = (values[i + 1] - values[i]) * (2 * shares[i] / (shares[i] + shares[i + 1]))
    floor = small**2
    alike = (before * after + floor) / (before**2 + after**2 + 2 * floor)
    return (before + after) * (alike + sqrt(alike**2 + _PEAK_WIDTH**2)) / 2


def add_layers(
    parent: BlockData,
    air: AirState,
    material: SolidsProperties,
    holdup: Expr,
    shares: Sequence[float],
    transfers: Sequence[Transfer],
    feed: Feed | None = None,
    profiles: Sequence[list[Expr]] | None = None,
) -> list[Layer]:
    """Flows are those of the whole bed, were it all at this moment. `air` enters the first layer.

    The caller gives each layer its balances. Without `profiles`, a layer has its own variable `moisture`.
    """
    parent.layer = Block(range(1, len(shares) + 1))
    layers, surfaces = [], []
    for i, (b, share, gas_side) in enumerate(zip(parent.layer.values(), shares, transfers, strict=True)):
        b.temperature = Var(initialize=300.0, bounds=psychrometrics.TEMPERATURE_BOUNDS, units=u.K)
        b.air_temperature = Var(initialize=300.0, bounds=psychrometrics.TEMPERATURE_BOUNDS, units=u.K)
        b.humidity_ratio = Var(initialize=0.01, bounds=(0, 1e3), units=u.dimensionless)
        if profiles is None:  # a collocation point may undershoot where the surface is bone dry
            b.moisture = Var(material.shells, initialize=0.1, bounds=(-0.1, 1e4), units=u.dimensionless)
        profile = list(b.moisture.values()) if profiles is None else profiles[i]
        solids = cast(WetSolidsStateData, _Solids(material, profile, b.temperature))
        leaving, held = cast(AirState, _Air(air, b, air.pressure)), share * holdup
        surfaces.append(particle.add_surface(b, air, leaving, solids, held, gas_side, feed=feed))
        heating = air.flow_dry * (air.enthalpy - leaving.enthalpy) / held
        layers.append(Layer(b, share, solids, air, leaving, particle.drying_rates(b, solids, held), heating))
        air = leaving
    temperatures = [layer.solids.temperature for layer in layers]
    pressures = [at_surface for at_surface, _ in surfaces]
    for i, (layer, gas_side, (_, vapour)) in enumerate(zip(layers, transfers, surfaces, strict=True)):
        warmth = particle.air_temperature_after_contact(
            layer.air_in, layer.solids, gas_side.heat_effectiveness
        )
        if 0 < i < len(layers) - 1:
            warmth += gas_side.heat_tilt * _rise(temperatures, shares, i, _SMALL_WARMING)
            if material.material.diffusive:  # a drying curve slows the film, and its surface stays wet
                small = _SMALL_SHARE * layer.air_in.vapour_pressure + _SMALL_PRESSURE
                vapour += gas_side.mass_tilt * _rise(pressures, shares, i, small)
        layer.block.heat_transfer = Constraint(expr=layer.air_out.temperature == warmth)
        layer.block.film_transfer = Constraint(expr=particle.below_saturation(vapour, layer.air_out))
    return layers
