"""How much particles differ in moisture because they stayed for different times.

Each mode of the radial profile decays on its own, so the covariance of the modes over the
population passes through a unit in closed form, with no quadrature over residence time. The moisture
outside the hull is taken as common to all particles of a bed. A drying curve counts as one mode.
"""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

from pyomo.environ import exp

from fluidry.properties.shells import Shells
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.correlations.fluidization import danckwerts, tanks_in_series

Matrix = Sequence[Sequence[Expr]]
_UNCHANGED = 1e-12  # where a mode barely decays, its share of the spread is that of the residence times


def combine(matrix: Matrix, items: Sequence[Expr]) -> list[Expr]:
    """A matrix times a vector."""
    return [sum(weight * item for weight, item in zip(row, items, strict=True)) for row in matrix]


def decay(rates: Any, fourier: Expr) -> list[Expr]:
    return [exp(-rate * fourier) for rate in rates.tolist()]


def _symmetric(size: int, entry: Callable[[int, int], Expr]) -> Matrix:
    lower = [[entry(i, j) for j in range(i + 1)] for i in range(size)]
    return [[lower[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]


def _transform(matrix: Matrix, covariance: Matrix) -> Matrix:
    half = [combine(matrix, row) for row in covariance]
    return _symmetric(len(matrix), lambda i, j: combine(matrix[i : i + 1], [row[j] for row in half])[0])


class Spread:
    """The covariance of the modes behind a surface of resistance `hull`. A feed has none."""

    def __init__(self, grid: Shells, hull: Expr = 0.0) -> None:
        self._grid = grid
        self._rates: list[Expr]
        self._shapes: Matrix
        self._rates, self._shapes = grid.hull_modes(hull) if len(grid.volumes) > 1 else ([1.0], [[1.0]])
        self._covariance = _symmetric(len(self._rates), lambda i, j: 0.0)
        #: About the mean. Only a mixed bed that averages a drying curve knows it.
        self.third_moment: Expr = 0.0

    def _with(self, covariance: Matrix) -> "Spread":
        changed = copy(self)
        changed._covariance, changed.third_moment = covariance, 0.0
        return changed

    def behind(self, hull: Expr) -> "Spread":
        """The same particles, in the modes of a bed whose surface resistance is another."""
        other = Spread(self._grid, hull)
        change = [combine(self._shapes, shape) for shape in other._shapes]
        return other._with(_transform(change, self._covariance))

    def _drops(self, feed: SolidsState, product: SolidsState) -> list[Expr]:
        dried = [a - b for a, b in zip(feed.profile, product.profile, strict=True)]
        return combine(self._shapes, combine(self._grid.sealed_modes[1].tolist(), dried))

    def removal(self, feed: SolidsState, product: SolidsState) -> list[tuple[Expr, Expr, Expr]]:
        """For each mode: its rate, the moisture that a bed took from it, and its share of an even kernel."""
        modes = zip(self._rates, self._drops(feed, product), self._shapes, strict=True)
        sign = float(
            self._grid.sealed_modes[1][0].sum()
        )  # the first sealed mode is the mean, or its negative
        return [(rate, sign * drop * shape[0], shape[0] ** 2) for rate, drop, shape in modes]

    def after_bed(
        self, feed: SolidsState, product: SolidsState, fourier: Expr, peclet: Expr = None
    ) -> "Spread":
        """The bed is well mixed unless it has a `peclet`. A drying curve needs no `fourier`."""
        drop, rates = self._drops(feed, product), self._rates
        tanks = 1 if peclet is None else tanks_in_series(peclet)
        if not feed.params.material.diffusive:  # the first-order decay that removes as much
            remaining = product.mean_moisture - (
                0 if feed.params.has_isotherm else feed.params.equilibrium_moisture
            )
            fourier = ((drop[0] ** 2 + 1e-30) / (remaining**2 + 1e-30)) ** 0.5
            if peclet is not None:
                fourier = tanks * ((1 + fourier) ** (1 / tanks) - 1)

        def mixed(i: int, j: int) -> Expr:
            return (self._covariance[i][j] + drop[i] * drop[j]) / (1 + (rates[i] + rates[j]) * fourier)

        if peclet is None:
            return self._with(_symmetric(len(rates), mixed))
        left = [danckwerts(rate * fourier, peclet) for rate in rates]

        def dispersed(i: int, j: int) -> Expr:
            both = danckwerts((rates[i] + rates[j]) * fourier, peclet)
            new = (both - left[i] * left[j] + _UNCHANGED / tanks) / (
                (1 - left[i]) * (1 - left[j]) + _UNCHANGED
            )
            return self._covariance[i][j] * both + drop[i] * drop[j] * new

        return self._with(_symmetric(len(rates), dispersed))

    def _left(self, feed: SolidsState, product_moisture: Expr, fourier: Expr) -> list[Expr]:
        """What an even stay leaves of each mode. A drying curve is taken as a first-order decay."""
        material = feed.params
        if material.material.diffusive:
            return [exp(-rate * fourier) for rate in self._rates]
        free = product_moisture - (0 if material.has_isotherm else material.equilibrium_moisture)
        removed = ((feed.mean_moisture - product_moisture) ** 2 + 1e-30) / (free**2 + 1e-30)
        return [1 / (1 + removed**0.5)]

    def kept(self, feed: SolidsState, product: SolidsState, fourier: Expr) -> Expr:
        """The share of a kernel's even excess of moisture that such a stay leaves."""
        left = self._left(feed, product.mean_moisture, fourier)
        return sum(shape[0] ** 2 * part for shape, part in zip(self._shapes, left, strict=True))

    def after_layers(
        self, feed: SolidsState, layers: Sequence[tuple[float, SolidsState]], fourier: Expr
    ) -> "Spread":
        """All stay equally long, and a particle's layer owes nothing to its past. Each layer has a share."""
        shares = [share for share, _ in layers]
        left = self._left(feed, sum(share * solids.mean_moisture for share, solids in layers), fourier)
        drops = list(zip(*(self._drops(feed, solids) for _, solids in layers), strict=True))
        means = [combine([shares], mode)[0] for mode in drops]
        off = [[drop - mean for drop in mode] for mode, mean in zip(drops, means, strict=True)]

        def entry(i: int, j: int) -> Expr:
            among = sum(share * a * b for share, a, b in zip(shares, off[i], off[j], strict=True))
            return self._covariance[i][j] * left[i] * left[j] + among

        return self._with(_symmetric(len(left), entry))

    def after_rest(self, fourier: Expr) -> "Spread":
        left = decay(self._grid.sealed_modes[0], fourier)
        kept = [[part * share for part, share in zip(shape, left, strict=True)] for shape in self._shapes]
        change = _symmetric(len(left), lambda i, j: combine(kept[i : i + 1], self._shapes[j])[0])
        return self._with(_transform(change, self._covariance))

    def with_moments(self, variance: Expr, third: Expr) -> "Spread":
        """Of a drying curve's one mode."""
        changed = self._with([[variance]])
        changed.third_moment = third
        return changed

    def variance(self) -> Expr:
        """Of the particles' mean moisture, which is the first sealed mode."""
        return _transform([[shape[0] for shape in self._shapes]], self._covariance)[0][0]

    def standard_deviation(self) -> Expr:
        return (abs(self.variance()) + 1e-40) ** 0.5
