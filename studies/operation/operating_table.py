"""`fluidry operate`: the settings that meet a built plant's target under each condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fluidry.flowsheets.cases import ranges
from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import Case, CaseLike, load_case
from fluidry.flowsheets.core.keys import Written, split_index
from fluidry.inputs.errors import InputError, unknown
from fluidry.inputs.json_types import plain
from fluidry.inputs.messages import Message, Option, as_given
from fluidry.inputs.tables.reader import TableLike
from fluidry.studies.operation.built_dryer import Sizes
from fluidry.studies.operation.built_plant import BuiltPlant, build_plant, result_names
from fluidry.studies.operation.conditions import COLD_DAY, HUMID_DAY, Condition, usual_conditions
from fluidry.studies.operation.rows import Operator, Row
from fluidry.studies.operation.settings import Ranges, Setting, settings_of, with_items
from fluidry.studies.operation.weather_days import days_of, doubts_beside, weather_options
from fluidry.studies.sweeps.parametric import Progress
from fluidry.studies.weather.operating_times import Times

#: Names with their keys, or a list of names and `Condition`s. A name without keys is that of a usual one.
Conditions = Mapping[str, Mapping[str, Written] | None] | Sequence[str | Condition] | str
_OPTION, _USUAL = Option("conditions", "--condition"), "usual"


@dataclass(repr=False)
class Operation:
    """In SI. A row's status is solved, infeasible (no settings meet it), invalid (bad input) or failed."""

    _plant: BuiltPlant
    _rows: list[Row]
    #: About the plant as a whole.
    _warnings: list[str]
    #: How a weather file was read.
    reading: list[str]

    @property
    def case(self) -> Case:
        """The plant as built, with its ratings and its target, at its own settings."""
        return self._plant.as_saved(self._plant.case)

    @property
    def target(self) -> float:
        return self._plant.target

    @property
    def sized(self) -> Sizes:
        """The keys that were sized at the case's own point, and then held."""
        return self._plant.sized

    @property
    def notes(self) -> list[str]:
        """What was assumed."""
        plant = self._plant
        places = ", ".join(dict.fromkeys(each.place for each in plant.rated if each.key in plant.assumed))
        text = f"with no rating given, these are taken as just what the case's own point uses: {places}"
        more = [each for each in plant.rated if each.key in plant.assumed and each.reserve > 1]
        text += "".join(
            dict.fromkeys(
                f", with {each.reserve - 1:.0%} more {each.label}".replace("%", " %") for each in more
            )
        )
        return [*plant.notes, text] if places else plant.notes

    @property
    def conditions(self) -> list[Condition]:
        return [row.condition for row in self._rows]

    @property
    def cases(self) -> dict[str, Case]:
        """For each condition that can be met, an ordinary case at its settings."""
        return {row.condition.name: row.case for row in self._rows if row.case}

    @property
    def settings(self) -> dict[str, Setting]:
        """The table's columns that are settings."""
        own = (each for each in settings_of(self._plant.case) if not each.is_feed)
        return {each.name: each for each in (*own, *(each for row in self._rows for each in row.settings))}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each condition. The feed is wet, and `off` names the settings whose heaters are off."""
        results = [name for name in result_names(self._plant.case) if not name.startswith("annual")]
        numbers = pd.DataFrame(
            [
                row.numbers | {each.name: number for each, number in row.settings.items()}
                for row in self._rows
            ],
            pd.Index([row.condition.name for row in self._rows], name="condition"),
            ["feed", "feed_share", *self.settings, *results, "cost_per_hour"],
            dtype=float,
        )
        texts = {
            "off": [", ".join(row.off) for row in self._rows],
            "binds": [row.binds for row in self._rows],
            "reason": [row.reason for row in self._rows],
            "warnings": [", ".join(row.warnings) for row in self._rows],
            "note": [row.condition.note for row in self._rows],
        }
        numbers.insert(0, "status", [row.status for row in self._rows])
        return numbers.assign(
            **{name: pd.Series(each, numbers.index, object) for name, each in texts.items()}
        )

    @property
    def uses(self) -> pd.DataFrame:
        """What each condition asks of each rated item, whose key names the column."""
        keys = [each.key for each in self._plant.rated]
        names = pd.Index([row.condition.name for row in self._rows], name="condition")
        return pd.DataFrame([row.uses for row in self._rows], names, keys, dtype=float)

    @property
    def ratings(self) -> pd.DataFrame:
        """A row for each rated item, with the most that it is `used` and the `condition` that does so."""
        plant, uses, rows = self._plant, self.uses, []
        for each in plant.rated:
            is_open, used = split_index(each.key)[0] in plant.unlimited, uses[each.key].dropna()
            origin = "none" if is_open else "own point" if each.key in plant.assumed else "case"
            most = (used.max(), used.idxmax()) if len(used) else (np.nan, "")
            rating = np.nan if is_open else plant.case[each.key]
            rows.append((each.place, each.label, each.key, each.kind, rating, origin, *most))
        return pd.DataFrame(
            rows, columns=["place", "label", "key", "kind", "rating", "origin", "used", "condition"]
        )

    @property
    def warnings(self) -> list[str]:
        """Each kind once, with the figures of the first condition that has it."""
        found: dict[str, list[Row]] = {}
        for row in self._rows:
            for name in row.warnings:
                found.setdefault(name, []).append(row)
        told = (
            Message(
                "{}{}: {}", first.condition.name, f" and {len(more)} more" * bool(more), first.warnings[name]
            )
            for name, (first, *more) in found.items()
        )
        return [*self._warnings, *told]

    @property
    def starts(self) -> dict[str, dict[str, float]]:
        """The settings of each condition that can be met, as `operate_plant` takes them."""
        met = (row for row in self._rows if row.case)
        return {
            row.condition.name: {each.name: number for each, number in row.settings.items()} for row in met
        }

    def joined(self, later: "Operation", order: Sequence[str] = ()) -> "Operation":
        """The rows of both, for the later one's plant. Its ratings must cover what the earlier rows use."""
        plant, names = later._plant, {row.condition.name for row in later._rows}
        ratings = {each.key: plant.case[each.key] for each in plant.rated}
        rows = [
            replace(row, case=plant.as_saved(with_items(row.case, ratings))) if row.case else row
            for row in self._rows
            if row.condition.name not in names
        ] + later._rows
        rows.sort(key=lambda row: [*order, row.condition.name].index(row.condition.name))
        return Operation(plant, rows, list(dict.fromkeys(self._warnings + later._warnings)), self.reading)

    def to_dict(self) -> dict[str, Any]:
        found = {
            name: getattr(self, name)
            for name in ("target", "ratings", "sized", "notes", "warnings", "reading")
        }
        tables = {"rows": self.table.reset_index(), "uses": self.uses.reset_index()}
        return dict(plain({"title": self._plant.case.title} | tables | found))


