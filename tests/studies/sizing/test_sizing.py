import pickle
import re

import openpyxl
import pandas as pd
import pytest

import fluidry
from fluidry.studies.benchmarks.duties import faults

PADDY = ("paddy", "5 t/h", "28 % wb", "14 % wb")
CRYSTAL = 'format = 3\ndiameter = "{} mm"\ndensity = "{} kg/m3"\nspecific_heat = "{} J/(kg K)"\n'
DESIGN_DAY = {"conditions": ["design"]}


@pytest.fixture(scope="module")
def paddy():
    return fluidry.size(*PADDY)


@pytest.fixture(scope="module")
def corn():
    return fluidry.size("corn", "20 t/h", "25 % wb", "15 % wb", use="feed")


def solid(folder, *values, more='critical_moisture = "0.5 % db"'):
    (folder / "solid.toml").write_text(CRYSTAL.format(*values) + more, "utf-8")
    return folder / "solid.toml"


@pytest.mark.parametrize("name", ["paddy", "corn"])
def test_slow_grain_is_finished_in_a_packed_bed_with_little_power_and_cooled(name, request):
    found = request.getfixturevalue(name)
    summary, case = found.summary, found.case
    assert case.sections[-1]["dryer.type"] == "packed"
    assert summary["electric_power"] / 3600 / case["feed.wet_flow"] <= 25  # kWh a tonne
    for each in found.operation.cases.values():
        leaving = fluidry.simulate(each).summary["product_temperature"]
        assert leaving <= each["ambient.temperature"] + 10 + 1e-6
    costs = found.designs["cost_per_tonne"]
    assert costs[0] == pytest.approx(summary["cost_per_tonne"]) == costs.min()
    assert len(costs) > 3 and all(found.designs["reason"][1:])


def test_the_saved_case_is_round_and_holds_afresh_under_every_condition(corn, tmp_path):
    corn.save(tmp_path / "plant.toml")
    text = (tmp_path / "plant.toml").read_text("utf-8")
    assert "degC" in text and "resolution" not in text and not re.search(r"\.\d{5}", text)
    assert faults(tmp_path / "plant.toml", {"feed": "20 t/h", "to": "15 % wb"}) == []
    assert faults(tmp_path / "plant.toml", {"feed": "20 t/h", "to": "14 % wb"}) == ["the product is too wet"]
    assert pickle.loads(pickle.dumps(corn)).to_dict() == corn.to_dict()


def test_the_heater_is_rated_and_priced_for_the_cold_day(corn):
    cold = fluidry.simulate(corn.operation.cases["cold day"])
    unrated = fluidry.simulate(corn.case, {"heater.rated_duty": None})
    assert cold.case["feed.wet_flow"] == pytest.approx(20 / 3.6)
    assert corn.case["heater.rated_duty[1]"] >= cold.summary["heat_input"] > corn.summary["heat_input"]
    assert corn.summary["heater_cost"] > unrated.summary["heater_cost"]


def test_no_rating_is_far_above_what_the_table_asks_of_it(paddy):
    ratings = paddy.operation.ratings
    is_motor = ratings["key"].str.contains("rated_power")
    assert (ratings["rating"] / ratings["used"]).between(1 - 1e-6, 1.22 + 0.45 * is_motor).all()


def test_the_buyer_is_told_of_the_air_that_is_used_again(corn):
    assert "Duct from the cooler" in str(corn)
    assert any("ducts that lose no heat" in warning for warning in corn.warnings)


def test_a_slow_lot_keeps_every_limit_at_the_stated_throughput(paddy):
    slow, fast = paddy.capacity
    case = paddy.operation.cases["slow lot"]
    assert slow == pytest.approx(case["feed.wet_flow"]) and slow < 5 / 3.6 < fast
    by_hand = {
        "material.rate_factor": None,
        "material.diffusivity": f"{case['material.diffusivity'] / 3} m2/s",
    }
    summary = fluidry.simulate(case, by_hand).summary
    stated = paddy.operation.table.loc["slow lot", "product_moisture"]
    # It may be drier than the target, where that keeps it from cracking in the cooler.
    assert summary["product_moisture"] == pytest.approx(stated, rel=1e-4) and stated <= 0.14 / 0.86 + 1e-9
    assert summary["max_solids_temperature"] <= 333.15 + 1e-6 and summary["moisture_per_pass"] <= 0.05 + 1e-9


def test_a_slow_lot_that_never_meets_the_target_is_said_in_words(corn, monkeypatch):
    monkeypatch.setattr(corn, "capacity", (float("nan"), 3.0))
    assert "No feed rate was found" in str(corn) and "- kg/h" not in str(corn)


