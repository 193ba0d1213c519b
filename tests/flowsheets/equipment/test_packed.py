"""The packed bed against closed forms and published tables, as a column and as a batch."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, trapezoid
from scipy.special import i0e
from scipy.stats import norm

import fluidry
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.properties.materials import load_material
from fluidry.studies.benchmarks.convergence import breaches

COARSE = {"resolution.layers": 4, "resolution.elements": 4}
DAY = {"ambient.temperature": "30 degC", "ambient.relative_humidity": "70 %"}
PADDY = DAY | {
    "feed": {"material": "paddy", "moisture": "24 % wb"},
    "air": {"temperature": "43 degC", "velocity": "0.2 m/s"},
    "dryer": {"type": "packed", "area": "16 m2"},
}
COLUMN = PADDY | {"feed.dry_flow": "400 kg/h", "dryer.depth": "0.4 m"}
BATCH = PADDY | {"batch.wet_mass": "4 t", "batch.duration": "8 h"}
CORN = {"feed.material": "corn"}


def percent(moisture):
    return 100 * moisture / (1 + moisture)


def henderson(humidity, celsius):
    """Paddy's equilibrium moisture, from ASABE's constants."""
    return (-math.log(1 - humidity) / (1.9187e-5 * (celsius + 51.161))) ** (1 / 2.4451) / 100


def saturation(celsius):
    """Buck's formula, in Pa."""
    return 611.21 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius))


def schumann(units, time):
    """The shares of a step that the air and the solids have followed."""

    def bessel(a, b):
        return i0e(2 * math.sqrt(a * b)) * math.exp(-((math.sqrt(a) - math.sqrt(b)) ** 2))

    solids = quad(lambda s: bessel(units, s), 0, time)[0]
    return solids + bessel(units, time), solids


def test_a_dry_bed_warms_as_schumann_found():
    inert = {
        "feed": {"material": "sand", "moisture": "0 db"},
        "material.diameter": "4 mm",
        "ambient.relative_humidity": "1 %",
        "air.temperature": "40 degC",
    }
    small = {"batch.wet_mass": "1 t", "batch.duration": "600 s", "resolution.layers": 16}
    run = fluidry.simulate(BATCH, inert | small)
    units = run.model.fs.stage_1.hydrodynamics[0].heat_transfer_units.value
    assert 10 < units < 20  # a front that is neither flat nor sharp
    pace = units * run.stages["air_flow"][1] * 1007 / (1000 * run.case["material.specific_heat"])
    expected = [schumann(units, pace * time)[0] for time in run.history["time"]]
    assert expected[0] < 0.01 and expected[-1] > 0.99
    assert ((run.history["air_out_temperature"] - 303.15) / 10).to_list() == pytest.approx(expected, abs=0.01)
    half = fluidry.simulate(BATCH, inert | small | {"batch.duration": "200 s"})
    depths = half.profile["depth"] / half.stages["bed_depth"][1]
    solids = [schumann(units * depth, pace * 200)[1] for depth in depths]
    assert ((half.profile["solids_temperature"] - 303.15) / 10).to_list() == pytest.approx(solids, abs=0.01)


@pytest.mark.parametrize(
    ("material", "gradient"),
    [("paddy", 305), ("corn", 148), ("wheat", 429), ("soybean", 107), ("sorghum", 359)],
)
def test_pressure_drops_meet_the_table(material, gradient):
    least = {"resolution": {"layers": 3, "elements": 1, "shells": 3}}
    run = fluidry.simulate(COLUMN, least | {"feed.material": material, "air.velocity": "0.1 m/s"})
    assert run.stages["pressure_drop"][1] / 0.4 == pytest.approx(gradient, abs=0.5)


def test_the_drop_rises_smoothly_past_the_range_of_its_constants():
    speeds = np.linspace(0.05, 0.6, 12)
    drops = [
        fluidry.simulate(COLUMN, COARSE | {"air.velocity": f"{speed} m/s"}).stages["pressure_drop"][1]
        for speed in speeds
    ]
    powers = np.diff(np.log(drops)) / np.diff(np.log(speeds))
    assert ((powers > 1) & (powers < 2)).all() and abs(np.diff(powers)).max() < 0.15


