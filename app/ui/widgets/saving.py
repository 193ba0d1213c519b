"""Whether the work is saved, what went wrong with a save, and the list of earlier work."""

from functools import partial

from nicegui import background_tasks, ui

from fluidry.inputs.errors import InputError
from fluidry.ui.state.jobs import reason_of
from fluidry.ui.state.work import NOT_SAVED, START, Earlier, Work, when
from fluidry.ui.widgets.controls import box, button, note, with_props
from fluidry.ui.widgets.direct import set_html

_FIRST_ROWS = 8


def show_status(work: Work) -> None:
    status = box("saved", "span")

    def update() -> None:
        set_html(status, f"<b>{work.status}</b>" if work.status == NOT_SAVED else work.status)

    work.status_changed.subscribe(update)
    update()


def show_notices(work: Work) -> None:
    container, shown = box("notices"), list[str]()

    def update() -> None:
        if shown != work.notices:
            shown[:] = work.notices
            with container.clear():
                if shown:
                    with_props(ui.label("\n".join(shown)), role="alert")
                    button("Dismiss", work.dismiss)

    work.status_changed.subscribe(update)
    update()


def _contents(earlier: Earlier) -> str:
    pins = earlier.outline.pins
    parts = [when(earlier.save), *([f"{pins} pin{'s' if pins > 1 else ''}"] if pins else [])]
    return " · ".join([*parts, *earlier.outline.files])


def show_earlier(work: Work) -> None:
    container, listed_for = box("earlier"), list[object]()

    async def reopen(earlier: Earlier) -> None:
        if not await work.reopen(earlier.save):
            await draw()

    async def remove(earlier: Earlier) -> None:
        with container, ui.dialog() as dialog, ui.card():
            ui.label(f"Remove {earlier.outline.title} ({_contents(earlier)})? This cannot be undone.")
            with box("line"):
                button("Keep it", dialog.close, main=True)
                button("Remove it", lambda: dialog.submit(True))
        try:
            if await dialog:
                await work.remove(earlier.save)
                await draw()
        except InputError as error:
            ui.notify(reason_of(error), type="negative")

    async def draw(most: int | None = _FIRST_ROWS) -> None:
        found = await work.earlier()
        if container.is_deleted:
            return
        with container.clear():
            if not found:
                note("There is none yet. When you open another case, the work so far is listed here.")
            for each in found[:most]:
                with box("work-row"):
                    with box():
                        ui.label(each.outline.title)
                        note(_contents(each))
                    for text, action in (("Reopen", reopen), ("Remove", remove)):
                        with_props(
                            button(text, partial(action, each)), aria_label=f"{text} {each.outline.title}"
                        )
            if most and len(found) > most:
                button(f"Show all {len(found)}", partial(draw, None))

    def update() -> None:
        """Whenever the tab comes into view, since another workbench may have saved."""
        now = [work.bench.draft.name] if work.bench.question.tab == START else []
        if now and now != listed_for:
            background_tasks.create(draw())
        listed_for[:] = now

    work.bench.opened.subscribe(lambda: listed_for.clear())
    for event in (work.bench.opened, work.bench.asked):
        event.subscribe(update)
    update()
