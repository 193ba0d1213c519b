"""What a design says of the slow and the fast lot."""

import math
from types import SimpleNamespace

import pytest

import fluidry
from fluidry.api.blocks import to_text
from fluidry.api.sizing import Sizing


def told(slow, fast):
    design = Sizing.__new__(Sizing)
    design.result = SimpleNamespace(case=fluidry.load_case("flat-bed"))
    design.capacity = slow, fast
    return to_text(design._capacity())


@pytest.mark.parametrize(("fast", "is_explained"), [(2.0, False), (0.5, True)])
def test_a_fast_lot_that_gives_less_than_the_slow_one_is_explained(fast, is_explained):
    assert ("A limit holds the faster lot to less" in told(1.0, fast)) == is_explained


def test_a_fast_lot_that_cannot_be_dried_has_no_figure():
    assert "and none of one as much faster" in told(1.0, math.nan)
