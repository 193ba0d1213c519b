"""A case: what the user wrote, checked and in SI."""

import os
from collections.abc import Hashable, Mapping
from functools import cached_property
from pathlib import Path

import numpy as np
import tomli_w

from fluidry.flowsheets.cases.addresses import key_of, rivals, spec_result
from fluidry.flowsheets.cases.bundled import example_names, example_path
from fluidry.flowsheets.cases.case_checks import (
    check_addresses,
    check_combination,
    check_mode,
    fault,
    read_line,
)
from fluidry.flowsheets.cases.cautions import cautions_of
from fluidry.flowsheets.cases.migration import (
    correction_note,
    from_format_1,
    from_format_2,
    with_its_equipment,
    with_prices_in_dollars,
)
from fluidry.flowsheets.cases.overrides import flatten, overridden, read_value
from fluidry.flowsheets.cases.plant import NEED_NO_DRYER, Plant
from fluidry.flowsheets.cases.pricing import priced_by_mass, settle_prices
from fluidry.flowsheets.cases.rules import breaches
from fluidry.flowsheets.core.ambient import pressure_at
from fluidry.flowsheets.core.keys import STEP, Value, Written, value_in
from fluidry.flowsheets.core.section import Mode, Section
from fluidry.flowsheets.core.supplies import Supply
from fluidry.flowsheets.key_table import CASE_KEYS, LINE, is_structural
from fluidry.flowsheets.result_keys import result_kind
from fluidry.inputs.errors import InputError, unknown
from fluidry.inputs.keys import Key
from fluidry.inputs.messages import Message, Named, Quantity
from fluidry.inputs.quantities import digits, from_si, without_bushels, written
from fluidry.inputs.quotes import HEAT
from fluidry.inputs.text_files import (
    GUESSED,
    check_format,
    path_as_saved,
    read_toml_and_encoding,
)
from fluidry.inputs.unit_systems import MOISTURE_DIFFERENCE
from fluidry.properties.material_library import bundled_path, library_names
from fluidry.properties.materials import material_path, read_material

FORMAT = 3
RATE_FACTOR = "material.rate_factor"
IN_BUSHELS = ("feed.dry_flow", "feed.wet_flow", "batch.wet_mass")
OPTIMIZE_KEYS = ("minimize", "maximize", "vary", "constraints")


