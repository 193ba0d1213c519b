"""Lines of sections, against the one-section cases that they equal and against balances made by hand."""

import pickle
import tomllib

import numpy as np
import pytest
from pyomo.environ import value

import fluidry
from fluidry.studies.benchmarks.convergence import breaches

FEED = {
    "ambient": {"temperature": "28 degC", "relative_humidity": "65 %"},
    "feed": {"material": "paddy", "wet_flow": "2 t/h", "moisture": "25 % wb"},
}
REST = {"tempering": {"time": "25 min"}}
CELLS = {"type": "spouted", "cells": 40, "cell_width": "0.1 m", "inlet_diameter": "20 mm"}
BEDS = {
    "cross-flow": {"diameter": "1 m"},
    "plug-flow": {"type": "plug-flow", "length": "2 m", "width": "0.4 m"},
    "spouted": CELLS | {"downcomer_height": "0.3 m"},
}


def section(kind="cross-flow", degrees=80, speed=2.2, **more):
    air = {"velocity": f"{speed} m/s"} | ({"temperature": f"{degrees} degC"} if degrees else {})
    return {"dryer": BEDS[kind], "air": air} | {key.replace("__", "."): held for key, held in more.items()}


def line(**sections):
    return FEED | {"line": list(sections), "resolution.elements": 3} | sections


def plain_line(**sections):
    return FEED | {"line": list(sections)} | sections


@pytest.mark.parametrize("kind", BEDS)
@pytest.mark.parametrize("rests", [False, True])
def test_two_sections_of_one_stage_are_the_dryer_of_two(kind, rests):
    own = {"recycle__fraction": 0.4, "heater__source": "lpg"}
    first, second = section(kind, 90, **own), section(kind, 60, **own)
    coarse = {"resolution.elements": 3} if kind == "plug-flow" else {}
    whole = FEED | first | coarse | (REST if rests else {})
    expected = fluidry.simulate(whole, {"dryer.stages": 2, "air.temperature": ["90 degC", "60 degC"]})
    found = fluidry.simulate(plain_line(a=first, **({"rest": REST} if rests else {}), b=second) | coarse)
    assert {name: found.summary[name] for name in expected.summary} == pytest.approx(
        expected.summary, rel=1e-6, abs=1e-9
    )
    assert list(found.stages["section"]) == ["a", "b"]
    np.testing.assert_allclose(found.stages.drop(columns="section"), expected.stages, rtol=1e-6)
    assert found.band == {name: pytest.approx(ends, rel=1e-6) for name, ends in expected.band.items()}


def test_a_cooler_s_exhaust_sent_upstream_is_the_dryer_that_takes_its_own_cooler_s():
    hot, cool = section(air__from="cool"), section(degrees=None)
    found = fluidry.simulate(plain_line(hot=hot, cool=cool)).summary
    changes = {"dryer.stages": 2, "air.temperature": ["80 degC", "ambient"], "recycle.cooler": True}
    expected = fluidry.simulate(FEED | section(), changes).summary
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-9)


MIXED = {
    "down": line(
        flash=section("plug-flow", 120), rest=REST, finish=section(air__from="flash", dryer__stages=2)
    ),
    "up": line(
        first=section(degrees=70, air__from="last", heater__source="rice-husk", heater__direct=True),
        rest=REST,
        cells=section("spouted", 60),
        last=section("plug-flow", 100, recycle__fraction=0.5, recovery__effectiveness=0.5),
    ),
    "chain": plain_line(
        wait=REST,
        column=section(
            dryer__type="countercurrent", dryer__stages=2, air__from="pumped", dryer__height="3 m"
        ),
        pumped=section(
            degrees=None,
            air__temperature=["55 degC", "ambient"],
            dryer__stages=2,
            recycle__cooler=True,
            heater__source="heat-pump",
            air__from="cooler",
        ),
        cooler=section(degrees=None, dryer__stages=2),
        store=REST,
    ),
}


@pytest.fixture(scope="module", params=MIXED)
def mixed(request):
    return fluidry.simulate(MIXED[request.param])


def test_a_mixed_line_closes_its_balances(mixed):
    assert list(breaches(mixed)) == []
    streams = mixed.streams
    entering, leaving = streams[streams["source"] == ""], streams[streams["destination"] == ""]
    for name in ("dry_flow", "water_flow"):
        assert entering[name].sum() == pytest.approx(leaving[name].sum(), rel=1e-8)
    supplied = mixed.units[["heat", "work"]].sum(axis=None)
    assert entering["enthalpy_flow"].sum() + supplied == pytest.approx(
        leaving["enthalpy_flow"].sum(), rel=1e-8
    )


def test_the_sections_add_up_to_the_plant(mixed):
    sections, summary = mixed.sections, mixed.summary
    assert list(sections.index) == list(mixed.case["line"])
    for name in ("water_evaporated", "heat_input", "electric_power", "condensate_flow", "annual_cost"):
        assert sections[name].sum() == pytest.approx(summary[name], rel=1e-12, abs=1e-15)
    for name in ("product_moisture", "moisture_spread", "germination"):
        assert sections[name].iloc[-1] == summary[name]
    dried = -np.diff([mixed.case["feed.moisture"], *sections["product_moisture"]]) * summary["throughput"]
    np.testing.assert_allclose(sections["water_evaporated"], dried, atol=1e-10)
    assert sections["germination"].is_monotonic_decreasing


