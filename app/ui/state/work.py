"""All that the user has made: the open case, its pins, uploads and forms. It is saved as it changes."""

import asyncio
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

from filelock import Timeout
from nicegui import Event

from fluidry.flowsheets.cases.bundled import example_path
from fluidry.flowsheets.cases.case import Case, load_case
from fluidry.inputs.errors import InputError
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.files import Folder
from fluidry.ui.state.saves import SET_ASIDE, Save, Saves
from fluidry.ui.state.snapshot import Entries, Outline, Snapshot, Upload, decoded, encoded, outline
from fluidry.ui.state.workbench import Question, Workbench

SAVED, SAVING, NOT_SAVED = "Saved", "Saving", "Not saved"
START, DRYER = "Start", "Dryer"
_FIRST_CASE = "four-stage"
_DELAY, _RETRY = 0.2, 5.0  # s from a change to its write, and from a failed write to the next
_EDITS_KEPT = "That replaced your later edits. Undo brings them back, as does Earlier work on the Start tab."
_A_COPY = "This work is open in another workbench, so this one works on a copy."


class Earlier(NamedTuple):
    save: Save
    outline: Outline


def when(save: Save) -> str:
    return time.strftime("%d %b %Y, %H:%M", time.localtime(save.time))


class Work:
    """With no case, it is the last that was saved. One thread does all the writing, in the order asked."""

    def __init__(self, folder: Folder, saves: Saves, case: Case | None, warn: Callable[[str], None]) -> None:
        self._folder, self._saves, self._warn = folder, saves, warn
        self._disk = ThreadPoolExecutor(1)
        self.pins: dict[str, Draft] = {}
        self.uploads: dict[str, list[Upload]] = {}
        self.forms: dict[str, Entries] = {}
        self._rows: dict[str, list[Entries]] = {}
        self._defaults: dict[str, Entries] = {}
        self.status = ""
        #: What the user must be told about saves. They name no path.
        self.notices: list[str] = []
        self.status_changed: Event[[]] = Event()
        self.uploaded: Event[[]] = Event()
        #: When earlier work has replaced the pins, uploads and forms.
        self.reopened: Event[[]] = Event()
        self._failure = ""
        self._unwritten = False
        self._timer: asyncio.TimerHandle | None = None
        #: A bundled case as it was opened, which is not worth listing as earlier work.
        self._example: Draft | None = None
        #: The drafts before and after each opening, between which Undo and Redo can go.
        self._openings: set[frozenset[Draft]] = set()

        earlier = self._earlier()
        last = None if case else next(filter(None, (self._load(each.save) for each in earlier)), None)
        #: Until a start is chosen, the open case only stands in.
        self.is_first_visit = not (case or last)
        tab = START if self.is_first_visit else DRYER
        self.bench = Workbench(folder, case or load_case(example_path(_FIRST_CASE)), tab)
        if self.is_first_visit:
            self._example = self.bench.draft
        if last:
            save, document, snapshot = last
            self._resume(save, document)
            self._take(snapshot)
            self.bench.question = self._question(snapshot)
        self._latest = self._snapshot()

    def _question(self, snapshot: Snapshot) -> Question:
        return self.bench.question._replace(draft=snapshot.draft, units=snapshot.units, tab=snapshot.tab)

    def start(self) -> None:
        """Once the event loop runs."""
        self._latest = self._snapshot()
        self.bench.asked.subscribe(self.changed)
        if not self.is_first_visit:
            self._save_soon()

    def close(self) -> None:
        """Writes what is still waiting. It needs no event loop."""
        if self._unwritten:
            self._disk.submit(self._write, self._latest)
        self._disk.submit(self._saves.leave)
        self._disk.shutdown()

    def form(self, name: str, defaults: Mapping[str, str]) -> Entries:
        """The entries of a form, which are saved with the work."""
        self._defaults[name] = dict(defaults)
        form = self.forms.setdefault(name, {})
        form.update(dict(defaults) | form)
        return form

    def rows(self, name: str) -> list[Entries]:
        """The same, for a list that can grow."""
        return self._rows.setdefault(name, [])

    def paths(self, use: str) -> list[Path]:
        return [upload.path for upload in self.uploads.get(use, ())]

    def upload(self, use: str, files: Mapping[str, bytes]) -> None:
        """They replace those that had this use."""
        for path in self.paths(use):
            with suppress(OSError):  # on Windows, while a study reads it
                self._folder.discard(path)
        self.uploads[use] = [Upload(self._folder.keep(name, each), each) for name, each in files.items()]
        self.uploaded.emit()
        self.changed()

    def open(self, draft: Draft, is_example: bool = False) -> None:
        """Another case. The pins and uploads come along, and the work so far stays as earlier work."""
        self._leave()
        self._openings.add(frozenset((self.bench.draft, draft)))
        self.is_first_visit, self._example = False, draft if is_example else None
        self.bench.change(draft, anew=True)

    def go_back_to(self, draft: Draft) -> None:
        """A pin, or a study's design. Edits that no pin holds stay as earlier work."""
        now = self.bench.draft
        if not any(now.table == each.table and not now.faults for each in (draft, *self.pins.values())):
            self._leave()
            self._openings.add(frozenset((now, draft)))
            self.notices = [*dict.fromkeys([*self.notices, _EDITS_KEPT])]
            self.status_changed.emit()
        self.bench.change(draft)

    def _snapshot(self) -> Snapshot:
        bench, forms = self.bench, deepcopy((self.forms, self._rows))
        return Snapshot(
            bench.draft, bench.units, bench.question.tab, dict(self.pins), dict(self.uploads), *forms
        )

    def changed(self) -> None:
        """Cheap enough for each step of a slider."""
        now, before = self._snapshot(), self._latest
        is_undone = now.draft is not before.draft and {now.draft, before.draft} in self._openings
        if is_undone or now.draft.name != before.draft.name:  # a pin may be of another case
            self._leave()
        self._latest = now
        self.is_first_visit &= now.draft is before.draft
        only_looking = self.is_first_visit and now._replace(tab=before.tab) == before
        if now != before and not only_looking:
            self._save_soon()

    def _save_soon(self, delay: float = _DELAY) -> None:
        self._unwritten = True
        if self._timer and self._failure:
            self._timer.cancel()
            self._timer = None
        self._timer = self._timer or asyncio.get_running_loop().call_later(delay, self._flush)
        if not self._failure and self.status != SAVING:
            self.status = SAVING
            self.status_changed.emit()

    def _flush(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._unwritten:
            snapshot = self._latest
            written = asyncio.wrap_future(self._disk.submit(self._write, snapshot))
            written.add_done_callback(lambda _: self._written(snapshot, written.result()))
        self._timer, self._unwritten = None, False

    def _write(self, snapshot: Snapshot) -> str:
        """Why it failed, if it did."""
        try:
            self._saves.write(*encoded(snapshot))
        except OSError as error:
            return error.strerror or "no reason is given"
        return ""

    def _written(self, snapshot: Snapshot, reason: str) -> None:
        if reason and not self._failure:
            self._failure = (
                f"Your work is not being saved, because the data folder cannot be written ({reason}). "
                "Download what you want to keep, or set FLUIDRY_DATA_DIR to another folder and start again."
            )
            self._tell(self._failure, self._saves.root)
        elif not reason:
            self.notices = [notice for notice in self.notices if notice != self._failure]
            self._failure = ""
        if reason and not self._unwritten:
            self._save_soon(_RETRY)
        is_latest = snapshot == self._latest and not self._unwritten
        self.status = NOT_SAVED if reason else SAVED if is_latest else SAVING
        self.status_changed.emit()

    def _leave(self) -> None:
        self._flush()
        self._disk.submit(self._saves.leave, self._latest.draft is self._example)

    def _tell(self, notice: str, place: Path | None = None) -> None:
        """Only the terminal is told the place."""
        if notice not in self.notices:
            self.notices = [*self.notices, notice]
            self._warn(f"{notice} See {place}" if place else notice)

    def dismiss(self) -> None:
        self.notices = []
        self.status_changed.emit()

    def _set_aside(self, save: Save, error: Exception) -> None:
        why = self._folder.without_path(str(error)) if isinstance(error, InputError) else "it is damaged"
        why = error.strerror or why if isinstance(error, OSError) else why
        text = f"The work saved on {when(save)} cannot be opened: {why.rstrip('.')}."
        try:
            place = self._saves.set_aside(save)
            self._tell(f"{text} It is kept under {SET_ASIDE} in the data folder.", place)
        except (Timeout, FileNotFoundError):
            pass  # another workbench is writing it, or has taken it away
        except OSError:
            self._tell(f"{text} It is left where it is.", save.folder)

    def _earlier(self) -> list[Earlier]:
        found = []
        for save in self._saves.listed():
            try:
                if save.folder != self._saves.held:
                    found.append(Earlier(save, outline(save.document())))
            except Exception as error:  # damage can take any shape
                self._set_aside(save, error)
        return found

    def _load(self, save: Save) -> tuple[Save, bytes, Snapshot] | None:
        try:
            document = save.document()
            return save, document, decoded(document, save.file, self._folder)
        except Exception as error:
            self._set_aside(save, error)
            return None

    def _resume(self, save: Save, document: bytes) -> None:
        if not self._saves.resume(save, document) and self._saves.in_use(save):
            self._tell(_A_COPY)

    def _take(self, snapshot: Snapshot) -> None:
        """Forms and rows change in place, since the tabs hold them."""
        self.pins, self.uploads = snapshot.pins, snapshot.uploads
        for name in dict.fromkeys([*self.forms, *snapshot.forms]):
            self.forms.setdefault(name, {}).clear()
            self.forms[name].update(self._defaults.get(name, {}) | snapshot.forms.get(name, {}))
        for name in dict.fromkeys([*self._rows, *snapshot.rows]):
            self.rows(name)[:] = snapshot.rows.get(name, [])

    async def earlier(self) -> list[Earlier]:
        """The newest first, without the open work."""
        self._flush()
        told = self.notices
        found = await asyncio.wrap_future(self._disk.submit(self._earlier))
        if self.notices != told:
            self.status_changed.emit()
        return found

    async def reopen(self, save: Save) -> bool:
        """The open work stays as earlier work, with its own pins and uploads."""
        if found := await asyncio.wrap_future(self._disk.submit(self._load, save)):
            self._flush()
            self._disk.submit(self._resume, *found[:2])
            self._take(snapshot := found[2])
            self._latest, self.is_first_visit = snapshot, False
            self.bench.change(snapshot.draft, anew=True)
            self.bench.forget_history()  # Undo would bring the other case back without its pins
            self.bench.ask(units=snapshot.units, tab=DRYER)
            self.reopened.emit()
            self.uploaded.emit()
            self._save_soon()
        self.status_changed.emit()
        return found is not None

    async def remove(self, save: Save) -> None:
        try:
            await asyncio.wrap_future(self._disk.submit(self._saves.remove, save))
        except Timeout:
            raise InputError("that work is open in another workbench") from None
        except OSError as error:
            raise InputError(f"that work cannot be removed: {error.strerror}") from None
