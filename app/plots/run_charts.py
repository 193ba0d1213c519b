"""The charts of one solved case: its profiles, the air's path and the operating window."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, groupby

import numpy as np
import pandas as pd

from fluidry.flowsheets.core.drawing import HEATING, Window
from fluidry.flowsheets.core.keys import HOT
from fluidry.flowsheets.solving.equipment_list import Item
from fluidry.flowsheets.solving.result import Result, equipment_of
from fluidry.inputs.quantities import readable
from fluidry.inputs.unit_systems import shown_kind
from fluidry.plots import layers
from fluidry.plots.axes import shown
from fluidry.plots.charts import Chart, Series, Stretch
from fluidry.plots.common import AIR, GREY, HEAT, SOLIDS, shades, titled
from fluidry.plots.labels import kind_of
from fluidry.properties import psychrometrics
from fluidry.solver import Array, vectorize

_humidity_ratio = vectorize(psychrometrics.humidity_ratio_at)
_WORKABLE = ("#d5ead8", "#d9e4f5", "#f3e3c3")
_NEGLIGIBLE = 1e-5  # of the largest flow
_UNSEEN = np.array([0.01, 1e-5])  # a change of air, in K and kg/kg
_COLDEST = 253.15  # K, on the chart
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


def _sections(items: Sequence[Item]) -> list[Stretch]:
    """Of units that stand at x = 1, 2 and so on."""
    runs = groupby(enumerate(items, 1), lambda at: at[1].section)
    places = {name: [place for place, _ in run] for name, run in runs if name}
    return [Stretch(name, run[0] - 0.5, run[-1] + 0.5) for name, run in places.items()]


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
        return Series(text, place, shown(table, name), colour, line, "o" if staged else "")

    fed = readable(result.streams["moisture"]["feed"], "db")
    wet = [
        Series("feed", np.asarray(place)[[0, -1]], (fed, fed), GREY, ":"),
        curve("mean", "moisture", SOLIDS),
    ]
    warm = [curve("air out", "air_out_temperature", AIR), curve("solids", "solids_temperature", SOLIDS, "--")]
    if staged:
        warm.insert(0, curve("air in", "air_in_temperature", HEAT))
    elif result.case.material.diffusive:
        wet.insert(0, curve("kernel surface", "surface_moisture", SOLIDS, "--"))
    along, places = ("Stage", _numbered(result)) if staged else (titled("Position", "m"), [])
    return [
        Chart(along, titled(*title), series, places=places)
        for title, series in zip(
            _PROFILES, (wet, warm, [curve("air out", "air_out_humidity_ratio", AIR)]), strict=True
        )
    ]


def _through(result: Result, item: Item) -> pd.DataFrame:
    """The states in a unit, by the share of the way through it. A well-mixed one has the same all along."""
    if not item.symbol.is_bed:
        streams = result.streams
        out = streams[(streams["source"] == item.name) & (streams["phase"] == "solids")].iloc[0]
        return pd.DataFrame({"moisture": out["moisture"], "solids_temperature": out["temperature"]}, [0, 1])
    stage, profile = result.stages.loc[item.number], result.profile
    if profile is None or item.number not in profile["stage"].to_numpy():
        return pd.DataFrame({name: stage[name] for name in (*_BY_STAGE, "air_in_temperature")}, [0, 1])
    along = profile[profile["section"] == item.section]
    own = along[along["stage"] == item.number]
    if layers.has_layers(own):
        own = layers.by_moment(own)
        shares = 1 + (own["time"] - own["time"].iloc[-1]) / stage["residence_time"]
        return own.set_index(shares).assign(air_in_temperature=stage["air_in_temperature"])
    start = max(along["position"][along["stage"] < item.number], default=0.0)
    shares = (own["position"] - start) / (own["position"].iloc[-1] - start)
    return own.set_index(shares).assign(air_in_temperature=stage["air_in_temperature"])


def _along_the_line(result: Result) -> list[Chart]:
    """Each stage and rest is equally wide, because a rest may last a hundred times as long as a pass."""
    equipment, feed = equipment_of(result), result.streams.loc["feed"]
    steps = [item for item in equipment.path if item.symbol.holds_solids or equipment.stands_alone(item)]
    parts = [pd.DataFrame({"moisture": feed["moisture"], "solids_temperature": feed["temperature"]}, [0.5])]
    for place, item in enumerate(steps, 1):
        states = _through(result, item)
        parts.append(states.set_axis(states.index + place - 0.5))
    table = pd.concat(parts)

    def curve(text: str, name: str, colour: str, line: str = "-") -> list[Series]:
        return (
            [Series(text, table.index.to_numpy(), shown(table, name), colour, line)] if name in table else []
        )

    wet = curve("mean", "moisture", SOLIDS)
    if result.case.material.diffusive:
        wet = curve("kernel surface", "surface_moisture", SOLIDS, "--") + wet
    wet += layers.extremes(table, table.index.to_numpy())
    warm = curve("air in", "air_in_temperature", HEAT) + curve("air out", "air_out_temperature", AIR)
    warm += curve("solids", "solids_temperature", SOLIDS, "--")
    humid = curve("air out", "air_out_humidity_ratio", AIR)
    names = [str(item.number) if item.symbol.is_bed else item.label for item in steps]
    span, sections = (0.5, len(steps) + 0.5), _sections(steps)
    return [
        Chart("Stages and rests, in order", titled(*title), series, span, steps=names, sections=sections)
        for title, series in zip(_PROFILES, (wet, warm, humid), strict=True)
    ]


def profiles(result: Result) -> list[Chart]:
    packed = result.profile if layers.has_layers(result.profile) else None
    if result.history is not None:
        own = [] if packed is None else layers.of_a_batch(result.history, packed)
        return _over_time(result, result.history) + own
    if result.case.is_line:
        return _along_the_line(result)
    if packed is not None:
        return layers.of_a_column(packed)
    lone = result.profile is None and len(result.stages) == 1
    return _across_one_stage(result) if lone else _along_the_dryer(result)


def _air_passes(air: pd.DataFrame, unit: str) -> list[tuple[str, str]]:
    """The names of each inlet and the outlet that its air reaches, the supply's first."""
    ends = list(zip(air["source"].tolist(), air["destination"].tolist(), air.index.tolist(), strict=True))
    # Intakes are listed last, though they start the supply.
    inlets = [name for _, to, name in sorted(ends, key=lambda end: end[0] != "") if to == unit]
    outlets = [name for source, _, name in ends if source == unit]
    if len(inlets) == len(outlets):
        return list(zip(inlets, outlets, strict=True))
    return [(inlet, outlet) for inlet in inlets for outlet in outlets]


