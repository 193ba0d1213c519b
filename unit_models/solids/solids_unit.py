"""What every unit on the solids' path says of the particles that pass it at steady state."""

from collections.abc import Sequence

from fluidry.properties.smooth import Expr
from fluidry.unit_models.core.base import DryerUnit
from fluidry.unit_models.solids.ageing import Seed
from fluidry.unit_models.solids.spread import Spread


class SolidsUnit(DryerUnit):
    """Each method takes what enters and gives what leaves. Unless it is overridden, nothing changes."""

    def spread_out(self, t: float, spread: Spread) -> Spread:
        """How much the particles differ in moisture."""
        return spread

    def sizes_out(self, t: float, shares: Sequence[Expr]) -> Sequence[Expr]:
        """The share of the mass in each class of size. This one holds through time too."""
        return shares

    def aged(self, t: float, seed: Seed) -> Seed:
        """How much germination each part of the stream has lost."""
        return seed

    def evened_out(self, t: float, uneven: Expr) -> Expr:
        """The drying whose gradient still stands in the kernels, after any rest here."""
        return uneven

    def storage_used(self, t: float) -> Expr:
        """The share of the safe storage time that passes here. It is asked only if the material has a law."""
        return 0.0

    def own_resistance(self, t: float) -> Expr:
        """What the unit adds to the material's `hull_resistance`."""
        return 0.0
