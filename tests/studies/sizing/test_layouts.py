"""The layouts that are offered for a duty."""

import pytest

from fluidry.studies.sizing import candidates, layouts
from fluidry.studies.sizing.duty import read_duty

COOLED = {"limits.product_temperature": "45 degC"}


@pytest.mark.parametrize(
    "duty",
    [
        ("salt", "5 t/h", "1 % wb", "0.2 % wb", "food", COOLED),
        ("sand", "5 t/h", "5 % wb", "0.2 % wb", "food", None),
        ("paddy", "5 t/h", "26 % wb", "13 % wb", "food", None),
        ("wheat", "500 kg", "20 % wb", "13 % wb", "seed", None),
    ],
)
def test_each_first_layout_is_a_case_whose_free_keys_can_be_varied(duty):
    """The search passes over one that is refused, as if the user's keys had ruled it out."""
    duty = read_duty(*duty)
    for layout in candidates.first_layouts(duty, duty.points):
        case = layouts.case_of(duty, layout)
        for section in (each for each in case.sections if each.dryer):
            is_free = section.address("air.temperature") in layouts.free_keys(duty, case)
            assert is_free == bool(section.heated)


def test_a_layout_s_words_name_the_duct_from_its_cooler():
    duty = read_duty("soybean", "10 t/h", "18 % wb", "13 % wb", "food", None)
    column = layouts.case_of(duty, candidates.first_layouts(duty, duty.points)[0])
    assert "cooling air reused" in layouts.describe(column)
    assert "reused" not in layouts.describe(column.updated({"recycle.cooler": False}))
