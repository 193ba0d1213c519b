"""Simulate, fit and optimise fluidized-bed and spouted-bed dryers.

Each name is imported when first used, because IDAES takes seconds to load and not everything needs it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fluidry import moved
from fluidry.version import __version__ as __version__

moved.install()

if TYPE_CHECKING:
    from fluidry.api.calibration import calibrate
    from fluidry.api.comparison import compare
    from fluidry.api.log_analysis import analyze
    from fluidry.api.material_constants import fit
    from fluidry.api.operation import operate
    from fluidry.api.optimum import optimize
    from fluidry.api.run import simulate
    from fluidry.api.season import season
    from fluidry.api.sensitivities import sensitivity, sobol, uncertainty
    from fluidry.api.sizing import size
    from fluidry.api.sweeps import sweep
    from fluidry.api.validation import validate
    from fluidry.flowsheets.any_model.reading import from_model
    from fluidry.flowsheets.cases.case import load_case
    from fluidry.inputs.errors import InputError, NoSolutionError
    from fluidry.properties.materials import load_material
    from fluidry.solver import get_solver

_HOMES = {
    "InputError": "inputs.errors",
    "NoSolutionError": "inputs.errors",
    "analyze": "api.log_analysis",
    "calibrate": "api.calibration",
    "compare": "api.comparison",
    "fit": "api.material_constants",
    "from_model": "flowsheets.any_model.reading",
    "get_solver": "solver",
    "load_case": "flowsheets.cases.case",
    "load_material": "properties.materials",
    "operate": "api.operation",
    "optimize": "api.optimum",
    "season": "api.season",
    "sensitivity": "api.sensitivities",
    "simulate": "api.run",
    "size": "api.sizing",
    "sobol": "api.sensitivities",
    "sweep": "api.sweeps",
    "uncertainty": "api.sensitivities",
    "validate": "api.validation",
}
__all__ = [
    "InputError",
    "NoSolutionError",
    "analyze",
    "calibrate",
    "compare",
    "fit",
    "from_model",
    "get_solver",
    "load_case",
    "load_material",
    "operate",
    "optimize",
    "season",
    "sensitivity",
    "simulate",
    "size",
    "sobol",
    "sweep",
    "uncertainty",
    "validate",
]


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'fluidry' has no attribute {name!r}")
        return getattr(import_module(f"fluidry.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
