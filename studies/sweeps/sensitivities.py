"""Exact local sensitivities, Sobol indices and uncertainty bands."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from fluidry.flowsheets.any_model.bounds import off_branch
from fluidry.flowsheets.cases import ranges
from fluidry.flowsheets.cases.case import RATE_FACTOR, Case
from fluidry.flowsheets.cases.freedom import is_tied
from fluidry.flowsheets.cases.study_case import (
    DEFAULT_RESULT,
    AnyCase,
    StudyCase,
    by_key,
    chosen_result,
    load_any,
)
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.solving.pool import SimulatorPool, simulator_for
from fluidry.flowsheets.solving.simulator import SOLVED
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.json_types import plain
from fluidry.inputs.messages import Message, Option
from fluidry.inputs.model_units import ModelUnit
from fluidry.solver import Array
from fluidry.studies.sweeps.parametric import SweepResult, run_points

# Inputs are ranked by the effect of a typical step. A tenth of a temperature in kelvin would not be typical.
RELATIVE_STEP, TEMPERATURE_STEP = 0.1, 5.0
PERCENTILES = (2.5, 50, 97.5)


@dataclass(repr=False)
class Sensitivity:
    """A row an input, largest first: `value`, `derivative`, `elasticity`, and the `effect` of a `step`."""

    case: StudyCase
    result: str
    value: float
    table: pd.DataFrame
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return dict(
            plain(
                {
                    "result": self.result,
                    "value": self.value,
                    "inputs": self.table.reset_index(),
                    "warnings": self.warnings,
                }
            )
        )


@dataclass(repr=False)
class SobolIndices:
    """A row an input: `first_order` and `total_order`, each with the ends of a bootstrap interval."""

    case: StudyCase
    result: str
    table: pd.DataFrame
    #: The result's percentiles over the sample.
    band: dict[str, float]
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return dict(
            plain(
                {
                    "result": self.result,
                    "band": self.band,
                    "inputs": self.table.reset_index(),
                    "warnings": self.warnings,
                }
            )
        )


@dataclass(repr=False)
class Uncertainty:
    """Percentiles of one result, with a row for each value of the key `along`, or one row."""

    case: StudyCase
    result: str
    along: str | None
    table: pd.DataFrame
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return dict(
            plain({"result": self.result, "along": self.along, "rows": self.table, "warnings": self.warnings})
        )


def _step(kind: str, number: float) -> float:
    if str(kind) == "K":
        return TEMPERATURE_STEP
    # An input that a user has chosen must not be hidden for standing at zero.
    return RELATIVE_STEP * abs(number) or float(isinstance(kind, ModelUnit))


def sensitivity(
    case: AnyCase, result: str = DEFAULT_RESULT, *, overrides: Mapping[str, object] | None = None
) -> Sensitivity:
    """The derivative of a result with respect to every input, from the solved model's Jacobian."""
    loaded = load_any(case, overrides)
    result = chosen_result(loaded, result)
    simulator = simulator_for(loaded)

    # One value for all stages is one input. A list is one input for each item.
    keys = [
        key for key in simulator.inputs if key in loaded.values and not isinstance(loaded.values[key], tuple)
    ]
    if isinstance(loaded, Case) and "rate_factor" not in loaded.material.entries:
        keys.remove(RATE_FACTOR)  # it only repeats the material's own rate
    for key, places in simulator.inputs.items():
        base = split_index(key)[0]
        if isinstance(loaded, Case) and isinstance(loaded.values.get(base), tuple) and key != base:
            keys.append(base if is_tied(loaded, base) and places == simulator.inputs[base] else key)
    found = simulator.evaluate(simulator.base[None], [result], simulator.directions(keys))
    if found.status[0] != SOLVED:
        raise NoSolutionError(found.reasons[0])
    value, slopes = float(found.values[0, 0]), found.value_slopes[0, :, 0]
    if not np.isfinite(value):
        raise NoSolutionError(f"{result} is undefined for this case")
    inputs = np.array([simulator.base[simulator.inputs[key][0]] for key in keys])
    steps = np.array([_step(loaded.key(key).kind, number) for key, number in zip(keys, inputs, strict=True)])
    with np.errstate(all="ignore"):
        columns = {
            "value": inputs,
            "derivative": slopes,
            "elasticity": slopes * inputs / value,
            "step": steps,
            "effect": slopes * steps,
        }
    table = pd.DataFrame(columns, pd.Index(keys, name="input")).sort_values(
        "effect", key=abs, ascending=False, kind="stable"
    )
    return Sensitivity(
        loaded, result, value, table, off_branch(simulator.verdicts.warning_names(found.limits))
    )


