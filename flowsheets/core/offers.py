"""What a kind of equipment offers to someone who builds a plant by pointing: a section, or a fitting."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from fluidry.flowsheets.core.keys import Written

if TYPE_CHECKING:
    from fluidry.flowsheets.core.section import Section

#: Keys as a case without a line writes them. None removes one.
Table = Mapping[str, Written]


class Feed(NamedTuple):
    """What starting values are sized to, in SI."""

    dry_flow: float
    diameter: float
    #: The dry solids in a cubic metre of a bed at rest.
    bulk_density: float
    #: Rough velocities of warm air.
    fluidizing: float
    terminal: float
    #: It dries by diffusion, as a kernel does.
    is_grain: bool
    ambient: float
    #: What the case or the material allows the solids to reach, or infinity.
    hottest: float


class NewSection(NamedTuple):
    #: Like "Fluid bed".
    title: str
    #: What the section is called at first.
    name: str
    start: Callable[[Feed], Table]


class Fitting(NamedTuple):
    """Equipment that is added to a section with a dryer. Removing it removes the keys of its kind."""

    #: Like "burner", and what stands before that in a sentence.
    title: str
    article: str
    start: Callable[["Section", Feed], Table]
    #: Keys that bring it in, but are not its kind's own.
    chosen_by: tuple[str, ...] = ()
