"""A case made ready to be operated: with fixed sizes, a rating for each item, and a target."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.core.section import DIFFUSION
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.simulator import Evaluation
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.messages import Message, Option, Quantity, compared
from fluidry.inputs.quantities import basis_written
from fluidry.inputs.unit_systems import TEMPERATURE_DIFFERENCE, shown_kind
from fluidry.solver import Array
from fluidry.studies.operation.built_dryer import Sizes, hold_sizes
from fluidry.studies.operation.settings import rounded_up, with_items
from fluidry.studies.operation.targets import feed_key, stated_target, target_keys

#: The results that the search reads, or that a row of the table gives.
RESULTS = (
    "product_moisture",
    "product_temperature",
    "max_solids_temperature",
    "heat_input",
    "bought_heat",
    "fuel_flow",
    "electric_power",
    "annual_heat_cost",
    "annual_electricity_cost",
)
_GRAIN_LIMIT = "limits.grain_temperature"
COOLED = "limits.above_ambient"
_HARMLESS = 316.15  # K, assumed: the usual limit for seed, and so safe for any grain
_LEAST_RATING = 1e-2  # in SI, for an item that idles at the design point


class RatedItem(NamedTuple):
    #: Like "finish.fan.rated_flow[2]".
    key: str
    place: str
    label: str
    kind: str
    #: The name of its limit.
    limit: str
    reserve: float = 1.0


def result_names(case: Case) -> list[str]:
    return [*RESULTS, *(["drying_time"] if case.is_batch else [])]


def rated_items(simulator: FlowsheetSimulator) -> list[RatedItem]:
    """All that the plant can be rated for, whether or not its case gives the ratings."""
    return [
        RatedItem(
            each.address(net),
            each.place,
            each.label,
            shown_kind(each.key, each.kind(net)),
            each.key,
            each.reserve,
        )
        for net in simulator.flowsheet.sections
        for equipment in net.equipment
        for each in equipment.rated()
    ]


def uses(simulator: FlowsheetSimulator, limits: Array) -> dict[str, float]:
    """What each item is asked for, by its key, from a point's limits. In a batch, that is its most."""
    verdicts = simulator.verdicts
    held = {
        (limit.name, place): max(float(number), 0.0)
        for limit, place, number in zip(verdicts.limits, verdicts.places, limits, strict=False)
    }
    items = rated_items(simulator)
    return {each.key: held[each.limit, each.place] for each in items if (each.limit, each.place) in held}


@dataclass
class BuiltPlant:
    #: With the target and every rating, at its own settings.
    case: Case
    target: float
    #: The results at the case's own point.
    own: dict[str, float]
    #: The values and the bounds of the limits there, before any rating was assumed.
    own_limits: Array
    rated: list[RatedItem]
    sized: Sizes = field(default_factory=dict)
    #: Ratings that the case left out, and that are taken from its own point.
    assumed: set[str] = field(default_factory=set)
    #: Keys that are there only for the search's sake, and that no row must meet.
    unlimited: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def with_ratings(self, ratings: Mapping[str, float]) -> "BuiltPlant":
        """The same plant with other ratings, by the keys of `rated`."""
        unlimited = self.unlimited - {split_index(key)[0] for key in ratings}
        case, assumed = with_items(self.case, ratings), self.assumed - ratings.keys()
        return replace(self, case=case, assumed=assumed, unlimited=unlimited)

    def as_saved(self, case: Case) -> Case:
        return case.updated(dict.fromkeys(self.unlimited))


def _own_point(case: Case) -> tuple[FlowsheetSimulator, Evaluation]:
    simulator = make_simulator(case)
    found = simulator.evaluate(simulator.base[None], result_names(case))
    if not np.isfinite(found.values).all():
        text = "operate starts from the case's own settings, and it does not run at them: {}"
        raise NoSolutionError(Message(text, found.reasons[0]))
    return simulator, found


def _unprotected(case: Case) -> list[str]:
    """The limits on a grain's temperature that the case would need, and lacks."""
    if not DIFFUSION.holds(case.plant.whole) or any(
        key.endswith("limits.germination") for key in case.values
    ):
        return []
    if any(_GRAIN_LIMIT in section for section in case.sections):
        lacking = (each for each in case.sections if each.draws_heat and _GRAIN_LIMIT not in each)
        return [each.prefix + _GRAIN_LIMIT for each in lacking]
    return [_GRAIN_LIMIT]


