"""Dust through whole plants: carry-over, cyclones, their catch and the limits on it."""

import numpy as np
import pytest
from fluids import v_terminal
from pyomo.environ import value

import fluidry
from fluidry.api.blocks import to_text
from fluidry.flowsheets.cases.case import load_case
from fluidry.plots.diagram.content import content_of
from fluidry.studies.season.controls import build

PLANT = {
    "feed": {"material": "sand", "dry_flow": "5 t/h", "moisture": "5 % db"},
    "material": {"diameter": "0.4 mm", "size_spread": 1.7},
}
BED = {
    "dryer": {"diameter": "2 m", "downcomer_height": "0.3 m", "distributor.open_area": "3 %"},
    "air": {"temperature": "150 degC", "velocity": "1 m/s"},
}
BARE = PLANT | BED
CASE = BARE | {"cyclone.type": "stairmand"}
FEED = 5000 / 3600
BATCH = {
    "feed.dry_flow": None,
    "dryer.downcomer_height": None,
    "batch.wet_mass": "840 kg",
    "batch.duration": "10 min",
}
LONG = {
    "dryer.type": "plug-flow",
    "dryer.diameter": None,
    "dryer.width": "1 m",
    "dryer.length": f"{np.pi} m",
    "resolution.elements": 2,
}


def run(changes=None, case=CASE):
    result = fluidry.simulate(case, changes)
    assert max(result.summary["water_balance_error"], result.summary["energy_balance_error"]) < 1e-8
    return result


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def bare():
    return run(case=BARE)


@pytest.fixture(scope="module")
def cleaned():
    return run()


def test_each_class_leaves_by_geldart_s_law_and_the_bed_fluidizes_by_what_stays(bare):
    sizes, stage, air = bare.sizes, bare.stages.iloc[0], bare.model.fs.stage_1.air_out[0]
    density, viscosity = value(air.dens_mass), value(air.visc_d)
    falling = np.array([v_terminal(size, 2600, density, viscosity) for size in sizes["particle_size"]])
    flux = 23.7 * density * stage["velocity"] * np.exp(-5.4 * falling / stage["velocity"])
    expected = (flux * np.pi * sizes["product_share"]).sum()
    assert bare.summary["dust_carried"] == pytest.approx(expected, rel=0.1)  # two laws of drag
    left = FEED * sizes["feed_share"] - sizes["dust_carried"]
    assert list(left) == pytest.approx(list(bare.summary["throughput"] * sizes["product_share"]))
    sauter = 1 / (sizes["product_share"] / sizes["particle_size"]).sum()
    one = run({"material.size_spread": None, "material.diameter": f"{sauter} m"}, BARE)
    assert stage["minimum_velocity"] == pytest.approx(one.stages["minimum_velocity"][1], rel=2e-3)
    assert one.summary["dust_carried"] == 0 and one.sizes is None


def test_without_a_cyclone_all_is_emitted_and_it_says_so(bare):
    assert bare.summary["dust_emitted"] == bare.summary["dust_carried"] and warns(bare, "Give cyclone.type")


def test_the_fan_pays_for_the_cyclone_and_its_catch_rejoins_the_product(bare, cleaned):
    fans = [value(each.model.fs.fan.pressure_rise[0]) for each in (bare, cleaned)]
    density = value(cleaned.model.fs.cyclone.air_in[0].dens_mass)
    assert fans[1] - fans[0] == pytest.approx(6.4 * density * 15**2 / 2, rel=0.02)
    summary = cleaned.summary
    assert summary["throughput"] + summary["dust_emitted"] == pytest.approx(FEED, rel=1e-12)
    assert 0 < summary["dust_emitted"] < summary["dust_carried"] / 50
    assert summary["cyclone_cost"] == pytest.approx(bare.summary["cyclone_cost"], rel=0.01)


def test_the_output_shows_the_doubt_and_where_the_catch_goes(cleaned):
    low, high = cleaned.band["dust_carried"]
    assert 3 * low < cleaned.summary["dust_carried"] < high / 2
    assert "Dust emitted" in str(cleaned) and "Catch: joins the product" in str(cleaned)
    assert all(words in to_text(cleaned.opening()) for words in ("C-101 Cyclone", "Dust caught", "Dust, dry"))
    links = {link.title: link for link in content_of(cleaned).links if link.phase in ("dust", "catch")}
    assert links["catch"].destination == "fines mixer" and links["emitted"].destination == ""
    assert "sizes" in cleaned.to_dict()


def test_a_large_flow_is_shared_among_cyclones():
    unit = run({"dryer.diameter": "5 m", "feed.dry_flow": "30 t/h"}).model.fs.cyclone
    volume = value(unit.air_in[0].flow_vol)  # a barrel of 2 m takes 6 m3/s
    assert unit.count.value == np.ceil(volume / 6) > 1
    assert unit.diameter.value == pytest.approx((volume / unit.count.value / 1.5) ** 0.5)


