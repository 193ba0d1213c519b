"""The tabs, in their order."""

from typing import Protocol

from fluidry.ui.state.work import DRYER, Work
from fluidry.ui.tabs.calibrate_tab import CalibrateTab
from fluidry.ui.tabs.compare_tab import CompareTab
from fluidry.ui.tabs.dryer_tab import DryerTab, TablesTab
from fluidry.ui.tabs.laboratory_tab import LaboratoryTab
from fluidry.ui.tabs.map_tab import MapTab
from fluidry.ui.tabs.operate_tab import OperateTab
from fluidry.ui.tabs.optimise_tab import OptimiseTab
from fluidry.ui.tabs.pareto_tab import ParetoTab
from fluidry.ui.tabs.season_tab import SeasonTab
from fluidry.ui.tabs.sensitivity_tab import SensitivityTab
from fluidry.ui.tabs.start_tab import StartTab
from fluidry.ui.widgets.forms import fill, filled


class Tab(Protocol):
    @property
    def NAME(self) -> str: ...

    def show(self) -> None: ...


def all_tabs(work: Work, dryer: DryerTab, compare: CompareTab) -> list[Tab]:
    """Their forms are saved with the work from now on."""

    def show_forms() -> None:
        for form in work.forms.values():
            for key, value in list(form.items()):
                fill(form, key, value)

    filled.subscribe(lambda: work.changed())
    work.reopened.subscribe(show_forms)
    tabs: list[Tab] = [
        StartTab(work),
        dryer,
        TablesTab(work.bench),
        compare,
        LaboratoryTab(work),
        CalibrateTab(work),
        SensitivityTab(work),
        MapTab(work.bench),
        OptimiseTab(work),
        ParetoTab(work),
        OperateTab(work),
        SeasonTab(work),
    ]
    if work.bench.question.tab not in (tab.NAME for tab in tabs):  # as a save may have it
        work.bench.question = work.bench.question._replace(tab=DRYER)
    return tabs
