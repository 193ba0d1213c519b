"""The controls for building a plant: the row of its sections, the palette and a section's tools."""

from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from typing import NamedTuple

from nicegui import ui

from fluidry.flowsheets.core.keys import items_of
from fluidry.flowsheets.core.offers import Fitting
from fluidry.inputs.errors import InputError
from fluidry.plots.labels import capitalised
from fluidry.ui.state import edits
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.edits import FITTINGS, SECTIONS, Edit
from fluidry.ui.state.parts import FEED, PRODUCT, SECTION, UNIT, Part
from fluidry.ui.state.workbench import Workbench
from fluidry.ui.widgets.controls import action_button, box, on_action, with_props
from fluidry.ui.widgets.direct import set_html

Change = Callable[[Draft], Edit]


def apply(bench: Workbench, change: Change, show: bool = True) -> bool:
    """Makes a change, or says why it cannot be made."""
    try:
        edit = change(bench.draft)
    except InputError as error:
        ui.notify(f"Nothing was changed: {bench.said(error.args[0])}", type="warning", multi_line=True)
        return False
    bench.change(edit.draft)
    if show:
        bench.select(None if edit.section is None else Part(SECTION, edit.section))
    if edit.dropped:
        ui.notify(f"This also removed {', '.join(edit.dropped)}. Undo brings it back.", multi_line=True)
    return True


def _obstacle(bench: Workbench, change: Change) -> str:
    try:
        change(bench.draft)
    except InputError as error:
        return bench.said(error.args[0])
    return ""


def _shape(draft: Draft) -> object:
    """It stays the same while a slider moves."""
    values = draft.plant.values.values()
    words = [[item if isinstance(item, str) else None for item in items_of(held)] for held in values]
    return words, list(draft.in_force), bool(draft.faults)


def show_sections(bench: Workbench) -> None:
    """From the draft, so that it is true even when the plant has no answer."""
    row = with_props(box("sections", "nav"), aria_label="Sections")

    def parts() -> list[Part]:
        return [FEED, *(Part(SECTION, name) for name in bench.draft.plant.sections), PRODUCT]

    def chip(place: int, part: Part) -> str:
        name = part.name or "dryer"
        spoken = f"Open the section {name}" if part.kind == SECTION and part.name else f"Open the {name}"
        return action_button(name, str(place), spoken, current=str(part == bench.selected).lower())

    def update() -> None:
        set_html(row, '<span aria-hidden="true">\u2192</span>'.join(map(chip, range(len(parts())), parts())))

    def choose(place: str, _: str) -> None:
        for part in parts()[int(place) :][:1]:
            bench.select(part, take_focus=True)

    on_action(row, choose)
    for event in (bench.asked, bench.selection_changed):
        event.subscribe(update)
    update()


class _Awaited(NamedTuple):
    """New equipment, whose unit is opened once it is solved, unless the user has opened something else."""

    draft: Draft
    selected: Part | None
    keys: set[str]
    #: Those that were there before.
    units: set[str]


