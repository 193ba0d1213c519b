"""Every study takes a line, and agrees with single runs of it."""

import pandas as pd
import pytest

import fluidry

BED = {"dryer.diameter": "0.8 m", "air.velocity": "2.2 m/s", "dryer.distributor.open_area": "10 %"}
LINE = fluidry.load_case(
    {
        "line": ["hot", "rest", "mild"],
        "feed": {"material": "paddy", "wet_flow": "1 t/h", "moisture": "24 % wb"},
        "hot": BED | {"air.temperature": "100 degC", "air.from": "mild"},
        "rest.tempering.time": "20 min",
        "mild": BED | {"air.temperature": "50 degC"},
    }
)

WEATHER = pd.DataFrame({"time": pd.date_range("2024-09-06 08:00", periods=2, freq="h")}).assign(
    **{"temperature (degC)": 25, "relative humidity (%)": 50, "irradiance (W/m2)": [0, 500]}
)


def summary(changes):
    return fluidry.simulate(LINE, changes).summary


def test_a_sweep_over_a_section_s_keys_and_stages():
    vary = {"hot.air.temperature": "90,110 degC", "mild.dryer.stages": "1,2"}
    table = fluidry.sweep(LINE, vary, results=["mild.moisture[2]"]).table
    expected = summary({"hot.air.temperature": "110 degC", "mild.dryer.stages": 2})
    assert table.iloc[-1][list(expected)].to_dict() == pytest.approx(
        expected, rel=1e-6, abs=1e-8, nan_ok=True
    )
    assert table["mild.moisture[2]"].isna().tolist() == [True, False] * 2


def test_a_section_downstream_moves_the_one_that_takes_its_exhaust():
    table = fluidry.sensitivity(LINE, "hot.heat_input").table
    up, down = (
        summary({"mild.air.temperature": f"{50 + step} degC"})["hot.heat_input"] for step in (0.01, -0.01)
    )
    assert table["derivative"]["mild.air.temperature"] == pytest.approx((up - down) / 0.02, rel=1e-5)
    assert up < down


def test_an_optimum_keeps_each_section_s_own_limit():
    limits = {"limits.grain_temperature": "45 degC", "hot.limits.grain_temperature": "62 degC"}
    limits |= {"rest.limits.grain_temperature": "70 degC"}
    vary = {
        "hot.air.temperature": "50:160 degC",
        "mild.air.temperature": "30:90 degC",
        "mild.dryer.stages": "1:2",
    }
    best = fluidry.optimize(LINE, vary, minimize="product_moisture", overrides=limits)
    hottest = best.result.sections["max_solids_temperature"][["hot", "mild"]]
    assert hottest.tolist() == pytest.approx([335.15, 318.15], abs=0.01)
    assert best.inputs["mild.dryer.stages"] == 2 and best.by_stages["stages"].tolist() == [2, 3]


def test_a_limit_s_worth_at_a_corner_is_what_relaxing_it_gains():
    """The cheapest mild pass takes just all the hot one's exhaust, and has its heater just off."""
    changes = {"hot.air.from": None, "mild.air.from": "hot", "limits.moisture_per_pass": "3 points"}
    vary = {"hot.air.temperature": "50:150 degC", "mild.air.temperature": "10:90 degC"}
    vary |= {"mild.dryer.diameter": "0.5:3 m", "rest.tempering.time": "0:240 min"}
    case = LINE.updated(changes | {"limits.product_moisture": "0.24 db"})
    best = fluidry.optimize(case, vary, minimize="cost_per_tonne")
    assert abs(best.result.summary["mild.heat_input"]) < 1e-3 * best.result.summary["heat_input"]
    relaxed = fluidry.optimize(
        case, vary, minimize="cost_per_tonne", overrides={"limits.product_moisture": "0.2424 db"}
    )
    worth = best.binding.set_index("name")["worth"]["product_moisture (product)"]
    assert 0.0024 * worth == pytest.approx(best.value - relaxed.value, rel=0.1)


def test_a_season_counts_the_hours_past_a_section_s_limit_on_moisture():
    found = fluidry.season(LINE, WEATHER, overrides={"hot.limits.product_moisture": "15 % wb"})
    assert found.totals["hours_off_target"] == 2 and "2 of them off target" in str(found)
    assert "the solids leave hot at" in found.table["reason"][0]


def test_a_season_gives_every_collector_the_hour_s_sun():
    sunny = {f"{name}.solar.area": "20 m2" for name in ("hot", "mild")} | {
        "hot.limits.grain_temperature": "40 degC"
    }
    table = fluidry.season(LINE, WEATHER, overrides=sunny).table
    expected = summary(sunny | {f"{name}.solar.irradiance": "500 W/m2" for name in ("hot", "mild")})
    assert table["solar_heat"].tolist() == pytest.approx([0, expected["solar_heat"]], rel=1e-6, abs=1)
    assert set(table["kind"]) == {"hot.grain_temperature"}


def test_a_calibration_on_a_section_s_readings_finds_the_lot():
    degrees, lot = [90, 100, 110], {"material.diffusivity": "9e-11 m2/s"}
    read = [
        summary(lot | {"hot.air.temperature": f"{each} degC"})["hot.product_moisture"] for each in degrees
    ]
    points = pd.DataFrame({"hot.air.temperature (degC)": degrees, "hot.product_moisture (db)": read})
    found = fluidry.calibrate(LINE, points, "material.diffusivity")
    assert found.case["material.diffusivity"] == pytest.approx(9e-11, rel=1e-4)


def test_a_line_is_compared_with_a_dryer():
    compared = fluidry.compare({"line": LINE, "column": "four-stage"})
    assert compared.table["product_moisture"]["line"] == summary({})["product_moisture"]
    assert compared.inputs["line"]["line"] == ("hot", "rest", "mild")


def test_size_says_that_it_lays_out_its_own_line():
    with pytest.raises(fluidry.InputError, match="line: size lays out its own sections"):
        fluidry.size("paddy", "1 t/h", "22 % wb", "18 % wb", overrides={"line": ["hot"]})
