"""Materials: the library's and users' own, one TOML file each."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from pyomo.environ import value as evaluate

from fluidry.inputs.errors import InputError, unknown
from fluidry.inputs.keys import Key
from fluidry.inputs.messages import Message, Named, compared
from fluidry.inputs.point_lists import points_of
from fluidry.inputs.text_files import check_format, path_as_read, read_toml
from fluidry.properties.isotherms import equilibrium_moisture
from fluidry.properties.material_keys import (
    CALIBRATED_KEYS,
    ISOTHERM_CONSTANTS,
    MATERIAL_KEYS,
    ONLY_BESIDE,
    RATE_KEYS,
    TABLE,
    UNMEASURED,
    positive_constants,
)
from fluidry.properties.material_library import (
    ALIASES,
    EDITIONS,
    LIBRARY,
    RELEASED,
    bundled_path,
    library_names,
    lot_names,
)
from fluidry.properties.particle_sizes import size_passed_by
from fluidry.properties.posterior import Posterior
from fluidry.properties.psychrometrics import WATER_DENSITY

FORMAT = 3
ORIGINS = ("published", "fitted", "borrowed", "assumed", "user")
_TEMPERATURE = Key("K", "", low=0)
#: How the source of a value starts, where that is worth a warning.
SUPERSEDED, NOT_GIVEN = f"library {RELEASED}: ", "not given, so a usual one for a solid with surface water"
DEFAULT = "the default"
BAND_LOST = "the calibrated band was found beside other values"
#: Assumed: the `rate_uncertainty` of a calibrated material for any other lot, as the library's usual one.
UNCALIBRATED = 3.0


@dataclass(frozen=True)
class Entry:
    """One value of a material, with where it came from and the temperatures (K) it holds for."""

    value: Any
    written: Any
    origin: str
    source: str = ""
    range: tuple[float, float] | None = None
    #: Beside a calibrated `rate_uncertainty`, which is then the factor near the test.
    posterior: Posterior | None = None

    def as_table(self) -> dict[str, object]:
        """As a material file holds it."""
        span = {"range": [f"{kelvin:g} K" for kelvin in self.range]} if self.range else {}
        known = {"posterior": self.posterior.as_table()} if self.posterior else {}
        return {"value": self.written, "origin": self.origin, "source": self.source, **span, **known}


@dataclass(frozen=True)
class Material:
    name: str
    entries: Mapping[str, Entry]

    def __getitem__(self, key: str) -> Any:
        return self.entries[key].value

    @property
    def diffusive(self) -> bool:
        return bool(self["kinetics"] == "diffusion")

    @property
    def simplified(self) -> bool:
        return "simplified" in self.entries and bool(self["simplified"])

    @property
    def swells(self) -> bool:
        """A kernel does. Water on a crystal, or in the pores of a rigid solid, adds only mass."""
        return self.diffusive and not self.simplified

    def moisture_at(
        self, humidity: float, kelvin: float, numbers: Mapping[str, float] | None = None
    ) -> float:
        """In equilibrium with air of this relative humidity. `numbers` stand in for the material's own."""
        values = {key: entry.value for key, entry in self.entries.items()} | dict(numbers or {})
        if "isotherm" not in values:
            return float(values["equilibrium_moisture"])
        if values["isotherm"] == TABLE:
            humidities, moistures = zip(*self.isotherm_points, strict=True)
            moisture = float(np.interp(humidity, humidities, moistures))
        else:
            constants = (values[name] for name in ISOTHERM_CONSTANTS)
            moisture = equilibrium_moisture(str(values["isotherm"]), humidity, kelvin, *constants)
        return float(values.get("isotherm_scale", 1.0) * moisture)

    @property
    def isotherm_points(self) -> list[tuple[float, float]]:
        """Of humidity and moisture, from dry air to saturated. The last line goes on to the end."""
        points = [(0.0, 0.0), *(pair for pair in points_of(self["isotherm_points"]) if pair[0] > 0)]
        (before, drier), (last, wettest) = points[-2:]
        return points + [(1.0, wettest + (1 - last) * (wettest - drier) / (last - before))] * (last < 1)

    def updated(self, values: Mapping[str, object]) -> "Material":
        """A copy with some values replaced, written as in a material file."""
        inherited = dict(self.entries)
        if inherited["rate_uncertainty"].origin == "fitted" and any(
            key not in inherited or _entry(key, given).value != inherited[key].value
            for key, given in values.items()
            if key in CALIBRATED_KEYS
        ):
            inherited["rate_uncertainty"] = Entry(UNCALIBRATED, UNCALIBRATED, "assumed", BAND_LOST)
        return _complete(self.name, inherited, values) if values else self

    def to_toml(self, name: str | None = None) -> str:
        """A whole material file, which owes nothing to any library."""
        return tomli_w.dumps(
            {"format": FORMAT, "name": name or self.name}
            | {key: entry.as_table() for key, entry in self.entries.items()}
        )


