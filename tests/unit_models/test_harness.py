"""Every unit gets the same checks. To add one, add a function that sets it up."""

import io
from operator import attrgetter

import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import InitializationStatus
from idaes.core.scaling import get_scaling_factor
from idaes.core.solvers import get_solver
from idaes.core.util import DiagnosticsToolbox
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import (
    ConcreteModel,
    Constraint,
    TransformationFactory,
    assert_optimal_termination,
    units,
    value,
)
from pyomo.network import Port
from pyomo.util.check_units import assert_units_consistent

import fluidry
from fluidry.properties.liquid_water import LiquidWater
from fluidry.properties.moist_air import MoistAir
from fluidry.properties.wet_solids import WetSolids
from fluidry.unit_models import (
    AirHeader,
    AirHeater,
    AirMixer,
    Burner,
    Condenser,
    Dehumidifier,
    Downcomer,
    Duct,
    ElectricHeater,
    Fan,
    FlatBed,
    FluidizedStage,
    HeatPump,
    HeatRecovery,
    PackedColumn,
    PlugFlowBed,
    SolarCollector,
    SpoutedCell,
    SteamHeater,
    TemperingBin,
)

PLATE = {"overflow_height": 0.1, "orifice_diameter": 0.002, "open_area": 0.08}
HEATED_TUBES = {"tube_area": 0.05, "tube_temperature": 380}
CELLS = {"cells": 12, "cell_width": 0.075, "inlet_diameter": 0.015}
TUBE = {"tube_diameter": 0.026, "tube_length": 0.38, "tube_gap": 0.028, "holes": 114, "hole_diameter": 0.002}
#: The unit, its material (None for air alone), its options and the variables to fix.
UNITS = {
    "heater": (AirHeater, None, {}, {"heat_duty": 2000}),
    "fan": (Fan, None, {}, {"efficiency": 0.7, "pressure_rise": 3000}),
    "chiller": (AirHeater, None, {}, {"heat_duty": -2000}),
    "electric heater": (ElectricHeater, None, {}, {"heat_duty": 2000}),
    "steam heater": (SteamHeater, None, {}, {"heat_duty": 2000}),
    "condenser": (Condenser, None, {}, {"heat_duty": 2000, "coil_temperature": 355}),
    "direct burner": (Burner, None, {"fuel": "rice-husk", "direct": True}, {"heat_duty": 2000}),
    "indirect burner": (Burner, None, {"fuel": "diesel"}, {"heat_duty": 2000}),
    "surface heater": (SteamHeater, None, {"surface": True}, {"heat_duty": 2000, "surface_temperature": 400}),
    "duct": (Duct, None, {}, {"pressure_drop": 1000}),
    "mixer": (AirMixer, None, {"inlets": ["air", "exhaust"]}, {}),
    "header": (AirHeader, None, {}, {"first_outlet.flow_dry": 0.03}),
    "dampers": (
        AirHeader,
        None,
        {"dampers": True},
        {"first_outlet.flow_dry": 0.03, "first_outlet.pressure": 103000, "second_outlet.pressure": 102000},
    ),
    "recovery": (HeatRecovery, None, {}, {"effectiveness": 0.7}),
    "dehumidifier": (Dehumidifier, None, {}, {"dew_point": 283}),
    "heat pump": (
        HeatPump,
        None,
        {},
        {"heat_taken": 3000, "heat_given": 5000, "cold_temperature": 283, "hot_temperature": 335},
    ),
    "collector": (SolarCollector, None, {}, {"area": 10, "irradiance": 800}),
    "downcomer": (
        Downcomer,
        "wheat",
        {},
        {"height": 0.1, "diameter": 0.05, "length": 1, "back_pressure": 500},
    ),
    "bin": (TemperingBin, "wheat", {}, {"residence_time": 600}),
    "sand bin": (TemperingBin, "sand", {}, {"residence_time": 600}),
    "sand stage": (FluidizedStage, "sand", {}, {"diameter": 0.3, **PLATE}),
    "grain stage": (FluidizedStage, "paddy", {}, {"diameter": 0.25, **PLATE}),
    "wall at a temperature": (
        FluidizedStage,
        "wheat",
        {"wall_heating": "correlation"},
        {"diameter": 0.25, "wall_temperature": 350, **PLATE},
    ),
    "wall at a power": (
        FluidizedStage,
        "wheat",
        {"wall_heating": "conductance"},
        {"diameter": 0.25, "wall_heat": 900, "wall_conductance": 40, **PLATE},
    ),
    "heated tubes": (FluidizedStage, "sand", {"tubes": True}, {"diameter": 0.3, **HEATED_TUBES, **PLATE}),
    "tubes in plug flow": (
        PlugFlowBed,
        "sand",
        {"elements": 2, "tubes": True},
        {"length": 0.5, "width": 0.1, **HEATED_TUBES, **PLATE},
    ),
    "plug flow": (PlugFlowBed, "paddy", {"elements": 3}, {"length": 0.5, "width": 0.1, **PLATE}),
    "sand plug flow": (PlugFlowBed, "sand", {"elements": 2}, {"length": 0.5, "width": 0.1, **PLATE}),
    "packed column": (PackedColumn, "corn", {"layers": 3, "elements": 1}, {"area": 0.3, "depth": 0.2}),
    "sand column": (PackedColumn, "sand", {"layers": 3, "elements": 1}, {"area": 2, "depth": 0.02}),
    "tube": (SpoutedCell, "barley-rig", {}, {"overflow_height": 0.2, **CELLS, **TUBE}),
    "open spout": (SpoutedCell, "ragi-rig", {"draft_tube": False}, {"overflow_height": 0.15, **CELLS}),
}


