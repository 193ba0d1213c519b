"""Part of each heated train's exhaust goes back to its own fan."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np
from pyomo.environ import log
from pyomo.environ import units as u

from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.drawing import JOINING, Description, Reading
from fluidry.flowsheets.core.keys import STAGE, Mistake, Rule, Tie, items_of, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import needs_heat, needs_open_exhaust, one_for_each_supply
from fluidry.flowsheets.equipment.first_sizes import RECYCLE
from fluidry.properties.smooth import at_least, at_most, positive, ramp
from fluidry.solver import Array
from fluidry.unit_models import AirHeader, AirMixer

_FRACTION = "recycle.fraction"
_MOST_OPEN = 0.99  # above this, so little air leaves that a loop counts as closed
_LEAST_SHARE = 1e-9  # of a branch; with no flow at all its air would have no state
_MOST_HUMIDITY = 0.999  # of a mixture
_KELVIN_PER_E_FOLD = 15 * u.K  # of relative humidity, roughly; the answer does not depend on it
_HOTTEST_PREHEAT = 10 * u.K  # above the warmer of the two streams
_WIDTH = 1e-3 * u.K


def _is_open(fractions: object, *_: object) -> bool | Array:
    return reduce(np.maximum, items_of(fractions)) <= _MOST_OPEN + 1e-12


def is_closed(section: Section) -> bool | Array:
    """Whether the section's heated trains take in no fresh air at all."""
    shares = [section.get(f"{_FRACTION}[{item}]", 0) for item in section.heated]
    return reduce(np.minimum, shares) > _MOST_OPEN if shares else False


def _air_kinds(section: Section) -> list[type[AirEquipment]]:
    return [kind for kind in section.equipment if issubclass(kind, AirEquipment)]


def _is_dried(section: Section) -> bool:
    return any(kind.dries_air for kind in _air_kinds(section))


def _needing_fresh_air(section: Section) -> list[str]:
    return [kind.needs_fresh_air for kind in _air_kinds(section) if kind.needs_fresh_air]


class Recycle(AirEquipment):
    symbol = JOINING
    position = 50
    offers = (RECYCLE,)
    keys = {
        _FRACTION: number(
            "fraction",
            "Heated exhaust returned to its own intake; the rest is purged",
            None,
            0,
            1,
            each=STAGE,
            otherwise=0,
            operated=True,
            heated_only=True,
            phrase="share of exhaust recycled",
            rank=40,
        )
    }

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        yield from needs_heat(section, _FRACTION)
        yield from needs_open_exhaust(section, _FRACTION)

    @classmethod
    def rules(cls, section: Section) -> Iterable[Rule]:
        if isinstance(section[_FRACTION], tuple):
            for item in sorted(set(section.items) - set(section.heated)):
                text = "{key}: an unheated stage recycles nothing. Make it 0"
                yield Rule((f"{_FRACTION}[{item}]",), lambda share: np.equal(share, 0), text)
        closed = "{0}: above 99 % the loop is closed, and "
        if not _is_dried(section):
            coil = section.address("dehumidifier.dew_point")
            yield Rule((_FRACTION,), _is_open, f"{closed}its water needs a way out. Give {coil}")
        for key in _needing_fresh_air(section):
            yield Rule((_FRACTION, key), _is_open, closed + "no fresh air is left for {1}")

    @classmethod
    def ties(cls, section: Section) -> Iterable[Tie]:
        return one_for_each_supply(section, _FRACTION)

    @classmethod
    def ceilings(cls, section: Section) -> Mapping[str, float]:
        return {} if _is_dried(section) and not _needing_fresh_air(section) else {_FRACTION: _MOST_OPEN}

    def on_supply(self) -> None:
        train = self.train
        fraction = self._fraction = self.net.setting(_FRACTION, item=train.stages[0])
        train.recycled = at_most(
            at_least(fraction, _LEAST_SHARE, _LEAST_SHARE), 1 - _LEAST_SHARE, _LEAST_SHARE
        )
        self._preheater = train.heat_source.add_heater("preheater", train.number)
        # Air from a cold coil can fog fresh air however warm that is.
        self._mixer = self.add(
            "mixer", AirMixer, inlets=["fresh", "recycled"], drains=_is_dried(self.section)
        )
        train.enter(self._mixer, "fresh")
        train.flow = train.whole
        train.leave(self._mixer)

    def on_exhaust(self) -> None:
        train = self.train
        splitter = self.add("splitter", AirHeader, outlets=["purge", "recycled"])
        train.enter(splitter)
        returned = train.recycled * splitter.unit.air_in[NOW].flow_dry
        self.net.require("recycle split", splitter.unit.recycled_out[NOW].flow_dry, returned, train.number)
        train.flow = train.returned
        train.leave(splitter, "recycled")
        train.reuse(train.number)
        train.enter(self._mixer, "recycled", train.named("recycle"), "recycle")
        train.flow = train.fresh
        train.leave(splitter, "purge")
        self._keep_from_fogging()

    def _keep_from_fogging(self) -> None:
        """Either the fresh air is not warmed at all, or the mixture is just short of saturation."""
        cold, fresh = self._preheater.air_in[NOW].temperature, self._preheater.air_out[NOW]
        mixed, recycled = self._mixer.unit.air_out[NOW], self._mixer.unit.recycled_in[NOW]
        lacking = _KELVIN_PER_E_FOLD * log(positive(mixed.relative_humidity + 1e-9) / _MOST_HUMIDITY)
        needed = fresh.temperature + lacking * mixed.flow_dry / (fresh.flow_dry + 1e-3 * mixed.flow_dry)
        hottest = at_least(recycled.temperature, cold, _WIDTH) + _HOTTEST_PREHEAT
        rise = at_most(needed, hottest, _WIDTH) - cold
        self.net.require("preheat", fresh.temperature, cold + ramp(rise, _WIDTH), self.train.number)

    def describe(self, placed: Placed) -> Description:
        back = self._mixer.unit.recycled_in[NOW]
        rows = [
            Reading("Exhaust recycled", self._fraction, "fraction", "Recycle"),
            Reading("Volume returned", back.flow_vol, "m3/s", "Recycle", worst="most"),
        ]
        return replace(super().describe(placed), ratings=rows if placed is self._mixer else [])
