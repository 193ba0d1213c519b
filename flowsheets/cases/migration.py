"""Brings a case of an earlier format up to the present one, and says where its answer has changed."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from fluidry.flowsheets.core.keys import Written
from fluidry.inputs.errors import InputError
from fluidry.inputs.quantities import parse
from fluidry.inputs.quotes import DOLLARS
from fluidry.inputs.text_files import read_toml
from fluidry.properties.fuels import SOLD
from fluidry.properties.material_library import EDITIONS, RELEASED, bundled_path
from fluidry.properties.materials import Material, leans_on_the_library, load_material, material_path
from fluidry.unit_models.correlations.spouting import FITTED_CELL_WIDTH, FITTED_SPOUT_DIAMETER

#: Constants of equipment that could only be found together with the library's kinetics.
_CALIBRATED_EQUIPMENT = ("dryer.wall_conductance", "dryer.spouting.")
#: With these, the spouted cell is that of version 0.1.0 wherever its circulation is not bounded.
_RELEASED_CELL = {
    "gap_leak": 0.010725,
    "hole_leak": 0.020398,
    "hole_grain_exponent": 1.5595,
    "open_leak": 0.4,
    "loading": 2.0,
    "tube_exponent": 2.2009,
    "inlet_exponent": 0.37943,
    "velocity_exponent": 0.45404,
    "renewal": 5.9688,
    "cycle_exponent": 0.961,
    "diffusivity_exponent": 0.5,
    "hardening_moisture": 0.084408,
    "hardened_share": 0.1,
    "spout_transfer_units": 2.5,
    "gap_head": 0.81037,
    "tube_head": 0.039976,
}
#: The sizes in m of the rigs' cells, whose circulation those bounds leave as it was.
_UNBOUNDED = {
    "dryer.cell_width": (0, FITTED_CELL_WIDTH[1]),
    "dryer.draft_tube.diameter": (0, FITTED_SPOUT_DIAMETER[1]),
    "dryer.draft_tube.gap": (0.015, math.inf),
}
_RELEASED_AMBIENT = 298.15  # K, its default
_RELEASED_HEAT_PRICE = f"0.06 {DOLLARS} per kWh"
#: Up to format 3 these were in dollars even where a case gave them.
_IN_DOLLARS = ("costs.collector_per_m2", "costs.elevator", "costs.refrigeration_per_kw", "costs.tubes_per_m2")
#: And these were never converted, even where it did not.
_UNCONVERTED = ("costs.electricity_per_kwh", "costs.heat_per_kwh", "costs.stage_of_one_m2")


def _is_calibrated(written: Mapping[str, Written]) -> bool:
    material = (key.removeprefix("material.") for key in written if key.startswith("material."))
    return leans_on_the_library(material) or any(key.startswith(_CALIBRATED_EQUIPMENT) for key in written)


def from_format_1(written: Mapping[str, Written]) -> dict[str, Written]:
    """A case that was calibrated keeps the library it was calibrated on. Any other gets today's."""
    return dict(written) | ({"feed.library": RELEASED} if _is_calibrated(written) else {})


def from_format_2(written: Mapping[str, Written]) -> dict[str, Written]:
    """The same, with the laws of its particles."""
    return ({"feed.library": EDITIONS[1]} if _is_calibrated(written) else {}) | dict(written)


def _unpriced_fuels(written: Mapping[str, Written]) -> list[str]:
    """The key of the price of each fuel that is left to its default."""
    sources = {key: str(held) for key, held in written.items() if key.endswith("heater.source")}
    burnt = (key for key, held in sources.items() if re.sub("[_ ]", "-", held.strip().lower()) in SOLD)
    prices = [f"{key.removesuffix('source')}price" for key in burnt]
    return [] if "costs.heat_per_kwh" in written else [key for key in prices if key not in written]


def with_prices_in_dollars(written: Mapping[str, Written]) -> dict[str, Written]:
    """In formats 1 and 2, some prices were in dollars whatever the currency. Now they say so.

    A calibrated case keeps its answer, and so the one price that all fuels had.
    """
    kept = dict.fromkeys(_unpriced_fuels(written) if _is_calibrated(written) else (), _RELEASED_HEAT_PRICE)
    plain = (key for key in _IN_DOLLARS if _numbers(written, key, "") and not isinstance(written[key], list))
    return dict(written) | kept | {key: f"{_numbers(written, key, '')[0]:.15g} {DOLLARS}" for key in plain}


def with_its_equipment(written: Mapping[str, Written], folder: Path | None) -> dict[str, Written]:
    """A calibrated case of format 1 also keeps the jets or the cell that it was calibrated in.

    This comes after any overrides, which may change the kind of dryer or name a material file.
    """
    own = _file_of_format_1(written.get("feed.material"), folder)
    if "feed.library" not in written and not leans_on_the_library(own):
        return dict(written)
    kept: dict[str, Written] = {"feed.library": RELEASED}
    if str(written.get("dryer.type")).strip().lower() == "spouted":
        kept |= {f"dryer.spouting.{name}": number for name, number in _RELEASED_CELL.items()}
    return dict(written) | {key: value for key, value in kept.items() if key not in written}


