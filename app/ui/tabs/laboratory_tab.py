"""The tab that takes a laboratory file to a material in the case."""

import asyncio
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import ui
from nicegui.events import ValueChangeEventArguments

from fluidry.api.blocks import Block, Grid, Line, to_html
from fluidry.api.material_constants import FitResult
from fluidry.api.tables import value_text
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.tables.reader import MAX_TABLE_BYTES
from fluidry.inputs.unit_systems import Display, displaying
from fluidry.properties.material_library import library_names
from fluidry.properties.materials import Material
from fluidry.studies.fitting.fit_options import HELP
from fluidry.ui.state.draft import OPEN_MATERIAL, Draft
from fluidry.ui.state.jobs import Job, reason_of
from fluidry.ui.state.lab_file import CHOICES, ColumnRead, LabFile, option_label
from fluidry.ui.state.work import Work
from fluidry.ui.state.workbench import CURRENT, LATE
from fluidry.ui.widgets.controls import (
    box,
    button,
    download,
    drop_zone,
    heading,
    job_bar,
    note,
    on_commit,
    picture,
    select,
    text_input,
    with_props,
)
from fluidry.ui.widgets.forms import fill, kept

_POLL = 0.1  # s
_USE = "laboratory"
_ROLES = {"": "as its header says"} | {role: option_label(role).lower() for role in CHOICES}


class _Reading(NamedTuple):
    columns: list[ColumnRead]
    #: Why there is no fit, if there is none.
    reason: str = ""
    fit: FitResult | None = None
    html: str = ""
    picture: str = ""


class _Made(NamedTuple):
    """The material that a fit gives on a base, or the `error` that says why it gives none."""

    reading: _Reading
    base: Material
    values: dict[str, object]
    material: Material
    shown: _Reading
    error: InputError | NoSolutionError | None = None


def _worded(error: Exception, display: Display) -> str:
    """With the names of this tab's fields."""
    with displaying(replace(display, interface="workbench")):
        return format(reason_of(error))


def _read(file: LabFile, units: str | None) -> _Reading:
    columns: list[ColumnRead] = []
    display = Display(units, interface="workbench")
    try:
        columns = file.columns()
        found = file.fit()
    except InputError as error:
        return _Reading(columns, _worded(error, display))
    with displaying(display):
        return _Reading(columns, "", found, to_html(found.in_brief()), picture(found.plot))


def _make(reading: _Reading, base: Material, units: str | None) -> _Made:
    found = copy(reading.fit)  # it takes on the material's constants, and another base may be chosen
    assert found is not None
    try:
        values = found.values_on(base)
    except (InputError, NoSolutionError) as error:
        return _Made(reading, base, {}, base, reading, error)
    with displaying(Display(units, interface="workbench")):
        shown = reading._replace(fit=found, html=to_html(found.in_brief()))
    return _Made(reading, base, values, base.updated(values), shown)


def _report(fit: FitResult, display: Display, path: Path) -> None:
    with displaying(display):
        fit.report(path)


