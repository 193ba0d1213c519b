"""What every result can do: show itself, and write tables, pictures and a report."""

import contextlib
import json
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from fluidry.api import output_files
from fluidry.api.blocks import Block, figure_html, pictured, to_html, to_text
from fluidry.inputs.messages import Message
from fluidry.inputs.quantities import basis_written
from fluidry.inputs.unit_systems import Display, displaying, entered, in_force
from fluidry.version import __version__

if TYPE_CHECKING:
    import pandas as pd

    from fluidry.flowsheets.cases.case import Case
    from fluidry.plots.common import Figure

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head>
<body><h1>{title}</h1>
{body}
<footer>fluidry {version}</footer></body></html>
"""


def basis_of(case: "Case") -> str:
    return basis_written(case.written.get("feed.moisture"))


def _worded(table: "pd.DataFrame") -> "pd.DataFrame":
    """With its messages in words. A file that is in SI is on dry basis throughout."""
    worded = table.copy(deep=False)
    with displaying(in_force() if in_force().system else _as_data()):
        for place, (_, column) in enumerate(table.items()):
            if column.dtype == object and any(isinstance(cell, Message) for cell in column.tolist()):
                worded.isetitem(place, column.map(lambda c: format(c) if isinstance(c, Message) else c))
    return worded


def _as_data() -> Display:
    """Metric and on dry basis, whatever is being shown."""
    return Display(interface=in_force().interface)


class View:
    """`blocks` starts with a title. The first of the `_sheets` is what a CSV file holds.

    Blocks, sheets and figures are made in the display in force, which their callers set by `showing`.
    """

    SUFFIXES: ClassVar[tuple[str, ...]] = (".csv", ".xlsx", ".json")
    to_dict: Callable[..., dict[str, Any]]

    _system: str | None = None

    @classmethod
    def of(cls, found: object) -> Self:
        """From a study's own result, whose class this one extends."""
        return cls(**vars(found))

    @property
    def moisture_basis(self) -> str:
        """That of the case's feed. A study of the moisture's spread stays on dry basis."""
        result = getattr(self, "result", None)
        if "spread" in (result if isinstance(result, str) else getattr(self, "objective", "")):
            return "db"
        case = getattr(self, "case", None) or getattr(result, "case", None)
        return "db" if case is None else basis_of(case)

    @contextlib.contextmanager
    def showing(self, units: str | None = None) -> Iterator[None]:
        """Puts this result's units in force. As part of another result, it keeps to that one's."""
        outer = entered() or Display(self._system, self.moisture_basis)
        with displaying(outer if units is None else replace(outer, system=units)):
            yield

    def in_units(self, units: str) -> Self:
        """The same result, which prints, plots and saves itself in "metric", "us" or "si" units."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _system=Display(units).system)
        return twin

    @property
    def exit_status(self) -> int:
        """Of the command that gave this result."""
        return 0

    def blocks(self) -> list[Block]:
        raise NotImplementedError

    def _sheets(self) -> "dict[str, pd.DataFrame]":
        raise NotImplementedError

    def _figures(self) -> "dict[str, Figure]":
        return {}

    def sheets(self, *, units: str | None = None) -> "dict[str, pd.DataFrame]":
        """The tables that `save` writes, by name."""
        with self.showing(units):
            return {name: _worded(table) for name, table in self._sheets().items()}

    def figures(self, *, units: str | None = None) -> "dict[str, Figure]":
        """Every figure of the report, by caption."""
        with self.showing(units):
            return self._figures()

    def opening(self) -> list[Block]:
        """What the report has before its figures. It starts with a title."""
        return self.blocks()

    def details(self) -> list[Block]:
        """What only the report shows, after the figures."""
        return []

    def __repr__(self) -> str:
        with self.showing():
            return to_text(self.blocks())

    def _repr_html_(self) -> str:
        with self.showing():
            return to_html(self.blocks())

    def to_json(self) -> str:
        with displaying(_as_data()):
            return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def _content(self, path: Path) -> str | bytes:
        suffix = path.suffix.lower()
        if suffix == ".csv":
            return output_files.as_csv(next(iter(self.sheets().values())))
        return output_files.as_xlsx(self.sheets()) if suffix == ".xlsx" else self.to_json() + "\n"

    def save(self, path: str | os.PathLike[str], *, units: str | None = None) -> None:
        """Writes the result in the format of the file's extension. `units` applies only to tables."""
        output_files.check_path(Path(path), self.SUFFIXES)
        is_table = Path(path).suffix.lower() in (".csv", ".xlsx")
        with self.showing(units), displaying(in_force() if is_table else _as_data()):
            output_files.write_whole(Path(path), self._content(Path(path)))

    def report(self, path: str | os.PathLike[str], *, units: str | None = None) -> None:
        """Writes one HTML page that needs nothing else."""
        output_files.check_path(Path(path), (".html", ".htm"))
        with self.showing(units):
            output_files.write_whole(Path(path), self._page())

    def _page(self) -> str:
        title, *blocks = self.opening()
        details = self.details()
        shown = pictured([*blocks, *details])
        figures = [
            figure_html(caption, figure.to_bytes("svg"))
            for caption, figure in self.figures().items()
            if caption not in shown
        ]
        style = "".join(
            (Path(__file__).parent / name).read_text("utf-8") for name in ("blocks.css", "report.css")
        )
        body = "\n".join([to_html(blocks), *figures, to_html(details)])
        return _PAGE.format(
            title=escape(getattr(title, "text", "")), style=style, body=body, version=__version__
        )
