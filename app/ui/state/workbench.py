"""The open case and its answer, which follows every change. It outlives a page, so a reload loses nothing."""

import asyncio
import math
import re
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from nicegui import Event, background_tasks

from fluidry.api.run import RunResult, simulate
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.key_table import split_section
from fluidry.flowsheets.result_keys import SUMMARY
from fluidry.inputs.errors import InputError
from fluidry.inputs.unit_systems import Display, displaying
from fluidry.plots.labels import label
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import display_of, field_of, typed_into
from fluidry.ui.state.files import Folder
from fluidry.ui.state.jobs import StoppedError, in_thread, reason_of
from fluidry.ui.state.parts import Outline, Part, Survey

T = TypeVar("T")
CURRENT, FOLLOWING, LATE = "current", "following", "late"
_LATE_AFTER = 0.2  # s; numbers that lag the inputs by more are greyed
_STOP_AFTER = 1.0  # s; work that nobody wants any more is stopped after this
_UNDOS = 200


class Question(NamedTuple):
    draft: Draft
    units: str | None
    tab: str


@dataclass(frozen=True)
class Answer:
    question: Question
    result: RunResult | None = None
    reason: str = ""
    survey: Survey | None = None
    #: Its warnings, or else its reason, each with the part that it is about.
    troubles: tuple[tuple[str, Part | None], ...] = ()


#: Prepares what a tab shows of an answer. It runs on another thread, in the page's units.
Renderer = Callable[[Answer], object]


