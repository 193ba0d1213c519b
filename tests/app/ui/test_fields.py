"""What a field shows, and what typing or sliding in it writes."""

import random

import pytest
import tomli_w

import fluidry
from fluidry.flowsheets.cases.addresses import ALL_KEYS
from fluidry.flowsheets.cases.bundled import example_names
from fluidry.flowsheets.key_table import LEADING
from fluidry.ui.state.fields import choices_of, field_of, label_of, leading_keys, typed_into


def test_the_leading_keys_are_in_the_key_table():
    assert set(LEADING) <= set(ALL_KEYS)


@pytest.mark.parametrize("units", [None, "us"])
@pytest.mark.parametrize("name", example_names())
def test_every_field_shows_the_case_s_value_and_slides_only_within_its_range(name, units, draft_of):
    draft = draft_of(name)
    fields = [field_of(draft, key, units) for key in draft.inputs]
    assert {field.name for field in fields} >= {
        key for key in draft.case.values if not key.endswith(".vary")
    } - {"line"}
    for field in (field for field in fields if field.number is not None):
        held = draft.case[field.name]
        first = next(
            item for item in (held if isinstance(held, tuple) else [held]) if not isinstance(item, str)
        )
        assert field.key.read(field.name, field.written(field.number)) == pytest.approx(
            first, rel=1e-9, abs=0
        )
        if span := field.span():
            assert span.first <= span.position(field.number) <= span.last, field.name
            for end in (span.first, span.last):
                field.key.read(field.name, field.written(span.number(end)))


@pytest.mark.parametrize(
    ("key", "units", "text", "expected"),
    [
        ("air.temperature", None, "90", 363.15),
        ("air.temperature", "us", "212", 373.15),
        ("air.temperature", "us", "350 K", 350),
        ("air.temperature", None, "90, 80; 70, Ambient", (363.15, 353.15, 343.15, "ambient")),
        ("air.temperature", None, "350, 340, 330, 320 K", (350, 340, 330, 320)),
        ("feed.moisture", "si", "0.25", 0.25),
        ("feed.moisture", None, "20 % wb", 0.25),
        ("recycle.fraction", None, "40", 0.4),
        ("feed.dry_flow", None, "3.6", 1),
        ("ambient.altitude", "us", "1000", 304.8),
        ("dryer.downcomer_height", None, "", 0.1),
    ],
)
def test_typing(key, units, text, expected, draft_of):
    draft = draft_of("design", {"air.shared": False})
    assert typed_into(draft, key, text, units).case[key] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("key", "text", "said"),
    [
        ("air.temperature", "800", "out of range"),
        ("air.temperature", "90 kg", "not a unit"),
        ("air.temperature", "90, 80", "has 2 values"),
        ("air.velocity", "2,3", "decimal point"),
        ("feed.moisture", "25 %", "basis"),
        ("feed.dry_flow", "1, 2", "must be a number"),
        ("dryer.stages", "2.5", "whole number"),
        ("dryer.diameter", "", "missing"),
        ("material.diameter", "big", "finite number"),
    ],
)
def test_a_bad_value_is_marked_at_its_field_and_keeps_its_unit(key, text, said, draft_of):
    good = draft_of("design")
    bad = typed_into(good, key, text)
    field = field_of(bad, key)
    assert list(bad.faults) == [key] and said in field.fault
    assert field.text == text and (field.unit == field_of(good, key).unit or not text)


def test_one_slider_moves_a_whole_list_and_leaves_a_cooler(draft_of):
    lists = {
        "air.temperature": ["90 degC", "90 degC", "70 degC", "ambient"],
        "air.velocity": ["2 m/s"] * 3 + ["3 m/s"],
    }
    draft = draft_of("design", lists | {"air.shared": False})
    assert field_of(draft, "air.temperature").slid_to(80) == ["80 degC", "80 degC", "60 degC", "ambient"]
    assert field_of(draft, "air.velocity").slid_to(3) == ["3 m/s"] * 3 + ["4.5 m/s"]


def test_a_slider_s_unit_does_not_change_under_the_hand(draft_of):
    draft = draft_of("four-stage")
    deeper = draft.with_value(
        "dryer.downcomer_height", field_of(draft, "dryer.downcomer_height", "metric").slid_to(150)
    )
    assert field_of(deeper, "dryer.downcomer_height", "metric").unit == "mm"


def test_a_feed_in_bushels_slides_in_bushels(draft_of):
    draft = draft_of("countercurrent", {"feed.wet_flow": "100 bu/h"})
    field = field_of(draft, "feed.wet_flow")
    assert field.span().number(field.span().last) == 200
    assert draft.with_value(field.name, field.slid_to(50.0)).case[field.name] == pytest.approx(
        50 * 27.2155 / 3600, rel=1e-3
    )


