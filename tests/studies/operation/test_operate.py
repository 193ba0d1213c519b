"""The settings that `operate` finds, against fresh runs, heat balances and another optimiser."""

import pickle

import numpy as np
import pytest

import fluidry
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.result import run_case
from fluidry.flowsheets.solving.transient import TransientSimulator
from fluidry.solver import ConvergenceError
from fluidry.studies.operation.built_plant import build_plant
from fluidry.studies.operation.conditions import usual_conditions
from fluidry.studies.operation.operating_table import operate_plant

BOX = {"air.temperature": "30:125 degC", "air.velocity": "1:4 m/s"}


def broken_afresh(case):
    """The limits, other than mere warnings, that a cold run of a case breaks."""
    simulator = make_simulator(case)
    verdicts, limits = simulator.verdicts, simulator.evaluate(simulator.base[None], []).limits[0]
    assert np.isfinite(limits).all()
    return {
        verdicts.limits[i].name
        for i in np.flatnonzero(verdicts.broken(limits) & (verdicts.severity != "warning"))
    }


def test_every_case_meets_its_target_and_limits_from_its_saved_file(usual, tmp_path):
    assert len(usual.cases) == 8
    for name, case in usual.cases.items():
        (tmp_path / "row.toml").write_text(case.to_toml(tmp_path))
        saved, row = fluidry.load_case(tmp_path / "row.toml"), usual.table.loc[name]
        summary = run_case(saved, with_band=False).summary
        assert summary["product_moisture"] == pytest.approx(row["product_moisture"], rel=1e-9)
        assert 17.2 / 82.8 < summary["product_moisture"] <= 17.5 / 82.5
        assert summary["max_solids_temperature"] <= 333.15 and summary["heat_input"] <= 55e3
        assert not broken_afresh(saved)


def test_the_feed_is_as_much_as_another_optimiser_finds(usual):
    for name in ("cold day", "slow lot"):
        best = fluidry.optimize(
            usual.cases[name], BOX | {"feed.wet_flow": "50:500 kg/h"}, maximize="throughput"
        )
        most = best.inputs["feed.wet_flow"]
        assert most < 0.99 * 500 / 3600
        assert 0.98 * most <= usual.table.loc[name, "feed"] <= most * (1 + 1e-6)


def test_with_the_whole_feed_the_cost_is_as_low_as_another_optimiser_finds(usual):
    case = usual.cases["drier feed"].updated({"costs.annual_charge": 0})
    least = fluidry.optimize(case, BOX, minimize="annual_cost").value / case["costs.hours_per_year"]
    assert usual.table.loc["drier feed", "feed_share"] == 1
    assert least * (1 - 1e-6) <= usual.table.loc["drier feed", "cost_per_hour"] <= 1.035 * least


def test_it_names_what_holds_the_feed_back(usual):
    binds, ratings = usual.table["binds"], usual.ratings.set_index("key")
    assert "rated duty of the heater" in binds["cold day"]
    assert "highest temperature allowed for the solids" in binds["slow lot"]
    assert "rated" not in binds["half feed"]
    assert ratings.loc["heater.rated_duty[1]", "used"] == pytest.approx(usual.table["heat_input"].max())


def test_settings_are_round(usual):
    tenths = 10 * (usual.table["air.temperature"] - 273.15)
    assert tenths.to_numpy() == pytest.approx(tenths.round().to_numpy(), abs=1e-9)
    assert usual.cases["half feed"].written["air.temperature"].removesuffix(" degC").isdigit()


def test_a_heater_that_is_not_needed_is_off_and_chills_nothing(plant):
    found = fluidry.operate(plant, conditions={"nearly dry": {"feed.moisture": "17.6 % wb"}})
    row, result = found.table.loc["nearly dry"], run_case(found.cases["nearly dry"], with_band=False)
    assert row["off"] == "air.temperature" and row["heat_input"] < 100
    assert not any("chilled" in warning for warning in result.warnings)
    assert "off" in repr(found).split()


