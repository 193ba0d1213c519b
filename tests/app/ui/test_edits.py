"""Building a plant: sections and fittings are added, moved and removed, and nothing else is lost."""

import pytest

import fluidry
from fluidry.flowsheets.solving.result import run_case
from fluidry.ui.state import edits
from fluidry.ui.state.edits import FITTINGS, SECTIONS

SPEC = {"specs.product_moisture": {"target": "21 % wb", "vary": "air.temperature"}}


def added(draft, *titles):
    for title in titles:
        draft = edits.add_section(draft, SECTIONS[title]).draft
    return draft


def test_a_dryer_becomes_a_line_and_comes_back_as_it_was(draft_of):
    single = draft_of("design", SPEC | {"limits.product_temperature": "70 degC"})
    line = added(single, "Rest", "Cooler")
    case = line.case
    assert case["line"] == ("main", "rest", "cooler")
    assert case["main.air.temperature"] == single.case["air.temperature"]
    assert case.specs == {"product_moisture": "main.air.temperature"}
    assert case["limits.product_temperature"] == pytest.approx(343.15)
    assert list(case.optimize["vary"]) == [f"main.{key}" for key in single.case.optimize["vary"]]
    back = edits.remove_section(edits.remove_section(line, "rest").draft, "cooler")
    assert back.draft.table == single.table and not back.dropped


def test_keys_that_wait_and_bad_values_go_along(draft_of):
    draft = draft_of("four-stage").with_value("dryer.length", "2 m").with_bad("air.flow", "fast", "no number")
    line = added(draft, "Cooler")
    assert line.table["main.dryer.length"] == "2 m" and line.faults == {"main.air.flow": "no number"}
    back = edits.remove_section(line, "cooler").draft
    assert (back.table, back.bad) == (draft.table, draft.bad)


def test_a_last_section_stays_a_line_while_it_and_the_plant_give_the_same_limit(draft_of):
    line = draft_of("salt-dryer", {"limits.product_moisture": "0.2 % wb"})
    alone = edits.remove_section(line, "drying").draft
    assert alone.case["line"] == ("cooling",)
    assert alone.table["cooling.limits.product_moisture"] == "0.1 % wb"
    assert alone.table["limits.product_moisture"] == "0.2 % wb"
    single = edits.remove_section(draft_of("salt-dryer"), "drying").draft
    assert not single.case.is_line and single.table["limits.product_moisture"] == "0.1 % wb"


def test_a_new_name_reaches_all_that_named_the_section(draft_of):
    spec = {"specs.finish.product_moisture": {"target": "21 % wb", "vary": "finish.air.temperature"}}
    draft = draft_of("rice-mill", spec | {"optimize.constraints": ["finish.heat_input <= 90 kW"]})
    edit = edits.rename_section(draft, "finish", " Mild ")
    case = edit.draft.case
    assert edit.section == "mild" and case["line"] == ("flash", "rest", "mild", "cooler")
    assert case["flash.air.from"] == "mild" and case.specs == {
        "mild.product_moisture": "mild.air.temperature"
    }
    assert case.optimize["constraints"] == ["mild.heat_input <= 90 kW"]


@pytest.mark.parametrize("name", ["", "flash", "air", "2nd", "a.b", "two words", "<b>x</b>"])
def test_a_name_that_a_case_cannot_hold_is_refused(draft_of, name):
    with pytest.raises(fluidry.InputError, match="line"):
        edits.rename_section(draft_of("rice-mill"), "finish", name)


def test_a_spec_on_a_stage_stays_with_its_bed(draft_of):
    spec = {"specs.moisture[3]": {"target": "21 % wb", "vary": "finish.air.temperature"}}
    moved = edits.move_section(draft_of("rice-mill", spec), "cooler", -2).draft
    assert moved.case["line"] == ("flash", "cooler", "rest", "finish")
    assert moved.case.specs == {"finish.moisture[2]": "finish.air.temperature"}
    assert run_case(moved.case, with_band=False).stages.loc[4, "moisture"] == pytest.approx(21 / 79)
    with pytest.raises(fluidry.InputError, match="first section already"):
        edits.move_section(moved, "flash", -1)


