"""The command that tells how to run a built plant."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from fluidry.cli.options import case_options, loading, overrides, pairs, presents, progress_bar
from fluidry.cli.weather import weather_options
from fluidry.inputs.errors import InputError

if TYPE_CHECKING:
    from fluidry.api.base import View

_BEFORE_A_KEY = re.compile(r"[,;]\s*(?=[^\W\d][\w.\[\]-]*\s*=)")  # a list's commas part no keys


def named_conditions(given: Sequence[str]) -> dict[str, dict[str, Any] | None]:
    """From "name: key=value, key=value", or the bare name of a usual condition."""
    found: dict[str, dict[str, Any] | None] = {}
    for text in given:
        head, _, rest = text.partition("=")
        name, colon, first = (part.strip() for part in head.rpartition(":"))
        if "=" not in text and not colon:
            name, keys = first, None
        elif name and first and "=" in text:
            keys = overrides(_BEFORE_A_KEY.split(f"{first}={rest}"), "--condition")
        else:
            raise InputError(f'--condition {text!r}: write it as "NAME: KEY=VALUE, KEY=VALUE"')
        if name in found:
            raise InputError(f"--condition has two named {name!r}. Give each its own name")
        found[name] = keys
    return found


@click.command()
@case_options
@click.option("--target", metavar="MOISTURE", help="Of the product, like '18 % wb'. The case's if not given.")
@click.option(
    "--condition",
    "conditions",
    multiple=True,
    metavar="'NAME: KEY=VALUE, ...'",
    help="One of your own, the name of a usual one, or 'usual' for all of those. Repeatable.",
)
@click.option(
    "--within",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    help="How far a setting may move, like 'air.temperature=40:110 degC'. Repeatable.",
)
@click.option("--weather", metavar="FILE", help="Take the typical and the extreme days from a weather file.")
@weather_options
@presents()
def operate(
    case: str,
    settings: Sequence[str],
    conditions: Sequence[str],
    within: Sequence[str],
    columns: Sequence[str],
    **more: Any,
) -> "View":
    """Find a built plant's settings for each day, feed and lot, within its fans and heaters."""
    asked = named_conditions(conditions) or None
    with loading():
        from fluidry.api.operation import operate as study
    with progress_bar() as progress:
        return study(
            case,
            conditions=asked,
            overrides=overrides(settings),
            within=pairs(within, "--within"),
            columns=pairs(columns, "--column"),
            progress=progress,
            **more,
        )
