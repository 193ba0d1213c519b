"""Prices against their sources' worked values, and how they add up."""

import pytest
from pyomo.environ import value

import fluidry
from fluidry.flowsheets.result_keys import CAPITAL
from fluidry.unit_models.correlations import purchase_costs as prices


def test_the_worked_values():
    found = [prices.cyclone(2), prices.boiler(2e5), prices.finned_exchanger(20), prices.storage_bin(10)]
    assert [value(price) for price in found] == pytest.approx([5867, 12922, 24309, 9600], rel=2e-4)
    heads = [value(prices.fan(2, 249.089 * inches)) / 2516 for inches in (4, 8, 15, 30, 40)]
    assert heads == pytest.approx([1.15, 1.15, 1.30, 1.45, 1.55], abs=2e-3)


@pytest.mark.parametrize(
    "law",
    [
        prices.cyclone,
        prices.boiler,
        prices.finned_exchanger,
        prices.storage_bin,
        lambda q: prices.fan(q, 2000),
    ],
)
def test_far_outside_its_range_a_price_still_rises_with_size_from_nothing(law):
    found = [value(law(size)) for size in (0, *(10.0**power for power in range(-5, 10)))]
    assert (
        found[0] == 0 and found == sorted(set(found)) and found[-1] / found[-2] == pytest.approx(10, rel=1e-3)
    )


def test_the_parts_add_up(solved):
    result = solved("design")
    summary = result.summary
    assert summary["capital_cost"] == pytest.approx(sum(summary[name] for name in CAPITAL))
    bought = 2000 * (0.06 * summary["bought_heat"] + 0.15 * summary["electric_power"]) / 1000
    assert summary["annual_cost"] == pytest.approx(bought + 0.2 * summary["capital_cost"])
    assert summary["cost_per_tonne"] == pytest.approx(
        summary["annual_cost"] / (2000 * 10 * (1 + summary["product_moisture"]))
    )
    assert summary["vessel_cost"] == pytest.approx(4 * 20000 * (3.14159265 / 4 * 1.7**2) ** 0.6)
    assert summary["heater_cost"] == pytest.approx(
        2 * 800 / 567 * 0.416 * (3.41214 * summary["heat_input"]) ** 0.77, rel=1e-4
    )


def test_depth_and_every_piece_of_equipment_cost_something(solved):
    deep = fluidry.simulate("design", {"dryer.downcomer_height": "0.6 m", "costs.dollar": 80}).summary
    assert deep["vessel_cost"] / solved("design").summary["vessel_cost"] == pytest.approx(
        80 * (1.8 / 1.5) ** 0.647, rel=0.02
    )
    assert deep["fan_cost"] > 80 * solved("design").summary["fan_cost"]
    added = {"recovery.effectiveness": 0.5, "tempering.time": "5 min"}
    tubes = {"dryer.tubes": {"area": "0.01 m2", "temperature": "60 degC"}}
    full = fluidry.simulate("solar-reuse", added | tubes).summary
    assert min(full[name] for name in CAPITAL) > 0 and full["collector_cost"] == 2 * 150
