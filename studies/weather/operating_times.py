"""The months and the hours of the day in which a dryer runs. Both may wrap, like nov-feb and 22-6."""

import re
from collections.abc import Callable, Iterable
from typing import TypeAlias

from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Option, as_given

Times: TypeAlias = str | int | Iterable[int | str] | None
#: Not the calendar module's, which follow the locale.
_NAMES = "january february march april may june july august september october november december"
MONTHS = tuple(name[:3].capitalize() for name in _NAMES.split())


def _month(text: str) -> int:
    named = [n for n, name in enumerate(_NAMES.split(), 1) if len(text) > 2 and name.startswith(text)]
    if not 1 <= (number := named[0] if named else int(text)) <= 12:
        raise ValueError(text)
    return number


def _months(first: str, last: str | None = None) -> list[int]:
    start, end = _month(first), _month(first if last is None else last)
    return [(start - 1 + i) % 12 + 1 for i in range((end - start) % 12 + 1)]


def _hours(first: str, last: str | None = None) -> list[int]:
    start = int(first.removesuffix(":00"))
    end = start + 1 if last is None else int(last.removesuffix(":00"))
    if not (0 <= start <= 24 and 0 <= end <= 24) or start == end:
        raise ValueError(first)
    return [(start + i) % 24 for i in range((end - start) % 24 or 24)]


def _read(given: Times, span: Callable[..., list[int]], option: Option, advice: str) -> list[int]:
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    typed = ",".join(map(str, items))
    parts = typed.lower().split(",")
    try:
        spans = [span(*re.split(r"\s*(?:[-\u2013]|\bto\b)\s*", part.strip(), maxsplit=1)) for part in parts]
    except ValueError:
        raise InputError(Message("{}: {}", as_given(option, typed), advice)) from None
    return list(dict.fromkeys(number for numbers in spans for number in numbers))


def read_months(given: Times) -> list[int]:
    """From 1, in the order of the season. A range includes its last month."""
    advice = "write months like oct, 9-11, nov-feb or apr-may,oct-nov"
    return _read("1-12" if given is None else given, _months, Option("months"), advice)


def read_hours(given: Times) -> list[int]:
    """The hour at which each hour of work starts. 8-18 is ten hours, and ends at 18:00."""
    advice = "write whole hours of the clock from start to stop, like 8-18, 22-6, 6-10,14-18 or 0-24"
    return _read("0-24" if given is None else given, _hours, Option("hours"), advice)


def _runs(numbers: list[int], period: int) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for number in numbers:
        follows = bool(runs) and (number - runs[-1][1]) % period == 1
        runs.append((runs.pop()[0] if follows else number, number))
    return runs


def describe(months: list[int], hours: list[int]) -> str:
    seasons = (
        MONTHS[a - 1] if a == b else f"{MONTHS[a - 1]} to {MONTHS[b - 1]}" for a, b in _runs(months, 12)
    )
    shifts = (f"{a:02}:00 to {b + 1:02}:00" for a, b in _runs(hours, 24))
    return (
        f"{'every month' if len(months) == 12 else ' and '.join(seasons)}, "
        f"{'day and night' if len(hours) == 24 else ' and '.join(shifts)}"
    )
