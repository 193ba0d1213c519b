"""Timing a call, or a whole process."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from fluidry.flowsheets.solving.store import STORE

REPEATS = 3


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds_from_nothing(work: Callable[[], Any]) -> float:
    """With no compiled model kept, and no dropped one left to collect on the clock."""
    STORE.clear()
    gc.collect()
    return seconds(work)


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def processes(*commands: Sequence[str]) -> list[float]:
    """The best time of each whole process, taken in turn so that all meet the same conditions."""
    rounds = [[seconds(partial(python, *command)) for command in commands] for _ in range(REPEATS)]
    return list(np.min(rounds, axis=0))


def one_run(case: str) -> float:
    return processes(("-m", "fluidry", "run", case))[0]
