"""Figures. Each module loads when first used, because matplotlib is slow to import."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fluidry.plots import bars, laboratory, measured, operation, run, studies, year

__all__ = ["bars", "laboratory", "measured", "operation", "run", "studies", "year"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
