"""A season's hours against separate runs, and its totals against sums done here."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import fluidry
from fluidry.flowsheets.solving.steady import FlowsheetSimulator
from fluidry.studies.season import hourly_solver
from fluidry.studies.weather.operating_times import describe, read_hours, read_months

#: degC, % RH, hPa, W/m2
DAY = [(8, 95, 1005, 0), (18, 70, 990, 400), (31, 45, 950, 900), (36, 85, 1010, 200)]
PLATE = {"dryer.distributor.open_area": 0.15}
SPEC = {"specs.product_moisture.target": "26 % db", "specs.product_moisture.vary": "air.temperature"}


def weather(rows=DAY, start="2025-10-01 10:00", step="1h"):
    table = pd.DataFrame(rows, columns=["T (degC)", "RH (%)", "pressure (hPa)", "irradiance (W/m2)"])
    return table.set_index(pd.date_range(start, periods=len(rows), freq=step))


def run(case, overrides, row):
    air = {
        "ambient.temperature": f"{row[0]} degC",
        "ambient.relative_humidity": f"{row[1]} %",
        "ambient.pressure": f"{row[2]} hPa",
    }
    sun = {"solar.irradiance": f"{row[3]} W/m2"} if "solar.area" in overrides else {}
    return fluidry.simulate(fluidry.load_case(case, overrides), air | sun)


@pytest.fixture(scope="module")
def sunny():
    overrides = PLATE | {"solar.area": "300 m2", "ambient.wet_bulb": "20 degC", "ambient.altitude": "2000 m"}
    found = fluidry.season("husk-plant", weather(step="3h"), overrides=overrides, target="26.5 % db")
    return found, pd.DataFrame(run("husk-plant", overrides, row).summary for row in DAY)


def test_hours_are_separate_runs_whichever_way_the_case_states_its_ambient(sunny):
    found, runs = sunny
    for name in ("product_moisture", "fuel_flow", "solar_heat", "electric_power"):
        assert found.table[name].to_numpy() == pytest.approx(
            runs[name].repeat(3), rel=1e-7, abs=1e-3 * (name == "solar_heat")
        )


def test_totals(sunny):
    (found, runs), seconds = sunny, 3 * 3600
    totals, sums = found.totals, runs.sum()
    assert totals["hours"] == totals["hours_solved"] == 12
    assert totals["fuel"] == pytest.approx(seconds * sums["fuel_flow"])
    assert totals["solar_share"] == pytest.approx(
        sums["solar_heat"] / (sums["solar_heat"] + sums["heat_input"])
    )
    assert totals["energy_cost"] == pytest.approx(
        seconds * 40e-3 * sums["fuel_flow"] + 3e-3 * 0.15 * sums["electric_power"]  # husk at 40 a tonne
    )
    assert totals["capital_charge"] == pytest.approx(0.2 * runs["capital_cost"].max() * 12 / 2000)
    assert 0 < totals["hours_off_target"] == 3 * (runs["product_moisture"] > 0.265).sum() < 12


def test_the_case_s_own_limit_is_the_target(sunny):
    limited = fluidry.season(
        sunny[0].case, weather(step="3h"), overrides={"limits.product_moisture": "26.5 % db"}
    )
    assert limited.totals["hours_off_target"] == sunny[0].totals["hours_off_target"] > 0


def test_it_pickles_prints_and_saves(sunny, tmp_path):
    found = pickle.loads(pickle.dumps(sunny[0]))
    assert "Totals over the 12 solved hours" in repr(found)
    assert json.loads(found.to_json())["rows"][1]["time"] == "2025-10-01 11:00:00"
    found.save(tmp_path / "a.xlsx")
    found.report(tmp_path / "a.html")
    assert pd.read_excel(tmp_path / "a.xlsx", "months")["fuel (kg)"][0] == pytest.approx(found.totals["fuel"])


def test_a_year_bears_the_whole_charge_and_months_and_hours_wrap():
    year = weather([DAY[1]] * 1460, "2023-01-01", "6h")
    found = fluidry.season("single-stage", year, months="nov-feb", hours="22-6")
    assert dict(zip(found.months["month"], found.months["hours"], strict=True)) == {
        "Nov": 240, "Dec": 248, "Jan": 248, "Feb": 224
    }  # fmt: skip
    idle = run("single-stage", {}, DAY[1])
    assert found.totals["capital_charge"] == pytest.approx(idle.summary["annual_capital_cost"])


@pytest.mark.parametrize("layout", ["cross-flow", "countercurrent"])
def test_the_plate_and_the_fan_are_sized_once(layout):
    case = {
        "feed": {"material": "paddy", "wet_flow": "500 kg/h", "moisture": "22 % wb"},
        "air": {"temperature": "70 degC"},
        "dryer": {"type": layout, "stages": 2, "diameter": "0.6 m", "height": "1 m"},
    }
    design = fluidry.simulate(case)
    found = fluidry.season(case, weather([(25, 50, 1013.25, 0), DAY[2]]))
    assert found.table["heat_input"][0] == pytest.approx(design.summary["heat_input"])
    assert found.sized["dryer.distributor.open_area"] == pytest.approx(list(design.stages["open_area"]))
    built = fluidry.load_case(case).updated(
        {
            "dryer.distributor.open_area": list(design.stages["open_area"]),
            "air.volume_flow": [f"{volume} m3/s" for volume in found.sized["air.volume_flow"]],
        }
    )
    assert found.table["electric_power"][1] == pytest.approx(run(built, {}, DAY[2]).summary["electric_power"])
    assert found.table["heat_input"][1] != pytest.approx(
        run(case, {}, DAY[2]).summary["heat_input"], rel=1e-3
    )


def test_a_spec_is_met_or_the_hour_runs_at_the_end_of_the_range():
    overrides = PLATE | SPEC | {"limits.grain_temperature": None}
    needed = np.array([run("husk-plant", overrides, row).solved_inputs["air.temperature"] for row in DAY])
    found = fluidry.season(
        "husk-plant", weather(), overrides=overrides, within={"air.temperature": "60:128 degC"}
    )
    short = needed > 401.15
    assert 0 < short.sum() < 4
    assert list(found.table["off_target"]) == list(short)
    assert found.table["air.temperature"].to_numpy() == pytest.approx(np.minimum(needed, 401.15), abs=1e-3)
    capped = run("husk-plant", PLATE | {"air.temperature": "128 degC"}, DAY[0])
    assert found.table["fuel_flow"][0] == pytest.approx(capped.summary["fuel_flow"])
    assert "end of its range" in found.reasons["reason"].item()


def test_a_spec_stops_short_of_a_dryer_that_cannot_work():
    spec = {
        "specs.product_moisture.target": "0.0001 db",
        "specs.product_moisture.vary": "dryer.downcomer_height",
    }
    found = fluidry.season("single-stage", weather(DAY[1:3]), overrides=spec | {"dryer.height": "0.2 m"})
    assert found.totals["hours_off_target"] == 2
    assert found.table["dryer.downcomer_height"].to_numpy() == pytest.approx(0.2, rel=0.01)
    assert "vessel_height" in found.reasons["reason"].item()


def test_two_specs():
    overrides = (
        PLATE
        | SPEC
        | {"specs.product_temperature.target": "50 degC", "specs.product_temperature.vary": "feed.wet_flow"}
    )
    found = fluidry.season("husk-plant", weather(DAY[1:3]), overrides=overrides)
    for key, number in run("husk-plant", overrides, DAY[1]).solved_inputs.items():
        assert found.table[key][0] == pytest.approx(number, rel=1e-5)


def test_a_spec_on_equipment_sizes_it_once():
    overrides = PLATE | SPEC | {"specs.product_moisture.vary": "dryer.diameter[1]"}
    found = fluidry.season("husk-plant", weather(), overrides=overrides)
    size = fluidry.simulate("husk-plant", overrides).solved_inputs
    assert found.sized == pytest.approx(size)
    assert not found.varied
    assert list(found.table["off_target"]) == list(found.table["product_moisture"] > 0.26)


def test_grain_that_is_too_hot_is_off_target():
    found = fluidry.season("husk-plant", weather(), overrides=PLATE | {"limits.grain_temperature": "66 degC"})
    assert list(found.table["off_target"]) == list(found.table["max_solids_temperature"] > 339.15)
    assert found.reasons["kind"].item() == "grain_temperature"


def test_hours_that_cannot_work_are_counted_by_kind():
    rows = [DAY[1], (-8, 50, 1000, 0), (-6, 40, 1000, 0), (-25, 50, 1000, 0), (-9999, 50, 1000, 0)]
    unheated = {"air.temperature": None, "feed.temperature": None}
    found = fluidry.season("four-stage", weather(rows), overrides=unheated)
    with pytest.raises(fluidry.NoSolutionError, match="freezing"):
        run("four-stage", unheated, rows[1])
    counted = dict(zip(found.reasons["kind"], found.reasons["hours"], strict=True))
    assert counted == {"freezing": 2, "ambient.temperature": 1, "missing_temperature": 1}
    assert found.totals["water"] == pytest.approx(
        3600 * run("four-stage", unheated, rows[0]).summary["water_evaporated"]
    )
    assert fluidry.season("four-stage", weather(rows[1:3]), overrides=unheated).exit_status == 1


def test_saturated_and_freezing_air_with_a_recycle():
    found = fluidry.season("husk-plant", weather([(2, 100, 1000, 0), (-9, 100, 1000, 0), (35, 100, 1000, 0)]))
    assert found.totals["hours_solved"] == 3
    assert any("below 0 degC for 1 h" in warning for warning in found.warnings)


def test_hours_that_fail_do_not_each_get_a_cold_start(monkeypatch):
    starts = []

    def fails(self, p):
        starts.append(p)
        raise hourly_solver.ConvergenceError("no")

    monkeypatch.setattr(FlowsheetSimulator, "cold_start", fails)
    found = fluidry.season("four-stage", weather([(10 + i / 10, 50, 1000, 0) for i in range(50)]))
    assert len(starts) < 5
    assert found.reasons[["status", "hours"]].to_numpy().tolist() == [["failed", 50]]


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        ("batch", {}, "a batch runs on"),
        ("husk-plant", {"months": "jan"}, "no hour of operation"),
        ("husk-plant", {"months": "13"}, "months='13'"),
        ("husk-plant", {"hours": "8:30-17"}, "whole hours"),
        ("husk-plant", {"hours": "6-6"}, "hours='6-6'"),
        ("four-stage", {"target": "14 %"}, "basis"),
        ("husk-plant", {"tilt": 20}, "no solar.area"),
        ("solar-reuse", {"tilt": 120}, "0 to 90"),
        ("husk-plant", {"within": {"air.temperature": "60:90 degC"}}, "This case has none"),
        ("husk-plant", {"overrides": SPEC, "target": "20 % wb"}, "no spec"),
        (
            "husk-plant",
            {"overrides": SPEC | {"specs.product_moisture.vary": "ambient.temperature"}},
            "weather sets",
        ),
    ],
)
def test_refusals(case, options, message):
    with pytest.raises(fluidry.InputError, match=message):
        fluidry.season(case, weather(), **options)


def test_operating_times():
    assert read_months("Nov - February") == [11, 12, 1, 2]
    assert read_months([4, "sept-10"]) == [4, 9, 10]
    assert read_hours("22:00-02:00,12") == [22, 23, 0, 1, 12]
    assert describe([12, 1, 6], read_hours("20-24")) == "Dec to Jan and Jun, 20:00 to 24:00"


def test_the_command(cli, tmp_path):
    weather().rename(columns={"T (degC)": "out"}).to_csv(tmp_path / "w.csv", index_label="time")
    command = ("season", "four-stage", "--weather", "w.csv", "--column", "out=temperature (degC)")
    done = cli(*command, "--hours", "11-13", "--json", "-o", "h.csv", "--plot", "a.png")
    assert json.loads(done.stdout)["totals"]["hours_solved"] == 2
    assert list(pd.read_csv(tmp_path / "h.csv")["ambient.temperature (K)"]) == [291.15, 304.15]
    assert cli(*command, "-o", "w.csv").exit_code == 2


def test_a_sea_level_pressure_warns_and_gaps_bear_no_capital():
    times = [f"2025-03-01 {hour:02}:00" for hour in (8, 9, 10, 20, 21, 22)]
    log = pd.DataFrame({"time": times, "temperature (degC)": 25, "RH (%)": 60, "pressure (hPa)": 1013})
    found = fluidry.season("husk-plant", log, overrides={"ambient.altitude": "2000 m"})
    assert any("reduced to sea level" in warning for warning in found.warnings)
    whole = fluidry.season("husk-plant", log[:3], overrides={"ambient.altitude": "2000 m"})
    assert found.totals["cost_per_tonne"] == pytest.approx(whole.totals["cost_per_tonne"])
