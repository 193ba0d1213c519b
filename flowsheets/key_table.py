"""Every key of a case file: those of any plant, and those of each kind of equipment."""

from functools import lru_cache

from fluidry.flowsheets.catalogue import DRYERS, EQUIPMENT, SOURCES, gathered
from fluidry.flowsheets.core.ambient import AMBIENT_KEYS
from fluidry.flowsheets.core.keys import COLDEST, HOTTEST, PLANT_TABLES, STEP, CaseKey, number, table_of
from fluidry.flowsheets.core.prices import price
from fluidry.flowsheets.core.section import (
    BATCH,
    CONTINUOUS,
    DIFFUSION,
    DRYER,
    GLASS,
    SEED,
    SETTLED,
    SIZES,
    SPREAD,
    STARTUP,
    STEADY,
    STORED,
    TRANSIENT,
)
from fluidry.inputs.unit_systems import TEMPERATURE_DIFFERENCE
from fluidry.properties.material_library import EDITIONS
from fluidry.properties.particle_sizes import DEFAULT_CLASSES
from fluidry.properties.shells import DEFAULT_SHELLS

LINE = "line"

_FEED_KEYS = {
    "title": CaseKey("text", "A name for reports", ""),
    LINE: CaseKey(
        "text", "The names of the sections, in the order that the solids pass them", each="section"
    ),
    **AMBIENT_KEYS,
    "feed.material": CaseKey(
        "text",
        "A library name, or a material file beside the case",
        required=True,
        phrase="material",
        rank=10,
    ),
    "feed.library": CaseKey(
        "text",
        "Keeps the library and the laws of the version that a case was calibrated in",
        choices=EDITIONS,
    ),
    "feed.dry_flow": number(
        "kg/s",
        "Dry solids",
        None,
        1e-7,
        300,
        CONTINUOUS,
        required=True,
        operated=True,
        phrase="dry feed",
        rank=11,
    ),
    "feed.wet_flow": number(
        "kg/s",
        "Solids with their water",
        None,
        1e-7,
        300,
        CONTINUOUS,
        operated=True,
        phrase="wet feed",
        rank=11,
    ),
    "feed.moisture": number("db", "With its basis", None, 0, 3, required=True, operated=True, rank=13),
    "feed.temperature": number(
        "K", "The ambient temperature if not given", None, 273.15, 373.15, operated=True
    ),
    "feed.germination": number(
        "fraction", "Before drying. Assumed if not given", "95 %", 0.001, 0.9999, SEED, SETTLED, operated=True
    ),
    "dryer.type": CaseKey(
        "text",
        "The layout",
        next(iter(DRYERS)),
        choices=tuple(DRYERS),
        only=(DRYER,),
        phrase="dryer type",
        rank=50,
    ),
    "heater.source": CaseKey(
        "text", "If not given, the heat is bought as heat", choices=SOURCES, only=(DRYER,)
    ),
}

