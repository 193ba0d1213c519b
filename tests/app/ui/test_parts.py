"""What the inspector shows of each unit, stream and section."""

import re
from functools import cache

import pytest

import fluidry
from fluidry.plots.diagram import svg
from fluidry.ui.state.fields import field_of, typed_into
from fluidry.ui.state.parts import FEED, PRODUCT, SECTION, STREAM, UNIT, Part, Survey
from fluidry.ui.widgets.canvas import without_values
from fluidry.ui.widgets.part_tables import limits_html, limits_of, results_html


@cache
def survey_of(name):
    return Survey.of(fluidry.simulate(name))


@pytest.mark.parametrize(
    ("kind", "name", "has", "lacks"),
    [
        (UNIT, "flash stage 1", {"flash.dryer.length", "flash.limits.bed_depth"}, "finish.air.temperature"),
        (UNIT, "flash heater 1", {"flash.air.temperature", "flash.heater.price"}, "flash.dryer.length"),
        (UNIT, "cooler fan", {"cooler.air.velocity", "cooler.fan.efficiency"}, "cooler.air.temperature"),
        (UNIT, "rest bin", {"rest.tempering.time"}, "costs.elevator"),
        # The two stages share a heater, but not a size.
        (
            UNIT,
            "finish stage 3",
            {"finish.air.temperature", "finish.dryer.diameter[2]"},
            "finish.dryer.diameter",
        ),
        (STREAM, "feed", {"feed.wet_flow", "feed.moisture", "material.diameter"}, "ambient.temperature"),
        (STREAM, "cooler intake", {"ambient.temperature", "cooler.air.from"}, "feed.moisture"),
        (STREAM, "product", {"limits.product_moisture"}, "limits.bed_depth"),
        (STREAM, "product", {"limits.product_moisture"}, "batch.duration"),
        # A stream of one stage sets that stage alone, and solids are set only where they come from.
        (STREAM, "air to finish stage 3", {"finish.air.velocity[2]"}, "finish.air.velocity"),
        (STREAM, "air from finish stage 2", {"finish.air.velocity[1]"}, "finish.air.velocity"),
        (
            STREAM,
            "solids to cooler stage 4",
            {"finish.dryer.downcomer_height[2]"},
            "cooler.dryer.downcomer_height",
        ),
        (SECTION, "cooler", {"cooler.dryer.diameter", "cooler.fan.efficiency"}, "feed.moisture"),
    ],
)
def test_a_part_has_its_own_inputs(draft_of, kind, name, has, lacks):
    inputs = survey_of("rice-mill").outline.inputs(Part(kind, name), draft_of("rice-mill"))
    assert has <= set(inputs) and lacks not in inputs


@pytest.mark.parametrize("case", ["rice-mill", "salt-dryer", "batch"])
def test_every_part_opens_and_every_limit_has_a_part(draft_of, case):
    survey, draft = survey_of(case), draft_of(case)
    outline, shown = survey.outline, set()
    names = {UNIT: outline.units, STREAM: outline.streams, SECTION: draft.plant.sections}
    for part in (Part(kind, name) for kind, held in names.items() for name in held):
        inputs = outline.inputs(part, draft)
        assert all(not field_of(draft, name).fault for name in inputs)
        assert "<td>" in results_html(survey, part, inputs) and "nan" not in results_html(
            survey, part, inputs
        )
        shown |= {(each.place, each.limit.name) for each in limits_of(survey, part, draft)}
    assert shown == {(each.place, each.limit.name) for each in survey.limits}


def test_a_limit_shows_its_value_its_bound_and_whether_it_holds(draft_of):
    draft = draft_of("rice-mill", {"flash.limits.grain_temperature": "50 degC"})
    survey, bed = Survey.of(fluidry.simulate(draft.case)), Part(UNIT, "flash stage 1")
    hottest = survey.result.summary["flash.max_solids_temperature"] - 273.15
    html = limits_html(survey, bed, limits_of(survey, bed, draft))
    assert f"{hottest:.3g} degC, against at most 50 degC</small></td><td>broken" in html
    assert re.search("fluidizes the bed<small>[^<]*</small></td><td>holds", html)
    subjects = {survey.outline.subject_of(text, draft) for text in survey.result.warnings}
    assert subjects == {bed, PRODUCT}


def test_a_panel_has_no_turndown_of_one_condition_and_each_limit_once(draft_of):
    survey, section = survey_of("rice-mill"), Part(SECTION, "finish")
    heater = results_html(survey, Part(UNIT, "finish heater"), [])
    assert "Duty" in heater and "Turndown" not in heater
    passes = [each for each in survey.limits if each[:1] == ("finish product",) and "pass" in each.limit.name]
    shown = limits_of(survey, section, draft_of("rice-mill"))
    assert len(passes) == 2
    assert [each.value for each in shown if "pass" in each.limit.name] == [max(each.value for each in passes)]
    assert "0 points, against at most 1 point<" in limits_html(survey, section, shown)


def test_a_bed_leads_to_its_neighbours_and_its_equipment():
    outline = survey_of("rice-mill").outline
    assert outline.beside("finish stage 2", 1) == Part(UNIT, "finish stage 3")
    assert outline.beside("finish stage 2", -1) is outline.beside("finish downcomer 2", 1) is None
    assert outline.equipment_of("finish stage 3") == [Part(UNIT, "finish downcomer 3")]


def test_a_warning_about_a_key_or_the_material_leads_to_its_part(draft_of):
    outline, draft = survey_of("rice-mill").outline, draft_of("rice-mill")
    assert outline.subject_of("no effect: rest.tempering.time", draft) == Part(UNIT, "rest bin")
    assert outline.subject_of("the kinetics of paddy are borrowed", draft) == FEED
    assert outline.subject_of("cooler product: it is too warm", draft) == Part(SECTION, "cooler")
    assert outline.subject_of("the file is not Unicode", draft) is None


def test_one_stage_is_changed_alone_and_its_fault_shows_in_the_list(draft_of):
    name = "finish.dryer.diameter"
    draft = typed_into(draft_of("rice-mill"), f"{name}[2]", "1.2")
    assert draft.case[name] == (1.0, 1.2)
    for text in ("wide", ""):
        bad = typed_into(draft, f"{name}[2]", text)
        assert field_of(bad, f"{name}[2]").fault == field_of(bad, name).fault != ""
        assert not field_of(bad, f"{name}[1]").fault
        assert not typed_into(bad, name, "1").faults and not typed_into(bad, f"{name}[2]", "1").faults


def test_a_list_of_the_wrong_length_is_shown_whole(draft_of):
    draft = (
        draft_of("rice-mill")
        .with_value("finish.dryer.stages", 3)
        .with_value("finish.air.temperature", ["50 degC"] * 2)
    )
    inputs = survey_of("rice-mill").outline.inputs(Part(UNIT, "finish stage 3"), draft)
    assert draft.faults.keys() == {"finish.air.temperature"} and not any("[" in name for name in inputs)


def test_a_diagram_without_values_keeps_its_parts_and_their_names():
    drawn = svg.flowsheet(survey_of("rice-mill").result)
    bare = without_values(drawn)
    words = " ".join(re.findall(">([^<]+)<", bare))
    assert re.findall("data-name=[^>]+", bare) == re.findall("data-name=[^>]+", drawn)
    assert "finish" in words and not re.search(r"degC|kg|kW|%|min\b|\d\.\d", words)
