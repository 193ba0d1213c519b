"""What a buyer should know of a design that its own run does not warn of."""

from collections.abc import Iterator

from fluidry.flowsheets.solving.result import Result
from fluidry.inputs.messages import Message, Quantity
from fluidry.studies.sizing.duty import Duty, is_for_the_store
from fluidry.studies.sizing.machines import hottest_air

_TOO_SLOW = 3600.0  # s in fluid beds, assumed: they hold grain for minutes
_WARM, _TOO_HOT_TO_HANDLE = 10.0, 333.15  # K, assumed
_LATENT_HEAT = 2.4e6  # J/kg
_BEYOND_STEAM = 453.15  # K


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


def advice(duty: Duty, result: Result) -> Iterator[str]:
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
