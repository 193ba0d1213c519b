"""The local search, from starts and at corners where it can lose its way."""

import pytest

import fluidry
from fluidry.studies.operation import rows
from fluidry.studies.operation.built_plant import build_plant
from fluidry.studies.operation.conditions import usual_conditions
from fluidry.studies.operation.operating_table import operate_plant

FEED = 1787 / 3600  # a hundred hundredths of it are a little less than it


@pytest.fixture(scope="module")
def sand():
    table = {
        "feed": {"material": "sand", "wet_flow": "1787 kg/h", "moisture": "3.93 % wb"},
        "air": {"temperature": "550 degC", "velocity": "1.87791 m/s"},
        "dryer": {"diameter": "0.48 m", "downcomer_height": "0.44 m", "downcomer_diameter": "0.05 m"},
        "dryer.distributor.open_area": "4 %",
        "fan.rated_flow": "500 m3/h",
        "heater.rated_duty": "100 kW",
        "limits": {
            "product_moisture": "0.141 % wb",
            "exhaust_humidity": "50 %",
            "air_temperature": "550 degC",
        },
    }
    return build_plant(fluidry.load_case(table))


def row(plant, name, start=None):
    (condition,) = (each for each in usual_conditions(plant.case) if each.name == name)
    return operate_plant(plant, [condition], starts={name: start or {}}).table.loc[name]


@pytest.mark.parametrize(("feed", "velocity"), [(0.208, 2.8), (0.273, 2.2), (0.412, 1.48), (0.33, 1.6)])
def test_a_step_to_a_saturated_exhaust_is_taken_back(sand, monkeypatch, feed, velocity):
    monkeypatch.setattr(rows, "_MUCH_CUT", 0)  # no second start
    found = row(sand, "cold day", {"feed.wet_flow": feed, "air.temperature": 823, "air.velocity": velocity})
    assert found["feed_share"] == 1 and "dampest exhaust" in found["binds"]


def test_the_design_row_is_the_cheapest_and_not_the_case_s_own_point(sand):
    found = row(sand, "design")
    assert found["feed_share"] == 1 and found["heat_input"] < 0.98 * sand.own["heat_input"]
    assert found["air.velocity"] == pytest.approx(round(found["air.velocity"], 2))


def test_a_feed_that_a_range_cuts_is_still_dried_at_least_cost(sand):
    found = fluidry.operate(
        sand.as_saved(sand.case), conditions="design", within={"feed.wet_flow": "1:1.0722 t/h"}
    )
    assert found.table["heat_input"].iloc[0] < 0.7 * sand.own["heat_input"]


def test_a_search_that_ends_at_a_low_feed_is_started_again(sand, monkeypatch):
    descend, stuck = rows.descend, iter([lambda _, point: point])
    monkeypatch.setattr(rows, "descend", lambda *given: next(stuck, descend)(*given))
    assert row(sand, "cold day", {"feed.wet_flow": FEED / 2})["feed_share"] == 1


def test_a_corner_with_no_room_for_settings_gives_way_to_less_feed(sand, monkeypatch):
    rounded = rows.rounded
    monkeypatch.setattr(rows, "rounded", lambda p, at: rounded(p, at) if at.share < 0.98 else None)
    found = row(sand, "cold day")
    assert found["status"] == "solved" and 0.9 < found["feed_share"] < 0.98
