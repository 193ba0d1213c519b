"""Another section's exhaust as a section's intake, made up with ambient air."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Self

from fluidry.flowsheets.core.air_train import AirTrain
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading
from fluidry.flowsheets.core.exhaust_reuse import ExhaustReuse
from fluidry.flowsheets.core.keys import CaseKey, Condition, Idle, Mistake
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.equipment.recycle import is_closed
from fluidry.inputs.errors import unknown
from fluidry.unit_models.core.limits import Limit

_FROM = "air.from"
_NEXT_TO_NONE = 1e-3
_IN_A_LINE = Condition("line", "a section of a line", lambda section: bool(section.name))


def _giver(section: Section) -> str:
    return str(section.get(_FROM, "")).strip().lower()


def _ring(section: Section) -> list[str]:
    """The sections whose exhaust comes back to this one, if it does."""
    names = [section.name]
    while (giver := _giver(section.plant[names[-1]])) in section.plant and giver not in names:
        names.append(giver)
    return names if giver == section.name else []


class OtherExhaust(ExhaustReuse):
    """The heated trains take it. A cooler beside them keeps its ambient air."""

    position = 10
    port = "exhaust"
    qualifier = "exhaust "
    keys = {
        _FROM: CaseKey(
            "text",
            "The section whose vented exhaust replaces ambient air at this one's intake",
            only=(_IN_A_LINE,),
            names_a_dryer=True,
            phrase="section that gives the air",
        )
    }
    limit_phrases = {"idle_exhaust": "least share of another section's exhaust that counts"}

    @classmethod
    def is_on(cls, train: AirTrain) -> bool:
        return train.heated or not train.heated_trains

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        name, plant, start = _giver(section), section.plant, f"= {section[_FROM]!r}:"
        rivals = [other for other in plant.values() if _giver(other) == name and other is not section]
        if name not in plant:
            yield Mistake(_FROM, f"{start} {unknown('section', name, plant)}")
        elif name == section.name:
            yield Mistake(
                _FROM, f"{start} to use a section's own exhaust, give {section.prefix}recycle.fraction"
            )
        elif plant[name].dryer is None:
            yield Mistake(_FROM, f"{start} that section has no dryer, and so no exhaust")
        elif rivals:
            text = f"{rivals[0].address(_FROM)} takes that exhaust too, and it can be taken only once"
            yield Mistake(_FROM, f"{start} {text}")
        elif ring := _ring(section):
            text = f"the air would go round {' and '.join(ring)}, and none need leave. Use recycle.fraction"
            yield Mistake(_FROM, f"{start} {text}")
        elif "air.pressure" in plant[name]:
            pressure = plant[name].address("air.pressure")
            yield Mistake(
                _FROM, f"needs an exhaust at ambient pressure. Remove {pressure}, or set it to none"
            )

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        yield Idle((_FROM,), "a closed loop takes no air in", is_closed(section))

    @classmethod
    def join(cls, installed: Sequence[Self]) -> None:
        giver = installed[0].net.sections[_giver(installed[0].section)]
        cls.share(installed, giver, giver.vents, giver.named("exhaust"))

    def limits(self) -> Iterable[tuple[str, Limit]]:
        (blender,) = self.placed
        share = blender.unit.exhaust_in[NOW].flow_dry / sum(air.flow_dry for air in self.train.outlets)
        text = "under {bound} of this air is that exhaust. There is too little of it, or no room for it"
        yield blender.name, Limit("idle_exhaust", share, ">=", _NEXT_TO_NONE, "warning", "fraction", text)

    def describe(self, placed: Placed) -> Description:
        description = super().describe(placed)
        if placed not in self.placed:  # it stands with the section that gives the air
            return description
        share = placed.unit.exhaust_in[NOW].flow_dry / placed.unit.air_out[NOW].flow_dry
        label = f"Intake that is exhaust of {_giver(self.section)}"
        return replace(description, ratings=[Reading(label, share, "fraction", "Exhaust duct")])