def _whole(found: SweepResult, result: str) -> Array:
    """Leaving out the points that do not work would bias the statistics, so they are an error."""
    if found.interrupted:
        raise KeyboardInterrupt
    table = found.table
    if (bad := table["status"] != SOLVED).any():
        text = "{} of {} points in these ranges have no answer. Narrow them. The first: {}"
        raise NoSolutionError(Message(text, int(bad.sum()), len(table), table["reason"][bad].iloc[0]))
    if result not in table or table[result].isna().any():
        raise NoSolutionError(f"{result} is undefined in part of these ranges")
    return np.asarray(table[result])


def _band(numbers: Array) -> dict[str, float]:
    return {f"p{share:g}": float(np.percentile(numbers, share)) for share in PERCENTILES}


def _bootstrap(seen: list[Array], seed: int) -> tuple[Array, Array]:
    """The low and the high ends of the indices' intervals. SciPy's own method for them cannot be seeded."""
    first, second, mixed = seen
    mixed = mixed.reshape(len(first), -1).T

    def indices(rows: Array) -> Array:
        values = {"f_A": first[None, rows], "f_B": second[None, rows], "f_AB": mixed[:, None, rows]}
        found = stats.sobol_indices(func=values, n=len(rows))
        return np.array([found.first_order, found.total_order])

    low, high = stats.bootstrap(
        [np.arange(len(first))], indices, n_resamples=199, method="percentile", vectorized=False, rng=seed
    ).confidence_interval
    return low, high


def sobol(
    case: AnyCase,
    vary: Mapping[str, ranges.Spec],
    result: str = DEFAULT_RESULT,
    *,
    samples: int = 1024,
    seed: int = 0,
    overrides: Mapping[str, object] | None = None,
    executor: Executor | None = None,
) -> SobolIndices:
    """Shares of a result's variance, for uniform inputs. It solves (inputs + 2) times `samples` points."""
    loaded, pool, seen, warned = load_any(case, overrides), SimulatorPool(), [], list[str]()
    result, vary = chosen_result(loaded, result), by_key(loaded, vary)
    if samples < 2 or samples & (samples - 1) or len(vary) < 2:
        text = "Sobol indices need two or more keys to vary, and {} must be a power of two, such as 1024"
        raise InputError(Message(text, Option("samples", value=samples)))
    ranges.check_size(samples * (len(vary) + 2))

    def model(shares: Array) -> Array:
        points = ranges.from_unit_cube(vary, shares.T, loaded.key)
        found = run_points(loaded, points, None, [result], executor, None, pool)
        seen.append(_whole(found, result))
        warned.extend(found.table["warnings"])
        return seen[-1][None].copy()

    indices = stats.sobol_indices(func=model, n=samples, dists=[stats.uniform()] * len(vary), rng=seed)
    (lows, highs), columns = _bootstrap(seen, seed), dict[str, Array]()
    for row, order in enumerate(("first_order", "total_order")):
        low, high = lows[row], highs[row]
        columns |= {order: getattr(indices, order), f"{order}_low": low, f"{order}_high": high}
    table = pd.DataFrame(columns, pd.Index(vary, name="input")).sort_values("total_order", ascending=False)
    return SobolIndices(loaded, result, table, _band(np.concatenate(seen[:2])), off_branch(warned))


def uncertainty(
    case: AnyCase,
    vary: Mapping[str, ranges.Spec],
    result: str = DEFAULT_RESULT,
    *,
    along: Mapping[str, ranges.Spec] | None = None,
    samples: int = 1024,
    seed: int = 0,
    overrides: Mapping[str, object] | None = None,
    executor: Executor | None = None,
) -> Uncertainty:
    """The band in which 95 % of a result lies, for inputs uniform in their ranges, `along` one key."""
    if not vary or (along and (len(along) > 1 or along.keys() & vary.keys())):
        text = "a band needs keys in {}, and runs along at most one other key, in {}"
        raise InputError(Message(text, Option("vary"), Option("along")))
    loaded = load_any(case, overrides)
    result = chosen_result(loaded, result)
    sample = ranges.latin_hypercube(by_key(loaded, vary), samples, seed, loaded.key)
    axis = ranges.grid(by_key(loaded, along), loaded.key) if along else pd.DataFrame(index=[0])
    ranges.check_size(len(axis) * samples)
    found = run_points(loaded, axis.merge(sample, how="cross"), None, [result], executor)
    numbers = _whole(found, result).reshape(len(axis), -1)
    bands = pd.DataFrame(
        _band(row) | {"mean": row.mean(), "standard_deviation": row.std()} for row in numbers
    )
    if clash := axis.columns.intersection(bands.columns).tolist():
        raise InputError(f"a band has a column {clash[0]!r} of its own. Give that input another name")
    return Uncertainty(
        loaded, result, next(iter(axis), None), axis.join(bands), off_branch(found.table["warnings"])
    )
