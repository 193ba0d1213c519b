"""A column of solids that sinks between two screens while air crosses it. One unit is one zone of air."""

from collections.abc import Callable
from math import pi
from typing import TYPE_CHECKING

from idaes.core import ProcessBlock, declare_process_block_class
from pyomo.common.config import ConfigValue, PositiveInt
from pyomo.core.base.block import BlockData
from pyomo.environ import Constraint, Expr_if, RangeSet, Var, exp, value
from pyomo.environ import units as u

from fluidry.properties import psychrometrics
from fluidry.properties.grain_quality import ageing_rate, spoiling_rate
from fluidry.properties.smooth import Equation, Expr, largest, smallest
from fluidry.properties.state_tools import POSITIVE
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds.axial_grid import collocation, damped
from fluidry.unit_models.beds.fronts import Fronts
from fluidry.unit_models.beds.layers import Layer, add_layers
from fluidry.unit_models.beds.packed_bed import PackedBed, packed_config
from fluidry.unit_models.core.base import define, guess
from fluidry.unit_models.solids import particle
from fluidry.unit_models.solids.ageing import Seed
from fluidry.unit_models.solids.drying_curve import Feed
from fluidry.unit_models.solids.spread import Spread

if TYPE_CHECKING:  # made by IDAES's decorator
    PackedColumn: type[ProcessBlock]

DEFAULT_ELEMENTS = 4
_SATURATED_HEAT = 1700 * u.J / u.kg / u.K  # the slope of saturated air's enthalpy at 0 degC


