"""The inputs, results and limits of the part that is selected in the diagram."""

from functools import partial
from html import escape

from nicegui import ui
from nicegui.element import Element
from nicegui.events import ValueChangeEventArguments

from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.key_table import LEADING, split_section
from fluidry.inputs.unit_systems import displaying
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import display_of
from fluidry.ui.state.parts import SECTION, STREAM, UNIT, Part
from fluidry.ui.state.workbench import Workbench
from fluidry.ui.widgets import direct
from fluidry.ui.widgets.building import SectionTools
from fluidry.ui.widgets.controls import action_button, box, live, on_action, with_props
from fluidry.ui.widgets.direct import set_html
from fluidry.ui.widgets.field_row import FieldRow
from fluidry.ui.widgets.part_tables import limits_html, limits_of, results_html

_IN_VIEW, _MORE, _LIMITS = "", "More inputs", "Set a limit"
_PLACES = ("inputs", "results", "limits")
_FEW = 8  # inputs, of which none need be folded away
_NO_ANSWER = '<p class="note">There is no answer, and so no numbers.</p>'


def _group(draft: Draft, name: str, among: int) -> str:
    base = split_index(name)[0]
    key = split_section(base)[1]
    leads = key in LEADING and base in draft.defaults
    if among <= _FEW or base in draft.in_force or name in draft.faults or leads:
        return _IN_VIEW
    return _LIMITS if key.startswith("limits.") else _MORE


