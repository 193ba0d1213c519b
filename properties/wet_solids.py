"""The IDAES property package for wet solids. Specific values are per kg of dry solid."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from idaes.core import Component, PhysicalParameterBlock, SolidPhase, declare_process_block_class
from idaes.core.base.property_meta import PropertyClassMetadata
from pyomo.common.config import ConfigValue
from pyomo.environ import Param, RangeSet, Var, exp, log, sqrt
from pyomo.environ import units as u

from fluidry.inputs.point_lists import points_of
from fluidry.properties import isotherms
from fluidry.properties import psychrometrics as water
from fluidry.properties.material_keys import MATERIAL_KEYS, TABLE
from fluidry.properties.materials import Material, load_material
from fluidry.properties.particle_sizes import DEFAULT_CLASSES, SizeClasses, log_normal, sieved
from fluidry.properties.shells import DEFAULT_SHELLS, shells
from fluidry.properties.smooth import Expr, at_least, at_most, piecewise_linear, positive, ramp
from fluidry.properties.state_tools import POSITIVE, SI_UNITS, Law, StreamBlock, StreamData

if TYPE_CHECKING:  # IDAES's decorator makes these names
    WetSolids: Any
    WetSolidsState: Any = None

MOLAR_GAS_CONSTANT = 8.314462618 * u.J / u.mol / u.K
_UNITS = {
    "m": u.m,
    "kg": u.kg,
    "m/s": u.m / u.s,
    "K": u.K,
    "kg/m3": u.kg / u.m**3,
    "J/(kg K)": u.J / u.kg / u.K,
    "m2/s": u.m**2 / u.s,
    "J/mol": u.J / u.mol,
    "J/kg": u.J / u.kg,
}
# The entropy of sorption is the isotherm at this temperature, integrated from this moisture.
_SORPTION_TEMPERATURE = 313.15 * u.K
_SORPTION_MOISTURE = 0.15
_LEAST_ACTIVITY = 1e-6
# Beside an isotherm the driving force already ends the drying, so the curve stays above its value here.
_LEAST_NORMALISED_MOISTURE = 0.01
_STRAIGHT_END = 1e-3  # of the falling range, within which a curve is rounded off
_LEAST_FALLING_RANGE = (
    0.1  # of the critical moisture, in air so humid that the equilibrium nears or passes it
)
_GAUSS_POINTS, _GAUSS_WEIGHTS = (array.tolist() for array in np.polynomial.legendre.leggauss(6))

_EXPRESSIONS: dict[str, tuple[Law, Expr]] = {
    "mean_moisture": (lambda s: s.params.mean(s.profile), u.dimensionless),
    "flow_water": (lambda s: s.flow_dry * s.mean_moisture, u.kg / u.s),
    "enthalpy": (lambda s: s.params.enthalpy(s.temperature, s.mean_moisture), u.J / u.kg),
    "entropy": (lambda s: s.params.entropy(s.temperature, s.mean_moisture), u.J / u.kg / u.K),
    "dry_density": (lambda s: s.params.dry_density_at(s.mean_moisture), u.kg / u.m**3),
    "particle_density": (lambda s: s.params.density_at(s.mean_moisture), u.kg / u.m**3),
    "diffusion_rate": (lambda s: s.params.diffusion_rate_at(s.temperature, s.mean_moisture), u.s**-1),
}


@declare_process_block_class("WetSolids")
class WetSolidsData(PhysicalParameterBlock):
    """Spheres of one material. Each number of the material is a mutable Param of the same name."""

    CONFIG = PhysicalParameterBlock.CONFIG()
    CONFIG.declare(
        "material", ConfigValue(default="sand", doc="A library name, a material file or a Material.")
    )
    CONFIG.declare(
        "shells", ConfigValue(default=DEFAULT_SHELLS, domain=int, doc="Radial shells, for diffusion.")
    )
    CONFIG.declare("size_classes", ConfigValue(default=DEFAULT_CLASSES, domain=int, doc="For a size_spread."))

    def build(self) -> None:
        super().build()
        self._state_block_class = WetSolidsState
        self.Sol = SolidPhase()
        self.solid = Component()
        self.H2O = Component()
        given = self.config.material
        self.material = given if isinstance(given, Material) else load_material(given)
        self.grid = shells(self.config.shells if self.material.diffusive else 1)
        self.shells = RangeSet(len(self.grid.volumes), doc="From the centre to the surface")
        # IDAES's own units balance components and nothing else, so these carry the profile through them.
        # The outermost shell needs none, since H2O is all of the water.
        self.shell_of = {f"shell_{shell}_excess": shell for shell in list(self.shells)[:-1]}
        for name in self.shell_of:
            self.add_component(name, Component())
        # In one order, whatever that of its file, so that cases of one structure have the same parameters.
        given = {name: entry.value for name, entry in self.material.entries.items()}
        for name, number in sorted(({"rate_factor": 1.0} | given).items()):
            key = MATERIAL_KEYS[name]
            if key.numeric:
                units = _UNITS.get(key.kind, u.dimensionless)
                self.add_component(name, Param(initialize=number, mutable=True, units=units, doc=key.doc))
        self._add_sizes()
        spans = {
            (name, end): kelvin
            for name, entry in self.material.entries.items()
            for end, kelvin in enumerate(entry.range or ())
        }
        self.known_range = Param(
            list(spans), initialize=spans, mutable=True, units=u.K, doc="Of a value: 0 is its low end"
        )

    def _add_sizes(self) -> None:
        """`sizes` is None for a material of one size. Streams hold no sizes; a flowsheet passes them on."""
        self.sizes: SizeClasses | None = None
        if "sieve" in self.material.entries:
            self.sizes = sieved(self.material["sieve"])
        elif "size_spread" in self.material.entries:
            self.sizes = log_normal(self.size_spread, self.config.size_classes)
        if self.sizes:
            self.classes = RangeSet(len(self.sizes.shares), doc="Of size, from the finest")
            self.escape_factor = Param(initialize=1.0, mutable=True, doc="On the dust that passes a cyclone")

    @classmethod
    def define_metadata(cls, obj: PropertyClassMetadata) -> None:
        obj.add_default_units(SI_UNITS)
        obj.add_properties({"temperature": {"method": None}})
        obj.define_custom_properties(
            {name: {"method": f"_{name}", "units": units} for name, (_, units) in _EXPRESSIONS.items()}
            | {
                "flow_dry": {"method": None, "units": u.kg / u.s},
                "moisture": {"method": None, "units": u.dimensionless},
            }
        )

    @property
    def dry_density(self) -> Expr:
        """Dry mass per particle volume, at `density_moisture`."""
        return self.density / (1 + self.density_moisture)

    def swelling_at(self, moisture: Expr) -> Expr:
        """A particle's volume over that at `density_moisture`. Water adds its own volume to a kernel."""
        if not self.material.swells:
            return 1.0
        return positive(1 + self.dry_density * (moisture - self.density_moisture) / water.WATER_DENSITY)

    def dry_density_at(self, moisture: Expr) -> Expr:
        return self.dry_density / self.swelling_at(moisture)

    def density_at(self, moisture: Expr) -> Expr:
        """Of a particle with its water."""
        return self.dry_density_at(moisture) * (1 + moisture)

    def diameter_at(self, moisture: Expr) -> Expr:
        """As the air meets it. Diffusion keeps to `diameter`, with which a diffusivity is measured."""
        return self.diameter * self.swelling_at(moisture) ** (1 / 3)

    @property
    def has_isotherm(self) -> bool:
        return "isotherm" in self.material.entries

    @property
    def binds_water(self) -> bool:
        """Whether its water has less than the vapour pressure of free water."""
        return self.has_isotherm or "critical_humidity" in self.material.entries

    def mean(self, profile: list[Expr]) -> Expr:
        return sum(volume * moisture for volume, moisture in zip(self.grid.volumes, profile, strict=True))

    def diffusivity_at(self, temperature: Expr, moisture: Expr = None) -> Expr:
        """Arrhenius's law, and an exponential in the kernel's mean moisture.

        The mean, and not each shell's own, keeps the profile's modes apart, on which bins and spreads rest.
        """
        warmer = 1 / self.reference_temperature - 1 / temperature
        exponent = self.activation_energy / MOLAR_GAS_CONSTANT * warmer
        if moisture is not None and "diffusivity_slope" in self.material.entries:
            exponent += self.diffusivity_slope * (moisture - self.reference_moisture)
        return self.rate_factor * self.diffusivity * exp(exponent)

    def diffusion_rate_at(self, temperature: Expr, moisture: Expr) -> Expr:
        """The Fourier number of a second."""
        return self.diffusivity_at(temperature, moisture) / (self.diameter / 2) ** 2

    @property
    def surface_resistance(self) -> Expr:
        """From the outermost shell to the outside of the hull, in units of r^2/D."""
        return 1 / self.grid.conductances[-1] + self.hull_resistance / 3

    def water_activity(self, moisture: Expr, temperature: Expr) -> Expr:
        """From the isotherm. With none, that of a crystal's saturated solution, or else of free water."""
        if not self.has_isotherm:
            return self.critical_humidity if self.binds_water else 1.0
        if (scale := self.component("isotherm_scale")) is not None:
            moisture = moisture / scale
        if self.material["isotherm"] == TABLE:
            points = [(held, humidity) for humidity, held in self.material.isotherm_points]
            return at_most(piecewise_linear(moisture, points), 1, 1e-3)
        constants = (self.isotherm_a, self.isotherm_b, self.isotherm_c)
        return isotherms.water_activity(self.material["isotherm"], moisture, temperature, *constants)

    def moisture_at(self, humidity: float, kelvin: float) -> float:
        """In equilibrium with air of this relative humidity, by the present values of the parameters."""
        held = {name: self.component(name) for name in self.material.entries}
        numbers = {name: param.value for name, param in held.items() if isinstance(param, Param)}
        return float(self.material.moisture_at(humidity, kelvin, numbers))

    def falling_range(self, equilibrium: Expr) -> Expr:
        """From the equilibrium moisture to the critical."""
        if not self.has_isotherm:
            return positive(self.critical_moisture - equilibrium)
        least = _LEAST_FALLING_RANGE * self.critical_moisture
        return positive(at_least(self.critical_moisture - equilibrium, least, least))

    def relative_drying_rate(self, moisture: Expr, equilibrium: Expr = None, *, signed: bool = False) -> Expr:
        """The normalised curve: 1 above the critical moisture, and 0 at the equilibrium moisture.

        With an isotherm that is the air's `equilibrium`, and wetting mirrors drying (assumed). A `signed`
        curve runs straight through the equilibrium, which leads a solver back that has stepped past it.
        """
        equilibrium = self.equilibrium_moisture if equilibrium is None else equilibrium
        share = (moisture - equilibrium) / self.falling_range(equilibrium)
        if self.has_isotherm:
            share = sqrt(share**2 + _LEAST_NORMALISED_MOISTURE**2)
        share = at_most(share if signed or self.has_isotherm else ramp(share, _STRAIGHT_END), 1, 0.02)
        if "curve" in self.material.entries:
            return piecewise_linear(share, points_of(self.material["curve"]))
        if signed:
            return share * (share**2 + _STRAIGHT_END**2) ** ((self.curve_exponent - 1) / 2)
        return positive(share) ** self.curve_exponent

    def heat_of_sorption(self, moisture: Expr) -> Expr:
        """Per kg of water, above the latent heat."""
        return (
            self.sorption_heat * exp(-self.sorption_decay * moisture) if self.has_isotherm else 0 * u.J / u.kg
        )

    def _heat_of_wetting(self, moisture: Expr) -> Expr:
        """The integral of the heat of sorption from dryness."""
        if not self.has_isotherm:
            return 0 * u.J / u.kg
        return (self.sorption_heat - self.heat_of_sorption(moisture)) / self.sorption_decay

    def heat_capacity_at(self, moisture: Expr) -> Expr:
        return self.specific_heat + moisture * water.WATER_SPECIFIC_HEAT

    def _log_activity(self, moisture: Expr) -> Expr:
        return log(self.water_activity(moisture, _SORPTION_TEMPERATURE) + _LEAST_ACTIVITY)

    def enthalpy(self, temperature: Expr, moisture: Expr) -> Expr:
        sensible = self.heat_capacity_at(moisture) * (temperature - water.REFERENCE_TEMPERATURE)
        return sensible - self._heat_of_wetting(moisture)

    def entropy(self, temperature: Expr, moisture: Expr) -> Expr:
        sensible = self.heat_capacity_at(moisture) * log(temperature / water.REFERENCE_TEMPERATURE)
        if not self.binds_water:
            return sensible
        # Gauss quadrature in the root of moisture, which follows the steep dry end of ln(activity).
        start = _SORPTION_MOISTURE**0.5
        half = ((moisture + 1e-12) ** 0.5 - start) / 2
        roots = [start + half * (1 + point) for point in _GAUSS_POINTS]
        terms = (
            w * root * self._log_activity(root**2) for w, root in zip(_GAUSS_WEIGHTS, roots, strict=True)
        )
        binding = water.VAPOUR_GAS_CONSTANT * 2 * half * sum(terms)
        return sensible - self._heat_of_wetting(moisture) / _SORPTION_TEMPERATURE - binding

    def water_potential(self, temperature: Expr, moisture: Expr) -> Expr:
        """The Gibbs energy of a kg of the water held, as `enthalpy` and `entropy` imply it."""
        heating = water.WATER_SPECIFIC_HEAT * log(temperature / water.REFERENCE_TEMPERATURE)
        liquid = water.water_enthalpy(temperature) - temperature * heating
        if not self.binds_water:
            return liquid
        binding = water.VAPOUR_GAS_CONSTANT * temperature * self._log_activity(moisture)
        return liquid + binding + self.heat_of_sorption(moisture) * (temperature / _SORPTION_TEMPERATURE - 1)


