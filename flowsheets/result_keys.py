"""The name, kind of quantity and meaning of every result."""

import re

from fluidry.inputs.errors import unknown

#: The results that are sums over the units.
USES = {
    "heat_input": ("W", "Given by heaters and heated walls"),
    "fan_power": ("W", "Shaft power of the fans"),
    "bought_heat": ("W", "The fuel's net heat, the steam's latent heat, or heat bought as such"),
    "electric_power": ("W", "Fans, electric heaters, chillers and heat pumps"),
    "fuel_flow": ("kg/s", "Fuel or steam"),
    "co2_flow": ("kg/s", "From the fuel burnt here, not from making electricity or steam"),
    "fossil_co2_flow": ("kg/s", "That, without the biogenic CO2 of husk"),
    "solar_heat": ("W", "Given to the air by the collectors"),
    "recovered_heat": ("W", "From exhaust to intake"),
    "condensate_flow": ("kg/s", "From coils, exchangers and joined ducts"),
}

#: The installed price of each kind of equipment.
CAPITAL = {
    "vessel_cost": ("", "Installed price of the beds"),
    "fan_cost": ("", "Of the fans"),
    "heater_cost": ("", "Of the heaters"),
    "cyclone_cost": ("", "Of a cyclone for each supply of air"),
    "bin_cost": ("", "Of the tempering bins, with their elevators"),
    "exchanger_cost": ("", "Of the heat recovery"),
    "refrigeration_cost": ("", "Of heat pumps and chillers"),
    "collector_cost": ("", "Of the solar collectors"),
}

SUMMARY = {
    "product_moisture": ("db", "Mean moisture of the product"),
    "product_temperature": ("K", "Temperature of the product"),
    "moisture_spread": ("db", "Standard deviation of moisture among product particles; not in a start-up"),
    "max_solids_temperature": ("K", "Highest grain temperature, in any bed and at any time"),
    "germination": ("fraction", "Of the product, if the material has viability constants; not in a start-up"),
    "moisture_per_pass": ("points", "The most wet-basis moisture removed without a rest; not in a start-up"),
    "untempered_cooling": (
        "points",
        "Steady paddy: drying not yet evened out when it is cooled through its glass transition",
    ),
    "product_water_activity": ("", "Of grain, once evened out and at the ambient temperature"),
    "throughput": ("kg/s", "Dry solids"),
    "water_evaporated": ("kg/s", "Water taken up by the air"),
    **USES,
    "specific_energy": ("J/kg", "`bought_heat` and `electric_power`, for each kg of water"),
    "energy_utilisation": ("fraction", "Latent heat of the water evaporated over `heat_input`"),
    "thermal_efficiency": (
        "fraction",
        "That latent heat over the heat that air and wall give up in the beds",
    ),
    "air_exergy_in": (
        "W",
        "Published measure: thermal exergy of the air entering the beds, and of wall heat",
    ),
    "air_exergy_loss": ("W", "That, less the same measure of the air leaving"),
    "air_exergy_efficiency": ("fraction", "Out over in. It is 1 for an empty dryer"),
    "exergy_in": ("W", "Full balance: intake air, feed, heat, sunlight and electricity"),
    "exergy_out": ("W", "Exhaust, condensate and product"),
    "exergy_lost": ("W", "With heat lost through walls"),
    "exergy_stored": ("W", "Gained by the solids in the beds; 0 at steady state"),
    "exergy_destroyed": ("W", "Sum over the units"),
    "exergy_efficiency": (
        "fraction",
        "Share of the exergy supplied that is neither destroyed nor lost. An empty dryer scores best",
    ),
    "drying_exergy_efficiency": ("fraction", "Latent heat times (1 - T0/T_grain), over the exergy supplied"),
    **CAPITAL,
    "capital_cost": ("", "Their sum"),
    "annual_heat_cost": ("", "`bought_heat` for a year"),
    "annual_electricity_cost": ("", "`electric_power` for a year"),
    "annual_capital_cost": ("", "The year's charge on `capital_cost`"),
    "annual_cost": ("", "Those three together"),
    "cost_per_tonne": ("", "`annual_cost` for each tonne of product, with its water"),
    "water_balance_error": ("", "Relative, from the streams that cross the boundary"),
    "energy_balance_error": ("", "Relative, likewise"),
    "drying_time": ("s", "Batch: time to the end"),
    "batch_energy": ("J", "Batch: bought heat and electricity"),
    "batch_air": ("kg", "Batch: dry air through the bed"),
    "batch_water": ("kg", "Batch: water removed"),
}

