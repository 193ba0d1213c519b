"""Which hours of a season are off target, and why."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.key_table import beside, split_section
from fluidry.flowsheets.solving.simulator import SOLVED
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Named, Option, Quantity, compared
from fluidry.inputs.unit_systems import shown_kind
from fluidry.studies.season.controls import Control
from fluidry.studies.season.hourly_solver import TOLERANCE, relative_miss

OFF_TARGET = "off target"


def misses_of(
    table: pd.DataFrame, case: Case, controls: list[Control], wettest: float | None
) -> Iterator[tuple[str, pd.Series]]:
    """Each way to be off target, with a sentence for every hour that is so."""

    def past(rows: pd.Series, name: str, bound: float, text: str) -> pd.Series:
        kind, numbers = shown_kind(name, case.kind(name)), table.loc[rows, name]
        told = [Message(text, *compared(number, bound, kind, 4)) for number in numbers.tolist()]
        return pd.Series(told, numbers.index, dtype=object)

    for result, target, key, low, high in controls:
        miss = relative_miss(table[result].to_numpy(), np.array(target))
        why = "the result changes no further that way"
        causes = ("any further would break the limit " + table["held_by"]).where(table["held_by"] != "", why)
        causes = causes.mask((table[key] <= low) | (table[key] >= high), "that is the end of its range")
        kind = shown_kind(key, case.key(key).kind)
        for side, rows in (("above", miss > TOLERANCE), ("below", miss < -TOLERANCE)):
            missed = past(rows, result, target, f"{{}}, {side} the target of {{}}")
            told = [
                Message(
                    "{} is {}, at {} = {}: {}", result, how, Named(key), Quantity(setting, kind, 5), cause
                )
                for how, setting, cause in zip(missed, table.loc[rows, key], causes[rows], strict=True)
            ]
            yield f"{result}_{side}_target", pd.Series(told, missed.index, dtype=object)
    if wettest is not None:
        text = "the product leaves at {}, wetter than the target of {}"
        rows = table["product_moisture"] > wettest * (1 + TOLERANCE)
        yield "product_moisture_above_target", past(rows, "product_moisture", wettest, text)
    for result, bound in case.wettest_allowed.items():
        text = "the solids leave " + split_section(result)[0] + " at {}, wetter than its limit of {}"
        yield f"{result}_above_target", past(table[result] > bound * (1 + TOLERANCE), result, bound, text)
    for result, hottest in case.hottest_allowed.items():
        section = split_section(result)[0]
        text = "the solids reach {}, above the case's limit of {}" + (f" in {section}" if section else "")
        rows = table[result] > hottest * (1 + TOLERANCE)
        yield beside(result, "grain_temperature"), past(rows, result, hottest, text)


def judge(table: pd.DataFrame, misses: list[tuple[str, pd.Series]]) -> pd.DataFrame:
    """Marks the hours off target in `table`, and counts every kind of reason, with its first hour."""
    causes = [table.loc[table["status"] != SOLVED, ["status", "kind", "hours", "time", "reason"]]]
    table.insert(table.columns.get_loc("status") + 1, "off_target", False)
    for kind, reasons in misses:
        if len(reasons):
            causes.append(table.loc[reasons.index].assign(status=OFF_TARGET, kind=kind, reason=reasons))
            first = reasons.index[~table.loc[reasons.index, "off_target"]]
            table.loc[first, ["off_target", "kind"]] = True, kind
            table.loc[first, "reason"] = reasons[first]
    grouped = pd.concat(causes).groupby(["status", "kind"], as_index=False)
    counted = grouped.agg(hours=("hours", "sum"), time=("time", "first"), reason=("reason", "first"))
    return counted.sort_values("hours", ascending=False, kind="stable", ignore_index=True)


def wettest_allowed(case: Case, controls: list[Control], target: str | None) -> float | None:
    """The moisture above which an hour is off target, where no spec holds it from hour to hour."""
    held = any(control.result == "product_moisture" for control in controls)
    if target is not None and held:
        text = "{} is for a case with no spec on product_moisture. Set specs.product_moisture.target"
        raise InputError(Message(text, Option("target")))
    if target is not None:
        return float(case.key("feed.moisture").read(Option("target"), target))
    given = (case.values.get(key) for key in ("specs.product_moisture.target", "limits.product_moisture"))
    return None if held else next((moisture for moisture in given if moisture is not None), None)