@declare_process_block_class("WetSolidsState", block_class=StreamBlock)
class WetSolidsStateData(StreamData):
    """Dry flow, temperature, and the dry-basis moisture of each shell of the mean particle."""

    def build(self) -> None:
        super().build()
        self.flow_dry = Var(initialize=0.01, bounds=POSITIVE, units=u.kg / u.s, doc="Dry-solids flow")
        self.moisture = Var(self.params.shells, initialize=0.1, bounds=(0, 1e4), units=u.dimensionless)
        self.temperature = Var(initialize=300.0, bounds=water.TEMPERATURE_BOUNDS, units=u.K)

    @property
    def profile(self) -> list[Expr]:
        return list(self.moisture.values())

    def get_material_flow_terms(self, p: str, j: str) -> Expr:
        """A shell's excess is the water that it holds above the kernel's mean. It is no further mass."""
        if (shell := self.params.shell_of.get(j)) is None:
            return super().get_material_flow_terms(p, j)
        return (
            self.flow_dry * self.params.grid.volumes[shell - 1] * (self.moisture[shell] - self.mean_moisture)
        )

    def define_state_vars(self) -> dict[str, Var]:
        return {"flow_dry": self.flow_dry, "moisture": self.moisture, "temperature": self.temperature}


#: One stream of solids at one time, and the package that holds its material.
SolidsState: TypeAlias = WetSolidsStateData
SolidsProperties: TypeAlias = WetSolidsData

WetSolidsStateData.build_on_demand({name: law for name, (law, _) in _EXPRESSIONS.items()})
