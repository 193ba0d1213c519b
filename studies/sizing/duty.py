"""A duty as an engineer states it, and the limits and margins that any design for it must keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyomo.environ import value

from fluidry.flowsheets.accounting.quality import SAFE_ACTIVITY, UNTEMPERED_COOLING
from fluidry.flowsheets.cases.addresses import key_of, rivals
from fluidry.flowsheets.cases.case import Case, load_case
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.core.section import GLASS, SEED
from fluidry.flowsheets.key_table import CASE_KEYS, LINE, split_section
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.keys import Key
from fluidry.inputs.messages import Message, Option, Quantity, compared
from fluidry.inputs.quantities import show
from fluidry.properties import psychrometrics
from fluidry.properties.grain_quality import wet_basis
from fluidry.studies.operation.conditions import DESIGN, Condition
from fluidry.studies.operation.operating_table import Conditions, chosen_conditions, read_conditions

#: The hottest that grain may get, for each use. They are the usual limits, unchecked.
USES = {"seed": "43 degC", "food": "60 degC", "feed": "82 degC"}
_GERMINATION_LOST = 0.02  # assumed
_LEAST_SPREAD, _SPREAD_OF_REMOVAL = 0.02, 0.2  # assumed
_WARMEST_IN_STORE = "10 K"  # above the ambient, assumed
_STORAGE_USED = "50 %"  # assumed: the rest is left for the store
_ABOVE_FREEZING = 273.65  # K
_TRUST = "material.rate_uncertainty"
_NEARLY_SAFE = 0.02  # assumed: the trade stores grain this much wetter, on wet basis, than is safe for long
_ABOUT_THE_DUTY = ("ambient.", "feed.", "material.", "limits.")
_STATED = (
    "feed.material",
    "feed.wet_flow",
    "feed.dry_flow",
    "feed.moisture",
    "limits.product_moisture",
    "batch.wet_mass",
    "batch.target_moisture",
)


@dataclass(frozen=True)
class Duty:
    """`table` holds the case keys that every design shares, and `fixed` those that the user has set."""

    table: dict[str, Any]
    fixed: dict[str, Any]
    use: str
    target: float
    #: A case with the duty's feed, ambient and limits, and a dryer of no account.
    probe: Case
    #: Whether it is to be sized for air well above the ambient, so that it does not live on the weather.
    wants_warm_air: bool = False

    @property
    def batch(self) -> bool:
        return self.probe.is_batch

    @property
    def points(self) -> float:
        return float(wet_basis(self.probe["feed.moisture"]) - wet_basis(self.target))

    @property
    def is_calibrated(self) -> bool:
        return self.probe.material.entries["rate_uncertainty"].posterior is not None

    @property
    def needs_cooling(self) -> bool:
        return "limits.product_temperature" in self.probe or "limits.above_ambient" in self.probe


def _is_a_charge(feed: str) -> bool:
    """A mass rather than a flow. Bushels are tried as kg, since only the kind matters."""
    try:
        Key("kg", "").read(
            "", str(feed).lower().replace("bushels", "kg").replace("bushel", "kg").replace("bu", "kg")
        )
    except InputError:
        return False
    return True


def _equilibrium(case: Case, temperature: float) -> float:
    """Of grain at this temperature in the ambient's humidity."""
    ambient = case["ambient.temperature"]
    pressure = case.ambient_pressure
    if "ambient.wet_bulb" in case:
        ratio = psychrometrics.humidity_ratio_at_wet_bulb(case["ambient.wet_bulb"], ambient, pressure)
    elif "ambient.humidity_ratio" in case:
        ratio = case["ambient.humidity_ratio"]
    else:
        ratio = psychrometrics.humidity_ratio_at(case["ambient.relative_humidity"], ambient, pressure)
    return case.material.moisture_at(
        value(psychrometrics.relative_humidity(ratio, temperature, pressure)), temperature
    )


def is_for_the_store(case: Case, target: float) -> bool:
    """Grain that is dry enough to keep, or nearly so, goes to no other dryer."""
    safe = case.material.moisture_at(SAFE_ACTIVITY, case["ambient.temperature"])
    return bool(wet_basis(target) <= wet_basis(safe) + _NEARLY_SAFE)


def _quality_limits(case: Case, use: str, target: float) -> dict[str, str]:
    steady, gentle = not case.is_transient, use != "feed"
    limits = {"limits.grain_temperature": USES[use]}
    if use == "seed" and SEED.holds(case.plant.whole):
        fed = case["feed.germination"]
        limits["feed.germination"] = f"{100 * fed:g} %"
        limits["limits.germination"] = f"{100 * max(fed - _GERMINATION_LOST, 0):g} %"
    if gentle and "material.safe_pass" in case:
        limits["limits.moisture_per_pass"] = show(case["material.safe_pass"], "points")
    if gentle and steady and GLASS.holds(case.plant.whole):
        limits["limits.untempered_cooling"] = show(UNTEMPERED_COOLING, "points")
    if any(key.startswith("material.storage_") for key in case.values):
        limits["limits.storage_time_used"] = _STORAGE_USED
    spread = max(_LEAST_SPREAD, _SPREAD_OF_REMOVAL * (case["feed.moisture"] - target))
    limits["limits.moisture_spread"] = show(spread, "db", 2)
    if steady and is_for_the_store(case, target) and "limits.product_temperature" not in case:
        limits["limits.above_ambient"] = _WARMEST_IN_STORE
    return limits


def may_be_fixed(key: str) -> bool:
    return key not in _STATED and not key.startswith(
        (LINE, "air.from", "specs", "optimize", "startup", "schedule", "batch")
    )


