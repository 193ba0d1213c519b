"""The side of the page with the inputs. The leading keys are in view, and the rest are folded by table.

In a line, each section has its own under its name.
"""

import math
from functools import partial
from typing import NamedTuple

from nicegui import ui
from nicegui.element import Element
from nicegui.events import ValueChangeEventArguments

from fluidry.flowsheets.cases.addresses import ALL_KEYS
from fluidry.flowsheets.core.keys import PLANT_TABLES, table_of
from fluidry.flowsheets.core.section import Mode
from fluidry.flowsheets.key_table import split_section
from fluidry.flowsheets.result_keys import result_kind
from fluidry.inputs.quantities import show
from fluidry.inputs.unit_systems import displaying, shown_kind
from fluidry.plots.labels import capitalised, label
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import label_of, leading_keys, variable_keys
from fluidry.ui.state.workbench import Workbench
from fluidry.ui.widgets.controls import box, button, note, select, with_props
from fluidry.ui.widgets.field_row import FieldRow
from fluidry.ui.widgets.inspector import Inspector
from fluidry.ui.widgets.key_rows import usual_keys

_IN_VIEW, _MORE = "", "*"


class Group(NamedTuple):
    """Inputs that stand together. The plant's own have no section."""

    section: str
    #: Or `_IN_VIEW`, or `_MORE` for the fold that holds all the tables of a section.
    table: str


_SPECS = Group("", "specs")


def _table_of(key: str) -> str:
    return key.rpartition(".")[0].removeprefix("dryer.") or "case"


def _first_group(draft: Draft, name: str, leads: bool) -> Group:
    section, key = split_section(name)
    in_use = name in draft.in_force or name in draft.defaults
    in_view = name in draft.specs or draft.lacks(name) or (leads and in_use)
    return Group(section, _IN_VIEW if in_view else _table_of(key))


