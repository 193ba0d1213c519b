"""The datasheet that a maker quotes from."""

import math
import re

import openpyxl
import pytest
from rich.console import Console

import fluidry
from fluidry.api.blocks import _print, to_text
from fluidry.api.schedule import worst_of
from fluidry.api.specification import specification, specification_sheet
from fluidry.flowsheets.cases.bundled import example_names
from fluidry.flowsheets.core.drawing import Reading
from fluidry.plots.diagram.content import content_of
from fluidry.studies.operation.conditions import Condition

HORSEPOWER = 0.7457  # kW
PLANT = {
    "ambient": {"temperature": "300 K", "humidity_ratio": 0},
    "feed": {"material": "sand", "dry_flow": "1 t/h", "moisture": "4 % db"},
    "air": {"temperature": "400 K", "flow": "0.6 kg/s"},
    "heater": {"source": "lpg"},
    "dryer": {"diameter": "1 m", "downcomer_height": "0.2 m", "distributor": {"open_area": "2 %"}},
    "limits": {"product_moisture": "0.5 % db"},
}


def figures(result, operation=None, units=None):
    """The sheet's rows, by their tag or table and their figure."""
    with result.showing(units):
        rows = specification_sheet(result, operation).to_dict("records")
    return {(row["tag"] or row["item"], row["figure"]): row for row in rows}


def values(*given, **more):
    return {name: row["value"] for name, row in figures(*given, **more).items()}


@pytest.fixture(scope="module")
def plain():
    return fluidry.simulate(PLANT)


@pytest.fixture(scope="module")
def operation():
    ratings = {"heater.rated_duty": "150 kW", "fan.rated_power": "9 kW"}
    ratings |= {"fan.rated_flow": "1 m3/s", "fan.rated_pressure": "8 kPa"}
    conditions = {
        "design": None,
        "winter": {"ambient.temperature": "278 K", "feed.moisture": "5 % db"},
        "summer": {"ambient.temperature": "315 K"},
        "slack": {"feed.dry_flow": "0.7 t/h"},
        "nonsense": {"feed.moisture": "-1 % db"},
    }
    return fluidry.operate(
        PLANT, conditions=conditions, overrides=ratings, within={"air.flow": "0.6:0.6 kg/s"}
    )


def test_fan_heater_and_plate_agree_with_sums_by_hand(plain):
    found = values(plain)
    volume, rise = found["F-101", "Inlet volume"] / 3600, found["F-101", "Pressure rise"]
    assert volume == pytest.approx(0.6 * 287.05 * 300 / 101325, rel=0.002)
    assert found["F-101", "Shaft power"] == pytest.approx(volume * rise / 0.7 / 1000, rel=0.02)
    duty = 0.6 * 1.009 * 100 - found["F-101", "Shaft power"]
    assert found["H-101", "Duty"] == pytest.approx(duty, rel=0.005)
    assert (
        found["H-101", "LPG"]
        == found["Utilities", "LPG"]
        == pytest.approx(duty / 0.85 / 47.3 * 3.6, rel=0.005)
    )
    assert found["P-101", "Holes"] == 0.02 * (1000 / 2) ** 2
    cell = math.sqrt(3) / 2 * (found["P-101", "Triangular pitch"] / 1000) ** 2
    assert cell * found["P-101", "Holes"] == pytest.approx(math.pi / 4, rel=1e-4)
    bed = found["B-101", "Pressure drop in all"] - found["P-101", "Pressure drop"]
    assert found["P-101", "Load of solids"] == pytest.approx(1.04 * bed / 9.81, rel=0.01)
    assert found["B-101", "Freeboard"] == pytest.approx(1.3)
    assert not any(row["set by"] for row in figures(plain).values())


def test_a_motor_is_the_next_size_that_is_sold(plain):
    metric, us = figures(plain), figures(plain, units="us")
    shaft = metric["F-101", "Shaft power"]["value"]
    assert 3 < 1.1 * shaft < 5 * HORSEPOWER
    assert [(each["F-101", "Motor"]["value"], each["F-101", "Motor"]["unit"]) for each in (metric, us)] == [
        (4, "kW"),
        (5, "hp"),
    ]
    assert us["F-101", "Shaft power"]["value"] == pytest.approx(shaft / HORSEPOWER, rel=1e-4)


def test_us_units_have_fans_in_hp_and_electricity_in_kw(solved):
    result = solved("heat-pump")
    with result.showing("us"):
        boxes, text = content_of(result).boxes, to_text(specification(result))
    assert boxes["fan"].lines[0].endswith(" hp") and boxes["compressor"].lines[0].endswith(" kW")
    assert not re.search(r"degC|\bkg\b|m3|\bPa\b|\d mm?\b", text)


def test_each_figure_is_the_worst_of_the_conditions_and_names_it(plain, operation):
    runs = {name: fluidry.simulate(case).summary for name, case in operation.cases.items()}
    found = figures(plain, operation)

    def figure(*name):
        return found[name]["value"], found[name]["set by"]

    duties = {name: run["heat_input"] / 1000 for name, run in runs.items()}
    lightest = min(duties, key=duties.get)
    most, least = duties["winter"], duties[lightest]
    assert figure("H-101", "Duty, max") == (pytest.approx(most, rel=1e-5), "winter")
    assert figure("H-101", "Duty, min") == (pytest.approx(least, rel=1e-5), lightest)
    assert figure("H-101", "Turndown") == (pytest.approx(most / least, rel=1e-5), lightest)
    assert found["H-101", "Duty, max"]["rating or limit"] == 150
    thin = 0.6 * 287.05 * 315 / 101325 * 3600
    assert figure("F-101", "Inlet volume, max") == (pytest.approx(thin, rel=0.002), "summer")
    assert figure("F-101", "Motor") == (11, "")
    assert figure("Utilities", "LPG, peak")[1] == "winter"
    assert figure("Utilities", "LPG, design")[0] == pytest.approx(
        3600 * runs["design"]["fuel_flow"], rel=1e-5
    )
    assert figure("P-101", "Holes") == (5000, "")
    assert figure("Operating table", "Wet feed")[0] == pytest.approx(728)  # of its last condition
    assert "cannot meet: nonsense" in to_text(specification(plain, operation))