@pytest.mark.parametrize(("speed", "short"), [(1.8, False), (3.2, True)])
def test_exhaust_is_made_up_with_ambient_air_and_its_surplus_is_vented(speed, short):
    result = fluidry.simulate(plain_line(a=section(degrees=60), b=section(speed=speed, air__from="a")))
    (given, needed), streams = result.stages["air_flow"], result.streams
    assert (needed > given) == short
    taken, ambient = min(given, needed), streams["humidity_ratio"]["a intake"]
    mixture = (taken * result.stages["air_out_humidity_ratio"][1] + (needed - taken) * ambient) / needed
    assert result.stages["air_in_humidity_ratio"][2] == pytest.approx(mixture, rel=1e-5)
    assert streams["dry_flow"]["a exhaust"] == pytest.approx(given - taken, abs=1e-5)
    assert streams["dry_flow"]["b intake"] == pytest.approx(needed - taken, abs=1e-5)


def test_a_rest_evens_out_the_kernel_that_the_next_section_gets():
    case = plain_line(a=section(), rest=REST, b=section())
    brief, long = (fluidry.simulate(case, {"rest.tempering.time": time}) for time in ("1 s", "10 h"))
    assert long.summary["b.water_evaporated"] > 1.2 * brief.summary["b.water_evaporated"]
    for result, whole in ((long, max), (brief, sum)):
        dried = -np.diff([0.25, *(result.stages["moisture"] / (1 + result.stages["moisture"]))])
        assert result.summary["moisture_per_pass"] == pytest.approx(whole(dried), rel=2e-3)
    profile = [value(shell) for shell in long.model.fs.section["b"].stage_2.solids_in[0].profile]
    assert profile == pytest.approx([long.summary["a.product_moisture"]] * len(profile), rel=1e-4)


def test_a_section_s_limit_takes_the_place_of_the_plant_s():
    case = plain_line(a=section(degrees=110), b=section(degrees=110)) | {
        "limits.grain_temperature": "45 degC"
    }

    def hot(changes):
        return [
            text.split(":")[0] for text in fluidry.simulate(case, changes).warnings if "solids reach" in text
        ]

    assert hot({"a.limits.grain_temperature": "110 degC"}) == ["b stage 2"]
    assert hot({"b.limits.grain_temperature": "110 degC"}) == ["a stage 1"]


def test_a_limit_on_a_section_s_product_is_on_what_leaves_it():
    case = plain_line(a=section(), b=section())
    between = np.mean(fluidry.simulate(case).sections["product_moisture"])
    limits = {f"{place}limits.product_moisture": f"{between} db" for place in ("", "a.", "b.")}
    wet = [text for text in fluidry.simulate(case, limits).warnings if "wetter than" in text]
    assert len(wet) == 1 and wet[0].startswith("a product: it leaves at")


def test_specs_on_two_sections_solve_together():
    specs = {
        "specs.a.product_moisture": {"target": "23 % wb", "vary": "a.air.temperature"},
        "specs.product_moisture": {"target": "21.5 % wb", "vary": "b.dryer.diameter"},
    }
    case = fluidry.load_case(plain_line(a=section(), rest=REST, b=section(air__from="a")))
    summary = fluidry.simulate(case.with_numbers(fluidry.simulate(case, specs).solved_inputs)).summary
    assert [summary["a.product_moisture"], summary["product_moisture"]] == pytest.approx(
        [23 / 77, 21.5 / 78.5]
    )


def test_a_section_s_name_may_be_typed_in_capitals():
    case = plain_line(FBD=section()) | {
        "specs.FBD.product_moisture": {"target": "23 % wb", "vary": "FBD.air.velocity"}
    }
    table = fluidry.sweep(case, {"FBD.air.temperature": ["90 degC"]}, results=["FBD.product_moisture"]).table
    assert table["FBD.product_moisture"][0] == pytest.approx(23 / 77)


def test_a_line_is_saved_and_pickled_whole(solved, tmp_path):
    result = solved("rice-mill")
    (tmp_path / "mill.toml").write_text(result.case.to_toml())
    assert tomllib.loads(result.case.to_toml())["format"] == 3
    assert fluidry.simulate(tmp_path / "mill.toml").summary.keys() == result.summary.keys()
    assert fluidry.load_case(tmp_path / "mill.toml").values == result.case.values
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_the_plant_s_limit_on_temperature_holds_in_a_bin():
    case = plain_line(a=section(degrees=110), rest=REST)
    limits = {"limits.grain_temperature": "45 degC", "a.limits.grain_temperature": "110 degC"}
    assert any(
        text.startswith("rest bin: the solids reach") for text in fluidry.simulate(case, limits).warnings
    )
    own = limits | {"rest.limits.grain_temperature": "100 degC"}
    assert not any("solids reach" in text for text in fluidry.simulate(case, own).warnings)
    best = fluidry.optimize(
        case, {"a.air.temperature": "30:110 degC"}, minimize="product_moisture", overrides=limits
    )
    assert best.result.summary["rest.product_temperature"] == pytest.approx(318.15, abs=0.01)