def test_a_solid_of_several_sizes_follows_ergun_and_raises_no_dust():
    sand = {"feed.material": "sand", "feed.moisture": "3 % db", "air.velocity": "0.02 m/s"}
    least = {"resolution": {"layers": 3, "elements": 1}, "material.size_spread": 1.5}
    run = fluidry.simulate(COLUMN, sand | least)
    material = load_material("sand")
    size = (
        material["diameter"]
        * math.exp(-(math.log(1.5) ** 2) / 2)
        * run.case.values.get("material.sphericity", 1)
    )
    solid, voids = (1 - material["voidage"]) / size, material["voidage"]
    gradient = (150 * 1.9e-5 * solid + 1.75 * 1.1 * 0.02) * solid * 0.02 / voids**3
    assert run.stages["pressure_drop"][1] == pytest.approx(0.4 * gradient, rel=0.03)
    assert run.summary["dust_carried"] == run.summary["cyclone_cost"] == 0
    assert not list(breaches(run))


def test_a_thin_bed_dries_as_a_thin_layer():
    """Crank's series for a sphere, with the feed as warm as the air."""
    thin = {"dryer.depth": "0.2 mm", "air.velocity": "0.6 m/s", "feed.temperature": "43 degC"}
    slow = {"material.diffusivity": "1e-11 m2/s", "feed.dry_flow": "0.15 kg/h"}
    run = fluidry.simulate(COLUMN, thin | slow)
    diffusivity = 1e-11 * math.exp(40450 / 8.3145 * (1 / 333.15 - 1 / 316.15))
    fourier = diffusivity * run.stages["residence_time"][1] / 1.85e-3**2
    left = sum(6 / (n * math.pi) ** 2 * math.exp(-((n * math.pi) ** 2) * fourier) for n in range(1, 99))
    settled, fed = henderson(0.7 * saturation(30) / saturation(43), 43), 0.24 / 0.76
    assert 0.2 < left < 0.6
    assert (run.summary["product_moisture"] - settled) / (fed - settled) == pytest.approx(left, abs=0.005)
    assert any("passes one under" in warning for warning in run.warnings)


def test_a_deep_wet_bed_brings_its_air_to_equilibrium():
    run = fluidry.simulate(BATCH, {"batch.wet_mass": "20 t", "feed.moisture": "18 % wb"})
    end, top = run.stages.loc[1], run.profile.iloc[-1]
    celsius, humidity = end["air_out_temperature"] - 273.15, end["air_out_humidity_ratio"]
    assert top["moisture"] == pytest.approx(0.18 / 0.82, abs=0.003)
    assert henderson(end["air_out_relative_humidity"], celsius) == pytest.approx(top["moisture"], abs=0.001)
    # It has cooled along a line of nearly constant enthalpy.
    entering = 1.006 * 43 + end["air_in_humidity_ratio"] * (2501 + 1.86 * 43)
    assert 1.006 * celsius + humidity * (2501 + 1.86 * celsius) == pytest.approx(entering, rel=0.02)


def test_cold_layers_take_up_the_water_that_warm_ones_lose():
    """No more than the heat to warm them can condense."""
    run = fluidry.simulate(BATCH, {"feed.temperature": "5 degC", "batch.duration": "1 h"})
    fed, top = 0.24 / 0.76, run.profile.iloc[-1]
    most = (1363 + 4186 * fed) * (top["solids_temperature"] - 278.15) / 2.43e6
    assert 0.5 * most < top["moisture"] - fed < 1.05 * most
    assert run.summary["driest_layer_moisture"] < fed < run.summary["wettest_layer_moisture"]
    assert not list(breaches(run))


@pytest.mark.parametrize("case", ["corn-column", BATCH], ids=["column", "flat bed"])
def test_twice_the_layers_move_the_product_by_under_a_tenth_of_a_point(case):
    usual = fluidry.simulate(case)
    finer = fluidry.simulate(case, {"resolution.layers": 2 * usual.case["resolution.layers"]})
    moved = percent(finer.summary["product_moisture"]) - percent(usual.summary["product_moisture"])
    assert 0 < abs(moved) < 0.1
    assert not list(breaches(usual))


def test_a_column_equals_a_batch_of_the_same_stay():
    hot = CORN | {"air.temperature": "60 degC", "feed.dry_flow": "1 t/h"}
    column = fluidry.simulate(COLUMN, hot)
    stage = column.stages.loc[1]
    same = {
        "batch.wet_mass": f"{stage['holdup'] / 0.76} kg",
        "batch.duration": f"{stage['residence_time']} s",
    }
    batch = fluidry.simulate(BATCH, CORN | {"air.temperature": "60 degC"} | same)
    assert 0.3 < batch.summary["germination"] < 0.9
    for name, tolerance in {
        "product_moisture": 0.001,
        "wettest_layer_moisture": 0.003,
        "driest_layer_moisture": 0.001,
        "moisture_spread": 0.001,
        "moisture_per_pass": 0.001,
        "germination": 0.01,
        "storage_time_used": 0.02,
        "max_solids_temperature": 0.1,
    }.items():
        assert column.summary[name] == pytest.approx(batch.summary[name], abs=tolerance), name


