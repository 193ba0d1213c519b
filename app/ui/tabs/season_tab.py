"""The tab that takes the case through a file of weather."""

from fluidry.api.season import season
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import label_of
from fluidry.ui.state.work import Work
from fluidry.ui.tabs.study_tab import Study, StudyTab, named
from fluidry.ui.widgets.file_options import keywords, option_fields
from fluidry.ui.widgets.forms import with_form
from fluidry.ui.widgets.key_rows import ENDS, key_rows
from fluidry.ui.widgets.study_outcome import Finding
from fluidry.ui.widgets.weather_form import WeatherForm

_TARGET = {"target": "With no spec, an hour whose product is wetter is off target. Like 14 % wb"}


class SeasonTab(StudyTab):
    NAME, RUN, DOING = "Season", "Run the season", "Solving hours"
    ABOUT = "Solves a continuous dryer in each hour of a weather file, as it was downloaded or logged."

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self._form, self._weather = work.form("season", {"target": ""}), WeatherForm(work)
        self._within = work.rows("ranges of specs")

    def entries(self) -> object:
        return self._form, named(self._within), self._weather.entries()

    def study(self, draft: Draft) -> Study:
        case, within = draft.case, self.ranges(self._within)
        options = keywords(self._form, _TARGET) | self._weather.keywords()

        def work(progress: Progress) -> Finding:
            found = season(case, within=within, progress=progress, **options)
            return Finding(
                found, found.blocks, {"The season": found.plot} if found.totals["hours_solved"] else {}
            )

        return work

    def _show_ranges(self) -> None:
        if (freed := self.bench.draft.specs.values()) or self._within:
            keys = {name: label_of(name) for name in freed}
            key_rows("Within", self._within, keys, ENDS, self.near, "Bound what a spec varies")

    def show_form(self) -> None:
        self.show_asked(self._weather.show(self.job))
        option_fields(self._form, _TARGET)
        with_form(self.bench, self.NAME, self._show_ranges)
