"""The flow diagram on the page, with its selection and its marks of warnings."""

import re
from html import escape

from nicegui.element import Element
from nicegui.events import GenericEventArguments

from fluidry.ui.state.draft import Draft
from fluidry.ui.state.parts import FEED, PRODUCT, SECTION, Part
from fluidry.ui.state.workbench import Workbench
from fluidry.ui.widgets import direct
from fluidry.ui.widgets.controls import with_props

_TEXT = re.compile(r"<text\b[^>]*>(.*?)</text>", re.DOTALL)
#: A number that starts a word and has a unit after it, which no name or tag has.
_VALUE = re.compile(r"(?<![\w-])-?\d[\d.e+-]*\s\S")
_BLOCK, _GAP, _LETTERS = 130, 36, 16


def without_values(svg: str) -> str:
    return _TEXT.sub(lambda text: "" if _VALUE.search(text[1]) else text[0], svg)


def block_diagram(draft: Draft) -> str:
    """For a plant that has never had an answer, and whose units are therefore not known."""
    parts, groups = [FEED, *(Part(SECTION, name) for name in draft.plant.sections), PRODUCT], []
    for place, (kind, name) in enumerate(parts):
        x, shown = place * (_BLOCK + _GAP), name or "dryer"
        short = shown if len(shown) <= _LETTERS else f"{shown[: _LETTERS - 1]}\u2026"
        arrow = f'<path d="M{x - _GAP} 30h{_GAP - 2}m-7-4l7 4-7 4" fill="none" stroke="#9a6310"/>' * bool(
            place
        )
        groups.append(
            f'{arrow}<g role="button" tabindex="0" aria-label="{escape(shown)}" data-name="{escape(name)}" '
            f'class="{kind}"><rect x="{x}" width="{_BLOCK}" height="60" rx="{4 if kind == SECTION else 30}" '
            f'fill="#eef1f5" stroke="#566170"/><text x="{x + _BLOCK / 2}" y="30">{escape(short)}</text></g>'
        )
    return (
        f'<svg role="group" aria-label="Flowsheet" viewBox="-10 -10 {len(parts) * (_BLOCK + _GAP) - 16} 80" '
        f'font-size="13" text-anchor="middle" dominant-baseline="central">{"".join(groups)}</svg>'
    )


class Canvas(Element, component="canvas.js"):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._warned: list[tuple[str, str, str]] = []
        with_props(self, svg="", marks=self._marks())
        self.on("choose", self._choose)
        bench.selection_changed.subscribe(self._mark)
        bench.opened.subscribe(lambda: direct.call(self, "fitDiagram"))

    def _choose(self, event: GenericEventArguments) -> None:
        if not event.args:
            return self._bench.select(None)
        kind, name, by_key = event.args
        if self._bench.outline.has(part := Part(str(kind), str(name)), self._bench.draft):
            self._bench.select(part, take_focus=bool(by_key))

    def _marks(self) -> dict[str, object]:
        return {"selected": self._bench.selected and [*self._bench.selected], "warned": self._warned}

    def _mark(self, svg: str | None = None) -> None:
        if direct.changes(self, "marks", marks := self._marks()) or svg is not None:
            direct.call(self, "showDiagram", svg, marks)

    def draw(self, svg: str, warned: dict[Part, str]) -> None:
        self._warned = [(*part, text) for part, text in warned.items()]
        self._mark(svg if direct.changes(self, "svg", svg) else None)
