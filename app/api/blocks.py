"""What a result shows, as blocks that the terminal, a notebook and a report all render.

A block puts its messages into words when it is made, in the display in force.
"""

import base64
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_MOST_COLUMNS, _MOST_ROWS = 8, 15  # beyond these, a table prints smaller, or may span pages
_COLOURS = {"title": "bold", "warning": "yellow", "note": "dim", "text": ""}


@dataclass
class Line:
    text: str
    style: Literal["title", "text", "note", "warning"] = "text"

    def __post_init__(self) -> None:
        self.text = format(self.text)


@dataclass
class Grid:
    """A table of text. A header may have a second line, for the unit."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: In a terminal, cells wrap to keep within this many columns.
    width: int | None = None

    def __post_init__(self) -> None:
        self.rows = [tuple(map(format, row)) for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        return all(re.fullmatch(r"[-+\d.e]*|-?inf|off", row[column]) for row in self.rows)


@dataclass
class Group:
    """Blocks that a page lays out together. A terminal prints them in turn."""

    style: Literal["datasheet", "specification", "columns", "section", "notes", "labelled"]
    blocks: "Sequence[Block]"


class Drawing(NamedTuple):
    svg: str
    #: In pixels, where the page has room.
    width: int
    #: It is legible in print only along the length of a page.
    sideways: bool


@dataclass
class Picture:
    """A terminal leaves it out."""

    caption: str
    draw: Callable[[], Drawing]


Block = Line | Grid | Group | Picture


def _ungrouped(blocks: Iterable[Block]) -> Iterator[Line | Grid | Picture]:
    for block in blocks:
        yield from _ungrouped(block.blocks) if isinstance(block, Group) else [block]


def pictured(blocks: Iterable[Block]) -> set[str]:
    """The captions of the pictures."""
    return {block.caption for block in _ungrouped(blocks) if isinstance(block, Picture)}


def figure_html(caption: str, svg: bytes, width: int | None = None, sideways: bool = False) -> str:
    style, size = ' class="sideways"' * sideways, f' width="{width}"' * bool(width)
    return (
        f'<figure{style}><figcaption>{escape(caption)}</figcaption><img alt="{escape(caption)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"{size}></figure>'
    )


def printable(text: str) -> str:
    """Users' text may hold characters that steer a terminal or break a workbook."""
    return _CONTROL.sub(" ", text)


def to_terminal(blocks: Iterable[Block]) -> None:
    _print(blocks, Console(highlight=False))


def _print(blocks: Iterable[Block], console: Console) -> None:
    if not console.is_terminal:
        console.width = 200  # a pipe has no edge to wrap at
    for position, block in enumerate(each for each in _ungrouped(blocks) if not isinstance(each, Picture)):
        if isinstance(block, Line):
            if position and block.style == "title":
                console.print()
            prefix = "Warning: " if block.style == "warning" else ""
            console.print(Text(prefix + printable(block.text), _COLOURS[block.style]), soft_wrap=True)
            continue
        table = Table(
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0),
            show_header=any(block.headers),
        )
        for column, header in enumerate(block.headers):
            table.add_column(
                Text(printable(header)),
                justify="right" if block.is_numeric(column) else "left",
                overflow="fold",
            )
        for row in block.rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        console.print(*([Text("\n" + printable(block.title), "bold")] if block.title else []))
        console.print(table, width=block.width)


def to_text(blocks: Iterable[Block]) -> str:
    text = io.StringIO()
    # Left to itself, rich would write to a notebook's cell in place of the file, and add colours there.
    _print(blocks, Console(file=text, force_jupyter=False, force_terminal=False, legacy_windows=False))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def to_html(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Group):
            parts.append(f'<div class="{block.style}">{to_html(block.blocks)}</div>')
            continue
        if isinstance(block, Picture):
            svg, width, sideways = block.draw()
            parts.append(figure_html(block.caption, svg.encode(), width, sideways))
            continue
        if isinstance(block, Line):
            tag = "h2" if block.style == "title" else "p"
            parts.append(f'<{tag} class="{block.style}">{escape(block.text)}</{tag}>')
            continue
        kinds = ["number" if block.is_numeric(column) else "text" for column in range(len(block.headers))]

        def cells(tag: str, row: Sequence[str], kinds: list[str] = kinds) -> str:
            texts = (escape(cell).replace("\n", "<br>") for cell in row)
            return (
                "<tr>"
                + "".join(
                    f'<{tag} class="{kind}">{text}</{tag}>' for kind, text in zip(kinds, texts, strict=True)
                )
                + "</tr>"
            )

        head = f"<thead>{cells('th', block.headers)}</thead>" if any(block.headers) else ""
        parts += [f"<h3>{escape(block.title)}</h3>"] if block.title else []
        body = "".join(cells("td", row) for row in block.rows)
        size = " wide" if len(block.headers) > _MOST_COLUMNS else ""
        size += " short" if len(block.rows) <= _MOST_ROWS else ""
        parts.append(f'<div class="table{size}"><table>{head}<tbody>{body}</tbody></table></div>')
    return "\n".join(parts)
