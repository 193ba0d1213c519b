"""Each fuel's own price, and one exchange rate for every price in dollars."""

import pickle

import pytest

import fluidry
from fluidry.api.blocks import to_text
from fluidry.api.prices import price_lines
from fluidry.flowsheets.cases.bundled import example_names
from fluidry.flowsheets.solving.result import run_case

HOURS = 2000
GALLON, MMBTU = 3.785411784, 1.055056e9  # L and J
PLANT = {
    "feed": {"material": "sand", "dry_flow": "100 kg/h", "moisture": "5 % db"},
    "air": {"temperature": "90 degC", "velocity": "1 m/s"},
    "dryer": {"diameter": "0.4 m", "downcomer_height": "0.1 m"},
}


def summary_of(case, overrides=None):
    return run_case(fluidry.load_case(case, overrides), with_band=False).summary


def costs(summary):
    return {name: held for name, held in summary.items() if name.endswith(("_cost", "cost_per_tonne"))}


def paid(summary, prefix=""):
    """For a tonne of fuel, and for a GJ of its heat."""
    each_second = summary[f"{prefix}annual_heat_cost"] / HOURS / 3600
    return 1e3 * each_second / summary[f"{prefix}fuel_flow"], 1e9 * each_second / summary[
        f"{prefix}bought_heat"
    ]


def heated(source, price=None, **more):
    return PLANT | {"heater": {"source": source, **({"price": price} if price else {}), **more}}


@pytest.mark.parametrize("name", example_names())
def test_the_exchange_rate_multiplies_every_cost_of_a_bundled_case(name, solved):
    dollars = costs(solved(name).summary)
    rupees = costs(summary_of(name, {"costs.dollar": 83}))
    precision = 1e-12 if solved(name).history is None else 1e-5  # the integrator's
    assert dollars["annual_cost"] > 0
    assert rupees == pytest.approx({name: 83 * held for name, held in dollars.items()}, rel=precision)


def test_the_exchange_rate_leaves_an_optimum_where_it_was():
    vary = {"air.temperature": "60:200 degC", "dryer.diameter": "0.2:1 m"}
    dollars, rupees = (
        fluidry.optimize(
            fluidry.load_case(heated("lpg"), {"costs.dollar": rate, "limits.product_moisture": "1 % db"}),
            minimize="annual_cost",
            vary=vary,
        )
        for rate in (1, 83)
    )
    assert rupees.inputs == pytest.approx(dollars.inputs, rel=1e-6)


@pytest.mark.parametrize(
    ("source", "price", "a_tonne"),
    [
        ("rice-husk", None, 40),
        ("lpg", None, 800),
        ("steam", None, 30),
        ("diesel", None, 1000 / 0.84),
        ("natural-gas", None, 480),
        ("rice-husk", "45 per t", 45),
        ("rice-husk", "300/quintal", 3000),
        ("rice-husk", "50 a short ton", 50 / 0.90718474),
        ("diesel", "0.9 per litre", 900 / 0.84),
        ("lpg", "1.5 per US gal", 1500 / GALLON / 0.51),
        ("natural-gas", "0.4 per m3", 400 / 0.73),
        ("natural-gas", "0.04 per kWh", 0.04 * 48000 / 3.6),
        ("natural-gas", "4 per MMBtu", 4 * 48e9 / MMBTU),
        ("steam", "10 per 1000 lb", 10 / 0.45359237),
        ("steam", "12 per GJ", 12 * 2.015),
    ],
)
def test_each_source_is_paid_for_as_it_is_sold(source, price, a_tonne):
    assert paid(summary_of(heated(source, price)))[0] == pytest.approx(a_tonne, rel=1e-6)


def test_a_price_of_gross_heat_is_dearer_as_methane_s_two_heating_values_are():
    assert paid(summary_of(heated("natural-gas", "10 per GJ gross")))[1] == pytest.approx(
        10 * 55.5 / 50.0, rel=1e-3
    )


def test_poorer_fuel_costs_more_by_the_tonne_and_the_same_by_its_heat():
    def heat_costs(price):
        table = fluidry.sweep(heated("rice-husk", price), {"heater.heating_value": "7,14 MJ/kg"}).table
        return table["annual_heat_cost"][0] / table["annual_heat_cost"][1]

    assert (heat_costs("45 per t"), heat_costs("3 per GJ")) == pytest.approx((2, 1))


