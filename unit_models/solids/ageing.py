"""How much each part of a stream of seed has aged, given that the parts stay for different times.

The stream is cut into equal cohorts. In each bed every cohort takes one quantile of the residence time, dries
along its own curve, and ages at its own moisture. The quantiles are shuffled from bed to bed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, pairwise

import numpy as np
from pyomo.environ import exp, log, sqrt
from scipy.special import ndtri

from fluidry.properties.grain_quality import ageing_rate, wetness
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import SolidsState
from fluidry.unit_models.correlations.fluidization import tanks_in_series
from fluidry.unit_models.solids.spread import Spread

COHORTS = 32
_NEGLIGIBLE = 1e-9  # keeps a mode that barely decays from giving 0/0
_SHUFFLES_TRIED = 200

_left = 1 - np.arange(COHORTS + 1) / COHORTS
#: The mean stay of each cohort in a mixed bed, over the bed's mean.
_MIXED = (-np.diff(_left * (1 - np.log(_left + 1e-300))) * COHORTS).tolist()
_NORMAL = (-np.diff(np.exp(-(ndtri(1 - _left) ** 2) / 2)) * COHORTS / np.sqrt(2 * np.pi)).tolist()


@cache
def _quantiles(bed: int) -> list[int]:
    """Each cohort's in a bed counted from 0, as unrelated as can be to its stays so far."""
    if bed == 0:
        return list(range(COHORTS))
    rng, stays = np.random.default_rng(bed), np.array(_MIXED)
    earlier = np.array([stays[_quantiles(before)] for before in range(bed)])
    earlier = np.r_[earlier[-3:], earlier.sum(axis=0, keepdims=True)]
    known = np.r_[earlier, np.log(earlier)]

    def likeness(order: np.ndarray) -> float:
        return float(abs(np.corrcoef(np.r_[[stays[order], np.log(stays[order])], known])[:2, 2:]).max())

    return list(min((rng.permutation(COHORTS) for _ in range(_SHUFFLES_TRIED)), key=likeness).tolist())


def _by_cohort(shares: Sequence[float], values: Sequence[Expr]) -> list[Expr]:
    """Values of layers that have these shares of a depth, interpolated at even steps through it."""
    middles, places = np.cumsum(shares) - np.array(shares) / 2, (np.arange(COHORTS) + 0.5) / COHORTS
    weights = np.array([np.interp(places, middles, row) for row in np.eye(len(shares))]).T.tolist()
    return [sum(w * held for w, held in zip(row, values, strict=True) if w) for row in weights]


def losses_by_cohort(shares: Sequence[float], losses: Sequence[Expr]) -> list[Expr]:
    """From those of layers. They fall by a factor from one layer to the next."""
    return [exp(each) for each in _by_cohort(shares, [log(abs(loss) + 1e-30) for loss in losses])]


@dataclass(frozen=True)
class Seed:
    """Of each cohort: the probits lost, and its moisture above the stream's mean."""

    modes: Spread
    lost: Sequence[Expr] = (0.0,) * COHORTS
    wetter: Sequence[Expr] = (0.0,) * COHORTS
    beds: int = 0

    def after_mixed_bed(self, feed: SolidsState, bed: SolidsState, seconds: Expr, fourier: Expr) -> "Seed":
        ages = [0.0, _MIXED[0] / 4, *_MIXED]  # seed dries fastest just after it enters
        curve, kept = self._drying(feed, bed, fourier, ages)
        rates = [ageing_rate(bed.params, moisture, bed.temperature) for moisture in curve]
        steps = (
            (end - start) * (a + 2 * sqrt(a * b) + b) / 4  # near the logarithmic mean
            for (start, end), (a, b) in zip(pairwise(ages), pairwise(rates), strict=True)
        )
        lost = [seconds * total for total in accumulate(steps)][1:]
        return self._passed(feed, bed, lost, curve[2:], kept[2:])

    def after_long_bed(
        self, feed: SolidsState, product: SolidsState, mean_loss: Expr, fourier: Expr, peclet: Expr
    ) -> "Seed":
        """The stays are lognormal, with the variance of the back-mixing. Loss goes with the stay."""
        width = sqrt(log(1 + 1 / tanks_in_series(peclet)))
        stays = [exp(width * z) for z in _NORMAL]
        mean = sum(stays) / COHORTS
        stays = [stay / mean for stay in stays]
        curve, kept = self._drying(feed, product, fourier, stays)
        return self._passed(feed, product, [mean_loss * stay for stay in stays], curve, kept)

    def after_layers(
        self,
        feed: SolidsState,
        product: SolidsState,
        layers: Sequence[tuple[float, SolidsState]],
        losses: Sequence[Expr],
        kept: Expr,
    ) -> "Seed":
        """A cohort takes one depth of a packed bed, in place of one stay."""
        shares = [share for share, _ in layers]
        moistures = _by_cohort(shares, [solids.mean_moisture for _, solids in layers])
        return self._passed(feed, product, losses_by_cohort(shares, losses), moistures, [kept] * COHORTS)

    def after_rest(self, solids: SolidsState, seconds: Expr) -> "Seed":
        lost = [
            before + seconds * ageing_rate(solids.params, solids.mean_moisture + wetter, solids.temperature)
            for before, wetter in zip(self.lost, self.wetter, strict=True)
        ]
        return replace(self, lost=lost)

    def _drying(
        self, feed: SolidsState, product: SolidsState, fourier: Expr, ages: Sequence[Expr]
    ) -> tuple[list[Expr], list[Expr]]:
        """At each age: the moisture of seed that entered as the mean, and what is left of an excess.

        The last `COHORTS` ages are the stays, so their mean moisture is the product's.
        """
        curve: list[Expr] = [feed.mean_moisture] * len(ages)
        kept: list[Expr] = [0.0] * len(ages)
        for rate, drop, share in self.modes.removal(feed, product):
            pace = rate * fourier + _NEGLIGIBLE
            left = [exp(-pace * age) for age in ages]
            whole = drop / (1 - sum(left[-COHORTS:]) / COHORTS)
            curve = [moisture - whole * (1 - part) for moisture, part in zip(curve, left, strict=True)]
            kept = [total + share * part for total, part in zip(kept, left, strict=True)]
        return curve, kept

    def _passed(
        self,
        feed: SolidsState,
        product: SolidsState,
        losses: Sequence[Expr],
        moistures: Sequence[Expr],
        kept: Sequence[Expr],
    ) -> "Seed":
        """The lists are by quantile, for seed that entered with the mean moisture."""
        lost, wetter = [], []
        for before, excess, i in zip(self.lost, self.wetter, _quantiles(self.beds), strict=True):
            loss = losses[i]
            if self.beds:
                usual, own = (feed.mean_moisture + moistures[i]) / 2, excess * (1 + kept[i]) / 2
                loss = loss * exp(wetness(feed.params, usual + own) - wetness(feed.params, usual))
            lost.append(before + loss)
            wetter.append(moistures[i] - product.mean_moisture + excess * kept[i])
        return Seed(self.modes, lost, wetter, self.beds + 1)