def test_what_named_a_removed_section_goes_too_and_is_reported(draft_of):
    spec = {"specs.product_moisture": {"target": "21 % wb", "vary": "finish.air.temperature"}}
    edit = edits.remove_section(draft_of("rice-mill", spec), "finish")
    assert edit.dropped == ("the spec on product_moisture",)
    assert not edit.draft.case.specs and "flash.air.from" not in edit.draft.case


def test_the_last_dryer_stays_and_a_batch_has_one_section(draft_of):
    with pytest.raises(fluidry.InputError, match="needs one section with a dryer"):
        edits.remove_section(added(draft_of("design"), "Rest"), "main")
    with pytest.raises(fluidry.InputError, match="only at steady state"):
        added(draft_of("batch"), "Cooler")


def test_a_section_is_put_after_another_under_a_free_name(draft_of):
    edit = edits.add_section(draft_of("rice-mill"), SECTIONS["Cooler"], after="flash")
    assert edit.draft.case["line"] == ("flash", "cooler-2", "rest", "finish", "cooler")


@pytest.mark.parametrize("title", [title for title in SECTIONS if title != "Rest"])
def test_each_new_dryer_works_on_a_bench_and_in_a_mill(draft_of, title):
    for flow in ("20 kg/h", "20 t/h"):
        line = added(draft_of("design").with_value("feed.wet_flow", flow), title)
        case = edits.remove_section(line, "main").draft.case
        assert run_case(case, with_band=False).summary["product_moisture"] < case["feed.moisture"]


def test_every_fitting_works_at_once_and_leaves_nothing_behind(draft_of):
    plain = fitted = draft_of("four-stage", {"dryer.stages": 1})
    for fitting in FITTINGS.values():
        assert not edits.has_fitting(fitted, "", fitting)
        fitted = edits.add_fitting(fitted, "", fitting).draft
        assert edits.has_fitting(fitted, "", fitting)
    units = run_case(fitted.case, with_band=False).units.index
    assert {"cyclone", "recovery", "mixer", "tube heater 1"} <= set(units)
    assert fitted.case["heater.source"] == "natural-gas"
    for fitting in FITTINGS.values():
        fitted = edits.remove_fitting(fitted, "", fitting).draft
    assert fitted.table == plain.table


def test_a_spec_goes_with_the_fitting_that_it_frees(draft_of):
    draft = draft_of("design", {"specs.product_moisture": {"target": "21 % wb", "vary": "recycle.fraction"}})
    edit = edits.remove_fitting(draft, "", FITTINGS["recycle"])
    assert set(edit.dropped) == {"the spec on product_moisture", "recycle.fraction in the optimize table"}
    assert not edit.draft.case.specs and "recycle.fraction" not in edit.draft.case.optimize["vary"]


@pytest.mark.parametrize(
    ("case", "section", "title", "reason"),
    [
        ("corn-column", "", "cyclone", "raises no dust"),
        ("spouted-continuous", "", "tubes", "applies only to a fluidized bed"),
        ("rice-mill", "cooler", "recycle", "needs cooler.air.temperature"),
        ("rice-mill", "rest", "burner", "has no dryer"),
    ],
)
def test_a_fitting_that_does_not_suit_says_why(draft_of, case, section, title, reason):
    with pytest.raises(fluidry.InputError, match=reason):
        edits.add_fitting(draft_of(case), section, FITTINGS[title])


def test_a_fitting_that_other_equipment_needs_stays(draft_of):
    with pytest.raises(fluidry.InputError, match="dries air that is used again"):
        edits.remove_fitting(draft_of("heat-pump"), "", FITTINGS["recycle"])


def test_an_exhaust_goes_to_one_section_at_most(draft_of):
    draft = edits.send_exhaust(draft_of("rice-mill"), "finish", "cooler").draft
    assert draft.case["cooler.air.from"] == "finish" and "flash.air.from" not in draft.case
    with pytest.raises(fluidry.InputError, match="would go round"):
        edits.send_exhaust(draft, "cooler", "finish")
    assert "cooler.air.from" not in edits.send_exhaust(draft, "finish", "").draft.case
