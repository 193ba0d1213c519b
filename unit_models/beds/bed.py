"""What all drying beds share, whatever their gas side and their solids mixing."""

from collections.abc import Sequence
from typing import NamedTuple

from pyomo.core.base.block import BlockData
from pyomo.environ import Param, Var
from pyomo.environ import units as u

from fluidry.properties.grain_quality import spoiling_rate, wet_basis
from fluidry.properties.moist_air import AirState
from fluidry.properties.psychrometrics import (
    REFERENCE_TEMPERATURE,
    STANDARD_PRESSURE,
    humid_volume,
    viscosity,
)
from fluidry.properties.smooth import Equation, Expr, largest, positive, smallest
from fluidry.properties.state_tools import POSITIVE
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds import elutriation
from fluidry.unit_models.core.base import define
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import fluidization
from fluidry.unit_models.solids.heat_limits import heat_limits
from fluidry.unit_models.solids.material_limits import material_limits, moisture_limits
from fluidry.unit_models.solids.solids_unit import SolidsUnit
from fluidry.unit_models.solids.spread import Spread

DEFAULT_HEIGHT = 1.5  # m
_DEW_POINT_MARGIN = 2 * u.K  # assumed: ducts run about this much colder than the air in them
_MOST_HUMIDITY = 10.0  # kg/kg, assumed: beyond it this is a superheated-steam dryer
_ROOM_TEMPERATURE = 298.15 * u.K  # assumed: where a minimum fluidization velocity was measured


class Content(NamedTuple):
    """A share of a changing bed's solids, and how fast their shells' moisture and their enthalpy rise."""

    share: float
    solids: SolidsState
    moisture_rates: list[Expr]
    enthalpy_rate: Expr


