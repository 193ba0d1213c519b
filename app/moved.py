"""Keeps the module paths of earlier releases importable."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

#: Each old path with the modules that hold its contents now, all under `fluidry`.
MOVES: dict[str, tuple[str, ...]] = {
    "properties.errors": ("inputs.errors",),
    "properties.files": ("inputs.text_files",),
    "properties.keys": ("inputs.keys",),
    "properties.quantities": ("inputs.quantities",),
    "properties.plain": ("inputs.json_types",),
    "studies.tables": ("inputs.tables.reader", "inputs.tables.columns", "inputs.tables.workbook"),
    "studies.table_layout": ("inputs.tables.dialect",),
    "unit_models.fluidization": ("unit_models.correlations.fluidization",),
    "unit_models.spouting": ("unit_models.correlations.spouting",),
    "unit_models.batch_correlations": ("unit_models.correlations.whole_batches",),
    "flowsheets.case": ("flowsheets.cases.case", "flowsheets.cases.addresses", "flowsheets.cases.overrides"),
    "flowsheets.case_keys": (
        "flowsheets.key_table",
        "flowsheets.cases.case",
        "flowsheets.cases.rules",
        "flowsheets.core.ambient",
    ),
    "flowsheets.case_checks": (
        "flowsheets.cases.case_checks",
        "flowsheets.core.supplies",
        "flowsheets.cases.freedom",
    ),
    "flowsheets.bundled": ("flowsheets.cases.bundled",),
    "studies.ranges": ("flowsheets.cases.ranges",),
    "studies.keyed_columns": ("flowsheets.cases.point_tables",),
    "flowsheets.network": ("flowsheets.core.network",),
    "flowsheets.builder": ("flowsheets.building.builder",),
    "flowsheets.air_side": ("flowsheets.building.section_builder",),
    "flowsheets.accounts": ("flowsheets.accounting.accounts",),
    "flowsheets.exergy": ("flowsheets.accounting.exergy", "flowsheets.building.dead_state"),
    "flowsheets.costing": ("flowsheets.accounting.costing",),
    "flowsheets.verdicts": ("flowsheets.accounting.verdicts",),
    "flowsheets.simulator": ("flowsheets.solving.simulator", "flowsheets.solving.steady"),
    "flowsheets.specs": ("flowsheets.solving.specs",),
    "flowsheets.transient": ("flowsheets.solving.transient",),
    "flowsheets.pool": ("flowsheets.solving.pool",),
    "flowsheets.result": ("flowsheets.solving.result",),
    "studies.sweeps": ("studies.sweeps.parametric",),
    "studies.sensitivities": ("studies.sweeps.sensitivities",),
    "studies.optimization": ("studies.optimization.optimizer",),
    "studies.design_problem": ("studies.optimization.design_problem", "studies.optimization.binding_limits"),
    "studies.fitting": (
        "studies.fitting.material_constants",
        "api.material_constants",
        "studies.fitting.table_fit",
    ),
    "studies.curve_fitting": ("studies.fitting.drying_curves",),
    "studies.curve_models": ("studies.fitting.thin_layer_models",),
    "studies.drying_data": ("studies.fitting.curve_table",),
    "studies.isotherm_fitting": ("studies.fitting.sorption_isotherms",),
    "studies.regression": ("studies.fitting.confidence_intervals",),
    "studies.estimation": ("studies.calibration.dryer_least_squares",),
    "studies.calibration": ("studies.calibration.estimation",),
    "studies.analysis": ("api.log_analysis", "studies.logs.log_analysis"),
    "studies.air_log": ("studies.logs.log_table",),
    "studies.rig_settings": ("studies.logs.log_settings",),
    "studies.columns": (
        "inputs.tables.roles",
        "inputs.tables.header_words",
        "inputs.tables.column_values",
        "inputs.tables.times",
    ),
    "studies.convergence": ("studies.benchmarks.convergence",),
    "studies.random_cases": ("studies.benchmarks.random_cases",),
    "studies.validation.data": ("studies.validation.published_tables",),
    "studies.validation.fits": ("studies.validation.stored_constants",),
    "studies.design": (),
    "studies.laboratory": (),
    "cli_options": ("cli.options",),
    "cli_laboratory": ("cli.laboratory",),
    "blocks": ("api.blocks",),
    "output": ("api.output_files",),
    "views.fitting": ("api.material_constants",),
    "views.analysis": ("api.log_analysis",),
    "inputs.header_words": ("inputs.tables.header_words",),
    "inputs.table_columns": ("inputs.tables.columns",),
    "inputs.table_dialect": ("inputs.tables.dialect",),
    "inputs.table_reader": ("inputs.tables.reader",),
    "inputs.table_workbook": ("inputs.tables.workbook",),
    "studies.laboratory.column_roles": ("inputs.tables.roles",),
    "studies.laboratory.column_times": ("inputs.tables.times",),
    "studies.laboratory.column_values": ("inputs.tables.column_values",),
    "solver.plugin": ("solver.plugin.pyomo_solver",),
    "solver.duals": ("solver.plugin.duals",),
    "solver.ipopt_options": ("solver.plugin.ipopt_options",),
    "solver.outcome": ("solver.plugin.outcome",),
    "solver.problem": ("solver.plugin.problem",),
    "solver.screening": ("solver.plugin.screening",),
    "solver.search": ("solver.plugin.search",),
    "unit_models.base": ("unit_models.core.base",),
    "unit_models.limits": ("unit_models.core.limits",),
    "unit_models.bed": ("unit_models.beds.bed",),
    "unit_models.mixed_bed": ("unit_models.beds.mixed_bed",),
    "unit_models.bubbling": ("unit_models.beds.bubbling",),
    "unit_models.distributor": ("unit_models.beds.distributor",),
    "unit_models.fluidized_stage": ("unit_models.beds.fluidized_stage",),
    "unit_models.plug_flow_bed": ("unit_models.beds.plug_flow_bed",),
    "unit_models.axial_grid": ("unit_models.beds.axial_grid",),
    "unit_models.spouted_cell": ("unit_models.beds.spouted_cell",),
    "unit_models.spouted_window": ("unit_models.beds.spouted_window",),
    "unit_models.air_unit": ("unit_models.air.air_unit",),
    "unit_models.air_heater": ("unit_models.air.air_heater",),
    "unit_models.air_junctions": ("unit_models.air.air_junctions",),
    "unit_models.burner": ("unit_models.air.burner",),
    "unit_models.dehumidifier": ("unit_models.air.dehumidifier",),
    "unit_models.duct": ("unit_models.air.duct",),
    "unit_models.fan": ("unit_models.air.fan",),
    "unit_models.heat_pump": ("unit_models.air.heat_pump",),
    "unit_models.heat_recovery": ("unit_models.air.heat_recovery",),
    "unit_models.solar_collector": ("unit_models.air.solar_collector",),
    "unit_models.downcomer": ("unit_models.solids.downcomer",),
    "unit_models.tempering_bin": ("unit_models.solids.tempering_bin",),
    "unit_models.particle": ("unit_models.solids.particle",),
    "unit_models.spread": ("unit_models.solids.spread",),
    "unit_models.ageing": ("unit_models.solids.ageing",),
    "studies.design.sweeps": ("studies.sweeps.parametric",),
    "studies.design.sensitivities": ("studies.sweeps.sensitivities",),
    "studies.design.comparison": ("studies.sweeps.side_by_side",),
    "studies.design.optimization": ("studies.optimization.optimizer",),
    "studies.design.design_problem": ("studies.optimization.design_problem",),
    "studies.design.design_search": ("studies.optimization.design_search",),
    "studies.design.binding_limits": ("studies.optimization.binding_limits",),
    "studies.design.trust_region": ("studies.optimization.trust_region",),
    "studies.design.sizing": ("studies.sizing.selection",),
    "studies.design.duty": ("studies.sizing.duty",),
    "studies.design.layouts": ("studies.sizing.layouts",),
    "studies.design.round_sizes": ("studies.sizing.round_sizes",),
    "studies.design.season": ("studies.season.hour_by_hour",),
    "studies.design.season_targets": ("studies.season.targets",),
    "studies.design.season_totals": ("studies.season.totals",),
    "studies.design.built_dryer": ("studies.season.controls", "studies.operation.built_dryer"),
    "studies.season.built_dryer": ("studies.season.controls", "studies.operation.built_dryer"),
    "studies.season.operating_times": ("studies.weather.operating_times",),
    "studies.design.hourly_solver": ("studies.season.hourly_solver",),
    "studies.design.operating_times": ("studies.weather.operating_times",),
    "studies.design.weather": ("studies.weather.records", "studies.weather.hours"),
    "studies.design.weather_files": ("studies.weather.files",),
    "studies.design.weather_stations": ("studies.weather.stations", "studies.weather.sunlight"),
    "studies.design.weather_tables": ("studies.weather.tables", "studies.weather.headers"),
    "studies.design.weather_times": ("inputs.tables.times",),
    "studies.laboratory.log_analysis": ("studies.logs.log_analysis",),
    "studies.laboratory.log_settings": ("studies.logs.log_settings",),
    "studies.laboratory.log_table": ("studies.logs.log_table",),
    "studies.laboratory.calibration": ("studies.calibration.estimation",),
    "studies.laboratory.calibrated_band": ("studies.calibration.calibrated_band",),
    "studies.laboratory.calibration_table": ("studies.calibration.calibration_table",),
    "studies.laboratory.dryer_least_squares": ("studies.calibration.dryer_least_squares",),
    "studies.validation.comparison": ("studies.validation.agreement",),
    "studies.laboratory.sorption_isotherms": ("studies.fitting.sorption_isotherms",),
    "studies.laboratory.confidence_intervals": ("studies.fitting.confidence_intervals",),
    "studies.laboratory.run_finder": ("studies.fitting.run_finder",),
    "studies.laboratory.moisture_series": ("studies.fitting.moisture_series",),
    "studies.laboratory.isotherm_table": ("studies.fitting.isotherm_table",),
    "studies.laboratory.curve_sense": ("studies.fitting.curve_sense",),
    "studies.laboratory.curve_ends": ("studies.fitting.curve_ends",),
    "studies.laboratory.hull": ("studies.fitting.hull",),
    "studies.laboratory.curve_table": ("studies.fitting.curve_table",),
    "studies.laboratory.material_constants": ("studies.fitting.material_constants",),
    "studies.laboratory.table_fit": ("studies.fitting.table_fit",),
    "studies.laboratory.thin_layer_models": ("studies.fitting.thin_layer_models",),
    "studies.laboratory.table_layout": ("studies.fitting.table_layout",),
    "studies.laboratory.drying_curves": ("studies.fitting.drying_curves",),
    "studies.laboratory.fit_options": ("studies.fitting.fit_options",),
    "views.output_files": ("api.output_files",),
    "views.optimum": ("api.optimum",),
    "views.calibration": ("api.calibration",),
    "views.base": ("api.base",),
    "views": (),
    "views.datasheet": ("api.datasheet",),
    "views.log_analysis": ("api.log_analysis",),
    "views.tables": ("api.tables",),
    "views.material_constants": ("api.material_constants",),
    "views.sensitivities": ("api.sensitivities",),
    "views.library": ("api.library",),
    "views.sizing": ("api.sizing",),
    "views.run": ("api.run",),
    "views.comparison": ("api.comparison",),
    "views.validation": ("api.validation",),
    "views.fit_tables": ("api.fit_tables",),
    "views.sweeps": ("api.sweeps",),
    "views.blocks": ("api.blocks",),
    "views.season": ("api.season",),
    "views.benchmarks": ("api.benchmarks",),
    "plots.diagram": ("plots.diagram.figure",),
    "plots.diagram_content": ("plots.diagram.content",),
    "plots.diagram_grid": ("plots.diagram.columns",),
    "plots.diagram_layout": ("plots.diagram.layout",),
    "plots.diagram_shapes": ("plots.diagram.shapes",),
    "plots.diagram_sheet": ("plots.diagram.geometry", "plots.diagram.routing"),
    "plots.diagram_svg": ("plots.diagram.svg",),
    "plots.season": ("plots.year",),
    "plots.comparison": ("plots.bars",),
    "cli.season": ("cli.weather",),
    "ui.gate": ("ui.server.access",),
    "ui.page": ("ui.server.page",),
    "ui.draft": ("ui.state.draft",),
    "ui.workbench": ("ui.state.workbench",),
    "ui.files": ("ui.state.files",),
    "ui.jobs": ("ui.state.jobs",),
    "ui.lab_file": ("ui.state.lab_file",),
    "ui.fields": ("ui.state.fields",),
    "ui.direct": ("ui.widgets.direct",),
    "ui.echarts": ("ui.widgets.echarts",),
    "ui.field_row": ("ui.widgets.field_row",),
    "ui.forms": ("ui.widgets.forms",),
    "ui.key_rows": ("ui.widgets.key_rows",),
    "ui.result_map": ("ui.widgets.result_map",),
    "ui.answer": ("ui.widgets.answer",),
    "ui.inputs_panel": ("ui.widgets.inputs_panel",),
    "ui.compare_tab": ("ui.tabs.compare_tab",),
    "ui.dryer_tab": ("ui.tabs.dryer_tab",),
    "ui.laboratory_tab": ("ui.tabs.laboratory_tab",),
    "ui.map_tab": ("ui.tabs.map_tab",),
    "ui.optimise_tab": ("ui.tabs.optimise_tab",),
    "ui.start_tab": ("ui.tabs.start_tab",),
    "ui.server": ("ui.server.loopback",),
    "ui.widgets": ("ui.widgets.controls",),
    "flowsheets.cases.air_keys": (
        "flowsheets.core.ambient",
        "flowsheets.core.supplies",
        "flowsheets.catalogue",
    ),
    "flowsheets.cases.air_layout": ("flowsheets.core.supplies", "flowsheets.cases.freedom"),
    "flowsheets.cases.case_keys": ("flowsheets.key_table", "flowsheets.cases.case"),
    "flowsheets.cases.idle_keys": ("flowsheets.cases.rules",),
    "flowsheets.cases.relations": ("flowsheets.cases.rules", "flowsheets.core.ambient"),
    "flowsheets.building.network": ("flowsheets.core.network",),
    "flowsheets.building.air_train": ("flowsheets.core.air_train",),
    "flowsheets.building.batch_defaults": ("flowsheets.core.set_air",),
    "flowsheets.building.air_side": ("flowsheets.building.section_builder",),
    "flowsheets.building.air_equipment": ("flowsheets.catalogue",),
    "flowsheets.building.air_to_beds": ("flowsheets.equipment.air_supply",),
    "flowsheets.building.heat_sources": ("flowsheets.equipment.heater",),
}


class _Split(ModuleType):
    """Stands for a module whose contents went to several, or for one that has become a package."""

    def __getattr__(self, name: str) -> Any:
        is_module = PathFinder.find_spec(name, vars(self).get("__path__", []))
        for home in () if name.startswith("__") or is_module else _homes(self.__name__):
            if hasattr(home, name):
                return getattr(home, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def _homes(path: str) -> list[ModuleType]:
    return [import_module(f"fluidry.{home}") for home in MOVES[path.removeprefix("fluidry.")]]


class _GrownLoader(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Split(spec.name)


class _Importer:
    """An old path gives the very module that it moved to, so that there is one copy of each class."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("fluidry.") or (old := name.removeprefix("fluidry.")) not in MOVES:
            return None
        if (grown := PathFinder.find_spec(name, path)) and grown.origin:
            grown.loader = _GrownLoader(name, grown.origin)
            return grown
        is_package = any(other.startswith(f"{old}.") for other in MOVES)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Split(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if len(homes := _homes(module.__name__)) == 1 and not hasattr(module, "__path__"):
            sys.modules[module.__name__] = homes[0]


def install() -> None:
    sys.meta_path.insert(0, _Importer())
