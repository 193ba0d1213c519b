"""The results and the limits of one part of a plant, as HTML in the units that are in force."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from fluidry.api.schedule import standard_motor
from fluidry.api.tables import listing
from fluidry.flowsheets.core.drawing import MOTOR, Reading
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.key_table import split_section
from fluidry.flowsheets.phrases import limit_phrase
from fluidry.flowsheets.solving.unit_details import Standing
from fluidry.inputs.messages import compared
from fluidry.inputs.quantities import show
from fluidry.inputs.unit_systems import SHAFT_POWER, shown_kind
from fluidry.plots.labels import capitalised
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import label_of
from fluidry.ui.state.parts import FEED, PRODUCT, SECTION, UNIT, Part, Survey

#: A heading, a label and a value.
_Row = tuple[str, str, str]
_OF_A_STREAM = ("dry_flow", "water_flow", "temperature", "moisture", "humidity_ratio", "relative_humidity")
_OF_A_STREAM_TOO = ("pressure", "enthalpy_flow", "exergy_flow")
_OF_A_BED = ("moisture", "solids_temperature", "air_out_temperature", "air_out_humidity_ratio")
_OF_THE_PRODUCT = ("moisture_spread", "germination", "product_water_activity", "drying_time")
_TRACE = 1e-4  # of a bound, which smoothing leaves where there is nothing


def _listed(heading: str, values: Mapping[str, float], names: Iterable[str]) -> Iterator[_Row]:
    if known := [name for name in names if math.isfinite(values.get(name, math.nan))]:
        for label, number, unit in listing("", values, known).rows:
            yield heading, label, f"{number} {unit}".strip()


def _reading(reading: Reading) -> str:
    """At the last moment."""
    if reading.kind == "text":
        return str(reading.value)
    number = float(reading.value[-1])
    if reading.kind == MOTOR:
        return show(standard_motor(number), SHAFT_POWER)
    return reading.wording.format(show(round(number) if reading.kind == "count" else number, reading.kind))


def _of_a_unit(survey: Survey, name: str) -> Iterator[_Row]:
    result, unit = survey.result, survey.outline.units[name]
    if unit.is_bed and unit.item:
        stage = result.stages.loc[result.case.plant.sections[unit.section].number(unit.item)]
        yield from _listed("Leaving", stage.to_dict(), _OF_A_BED)
    for each in survey.ratings:
        # A ratio, like the turndown, is one between conditions.
        if each.place == name and each.reading.when[-1] > 0 and each.reading.worst != "ratio":
            yield each.reading.heading, each.reading.label, _reading(each.reading)
    balance = result.units.loc[name].to_dict()
    exchanged = [key for key in ("heat", "work") if balance[key]]
    yield from _listed("Balance", balance, [*exchanged, "exergy_destroyed"])


def _of_a_stream(survey: Survey, part: Part) -> Iterator[_Row]:
    result = survey.result
    if part.name in result.streams.index:
        yield from _listed("", result.streams.loc[part.name].to_dict(), (*_OF_A_STREAM, *_OF_A_STREAM_TOO))
    elif result.history is not None:  # a batch's charge
        moment = result.history.iloc[0 if part == FEED else -1].to_dict()
        yield from _listed("", moment, ("holdup", "moisture", "solids_temperature"))
    if part == PRODUCT:
        yield from _listed("Quality", result.summary, _OF_THE_PRODUCT)


def _of_a_section(survey: Survey, name: str) -> Iterator[_Row]:
    summary = survey.result.summary.items()
    own = {split_section(key)[1]: held for key, held in summary if split_section(key)[0] == name}
    yield from _listed("", own, (key for key in survey.result.headlines() if own.get(key)))


def results_html(survey: Survey, part: Part, inputs: Sequence[str]) -> str:
    result, keys = survey.result, {split_index(name)[0] for name in inputs}
    solved = {name: held for name, held in result.solved_inputs.items() if split_index(name)[0] in keys}
    rows = [
        ("Solved for", label_of(name), value)
        for name, (_, _, value) in zip(solved, _listed("", solved, solved), strict=True)
    ]
    if part.kind in (UNIT, SECTION):
        rows += (_of_a_unit if part.kind == UNIT else _of_a_section)(survey, part.name)
    else:
        rows += _of_a_stream(survey, part)
    html = []
    for heading in dict.fromkeys(heading for heading, _, _ in rows):
        html += [f'<tr><th colspan="2">{escape(heading)}</th></tr>'] if heading else []
        html += [
            f"<tr><td>{escape(row[1])}</td><td>{escape(row[2])}</td></tr>"
            for row in rows
            if row[0] == heading
        ]
    when = "" if result.history is None else '<p class="note">At the end of the run.</p>'
    return f'{when * (part != FEED)}<table aria-label="Results">{"".join(html)}</table>'


def _limit(each: Standing, with_place: bool) -> str:
    limit = each.limit
    number = 0.0 if abs(each.value) < _TRACE * abs(each.bound) and limit.kind == "points" else each.value
    value, bound = compared(number, each.bound, shown_kind(limit.name, limit.kind))
    text = capitalised(limit_phrase(limit.name)) + (f" ({each.place})" if with_place else "")
    verdict, side = "broken" if each.broken else "holds", "at least" if limit.side == ">=" else "at most"
    figures = escape(f"{value}, against {side} {bound}")
    return f'<tr class="{verdict}"><td>{escape(text)}<small>{figures}</small></td><td>{verdict}</td></tr>'


def limits_of(survey: Survey, part: Part, draft: Draft) -> list[Standing]:
    """The broken ones first, and each at its worst in a place. A section has those that its units break."""

    def counts(each: Standing) -> bool:
        is_within = part.kind == SECTION and each.broken and each.limit.section == part.name
        return math.isfinite(each.margin) and (is_within or survey.outline.at(each.place, draft) == part)

    worst: dict[tuple[str, str], Standing] = {}
    for each in filter(counts, survey.limits):
        key = each.place, each.limit.name
        worst[key] = min(worst.get(key, each), each, key=lambda held: (not held.broken, held.margin))
    return sorted(worst.values(), key=lambda each: not each.broken)


def limits_html(survey: Survey, part: Part, limits: list[Standing]) -> str:
    rows = [_limit(each, part.kind == SECTION) for each in limits]
    if not rows:
        return f'<p class="note">{"None is broken" if part.kind == SECTION else "It has none"}.</p>'
    when = "" if survey.result.history is None else '<p class="note">Each at the moment that decides it.</p>'
    return f'{when}<table aria-label="Limits">{"".join(rows)}</table>'
