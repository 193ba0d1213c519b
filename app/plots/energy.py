"""Where a run's energy and exergy come from and go, in W, at the moment that its tables show."""

from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd

from fluidry.flowsheets.solving.result import Result
from fluidry.plots.labels import source_name, unit_kind
from fluidry.properties import psychrometrics
from fluidry.properties.fuels import FUELS
from fluidry.solver import vectorize

HEATERS = ("heater", "preheater")
_STANDARD = 298.15  # K, at which a net heating value leaves the water as vapour
_air_enthalpy = vectorize(psychrometrics.enthalpy)
_liquid_enthalpy = vectorize(psychrometrics.water_enthalpy)
_vapour_enthalpy = vectorize(psychrometrics.vapour_enthalpy)


class Balance(NamedTuple):
    supplied: dict[str, float]
    spent: dict[str, float]


def last_moment(result: Result) -> Any:
    """A batch's summary holds means, which its tables of units and streams do not match."""
    return result.summary if result.history is None else result.history.iloc[-1]


def air_passes(result: Result, unit: str) -> list[tuple[str, str]]:
    """The names of each inlet and the outlet that its air reaches, the supply's first."""
    columns = (result.streams[name].tolist() for name in ("phase", "source", "destination"))
    air = [
        ends for phase, *ends in zip(*columns, result.streams.index.tolist(), strict=True) if phase == "air"
    ]
    # Intakes are listed last, though they start the supply.
    inlets = [name for _, to, name in sorted(air, key=lambda ends: ends[0] != "") if to == unit]
    outlets = [name for source, _, name in air if source == unit]
    if len(inlets) == len(outlets):
        return list(zip(inlets, outlets, strict=True))
    return [(inlet, outlet) for inlet in inlets for outlet in outlets]


def duty(result: Result, unit: str) -> float:
    """The heat that a heater or an exchanger gives to the supply air."""
    streams, (inlet, outlet) = result.streams, air_passes(result, unit)[0]
    made = streams["water_flow"].get(f"combustion water to {unit}", 0.0)
    gained = streams["enthalpy_flow"][outlet] - streams["enthalpy_flow"][inlet]
    return float(gained - made * _vapour_enthalpy(_STANDARD))


def _outward(streams: pd.DataFrame) -> pd.Series:
    return (streams["destination"] == "").astype(int) - (streams["source"] == "").astype(int)


def _equipment(result: Result) -> Balance:
    """What the units take from outside and lose to it."""
    values = result.case.values | result.solved_inputs
    source, efficiency = values.get("heater.source"), values.get("heater.efficiency", 1)
    bought = f"fuel, {source_name(str(source))}" if source in FUELS else str(source or "heaters")
    supplied, spent, pumped = defaultdict[str, float](float), defaultdict[str, float](float), 0.0
    for name, heat, work in result.units[["heat", "work"]].itertuples():
        kind = unit_kind(name)
        given = duty(result, name) if kind in (*HEATERS, "recovery") else 0.0
        if source == "heat-pump" and (
            kind in ("compressor", "dehumidifier") or (kind in HEATERS and given > 0)
        ):
            supplied["electricity, heat pump"] += work
            pumped += heat
        elif kind in HEATERS and given > 0:
            supplied["electricity, heaters" if source == "electric" else bought] += given / efficiency
            spent["furnace loss" if source in FUELS else "heater loss"] += given / efficiency - given
        elif kind in (*HEATERS, "dehumidifier"):
            supplied["electricity, chillers"] += work
            spent["rejected by coils"] -= heat
        elif kind == "recovery":
            supplied["recovered from exhaust"] += given
            spent["exhaust, recovered"] += given
        elif kind == "collector":
            supplied["sun, collected"] += heat
        elif kind == "stage":
            wall = max(result.stages.loc[int(name.split()[-1])].get("wall_heat", 0.0), 0.0)
            supplied["heated walls"] += wall
            spent["lost through walls"] += wall - heat
        else:
            supplied[f"electricity, {kind}s"] += work
            supplied["other heat"] += max(heat, 0.0)
            spent["other losses"] += max(-heat, 0.0)
    supplied["drawn from the ambient"] += max(pumped, 0.0)
    spent["rejected by coils"] += max(-pumped, 0.0)
    return Balance(dict(supplied), dict(spent))


def energy_balance(result: Result) -> Balance:
    """Counted from dry air, grain and liquid water at the ambient temperature.

    Heat that is used twice stands on both sides: that of recovery, and the latent heat of the condensate.
    """
    streams, (supplied, lost) = result.streams, _equipment(result)
    phase, water, outward = streams["phase"], streams["water_flow"], _outward(streams)
    ambient = streams["temperature"][(phase == "air") & (outward < 0)].iloc[0]
    liquid, vapour = float(_liquid_enthalpy(ambient)), float(_vapour_enthalpy(ambient))
    carried = streams["enthalpy_flow"] - water * liquid
    stages = [name for name in result.units.index if unit_kind(name) == "stage"]
    from_beds = streams["source"].isin(stages).astype(int) - streams["destination"].isin(stages).astype(int)
    drained, made = (phase == "water") & (outward > 0), (phase == "water") & (outward < 0)
    air = streams[(phase == "air") & (outward > 0)]
    cooled = air["dry_flow"] * _air_enthalpy(ambient, air["humidity_ratio"].to_numpy())
    exhaust = (air["enthalpy_flow"] - cooled).sum()
    exhaust += water[made].sum() * (vapour - float(_vapour_enthalpy(_STANDARD)))
    supplied["latent heat of condensate"] = water[drained].sum() * (vapour - liquid)
    spent = {
        "evaporating water": (from_beds * water)[phase == "air"].sum() * (vapour - liquid),
        "exhaust, above ambient": exhaust,
        "warming the grain": (outward * carried)[phase == "solids"].sum(),
        "stored in the beds": result.units["heat"][stages].sum() - (from_beds * carried).sum(),
        "condensate, above ambient": carried[drained].sum(),
    }
    return Balance(dict(sorted(supplied.items(), key=lambda item: -item[1])), spent | lost)


def exergy_balance(result: Result) -> Balance:
    units, streams, total = result.units, result.streams, last_moment(result)["exergy_in"]
    outward, power = _outward(streams), units["work"].sum()
    carried = streams["exergy_flow"][outward < 0].sum()
    leaving = streams["exergy_flow"][outward > 0].groupby(streams["phase"]).sum()
    heat = "heat and sunlight" if "solar.area" in result.case else "heat"
    kinds = ["heater" if unit_kind(name) in HEATERS else unit_kind(name) for name in units.index]
    destroyed = units["exergy_destroyed"].groupby(kinds).sum().sort_values(ascending=False)
    slight = destroyed.abs() < 0.005 * destroyed.abs().sum()
    spent = {f"destroyed: {kind}": flow for kind, flow in destroyed[~slight].items()} | {
        "destroyed: the rest": destroyed[slight].sum(),
        "exhaust": leaving["air"],
        "condensate": leaving.get("water", 0.0),
        "product": leaving.get("solids", 0.0),
        "stored in the beds": units["exergy_stored"].sum(),
    }
    return Balance(
        {heat: total - power - carried, "electricity": power, "streams": carried},
        spent | {"lost through walls": total - sum(spent.values())},
    )
