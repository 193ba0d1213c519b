"""`fluidry season`: one dryer through the hours of a weather file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fluidry.flowsheets.cases import ranges
from fluidry.flowsheets.cases.case import Case, CaseLike, load_case
from fluidry.flowsheets.cases.points import check_points
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.simulator import INVALID, SOLVED
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.inputs.errors import InputError
from fluidry.inputs.json_types import plain
from fluidry.inputs.messages import Message
from fluidry.inputs.tables.reader import TableLike
from fluidry.solver import Array
from fluidry.studies.season.controls import BuiltDryer, Control, build
from fluidry.studies.season.hourly_solver import HourlySolver, Hours
from fluidry.studies.season.targets import judge, misses_of, wettest_allowed
from fluidry.studies.season.totals import (
    NO_DATA,
    TOTALS,
    doubts,
    hourly_warnings,
    ratio,
    sums_of,
    years_of_capital,
)
from fluidry.studies.sweeps.parametric import Progress
from fluidry.studies.weather.files import read_weather
from fluidry.studies.weather.operating_times import MONTHS, Times, describe, read_hours, read_months
from fluidry.studies.weather.site import site_given
from fluidry.studies.weather.sunlight import Collector

_RESULTS = (
    *("product_moisture", "product_temperature", "max_solids_temperature", "throughput", "specific_energy"),
    *(rate for _, rate in TOTALS.values() if rate != "product_flow"),
)
_UNKNOWNS_A_BATCH = 50_000  # larger batches outgrow the processor's cache


@dataclass(repr=False)
class SeasonResult:
    """In SI, but for hours. `table` has a row for each hour of operation, or each shorter step.

    Its status is solved, infeasible (the dryer cannot work), invalid (the weather is outside the model),
    failed or no data. Only a solved row has results, and `totals` and `months` sum only those.
    `reasons` counts the hours that were not solved or are off target, by kind.
    """

    case: Case
    weather: str
    operation: str
    table: pd.DataFrame
    months: pd.DataFrame
    totals: dict[str, float]
    reasons: pd.DataFrame
    #: The results that are held to a target, with its value.
    targets: dict[str, float]
    #: The keys that specs change from hour to hour.
    varied: list[str]
    #: The keys that were sized at the case's own ambient, and then held.
    sized: dict[str, Any]
    reading: list[str]
    notes: list[str]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        found = {name: held for name, held in vars(self).items() if name not in ("case", "table")}
        found["reasons"] = with_text_times(self.reasons)
        return dict(plain(found | {"rows": with_text_times(self.table)}))


def with_text_times(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(time=pd.to_datetime(table["time"]).dt.strftime("%Y-%m-%d %H:%M:%S"))


def _screened(case: Case, weather: pd.DataFrame) -> pd.DataFrame:
    """The hours under the case's keys, with a status and a reason for those that cannot be tried."""
    set_by = {key: quantity for key, quantity in case.weather_keys.items() if quantity in weather}
    table = weather.drop(columns=["lacks", *set_by.values()]).reset_index(drop=True)
    for place, (key, quantity) in enumerate(set_by.items(), table.columns.get_loc("hours") + 1):
        table.insert(place, key, weather[quantity].to_numpy())
    reasons = weather["lacks"].to_numpy(object, copy=True)
    status = np.where(reasons == "", SOLVED, NO_DATA).astype(object)
    kinds = np.array(
        [reason.split(" no ")[-1].removeprefix("usable ").split(" ")[0] for reason in reasons], object
    )
    kinds[status == NO_DATA] = "missing_" + kinds[status == NO_DATA]
    check_points(case, table[list(set_by)], reasons)
    refused = (status == SOLVED) & (reasons != "")
    status[refused] = INVALID
    kinds[refused] = [reason.split()[0].rstrip(":") for reason in reasons[refused]]  # the key comes first
    return table.assign(status=status, kind=kinds, reason=pd.Series(reasons, dtype=object))


def _batches(count: int, most: int) -> Iterator[Array]:
    """In random order and growing, so that the first few span the weather and start all the rest."""
    order, start = np.random.default_rng(0).permutation(count), 0
    while start < count:
        size = min(most, max(1, 3 * start))
        yield order[start : start + size]
        start += size


def _costs(simulator: FlowsheetSimulator, hours: Hours) -> dict[str, Array]:
    """The case's own costs, for a year of one hour."""
    p = hours.p.copy()
    p[:, simulator.places("costs.hours_per_year")] = 1
    names = ["annual_heat_cost", "annual_electricity_cost", "annual_capital_cost"]
    heat, electricity, capital = simulator.outputs(names)(hours.x, p).T[: len(names)]
    return {"cost_per_hour": heat + electricity, "capital": capital}


def _results(simulator: FlowsheetSimulator, controls: list[Control], hours: Hours) -> pd.DataFrame:
    case = simulator.case
    names = list(
        dict.fromkeys(
            [
                *_RESULTS,
                *case.hottest_allowed,
                *case.wettest_allowed,
                *(control.result for control in controls),
            ]
        )
    )
    values, limits = np.hsplit(simulator.outputs(names)(hours.x, hours.p), [len(names)])
    found = {control.key: hours.p[:, simulator.places(control.key)[0]] for control in controls}
    found |= dict(zip(names, values.T, strict=True))
    found["product_flow"] = found["throughput"] * (1 + found["product_moisture"])
    solved = hours.status == SOLVED
    numbers = {
        name: np.where(solved, column, np.nan) for name, column in (found | _costs(simulator, hours)).items()
    }
    warnings = np.where(solved, simulator.verdicts.warning_names(limits), "")
    return pd.DataFrame(
        {"status": hours.status, "kind": hours.kinds, "reason": pd.Series(hours.reasons, dtype=object)}
        | numbers
        | {"warnings": warnings, "held_by": hours.held_by}
    )


