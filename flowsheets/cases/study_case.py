"""What a study needs of a case, be it a dryer or a user's own model."""

from collections.abc import Collection, Hashable, Mapping
from functools import singledispatch
from typing import Any, NamedTuple, Protocol, Self, TypeVar, cast, runtime_checkable

import pandas as pd

from fluidry.flowsheets.cases.addresses import ALL_KEYS
from fluidry.flowsheets.cases.case import Case, CaseLike, load_case
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.cases.points import check_points
from fluidry.flowsheets.result_keys import STAGE, SUMMARY
from fluidry.inputs.errors import InputError
from fluidry.inputs.keys import Key
from fluidry.solver import Array

#: The columns that a sweep adds to its inputs and results.
OUTCOME_COLUMNS = ("status", "reason", "warnings")
_Value = TypeVar("_Value")
_Case = TypeVar("_Case")


@runtime_checkable
class StudyCase(Protocol):
    """Its numbers are in the unit of their kind, which for a dryer is SI.

    Another kind of case also registers itself with `names_of`, `valid_groups` and `pool.simulator_for`.
    """

    values: dict[str, Any]

    @property
    def title(self) -> str: ...

    @property
    def specs(self) -> dict[str, str]: ...

    @property
    def cautions(self) -> dict[str, str]: ...

    @property
    def weight(self) -> int: ...

    @property
    def is_transient(self) -> bool: ...

    def __contains__(self, key: str) -> bool: ...

    def __getitem__(self, name: str) -> Any: ...

    def key(self, name: str) -> Key: ...

    def kind(self, result: str) -> str: ...

    def structure(self) -> Hashable: ...

    def updated(self, overrides: Mapping[str, object] | None) -> Self: ...

    def with_numbers(self, numbers: Mapping[str, object]) -> Self: ...


AnyCase = CaseLike | StudyCase


class Names(NamedTuple):
    """The usual keys and results of a case. It may know more, such as those of each stage or section."""

    keys: list[str]
    results: list[str]


class _DefaultResult(str):
    """Tells a result that was left out from the same name typed."""


DEFAULT_RESULT = _DefaultResult("product_moisture")


def load_any(source: AnyCase, overrides: Mapping[str, object] | None = None) -> StudyCase:
    if isinstance(source, Case | str) or not isinstance(source, StudyCase):
        return load_case(source, overrides)
    return source.updated(overrides)


@singledispatch
def names_of(case: StudyCase) -> Names:
    return Names(list(ALL_KEYS), [*SUMMARY, *STAGE])


@singledispatch
def valid_groups(
    case: StudyCase, points: pd.DataFrame, reasons: Array
) -> list[tuple[Array, StudyCase, list[str]]]:
    """Writes into `reasons` why the case would refuse each row that has none yet, and groups the others.

    A group is its rows, a case of their structure, and the keys in which they differ from that case.
    """
    assert isinstance(case, Case)
    return list(check_points(case, points, reasons))


def is_key(case: StudyCase, name: str) -> bool:
    try:
        case.key(name)
    except InputError:
        return False
    return True


def is_result(case: StudyCase, name: str) -> bool:
    try:
        case.kind(name)
    except InputError:
        return False
    return True


def chosen_result(case: StudyCase, result: str) -> str:
    """A case that lacks the default result has its first in that place."""
    if result is DEFAULT_RESULT and not is_result(case, result):
        return names_of(case).results[0]
    case.kind(result)
    return str(result)


def freeing(case: _Case, keys: Collection[str]) -> _Case:
    """For a search that varies these keys within one model. A price is varied in the case's own currency."""
    if not isinstance(case, Case):
        return case
    prices = {name: held for name, held in case.own_prices.items() if name in keys}
    return cast(_Case, case.with_numbers(prices))


def by_key(case: StudyCase, typed: Mapping[str, _Value]) -> dict[str, _Value]:
    """Values or ranges under the case's names. A dryer's keys may be typed in capitals, or be nested."""
    return case.by_mass(dict(flatten(typed))) if isinstance(case, Case) else dict(typed)