def _named(key: str) -> Named:
    return Named(f"material.{key}")


def _entry(name: str, given: object) -> Entry:
    if name not in MATERIAL_KEYS:
        raise unknown("material key", name, MATERIAL_KEYS)
    described = isinstance(given, Mapping) and (name != "sieve" or "value" in given)
    table = given if isinstance(given, Mapping) and described else {"value": given}
    fields = ("value", "origin", "source", "range", *(["posterior"] if name == "rate_uncertainty" else []))
    for field in table:
        if field not in fields:
            raise unknown(f"field of material.{name}", field, fields)
    origin = Key("text", "", choices=ORIGINS).read(f"material.{name}.origin", table.get("origin", "user"))
    span = table.get("range")
    if span is not None:
        if not isinstance(span, list) or len(span) != 2:
            raise InputError(f'material.{name}.range = {span!r}: write it like ["30 degC", "60 degC"]')
        low, high = sorted(_TEMPERATURE.read(f"material.{name}.range", end) for end in span)
        span = (low, high)
    value = MATERIAL_KEYS[name].read(f"material.{name}", table.get("value"))
    known = Posterior.read(f"material.{name}.posterior", table["posterior"]) if "posterior" in table else None
    return Entry(value, table.get("value"), origin, str(table.get("source", "")), span, known)


def _implied(known: Mapping[str, Entry]) -> dict[str, Entry]:
    """What follows from the keys that are given, and what is assumed of a solid that was never measured."""

    def assumed(key: str, value: object, source: str) -> Entry:
        return _entry(key, {"value": value, "origin": "assumed", "source": source})

    kinetics = "diffusion" if "diffusivity" in known else "drying-curve"
    found = {"kinetics": known.get("kinetics") or assumed("kinetics", kinetics, "by the other keys")}
    if "sieve" in known and "diameter" not in known:
        median = f"{size_passed_by(known['sieve'].value, 0.5) * 1000:.10g} mm"
        source = "the median of the sieve analysis"
        found["diameter"] = _entry(
            "diameter", {"value": median, "origin": known["sieve"].origin, "source": source}
        )
    if "isotherm_points" in known:
        found["isotherm"] = assumed("isotherm", TABLE, "by the other keys")
    if found["kinetics"].value == "drying-curve" and "critical_moisture" not in known:
        found |= {key: assumed(key, value, NOT_GIVEN) for key, value in UNMEASURED.items()}
    if {"isotherm", "equilibrium_uncertainty"} <= {*known, *found}:
        found["isotherm_scale"] = assumed("isotherm_scale", 1, DEFAULT)  # which the band varies
    return found


def _inheritable(inherited: Mapping[str, Entry], own: Mapping[str, Entry]) -> dict[str, Entry]:
    """Without the values that belonged to one that is now replaced."""
    stale: list[str] = []
    if not own.keys().isdisjoint(("isotherm", *ISOTHERM_CONSTANTS, "isotherm_points")):
        stale.append("isotherm_scale")
    if "isotherm" in own and "isotherm" in inherited and own["isotherm"].value != inherited["isotherm"].value:
        stale += ISOTHERM_CONSTANTS
    if "isotherm_points" in own or "critical_humidity" in own:
        stale.append("isotherm")
    if "sieve" in own:
        stale.append("diameter")
    if "size_spread" in own:
        stale.append("sieve")
    if "curve_exponent" in own:
        stale.append("curve")
    return {key: entry for key, entry in inherited.items() if key not in stale}


def _complete(name: str, inherited: Mapping[str, Entry], table: Mapping[str, object]) -> Material:
    own = {key: _entry(key, given) for key, given in table.items()}
    known = _inheritable(inherited, own) | own
    known = _implied(known) | known
    values, entries = {key: entry.value for key, entry in known.items()}, {}
    for key, spec in MATERIAL_KEYS.items():
        only = (
            f"with kinetics = {spec.needs[0]!r}"
            if spec.needs and values["kinetics"] not in spec.needs
            else ""
        )
        if not only and key in ONLY_BESIDE and not ONLY_BESIDE[key].holds(values):
            only = ONLY_BESIDE[key].text
        if only:
            if key in own:
                raise InputError(Message("{} applies only {}", _named(key), only))
        elif key in known:
            entries[key] = known[key]
        elif spec.required or (key == "isotherm" and values["kinetics"] == "diffusion"):
            raise InputError(Message("material {!r} has no {} ({})", name, key, spec.doc, about=_named(key)))
        elif spec.default is not None:
            entries[key] = Entry(spec.read(key, spec.default), spec.default, "assumed", DEFAULT)
    material = Material(name, entries)
    _check(material)
    _check_tables(material)
    return material


