"""The days of a weather file that tell most about a plant, as conditions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypedDict, cast

import pandas as pd

from fluidry.flowsheets.cases.case import Case
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Option, Quantity, compared
from fluidry.inputs.tables.options import COLUMNS
from fluidry.inputs.tables.reader import TableLike
from fluidry.inputs.unit_systems import ABSOLUTE_PRESSURE
from fluidry.properties.psychrometrics import humidity_ratio_at
from fluidry.solver import vectorize
from fluidry.studies.operation.conditions import Condition, air_in_words, ambient_changes, sun_changes
from fluidry.studies.weather.files import read_weather
from fluidry.studies.weather.hours import Weather
from fluidry.studies.weather.operating_times import MONTHS, Times, describe, read_hours, read_months
from fluidry.studies.weather.site import site_given
from fluidry.studies.weather.sunlight import Collector

_OTHER_SITE = 0.04  # of the pressure, or about 350 m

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


def _usable_hours(
    case: Case, weather: Weather, months: list[int], hours: list[int]
) -> tuple[pd.DataFrame, list[str]]:
    """Those of operation that the model covers, and a warning of any that are too cold for it."""
    if weather.question and len(hours) < 24:
        raise InputError(Message("{}: {}", weather.name, weather.question))
    table = weather.table
    table = table[
        table["time"].dt.month.isin(months) & table["time"].dt.hour.isin(hours) & (table["lacks"] == "")
    ]
    if table.empty:
        raise InputError(f"{weather.name} has no usable hour of operation ({describe(months, hours)})")
    lowest = case.key("ambient.temperature").low
    if not (is_colder := table["temperature"] < lowest).any():
        return table, []
    text = "the model ends at {}, and {} of the time of operation is colder, down to {}"
    share, coldest = Quantity(is_colder.mean(), "fraction", 2), Quantity(table["temperature"].min(), "K", 3)
    left_out = Message(text, Quantity(lowest, "K"), share, coldest)
    if is_colder.all():
        raise InputError(Message("{}: {}", weather.name, left_out))
    return table[~is_colder], [Message("{}. The days are chosen from the rest", left_out)]


def telling_days(case: Case, table: pd.DataFrame) -> list[Condition]:
    """Each is taken at its most telling hour. The typical one is nearest to the medians."""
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


def doubts_beside(case: Case, conditions: Sequence[Condition], days: Sequence[Condition]) -> Iterator[str]:
    """What a table of these `conditions` leaves out. The `days` among them are those of a weather file."""
    freezing = case.key("feed.temperature").low
    frozen = [each.name for each in conditions if _has_a_frozen_feed(case, each, freezing)]
    if frozen:
        text = (
            "{}: the feed is as cold as the air, and below {}. The heat to thaw it is not counted. "
            "For a feed from a store, give feed.temperature"
        )
        yield Message(text, ", ".join(frozen), Quantity(freezing, "K"))
    site = days[0].changes.get("ambient.pressure") if days else None
    if site and len(conditions) > len(days) and abs(site / case.ambient_pressure - 1) > _OTHER_SITE:
        text = (
            "the weather's days are at {}, and the other conditions at the case's {}. "
            "Set ambient.pressure to that of the site"
        )
        yield Message(text, *compared(site, case.ambient_pressure, ABSOLUTE_PRESSURE))


def _has_a_frozen_feed(case: Case, condition: Condition, freezing: float) -> bool:
    try:
        day = condition.on(case)
    except InputError:  # its row says so
        return False
    return "feed.temperature" not in day and day["ambient.temperature"] < freezing


def weather_options(arguments: Mapping[str, object]) -> WeatherOptions:
    """Those among the arguments of a study, which spells them out for its users."""
    return cast(WeatherOptions, {name: arguments[name] for name in WeatherOptions.__annotations__})


def days_of(case: Case, weather: TableLike | None, options: WeatherOptions) -> Days:
    """There are none without a file, and no option about one may then be given."""
    if weather is None:
        for name in (name for name, held in options.items() if held not in (None, {})):
            text = "{} is about a weather file, and {} gives none"
            raise InputError(Message(text, COLUMNS if name == "columns" else Option(name), Option("weather")))
        return Days([], [], [])
    months, hours = read_months(options.get("months")), read_hours(options.get("hours"))
    site = site_given(
        latitude=options.get("latitude"),
        longitude=options.get("longitude"),
        altitude=options.get("altitude"),
        utc_offset=options.get("utc_offset"),
    )
    collector, file = (
        Collector(options.get("tilt"), options.get("azimuth")),
        (options.get("sheet"), options.get("encoding"), options.get("decimal")),
    )
    read = read_weather(weather, case, site, collector, options.get("columns"), options.get("stamps"), file)
    doubts = [read.doubt] if read.doubt and options.get("hours") is not None else []
    table, left_out = _usable_hours(case, read, months, hours)
    return Days(telling_days(case, table), read.notes, [*read.warnings, *doubts, *left_out])
