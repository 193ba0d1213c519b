"""A rest in a bin: between each two stages of a dryer, or as a section of a line by itself."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.definition import NOW, SolidsEquipment
from fluidry.flowsheets.core.drawing import Description, Reading, Symbol
from fluidry.flowsheets.core.keys import Idle, ResultKey, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices, price
from fluidry.flowsheets.core.section import DIFFUSION, STEADY, Section
from fluidry.flowsheets.equipment.first_sizes import REST
from fluidry.properties.smooth import Expr
from fluidry.unit_models import TemperingBin
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.correlations import purchase_costs

_TIME = "tempering.time"
_TEN_TONNES = 10 / 3.6 * u.kg / u.s


def elevator_price(prices: Prices, flow_dry: Expr) -> Expr:
    return prices["elevator"] * (flow_dry / _TEN_TONNES) ** 0.6


class Tempering(SolidsEquipment):
    description = "a tempering bin"
    stands_alone = True
    offers = (REST,)
    keys = {
        _TIME: number(
            "s",
            "Rest in a bin between each two stages, or in a section that has no dryer",
            None,
            0,
            1e6,
            STEADY,
            operated=True,
            rank=60,
        ),
        "costs.elevator": price(
            "Assumed installed price of each bin's elevator, for 10 t/h", 30000, "price of an elevator"
        ),
    }
    capital = {
        "bin_cost": ResultKey("", "Of the tempering bins, with their elevators", "cost of tempering bins")
    }
    symbol = Symbol(holds_solids=True, shape=shapes.BIN)

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        advice = ". For a rest after it, give the bin a section of its own" if section.name else ""
        yield Idle((_TIME,), f"it acts between stages, and there is only one{advice}", section.stages == 1)
        yield Idle((_TIME,), "a drying curve has no moisture to even out", not DIFFUSION.holds(section))

    def _add(self, item: int | None) -> list[Placed]:
        placed = self.place("bin", TemperingBin(solids_properties=self.net.fs.solids), item)
        self.net.bind(_TIME, placed.unit.residence_time)
        return [placed]

    def after_stage(self, stage: Bed, item: int) -> Iterable[Placed]:
        return self._add(item) if item < self.section.stages else ()

    def alone(self) -> Iterable[Placed]:
        return self._add(None)

    def _volume(self, placed: Placed) -> Expr:
        packed = placed.unit.solids_in[NOW].dry_density * (1 - self.net.fs.solids.voidage)
        return placed.unit.rest[NOW].holdup / packed

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        for placed in self.placed:
            yield "bin_cost", prices.installed(purchase_costs.storage_bin(self._volume(placed)))
            yield "bin_cost", elevator_price(prices, placed.unit.solids_in[NOW].flow_dry)

    def describe(self, placed: Placed) -> Description:
        unit, row = placed.unit, partial(Reading, heading="Tempering bin", worst="most")
        feed = unit.solids_in[NOW]
        ratings = [
            row("Tempering", unit.residence_time, "s", worst="range"),
            row("Volume of solids", self._volume(placed), "m3"),
            row("Wet solids held", unit.rest[NOW].holdup * (1 + feed.mean_moisture), "kg"),
            row("Wet feed, by its elevator", feed.flow_dry * (1 + feed.mean_moisture), "kg/s"),
            row("Solids temperature", feed.temperature, "K"),
        ]
        return replace(super().describe(placed), ratings=ratings, caption=ratings[:1])
