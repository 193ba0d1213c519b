"""IDAES unit models of dryers.

Where IDAES finds no Ipopt of its own, importing this package makes fluidry's solver its default.
"""

import shutil

import idaes

from fluidry.solver import SOLVER_NAME
from fluidry.unit_models.air_heater import AirHeater
from fluidry.unit_models.base import DryerUnitInitializer
from fluidry.unit_models.downcomer import Downcomer
from fluidry.unit_models.fan import Fan
from fluidry.unit_models.fluidized_stage import FluidizedStage
from fluidry.unit_models.plug_flow_bed import PlugFlowBed
from fluidry.unit_models.spouted_cell import SpoutedCell
from fluidry.unit_models.tempering_bin import TemperingBin

if idaes.cfg.default_solver == "ipopt" and shutil.which("ipopt") is None:
    idaes.cfg.default_solver = SOLVER_NAME

__all__ = [
    "AirHeater",
    "Downcomer",
    "DryerUnitInitializer",
    "Fan",
    "FluidizedStage",
    "PlugFlowBed",
    "SpoutedCell",
    "TemperingBin",
]
