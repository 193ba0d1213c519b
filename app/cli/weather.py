"""The command that takes a case through a file of weather."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from fluidry.cli.options import (
    case_options,
    file_options,
    loading,
    options,
    overrides,
    pairs,
    presents,
    progress_bar,
)

if TYPE_CHECKING:
    from fluidry.api.base import View

#: When the dryer runs, where it stands, and how to read its weather file.
weather_options = options(
    click.option("--months", help="Of operation, like 9-11 or nov-feb. All if not given."),
    click.option("--hours", help="Of operation, from start to stop, like 8-18 or 22-6. All if not given."),
    click.option(
        "--tilt", type=float, help="Of the collector, in degrees from level. The latitude if not given."
    ),
    click.option(
        "--azimuth", type=float, help="That it faces, in degrees east of north. The equator if not given."
    ),
    click.option(
        "--latitude", type=float, help="In degrees, negative to the south. The file's if not given."
    ),
    click.option(
        "--longitude", type=float, help="In degrees, negative to the west. The file's if not given."
    ),
    click.option("--altitude", metavar="HEIGHT", help="In m, or like '2800 ft'. The file's if not given."),
    click.option(
        "--utc-offset",
        metavar="HOURS",
        help="Of the local clock, like 7, -3 or 5:30. The file's or the longitude's if not given.",
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HEADER=MEANING",
        help="Explain a table's column, like 'Tout=temperature (degC)'. Repeatable.",
    ),
    click.option(
        "--stamps",
        type=click.Choice(["start", "end"]),
        help="Whether a table's times start or end their steps.",
    ),
    file_options,
)


@click.command()
@case_options
@click.option(
    "--weather",
    required=True,
    metavar="FILE",
    help="As downloaded or logged, with time, temperature, humidity and, for a collector, sun.",
)
@weather_options
@click.option(
    "--target", metavar="MOISTURE", help="With no spec, a wetter hour is off target. Like '14 % wb'."
)
@click.option(
    "--within",
    multiple=True,
    metavar="KEY=LOW:HIGH",
    help="How far a spec may move its key, like 'air.temperature=60:130 degC'. Repeatable.",
)
@presents()
def season(
    case: str, settings: Sequence[str], within: Sequence[str], columns: Sequence[str], **more: Any
) -> "View":
    """Solve a case for each hour of a weather file: fuel, solar share, cost and hours off target."""
    with loading():
        from fluidry.api.season import season as study
    with progress_bar() as progress:
        return study(
            case,
            overrides=overrides(settings),
            within=pairs(within, "--within"),
            columns=pairs(columns, "--column"),
            progress=progress,
            **more,
        )