class Workbench:
    def __init__(self, folder: Folder, case: Case, tab: str) -> None:
        self.folder = folder
        self.question = Question(Draft.of(case, folder), None, tab)
        self.renderers: dict[str, Renderer] = {}
        #: The numbers come first, and then what the open tab shows.
        self.answer: Answer | None = None
        self.rendered: tuple[Question, object] | None = None
        self.opened: Event[[]] = Event()
        self.asked: Event[[]] = Event()
        self.answered: Event[[]] = Event()
        self.tab_rendered: Event[[]] = Event()
        #: Whenever `state` may have changed.
        self.state_changed: Event[[]] = Event()
        self._earlier: deque[Draft] = deque(maxlen=_UNDOS)
        self._later: list[Draft] = []
        #: The part of the plant whose inputs and results are open.
        self.selected: Part | None = None
        self.selection_changed: Event[[]] = Event()
        #: When the keyboard should go on in that part's inputs.
        self.focus_wanted: Event[[]] = Event()
        self._outlined = self.draft, Outline()
        self._sliding = ""
        self._solved_names: list[str] = []
        self._busy = self._late = False
        self._alarm: asyncio.TimerHandle | None = None

    @property
    def draft(self) -> Draft:
        return self.question.draft

    @property
    def units(self) -> str | None:
        return self.question.units

    @property
    def display(self) -> Display:
        return display_of(self.draft, self.units)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._later)

    def _outline_for(self, draft: Draft) -> Outline:
        return self._outlined[1] if draft.has_the_sections_of(self._outlined[0]) else Outline()

    @property
    def outline(self) -> Outline:
        """That of the last answer, for as long as the plant has the same sections."""
        return self._outline_for(self.draft)

    @property
    def results(self) -> dict[str, str]:
        """Those that a study may name, with their labels. Which ones a section has is known from a solve."""
        sections = self.draft.plant.sections
        own = (name for name in self._solved_names if split_section(name)[0] in sections)
        return {name: label(name) for name in (*SUMMARY, *own)}

    def said(self, message: str) -> str:
        """A study's message as the page shows it."""
        with displaying(self.display):
            return self.folder.without_path(format(message))

    def state(self, question: Question | None) -> str:
        """Of what was shown for a question: current, about to follow, or late."""
        if question is not None and (question.draft, question.units) == (self.draft, self.units):
            return CURRENT
        return LATE if self._late or question is None else FOLLOWING

    def _go(self, draft: Draft, anew: bool = False) -> None:
        # Once a section is renamed or removed, the forms of the studies name keys that are gone.
        anew |= draft.name != self.draft.name or bool(self.draft.plant.sections.keys() - draft.plant.sections)
        self._sliding = ""
        if anew:
            self.select(None)
        self.ask(draft=draft)
        if anew:
            self.opened.emit()

    def change(self, draft: Draft, anew: bool = False) -> None:
        self._earlier.append(self.draft)
        self._later.clear()
        self._go(draft, anew)

    def open(self, case: Case) -> None:
        self.change(Draft.of(case, self.folder), anew=True)

    def show_in(self, units: str | None) -> None:
        self._sliding = ""
        self.ask(units=units)

    def type(self, name: str, text: str) -> None:
        self.change(typed_into(self.draft, name, text, self.units))

    def slide(self, name: str, number: float) -> None:
        """A whole drag is one change, made to the draft that it started from."""
        start = self._earlier[-1] if self._sliding == name else self.draft
        field = field_of(start, name, self.units)
        value = field.slid_to(number)
        try:
            draft = start.with_value(name, value)
        except InputError as error:  # another item of its list has left the range
            draft = start.with_bad(name, re.sub(r"[][']", "", str(value)), error.args[0])
        if self._sliding != name:
            self._earlier.append(start)
            self._later.clear()
        self._sliding = name
        self.ask(draft=draft)

    def undo(self) -> None:
        if self._earlier:
            self._later.append(self.draft)
            self._go(self._earlier.pop())

    def redo(self) -> None:
        if self._later:
            self._earlier.append(self.draft)
            self._go(self._later.pop())

    def forget_history(self) -> None:
        self._earlier.clear()
        self._later.clear()

    def select(self, part: Part | None, take_focus: bool = False) -> None:
        if part != self.selected:
            self.selected = part
            self.selection_changed.emit()
        if take_focus:
            self.focus_wanted.emit()

    def ask(self, **changes: Any) -> None:
        """Only the newest question waits, so those that a drag passes over are never solved."""
        question = self.question._replace(**changes)
        if changes and question == self.question:  # a page repeating what it was told
            return
        self.question = question
        if not self._busy:
            self._busy = True
            self._set_alarm()
            background_tasks.create(self._follow())
        self.asked.emit()
        self.state_changed.emit()

    def _set_alarm(self) -> None:
        def ring() -> None:
            self._late = True
            self.state_changed.emit()

        if self._alarm:
            self._alarm.cancel()
        self._late = False
        self._alarm = asyncio.get_running_loop().call_later(_LATE_AFTER, ring) if self._busy else None

    async def _work(self, question: Question, work: Callable[[], T]) -> T:
        def displayed() -> T:
            with displaying(display_of(question.draft, question.units)):
                return work()

        stop = threading.Event()
        outcome = in_thread(displayed, stop)
        while not (await asyncio.wait([outcome], timeout=_STOP_AFTER))[0]:
            if question.draft is not self.draft:
                stop.set()
        return outcome.result()

    async def _solve(self, question: Question) -> Answer:
        if self.answer and self.answer.question.draft is question.draft:
            return replace(self.answer, question=question)
        draft = question.draft
        try:
            case = draft.case
            survey = await self._work(question, lambda: Survey.of(simulate(case)))
        except StoppedError:
            raise
        except Exception as error:
            reason = reason_of(error)
            troubles = ((reason, self._outline_for(draft).subject_of(reason, draft)),)
            return Answer(question, reason=reason, troubles=troubles)
        self._outlined = draft, survey.outline
        warnings = tuple((text, survey.outline.subject_of(text, draft)) for text in survey.result.warnings)
        return Answer(question, survey.result, survey=survey, troubles=warnings)

    async def _answer(self, question: Question) -> None:
        answer = self.answer = await self._solve(question)
        if answer.result:
            self._solved_names = [name for name, held in answer.result.summary.items() if math.isfinite(held)]
        self.answered.emit()
        self.state_changed.emit()
        renderer = self.renderers.get(question.tab, lambda _: None)
        try:
            self.rendered = question, await self._work(question, lambda: renderer(answer))
        except StoppedError:
            raise
        except Exception as error:
            self.answer, self.rendered = Answer(question, reason=reason_of(error)), (question, None)
            self.answered.emit()
        self.tab_rendered.emit()

    async def _follow(self) -> None:
        while self._busy:
            question = self.question
            try:
                await self._answer(question)
            except StoppedError:
                continue
            self._busy = question is not self.question
            if not (self._busy and self._late):  # an answer that came late and is overtaken stays grey
                self._set_alarm()
            self.state_changed.emit()
