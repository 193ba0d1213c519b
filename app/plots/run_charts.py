"""The charts of one solved case: its profiles, the air's path and the operating window."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fluidry.flowsheets.solving.result import Result
from fluidry.inputs.quantities import readable
from fluidry.plots.charts import Chart, Series
from fluidry.plots.common import AIR, GREY, HEAT, SOLIDS, shades, shown, titled
from fluidry.plots.energy import HEATERS, air_passes
from fluidry.plots.labels import unit_kind
from fluidry.properties import psychrometrics
from fluidry.solver import vectorize

_humidity_ratio = vectorize(psychrometrics.humidity_ratio_at)
_WORKABLE = "#d5ead8"
_NEGLIGIBLE = 1e-5  # of the largest flow
_UNSEEN = np.array([0.01, 1e-5])  # a change of air, in K and kg/kg
_COLDEST = 253.15  # K, on the chart
#: The legend's text, the colour and the line of what each kind of unit does to air.
_PROCESSES = {
    **dict.fromkeys((*HEATERS, "fan"), ("heating", HEAT, "-")),
    "collector": ("sun", "#e0a100", "-"),
    "recovery": ("recovery", "#d0569c", "-."),
    "dehumidifier": ("dehumidifying", "#12857c", "-."),
}
_BY_STAGE = {
    "moisture": ("Moisture", "db"),
    "solids_temperature": ("Solids", "K"),
    "air_out_temperature": ("Exhaust", "K"),
    "air_out_humidity_ratio": ("Exhaust humidity", "kg/kg"),
}
_EFFICIENCIES = {
    "energy_utilisation": "energy utilisation",
    "air_exergy_efficiency": "air exergy",
    "exergy_efficiency": "exergy",
}
_LOSSES = {"exergy_destroyed": "destroyed", "air_exergy_loss": "air-exergy loss"}
_PROFILES = (("Moisture", "db"), ("Temperature", "K"), ("Humidity", "kg/kg"))


def _numbered(result: Result) -> list[str]:
    return [str(number) for number in result.stages.index]


def _over_time(result: Result, history: pd.DataFrame) -> list[Chart]:
    count, time, when = len(result.stages), shown(history, "time"), titled("Time", "s")

    def stages(name: str) -> list[Series]:
        if count == 1:
            return [Series("", time, shown(history, name), shades(1)[0])]
        return [
            Series(f"stage {stage}", time, shown(history, f"{name}[{stage}]"), colour)
            for stage, colour in enumerate(shades(count), 1)
        ]

    def columns(names: dict[str, str]) -> list[Series]:
        return [
            Series(text, time, shown(history, name), colour)
            for (name, text), colour in zip(names.items(), (AIR, HEAT, SOLIDS), strict=False)
        ]

    whole = (0, readable(1.05, "fraction"))
    return [
        *(Chart(when, titled(*title), stages(name)) for name, title in _BY_STAGE.items()),
        Chart(when, titled("Efficiency", "fraction"), columns(_EFFICIENCIES), y_span=whole),
        Chart(when, titled("Exergy", "W"), columns(_LOSSES)),
    ]


def _across_one_stage(result: Result) -> list[Chart]:
    feed, stage = result.streams.loc["feed"], result.stages.iloc[0]

    def change(text: str, kind: str, *ends: float) -> Series:
        return Series(
            text, (1, 2), readable(np.array(ends), kind), AIR if text == "air" else SOLIDS, marker="o"
        )

    wet = [change("solids", "db", feed["moisture"], stage["moisture"])]
    warm = [
        change("air", "K", stage["air_in_temperature"], stage["air_out_temperature"]),
        change("solids", "K", feed["temperature"], stage["solids_temperature"]),
    ]
    humid = [change("air", "kg/kg", stage["air_in_humidity_ratio"], stage["air_out_humidity_ratio"])]
    return [
        Chart("", titled(*title), series, places=("feed", "product") if series is wet else ("in", "out"))
        for title, series in zip(_PROFILES, (wet, warm, humid), strict=True)
    ]


def _along_the_dryer(result: Result) -> list[Chart]:
    staged = result.profile is None
    table = result.stages if result.profile is None else result.profile
    place = table.index.to_numpy() if staged else shown(table, "position")

    def curve(text: str, name: str, colour: str, line: str = "-") -> Series:
        return Series(text, place, shown(table, name), colour, line, "o" * staged)

    fed = readable(result.streams["moisture"]["feed"], "db")
    wet = [
        Series("feed", np.asarray(place)[[0, -1]], (fed, fed), GREY, ":"),
        curve("mean", "moisture", SOLIDS),
    ]
    warm = [curve("air out", "air_out_temperature", AIR), curve("solids", "solids_temperature", SOLIDS, "--")]
    if staged:
        warm.insert(0, curve("air in", "air_in_temperature", HEAT))
    else:
        wet.insert(0, curve("kernel surface", "surface_moisture", SOLIDS, "--"))
    along, places = ("Stage", _numbered(result)) if staged else (titled("Position", "m"), [])
    return [
        Chart(along, titled(*title), series, places=places)
        for title, series in zip(
            _PROFILES, (wet, warm, [curve("air out", "air_out_humidity_ratio", AIR)]), strict=True
        )
    ]


def profiles(result: Result) -> list[Chart]:
    if result.history is not None:
        return _over_time(result, result.history)
    lone = result.profile is None and len(result.stages) == 1
    return _across_one_stage(result) if lone else _along_the_dryer(result)


def _air_paths(result: Result, air: pd.DataFrame) -> Iterator[Series]:
    """A line for each change of state. The trickle in a closed branch is left out."""
    states = dict(zip(air.index, air[["temperature", "humidity_ratio"]].to_numpy(), strict=True))
    colours, flow = shades(len(result.stages)), air["dry_flow"].to_dict()
    paths = defaultdict[tuple[str, str, str], list[Any]](list)
    for unit in result.units.index:
        kind = unit_kind(unit)
        for inlet, outlet in air_passes(result, unit):
            change = states[outlet] - states[inlet]
            if flow[inlet] < _NEGLIGIBLE * max(flow.values()) or (abs(change) <= _UNSEEN).all():
                continue
            if kind == "stage":
                style = unit, colours[int(unit.split()[1]) - 1], "-"
            elif kind in HEATERS and change[0] < 0:
                style = "chilling", AIR, "-."
            else:
                style = _PROCESSES.get(kind, ("mixing", GREY, "--"))
            paths[style] += [states[inlet], states[outlet], (math.nan, math.nan)]
    for (text, colour, line), points in paths.items():
        kelvins, ratios = np.transpose(points[:-1])
        width = 1 if text == "mixing" else 1.5
        yield Series(text, readable(kelvins, "K"), readable(ratios, "kg/kg"), colour, line, "o", width)


def _humidity_curves(kelvins: Any, pressure: float, top: float) -> Iterator[Series]:
    """Each ends at the top of the chart, if it reaches it."""
    for share in (1, 0.6, 0.3, 0.1):
        ratios = _humidity_ratio(share, kelvins, pressure)
        count = np.logical_and.accumulate((ratios >= 0) & (ratios <= top)).sum()
        if not count:
            continue
        x, y = kelvins[:count], ratios[:count]
        if count < len(kelvins) and ratios[count] > top:
            x, y = np.r_[x, np.interp(top, ratios[: count + 1], kelvins[: count + 1])], np.r_[y, top]
        text, width = f"{100 * share:.0f} % RH", 1.2 if share == 1 else 0.5
        yield Series(text, readable(x, "K"), readable(y, "kg/kg"), GREY, width=width, is_guide=True)


def psychrometric(result: Result) -> Chart:
    air = result.streams[result.streams["phase"] == "air"]
    series, seen = list(_air_paths(result, air)), [air[["temperature", "humidity_ratio"]].to_numpy()]
    if (history := result.history) is not None and len(result.stages) == 1:
        names = ["air_out_temperature", "air_out_humidity_ratio"]
        x, y = (shown(history, name) for name in names)
        series.append(Series("exhaust over time", x, y, AIR, ":"))
        seen.append(history[names].to_numpy())
    intake = air[air["source"] == ""].iloc[:1]
    ambient = shown(intake, "temperature"), shown(intake, "humidity_ratio")
    series.append(Series("ambient", *ambient, "black", "", "s"))
    kelvins, ratios = np.concatenate(seen).T
    margin, top = 0.05 * np.ptp(kelvins), 1.2 * ratios.max() + 0.001
    kelvins = np.linspace(max(kelvins.min() - margin - 8, _COLDEST), kelvins.max() + margin + 3, 80)
    return Chart(
        titled("Dry-bulb temperature", "K"),
        titled("Humidity ratio", "kg/kg"),
        [*_humidity_curves(kelvins, intake["pressure"].iloc[0], top), *series],
        (readable(kelvins[0], "K"), readable(kelvins[-1], "K")),
        (readable(-0.02 * top, "kg/kg"), readable(top, "kg/kg")),
    )


def window(result: Result) -> list[Chart]:
    stages, case = result.stages, result.case
    spouted, place = "spouted" in case.features, stages.index.to_numpy()

    def chart(title: str, text: str, low: Any, high: Any, name: str, colour: str) -> Chart:
        series = [
            Series(text, place, high, _WORKABLE, base=low),
            Series("operating", place, shown(stages, name), colour, "", "o"),
        ]
        return Chart("Stage", title, series, y_span=(0, None), places=_numbered(result))

    text = f"from minimum {'spouting' if spouted else 'fluidization'} to blow-out"
    ends = shown(stages, "minimum_velocity"), shown(stages, "terminal_velocity")
    charts = [chart(titled("Air velocity", "m/s"), text, *ends, "velocity", AIR)]
    if spouted:
        text, deepest = "spoutable", shown(stages, "maximum_depth")
        if "tube" in case.features:
            tube = readable(case["dryer.draft_tube.length"] + case["dryer.draft_tube.gap"], "m")
            text, deepest = "to the top of the tube", np.full(len(place), tube)
        charts.append(chart(titled("Bed depth", "m"), text, 0 * deepest, deepest, "bed_depth", SOLIDS))
    return charts
