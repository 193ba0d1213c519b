"""A rating sets an item's price and caps its use."""

import pytest

import fluidry
from fluidry.flowsheets.cases.case import load_case
from fluidry.inputs.errors import InputError

PLANT = {
    "feed": {"material": "wheat", "dry_flow": "400 kg/h", "moisture": "0.28 db"},
    "air": {"temperature": "70 degC", "flow": "0.7 kg/s"},
    "dryer": {"diameter": "0.6 m", "downcomer_height": "0.15 m"},
    "recycle.fraction": 0.3,
}
RATED = PLANT | {
    "fan": {"rated_flow": "2 m3/s", "rated_pressure": "8 inH2O", "rated_power": "10 kW"},
    "heater.rated_duty": "200 kW",
}
AS_PURCHASED = {"costs.index": 567, "costs.installation": 1}


def test_a_rated_item_is_priced_at_its_rating_whatever_it_does():
    """Seider's prices are 1.15 times 2,516 for this fan, and 12,922 for this heater."""
    for flow in ("0.6 kg/s", "0.8 kg/s"):
        summary = fluidry.simulate(RATED | AS_PURCHASED, {"air.flow": flow}).summary
        assert summary["fan_cost"] == pytest.approx(1.15 * 2516, rel=2e-3)
        assert summary["heater_cost"] == pytest.approx(12922, rel=2e-3)


@pytest.mark.parametrize(
    ("key", "result", "words"),
    [
        ("fan.rated_power", "fan_power", "fan: its motor power"),
        ("heater.rated_duty", "heat_input", "its duty"),
    ],
)
def test_use_beyond_a_rating_is_warned_of(key, result, words):
    case = load_case(RATED)
    used = fluidry.simulate(case).summary[result]
    for share, warned in ((1.001, False), (0.999, True)):
        warnings = fluidry.simulate(case.with_numbers({key: share * used})).warnings
        assert any(words in each for each in warnings) == warned


def test_stages_behind_one_fan_have_one_rating_and_reheaters_their_own():
    two = PLANT | {"dryer.stages": 2, "air.reheat": True}
    assert load_case(two | {"heater.rated_duty": ["30 kW", "9 kW"]})["heater.rated_duty[2]"] == 9000
    with pytest.raises(InputError, match="one stream of air passes all the stages"):
        load_case(two | {"fan.rated_flow": ["1 m3/s", "2 m3/s"]})


def test_unheated_air_has_no_heater_to_rate():
    with pytest.raises(InputError, match=r"heater\.rated_duty needs air\.temperature"):
        load_case(RATED, {"air.temperature": None, "recycle": None})


def test_tubes_have_a_rating_of_their_own():
    result = fluidry.simulate("salt-dryer", {"drying.dryer.tubes.rated_duty": "1 kW"})
    assert any("tube heater 1: its duty" in each and "1 kW" in each for each in result.warnings)


def test_a_lot_is_an_ordinary_key_that_is_saved_only_if_given():
    case = load_case(RATED)
    slow = case.with_numbers({"material.rate_factor": 0.5})
    assert slow.structure() == case.structure()
    assert "rate_factor" in slow.to_toml()
    assert "rate_factor" not in case.to_toml() + case.material.to_toml()
    halved = case.with_numbers({"material.diffusivity": case["material.diffusivity"] / 2})
    found, wanted = (fluidry.simulate(each) for each in (slow, halved))
    assert found.summary["product_moisture"] == pytest.approx(wanted.summary["product_moisture"], rel=1e-8)
    assert found.band["product_moisture"] == pytest.approx(wanted.band["product_moisture"], rel=1e-6)