def test_a_pass_counts_from_the_wettest_point():
    warm, dry = section(degrees=None, air__from="dry"), section(degrees=150, recycle__fraction=0.8)
    result = fluidry.simulate(plain_line(warm=warm, dry=dry), {"feed.temperature": "5 degC"})
    wettest, dried = result.stages["moisture"] / (1 + result.stages["moisture"])
    assert wettest > 0.25 and result.summary["moisture_per_pass"] == pytest.approx(wettest - dried)


def test_each_section_gets_its_own_warning():
    result = fluidry.simulate(plain_line(a=section(), b=section()), {"limits.moisture_per_pass": "1 points"})
    assert [text.split(":")[0] for text in result.warnings if "one pass" in text] == [
        "a product",
        "b product",
    ]


@pytest.mark.parametrize(
    ("giver", "taker", "words"),
    [
        ({}, {"recovery__effectiveness": 0.8}, "b recovery: the exhaust is at"),
        (
            {"recycle__fraction": 1, "dehumidifier__dew_point": "15 degC"},
            {},
            "b exhaust blender: under 0.1 % of",
        ),
    ],
)
def test_equipment_that_gains_nothing_is_warned_of(giver, taker, words):
    a, b = section(degrees=150, speed=3, **giver), section(degrees=100, air__from="a", **taker)
    assert any(text.startswith(words) for text in fluidry.simulate(plain_line(a=a, rest=REST, b=b)).warnings)


GOOD = plain_line(a=section(), rest=REST, b=section())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"c.air.temperature": "50 degC"}, "c.air.temperature: the section 'c' is not in line"),
        ({"line": ["a", "rest", "b", "cool"]}, "line names 'cool', but the case has no key"),
        ({"line": ["a", "rest", "b", "a"]}, "'a' stands twice"),
        ({"line": ["a", "rest", "air"]}, "'air' has another meaning"),
        ({"line": ["a", "long rest"]}, "'long rest' must start with a letter, and hold only"),
        ({"line": "a"}, "write it as a list of names"),
        ({"line": None}, "the case has no line"),
        ({"line": ["rest"], "a": None, "b": None}, "line has no section with a dryer"),
        ({"b.air.from": "aa"}, "b.air.from = 'aa': unknown section 'aa'"),
        ({"b.air.from": "b"}, "give b.recycle.fraction"),
        ({"b.air.from": "rest"}, "b.air.from = 'rest': that section has no dryer"),
        ({"b.air.from": "a", "a.air.from": "b"}, "the air would go round a and b"),
        ({"b.air.from": "a", "a.air.pressure": "2 bar"}, "b.air.from needs .* Remove a.air.pressure"),
        (
            {"line": ["a", "rest", "b", "c"], "c": section(air__from="a"), "b.air.from": "A"},
            "b.air.from = 'A': c.air.from takes that exhaust too",
        ),
        ({"a.batch.wet_mass": "10 kg"}, "a.batch.wet_mass: a line runs only at steady state"),
        ({"batch.wet_mass": "10 kg"}, "batch.wet_mass: a line runs only at steady state"),
        ({"b.startup.duration": "1 h"}, "b.startup.duration: a line runs only at steady state"),
        (
            {"air.temperature": "50 degC"},
            "it belongs to a section. Write a.air.temperature or b.air.temperature$",
        ),
        ({"a.feed.moisture": "20 % wb"}, "the table feed is the whole plant's. Write feed.moisture"),
        ({"a.air.temprature": "50 degC"}, "Did you mean 'a.air.temperature'"),
        ({"a.dryer.length": "2 m"}, "a.dryer.length = '2 m': it applies only to a plug-flow dryer"),
        ({"a.dryer.diameter": None}, "a.dryer.diameter or a.dryer.area is missing"),
        ({"rest.air.from": "a"}, "A section without a dryer can hold only tempering.time and limits"),
        ({"rest.time": "1 h"}, "Did you mean .*'rest.tempering.time'"),
        ({"fan.efficiency": 0.6}, "Write a.fan.efficiency or b.fan.efficiency$"),
        ({"line": None, "feed.line": ["a"]}, "feed.line: line belongs to no table"),
        ({"rest.limits.bed_depth": "1 m"}, "it applies only to a section with a dryer"),
        (
            {"b.air.temperature": ["50 degC"] * 2},
            "b.air.temperature has 2 values, but b.dryer.stages calls for 1",
        ),
        ({"specs.c.heat_input": {"target": "1 kW", "vary": "a.air.velocity"}}, "unknown section 'c'"),
    ],
)
def test_a_mistake_in_a_line_names_its_key(changes, words):
    with pytest.raises(fluidry.InputError, match=words):
        fluidry.load_case(GOOD, changes)


def test_another_section_s_air_needs_a_line():
    with pytest.raises(fluidry.InputError, match=r"air\.from = 'a': it applies only to a section of a line"):
        fluidry.load_case("four-stage", {"air.from": "a"})
