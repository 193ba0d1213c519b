"""What the commands share: their options, their output, and their exit status."""

import atexit
import contextlib
import functools
import gc
import signal
import sys
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import click

from fluidry.api import output_files
from fluidry.inputs.errors import BAD_INPUT, INTERRUPTED, NO_SOLUTION, InputError, NoSolutionError
from fluidry.inputs.text_files import parse_toml
from fluidry.inputs.unit_systems import SYSTEMS, Display, displaying
from fluidry.studies.fitting.fit_options import HELP

MAX_WORKERS = 256
_MOST_WORKERS_ON_WINDOWS = 61  # it waits on at most 63 handles, and a pool needs two itself
TABLES = (".csv", ".xlsx", ".json")
Command = Callable[..., Any]
_PATH = click.Path(path_type=Path)


def pairs(items: Sequence[str], option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"{option} {item!r}: write it as NAME=VALUE")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} twice, as {found[name]!r} and {value!r}. Give it once")
    return found


def overrides(settings: Sequence[str], option: str = "--set") -> dict[str, Any]:
    """Each value is TOML, or else text that needs no quotes: 4, 80 degC, [70 degC, 35 degC]."""

    def value(text: str) -> Any:
        try:
            return parse_toml(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            return (
                [item.strip() for item in text[1:-1].split(",")]
                if text.startswith("[") and text.endswith("]")
                else text
            )

    return {key: text if key == "title" else value(text) for key, text in pairs(settings, option).items()}


class Commands(click.Group):
    """Click would keep the last of a repeated option and drop the others."""

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        seen = []
        if command is not None:
            with contextlib.suppress(click.UsageError):  # the command's own parse reports it
                seen = command.make_parser(click.Context(command, parent=ctx)).parse_args(list(rest))[2]
        for option in seen:
            if seen.count(option) > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                raise click.UsageError(f"{option.opts[-1]} is given more than once, and takes one value", ctx)
        return name, command, rest


def options(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(
        lambda wrapped, decorate: decorate(wrapped), reversed(decorators), command
    )


set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Set a case key, like 'air.temperature=80 degC'. Repeatable.",
)
case_options = options(click.argument("case"), set_option)
decimal_option = click.option("--decimal", type=click.Choice([".", ","]), help=HELP["decimal"])
file_options = options(
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--encoding", help=HELP["encoding"]),
    decimal_option,
)
workers_option = click.option(
    "--workers", type=click.IntRange(1, MAX_WORKERS), default=1, help="Processes to use. Windows allows 61."
)


@contextlib.contextmanager
def processes(workers: int) -> Iterator[Executor | None]:
    if workers == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor

    if sys.platform == "win32":
        workers = min(workers, _MOST_WORKERS_ON_WINDOWS)
    # Ctrl-C reaches the whole process group, and only this process should act on it.
    with ProcessPoolExecutor(
        workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        yield pool


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """On a terminal only. Until it is given a count it pulses, which suits work of unknown length."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Working", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _basis(arguments: Mapping[str, Any]) -> str:
    """The moisture basis that a command's case or duty was written in."""
    from fluidry.inputs.quantities import basis_written

    if "feed" in arguments:
        return basis_written(arguments.get("target"))
    if source := arguments.get("case") or next(iter(arguments.get("cases", ())), None):
        from fluidry.flowsheets.cases.case import load_case

        with contextlib.suppress(InputError):  # which is the failure being reported
            changes = overrides(arguments.get("settings", ()))
            return basis_written(changes.get("feed.moisture") or load_case(source).written["feed.moisture"])
    return "db"


@contextlib.contextmanager
def exit_status(units: str | None = None, arguments: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Turns each failure into one message, in the units of a command's `arguments`, and its status."""
    try:
        yield
    except (InputError, NoSolutionError) as error:
        bad_input = isinstance(error, InputError)
        with displaying(Display(units, _basis(arguments or {}), "command line")):
            click.echo(f"{'Error' if bad_input else 'No solution'}: {error}", err=True)
        sys.exit(BAD_INPUT if bad_input else NO_SOLUTION)
    except KeyboardInterrupt:
        click.echo("Interrupted.", err=True)
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        raise  # click ends quietly on it
    except Exception as error:
        click.echo(f"fluidry failed: {error!r}. The same call from Python shows where.", err=True)
        sys.exit(NO_SOLUTION)


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """For imports. Their many objects never die, and the collector would keep rereading them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(100_000)  # so do those of a model
        gc.enable()
        atexit.register(gc.freeze)  # and freeing them one by one at the end takes a second


def presents(
    suffixes: Sequence[str] = TABLES, plot: bool = True, report: bool = True
) -> Callable[[Command], Command]:
    """For a command that returns a View: adds --units, --json, -o, --plot and --report, and acts on them."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def presented(
            as_json: bool,
            units: str | None,
            saved: Sequence[Path],
            picture: Path | None = None,
            page: Path | None = None,
            **arguments: Any,
        ) -> None:
            from fluidry.api.blocks import to_terminal

            with exit_status(units, arguments):
                inputs = [
                    path
                    for given in map(arguments.get, ("case", "cases", "file", "files", "points", "weather"))
                    for path in (given if isinstance(given, tuple) else [given])
                    if path
                ]
                for path, allowed in (
                    *((path, suffixes) for path in saved),
                    (picture, output_files.PICTURES),
                    (page, (".html", ".htm")),
                ):
                    if path:
                        output_files.check_path(path, allowed, inputs)
                # Only the result goes to standard output, and no file's failure keeps it from there.
                with contextlib.redirect_stdout(sys.stderr), output_files.failures_deferred() as failures:
                    view = command(**arguments)
                    display = Display(units, view.moisture_basis, "command line")
                    with displaying(display):
                        for path in saved:
                            view.save(path)
                        if picture:
                            drawn = view.plot().to_bytes(picture.suffix[1:].lower())
                            output_files.write_whole(picture, drawn)
                        if page:
                            view.report(page)
                with displaying(display):
                    if as_json:
                        click.echo(view.to_json())
                    else:
                        to_terminal(view.blocks())
                if failures:
                    raise InputError("\nError: ".join(failures))
            sys.exit(view.exit_status)

        added = [
            click.option(
                "--units",
                type=click.Choice(list(SYSTEMS), case_sensitive=False),
                help="Of what is shown, and of CSV and xlsx files. Without it, those are metric and SI.",
            ),
            click.option("--json", "as_json", is_flag=True, help="Print only JSON, in SI and on dry basis."),
            click.option(
                "-o",
                "--output",
                "saved",
                type=_PATH,
                multiple=True,
                help=f"Write a file: {', '.join(suffixes)}. Repeatable.",
            ),
            *(
                [
                    click.option(
                        "--plot",
                        "picture",
                        type=_PATH,
                        help=f"Write the main figure: {', '.join(output_files.PICTURES)}.",
                    )
                ]
                if plot
                else []
            ),
            *(
                [click.option("--report", "page", type=_PATH, help="Write a self-contained HTML report.")]
                if report
                else []
            ),
        ]
        return options(*added)(presented)

    return decorate
