"""The band is the same dryer on a slower and a faster lot."""

import pytest

import fluidry
from fluidry.flowsheets.cases.bundled import example_names

THIN_LAYER = {
    "feed": {"material": "corn", "moisture": "0.3 db", "temperature": "60 degC"},
    "batch": {"wet_mass": "10 g", "target_moisture": "0.15 db"},
    "air": {"temperature": "60 degC", "velocity": "3 m/s"},
    "dryer": {"diameter": "0.2 m", "distributor.open_area": "40 %"},
}


@pytest.mark.parametrize("name", example_names())
def test_every_run_has_a_band_around_its_answer(solved, name):
    result = solved(name)
    first = "drying_time" if "batch.target_moisture" in result.case else "product_moisture"
    dust = ["dust_carried", "dust_emitted"] if "material.size_spread" in result.case else []
    assert list(result.band) == [first, "specific_energy", *dust]
    for key, (low, high) in result.band.items():
        # A flat bed saturates its air, so a faster lot dries no sooner.
        assert (
            (low == result.summary[key] < high) if name == "flat-bed" else (low < result.summary[key] < high)
        )
    assert result.to_dict()["band"][first] == list(result.band[first])
    assert "times faster or slower" in repr(result)


def test_a_thin_layer_s_time_scales_with_the_factor():
    result = fluidry.simulate(THIN_LAYER, {"material.rate_uncertainty": 3})
    time = result.summary["drying_time"]
    assert result.band["drying_time"] == pytest.approx((time / 3, time * 3), rel=0.02)


@pytest.mark.parametrize(
    "spec", [{}, {"specs.product_moisture": {"target": "0.2 db", "vary": "feed.wet_flow"}}]
)
def test_its_ends_are_the_built_dryer_with_another_diffusivity(spec):
    result = fluidry.simulate("countercurrent", spec)
    built, factor = fluidry.load_case("countercurrent"), result.case["material.rate_uncertainty"]
    ends = [
        fluidry.simulate(built.with_numbers(result.solved_inputs | {"material.diffusivity": rate})).summary
        for rate in (built["material.diffusivity"] * factor, built["material.diffusivity"] / factor)
    ]
    for key, span in result.band.items():
        assert span == pytest.approx([end[key] for end in ends], rel=1e-7)
    assert result.model.fs.solids.rate_factor.value == 1


@pytest.mark.parametrize(
    ("case", "material", "message"),
    [
        ("countercurrent", "barley-rig", "fitted in a spouted bed"),
        ("countercurrent", "kodo-millet-rig", "fitted in a wall-heated bed"),
        ("countercurrent", "kodo-millet", "borrowed from pearl millet, so it may dry 5 times"),
    ],
)
def test_doubtful_kinetics_warn_in_runs_and_sweeps(case, material, message):
    assert message in fluidry.simulate(case, {"feed.material": material}).warnings[0]
    table = fluidry.sweep(case, {"feed.material": ["wheat", material]}).table
    assert table["warnings"].str.contains("rig_lot|borrowed_kinetics").tolist() == [False, True]


def test_a_rig_s_lot_in_its_own_bed_does_not_warn(solved):
    assert not any("lot" in warning for name in ("batch", "four-stage") for warning in solved(name).warnings)


def test_a_diffusivity_of_one_s_own_does_not_silently_get_the_library_s_hull():
    own = {"material.diffusivity": "5e-11 m2/s"}
    assert "inherited_hull" in fluidry.load_case("countercurrent", own).cautions
    assert not fluidry.load_case("countercurrent", own | {"material.hull_resistance": 0}).cautions
