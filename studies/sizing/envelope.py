"""One plant under several conditions at once: they share its sizes, and each has settings of its own."""

from collections.abc import Mapping, Sequence

import numpy as np

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.result_keys import CAPITAL
from fluidry.solver import Array
from fluidry.studies.optimization.design_problem import Candidate, DesignProblem

_SHARPNESS = 20  # of the smooth maximum that prices an item for its worst condition
#: Assumed, either way from the design day's velocity. In the search a plate suits each condition's air, but a
#: built one suits the least, and its pressure drop rises with the square of any more.
_TURNDOWN, _AT_THE_TURNDOWN = 1.3, 0.02
_SECONDS_AN_HOUR, _TONNE = 3600, 1000


def capital_results(case: Case) -> list[str]:
    """The price of each kind of equipment in each section."""
    return [section.prefix + name for section in case.sections for name in CAPITAL]


def _worst(prices: Array) -> tuple[Array, Array]:
    """Lehmer's mean down each column, which is the value itself where all are equal, and its slopes."""
    shares = np.maximum(prices, 1e-300) / np.maximum(prices.max(axis=0), 1e-300)
    weights = shares**_SHARPNESS / (shares**_SHARPNESS).sum(axis=0)
    mean = (weights * shares).sum(axis=0)
    slopes = weights * (1 + _SHARPNESS * (1 - mean / shares))
    return mean * prices.max(axis=0), slopes


class Envelope:
    """Its cost is the mean over the conditions, by their `shares` of the year, with each item of equipment
    priced for its dearest. Each problem must watch `capital_results`, and minimise the cost per tonne.
    `through_plates` are the keys of the velocities that must stay near the first condition's.
    """

    def __init__(
        self,
        problems: Mapping[str, DesignProblem[Case]],
        shares: Sequence[float],
        built: list[str],
        target: float,
        through_plates: Sequence[str] = (),
    ) -> None:
        self._through_plates = through_plates
        self._shares = np.array(shares) / sum(shares)
        self.problems = dict(problems)
        self._first = next(iter(problems.values()))
        case = self._first.case
        #: For each condition, where each of its keys stands in a point.
        self._places: dict[str, list[int]] = {}
        self.size = len(built)
        #: The last point that was solved, and what each condition read there.
        self._point = np.empty(0)
        self._found: list[tuple[Array, Array]] = []
        for name, problem in problems.items():
            own = [key for key in problem.keys if key not in built]
            places = {key: i for i, key in enumerate(built)} | {
                key: self.size + i for i, key in enumerate(own)
            }
            self._places[name] = [places[key] for key in problem.keys]
            self.size += len(own)
        product = case["feed.wet_flow"] * (1 + target) / (1 + case["feed.moisture"])
        tonnes = product * case["costs.hours_per_year"] * _SECONDS_AN_HOUR / _TONNE
        self._charge = case["costs.annual_charge"] / tonnes / self._first.objective_size

    def start(self, shares: Mapping[str, Array]) -> Candidate:
        """From a point of each condition. The sizes are the last one's."""
        point = np.zeros(self.size)
        for name, own in shares.items():
            point[self._places[name]] = own
        return self.candidate(point, self.scaled(point[None])[0])

    def part(self, name: str, whole: Candidate) -> Candidate:
        """One condition's share of a point."""
        shares, problem = whole.shares[self._places[name]], self.problems[name]
        return problem.candidate(shares, problem.scaled(shares[None])[0])

    def _read(self, point: Array, slopes: bool) -> list[tuple[Array, Array]]:
        return [each.read(point[None, self._places[name]], slopes) for name, each in self.problems.items()]

    def _turndowns(self, point: Array) -> tuple[Array, Array]:
        """The margins of the velocities through plates, and a column of slopes for each."""
        logs, slopes = [], []
        for name, problem in self.problems.items():
            places, own = np.array(self._places[name], dtype=int), point[self._places[name]]
            chosen = [problem.keys.index(key) for key in self._through_plates]
            numbers = problem.numbers(own)[chosen]
            logs.append(np.log(numbers))
            slopes.append(np.eye(self.size)[:, places[chosen]] * problem.stretch(own)[chosen] / numbers)
        apart = np.concatenate([each - logs[0] for each in logs])[len(logs[0]) :]
        moves = np.hstack([each - slopes[0] for each in slopes])[:, len(logs[0]) :]
        return np.log(_TURNDOWN) + np.r_[apart, -apart], np.c_[moves, -moves]

    def is_held_by_plates(self, whole: Candidate) -> bool:
        return bool((self._turndowns(whole.shares)[0] < _AT_THE_TURNDOWN).any())

    def scaled(self, shares: Array, slopes: bool = False) -> Array:
        """As a `DesignProblem` gives it, for one point."""
        (point,) = shares
        if not (slopes and np.array_equal(point, self._point)):
            self._point, self._found = point.copy(), self._read(point, False)
        prices = np.nan_to_num(np.concatenate([watched for _, watched in self._found]))
        worst, weights = _worst(prices)
        turndowns, turndown_slopes = self._turndowns(point)
        if not slopes:
            own = np.array([scaled[0, 0] for scaled, _ in self._found])
            cost = self._shares @ own + self._charge * (worst - self._shares @ prices).sum()
            return np.concatenate([[cost], *(scaled[0, 1:] for scaled, _ in self._found), turndowns])[None]
        cost, margins = np.zeros(self.size), []
        parts = zip(self._places.values(), self._read(point, True), self._shares, weights, strict=True)
        for places, (scaled, watched), share, weight in parts:
            cost[places] += share * scaled[:, 0] + self._charge * np.nan_to_num(watched) @ (weight - share)
            margins.append(np.zeros((self.size, scaled.shape[1] - 1)))
            margins[-1][places] = scaled[:, 1:]
        return np.column_stack([cost, *margins, turndown_slopes])

    def candidate(self, shares: Array, scaled: Array) -> Candidate:
        return self._first.candidate(shares, scaled)
