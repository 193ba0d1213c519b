"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import io
import sys
from typing import TYPE_CHECKING

import click

from fluidry.cli import calibration, design, evidence, laboratory, operation, sizing, weather, workbench
from fluidry.cli.options import (
    Commands,
    exit_status,
    presents,
)
from fluidry.version import __version__

if TYPE_CHECKING:
    from fluidry.api.base import View


@click.group(
    cls=Commands,
    commands=[
        workbench.ui,
        sizing.size,
        *design.COMMANDS,
        operation.operate,
        weather.season,
        *laboratory.COMMANDS,
        calibration.calibrate,
        *evidence.COMMANDS,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="fluidry")
def main() -> None:
    """Simulate, fit and optimise fluidized-bed and spouted-bed dryers.

    Start with `fluidry run four-stage`. A CASE is a TOML file or a name from `fluidry examples`.
    Exit status: 0 done, 1 no solution, 2 bad input.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console cannot show every user's text


@main.command()
@click.argument("name", required=False)
def examples(name: str | None) -> None:
    """List the bundled cases, or print one to start from."""
    from fluidry.flowsheets.cases.bundled import example_path, example_titles

    with exit_status():
        if name:
            click.echo(example_path(name).read_text("utf-8"), nl=False)
        else:
            click.echo("\n".join(f"{name:20}{title}" for name, title in example_titles().items()))


@main.command()
@click.argument("name", required=False)
@presents(plot=False, report=False)
def materials(name: str | None) -> "View":
    """List the material library, or show one material or file with its sources."""
    from fluidry.api.library import Materials
    from fluidry.properties.material_library import library_names, lot_names
    from fluidry.properties.materials import load_material

    return Materials([load_material(each) for each in ([name] if name else library_names() + lot_names())])
