"""The product's quality as results, and the limits on them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Literal

from pyomo.environ import units as u

from fluidry.flowsheets.accounting.particles import Extremes, Passage, passages
from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.network import Network
from fluidry.flowsheets.core.section import DIFFUSION, GLASS, SEED, SETTLED, STORED
from fluidry.inputs.unit_systems import shown_kind
from fluidry.properties import grain_quality as grain
from fluidry.properties.smooth import Expr, largest
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.solids.ageing import losses_by_cohort

SAFE_ACTIVITY = 0.7  # assumed: storage moulds grow above about this
UNTEMPERED_COOLING = 0.01  # assumed: less than a point leaves no steep gradient
_SEED_DATA = 323.15  # K, the hottest at which most viability constants were measured

#: For each result that a case may limit: the side, the kind of quantity, and what to say.
_LIMITED: dict[str, tuple[Literal[">=", "<="], str, str]] = {
    "germination": (">=", "fraction", "germination falls to {value}, under {bound}. Use cooler air"),
    "storage_time_used": (
        "<=",
        "fraction",
        "it uses {value} of its safe storage time before it is dry, over {bound}, and may mould. Use more "
        "air, a thinner bed or shorter rests",
    ),
    "moisture_per_pass": (
        "<=",
        "points",
        "one pass removes {value}, and over {bound} cracks kernels. Temper between stages, or for longer",
    ),
    "untempered_cooling": (
        "<=",
        "points",
        "it is cooled through its glass transition with {value} of drying not evened out, and more than "
        "{bound} cracks kernels. Temper it before the cooler",
    ),
    "moisture_spread": (
        "<=",
        "db",
        "its particles differ by {value}, over {bound}. Use more stages or a longer and narrower bed, or "
        "give a packed bed less depth or milder air",
    ),
    "product_moisture": ("<=", "db", "it leaves at {value}, wetter than the {bound} wanted"),
    "product_temperature": ("<=", "K", "it leaves at {value}, above {bound}. Cool it more"),
    "above_ambient": (
        "<=",
        "K",
        "it leaves at {value}, above the {bound} that this day allows. Cool it more",
    ),
}


class Deferred:
    """A result that is slow to write down, and that most studies never ask for."""

    def __init__(self, build: Callable[[], Expr]) -> None:
        self.build = cache(build)


def built(result: Expr) -> Expr:
    return result.build() if isinstance(result, Deferred) else result


def _most(values: list[Expr]) -> Expr:
    return largest(values) if values else 0.0


class Quality:
    """A batch's `results` lack what time spoils until `end_batch` has the integrals of its `rates`."""

    def __init__(self, sheet: Flowsheet) -> None:
        self._sheet, self._solids = sheet, sheet.fs.solids
        self.rates: dict[str, Expr] = {}
        #: The results of a batch that count at their highest, and not at its end.
        self.peaks: tuple[str, ...] = ()
        #: Of the solids that leave each section.
        self.sections = [self._state(net) for net in sheet.sections]
        #: For each section, the values that a limit on each pass holds.
        self._per_pass: list[dict[str, list[Expr]]] = [{} for _ in sheet.sections]
        whole = sheet.case.plant.whole
        if SEED.holds(whole) and SETTLED.holds(whole):
            self._fed_alive = sheet.net.setting("feed.germination")
        if sheet.case.is_batch:
            self._follow_batch()
        elif not sheet.case.is_transient:
            for results, values, passage in zip(self.sections, self._per_pass, passages(sheet), strict=True):
                self._follow(results, values, passage)
        self.results = dict(self.sections[-1])
        for name in self._per_pass[-1] if sheet.case.is_line else ():
            self.results[name] = _most([value for values in self._per_pass for value in values[name]])

    def _state(self, net: Network) -> dict[str, Expr]:
        product = net.product
        results = {"product_moisture": product.mean_moisture, "product_temperature": product.temperature}
        if DIFFUSION.holds(net.section):
            stored = product.mean_moisture, net.ambient.temperature
            results["product_water_activity"] = self._solids.water_activity(*stored)
        return results

    def _follow_batch(self) -> None:
        (net,) = self._sheet.sections
        removed = grain.wet_basis(net.feed.mean_moisture) - grain.wet_basis(net.product.mean_moisture)
        (bed,), results = net.stages, self.sections[0]
        results["moisture_spread"] = 0.0
        if layers := bed.layers(NOW):
            off = (
                share * (solids.mean_moisture - net.product.mean_moisture) ** 2 for share, solids in layers
            )
            results |= {"moisture_spread": (sum(off) + 1e-40) ** 0.5} | Extremes().after(bed).results(
                net.product
            )
            if DIFFUSION.holds(net.section):
                removed, self.peaks = bed.worst_pass(NOW), ("moisture_per_pass",)
        self._per_pass[0]["moisture_per_pass"] = [removed]
        results["moisture_per_pass"] = removed
        for i, solids in enumerate([solids for _, solids in layers] or [net.product]):
            state = self._solids, solids.mean_moisture, solids.temperature
            if SEED.holds(net.section):
                self.rates[f"probits_lost {i}"] = grain.ageing_rate(*state)
            if STORED.holds(net.section):
                self.rates[f"storage_used {i}"] = grain.spoiling_rate(*state)

    def end_batch(self, totals: Mapping[str, Expr]) -> None:
        lost, used = (
            [totals[name] for name in self.rates if name.startswith(kind)] for kind in ("probits", "storage")
        )
        if shares := [share for share, _ in self._sheet.stages[0].layers(NOW)]:
            lost = losses_by_cohort(shares, lost) if lost else []
        if lost:
            self.results["germination"] = grain.germination(self._fed_alive, lost)
        if used:
            self.results["storage_time_used"] = largest(used)

    def _follow(self, results: dict[str, Expr], per_pass: dict[str, list[Expr]], passage: Passage) -> None:
        whole = self._sheet.case.plant.whole
        results |= {"moisture_spread": passage.spread.standard_deviation(), **passage.results}
        if SEED.holds(whole):
            results["germination"] = Deferred(
                lambda: grain.germination(self._fed_alive, list(passage.seed().lost))
            )
        per_pass["moisture_per_pass"] = passage.passes
        if GLASS.holds(whole):
            per_pass["untempered_cooling"] = [largest(passage.cooled)] if passage.cooled else []
        results |= {name: _most(values) for name, values in per_pass.items()}

    def _limit(self, net: Network, name: str, value: Expr, usual: Expr = None) -> tuple[str, Limit]:
        """The case's own binds an optimum. The `usual` one of the material only warns."""
        side, kind, text = _LIMITED[name]
        key, place = f"limits.{name}", net.named("product")
        if key not in net.section:
            return place, Limit(name, value, side, usual, "warning", kind, text, section=net.section.name)
        bound = net.setting(key, u.K if kind == "K" else u.dimensionless, variable=False)
        if name == "above_ambient":
            bound = net.ambient.temperature + bound
        limit = Limit(
            name, value, side, bound, "window", shown_kind(name, kind), text, section=net.section.name
        )
        return place, replace(limit, at_the_end=name == "moisture_spread")  # a batch's layers even out again

    def limits(self) -> Iterator[tuple[str, Limit]]:
        """One on each pass may be the plant's or a section's. One on the product is on what leaves either."""
        sheet = self._sheet
        usual = {
            "moisture_per_pass": self._solids.component("safe_pass"),
            "untempered_cooling": UNTEMPERED_COOLING,
        }
        products = [(sheet.net, self.results), *zip(sheet.sections, self.sections, strict=True)]
        products = products if sheet.case.is_line else products[:1]
        for name in _LIMITED:
            if name not in usual:
                for net, results in products:
                    if f"limits.{name}" in net.section.own:
                        held = results["product_temperature" if name == "above_ambient" else name]
                        yield self._limit(net, name, built(held))
                continue
            for net, per_pass in zip(sheet.sections, self._per_pass, strict=True):
                if (
                    name in per_pass
                    and net.beds
                    and (usual[name] is not None or f"limits.{name}" in net.section)
                ):
                    yield from (
                        self._limit(net, name, value, usual[name]) for value in per_pass[name] or [0.0]
                    )
        if "storage_time_used" in self.results and "limits.storage_time_used" not in sheet.net.section:
            yield self._limit(sheet.net, "storage_time_used", self.results["storage_time_used"], 1.0)
        if "product_water_activity" in self.results:
            text = "it is not safe to store yet: its water activity is {value}, and moulds grow above {bound}"
            activity = self.results["product_water_activity"]
            yield (
                "product",
                Limit("storage", activity, "<=", SAFE_ACTIVITY, "warning", "", text, only_if_lasting=True),
            )
        if any("limits.germination" in net.section.own for net, _ in products):
            text = "the seed reaches {value}, and the law of its germination is extrapolated above {bound}"
            hottest = largest([stage.hottest(NOW) for stage in sheet.stages])
            yield "product", Limit("germination_law", hottest, "<=", _SEED_DATA, "warning", "K", text)