def operate_plant(
    plant: BuiltPlant,
    conditions: Sequence[Condition],
    *,
    starts: Mapping[str, Mapping[str, float]] | None = None,
    within: Ranges | None = None,
    progress: Progress | None = None,
) -> Operation:
    """`starts` holds settings by the name of their condition, and `within` their ranges. Both are in SI."""
    operator, rows = Operator(plant, within or {}), []
    for done, condition in enumerate(conditions, 1):
        rows.append(operator.row(condition, (starts or {}).get(condition.name, {})))
        if progress:
            progress(done, len(conditions))
    return Operation(plant, rows, [*plant.case.cautions.values(), *operator.warnings], [])


def read_conditions(given: Conditions | None) -> list[str | Condition]:
    """A bare name is still to be looked up among the usual conditions."""
    given = _USUAL if given is None else given
    if not isinstance(given, Mapping):
        asked = list(given) if isinstance(given, list | tuple) else [given]
    elif all(keys is None or isinstance(keys, Mapping) for keys in given.values()):
        asked = [
            str(name) if keys is None else Condition(str(name), written=keys) for name, keys in given.items()
        ]
    else:
        asked = []
    if not asked or not all(isinstance(each, str | Condition) for each in asked):
        text = "{}: give each condition a name and its keys, like {}"
        raise InputError(
            Message(text, as_given(_OPTION, given), {"monsoon": {"ambient.relative_humidity": "90 %"}})
        )
    return [each if isinstance(each, Condition) else str(each) for each in asked]


def chosen_conditions(
    case: Case, target: float, asked: list[str | Condition], days: list[Condition]
) -> list[Condition]:
    named = any(isinstance(each, str) for each in asked)
    usual = {each.name: each for each in (usual_conditions(case, None, target) if named else ())}
    chosen: list[Condition] = []
    for each in asked:
        if isinstance(each, Condition):
            chosen.append(each)
        elif (name := each.strip().lower()) == _USUAL:
            design, *others = (
                held for held in usual.values() if not days or held.name not in (COLD_DAY, HUMID_DAY)
            )
            chosen, days = [*chosen, design, *days, *others], []
        elif name in usual:
            chosen.append(usual[name])
        else:
            raise unknown("usual condition", each, [_USUAL, *usual])
    names = [each.name for each in chosen + days]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(Message("{} has two named {}. Give each its own name", _OPTION, repr(twice[0])))
    return chosen + days


def _ranges(case: Case, within: Mapping[str, ranges.Spec]) -> Ranges:
    settings = settings_of(case)
    known = {name for each in settings for name in (each.key, *each.items)}
    spans = case.by_mass({key.strip().lower(): span for key, span in within.items()})
    for key in spans.keys() - known:
        text = "{} {}: it bounds a setting. This plant has {}"
        raise InputError(Message(text, Option("within"), key, ", ".join(each.name for each in settings)))
    return {key: ranges.bounds(key, span) for key, span in spans.items()}


def operate(
    case: CaseLike,
    *,
    target: str | None = None,
    conditions: Conditions | None = None,
    within: Mapping[str, ranges.Spec] | None = None,
    weather: TableLike | None = None,
    months: Times = None,
    hours: Times = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | str | None = None,
    utc_offset: float | str | None = None,
    columns: Mapping[str, str] | None = None,
    stamps: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Operation:
    """Finds the settings of a built plant that meet its target, under each condition, within its ratings.

    `target` ("18 % wb") takes the place of the case's own. `conditions` maps names to case keys, like
    {"monsoon": {"ambient.relative_humidity": "90 %"}}. A name with None, or in a list, is a usual condition,
    and "usual" is all of them. `within` bounds settings, like {"air.temperature": "40:110 degC"}. `weather`
    is a file whose telling days replace the assumed ones. The keywords after it are those of `season`.
    """
    options = weather_options(locals())
    loaded, asked = load_case(case, overrides), read_conditions(conditions)
    wanted = None if target is None else key_of("limits.product_moisture").read(Option("target"), target)
    days = days_of(loaded, weather, options)
    plant = build_plant(loaded, wanted)
    spans = _ranges(plant.case, within or {})
    chosen = chosen_conditions(plant.case, plant.target, asked, days.conditions)
    found = operate_plant(plant, chosen, within=spans, progress=progress)
    found.reading = days.reading
    found._warnings += [*days.warnings, *doubts_beside(plant.case, chosen, days.conditions)]
    return found
