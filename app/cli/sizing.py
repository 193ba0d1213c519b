"""The command that starts from a duty."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from fluidry.cli.operation import named_conditions
from fluidry.cli.options import TABLES, loading, overrides, pairs, presents, progress_bar
from fluidry.cli.weather import weather_options

if TYPE_CHECKING:
    from fluidry.api.base import View


@click.command()
@click.option("--material", required=True, help="A library name, or a material file.")
@click.option(
    "--feed", required=True, help="Wet solids: a flow like '10 t/h', or a batch's charge like '200 kg'."
)
@click.option("--from", "moisture", required=True, help="Its moisture, like '24 % wb'.")
@click.option("--to", "target", required=True, help="The moisture wanted.")
@click.option(
    "--use",
    type=click.Choice(["seed", "food", "feed"]),
    default="food",
    show_default=True,
    help="Sets the limits on a grain's quality.",
)
@click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", help="Fix a case key that you know. Repeatable."
)
@click.option(
    "--condition",
    "conditions",
    multiple=True,
    metavar="'NAME: KEY=VALUE, ...'",
    help="One that it must hold under, as operate takes them. The usual ones if none is given. Repeatable.",
)
@click.option(
    "--weather", metavar="FILE", help="Take the design day and the extreme days from a weather file."
)
@weather_options
@presents((*TABLES, ".toml"))
def size(settings: Sequence[str], conditions: Sequence[str], columns: Sequence[str], **duty: Any) -> "View":
    """Design the cheapest plant that meets a duty all year. -o FILE.toml saves it as a case."""
    asked = named_conditions(conditions) or None
    with loading():
        from fluidry.api.sizing import size as study
    with progress_bar() as progress:
        return study(
            **duty,
            conditions=asked,
            columns=pairs(columns, "--column"),
            overrides=overrides(settings),
            progress=progress,
        )
