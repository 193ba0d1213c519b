"""From the optimum of a search to a plant that is built, rated, and operated under every condition."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.keys import Written, split_index
from fluidry.flowsheets.solving.simulator import SOLVED
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.inputs.messages import Message, Quantity
from fluidry.properties.smooth import Expr
from fluidry.solver import Array, guarded
from fluidry.studies.operation.built_dryer import self_sized
from fluidry.studies.operation.built_plant import BuiltPlant, build_plant
from fluidry.studies.operation.conditions import Condition
from fluidry.studies.operation.operating_table import Operation, operate_plant
from fluidry.studies.operation.settings import with_items
from fluidry.studies.sizing.duty import Duty
from fluidry.studies.sizing.layouts import SETTINGS, coarse_mesh, own_name
from fluidry.studies.sizing.round_sizes import as_written, next_motor, round_down, round_up, rounded
from fluidry.studies.sizing.search import FEED, Trial

_RESERVE = 1.1  # assumed: of a rating over the most that is asked of it
_MOTOR, _PLATE, _RECYCLE = "fan.rated_power", "dryer.distributor.open_area", "recycle.fraction"
_LEAST_RECYCLE = 0.05  # less is not worth its duct
_LEAST_DUTY = 100.0  # W, of a heater that no condition needs
_LARGER_FAN = 1.5  # the most that a fan grows to mend one condition
_WHOLE = 1 - 1e-6


@guarded
def _numbers(trial: Trial, expressions: Sequence[Expr]) -> Array:
    """A row for each condition that it was sized for."""
    simulator = trial.problem.simulator
    assert isinstance(simulator, FlowsheetSimulator)
    parts = trial.parts().values()
    p = np.concatenate(
        [simulator.points(each.origin, each.keys, each.numbers(at.shares[None])) for each, at in parts]
    )
    return simulator.model.outputs(expressions)(simulator.solve(p)[0], p)


def _fittings(trial: Trial) -> dict[str, Written]:
    """What sized itself in the search. The least air sets a plate, and the most a cyclone or a downcomer."""
    simulator, table = trial.problem.simulator, {}
    assert isinstance(simulator, FlowsheetSimulator)
    for key, held in self_sized(simulator.flowsheet, {FEED, "air.fluidization_number"}).items():
        found = _numbers(trial, held if isinstance(held, list) else [held])
        if key_of(key).kind == "count":
            items: list[Written] = [round(number) for number in found.max(axis=0)]
        elif own_name(key) == _PLATE:
            items = [as_written(key, round_down(key, number)) for number in found.min(axis=0)]
        else:
            items = [as_written(key, round_up(key, number)) for number in found.max(axis=0)]
        table[key] = items if len(set(items)) > 1 else items[0]
    return table


def _rating(key: str, most: float) -> float:
    if own_name(key) == _MOTOR:
        return next_motor(_RESERVE * most)
    return round_up(key, _RESERVE * max(most, _LEAST_DUTY if key_of(key).kind == "W" else 0))


def _ratings(duty: Duty, uses: Mapping[str, float]) -> dict[str, float]:
    """But for those that the user has given."""
    given = {own_name(key) for key in duty.fixed}
    return {key: _rating(key, most) for key, most in uses.items() if own_name(key) not in given}


def _uses(trial: Trial) -> dict[str, float]:
    simulator = trial.problem.simulator
    assert isinstance(simulator, FlowsheetSimulator)
    nets = simulator.flowsheet.sections
    used = {each.address(net): each.used for net in nets for kind in net.equipment for each in kind.rated()}
    return dict(zip(used, _numbers(trial, list(used.values())).max(axis=0).tolist(), strict=True))


def sizes_of(trial: Trial) -> dict[str, float]:
    """The keys that the search chose, with the sizes in round numbers."""
    found = trial.problem.inputs(trial.parts()[""][1])
    return {
        key: number if own_name(key) in SETTINGS else rounded(key, number, trial.is_tight)
        for key, number in found.items()
    }


def as_drawn(duty: Duty, trial: Trial) -> Case:
    """At the duty's own feed, on the usual mesh."""
    chosen = sizes_of(trial)
    table: dict[str, Written] = {key: as_written(key, number) for key, number in chosen.items()}
    table |= {
        key: None for key, share in chosen.items() if own_name(key) == _RECYCLE and share < _LEAST_RECYCLE
    }
    table |= dict.fromkeys(coarse_mesh(duty, trial.layout))
    if not duty.batch:
        table |= {FEED: duty.table[FEED]} | _fittings(trial)
    return trial.problem.case.updated(table)


