"""Which layouts are worth trying for a duty, and what may then be added to the best of them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.catalogue import DRYERS
from fluidry.flowsheets.core.keys import PLANT_TABLES, table_of
from fluidry.flowsheets.core.supplies import UNHEATED
from fluidry.inputs.errors import InputError
from fluidry.studies.sizing.duty import Duty
from fluidry.studies.sizing.layouts import Layout, Part
from fluidry.studies.sizing.machines import HOTTEST_SOLUBLE, MACHINES, hottest_air

_MIXED, _LONG, _PACKED = "cross-flow", "plug-flow", "packed"
_MOST_HEATED = 8
#: Assumed. With less water or less grain than this, in kg/s, a second machine is not worth its trouble.
_WORTH_A_HOT_PASS, _LEAST_LINE = 0.06 - 1e-9, 0.25
_FREE_FLOWING = 0.02  # assumed: a feed with more surface water than this lumps at the inlet of a long bed
#: What a user may fix and still get a line. Each then holds in all its dryers.
_OF_ANY_DRYER = (*PLANT_TABLES, "limits", "heater", "fan", "cyclone", "recovery", "recycle")
_OF_ANY_BED = ("air.duct_pressure_drop", "dryer.heat_loss_coefficient")


def _kinds(duty: Duty) -> list[str]:
    """A fine solid would choke a packed bed, and one that dries at its surface has no need of it."""
    through_time = [name for name in MACHINES if not DRYERS[name].steady_only and not DRYERS[name].stacked]
    offered = through_time if duty.batch else [*MACHINES]
    if "dryer.type" in duty.fixed:
        named = str(key_of("dryer.type").read("dryer.type", duty.fixed["dryer.type"]))
        if named not in offered:
            raise InputError(
                f"dryer.type: here size designs {', '.join(offered)}. Use optimize for another dryer"
            )
        return [named]
    usual = [_PACKED, _LONG, _MIXED] if duty.probe.material.diffusive else [_MIXED, _LONG]
    return [name for name in usual if name in offered]


def fixed_stages(duty: Duty) -> int | None:
    """How many the user's keys call for."""
    if "dryer.stages" in duty.fixed:
        return int(key_of("dryer.stages").read("dryer.stages", duty.fixed["dryer.stages"]))
    return (
        1 if duty.batch else next((len(held) for held in duty.fixed.values() if isinstance(held, list)), None)
    )


def _may_be_a_line(duty: Duty) -> bool:
    return not duty.batch and all(table_of(key) in _OF_ANY_DRYER or key in _OF_ANY_BED for key in duty.fixed)


def _cracks(duty: Duty, kind: str) -> bool:
    """A hot fluid bed leaves a steep gradient in a kernel, which must even out before it is cooled."""
    return kind != _PACKED and "limits.untempered_cooling" in duty.probe


def _alone(duty: Duty, kind: str, passes: int) -> Part:
    cooler, heated, grain = duty.needs_cooling, passes, duty.probe.material.diffusive
    if isinstance(temperatures := duty.fixed.get("air.temperature"), list):
        cooler = UNHEATED in [str(item).strip().lower() for item in temperatures]
    if (stages := fixed_stages(duty)) is not None:
        cooler = cooler and stages > 1
        heated = stages - cooler
    tempering = passes > 1 or (cooler and _cracks(duty, kind))
    flat_bed = duty.batch and kind == _PACKED  # it is open to the sky
    return Part(kind, heated, cooler=cooler, tempering=tempering, recycle=grain and not flat_bed)


def _for_grain(duty: Duty, passes: int) -> Iterator[Layout]:
    for kind in _kinds(duty):
        yield (_alone(duty, kind, 1 if kind == _PACKED else passes),)
    if (
        _may_be_a_line(duty)
        and duty.points >= _WORTH_A_HOT_PASS
        and duty.probe["feed.wet_flow"] >= _LEAST_LINE
    ):
        finish = replace(_alone(duty, _PACKED, 1), name="finish", rested=True)
        yield Part(_LONG, 1, "flash", recycle=True), finish


