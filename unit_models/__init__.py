"""IDAES unit models of dryers.

Where IDAES finds no Ipopt of its own, importing this package makes fluidry's solver its default.
"""

import shutil

import idaes

from fluidry.solver import SOLVER_NAME
from fluidry.unit_models.air.air_heater import AirHeater, Condenser, ElectricHeater, SteamHeater
from fluidry.unit_models.air.air_junctions import AirHeader, AirMixer
from fluidry.unit_models.air.burner import Burner
from fluidry.unit_models.air.cyclone import Cyclone
from fluidry.unit_models.air.dehumidifier import Dehumidifier
from fluidry.unit_models.air.duct import Duct
from fluidry.unit_models.air.fan import Fan
from fluidry.unit_models.air.heat_pump import HeatPump
from fluidry.unit_models.air.heat_recovery import HeatRecovery
from fluidry.unit_models.air.solar_collector import SolarCollector
from fluidry.unit_models.beds.flat_bed import FlatBed
from fluidry.unit_models.beds.fluidized_stage import FluidizedStage
from fluidry.unit_models.beds.packed_column import PackedColumn
from fluidry.unit_models.beds.plug_flow_bed import PlugFlowBed
from fluidry.unit_models.beds.spouted_cell import SpoutedCell
from fluidry.unit_models.core.base import DryerUnitInitializer
from fluidry.unit_models.solids.downcomer import Downcomer
from fluidry.unit_models.solids.fines_mixer import FinesMixer
from fluidry.unit_models.solids.tempering_bin import TemperingBin

if idaes.cfg.default_solver == "ipopt" and shutil.which("ipopt") is None:
    idaes.cfg.default_solver = SOLVER_NAME

__all__ = [
    "AirHeader",
    "AirHeater",
    "AirMixer",
    "Burner",
    "Condenser",
    "Cyclone",
    "Dehumidifier",
    "Downcomer",
    "DryerUnitInitializer",
    "Duct",
    "ElectricHeater",
    "Fan",
    "FinesMixer",
    "FlatBed",
    "FluidizedStage",
    "HeatPump",
    "HeatRecovery",
    "PackedColumn",
    "PlugFlowBed",
    "SolarCollector",
    "SpoutedCell",
    "SteamHeater",
    "TemperingBin",
]