class Bed(SolidsUnit):
    """Air passes up through solids. A subclass gives `area`, `perimeter` and the block `hydrodynamics`,
    with `pressure_drop`, `dry_density`, `heat_effectiveness` and `mass_effectiveness`.
    """

    def add_vessel(self) -> None:
        self.height = Param(initialize=DEFAULT_HEIGHT, mutable=True, units=u.m, doc="Of the vessel")
        self.heat_loss_coefficient = Param(initialize=0.0, mutable=True, units=u.W / u.m**2 / u.K)
        self.ambient_temperature = Param(initialize=298.15, mutable=True, units=u.K)
        self.add_charge()

    def add_charge(self) -> None:
        self.bed_depth = Var(self.time, initialize=0.1, bounds=POSITIVE, units=u.m)
        self.holdup = Var(self.time, initialize=1.0, bounds=POSITIVE, units=u.kg, doc="Dry solids")
        if self.has_sizes:
            elutriation.add_sizes(self, fed=not getattr(self.config, "batch", False))

    @property
    def has_sizes(self) -> bool:
        """Whether its particles differ in size. It then has a `dust_outlet` and the block `elutriation`."""
        return self.config.solids_properties.sizes is not None

    def sizes_out(self, t: float, shares: Sequence[Expr]) -> Sequence[Expr]:
        return list(self.elutriation[t].leaving)

    def add_bed_laws(self) -> None:
        self.conserve("air", air_balance="flow_dry")
        self.add_law("bed_volume", self._bed_volume)
        self.add_law("pressure_balance", self._pressure_balance)

    def _bed_volume(self, t: float) -> Equation:
        density = self.hydrodynamics[t].dry_density * self.solids_space(t)
        return self.holdup[t] == density * self.area * self.bed_depth[t]

    def free_share(self, volume: Expr) -> Expr:
        """Of a bed of this volume, the share that nothing built into it takes up."""
        return 1

    def solids_space(self, t: float) -> Expr:
        """The `free_share` of this bed."""
        return 1

    def _pressure_balance(self, t: float) -> Equation:
        return self.air_in[t].pressure == self.air_out[t].pressure + self.hydrodynamics[t].pressure_drop

    def add_velocities(self, b: BlockData, t: float, moisture: Expr, gas: AirState | None = None) -> None:
        """The air's velocity, and those at which it would fluidize particles this wet and carry them off.

        The `gas` is by default the outlet's, whose state it reaches within a few particles of the inlet.
        """
        gas, speed = self.air_out[t] if gas is None else gas, u.m / u.s
        size = define(b, "particle_diameter", "swelling", self.particle_size(moisture, t), u.m)
        density = self.config.solids_properties.density_at(moisture)
        density = define(b, "particle_density", "wet_density", density, u.kg / u.m**3)
        number = fluidization.archimedes(size, density, gas.dens_mass, gas.visc_d)
        archimedes = define(b, "archimedes_number", "buoyancy", number)
        scale = define(b, "viscous_velocity", "reynolds_scale", gas.visc_d / (gas.dens_mass * size), speed)
        define(b, "velocity", "continuity", gas.flow_vol / self.area, speed)
        define(
            b,
            "fluidizing_velocity",
            "minimum_fluidization",
            scale * self.fluidizing_reynolds(archimedes),
            speed,
        )
        define(b, "terminal_velocity", "brown_lawler", scale * fluidization.brown_lawler(archimedes), speed)

    def fluidizing_reynolds(self, archimedes: Expr) -> Expr:
        """Ergun's if there is a sphericity, or else Chitester's. A measured velocity scales either."""
        material, given = self.config.solids_properties, self.config.solids_properties.material.entries

        def reynolds(number: Expr) -> Expr:
            if "sphericity" in given:
                return fluidization.ergun(number, material.voidage, material.sphericity)
            return fluidization.chitester(number)

        if "minimum_fluidization_velocity" not in given:
            return reynolds(archimedes)
        density = 1 / humid_volume(_ROOM_TEMPERATURE, 0, STANDARD_PRESSURE)
        air_viscosity = viscosity(_ROOM_TEMPERATURE, 0)
        size = material.diameter * self.size_ratio()
        measured = material.minimum_fluidization_velocity * density * size / air_viscosity
        room_archimedes = fluidization.archimedes(size, material.density, density, air_viscosity)
        return reynolds(archimedes) * measured / positive(reynolds(room_archimedes))

    def size_ratio(self, t: float | None = None) -> Expr:
        """The Sauter mean over the material's `diameter`: of the bed at a time, or else of the material."""
        if not self.has_sizes:
            return 1
        return self.config.solids_properties.sizes.sauter_mean() if t is None else self.sauter_ratio[t]

    def particle_size(self, moisture: Expr, t: float | None = None) -> Expr:
        """That by which the bed fluidizes."""
        return self.config.solids_properties.diameter_at(moisture) * self.size_ratio(t)

    def coarse_fluidizing_velocity(self, t: float) -> Expr:
        """The minimum for the material's coarse end by itself."""
        b, scale = (
            self.hydrodynamics[t],
            self.config.solids_properties.sizes.coarse_end / self.sauter_ratio[t],
        )
        return b.viscous_velocity / scale * self.fluidizing_reynolds(b.archimedes_number * scale**3)

    def fluidizing_velocity(self, gas_density: Expr, gas_viscosity: Expr, moisture: Expr) -> Expr:
        """The minimum, in any gas and for particles of any wetness."""
        size, density = self.particle_size(moisture), self.config.solids_properties.density_at(moisture)
        archimedes = fluidization.archimedes(size, density, gas_density, gas_viscosity)
        return gas_viscosity / (gas_density * size) * self.fluidizing_reynolds(archimedes)

    def fluidization_number(self, t: float, moisture: Expr) -> Expr:
        """The velocity over the least that would fluidize, or spout, particles of this moisture."""
        b, gas = self.hydrodynamics[t], self.air_out[t]
        correction = self.fluidizing_velocity(gas.dens_mass, gas.visc_d, moisture) / b.fluidizing_velocity
        return b.velocity / (b.minimum_velocity * correction)

    def heat_loss(self, temperature: Expr) -> Expr:
        """Through the whole wall, were all the solids at this temperature."""
        return (
            self.heat_loss_coefficient
            * self.perimeter
            * self.height
            * (temperature - self.ambient_temperature)
        )

    def solids_temperatures(self, t: float) -> list[Expr]:
        """Everywhere in the bed."""
        return [self.solids_out[t].temperature]

    def mean_temperature(self, t: float) -> Expr:
        """Of the solids."""
        return self.solids_out[t].temperature

    def hottest(self, t: float) -> Expr:
        return largest(self.solids_temperatures(t))

    def coldest(self, t: float) -> Expr:
        return smallest(self.solids_temperatures(t))

    def wettest(self, t: float) -> SolidsState:
        """The feed, or a batch itself."""
        return self.solids_out[t] if self.component("solids_in") is None else self.solids_in[t]

    def layers(self, t: float) -> list[tuple[float, SolidsState]]:
        """Of a bed that does not mix its solids: each layer's share, and its state as it leaves."""
        return []

    def contents(self, t: float) -> list[Content]:
        """Of a bed that `has_holdup`."""
        return [Content(1, self.solids_out[t], list(self.moisture_rate[t, :]), self.enthalpy_rate[t])]

    def passed(self, t: float, uneven: Expr) -> tuple[Expr, Expr]:
        """The wet-basis drying that has not been evened out: at its most here, and as the solids leave."""
        feed, product = self.solids_in[t], self.solids_out[t]
        uneven = uneven + wet_basis(feed.mean_moisture) - wet_basis(product.mean_moisture)
        return uneven, uneven

    def excess_kept(self, t: float, spread: Spread) -> Expr:
        """What is left of the excess moisture of an earlier bed's wettest layer. All, if it is not known."""
        return 1.0

    def storage_used(self, t: float) -> Expr:
        """At the state in which the solids leave, since they stay only minutes."""
        solids, seconds = self.solids_out[t], self.holdup[t] / self.solids_in[t].flow_dry / u.s
        return seconds * spoiling_rate(solids.params, solids.mean_moisture, solids.temperature)

    def vessel_limits(self, t: float) -> list[Limit]:
        text = "the bed is {value} deep in a vessel {bound} high. Lower the bed or raise the vessel's height"
        return [Limit("vessel_height", self.bed_depth[t], "<=", self.height, "error", "m", text)]

    def exhaust_limits(self, t: float) -> list[Limit]:
        exhaust = self.air_out[t]
        text = (
            "the exhaust is near its dew point: it leaves at {value}, and ducts may get wet below {bound}. "
            "Raise the air flow, or reuse less exhaust"
        )
        coolest = exhaust.temperature_dew + _DEW_POINT_MARGIN
        return [Limit("dew_point", exhaust.temperature, ">=", coolest, "warning", "K", text)]

    def bed_limits(self, t: float) -> list[Limit]:
        exhaust, coldest, hottest = self.air_out[t], self.coldest(t), self.hottest(t)
        freezes = "the solids cool to {value}, and freezing is not modelled. Use warmer air"
        steam = (
            "the air turns to steam: its humidity ratio passes {bound}, because too little of it leaves to "
            "carry the water off. Reuse less exhaust, or use more air"
        )
        return [
            *self.vessel_limits(t),
            Limit("steam", exhaust.humidity_ratio, "<=", _MOST_HUMIDITY, "error", "", steam),
            *heat_limits(self.config.solids_properties, hottest, self.air_in[t]),
            Limit("freezing", coldest, ">=", REFERENCE_TEMPERATURE, "error", "K", freezes),
            *self.exhaust_limits(t),
            *(elutriation.limits(self, t) if self.has_sizes else ()),
            *material_limits(self.config.solids_properties, hottest),
            *moisture_limits(self.wettest(t), self.air_in[t], exhaust),
        ]

    def gas_side_report(self, t: float) -> dict[str, Expr]:
        raise NotImplementedError

    def reported(self, t: float) -> dict[str, Expr]:
        b, dust = self.hydrodynamics[t], {}
        if self.has_sizes:
            dust = {"dust_flow": self.dust_out[t].flow_dry, "sauter_diameter": b.particle_diameter}
        return {
            "holdup": self.holdup[t],
            "bed_depth": self.bed_depth[t],
            "pressure_drop": b.pressure_drop,
            "bed_pressure_drop": b.bed_pressure_drop,
            **self.gas_side_report(t),
            **dust,
        }
