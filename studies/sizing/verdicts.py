"""Why each layout lost, and what stands in the way when none works."""

from collections.abc import Sequence

import numpy as np

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.inputs.messages import Message, Option, Quantity
from fluidry.studies.optimization import design_search
from fluidry.studies.optimization.binding_limits import held_by, worst
from fluidry.studies.optimization.trust_region import ON_THE_LIMIT
from fluidry.studies.sizing.layouts import describe, own_name
from fluidry.studies.sizing.machines import MACHINES
from fluidry.studies.sizing.search import Trial

_AT_THE_END = 0.999  # of a range
_COSTS = {
    "annual_capital_cost": "capital",
    "annual_heat_cost": "heat",
    "annual_electricity_cost": "electricity",
}


def under(condition: str, fault: str) -> Message:
    return Message("under the condition {}, {}", repr(condition), fault)


def _fault(trial: Trial) -> str:
    """What it breaks most, and under which condition."""
    if trial.fault:
        return trial.fault
    name, (problem, point) = max(trial.parts().items(), key=lambda part: part[1][1].violation)
    return under(name, worst(problem, point)) if name else worst(problem, point)


def _too_large(trial: Trial) -> str:
    """Names a bed that could grow no further."""
    problem = trial.problem
    for key, share, most in zip(problem.keys, trial.best.shares, problem.high, strict=True):
        if share > _AT_THE_END and any(own_name(key) in machine.sizes for machine in MACHINES.values()):
            text = ". Its {} is already the largest that is built, {}. Share the duty among several plants"
            return Message(text, quantity_phrase(key), Quantity(float(most), key_of(key).kind))
    return ""


def obstacle(trials: Sequence[Trial]) -> str:
    """For trials in order of rank, none of which works."""
    for trial in trials:
        if trial.best.violation <= ON_THE_LIMIT:
            text = (
                "no design of ordinary size meets this duty under every condition. The nearest is {}. It "
                "works on the design day, but {}. Ease the duty, or say with {} what the plant must meet"
            )
            return Message(
                text, describe(trial.problem.case), _fault(trial), Option("conditions", "--condition")
            )
    start = "no design of ordinary size meets this duty. The nearest is"
    driest = min((t.driest for t in trials if t.driest), key=lambda trial: trial.rank, default=None)
    if driest is None:
        nearest = trials[0]
        return Message(
            "{} {}. In it, {}{}", start, describe(nearest.problem.case), _fault(nearest), _too_large(nearest)
        )
    # The search stops a little inside the limits, and this one lands on them.
    problem = driest.problem
    best = design_search.search(problem, [problem.numbers(driest.best.shares)], explore=False)
    text = "{} {}, which dries only to {}. It is held by {}"
    return Message(
        text, start, describe(problem.case), Quantity(best.objective, "db"), held_by(problem, best)
    )


def _costs(trial: Trial) -> np.ndarray:
    problem = trial.problem
    p = problem.simulator.points(problem.origin, problem.keys, problem.numbers(trial.best.shares[None]))
    return problem.simulator.evaluate(p, [*_COSTS]).values[0]


def dearness(trial: Trial, winner: Trial) -> float:
    """Its cost over the winner's. One that was sized for the design day alone is compared on that day."""
    if trial.overall and winner.overall:
        return max(trial.overall.objective / winner.overall.objective, 1.0)
    return max(trial.best.objective / winner.best.objective, trial.best.objective / winner.rank[1], 1.0)


def why_lost(trial: Trial, winner: Trial) -> str:
    if trial.driest:
        return Message("within the limits, it dries only to {}", Quantity(trial.driest.best.objective, "db"))
    if not trial.works:
        return _fault(trial)
    if (ratio := dearness(trial, winner)) >= 2:
        return f"it costs {ratio:.2g} times as much"
    extra = _costs(trial) - _costs(winner)
    return f"it costs {100 * (ratio - 1):.2g} % more, mostly in {[*_COSTS.values()][extra.argmax()]}"
