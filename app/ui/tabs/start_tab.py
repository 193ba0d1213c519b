"""The three ways to start, which are a duty, an example and measurements. Earlier work opens here too."""

from copy import deepcopy
from functools import partial

from nicegui import ui

from fluidry.api.blocks import Block, Line
from fluidry.api.sizing import size
from fluidry.flowsheets.cases.bundled import example_path, example_titles
from fluidry.flowsheets.cases.case import load_case
from fluidry.flowsheets.key_table import CASE_KEYS
from fluidry.inputs.errors import InputError
from fluidry.inputs.text_files import MAX_TOML_BYTES
from fluidry.studies.sizing.duty import USES, may_be_fixed
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import OPEN_MATERIAL, Draft, Written
from fluidry.ui.state.draft_files import opened
from fluidry.ui.state.fields import label_of
from fluidry.ui.state.jobs import Job, reason_of
from fluidry.ui.state.work import DRYER, START, Work
from fluidry.ui.tabs.calibrate_tab import CalibrateTab
from fluidry.ui.tabs.laboratory_tab import LaboratoryTab
from fluidry.ui.tabs.operate_tab import present, rows_as_cases
from fluidry.ui.tabs.study_tab import named, show_for
from fluidry.ui.widgets.controls import (
    box,
    button,
    drop_zone,
    heading,
    job_bar,
    note,
    select,
    text_input,
    with_props,
)
from fluidry.ui.widgets.forms import kept
from fluidry.ui.widgets.key_rows import Row, key_rows
from fluidry.ui.widgets.saving import show_earlier
from fluidry.ui.widgets.study_outcome import Finding, Taking, bring_into_view, show_outcome, words_of
from fluidry.ui.widgets.weather_form import WeatherForm

_DUTY = {"feed": "Wet feed or charge", "moisture": "Feed moisture", "target": "Target moisture"}
_FIRST_DUTY = {
    "material": "paddy",
    "feed": "10 t/h",
    "moisture": "24 % wb",
    "target": "18 % wb",
    "use": "food",
}
_DAYS = {"assumed": "Assumed", "weather": "From a weather file"}
_OPEN_CASE = "the open case"


def _way(title: str, text: str) -> ui.element:
    with with_props(box("stack way", "section"), aria_label=title) as card:
        heading(title)
        note(text)
    return card