STAGE = {
    "moisture": ("db", "Of the solids leaving"),
    "solids_temperature": ("K", "Of the solids leaving"),
    "peak_temperature": ("K", "Of the hottest solids in the stage"),
    "air_flow": ("kg/s", "Dry air"),
    "air_in_temperature": ("K", "Under the distributor"),
    "air_in_humidity_ratio": ("kg/kg", "Under the distributor"),
    "air_out_temperature": ("K", "Of the exhaust"),
    "air_out_humidity_ratio": ("kg/kg", "Of the exhaust"),
    "air_out_relative_humidity": ("fraction", "Of the exhaust"),
    "holdup": ("kg", "Dry solids in the bed"),
    "residence_time": ("s", "Holdup over feed; in a batch, the time so far"),
    "pressure_drop": ("Pa", "Distributor or inlets, and bed"),
    "bed_pressure_drop": ("Pa", "The bed alone"),
    "bed_depth": ("m", "Expanded"),
    "velocity": ("m/s", "Superficial, in the bed"),
    "minimum_velocity": ("m/s", "To fluidize or to spout"),
    "terminal_velocity": ("m/s", "Of a particle"),
    "orifice_velocity": ("m/s", "Air volume over the area of the orifices or inlets"),
    "voidage": ("fraction", "Fluidized: of the expanded bed"),
    "bubble_diameter": ("m", "Fluidized: at the surface"),
    "bubble_velocity": ("m/s", "Fluidized: at the surface"),
    "bypass": ("fraction", "Fluidized: air that never meets particles"),
    "orifices": ("count", "Fluidized: in the plate"),
    "open_area": ("fraction", "Fluidized: of the plate"),
    "distributor_pressure_drop": ("Pa", "Fluidized: the plate alone"),
    "jet_length": ("m", "Fluidized: above an orifice"),
    "first_bubble_diameter": ("m", "Fluidized: at the plate"),
    "peclet": ("", "Plug flow: of the solids in the zone"),
    "wall_temperature": ("K", "Heated wall"),
    "wall_heat": ("W", "Heated wall"),
    "wall_conductance": ("W/K", "Heated wall: to the bed"),
    "maximum_depth": ("m", "Spouted: deepest bed that spouts with no tube"),
    "spout_diameter": ("m", "Spouted: of the spout or tube"),
    "annulus_air_share": ("fraction", "Spouted: the rest goes up the spout"),
    "circulation": ("kg/s", "Spouted: dry grain lifted, in all cells"),
    "cycle_time": ("s", "Spouted: holdup over circulation"),
    "fountain_height": ("m", "Spouted: above the tube or the bed; an estimate"),
}

#: The highest grain temperature during one step of a schedule, indexed by the step.
STEP_PEAK = "step_peak_temperature"

#: Columns of the other tables.
OTHER = {
    STEP_PEAK: "K",
    "time": "s",
    "position": "m",
    "dry_flow": "kg/s",
    "water_flow": "kg/s",
    "temperature": "K",
    "pressure": "Pa",
    "humidity_ratio": "kg/kg",
    "relative_humidity": "fraction",
    "surface_moisture": "db",
    "enthalpy_flow": "W",
    "exergy_flow": "W",
    "heat": "W",
    "work": "W",
    "entropy_generation": "W/K",
}

KINDS = {name: kind for name, (kind, _) in (SUMMARY | STAGE).items()} | OTHER
_INDEXED = re.compile(r"(.+?)\[(\d+|\*)\]")


def split_index(name: str) -> tuple[str, str | None]:
    """ "moisture[2]" as ("moisture", "2")."""
    match = _INDEXED.fullmatch(name) if name.endswith("]") else None
    return (match[1], match[2]) if match else (name, None)


def result_kind(name: str) -> str:
    """The kind of a summary result, or of a stage's, written like "moisture[2]"."""
    base = split_index(name)[0]
    if base not in KINDS:
        raise unknown("result", name, [*SUMMARY, *(f"{column}[1]" for column in STAGE)])
    return KINDS[base]
