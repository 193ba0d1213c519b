"""Follows particles along the solids' path at steady state: their spread, their ageing and each pass."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple

from pyomo.environ import tanh
from pyomo.environ import units as u

from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.section import GLASS, STORED
from fluidry.properties import grain_quality as grain
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.solids.ageing import Seed
from fluidry.unit_models.solids.solids_unit import SolidsUnit
from fluidry.unit_models.solids.spread import Spread

_GLASS_WIDTH = 2 * u.K  # assumed


@dataclass
class Passage:
    """The particles that leave one section."""

    spread: Spread
    #: It is slow to write down, so that is done only when it is asked for.
    seed: Callable[[], Seed]
    #: For each of its beds, the drying that has not been evened out when the solids leave it.
    passes: list[Expr] = field(default_factory=list)
    #: The same when they enter it, as far as it cools them through their glass transition.
    cooled: list[Expr] = field(default_factory=list)
    #: The results on packed layers and on the safe storage time, where there are any so far.
    results: dict[str, Expr] = field(default_factory=dict)


class Extremes(NamedTuple):
    """How much wetter than the mean the wettest and the driest layer are, and how hot the hottest is."""

    wettest: Expr = 0.0
    driest: Expr = 0.0
    hottest: Expr = None

    def after(self, bed: Bed, kept: Expr = 1.0) -> "Extremes":
        """Some solids lie in the wettest layer of every zone. They keep this share of their excess."""
        own, mean = bed.reported(NOW), bed.solids_out[NOW].mean_moisture
        return Extremes(
            self.wettest * kept + own["wettest_layer"] - mean,
            self.driest * kept + own["driest_layer"] - mean,
            own["hottest_layer"],
        )

    def results(self, product: SolidsState) -> dict[str, Expr]:
        if self.hottest is None:
            return {}
        return {
            "wettest_layer_moisture": product.mean_moisture + self.wettest,
            "driest_layer_moisture": positive_part(product.mean_moisture + self.driest),
            "hottest_layer_temperature": self.hottest,
        }


def _rubbery(solids: SolidsState) -> Expr:
    above = solids.temperature - grain.glass_temperature(solids.params, solids.mean_moisture)
    return (1 + tanh(above / _GLASS_WIDTH)) / 2


def _hulls(sheet: Flowsheet) -> dict[Bed, Expr]:
    """Of a kernel's surface in each bed. What a kind of dryer adds to it is averaged over its beds."""
    solids, kinds = sheet.fs.solids, dict[type, list[Bed]]()
    for net in sheet.sections:
        kinds.setdefault(type(net.dryer), []).extend(net.stages)
    hulls = dict.fromkeys(sheet.stages, solids.hull_resistance if solids.material.diffusive else 0.0)
    for stages in kinds.values() if solids.material.diffusive else ():
        added = [stage.own_resistance(NOW) for stage in stages]
        if not all(isinstance(own, float) and own == 0 for own in added):
            hulls |= dict.fromkeys(stages, solids.hull_resistance + sum(added) / len(added))
    return hulls


def _aged(before: Callable[[], Seed], unit: SolidsUnit, modes: Spread) -> Callable[[], Seed]:
    return cache(lambda: unit.aged(NOW, replace(before(), modes=modes)))


def passages(sheet: Flowsheet) -> Iterator[Passage]:
    """One for each section. What leaves one enters the next."""
    hulls = _hulls(sheet)
    hull = hulls[sheet.stages[0]]
    spread = Spread(sheet.fs.solids.grid, hull)
    seed: Callable[[], Seed] = partial(Seed, spread)
    uneven: Expr = 0.0
    extremes, stored = Extremes(), list[Expr]()
    for net in sheet.sections:
        passes, cooled = [], []
        for unit in (placed.unit for placed in net.path):
            if isinstance(unit, Bed):
                feed, product = unit.solids_in[NOW], unit.solids_out[NOW]
                if hulls[unit] is not hull:
                    hull, spread = hulls[unit], spread.behind(hulls[unit])
                if GLASS.holds(net.section) and unit is not sheet.stages[0]:
                    cooled.append(uneven * _rubbery(feed) * (1 - _rubbery(product)))
                if unit.layers(NOW):
                    extremes = extremes.after(unit, unit.excess_kept(NOW, spread))
                worst, uneven = unit.passed(NOW, uneven)
                passes.append(worst)
                uneven = positive_part(uneven)  # after wetting, a pass counts from the wettest point
            if STORED.holds(net.section):
                stored.append(unit.storage_used(NOW))
            seed = _aged(seed, unit, spread)
            spread, uneven = unit.spread_out(NOW, spread), unit.evened_out(NOW, uneven)
        results = extremes.results(net.product) | ({"storage_time_used": sum(stored)} if stored else {})
        yield Passage(spread, seed, passes, cooled, results)
