"""What the beds at rest share: a column that grain sinks through, and a flat bed or bin."""

from collections.abc import Sequence
from typing import ClassVar

from pyomo.common.config import ConfigDict, ConfigValue, In
from pyomo.core.base.block import BlockData
from pyomo.environ import Constraint, Expression, Var
from pyomo.environ import units as u

from fluidry.properties.grain_quality import wet_basis
from fluidry.properties.smooth import Expr, largest, smallest
from fluidry.properties.state_tools import POSITIVE
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.beds.layers import DEFAULT_LAYERS, Layer, layer_shares, transfer
from fluidry.unit_models.core.base import define, guess, unit_config
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import fluidization, packing

FEWEST_LAYERS, MOST_LAYERS = 3, 100
MOST_OF_LIFTING_VELOCITY = 0.75  # assumed: the air finds the thinnest place first
_FEWEST_PARTICLES = 10  # assumed: across a bed that the air passes evenly


def packed_config() -> ConfigDict:
    config = unit_config("air_properties", "solids_properties")
    counts = In(range(FEWEST_LAYERS, MOST_LAYERS + 1))
    config.declare("layers", ConfigValue(default=DEFAULT_LAYERS, domain=counts, doc="Along the air."))
    return config


class PackedBed(Bed):
    """The air crosses `area` and passes layers of solids that do not mix. No heat is lost, and no dust.

    The gas side is worked out once, for the air as it enters. A subclass gives `moments`.
    """

    #: What too fast an air does, as in "it lifts the bed above 1 m/s".
    lifted: ClassVar[str]

    @property
    def has_sizes(self) -> bool:
        return False

    def size_ratio(self, t: float | None = None) -> Expr:
        sizes = self.config.solids_properties.sizes
        return sizes.sauter_mean() if sizes else 1

    def sizes_out(self, t: float, shares: Sequence[Expr]) -> Sequence[Expr]:
        return shares

    def add_packing(self) -> None:
        self.shares = layer_shares(self.config.layers)
        self.area = Var(initialize=1.0, bounds=POSITIVE, units=u.m**2, doc="Across the air")
        self.add_charge()
        # At the exhaust's pressure, so that the drying does not wait for the pressure drop.
        self.add_states("gas", "air_properties")
        self.add_part("hydrodynamics", self._build_hydrodynamics)
        self.add_bed_laws()

    def _build_hydrodynamics(self, b: BlockData, t: float) -> None:
        gas, material, moisture = self.gas[t], self.config.solids_properties, self.wettest(t).mean_moisture
        for name, held in gas.define_state_vars().items():
            source = (self.air_out if name == "pressure" else self.air_in)[t].component(name)
            b.add_component(f"entering_{name}", Constraint(expr=held == source))
        self.add_velocities(b, t, moisture, gas)
        define(b, "minimum_velocity", "lifting", b.fluidizing_velocity, u.m / u.s)
        packed = material.dry_density_at(moisture) * (1 - material.voidage)
        define(b, "dry_density", "solids_fraction", packed, u.kg / u.m**3)
        define(b, "bed_pressure_drop", "friction", self._gradient(b, t) * self.bed_depth[t], u.Pa)
        define(b, "pressure_drop", "open_screens", b.bed_pressure_drop, u.Pa)
        # Of particles that have not swollen, or each layer's equations would hold every layer's moisture.
        size = material.diameter * self.size_ratio()
        surface = 6 * self.holdup[t] / (material.dry_density * size * self._sphericity() * self.area)
        reynolds = define(
            b, "reynolds", "interstitial", b.velocity * size * gas.dens_mass / gas.visc_d / material.voidage
        )
        for name, number in (("heat", gas.prandtl_number), ("mass", gas.schmidt_number)):
            stanton = fluidization.gnielinski(reynolds, number, material.voidage) / (reynolds * number)
            units = material.contact_factor * stanton * surface / material.voidage
            define(b, f"{name}_transfer_units", f"gnielinski_{name}", units)
        b.transfers = [
            transfer(share * b.heat_transfer_units, share * b.mass_transfer_units) for share in self.shares
        ]

    def _sphericity(self) -> Expr:
        material = self.config.solids_properties
        return material.sphericity if "sphericity" in material.material.entries else 1

    def _gradient(self, b: BlockData, t: float) -> Expr:
        """Past the range of Hukill and Ives's law, the drop goes on rising in proportion to Ergun's."""
        gas, material = self.gas[t], self.config.solids_properties
        size = b.particle_diameter * self._sphericity()

        def ergun(velocity: Expr) -> Expr:
            return packing.ergun(velocity, size, material.voidage, gas.dens_mass, gas.visc_d)

        if "airflow_a" not in material.material.entries:
            return ergun(b.velocity)
        known = define(
            b, "measured_velocity", "known_range", packing.within_hukill_ives(b.velocity), u.m / u.s
        )
        there = define(b, "ergun_gradient", "ergun", ergun(known), u.Pa / u.m)
        return packing.hukill_ives(known, material.airflow_a, material.airflow_b) * ergun(b.velocity) / there

    def estimate_packing(self, t: float) -> None:
        self.gas[t].copy_from(self.air_in[t])
        material = self.config.solids_properties
        packed = self.wettest(t).dry_density * (1 - material.voidage) * self.area
        guess(self.bed_depth[t], self.holdup[t] / packed if self.holdup[t].fixed else self.bed_depth[t])
        guess(self.holdup[t], packed * self.bed_depth[t])

    def moments(self, t: float) -> list[list[Layer]]:
        """The layers at each moment of the stay that the unit holds. The last is when the solids leave."""
        raise NotImplementedError

    def layers(self, t: float) -> list[tuple[float, SolidsState]]:
        return [(layer.share, layer.solids) for layer in self.moments(t)[-1]]

    def solids_temperatures(self, t: float) -> list[Expr]:
        return [layer.solids.temperature for layers in self.moments(t) for layer in layers]

    def hottest_leaving(self, t: float) -> Expr:
        return largest([solids.temperature for _, solids in self.layers(t)])

    def standing_drying(self, solids: SolidsState) -> Expr:
        """The wet-basis drying whose gradient stands in these kernels.

        It is read off their slowest mode, which drying feeds and which fades at a tempering bin's rate.
        """
        grid = solids.params.grid
        mode = grid.sealed_modes[1][1]
        weights = (-mode * grid.volumes[-1] / mode[-1]).tolist()
        standing = sum(weight * moisture for weight, moisture in zip(weights, solids.profile, strict=True))
        return wet_basis(solids.mean_moisture + standing) - wet_basis(solids.mean_moisture)

    def worst_pass(self, t: float) -> Expr:
        """The most `standing_drying` in any layer."""
        return largest([self.standing_drying(layer.solids) for layers in self.moments(t) for layer in layers])

    def vessel_limits(self, t: float) -> list[Limit]:
        b, less = self.hydrodynamics[t], "Lower the air flow, or give the bed more area"
        moves = f"the air moves at {{value}}, and {self.lifted} above {{bound}}. {less}"
        near = f"the air moves at {{value}}, and over {{bound}} it may blow holes in the bed. {less}"
        thin = "the bed is {value} deep, and the air passes one under {bound} unevenly. Make it deeper"
        fastest = MOST_OF_LIFTING_VELOCITY * b.minimum_velocity
        shallowest = _FEWEST_PARTICLES * b.particle_diameter
        return [
            Limit("lifting", b.velocity, "<=", b.minimum_velocity, "error", "m/s", moves),
            Limit("blow_holes", b.velocity, "<=", fastest, "window", "m/s", near),
            Limit("thin_bed", self.bed_depth[t], ">=", shallowest, "warning", "m", thin),
        ]

    def limits(self, t: float = 0) -> list[Limit]:
        return self.bed_limits(t)

    def exhaust_limits(self, t: float) -> list[Limit]:
        """None, since a deep bed is meant to saturate its air."""
        return []

    def add_extremes(self) -> None:
        """Of the layers as they leave. The mesh may pass zero behind a front."""

        def moistures(t: float) -> list[Expr]:
            return [solids.mean_moisture for _, solids in self.layers(t)]

        self.wettest_layer = Expression(self.time, rule=lambda _, t: largest(moistures(t)))
        self.driest_layer = Expression(self.time, rule=lambda _, t: largest([smallest(moistures(t)), 0.0]))
        self.hottest_layer = Expression(self.time, rule=lambda _, t: self.hottest_leaving(t))

    def gas_side_report(self, t: float) -> dict[str, Expr]:
        b = self.hydrodynamics[t]
        extremes = {
            name: self.component(name)[t] for name in ("wettest_layer", "driest_layer", "hottest_layer")
        }
        return {"velocity": b.velocity, "minimum_velocity": b.minimum_velocity, **extremes}

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, dict[str, Expr]]:
        reported = self.reported(time_point)
        variables = {name: held for name, held in reported.items() if held.is_variable_type()}
        return {
            "vars": variables,
            "exprs": {name: reported[name] for name in reported if name not in variables},
        }
