"""The strips above and below every tab: the answer with its band or why there is none, and the warnings."""

from html import escape

from fluidry.api.dust import dust_notes
from fluidry.api.run import RunResult
from fluidry.api.tables import duty_line, listing
from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.solving.band import DUST_LAWS
from fluidry.inputs.unit_systems import displaying
from fluidry.ui.state.fields import display_of, label_of
from fluidry.ui.state.parts import Part
from fluidry.ui.state.workbench import Answer, Workbench
from fluidry.ui.widgets.controls import box, live, on_action, with_props
from fluidry.ui.widgets.direct import set_html


def _cards(result: RunResult) -> str:
    values = result.summary | result.solved_inputs
    names = [*result.solved_inputs, *(name for name in result.headlines() if name in values)]
    lots = escape(f"{result.other_lots.described}") if result.other_lots else ""
    cards = []
    for name, (label, number, unit, *band) in zip(
        names, listing("", values, names, result.band).rows, strict=True
    ):
        label = f"{label_of(name)}, solved" if name in result.solved_inputs else label
        span = "".join(band).strip("()")
        reason = f"For {DUST_LAWS}" if name in DUST else f"On {lots}"
        why = f' title="{reason}"' if span else ""
        cards.append(
            f'<div class="card" data-name="{escape(name)}"><dt>{escape(label)}</dt>'
            f'<dd><b>{number}</b> {escape(unit)}</dd><dd class="band"{why}>{span}</dd></div>'
        )
    bands = f" Under a value is its band, for {lots}." if result.band else ""
    bands += "".join(escape(f" {line.text}") for line in dust_notes(result))
    duty = escape(duty_line(result.case, result.solved_inputs).text)
    return f'<dl>{"".join(cards)}</dl><p class="note" title="{duty}.{bands}">{duty}.{bands}</p>'


def show(bench: Workbench) -> None:
    with with_props(box("answer", "section"), aria_label="Answer") as strip:
        cards = box("cards")

    def update() -> None:
        if (answer := bench.answer) is None:
            return
        if answer.result is None:
            set_html(cards, f'<p class="reason" role="alert">{escape(bench.said(answer.reason))}</p>')
            return
        with displaying(display_of(answer.question.draft, answer.question.units)):
            set_html(cards, _cards(answer.result))

    live(bench, strip, lambda: bench.answer.question if bench.answer else None)
    bench.answered.subscribe(update)
    update()


def _messages(bench: Workbench, answer: Answer) -> str:
    def linked(place: int, text: str, part: Part | None) -> str:
        return f'<a href="#" data-action="{place}">{escape(text)}</a>' if part else escape(text)

    if answer.result is None:
        links = (linked(0, f"Open {part.name}", part) for _, part in answer.troubles if part)
        return f'<p class="note">No answer. {"".join(links)}</p>'
    count = len(answer.troubles)  # some may be out of view
    rows = (linked(place, bench.said(text), part) for place, (text, part) in enumerate(answer.troubles))
    warnings = "".join(f'<p class="warning">{row}</p>' for row in rows)
    return f'<p class="note">{count or "No"} warning{"s" * (count != 1)}</p><div>{warnings}</div>'


def show_warnings(bench: Workbench, tab: str) -> None:
    """Each leads to its part, in the `tab` that has the diagram."""
    messages = with_props(box("messages"), role="status", tabindex=0)

    def update() -> None:
        if bench.answer:
            set_html(messages, _messages(bench, bench.answer))

    def follow(place: str, _: str) -> None:
        for _text, part in bench.answer.troubles[int(place) :][:1] if bench.answer else ():
            bench.ask(tab=tab)
            bench.select(part, take_focus=True)

    on_action(messages, follow)
    live(bench, messages, lambda: bench.answer.question if bench.answer else None)
    bench.answered.subscribe(update)
    update()