def _has_a_free_cooler(case: Case) -> bool:
    """Whether it ends in a cooler whose work no limit asks for, and which would so be turned off."""
    supplies = case.supplies
    last = max(supplies, key=lambda supply: max(supply.stages), default=None)
    is_asked = any(key.endswith((COOLED, "limits.product_temperature")) for key in case.values)
    return last is not None and not last.heated and not is_asked and any(each.heated for each in supplies)


def _spec_notes(case: Case) -> list[str]:
    on_target = ("product_moisture", f"{case.sections[-1].prefix}product_moisture")
    dropped = [quantity_phrase(name) for name in case.specs if name not in on_target]
    return [f"the spec on the {name} holds at the case's own point alone" for name in dropped]


def _operated(case: Case) -> set[str]:
    """A fluidization number is no setting of a built plant, whose fan moves a volume."""
    freed = {key for key in case.specs.values() if getattr(key_of(key), "operated", False)}
    return {key for key in freed if "air.fluidization_number" not in key} | {feed_key(case)}


def _assume_ratings(plant: BuiltPlant, lacking: list[RatedItem], used: Mapping[str, float]) -> None:
    """Only for a unit with none. One that has some rating is limited by those alone."""
    partly_rated = {each.place for each in plant.rated if each not in lacking}
    plant.unlimited |= {split_index(each.key)[0] for each in lacking if each.place in partly_rated}
    numbers = {
        each.key: rounded_up(max(each.reserve * used[each.key], _LEAST_RATING), key_of(each.key).kind)
        for each in lacking
        if split_index(each.key)[0] not in plant.unlimited
    }
    plant.case, plant.assumed = with_items(plant.case, numbers), set(numbers)


def _assume_quality(plant: BuiltPlant, grain: list[str], cooled: bool) -> None:
    """The cheapest settings would otherwise cook the grain, and send it out hot."""
    if grain:
        hottest = 273.15 + math.ceil(max(plant.own["max_solids_temperature"], _HARMLESS) - 273.15 - 1e-9)
        plant.case = with_items(plant.case, dict.fromkeys(grain, hottest))
        text = "the case has no {}, so the grain is kept to {}, which its own point does not pass"
        plant.notes.append(Message(text, " or ".join(grain), Quantity(hottest, "K")))
    if cooled:
        margin = max(math.ceil(plant.own["product_temperature"] - plant.case["ambient.temperature"]), 0)
        plant.case = plant.case.with_numbers({COOLED: margin})
        plant.unlimited.add(COOLED)
        text = "the case has no {}, so the product is cooled to {} above the ambient where that costs no feed"
        plant.notes.append(Message(text, COOLED, Quantity(margin, TEMPERATURE_DIFFERENCE)))


def _aim(plant: BuiltPlant, case: Case, target: float | None) -> None:
    stated = stated_target(case) if target is None else target
    if stated is None:
        basis = basis_written(case.written["feed.moisture"])
        stated = rounded_up(plant.own["product_moisture"], "db", f"% {basis}")
        text = "the case has no target, so it is what the case's own point gives. {} sets one"
        plant.notes.insert(0, Message(text, Option("target")))
    if stated >= plant.case["feed.moisture"]:
        text = "there is nothing to dry: the target of {} is not below the feed's {}"
        raise InputError(Message(text, *compared(stated, plant.case["feed.moisture"], "db")))
    plant.target = stated
    if stated != stated_target(plant.case):
        plant.case = plant.case.with_numbers(dict.fromkeys(target_keys(case), stated))


def build_plant(case: Case, target: float | None = None) -> BuiltPlant:
    """A case keeps its structure if it has every size and rating, a target, and limits on quality."""
    if case.is_transient and not case.is_batch:
        raise InputError(
            "operate needs a steady run or a batch, and this case follows a start-up. Set startup to none"
        )
    held, rated = hold_sizes(case, _operated(case)), rated_items(make_simulator(case))
    lacking = [each for each in rated if split_index(each.key)[0] not in case]
    grain, cooled = _unprotected(case), _has_a_free_cooler(case)
    # The case's own point will give these their numbers. Until then they limit nothing.
    missing = [*(split_index(each.key)[0] for each in lacking), *grain, *[COOLED] * cooled]
    missing += [key for key in target_keys(case) if key not in case and not case.is_batch]
    simulator, found = _own_point(held.case.with_numbers({key: key_of(key).high for key in missing}))
    own = dict(zip(result_names(case), found.values[0].tolist(), strict=True))
    notes = [*held.notes, *_spec_notes(case)]
    plant = BuiltPlant(simulator.case, 0.0, own, found.limits[0], rated, held.sized, notes=notes)
    _aim(plant, case, target)
    _assume_ratings(plant, lacking, uses(simulator, found.limits[0]))
    _assume_quality(plant, grain, cooled)
    return plant
