"""Keys as they are written: read into SI, and changed as `--set` changes them."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from fluidry.flowsheets.cases.addresses import ALL_KEYS, MATERIAL_CASE_KEYS, key_of, rivals, unknown_key
from fluidry.flowsheets.cases.case_checks import list_length, read_line
from fluidry.flowsheets.core.keys import STEP, Value, Written, split_index
from fluidry.flowsheets.core.prices import FUEL_PRICE
from fluidry.flowsheets.core.supplies import UNHEATED
from fluidry.flowsheets.key_table import LINE, beside, split_section
from fluidry.inputs.errors import InputError
from fluidry.properties.material_keys import CALIBRATED_KEYS
from fluidry.properties.material_library import bundled_path
from fluidry.properties.materials import material_path

_WHOLE_TABLES = ("optimize.vary", *MATERIAL_CASE_KEYS)  # their own keys are not case keys
_UNCERTAINTY = "material.rate_uncertainty"


def flatten(table: Mapping[str, Written], prefix: str = "") -> Iterator[tuple[str, Written]]:
    """Nested tables as dotted keys."""
    for name, value in table.items():
        key = prefix + str(name).strip().lower()
        if isinstance(value, Mapping) and key not in _WHOLE_TABLES:
            yield from flatten(value, f"{key}.")
        else:
            yield key, list(value) if isinstance(value, tuple | np.ndarray) else value


def read_value(name: str, value: Written) -> Value:
    if name == LINE:
        return read_line(value)
    key = key_of(name)
    if name.startswith("specs.") and name.endswith(".vary"):  # a key, and so read in any letter case
        return key.read(name, value).strip().lower()
    if split_index(name)[1] is not None:
        raise InputError(f"{name}: in a case file, write {split_index(name)[0]} as a list")
    if isinstance(value, list) and key.each:
        return tuple(key.read(f"{name}[{i}]", item) for i, item in enumerate(value, 1))
    return (key.read(name, value),) if key.each == STEP else key.read(name, value)


def _with_item(table: Mapping[str, Written], name: str, value: Written, replaces: bool) -> list[Written]:
    """Where the key `replaces` an alternative, its default is not what the other stages had."""
    (base, index), key = split_index(name), key_of(name)
    held = table.get(base, key.otherwise if replaces else key.default or key.otherwise)
    counting = {own: beside(name, own) for own in ("dryer.stages", "schedule.start")}
    count = list_length(key.each, {k: read_value(at, table[at]) for k, at in counting.items() if at in table})
    items = list(held) if isinstance(held, list) else [held] * count
    if index == "*":
        each = _for_the_heated(held, value)
        return each if isinstance(each, list) else [value] * count
    if held is None and count > 1:
        raise InputError(f"{name}: give {base} a value for every {key.each} first")
    if not 1 <= int(str(index)) <= len(items):
        raise InputError(f"{name}: the index must be from 1 to {len(items)}")
    items[int(str(index)) - 1] = value
    return items


def _for_the_heated(held: Written, value: Written) -> Written:
    """One temperature sets every heated stage, and leaves a cooler a cooler."""
    unheated = [str(item).strip().lower() == UNHEATED for item in held] if isinstance(held, list) else []
    if isinstance(value, list) or all(unheated) or not any(unheated):
        return value
    return [UNHEATED if stays else value for stays in unheated]


def _without_stale_trust(table: Mapping[str, Written], changes: Mapping[str, Written]) -> dict[str, Written]:
    """A calibration's band holds only for its own values, and those values only for their own material."""
    fitted = [
        key for key, held in table.items() if isinstance(held, Mapping) and held.get("origin") == "fitted"
    ]
    kept, named = dict(table), table.get("feed.material")
    another = changes.get("feed.material", named) != named
    if _UNCERTAINTY in fitted and (another or any(f"material.{key}" in changes for key in CALIBRATED_KEYS)):
        del kept[_UNCERTAINTY]
    for key in fitted if another else ():
        if key in kept:
            kept[key] = {
                **kept[key],
                "origin": "borrowed",
                "source": f"{named}: {kept[key].get('source', '')}",
            }
    return kept


def without_stale_prices(table: Mapping[str, Written], changes: Mapping[str, Written]) -> dict[str, Written]:
    """A fuel's price does not pass to another fuel."""
    sources = (name for name in changes if split_section(name)[1] == "heater.source" and name in table)
    stale = {
        beside(name, FUEL_PRICE)
        for name in sources
        if len({re.sub("[_ ]", "-", str(each[name]).strip().lower()) for each in (table, changes)}) > 1
    }
    return {name: held for name, held in table.items() if name not in stale}


def _check_removable(name: str, table: Mapping[str, Written]) -> None:
    section = split_section(name)[0]
    known = [*table, "specs", "optimize"]
    if not section or any(key.startswith(f"{section}.") for key in table):
        known += [beside(name, key) for key in ALL_KEYS]
    if not any(f"{key}.".startswith(f"{name}.") for key in known):
        raise unknown_key(name)


def overridden(written_keys: Mapping[str, Written], overrides: Mapping[str, Written]) -> dict[str, Written]:
    table = dict(flatten(written_keys))
    changes = dict(flatten(overrides))
    table = without_stale_prices(_without_stale_trust(table, changes), changes)
    for name, value in sorted(changes.items(), key=lambda item: split_index(item[0])[1] is not None):
        base, index = split_index(name)
        if value is None or (isinstance(value, str) and value.strip().lower() == "none"):
            _check_removable(name, table)
            table = {key: held for key, held in table.items() if not f"{key}.".startswith(f"{name}.")}
            continue
        if name == "feed.material" and isinstance(value, str | os.PathLike):
            # A file named here is where the caller is, not beside the case.
            is_file = os.path.isfile(value) and material_path(Path(value)) != bundled_path(value)
            value = os.path.abspath(value) if is_file else str(value)
        replaced = [
            rival for rival in rivals(base) if rival != base and rival not in changes and rival in table
        ]
        table = {key: held for key, held in table.items() if key not in replaced}
        if split_section(name)[1] == "air.temperature" and beside(name, "dryer.stages") not in changes:
            value = _for_the_heated(table.get(name), value)
        table[base] = value if index is None else _with_item(table, name, value, bool(replaced))
    return table
