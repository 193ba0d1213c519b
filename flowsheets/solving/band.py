"""How far an answer moves for a lot that dries faster or slower than its material says."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.cases.case import RATE_FACTOR, Case
from fluidry.flowsheets.solving.steady import FlowsheetSimulator, Lot
from fluidry.inputs.messages import Message, Quantity, joined
from fluidry.inputs.unit_systems import difference_kind
from fluidry.properties.material_keys import MATERIAL_KEYS
from fluidry.properties.posterior import COVERAGE, Conditions, Posterior
from fluidry.solver import Array
from fluidry.unit_models.correlations.dust import CARRY_OVER_UNCERTAINTY, ESCAPE_UNCERTAINTY

Band = dict[str, tuple[float, float]]
#: What the band of the dust stands for, in words that follow "for".
DUST_LAWS = (
    f"a carry-over {CARRY_OVER_UNCERTAINTY:g} times lower or higher, as its published laws differ, and for "
    f"any cyclone passing up to {ESCAPE_UNCERTAINTY:g} times less"
)
_RATE = RATE_FACTOR.removeprefix("material.")
_STEP = 0.02  # of a standard deviation, for a difference quotient
_LEAST_OF_THE_STEP, _MOST_LOG_RATE = 0.25, math.log(10)
_NOTABLY_HOTTER, _NOTABLY_WETTER, _NOTABLY_LONGER = 5.0, 0.02, 2.0  # K, kg/kg and a factor


class OtherLots(NamedTuple):
    """The slowest and the fastest lot that a material stands for, in one dryer."""

    slow: Lot
    fast: Lot
    #: Which lots they are, in words that follow "on".
    described: str


def _beyond(run: Conditions, tried: Conditions) -> list[str]:
    """The ways in which a run lies well outside a test."""
    kelvins, moistures = difference_kind("K"), difference_kind("db")
    gaps = (
        ("{} hotter", run.temperatures[1] - tried.temperatures[1], _NOTABLY_HOTTER, kelvins),
        ("{} cooler", tried.temperatures[0] - run.temperatures[1], _NOTABLY_HOTTER, kelvins),
        ("{} wetter", run.moistures[1] - tried.moistures[1], _NOTABLY_WETTER, moistures),
        ("{} drier", tried.moistures[0] - run.moistures[0], _NOTABLY_WETTER, moistures),
        ("{} times longer", run.times[1] / tried.times[1], _NOTABLY_LONGER, ""),
        ("{} times shorter", tried.times[0] / run.times[1], _NOTABLY_LONGER, ""),
    )
    return [Message(text, Quantity(gap, kind, 2)) for text, gap, notable, kind in gaps if gap > notable]


def library_lots(case: Case) -> OtherLots:
    """A fine solid may dry so fast that only the moisture at which it settles can give it a band."""
    factor = case["material.rate_uncertainty"]
    slow, fast = {_RATE: case[RATE_FACTOR] / factor}, {_RATE: case[RATE_FACTOR] * factor}
    described = f"a lot {factor:.3g} times faster or slower"
    held = next((key for key in ("equilibrium_moisture", "isotherm_scale") if f"material.{key}" in case), "")
    if held and (wetter := case.values.get("material.equilibrium_uncertainty", 1)) > 1:
        own, most = case[f"material.{held}"], math.inf
        if held == "equilibrium_moisture":
            most = (own + case["material.critical_moisture"]) / 2
        slow[held], fast[held] = min(own * wetter, most), own / wetter
        described += f", which settles {wetter:.3g} times drier or wetter"
    return OtherLots(slow, fast, described)


def _calibrated_lots(
    posterior: Posterior, rate: float, run: Conditions, result_for: Callable[[Sequence[Lot]], Array]
) -> OtherLots:
    """The two lots on the 95 % contour of the posterior that move this result most.

    `rate` is the case's own factor, and `result_for` gives a result that falls as the rate rises.
    """
    bounds = {name: (MATERIAL_KEYS[name].low, MATERIAL_KEYS[name].high) for name in posterior.constants}
    centre, covariance = posterior.centre, np.array(posterior.covariance)
    steps = _STEP * np.sqrt(np.diag(covariance))
    scatter = math.hypot(run.scatter_beyond(posterior.tried), posterior.scatter)
    best = posterior.lot(centre, bounds)
    moved = [
        best | {name: doubt.constant(variable)}
        for name, doubt, variable in zip(posterior.constants, posterior.doubts, centre + steps, strict=True)
    ]
    at_best, faster, *others = result_for([best, best | {_RATE: rate * math.exp(_STEP * scatter)}, *moved])
    slopes, by_rate = (np.array(others) - at_best) / steps, (faster - at_best) / (_STEP * scatter)
    deviation = math.sqrt(slopes @ covariance @ slopes + (by_rate * scatter) ** 2)
    # A result that no constant moves, or that some lot lacks, leaves only the rate to vary.
    shift, log_rate = (
        (covariance @ slopes / deviation, by_rate * scatter**2 / deviation)
        if deviation > 0
        else (0 * centre, -scatter)
    )
    ways = (COVERAGE, -COVERAGE)
    ends = [
        posterior.lot(centre + way * shift, bounds) | {_RATE: rate * math.exp(way * log_rate)} for way in ways
    ]
    if deviation > 0 and by_rate < 0:
        # Where the posterior's ridge curves, as at a bound, a straight step may even dry the wrong way.
        strayed = (result_for(ends) - at_best) / np.multiply(ways, deviation) < _LEAST_OF_THE_STEP
        by_rate_alone = np.clip(np.multiply(ways, deviation / by_rate), -_MOST_LOG_RATE, _MOST_LOG_RATE)
        for end in np.flatnonzero(strayed).tolist():
            ends[end] = best | {_RATE: rate * math.exp(by_rate_alone[end])}
    slow, fast = ends
    described: str = "the slowest and the fastest lot that agree with the calibration"
    if gaps := _beyond(run, posterior.tried):
        described = Message("{}. This run is {} than the test", described, joined(" and ", gaps))
    return OtherLots(slow, fast, described)


def dust_band(
    simulator: FlowsheetSimulator, case: Case, x: Array, p: Array, summary: Mapping[str, float]
) -> tuple[Band, list[str]]:
    """Of the dust, for the doubt in its laws and not in the material. Also gives any warning."""
    if "material.carry_over_factor" not in case:
        return {}, []
    factor = summary.get("material.carry_over_factor", case["material.carry_over_factor"])
    least = {"carry_over_factor": factor / CARRY_OVER_UNCERTAINTY, "escape_factor": 1 / ESCAPE_UNCERTAINTY}
    ends = simulator.other_lots(x, p, DUST, [least, {"carry_over_factor": factor * CARRY_OVER_UNCERTAINTY}])
    if not np.isfinite(ends).all():
        return {}, [f"the dust has no band: no answer was found for {DUST_LAWS}"]
    found = np.vstack([ends, [summary[name] for name in DUST]])
    return {name: (float(min(each)), float(max(each))) for name, each in zip(DUST, found.T, strict=True)}, []


def band_of(
    simulator: FlowsheetSimulator, case: Case, x: Array, p: Array, summary: Mapping[str, float], stay: float
) -> tuple[Band, OtherLots, list[str]]:
    """The dryer solved at (x, p), on the slowest and the fastest lot. Also gives those lots and any warning.

    `stay` is the time that the solids spend in its beds.
    """
    names = ["drying_time" if "batch.target_moisture" in case else "product_moisture", "specific_energy"]
    trust = case.material.entries["rate_uncertainty"]
    if trust.posterior is None:
        lots = library_lots(case)
    else:
        kelvin, product = summary["max_solids_temperature"], summary["product_moisture"]
        feed = summary.get("feed.moisture", case["feed.moisture"])
        run = Conditions((kelvin, kelvin), (min(product, feed), max(product, feed)), (stay, stay))
        lots = _calibrated_lots(
            trust.posterior,
            case[RATE_FACTOR],
            run,
            lambda each: simulator.other_lots(x, p, names, each)[:, 0],
        )
    ends = simulator.other_lots(x, p, names, lots[:2])
    found = np.vstack([ends, [summary[name] for name in names]])
    band = {
        name: (float(column.min()), float(column.max()))
        for name, column in zip(names, found.T, strict=True)
        if np.isfinite(column).all()
    }
    if names[0] in band:
        return band, lots, []
    if names[0] == "drying_time" and np.isnan(ends[0, 0]):
        return band, lots, ["there is no band: the slowest lot of this material may never reach the target"]
    return band, lots, [Message("there is no band: no answer was found for {}", lots.described)]