def heater_duty(conditions):
    """Of a plant whose heater cannot dry all of a very wet feed."""
    ratings = {"heater.rated_duty": "60 kW", "fan.rated_power": "9 kW"}
    ratings |= {"fan.rated_flow": "1 m3/s", "fan.rated_pressure": "8 kPa"}
    found = fluidry.operate(
        PLANT, conditions=conditions, overrides=ratings, within={"air.flow": "0.6:0.6 kg/s"}
    )
    assert 0 < found.table.loc["soaked", "feed_share"] < 1
    return found, {name: row for (tag, name), row in figures(found, found).items() if tag == "H-101"}


def test_a_row_that_only_uses_up_a_rating_does_not_set_it():
    winter = Condition("winter", {"ambient.temperature": 290.0})
    found, rows = heater_duty(["design", winter, Condition("soaked", {"feed.moisture": 0.12}, False)])
    need = fluidry.simulate(found.cases["winter"]).summary["heat_input"] / 1000
    assert need < 55
    assert (rows["Duty, max"]["value"], rows["Duty, max"]["set by"]) == (
        pytest.approx(need, rel=1e-5),
        "winter",
    )
    assert rows["Duty, max"]["reserve (%)"] == round(100 * (60 / need - 1))
    most = rows["Duty, most used"]
    assert (most["value"], most["set by"]) == (pytest.approx(60, rel=0.02), "soaked")
    assert "No rating is set by these: soaked" in to_text(found.details())


def test_a_rating_that_falls_short_of_the_whole_feed_shows_no_false_reserve():
    found, rows = heater_duty({"design": None, "soaked": {"feed.moisture": "12 % db"}})
    assert re.fullmatch(r"soaked, at [\d.]+ % of the feed", rows["Duty, max"]["set by"])
    assert rows["Duty, max"]["reserve (%)"] <= 2 and "Duty, most used" not in rows
    assert "the whole feed may need more than is shown under: soaked" in to_text(found.details())


def test_a_rating_that_is_only_assumed_is_said_to_be():
    sheet = fluidry.operate(PLANT, conditions="design").sheets()["datasheet"]
    assert any(text.endswith("from its own point: fan, heater 1.") for text in map(str, sheet["value"]))


def test_a_heater_that_stops_turns_down_to_off():
    (found,) = worst_of(Reading("Turndown", 0, "W", worst="ratio"), [(5e4, "winter"), (0.0, "summer")])
    assert (found.value, found.set_by) == ("to off", "summer")


def test_a_batch_is_rated_for_its_worst_moment(solved):
    result = solved("batch")
    found, wet = figures(result), result.case["batch.wet_mass"]
    held = found["B-101", "Wet solids held, max"]
    assert (held["value"], held["set by"]) == (pytest.approx(wet, rel=1e-5), "at the start")
    peak, mean = (found["Utilities", f"Heat bought, {which}"]["value"] for which in ("peak", "mean"))
    assert peak > mean == pytest.approx(result.summary["bought_heat"] / 1000, rel=1e-5)


def test_a_line_numbers_its_tags_by_section_and_keeps_its_fuels_apart():
    result = fluidry.simulate("rice-mill", {"finish.heater.source": "lpg"})
    found = values(result)
    assert (found["B-101", "Width"], found["W-101", "Length"], found["B-401", "Diameter"]) == (0.7, 0.7, 1.3)
    assert found["TB-201", "Tempering"] == 30 and found["F-301", "Pressure covers"] == "beds, duct"
    fuels = [found["Utilities", name] / 3600 for name in ("Rice husk", "LPG")]
    assert fuels == pytest.approx(
        [result.summary[f"{name}.fuel_flow"] for name in ("flash", "finish")], rel=1e-5
    )


@pytest.mark.parametrize("name", example_names())
def test_every_bundled_case_has_one_in_plain_words(solved, name):
    with solved(name).showing():
        sheet, text = specification_sheet(solved(name)), to_text(specification(solved(name)))
    assert "B-101" in text and not re.search(r"\w_\w|\bnan\b|\binf\b| - ", text)
    tagged = sheet[sheet["tag"] != ""]
    assert not tagged.duplicated(["tag", "figure"]).any()


def test_it_fits_a_terminal_and_ends_with_the_operating_table(plain, operation):
    console = Console(force_terminal=True, color_system=None, width=100)
    with console.capture() as printed:
        _print(specification(plain, operation), console)
    assert "nonsense" in printed.get().rpartition("Operating table")[2]
    assert max(map(len, printed.get().splitlines())) <= 100


def test_the_report_and_the_workbook_of_a_run_hold_it(plain, tmp_path):
    plain.report(tmp_path / "run.html")
    assert "F-101 Fan" in (tmp_path / "run.html").read_text("utf-8")
    plain.save(tmp_path / "run.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "run.xlsx")["datasheet"].values)
    assert ("B-101", "Diameter", 1, "m") in [(row[0], *row[3:6]) for row in rows]


def test_so_do_those_of_an_operation(operation):
    assert "H-101 Heater" in to_text(operation.details())
    assert {"winter", "summer"} <= set(operation.sheets()["datasheet"].query("tag != ''")["set by"])