_RUN_KEYS = {
    "batch.wet_mass": number(
        "kg", "The charge, with its water", None, 1e-4, 1e6, BATCH, required=True, rank=12
    ),
    "batch.target_moisture": number("db", "The batch ends here", None, 0, 3, BATCH, required=True, rank=20),
    "batch.duration": number("s", "Or it ends after this long", None, 0.01, 1e7, BATCH, rank=20),
    "startup.duration": number(
        "s", "How long to follow a start-up", None, 0.01, 1e7, STARTUP, required=True, rank=20
    ),
    "startup.fill": number(
        "fraction",
        "Feed in each bed at the start, at rest, as a share of its level",
        "50 %",
        0.01,
        1,
        STARTUP,
    ),
    "schedule.start": number(
        "s", "When each step starts; the first at 0", None, 0, 1e7, TRANSIENT, each=STEP
    ),
    "schedule.temperature": number(
        "K", "Air temperature of each step", None, COLDEST, HOTTEST, TRANSIENT, each=STEP, rank=30
    ),
    "schedule.flow": number("kg/s", "Air flow of each step", None, 1e-6, 1000, TRANSIENT, each=STEP, rank=32),
    "limits.grain_temperature": number(
        "K", "Results warn above it, and optima stay below it", None, 273.15, HOTTEST
    ),
    "limits.germination": number("fraction", "Of the product, at least", None, 0, 1, SEED, SETTLED),
    "limits.storage_time_used": number("fraction", "At most", None, 0, 10, STORED, SETTLED),
    "limits.moisture_per_pass": number(
        "points", "Removed between two rests, at most", None, 0, 1, SETTLED, DRYER
    ),
    "limits.untempered_cooling": number(
        "points", "On the result of that name", None, 0, 1, GLASS, STEADY, DRYER
    ),
    "limits.moisture_spread": number("db", "Of the product, at most", None, 0, 3, SETTLED),
    "limits.product_moisture": number("db", "At most", None, 0, 3, STEADY),
    "limits.product_temperature": number("K", "At most", None, 273.15, HOTTEST, STEADY),
    "limits.above_ambient": number(
        TEMPERATURE_DIFFERENCE,
        "The product is at most this much warmer than the ambient",
        None,
        0,
        500,
        STEADY,
        phrase="product's margin above the ambient",
    ),
    "limits.fluidization_number": number(
        "",
        "Velocity over the minimum for the solids that enter a bed, at least. Not of a packed one",
        None,
        1,
        50,
        DRYER,
    ),
    "limits.least_velocity": number(
        "m/s", "Of the air in a bed, so that it spreads evenly", None, 0, 50, DRYER
    ),
    "limits.terminal_share": number(
        "fraction",
        "Velocity in a fluidized bed over its particles' terminal velocity, at most",
        None,
        0.01,
        1,
        DRYER,
    ),
    "limits.air_temperature": number(
        "K",
        "Of the air that enters a bed, at most: what ducts and plate are built for",
        None,
        273.15,
        HOTTEST,
        DRYER,
    ),
    "limits.exhaust_humidity": number(
        "fraction", "Relative, of each heated stage, at most", None, 0.01, 1, DRYER
    ),
    "limits.exhaust_dew_point": number("K", "Of each heated stage, at most", None, 273.15, 373.15, DRYER),
    "limits.bed_depth": number("m", "Expanded, at most. Not of a packed bed", None, 1e-3, 10, DRYER),
    "limits.dust_carried": number("kg/s", "Out of the beds, at most", None, 0, 300, SIZES),
    "limits.dust_emitted": number("kg/s", "Past the cyclones, at most", None, 0, 300, SIZES),
    "costs.heat_per_kwh": price(
        "Of heat with no named source. If given, of all bought heat, whatever `heater.price` is",
        0.06,
        "price of a kWh of heat",
    ),
    "costs.electricity_per_kwh": price("Assumed price", 0.15, "price of a kWh of electricity"),
    "costs.dollar": number("", "A US dollar in your currency. It converts every assumed price", 1, 0, 1e9),
    "costs.index": number("", "The plant cost index (CEPCI). 800 is that of 2024", 800, 1, 1e5),
    "costs.installation": number("", "Assumed. Installed price over purchase price", 2, 1, 20),
    "costs.annual_charge": number("fraction", "Assumed share of the capital paid each year", "20 %", 0, 1),
    "costs.hours_per_year": number("", "Assumed running time", 2000, 0, 8784),
    "resolution.shells": number(
        "count", "Radial shells in a kernel", DEFAULT_SHELLS, 3, 30, DIFFUSION, structural=True
    ),
    "resolution.size_classes": number(
        "count", "Classes of particle size", DEFAULT_CLASSES, 4, 60, SPREAD, structural=True
    ),
}

_OF_EQUIPMENT = gathered(lambda kind: kind.keys)
#: The keys that apply by their own conditions, whatever equipment a section has.
GENERAL_KEYS = (
    _FEED_KEYS
    | _RUN_KEYS
    | {name: key for name, key in _OF_EQUIPMENT.items() if table_of(name) in PLANT_TABLES}
)


def _by_table(keys: dict[str, CaseKey]) -> dict[str, CaseKey]:
    """The plant's first tables, then the equipment's, then those of a run and its prices."""
    last = list(dict.fromkeys(map(table_of, _RUN_KEYS)))
    tables = [table for table in dict.fromkeys(map(table_of, keys)) if table not in last] + last
    return dict(sorted(keys.items(), key=lambda item: (tables.index(table_of(item[0])), item[0].count("."))))


#: As a case without a line writes them.
CASE_KEYS = _by_table(_FEED_KEYS | _RUN_KEYS | _OF_EQUIPMENT)
TABLES = frozenset(map(table_of, CASE_KEYS)) | PLANT_TABLES

#: A section holds at most one key of each group.
ALTERNATIVES = (
    ("ambient.pressure", "ambient.altitude"),
    ("ambient.relative_humidity", "ambient.humidity_ratio", "ambient.wet_bulb"),
    ("feed.dry_flow", "feed.wet_flow"),
    *dict.fromkeys(group for kind in EQUIPMENT for group in kind.alternatives),
    ("batch.target_moisture", "batch.duration"),
    ("optimize.minimize", "optimize.maximize"),
)
#: The keys that a designer changes most, in the order in which the workbench keeps them in view.
LEADING = tuple(
    sorted((name for name, key in CASE_KEYS.items() if key.rank), key=lambda n: CASE_KEYS[n].rank)
)
_STRUCTURAL = frozenset(name for name, key in CASE_KEYS.items() if key.structural)


@lru_cache(maxsize=4096)
def split_section(name: str) -> tuple[str, str]:
    """ "flash.air.flow" as ("flash", "air.flow"). A key or result of the plant has the section ""."""
    head, dot, rest = name.partition(".")
    return (head, rest) if dot and head not in TABLES else ("", name)


def beside(name: str, key: str) -> str:
    """The address of `key` in the section that `name` belongs to."""
    section = split_section(name)[0]
    return f"{section}.{key}" if section else key


def is_structural(name: str) -> bool:
    """Whether a key's number changes which equations there are."""
    return split_section(name)[1] in _STRUCTURAL
