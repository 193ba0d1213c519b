"""What binds a row of the operating table, and why a condition cannot be met, in plain words."""

from collections import Counter

import numpy as np

from fluidry.flowsheets.phrases import limit_phrase
from fluidry.inputs.messages import Message, Quantity, joined
from fluidry.studies.operation.problem import FEED, LimitName, Point, Problem
from fluidry.studies.operation.search import step_within

_REACH = 0.02
_LEAST_WORTH = 3e-3  # more than the cost of a move
_TARGET = ("product_moisture", "product")
_SELF_EVIDENT = ("header_pressure",)  # a header always has just what its neediest branch takes


def _listed(places: list[str]) -> str:
    """Like "finish stages 2, 3 and cooler fan"."""
    numbers: dict[str, list[int]] = {}
    for place in places:
        label, _, number = place.rpartition(" ")
        numbers.setdefault(label if number.isdigit() else place, []).extend(
            [int(number)] if number.isdigit() else []
        )
    return " and ".join(
        f"{label}{'s' * (len(own) > 1)} {', '.join(map(str, sorted(own)))}".strip()
        for label, own in numbers.items()
    )


def _in_words(problem: Problem, names: list[LimitName]) -> list[str]:
    """A limit's places are named only where it has others."""
    everywhere = Counter(name for name, _ in dict.fromkeys(problem.names))
    places: dict[str, list[str]] = {}
    for name, place in dict.fromkeys(names):
        places.setdefault(name, []).append(place)
    phrases = []
    for name, own in places.items():
        if name == _TARGET[0] and own[-1] in (_TARGET[1], f"{problem.case.sections[-1].name} {_TARGET[1]}"):
            phrases.append("target moisture")
        else:
            where, phrase = _listed(own), limit_phrase(name)
            if f"the {where}" in phrase:  # one with no number, beside others that have one
                where = f"the shared {where}"
            phrases.append(phrase + (f" ({where})" if len(own) < everywhere[name] else ""))
    return phrases


def binding(problem: Problem, point: Point, holds_the_feed: bool) -> list[str]:
    """The limits, and the ends of the settings' ranges, that hold the feed back, or else the cost up."""
    if (step := step_within(problem, point, _REACH)) is None:
        return []
    least = FEED / 100 if holds_the_feed else _LEAST_WORTH
    is_met = step.terms[2:] > -1e-6 * point.sizes
    is_told = np.array([name not in _SELF_EVIDENT for name, _ in problem.names])
    rows = np.flatnonzero((step.worths > least) & is_met & is_told)
    order = sorted(rows, key=lambda row: (problem.names[row][0] == _TARGET[0], -step.worths[row]))
    phrases = _in_words(problem, [problem.names[row] for row in order])
    if step.time_worth > least and not holds_the_feed:
        phrases.append("time allowed for a batch")
    for setting, number, worth in zip(problem.settings, step.settings, step.end_worths, strict=True):
        side, end = ("highest", setting.high) if worth > 0 else ("lowest", setting.low)
        is_all_offered = setting.is_feed and worth > 0 and setting.high >= problem.offered
        is_an_end = end > 0 and setting.low < setting.high and not is_all_offered
        if is_an_end and abs(worth) > least and np.isclose(number, end, rtol=1e-9, atol=0):
            phrases.append(Message("{} {} ({})", side, setting.label, Quantity(end, setting.kind)))
    return phrases


def why_not(problem: Problem, point: Point, first: Point) -> str:
    """Of the settings that come nearest. `first` is where the likeliest start led."""
    if point.failure:
        return point.failure
    # The search gives way on the least weighty limits, and misses any other only by a hair.
    misses = np.where(problem.broken(point), -point.margins / point.sizes / np.sqrt(problem.weights), 0)
    worst = problem.simulator.verdicts.message(int(problem.kept[misses.argmax()]), point.limits)
    if first.failure and not first.is_unsolved:  # such as a batch that needs hotter air to end at all
        return Message("{}. At settings that avoid this, {}", first.failure, worst)
    if held := binding(problem, point, True):
        return Message("{}. These stop the settings from going further: {}", worst, joined("; ", held))
    return Message("{}. No setting mends that", worst)
