"""Spouted beds of square cells, with or without draft tubes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.bed_dryer import BedDryer
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading, Window
from fluidry.flowsheets.core.keys import Condition, Idle, Mistake, ResultKey, Rule, number
from fluidry.flowsheets.core.section import DIFFUSION, Section
from fluidry.flowsheets.equipment.first_sizes import SPOUTED_BED
from fluidry.flowsheets.equipment.weir import Weir
from fluidry.properties.material_library import RELEASED
from fluidry.unit_models import SpoutedCell
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.correlations import spouting

MAX_CELLS = 1000
_DIAMETER, _LENGTH, _GAP, _HOLES, _HOLE_DIAMETER = (
    f"dryer.draft_tube.{name}" for name in ("diameter", "length", "gap", "holes", "hole_diameter")
)
_TUBE = Condition("tube", "a draft tube", lambda section: section.get(_DIAMETER, 0) > 0)
_WITH_A_TUBE = ("gap_leak", "hole_leak", "hole_grain_exponent", "gap_head", "tube_head")


class Spouted(BedDryer):
    symbol = replace(BedDryer.symbol, shape=shapes.SPOUTED_BED)
    name = "spouted"
    description = "a spouted dryer"
    title = "Spouted bed"
    parts = (Weir,)
    fluidized = False
    motion = "spouting"
    offers = (SPOUTED_BED,)
    keys = {
        **BedDryer.keys,
        "dryer.cells": number("count", "Equal square cells that share the bed", 1, 1, MAX_CELLS),
        "dryer.cell_width": number("m", "Side of a cell", None, 0.01, 5, required=True, rank=52),
        "dryer.inlet_diameter": number("m", "Of a cell's air inlet", None, 1e-3, 1, required=True),
        _DIAMETER: number("m", "No tube if 0 or not given", None, 0, 2, switch=True),
        _LENGTH: number("m", "Of the tube", None, 0, 10, _TUBE, required=True),
        _GAP: number("m", "From inlet to tube", "28 mm", 1e-3, 1, _TUBE),
        _HOLES: number("count", "In each tube; 0 for a plain one", 0, 0, 1e6, _TUBE),
        _HOLE_DIAMETER: number("m", "Of each hole", "2 mm", 0, 0.05, _TUBE),
        **{
            f"dryer.spouting.{name}": number("", constant.doc, constant.value, constant.low, constant.high)
            for name, constant in spouting.CONSTANTS.items()
        },
    }
    stage_results = {
        "maximum_depth": ResultKey("m", "Spouted: deepest bed that spouts with no tube"),
        "spout_diameter": ResultKey("m", "Spouted: of the spout or tube"),
        "annulus_air_share": ResultKey("fraction", "Spouted: the rest goes up the spout"),
        "circulation": ResultKey("kg/s", "Spouted: dry grain lifted, in all cells"),
        "cycle_time": ResultKey("s", "Spouted: holdup over circulation"),
        "fountain_height": ResultKey("m", "Spouted: above the tube or the bed; an estimate"),
    }
    limit_phrases = {
        **BedDryer.limit_phrases,
        "cell_width_low": "lowest cell width that the spouted cell was fitted to",
        "cell_width_high": "highest cell width that the spouted cell was fitted to",
        "fitted_moisture": "driest grain that the spouted cell was fitted to",
        "fountain": "highest fountain that clears the lid",
        "inlet_width": "widest inlet for stable spouting",
        "jammed_gap": "narrowest gap that grain can pass under the tube",
        "jet_damage": "fastest jet that does no harm to grain",
        "jet_momentum": "slowest jet that throws the grain",
        "narrow_gap": "narrowest gap under the tube without arching",
        "spout_low": "lowest spout diameter that the spouted cell was fitted to",
        "spout_high": "highest spout diameter that the spouted cell was fitted to",
        "spoutable_depth": "deepest bed that spouts",
        "spouting": "least air velocity that spouts the bed",
        "tube_cover": "least air velocity that pierces the grain over the tube",
        "tube_length": "deepest bed that leaves the tube clear",
        "tube_lift": "least air velocity that lifts grain up the tube",
        "violent_jet": "fastest jet that the grain withstands",
        "weak_spouting": "least air velocity for steady spouting",
    }
    holders = {
        **BedDryer.holders,
        "dryer.cells": "cells",
        "dryer.cell_width": "cell_width",
        "dryer.inlet_diameter": "inlet_diameter",
        _DIAMETER: "tube_diameter",
        _LENGTH: "tube_length",
        _GAP: "tube_gap",
        _HOLES: "holes",
        _HOLE_DIAMETER: "hole_diameter",
        **{f"dryer.spouting.{name}": name for name in spouting.CONSTANTS},
    }
    sizes = {"dryer.cells": "Cells", "dryer.cell_width": "Width of a cell"}

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        yield from super().mistakes(section)
        if not DIFFUSION.holds(section):
            text = f"= {section['feed.material']!r}: a spouted dryer needs {DIFFUSION.text}"
            yield Mistake("feed.material", text)

    @classmethod
    def rules(cls, section: Section) -> Iterable[Rule]:
        for key in ("dryer.inlet_diameter", _DIAMETER):
            yield Rule((key, "dryer.cell_width"), np.less, "{0}: it must be below {1}")

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        typed = section.get("feed.library") != RELEASED  # or a migration wrote the constants
        if _DIAMETER in section:
            plain = np.equal(section[_HOLES] * section[_HOLE_DIAMETER], 0)
            yield Idle((_HOLES, _HOLE_DIAMETER), "holes need both a number and a diameter", plain)
            yield Idle(("dryer.spouting.open_leak",), "there is a draft tube", typed)
        else:
            yield Idle((_LENGTH, _GAP, _HOLES, _HOLE_DIAMETER), "there is no draft tube")
            yield Idle(
                tuple(f"dryer.spouting.{name}" for name in _WITH_A_TUBE), "there is no draft tube", typed
            )

    def unit(self, **options: object) -> Bed:
        return SpoutedCell(**options, **self.through_time, draft_tube=_DIAMETER in self.section)

    def describe_stage(self, stage: Bed, description: Description) -> Description:
        reported = stage.reported(NOW)
        labels = {
            "dryer.inlet_diameter": "Inlet diameter",
            _DIAMETER: "Draft tube diameter",
            _LENGTH: "Draft tube length",
            _GAP: "Gap under the tube",
        }
        jet = Reading("Jet velocity", reported["orifice_velocity"], "m/s", "Air inlet")
        if _DIAMETER in self.section:
            text, deepest = "to the top of the tube", stage.tube_length + stage.tube_gap
        else:
            text, deepest = "spoutable", reported["maximum_depth"]
        return replace(
            description,
            ratings=[*description.ratings, *self.readings(stage, labels, "Air inlet"), jet],
            windows=[*description.windows, Window("bed_depth", "Bed depth", text, 0.0, deepest)],
        )
