"""Germination, passes and water activity, against published values and particles followed one by one."""

import numpy as np
import pytest
from pyomo.environ import ConcreteModel, value
from scipy.optimize import brentq
from scipy.stats import norm

import fluidry
from fluidry.properties.grain_quality import ageing_rate, germination, glass_temperature
from fluidry.properties.wet_solids import WetSolids

WHEAT = {
    "feed": {"material": "wheat", "dry_flow": "400 kg/h", "moisture": "0.28 db", "germination": "97 %"},
    "air.velocity": "2.4 m/s",
    "dryer.downcomer_height": "0.15 m",
    "material.hull_resistance": 0,
}


def package(name):
    model = ConcreteModel()
    model.grain = WetSolids(material=name)
    return model


def wheat_rate(moisture, kelvin):
    celsius, wet = kelvin - 273.15, 100 * moisture / (1 + moisture)
    return 10 ** -(8.498 - 4.836 * np.log10(wet) - 0.0322 * celsius - 0.000454 * celsius**2) / 86400


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("corn", 61.4),
        ("sorghum", 94.3),
        ("pearl-millet", 52.5),
        ("wheat", 62.8),
        ("ragi", 168.7),
        ("kodo-millet", 91.2),
        ("paddy", 145.8),
        ("barley", 45.4),
    ],
)
def test_sigma_at_20_percent_and_60_degc(name, minutes):
    model = package(name)
    assert 1 / value(ageing_rate(model.grain, 0.25, 333.15)) / 60 == pytest.approx(minutes, abs=0.06)


@pytest.mark.parametrize("initial", [0.2, 0.8, 0.95, 0.99])
def test_the_normal_distribution(initial):
    assert germination(initial, [0.0]) == pytest.approx(initial, abs=1e-12)
    for lost in (0.5, 1, 2, 4, 1e6):
        assert germination(initial, [lost]) == pytest.approx(norm.cdf(norm.ppf(initial) - lost), abs=0.004)


@pytest.mark.parametrize(
    ("celsius", "stages", "area", "rest"),
    [(82, 1, 2, 0), (90, 1, 2, 0), (105, 1, 2, 0), (84, 2, 1.5, 0), (80, 3, 1, 900), (83, 6, 0.7, 0)],
)
def test_mixed_beds_against_particles_followed_one_by_one(celsius, stages, area, rest):
    changes = {"air.temperature": f"{celsius} degC", "dryer": {"stages": stages, "area": f"{area} m2"}}
    result = fluidry.simulate(WHEAT, changes | ({"tempering.time": f"{rest} s"} if rest else {}))
    case, rng, count = result.case, np.random.default_rng(3), 6000
    # Finite differences in the radius, so that a bin can seal the kernel.
    edges = 1 - np.linspace(1, 0, 25) ** 2
    volumes, centres = np.diff(edges**3), (edges[1:] + edges[:-1]) / 2
    links = 3 * edges[1:-1] ** 2 / np.diff(centres)
    sealed = np.diag(np.r_[links, 0] + np.r_[0, links]) - np.diag(links, 1) - np.diag(links, -1)
    opened = sealed + np.diag(np.r_[np.zeros(23), 3 / (1 - centres[-1])])
    state, lost = np.full((count, 24), 0.28), np.zeros(count)

    def advance(matrix, outside, stays, kelvin):
        rates, shapes = np.linalg.eig(matrix / volumes[:, None])
        warmer = 1 / case["material.reference_temperature"] - 1 / kelvin
        pace = case["material.diffusivity"] * np.exp(case["material.activation_energy"] / 8.314 * warmer)
        pace /= (case["material.diameter"] / 2) ** 2
        start, shares = np.linalg.solve(shapes, (state - outside).T).T, np.linspace(0, 1, 13) ** 2
        path = [
            outside + (start * np.exp(-np.outer(stays * share * pace, rates))) @ shapes.T for share in shares
        ]
        return path[-1], stays * np.trapezoid(
            [wheat_rate(at @ volumes, kelvin) for at in path], shares, axis=0
        )

    for number, stage in result.stages.iterrows():
        outside = result.model.fs.component(f"stage_{number}").contact[0].surface_moisture.value
        state, loss = advance(
            opened, outside, rng.exponential(stage["residence_time"], count), stage["solids_temperature"]
        )
        lost += loss
        if rest and number < stages:
            state, loss = advance(sealed, 0, np.full(count, rest), stage["solids_temperature"])
            lost += loss
    followed = norm.cdf(norm.ppf(0.97) - lost).mean()
    assert followed < 0.95 and result.summary["germination"] == pytest.approx(followed, abs=0.02)


