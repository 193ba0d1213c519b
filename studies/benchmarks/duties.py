"""Random duties put to `fluidry size`. Each saved design is then operated, and each row run afresh."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fluidry.flowsheets.cases.case import Case, load_case
from fluidry.flowsheets.solving.pool import make_simulator
from fluidry.flowsheets.solving.result import run_case
from fluidry.inputs.errors import NO_SOLUTION
from fluidry.inputs.quantities import parse
from fluidry.properties.materials import library_names, load_material
from fluidry.studies.benchmarks.convergence import breaches
from fluidry.studies.operation.operating_table import operate
from fluidry.studies.sizing.duty import USES
from fluidry.studies.sizing.layouts import describe

DESIGNED, REFUSED, WRONG = "designed", "refused", "wrong"
#: What a refusal must name.
_REASONS = ("equilibrium", "It is held by", "the largest that is built", "It works on the design day, but")
_MAY_FALL = ("wetter feed", "slow lot")
_IMPOSSIBLE_EVERY, _BATCH_EVERY, _TIMED_EVERY = 9, 13, 3
_POROUS = 0.05  # a solid with a higher critical moisture holds water inside


def _moistures(name: str, rng: np.random.Generator) -> tuple[float, float]:
    """The feed's and the target, in % wb."""
    material = load_material(name)
    if material.diffusive:
        wet = rng.uniform(16, 28)
        return round(wet, 1), round(max(wet - rng.uniform(2, 12), 12), 1)
    critical = material.entries["critical_moisture"].value
    if critical > _POROUS:
        return round(rng.uniform(20, 35), 1), round(rng.uniform(4, 12), 1)
    least = material.entries["equilibrium_moisture"].value
    return round(100 * critical * rng.uniform(1, 6), 2), round(100 * least * rng.uniform(4, 8), 3)


def must_be_refused(number: int) -> bool:
    return number % _IMPOSSIBLE_EVERY == _IMPOSSIBLE_EVERY - 1


def random_duty(seed: int, number: int) -> dict[str, str]:
    """The options of the command. Materials and uses take turns.

    One that `must_be_refused` asks by turns for less water than any air leaves, and for too vast a feed.
    """
    rng, names = np.random.default_rng([seed, number]), library_names()
    name = names[number % len(names)]
    wet, dry = _moistures(name, rng)
    amount = math.exp(rng.uniform(math.log(100), math.log(30000)))
    feed = f"{amount / 10:.0f} kg" if number % _BATCH_EVERY == _BATCH_EVERY - 1 else f"{amount:.0f} kg/h"
    if must_be_refused(number):
        dry, feed = (dry, "1000 t/h") if number % 2 and load_material(name).diffusive else (0.001, feed)
    use = [*USES][(number + number // len(names)) % len(USES)]
    return {"material": name, "use": use, "feed": feed, "from": f"{wet:g} % wb", "to": f"{dry:g} % wb"}


def _broken(case: Case, target: float) -> list[str]:
    """From a cold start."""
    simulator = make_simulator(case)
    result, verdicts = run_case(case, with_band=False), simulator.verdicts
    limits = simulator.evaluate(simulator.parameters(case)[None], ()).limits[0]
    broken = np.flatnonzero(verdicts.broken(limits) & (verdicts.severity != "warning"))
    found = [*breaches(result), *(verdicts.message(index, limits) for index in broken.tolist())]
    return found + ["the product is too wet"] * (result.summary["product_moisture"] > target * (1 + 1e-6))


def faults(path: Path, duty: dict[str, str]) -> list[str]:
    """Each way in which a saved design misses its duty or breaks a limit, under any usual condition."""
    case, target = load_case(path), parse(duty["to"], "db")
    found = _broken(case, target)
    key, kind = ("batch.wet_mass", "kg") if case.is_batch else ("feed.wet_flow", "kg/s")
    if not math.isclose(case[key], parse(duty["feed"], kind)):
        found.append("the feed is not the duty's")
    if found:
        return found
    operation = operate(case)
    for name, row in operation.table.iterrows():
        if name not in operation.cases:
            found.append(f"{name}: {row['reason']}")
            continue
        found += [f"{name}: {fault}" for fault in _broken(operation.cases[name], target)]
        if row["feed_share"] < 1 and name not in _MAY_FALL and not case.is_batch:
            found.append(f"{name}: it takes {100 * row['feed_share']:.1f} % of the feed")
    return found


def _command(*arguments: str | Path) -> tuple[subprocess.CompletedProcess[str], float]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "fluidry", *arguments], capture_output=True, text=True, check=False
    )
    return done, time.perf_counter() - start


def _outcome(seed: int, number: int) -> dict[str, object]:
    """The other commands are timed beside it, so that all meet the same load."""
    duty, times, layout = random_duty(seed, number), {}, ""
    with tempfile.TemporaryDirectory() as folder:
        path, options = Path(folder) / "design.toml", [f"--{name}={given}" for name, given in duty.items()]
        done, seconds = _command("size", *options, "-o", path)
        reason = done.stderr.strip()
        if done.returncode:
            is_true = done.returncode == NO_SOLUTION and any(words in reason for words in _REASONS)
            status = REFUSED if is_true else WRONG
        else:
            reason = "it was not refused" if must_be_refused(number) else "; ".join(faults(path, duty))
            status, layout = WRONG if reason else DESIGNED, describe(load_case(path))
        if status == DESIGNED and not number % _TIMED_EVERY:
            commands = {
                "operate": ("operate", str(path)),
                "own_run": ("run", str(path)),
                "run": ("run", "design"),
            }
            times = {f"{name}_seconds": _command(*command)[1] for name, command in commands.items()}
    return {**duty, "status": status, "layout": layout, "reason": reason, "seconds": seconds, **times}


def duty_study(
    count: int,
    seed: int,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """A row a duty, with the time of the whole command."""
    rows = []
    for row in (executor.map if executor else map)(partial(_outcome, seed), range(count)):
        rows.append(row)
        if progress:
            progress(len(rows), count)
    timed = [f"{name}_seconds" for name in ("operate", "own_run", "run")]
    table = pd.DataFrame(rows).rename_axis("duty")
    return table.reindex(columns=list(dict.fromkeys([*table.columns, *timed])))