class Case:
    """`written` holds the keys as given. `values` holds them, and the defaults that apply, in SI.

    A list is a tuple in `values`, and the material's values stand there under "material.". In a line, a
    section's keys start with its name.
    """

    def __init__(
        self,
        table: Mapping[str, Written],
        folder: Path | None = None,
        name: str = "case",
        encoding: str = "utf-8",
        saved_format: int = FORMAT,
        *,
        judged: bool = True,
    ) -> None:
        """A case that is not `judged` stands for a structure, and its numbers may break the rules."""
        self.written = dict(flatten(table))
        self.folder, self.name, self.encoding, self._saved_format = folder, name, encoding, saved_format
        self.optimize = self._take("optimize.")
        for key in self.optimize:
            if key not in OPTIMIZE_KEYS:
                raise unknown("key", f"optimize.{key}", [f"optimize.{known}" for known in OPTIMIZE_KEYS])
        given = {
            key: value
            for key, value in self.written.items()
            if not key.startswith(("optimize.", "material."))
        }
        for key in self._take("material."):
            key_of(f"material.{key}")
        check_addresses(given, read_line(given[LINE]) if LINE in given else None)
        self.values = {key: read_value(key, value) for key, value in given.items() if key not in IN_BUSHELS}
        if "feed.material" not in self.values:
            raise InputError(
                f"feed.material is missing. Give a material file or one of: {', '.join(library_names())}"
            )
        try:
            edition = self.values.get("feed.library")
            library = read_material(material_path(self.values["feed.material"], folder, edition), edition)
        except InputError as error:
            raise fault("feed.material", Message("= {!r}: {}", self.values["feed.material"], error)) from None
        self.material = library.updated(self._take("material."))
        self.values |= {f"material.{key}": entry.value for key, entry in self.material.entries.items()}
        self.values.setdefault(RATE_FACTOR, 1.0)  # so that giving it changes no structure
        masses = self._without_bushels({key: value for key, value in given.items() if key in IN_BUSHELS})
        for key, mass in masses.items():
            try:
                self.values[key] = read_value(key, mass)
            except InputError as error:
                read = "" if mass == given[key] else f"{key} = {given[key]!r} is read by mass, as "
                raise InputError(Message("{}{}", read, error)) from None
        self.plant = Plant(self.values)
        check_mode(self.plant)
        self._complete()
        check_combination(self.plant)
        #: How each price that is in force was written. In `values`, one in dollars stays in dollars.
        self.quotes = settle_prices(self.plant, self.written)
        for section in self.sections if judged else ():
            for breach in breaches(section):
                raise InputError(breach.message())

    def by_mass(self, given: Mapping[str, Written]) -> dict[str, Written]:
        """Values or ranges of keys, with bushels of this material and litres or GJ of a fuel as kg."""
        return priced_by_mass(self.plant, self._without_bushels(given))

    def _without_bushels(self, given: Mapping[str, Written]) -> dict[str, Written]:
        bushel = self.values.get("material.bushel")
        if "material.bushel" in given:
            raise InputError("material.bushel cannot be varied: it only says how a feed in bushels is read")
        if "feed.material" in given and any(
            without_bushels(given.get(key), 2.0) != without_bushels(given.get(key), 3.0) for key in IN_BUSHELS
        ):
            raise InputError(
                "a bushel differs from grain to grain. Vary the feed by mass, or one grain at a time"
            )
        return {
            key: without_bushels(value, bushel) if key in IN_BUSHELS else value
            for key, value in given.items()
        }

    def _take(self, prefix: str) -> dict[str, Written]:
        return {
            key.removeprefix(prefix): value for key, value in self.written.items() if key.startswith(prefix)
        }

    def _complete(self) -> None:
        """Refuses keys that do not apply, fills in the defaults, and asks for what is missing."""
        plant, values = self.plant, self.values
        for name, key in plant.keys.items():
            if key.switch and values.get(name) == 0:
                for idle in [each for each in values if each.startswith(f"{name.rpartition('.')[0]}.")]:
                    plant.remove(idle)
        for name in [name for name in values if not name.startswith(("material.", "specs."))]:
            if name not in plant.keys:
                text = f"it applies only to {plant.lacking(name)}. Remove it, or set it to none"
                raise fault(name, f"= {self.written[name]!r}: {text}")
            if len(both := [rival for rival in rivals(name) if rival in values]) > 1:
                raise fault(both[0], f"and {' and '.join(both[1:])} are alternatives. Give only one of them")
        for name, key in plant.keys.items():
            if key.default is not None and not any(rival in values for rival in rivals(name)):
                plant.set(name, key.read(name, key.default))
        for section in self.sections:
            for name, default in (
                item for kind in section.equipment for item in kind.defaults(section).items()
            ):
                if name not in section:
                    plant.set(section.address(name), CASE_KEYS[name].read(name, default))
        for name in (name for name, key in plant.keys.items() if key.required):
            first, *others = choices = [rival for rival in rivals(name) if rival in plant.keys]
            if not any(choice in values for choice in choices):
                text = "".join(f" or {other}" for other in others) + f" is missing ({plant.keys[name].doc})"
                raise InputError(Message("{}{}{}", Named(first), text, self._why_a_dryer(first)))

    def _why_a_dryer(self, missing: str) -> str:
        """For a section that may have been meant to have none."""
        section = self.plant.section_of(missing)
        given = [key for key in self.written if section.name and key.startswith(section.prefix)]
        if not given or any(key.startswith(f"{section.prefix}dryer.") for key in given):
            return ""
        return f". A section without a dryer can hold only {', '.join(sorted(NEED_NO_DRYER))} and limits"

    def __getstate__(self) -> dict[str, object]:
        """Definitions of equipment hold functions that cannot be pickled, so a copy sorts its keys again."""
        return {name: held for name, held in vars(self).items() if name != "plant"}

    def __setstate__(self, state: dict[str, Value]) -> None:
        vars(self).update(state, plant=Plant(state["values"]))

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __getitem__(self, name: str) -> Value:
        """A value in SI. "key[i]" gives that of stage or step i, also where one value serves all."""
        return value_in(self.values, name)

    def key(self, name: str) -> Key:
        """What an input may hold."""
        return key_of(name)

    def kind(self, result: str) -> str:
        """The kind of quantity of a result."""
        return result_kind(result)

    @property
    def sections(self) -> list[Section]:
        """In the order that the solids pass them. A case without a line has one."""
        return list(self.plant.sections.values())

    @property
    def is_line(self) -> bool:
        return self.plant.is_line

    @property
    def is_transient(self) -> bool:
        """Whether it runs through time, as a batch or a start-up does."""
        return self.plant.whole.mode is not Mode.STEADY

    @property
    def is_batch(self) -> bool:
        return self.plant.whole.mode is Mode.BATCH

    @property
    def features(self) -> set[str]:
        """For released programs: the names of its dryers, and of the conditions on keys that it meets."""
        conditions = {condition for key in CASE_KEYS.values() for condition in key.only}
        met = {each.name for each in conditions if any(map(each.holds, self.sections))}
        return met | {section.dryer.name for section in self.sections if section.dryer}

    @property
    def title(self) -> str:
        return str(self["title"] or self.name)

    @property
    def stages(self) -> int:
        """In the whole plant."""
        return sum(section.stages for section in self.sections)

    @property
    def weight(self) -> int:
        """About how many mixed beds would make a model of its size."""
        return sum(section.stages * section.dryer.weight for section in self.sections if section.dryer)

    @property
    def ambient_pressure(self) -> float:
        """As given, or that of the altitude."""
        return float(self.values.get("ambient.pressure") or pressure_at(self["ambient.altitude"]))

    @property
    def supplies(self) -> list[Supply]:
        """The stages behind each fan, as the whole plant counts them."""
        return [
            supply._replace(stages=list(map(section.number, supply.stages)))
            for section in self.sections
            for supply in section.supplies
        ]

    @property
    def hottest_allowed(self) -> dict[str, float]:
        """For each section with a limit on the grain's temperature: its result, and the bound."""
        limited = (each for each in self.sections if "limits.grain_temperature" in each)
        return {f"{each.prefix}max_solids_temperature": each["limits.grain_temperature"] for each in limited}

    @property
    def wettest_allowed(self) -> dict[str, float]:
        """The same for each section of a line that has its own limit on the moisture that leaves it."""
        limited = (each for each in self.sections if each.name and "limits.product_moisture" in each.own)
        return {f"{each.prefix}product_moisture": each["limits.product_moisture"] for each in limited}

    @property
    def own_prices(self) -> dict[str, float]:
        """The prices that are in dollars, as they come to in the case's own currency."""
        dollars = (name for name, quote in self.quotes.items() if quote.in_dollars)
        return {name: self[name] * self["costs.dollar"] for name in dollars}

    @property
    def weather_keys(self) -> dict[str, str]:
        """The keys that apply and that the weather sets, each with the quantity that sets it."""
        return {name: key.weather for name, key in self.plant.keys.items() if key.weather}

    @property
    def specs(self) -> dict[str, str]:
        """For each result that is fixed, the key that is freed."""
        return {
            spec_result(k): self[k] for k in self.values if k.startswith("specs.") and k.endswith(".vary")
        }

    @cached_property
    def _cautions(self) -> dict[str, str]:
        found = cautions_of(self.plant, self.material, self.written)
        if corrected := correction_note(self.written, self.folder, self._saved_format, self.material):
            found["corrected"] = corrected
        if self.encoding in GUESSED and any(
            letter.isalpha() and not letter.isascii() for letter in self.title
        ):
            found["encoding"] = (
                f"the file is not Unicode, and was read as {self.encoding}. If the title looks wrong, "
                "save it as UTF-8"
            )
        return found

    @property
    def cautions(self) -> dict[str, str]:
        """Warnings that hold whatever the answer, each under a short name."""
        return dict(self._cautions)

    def duty(self, solved: Mapping[str, float] | None = None) -> str:
        """The feed as it was read, in plain units and on both bases. `solved` holds what specs found."""
        values = self.values | dict(solved or {})
        moisture = values["feed.moisture"]
        dry = values.get("feed.dry_flow") or values.get(
            "feed.wet_flow", values.get("batch.wet_mass", 0.0)
        ) / (1 + moisture)
        kind = "kg" if self.is_batch else "kg/s"
        wet, solids = Quantity(dry * (1 + moisture), kind), Quantity(dry, kind)
        bases = digits(from_si(moisture, "% wb", "db")), Quantity(moisture, MOISTURE_DIFFERENCE)
        return Message("{} of wet {} ({} dry) at {} % wb ({})", wet, self.material.name, solids, *bases)

    def structure(self) -> tuple[Hashable, ...]:
        """Cases with equal structure share one compiled model, and differ only in its parameters."""

        def shape(name: str, value: Value) -> Hashable:
            if not isinstance(value, tuple):
                return value if is_structural(name) or isinstance(value, str | bool) else None
            if key_of(name).each == STEP:
                return len(value)
            words = tuple(item if isinstance(item, str) else None for item in value)
            return words if any(words) else None

        ranged = tuple(key for key, entry in self.material.entries.items() if entry.range)
        named = ("title", "feed.material", "material.fitted_in")
        return (
            ranged,
            tuple(self.specs),  # their order is that of the equations
            tuple((name, quote.basis == HEAT) for name, quote in self.quotes.items()),
            *sorted((name, shape(name, value)) for name, value in self.values.items() if name not in named),
        )

    def updated(self, overrides: Mapping[str, Written] | None, *, judged: bool = True) -> "Case":
        """A copy with keys set. A key replaces its alternatives. None or "none" removes a key or table."""
        if not overrides:
            return self
        table = overridden(self.written, overrides)
        return Case(table, self.folder, self.name, self.encoding, self._saved_format, judged=judged)

    def with_numbers(self, numbers: Mapping[str, Value], *, judged: bool = True) -> "Case":
        """The same as `updated`, for values in SI."""
        keys = {name: key_of(name) for name in numbers}
        typed = {k: written(v, keys[k].kind) if keys[k].numeric else v for k, v in numbers.items()}
        return self.updated(typed, judged=judged)

    def to_toml(self, folder: Path | None = None) -> str:
        """The case as a file to be saved in `folder`."""
        nested: dict[str, Written] = {"format": FORMAT}
        table = dict(self.written)
        material = material_path(table["feed.material"], self.folder)
        if material != bundled_path(table["feed.material"]):
            table["feed.material"] = path_as_saved(material, folder)
        for key, value in table.items():
            *tables, last = key.split(".")
            place = nested
            for name in tables:
                place = place.setdefault(name, {})
            place[last] = value.item() if isinstance(value, np.generic) else value
        return tomli_w.dumps(nested)