class StartTab:
    NAME = START

    def __init__(self, work: Work) -> None:
        self._work, self._bench = work, work.bench
        self._duty, self._fixed = (
            work.form("duty", _FIRST_DUTY | {"days": "assumed"}),
            work.rows("fixed inputs"),
        )
        self._weather, self._measured = WeatherForm(work), {"dryer": _OPEN_CASE}
        self._sizing, self._opening = Job[Finding](), Job[Draft | str]()
        self._asked: tuple[object, ...] = ()
        work.reopened.subscribe(lambda: self._sizing.end())

    def _open(self, draft: Draft, is_example: bool = False, tab: str = DRYER) -> None:
        self._work.open(draft, is_example)
        self._bench.ask(tab=tab)

    def _open_example(self, name: str, tab: str = DRYER) -> None:
        self._open(Draft.of(load_case(example_path(name)), self._bench.folder), True, tab)

    def _open_material(self) -> dict[str, Written]:
        """The keys of the open case that the duty takes, if it names that case's material."""
        keys = self._bench.draft.in_force.items() if self._duty["material"] == OPEN_MATERIAL else ()
        return {k: v for k, v in keys if k.startswith(("material.", "feed.library", "feed.material"))}

    def _entries(self) -> tuple[object, ...]:
        weather = self._duty["days"] == "weather" and self._weather.entries()
        return self._duty, named(self._fixed), weather, self._open_material()

    def _size(self) -> None:
        bench, duty = self._bench, dict(self._duty)
        draft, units, material = bench.draft, bench.units, duty["material"]
        fixed: dict[str, Written] = {row["name"]: row["value"] for row in named(self._fixed)}
        fixed |= self._open_material()
        material = fixed.pop("feed.material") if material == OPEN_MATERIAL else material
        try:
            source = bench.folder.source(material)
            weather = self._weather.keywords() if duty["days"] == "weather" else {}
        except InputError as error:
            return self._sizing.end(reason_of(error), self._sizing.outcome)

        def work(progress: Progress) -> Finding:
            texts = duty["feed"], duty["moisture"], duty["target"]
            found = size(source, *texts, use=duty["use"], overrides=fixed, progress=progress, **weather)

            def blocks() -> list[Block]:
                title, *datasheet = found.opening()
                return [title, Line(f"The cheapest found is {found.layout}."), *datasheet]

            offers = [("The design", Draft.of(found.case, bench.folder))]
            offers += [
                (f"Settings for {name}", each) for name, each in rows_as_cases(found.operation, bench.folder)
            ]
            return Finding(found, blocks, {"Feed and loads": found.operation.plot}, offers).prepared(units)

        def open_the_design(found: Finding) -> None:
            if bench.draft is draft:  # or else the user has gone on to other work
                self._work.open(found.offers[0][1])
                self._asked = (*self._asked[:-1], self._open_material())
                self._sizing.changed.emit()

        self._asked, self._sizing.outcome = deepcopy(self._entries()), None
        self._sizing.start(work, open_the_design)

    def _take(self, _: Finding, draft: Draft) -> None:
        if draft is not self._bench.draft:
            self._work.open(draft)
        self._bench.ask(tab=DRYER)

    def _opened(self, found: Draft | str) -> None:
        if isinstance(found, Draft):
            self._open(found)
        else:
            self._bench.type("feed.material", found)
            self._bench.ask(tab=DRYER)

    def _upload(self, files: dict[str, bytes]) -> None:
        self._opening.start(lambda _: opened(self._bench.folder, files), self._opened)

    def _calibrate(self) -> None:
        if self._measured["dryer"] in example_titles():
            self._open_example(self._measured["dryer"], CalibrateTab.NAME)
        else:
            self._bench.ask(tab=CalibrateTab.NAME)

    def _show_fixed(self) -> None:
        container = box("stack form")
        keys = {name: f"{label_of(name)} ({name})" for name in CASE_KEYS if may_be_fixed(name)}

        def start(name: str) -> Row:
            return {"value": present(self._work, name)}

        def update() -> None:
            with container.clear():
                key_rows(
                    "Fixed input", self._fixed, keys, {"value": "Value"}, start, "Fix an input that you know"
                )

        self._work.reopened.subscribe(update)
        update()

    def _show_duty(self) -> None:
        bench = self._bench
        with box("option-grid"):
            material = select("Solids", [OPEN_MATERIAL, *bench.folder.materials()])
            kept(material, self._duty, "material")
            for key, label in _DUTY.items():
                kept(text_input(label), self._duty, key).on("keydown.enter", self._size, args=[])
            kept(select("Use", list(USES)), self._duty, "use")
            kept(select("Days", _DAYS), self._duty, "days")
        bench.opened.subscribe(lambda: material.set_options([OPEN_MATERIAL, *bench.folder.materials()]))
        with box("stack") as weather:
            unfold = self._weather.show(self._sizing)
        self._sizing.changed.subscribe(lambda: unfold(words_of(bench, self._sizing)))
        show_for(weather, self._duty, "days", "weather")
        self._show_fixed()
        with box("line"):
            button("Size the dryer", self._size, main=True)
            note("It takes about 10 to 40 s.")
        job_bar(bench, self._sizing, "Trying layouts")

    def _show_examples(self) -> None:
        with box("example-list"):
            for name, title in example_titles().items():
                button(name, partial(self._open_example, name))
                with_props(ui.label(title), title=title)

    def _show_measurements(self) -> None:
        ui.label("Drying curves or equilibrium data from a laboratory give a material of your own.")
        button("Fit laboratory data", lambda: self._bench.ask(tab=LaboratoryTab.NAME), main=True)
        ui.label("One reading from a running dryer, or a file of them, calibrates a case.")
        if self._work.is_first_visit:
            self._measured["dryer"] = "design"
        kept(select("The dryer most like mine", [_OPEN_CASE, *example_titles()]), self._measured, "dryer")
        button("Enter readings", self._calibrate, main=True)

    def show(self) -> None:
        work, bench = self._work, self._bench
        with box("stack"):
            with box("first-visit") as welcome:
                heading("How would you like to start?")
                note("Whichever you choose, your work is saved as you go.")
            with box("ways"):
                with _way("From a duty", "Finds the cheapest plant for it, with its datasheet and settings."):
                    self._show_duty()
                with _way("From an example", "Open a bundled case, and change it."):
                    self._show_examples()
                with _way("From my own measurements", "They narrow the band of every answer."):
                    self._show_measurements()
            with box("further"):
                with box("stack"):
                    heading("Earlier work")
                    show_earlier(work)
                with box("stack"):
                    heading("A case file")
                    text = "Drop a case here, with any material file that it names, or choose them"
                    drop_zone(text, 4 * MAX_TOML_BYTES, self._upload, self._opening)
                    job_bar(bench, self._opening, "Opening")
            taking = Taking("Case", "Open the flowsheet", self._take)
            with box("findings") as sized:
                show_outcome(
                    work, START, self._sizing, lambda: self._asked == self._entries(), taking, "design"
                )

        def show_design() -> None:
            if self._sizing.outcome:
                bring_into_view(sized)

        def update() -> None:
            welcome.set_visibility(work.is_first_visit and bench.question.tab == START)

        self._sizing.changed.subscribe(show_design)
        bench.asked.subscribe(update)
        update()
