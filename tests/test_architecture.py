"""The import directions of docs/contributing.md."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
#: Each folder or file, with those that it stands on. It may import them, and whatever they may import.
STANDS_ON = {
    "inputs": [],
    "properties": ["inputs"],
    "solver": [],
    "unit_models/correlations": ["properties"],
    "unit_models/core": ["properties", "solver"],
    "unit_models/air": ["unit_models/core", "unit_models/correlations"],
    "unit_models/solids": ["unit_models/core", "unit_models/correlations"],
    "unit_models/beds": ["unit_models/solids"],
    "unit_models": ["unit_models/beds", "unit_models/air"],
    "flowsheets/core": ["unit_models"],
    "flowsheets/equipment": ["flowsheets/core"],
    "flowsheets": ["flowsheets/equipment"],
    "flowsheets/cases": ["flowsheets"],
    "flowsheets/building": ["flowsheets/cases"],
    "flowsheets/accounting": ["flowsheets/building"],
    "flowsheets/solving": ["flowsheets/accounting"],
    "flowsheets/any_model": ["flowsheets/solving"],
    "studies": [],
    "studies/sweeps": ["studies", "flowsheets/any_model"],
    "studies/optimization": ["studies", "flowsheets/any_model"],
    "studies/sizing": ["studies/optimization", "studies/operation"],
    "studies/weather": ["studies", "flowsheets/solving"],
    "studies/operation": ["studies/sweeps", "studies/weather"],
    "studies/season": ["studies/operation"],
    "studies/fitting": ["studies", "properties", "solver"],
    "studies/logs": ["studies/fitting", "flowsheets/solving"],
    "studies/calibration": ["studies/fitting", "flowsheets/any_model"],
    "studies/lab_material": ["studies/calibration"],
    "studies/validation": ["studies/sizing", "studies/season", "studies/logs", "studies/lab_material"],
    "studies/benchmarks": ["studies/validation"],
    "app/version": [],
    "app/plots": ["studies/benchmarks"],
    "app/api": ["app/plots", "app/version"],
    "app/ui": ["app/api"],
    "app/cli": ["app/ui"],
    "app": ["app/cli"],
    "studies/scripts": ["app"],  # they are what a user would write
}
FOLDERS = {layer.split("/")[0] for layer in STANDS_ON}
SOURCES = [path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]


def layer_of(parts):
    parts = tuple(parts) if parts and parts[0] in FOLDERS else ("app", *parts)
    return "/".join(parts[:2]) if "/".join(parts[:2]) in STANDS_ON else parts[0]


def reach(layer):
    return {layer}.union(*map(reach, STANDS_ON[layer]))


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for parts in ((prefix + alias.name).split(".") for alias in node.names):
                if parts[0] == "fluidry":
                    yield parts[1:]


@pytest.mark.parametrize("layer", STANDS_ON)
def test_import_directions(layer):
    paths = [path for path in SOURCES if layer_of(path.with_suffix("").parts) == layer]
    assert paths
    for path in paths:
        assert set(map(layer_of, imported((ROOT / path).read_text("utf-8")))) <= reach(layer), path


def test_an_import_the_wrong_way_is_seen():
    (parts,) = imported("from fluidry.api import tables")
    assert layer_of(parts) not in reach("app/plots")


def test_nothing_imports_by_an_old_path():
    from fluidry.moved import MOVES

    def is_gone(parts):
        folder = ROOT.joinpath(*(parts if parts[0] in FOLDERS else ["app", *parts]))
        return ".".join(parts) in MOVES and not (folder / "__init__.py").exists()

    for path in SOURCES:
        for parts in imported((ROOT / path).read_text("utf-8")):
            assert not any(is_gone(parts[:length]) for length in range(1, len(parts) + 1)), path