def build(kind, material, options, fixed, **flowsheet):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(**({"dynamic": False} | flowsheet))
    m.fs.air, m.fs.solids = MoistAir(), WetSolids(material=material or "sand")
    m.fs.water = LiquidWater()
    packages = {
        name: m.fs.component(name.removesuffix("_properties"))
        for name in ("air_properties", "solids_properties", "water_properties")
        if name in kind._ComponentDataClass.CONFIG
    }
    unit = m.fs.unit = kind(**packages, **options)
    if flowsheet:
        TransformationFactory("dae.collocation").apply_to(m, nfe=12, ncp=3)
    inlets = {"air_inlet": {"flow_dry": 0.1, "humidity_ratio": 0.011, "temperature": 330, "pressure": 104000}}
    inlets["solids_inlet"] = {"flow_dry": 0.01, "moisture": 0.25, "temperature": 300}
    inlets["exhaust_inlet"] = {"flow_dry": 0.1, "humidity_ratio": 0.4, "temperature": 350, "pressure": 104000}
    for port, state in inlets.items():
        for name, number in state.items() if hasattr(unit, port) else ():
            getattr(getattr(unit, port), name).fix(number)
    for name, number in fixed.items():
        attrgetter(name)(unit).fix(number)
    return m


def streams(unit):
    """The state behind each port, with 1 for an inlet and -1 for an outlet."""
    names = [port.local_name.removesuffix("let") for port in unit.component_objects(Port, descend_into=False)]
    return [(1 if name.endswith("_in") else -1, unit.component(name)[0]) for name in names]


@pytest.fixture(scope="module", params=UNITS)
def model(request):
    return build(*UNITS[request.param])


def test_structure(model):
    assert degrees_of_freedom(model) == 0
    assert_units_consistent(model)
    DiagnosticsToolbox(model).assert_no_structural_warnings()


def test_initializes_scales_solves_and_reports(model):
    unit = model.fs.unit
    assert unit.default_initializer().initialize(unit) == InitializationStatus.Ok
    unit.default_scaler().scale_model(unit)
    assert all(get_scaling_factor(law) > 0 for law in unit.component_data_objects(Constraint))
    assert_optimal_termination(get_solver().solve(model))  # IDAES's own function, with no Ipopt installed
    text = io.StringIO()
    unit.report(ostream=text)
    assert "Unit Performance" in text.getvalue() and ("Temperature, K" in text.getvalue()) == bool(
        streams(unit)
    )