def _check(material: Material) -> None:
    for family in ("viability_", "glass_", "airflow_", "storage_"):
        keys = [key for key in MATERIAL_KEYS if key.startswith(family)]
        if 0 < len(lacking := [key for key in keys if key not in material.entries]) < len(keys):
            text = "material {!r} has no {}. Give all of {}"
            raise InputError(
                Message(text, material.name, lacking[0], ", ".join(keys), about=_named(lacking[0]))
            )
    known = material.entries["rate_uncertainty"].posterior
    if lacking := [key for key in (known.constants if known else ()) if key not in material.entries]:
        text = "material {!r} has no {}, which its calibrated band needs. Give {} as a plain factor"
        raise InputError(Message(text, material.name, lacking[0], _named("rate_uncertainty")))
    for name in positive_constants(material["isotherm"]) if "isotherm_a" in material.entries else ():
        if not 0 < (constant := material[name]) < math.inf:
            text = "{} = {:g}: it must be above 0 for {}"
            raise InputError(Message(text, _named(name), constant, material["isotherm"]))
    keys = ["critical_moisture", "equilibrium_moisture"]
    if keys[1] in material.entries and material[keys[0]] <= material[keys[1]]:
        moistures = compared(material[keys[0]], material[keys[1]], "db", 4)
        raise InputError(Message("{0} = {2}: it must be above {1}, {3}", *map(_named, keys), *moistures))
    moisture = material["density_moisture"]
    if material.swells and (1 + moisture) / material["density"] <= moisture / evaluate(WATER_DENSITY):
        text = "{} is too high for its {}: the water alone would more than fill the kernel"
        raise InputError(Message(text, _named("density"), _named("density_moisture")))


def _check_tables(material: Material) -> None:
    if "curve" in material.entries:
        points = points_of(material["curve"])
        if (points[0], points[-1]) != ((0, 0), (1, 1)) or points[1][1] == 0:
            raise InputError(Message("{} must rise from [0, 0], and end at [1, 1]", _named("curve")))
    if "isotherm" in material.entries and material["isotherm"] == TABLE:
        if material.diffusive:
            text = "{} = {!r} is for a drying curve. Diffusion needs a formula, which fit finds from a table"
            raise InputError(Message(text, _named("isotherm"), TABLE))
        if (np.diff([moisture for _, moisture in material.isotherm_points]) <= 0).any():
            text = "{}: each moisture must be above the one before it, and above 0 in air that is not dry"
            raise InputError(Message(text, _named("isotherm_points")))


def leans_on_the_library(keys: Iterable[str]) -> bool:
    """Whether values of these material keys mean something else beside another library's."""
    given = set(keys)
    return not given.isdisjoint(RATE_KEYS) or 0 < len(given & {"isotherm", *ISOTHERM_CONSTANTS}) < 4


def material_path(source: str | Path, folder: Path | None = None, edition: str | None = None) -> Path:
    own, bundled = path_as_read(source, folder), bundled_path(source, edition)
    # A name that the library has gained since must not hide a user's file of that name.
    if bundled and (bundled_path(source, RELEASED) != bundled_path(source) or not own.is_file()):
        return bundled
    if not (str(source).lower().endswith(".toml") or own.is_file()):
        raise unknown("material", str(source), [*library_names(), *lot_names(), *ALIASES])
    return own


def _edition_of(table: dict[str, object], number: int, of_the_case: str | None) -> str | None:
    """The release on whose library a file stands: that of its day, if it holds its own kinetics."""
    if "library" in table:
        return str(Key("text", "", choices=EDITIONS).read("library", table.pop("library")))
    if number > len(EDITIONS):
        return None
    if leans_on_the_library(table):
        return EDITIONS[number - 1]
    return of_the_case and max(of_the_case, EDITIONS[number - 1])


def read_material(path: Path, edition: str | None = None) -> Material:
    """`edition` is the release through whose library and laws the case was calibrated, if it says so."""
    table = read_toml(path)
    number = table.pop("format", None)
    check_format(number, FORMAT, f"the material file {path}")
    title, base = str(table.pop("name", path.stem)), table.pop("base", None)
    library = _edition_of(table, number, edition)
    inherited: dict[str, Entry] = {}
    if base is not None:
        if (base_path := bundled_path(base, library)) is None:
            raise unknown("base material", base, [*library_names(), *lot_names(), *ALIASES])
        inherited = dict(read_material(base_path).entries)
    if released := library or edition:
        inherited["simplified"] = Entry(
            True, True, "assumed", f"as in version {released}, where it was fitted"
        )
    material = _complete(title, inherited, table)
    if path.parent != LIBRARY / RELEASED:
        return material
    rate = material.entries["diffusivity"]
    return Material(
        title, {**material.entries, "diffusivity": replace(rate, source=SUPERSEDED + rate.source)}
    )


def load_material(source: str | Path, folder: Path | None = None) -> Material:
    """A library material by name, or a material file. A relative path starts from `folder`."""
    return read_material(material_path(source, folder))
