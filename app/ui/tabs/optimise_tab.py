"""The tab that searches for the best design. It starts from the case's own `optimize` table."""

import re
from collections.abc import Mapping
from contextlib import suppress

from fluidry.api.blocks import Line
from fluidry.api.optimum import optimize
from fluidry.flowsheets.cases import ranges
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.phrases import quantity_phrase
from fluidry.flowsheets.result_keys import result_kind
from fluidry.inputs.errors import InputError
from fluidry.inputs.quantities import show
from fluidry.inputs.unit_systems import displaying, shown_kind
from fluidry.studies.sweeps.parametric import Progress
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.fields import field_of, label_of, variable_keys
from fluidry.ui.state.work import Work
from fluidry.ui.tabs.study_tab import Study, StudyTab, named
from fluidry.ui.widgets.controls import box, select
from fluidry.ui.widgets.forms import Form, chooser, kept, with_form
from fluidry.ui.widgets.key_rows import ENDS, Row, key_rows, usual_keys
from fluidry.ui.widgets.study_outcome import Finding

#: The keys that say how dry the product must be, each with a place for a section's prefix.
_AIMS = ("{}limits.product_moisture", "specs.{}product_moisture.target", "{}batch.target_moisture")
GOALS = {"minimize": "Lowest", "maximize": "Highest"}
_BOUNDS = {"low": "At least", "high": "At most"}


def with_inputs(draft: Draft, inputs: Mapping[str, float], units: str | None) -> Draft:
    """They come in SI, and are written in the units of their boxes."""
    fields = {name: field_of(draft, split_index(name)[0], units).in_plain_unit() for name in inputs}
    return draft.with_values(
        {name: field.written(field.from_si(inputs[name])) for name, field in fields.items()}
    )


class OptimiseTab(StudyTab):
    NAME, RUN, DOING = "Optimise", "Find the best", "Searching"
    ABOUT = "Finds the best design. The case's own limits and the operating window always hold."
    TAKING = "", "Take this design"

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self.form: Form = {}
        self._varied: list[Row] = []
        self._bounds: list[Row] | None = None
        self.start_again()
        self.bench.opened.subscribe(self.start_again)

    def _at_most_now(self, name: str) -> Row:
        answer, high = self.bench.answer, ""
        if answer and answer.result and name in answer.result.summary:
            with displaying(self.bench.display):
                high = show(answer.result.summary[name], shown_kind(name, result_kind(name)))
        return {"name": name, "low": "", "high": high}

    def start_again(self) -> None:
        draft = self.bench.draft
        table = {
            name.removeprefix("optimize."): held
            for name, held in draft.table.items()
            if name.startswith("optimize.")
        }
        goal = "maximize" if "maximize" in table else "minimize"
        self.form = {"goal": goal, "objective": str(table.get(goal, "cost_per_tonne"))}
        self._varied, self._bounds = [self.near(name) for name in usual_keys(draft)[:2]], None
        if isinstance(vary := table.get("vary"), Mapping):
            with suppress(InputError, ValueError):  # a table that `optimize` would refuse is not offered
                self._varied = [
                    {"name": name} | dict(zip(ENDS, map(str, ranges.ends(name, spec)), strict=True))
                    for name, spec in flatten(vary)
                ]
            texts = table.get("constraints", [])
            parts = [
                re.split(r"\s*([<>])=?\s*", str(text))
                for text in (texts if isinstance(texts, list) else [texts])
            ]
            self._bounds = [
                {
                    "name": name.strip(),
                    "low": bound if side == ">" else "",
                    "high": bound if side == "<" else "",
                }
                for name, side, bound in (part for part in parts if len(part) == 3)
            ]
        self.job.end()

    def entries(self) -> object:
        return self.form, named(self._varied), named(self._bounds or [])

    def question(self) -> tuple[Form, str]:
        """As `optimize` takes it, and in words, since the form may change."""
        goal, objective, vary = self.form["goal"], self.form["objective"], self.ranges(self._varied)
        if not (vary and objective):
            raise InputError("choose an objective, and at least one input to vary")
        constraints = [
            f"{row['name']} {side} {row[end]}"
            for row in named(self._bounds or [])
            for end, side in zip(_BOUNDS, (">=", "<="), strict=True)
            if (row[end] or "").strip()
        ]
        words = [
            f"{GOALS[goal]} {quantity_phrase(objective)}",
            *(f"{quantity_phrase(name)} from {low} to {high}" for name, (low, high) in vary.items()),
            *constraints,
        ]
        return {"vary": vary, goal: objective, "constraints": constraints}, "; ".join(words) + "."

    def study(self, draft: Draft) -> Study:
        case, units, (options, question) = draft.case, self.bench.units, self.question()

        def work(progress: Progress) -> Finding:
            found = optimize(case, **options, progress=progress)
            heading = Line("The best design found", "title"), Line(question, "note")
            best = with_inputs(draft, found.inputs, units)
            return Finding(found, lambda: [*heading, *found.in_brief()], offers=[("", best)])

        return work

    def show_goals(self) -> None:
        with box("line"):
            kept(select("Goal", GOALS), self.form, "goal")
            chooser("Objective", self.bench.results, self.form, "objective").classes("grow")

    def _show_rows(self) -> None:
        draft = self.bench.draft
        if self._bounds is None:
            # With no target, the cheapest dryer is one that dries nothing.
            last = list(draft.plant.sections.values())[-1].prefix
            aimed = any(aim.format(prefix) in draft.in_force for aim in _AIMS for prefix in ("", last))
            self._bounds = [] if aimed else [self._at_most_now("product_moisture")]
        keys, results = variable_keys(draft), self.bench.results
        each = [f"{name}[*]" for name in keys if not name.endswith("]") and field_of(draft, name).key.each]
        self.show_goals()
        keys |= {name: label_of(name) for name in each}
        key_rows("Vary", self._varied, keys, ENDS, self.near, "Vary another input")
        key_rows("Keep", self._bounds, results, _BOUNDS, self._at_most_now, "Limit a result")

    def show_form(self) -> None:
        with_form(self.bench, self.NAME, self._show_rows)