def build(duty: Duty, trial: Trial) -> BuiltPlant:
    case = as_drawn(duty, trial)
    if not duty.batch:
        return build_plant(with_items(case, _ratings(duty, _uses(trial))))
    plant = build_plant(case)  # the most that a batch uses is known only from its run
    return plant.with_ratings(_ratings(duty, {key: plant.case[key] for key in plant.assumed}))


def shortfalls(operation: Operation) -> dict[str, str]:
    """Why each condition that does not hold does not. A batch may take longer under any."""
    table, found = operation.table, {}
    for condition in operation.conditions:
        row = table.loc[condition.name]
        if row["status"] != SOLVED:
            found[condition.name] = row["reason"]
        elif condition.whole_feed and row["feed_share"] < _WHOLE and not operation.case.is_batch:
            text = "it takes only {} of the feed, held by {}"
            found[condition.name] = Message(text, Quantity(row["feed_share"], "fraction", 2), row["binds"])
    return found


def _amply_rated(duty: Duty, plant: BuiltPlant) -> BuiltPlant:
    """Any heater, and a fan that is somewhat larger."""
    keys = _ratings(duty, {each.key: 1.0 for each in plant.rated})
    fans = {key: _LARGER_FAN**3 * plant.case[key] for key in keys if own_name(key).startswith("fan.")}
    fans |= {key: _LARGER_FAN * plant.case[key] for key in keys if own_name(key) == "fan.rated_flow"}
    return plant.with_ratings({key: min(fans.get(key, np.inf), key_of(key).high) for key in keys})


def _with_the_user_s_settings(duty: Duty, condition: Condition, case: Case) -> Condition:
    """What the user has set of an operator's settings holds on the design day."""
    if condition.changes or condition.written:
        return condition
    operated = (key for key in duty.fixed if key.startswith(("air.", "recycle.", "dryer.tubes.")))
    held = (
        key for key in operated if getattr(key_of(key), "operated", False) and split_index(key)[0] in case
    )
    return replace(condition, written={key: duty.fixed[key] for key in held})


def _trimmed(duty: Duty, plant: BuiltPlant, operation: Operation) -> Operation:
    """The search may have asked more of a fan or a heater than any row of the table does."""
    wanted = _ratings(duty, operation.uses.max().dropna().to_dict())
    lower = {key: number for key, number in wanted.items() if number < plant.case[key]}
    if not lower:
        return operation
    held = {key: plant.case[key] for key in wanted}
    return operation.joined(operate_plant(plant.with_ratings(held | lower), []))


def operated(
    duty: Duty, plant: BuiltPlant, conditions: Sequence[Condition], step: Callable[[], None]
) -> Operation:
    """Under every condition. Fans and heaters are made larger where that alone mends one."""
    conditions = [_with_the_user_s_settings(duty, each, plant.case) for each in conditions]
    found = operate_plant(plant, conditions, progress=lambda *_: step())
    short, shares = shortfalls(found), found.table["feed_share"]
    wanting = [
        each for each in conditions if each.name in short or (each.whole_feed and shares[each.name] < _WHOLE)
    ]
    if not wanting:
        return _trimmed(duty, plant, found)
    ample = operate_plant(_amply_rated(duty, plant), wanting, starts=found.starts)
    if shortfalls(ample):
        return found.joined(ample)
    wanted = _ratings(duty, ample.uses.max().to_dict())
    plant = plant.with_ratings({key: max(number, plant.case[key]) for key, number in wanted.items()})
    again = [each for each in conditions if each in wanting or not each.whole_feed]
    later = operate_plant(plant, again, starts=found.starts | ample.starts, progress=lambda *_: step())
    return _trimmed(duty, plant, found.joined(later, [each.name for each in conditions]))
