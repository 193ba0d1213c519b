"""The name, kind of quantity and meaning of every result. Each kind of equipment adds its own."""

from fluidry.flowsheets.catalogue import gathered
from fluidry.flowsheets.core.keys import ResultKey, split_index
from fluidry.flowsheets.key_table import split_section
from fluidry.inputs.errors import unknown

#: Those that a dryer has only with some kind of equipment.
OF_EQUIPMENT = gathered(lambda kind: kind.results)

#: The results that are sums over the units.
USES = {
    "heat_input": ResultKey("W", "Given by heaters and heated walls"),
    "fan_power": ResultKey("W", "Shaft power of the fans"),
    "bought_heat": ResultKey("W", "The fuel's net heat, the steam's latent heat, or heat bought as such"),
    "electric_power": ResultKey("W", "Fans, electric heaters, chillers and heat pumps"),
    "fuel_flow": ResultKey("kg/s", "Fuel or steam"),
    "co2_flow": ResultKey(
        "kg/s", "From the fuel burnt here, not from making electricity or steam", "CO2 flow"
    ),
    "fossil_co2_flow": ResultKey("kg/s", "That, without the biogenic CO2 of husk", "fossil CO2 flow"),
    **OF_EQUIPMENT,
    "condensate_flow": ResultKey("kg/s", "From coils, exchangers and joined ducts"),
}

#: The installed price of each kind of equipment.
CAPITAL = gathered(lambda kind: kind.capital)

SUMMARY = {
    "product_moisture": ResultKey("db", "Mean moisture of the product"),
    "product_temperature": ResultKey("K", "Temperature of the product"),
    "moisture_spread": ResultKey(
        "db", "Standard deviation of moisture among product particles; not in a start-up"
    ),
    "wettest_layer_moisture": ResultKey(
        "db", "Of product that lay in the wettest layer of every packed zone", "moisture of the wettest layer"
    ),
    "driest_layer_moisture": ResultKey("db", "The same for the driest", "moisture of the driest layer"),
    "hottest_layer_temperature": ResultKey(
        "K", "Of the hottest layer that leaves the last packed zone", "temperature of the hottest layer"
    ),
    "max_solids_temperature": ResultKey(
        "K", "Highest solids temperature, anywhere and at any time", "highest solids temperature"
    ),
    "germination": ResultKey(
        "fraction", "Of the product, if the material has viability constants; not in a start-up"
    ),
    "storage_time_used": ResultKey(
        "fraction",
        "Share of the safe storage time that the worst layer spends in beds and bins, if a law is known",
        "safe storage time used",
    ),
    "moisture_per_pass": ResultKey(
        "points",
        "The most wet-basis moisture removed without a rest; not in a start-up",
        "moisture removed in one pass",
    ),
    "untempered_cooling": ResultKey(
        "points",
        "Steady paddy: drying not yet evened out when it is cooled through its glass transition",
        "drying untempered at cooling",
    ),
    "product_water_activity": ResultKey("", "Of grain, once evened out and at the ambient temperature"),
    "throughput": ResultKey("kg/s", "Dry solids"),
    "water_evaporated": ResultKey("kg/s", "Water taken up by the air"),
    **USES,
    "specific_energy": ResultKey("J/kg", "`bought_heat` and `electric_power`, for each kg of water"),
    "energy_utilisation": ResultKey("fraction", "Latent heat of the water evaporated over `heat_input`"),
    "thermal_efficiency": ResultKey(
        "fraction",
        "That latent heat over the heat that air and wall give up in the beds",
    ),
    "air_exergy_in": ResultKey(
        "W",
        "Published measure: thermal exergy of the air entering the beds, and of wall heat",
    ),
    "air_exergy_loss": ResultKey("W", "That, less the same measure of the air leaving"),
    "air_exergy_efficiency": ResultKey("fraction", "Out over in. It is 1 for an empty dryer"),
    "exergy_in": ResultKey("W", "Full balance: intake air, feed, heat, sunlight and electricity"),
    "exergy_out": ResultKey("W", "Exhaust, condensate and product"),
    "exergy_lost": ResultKey("W", "With heat lost through walls"),
    "exergy_stored": ResultKey("W", "Gained by the solids in the beds; 0 at steady state"),
    "exergy_destroyed": ResultKey("W", "Sum over the units"),
    "exergy_efficiency": ResultKey(
        "fraction",
        "Share of the exergy supplied that is neither destroyed nor lost. An empty dryer scores best",
    ),
    "drying_exergy_efficiency": ResultKey(
        "fraction", "Latent heat times (1 - T0/T_grain), over the exergy supplied"
    ),
    **CAPITAL,
    "capital_cost": ResultKey("", "Their sum"),
    "annual_heat_cost": ResultKey("", "`bought_heat` for a year", "annual cost of heat"),
    "annual_electricity_cost": ResultKey("", "`electric_power` for a year", "annual cost of electricity"),
    "annual_capital_cost": ResultKey("", "The year's charge on `capital_cost`", "annual charge on capital"),
    "annual_cost": ResultKey("", "Those three together"),
    "cost_per_tonne": ResultKey("", "`annual_cost` for each tonne of product, with its water"),
    "water_balance_error": ResultKey("", "Relative, from the streams that cross the boundary"),
    "energy_balance_error": ResultKey("", "Relative, likewise"),
    "drying_time": ResultKey("s", "Batch: time to the end"),
    "batch_energy": ResultKey("J", "Batch: bought heat and electricity"),
    "batch_air": ResultKey("kg", "Batch: dry air through the bed"),
    "batch_water": ResultKey("kg", "Batch: water removed"),
}

