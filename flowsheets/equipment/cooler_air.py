"""The exhaust of a section's unheated stages replaces fresh air at its heated ones' intakes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Self

from fluidry.flowsheets.core.air_train import AirTrain
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.drawing import Description, Reading
from fluidry.flowsheets.core.exhaust_reuse import ExhaustReuse
from fluidry.flowsheets.core.keys import Idle, Mistake, flag
from fluidry.flowsheets.core.network import Placed
from fluidry.flowsheets.core.section import Section
from fluidry.flowsheets.core.supplies import UNHEATED, needs_heat, needs_open_exhaust
from fluidry.flowsheets.equipment.recycle import is_closed

_KEY = "recycle.cooler"


class CoolerAir(ExhaustReuse):
    position = 20
    port = "cooler"
    keys = {_KEY: flag("The unheated stages' exhaust replaces fresh air at the heated ones' intake")}

    @classmethod
    def is_in(cls, section: Section) -> bool:
        return section.dryer is not None

    @classmethod
    def is_on(cls, train: AirTrain) -> bool:
        return train.heated and bool(train.net.section[_KEY])

    @classmethod
    def mistakes(cls, section: Section) -> Iterable[Mistake]:
        yield from needs_heat(section, _KEY)
        if section[_KEY] and len(section.heated) == section.stages:
            text = f'needs an unheated stage. Give one the air.temperature "{UNHEATED}"'
            other = (
                f", or take another section's exhaust with {section.prefix}air.from" if section.name else ""
            )
            yield Mistake(_KEY, text + other)
        yield from needs_open_exhaust(section, _KEY)

    @classmethod
    def idle(cls, section: Section) -> Iterable[Idle]:
        yield Idle((_KEY,), "a closed loop takes no air in", is_closed(section))

    def describe(self, placed: Placed) -> Description:
        whole = super().describe(placed)
        if placed is not self._blender:
            return whole
        taken = placed.unit.cooler_in[NOW].flow_vol
        row = Reading("Volume led to the intake", taken, "m3/s", "Duct from the cooler", worst="most")
        return replace(whole, ratings=[row])

    @classmethod
    def join(cls, installed: Sequence[Self]) -> None:
        net = installed[0].net
        coolers = [vent for vent in net.vents if vent.train and not vent.train.heated]
        cls.share(installed, net, coolers, net.named("exhaust of coolers"))
