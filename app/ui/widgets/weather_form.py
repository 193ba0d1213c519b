"""The weather file and its options, which the tabs that use weather share."""

from collections.abc import Callable
from pathlib import Path

from fluidry.inputs.errors import InputError
from fluidry.ui.state.jobs import Job, T
from fluidry.ui.state.work import Work
from fluidry.ui.widgets.file_options import TABLE_OPTIONS, file_field, folded_options, keywords, option_fields
from fluidry.ui.widgets.forms import Form

_USE = "weather"
_TIMES = {
    "months": "Of operation, like 9-11 or nov-feb. All if not given",
    "hours": "Of operation, from start to stop, like 8-18 or 22-6. All if not given",
}
_OF_THE_FILE = {
    "latitude": "In degrees, negative to the south. The file's if not given",
    "longitude": "In degrees, negative to the west. The file's if not given",
    "altitude": "In m, or like 2800 ft. The file's if not given",
    "utc_offset": "Hours by which the local clock is ahead, like 7, -3 or 5:30",
    "tilt": "Of a collector, in degrees from level. The latitude if not given",
    "azimuth": "That a collector faces, in degrees east of north. The equator if not given",
    "stamps": "Whether a table's times start or end their steps: start or end",
} | TABLE_OPTIONS


class WeatherForm:
    def __init__(self, work: Work) -> None:
        self._work, self._form = work, work.form(_USE, dict.fromkeys(_TIMES | _OF_THE_FILE, ""))

    def entries(self) -> tuple[list[Path], Form]:
        return self._work.paths(_USE), self._form

    def keywords(self) -> Form:
        """For `season`, `operate` and `size`."""
        if not (paths := self._work.paths(_USE)):
            raise InputError("choose a weather file first")
        return {"weather": paths[0]} | keywords(self._form, _TIMES | _OF_THE_FILE)

    def show(self, job: Job[T]) -> Callable[[str], None]:
        """Returns what unfolds the options that a study's words name."""
        file_field(self._work, _USE, "Drop a weather file here, or choose it", job, self._form, _OF_THE_FILE)
        option_fields(self._form, _TIMES)
        return folded_options("The site, and how to read the file", self._form, _OF_THE_FILE)