def test_the_results_are_those_of_the_layers():
    run = fluidry.simulate(COLUMN, {"limits.grain_temperature": "42.5 degC"})
    leaving, summary = run.profile[run.profile["time"] == run.profile["time"].max()], run.summary
    mean = np.average(leaving["moisture"], weights=leaving["layer_share"])
    variance = np.average((leaving["moisture"] - mean) ** 2, weights=leaving["layer_share"])
    assert summary["moisture_spread"] == pytest.approx(variance**0.5, rel=1e-6)
    assert summary["wettest_layer_moisture"] == pytest.approx(leaving["moisture"].max())
    assert summary["driest_layer_moisture"] == pytest.approx(leaving["moisture"].iloc[0])
    assert summary["product_temperature"] < 315.65 < summary["hottest_layer_temperature"] <= 316.15 + 1e-9
    assert any("above the case's limit of 42.5" in warning for warning in run.warnings)


def test_a_cooler_does_not_hide_the_layers_of_the_zone_before_it(solved):
    run = solved("corn-column")
    hot, cooler = (run.stages.loc[n, "wettest_layer"] - run.stages.loc[n, "driest_layer"] for n in (1, 2))
    whole = run.summary["wettest_layer_moisture"] - run.summary["driest_layer_moisture"]
    assert cooler < 0.2 * hot and 0.6 * hot < whole < hot + cooler
    assert 150e3 < run.summary["vessel_cost"] < 400e3


def test_the_hottest_layer_loses_most_germination():
    """Ellis and Roberts's law for paddy, along each layer's own history."""
    fine = {"air.temperature": "65 degC", "feed.temperature": "50 degC", "resolution.elements": 16}
    run = fluidry.simulate(
        COLUMN, fine | {"air.velocity": "0.5 m/s", "dryer.depth": "0.1 m", "material.rate_factor": 0.1}
    )
    alive = []
    for _, rows in run.profile.groupby("layer"):
        celsius = rows["solids_temperature"] - 273.15
        days = 8.096 - 4.246 * np.log10(percent(rows["moisture"])) - 0.0322 * celsius - 0.000454 * celsius**2
        lost = trapezoid(10**-days, rows["time"]) / 86400
        alive.append((norm.cdf(norm.ppf(0.95) - lost), rows["layer_share"].iloc[0]))
    shares, weights = zip(*alive, strict=True)
    assert shares[0] < shares[-1] - 0.05
    assert run.summary["germination"] == pytest.approx(np.average(shares, weights=weights), abs=0.005)


def test_a_slow_bed_evens_out_its_kernels_as_it_dries_them(solved):
    run = solved("flat-bed")
    assert percent(run.case["feed.moisture"]) - percent(run.summary["product_moisture"]) > 10
    assert 0.03 < run.summary["moisture_per_pass"] < 0.05
    assert not any("cracks" in warning for warning in run.warnings)
    hot = fluidry.simulate("flat-bed", {"air.temperature": "70 degC"})
    assert any("cracks" in warning for warning in hot.warnings)


def test_corn_at_rest_keeps_its_published_days():
    """10.4 days at 25 % wb and 15.6 degC, in a bin before the dryer."""
    line = {
        "line": ["wait", "column"],
        "feed": {"material": "corn", "moisture": "25 % wb", "temperature": "15.6 degC", "dry_flow": "1 t/h"},
        "wait.tempering.time": "10.4 day",
        "column": {"dryer": {"type": "packed", "area": "9 m2", "depth": "0.3 m"}, "air.velocity": "0.1 m/s"},
        "limits.storage_time_used": "50 %",
    }
    run = fluidry.simulate(line, COARSE)
    assert run.summary["wait.storage_time_used"] == pytest.approx(1, abs=0.005)
    assert run.summary["storage_time_used"] > run.summary["wait.storage_time_used"]
    assert any("safe storage time" in warning and "over 50" in warning for warning in run.warnings)


