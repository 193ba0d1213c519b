"""How much particles differ in moisture because they stayed for different times.

Each mode of the radial profile decays on its own, so the covariance of the modes over the
population passes through a unit in closed form, with no quadrature over residence time. The surface
moisture is taken as common to all particles of a bed. A drying curve counts as one mode.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.environ import exp

from fluidry.properties.shells import Shells
from fluidry.properties.smooth import Expr


def combine(matrix: Any, items: list[Expr]) -> list[Expr]:
    """A matrix of numbers times a vector of expressions."""
    return [sum(weight * item for weight, item in zip(row, items, strict=True)) for row in matrix.tolist()]


def decay(rates: Any, fourier: Expr) -> list[Expr]:
    return [exp(-rate * fourier) for rate in rates.tolist()]


def _symmetric(size: int, entry: Callable[[int, int], Expr]) -> list[list[Expr]]:
    lower = [[entry(i, j) for j in range(i + 1)] for i in range(size)]
    return [[lower[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]


def _transform(matrix: Any, covariance: list[list[Expr]]) -> list[list[Expr]]:
    half = [combine(matrix, row) for row in covariance]
    return _symmetric(len(matrix), lambda i, j: combine(matrix[i : i + 1], [row[j] for row in half])[0])


def _scaled(covariance: list[list[Expr]], factors: list[Expr]) -> list[list[Expr]]:
    return _symmetric(len(factors), lambda i, j: covariance[i][j] * factors[i] * factors[j])


class Spread:
    """The covariance of the modes. A feed has none."""

    def __init__(self, grid: Shells, covariance: list[list[Expr]] | None = None) -> None:
        self._grid = grid
        self._rates, self._to_modes = grid.open_modes
        self._covariance = covariance or _symmetric(len(self._rates), lambda i, j: 0.0)

    def after_mixed_bed(self, profile_in: list[Expr], profile_out: list[Expr], fourier: Expr) -> "Spread":
        """Residence times are exponential, with the mean `fourier`."""
        drop = combine(self._to_modes, [a - b for a, b in zip(profile_in, profile_out, strict=True)])
        rates = self._rates.tolist()

        def entry(i: int, j: int) -> Expr:
            return (self._covariance[i][j] + drop[i] * drop[j]) / (1 + (rates[i] + rates[j]) * fourier)

        return Spread(self._grid, _symmetric(len(rates), entry))

    def equivalent_fourier(self, drop: Expr, remaining: Expr) -> Expr:
        """For a drying curve: the first-order decay that removes `drop` and leaves `remaining`."""
        return ((drop**2 + 1e-30) / (remaining**2 + 1e-30)) ** 0.5 / float(self._rates[0])

    def after_rest(self, fourier: Expr) -> "Spread":
        rates, to_sealed = self._grid.sealed_modes
        change = to_sealed @ np.linalg.inv(self._to_modes)
        rested = _scaled(_transform(change, self._covariance), decay(rates, fourier))
        return Spread(self._grid, _transform(np.linalg.inv(change), rested))

    def standard_deviation(self) -> Expr:
        """Of the particles' mean moisture."""
        weights = np.array([self._grid.volumes]) @ np.linalg.inv(self._to_modes)
        return (abs(_transform(weights, self._covariance)[0][0]) + 1e-40) ** 0.5