class InputsPanel:
    """A fold's rows are made when it is first opened, since each one slows every update of the page."""

    def __init__(self, bench: Workbench, open_folds: set[Group]) -> None:
        self._bench, self._open = bench, open_folds
        self._rows: dict[str, FieldRow] = {}
        self._groups: dict[str, Group] = {}
        self._boxes: dict[Group, Element] = {}
        self._folds: dict[Group, ui.expansion] = {}
        self._sections: list[str] = []
        self._offered: object = None
        with box("scrolled") as self._scrolled:
            self._finder = select("Find an input", {}, searched=True).on_value_change(self._find)
            self._body = box()
            Inspector(bench, self._body)
        hint = "Click a unit or a stream for its own inputs. Point at an input for its help."
        note(f"{hint} An empty box takes its default.").classes("hint")
        bench.asked.subscribe(self._update)
        bench.opened.subscribe(self._start_again)
        bench.answered.subscribe(self._renew_specs)
        self._update()

    def _add_fold(self, group: Group, title: str) -> Element:
        self._folds[group] = ui.expansion(title, value=group in self._open).props("dense duration=0")
        with self._folds[group].on_value_change(partial(self._toggle, group)):
            self._boxes[group] = box()
        return self._boxes[group]

    def _add_tables(self, section: str) -> None:
        keys = (key for key in ALL_KEYS if not section or table_of(key) not in PLANT_TABLES)
        for table in dict.fromkeys(map(_table_of, keys)):
            self._add_fold(Group(section, table), capitalised(table.replace("_", " ")))

    def _add_section(self, name: str) -> None:
        with with_props(box("section"), role="group", aria_label=f"Inputs of {name}"):
            with_props(ui.label(name).classes("name"), role="heading", aria_level=2)
            self._boxes[Group(name, _IN_VIEW)] = box("leading")
            with self._add_fold(Group(name, _MORE), f"More inputs of {name}").classes("tables"):
                self._add_tables(name)

    def _lay_out(self) -> None:
        plant = self._bench.draft.plant
        self._sections = list(plant.sections)
        self._rows, self._groups, self._boxes, self._folds = {}, {}, {}, {}
        with self._body.clear():
            self._boxes[Group("", _IN_VIEW)] = box("leading")
            if plant.is_line:
                note("Line: " + " \u2192 ".join(plant.sections)).classes("order")
                for name in plant.sections:
                    self._add_section(name)
            with box("section"):
                if plant.is_line:
                    with_props(ui.label("The whole plant").classes("name"), role="heading", aria_level=2)
                self._add_tables("")
                self._add_fold(_SPECS, "Design specs")
        self._offer_specs()

    def _toggle(self, group: Group, event: ValueChangeEventArguments[bool]) -> None:
        (self._open.add if event.value else self._open.discard)(group)
        self._update()
        if group == _SPECS:
            self._offer_specs()

    def _reveal(self, name: str) -> None:
        if (group := self._groups[name]).table != _IN_VIEW:
            for fold in (group._replace(table=_MORE), group):
                if fold in self._folds:
                    self._folds[fold].open()

    def _find(self, event: ValueChangeEventArguments[str]) -> None:
        if event.value in self._groups:
            self._bench.select(None)
            self._reveal(event.value)
            # Once its fold is open, and this list has let go of the focus.
            ui.run_javascript(f"setTimeout(() => getElement({self._rows[event.value].id}).focus(), 300)")
            self._finder.value = None

    def _start_again(self) -> None:
        self._lay_out()
        ui.run_javascript(f"getHtmlElement({self._scrolled.id}).scrollTop = 0")
        self._update()

    def _update(self) -> None:
        draft = self._bench.draft
        if list(draft.plant.sections) != self._sections:
            self._lay_out()
        leading = leading_keys(draft)
        # A row stays where it is, so that it does not move from under the hand that changes it.
        groups = {
            name: self._groups[name] if name in self._rows else _first_group(draft, name, name in leading)
            for name in dict.fromkeys([*leading, *draft.inputs])
        }
        if groups.keys() != self._groups.keys():
            self._finder.set_options({name: f"{label_of(name)} ({name})" for name in groups})
        self._groups = groups
        for name in self._rows.keys() - groups.keys():
            self._rows.pop(name).delete()
        for row in self._rows.values():
            row.refresh()
        members: dict[Group, list[str]] = {}
        for name, group in groups.items():
            members.setdefault(group, []).append(name)
        needed = {*members, *(group._replace(table=_MORE) for group in members if group.table != _IN_VIEW)}
        for group, fold in self._folds.items():
            fold.set_visibility(
                group in needed or (group == _SPECS and draft.plant.whole.mode is Mode.STEADY)
            )
        for group, names in members.items():
            if group.table == _IN_VIEW or group in self._open:
                self._fill(group, names)
        for name in draft.faults.keys() & groups.keys():
            self._reveal(name)

    def _fill(self, group: Group, names: list[str]) -> None:
        for place, name in enumerate(names):
            if name not in self._rows:
                with self._boxes[group]:
                    self._rows[name] = FieldRow(self._bench, name)
                self._rows[name].move(target_index=place)

    def _renew_specs(self) -> None:
        answer = self._bench.answer
        if answer and answer.result and answer.result.case.structure() != self._offered:
            self._offer_specs()

    def _offer_specs(self) -> None:
        answer = self._bench.answer
        self._offered = answer.result.case.structure() if answer and answer.result else None
        with self._boxes[_SPECS].clear().classes("stack"):
            if _SPECS not in self._open:
                return
            note("A spec holds a result at a target by changing an input. Empty its target to remove it.")
            summary = answer.result.summary if answer and answer.result else {}
            results = {name: label(name) for name, held in summary.items() if math.isfinite(held)}
            result = select("Hold", results, "product_moisture", searched=True)
            draft = self._bench.draft
            key = select("By changing", variable_keys(draft), usual_keys(draft)[0], searched=True)
            button("Add the spec", lambda: self._add_spec(result.value, key.value))

    def _add_spec(self, result: str | None, key: str | None) -> None:
        bench = self._bench
        if not (result and key and bench.answer and bench.answer.result):
            ui.notify("Choose a result and an input, of a dryer that works.")
            return
        with displaying(bench.display):
            target = show(bench.answer.result.summary[result], shown_kind(result, result_kind(result)))
        draft = bench.draft.with_value(f"specs.{result}.vary", key)
        bench.change(draft.with_value(f"specs.{result}.target", target))