@pytest.mark.parametrize("name", ["husk-plant", "spouted-batch", "plug-flow", "batch", "rice-mill"])
def test_any_typing_leaves_a_case_that_saves_or_a_fault_at_a_field(name, draft_of, folder):
    rng, draft = random.Random(name), draft_of(name)
    for _ in range(150):
        key = rng.choice(rng.choice([draft.inputs, leading_keys(draft)]))
        field = field_of(draft, key, units := rng.choice([None, "us", "si"]))
        texts = [
            "",
            "0",
            "1",
            "2",
            "0, 5",
            "x",
            "none",
            "true",
            "1e999",
            "sand",
            field.shown,
            *(choices_of(draft, key) or field.key.choices),
        ]
        tried = typed_into(draft, key, rng.choice(texts), units)
        assert all(fault in tried.inputs and field_of(tried, fault, units).fault for fault in tried.faults)
        if not tried.faults:
            (saved := folder.path.parent / "saved.toml").write_text(tried.case.to_toml(), "utf-8")
            assert fluidry.load_case(saved).values == tried.case.values
        draft = draft if tried.bad or (tried.faults and rng.random() < 0.8) else tried


def test_a_line_offers_each_section_the_keys_of_its_own_equipment(draft_of):
    mill = draft_of("rice-mill")
    assert {"flash.dryer.length", "finish.dryer.diameter", "rest.tempering.time"} <= set(leading_keys(mill))
    assert {"limits.bed_depth", "cooler.limits.bed_depth", "cooler.recycle.fraction"} <= set(mill.inputs)
    lacking = {
        "line",
        "air.temperature",
        "rest.air.temperature",
        "finish.dryer.length",
        "flash.feed.moisture",
    }
    assert lacking.isdisjoint(mill.inputs) and not [name for name in mill.inputs if "batch" in name]
    assert {"line", "air.from"}.isdisjoint(draft_of("design").inputs)
    assert choices_of(mill, "flash.air.from") == ["finish", "cooler"]


@pytest.mark.parametrize(
    ("key", "text", "said"),
    [
        ("finish.air.velocity", "2, 2, 2", "finish.dryer.stages calls for 2"),
        ("flash.air.temperature", "800", "out of range"),
        ("cooler.dryer.diameter", "", "missing"),
        ("rest.tempering.time", "", "another kind of section"),
        ("flash.air.from", "rest", "has no dryer"),
    ],
)
def test_a_section_s_fault_is_at_its_own_field(key, text, said, draft_of):
    bad = typed_into(draft_of("rice-mill"), key, text)
    assert list(bad.faults) == [key] and said in field_of(bad, key).fault


def test_a_section_shows_the_plant_s_limit_until_it_has_its_own(draft_of):
    mill = draft_of("rice-mill", {"limits.grain_temperature": "50 degC"})
    flash, finish = (field_of(mill, f"{name}.limits.grain_temperature") for name in ("flash", "finish"))
    assert (flash.text, finish.text, finish.shown) == ("75", "", "50")


def test_a_spec_on_a_section_s_result(draft_of):
    spec = {"specs.flash.product_moisture": {"target": "23 % wb", "vary": "flash.air.temperature"}}
    mill, target = draft_of("rice-mill", spec), "specs.flash.product_moisture.target"
    assert label_of(target) == "Target for product moisture in flash"
    assert "changing the air temperature in flash" in field_of(mill, target).help
    assert mill.is_freed("flash.air.temperature") and not mill.is_freed("finish.air.temperature")


@pytest.mark.parametrize(("celsius", "top"), [(80, 200), (200, 700), (450, 700)])
def test_a_slider_keeps_fine_steps_until_the_air_is_hot(celsius, top, draft_of):
    key = "air.temperature"
    span = field_of(typed_into(draft_of("design"), key, f"{celsius} degC"), key).span()
    assert span.number(span.last) == pytest.approx(top, abs=span.step)


@pytest.mark.parametrize("key", ["material.curve", "material.isotherm_points"])
def test_a_material_s_table_is_shown_as_it_can_be_typed(key, draft_of):
    draft = draft_of("salt-dryer", {"feed.material": "alumina"})
    again = typed_into(draft, key, field_of(draft, key).shown)
    assert not again.bad and again.case[key] == draft.case[key]


def test_a_section_shows_only_those_limits_of_the_plant_that_hold_in_it(draft_of):
    limits = {
        "limits.product_moisture": "1 % db",
        "limits.moisture_spread": "1 % db",
        "limits.bed_depth": "2 m",
    }
    draft = draft_of("salt-dryer", limits)
    assert [field_of(draft, f"drying.{key}").shown for key in limits] == ["", "", "2"]


@pytest.mark.parametrize("sieve", [{"1 mm": "9 g", "pan": "1 g"}, [["1 mm", "9 g"], ["pan", "1 g"]]])
def test_a_sieve_analysis_is_shown_however_it_was_written(sieve, draft_of, folder):
    (folder.path / "ore.toml").write_text(tomli_w.dumps({"format": 3, "base": "sand", "sieve": sieve}))
    draft = draft_of("four-stage").with_value("feed.material", "ore.toml")
    assert field_of(draft, "material.sieve").shown == "1 mm: 9 g, pan: 1 g"


def test_a_fuel_s_price_does_not_pass_to_another_fuel(draft_of):
    same, other = (typed_into(draft_of("husk-plant"), "heater.source", each) for each in ("rice-husk", "lpg"))
    assert "heater.price" in same.table and other.case["heater.price"] == pytest.approx(0.8)