def _file_of_format_1(material: object, folder: Path | None) -> dict[str, Written]:
    """What a user's material file holds. It is empty for any other material."""
    try:
        path = material_path(str(material), folder)
        table = {} if path == bundled_path(material) else read_toml(path)
    except InputError:
        return {}  # the case reports it, with the key
    return table if table.get("format") == 1 else {}


def _numbers(written: Mapping[str, Written], key: str, kind: str) -> list[float]:
    """Of each stage. A word in place of a number is left out, and so is a bad value."""
    given, numbers = written.get(key), []
    for item in given if isinstance(given, list) else [given]:
        with suppress(InputError):
            numbers.append(parse(item, kind))
    return numbers


def _material_corrections(written: Mapping[str, Written], folder: Path | None) -> Iterator[str]:
    named = str(written.get("feed.material"))
    own = _file_of_format_1(named, folder)
    try:
        material = load_material(named, folder)
    except InputError:
        return
    kinetics = written.get("material.kinetics", material["kinetics"])
    if (kinetics.get("value") if isinstance(kinetics, Mapping) else kinetics) == "drying-curve":
        yield "a drying curve now slows the rate of drying, so that a longer stay dries further"
    elif "feed.library" not in written and not leans_on_the_library(own):
        was_bundled = bundled_path(own.get("base", named), RELEASED)
        if was_bundled and was_bundled.parent.name == RELEASED:
            yield f"the library's kinetics of {was_bundled.stem} have been replaced"


def _minds_costs(written: Mapping[str, Written]) -> bool:
    aims = [str(held) for key, held in written.items() if key.startswith("optimize.")]
    return any(key.startswith("costs.") for key in written) or any("cost" in aim for aim in aims)


def _equipment_corrections(written: Mapping[str, Written]) -> Iterator[str]:
    kind = str(written.get("dryer.type")).strip().lower().replace("_", "-").replace(" ", "-")
    if kind == "plug-flow":
        yield "the solids of a plug-flow bed now mix along it"
    if kind == "spouted" and "feed.library" not in written:
        yield "the spouted cell's constants have been refitted"
    elif kind == "spouted" and any(
        not low <= size <= high
        for key, (low, high) in _UNBOUNDED.items()
        for size in _numbers(written, key, "m")
    ):
        yield "a spouted cell's circulation is now bounded by its jet and by the gap under its tube"
    ambient = _numbers(written, "ambient.temperature", "K") or [_RELEASED_AMBIENT]
    if any(air < ambient[0] - 1e-9 for air in _numbers(written, "air.temperature", "K")):
        yield "air that is set colder than it arrives now costs electricity"
    if _minds_costs(written):
        yield "annual_cost now includes fans, heaters and the other equipment"


def _note_of_format_1(written: Mapping[str, Written], folder: Path | None, number: int) -> str:
    """Why a case does not give the answer that version 0.1 gave, or "" if it does.

    A case of a later format has this note only for a material file of format 1.
    """
    material = written.get("feed.material")
    if number > 1 and not _file_of_format_1(material, folder):
        return ""
    reasons = [
        *_material_corrections(written, folder),
        *(_equipment_corrections(written) if number == 1 else ()),
    ]
    if not reasons:
        return ""
    subject = "this case" if number == 1 else f"the material file {material}"
    note = (
        f"{subject} is of format 1, and its answer has been corrected since version 0.1: {'; '.join(reasons)}"
    )
    # A calibrated file would lose its library with its format.
    is_calibrated = "feed.library" in written or leans_on_the_library(_file_of_format_1(material, folder))
    return note if is_calibrated else f"{note}. Set format = 3 in it to end this note"


def _note_of_format_2(written: Mapping[str, Written], material: Material) -> str:
    if material.swells:
        reason = "kernels now swell with their water, so that a bed holds less wet grain"
    elif not material.simplified and bundled_path(written["feed.material"]) == bundled_path("sand"):
        reason = "sand is now an ordinary sand, and that of the measured rig is sand-rig"
    else:
        return ""
    note = f"this case is of format 2, and its answer has been corrected since version 0.2: {reason}"
    return f"{note}. Set format = 3 in it to end this note"


def _price_corrections(written: Mapping[str, Written]) -> Iterator[str]:
    if _numbers(written, "costs.dollar", "") not in ([], [1]) and not set(_UNCONVERTED) <= set(written):
        yield "costs.dollar now also converts the assumed prices of beds, heat and electricity"
    if _unpriced_fuels(written) and _minds_costs(written):
        yield "each fuel, and steam, now has its own assumed price"


def _note_on_prices(written: Mapping[str, Written], number: int) -> str:
    if not (reasons := "; ".join(_price_corrections(written))):
        return ""
    return f"this case is of format {number}, and its costs have been corrected since then: {reasons}"


def correction_note(
    written: Mapping[str, Written], folder: Path | None, number: int, material: Material
) -> str:
    """Why a case does not give the answer that it once gave, or "" if it does.

    `written` holds its keys after migration and overrides, and `number` is the format of its file.
    """
    physics = _note_of_format_1(written, folder, number) or (
        _note_of_format_2(written, material) if number == 2 else ""
    )
    prices = _note_on_prices(written, number) if number < 3 else ""
    return f"{physics}. Also, {prices}" if physics and prices else physics or prices
