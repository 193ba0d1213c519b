"""A rough picture of a packed bed's layers, from which the solver starts."""

import math
from collections.abc import Sequence

from pyomo.environ import value

from fluidry.properties import psychrometrics
from fluidry.properties.moist_air import AirState
from fluidry.properties.state_tools import root_between
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.beds.layers import Layer
from fluidry.unit_models.core.base import guess
from fluidry.unit_models.solids import particle

_COLDEST, _BOILING = 250.0, 373.0  # K
_UNSATURATED = 0.95  # past saturation the film's law is flat, and shows the solver no way


def _humidity_at(kelvin: float, pressure: float) -> float:
    return float(value(psychrometrics.humidity_ratio_at(_UNSATURATED, kelvin, pressure)))


class Fronts:
    """The air first warms the layers to its wet bulb, and then dries them, one after another."""

    def __init__(self, air: AirState, feed: SolidsState, holdup: float) -> None:
        material, self._feed = feed.params, feed
        hot, humidity, pressure = state = air.temperature.value, air.humidity_ratio.value, air.pressure.value

        def short_of_saturation(kelvin: float) -> float:
            reached = psychrometrics.wet_bulb_vapour_pressure(*state, kelvin)
            return float(value(psychrometrics.saturation_pressure(kelvin) - reached))

        self._hot, self._humidity, wet = hot, humidity, value(feed.mean_moisture)
        self._wet_bulb = root_between(short_of_saturation, _COLDEST, min(hot, _BOILING))
        cold, per_kg = min(feed.temperature.value, self._wet_bulb), air.flow_dry.value / holdup
        self._cold_humidity = min(humidity, _humidity_at(cold, pressure))
        # Each front's pace is a share of the depth a second.
        given_up = value(air.enthalpy - psychrometrics.enthalpy(cold, self._cold_humidity))
        self._warming = (
            per_kg * given_up / (value(material.heat_capacity_at(wet)) * (self._wet_bulb - cold) + 1)
        )
        self._settling = self._drying = 0.0
        if material.material.diffusive:
            self._dry = material.moisture_at(min(value(air.relative_humidity), _UNSATURATED), hot)
            uptake = value(air.humid_heat / psychrometrics.latent_heat(self._wet_bulb)) * (
                hot - self._wet_bulb
            )
            self._drying = per_kg * uptake / max(wet - self._dry, 1e-6)
            self._settling = math.pi**2 * value(material.diffusion_rate_at(hot, wet))

    def estimate(self, layers: Sequence[Layer], seconds: float) -> None:
        """After this long a stay."""
        depth, left = 0.0, math.exp(-self._settling * seconds)
        for layer in layers:
            solids, air = layer.solids, layer.air_out
            warmed, depth = depth <= self._warming * seconds, depth + layer.share
            for own, fed in zip(solids.profile, self._feed.profile, strict=True):
                guess(own, fed.value)
            guess(solids.temperature, self._feed.temperature.value)
            guess(air.humidity_ratio, self._humidity if warmed else self._cold_humidity)
            particle.estimate_contact(layer.block, layer.air_in, air, solids)
            kelvin = max(solids.temperature.value, self._wet_bulb) if warmed else self._feed.temperature.value
            if depth <= self._drying * seconds and self._settling * seconds > 1:
                kelvin = self._hot
                guess(layer.block.surface_moisture, max(self._dry, 1e-3))
                for own in solids.profile:
                    guess(own, self._dry + left * (own.value - self._dry))
            guess(solids.temperature, kelvin)
            guess(air.temperature, kelvin)
