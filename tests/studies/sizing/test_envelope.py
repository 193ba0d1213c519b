"""One plant under several conditions."""

import numpy as np
import pytest

from fluidry.studies.optimization.trust_region import descend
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


def test_a_plate_s_air_stays_near_the_design_day_s():
    """With a third of the water, far less air would be cheapest, and no one plate suits both."""
    duty = read_duty("salt", "5 t/h", "3 % wb", "0.2 % wb", "food", None)
    search = Search(duty, conditions_of(duty, {"dry": {"feed.moisture": "1 % wb"}}), None)
    found = search.attempt((Part("cross-flow", 1),))
    search.widen(found, search.conditions[1:])
    found.envelope._shares[:] = 0.5  # so that the other's cost counts
    best = descend(
        found.envelope, found.envelope.start({n: at.shares for n, (_, at) in found.parts().items()})
    )
    design, dry = (
        problem.inputs(found.envelope.part(name, best))["air.velocity"]
        for name, problem in found.envelope.problems.items()
    )
    assert design / dry == pytest.approx(1.3, rel=0.02)
