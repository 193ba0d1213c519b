"""What is installed: a rating is a key that sets an item's price, and caps its use."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from pyomo.environ import units as u

from fluidry.flowsheets.core.keys import STAGE, CaseKey, Condition, number
from fluidry.inputs.unit_systems import shown_kind
from fluidry.properties.smooth import Expr
from fluidry.unit_models.core.limits import Limit

if TYPE_CHECKING:
    from fluidry.flowsheets.core.network import Network

_UNITS = {"W": u.W, "Pa": u.Pa, "m3/s": u.m**3 / u.s, "kg/s": u.kg / u.s}


def rating_key(kind: str, doc: str, high: float, phrase: str, *only: Condition) -> CaseKey:
    """It may hold one value for each stage."""
    return number(kind, doc, None, 0, high, *only, each=STAGE, phrase=phrase)


class Rated(NamedTuple):
    """One thing that a unit is rated for, such as a fan's flow."""

    #: As a case without a line writes it. The limit has the same name.
    key: str
    #: The stages of its section that it serves. The first one's item of the key holds the rating.
    stages: Sequence[int]
    #: The name of the unit, like "finish fan 2".
    place: str
    #: What is rated, in words that follow "its", like "motor power".
    label: str
    #: What is asked of it now.
    used: Expr
    #: A unit with no rating is taken to give this many times what it does at the design point.
    reserve: float = 1.0

    def kind(self, net: "Network") -> str:
        return net.key(self.key).kind

    def address(self, net: "Network") -> str:
        """The name by which the case knows this item's rating, like "finish.fan.rated_flow[2]"."""
        return net.section.address(f"{self.key}[{self.stages[0]}]" if net.key(self.key).each else self.key)

    def installed(self, net: "Network", otherwise: Expr = None) -> Expr:
        """The size to price: the rating if the case gives one, or else what is used."""
        if self.key not in net.section:
            return self.used if otherwise is None else otherwise
        item = self.stages[0] if net.key(self.key).each else None
        return net.setting(self.key, _UNITS.get(self.kind(net), u.dimensionless), item, variable=False)

    def limit(self, net: "Network") -> Limit:
        text = f"its {self.label} is {{value}}, above the {{bound}} that it is rated for"
        kind = shown_kind(self.key, self.kind(net))
        return Limit(self.key, self.used, "<=", self.installed(net), "window", kind, text)