def test_a_condition_that_cannot_be_met_or_read_is_a_row_and_the_rest_are_given(plant):
    conditions = {
        "furnace": {"ambient.temperature": "65 degC", "ambient.relative_humidity": "90 %"},
        "soaked": {"ambient.relative_humidity": "120 %"},
        "misspelt": {"ambient.temprature": "20 degC"},
        "half feed": None,
    }
    found = fluidry.operate(plant, conditions=conditions)
    assert found.table["status"].tolist() == ["infeasible", "invalid", "invalid", "solved"]
    furnace, soaked, misspelt, _ = found.table["reason"]
    assert "above the case's limit of 60 degC" in furnace or "wetter than" in furnace
    assert "out of range" in soaked and "ambient.temperature" in misspelt
    assert list(found.cases) == ["half feed"] and found.table["feed"].isna().sum() == 3


def test_a_setting_stays_where_a_condition_or_a_range_puts_it(plant):
    found = fluidry.operate(
        plant,
        conditions={"slow lot": None, "held": {"air.velocity": "1.765 m/s"}},
        within={"air.temperature": "30:55 degC"},
    ).table
    assert found.loc["held", "air.velocity"] == 1.765
    assert found.loc["slow lot", "air.temperature"] == pytest.approx(328.15)
    assert "highest air temperature (55 degC)" in found.loc["slow lot", "binds"]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"target": "25 % wb"}, "nothing to dry"),
        ({"target": "18 %"}, "needs its basis"),
        ({"conditions": ["cold dya"]}, "cold day"),
        ({"conditions": ["usual", "design"]}, "two named 'design'"),
        ({"conditions": {"ambient.temperature": "5 degC"}}, "give each condition a name"),
        ({"within": {"dryer.diameter": "1:2 m"}}, "it bounds a setting"),
        ({"overrides": {"startup.duration": "1 h", "limits.product_moisture": None}}, "start-up"),
    ],
)
def test_bad_input_is_refused(plant, keywords, words):
    with pytest.raises(fluidry.InputError, match=words):
        fluidry.operate(plant, **keywords)


def test_a_window_that_no_setting_opens_is_told_once(plant):
    found = fluidry.operate(
        plant, conditions=["design", "half feed"], overrides={"dryer.distributor.open_area": "30 %"}
    )
    assert len(found.cases) == 2 and all(
        broken_afresh(case) == {"distributor_drop"} for case in found.cases.values()
    )
    assert sum("No setting mends that" in warning for warning in found.warnings) == 1


def test_a_plant_with_no_ratings_keeps_its_sizes_and_what_its_own_point_uses():
    own = fluidry.simulate("husk-plant")
    found = fluidry.operate("husk-plant", conditions=["cold day", "half feed"])
    assert any("no rating given" in note for note in found.notes) and any(
        "no target" in note for note in found.notes
    )
    assert found.table["heat_input"].max() <= 1.005 * own.summary["heat_input"]
    assert found.table["feed_share"].tolist() == [pytest.approx(0.9, abs=0.08), 1]
    margin = own.summary["product_temperature"] - 303.15
    assert found.table.loc["half feed", "product_temperature"] <= 303.15 + margin + 1
    for case in found.cases.values():
        result = run_case(case, with_band=False)
        assert result.stages["open_area"].tolist() == pytest.approx(own.stages["open_area"].tolist())
        assert result.summary["fan_cost"] >= own.summary["fan_cost"] and not broken_afresh(case)


def test_a_spec_gives_the_target_and_a_partly_rated_fan_has_no_other_limit(plant):
    spec = {"specs.product_moisture": {"target": "18 % wb", "vary": "air.temperature"}}
    found = fluidry.operate(plant, conditions="design", overrides=spec | {"fan.rated_power": None})
    assert found.target == pytest.approx(18 / 82) and not found.cases["design"].specs
    assert "fan.rated_power" not in found.cases["design"] and found.ratings["rating"].isna().sum() == 1


