import contextlib
import functools

import numpy as np
import pytest

import fluidry
from fluidry.inputs.errors import NoSolutionError
from fluidry.studies.benchmarks.random_cases import random_case

BUNDLED = (
    "four-stage",
    "plug-flow",
    "spouted-continuous",
    "husk-plant",
    "heat-pump",
    "solar-reuse",
    "rice-mill",
)


@functools.cache
def random_plant(seed):
    """The first of a seed's plants that can work."""
    rng = np.random.default_rng(seed)
    while True:
        with contextlib.suppress(NoSolutionError):
            return fluidry.simulate(random_case(rng, most_stages=4))


@functools.cache
def _chain():
    """Bins at both ends and in a row, two kinds of bed, and the exhausts of two stages sent upstream."""
    air = {"velocity": "2.2 m/s"}
    cells = {"type": "spouted", "cells": 40, "cell_width": "0.1 m", "inlet_diameter": "20 mm"}
    sections = {
        "wait": {"tempering.time": "5 min"},
        "store": {"tempering.time": "40 min"},
        "cells": {"dryer": cells, "air": air | {"temperature": "60 degC", "from": "cooler"}},
        "cooler": {"dryer": {"diameter": "1 m", "stages": 2}, "air": air},
        "silo": {"tempering.time": "20 min"},
    }
    feed = {"material": "paddy", "wet_flow": "2 t/h", "moisture": "25 % wb"}
    return fluidry.simulate({"feed": feed, "line": list(sections)} | sections)


@pytest.fixture
def chain():
    return _chain()


@pytest.fixture(params=[*BUNDLED, *range(12), "chain"])
def plant(request, solved):
    if request.param == "chain":
        return _chain()
    return solved(request.param) if request.param in BUNDLED else random_plant(request.param)