def _for_other_solids(duty: Duty) -> Iterator[Layout]:
    """A mixed bed takes a wet feed, and a long one dries and cools evenly."""
    if not _may_be_a_line(duty):
        yield from ((_alone(duty, kind, 1),) for kind in _kinds(duty))
        return
    first = Part(_MIXED, 1, "drying")
    yield (first, Part(_LONG, 0, "cooling", cooler=True)) if duty.needs_cooling else (first,)
    if duty.probe["feed.moisture"] <= duty.probe["material.critical_moisture"] + _FREE_FLOWING:
        yield (_alone(duty, _LONG, 1),)
    yield first, Part(_LONG, 1, "finish", cooler=duty.needs_cooling)


def first_layouts(duty: Duty, points: float) -> list[Layout]:
    """The simplest of each family that could take these points of moisture off."""
    if not duty.probe.material.diffusive:
        return list(_for_other_solids(duty))
    per_pass = max(duty.probe.values.get("limits.moisture_per_pass", 1), 1e-3)
    return list(_for_grain(duty, min(max(math.ceil(points / per_pass - 1e-9), 1), _MOST_HEATED)))


def is_outclassed(duty: Duty, layout: Layout, best: Layout) -> bool:
    """Mixed stages dry grain less evenly than a long bed, so they win only where that nearly does."""
    grain = duty.probe.material.diffusive and not duty.batch
    return grain and layout[0].kind == _MIXED and any(part.kind == _PACKED for part in best)


def _with(layout: Layout, index: int, **changes: bool | int) -> Layout:
    return tuple(replace(part, **changes) if i == index else part for i, part in enumerate(layout))  # type: ignore[arg-type]


def _last_heated(layout: Layout) -> int:
    return max(i for i, part in enumerate(layout) if part.heated or not i)


def longer(duty: Duty, layout: Layout) -> Layout | None:
    """With one more heated stage. A second packed zone is worth having only after a rest."""
    index = _last_heated(layout)
    part = layout[index]
    if fixed_stages(duty) is not None or part.heated >= _MOST_HEATED:
        return None
    return _with(layout, index, heated=part.heated + 1, tempering=part.tempering or part.kind == _PACKED)


def _tempered(duty: Duty, layout: Layout) -> Layout:
    return _with(layout, _last_heated(layout), tempering=duty.probe.material.diffusive)


def _cooled(duty: Duty, layout: Layout) -> Layout:
    """Hot grain goes on drying in a cooler, which also gives its heat back."""
    if duty.needs_cooling or fixed_stages(duty) is not None or not duty.probe.material.diffusive:
        return layout
    cooled = _with(layout, len(layout) - 1, cooler=True)
    return _tempered(duty, cooled) if _cracks(duty, layout[-1].kind) else cooled


def _uncooled(duty: Duty, layout: Layout) -> Layout:
    """A hot feed may dry on its own heat, and so leave cool enough."""
    if fixed_stages(duty) is not None or duty.probe.material.diffusive:
        return layout
    return _with(layout, len(layout) - 1, cooler=False) if layout[-1].heated else layout[:-1]


def untempered(layout: Layout) -> Layout:
    """For a layout whose rests between stages come out as short as they may be."""
    return _with(layout, _last_heated(layout), tempering=False)


def _with_tubes(duty: Duty, layout: Layout) -> Layout:
    """Tubes would scorch grain, wet feed would bake on them in a long bed, and a flame needs no help."""
    first, probe = layout[0], duty.probe
    suits = first.kind == _MIXED and hottest_air(probe) <= HOTTEST_SOLUBLE
    return _with(layout, 0, tubes=suits and not (probe.material.diffusive or duty.batch or first.cooler))


def _with_recovery(duty: Duty, layout: Layout) -> Layout:
    index = _last_heated(layout) if duty.probe.material.diffusive else 0
    return _with(layout, index, recovery=not duty.batch)


#: Each is tried in turn on the best layout so far, with whether it could make a failed layout work.
OPTIONS: tuple[tuple[Callable[[Duty, Layout], Layout], bool], ...] = (
    (_tempered, True),
    (_with_tubes, True),
    (_cooled, False),
    (_uncooled, False),
    (_with_recovery, False),
)
