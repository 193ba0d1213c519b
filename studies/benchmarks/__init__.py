"""`fluidry benchmark`: speed as ratios measured side by side, and the studies of random cases and lots."""

import os
import platform
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fluidry.flowsheets.solving.simulator import FAILED, INFEASIBLE, SOLVED
from fluidry.inputs.errors import unknown
from fluidry.inputs.json_types import plain
from fluidry.studies.benchmarks import browser
from fluidry.studies.benchmarks.any_model import model_sweep
from fluidry.studies.benchmarks.band_coverage import LOTS, calibration_study, coverage, coverage_checks
from fluidry.studies.benchmarks.batch_speed import batch_sweeps
from fluidry.studies.benchmarks.convergence import UNPHYSICAL, convergence_study
from fluidry.studies.benchmarks.duties import DESIGNED, REFUSED, WRONG, duty_study, must_be_refused
from fluidry.studies.benchmarks.slider import slider
from fluidry.studies.benchmarks.speed import TIMINGS
from fluidry.studies.benchmarks.speed import pounce as pounce
from fluidry.studies.sweeps.parametric import Progress
from fluidry.studies.validation.agreement import Check


def _convergence(study: pd.DataFrame) -> list[Check]:
    counts = study["status"].value_counts().reindex([SOLVED, INFEASIBLE, FAILED, UNPHYSICAL], fill_value=0)
    return [
        Check("Random cases", len(study)),
        Check("Lines among them", (study["layout"] == "line").sum()),
        Check("Refused with a physical reason", counts[INFEASIBLE]),
        Check(
            "Solved, of all the others",
            100 * counts[SOLVED] / max(len(study) - counts[INFEASIBLE], 1),
            99.5,
            "%",
            at_least=True,
        ),
        Check("Answers that break a balance, a bound, saturation or the second law", counts[UNPHYSICAL], 0),
    ]


def _sizing(study: pd.DataFrame) -> list[Check]:
    counts = study["status"].value_counts().reindex([DESIGNED, REFUSED, WRONG], fill_value=0)
    run, impossible = study["run_seconds"].median(), study.index.map(must_be_refused).to_numpy(dtype=bool)
    refused = study["status"] == REFUSED
    return [
        Check("Duties designed, whose saved case holds under every usual condition", counts[DESIGNED]),
        Check(
            "Duties that must be refused, and were",
            (refused & impossible).sum(),
            impossible.sum(),
            at_least=True,
        ),
        Check("Others refused, with the limit in the way", (refused & ~impossible).sum()),
        Check("Any other outcome", counts[WRONG], 0),
        Check(
            "The median fluidry size, against fluidry run design",
            study["seconds"].median() / run,
            12,
            "times",
        ),
        Check(
            "The median fluidry operate, against the same",
            study["operate_seconds"].median() / run,
            4,
            "times",
        ),
        Check(
            "The median fluidry operate, against a run of its own case",
            (study["operate_seconds"] / study["own_run_seconds"]).median(),
            4,
            "times",
        ),
    ]


_TIMINGS = TIMINGS | {"model": model_sweep, "batch": batch_sweeps, "slider": slider}
_NAMES, _DUTIES = (*_TIMINGS, "size", "convergence", "calibration"), 60


@dataclass(repr=False)
class Benchmark:
    machine: str
    checks: dict[str, list[Check]] = field(default_factory=dict)
    #: The cases of the convergence study.
    cases: pd.DataFrame | None = None
    #: The duties put to `size`.
    duties: pd.DataFrame | None = None
    #: Why any benchmark was left out.
    skipped: list[str] = field(default_factory=list)
    #: The predictions of the calibration study.
    trials: pd.DataFrame | None = None

    @property
    def coverage(self) -> pd.DataFrame | None:
        """Those trials, by family of lots and kind of prediction."""
        return None if self.trials is None else coverage(self.trials)

    def to_dict(self) -> dict[str, Any]:
        checks = {
            name: [vars(check) | {"passed": check.passed} for check in found]
            for name, found in self.checks.items()
        }
        unsolved = None if self.cases is None else self.cases[self.cases["status"] != SOLVED].reset_index()
        return dict(
            plain(
                {
                    "machine": self.machine,
                    "checks": checks,
                    "unsolved_cases": unsolved,
                    "duties": self.duties,
                    "coverage": None if self.coverage is None else self.coverage.reset_index(),
                    "trials": self.trials,
                    "skipped": self.skipped,
                }
            )
        )


def benchmark(
    names: Sequence[str] = (),
    cases: int = 2000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    lots: int = LOTS,
) -> Benchmark:
    """Runs the named benchmarks, or all of them. The timings do not use the executor."""
    for name in names:
        if name not in _NAMES:
            raise unknown("benchmark", name, _NAMES)
    found = Benchmark(
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}"
    )
    for name in names or _NAMES:
        if name == "slider" and not names and (reason := browser.lacking()):
            found.skipped.append(f"slider was not measured, because {reason}")
        elif name in _TIMINGS:
            found.checks[name] = _TIMINGS[name]()
        elif name == "size":
            found.duties = duty_study(min(cases, _DUTIES), seed, executor, progress)
            found.checks[name] = _sizing(found.duties)
        elif name == "calibration":
            found.trials = calibration_study(lots, seed, executor, progress)
            found.checks[name] = coverage_checks(found.trials)
        else:
            found.cases = convergence_study(cases, seed, executor, progress)
            found.checks[name] = _convergence(found.cases)
    return found