def _air_paths(result: Result, air: pd.DataFrame) -> Iterator[Series]:
    """A line for each change of state. The trickle in a closed branch is left out."""
    states = dict(zip(air.index, air[["temperature", "humidity_ratio"]].to_numpy(), strict=True))
    colours, flow = shades(len(result.stages)), air["dry_flow"].to_dict()
    paths = defaultdict[tuple[str, str, str], list[Array]](list)
    for unit, item in equipment_of(result).items.items():
        symbol = item.symbol
        for inlet, outlet in _air_passes(air, unit):
            change = states[outlet] - states[inlet]
            if flow[inlet] < _NEGLIGIBLE * max(flow.values()) or (abs(change) <= _UNSEEN).all():
                continue
            if symbol.is_bed and item.number:
                style = unit, colours[item.number - 1], "-"
            elif symbol.process == HEATING.process and change[0] < 0:
                style = "chilling", AIR, "-."
            else:
                style = symbol.process, symbol.colour, symbol.line
            paths[style] += [states[inlet], states[outlet], np.full(2, math.nan)]
    for (text, colour, line), points in paths.items():
        kelvins, ratios = np.transpose(points[:-1])
        width = 1 if text == "mixing" else 1.5
        yield Series(text, readable(kelvins, "K"), readable(ratios, "kg/kg"), colour, line, "o", width)


def _humidity_curves(kelvins: Array, pressure: float, top: float) -> Iterator[Series]:
    """Each ends at the top of the chart, if it reaches it. All have left it before the air is `HOT`."""
    kelvins = np.linspace(kelvins[0], min(kelvins[-1], HOT), len(kelvins))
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
    """A chart for each result that some bed has a window for."""
    beds = equipment_of(result).beds
    found = defaultdict[tuple[str, str], dict[int, Window]](dict)
    for number, bed in enumerate(beds, 1):
        for each in bed.description.windows:
            found[each.result, each.title][number] = each

    def chart(name: str, title: str, windows: dict[int, Window], colour: str) -> Chart:
        series = []
        for text, fill in zip(dict.fromkeys(each.text for each in windows.values()), cycle(_WORKABLE)):
            rows = [(number, each.low, each.high) for number, each in windows.items() if each.text == text]
            place, low, high = np.transpose(rows)
            series.append(Series(text, place, shown({name: high}, name), fill, base=shown({name: low}, name)))
        operating = shown(result.stages.loc[list(windows)], name)
        series.append(Series("operating", np.array(list(windows)), operating, colour, "", "o"))
        return Chart(
            "Stage",
            titled(title, shown_kind(name, kind_of(name) or "")),
            series,
            y_span=(0, None),
            places=_numbered(result),
            sections=_sections(beds),
        )

    return [
        chart(*names, windows, colour)
        for (names, windows), colour in zip(found.items(), cycle((AIR, SOLIDS)))
    ]
