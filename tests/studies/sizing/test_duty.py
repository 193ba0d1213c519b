"""How a duty is read, and what no dryer could do."""

import pytest

from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.studies.sizing import candidates
from fluidry.studies.sizing.duty import check_possible, conditions_of, read_duty
from fluidry.studies.sizing.layouts import Part, case_of, free_keys


def alumina(target, overrides=None):
    return read_duty("alumina", "1 t/h", "30 % db", target, "food", overrides)


def test_a_solid_with_an_isotherm_is_refused_only_below_its_equilibrium():
    cool = {"material.max_temperature": "25 degC"}  # in the ambient's 50 % RH, it holds 7.6 % db
    check_possible(alumina("8 % db", cool))
    check_possible(alumina("7 % db"))
    with pytest.raises(NoSolutionError, match=r"material.max_temperature.* 7.6\d* % db"):
        check_possible(alumina("7 % db", cool))


def test_a_target_that_only_the_humid_day_rules_out_names_that_day():
    duty = read_duty("wheat", "1 t/h", "18 % wb", "9 % wb", "seed", None)
    check_possible(duty)
    with pytest.raises(NoSolutionError, match=r"'hot humid day'.*equilibrium"):
        check_possible(duty, conditions_of(duty, None))


def test_a_cyclone_s_drop_is_not_allowed_for_twice():
    def ducts(overrides):
        duty = read_duty("wheat", "1 t/h", "20 % wb", "17 % wb", "feed", overrides)
        return case_of(duty, (Part("cross-flow", 1),))["air.duct_pressure_drop"]

    assert ducts({"cyclone.type": "lapple"}) < 800 < ducts(None)


@pytest.mark.parametrize(
    ("material", "target", "cooled"),
    [
        ("paddy", "14 % wb", True),
        ("corn", "15 % wb", True),
        ("soybean", "13 % wb", True),
        ("paddy", "18 % wb", False),
    ],
)
def test_grain_at_the_trade_s_storage_moisture_is_cooled(material, target, cooled):
    assert read_duty(material, "5 t/h", "25 % wb", target, "feed", None).needs_cooling == cooled


def test_a_user_s_conditions_follow_the_design_day_and_change_only_numbers():
    duty = alumina("8 % db")
    design, monsoon = conditions_of(duty, {"monsoon": {"ambient.relative_humidity": "90 %"}})
    assert (design.changes, monsoon.changes) == ({}, {"ambient.relative_humidity": pytest.approx(0.9)})
    with pytest.raises(InputError, match="'hot': a design's conditions"):
        conditions_of(duty, {"hot": {"air.temperature": "90 degC"}})


@pytest.mark.parametrize(
    "duty",
    [
        ("paddy", "5 t/h", "28 % wb", "14 % wb", "food", None),
        ("corn", "500 kg", "22 % wb", "14 % wb", "seed", None),
        ("salt", "5 t/h", "2 % wb", "0.2 % wb", "food", None),
        ("sand", "5 t/h", "6 % wb", "0.2 % wb", "food", {"limits.product_temperature": "45 degC"}),
    ],
)
def test_every_layout_is_a_valid_case_unless_the_user_rules_it_out(duty):
    """The search passes over one that is not, and would hide a mistake."""
    duty = read_duty(*duty)
    for first in candidates.first_layouts(duty, duty.points):
        grown = [first, candidates.longer(duty, first), *(add(duty, first) for add, _ in candidates.OPTIONS)]
        for layout in filter(None, grown):
            assert case_of(duty, layout).stages == sum(part.stages for part in layout)


def test_a_grain_dryer_is_sized_for_warm_air_but_may_be_run_on_cooler():
    duty = read_duty("paddy", "10 t/h", "24 % wb", "18 % wb", "food", None)
    case = case_of(duty, (Part("packed", 1),))
    assert free_keys(duty, case)["air.temperature"][0] == pytest.approx(313.15)
    assert free_keys(duty, case, settings_too=True)["air.temperature"][0] == pytest.approx(298.15)


def test_a_user_s_key_holds_in_each_dryer_of_a_line_that_can_have_it():
    known = {"heater.source": "lpg", "recycle": None, "cyclone.type": "lapple"}
    duty = read_duty("paddy", "5 t/h", "28 % wb", "14 % wb", "food", known)
    hot, finish = Part("plug-flow", 1, "flash", recycle=True), Part("packed", 1, "finish", rested=True)
    case = case_of(duty, (hot, finish))
    assert case["flash.heater.source"] == case["finish.heater.source"] == "lpg"
    assert "flash.cyclone.type" in case and "finish.cyclone.type" not in case
    assert "flash.recycle.fraction" not in case
