"""Plain words for limits, results and keys. Tables and JSON keep the names themselves."""

import re

from fluidry.flowsheets.catalogue import gathered
from fluidry.flowsheets.core.keys import STEP, split_index
from fluidry.flowsheets.key_table import CASE_KEYS, split_section
from fluidry.flowsheets.result_keys import STAGE, STEP_PEAK, SUMMARY

#: For the name of each `Limit`, what its bound is.
LIMITS = gathered(lambda kind: kind.limit_phrases) | {
    "above_ambient": "warmest product allowed above the ambient",
    "air_temperature": "hottest air that the plant is built for",
    "bed_depth": "deepest bed allowed",
    "exhaust_dew_point": "highest dew point allowed for the exhaust",
    "exhaust_humidity": "dampest exhaust allowed",
    "feed_temperature": "hottest feed within the solids' limit",
    "fluidization_number": "least margin over minimum fluidization",
    "germination": "lowest germination allowed",
    "storage_time_used": "largest share of the safe storage time",
    "germination_law": "hottest seed that the germination law is known for",
    "grain_temperature": "highest temperature allowed for the solids",
    "moisture_spread": "widest moisture spread allowed",
    "least_velocity": "slowest air that spreads evenly",
    "product_moisture": "wettest product allowed",
    "product_temperature": "warmest product allowed",
    "scaled_sieve": "largest gap between the diameter and the sieve analysis's median",
    "solids_temperature": "highest temperature allowed for the solids outside the beds",
    "storage": "highest water activity for safe storage",
    "terminal_share": "fastest air that keeps the fines in the bed",
    "moisture_per_pass": "most moisture removed in one pass",
    "untempered_cooling": "most drying left untempered before cooling",
}
#: Warnings about a case itself, which hold wherever it runs.
CAUTIONS = {
    "band_lost": "the calibrated band no longer holds",
    "assumed_kinetics": "the drying curve is assumed",
    "borrowed_kinetics": "the kinetics are borrowed from another grain",
    "corrected": "the answer has been corrected since the file was saved",
    "currency": "the prices may be in two currencies",
    "encoding": "the case file's encoding was guessed",
    "inherited_hull": "the diffusivity given acts behind the library's hull",
    "no_effect": "some keys have no effect",
    "rig_lot": "the material was fitted in another kind of bed",
    "superseded_library": "the diffusivity is that of an older library",
}
_DESCRIBED = {**SUMMARY, **STAGE, **CASE_KEYS, STEP_PEAK: STAGE["peak_temperature"]}


def quantity_phrase(name: str) -> str:
    """A result or a case key, like "peak grain temperature in stage 3" or "air temperature in flash"."""
    address, index = split_index(name)
    section, base = split_section(address)
    words = getattr(_DESCRIBED.get(base), "phrase", "") or re.sub(r"[._]", " ", base.removeprefix("dryer."))
    part = STEP if base == STEP_PEAK or base.startswith("schedule.") else "stage"
    item = None if index is None else f"each {part}" if index == "*" else f"{part} {index}"
    place = " of ".join(filter(None, (item, section)))
    return f"{words} in {place}" if place else words


def limit_phrase(name: str) -> str:
    if name not in LIMITS and (ranged := re.fullmatch(r"(.+)_(low|high)", name)):
        return f"{ranged[2]}est temperature that the material's {ranged[1].replace('_', ' ')} is known for"
    return LIMITS.get(name, name.replace("_", " "))


def constraint_phrase(name: str) -> str:
    """A name in an optimum's `binding` table: "air.flow <=", or "entrainment (stage 2)"."""
    subject, _, rest = name.partition(" ")
    if rest in ("<=", ">="):
        return f"{'upper' if rest == '<=' else 'lower'} limit on the {quantity_phrase(subject)}"
    place = rest.strip("()").removesuffix(" product")
    return limit_phrase(subject) + ("" if place in ("", "product") else f" in {place}")


def wish_phrase(result: str, sign: float, bound: str) -> str:
    """A requirement, like "product moisture of at most 14 % db"."""
    return f"{quantity_phrase(result)} of at {'least' if sign > 0 else 'most'} {bound}"
