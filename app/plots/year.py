"""A season: its months as bars, and its hours as points."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from fluidry.inputs.quantities import readable
from fluidry.plots.axes import axis_label, shown
from fluidry.plots.common import AIR, GREY, HEAT, SOLIDS, Figure, panels, titled
from fluidry.studies.weather.operating_times import MONTHS

_SUN, _PALE = "#e8b023", "#c9ced6"


def _legend(axis: Axes, **style: float) -> None:
    if axis.get_legend_handles_labels()[1]:
        axis.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=4,
            frameon=False,
            fontsize=8,
            columnspacing=1,
            **style,
        )


def _stack(axis: Axes, months: pd.Series, parts: Mapping[str, tuple[pd.Series, str]], title: str) -> None:
    places, bottom = np.arange(len(months)), np.zeros(len(months))
    for name, (heights, colour) in parts.items():
        if heights.any():
            axis.bar(places, heights, bottom=bottom, color=colour, label=name)
            bottom = bottom + heights.to_numpy()
    axis.set_xticks(places, months, fontsize=8)
    axis.set_ylabel(title)
    axis.ticklabel_format(axis="y", style="plain")  # a power of ten would run into the legend
    _legend(axis, handlelength=1)


def _hourly(axis: Axes, times: pd.Series, table: pd.DataFrame, name: str, target: float | None) -> None:
    values, off = shown(table, name), table["off_target"]
    dots = partial(
        axis.plot, linestyle="", marker=".", markersize=2 if len(table) > 500 else 5, rasterized=True
    )
    dots(times[~off], values[~off], color=AIR)
    if off.any():
        dots(times[off], values[off], color=HEAT, label="Off target")
    if target is not None:
        axis.axhline(shown({name: target}, name), color=GREY, linestyle="--", label="Target")
    if values.max() - values.min() < 1e-4 * abs(values.max()):
        room = 0.05 * abs(values.max())  # or a spec that holds would show its rounding
        axis.set_ylim(values.max() - room, values.max() + room)
    locator = AutoDateLocator(minticks=3, maxticks=8)
    axis.xaxis.set_major_locator(locator)
    axis.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
    axis.set_ylabel(axis_label(name))
    _legend(axis, markerscale=2)


def season(
    table: pd.DataFrame, months: pd.DataFrame, targets: Mapping[str, float], varied: Sequence[str]
) -> Figure:
    figure, (energy, hours, *points) = panels(4)
    sources = {
        "Heaters": ("heating", HEAT),
        "Sun": ("solar_energy", _SUN),
        "Recovered": ("recovered_energy", SOLIDS),
    }
    heat = {name: (readable(months[key], "J"), colour) for name, (key, colour) in sources.items()}
    _stack(energy, months["month"], heat, titled("Heat to the air", "J"))
    shares = {
        "On target" if targets else "Solved": (months["hours_solved"] - months["hours_off_target"], AIR),
        "Off target": (months["hours_off_target"], HEAT),
        "Not solved": (months["hours_not_working"], GREY),
        "No data": (months["hours_without_data"], _PALE),
    }
    _stack(hours, months["month"], shares, "Hours")
    times = table["time"]
    if times.dt.year.nunique() == 1:  # a season over the new year is drawn in one piece
        first = MONTHS.index(months["month"].iloc[0]) + 1
        times = times.mask(times.dt.month < first, times + pd.DateOffset(years=1))
    for axis, name in zip(points, ["product_moisture", *varied, "heat_input"], strict=False):
        _hourly(axis, times, table, name, targets.get(name))
    return figure
