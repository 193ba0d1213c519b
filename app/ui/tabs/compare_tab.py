"""Pinned designs, side by side with the open one."""

from contextlib import suppress
from functools import partial
from itertools import count

from nicegui import Event, ui

from fluidry.api.blocks import Line, to_html
from fluidry.api.comparison import Comparison, compare
from fluidry.flowsheets.cases.case import Case
from fluidry.inputs.errors import InputError
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.work import Work
from fluidry.ui.state.workbench import Answer
from fluidry.ui.widgets.controls import (
    box,
    button,
    download,
    note,
    on_commit,
    on_render,
    text_input,
    with_props,
)
from fluidry.ui.widgets.direct import set_html

_OPEN, _MOST_PINS = "Open case", 12


class CompareTab:
    NAME = "Compare"

    def __init__(self, work: Work) -> None:
        self._work, self._bench = work, work.bench
        self._changed: Event[[]] = Event()
        work.bench.renderers[self.NAME] = self._table
        work.reopened.subscribe(self._changed.emit)

    @property
    def _pins(self) -> dict[str, Draft]:
        return self._work.pins

    def _keep(self, pins: dict[str, Draft]) -> None:
        self._work.pins = pins
        self._changed.emit()
        self._bench.ask()

    def pin(self) -> None:
        if self._bench.draft.faults:
            ui.notify("Mend the marked input first.", type="negative")
        elif len(self._pins) >= _MOST_PINS:
            ui.notify(f"The limit is {_MOST_PINS} pins. Remove one under {self.NAME}.", type="negative")
        else:
            name = next(name for number in count(1) if (name := f"Design {number}") not in self._pins)
            self._keep(self._pins | {name: self._bench.draft})
            ui.notify(f"Pinned as {name}.", timeout=1500)

    def _comparison(self, draft: Draft) -> Comparison:
        cases: dict[str, Case] = {name: pinned.case for name, pinned in self._pins.items()}
        with suppress(InputError):
            cases[_OPEN] = draft.case
        return compare(cases)

    def _table(self, answer: Answer) -> str:
        try:
            found = self._comparison(answer.question.draft)
        except InputError as error:
            return to_html([Line(error.args[0], "note")]) if self._pins else ""
        return to_html([*found.blocks()[1:], *found.details()])

    def _rename(self, old: str, field: ui.input) -> None:
        new = (field.value or "").strip()
        if old in self._pins and new and new not in (*self._pins, _OPEN):
            self._keep({new if name == old else name: draft for name, draft in self._pins.items()})
        elif old in self._pins:
            field.value = old

    def _restore(self, name: str) -> None:
        self._work.go_back_to(self._pins[name])

    def _remove(self, name: str) -> None:
        self._keep({other: draft for other, draft in self._pins.items() if other != name})

    async def _download(self) -> None:
        bench = self._bench
        draft, units = bench.draft, bench.units
        await download(
            bench,
            "comparison.html",
            lambda: bench.folder.made(
                "comparison.html", partial(self._comparison(draft).report, units=units)
            ),
        )

    def _show_pins(self) -> None:
        if not self._pins:
            note("Nothing is pinned yet. Pin a design, change it, and see both here.")
            return
        for name in self._pins:
            with box("line pin"):
                field = text_input("Name").set_value(name)
                on_commit(field, partial(self._rename, name, field))
                with_props(button("Open", partial(self._restore, name)), aria_label=f"Open {name}")
                with_props(button("Remove", partial(self._remove, name)), aria_label=f"Remove {name}")
        button("Download the comparison", self._download)

    def show(self) -> None:
        container, table = box("line"), box("blocks")

        def update() -> None:
            with container.clear():
                self._show_pins()

        self._changed.subscribe(update)
        update()
        on_render(self._bench, self.NAME, "", lambda html: set_html(table, html or ""))
