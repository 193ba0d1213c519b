"""Exhaust that replaces fresh air at the intakes of other trains. Any surplus is vented."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar, Self

from fluidry.flowsheets.core.air_train import AirTrain, Vent
from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.drawing import JOINING
from fluidry.flowsheets.core.network import End, Network, Placed
from fluidry.properties.smooth import at_most
from fluidry.unit_models import AirHeader, AirMixer

_NEARLY_ALL = 1 - 1e-6  # so that neither the vent nor the ambient intake is quite dry


def _half_the_need(train: AirTrain) -> float:
    return train.fresh() / 2


class ExhaustReuse(AirEquipment):
    """A blender at each intake. A subclass's `join` says whose exhaust they `share`."""

    symbol = JOINING
    #: The blender's port for the exhaust, which also names its stream.
    port: ClassVar[str]
    #: It tells this kind's units from those of another in one section.
    qualifier: ClassVar[str] = ""

    def on_supply(self) -> None:
        self._blender = self.add(
            f"{self.qualifier}blender", AirMixer, inlets=["fresh", self.port], drains=True
        )
        self.train.enter(self._blender, "fresh")
        self.train.leave(self._blender)

    def _place_beside(self, giver: Network, label: str, kind: type, **options: Any) -> Placed:
        unit = giver.air_unit(kind, **options)
        return giver.add_unit(self.qualifier + label, unit, None, self.symbol, self)

    def _gathered(self, giver: Network, vents: Sequence[Vent]) -> End:
        if len(vents) == 1:
            return vents[0].end
        ports = [f"duct_{number}" for number in range(1, len(vents) + 1)]
        manifold = self._place_beside(giver, "manifold", AirMixer, inlets=ports, drains=True)
        outlet = manifold.end("air", "out")
        for vent, port in zip(vents, ports, strict=True):
            inlet = manifold.end(port, "in")
            giver.connect(f"air from {vent.end.unit}", "air", vent.end, inlet)
            giver.between_trains.append((inlet.state, vent.flow))
            if port != ports[0]:
                giver.require(f"{self.qualifier}manifold {port}", inlet.state.pressure, outlet.state.pressure)
        return outlet

    @classmethod
    def share(cls, takers: Sequence[Self], giver: Network, vents: Sequence[Vent], surplus: str) -> None:
        """These vents of the `giver` meet the same share of each intake's need. The rest is its `surplus`."""

        def offered() -> float:
            return sum(vent.flow() for vent in vents)

        source = takers[0]._gathered(giver, vents)
        ports = [f"to_{taker.section.number(taker.train.stages[0])}" for taker in takers]
        diverter = takers[0]._place_beside(giver, "diverter", AirHeader, outlets=["vent", *ports])
        entering, vented = diverter.end("air", "in"), diverter.end("vent", "out")
        giver.connect(f"air to {diverter.name}", "air", source, entering)
        needs = [taker._blender.unit.air_out[NOW].flow_dry for taker in takers]
        share = _NEARLY_ALL * at_most(entering.state.flow_dry / sum(needs), 1, 1e-4)
        for taker, port, need in zip(takers, ports, needs, strict=True):
            outlet, inlet = diverter.end(port, "out"), taker._blender.end(cls.port, "in")
            net, train, title = taker.net, taker.train, f"{cls.port} air"
            net.connect(train.named(title), "air", outlet, inlet, title)
            net.require(f"{title} share", outlet.state.flow_dry, share * need, train.number)
            net.between_trains += [(end.state, partial(_half_the_need, train)) for end in (outlet, inlet)]
        giver.between_trains += [(end.state, offered) for end in (source, entering, vented)]
        taken = {vent.name for vent in vents}
        giver.vents = [
            *(vent for vent in giver.vents if vent.name not in taken),
            Vent(surplus, vented, offered),
        ]
