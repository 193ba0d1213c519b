"""The exergy and entropy balances of units."""

from fluidry.flowsheets.building.dead_state import DeadState
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.network import Network
from fluidry.properties.smooth import Expr
from fluidry.unit_models.core.base import DryerUnit


def _storage(unit: DryerUnit, dead: DeadState) -> tuple[Expr, Expr]:
    """How fast a changing bed gains exergy and entropy, by Gibbs's relation."""
    if not unit.config.has_holdup:
        return 0.0, 0.0
    bed, material, holdup = unit.solids_out[NOW], unit.config.solids_properties, unit.holdup[NOW]
    exergy: Expr = 0
    entropy: Expr = 0
    for share, solids, moisture_rates, heating in unit.contents(NOW):
        wetting = material.mean(moisture_rates)
        bound = material.water_potential(solids.temperature, solids.mean_moisture) * wetting
        own = (heating - bound) / solids.temperature
        entropy += share * own
        exergy += share * (heating - dead.temperature * own - dead.water_potential * wetting)
    filling = unit.holdup_rate[NOW]
    return holdup * exergy + filling * dead.of_solids(bed), holdup * entropy + filling * bed.entropy


def unit_balances(network: Network, dead: DeadState, exergy: dict[str, Expr]) -> dict[str, dict[str, Expr]]:
    """For each unit: heat, work, exergy stored and destroyed, and, worked out apart, entropy generated."""
    crossing: dict[str | None, list[tuple[int, str]]] = {}
    for name, stream in network.streams.items():
        crossing.setdefault(stream.destination, []).append((1, name))
        crossing.setdefault(stream.source, []).append((-1, name))
    balances = {}
    for name, placed in network.units.items():
        heat = placed.heat_flows.values()
        exergy_stored, entropy_stored = _storage(placed.unit, dead)
        streams = [(sign, network.streams[stream]) for sign, stream in crossing.get(name, ())]
        brought = sum(sign * exergy[stream] for sign, stream in crossing.get(name, ()))
        entropy_brought = sum(sign * stream.flow * stream.state.entropy for sign, stream in streams)
        balances[name] = {
            "heat": placed.heat,
            "work": placed.work,
            "exergy_stored": exergy_stored,
            "exergy_destroyed": brought
            + sum(dead.of_heat(*flow) for flow in heat)
            + placed.work
            - exergy_stored,
            "entropy_generation": entropy_stored - entropy_brought - sum(q / t for q, t in heat),
        }
    return balances