def _solve(built: BuiltDryer, weather: pd.DataFrame, progress: Progress | None) -> pd.DataFrame:
    # Whichever way the case gives its humidity and pressure, these keys take their place.
    stand_ins = {"ambient.relative_humidity": 0.5} | (
        {"ambient.pressure": 4e4} if "pressure" in weather else {}
    )
    case = built.case.with_numbers(stand_ins)
    table, simulator = _screened(case, weather), make_simulator(case)
    keys = [key for key in case.weather_keys if key in table]
    tried = table["status"] == SOLVED
    points, which = np.unique(table.loc[tried, keys].to_numpy(), axis=0, return_inverse=True)
    if not len(points):
        text = "no hour of operation has weather that can be solved. The first: {}"
        raise InputError(Message(text, table["reason"][0]))
    solver, parts, done = HourlySolver(simulator, keys, built.controls), [], 0
    for rows in _batches(len(points), max(16, _UNKNOWNS_A_BATCH // len(simulator.model.unknowns))):
        parts.append(_results(simulator, built.controls, solver.solve(points[rows])).set_axis(rows))
        done += len(rows)
        if progress:
            progress(done, len(points))
    found = pd.concat(parts).loc[which.ravel()].set_axis(table.index[tried]).reindex(table.index)
    for name in ("status", "kind", "reason"):
        table[name] = found.pop(name).fillna(table[name])
    return pd.concat([table, found.fillna({"warnings": "", "held_by": ""})], axis=1)


def season(
    case: CaseLike,
    weather: TableLike,
    *,
    months: Times = None,
    hours: Times = None,
    target: str | None = None,
    within: Mapping[str, ranges.Spec] | None = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | str | None = None,
    utc_offset: float | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    stamps: str | None = None,
    progress: Progress | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> SeasonResult:
    """Solves a continuous dryer in each hour of a weather file, as it was downloaded or logged.

    `months` ("nov-feb") and `hours` ("22-6") say when it runs. An hour wetter than `target` ("14 % wb") is
    off target, and so is one whose spec cannot be met with its key `within` a range. `tilt` and `azimuth`
    (east of north) are the collector's, in degrees. `latitude` (north), `longitude` (east), `altitude` (m, or
    "2800 ft") and `utc_offset` (hours by which the local clock is ahead) take the place of the file's own.
    For a table, `columns` explains headers, like {"Tout": "temperature (degC)"}, and `stamps` says whether a
    time is its step's "start" or "end".
    """
    loaded, in_months, in_hours = load_case(case, overrides), read_months(months), read_hours(hours)
    if loaded.is_transient:
        raise InputError(
            "a season solves a continuous dryer at steady state in each hour, and "
            + (
                "a batch runs on from one hour's weather into the next. Sweep ambient.temperature and "
                "ambient.relative_humidity to see how the weather changes a batch"
                if loaded.is_batch
                else "this case follows a start-up. Set startup to none"
            )
        )
    site = site_given(latitude=latitude, longitude=longitude, altitude=altitude, utc_offset=utc_offset)
    file = (sheet, encoding, decimal)
    read = read_weather(weather, loaded, site, Collector(tilt, azimuth), columns, stamps, file)
    if read.question and len(in_hours) < 24:
        raise InputError(Message("{}: {}", read.name, read.question))
    times, operation = read.table["time"], describe(in_months, in_hours)
    chosen = read.table[times.dt.month.isin(in_months) & times.dt.hour.isin(in_hours)]
    if chosen.empty:
        raise InputError(
            f"{read.name} runs from {times.iloc[0]:%Y-%m-%d %H:%M} to {times.iloc[-1]:%Y-%m-%d %H:%M}, "
            f"and has no hour of operation ({operation})"
        )
    built = build(loaded, within or {})
    wettest = wettest_allowed(loaded, built.controls, target)
    table = _solve(built, chosen, progress)
    reasons = judge(table, list(misses_of(table, loaded, built.controls, wettest)))
    totals, month = sums_of(table), table["time"].dt.month
    known = totals["hours"] - totals["hours_without_data"]
    years, charged = years_of_capital(loaded, read.table["hours"].sum(), known)
    totals["capital_charge"] = float(years * table.pop("capital").max())
    totals["cost"] = totals["energy_cost"] + totals["capital_charge"]
    totals["cost_per_tonne"] = ratio(totals["cost"], totals["product"] / 1000)
    by_month = [
        {"month": MONTHS[n - 1]} | sums_of(table[month == n]) for n in in_months if (month == n).any()
    ]
    notes, warnings = [*built.notes, charged], [*read.warnings, *hourly_warnings(loaded, table)]
    warnings += [read.doubt] if read.doubt and len(in_hours) < 24 else []
    warnings += doubts(loaded, read.table, totals)
    if "feed.temperature" not in loaded:
        notes.append("with no feed.temperature, the feed is at each hour's ambient temperature")
    if absent := [MONTHS[n - 1] for n in in_months if months is not None and not (month == n).any()]:
        warnings.append(f"the weather has no hour of operation in {', '.join(absent)}")
    return SeasonResult(
        case=loaded,
        weather=read.name,
        operation=operation,
        table=table.drop(columns="held_by"),
        months=pd.DataFrame(by_month),
        totals=totals,
        reasons=reasons,
        targets={control.result: control.target for control in built.controls}
        | ({} if wettest is None else {"product_moisture": wettest}),
        varied=[control.key for control in built.controls],
        sized=built.sized,
        reading=read.notes,
        notes=notes,
        warnings=warnings,
    )
