"""The tab that fits the case to what was measured on a dryer."""

import re
from collections.abc import Mapping
from functools import partial

from nicegui import ui

from fluidry.api.calibration import calibrate
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.result_keys import result_kind
from fluidry.inputs.errors import InputError
from fluidry.inputs.quantities import NUMBER, readable_unit
from fluidry.inputs.unit_systems import displaying, shown_kind
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft, Written
from fluidry.ui.state.fields import MATERIAL, variable_keys
from fluidry.ui.state.work import Work
from fluidry.ui.tabs.study_tab import Study, StudyTab, named, show_for
from fluidry.ui.widgets.controls import box, note, select
from fluidry.ui.widgets.file_options import TABLE_OPTIONS, file_field, folded_options, keywords
from fluidry.ui.widgets.forms import fill, kept, with_form
from fluidry.ui.widgets.key_rows import Row, key_rows
from fluidry.ui.widgets.study_outcome import Finding

_READINGS, _FILE, _USE = "readings", "file", "measurements"
_SOURCES = {_READINGS: "Readings at these inputs", _FILE: "A file of runs or curves"}
_ERRORS = {"errors": "Standard deviations, like air_out_temperature=0.5 K. Part several with a semicolon"}
_OWN = "material."


def _with_fitted(draft: Draft, changes: Mapping[str, Written]) -> Draft:
    own = {key.removeprefix(_OWN): value for key, value in changes.items() if key.startswith(_OWN)}
    others = {key: value for key, value in changes.items() if not key.startswith(_OWN)}
    return draft.with_material(own).with_values(others)


class CalibrateTab(StudyTab):
    NAME, RUN, DOING = "Calibrate", "Calibrate the case", "Fitting"
    ABOUT = "Fits how fast the material dries to what was measured. First set the inputs as the dryer ran."
    TAKING = "", "Use in the case"

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self._form = work.form(_USE, {"source": _READINGS} | dict.fromkeys(_ERRORS | TABLE_OPTIONS, ""))
        self._readings, self._keys = work.rows(_READINGS), work.rows("fitted keys")
        self._offer_a_reading()
        work.reopened.subscribe(self._offer_a_reading)

    def _offer_a_reading(self) -> None:
        if not self._readings:
            self._readings.append({"name": "product_moisture", "value": ""})

    def entries(self) -> object:
        return self._form, named(self._readings), named(self._keys), self.work.paths(_USE)

    def _observed(self) -> dict[str, list[str]]:
        """A bare number gets the unit in which the page shows that result, and the box then says so."""
        found: dict[str, list[str]] = {}
        for row in named(self._readings):
            name, text = row["name"], (row["value"] or "").strip()
            if re.fullmatch(NUMBER, text):
                with displaying(self.bench.display):
                    text = f"{text} {readable_unit(shown_kind(name, result_kind(name)))}".strip()
                fill(row, "value", text)
            if text:
                found.setdefault(name, []).append(text)
        if not found:
            raise InputError("type what was measured, like 20.5 % wb")
        return found

    def study(self, draft: Draft) -> Study:
        case, options = draft.case, keywords(self._form, _ERRORS)
        if self._form["source"] != _FILE:
            options["observed"] = {
                name: each if each[1:] else each[0] for name, each in self._observed().items()
            }
        elif paths := self.work.paths(_USE):
            options |= {"data": paths[0]} | keywords(self._form, TABLE_OPTIONS)
        else:
            raise InputError("choose a file of measurements first")
        keys = [row["name"] for row in named(self._keys)]

        def work(_: Progress) -> Finding:
            found = calibrate(case, keys=keys, **options)
            assert isinstance(found.case, Case)
            fitted = {key: held for key, held in found.case.written.items() if case.written.get(key) != held}
            figures = {"Parity": found.plot} if len(found.points) > 1 else {}
            return Finding(found, found.blocks, figures, [("", _with_fitted(draft, fitted))])

        return work

    def take(self, found: Finding, draft: Draft) -> None:
        """Inputs that were changed since stay as they are, because the constants are the lot's."""
        asked, now = self.drafts[0], self.bench.draft
        fitted = {key: held for key, held in draft.in_force.items() if asked.in_force.get(key) != held}
        try:
            if now.table[MATERIAL] != asked.table[MATERIAL] or now.material not in (
                asked.material,
                draft.material,
            ):
                raise InputError("The material has changed since this fit. Calibrate again.")
            self.drafts.append(draft)
            self.bench.change(_with_fitted(now, fitted))
            ui.notify("The case has the fitted values now.")
        except InputError as error:
            ui.notify(self.bench.said(error.args[0]), type="negative")

    def _show_readings(self) -> None:
        def empty(_: str) -> Row:
            return {"value": ""}

        key_rows("Observed", self._readings, self.bench.results, {"value": "Reading"}, empty, "Add a reading")

    def _show_keys(self) -> None:
        keys = variable_keys(self.bench.draft)
        key_rows("Keys", self._keys, keys, {}, lambda _: {}, "Choose a key to fit")

    def show_form(self) -> None:
        in_form = partial(with_form, self.bench, self.NAME)
        kept(select("Measurements", _SOURCES), self._form, "source")
        with box("stack") as readings:
            in_form(self._show_readings)
        with box("stack") as file:
            text = "Drop a table here, as CSV or xlsx, or choose it"
            file_field(self.work, _USE, text, self.job, self._form, TABLE_OPTIONS)
            note("Head each column with an input or a result and its unit, like product_moisture (% wb).")
            self.show_asked(folded_options("How to read the file", self._form, TABLE_OPTIONS))
        show_for(readings, self._form, "source", _READINGS)
        show_for(file, self._form, "source", _FILE)
        in_form(self._show_keys)
        folded_options("Errors of measurement", self._form, _ERRORS)
