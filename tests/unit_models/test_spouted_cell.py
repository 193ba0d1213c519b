"""The spouted cell's bounds, and its own resistance to drying."""

from math import log, pi

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fluidry
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.result import run_case
from fluidry.solver import vectorize
from fluidry.studies.validation.spouted import replay
from fluidry.studies.validation.spouted_runs import drying_time_fit
from fluidry.studies.validation.spouted_scale import scaled_cells, thin_layer_time
from fluidry.unit_models.correlations import openings, spouting

G = 9.80665


def run(changes, case="spouted-batch"):
    case = fluidry.load_case(case, changes)
    return run_case(case)


@pytest.mark.parametrize(
    ("law", "arguments", "expected"),
    [
        (openings.beverloo_slot, (0.1, 0.028, 0.003), 1.18e-3),
        (spouting.most_loading, (40, 1), 8.03),
        (spouting.launch_speed, (20, 8, 2.5, 0.42), 2.62),
        (spouting.depth_correction, (0.00135,), 1.56),
    ],
)
def test_worked_values(law, arguments, expected):
    assert vectorize(law)(*arguments) == pytest.approx(expected, rel=0.005)


def test_the_fountain_is_the_flight_of_a_particle():
    flight = solve_ivp(lambda v, _: [-v / (G * (1 + (v / 8) ** 2))], (5, 0), [0], rtol=1e-9)
    assert vectorize(spouting.coasting_height)(5, 8) == pytest.approx(flight.y[0, -1], rel=1e-4)


def test_the_fountain_does_not_know_the_lid():
    low, high = (run({"dryer.height": h}).stages["fountain_height"].iloc[0] for h in ("0.45 m", "9 m"))
    assert low == pytest.approx(high) and low > 0.45 - 0.408


@pytest.mark.parametrize("tube", [0.05, 0.2, 0.35, 0.6])
@pytest.mark.parametrize("inlet", [0.15, 0.3])
def test_a_wide_cell_keeps_momentum_and_power_whatever_its_loading(tube, inlet):
    changes = {"dryer.inlet_diameter": f"{inlet} m", "dryer.draft_tube.diameter": f"{tube} m"}
    wide = dict(scaled_cells())["1 m, porous tube, barley-rig"]
    end = run(changes | {"dryer.spouting.loading": 100, "batch.duration": "1 min"}, wide).stages.iloc[0]
    grain, height = end["circulation"] * (1 + end["moisture"]), 1.57
    assert grain * (2 * G * height) ** 0.5 < end["air_flow"] * end["orifice_velocity"]
    volume = end["orifice_velocity"] * pi / 4 * inlet**2
    assert grain * G * (height + end["fountain_height"]) < volume * end["pressure_drop"]


def test_a_narrow_gap_throttles_the_grain_and_then_refuses_it():
    brief = {"batch.duration": "1 s", "dryer.spouting.loading": 8}
    wide, tight, tighter = (
        run(brief | {"dryer.draft_tube.gap": f"{gap} mm"}).stages["circulation"].iloc[0]
        for gap in (28, 9, 6.5)
    )
    assert tighter < 0.5 * wide and tighter < tight < 0.9 * wide
    for gap in ("2 mm", "5 mm"):
        with pytest.raises(fluidry.NoSolutionError, match=r"cannot pass the gap.*5\.96 mm"):
            run({"dryer.draft_tube.gap": gap})


def test_a_jet_too_slow_for_its_tube_is_refused():
    with pytest.raises(fluidry.NoSolutionError, match="jet cannot lift"):
        run({"dryer.inlet_diameter": "45 mm", "dryer.draft_tube.length": "1.4 m"})


@pytest.mark.parametrize("name", spouting.CONSTANTS)
def test_every_constant_acts(name):
    tube = "0 mm" if name == "open_leak" else "21 mm"
    changes = {"feed.material": "ragi-rig", "dryer.draft_tube.diameter": tube}
    moved = {f"dryer.spouting.{name}": 0.8 * spouting.CONSTANTS[name].value or 0.2}
    before, after = (run(changes | {"dryer.inlet_diameter": "21 mm"} | more).summary for more in ({}, moved))
    assert max(abs(after[key] / before[key] - 1) for key in ("drying_time", "fan_power")) > 1e-4


def test_the_thin_layer_is_the_textbook_s():
    """Late in drying, a bare sphere follows one term, and one in a tight hull dries as a lump."""
    case = fluidry.load_case(
        "spouted-batch", {"material.diffusivity": "1e-10 m2/s", "feed.moisture": "0.4 db"}
    )
    humidity = 101325 * 0.011 / 0.632945 / 12349.9
    settled = (-log(1 - humidity) / (2.2919e-5 * (50 + 195.267))) ** (1 / 2.0123) / 100
    left, scale = (0.1 - settled) / (0.4 - settled), 0.00149**2 / 1e-10
    assert thin_layer_time(case) == pytest.approx(-log(left * pi**2 / 6) / pi**2 * scale, rel=0.005)
    hulled = case.updated({"material.hull_resistance": 100})
    assert thin_layer_time(hulled) == pytest.approx(-log(left) * 100 / 3 * scale, rel=0.005)


@pytest.mark.parametrize("hull", [0, 0.5])
def test_slow_grain_in_ample_air_comes_near_a_thin_layer(hull):
    slow = {"material.diffusivity": "1e-11 m2/s", "material.hull_resistance": hull}
    result = run(slow | {"batch.wet_mass": "0.1 kg"})
    assert 1 < result.summary["drying_time"] / thin_layer_time(result.case) < 1.1


def solved_cell(changes):
    simulator = make_simulator(fluidry.load_case("spouted-continuous", {"dryer.stages": 1} | changes))
    cell, model, p = simulator.flowsheet.stages[0], simulator.model, simulator.base[None]
    wanted = [cell.own_resistance(0), cell.solids_out[0].diffusion_rate, cell.solids_out[0].mean_moisture]
    return model.outputs([*wanted, cell.contact[0].surface_moisture])(simulator.solve(p)[0], p)[0]


@pytest.mark.parametrize("feed", ["15 kg/h", "1 kg/h"])
def test_a_hull_of_the_cell_s_own_resistance_dries_as_the_cell_does(feed):
    resistance, _, moisture, _ = solved_cell({"feed.dry_flow": feed})
    no_skin = {"dryer.spouting.renewal": 1000, "dryer.spouting.hardened_share": 1, "feed.dry_flow": feed}
    rest = solved_cell(no_skin)[0]
    assert solved_cell(no_skin | {"material.hull_resistance": resistance - rest})[2] == pytest.approx(
        moisture, rel=1e-4
    )


def test_the_soft_skin_does_not_follow_the_lot():
    soft = {"dryer.spouting.hardened_share": 1}
    fast, slow = (solved_cell(soft | {"material.diffusivity": f"{d} m2/s"}) for d in (2e-10, 1e-11))
    assert slow[0] / slow[1] == pytest.approx(fast[0] / fast[1], rel=0.03)


def test_the_lots_uncertainty_covers_their_runs():
    estimation = drying_time_fit().estimation

    def ratios(power):
        cases = (experiment.case for experiment in estimation.experiments)
        key, band = "material.diffusivity", "material.rate_uncertainty"
        return replay(estimation, (c.with_numbers({key: c[key] * c[band] ** power}) for c in cases))["ratio"]

    assert 0.85 < np.mean((ratios(1) <= 1) & (ratios(-1) >= 1)) < 0.99