STAGE = {
    "moisture": ResultKey("db", "Of the solids leaving"),
    "solids_temperature": ResultKey("K", "Of the solids leaving"),
    "peak_temperature": ResultKey("K", "Of the hottest solids in the stage", "peak solids temperature"),
    "air_flow": ResultKey("kg/s", "Dry air"),
    "air_in_temperature": ResultKey("K", "Under the distributor"),
    "air_in_humidity_ratio": ResultKey("kg/kg", "Under the distributor"),
    "air_out_temperature": ResultKey("K", "Of the exhaust"),
    "air_out_humidity_ratio": ResultKey("kg/kg", "Of the exhaust"),
    "air_out_relative_humidity": ResultKey("fraction", "Of the exhaust"),
    "holdup": ResultKey("kg", "Dry solids in the bed"),
    "residence_time": ResultKey("s", "Holdup over feed; in a batch, the time so far"),
    "pressure_drop": ResultKey("Pa", "Distributor or inlets, and bed"),
    "bed_pressure_drop": ResultKey("Pa", "The bed alone"),
    "bed_depth": ResultKey("m", "Expanded"),
    "velocity": ResultKey("m/s", "Superficial, in the bed"),
    "minimum_velocity": ResultKey("m/s", "To fluidize, to spout, or to lift a packed bed"),
    "terminal_velocity": ResultKey("m/s", "Of a particle"),
    "orifice_velocity": ResultKey("m/s", "Air volume over the area of the orifices or inlets"),
    **gathered(lambda kind: kind.stage_results),
}

#: The highest grain temperature during one step of a schedule, indexed by the step.
STEP_PEAK = "step_peak_temperature"

#: Columns of the other tables.
OTHER = {
    STEP_PEAK: "K",
    "time": "s",
    "position": "m",
    "depth": "m",
    "layer": "count",
    "layer_share": "fraction",
    "dry_flow": "kg/s",
    "water_flow": "kg/s",
    "temperature": "K",
    "pressure": "Pa",
    "humidity_ratio": "kg/kg",
    "relative_humidity": "fraction",
    "surface_moisture": "db",
    "particle_size": "m",
    "feed_share": "fraction",
    "product_share": "fraction",
    "enthalpy_flow": "W",
    "exergy_flow": "W",
    "heat": "W",
    "work": "W",
    "entropy_generation": "W/K",
}

KINDS = {name: key.kind for name, key in (SUMMARY | STAGE).items()} | OTHER


def result_kind(name: str) -> str:
    """The kind of a result of the plant, a stage or a section, like "moisture[2]" or "flash.heat_input"."""
    section, own = split_section(name)
    if (base := split_index(own)[0]) not in KINDS:
        known = [*SUMMARY, *(f"{column}[1]" for column in STAGE)]
        raise unknown("result", name, [f"{section}.{each}" for each in known] if section else known)
    return KINDS[base]
