"""What equipment at a train's exhaust shares: it says where the dust of the train's beds ends up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from pyomo.environ import units as u

from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.keys import ResultKey
from fluidry.flowsheets.core.section import Mode
from fluidry.properties.smooth import Expr
from fluidry.unit_models.core.limits import Limit

if TYPE_CHECKING:
    from fluidry.flowsheets.core.network import Placed

#: kg of dust in a kg of dry air. Assumed: above it plates, fans and heaters foul, and a stack needs cleaning.
DUSTY = 1e-3
_MOST_CARRIED = 0.2  # assumed: beyond it much of the product is dried in flight, which is not modelled


class DustyAir(AirEquipment):
    """Dust stays with its air, unchanged, through any further beds and ducts."""

    position = 90
    serves_unheated = True
    results: ClassVar[Mapping[str, ResultKey]] = {
        "dust_carried": ResultKey("kg/s", "Dry solids that the air takes out of the beds"),
        "dust_emitted": ResultKey("kg/s", "The part of that which no cyclone catches"),
    }
    stage_results: ClassVar[Mapping[str, ResultKey]] = {
        "dust_flow": ResultKey("kg/s", "With particle sizes: dry solids that the air takes out of it"),
        "sauter_diameter": ResultKey("m", "With particle sizes: of the solids in the bed", "Sauter mean"),
    }
    capital: ClassVar[Mapping[str, ResultKey]] = {
        "cyclone_cost": ResultKey("", "Of a cyclone for each supply of air", "cost of cyclones")
    }
    limit_phrases: ClassVar[Mapping[str, str]] = {
        "blown_empty": "air velocity that carries the whole bed off",
        "carry_over": "largest share of the solids that the air may carry off",
        "coarse_end": "least air velocity that fluidizes the coarse end",
        "dust_carried": "most dust carried out of the beds",
        "dust_emitted": "most dust emitted",
        "dusty_reuse": "most dust in air that is used again",
    }

    @property
    def dusty_beds(self) -> list["Placed"]:
        """In the order of the air. A material of one size raises no dust, and nor does a bed at rest."""
        return [bed for bed in (self.net.beds[item - 1] for item in self.train.stages) if bed.unit.has_sizes]

    @property
    def carried(self) -> Expr:
        return sum((bed.unit.dust_out[NOW].flow_dry for bed in self.dusty_beds), 0.0)

    @property
    def emitted(self) -> Expr:
        return self.carried

    def emitted_by_class(self) -> Sequence[Expr]:
        flows = (bed.unit.elutriation[NOW].carried for bed in self.dusty_beds)
        return [sum(each) for each in zip(*flows, strict=True)]

    def load(self, dust: Expr) -> Expr:
        """For each kg of the train's dry air."""
        return dust / sum(air.flow_dry for air in self.train.outlets)

    def totals(self) -> Mapping[str, Expr]:
        return {"dust_carried": self.carried, "dust_emitted": self.emitted}

    def _reaches_a_bed(self, name: str) -> bool:
        """Whether the air that leaves this unit enters a bed before it has passed a cyclone."""
        ducts = [each for each in self.net.streams.values() if each.phase == "air"]
        seen, waiting = set[str](), [name]
        while waiting:
            here = waiting.pop()
            for after in {duct.destination for duct in ducts if duct.source == here} - seen:
                if after and not isinstance(self.net.units[after].owner, DustyAir):
                    seen.add(after)
                    waiting.append(after)
        return any(self.net.units[each].symbol.is_bed for each in seen)

    def reuse_limits(self, name: str, dust: Expr) -> Iterator[tuple[str, Limit]]:
        text = (
            "its exhaust goes on to a bed with {value} of dust in it, and over {bound} fouls plates, fans "
            "and heaters. The dust is taken to pass them all. Clean that air, or lower its velocity"
        )
        if self._reaches_a_bed(name):
            yield name, Limit("dusty_reuse", self.load(dust), "<=", DUSTY, "warning", "kg/kg", text, True)

    def _share_carried(self, bed: "Placed") -> Expr:
        if self.section.mode is not Mode.BATCH:
            return bed.unit.dust_out[NOW].flow_dry / bed.unit.solids_in[NOW].flow_dry
        charge = self.net.setting("batch.wet_mass", u.kg) / (1 + self.net.setting("feed.moisture"))
        return 1 - bed.unit.holdup[NOW] / charge

    def limits(self) -> Iterable[tuple[str, Limit]]:
        text = (
            "the air carries off {value} of its solids, over {bound}. They are taken to be as dry as the "
            "bed, which so much dust is not. Lower the air velocity"
        )
        for bed in self.dusty_beds:
            share = self._share_carried(bed)
            yield (
                bed.name,
                Limit("carry_over", share, "<=", _MOST_CARRIED, "window", "fraction", text, at_the_end=True),
            )
            yield from self.reuse_limits(bed.name, bed.unit.dust_out[NOW].flow_dry)
