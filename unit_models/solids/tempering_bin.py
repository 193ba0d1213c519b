"""A bin in which grain rests, so that moisture evens out inside each kernel."""

from typing import TYPE_CHECKING, Any

import numpy as np
from idaes.core import declare_process_block_class
from pyomo.core.base.block import BlockData
from pyomo.environ import Var, exp
from pyomo.environ import units as u

from fluidry.properties.grain_quality import spoiling_rate
from fluidry.properties.smooth import Equation, Expr
from fluidry.unit_models.core.base import SIGNED, define, unit_config
from fluidry.unit_models.solids.ageing import Seed
from fluidry.unit_models.solids.solids_unit import SolidsUnit
from fluidry.unit_models.solids.spread import Spread, combine, decay

if TYPE_CHECKING:
    TemperingBin: Any


@declare_process_block_class("TemperingBin")
class TemperingBinData(SolidsUnit):
    """Adiabatic plug flow with sealed kernel surfaces, solved exactly by modes. Fix `residence_time`."""

    lag = "missing"
    CONFIG = unit_config("solids_properties")

    def build(self) -> None:
        super().build()
        self.add_stream("solids")
        self.residence_time = Var(initialize=1800.0, bounds=(0, None), units=u.s)
        self.conserve("solids", solids_balance="flow_dry", energy_balance="temperature")
        self.add_part("rest", self._build_rest)
        self.add_law("sealed_diffusion", self._sealed_diffusion, self.config.solids_properties.shells)

    def _build_rest(self, b: BlockData, t: float) -> None:
        solids, material = self.solids_in[t], self.config.solids_properties
        define(b, "holdup", "plug_flow", solids.flow_dry * self.residence_time, u.kg, SIGNED)
        b.profile = solids.profile
        if material.material.diffusive:
            fourier = define(
                b,
                "fourier_number",
                "diffusion_time",
                solids.diffusion_rate * self.residence_time,
                bounds=SIGNED,
            )
            rates, to_modes = material.grid.sealed_modes
            amplitudes = [
                z * e
                for z, e in zip(combine(to_modes.tolist(), b.profile), decay(rates, fourier), strict=True)
            ]
            b.profile = combine(np.linalg.inv(to_modes).tolist(), amplitudes)

    def _sealed_diffusion(self, t: float, shell: int) -> Equation:
        return self.solids_out[t].moisture[shell] == self.rest[t].profile[shell - 1]

    def spread_out(self, t: float, spread: Spread) -> Spread:
        """The moisture spread of the particles that leave, given that of those that enter."""
        diffusive = self.config.solids_properties.material.diffusive
        return spread.after_rest(self.rest[t].fourier_number) if diffusive else spread

    def aged(self, t: float, seed: Seed) -> Seed:
        """The seed that leaves, given that which enters."""
        return seed.after_rest(self.solids_in[t], self.residence_time / u.s)

    def storage_used(self, t: float) -> Expr:
        solids = self.solids_in[t]
        return (
            self.residence_time / u.s * spoiling_rate(solids.params, solids.mean_moisture, solids.temperature)
        )

    def evened_out(self, t: float, uneven: Expr) -> Expr:
        """What is left of a gradient is taken to be what is left of its slowest mode (assumed)."""
        material = self.config.solids_properties
        if not material.material.diffusive:
            return uneven
        return uneven * exp(-float(material.grid.sealed_modes[0][1]) * self.rest[t].fourier_number)

    def reported(self, t: float) -> dict[str, Expr]:
        return {"Residence time": self.residence_time, "Holdup": self.rest[t].holdup}
