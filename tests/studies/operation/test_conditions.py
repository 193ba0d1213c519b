"""The usual conditions, and the days of a weather file."""

import numpy as np
import pandas as pd
import pytest

import fluidry
from fluidry.flowsheets.solving.band import OtherLots
from fluidry.studies.operation.conditions import usual_conditions

#: One air, 25 degC and 50 % RH, as ASHRAE's chart gives it.
HUMIDITIES = {"relative_humidity": "50 %", "humidity_ratio": "9.88 g/kg", "wet_bulb": "17.9 degC"}


def by_name(case, *more):
    return {each.name: each for each in usual_conditions(case, *more)}


@pytest.mark.parametrize("name", ["salt-dryer", "corn-column", "spouted-batch", "solar-reuse"])
def test_they_leave_the_structure_as_it_is(name):
    case = fluidry.load_case(name)
    conditions = usual_conditions(case, target=case["feed.moisture"] / 2)
    assert [each.name for each in conditions if not each.whole_feed] == ["wetter feed", "slow lot"]
    assert {case.with_numbers(each.changes).structure() for each in conditions} == {case.structure()}


@pytest.mark.parametrize(
    ("key", "humid"), [("relative_humidity", 0.8), ("humidity_ratio", 0.0216), ("wet_bulb", 300.25)]
)
def test_the_humid_day_is_the_same_air_by_any_key(plant, key, humid):
    """It is 30 degC and 80 % RH, which the chart gives as these."""
    changes = by_name(plant.updated({f"ambient.{key}": HUMIDITIES[key]}))["hot humid day"].changes
    close = pytest.approx(humid, abs=0.15) if key == "wet_bulb" else pytest.approx(humid, rel=0.01)
    assert changes == {"ambient.temperature": pytest.approx(303.15), f"ambient.{key}": close}


def test_no_day_freezes_or_passes_a_real_dew_point(plant):
    cool = by_name(plant.updated({"ambient.temperature": "8 degC"}))
    assert cool["cold day"].changes["ambient.temperature"] == pytest.approx(275.15)
    tropical = by_name(plant.updated({"ambient": {"temperature": "30 degC", "relative_humidity": "80 %"}}))
    assert tropical["hot humid day"].changes["ambient.relative_humidity"] == pytest.approx(
        3782 / 5628, abs=0.01
    )


def test_feeds_move_by_a_share_of_the_removal():
    salt = fluidry.load_case("salt-dryer")
    feed, target, found = 2.5 / 97.5, 0.1 / 99.9, by_name(salt)
    assert found["wetter feed"].changes["feed.moisture"] == pytest.approx(feed + (feed - target) / 4)
    assert found["drier feed"].changes["feed.moisture"] == pytest.approx(feed - (feed - target) / 4)


def test_a_calibrated_lot_is_set_by_ordinary_keys(plant):
    slow = {"diffusivity": plant["material.diffusivity"] / 2, "activation_energy": 3e4, "rate_factor": 0.8}
    case = by_name(plant, OtherLots(slow, {"rate_factor": 2.0}, ""))["slow lot"].on(plant)
    assert (case["material.rate_factor"], case["material.activation_energy"]) == (pytest.approx(0.4), 3e4)
    assert case.structure() == plant.structure()


def weather():
    times = pd.date_range("2023-01-01", periods=24 * 40, freq="h")
    celsius = 20 - 4 * np.cos((times.hour - 3) * np.pi / 12)
    table = pd.DataFrame({"time": times, "temperature (degC)": celsius, "relative humidity (%)": 50.0})
    table = table.set_index("time")
    table.loc["2023-01-05 03:00"], table.loc["2023-01-20 15:00"] = (11, 60), (31, 30)
    table.loc["2023-02-02 14:00"] = 25, 95
    return table.reset_index()


def test_a_weather_file_s_days_replace_the_assumed_ones(plant):
    cases = fluidry.operate(plant, weather=weather()).cases
    assert {"design", "slow lot"} <= set(cases) and not {"cold day", "hot humid day"} & set(cases)
    assert cases["coldest day (5 Jan)"]["ambient.temperature"] == pytest.approx(284.15)
    assert cases["hottest day (20 Jan)"]["ambient.temperature"] == pytest.approx(304.15)
    assert cases["most humid day (2 Feb)"]["ambient.relative_humidity"] == pytest.approx(0.95)
    (typical,) = (case for name, case in cases.items() if name.startswith("typical"))
    assert typical["ambient.temperature"] == pytest.approx(293.15, abs=0.1)


def test_the_coldest_day_is_the_coldest_that_the_model_covers(plant):
    table = weather().set_index("time")
    table.loc["2023-01-07 04:00"], table.loc["2023-01-08 04:00"] = (-18, 70), (-8, 70)
    found = fluidry.operate(plant, conditions="design", weather=table.reset_index())
    assert "invalid" not in set(found.table["status"]) and "coldest day (8 Jan)" in found.table.index
    told = " ".join(found.warnings)
    assert "ends at -10 degC, and 0.1 % of the time of operation is colder, down to -18 degC" in told
    assert "coldest day (8 Jan): the feed is as cold as the air" in told
    with pytest.raises(fluidry.InputError, match="100 % of the time of operation is colder"):
        fluidry.operate(plant, weather=weather().assign(**{"temperature (degC)": -20}))


@pytest.mark.parametrize(("more", "warns"), [({}, True), ({"feed.temperature": "10 degC"}, False)])
def test_a_frozen_feed_is_warned_of(plant, more, warns):
    found = fluidry.operate(plant, conditions={"frost": {"ambient.temperature": "-5 degC", **more}})
    assert any("heat to thaw" in text for text in found.warnings) == warns


@pytest.mark.parametrize(("own", "warns"), [("101.3 kPa", True), ("88 kPa", False)])
def test_a_site_in_the_hills_is_not_silently_mixed_with_sea_level(plant, own, warns):
    hills = weather().assign(**{"pressure (kPa)": 88.0})
    found = fluidry.operate(plant, conditions="design", weather=hills, overrides={"ambient.pressure": own})
    assert any("Set ambient.pressure" in text for text in found.warnings) == warns


def test_a_condition_of_your_own_shows_what_it_is(plant):
    found = fluidry.operate(plant, conditions={"monsoon": {"ambient": {"relative_humidity": "90 %"}}})
    assert found.table.loc["monsoon", "note"] == "ambient.relative_humidity = 90 %"


def test_a_feed_that_its_range_holds_back_says_so(plant):
    found = fluidry.operate(plant, conditions="drier feed", within={"feed.wet_flow": "100:400 kg/h"})
    assert "highest feed (400 kg/h)" in found.table.loc["drier feed", "binds"]


def test_only_the_hours_of_operation_count(plant):
    names = fluidry.operate(plant, conditions="design", weather=weather(), months="feb").table.index
    assert all("Feb" in name for name in names[1:])
    with pytest.raises(fluidry.InputError, match="no usable hour of operation"):
        fluidry.operate(plant, weather=weather(), months="jul")
    with pytest.raises(fluidry.InputError, match="latitude= is about a weather file"):
        fluidry.operate(plant, latitude=14)