@pytest.mark.parametrize(
    ("source", "price", "words"),
    [
        ("rice-husk", "1 per L", "rice husk is not sold by the L. Give its price per t or per GJ"),
        ("natural-gas", "1 per L", "Give its price per m3, per t"),
        ("lpg", "1 per m3", "Give its price per L, per t"),
        ("lpg", "1 per gal", "write US gal or imperial gal"),
        ("lpg", "1 per ton", "more than one meaning"),
        ("lpg", 800, "say what it buys"),
        ("lpg", "800 t", "An amount follows 'per'"),
        ("lpg", "800 EUR per t", "no currency for your own"),
        ("lpg", "-1 per t", "cannot be negative"),
        ("lpg", "1 per 0 t", "must be above 0"),
        ("lpg", "1 per h", "no mass, volume or heat"),
        ("lpg", "1 per t gross", "only an amount of heat is gross"),
        ("steam", "1 per GJ gross", "steam has no gross heat"),
        ("electric", "1 per kWh", "applies only to"),
    ],
)
def test_a_price_that_cannot_be_is_refused(source, price, words):
    with pytest.raises(fluidry.InputError, match=f"heater.price.*{words}"):
        fluidry.load_case(heated(source, price))


def test_each_section_pays_for_its_own_fuel():
    result = fluidry.simulate("rice-mill", {"finish.heater.source": "lpg"})
    summary = result.summary
    assert (paid(summary, "flash.")[0], paid(summary, "finish.")[0]) == pytest.approx((40, 800))
    assert summary["annual_heat_cost"] == pytest.approx(
        summary["flash.annual_heat_cost"] + summary["finish.annual_heat_cost"]
    )
    assert not result.case.cautions and "fuel_flow" not in result.headlines()
    assert "Prices given: rice husk 40 USD per t.\nPrices assumed: LPG 800 USD per t, electricity" in repr(
        result
    )


def test_a_heated_wall_is_not_charged_as_the_fuel_of_its_section():
    case = fluidry.load_case(heated("rice-husk", "0 per t"), {"dryer.wall_power": "2 kW"})
    assert summary_of(case)["annual_heat_cost"] == pytest.approx(2 * HOURS * 0.06)
    assert "heat 0.06 USD per kWh" in to_text(price_lines(case))


def test_one_price_for_all_heat_wins_and_says_so():
    result = fluidry.simulate(heated("lpg", "1 per L"), {"costs.heat_per_kwh": 0.036, "costs.dollar": 83})
    assert paid(result.summary)[1] == pytest.approx(10)
    assert [warning for warning in result.warnings if "no effect" in warning] == [
        "no effect: heater.price, because costs.heat_per_kwh is given, and is then the price of all heat"
    ]


def test_a_given_price_is_not_converted_whatever_ran_before():
    def electricity(price):
        given = {"costs.dollar": 83, "costs.electricity_per_kwh": price}
        summary = summary_of(pickle.loads(pickle.dumps(fluidry.load_case(PLANT, given))))
        return summary["annual_electricity_cost"] / HOURS / summary["electric_power"] * 1000

    found = [electricity(price) for price in (None, 0.15, None, "0.1 USD")]
    assert found == pytest.approx([83 * 0.15, 0.15, 83 * 0.15, 8.3])
    assert fluidry.load_case(PLANT, {"costs.elevator": 1}).structure() == fluidry.load_case(PLANT).structure()


def test_prices_and_the_exchange_rate_are_swept():
    vary = {"heater.price": "70:90:2 per L", "costs.dollar": "1,83"}
    table = fluidry.sweep(heated("diesel"), vary).table
    litres = table["fuel_flow"] * 3600 * HOURS / 0.84
    assert list(table["annual_heat_cost"] / litres) == pytest.approx([70, 70, 90, 90])
    assert list(table["capital_cost"] / table["capital_cost"][0]) == pytest.approx([1, 83, 1, 83])
    steam = fluidry.sweep(heated("steam", steam_pressure="2 bar"), {"heater.price": ["5 per GJ"]}).table
    assert paid(steam.iloc[0])[1] == pytest.approx(5)
    with pytest.raises(fluidry.InputError, match=r"beside heater\.source, it can be varied only by mass"):
        fluidry.sweep(heated("diesel"), {"heater.price": "1,2 per L", "heater.source": "diesel,lpg"})


