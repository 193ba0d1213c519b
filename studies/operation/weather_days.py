"""The days of a weather file that tell most about a plant, as conditions."""

from collections.abc import Mapping
from typing import NamedTuple, TypedDict

import pandas as pd

from fluidry.flowsheets.cases.case import Case
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Option
from fluidry.inputs.tables.options import COLUMNS
from fluidry.inputs.tables.reader import TableLike
from fluidry.properties.psychrometrics import humidity_ratio_at
from fluidry.solver import vectorize
from fluidry.studies.operation.conditions import Condition, air_in_words, ambient_changes, sun_changes
from fluidry.studies.weather.files import read_weather
from fluidry.studies.weather.hours import Weather
from fluidry.studies.weather.operating_times import MONTHS, Times, describe, read_hours, read_months
from fluidry.studies.weather.site import site_given
from fluidry.studies.weather.sunlight import Collector

_humidity_ratio = vectorize(humidity_ratio_at)


class WeatherOptions(TypedDict, total=False):
    """As `season` takes them."""

    months: Times
    hours: Times
    tilt: float | None
    azimuth: float | None
    latitude: float | None
    longitude: float | None
    altitude: float | str | None
    utc_offset: float | str | None
    columns: Mapping[str, str] | None
    stamps: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None


class Days(NamedTuple):
    #: The typical day first.
    conditions: list[Condition]
    #: How the file was read.
    reading: list[str]
    warnings: list[str]


def _condition(case: Case, title: str, hour: pd.Series) -> Condition:
    kelvin, humidity, time = float(hour["temperature"]), float(hour["relative_humidity"]), hour["time"]
    changes = ambient_changes(case, kelvin, humidity, float(hour.get("pressure", 0.0)))
    changes |= sun_changes(case, float(hour.get("irradiance", 0.0)))
    note = Message("{} at {}", air_in_words(kelvin, humidity), f"{time:%Y-%m-%d %H:%M}")
    return Condition(f"{title} ({time.day} {MONTHS[time.month - 1]})", changes, note=note)


def telling_days(case: Case, weather: Weather, months: list[int], hours: list[int]) -> list[Condition]:
    """Each is taken at its most telling hour of operation. The typical one is nearest to the medians."""
    if weather.question and len(hours) < 24:
        raise InputError(Message("{}: {}", weather.name, weather.question))
    table = weather.table
    table = table[
        table["time"].dt.month.isin(months) & table["time"].dt.hour.isin(hours) & (table["lacks"] == "")
    ]
    if table.empty:
        raise InputError(f"{weather.name} has no usable hour of operation ({describe(months, hours)})")
    state = table["relative_humidity"], table["temperature"], table.get("pressure", case.ambient_pressure)
    air = pd.DataFrame({"temperature": table["temperature"], "water": _humidity_ratio(*state)})
    distances = ((air - air.median()) / (air.std(ddof=0) + 1e-12)).pow(2).sum(axis=1)
    chosen = {
        "typical day": distances.idxmin(),
        "coldest day": air["temperature"].idxmin(),
        "hottest day": air["temperature"].idxmax(),
        "most humid day": air["water"].idxmax(),
    }
    return [_condition(case, title, table.loc[row]) for title, row in chosen.items()]


def days_of(case: Case, weather: TableLike | None, options: WeatherOptions) -> Days:
    """There are none without a file, and no option about one may then be given."""
    for name in options.keys() - WeatherOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")
    given = options.get
    if weather is None:
        for name in (name for name, held in options.items() if held not in (None, {})):
            text = "{} is about a weather file, and {} gives none"
            raise InputError(Message(text, COLUMNS if name == "columns" else Option(name), Option("weather")))
        return Days([], [], [])
    months, hours = read_months(given("months")), read_hours(given("hours"))
    site = site_given(
        latitude=given("latitude"),
        longitude=given("longitude"),
        altitude=given("altitude"),
        utc_offset=given("utc_offset"),
    )
    collector, file = (
        Collector(given("tilt"), given("azimuth")),
        (given("sheet"), given("encoding"), given("decimal")),
    )
    read = read_weather(weather, case, site, collector, given("columns"), given("stamps"), file)
    doubts = [read.doubt] if read.doubt and given("hours") is not None else []
    return Days(telling_days(case, read, months, hours), read.notes, [*read.warnings, *doubts])
