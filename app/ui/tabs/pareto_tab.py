"""The tab that trades one objective against another. Any design of the front can be taken."""

from fluidry.api.blocks import Block, Line
from fluidry.api.optimum import optimize
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.flowsheets.result_keys import result_kind
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Quantity, joined
from fluidry.inputs.unit_systems import shown_kind
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft
from fluidry.ui.tabs.optimise_tab import GOALS, OptimiseTab, with_inputs
from fluidry.ui.tabs.study_tab import Study
from fluidry.ui.widgets.controls import box, select
from fluidry.ui.widgets.file_options import keywords, option_fields
from fluidry.ui.widgets.forms import chooser, kept
from fluidry.ui.widgets.study_outcome import Finding

_POINTS = {"front_points": "How many designs to find along the front"}


def _label(number: int, objectives: dict[str, float]) -> Message:
    values = (
        Message("{} {}", quantity_phrase(name), Quantity(value, shown_kind(name, result_kind(name))))
        for name, value in objectives.items()
    )
    return Message("{}: {}", number, joined(", ", values))


class ParetoTab(OptimiseTab):
    NAME, RUN = "Pareto", "Find the front"
    ABOUT = "Finds the designs that no other beats in both objectives. The case's own limits always hold."
    TAKING = "Design", "Take this design"

    def start_again(self) -> None:
        super().start_again()
        second = "cost_per_tonne" if self.form["objective"] == "specific_energy" else "specific_energy"
        self.form |= {"second_goal": "minimize", "second": second, "front_points": "7"}

    def study(self, draft: Draft) -> Study:
        case, units, (options, question) = draft.case, self.bench.units, self.question()
        goal, second = self.form["second_goal"], self.form["second"]
        if not second:
            raise InputError("choose a second objective")
        options |= {"pareto": f"{goal} {second}"} | keywords(self.form, _POINTS)
        question += f" Against that, {GOALS[goal].lower()} {quantity_phrase(second)}."

        def work(progress: Progress) -> Finding:
            found, offers = optimize(case, **options, progress=progress), []
            assert found.front is not None
            for number, (_, row) in enumerate(found.front.iterrows(), 1):
                inputs = row.dropna().to_dict()  # a design with fewer stages has fewer inputs
                objectives = {name: inputs.pop(name) for name in (found.objective, second)}
                offers.append((_label(number, objectives), with_inputs(draft, inputs, units)))

            def blocks() -> list[Block]:
                warnings = (Line(warning, "warning") for warning in found.warnings)
                return [Line(question, "note"), *warnings, found.in_brief()[-1]]

            return Finding(found, blocks, {"Pareto front": found.plot}, list(offers))

        return work

    def show_goals(self) -> None:
        super().show_goals()
        with box("line"):
            kept(select("Against", GOALS), self.form, "second_goal")
            chooser("Second objective", self.bench.results, self.form, "second").classes("grow")
        option_fields(self.form, _POINTS)
