"""The command that fits a case to measurements."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fluidry.api import output_files
from fluidry.cli.options import (
    TABLES,
    case_options,
    file_options,
    loading,
    overrides,
    pairs,
    presents,
    progress_bar,
)
from fluidry.inputs.errors import InputError

if TYPE_CHECKING:
    from fluidry.api.base import View


def _readings(items: Sequence[str]) -> dict[str, object]:
    """A result that is given again is a repeated reading."""
    found: dict[str, list[str]] = {}
    for item in items:
        for name, value in pairs([item], "--observed").items():
            found.setdefault(name, []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in found.items()}


@click.command()
@case_options
@click.argument("file", required=False)
@click.option(
    "--observed",
    multiple=True,
    metavar="RESULT=VALUE",
    help="A reading in place of FILE, like 'product_moisture=20.5 % wb'. Repeatable.",
)
@click.option(
    "--fit",
    "keys",
    multiple=True,
    metavar="KEY[=LOW:HIGH]",
    help="A case or material key to fit. Repeatable. By default, the constants that the measurements need.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADER=MEANING",
    help="Like 'Xout=product_moisture (% db)', or 'notes=ignore'.",
)
@click.option(
    "--error",
    "errors",
    multiple=True,
    metavar="RESULT=SIZE",
    help="A measurement's standard deviation, like 'air_out_temperature=0.5 K'.",
)
@click.option(
    "--material",
    "material_file",
    type=click.Path(path_type=Path),
    help="Write the calibrated material (.toml).",
)
@file_options
@presents((*TABLES, ".toml"))
@progress_bar()
def calibrate(
    case: str,
    file: str | None,
    observed: Sequence[str],
    settings: Sequence[str],
    keys: Sequence[str],
    columns: Sequence[str],
    errors: Sequence[str],
    material_file: Path | None,
    **more: Any,
) -> "View":
    """Fit keys of a case to readings or to a table. -o FILE.toml writes the calibrated case."""
    with loading():
        from fluidry.api.calibration import calibrate as study
    spans = {key.strip(): span or None for key, _, span in (item.partition("=") for item in keys)}
    if material_file:
        output_files.check_path(material_file, (".toml",), [case, file] if file else [case])
        saved = click.get_current_context().params["saved"]
        if material_file.resolve() in (path.resolve() for path in saved):
            raise InputError(
                f"-o and --material both name {material_file}. Give the case and the material a file each"
            )
        if spans and not any(key.lower().startswith("material.") for key in spans):
            raise InputError(
                "--fit names no key of the material, so there is none to save. -o saves the case"
            )
    found = study(
        case,
        file,
        spans,
        observed=_readings(observed),
        columns=pairs(columns, "--column"),
        errors=pairs(errors, "--error"),
        overrides=overrides(settings),
        **more,
    )
    if material_file:
        found.save_material(material_file)
    return found
