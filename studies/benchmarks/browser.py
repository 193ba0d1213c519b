"""A workbench in a real browser, for the benchmark and the tests."""

import contextlib
import shutil
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING

from fluidry.inputs.errors import InputError

if TYPE_CHECKING:
    from playwright.sync_api import Browser

#: Whether all that the page shows has caught up with its inputs.
AT_REST = """() => !waitingOptions.size
    && ![...document.querySelectorAll('[data-state]:not([data-state=current]), .job')]
        .some(element => element.offsetParent)"""
_NAMES = ("chromium", "chromium-browser", "google-chrome")


def _executable() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


def lacking() -> str:
    """What is missing to drive the workbench, if anything."""
    if not (find_spec("nicegui") and find_spec("playwright")):
        return 'NiceGUI or Playwright is not installed: pip install ".[benchmark]"'
    return "" if _executable() else f"there is no browser: none of {', '.join(_NAMES)} is on the PATH"


@contextlib.contextmanager
def chromium() -> Iterator["Browser"]:
    if reason := lacking():
        raise InputError(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver, driver.chromium.launch(executable_path=_executable()) as browser:
        yield browser


@contextlib.contextmanager
def workbench(*arguments: str, errors: IO[str] | None = None) -> Iterator[str]:
    """Runs `fluidry ui` and gives its address. `errors` takes its standard error."""
    command = [sys.executable, "-m", "fluidry", "ui", "--no-browser", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as server:
        try:
            if not (address := server.stdout.readline().strip() if server.stdout else ""):
                raise InputError(f"fluidry ui ended with status {server.wait()}")
            yield address
        finally:
            server.terminate()
