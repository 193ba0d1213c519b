"""Output files: checked before the work starts, and written whole or not at all."""

import contextlib
import errno
import io
import itertools
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from fluidry.inputs.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PICTURES = (".png", ".svg", ".pdf")
_WIDEST_TEXT = 36  # characters of a column in a workbook
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_DEFERRED: ContextVar[list[str] | None] = ContextVar("failures to write", default=None)


def _beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.part")


def check_path(path: Path, suffixes: Sequence[str], inputs: Iterable[str | Path] = ()) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: its extension must be one of {', '.join(suffixes)}")
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and any(Path(given).exists() and path.samefile(given) for given in inputs):
            raise InputError(f"cannot write {path}: it is an input of this command. Choose another name")
        trial = _beside(path)
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def failures_deferred() -> Iterator[list[str]]:
    """Within it, a file that cannot be written raises nothing. Why is added to the list."""
    failures: list[str] = []
    token = _DEFERRED.set(failures)
    try:
        yield failures
    finally:
        _DEFERRED.reset(token)


def _free_name(path: Path) -> Path:
    others = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
    return next(other for other in others if not os.path.lexists(other))


def _write(path: Path, content: bytes) -> str:
    """What went wrong, or "" if nothing did."""
    target = path.resolve()
    partial = _beside(target)
    try:
        partial.write_bytes(content)
        try:
            os.replace(partial, target)
        except OSError as error:
            if error.errno == errno.ENOSPC:
                raise
            kept = partial.rename(_free_name(target))
            return (
                f"cannot replace {path}, which may be open in another program ({error.strerror}). "
                f"The new file is kept as {kept}"
            )
    except OSError as error:
        return f"cannot write {path}: {error.strerror}"
    finally:
        partial.unlink(missing_ok=True)
    return ""


def write_whole(path: Path, content: str | bytes) -> None:
    """A file that cannot be replaced stays as it is. The error then says where the new one is kept."""
    if failure := _write(path, content.encode() if isinstance(content, str) else content):
        if (deferred := _DEFERRED.get()) is None:
            raise InputError(failure)
        deferred.append(failure)


def as_csv(table: "pd.DataFrame") -> bytes:
    def inert(cell: object) -> object:  # a spreadsheet would run such text as a formula
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    safe = table.apply(lambda column: column if column.dtype.kind in "fiub" else column.map(inert)).rename(
        columns=inert
    )
    text = safe.to_csv(index=False, lineterminator="\n")
    return bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark


def as_xlsx(sheets: Mapping[str, "pd.DataFrame"]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    from fluidry.api.blocks import printable
    from fluidry.inputs.json_types import plain

    def cell(sheet: object, content: object) -> object:
        if not isinstance(content, str):
            return plain(content)
        text = WriteOnlyCell(sheet, printable(content))
        text.data_type = "s"  # never a formula
        return text

    book, file = Workbook(write_only=True), io.BytesIO()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, (header, column) in enumerate(table.items(), 1):
            texts = (min(len(each), _WIDEST_TEXT) for each in column[:1000] if isinstance(each, str))
            sheet.column_dimensions[get_column_letter(number)].width = max(10, len(str(header)), *texts) + 2
        for row in (table.columns, *table.itertuples(index=False)):
            sheet.append([cell(sheet, content) for content in row])
    book.save(file)
    return file.getvalue()