class Palette:
    """A new section comes after the selected one, and equipment goes to it."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._box = with_props(box("palette"), role="toolbar", aria_label="Build")
        self._shown: object = None
        self._awaited: _Awaited | None = None
        on_action(self._box, self._act)
        for event in (bench.asked, bench.selection_changed):
            event.subscribe(self._update)
        bench.answered.subscribe(self._open_the_new)
        self._update()

    @property
    def _selected(self) -> str | None:
        bench = self._bench
        name = bench.selected and bench.outline.section_of(bench.selected)
        return name if name in bench.draft.plant.sections else None

    @property
    def _fitted(self) -> str:
        draft = self._bench.draft
        return next(iter(draft.dryers), "") if self._selected is None else self._selected

    def _adding(self, title: str) -> Change:
        return partial(edits.add_section, offer=SECTIONS[title], after=self._selected)

    def _has(self, fitting: Fitting) -> bool:
        return edits.has_fitting(self._bench.draft, self._fitted, fitting)

    def _toggling(self, fitting: Fitting) -> Change:
        change = edits.remove_fitting if self._has(fitting) else edits.add_fitting
        return partial(change, name=self._fitted, fitting=fitting)

    def _act(self, title: str, _: str) -> None:
        bench, before = self._bench, self._bench.draft
        if title in SECTIONS:
            apply(bench, self._adding(title))
        elif title in FITTINGS and apply(bench, self._toggling(FITTINGS[title]), show=False):
            if bench.selected and bench.selected.kind != SECTION:  # its unit may be gone
                bench.select(Part(SECTION, self._fitted))
            keys = {key for key, held in bench.draft.table.items() if before.table.get(key) != held}
            self._awaited = _Awaited(bench.draft, bench.selected, keys, set(bench.outline.units))

    def _open_the_new(self) -> None:
        bench, awaited = self._bench, self._awaited
        if not (awaited and bench.answer and bench.answer.question.draft is awaited.draft):
            return
        self._awaited = None
        units = [name for name, unit in bench.outline.units.items() if awaited.keys & {*unit.keys}]
        if units and bench.answer.result and bench.selected == awaited.selected:
            bench.select(Part(UNIT, next((name for name in units if name not in awaited.units), units[-1])))

    def _button(self, text: str, title: str, spoken: str, change: Change, classes: str = "") -> str:
        obstacle = _obstacle(self._bench, change)
        hint = f"Not here: {obstacle}" if obstacle else spoken
        return action_button(text, title, spoken, hint, classes, disabled=str(bool(obstacle)).lower())

    def _fitting(self, fitting: Fitting) -> str:
        has, title = self._has(fitting), fitting.title
        spoken = f"Remove the {title}" if has else " ".join(filter(None, ("Add", fitting.article, title)))
        return self._button(capitalised(title), title, spoken, self._toggling(fitting), "fitted" * has)

    def _update(self) -> None:
        draft = self._bench.draft
        if (shown := (_shape(draft), self._selected)) == self._shown:
            return
        self._shown = shown
        sections = (
            self._button(each, each, f"Add a {each.lower()}", self._adding(each)) for each in SECTIONS
        )
        place = f"Add after {self._selected}" if self._selected else "Add a section"
        groups: list[tuple[str, Iterable[str]]] = [(place, sections)]
        if draft.dryers:
            groups.append(
                (f"In {self._fitted}" if self._fitted else "Equipment", map(self._fitting, FITTINGS.values()))
            )
        html = (f"<div><span>{escape(label)}</span>{''.join(buttons)}</div>" for label, buttons in groups)
        set_html(self._box, "".join(html))


class SectionTools:
    """For the section of a line that is open, or whose exhaust is."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._box, self._name = bench, box("tools"), ""
        self._shown: object = None
        on_action(self._box, self._act)

    def _act(self, action: str, value: str) -> None:
        name = self._name
        changes: dict[str, Change] = {
            "rename": partial(edits.rename_section, name=name, typed=value),
            "earlier": partial(edits.move_section, name=name, steps=-1),
            "later": partial(edits.move_section, name=name, steps=1),
            "remove": partial(edits.remove_section, name=name),
            "send": partial(edits.send_exhaust, giver=name, taker=value),
        }
        if action in changes and name in self._bench.draft.plant.sections:
            apply(self._bench, changes[action])

    def _exhaust(self) -> str:
        draft, name = self._bench.draft, self._name
        if name not in draft.dryers or len(draft.dryers) < 2:
            return ""
        options = []
        for taker in ("", *(other for other in draft.dryers if other != name)):
            barred = _obstacle(self._bench, partial(edits.send_exhaust, giver=name, taker=taker))
            state = " selected" * (taker == edits.taker_of(draft, name)) + " disabled" * bool(barred)
            text = escape(taker or "the outside")
            options.append(f'<option value="{escape(taker)}" title="{escape(barred)}"{state}>{text}</option>')
        choice = f'<select data-action="send" aria-label="Send its exhaust to">{"".join(options)}</select>'
        return f'<label class="field">Send its exhaust to{choice}</label>'

    def _order(self) -> str:
        order, name = list(self._bench.draft.plant.sections), self._name
        buttons = (
            action_button(text, action, spoken, disabled=str(barred).lower())
            for text, action, spoken, barred in (
                ("\u2190 Earlier", "earlier", "Move earlier", name == order[0]),
                ("Later \u2192", "later", "Move later", name == order[-1]),
                ("Remove", "remove", "Remove the section", self._bench.draft.dryers == [name]),
            )
        )
        return (
            '<label class="field">Name<span class="entry"><input type="text" class="name-box" '
            f'data-action="rename" aria-label="Name of the section" value="{escape(name)}"></span></label>'
            f'<div class="line">{"".join(buttons)}</div>'
        )

    def show(self, part: Part) -> None:
        bench = self._bench
        if (shown := (part, _shape(bench.draft))) != self._shown:
            self._shown, self._name = shown, bench.outline.section_of(part) or ""
            is_a_section = part.kind == SECTION and bool(self._name)
            exhaust = self._exhaust() if is_a_section or bench.outline.is_vent(part) else ""
            set_html(self._box, (self._order() if is_a_section else "") + exhaust)
