"""What a case or a study takes from its user is shown, and nothing else is set."""

import numpy as np
import pytest

import fluidry
from fluidry.flowsheets.cases import ranges


def test_the_duty_is_shown_as_it_was_read(cli):
    done = cli("run", "design", "--set", "feed.wet_flow=10 MT/h", "--set", "feed.moisture=20 % wb")
    assert "Feed: 10000 kg/h of wet paddy (8000 kg/h dry) at 20 % wb (25 % db)" in done.stdout


def test_a_range_on_wet_basis_is_even_on_wet_basis():
    assert ranges.values("feed.moisture", "10:50:3 % wb") == pytest.approx([1 / 9, 3 / 7, 1])
    sample = ranges.from_unit_cube({"feed.moisture": "10:50 % wb"}, np.array([[0.5]]))
    assert sample["feed.moisture"][0] == pytest.approx(3 / 7)


def test_a_comma_that_may_be_a_decimal_mark_is_pointed_out():
    assert "read as 2 values, 2 m/s and 5 m/s" in repr(
        fluidry.sweep("single-stage", {"air.velocity": "2,5 m/s"})
    )
    with pytest.raises(fluidry.InputError, match="thousands separator"):
        ranges.values("air.flow", "1,000 kg/h")


@pytest.mark.parametrize(
    ("case", "changes", "key"),
    [
        ("design", {"dryer.stages": 1, "tempering.time": "1 h"}, "tempering.time"),
        ("four-stage", {"dryer.stages": 1, "air.reheat": True}, "air.reheat"),
        ("four-stage", {"tempering.time": "1 h"}, "tempering.time"),
        ("spouted-batch", {"dryer.draft_tube.holes": 0}, "dryer.draft_tube.hole_diameter"),
        (
            "spouted-batch",
            {"schedule": {"start": ["0 s", "99 h"], "temperature": ["50 C"] * 2}},
            "the schedule's last 1",
        ),
    ],
)
def test_a_key_with_no_effect_warns(case, changes, key):
    assert any(
        warning.startswith(f"no effect: {key}") for warning in fluidry.simulate(case, changes).warnings
    )


def test_a_study_of_one_stage_leaves_the_others_as_they_were():
    best = fluidry.optimize(
        "countercurrent",
        {"recycle.fraction[1]": "0:90 %"},
        minimize="specific_energy",
        overrides={"dryer": {"type": "cross-flow", "stages": 2}, "limits": None},
    )
    assert best.result.case["recycle.fraction"] == (best.inputs["recycle.fraction[1]"], 0)
    for key, span in (("air.fluidization_number[1]", "2:3"), ("dryer.wall_temperature[1]", "40:60 degC")):
        with pytest.raises(fluidry.InputError, match="a value for every stage first"):
            fluidry.optimize("four-stage", {key: span}, minimize="heat_input")


@pytest.mark.parametrize(
    ("target", "key", "cause"),
    [
        ("2 % db", "feed.wet_flow", "The equilibrium moisture with that air is 3.35"),
        ("30 % db", "feed.wet_flow", "The feed has only 25 % db"),
    ],
)
def test_a_target_out_of_reach_names_its_cause(target, key, cause):
    """By Henderson's equation, wheat settles at 3.35 % db in this air."""
    spec = {"specs.product_moisture": {"target": target, "vary": key}, "dryer.stages": 1}
    with pytest.raises(fluidry.NoSolutionError, match=cause):
        fluidry.simulate("countercurrent", spec)


def test_a_title_in_another_code_page_gets_a_note(tmp_path):
    text = fluidry.load_case("single-stage", {"title": "\u0421\u0443\u0448\u043a\u0430"}).to_toml()
    (tmp_path / "case.toml").write_bytes(text.encode("cp1251"))
    assert "save it as UTF-8" in fluidry.simulate(tmp_path / "case.toml", {"air.flow": "49 kg/h"}).warnings[0]


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "four-stage", "--set", "air.flow=40 kg/h", "--set", "air.flow=60 kg/h"],
        ["optimize", "design", "--minimize", "heat_input", "--minimize", "fan_power"],
    ],
)
def test_a_repeated_option_is_refused(cli, arguments):
    done = cli(*arguments)
    assert done.exit_code == 2 and ("twice" in done.stderr or "more than once" in done.stderr)


def test_a_list_that_may_have_no_effect_is_judged_as_a_whole():
    overrides = {"dryer.tubes": {"area": "0 m2", "temperature": ["350 K", "360 K", "370 K", "380 K"]}}
    assert "the tubes have no area" in fluidry.load_case("four-stage", overrides).cautions["no_effect"]
