"""A study's uploaded file, and the options that stay folded until a message asks for one."""

from collections.abc import Callable, Mapping

from nicegui import ui

from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Option
from fluidry.inputs.tables.reader import MAX_TABLE_BYTES
from fluidry.ui.state.jobs import Job, T
from fluidry.ui.state.lab_file import option_label
from fluidry.ui.state.work import Work
from fluidry.ui.widgets.controls import box, drop_zone, note, text_input, with_props
from fluidry.ui.widgets.forms import Form, fill, kept

#: By the keyword that takes each, with its help.
TABLE_OPTIONS = {
    "columns": "What headers mean, like Tout=temperature (degC). Part several with a semicolon",
    "sheet": "Of a workbook, by name",
    "encoding": "Of the text, like cp1252",
    "decimal": "The decimal mark: a point or a comma",
}
_PAIRS = ("columns", "errors")
_NUMBERS: dict[str, type[float | int]] = dict.fromkeys(("tilt", "azimuth", "latitude", "longitude"), float)
_NUMBERS |= {"front_points": int, "samples": int}


def _pairs(name: str, text: str) -> dict[str, str]:
    items = [item.strip(' "').rpartition("=") for item in text.split(";") if item.strip()]
    if not all(left.strip() and right.strip() for left, _, right in items):
        raise InputError(
            Message("{}: write each as NAME=VALUE, parted by semicolons", Option(name, value=text))
        )
    return {left.strip(): right.strip() for left, _, right in items}


def keywords(form: Form, names: Mapping[str, str]) -> Form:
    """The options that are filled in, as a study takes them."""
    found: Form = {}
    for name in names:
        if not (text := (form[name] or "").strip().strip('"')):  # a message quotes a value
            continue
        try:
            found[name] = _pairs(name, text) if name in _PAIRS else _NUMBERS.get(name, str)(text)
        except InputError:
            raise
        except ValueError:
            wanted = "a whole number" if _NUMBERS[name] is int else "a plain number, like -12.5"
            raise InputError(Message("{}: it must be {}", Option(name, value=text), wanted)) from None
    return found


def option_fields(form: Form, names: Mapping[str, str]) -> dict[str, ui.input]:
    """Each has the label that a message gives its option."""
    with box("option-grid"):
        return {
            name: with_props(
                kept(text_input(option_label(name)), form, name), title=text, aria_description=text
            ).classes("whole" if name in _PAIRS else "")
            for name, text in names.items()
        }


def folded_options(title: str, form: Form, names: Mapping[str, str]) -> Callable[[str], None]:
    """Returns what takes a study's words, and unfolds and marks any option that they name."""
    with ui.expansion(title).props("dense") as fold:
        fields = option_fields(form, names)

    def ask(words: str) -> None:
        for name, field in fields.items():
            is_asked = f"\u201c{option_label(name)}\u201d" in words
            field.classes(**{"add" if is_asked else "remove": "asked"})
            if is_asked:
                fold.open()

    return ask


def file_field(work: Work, use: str, text: str, job: Job[T], form: Form, options: Mapping[str, str]) -> None:
    """One file, whose `options` are emptied when another replaces it, since they would misread that."""

    def accept(files: dict[str, bytes]) -> None:
        if len(files) > 1:
            return job.end("Error: choose one file", job.outcome)
        if any(name.lower().endswith(".toml") for name in files):
            return job.end("Error: that is a case or a material. Open it on the Start tab", job.outcome)
        if work.paths(use):
            for name in options:
                fill(form, name, "")
        work.upload(use, files)

    def update() -> None:
        held.text = ", ".join(path.name for path in work.paths(use)) or "No file yet."

    drop_zone(text, MAX_TABLE_BYTES, accept, job)
    held = note().classes("file-name")
    work.uploaded.subscribe(update)
    update()
