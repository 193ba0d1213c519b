"""Every limit that the source states has words for readers."""

import ast
from pathlib import Path

import pytest

from fluidry.flowsheets import phrases
from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.accounting.quality import _LIMITED
from fluidry.flowsheets.building.margins import _MARGINS
from fluidry.flowsheets.key_table import CASE_KEYS

ROOT = Path(__file__).parents[2]


def first_arguments(function):
    paths = (path for folder in ("unit_models", "flowsheets") for path in (ROOT / folder).rglob("*.py"))
    return {
        node.args[0].value
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") == function
        and isinstance(node.args[0], ast.Constant)
    }


def test_every_limit_has_a_phrase_and_every_phrase_a_limit():
    ranges = {f"{name}_{end}" for name in first_arguments("in_range") for end in ("low", "high")}
    ratings = {key for key in CASE_KEYS if "rated_" in key.rpartition(".")[2]}
    assert first_arguments("Limit") | ranges | ratings | {*_LIMITED, *_MARGINS, *DUST} == set(phrases.LIMITS)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("weak_fluidization (stage 2)", "least air velocity for good fluidization in stage 2"),
        ("germination (product)", "lowest germination allowed"),
        (
            "isotherm_high (stage 1)",
            "highest temperature that the material's isotherm is known for in stage 1",
        ),
        ("peak_temperature[3] <=", "upper limit on the peak solids temperature in stage 3"),
        ("schedule.flow[2] >=", "lower limit on the schedule flow in step 2"),
    ],
)
def test_binding_names_in_words(name, words):
    assert phrases.constraint_phrase(name) == words
