"""The days of a weather file that tell most about a plant, as conditions."""

import pandas as pd

from fluidry.flowsheets.cases.case import Case
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message
from fluidry.properties.psychrometrics import humidity_ratio_at
from fluidry.solver import vectorize
from fluidry.studies.operation.conditions import Condition, air_in_words, ambient_changes, sun_changes
from fluidry.studies.weather.hours import Weather
from fluidry.studies.weather.operating_times import MONTHS, describe

_humidity_ratio = vectorize(humidity_ratio_at)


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
