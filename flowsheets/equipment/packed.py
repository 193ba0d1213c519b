"""A bed at rest: a cross-flow column when it is continuous, and a flat bed or a bin as a batch."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pyomo.environ import Expr_if
from pyomo.environ import units as u

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.bed_dryer import MESH_KEYS, BedDryer, zone_mistakes
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading, Window
from fluidry.flowsheets.core.keys import STAGE, Condition, Mistake, ResultKey, number
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.prices import Prices, price
from fluidry.flowsheets.core.section import DIFFUSION, STORED, Mode, Section
from fluidry.flowsheets.equipment.cross_flow import CrossFlow
from fluidry.flowsheets.equipment.first_sizes import COLUMN
from fluidry.flowsheets.equipment.tempering_bin import elevator_price
from fluidry.properties.smooth import Expr
from fluidry.unit_models import FlatBed, PackedColumn
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.beds.layers import DEFAULT_LAYERS, middles
from fluidry.unit_models.beds.packed_bed import FEWEST_LAYERS, MOST_LAYERS
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.correlations import purchase_costs

_PACKED = Condition("packed", "a packed dryer", lambda section: section.dryer is Packed)
_COLUMN = Condition(
    "column",
    "a continuous dryer. The depth of a batch follows from batch.wet_mass and dryer.area",
    lambda section: section.mode is not Mode.BATCH,
)
_VERY_WET, _KEEPS = 0.25, 48 * 3600 * u.s  # assumed: warm grain over 20 % wb keeps about two days
_SCREEN_EXPONENT = 0.8  # assumed: a larger column is mostly more of the same panels


class Packed(BedDryer):
    name = "packed"
    description = _PACKED.text
    title = "Packed bed"
    stage_word = "zone"
    fluidized = False
    lifts_solids = False
    weight = 30
    symbol = replace(BedDryer.symbol, fill="#e3cf9f", shape=shapes.COLUMN, batch_shape=shapes.FLAT_BED)
    offers = (COLUMN,)
    keys = {
        "dryer.stages": BedDryer.keys["dryer.stages"],
        "dryer.area": replace(CrossFlow.keys["dryer.area"], required=True),
        "dryer.depth": number(
            "m",
            "Of a packed zone, along the air",
            None,
            1e-4,
            30,
            _COLUMN,
            required=True,
            each=STAGE,
            phrase="bed depth",
            rank=52,
        ),
        "costs.screen_of_one_m2": price(
            "Assumed installed price of 1 m2 of a packed bed's screen, with its plenum",
            1200,
            "price of a screen of 1 m2",
        ),
        "resolution.layers": number(
            "count",
            "Layers along the air",
            DEFAULT_LAYERS,
            FEWEST_LAYERS,
            MOST_LAYERS,
            _PACKED,
            structural=True,
        ),
        **MESH_KEYS,
    }
    stage_results = {
        "wettest_layer": ResultKey("db", "Packed: the moisture of the wettest layer, as it leaves"),
        "driest_layer": ResultKey("db", "Packed: that of the driest"),
        "hottest_layer": ResultKey("K", "Packed: the temperature of the hottest layer, as it leaves"),
    }
    limit_phrases = {
        **BedDryer.limit_phrases,
        "lifting": "air velocity that lifts a packed bed",
        "blow_holes": "fastest air that blows no holes in a packed bed",
        "long_wet": "longest that very wet grain keeps",
        "thin_bed": "thinnest packed bed that the air passes evenly",
    }
    holders = {"dryer.area": "area", "dryer.depth": "depth"}
    sizes = {"dryer.area": "Area across the air"}

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        yield from super().mistakes(section)
        yield from zone_mistakes(section)
        if section.mode is Mode.STARTUP:
            yield Mistake("startup.duration", ": a packed bed runs at steady state or as a batch")
        if "air.fluidization_number" in section:
            flows = ", ".join(map(section.address, ("air.velocity", "air.flow")))
            text = f"a packed bed is not fluidized. Give {flows} or {section.address('air.volume_flow')}"
            yield Mistake("dryer.type", f"= {cls.name!r}: {text}")
        if section.has_table("cyclone"):
            yield Mistake("dryer.type", f"= {cls.name!r}: a packed bed raises no dust. Remove the cyclone")

    @property
    def _is_column(self) -> bool:
        return self.section.mode is not Mode.BATCH

    def unit(self, **options: object) -> Bed:
        layers = int(self.section["resolution.layers"])
        if not self._is_column:
            return FlatBed(**options, layers=layers, has_holdup=True)
        return PackedColumn(
            **options, layers=layers, elements=(int(self.section["resolution.elements"]) + 1) // 2
        )

    def _volume(self, stage: Bed) -> Expr:
        """As it is filled. A batch shrinks later."""
        if self._is_column:
            return stage.area * stage.bed_depth[NOW]
        return stage.holdup[NOW] / (self.net.feed.dry_density * (1 - self.net.fs.solids.voidage))

    def prices(self, prices: Prices) -> Iterable[tuple[str, Expr]]:
        """The zones are one structure. A column has two screens and an elevator, and a batch one floor."""
        zones = self.net.stages
        screens = (2 if self._is_column else 1) * sum(zone.area for zone in zones) / u.m**2
        yield "vessel_cost", prices["screen_of_one_m2"] * screens**_SCREEN_EXPONENT
        yield "vessel_cost", prices.installed(purchase_costs.storage_bin(sum(map(self._volume, zones))))
        if self._is_column:
            yield "vessel_cost", elevator_price(prices, zones[0].solids_in[NOW].flow_dry)

    def describe(self, placed: Placed) -> Description:
        stage, whole = placed.unit, super().describe(placed)
        volume = self._volume(stage)
        rows = [
            Reading("Form", "cross-flow column" if self._is_column else "flat bed or bin", "text", "Bed"),
            *self.readings(stage, self.sizes, "Bed"),
            Reading("Depth along the air", volume / stage.area, "m", "Bed"),
            Reading("Volume of solids", volume, "m3", "Bed"),
        ]
        return replace(whole, ratings=[*rows, *(row for row in whole.ratings if row.heading != "Bed")])

    def limits(self) -> Iterable[tuple[str, Limit]]:
        """Grain with a law of safe storage has a truer warning."""
        yield from super().limits()
        if DIFFUSION.holds(self.section) and not STORED.holds(self.section):
            text = (
                "a layer is still very wet after {value}, and beyond {bound} it may mould or sprout. Use "
                "more air or a thinner bed"
            )
            last = self.net.stages[-1]
            stays = (zone.descent[NOW].stay for zone in self.net.stages)
            time = sum(stays) if self._is_column else self.net.fs.clock
            wet_for = Expr_if(last.wettest_layer[NOW] > _VERY_WET, time, 0 * u.s)
            yield self.net.named("product"), Limit("long_wet", wet_for, "<=", _KEEPS, "warning", "s", text)

    def window(self, stage: Bed) -> Window:
        lifting = stage.hydrodynamics[NOW].minimum_velocity
        return Window("velocity", "Air velocity", "too slow to lift the bed", 0.0, lifting)

    def profile(self) -> Iterator[tuple[int, dict[str, Expr]]]:
        """A row for each layer at each moment. The `time` is that spent in the section's zones."""
        start: Expr = 0.0
        for item, zone in enumerate(self.net.stages, 1):
            stay = zone.descent[NOW].stay if self._is_column else self.net.fs.clock
            shares = zone.positions.values() if self._is_column else [1]
            for share, layers in zip(shares, zone.moments(NOW), strict=True):
                for place, (layer, middle) in enumerate(zip(layers, middles(zone.shares), strict=True), 1):
                    solids, air = layer.solids, layer.air_out
                    moisture = positive_part(solids.mean_moisture)  # the mesh may pass zero behind a front
                    row = {
                        "time": start + share * stay,
                        "layer": float(place),
                        "layer_share": layer.share,
                        "depth": middle * zone.bed_depth[NOW],
                        "moisture": moisture,
                        "surface_moisture": getattr(layer.block, "surface_moisture", moisture),
                        "solids_temperature": solids.temperature,
                        "air_out_temperature": air.temperature,
                        "air_out_humidity_ratio": air.humidity_ratio,
                    }
                    yield item, row
            start = start + stay
