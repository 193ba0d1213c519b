"""The pieces that several parts of the page share."""

import base64
from collections.abc import Callable
from html import escape
from typing import Any, TypeVar

from nicegui import ui
from nicegui.element import Element
from nicegui.events import MultiUploadEventArguments

from fluidry.plots.common import Figure
from fluidry.ui.state.files import DRAWING
from fluidry.ui.state.jobs import Job, in_thread, reason_of
from fluidry.ui.state.workbench import LATE, Question, Workbench
from fluidry.ui.widgets import direct

T = TypeVar("T")
E = TypeVar("E", bound=Element)
_FIELD = "dense outlined hide-bottom-space"


def with_props(element: E, **props: object) -> E:
    """Never through `props()`, which parses its text and runs some of it as JavaScript."""
    for name, value in props.items():
        if element.props.get(name := name.replace("_", "-")) != value:
            element.props[name] = value
    return element


def box(classes: str = "", tag: str = "div") -> Element:
    return ui.element(tag).classes(classes)


def heading(text: str) -> None:
    ui.html(text, tag="h2")


def note(text: str = "") -> ui.label:
    return ui.label(text).classes("note")


def button(text: str, action: Callable[..., object], main: bool = False) -> ui.button:
    return ui.button(text, on_click=action).props("no-caps dense " + ("unelevated" if main else "outline"))


def action_button(text: str, action: str, spoken: str, hint: str = "", classes: str = "", **aria: str) -> str:
    """As HTML, for an element that is set directly. `on_action` hears it."""
    given = {"class": classes, "data-action": action, "aria-label": spoken, "title": hint}
    given |= {f"aria-{name}": value for name, value in aria.items()}
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in given.items() if value)
    return f'<button type="button"{attributes}>{escape(text)}</button>'


def on_action(element: Element, act: Callable[[str, str], object]) -> None:
    """Calls `act` with the `data-action` of a button, link or box in an element, and with any value."""
    for event, tags in (("click", "button, a"), ("change", "input, select")):
        element.on(
            event,
            lambda heard: act(*map(str, heard.args)),
            js_handler=f"(event) => emitAction(event, '{tags}', emit)",
        )


def text_input(label: str) -> ui.input:
    return ui.input(label).props(f"{_FIELD} stack-label spellcheck=false autocomplete=off")


def on_commit(field: ui.input, action: Callable[[], object]) -> ui.input:
    return field.on("keydown.enter", action, args=[]).on("blur", action, args=[])


def select(
    label: str | None, options: list[str] | dict[str, str], value: str | None = None, searched: bool = False
) -> ui.select:
    chosen = value if value in options else None
    field = ui.select(options, label=label, value=chosen, with_input=searched)
    return field.props(f"{_FIELD} options-dense stack-label")


def picture(figure: Callable[[], Figure]) -> str:
    """A report's figure as the source of an image, in which no text can act."""
    with DRAWING:
        return f"data:image/svg+xml;base64,{base64.b64encode(figure().to_bytes('svg')).decode()}"


def live(bench: Workbench, element: E, shown: Callable[[], Question | None], tab: str | None = None) -> E:
    """Marks an element with the age of what it shows, by which the style sheet greys it."""

    def mark() -> None:
        state = bench.state(shown()) if tab in (None, bench.question.tab) else LATE
        direct.set_state(element, state)

    bench.state_changed.subscribe(mark)
    mark()
    return element


def on_render(bench: Workbench, tab: str, classes: str, draw: Callable[[Any], None]) -> None:
    """Calls `draw` with each thing that the tab's renderer prepares, and marks the tab with its age."""
    shown: list[Question | None] = [None]

    def redraw() -> None:
        if bench.rendered and bench.rendered[0].tab == tab:
            shown[0] = bench.rendered[0]
            draw(bench.rendered[1])

    bench.tab_rendered.subscribe(redraw)
    redraw()
    live(bench, ui.context.slot.parent.classes(classes), lambda: shown[0], tab)


def job_bar(bench: Workbench, job: Job[T], doing: str) -> None:
    """A job's progress with a button to cancel it, or why it has no outcome."""
    with box("job") as running:
        text = with_props(ui.label(), role="status")
        bar = with_props(ui.linear_progress(show_value=False, size="8px"), aria_label=doing)
        button("Cancel", job.cancel)
    reason = with_props(ui.label().classes("reason"), role="alert")

    def show() -> None:
        done, total = job.progress
        running.set_visibility(job.running)
        text.text = f"{doing}: {done} of {total}" if total > 1 else doing
        with_props(bar, indeterminate=total <= 1).value = done / max(total, 1)
        reason.text = bench.said(job.reason)

    job.changed.subscribe(show)
    show()


async def download(bench: Workbench, name: str, make: Callable[[], bytes]) -> None:
    try:
        ui.download.content(await in_thread(make), name)
    except Exception as error:
        ui.notify(bench.said(reason_of(error)), type="negative", multi_line=True, timeout=9000)


def drop_zone(label: str, limit: int, accept: Callable[[dict[str, bytes]], object], job: Job[T]) -> None:
    """Takes files that are dropped on it or chosen with its button."""

    async def uploaded(event: MultiUploadEventArguments) -> None:
        upload.reset()
        if large := [file for file in event.files if file.size() > limit]:
            return refuse(large[0].name)
        accept({file.name: await file.read() for file in event.files})

    def refuse(name: str = "that file") -> None:
        job.end(f"Error: {name} is too large. The limit is {limit / 1e6:g} MB")

    upload = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=limit,
        on_multi_upload=uploaded,
        on_rejected=lambda: refuse(),
    ).props("flat bordered")
    # Quasar's own button has no name for a screen reader.
    upload.add_slot(
        "header",
        f'<button type="button" class="pick" @click="props.pickFiles">{label}</button>'
        '<q-uploader-add-trigger style="display: none" />',
    )