def read_duty(
    material: str | Path, feed: str, moisture: str, target: str, use: str, overrides: Mapping[str, Any] | None
) -> Duty:
    use = Key("text", "", choices=(*USES,)).read(Option("use"), use)
    fixed = dict(flatten(overrides or {}))
    for key in fixed:
        if key == LINE or (key not in CASE_KEYS and split_section(key)[1] in CASE_KEYS):
            raise InputError(
                f"{key}: size lays out its own sections. Use optimize for the sizes of your own line"
            )
        if not may_be_fixed(key):
            raise InputError(f"{key} cannot be set here: the duty says what is fed, and how dry it must get")
    wanted = key_of("feed.moisture").read(Option("target", "--to", label="Target moisture"), target)
    if wanted >= key_of("feed.moisture").read(Option("moisture", "--from", label="Feed moisture"), moisture):
        raise InputError(f"the target moisture, {target}, must be below the feed's, {moisture}")
    table: dict[str, Any] = {"feed.moisture": moisture}
    if _is_a_charge(feed):
        table |= {"batch.wet_mass": feed, "batch.target_moisture": target}
    else:
        table |= {"feed.wet_flow": feed, "limits.product_moisture": target}
        if "limits" in fixed:  # all the others are ruled out
            fixed = {"limits": fixed.pop("limits")} | fixed | {"limits.product_moisture": target}
    about = {key: given for key, given in fixed.items() if f"{key}.".startswith(_ABOUT_THE_DUTY)}
    probe = load_case(
        table | {"dryer.diameter": "1 m", "feed.material": "sand"}, {"feed.material": material} | about
    )
    title = f"{feed} of {probe.material.name} from {moisture} to {target}"
    table = {"title": title, "feed.material": probe.written["feed.material"]} | table
    if probe.material.diffusive:
        table |= {"title": f"{title}, for {use}"} | _quality_limits(probe, use, wanted)
    probe = load_case(table | {"dryer.diameter": "1 m"}, about)
    return Duty(table, fixed, use, wanted, probe, "limits.grain_temperature" in probe and not probe.is_batch)


def _as_numbers(condition: Condition, probe: Case) -> Condition:
    """A user's own, with the changes that any layout's case can take."""
    case, tables = condition.on(probe), ("ambient.", "feed.", "material.")
    written = dict(flatten(condition.written))
    if case.structure() != probe.structure() or not all(key.startswith(tables) for key in written):
        text = (
            "{} {}: a design's conditions can change the numbers of the ambient, the feed and the material, "
            "by the keys that the duty has. Put any other to operate"
        )
        raise InputError(Message(text, Option("conditions", "--condition"), repr(condition.name)))
    changes = {key: number for key, number in case.values.items() if number != probe[key]}
    return replace(condition, changes=changes, written={})


def design_day(duty: Duty, typical: Condition) -> dict[str, Any]:
    """The ambient of a weather file's typical day, unless the user has given that of the design day."""
    given = {rival for key in duty.fixed for rival in rivals(key)}
    kept = (key for key in typical.changes if key.startswith("ambient.") and key not in given)
    return {key: show(typical.changes[key], key_of(key).kind, 4) for key in kept}


def _within_reach(day: Condition, probe: Case) -> Condition:
    """By the keys that the duty has."""
    day = replace(day, changes={key: number for key, number in day.changes.items() if key in probe})
    if day.changes["ambient.temperature"] < _ABOVE_FREEZING:
        text = "the {} has {}, and a frozen feed is not modelled. Say with {} when the plant runs"
        raise InputError(Message(text, day.name, day.note, Option("months")))
    return day


def conditions_of(
    duty: Duty, asked: Conditions | None, days: Sequence[Condition] = (), dryer: Case | None = None
) -> list[Condition]:
    """The design day, and then the others. The `days` of a weather file replace the assumed ones.

    A calibration's slowest and fastest lot depend on the `dryer`. Until there is one, its factor stands in.
    """
    probe = duty.probe
    if dryer is None or not duty.is_calibrated:
        dryer = probe.with_numbers({_TRUST: probe[_TRUST]}) if duty.is_calibrated else probe
    known = [_within_reach(day, probe) for day in days]
    chosen = chosen_conditions(dryer, duty.target, read_conditions(asked), known)
    others = (_as_numbers(each, probe) if each.written else each for each in chosen if each.name != DESIGN)
    return [*chosen_conditions(dryer, duty.target, [DESIGN], []), *others]


def _check_equilibrium(case: Case, target: float, day: str) -> None:
    for key in ("limits.grain_temperature", "material.max_temperature"):
        if key in case and target <= (least := _equilibrium(case, case[key])):
            text = (
                "no dryer reaches {} within {key}. At {hottest} in the humidity of {day}, the equilibrium "
                "moisture is {}"
            )
            moistures, hottest = compared(target, least, "db", 4), Quantity(case[key], "K")
            raise NoSolutionError(Message(text, *moistures, key=key, hottest=hottest, day=day))


def check_possible(duty: Duty, conditions: Sequence[Condition] = ()) -> None:
    """Refuses what no dryer of any size could do, on the design day or under one of the conditions."""
    days = {"this ambient": duty.probe} | {
        f"the condition {c.name!r}": duty.probe.with_numbers(c.changes) for c in conditions
    }
    for day, case in days.items():
        if "material.equilibrium_moisture" in case:
            if duty.target <= (least := case["material.equilibrium_moisture"]):
                text = "{} is not above material.equilibrium_moisture, {}" + (
                    "" if case is duty.probe else ", in {day}"
                )
                raise NoSolutionError(Message(text, *compared(duty.target, least, "db", 4), day=day))
        elif not any(key.startswith("dehumidifier") for key in duty.fixed):
            _check_equilibrium(case, duty.target, day)