def test_a_slow_bin_of_wet_corn_is_warned_of_and_a_hot_column_is_not(solved):
    slow = CORN | {"air.temperature": "35 degC", "air.velocity": "0.02 m/s", "batch.duration": "3 day"}
    assert any("may mould" in warning for warning in fluidry.simulate(BATCH, slow).warnings)
    assert solved("corn-column").summary["storage_time_used"] < 0.25


def test_a_schedule_cools_a_batch():
    steps = {"start": ["0 h", "5 h"], "temperature": ["43 degC", "31 degC"]}
    run = fluidry.simulate(BATCH, {"air.temperature": "none", "schedule": steps})
    assert run.summary["hottest_layer_temperature"] < 305 < 316 < run.summary["max_solids_temperature"]


def test_the_margins_of_fluidized_beds_leave_a_packed_one_alone():
    line = DAY | {
        "line": ["flash", "finish"],
        "feed": {"material": "paddy", "wet_flow": "2 t/h", "moisture": "26 % wb"},
        "limits": {"fluidization_number": 5, "bed_depth": "5 cm"},
        "flash": {"dryer.area": "1 m2", "air": {"temperature": "110 degC", "velocity": "2.3 m/s"}},
        "finish": {
            "dryer": {"type": "packed", "stages": 2, "area": "12 m2", "depth": "0.3 m"},
            "air": {"from": "flash", "shared": True, "temperature": "43 degC", "velocity": "0.3 m/s"},
            "tempering.time": "1 h",
            "recycle.fraction": "30 %",
        },
    }
    run = fluidry.simulate(line, COARSE)
    margins = [warning for warning in run.warnings if "the case's" in warning]
    assert len(margins) == 2 and all(warning.startswith("flash") for warning in margins)
    assert run.summary["finish.product_moisture"] < run.summary["flash.product_moisture"] - 0.03
    assert not list(breaches(run))
    assert {"wettest", "driest"} < {line.get_label() for line in run.plot().axes[0].lines}


@pytest.mark.parametrize(("case", "says"), [(COLUMN, "blows the solids out"), (BATCH, "lifts the bed")])
def test_air_that_would_fluidize_it_is_refused(case, says):
    with pytest.raises(NoSolutionError, match=says):
        fluidry.simulate(case, {"air.velocity": "1.5 m/s"})
    near = 0.8 * fluidry.simulate(case).stages["minimum_velocity"][1]
    assert any(
        "blow holes" in each for each in fluidry.simulate(case, {"air.velocity": f"{near} m/s"}).warnings
    )


def test_a_cooler_on_a_cold_day_does_not_freeze_behind_its_front():
    """The air's wet bulb is 1.4 degC."""
    cold = {
        "ambient.temperature": "3 degC",
        "ambient.relative_humidity": "76 %",
        "feed.temperature": "80 degC",
    }
    run = fluidry.simulate(COLUMN, cold | {"air.temperature": "none", "feed.dry_flow": "1.2 t/h"})
    assert 274 < run.summary["product_temperature"] < 278


@pytest.mark.parametrize(
    ("case", "changes", "says"),
    [
        (BATCH, {"dryer.depth": "0.4 m"}, "depth of a batch follows from batch.wet_mass"),
        (COLUMN, {"dryer.depth": "none"}, "dryer.depth"),
        (COLUMN, {"air.velocity": "none"}, "not fluidized. Give air.velocity"),
        (COLUMN, {"startup.duration": "1 h"}, "at steady state or as a batch"),
        (COLUMN, {"cyclone.type": "lapple"}, "raises no dust"),
        (COLUMN, {"feed.material": "ragi", "material.airflow_a": 20000}, "airflow_b"),
    ],
)
def test_what_does_not_fit_is_refused(case, changes, says):
    with pytest.raises(InputError, match=says):
        fluidry.load_case(case, changes)


@pytest.mark.parametrize("name", ["corn-column", "flat-bed"])
def test_its_charts_show_the_layers(solved, name):
    run = solved(name)
    across = next(axis for axis in run.plot().axes if axis.get_xlabel().startswith("Depth"))
    leaving = run.profile[run.profile["stage"] == 1].tail(8)
    assert across.lines[0].get_ydata() == pytest.approx(percent(leaving["moisture"]).to_numpy())


def test_grain_with_no_law_of_storage_is_warned_of_when_it_lies_wet_for_days():
    def warns(changes):
        return any("may mould or sprout" in text for text in fluidry.simulate("flat-bed", changes).warnings)

    assert warns({"batch.wet_mass": "100 t"}) and not warns({})
