"""A study's result as its own view gives it: its blocks, its figures and its files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from html import escape
from pathlib import Path
from typing import NamedTuple

from nicegui.element import Element

from fluidry.api.base import View
from fluidry.api.blocks import Block, Line, to_html
from fluidry.inputs.unit_systems import Display, displaying
from fluidry.plots.common import Figure
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.jobs import Job
from fluidry.ui.state.work import Work
from fluidry.ui.state.workbench import CURRENT, LATE, Workbench
from fluidry.ui.widgets.controls import box, button, download, note, picture, select
from fluidry.ui.widgets.direct import set_html, set_state
from fluidry.ui.widgets.forms import filled


class Shown(NamedTuple):
    """What the page has of a result, in some units."""

    units: str | None
    html: str
    #: The words for each of the finding's drafts.
    labels: list[str]
    warnings: list[str]


@dataclass(eq=False)
class Finding:
    """Its functions are called in the page's units, and on another thread."""

    view: View
    blocks: Callable[[], list[Block]]
    figures: Mapping[str, Callable[[], Figure]] = field(default_factory=dict)
    #: Cases that it offers, each with its label, which may be a message.
    offers: list[tuple[str, Draft]] = field(default_factory=list)
    shown: Shown | None = None

    def display(self, units: str | None) -> Display:
        return Display(units, self.view.moisture_basis, "workbench")

    def prepared(self, units: str | None) -> "Finding":
        with displaying(self.display(units)):
            figures = (
                f'<img alt="{escape(caption)}" src="{picture(figure)}">'
                for caption, figure in self.figures.items()
            )
            blocks = self.blocks()
            html = to_html(blocks) + "".join(figures)
            warnings = [each.text for each in blocks if isinstance(each, Line) and each.style == "warning"]
            self.shown = Shown(units, html, [format(label) for label, _ in self.offers], warnings)
        return self


class Taking(NamedTuple):
    """The words for the choice among a finding's offers and for its button, and what the button does."""

    label: str
    text: str
    action: Callable[[Finding, Draft], object]


def _write(found: Finding, units: str | None, path: Path) -> None:
    with displaying(found.display(units)):
        (found.view.report if path.suffix == ".html" else found.view.save)(path)


def show_outcome(
    work: Work, tab: str, job: Job[Finding], holds: Callable[[], bool], taking: Taking | None, name: str
) -> None:
    """It is greyed unless it `holds` for the case and the form as they are. `name` is that of its files."""
    bench, redrawing, drawn = work.bench, Job[Finding](), list[Shown]()

    async def save(suffix: str) -> None:
        if found := job.outcome:
            make = partial(bench.folder.made, name + suffix, partial(_write, found, bench.units))
            await download(bench, name + suffix, make)

    def take() -> None:
        if taking and (found := job.outcome):
            taking.action(found, found.offers[int(choice.value or 0)][1])

    with box("stack outcome") as outcome:
        with box("line"):
            choice = select(taking.label if taking else None, {}).classes("grow")
            taker = button(taking.text if taking else "", take, main=True)
            button("Download this report", partial(save, ".html"))
            button("Download these tables", partial(save, ".xlsx"))
        changed = note("The inputs or the form have changed since. This is for the earlier ones.")
        text = box("blocks")

    def draw(shown: Shown, chosen: str | None) -> None:
        options = {str(number): label for number, label in enumerate(shown.labels)}
        choice.set_options(options, value=chosen if chosen in options else next(iter(options), None))
        choice.set_visibility(len(options) > 1)
        taker.set_visibility(bool(taking and options))
        set_html(text, bench.folder.without_path(shown.html))

    def update() -> None:
        found = job.outcome
        outcome.set_visibility(found is not None)
        if found is None or found.shown is None or bench.question.tab != tab:
            return
        if drawn != [found.shown]:
            draw(found.shown, choice.value if drawn and drawn[0].units != found.shown.units else None)
            drawn[:] = [found.shown]
        in_other_units, is_current = found.shown.units != bench.units, holds()
        if in_other_units and not (redrawing.running or redrawing.reason):
            redrawing.start(lambda _: found.prepared(bench.units))
        changed.set_visibility(not is_current)
        set_state(text, CURRENT if is_current and not in_other_units else LATE)

    for event in (job.changed, redrawing.changed, bench.asked, work.uploaded, filled):
        event.subscribe(update)
    update()


def bring_into_view(element: Element) -> None:
    scroll = f"getHtmlElement({element.id})?.scrollIntoView()"
    element.client.run_javascript(f"setTimeout(() => {scroll}, 100)")  # once it is drawn


def words_of(bench: Workbench, job: Job[Finding]) -> str:
    """A study's error or its warnings, in which it may ask for an option."""
    shown = job.outcome.shown if job.outcome else None
    return " ".join([bench.said(job.reason), *(shown.warnings if shown else ())])