CaseLike = str | os.PathLike[str] | Mapping[str, Written] | Case


def load_case(source: CaseLike, overrides: Mapping[str, Written] | None = None) -> Case:
    """A case from a bundled name, a TOML file or a mapping laid out like one, with some keys set."""
    if isinstance(source, Case):
        return source.updated(overrides)
    if isinstance(source, Mapping):
        table, encoding, folder, name = {"format": FORMAT, **source}, "utf-8", None, "case"
    elif not isinstance(source, str | os.PathLike):
        raise InputError(
            f"this needs a dryer's case, not a {type(source).__name__}. One made by from_model serves "
            "simulate, sweep, sensitivity, sobol, uncertainty, optimize and calibrate"
        )
    else:
        path = Path(source)
        if not (path.is_file() or path.suffix or len(path.parts) > 1):
            if str(source) not in example_names():
                raise unknown("case file or bundled case", str(source), example_names())
            path = example_path(str(source))
        (table, encoding), folder, name = read_toml_and_encoding(path), path.resolve().parent, path.stem
    return case_from(table, folder, name, encoding, overrides)


def case_from(
    table: dict[str, Written],
    folder: Path | None,
    name: str,
    encoding: str,
    overrides: Mapping[str, Written] | None = None,
) -> Case:
    """From what a file of any format holds."""
    number = table.pop("format", None)
    check_format(number, FORMAT, f"the case {name!r}")
    table = with_prices_in_dollars(dict(flatten(table))) if number < 3 else table
    if number == 1:
        table = overridden(from_format_1(table), overrides or {})
        return Case(with_its_equipment(table, folder), folder, name, encoding, number)
    table = from_format_2(table) if number == 2 else table
    return Case(overridden(table, overrides or {}), folder, name, encoding, number)
