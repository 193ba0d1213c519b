"""Plain words for limits, results and keys. Tables and JSON keep the names themselves."""

import re

from fluidry.flowsheets.result_keys import STEP_PEAK, split_index

#: For the name of each `Limit`, what its bound is.
LIMITS = {
    "bed_depth": "deepest bed allowed",
    "blow_out": "air velocity that blows the particles out",
    "choking": "most air that the orifices can pass",
    "coil_temperature": "hottest air that the coil can give",
    "cold_wall": "coldest wall that needs no chiller",
    "combustion_air": "least fresh air that burns the fuel",
    "condensation": "saturation of the air in a heater",
    "cooling": "lowest air temperature that needs no chiller",
    "dew_point": "coolest exhaust that keeps the ducts dry",
    "distributor_drop": "least plate pressure drop for even flow",
    "downcomer_bridging": "narrowest downcomer that does not bridge",
    "downcomer_capacity": "narrowest downcomer that carries the solids",
    "downcomer_seal": "highest seal that the downcomer can hold",
    "entrainment": "highest air velocity without carry-over",
    "exhaust_humidity": "dampest exhaust allowed",
    "fan_direction": "least pressure rise of a fan",
    "fan_ratio": "highest pressure ratio of a fan",
    "feed_temperature": "hottest feed within the grain's limit",
    "fitted_moisture": "driest grain that the spouted cell was fitted to",
    "fluidization": "least air velocity that fluidizes the bed",
    "fluidization_number": "least margin over minimum fluidization",
    "fog": "saturation of mixed air",
    "fountain": "highest fountain that clears the lid",
    "freezing": "freezing point of the wet solids",
    "frost": "coldest surface that stays free of frost",
    "germination": "lowest germination allowed",
    "germination_law": "hottest seed that the germination law is known for",
    "grain_temperature": "highest grain temperature allowed",
    "header_pressure": "most pressure that the header supplies",
    "heat_pump_temperature": "hottest coil of a heat pump",
    "idle_coil": "driest air that the coil takes water from",
    "inlet_width": "widest inlet for stable spouting",
    "jammed_gap": "narrowest gap that grain can pass under the tube",
    "jet_damage": "fastest jet that does no harm to grain",
    "jet_momentum": "slowest jet that throws the grain",
    "jets": "longest jets that do not pierce the bed",
    "moisture_per_pass": "most moisture removed in one pass",
    "moisture_spread": "widest moisture spread allowed",
    "narrow_gap": "narrowest gap under the tube without arching",
    "open_area": "most open area that fits in the plate",
    "overheating": "hottest solids that the model covers",
    "product_moisture": "wettest product allowed",
    "product_temperature": "warmest product allowed",
    "slugging": "largest bubbles without slugging",
    "spoutable_depth": "deepest bed that spouts",
    "spouting": "least air velocity that spouts the bed",
    "steam": "most humid air that the model covers",
    "steam_temperature": "hottest air that the steam can give",
    "storage": "highest water activity for safe storage",
    "tube_cover": "least air velocity that pierces the grain over the tube",
    "tube_length": "deepest bed that leaves the tube clear",
    "tube_lift": "least air velocity that lifts grain up the tube",
    "untempered_cooling": "most drying left untempered before cooling",
    "vacuum": "lowest exhaust pressure without a suction fan",
    "vessel_height": "deepest bed that the vessel holds",
    "violent_jet": "fastest jet that the grain withstands",
    "weak_fluidization": "least air velocity for good fluidization",
    "weak_spouting": "least air velocity for steady spouting",
}
#: What `in_range` bounds. Any other range is of the temperatures at which a material's value is known.
RANGES = {
    "cell_width": "cell width that the spouted cell was fitted to",
    "spout": "spout diameter that the spouted cell was fitted to",
    "wall": "Archimedes number that the wall's correlation is known for",
}
#: Warnings about a case itself, which hold wherever it runs.
CAUTIONS = {
    "borrowed_kinetics": "the kinetics are borrowed from another grain",
    "encoding": "the case file's encoding was guessed",
    "inherited_hull": "the diffusivity given acts behind the library's hull",
    "no_effect": "some keys have no effect",
    "rig_lot": "the material was fitted in another kind of bed",
    "superseded_library": "the diffusivity is that of an older library",
}
#: The results and keys that do not read well with spaces for their dots and underscores.
_QUANTITIES = {
    "max_solids_temperature": "highest grain temperature",
    "peak_temperature": "peak grain temperature",
    STEP_PEAK: "peak grain temperature",
    "moisture_per_pass": "moisture removed in one pass",
    "untempered_cooling": "drying untempered at cooling",
    "peclet": "Peclet number",
    "co2_flow": "CO2 flow",
    "fossil_co2_flow": "fossil CO2 flow",
    "vessel_cost": "cost of beds",
    "fan_cost": "cost of fans",
    "heater_cost": "cost of heaters",
    "cyclone_cost": "cost of cyclones",
    "bin_cost": "cost of tempering bins",
    "exchanger_cost": "cost of heat recovery",
    "refrigeration_cost": "cost of heat pumps and chillers",
    "collector_cost": "cost of solar collectors",
    "annual_heat_cost": "annual cost of heat",
    "annual_electricity_cost": "annual cost of electricity",
    "annual_capital_cost": "annual charge on capital",
    "feed.material": "material",
    "feed.dry_flow": "dry feed",
    "feed.wet_flow": "wet feed",
    "dryer.type": "dryer type",
    "dryer.height": "wall height",
    "dryer.peclet": "Peclet number of the bed",
    "dryer.stages": "number of stages",
    "dryer.diameter": "bed diameter",
    "dryer.area": "bed area",
    "dryer.length": "zone length",
    "dryer.width": "bed width",
    "dryer.downcomer_height": "overflow height",
    "recycle.fraction": "share of exhaust recycled",
}


def quantity_phrase(name: str) -> str:
    """A result or a case key, like "peak grain temperature in stage 3"."""
    base, index = split_index(name)
    words = _QUANTITIES.get(base) or re.sub(r"[._]", " ", base.removeprefix("dryer."))
    part = "step" if base == STEP_PEAK or base.startswith("schedule.") else "stage"
    return words if index is None else f"{words} in {f'each {part}' if index == '*' else f'{part} {index}'}"


def limit_phrase(name: str) -> str:
    if ranged := re.fullmatch(r"(.+)_(low|high)", name):
        known = f"temperature that the material's {ranged[1].replace('_', ' ')} is known for"
        return f"{ranged[2]}est {RANGES.get(ranged[1], known)}"
    return LIMITS.get(name, name.replace("_", " "))


def constraint_phrase(name: str) -> str:
    """A name in an optimum's `binding` table: "air.flow <=", or "entrainment (stage 2)"."""
    subject, _, rest = name.partition(" ")
    if rest in ("<=", ">="):
        return f"{'upper' if rest == '<=' else 'lower'} limit on the {quantity_phrase(subject)}"
    place = rest.strip("()")
    return limit_phrase(subject) + ("" if place in ("", "product") else f" in {place}")


def wish_phrase(result: str, sign: float, bound: str) -> str:
    """A requirement, like "product moisture of at most 14 % db"."""
    return f"{quantity_phrase(result)} of at {'least' if sign > 0 else 'most'} {bound}"