class Inspector:
    """It takes the place of `others`, which is the list of all inputs."""

    def __init__(self, bench: Workbench, others: Element) -> None:
        self._bench, self._others = bench, others
        self._part: Part | None = None
        self._laid_out_for: object = None
        self._rows: dict[str, FieldRow] = {}
        self._groups: dict[str, str] = {}
        self._links: list[Part] = []
        self._boxes: dict[str, Element] = {}
        self._folds: dict[str, ui.expansion] = {}
        with with_props(box("inspector", "section"), role="region", tabindex=-1) as self._region:
            with box("head"):
                self._head = box("contents")
                self._jumps = with_props(box("", "nav"), aria_label="Within it")
            with with_props(box(), data_place="inputs"):
                self._tools = SectionTools(bench)
            self._boxes[_IN_VIEW] = box()
            self._add_fold(_MORE)
            self._add_fold(_LIMITS)
            self._equipment = box("note")
            with with_props(box(), data_place="results") as numbers:
                self._warnings = box("troubles")
                ui.html("Results", tag="h3")
                self._results = box("results")
                with_props(ui.html("Limits", tag="h3"), data_place="limits")
                self._limits = box("limits")
        for links in (self._head, self._equipment):
            on_action(links, self._act)
        live(bench, numbers, lambda: bench.answer.question if bench.answer else None)
        bench.asked.subscribe(self._show_inputs)
        for event in (bench.answered, bench.selection_changed):
            event.subscribe(self._show)
        bench.focus_wanted.subscribe(lambda: direct.call(self._region, "focusWhenShown"))
        self._show()

    def _add_fold(self, title: str) -> None:
        self._folds[title] = ui.expansion(title).props("dense duration=0")
        with self._folds[title].on_value_change(partial(self._toggle, title)):
            self._boxes[title] = box()

    def _toggle(self, group: str, event: ValueChangeEventArguments[bool]) -> None:
        if event.value:
            self._fill(group)

    def _act(self, action: str, _: str) -> None:
        if action == "close":
            self._bench.select(None)
        for part in self._links[int(action) :][:1] if action.isdigit() else ():
            self._bench.select(part, take_focus=True)

    def _neighbours(self, part: Part) -> list[tuple[str, Part]]:
        outline = self._bench.outline
        section = outline.section_of(part) if part.kind == UNIT else None
        ends = outline.streams[part.name][1:] if part.kind == STREAM else ("", "")
        units = [(word, Part(UNIT, end)) for word, end in zip(("from", "to"), ends, strict=True) if end]
        for word, steps in (("after", -1), ("before", 1)) if part.kind == UNIT else ():
            units += [(word, bed)] if (bed := outline.beside(part.name, steps)) else []
        return [("in the section", Part(SECTION, section)), *units] if section else units

    def _link(self, part: Part) -> str:
        self._links.append(part)
        return f'<a href="#" data-action="{len(self._links) - 1}">{escape(part.name)}</a>'

    def _show_head(self, part: Part) -> None:
        bench, self._links = self._bench, []
        words = [part.kind.capitalize()]
        if part.kind == SECTION and (dryer := bench.draft.plant.sections[part.name].dryer):
            words = [dryer.title]
        words += [f"{word} {self._link(each)}" for word, each in self._neighbours(part)]
        own = bench.outline.equipment_of(part.name) if part.kind == UNIT else []
        set_html(self._equipment, f"Its equipment: {', '.join(map(self._link, own))}" if own else "")
        close = action_button("\u2715 All inputs", "close", "Close, and show all inputs", "Escape")
        name = part.name or "dryer"
        set_html(self._head, f'<h2>{escape(name)}</h2>{close}<p class="note">{" ".join(words)}</p>')
        with_props(self._region, aria_label=name)

    def _fill(self, group: str) -> None:
        for place, name in enumerate(name for name, at in self._groups.items() if at == group):
            if name not in self._rows:
                with self._boxes[group]:
                    self._rows[name] = FieldRow(self._bench, name)
                self._rows[name].move(target_index=place)

    def _names(self, part: Part) -> list[str]:
        """With those at fault in its section, such as what another type of dryer lacks. These then stay."""
        draft, outline = self._bench.draft, self._bench.outline
        names, section = outline.inputs(part, draft), outline.section_of(part)
        own = {split_index(name)[0] for name in names}
        faulty = (name for name in draft.faults if split_section(name)[0] == section)
        others = dict.fromkeys([*self._groups, *faulty]).keys() - own
        return [*names, *(name for name in draft.inputs if name in others)]

    def _show_inputs(self) -> None:
        bench, draft = self._bench, self._bench.draft
        part = bench.selected if bench.selected and bench.outline.has(bench.selected, draft) else None
        self._laid_out_for = bench.selected, bench.outline
        self._region.set_visibility(part is not None)
        self._others.set_visibility(part is None)
        if part != self._part:
            self._part, self._groups = part, {}
            for row in self._rows.values():
                row.delete()
            self._rows.clear()
            for fold in self._folds.values():
                fold.close()
            direct.call(self._region, "scrollToTop")
        if part is None:
            return
        self._show_head(part)
        self._tools.show(part)
        names = self._names(part)
        # A row stays where it is, so that it does not move from under the hand that changes it.
        self._groups = {
            name: self._groups[name] if name in self._rows else _group(draft, name, len(names))
            for name in names
        }
        for name in self._rows.keys() - self._groups.keys():
            self._rows.pop(name).delete()
        for row in self._rows.values():
            row.refresh()
        self._fill(_IN_VIEW)
        for group, fold in self._folds.items():
            fold.set_visibility(group in self._groups.values())
            if fold.value:
                self._fill(group)

    def _show(self) -> None:
        bench, answer = self._bench, self._bench.answer
        if (bench.selected, bench.outline) != self._laid_out_for:
            self._show_inputs()
        if (part := self._part) is None:
            return
        results = limits = '<p class="note">Solving\u2026</p>'
        broken = 0
        troubles = [text for text, about in (answer.troubles if answer else ()) if about == part]
        if answer and answer.survey is None:
            results = limits = _NO_ANSWER
        elif answer and answer.survey and answer.survey.outline.has(part, answer.question.draft):
            with displaying(display_of(answer.question.draft, answer.question.units)):
                results = results_html(answer.survey, part, list(self._groups))
                standings = limits_of(answer.survey, part, answer.question.draft)
                limits = limits_html(answer.survey, part, standings)
            broken = sum(each.broken for each in standings)
        jumps = (f'<a href="#" data-jump="{place}">{place.capitalize()}</a>' for place in _PLACES)
        set_html(self._jumps, "".join(jumps) + f"<b>{broken} broken</b>" * bool(broken))
        style = "warning" if answer and answer.result else "reason"
        set_html(self._warnings, "".join(f'<p class="{style}">{escape(bench.said(t))}</p>' for t in troubles))
        set_html(self._results, results)
        set_html(self._limits, limits)
