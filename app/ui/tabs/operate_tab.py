"""The tab that finds a built plant's settings for each day, feed and lot."""

from fluidry.api.operation import Operation, operate
from fluidry.inputs.errors import InputError
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft, Written
from fluidry.ui.state.fields import field_of, label_of, variable_keys
from fluidry.ui.state.files import Folder
from fluidry.ui.state.work import Work
from fluidry.ui.tabs.study_tab import Study, StudyTab, named, show_for
from fluidry.ui.widgets.controls import box, select
from fluidry.ui.widgets.file_options import keywords, option_fields
from fluidry.ui.widgets.forms import fill, kept, with_form
from fluidry.ui.widgets.key_rows import ENDS, Row, key_rows
from fluidry.ui.widgets.study_outcome import Finding
from fluidry.ui.widgets.weather_form import WeatherForm

_USUAL, _WEATHER, _OWN = "usual", "weather", "own"
_CONDITIONS = {
    _USUAL: "The usual ones",
    _WEATHER: "The usual ones, with days from a file",
    _OWN: "Only my own",
}
_TARGET = {"target": "Moisture of the product, like 18 % wb. The case's own if not given"}


def present(work: Work, name: str) -> str:
    """A key's value in the open case, with its unit."""
    field = field_of(work.bench.draft, name, work.bench.units)
    return str(field.written(field.number)) if field.number is not None else field.shown


def rows_as_cases(found: Operation, folder: Folder) -> list[tuple[str, Draft]]:
    """Each is titled for its condition, so that it is not taken for the plant's own point."""
    titled = {name: case.updated({"title": f"{case.title} ({name})"}) for name, case in found.cases.items()}
    return [(name, Draft.of(case, folder)) for name, case in titled.items()]


class OperateTab(StudyTab):
    NAME, RUN, DOING = "Operate", "Find the settings", "Solving conditions"
    ABOUT = "Takes the plant as built, and finds the settings that meet the target on each day, feed and lot."
    TAKING = "Settings for", "Open as the case"

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self._form, self._weather = (
            work.form("operate", {"conditions": _USUAL, "target": ""}),
            WeatherForm(work),
        )
        self._own, self._within = work.rows("conditions"), work.rows("ranges of settings")

    def entries(self) -> object:
        weather = self._weather.entries() if self._form["conditions"] == _WEATHER else None
        return self._form, named(self._own), named(self._within), weather

    def _own_conditions(self, draft: Draft) -> dict[str, dict[str, Written]]:
        """Rows that share a name make one condition."""
        found: dict[str, dict[str, Written]] = {}
        for row in named(self._own):
            key, name = row["name"], (row["condition"] or "").strip()
            value = field_of(draft, key, self.bench.units).read(row["value"] or "")
            if not name or value is None:
                raise InputError(f"{label_of(key)}: give it a value, and the name of its condition")
            if key in found.setdefault(name, {}):
                raise InputError(
                    f"{label_of(key)} is given twice for {name!r}. Name each condition differently"
                )
            found[name][key] = value
            fill(row, "value", ", ".join(map(str, value if isinstance(value, list) else [value])))
        return found

    def study(self, draft: Draft) -> Study:
        case, own, chosen = draft.case, self._own_conditions(draft), self._form["conditions"]
        if chosen == _OWN and not own:
            raise InputError("add a condition of your own first")
        if chosen != _OWN and _USUAL in own:
            raise InputError(f"give your own condition another name than {_USUAL!r}")
        conditions = {**({} if chosen == _OWN else {_USUAL: None}), **own}
        options = keywords(self._form, _TARGET) | (self._weather.keywords() if chosen == _WEATHER else {})
        within = self.ranges(self._within)

        def work(progress: Progress) -> Finding:
            found = operate(case, conditions=conditions, within=within, progress=progress, **options)
            return Finding(
                found, found.blocks, {"Feed and loads": found.plot}, rows_as_cases(found, draft.folder)
            )

        return work

    def take(self, found: Finding, draft: Draft) -> None:
        self.drafts.append(draft)
        self.work.open(draft)

    def _new_condition(self, name: str) -> Row:
        given = next((row["condition"] for row in self._own if row["name"] == name and row["condition"]), "")
        return {"value": present(self.work, name), "condition": given or "my own"}

    def _show_rows(self) -> None:
        bench, keys = self.bench, variable_keys(self.bench.draft)
        others = (name for name in bench.draft.inputs if name.startswith("ambient."))
        keys |= {name: label_of(name) for name in others}
        boxes = {"value": "Value", "condition": "Condition"}
        key_rows("Input", self._own, keys, boxes, self._new_condition, "Add a condition of my own")
        settings = {
            name: text for name, text in keys.items() if not name.startswith(("ambient.", "material."))
        }
        key_rows("Within", self._within, settings, ENDS, self.near, "Bound a setting")

    def show_form(self) -> None:
        option_fields(self._form, _TARGET)
        kept(select("Conditions", _CONDITIONS), self._form, "conditions")
        with box("stack") as weather:
            self.show_asked(self._weather.show(self.job))
        show_for(weather, self._form, "conditions", _WEATHER)
        with_form(self.bench, self.NAME, self._show_rows)
