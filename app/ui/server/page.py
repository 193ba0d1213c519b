"""The page as a whole: its header, the inputs, the answer and the tabs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from fluidry.api.run import simulate
from fluidry.inputs.unit_systems import SYSTEMS
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.draft_files import case_file
from fluidry.ui.state.files import safe_name
from fluidry.ui.state.work import Work
from fluidry.ui.tabs.catalogue import all_tabs
from fluidry.ui.tabs.compare_tab import CompareTab
from fluidry.ui.tabs.dryer_tab import DryerTab
from fluidry.ui.widgets import answer, saving
from fluidry.ui.widgets.controls import box, button, download, select, with_props
from fluidry.ui.widgets.inputs_panel import Group, InputsPanel

_UI = Path(__file__).parent.parent
_STYLES = (_UI.parent / "api/blocks.css", _UI / "server/page.css", _UI / "tabs/tabs.css")
_UNITS = {"": "as written"} | {system: system if system == "metric" else system.upper() for system in SYSTEMS}


def _case(draft: Draft, units: str | None) -> bytes:
    return case_file(draft, units).encode()


def _report(draft: Draft, units: str | None) -> bytes:
    return draft.folder.made("report.html", partial(simulate(draft.case).report, units=units))


def _workbook(draft: Draft, units: str | None) -> bytes:
    return draft.folder.made("workbook.xlsx", partial(simulate(draft.case).save, units=units))


class Page:
    """One for the life of the server. `show` builds a browser tab's view of it."""

    def __init__(self, work: Work) -> None:
        self._work, self._bench, self._compare = work, work.bench, CompareTab(work)
        self._tabs = all_tabs(work, DryerTab(work.bench), self._compare)
        self._open_folds: set[Group] = set()

    def start(self) -> None:
        self._bench.ask()

    async def _download(self, suffix: str, make: Callable[[Draft, str | None], bytes]) -> None:
        """Made from the inputs as they are now, and never from an earlier answer."""
        bench = self._bench
        await download(bench, safe_name(bench.draft.name + suffix), partial(make, bench.draft, bench.units))

    async def _download_material(self) -> None:
        name = self._bench.draft.table["feed.material"]
        await download(self._bench, name, (self._bench.folder.path / name).read_bytes)

    def _show_header(self) -> None:
        bench = self._bench
        ui.html("fluidry", tag="h1")
        title = ui.label().classes("title")
        saving.show_status(self._work)
        undo = with_props(button("Undo", bench.undo).classes("undo"), title="Ctrl+Z")
        redo = with_props(button("Redo", bench.redo).classes("redo"), title="Ctrl+Y")
        button("Pin", self._compare.pin)
        units = select("Units", _UNITS, bench.units or "").classes("units")
        units.on_value_change(lambda event: bench.show_in(event.value or None))
        ui.label("Download").classes("note")
        for text, suffix, make in (
            ("Case", ".toml", _case),
            ("Report", ".html", _report),
            ("Workbook", ".xlsx", _workbook),
        ):
            with_props(
                button(text, partial(self._download, suffix, make)), aria_label=f"Download the {text.lower()}"
            )
        material = button("Material", self._download_material)
        with_props(
            material, aria_label="Download the material file", title="The case needs this file beside it"
        )

        def update() -> None:
            title.text = str(bench.draft.table.get("title") or bench.draft.name)
            units.value = bench.units or ""
            # Disabled, they would drop the focus.
            with_props(undo, aria_disabled=str(not bench.can_undo).lower())
            with_props(redo, aria_disabled=str(not bench.can_redo).lower())
            material.set_visibility(bench.draft.table["feed.material"] in bench.folder.own_materials())

        bench.asked.subscribe(update)
        update()

    def _show_tabs(self) -> None:
        """A tab is built when it is first opened, since each element slows every update of the page."""
        bench, built = self._bench, set()
        with ui.tabs().props("dense no-caps align=left") as tabs:
            for tab in self._tabs:
                ui.tab(tab.NAME)
        panels = {
            tab.NAME: with_props(box("panel"), role="tabpanel", aria_label=tab.NAME) for tab in self._tabs
        }

        def update() -> None:
            tabs.value = bench.question.tab
            for tab in self._tabs:
                panels[tab.NAME].set_visibility(bench.question.tab == tab.NAME)
                if bench.question.tab == tab.NAME and tab.NAME not in built:
                    built.add(tab.NAME)
                    with panels[tab.NAME]:
                        tab.show()

        tabs.value = bench.question.tab
        tabs.on_value_change(lambda event: bench.ask(tab=event.value))
        bench.asked.subscribe(update)
        update()

    def show(self) -> None:
        for style in _STYLES:
            ui.add_css(style.read_text("utf-8"))
        for script in ("direct.js", "keys.js"):
            ui.add_head_html(f"<script>{(_UI / 'widgets' / script).read_text('utf-8')}</script>")
        ui.colors(primary="#1f6fb2", negative="#b3261e")
        with box("top", "header"):
            self._show_header()
        answer.show(self._bench)
        with with_props(box("inputs", "aside"), aria_label="Inputs"):
            InputsPanel(self._bench, self._open_folds)
        with box("work"):
            saving.show_notices(self._work)
            self._show_tabs()
            answer.show_warnings(self._bench, DryerTab.NAME)
