"""The days, feeds and lots that a plant must cope with. Every offset from the design point is assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scipy.optimize import brentq

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import RATE_FACTOR, Case
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.core.keys import Written
from fluidry.flowsheets.solving.band import OtherLots, library_lots
from fluidry.flowsheets.solving.result import run_case
from fluidry.flowsheets.solving.steady import Lot
from fluidry.inputs.messages import Message, Quantity, compared
from fluidry.properties import psychrometrics
from fluidry.solver import vectorize
from fluidry.studies.operation.targets import feed_key, stated_target

DESIGN, COLD_DAY, HUMID_DAY = "design", "cold day", "hot humid day"
_COLDER, _HOTTER = 15.0, 5.0  # K
_ABOVE_FREEZING = 275.15  # K
_HIGHEST_DEW_POINT = 301.15  # K. Few places see a higher one for long
_DAMPER, _DAMPEST = 0.3, 0.9  # of relative humidity
_OF_THE_REMOVAL = 0.25
_SETTLES = "material.equilibrium_moisture"
_NEARLY = 0.7  # the slow lot settles at most at this share of the target

_saturation = vectorize(psychrometrics.condensation_pressure)
_relative_humidity = vectorize(psychrometrics.relative_humidity)
_humidity_ratio = vectorize(psychrometrics.humidity_ratio_at)
_at_wet_bulb = vectorize(psychrometrics.humidity_ratio_at_wet_bulb)


@dataclass(frozen=True)
class Condition:
    name: str
    #: Case keys and their numbers in SI. For the usual conditions, they leave the case's structure as it is.
    changes: Mapping[str, float] = field(default_factory=dict)
    #: Whether a design should take all that is offered in it.
    whole_feed: bool = True
    #: What it is, in words.
    note: str = ""
    #: Keys as a user wrote them. They are read only when the condition is applied, and may be refused then.
    written: Mapping[str, Written] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.written and not self.note:
            keys = (f"{key} = {value}".replace("'", "") for key, value in flatten(self.written))
            object.__setattr__(self, "note", ", ".join(keys))

    @property
    def is_weather(self) -> bool:
        return any(key.startswith("ambient.") for key in self.changes)

    def on(self, case: Case) -> Case:
        return case.with_numbers(self.changes).updated(self.written)


def _ambient_humidity(case: Case) -> float:
    if "ambient.relative_humidity" in case:
        return float(case["ambient.relative_humidity"])
    state = case["ambient.temperature"], case.ambient_pressure
    wet_bulb = case.values.get("ambient.wet_bulb")
    ratio = _at_wet_bulb(wet_bulb, *state) if wet_bulb else case["ambient.humidity_ratio"]
    return min(float(_relative_humidity(ratio, *state)), 1.0)


def ambient_changes(case: Case, kelvin: float, humidity: float, pressure: float = 0.0) -> dict[str, float]:
    """Air at this temperature and relative humidity, by whichever key the case gives its humidity with."""
    changes = {"ambient.temperature": kelvin} | ({"ambient.pressure": pressure} if pressure else {})
    if "ambient.relative_humidity" in case:
        return changes | {"ambient.relative_humidity": humidity}
    state = kelvin, pressure or case.ambient_pressure
    ratio = float(_humidity_ratio(min(max(humidity, 1e-6), 1 - 1e-6), *state))
    if "ambient.humidity_ratio" in case:
        return changes | {"ambient.humidity_ratio": ratio}
    wet_bulb = brentq(lambda bulb: float(_at_wet_bulb(bulb, *state)) - ratio, kelvin - 80, kelvin)
    return changes | {"ambient.wet_bulb": wet_bulb}


def sun_changes(case: Case, irradiance: float) -> dict[str, float]:
    return {key: irradiance for key, held in case.weather_keys.items() if held == "irradiance"}


def air_in_words(kelvin: float, humidity: float) -> Message:
    return Message("{} and {} RH", Quantity(kelvin, "K", 3), Quantity(round(humidity, 2), "fraction", 3))


def _days(case: Case) -> list[Condition]:
    kelvin, humidity = case["ambient.temperature"], _ambient_humidity(case)
    cold, dull = min(kelvin, max(kelvin - _COLDER, _ABOVE_FREEZING)), sun_changes(case, 0.0)
    hot = min(kelvin + _HOTTER, key_of("ambient.temperature").high)
    most = max(humidity * float(_saturation(kelvin)), float(_saturation(_HIGHEST_DEW_POINT)))
    damp = round(min(humidity + _DAMPER, max(humidity, _DAMPEST), most / float(_saturation(hot))), 2)
    without_sun = Message("{}{}", air_in_words(cold, humidity), ", with no sun" if dull else "")
    return [
        Condition(DESIGN, note=air_in_words(kelvin, humidity)),
        Condition(COLD_DAY, ambient_changes(case, cold, humidity) | dull, note=without_sun),
        Condition(HUMID_DAY, ambient_changes(case, hot, damp), note=air_in_words(hot, damp)),
    ]


def _feeds(case: Case, target: float) -> list[Condition]:
    own = case["feed.moisture"]
    step = _OF_THE_REMOVAL * max(own - target, 0.0)
    moistures = {"wetter feed": min(own + step, key_of("feed.moisture").high), "drier feed": own - step}
    return [
        Condition(name, {"feed.moisture": each}, each <= own, Message("feed at {}", Quantity(each, "db", 3)))
        for name, each in moistures.items()
    ]


def _lot(name: str, case: Case, lot: Lot, target: float, whole_feed: bool) -> Condition:
    changes = {f"material.{key}": float(number) for key, number in lot.items()}
    if "material.diffusivity" in changes:  # as a factor, it leaves the diffusivity its known range
        factor = changes.pop("material.diffusivity") / case["material.diffusivity"]
        changes[RATE_FACTOR] = changes.get(RATE_FACTOR, case[RATE_FACTOR]) * factor
    changes = {key: min(max(number, key_of(key).low), key_of(key).high) for key, number in changes.items()}
    ratio = changes.get(RATE_FACTOR, case[RATE_FACTOR]) / case[RATE_FACTOR]
    note = f"dries {max(ratio, 1 / ratio):.2g} times {'faster' if ratio > 1 else 'slower'}"
    others = [key.removeprefix("material.").replace("_", " ") for key in changes if key != RATE_FACTOR]
    if (wettest := changes.get(_SETTLES, 0)) > _NEARLY * target and case[_SETTLES] < target:
        changes[_SETTLES] = max(_NEARLY * target, case[_SETTLES])  # or else there would be no setting to give
        text = "{}, and settles at {}. A lot may settle as wet as {}, and none dries below that"
        return Condition(
            name, changes, whole_feed, Message(text, note, *compared(changes[_SETTLES], wettest, "db", 2))
        )
    if len(others) > 1:  # they change its pace too, so the factor alone says nothing
        note = f"the {'fastest' if whole_feed else 'slowest'} that agrees with the calibration"
    elif others:
        note += f", with another {others[0]}"
    return Condition(name, changes, whole_feed, note)


def usual_conditions(
    case: Case, lots: OtherLots | None = None, target: float | None = None
) -> list[Condition]:
    """The lots are those of the material's band, and the target is the case's, unless they are given."""
    if target is None and (target := stated_target(case)) is None:
        target = run_case(case, with_band=False).summary["product_moisture"]
    if lots is None:
        calibrated = case.material.entries["rate_uncertainty"].posterior is not None
        lots = (run_case(case).other_lots if calibrated else None) or library_lots(case)
    amount = feed_key(case)
    half = "half the charge, in the same time" if case.is_batch else "half as much is offered"
    return [
        *_days(case),
        *_feeds(case, target),
        _lot("slow lot", case, lots.slow, target, False),
        _lot("fast lot", case, lots.fast, target, True),
        Condition("half feed", {amount: case[amount] / 2}, note=half),
    ]
