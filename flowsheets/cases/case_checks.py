"""Which combinations of case keys make sense."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from fluidry.flowsheets.cases.air_layout import air_mistakes
from fluidry.flowsheets.cases.case_keys import (
    CASE_KEYS,
    MAX_STEPS,
    MAX_ZONES,
    STRUCTURAL,
    TUBE_DIAMETER,
)
from fluidry.flowsheets.cases.other_names import MEANINGS
from fluidry.flowsheets.cases.relations import relations_among
from fluidry.flowsheets.result_keys import split_index
from fluidry.inputs.errors import InputError, unknown
from fluidry.inputs.keys import Key
from fluidry.inputs.quantities import show
from fluidry.properties.fuels import FUELS
from fluidry.properties.materials import MATERIAL_KEYS


def features_of(values: Mapping[str, Any]) -> set[str]:
    """The features (see `case_keys.FEATURES`) of a case with these keys."""
    layout = values.get("dryer.type", CASE_KEYS["dryer.type"].default)
    batch, startup = (any(key.startswith(table) for key in values) for table in ("batch.", "startup."))
    if batch and startup:
        raise InputError("the tables batch and startup are alternatives. Give only one of them")
    if (batch or startup) and layout == "plug-flow":
        raise InputError(
            "dryer.type = 'plug-flow': a plug-flow bed runs only at steady state, with no batch or startup"
        )
    round_bed = layout in ("cross-flow", "countercurrent")
    present = {
        "round": round_bed,
        "plate": layout != "spouted",
        "plug-flow": layout == "plug-flow",
        "spouted": layout == "spouted",
        "mixed": layout != "plug-flow",
        "tube": layout == "spouted" and values.get(TUBE_DIAMETER, 0) > 0,
        "wall": round_bed and ("dryer.wall_temperature" in values or "dryer.wall_power" in values),
        "diffusion": values["material.kinetics"] == "diffusion",
        "seed": "material.viability_ke" in values,
        "glass": "material.glass_temperature" in values,
        "settled": not startup,
        "continuous": not batch,
        "steady": not (batch or startup),
        "transient": batch or startup,
        "batch": batch,
        "startup": startup,
        "source": "heater.source" in values,
        "fuel": values.get("heater.source") in FUELS,
        "steam": values.get("heater.source") == "steam",
        **{table: any(key.startswith(f"{table}.") for key in values) for table in ("recovery", "solar")},
    }
    return {feature for feature, there in present.items() if there}


def list_length(key: Key, values: Mapping[str, Any]) -> int:
    return (
        int(values.get("dryer.stages", 1)) if key.each == "stage" else len(values.get("schedule.start", ()))
    )


def check_combination(values: Mapping[str, Any], features: set[str]) -> None:
    _check_lists(values)
    _check_layout(values, features)
    for mistake in air_mistakes(values):
        raise InputError(mistake)
    _check_specs(values, features)
    for relation in relations_among(values):
        if not relation.holds(*(values[key] for key in relation.keys)):
            kinds = {
                key: (CASE_KEYS.get(key) or MATERIAL_KEYS[key.split(".")[1]]).kind for key in relation.keys
            }
            first, *others = (f"{key} = {show(np.max(values[key]), kind)}" for key, kind in kinds.items())
            raise InputError(f"{first}: {relation.text} {' and '.join(others)}".strip())


def _check_lists(values: Mapping[str, Any]) -> None:
    starts = values.get("schedule.start")
    if starts is not None:
        if not 1 <= len(starts) <= MAX_STEPS or starts[0] != 0 or any(a >= b for a, b in pairwise(starts)):
            raise InputError(
                f"schedule.start = {list(starts)} s: give 1 to {MAX_STEPS} rising times, the first 0"
            )
        if "schedule.temperature" not in values and "schedule.flow" not in values:
            raise InputError("schedule.start needs schedule.temperature or schedule.flow beside it")
    for name, value in values.items():
        if isinstance(value, tuple) and len(value) != (count := list_length(CASE_KEYS[name], values)):
            source = "dryer.stages" if CASE_KEYS[name].each == "stage" else "schedule.start"
            raise InputError(f"{name} has {len(value)} values, but {source} calls for {count}")


def _check_layout(values: Mapping[str, Any], features: set[str]) -> None:
    stages = int(values["dryer.stages"])
    mistakes = (
        ("batch" in features and stages > 1, f"dryer.stages = {stages}: a batch has 1 stage"),
        (
            "plug-flow" in features and stages > MAX_ZONES,
            f"dryer.stages = {stages}: the limit is {MAX_ZONES} zones",
        ),
        (
            "spouted" in features and "diffusion" not in features,
            f"feed.material = {values['feed.material']!r}: a spouted dryer needs a material with diffusion "
            "kinetics",
        ),
        (
            "dryer.wall_time_constant" in values and "dryer.wall_power" in values,
            "dryer.wall_time_constant needs dryer.wall_temperature, not dryer.wall_power",
        ),
        (
            "dryer.wall_start_temperature" in values and "dryer.wall_time_constant" not in values,
            "dryer.wall_start_temperature needs dryer.wall_time_constant",
        ),
    )
    for made, text in mistakes:
        if made:
            raise InputError(text)


def _check_specs(values: Mapping[str, Any], features: set[str]) -> None:
    freed: list[str] = []
    for result in dict.fromkeys(key.split(".")[1] for key in values if key.startswith("specs.")):
        name = f"specs.{result}"
        if "steady" not in features:
            raise InputError(f"{name}: a design spec needs a steady run. For a batch, use optimize")
        if f"{name}.target" not in values or f"{name}.vary" not in values:
            raise InputError(f"{name} needs both target (the result's value) and vary (the key to free)")
        key = values[f"{name}.vary"]
        base = split_index(key)[0]
        if base not in CASE_KEYS:
            raise InputError(f"{name}.vary: {unknown('key', key, CASE_KEYS, MEANINGS)}")
        if base not in values or not CASE_KEYS[base].numeric or base in STRUCTURAL:
            raise InputError(
                f"{name}.vary = {key!r}: name a continuous key that the case gives a starting value"
            )
        if any(other == key or (base in (other, key) and split_index(other)[0] == base) for other in freed):
            raise InputError(f"{name}.vary = {key!r}: another spec frees that key already")
        freed.append(key)
