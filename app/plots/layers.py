"""The charts of a packed bed: its layers through the stay, and across the bed as they leave."""

import numpy as np
import pandas as pd

from fluidry.plots.axes import shown
from fluidry.plots.charts import Chart, Series
from fluidry.plots.common import AIR, HEAT, SOLIDS, shades, titled

_ACROSS = {
    "moisture": ("Moisture on leaving", "db"),
    "solids_temperature": ("Solids on leaving", "K"),
    "air_out_humidity_ratio": ("Air humidity then", "kg/kg"),
}


def has_layers(profile: pd.DataFrame | None) -> bool:
    return profile is not None and "layer" in profile and bool(profile["layer"].notna().any())


def by_moment(profile: pd.DataFrame) -> pd.DataFrame:
    """A row for each time: the layers' mean and extremes, and the air that leaves the last."""
    means = ["moisture", "solids_temperature"]
    layers = profile.groupby("time")
    table = profile[means].mul(profile["layer_share"], axis=0).groupby(profile["time"]).sum()
    return table.assign(
        wettest_layer=layers["moisture"].max(),
        driest_layer=layers["moisture"].min(),
        hottest_layer=layers["solids_temperature"].max(),
        air_out_temperature=layers["air_out_temperature"].last(),
        air_out_humidity_ratio=layers["air_out_humidity_ratio"].last(),
    ).reset_index()


def extremes(table: pd.DataFrame, place: np.ndarray) -> list[Series]:
    return [
        Series(name, place, shown(table, f"{name}_layer"), colour, ":")
        for name, colour in (("wettest", AIR), ("driest", HEAT))
        if f"{name}_layer" in table
    ]


def across_the_bed(profile: pd.DataFrame) -> list[Chart]:
    leaving = profile[profile["time"] == profile.groupby("stage")["time"].transform("max")]
    zones = dict(list(leaving.groupby("stage")))

    def curves(name: str) -> list[Series]:
        return [
            Series(f"zone {zone}", shown(rows, "depth"), shown(rows, name), colour, marker="o")
            for (zone, rows), colour in zip(zones.items(), shades(len(zones)), strict=True)
        ]

    return [
        Chart(titled("Depth along the air", "m"), titled(*title), curves(name))
        for name, title in _ACROSS.items()
    ]


def of_a_column(profile: pd.DataFrame) -> list[Chart]:
    table = by_moment(profile)
    time, stay = shown(table, "time"), titled("Stay", "s")

    def curve(text: str, name: str, colour: str, line: str = "-") -> Series:
        return Series(text, time, shown(table, name), colour, line)

    warm = [
        curve("hottest", "hottest_layer", HEAT, ":"),
        curve("solids", "solids_temperature", SOLIDS, "--"),
        curve("air out", "air_out_temperature", AIR),
    ]
    return [
        Chart(stay, titled("Moisture", "db"), [curve("mean", "moisture", SOLIDS), *extremes(table, time)]),
        Chart(stay, titled("Temperature", "K"), warm),
        Chart(stay, titled("Humidity", "kg/kg"), [curve("air out", "air_out_humidity_ratio", AIR)]),
        *across_the_bed(profile),
    ]


def of_a_batch(history: pd.DataFrame, profile: pd.DataFrame) -> list[Chart]:
    time = shown(history, "time")
    wet = [Series("mean", time, shown(history, "moisture"), SOLIDS), *extremes(history, time)]
    return [Chart(titled("Time", "s"), titled("Moisture of layers", "db"), wet), across_the_bed(profile)[0]]
