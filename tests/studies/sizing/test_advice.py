"""What a buyer is told of the conditions other than the design day."""

from types import SimpleNamespace

import pandas as pd

from fluidry.studies.sizing.advice import _of_the_other_conditions
from fluidry.studies.sizing.duty import conditions_of, read_duty

DUTY = read_duty("paddy", "10 t/h", "24 % wb", "20 % wb", "food", None)


def told(costs, moistures):
    conditions = conditions_of(DUTY, ["cold day", "fast lot"])
    columns = {"feed": 1.0, "cost_per_hour": costs, "product_moisture": moistures}
    table = pd.DataFrame(columns, [each.name for each in conditions])
    return list(_of_the_other_conditions(DUTY, SimpleNamespace(table=table, conditions=conditions)))


def test_a_day_that_costs_far_more_than_the_design_day_is_named():
    (dear,) = told([10, 28, 40], [0.25] * 3)
    assert "'cold day'" in dear and "2.8 times" in dear
    assert not told([10, 13, 40], [0.25, 0.25, 0.245])


def test_grain_that_the_limits_overdry_is_said_to_weigh_less():
    (light,) = told([10] * 3, [0.25, 0.25, 0.2])
    assert "'fast lot'" in light and "4 %" in light  # 1.2 kg where there were 1.25
