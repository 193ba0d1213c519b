"""A workbench in a real browser, for the benchmark and the tests."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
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
def server(
    data: Path, *arguments: str, errors: IO[str] | None = None
) -> Iterator[tuple[subprocess.Popen[str], str]]:
    """Runs `fluidry ui` with this data folder, and gives its process and address. `errors` is its stderr."""
    command = [sys.executable, "-m", "fluidry", "ui", "--no-browser", *arguments]
    environment = os.environ | {"FLUIDRY_DATA_DIR": str(data)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment
    ) as process:
        try:
            if not (address := process.stdout.readline().strip() if process.stdout else ""):
                raise InputError(f"fluidry ui ended with status {process.wait()}")
            yield process, address
        finally:
            process.terminate()


@contextlib.contextmanager
def workbench(*arguments: str, errors: IO[str] | None = None) -> Iterator[str]:
    """The address of one that has no saved work, and leaves none."""
    with tempfile.TemporaryDirectory() as data, server(Path(data), *arguments, errors=errors) as (_, address):
        yield address
