"""The cases that come with the package. Light to import, so that listing them is quick."""

import tomllib
from functools import cache
from pathlib import Path

from fluidry.inputs.errors import unknown

_FOLDER = Path(__file__).parent / "examples"


@cache
def _names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def example_names() -> list[str]:
    return list(_names())


def example_path(name: str) -> Path:
    if name not in example_names():
        raise unknown("bundled case", name, example_names())
    return _FOLDER / f"{name}.toml"


def example_titles() -> dict[str, str]:
    return {name: tomllib.loads(example_path(name).read_text("utf-8"))["title"] for name in example_names()}