def test_a_batch_and_an_unmixed_bed_integrate_along_their_paths():
    charge = {
        "feed.dry_flow": None,
        "dryer": {"area": "0.2 m2", "downcomer_height": None},
        "batch": {"wet_mass": "30 kg", "duration": "40 min"},
    }
    batch = fluidry.simulate(
        fluidry.load_case(WHEAT | {"dryer.area": "1 m2"}, charge), {"air.temperature": "85 degC"}
    )
    path = batch.history
    lost = np.trapezoid(wheat_rate(path["product_moisture"], path["product_temperature"]), path["time"])
    assert lost > 0.5 and batch.summary["germination"] == pytest.approx(
        norm.cdf(norm.ppf(0.97) - lost), abs=0.003
    )
    bed = {"type": "plug-flow", "length": "5 m", "width": "0.6 m", "peclet": 1e4}
    long = fluidry.simulate(WHEAT, {"dryer": bed, "air.temperature": "85 degC"})
    times = long.profile["position"] / 5 * long.stages["residence_time"][1]
    lost = np.trapezoid(wheat_rate(long.profile["moisture"], long.profile["solids_temperature"]), times)
    assert lost > 0.5 and long.summary["germination"] == pytest.approx(
        norm.cdf(norm.ppf(0.97) - lost), abs=0.01
    )


def test_specs_sweeps_and_optima_can_use_germination():
    case = fluidry.load_case(WHEAT, {"air.temperature": "60 degC", "dryer.area": "2 m2"})
    spec = fluidry.simulate(case, {"specs.germination": {"target": "90 %", "vary": "air.temperature"}})
    hottest = spec.solved_inputs["air.temperature"]
    table = fluidry.sweep(
        case, {"air.temperature": [f"{hottest} K", "95 degC"]}, overrides={"limits.germination": 0.85}
    ).table
    assert table["germination"][0] == pytest.approx(0.9) and "germination," in table["warnings"][1] + ","
    best = fluidry.optimize(
        case,
        {"air.temperature": "40:90 degC"},
        minimize="product_moisture",
        overrides={"limits.germination": "90 %"},
    )
    assert best.inputs["air.temperature"] == pytest.approx(hottest, abs=0.01)
    with pytest.raises(fluidry.InputError, match="viability constants"):
        fluidry.load_case(case, {"feed.material": "fenugreek"})


def test_a_rest_ends_a_pass_and_makes_cooling_safe():
    def run(rest):
        return fluidry.simulate("plug-flow", {"tempering.time": rest})

    hurried, rested = run("0 s"), run("24 h")
    wet = [
        moisture / (1 + moisture) for moisture in (hurried.case["feed.moisture"], *hurried.stages["moisture"])
    ]
    assert hurried.summary["moisture_per_pass"] == pytest.approx(wet[0] - wet[-1])
    assert rested.summary["moisture_per_pass"] == pytest.approx(wet[0] - wet[1], rel=1e-3)
    assert any("glass transition" in warning for warning in hurried.warnings)
    assert rested.summary["untempered_cooling"] < 1e-4 < 0.01 < hurried.summary["untempered_cooling"]
    model = package("paddy")
    assert [
        value(glass_temperature(model.grain, w / (1 - w))) - 273.15 for w in (0.03, 0.27)
    ] == pytest.approx([58, 22])


@pytest.mark.parametrize("text", ["4 points", "4 %", "4 % wb", 0.04])
def test_points_are_on_wet_basis(text):
    assert fluidry.load_case("design", {"limits.moisture_per_pass": text})["limits.moisture_per_pass"] == 0.04
    with pytest.raises(fluidry.InputError, match="wet-basis"):
        fluidry.load_case("design", {"limits.moisture_per_pass": "4 % db"})


def test_water_activity_is_the_isotherm_s_in_the_store(solved):
    result = solved("design")
    percent = 100 * result.summary["product_moisture"]
    activity = brentq(
        lambda rh: (np.log(1 - rh) / (-1.9187e-5 * (30 + 51.161))) ** (1 / 2.4451) - percent, 0.01, 0.9999
    )
    assert result.summary["product_water_activity"] == pytest.approx(activity, rel=1e-4)
    assert any("not safe to store" in warning for warning in result.warnings)
    assert not any("store" in warning for warning in solved("heat-pump").warnings)


@pytest.mark.parametrize("margin", ["10 K", "10 degC", "18 degF"])
def test_a_limit_above_the_ambient_moves_with_the_day(margin):
    case = WHEAT | {"dryer.diameter": "0.6 m", "air.temperature": "80 degC", "limits.above_ambient": margin}
    for celsius in (10, 20):
        result = fluidry.simulate(case | {"ambient.temperature": f"{celsius} degC"})
        assert any(f"above the {celsius + 10} degC that this day allows" in each for each in result.warnings)
    assert result.case.with_numbers({"limits.above_ambient": 90.0})["limits.above_ambient"] == 90
