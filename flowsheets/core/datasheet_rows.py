"""The rows of the datasheet that several kinds of equipment share."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from pyomo.environ import units as u

from fluidry.flowsheets.core.air_train import AirTrain
from fluidry.flowsheets.core.bed_dryer import FREEBOARD
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import HEAT_AND_POWER, MOTOR, Reading
from fluidry.flowsheets.core.network import Network, Placed
from fluidry.flowsheets.core.section import Mode
from fluidry.inputs.unit_systems import POWER, SHAFT_POWER
from fluidry.properties.smooth import Expr
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.beds.bed import Bed
from fluidry.unit_models.core.base import DryerUnit

_NO_POWER = 1e-9 * u.W
_IDLE = 1e-3 * u.W
MOTOR_MARGIN = 1.1  # assumed: over the greatest shaft power, where no rating is given


def wet_holdup(stage: Bed) -> Expr:
    """As if all of it were as wet as the wettest."""
    return stage.holdup[NOW] * (1 + stage.wettest(NOW).mean_moisture)


def _vessel_rows(stage: Bed) -> list[Reading]:
    depth, row = stage.bed_depth[NOW], partial(Reading, heading="Bed")
    rows = [row("Wall height", stage.height, "m"), row("Freeboard", stage.height - depth, "m", worst="least")]
    priced = depth + FREEBOARD * u.m
    return [*rows, row("Wall height as priced", priced, "m", when=priced - stage.height, worst="most")]


def bed_rows(net: Network, stage: Bed) -> list[Reading]:
    """What beds of every kind have."""
    assert net.dryer is not None
    row, air = partial(Reading, heading="Bed"), stage.air_in[NOW]
    most, steady = partial(row, worst="most"), net.section.mode is Mode.STEADY
    return [
        *(_vessel_rows(stage) if net.dryer.lifts_solids else ()),
        most("Wet solids held", wet_holdup(stage), "kg"),
        *([row("Time in the bed", stage.holdup[NOW] / stage.solids_in[NOW].flow_dry, "s")] if steady else []),
        most("Air temperature in", air.temperature, "K"),
        most("Air volume in", air.flow_vol, "m3/s"),
        row("Air velocity in the bed", stage.hydrodynamics[NOW].velocity, "m/s"),
        most("Pressure drop in all", stage.hydrodynamics[NOW].pressure_drop, "Pa"),
        most("Exhaust humidity", stage.air_out[NOW].relative_humidity, "fraction"),
    ]


def _resistances(train: AirTrain) -> str:
    units = (placed for each in train.equipment for placed in each.placed)
    others = (
        placed.label
        for placed in units
        if placed.unit.component("pressure_drop") is not None or "Pressure drop" in placed.unit.reported(NOW)
    )
    return ", ".join(dict.fromkeys(["beds" if len(train.stages) > 1 else "bed", *others]))


def fan_rows(train: AirTrain, fan: DryerUnit, keys: Sequence[str], installed: Expr) -> list[Reading]:
    """`keys` rate its volume, pressure and power, and `installed` is that last rating if there is one."""
    air, shaft = fan.air_in[NOW], fan.power[NOW]
    row = partial(Reading, heading="Fan", when=shaft - _NO_POWER, worst="most")
    return [
        row("Inlet volume", air.flow_vol, "m3/s", worst="range", rating=keys[0]),
        row("Inlet temperature", air.temperature, "K", worst="range"),
        row("Pressure rise", fan.pressure_rise[NOW], "Pa", rating=keys[1]),
        row("Pressure covers", _resistances(train), "text"),
        row("Efficiency", fan.efficiency, "fraction"),
        row("Shaft power", shaft, SHAFT_POWER, rating=keys[2]),
        row("Motor", MOTOR_MARGIN * shaft if installed is None else installed, MOTOR),
        Reading("Fan", "not counted: the inlet pressure is given", "text", HEAT_AND_POWER, _NO_POWER - shaft),
    ]


def heater_rows(
    placed: Placed,
    banks: Iterable[Sequence[Placed]],
    source: str,
    supplies: Callable[[Placed], list[Reading]],
    rating: str,
) -> list[Reading]:
    """A bank is a heater after any preheater. It is one item, which its last unit describes."""
    named = Reading("Source", source, "text", HEAT_AND_POWER)
    *before, last = bank = next(bank for bank in banks if placed in bank)
    if placed is not last:
        return [named]
    heater, duty = placed.unit, sum(each.unit.heating(NOW) for each in bank)
    chilled, early = positive_part(-heater.heat_duty[NOW]), sum(each.unit.heating(NOW) for each in before)
    row = partial(Reading, heading="Heater", worst="most")
    taken = (
        row(each[0].label[0].upper() + each[0].label[1:], total, each[0].kind, when=total - 1e-12)
        for each in zip(*map(supplies, bank), strict=True)
        for total in [sum(supply.value for supply in each)]
    )
    temperature = "Surface temperature" if heater.config.surface else "Air temperature out"
    return [
        named,
        row("Source", source, "text"),
        row("Duty", duty, "W", worst="range", rating=rating),
        row("Turndown", duty, "W", worst="ratio"),
        *([row("Duty before the recycle joins", early, "W", when=early - _IDLE)] if before else []),
        row("Duty of its chiller", chilled, "W", when=chilled - _IDLE),
        row(temperature, heater.served_temperature(NOW), "K"),
        *([] if heater.config.surface else [row("Dry air", heater.air_in[NOW].flow_dry, "kg/s")]),
        *taken,
    ]


def heat_pump_rows(pump: DryerUnit) -> list[Reading]:
    row = partial(Reading, heading="Heat pump", worst="most")
    return [
        row("Heat given", pump.heat_given[NOW], "W", worst="range"),
        row("Heat from its cold coils", pump.heat_taken[NOW], "W", when=pump.heat_taken[NOW] - _IDLE),
        row("Condensing temperature", pump.hot_temperature[NOW], "K"),
        row("Evaporating temperature", pump.cold_temperature[NOW], "K", worst="least"),
        row("Electricity", pump.cycle[NOW].power, POWER),
    ]