class LaboratoryTab:
    NAME = "Laboratory"

    def __init__(self, work: Work) -> None:
        self._work, self._bench, self._job = work, work.bench, Job[_Reading]()
        self._making = Job[_Made]()
        self._started: tuple[_Reading | None, Material | None] = None, None
        self._texts, self._roles = work.form(_USE, dict.fromkeys(HELP, "")), work.form("roles", {})
        self._asked: dict[str, object] = {}
        self._form = work.form("fitted material", {"base": OPEN_MATERIAL})
        work.reopened.subscribe(self._start_again)
        work.bench.asked.subscribe(self._fit_what_was_saved)

    @property
    def _file(self) -> LabFile:
        roles = {int(number): role for number, role in self._roles.items() if number.isdecimal()}
        known = {number: role for number, role in roles.items() if role in CHOICES}
        return LabFile(self._work.paths(_USE), known, {name: self._texts[name] for name in HELP})

    def _start_again(self) -> None:
        self._job.end()
        self._making.end()

    def _fit_what_was_saved(self) -> None:
        untried = not (self._job.outcome or self._job.running or self._job.reason)
        if untried and self._bench.question.tab == self.NAME and self._file.paths:
            self._fit()

    def _upload(self, files: dict[str, bytes]) -> None:
        self._roles.clear()
        self._work.upload(_USE, files)
        for name in HELP:  # a unit given for one file would misread the next
            fill(self._texts, name, "")
        self._job.outcome = None
        self._fit()

    def _fit(self) -> None:
        file, units = self._file, self._bench.units
        self._asked = file.keywords()
        self._job.start(lambda _: _read(file, units))

    def _refit(self) -> None:
        cancelled = not (self._job.outcome or self._job.running)
        if self._file.paths and (cancelled or self._file.keywords() != self._asked):
            self._fit()

    def _give_role(self, number: int, event: ValueChangeEventArguments[str]) -> None:
        fill(self._roles, str(number), event.value or "")
        self._refit()

    def _on_base(self) -> Draft:
        """The draft on the material that gives the other values."""
        draft = self._bench.draft
        if self._form["base"] != OPEN_MATERIAL:
            draft = draft.with_value("feed.material", self._form["base"])
        return draft

    def _made(self) -> _Made | None:
        """The material of the present fit and base, if it is ready. A case that took it is still its base."""
        made, reading = self._making.outcome, self._job.outcome
        if made is None or reading is None or self._job.running or made.reading is not reading:
            return None
        return made if self._on_base().material in (made.base, made.material) else None

    def _make(self) -> None:
        """Starts on the material, which takes the dryer model some seconds."""
        reading, units = self._job.outcome, self._bench.units
        if self._job.running or reading is None or reading.fit is None or self._made():
            return
        base = self._on_base().material
        if not (self._making.running and self._started[0] is reading and self._started[1] == base):
            self._started = reading, base
            self._making.start(lambda _: _make(reading, base, units))

    async def _ready(self) -> _Made:
        self._refit()  # an option may have been typed and not entered
        if self._job.running:
            raise InputError("the file is being fitted again. Press this once more when that has ended")
        self._make()
        while self._making.running:
            await asyncio.sleep(_POLL)
        made = self._made()
        if made is None or made.error:
            raise (
                made.error
                if made and made.error
                else InputError("the material's fit did not end. Press this again")
            )
        return made

    def _preview(self) -> list[Block]:
        try:
            now, made = self._on_base().material, self._made()
            if made and made.error:
                raise made.error
        except (InputError, NoSolutionError) as error:
            return [Line(_worded(error, self._bench.display), "note")]
        if made is None:
            return []
        entries = made.material.entries
        with displaying(self._bench.display):
            rows = [
                (
                    name,
                    value_text(name, now[key] if key in now.entries else None),
                    value_text(name, entries[key].value),
                    entries[key].origin,
                )
                for key, name in ((key, f"material.{key}") for key in made.values)
            ]
        return [Grid("What the case would get", ["Key", f"Now, for {now.name}", "New", "Origin"], rows)]

    def _refuse(self, error: Exception) -> None:
        ui.notify(_worded(error, self._bench.display), type="negative", multi_line=True, timeout=9000)

    async def _use(self) -> None:
        """The fitted values become the draft's own, so that its file needs no other."""
        try:
            made = await self._ready()
            self._bench.change(self._on_base().with_material(made.values))
            ui.notify("The case has the fitted values now. They are under Material, among the inputs.")
        except (InputError, NoSolutionError) as error:
            self._refuse(error)

    async def _download_material(self) -> None:
        try:
            made = await self._ready()
            await download(self._bench, "fitted.toml", lambda: made.material.to_toml("fitted").encode())
        except (InputError, NoSolutionError) as error:
            self._refuse(error)

    def _shown(self) -> _Reading:
        """With the material's constants in place of the sphere series', once there are any."""
        with suppress(InputError):
            if made := self._made():
                return made.shown
        return self._job.outcome or _Reading([])

    async def _download_report(self) -> None:
        bench, reading = self._bench, self._shown()
        if reading.fit:
            write = partial(_report, reading.fit, Display(bench.units, interface="workbench"))
            await download(bench, "fit.html", lambda: bench.folder.made("fit.html", write))

    def _show_column(self, column: ColumnRead) -> ui.label:
        """Returns where its role is written."""
        with box("column-read"):
            ui.label(f"{column.number}. {column.header}").classes("header")
            read_as = ui.label().classes("role")
            role = select(f"Role of column {column.number}", _ROLES, self._file.roles.get(column.number, ""))
            role.on_value_change(partial(self._give_role, column.number))
            ui.label("\n".join(column.cells)).classes("cells")
        return read_as

    def _show_file(self) -> None:
        with box("stack") as opened:
            names, container = note(), box("columns-read")
            with box("line options"):
                for name, text in HELP.items():
                    field = kept(text_input(option_label(name)), self._texts, name)
                    with_props(on_commit(field, self._refit), title=text, aria_description=text)
        drawn: list[object] = []
        roles: list[ui.label] = []

        def update() -> None:
            columns = self._job.outcome.columns if self._job.outcome else []
            opened.set_visibility(bool(self._file.paths))
            names.text = ", ".join(path.name for path in self._file.paths)
            # Only for other cells, or a list of roles would be taken from under the hand that chose in it.
            if drawn != (cells := [*self._file.paths, *(column._replace(role="") for column in columns)]):
                with container.clear():
                    drawn[:], roles[:] = cells, map(self._show_column, columns)
            for role, column in zip(roles, columns, strict=True):
                role.text = f"Read as: {column.role}"

        self._job.changed.subscribe(update)
        update()

    def _show_fit(self) -> None:
        reason = with_props(ui.label().classes("reason"), role="alert")
        with box("stack fitted") as fitted:
            heading("The fit")
            with box("line"):
                base = select("Other values from", [OPEN_MATERIAL, *library_names()]).classes("base")
                kept(base, self._form, "base")
                button("Use in the case", self._use, main=True)
                button("Download the material", self._download_material)
                button("Download the fit's report", self._download_report)
            job_bar(self._bench, self._making, "Fitting the material")
            preview, html = ui.html().classes("blocks preview"), ui.html().classes("blocks")
            image = with_props(ui.element("img"), alt="Data and best fits")

        def show_material() -> None:
            if not self._job.running:
                preview.content, html.content = to_html(self._preview()), self._shown().html

        def show_preview() -> None:
            if self._bench.question.tab == self.NAME:
                with suppress(InputError):  # the preview says it
                    self._make()
                show_material()

        self._making.changed.subscribe(show_material)
        base.on_value_change(show_preview)
        self._bench.asked.subscribe(show_preview)

        def update() -> None:
            show_preview()
            reading = self._shown()
            reason.text = "" if self._job.running else self._bench.said(reading.reason)
            fitted.set_visibility(reading.fit is not None)
            with_props(fitted, data_state=LATE if self._job.running else CURRENT)
            html.content = reading.html
            with_props(image, src=reading.picture or None)

        self._job.changed.subscribe(update)
        update()

    def show(self) -> None:
        with box("stack"):
            text = "Drop drying curves or equilibrium data here, as CSV or xlsx, or choose a file"
            drop_zone(text, MAX_TABLE_BYTES, self._upload, self._job)
            self._show_file()
            with box("reserved"):  # or the buttons would move away in the middle of a click
                job_bar(self._bench, self._job, "Fitting")
            self._show_fit()
