"""Cases side by side: the inputs that differ, and the results that follow."""

import math
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import pandas as pd

from fluidry.flowsheets.cases.case import Case, CaseLike, load_case
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.key_table import LINE
from fluidry.flowsheets.result_keys import SUMMARY
from fluidry.flowsheets.solving.result import Result, run_case
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.json_types import plain
from fluidry.inputs.messages import Message
from fluidry.inputs.quantities import si_unit

Cases = Sequence[CaseLike] | Mapping[str, CaseLike]
MOST_CASES = 50
_SAME = 1e-9  # relative; what a change of units leaves
_FEED_FLOWS = ("feed.dry_flow", "feed.wet_flow")


@dataclass(repr=False)
class Comparison:
    """In SI and on dry basis. Each mapping is by the cases' names, in the order given."""

    cases: dict[str, Case]
    #: Of the cases that work.
    results: Mapping[str, Result]
    #: Why each of the others does not.
    reasons: dict[str, str]
    #: A row for each key that differs or that a spec frees, and a column a case. None where it has no value.
    inputs: pd.DataFrame
    #: A row a case, with its status, its reason and its summary. NaN for a result that it lacks.
    table: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        cases = {}
        for name, case in self.cases.items():
            result = self.results.get(name)
            cases[name] = {
                "title": case.title,
                "status": self.table["status"][name],
                "reason": self.reasons.get(name, ""),
                "inputs": self.inputs[name].to_dict(),
                "solved_inputs": result.solved_inputs if result else {},
                "summary": result.summary if result else {},
                "band": result.band if result else {},
                "warnings": result.warnings if result else [],
            }
        units = {name: si_unit(key.kind) for name, key in SUMMARY.items()}
        return dict(plain({"cases": cases, "differing_inputs": list(self.inputs.index), "si_units": units}))


def values_with(case: Case, solved: Mapping[str, float | None]) -> dict[str, Any]:
    """The case's values, with what its specs found in place of their starting values."""
    values: dict[str, Any] = case.values | case.own_prices
    for name, number in solved.items():
        key, index = split_index(name)
        if index is None or index == "*":
            held = values.get(key)
            listed = isinstance(held, tuple)  # in which an unheated stage stays so
            values[key] = (
                tuple(item if isinstance(item, str) else number for item in held or ()) if listed else number
            )
        else:
            held = values.get(key)
            items = list(held) if isinstance(held, tuple) else [held] * case.plant.section_of(key).stages
            items[int(index) - 1] = number
            values[key] = tuple(items)
    return values


def _same(first: object, second: object) -> bool:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_same(first[key], second[key]) for key in first)
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=_SAME)
    return bool(first == second)


def _inputs_of(case: Case, result: Result | None) -> dict[str, Any]:
    solved = result.solved_inputs if result else dict.fromkeys(case.specs.values())
    values = values_with(case, solved)
    for key, value in values.items():  # a list that repeats one value is that value
        if isinstance(value, tuple) and value and all(_same(item, value[0]) for item in value):
            values[key] = value if key.startswith("material.") or key == LINE else value[0]
    return values


def _differences(cases: Mapping[str, Case], results: Mapping[str, Result]) -> pd.DataFrame:
    columns = {name: _inputs_of(case, results.get(name)) for name, case in cases.items()}
    if all(any(key in values for values in columns.values()) for key in _FEED_FLOWS):
        for values in columns.values():  # the same feed may be written wet or dry
            if values.get("feed.dry_flow") is not None and values["feed.moisture"] is not None:
                values["feed.wet_flow"] = values.pop("feed.dry_flow") * (1 + values["feed.moisture"])
    freed = {split_index(key)[0] for case in cases.values() for key in case.specs.values()}
    written = {key for case in cases.values() for key in case.written}
    one_material = len({case["feed.material"] for case in cases.values()}) == 1
    rows = {}
    for key in sorted({key for values in columns.values() for key in values} - {"title"}):
        row = [values.get(key) for values in columns.values()]
        # Another material or kind of equipment says more than the dozens of defaults that come with it.
        held = [value for value in row if value is not None]
        comes_along = all(_same(value, held[0]) for value in held)
        implied = key not in written and (comes_along or (key.startswith("material.") and not one_material))
        if key in freed or not (implied or all(_same(value, row[0]) for value in row)):
            rows[key] = row
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="key"), list(cases), dtype=object)


def _named(cases: Cases, overrides: Mapping[str, Any] | None) -> dict[str, Case]:
    """Cases of one name go by their paths, or else by number."""
    sources = list(cases.values() if isinstance(cases, Mapping) else cases)
    if not 2 <= len(sources) <= MOST_CASES:
        raise InputError(f"give from 2 to {MOST_CASES} cases to compare, not {len(sources)}")
    paths = [os.fspath(source) if isinstance(source, str | os.PathLike) else "" for source in sources]
    chosen = [str(name) for name in cases] if isinstance(cases, Mapping) else []
    loaded = []
    for place, source in enumerate(sources):
        try:
            loaded.append(load_case(source, overrides))
        except InputError as error:
            called = chosen[place] if chosen else paths[place] or f"case {place + 1}"
            raise InputError(Message("{}: {}", called, error)) from None
    counts = Counter(case.name for case in loaded)
    names = chosen or [
        case.name if counts[case.name] == 1 else path or case.title
        for case, path in zip(loaded, paths, strict=True)
    ]
    named: dict[str, Case] = {}
    for name, case in zip(names, loaded, strict=True):
        distinct, number = name, 1
        while distinct in named or (number > 1 and distinct in names):
            number += 1
            distinct = f"{name} ({number})"
        named[distinct] = case
    return named


def compare(
    *cases: CaseLike | Cases,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Solves several cases, given one by one, as a list, or as a mapping from their names.

    `overrides` sets keys in all of them. Every case is checked before the first is solved. One that cannot
    work raises nothing, and is in `reasons`.
    """
    gathered = len(cases) == 1 and not isinstance(cases[0], str | os.PathLike | Case)
    named, results, reasons = _named(cast(Cases, cases[0] if gathered else cases), overrides), {}, {}
    for done, (name, case) in enumerate(named.items()):
        if progress:
            progress(done, len(named))
        try:
            results[name] = run_case(case)
        except NoSolutionError as error:
            reasons[name] = error.args[0]
        except InputError as error:
            raise InputError(Message("{}: {}", name, error)) from None
    rows = [
        {"status": "solved", **results[name].summary} if name in results else {"status": "no solution"}
        for name in named
    ]
    table = pd.DataFrame(rows, pd.Index(named, name="case"))
    table.insert(1, "reason", pd.Series({name: reasons.get(name, "") for name in named}, dtype=object))
    return Comparison(named, results, reasons, _differences(named, results), table)