def test_recycled_dust_passes_the_cyclone_again():
    result = run({"recycle.fraction": 0.6, "cyclone.catch": "separate"})
    sizes, cut = result.sizes, result.model.fs.cyclone.vortex[0].cut_size.value
    once = 1 / (1 + (sizes["particle_size"] / cut) ** 2)
    emitted = sum(0.4 * once * (0.6 * once) ** passes for passes in range(20)) * sizes["dust_carried"]
    assert result.summary["dust_emitted"] == pytest.approx(emitted.sum())
    assert result.summary["throughput"] + result.summary["dust_carried"] == pytest.approx(FEED)
    assert not warns(result, "fouls") and warns(run({"recycle.fraction": 0.6}, BARE), "fouls")


def test_sizes_pass_along_a_line_and_a_section_has_its_own_limit():
    column = {"dryer.type": "countercurrent", "dryer.stages": 2, "dryer.height": "3 m"}
    line = PLANT | {"line": ["dry", "cool"], "dry": BED | column | {"cyclone.type": "lapple"}, "cool": BED}
    result = run({"cool.air.temperature": None, "cool.limits.dust_emitted": "1 kg/h"}, line)
    sizes, summary = result.sizes, result.summary
    left = FEED * sizes["feed_share"] - sizes["dust_emitted"]
    assert list(left) == pytest.approx(list(summary["throughput"] * sizes["product_share"]))
    assert summary["dust_emitted"] == pytest.approx(
        summary["dry.dust_emitted"] + summary["cool.dust_carried"]
    )
    assert warns(result, "cool exhaust: ") and warns(result, "stage 2: its exhaust goes on to a bed")


def test_a_long_bed_strips_more_fines_unless_it_is_well_mixed():
    same_air = {"air.temperature": None, "feed.moisture": "0.02 % db"}  # so that only the mixing differs
    bare = run(same_air, BARE)
    mixed, long = (run(LONG | same_air | {"dryer.peclet": peclet}, BARE).summary for peclet in (1e-3, 100))
    assert mixed["dust_carried"] == pytest.approx(bare.summary["dust_carried"], rel=5e-3)
    assert long["dust_carried"] > 1.1 * mixed["dust_carried"]


def test_a_start_up_settles_on_the_steady_dust(cleaned):
    settled = run({"startup.duration": "4 h"}).summary
    for name in ("dust_carried", "dust_emitted", "throughput"):
        assert settled[name] == pytest.approx(cleaned.summary[name], rel=1e-5)


def test_a_batch_loses_its_fines_and_its_limit_is_on_the_mean():
    result = run(BATCH | {"limits.dust_carried": "1 kg/s"})
    mean, history = result.summary["dust_carried"], result.history
    assert history["holdup"].iloc[-1] == pytest.approx(800 - 600 * mean)
    assert 1.2 * history["dust_carried"].min() < mean < history["dust_carried"].max() / 1.2
    for share, broken in ((1.02, False), (0.98, True)):
        limited = run(BATCH | {"limits.dust_carried": f"{share * mean} kg/s"})
        assert warns(limited, "out of the beds") == broken


def test_a_batch_keeps_one_cyclone_while_its_exhaust_warms():
    short, long = (
        run(BATCH | {"batch.duration": time, "ambient.temperature": "20 degC"})
        for time in ("2 min", "40 min")
    )
    volume = np.pi * (293.15 / 423.15) ** 0.5
    for result in (short, long):
        assert result.model.fs.cyclone.diameter.value == pytest.approx((volume / (0.1 * 15)) ** 0.5)
    assert (
        short.model.fs.cyclone.vortex[0].velocity.value < 15 < long.model.fs.cyclone.vortex[0].velocity.value
    )


def test_an_optimum_stays_on_the_limit_of_the_dust():
    search = {"minimize": "product_moisture", "vary": {"air.velocity": "0.6:1.5 m/s"}}
    case = CASE | {"feed.dry_flow": "12 t/h", "limits.dust_emitted": "0.2 kg/h", "optimize": search}
    assert fluidry.optimize(case).result.summary["dust_emitted"] * 3600 == pytest.approx(0.2, rel=1e-4)


def test_a_built_cyclone_keeps_its_size(cleaned):
    built = build(load_case(CASE), {}).case
    faster = run({"air.velocity": "1.2 m/s"}, built).model.fs.cyclone
    assert faster.diameter.value == pytest.approx(cleaned.model.fs.cyclone.diameter.value)
    assert faster.vortex[0].velocity.value > 18


def test_warnings_and_refusals():
    assert warns(run({"material.diameter": "0.8 mm", "air.velocity": "0.7 m/s"}), "coarsest tenth")
    assert warns(run({"air.duct_pressure_drop": "1200 Pa"}), "holds a cyclone's too")
    sieve = {"material.size_spread": None, "material.sieve": "1 mm: 0, 0.5 mm: 60, 0.2 mm: 35, pan: 5"}
    assert warns(run(sieve), "scaled to match")
    with pytest.raises(fluidry.NoSolutionError, match="carries the whole bed off"):
        run({"material": {"diameter": "0.2 mm", "size_spread": 1.1}, "feed.dry_flow": "0.05 t/h"})
    with pytest.raises(fluidry.InputError, match="size_spread or a sieve"):
        run({"material.size_spread": None, "limits.dust_emitted": "1 kg/h"})
    with pytest.raises(fluidry.InputError, match="no flow for it to join"):
        run(BATCH | {"cyclone.catch": "product"})
