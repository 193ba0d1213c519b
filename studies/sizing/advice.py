"""What a buyer should know of a design that its own run does not warn of."""

from collections.abc import Iterator

import numpy as np

from fluidry.flowsheets.solving.result import Result
from fluidry.inputs.messages import Message, Quantity
from fluidry.properties.grain_quality import wet_basis
from fluidry.studies.operation.operating_table import Operation
from fluidry.studies.sizing.duty import Duty, is_for_the_store
from fluidry.studies.sizing.machines import hottest_air

_TOO_SLOW = 3600.0  # s in fluid beds, assumed: they hold grain for minutes
_WARM, _TOO_HOT_TO_HANDLE = 10.0, 333.15  # K, assumed
_LATENT_HEAT = 2.4e6  # J/kg
_BEYOND_STEAM = 453.15  # K
_MUCH_DEARER, _MUCH_DRIER, _MUCH_RECYCLED = 1.5, 0.01, 0.5  # assumed: a ratio, on wet basis, and a share


def _of_grain(duty: Duty, result: Result) -> Iterator[str]:
    case, leaving = result.case, result.summary["product_temperature"]
    if leaving > case["ambient.temperature"] + _WARM + 1e-6:
        if not is_for_the_store(duty.probe, duty.target):
            text = "it leaves at {}, too wet to store. Send it straight on to a dryer or an aerated bin"
        else:
            text = f"{'the batch ends' if duty.batch else 'it leaves'} at {{}}. Cool it to store"
        yield Message(text, Quantity(leaving, "K", 3))
    if result.summary["specific_energy"] < _LATENT_HEAT and not any(
        key.startswith("ambient.") for key in duty.fixed
    ):
        text = (
            "much of the drying is done by the ambient air itself, which is taken as {} and {} RH. Set "
            "ambient.temperature and ambient.relative_humidity to those of your site"
        )
        yield Message(
            text,
            Quantity(case["ambient.temperature"], "K"),
            Quantity(case["ambient.relative_humidity"], "fraction"),
        )
    if duty.use == "seed" and "germination" not in result.summary:
        yield f"{case.material.name} has no viability constants, so its germination is not known"


def _of_other_solids(duty: Duty, result: Result) -> Iterator[str]:
    case, summary = result.case, result.summary
    if "material.max_temperature" not in case and "limits.grain_temperature" not in case:
        text = (
            "the material gives no max_temperature, so the air is kept to {}, and the solids reach {}. Give "
            "material.max_temperature if they stand less, or far more"
        )
        hottest = Quantity(hottest_air(duty.probe) + 273.15, "K")
        yield Message(text, hottest, Quantity(summary["max_solids_temperature"], "K", 3))
    if summary["product_temperature"] > _TOO_HOT_TO_HANDLE and not duty.needs_cooling:
        text = "it leaves at {}. For a cooler, set limits.product_temperature"
        yield Message(text, Quantity(summary["product_temperature"], "K", 3))
    if "material.carry_over_factor" not in case:
        yield "the material has one size, so no dust is shown. Give material.size_spread or material.sieve"
    if (
        air := result.stages["air_in_temperature"].max()
    ) > _BEYOND_STEAM and "heater.source" not in duty.fixed:
        text = "air at {} needs a burner, but its heat is priced as bought. Set heater.source to the fuel"
        yield Message(text, Quantity(air, "K", 3))
    elif air > _BEYOND_STEAM and "heater.direct" in case.sections[0] and "heater.direct" not in duty.fixed:
        text = (
            "its air is heated to {} through an exchanger. If flue gas may touch the solids, set "
            "heater.direct, which burns less and allows hotter air"
        )
        yield Message(text, Quantity(air, "K", 3))


def _of_the_other_conditions(duty: Duty, operation: Operation) -> Iterator[str]:
    table = operation.table
    days = [each.name for each in operation.conditions if each.is_weather]
    costs = table["cost_per_hour"] / table["feed"]
    if days and costs[days].max() > _MUCH_DEARER * costs.iloc[0] > 0:
        text = (
            "the cost of a year is that of the design day. Under the condition {}, heat and electricity cost "
            "{} times as much"
        )
        yield Message(text, repr(costs[days].idxmax()), f"{costs[days].max() / costs.iloc[0]:.2g}")
    driest = table["product_moisture"].min()
    if duty.probe.material.diffusive and wet_basis(driest) < wet_basis(duty.target) - _MUCH_DRIER:
        text = (
            "under the condition {}, the limits leave the grain as dry as {}. It then weighs {} less than at "
            "the target, and no cost counts that"
        )
        lost = Quantity(1 - (1 + driest) / (1 + duty.target), "fraction", 2)
        yield Message(text, repr(table["product_moisture"].idxmin()), Quantity(driest, "db", 3), lost)


def _of_recycle(result: Result) -> Iterator[str]:
    most = max(np.max(each.get("recycle.fraction", 0)) for each in result.case.sections)
    if most > _MUCH_RECYCLED:
        text = (
            "its low use of heat rests on returning {} of the exhaust, in ducts that lose no heat and leak "
            "no air. A real plant burns more. Set recycle to none to see how much that can be"
        )
        yield Message(text, Quantity(float(most), "fraction", 2))


def advice(duty: Duty, result: Result, operation: Operation) -> Iterator[str]:
    case = result.case
    fluid = [
        each.number(item)
        for each in case.sections
        for item in each.items
        if each.dryer and each.dryer.fluidized
    ]
    if (time := float(result.stages.loc[fluid, "residence_time"].sum())) > _TOO_SLOW:
        text = (
            "the solids need {} in the beds, which is so slow that a fluid bed is the wrong machine. A "
            "packed bed needs far less air"
        )
        yield Message(text, Quantity(time, "s", 3))
    yield from (_of_grain if case.material.diffusive else _of_other_solids)(duty, result)
    yield from _of_recycle(result)
    yield from _of_the_other_conditions(duty, operation)