@declare_process_block_class("PackedColumn")
class PackedColumnData(PackedBed):
    """Fix `area` and `depth`. The layers enter alike, stay equally long, and mix as they leave.

    `moment[t, point].layer[i]` holds the profiles, at the shares of the stay in `positions`. Steady only.
    """

    lag = "missing"
    lifted = "blows the solids out, or pins them to the screen,"
    CONFIG = packed_config()
    CONFIG.declare("elements", ConfigValue(default=DEFAULT_ELEMENTS, domain=PositiveInt, doc="Of the stay."))

    def build(self) -> None:
        super().build()
        material = self.config.solids_properties
        self.add_stream("air")
        self.add_stream("solids")
        self.add_packing()
        self.depth = Var(initialize=0.3, bounds=POSITIVE, units=u.m, doc="Along the air")
        self.add_law("between_screens", lambda t: self.bed_depth[t] == self.depth)
        self._grid = collocation(self.config.elements, material.material.diffusive)
        self.points = RangeSet(len(self._grid))
        self.positions = {k: point.position for k, point in self._grid.items()}
        self.add_part("moment", self._build_moment, self.points)
        self.add_part("descent", self._build_descent)
        self.add_part("exhaust", self._build_exhaust)
        self.conserve("solids", solids_balance="flow_dry")
        self.add_law("water_balance", self._water_balance, material.shells)
        self.add_law("energy_balance", self._energy_balance)
        self.add_extremes()

    def _build_moment(self, b: BlockData, t: float, k: int) -> None:
        material, feed = self.config.solids_properties, Feed(self.solids_in[t].mean_moisture)
        transfers = self.hydrodynamics[t].transfers
        b.layers = add_layers(b, self.gas[t], material, self.holdup[t], self.shares, transfers, feed)

    def moments(self, t: float) -> list[list[Layer]]:
        return [self.moment[t, k].layers for k in self.points]

    def _build_descent(self, b: BlockData, t: float) -> None:
        feed, moments = self.solids_in[t], dict(enumerate(self.moments(t), 1))
        stay = define(b, "stay", "plug_flow", self.holdup[t] / feed.flow_dry, u.s)
        grid, material = self._grid, self.config.solids_properties
        if material.material.diffusive:  # no kernel settles faster than one that is as hot as the air
            fastest = material.diffusion_rate_at(self.gas[t].temperature, feed.mean_moisture)
            grid = damped(grid, define(b, "settling", "slowest_mode", pi**2 * fastest * stay))
        b.weights = {k: point.weight for k, point in grid.items()}
        steps = {k: {j: stay * weight for j, weight in at.terms.items()} for k, at in grid.items()}

        def ends(k: int, i: int) -> tuple[SolidsState, SolidsState]:
            start = self._grid[k].start
            return moments[start][i].solids if start else feed, moments[k][i].solids

        def water(_: BlockData, k: int, i: int, shell: int) -> Equation:
            start, here = ends(k, i)
            lost = sum(step * moments[j][i].drying_rates[shell] for j, step in steps[k].items())
            return start.profile[shell] - here.profile[shell] == lost

        def energy(_: BlockData, k: int, i: int) -> Equation:
            start, here = ends(k, i)
            return here.enthalpy - start.enthalpy == sum(
                step * moments[j][i].heating for j, step in steps[k].items()
            )

        layers = range(len(self.shares))
        b.water = Constraint(self.points, layers, range(len(feed.profile)), rule=water)
        b.energy = Constraint(self.points, layers, rule=energy)

    def solids_temperatures(self, t: float) -> list[Expr]:
        """At the ends of the elements, since a front makes the points within them overshoot.

        So does the end of the first, where a thin layer warms at once. The feed stands for that.
        """
        ends = [*sorted({at.start for at in self._grid.values()})[2:], self.points.last()]
        later = (layer.solids.temperature for k in ends for layer in self.moment[t, k].layers)
        return [self.solids_in[t].temperature, *later]

    def _no_hotter_than_heated(self, t: float, temperature: Expr) -> Expr:
        """Grain that dries gets no hotter than it or its air came, though the mesh may behind a front."""
        feed, gas, material = self.solids_in[t], self.gas[t], self.config.solids_properties
        if not material.material.diffusive:
            return temperature
        dries = gas.relative_humidity <= material.water_activity(feed.mean_moisture, gas.temperature)
        heated = largest([gas.temperature, feed.temperature])
        return Expr_if(dries, smallest([temperature, heated]), temperature)

    def hottest(self, t: float) -> Expr:
        return self._no_hotter_than_heated(t, super().hottest(t))

    def hottest_leaving(self, t: float) -> Expr:
        return self._no_hotter_than_heated(t, super().hottest_leaving(t))

    def coldest(self, t: float) -> Expr:
        """No colder than the feed or the air's wet bulb, which the mesh may pass behind a cooling front."""
        frozen, gas = psychrometrics.REFERENCE_TEMPERATURE, self.gas[t]
        saturated = psychrometrics.humidity_ratio_at(1, frozen, gas.pressure)
        wet_bulb = frozen + (gas.enthalpy - psychrometrics.enthalpy(frozen, saturated)) / _SATURATED_HEAT
        return largest([super().coldest(t), smallest([wet_bulb, self.solids_in[t].temperature])])

    def _over_the_stay(self, t: float, i: int, local: Callable[[Layer], Expr]) -> Expr:
        """The mean for the layer that `i` indexes."""
        return sum(
            weight * local(self.moment[t, k].layers[i]) for k, weight in self.descent[t].weights.items()
        )

    def _build_exhaust(self, b: BlockData, t: float) -> None:
        humidity = self._over_the_stay(t, -1, lambda layer: layer.air_out.humidity_ratio)
        enthalpy = self._over_the_stay(t, -1, lambda layer: layer.air_out.enthalpy)
        particle.add_mixed_exhaust(b, self.air_out[t], humidity, enthalpy)

    def _water_balance(self, t: float, shell: int) -> Equation:
        mixed = sum(share * solids.profile[shell - 1] for share, solids in self.layers(t))
        returned = self.exhaust[t].mist * self.air_in[t].flow_dry / self.solids_in[t].flow_dry
        return self.solids_out[t].moisture[shell] == mixed + returned

    def _energy_balance(self, t: float) -> Equation:
        from_air = self.air_in[t].flow_dry * (self.air_in[t].enthalpy - self.air_out[t].enthalpy)
        return (
            self.solids_in[t].flow_dry * (self.solids_out[t].enthalpy - self.solids_in[t].enthalpy)
            == from_air
        )

    def refine_estimate(self, t: float) -> None:
        guess(self.bed_depth[t], self.depth)
        self.estimate_packing(t)
        fronts = Fronts(self.gas[t], self.solids_in[t], value(self.holdup[t]))
        stay = value(self.holdup[t] / self.solids_in[t].flow_dry)
        for share, layers in zip(self.positions.values(), self.moments(t), strict=True):
            fronts.estimate(layers, share * stay)
        guess(self.air_out[t].temperature, self.moments(t)[-1][-1].air_out.temperature)

    def _integrals(self, t: float, rate: Callable[[SolidsState], Expr]) -> list[Expr]:
        """Over each layer's stay, of a rate for each second."""
        seconds = self.descent[t].stay / u.s
        return [
            seconds * self._over_the_stay(t, i, lambda layer: rate(layer.solids))
            for i in range(len(self.shares))
        ]

    def _fourier(self, t: float) -> Expr:
        """The mean over the layers. A drying curve has none."""
        if not self.config.solids_properties.material.diffusive:
            return 0.0
        each = self._integrals(t, lambda solids: solids.diffusion_rate * u.s)
        return sum(share * number for share, number in zip(self.shares, each, strict=True))

    def spread_out(self, t: float, spread: Spread) -> Spread:
        return spread.after_layers(self.solids_in[t], self.layers(t), self._fourier(t))

    def excess_kept(self, t: float, spread: Spread) -> Expr:
        return spread.kept(self.solids_in[t], self.solids_out[t], self._fourier(t))

    def aged(self, t: float, seed: Seed) -> Seed:
        material = self.config.solids_properties
        losses = self._integrals(t, lambda at: ageing_rate(material, at.mean_moisture, at.temperature))
        kept = self.excess_kept(t, seed.modes)
        return seed.after_layers(self.solids_in[t], self.solids_out[t], self.layers(t), losses, kept)

    def storage_used(self, t: float) -> Expr:
        material = self.config.solids_properties
        return largest(
            self._integrals(t, lambda at: spoiling_rate(material, at.mean_moisture, at.temperature))
        )

    def passed(self, t: float, uneven: Expr) -> tuple[Expr, Expr]:
        """A slow bed evens out its kernels while it dries them. So does what they brought in."""
        material = self.config.solids_properties
        if not material.material.diffusive:
            return super().passed(t, uneven)
        # A fluidized pass counts whole, which is more than its kernels' profile shows.
        unseen = uneven - self.standing_drying(self.solids_in[t])
        left = unseen * exp(-float(material.grid.sealed_modes[0][1]) * self._fourier(t))
        leaving = self.standing_drying(self.solids_out[t]) + left
        return largest([self.worst_pass(t), leaving]), leaving
