"""The command that opens the workbench."""

from importlib.util import find_spec

import click

from fluidry.cli.options import exit_status, loading
from fluidry.inputs.errors import InputError


@click.command()
@click.argument("case", required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default, any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def ui(case: str | None, port: int, no_browser: bool) -> None:
    """Open a live workbench in the browser, on CASE or else on the last work. Ctrl-C ends it."""
    with exit_status():
        if not all(map(find_spec, ("nicegui", "filelock", "platformdirs"))):
            raise InputError(
                'the workbench needs the extra "ui". In the source folder, run: pip install ".[ui]"'
            )
        with loading():
            from fluidry.flowsheets.cases.case import load_case

            loaded = load_case(case) if case else None
            from fluidry.ui.server.loopback import serve
        serve(loaded, port, not no_browser, click.echo, lambda text: click.echo(f"Warning: {text}", err=True))