def test_the_workbook_has_the_datasheet_and_the_operating_table(corn, tmp_path):
    corn.save(tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    assert "cold day" in {cell for row in book["datasheet"].values for cell in row}
    assert [row[0] for row in book["operation"].values][1:] == list(corn.operation.table.index)


def test_a_hot_crystal_gets_a_bed_of_a_size_to_build(tmp_path):
    known = {"feed.temperature": "60 degC", "limits.product_temperature": "40 degC"}
    found = fluidry.size(solid(tmp_path, 0.8, 1590, 1250), "10 t/h", "1 % wb", "0.05 % wb", overrides=known)
    stages = found.result.stages
    assert stages["residence_time"][1] > 170 and found.summary["product_temperature"] <= 313.15 + 1e-6
    for section in (each for each in found.case.sections if "dryer.width" in each):
        assert section["dryer.length[1]"] > 2.5 * section["dryer.width"]
    assert (stages["holdup"] / (0.5 * 1590 * stages["bed_depth"])).sum() > 1  # m2
    assert any("gives no max_temperature" in warning for warning in found.warnings)
    assert "then a cooler" in found.layout and stages["residence_time"][2] > 55
    power = found.operation.table["electric_power"]
    assert power.max() < 2.5 * power["design"]


def test_a_fine_powder_takes_its_air_from_carry_over(tmp_path):
    curve = 'critical_moisture = "3 % db"\nequilibrium_moisture = "0.1 % db"'
    found = fluidry.size(solid(tmp_path, 0.15, 1100, 1000, more=curve), "2 t/h", "25 % db", "0.3 % db")
    first = found.result.stages.loc[1]
    assert 8 * first["minimum_velocity"] < first["velocity"] <= 0.5 * first["terminal_velocity"] + 1e-9
    assert found.result.stages["residence_time"].sum() < 1800 and "tubes" in found.layout


def test_sand_gets_hot_air_and_a_cyclone_and_keeps_its_dust_in_bounds():
    known = {"material.size_spread": 1.6, "heater.source": "natural-gas", "heater.direct": True}
    found = fluidry.size("sand", "20 t/h", "5 % wb", "0.3 % wb", overrides=known)
    assert found.result.stages["air_in_temperature"][1] > 573 and "cyclone" in found.layout
    assert found.summary["dust_emitted"] < found.summary["dust_carried"] < 0.2 * 20 / 3.6
    assert not any("heater.direct" in warning for warning in found.warnings)
    assert 2.6e6 < found.summary["specific_energy"] < 5e6
    assert set(found.operation.table["status"]) == {"solved"}


def test_a_weather_file_gives_the_design_day_and_the_days_that_rate_the_plant():
    days = pd.DataFrame({"time": pd.date_range("2024-09-06", periods=5, freq="h")})
    days = days.assign(
        **{"temperature (degC)": [4, 17, 18, 19, 33], "relative humidity (%)": [80, 70, 65, 60, 55]}
    )
    duty = ("salt", "5 t/h", "3 % wb", "0.2 % wb")
    found = fluidry.size(*duty, weather=days, overrides={"dryer.type": "cross-flow"})
    assert found.case["ambient.temperature"] == pytest.approx(291.15)
    cold = found.operation.cases["coldest day (6 Sep)"]
    assert cold["ambient.temperature"] == pytest.approx(277.15) and cold["feed.wet_flow"] == pytest.approx(
        5 / 3.6
    )
    with pytest.raises(fluidry.InputError, match=r"frozen feed.*months"):
        fluidry.size(*duty, weather=days.assign(**{"temperature (degC)": [-4, 17, 18, 19, 33]}))


def test_a_calibration_s_slow_lot_is_the_wet_end_of_the_design_s_own_band(tmp_path):
    reading = fluidry.calibrate("husk-plant", observed={"product_moisture": "20.5 % wb"})
    reading.save_material(tmp_path / "lot.toml")
    known = {"dryer.type": "cross-flow", "dryer.stages": 2, "recovery": None, "tempering": None}
    duty = (tmp_path / "lot.toml", "2 t/h", "24 % wb", "22 % wb")
    found = fluidry.size(*duty, use="feed", conditions=["slow lot"], overrides=known)
    own, (driest, wettest) = found.summary["product_moisture"], found.result.band["product_moisture"]
    slow = fluidry.simulate(found.operation.conditions[1].on(found.case)).summary["product_moisture"]
    assert driest < own < wettest  # this reading puts the hull on its bound
    assert slow - own == pytest.approx(wettest - own, rel=0.1)


def test_what_the_user_fixes_stays_fixed(cli, tmp_path):
    known = [
        "dryer.type=cross-flow",
        "dryer.stages=3",
        "air.temperature=90 degC",
        "recycle=none",
        "heater.source=lpg",
    ]
    duty = ["--material=wheat", "--feed=1 t/h", "--from=20 % wb", "--to=17 % wb", "--use=feed"]
    days = ["--condition", "winter: ambient.temperature=5 degC"]
    done = cli("size", *duty, *days, *(f"--set={item}" for item in known), "-o", str(tmp_path / "d.toml"))
    case = fluidry.load_case(tmp_path / "d.toml")
    assert done.exit_code == 0 and "3 mixed stages" in done.output
    assert "winter" in done.output and "hot humid day" not in done.output
    assert case["air.temperature"] == 363.15 and case["heater.source"] == "lpg"
    assert "recycle.fraction" not in case


def test_slow_seed_in_a_fluid_bed_is_sized_but_that_is_the_wrong_machine():
    known = {"dryer": {"type": "plug-flow", "stages": 1}}
    found = fluidry.size("corn", "200 kg/h", "22 % wb", "17 % wb", use="seed", overrides=known, **DESIGN_DAY)
    assert found.summary["germination"] >= 0.93
    assert any("wrong machine" in warning for warning in found.warnings)


def test_ruling_out_the_limits_keeps_the_target_and_a_hot_feed_is_warned_of():
    known = {
        "limits": None,
        "limits.grain_temperature": "50 degC",
        "feed.temperature": "55 degC",
        "dryer": {"stages": 1, "type": "cross-flow"},
    }
    found = fluidry.size("wheat", "200 kg/h", "20 % wb", "18 % wb", overrides=known, **DESIGN_DAY)
    assert found.summary["product_moisture"] <= 0.18 / 0.82 and "limits.bed_depth" not in found.case
    assert any("arrives at 55 degC" in warning for warning in found.warnings)


def test_a_fluidized_batch_is_sized_from_its_charge_and_keeps_its_own_margin():
    known = {"dryer.type": "cross-flow"}
    found = fluidry.size("pearl-millet", "200 kg", "22 % wb", "12 % wb", overrides=known, **DESIGN_DAY)
    assert found.summary["product_moisture"] == pytest.approx(0.12 / 0.88)
    assert found.summary["max_solids_temperature"] <= 333.15 and found.result.stages["bed_depth"][1] <= 0.3
    assert not any("margin" in text for text in (*found.warnings, *found.designs["reason"]))


def test_paddy_that_one_fluid_pass_would_crack_gets_a_flat_bed():
    found = fluidry.size("paddy", "4 t", "24 % wb", "14 % wb", **DESIGN_DAY)
    assert found.layout == "a flat bed" and found.summary["moisture_per_pass"] <= 0.05 + 1e-6
    assert 2 * 3600 < found.summary["drying_time"] < 24 * 3600


def test_any_batch_has_a_steady_default_air_flow_and_plate():
    batch = {"wet_mass": "30 kg", "target_moisture": "16 % wb"}
    result = fluidry.simulate(
        {
            "feed": {"material": "wheat", "moisture": "20 % wb"},
            "air.temperature": "60 degC",
            "dryer.diameter": "0.5 m",
            "batch": batch,
        }
    )
    stage = result.stages.loc[1]
    assert result.history["air_flow"].std() < 1e-9
    assert stage["velocity"] / stage["minimum_velocity"] == pytest.approx(2, rel=0.05)
    assert stage["distributor_pressure_drop"] == pytest.approx(0.3 * 30 * 9.81 / (3.1416 * 0.25**2), rel=0.03)


@pytest.mark.parametrize(
    ("duty", "options", "error", "message"),
    [
        (
            ("wheat", "1 t/h", "18 % wb", "5 % wb"),
            {"use": "seed"},
            fluidry.NoSolutionError,
            "grain_temperature.*equilibrium moisture",
        ),
        (
            ("paddy", "50 kg", "24 % wb", "14 % wb"),
            {"overrides": {"dryer.type": "cross-flow"}},
            fluidry.NoSolutionError,
            "one pass removes",
        ),
        (
            ("corn", "30 t/h", "26 % wb", "17 % wb"),
            {"use": "seed", "overrides": {"dryer.stages": 1, "dryer.type": "plug-flow"}},
            fluidry.NoSolutionError,
            "dries only to .* held by",
        ),
        (
            ("sand", "1000 t/h", "6 % wb", "0.2 % wb"),
            {"overrides": {"dryer.type": "cross-flow", "dryer.stages": 1}},
            fluidry.NoSolutionError,
            "bed diameter.* 5 m",
        ),
        (("paddy", "1 t/h", "18 % wb", "24 % wb"), {}, fluidry.InputError, "must be below"),
        (PADDY, {"use": "malt"}, fluidry.InputError, "seed"),
        (PADDY, {"overrides": {"feed.moisture": "20 % wb"}}, fluidry.InputError, "the duty says"),
        (PADDY, {"overrides": {"limits.product_moisture": None}}, fluidry.InputError, "the duty says"),
    ],
)
def test_a_duty_that_cannot_be_met_names_what_is_in_the_way(duty, options, error, message):
    with pytest.raises(error, match=message):
        fluidry.size(*duty, **options)


def test_an_efficiency_that_an_empty_dryer_wins_is_warned_of():
    best = fluidry.optimize("countercurrent", {"air.temperature": "60:80 degC"}, maximize="exergy_efficiency")
    assert "dries nothing" in best.warnings[0] and "dries nothing" in repr(best)
