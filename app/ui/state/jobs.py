"""Work on other threads, so that the page stays alive."""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from nicegui import Event, background_tasks

from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.messages import Message
from fluidry.solver.guard import stopped_by
from fluidry.studies.sweeps.parametric import Progress

T = TypeVar("T")
_PROGRESS_EVERY = 0.2  # s; a page that is redrawn for every step is too busy to take a click on Cancel


class StoppedError(Exception):
    """The work was cancelled."""


def in_thread(work: Callable[[], T], stop: threading.Event | None = None) -> "asyncio.Future[T]":
    """On a daemon thread, so that Ctrl-C ends the server without waiting for it."""
    outcome: Future[T] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            with stopped_by(stop or threading.Event()):
                outcome.set_result(work())
        except KeyboardInterrupt:
            outcome.set_exception(StoppedError())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(outcome)


def reason_of(error: Exception) -> str:
    """As the command line would say it. A fault of the program goes to the terminal in full."""
    if isinstance(error, InputError | NoSolutionError):
        return Message("{}: {}", "Error" if isinstance(error, InputError) else "No solution", error)
    logging.getLogger("fluidry").error("fluidry failed", exc_info=error)
    return f"fluidry failed: {error!r}. The terminal shows where."


class Job(Generic[T]):
    """One study at a time. Starting another cancels it, and what a cancelled one finds is dropped."""

    def __init__(self) -> None:
        self.outcome: T | None = None
        #: Why there is no outcome.
        self.reason = ""
        #: The steps done, and their number if that is known.
        self.progress = (0, 0)
        self.changed: Event[[]] = Event()
        self._stop: threading.Event | None = None

    @property
    def running(self) -> bool:
        return self._stop is not None

    def start(self, work: Callable[[Progress], T], then: Callable[[T], None] | None = None) -> None:
        """The last outcome stays until this one ends."""
        if self._stop:
            self._stop.set()
        self._stop, self.reason, self.progress = threading.Event(), "", (0, 0)
        background_tasks.create(self._run(work, then, self._stop))
        self.changed.emit()

    def end(self, reason: str = "", outcome: T | None = None) -> None:
        if self._stop:
            self._stop.set()
        self._stop, self.reason, self.outcome = None, reason, outcome
        self.changed.emit()

    def cancel(self) -> None:
        self.end("Cancelled.")

    async def _run(
        self, work: Callable[[Progress], T], then: Callable[[T], None] | None, stop: threading.Event
    ) -> None:
        loop = asyncio.get_running_loop()

        waiting: list[tuple[int, int]] = []

        def show() -> None:
            if not stop.is_set():
                self.progress = waiting[-1]
                self.changed.emit()
            waiting.clear()

        def advance(done: int, total: int) -> None:
            if not waiting:
                loop.call_later(_PROGRESS_EVERY, show)
            waiting.append((done, total))

        def report(done: int, total: int) -> None:
            loop.call_soon_threadsafe(advance, done, total)

        try:
            outcome = await in_thread(lambda: work(report), stop)
        except Exception as error:
            if not stop.is_set():
                self.end(reason_of(error))
            return
        if not stop.is_set():
            self.end(outcome=outcome)
            if then:
                then(outcome)
