"""What every study of the open case has: a form, a job that can be cancelled, and its result."""

from collections.abc import Callable
from copy import deepcopy
from typing import ClassVar

from nicegui.element import Element

from fluidry.inputs.errors import InputError
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft, Written
from fluidry.ui.state.jobs import Job, reason_of
from fluidry.ui.state.work import Work
from fluidry.ui.widgets.controls import box, button, job_bar, note
from fluidry.ui.widgets.forms import Form, filled
from fluidry.ui.widgets.key_rows import Row, add_units, ends_of, near
from fluidry.ui.widgets.study_outcome import Finding, Taking, bring_into_view, show_outcome, words_of

Study = Callable[[Progress], Finding]


def named(rows: list[Row]) -> list[Row]:
    """Without those in which nothing is chosen yet."""
    return [row for row in rows if row["name"]]


def show_for(part: Element, form: Form, key: str, choice: str) -> None:
    """Part of a form is in view only with one choice."""

    def update() -> None:
        part.set_visibility(form[key] == choice)

    filled.subscribe(update)
    update()


class StudyTab:
    """A study gives its words, `show_form`, `entries` and `study`."""

    NAME: ClassVar[str]
    #: What it is for, its button, and the words beside its progress.
    ABOUT: ClassVar[str]
    RUN: ClassVar[str]
    DOING: ClassVar[str]
    #: For one that offers cases: the label of their list, and the button that takes one.
    TAKING: ClassVar[tuple[str, str] | None] = None

    def __init__(self, work: Work) -> None:
        self.work, self.bench, self.job = work, work.bench, Job[Finding]()
        self._asked: object = None
        #: The draft that was studied, and any that were taken from the result.
        self.drafts: list[Draft] = []
        work.reopened.subscribe(lambda: self.job.end())

    def show_form(self) -> None:
        raise NotImplementedError

    def entries(self) -> object:
        """Whatever of the form the result depends on."""
        raise NotImplementedError

    def study(self, draft: Draft) -> Study:
        """Reads the form now, and returns the work, which runs on another thread."""
        raise NotImplementedError

    def take(self, found: Finding, draft: Draft) -> None:
        is_unedited = self._is_studied()
        self.drafts.append(draft)
        if is_unedited:
            self.bench.change(draft)
        else:
            self.work.go_back_to(draft)

    def near(self, name: str) -> Row:
        return near(self.bench.draft, name.removesuffix("[*]"), self.bench.units) | {"name": name}

    def ranges(self, rows: list[Row]) -> dict[str, list[Written]]:
        draft, units = self.bench.draft, self.bench.units
        for row in rows:
            add_units(draft, row, units)
        found = {row["name"]: ends_of(draft, row, units) for row in named(rows)}
        if len(found) < len(named(rows)):
            raise InputError("give each input only one range")
        return found

    def show_asked(self, unfold: Callable[[str], None]) -> None:
        """Unfolds the options that the study's error or warnings ask for."""
        self.job.changed.subscribe(lambda: unfold(words_of(self.bench, self.job)))
        unfold(words_of(self.bench, self.job))

    def _is_studied(self) -> bool:
        now = self.bench.draft
        return not now.faults and any(now.in_force == draft.in_force for draft in self.drafts)

    def _holds(self) -> bool:
        return self._is_studied() and self._asked == self.entries()

    def _run(self) -> None:
        draft, units = self.bench.draft, self.bench.units
        try:
            study = self.study(draft)
        except InputError as error:
            return self.job.end(reason_of(error), self.job.outcome)  # a slip in the form loses no result
        self._asked, self.drafts, self.job.outcome = deepcopy(self.entries()), [draft], None
        self.job.start(lambda progress: study(progress).prepared(units))

    def show(self) -> None:
        with box("beside study"):
            with box("stack form"):
                note(self.ABOUT)
                self.show_form()
                run = button(self.RUN, self._run, main=True)
            with box("stack findings") as findings:
                job_bar(self.bench, self.job, self.DOING)
                taking = Taking(*self.TAKING, self.take) if self.TAKING else None
                show_outcome(self.work, self.NAME, self.job, self._holds, taking, self.NAME.lower())
        run.on_click(lambda: bring_into_view(findings))  # the button of a long form is far below them
