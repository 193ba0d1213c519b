"""The tabs that show the solved dryer: its flowsheet with its charts, and its tables."""

from html import escape
from typing import NamedTuple

from nicegui import ui
from nicegui.element import Element

from fluidry.api.blocks import to_html
from fluidry.flowsheets.phrases import limit_phrase
from fluidry.plots import run_charts
from fluidry.plots.charts import Chart
from fluidry.plots.diagram import svg
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.draft_files import case_file
from fluidry.ui.state.parts import Part
from fluidry.ui.state.workbench import Answer, Workbench
from fluidry.ui.widgets.building import Palette, show_sections
from fluidry.ui.widgets.canvas import Canvas, block_diagram, without_values
from fluidry.ui.widgets.controls import box, button, on_render, with_props
from fluidry.ui.widgets.direct import set_html, set_options
from fluidry.ui.widgets.echarts import Options, options_of

_WIDE = "Psychrometric chart"


class _Pictures(NamedTuple):
    #: Empty where there is no answer.
    flowsheet: str
    #: By caption.
    charts: dict[str, Options]
    answer: Answer


def _quantity(chart: Chart) -> str:
    return chart.y_label.partition(" (")[0]


def _pictures(answer: Answer) -> _Pictures:
    if (result := answer.result) is None:
        return _Pictures("", {}, answer)
    when = "" if result.history is None else ", at the end"
    profiles = [(_quantity(chart), chart) for chart in run_charts.profiles(result)]
    windows = [
        (f"Window of {_quantity(chart).lower()}" if place else "Operating window", chart)
        for place, chart in enumerate(run_charts.window(result))
    ]
    charts = [
        *profiles[:3],
        *((name + when, chart) for name, chart in windows),
        (_WIDE + when, run_charts.psychrometric(result)),
        *profiles[3:],
    ]
    return _Pictures(svg.flowsheet(result), {name: options_of(chart) for name, chart in charts}, answer)


def _basis(answer: Answer) -> str:
    """What the diagram's values do not say for themselves."""
    if answer.result is None:
        return ""
    when = "" if answer.result.history is None else " Air and duties are at the end of the run."
    return f"Flows of air are on a dry basis.{when}"


def _outline(charts: dict[str, Options]) -> object:
    """ECharts merges new options into the old, which is right only for the same lines."""
    return [
        (
            caption,
            [axis["type"] for axis in options["xAxis"]],
            [series.get("name") for series in options["series"]],
        )
        for caption, options in charts.items()
    ]


def _warned(bench: Workbench, answer: Answer) -> dict[Part, str]:
    """A warning names only the worst of the units that break a limit, and the others are marked too."""
    texts: dict[Part, list[str]] = {}
    for text, part in answer.troubles:
        if part:
            texts.setdefault(part, []).append(bench.said(text))
    for each in answer.survey.limits if answer.survey else ():
        if each.broken and (part := bench.outline.at(each.place, answer.question.draft)):
            texts.setdefault(part, [f"It is past the {limit_phrase(each.limit.name)}"])
    return {part: "\n".join(lines) for part, lines in texts.items()}


class DryerTab:
    NAME = "Dryer"

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        #: The last diagram of an answer, and the draft that it was for.
        self._last: tuple[str, Draft] | None = None
        self._with_text = False
        bench.renderers[self.NAME] = _pictures

    def _diagram(self, pictures: _Pictures | None) -> tuple[str, str]:
        """And what to know about it."""
        draft = pictures.answer.question.draft if pictures else self._bench.draft
        if pictures and pictures.flowsheet:
            self._last = pictures.flowsheet, draft
            return pictures.flowsheet, ""
        if self._last and draft.has_the_sections_of(self._last[1]):
            return without_values(
                self._last[0]
            ), "No answer. This is the plant as it last worked, without values."
        return block_diagram(draft), "No answer yet, so only the sections are drawn."

    def _show_text(self, toggle: ui.button, pane: Element) -> None:
        bench = self._bench

        def update() -> None:
            with_props(toggle, aria_pressed=str(self._with_text).lower())
            pane.set_visibility(self._with_text)
            if self._with_text:
                set_html(pane, escape(case_file(bench.draft, bench.units)))

        def switch() -> None:
            self._with_text = not self._with_text
            update()

        toggle.on_click(switch)
        bench.asked.subscribe(update)
        update()

    def show(self) -> None:
        bench = self._bench
        with box("sheet"):
            with box("bar"):
                show_sections(bench)
                basis = box("note")
                toggle = with_props(
                    button("TOML", lambda: None), title="Show the case file beside the diagram"
                )
            canvas, banner = Canvas(bench), box("banner")
            text = with_props(box("toml", "pre"), role="region", aria_label="Case file", tabindex=0)
            self._show_text(toggle, text)
            Palette(bench)
        container = box("charts")
        charts: dict[str, ui.echart] = {}

        def draw(pictures: _Pictures | None) -> None:
            diagram, remark = self._diagram(pictures)
            canvas.draw(diagram, _warned(bench, pictures.answer) if pictures else {})
            set_html(banner, remark)
            set_html(basis, _basis(pictures.answer) if pictures else "")
            container.set_visibility(not remark)
            if pictures is None or remark:
                return
            if _outline(pictures.charts) == _outline({name: chart.options for name, chart in charts.items()}):
                for name, chart in charts.items():
                    set_options(chart, pictures.charts[name])
                return
            charts.clear()
            with container.clear():
                for name, options in pictures.charts.items():
                    with with_props(box("wide" if name.startswith(_WIDE) else "", "figure"), aria_label=name):
                        ui.label(name).classes("caption")
                        charts[name] = ui.echart(options, renderer="svg")

        on_render(self._bench, self.NAME, "dryer", draw)


def _tables(answer: Answer) -> str:
    return "" if answer.result is None else to_html([*answer.result.opening()[1:], *answer.result.details()])


class TablesTab:
    NAME = "Tables"

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        bench.renderers[self.NAME] = _tables

    def show(self) -> None:
        tables = box("blocks")
        on_render(self._bench, self.NAME, "", lambda html: set_html(tables, html or ""))