def test_the_dearest_fuel_that_a_budget_allows_is_in_the_user_s_currency():
    case = fluidry.load_case(heated("rice-husk"), {"costs.dollar": 83})
    found = fluidry.optimize(
        case,
        maximize="annual_cost",
        vary={"heater.price": "0:1e5 per t"},
        constraints=["annual_heat_cost <= 1e5"],
    )
    tonnes = summary_of(case)["fuel_flow"] * 3.6 * HOURS
    assert 1000 * found.inputs["heater.price"] == pytest.approx(1e5 / tonnes, rel=1e-4)


def test_a_comparison_tells_a_price_in_dollars_from_the_same_number_in_rupees():
    case = fluidry.load_case(PLANT, {"costs.dollar": 83})
    compared = fluidry.compare(case, case.updated({"costs.electricity_per_kwh": 0.15}))
    assert list(compared.inputs.loc["costs.electricity_per_kwh"]) == pytest.approx([12.45, 0.15])


def test_a_file_that_gave_prices_in_dollars_keeps_their_meaning(tmp_path):
    given = {"tempering.time": "5 min", "costs.elevator": 10000, "costs.stage_of_one_m2": 9e5}
    case, old = fluidry.load_case(PLANT, given), tmp_path / "old.toml"
    old.write_text(case.to_toml().replace("format = 3", "format = 2"))
    dollars, opened = summary_of(case), fluidry.load_case(old, {"costs.dollar": 83})
    (tmp_path / "new.toml").write_text(opened.to_toml())
    for rupees in (summary_of(opened), summary_of(tmp_path / "new.toml")):
        assert rupees["bin_cost"] == pytest.approx(83 * dollars["bin_cost"])
        assert rupees["vessel_cost"] == pytest.approx(dollars["vessel_cost"])
    assert "costs.dollar now also converts" in opened.cautions["corrected"]
    assert "costs" not in fluidry.load_case(old).cautions["corrected"]


def test_an_older_file_is_told_that_its_fuel_has_its_own_price(tmp_path):
    old = tmp_path / "old.toml"
    text = fluidry.load_case(heated("rice-husk"), {"costs.hours_per_year": 1000}).to_toml()
    old.write_text(text.replace("format = 3", "format = 2"))
    assert "now has its own assumed price" in fluidry.load_case(old).cautions["corrected"]
    assert "price" not in fluidry.load_case(old, {"costs.heat_per_kwh": 0.01}).cautions["corrected"]


@pytest.mark.parametrize(
    ("given", "doubt"),
    [
        ({"heater.price": "3500 per t"}, "heater.price: that is over 10 times"),
        ({"costs.electricity_per_kwh": 8}, "costs.electricity_per_kwh: that is over 10 times"),
        (
            {"heater.price": "45 per t", "costs.dollar": 83},
            "heater.price: that looks like a price in dollars",
        ),
        ({"costs.dollar": 0}, "is free"),
        ({"heater.price": "3500 per t", "costs.electricity_per_kwh": 8, "costs.dollar": 83}, None),
        ({"heater.price": "45 USD per t", "costs.dollar": 83}, None),
        ({"heater.price": "0 per t", "costs.dollar": 83}, None),
        ({"heater.price": "3500 per t", "costs.dollar": 1}, None),
        ({"heater.price": "120 per t", "costs.electricity_per_kwh": 0.4}, None),
        ({"heater.price": "20 per t", "costs.dollar": 0.9}, None),
    ],
)
def test_prices_in_two_currencies_are_warned_of(given, doubt):
    cautions = fluidry.load_case(heated("rice-husk"), given).cautions
    assert doubt in cautions["currency"] if doubt else "currency" not in cautions


@pytest.mark.parametrize("price", ["$45/t", "Rs. 3500 per t", "USD 45 per t"])
def test_a_currency_before_the_number_is_told_where_it_goes(price):
    with pytest.raises(fluidry.InputError, match="start with the number"):
        fluidry.load_case(heated("rice-husk", price))
