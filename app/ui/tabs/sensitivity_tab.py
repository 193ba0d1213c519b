"""The tab that ranks the inputs by their effect on a result."""

from fluidry.api.sensitivities import sensitivity, sobol
from fluidry.inputs.errors import InputError
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import variable_keys
from fluidry.ui.state.work import Work
from fluidry.ui.tabs.study_tab import Study, StudyTab, named, show_for
from fluidry.ui.widgets.controls import box, select
from fluidry.ui.widgets.file_options import keywords, option_fields
from fluidry.ui.widgets.forms import chooser, kept, with_form
from fluidry.ui.widgets.key_rows import ENDS, key_rows
from fluidry.ui.widgets.study_outcome import Finding

_STEPS, _RANGES = "steps", "ranges"
_METHODS = {_STEPS: "A step in each input", _RANGES: "Over ranges (Sobol indices)"}
_SAMPLES = {"samples": "A power of two. Each costs a solve for each input, and two more"}


class SensitivityTab(StudyTab):
    NAME, RUN, DOING = "Sensitivity", "Rank the inputs", "Solving"
    ABOUT = "Shows which inputs move a result most."

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self._form = work.form(
            "sensitivity", {"result": "product_moisture", "method": _STEPS, "samples": "256"}
        )
        self._varied = work.rows("ranges of inputs")

    def entries(self) -> object:
        return self._form, named(self._varied)

    def study(self, draft: Draft) -> Study:
        case, result = draft.case, self._form["result"]
        if not result:
            raise InputError("choose a result")

        def by_steps(_: Progress) -> Finding:
            found = sensitivity(case, result)
            return Finding(found, found.blocks, {"Effect of a step in each input": found.plot})

        if self._form["method"] != _RANGES:
            return by_steps
        vary, options = self.ranges(self._varied), keywords(self._form, _SAMPLES)
        if len(vary) < 2:
            raise InputError("give a range for at least two inputs")

        def over_ranges(_: Progress) -> Finding:
            found = sobol(case, vary, result, **options)
            return Finding(found, found.blocks, {"Shares of the variance": found.plot})

        return over_ranges

    def _show_result(self) -> None:
        chooser("Result", self.bench.results, self._form, "result")

    def _show_ranges(self) -> None:
        key_rows("Vary", self._varied, variable_keys(self.bench.draft), ENDS, self.near, "Add an input")

    def show_form(self) -> None:
        with_form(self.bench, self.NAME, self._show_result)
        kept(select("Method", _METHODS), self._form, "method")
        with box("stack") as ranges:
            with_form(self.bench, self.NAME, self._show_ranges)
            option_fields(self._form, _SAMPLES)
        show_for(ranges, self._form, "method", _RANGES)
