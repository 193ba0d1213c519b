"""One plant under several conditions."""

import numpy as np
import pytest

from fluidry.studies.sizing.duty import conditions_of, read_duty
from fluidry.studies.sizing.layouts import Part
from fluidry.studies.sizing.search import Search


@pytest.fixture(scope="module")
def trial():
    duty = read_duty("salt", "5 t/h", "3 % wb", "0.2 % wb", "food", None)
    search = Search(duty, conditions_of(duty, ["cold day", "hot humid day"]), None)
    found = search.attempt((Part("cross-flow", 1),))
    search.widen(found, search.conditions[1:])
    return found


def test_its_slopes_are_those_of_differences(trial):
    envelope, step = trial.envelope, 1e-6
    point = 0.9 * trial.overall.shares + 0.05
    slopes = envelope.scaled(point[None], True)
    for exact, move in zip(slopes, step * np.eye(len(point)), strict=True):
        above, below = (envelope.scaled((point + way * move)[None])[0] for way in (1, -1))
        assert exact == pytest.approx((above - below) / (2 * step), rel=1e-2, abs=1e-3)


def test_the_conditions_share_their_sizes_and_not_their_settings(trial):
    design, cold, _ = (problem.inputs(point) for problem, point in trial.parts().values())
    assert design["dryer.diameter"] == cold["dryer.diameter"]
    assert design["air.velocity"] != cold["air.velocity"]
    assert trial.works and trial.overall.objective > trial.best.objective