def test_a_column_on_its_limits_still_takes_the_whole_feed_of_a_humid_day():
    """Three limits meet there, and a search may stop just short."""
    column = {
        "feed": {"material": "pearl-millet", "moisture": "17.6 % wb", "wet_flow": "717 kg/h"},
        "limits": {"product_moisture": "12 % wb", "grain_temperature": "60 degC", "above_ambient": "10 K"},
        "limits.moisture_spread": "2 % db",
        "air": {"velocity": ["0.4 m/s", "0.154 m/s"], "temperature": ["60 degC", "ambient"]},
        "air.duct_pressure_drop": "200 Pa",
        "dryer": {"type": "packed", "stages": 2, "area": ["2.7 m2", "0.92 m2"], "depth": "0.44 m"},
        "recycle.cooler": True,
        "fan.rated_flow": ["5600 m3/h", "760 m3/h"],
        "heater.rated_duty": "52 kW",
    }
    found = fluidry.operate(column, conditions=["design", "hot humid day"])
    case = found.cases["hot humid day"]
    assert not broken_afresh(
        case.updated({"feed.wet_flow": "717 kg/h", "air.velocity": ["0.53 m/s", "0.134 m/s"]})
    )
    assert found.table.loc["hot humid day", "feed_share"] == 1


def test_a_line_sets_its_tubes_and_a_lot_that_settles_too_wet_is_refused():
    damp = {"material.equilibrium_moisture": "0.12 % db"}
    found = fluidry.operate("salt-dryer", conditions={"wetter feed": None, "slow lot": None, "damp": damp})
    assert found.table["status"].tolist() == ["solved", "solved", "infeasible"]
    assert "may settle as wet as 0.12 % db" in found.table.loc["slow lot", "note"]
    assert "wetter than" in found.table.loc["damp", "reason"]
    assert "drying.dryer.tubes.temperature" in found.settings and not broken_afresh(
        found.cases["wetter feed"]
    )


def test_a_batch_s_throughput_is_its_charge_over_its_time():
    own = fluidry.simulate("spouted-batch")
    found = fluidry.operate("spouted-batch", conditions=["slow lot"])
    row, case = found.table.loc["slow lot"], found.cases["slow lot"]
    time = run_case(case, with_band=False).summary["drying_time"]
    assert row["feed"] == pytest.approx(case["batch.wet_mass"] / time, rel=1e-6)
    assert row["feed_share"] == pytest.approx(own.summary["drying_time"] / time, rel=0.01)
    assert row["feed_share"] < 0.9 and not broken_afresh(case)


def test_a_batch_whose_derivatives_fail_is_searched_by_differences(monkeypatch):
    exact = fluidry.operate("spouted-batch", conditions="cold day").table.loc["cold day"]
    run = TransientSimulator.run

    def without_derivatives(self, x, p, directions, *more):
        if len(directions):
            raise ConvergenceError("the integration in time failed")
        return run(self, x, p, directions, *more)

    monkeypatch.setattr(TransientSimulator, "run", without_derivatives)
    found = fluidry.operate("spouted-batch", conditions="cold day").table.loc["cold day"]
    assert found["feed"] == pytest.approx(exact["feed"], rel=0.02)


def test_ratings_found_in_one_call_serve_the_next_without_a_new_model(plant):
    built, conditions = build_plant(plant), usual_conditions(plant)
    assert built.case.structure() == plant.structure()
    first = operate_plant(built.with_ratings({"heater.rated_duty[1]": 1e6}), conditions[:2])
    needed = first.ratings.set_index("key").loc["heater.rated_duty[1]"]
    assert needed["condition"] == "cold day" and (first.table["feed_share"] == 1).all()
    rated = built.with_ratings({"heater.rated_duty[1]": 1.001 * needed["used"]})
    later = operate_plant(rated, conditions[5:6], starts={"slow lot": first.starts["design"]})
    both = pickle.loads(pickle.dumps(first.joined(later, ["slow lot"])))
    assert list(both.cases) == ["slow lot", "design", "cold day"]
    assert both.cases["cold day"]["heater.rated_duty"] == pytest.approx(1.001 * needed["used"])
    assert not broken_afresh(both.cases["cold day"])
