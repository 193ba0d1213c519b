"""A long fluidized bed that solids travel, mixing back as they go. One unit is one zone of air."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from idaes.core import ProcessBlock, declare_process_block_class
from pyomo.common.config import ConfigValue, In, PositiveInt
from pyomo.core.base.block import BlockData
from pyomo.environ import Constraint, Expr_if, Expression, RangeSet, Var
from pyomo.environ import units as u

from fluidry.properties.grain_quality import ageing_rate
from fluidry.properties.smooth import Equation, Expr
from fluidry.properties.state_tools import POSITIVE
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds import elutriation
from fluidry.unit_models.beds.axial_grid import back_flows, collocation
from fluidry.unit_models.beds.bubbling import BubblingBed
from fluidry.unit_models.beds.local_gas import LocalGas, fast_limit, slow_limit
from fluidry.unit_models.beds.tubes import declare_tubes
from fluidry.unit_models.core.base import SIGNED, define, guess, unit_config
from fluidry.unit_models.core.dust_streams import add_mean_state
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import fluidization
from fluidry.unit_models.solids import particle
from fluidry.unit_models.solids.ageing import Seed
from fluidry.unit_models.solids.drying_curve import Feed
from fluidry.unit_models.solids.spread import Spread

if TYPE_CHECKING:  # made by IDAES's decorator
    PlugFlowBed: type[ProcessBlock]

DEFAULT_ELEMENTS = 8


@declare_process_block_class("PlugFlowBed")
class PlugFlowBedData(BubblingBed):
    """Fix `length`, `width`, `overflow_height`, `orifice_diameter`, and `orifices` or `open_area`.

    `solids[t, point]` and `air[t, point]` are the profiles, at the shares of the length in `positions`.
    The gas side is worked out once, for the zone's mean state. Steady state only.
    Dust therefore leaves evenly along the zone, in the state of the solids at each point.
    `peclet` follows from the bed's shape, unless you choose `mixing="peclet"` and fix it.
    """

    lag = "missing"
    CONFIG = unit_config("air_properties", "solids_properties")
    CONFIG.declare(
        "elements", ConfigValue(default=DEFAULT_ELEMENTS, domain=PositiveInt, doc="Along the length.")
    )
    CONFIG.declare(
        "mixing", ConfigValue(default="shape", domain=In(["shape", "peclet"]), doc="What sets back-mixing.")
    )
    declare_tubes(CONFIG)

    def build(self) -> None:
        super().build()
        self.add_stream("air")
        self.add_stream("solids")
        self._add_geometry()
        self._add_profiles()
        self.add_part("hydrodynamics", self._build_hydrodynamics)
        self.add_bed_laws()
        if self.has_sizes:
            self.add_part("elutriation", self._build_elutriation)
        self.add_part("contact", self._build_contact, self.points)
        self.add_law(
            "water_along_bed", self._water_along_bed, self.points, self.config.solids_properties.shells
        )
        self.add_law("energy_along_bed", self._energy_along_bed, self.points)
        self.add_part("exhaust", self._build_exhaust)
        self._add_outlet()

    def _add_geometry(self) -> None:
        self.length = Var(initialize=2.0, bounds=POSITIVE, units=u.m)
        self.width = Var(initialize=0.3, bounds=POSITIVE, units=u.m)
        self.overflow_height = Var(initialize=0.1, bounds=POSITIVE, units=u.m, doc="Of the outlet weir")
        self.area = Expression(expr=self.length * self.width)
        self.perimeter = Expression(expr=2 * (self.length + self.width))
        self.span = Expression(expr=self.width)
        self.peclet = Var(initialize=10.0, bounds=POSITIVE, units=u.dimensionless, doc="Of the solids")
        if self.config.mixing == "shape":
            self.alaathar = Constraint(expr=self.peclet == fluidization.alaathar(self.length, self.width))
        self.add_vessel()
        self.add_plate()
        self.add_tubes()
        self.add_law("overflow", lambda t: self.bed_depth[t] == self.overflow_height)

    def _add_profiles(self) -> None:
        self._grid = collocation(self.config.elements, self.config.solids_properties.material.diffusive)
        self._gradients = back_flows(self._grid)
        self.points = RangeSet(len(self._grid))
        self.positions = {k: point.position for k, point in self._grid.items()}
        self.add_states("solids", "solids_properties", self.points)
        self.add_states("air", "air_properties", self.points)

    def _mean(self, local: Callable[[int], Expr]) -> Expr:
        return sum(point.weight * local(k) for k, point in self._grid.items())

    def _build_hydrodynamics(self, b: BlockData, t: float) -> None:
        # An unknown of its own, so that each point's equations do not depend on every other point.
        b.moisture = Var(initialize=0.1, bounds=(-0.1, 1e4), units=u.dimensionless)
        b.mean_moisture = Constraint(expr=b.moisture == self._mean(lambda k: self.solids[t, k].mean_moisture))
        self.build_bubbling(b, t, b.moisture)

    def _build_elutriation(self, b: BlockData, t: float) -> None:
        elutriation.build_steady(self, b, t, lambda loss: elutriation.dispersed_stay(loss, self.peclet))
        add_mean_state(b, self.dust_out[t], [(at.weight, self.solids[t, k]) for k, at in self._grid.items()])

    def _lost(self, t: float) -> Expr:
        """The dust, in terms that do not tie each point to every class of size."""
        return self.solids_in[t].flow_dry - self.solids_out[t].flow_dry if self.has_sizes else 0

    def _build_contact(self, b: BlockData, t: float, k: int) -> None:
        """Flows and rates here are those of the whole zone, were it all like this point."""
        air_in, air, solids, gas_side = (
            self.air_in[t],
            self.air[t, k],
            self.solids[t, k],
            self.hydrodynamics[t],
        )
        solids.moisture.setlb(-0.1)  # a collocation point may undershoot where the surface is bone dry
        b.air_balance = Constraint(expr=air.flow_dry == air_in.flow_dry)
        passing = self.solids_in[t].flow_dry - self._grid[k].position * self._lost(t)
        b.solids_balance = Constraint(expr=solids.flow_dry == passing)
        b.common_freeboard = Constraint(expr=air.pressure == self.air_out[t].pressure)
        feed = Feed(self.solids_in[t].mean_moisture)
        particle.add_mass_transfer(b, air_in, air, solids, self.holdup[t], gas_side, feed=feed)
        b.drying_rates = particle.drying_rates(b, solids, self.holdup[t])
        leaving = particle.air_temperature_after_contact(air_in, solids, gas_side.heat_effectiveness)
        b.heat_transfer = Constraint(expr=air.temperature == leaving)
        gain = air_in.flow_dry * (air_in.enthalpy - air.enthalpy) - self.heat_loss(solids.temperature)
        gain += self.heat_from_tubes(t, solids.temperature)
        define(b, "heat_gain", "air_energy_balance", gain, u.W, SIGNED)

    def _change(
        self, t: float, k: int, state: Callable[[SolidsState], Expr], slope: Callable[[BlockData], Expr]
    ) -> Equation:
        def carried(j: int) -> Expr:
            """Past a point: by the flow, less what mixing takes back."""
            gradient = sum(weight * state(self.solids[t, i]) for i, weight in self._gradients[j].items())
            return (
                state(self.solids[t, j]) - gradient / self.peclet
                if self._gradients[j]
                else state(self.solids[t, j])
            )

        point = self._grid[k]
        start = carried(point.start) if point.start else state(self.solids_in[t])
        gained = sum(weight * slope(self.contact[t, j]) for j, weight in point.terms.items())
        if self.has_sizes:
            # `carried` counts the whole feed as passing. What has blown off left in its own state.
            off = sum(weight * state(self.solids[t, j]) for j, weight in point.terms.items())
            before = (
                self._grid[point.start].position * state(self.solids[t, point.start]) if point.start else 0
            )
            gained += self._lost(t) * (point.position * state(self.solids[t, k]) - before - off)
        return carried(k) - start == gained / self.solids_in[t].flow_dry

    def _water_along_bed(self, t: float, k: int, shell: int) -> Equation:
        return self._change(
            t, k, lambda s: s.moisture[shell], lambda b: -self.holdup[t] * b.drying_rates[shell - 1]
        )

    def _energy_along_bed(self, t: float, k: int) -> Equation:
        return self._change(t, k, lambda s: s.enthalpy, lambda b: b.heat_gain)

    def _build_exhaust(self, b: BlockData, t: float) -> None:
        humidity = self._mean(lambda k: self.air[t, k].humidity_ratio)
        particle.add_mixed_exhaust(
            b, self.air_out[t], humidity, self._mean(lambda k: self.air[t, k].enthalpy)
        )
        define(
            b,
            "solids_temperature",
            "mean_temperature",
            self._mean(lambda k: self.solids[t, k].temperature),
            u.K,
        )

    def _add_outlet(self) -> None:
        self.add_law("solids_balance", self._solids_balance)
        self.add_law("water_balance", self._water_balance, self.config.solids_properties.shells)
        self.add_law("energy_balance", self._energy_balance)

    def _solids_balance(self, t: float) -> Equation:
        dust = self.dust_out[t].flow_dry if self.has_sizes else 0
        return self.solids_out[t].flow_dry == self.solids_in[t].flow_dry - dust

    def _water_balance(self, t: float, shell: int) -> Equation:
        leaving = self.solids_out[t] if self.has_sizes else self.solids_in[t]
        returned = self.exhaust[t].mist * self.air_in[t].flow_dry / leaving.flow_dry
        return (
            self.solids_out[t].moisture[shell]
            == self.solids[t, self.points.last()].moisture[shell] + returned
        )

    def _energy_balance(self, t: float) -> Equation:
        from_air = self.air_in[t].flow_dry * (self.air_in[t].enthalpy - self.air_out[t].enthalpy)
        to_solids = self.solids_in[t].flow_dry * (self.solids_out[t].enthalpy - self.solids_in[t].enthalpy)
        if self.has_sizes:
            to_solids += self._lost(t) * (self.dust_out[t].enthalpy - self.solids_out[t].enthalpy)
        return to_solids == from_air + self.tube_heat(t) - self.heat_loss(self.mean_temperature(t))

    def mean_temperature(self, t: float) -> Expr:
        return self.exhaust[t].solids_temperature

    def heat_flows(self, t: float) -> dict[str, tuple[Expr, Expr]]:
        return self.tube_flows(t) | {
            f"loss {k}": (
                -point.weight * self.heat_loss(self.solids[t, k].temperature),
                self.solids[t, k].temperature,
            )
            for k, point in self._grid.items()
        }

    def solids_temperatures(self, t: float) -> list[Expr]:
        return [self.solids[t, k].temperature for k in self.points]

    def refine_estimate(self, t: float) -> None:
        for k in self.points:
            self.air[t, k].copy_from(self.air_in[t])
            self.solids[t, k].copy_from(self.solids_in[t])
            particle.estimate_contact(self.contact[t, k], self.air_in[t], self.air[t, k], self.solids[t, k])
        self.air_out[t].copy_from(self.air[t, 1])
        self.solids_out[t].copy_from(self.solids[t, 1])
        guess(self.bed_depth[t], self.overflow_height)
        if self.config.mixing == "shape":
            guess(self.peclet, fluidization.alaathar(self.length, self.width))
        guess(self.hydrodynamics[t].moisture, self.solids_in[t].mean_moisture)
        self.estimate_bubbling(t)
        if self.has_sizes:
            elutriation.estimate(self, t)

    def spread_out(self, t: float, spread: Spread) -> Spread:
        """The moisture spread of the particles that leave, given that of those that enter."""
        feed = self.solids_in[t]
        rate = (
            self._mean(lambda k: self.solids[t, k].diffusion_rate) if feed.params.material.diffusive else 0.0
        )
        return spread.after_bed(feed, self.solids_out[t], rate * self.holdup[t] / feed.flow_dry, self.peclet)

    def aged(self, t: float, seed: Seed) -> Seed:
        """The seed that leaves, given that which enters."""
        feed, along = self.solids_in[t], {k: self.solids[t, k] for k in self.points}
        residence_time = self.holdup[t] / feed.flow_dry
        rate = self._mean(lambda k: ageing_rate(feed.params, along[k].mean_moisture, along[k].temperature))
        fourier = self._mean(lambda k: along[k].diffusion_rate) * residence_time
        return seed.after_long_bed(
            feed, self.solids_out[t], rate * residence_time / u.s, fourier, self.peclet
        )

    def _gas_at_an_end(self, t: float, hot: bool) -> LocalGas:
        first, last = self.air[t, self.points.first()], self.air[t, self.points.last()]
        one, other = (last, first) if hot else (first, last)
        warms = first.temperature <= last.temperature
        return LocalGas(
            Expr_if(warms, one.temperature, other.temperature),
            Expr_if(warms, one.humidity_ratio, other.humidity_ratio),
        )

    def limits(self, t: float = 0) -> list[Limit]:
        ends = [
            slow_limit(self, t, self.lowest_gas(t, self._gas_at_an_end(t, hot=False)), "at its cold end"),
            fast_limit(self, t, self._gas_at_an_end(t, hot=True)),
        ]
        return self.bubbling_limits(t) + ends + self.bed_limits(t)

    def gas_side_report(self, t: float) -> dict[str, Expr]:
        return self.bubbling_report(t) | {"peclet": self.peclet}