def test_conserves_mass_and_energy_and_generates_entropy(model):
    unit = model.fs.unit
    unit.default_initializer().initialize(unit)

    def net(flow):
        return value(sum(sign * flow(state) for sign, state in streams(unit)))

    heat = unit.heat_flows(0).values()
    work = value(unit.uses(0).get("electric_power", 0))
    assert net(lambda s: getattr(s, "flow_dry", 0)) == pytest.approx(0, abs=1e-12)
    assert net(lambda s: s.flow_water) == pytest.approx(0, abs=1e-12)
    assert net(lambda s: getattr(s, "flow_dry", s.flow_water) * s.enthalpy) + value(
        sum(q for q, _ in heat)
    ) + work == pytest.approx(0, abs=1e-6)
    assert (
        net(lambda s: getattr(s, "flow_dry", s.flow_water) * s.entropy) + value(sum(q / t for q, t in heat))
        <= 1e-10
    )


def test_a_fixed_outlet_pressure_frees_the_inlet():
    m = build(*UNITS["grain stage"])
    unit = m.fs.unit
    unit.air_inlet.pressure.unfix()
    unit.air_outlet.pressure.fix(101325)
    unit.default_initializer().initialize(unit)
    assert unit.air_inlet.pressure[0].value == pytest.approx(
        101325 + unit.hydrodynamics[0].pressure_drop.value
    )


def test_a_dynamic_spouted_cell_by_collocation_meets_the_integrator():
    """Pyomo.DAE and SUNDIALS on the same unit."""
    m = build(
        SpoutedCell,
        "barley-rig",
        {"batch": True},
        CELLS | TUBE,
        dynamic=True,
        time_set=[0, 600],
        time_units=units.s,
    )
    unit = m.fs.unit
    unit.air_inlet.pressure.unfix()
    unit.air_outlet.pressure.fix(101325)
    unit.holdup[0].fix(6.4)
    unit.bed_moisture[0, :].fix(0.25)
    unit.bed_enthalpy[0].fix(value(m.fs.solids.enthalpy(300, 0.25)))
    unit.default_initializer().initialize(unit)
    changes = {
        "dryer.cells": 12,
        "batch": {"wet_mass": "8 kg", "duration": "600 s"},
        "air": {"flow": "0.1 kg/s", "temperature": "330 K"},
    }
    run = fluidry.simulate(
        "spouted-batch", changes | {"feed": {"moisture": "0.25 db", "temperature": "300 K"}}
    )
    assert value(unit.solids_out[600].mean_moisture) == pytest.approx(
        run.summary["product_moisture"], rel=1e-4
    )


def test_a_dynamic_flat_bed_by_collocation_meets_the_integrator():
    time = {"dynamic": True, "time_set": [0, 600], "time_units": units.s}
    m = build(FlatBed, "wheat", {"layers": 3}, {"area": 0.3}, **time)
    unit = m.fs.unit
    unit.air_inlet.pressure.unfix()
    unit.air_outlet.pressure.fix(101325)
    unit.holdup[0].fix(16)
    unit.bed_moisture[0, :, :].fix(0.25)
    unit.bed_enthalpy[0, :].fix(value(m.fs.solids.enthalpy(300, 0.25)))
    unit.solids_out[:].flow_dry.fix(1)
    unit.default_initializer().initialize(unit)
    case = {
        "ambient.humidity_ratio": "0.011 kg/kg",
        "feed": {"material": "wheat", "moisture": "0.25 db", "temperature": "300 K"},
        "batch": {"wet_mass": "20 kg", "duration": "600 s"},
        "air": {"flow": "0.1 kg/s", "temperature": "330 K"},
        "dryer": {"type": "packed", "area": "0.3 m2"},
        "resolution.layers": 3,
    }
    expected = fluidry.simulate(case).summary["product_moisture"]
    assert value(unit.solids_out[600].mean_moisture) == pytest.approx(expected, rel=1e-4)
