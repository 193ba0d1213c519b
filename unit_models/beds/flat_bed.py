"""A batch that lies still on a perforated floor: a flat bed or a bin."""

from typing import TYPE_CHECKING

from idaes.core import ProcessBlock, declare_process_block_class
from idaes.core.util.exceptions import ConfigurationError
from pyomo.core.base.block import BlockData
from pyomo.environ import RangeSet, Var, value
from pyomo.environ import units as u

from fluidry.properties.smooth import Equation
from fluidry.unit_models.beds.bed import Content
from fluidry.unit_models.beds.fronts import Fronts
from fluidry.unit_models.beds.layers import Layer, add_layers
from fluidry.unit_models.beds.packed_bed import PackedBed, packed_config
from fluidry.unit_models.core.base import guess

if TYPE_CHECKING:  # made by IDAES's decorator
    FlatBed: type[ProcessBlock]


@declare_process_block_class("FlatBed")
class FlatBedData(PackedBed):
    """Fix `area`. Its states are `holdup`, and each layer's `bed_moisture` and `bed_enthalpy`.

    `solids_out` is the batch as it would be if it were mixed now. It needs `dynamic` or `has_holdup`.
    """

    lag = "modelled"
    lifted = "lifts the bed"
    CONFIG = packed_config()

    def build(self) -> None:
        super().build()
        if not self.config.has_holdup:
            raise ConfigurationError(f"{self.name} is a batch, so it needs dynamic=True or has_holdup=True")
        shells = self.config.solids_properties.shells
        self.add_stream("air")
        self.add_states("solids_out", "solids_properties")
        self.add_packing()
        layers = self.layer_numbers = RangeSet(self.config.layers)
        self.bed_moisture = Var(self.time, layers, shells, initialize=0.1, units=u.dimensionless)
        self.bed_enthalpy = Var(self.time, layers, initialize=5e4, units=u.J / u.kg, doc="Per kg, dry")
        self.add_rate("holdup_rate", self.holdup, u.kg)
        self.add_rate("moisture_rate", self.bed_moisture, u.dimensionless, layers, shells)
        self.add_rate("enthalpy_rate", self.bed_enthalpy, u.J / u.kg, layers)
        self.add_part("moment", self._build_moment)
        self.add_law("solids_balance", lambda t: self.holdup_rate[t] == 0)
        self.add_law("water_balance", self._water_balance, layers, shells)
        self.add_law("energy_balance", self._energy_balance, layers)
        self.add_law(
            "layer_enthalpy",
            lambda t, i: self._layer(t, i).solids.enthalpy == self.bed_enthalpy[t, i],
            layers,
        )
        self.add_law(
            "exhaust_temperature",
            lambda t: self.air_out[t].temperature == self.moment[t].layers[-1].air_out.temperature,
        )
        self.add_law(
            "exhaust_humidity",
            lambda t: self.air_out[t].humidity_ratio == self.moment[t].layers[-1].air_out.humidity_ratio,
        )
        self.add_law("mixed_moisture", self._mixed_moisture, shells)
        self.add_law("mixed_enthalpy", self._mixed_enthalpy)
        self.add_extremes()

    def _build_moment(self, b: BlockData, t: float) -> None:
        material, transfers = self.config.solids_properties, self.hydrodynamics[t].transfers
        profiles = [[self.bed_moisture[t, i, shell] for shell in material.shells] for i in self.layer_numbers]
        b.layers = add_layers(
            b, self.gas[t], material, self.holdup[t], self.shares, transfers, None, profiles
        )

    def moments(self, t: float) -> list[list[Layer]]:
        return [self.moment[t].layers]

    def _layer(self, t: float, i: int) -> Layer:
        return self.moments(t)[0][i - 1]

    def _water_balance(self, t: float, i: int, shell: int) -> Equation:
        return self.rate("moisture_rate", (t, i, shell)) == -self._layer(t, i).drying_rates[shell - 1]

    def _energy_balance(self, t: float, i: int) -> Equation:
        return self.rate("enthalpy_rate", (t, i)) == self._layer(t, i).heating

    def _mixed_moisture(self, t: float, shell: int) -> Equation:
        mixed = sum(share * solids.profile[shell - 1] for share, solids in self.layers(t))
        return self.solids_out[t].moisture[shell] == mixed

    def _mixed_enthalpy(self, t: float) -> Equation:
        mixed = sum(share * self.bed_enthalpy[t, i] for i, share in enumerate(self.shares, 1))
        return self.solids_out[t].enthalpy == mixed

    def contents(self, t: float) -> list[Content]:
        shells = self.config.solids_properties.shells
        return [
            Content(
                share, solids, [self.moisture_rate[t, i, shell] for shell in shells], self.enthalpy_rate[t, i]
            )
            for i, (share, solids) in enumerate(self.layers(t), 1)
        ]

    def refine_estimate(self, t: float) -> None:
        solids = self.solids_out[t]
        for shell, moisture in solids.moisture.items():
            guess(moisture, self.bed_moisture[t, 1, shell])
        self.estimate_packing(t)
        Fronts(self.gas[t], solids, value(self.holdup[t])).estimate(self.moment[t].layers, 0.0)
        self.air_out[t].temperature.set_value(self.moment[t].layers[-1].air_out.temperature.value)
