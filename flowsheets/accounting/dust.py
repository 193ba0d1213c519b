"""The limits that a case sets on its dust, and where each size of particle ends up."""

from collections.abc import Iterator, Mapping

from pyomo.environ import units as u

from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.dusty_air import DustyAir
from fluidry.properties.particle_sizes import size_passed_by
from fluidry.properties.smooth import Expr
from fluidry.unit_models.core.limits import Limit

_TEXTS = {
    "dust_carried": "the air carries {value} out of the beds, over the case's {bound}. Lower its velocity",
    "dust_emitted": "{value} is emitted, over the case's {bound}. Use slower air, or smaller cyclones",
}
DUST = tuple(_TEXTS)
_SAME_MEDIAN = 0.05


def dust_limits(sheet: Flowsheet, summary: Mapping[str, Expr]) -> Iterator[tuple[str, Limit]]:
    """The plant's limit is on its sum, and a section's on that section's. A batch's is on its mean."""
    for net in [sheet.net, *sheet.sections] if sheet.case.is_line else [sheet.net]:
        section = net.section
        for name, text in _TEXTS.items():
            if f"limits.{name}" in section.own:
                flow = summary[section.prefix + name]
                bound = net.setting(f"limits.{name}", u.kg / u.s, variable=False)
                limit = Limit(
                    name, flow, "<=", bound, "window", "kg/s", text, section=section.name, at_the_end=True
                )
                yield net.named("exhaust"), limit
    if "material.sieve" in sheet.case:
        off = abs(sheet.fs.solids.diameter / (size_passed_by(sheet.case["material.sieve"], 0.5) * u.m) - 1)
        text = (
            "material.diameter is {value} off the median of the sieve analysis, and all its sizes are scaled "
            "to match. Leave the diameter out to take them as sieved"
        )
        yield "feed", Limit("scaled_sieve", off, "<=", _SAME_MEDIAN, "warning", "fraction", text)


def size_rows(sheet: Flowsheet) -> dict[int, dict[str, Expr]]:
    """A row for each class: its shares of the feed and of the product, and its flows as dust."""
    material = sheet.fs.solids
    exhausts = [each for net in sheet.sections for each in net.equipment if isinstance(each, DustyAir)]
    emitted = [each.emitted_by_class() for each in exhausts]
    return {
        i + 1: {
            "particle_size": material.diameter * ratio,
            "feed_share": material.sizes.shares[i],
            "product_share": sheet.product_sizes[i],
            "dust_carried": sum(
                stage.elutriation[NOW].carried[i] for stage in sheet.stages if stage.has_sizes
            ),
            "dust_emitted": sum(flows[i] for flows in emitted),
        }
        for i, ratio in enumerate(material.sizes.ratios)
    }
