"""Figures of one solved case."""

import math
from typing import Any

from fluidry.flowsheets.solving.result import Result
from fluidry.inputs.quantities import digits, readable, show
from fluidry.plots import run_charts
from fluidry.plots.charts import Chart
from fluidry.plots.common import AIR, GREY, HEAT, Figure, legend_beside, panels, titled, whole_ticks
from fluidry.plots.energy import Balance, energy_balance, exergy_balance

_NEGLIGIBLE = 1e-5  # of the largest flow
_MOST_TICKS = 8  # of stages, on a narrow panel


def _draw(axis: Any, chart: Chart) -> None:
    named = not chart.x_label  # then its places name themselves
    for series in chart.series:
        if series.base is not None:
            axis.bar(
                series.x, series.y - series.base, 0.7, series.base, color=series.colour, label=series.label
            )
            continue
        axis.plot(
            chart.places if named else series.x,
            series.y,
            color=series.colour,
            linestyle=series.line,
            linewidth=series.width,
            marker=series.marker,
            markersize=4 if series.line else 6,
            label=None if series.is_guide else series.label,
        )
    if named:
        axis.margins(x=0.2)
    axis.set(xlabel=chart.x_label, ylabel=chart.y_label, xlim=chart.x_span, ylim=chart.y_span)
    if not named and chart.places:
        whole_ticks(axis, len(chart.places))
        axis.locator_params(axis="x", nbins=_MOST_TICKS)


def _legend_above(axis: Any, left: float = 0) -> None:
    axis.legend(
        fontsize=8,
        frameon=False,
        ncols=3,
        loc="lower left",
        bbox_to_anchor=(left, 1),
        columnspacing=0.8,
        handlelength=1.4,
    )


def profiles(result: Result) -> Figure:
    charts, steady = run_charts.profiles(result), result.history is None
    figure, axes = panels(len(charts), 3, 3.2) if steady else panels(len(charts), 2, 2.6)
    for axis, chart in zip(axes, charts, strict=True):
        _draw(axis, chart)
    # Through time, the first four share the stages' legend.
    for axis in axes if steady else axes[4:]:
        _legend_above(axis, -0.1 * steady)
    if not steady and len(result.stages) > 1:
        legend_beside(figure, axes[0])
    return figure


def psychrometric(result: Result) -> Figure:
    figure, (axis,) = panels(1, height=4.2)
    figure.set_figwidth(8)
    _draw(axis, chart := run_charts.psychrometric(result))
    (left, right), written = axis.get_xlim(), -math.inf  # where the last label on the top edge stands
    for guide in (series for series in chart.series if series.is_guide):
        above = guide.x[-1] < right
        if above and guide.x[-1] - written < 0.09 * (right - left):
            continue
        written = guide.x[-1]
        axis.annotate(
            guide.label,
            (guide.x[-1], guide.y[-1]),
            (0, 2) if above else (2, 0),
            textcoords="offset points",
            color=GREY,
            fontsize=7,
            ha="center" if above else "left",
            annotation_clip=False,
        )
    legend_beside(figure, axis)
    return figure


def window(result: Result) -> Figure:
    charts = run_charts.window(result)
    figure, axes = panels(len(charts), height=3.0)
    for axis, chart in zip(axes, charts, strict=True):
        _draw(axis, chart)
        _legend_above(axis)
    return figure


def _bars(axis: Any, balance: Balance, title: str) -> int:
    """Returns how many it drew."""
    size = max(map(abs, [*balance.supplied.values(), *balance.spent.values()]))
    rows = [
        (prefix + name, flow, colour)
        for prefix, side, colour in (("in: ", balance.supplied, HEAT), ("", balance.spent, AIR))
        for name, flow in side.items()
        if abs(flow) > _NEGLIGIBLE * size
    ]
    axis.barh(
        [row[0] for row in rows],
        [readable(row[1], "W") for row in rows],
        color=[row[2] for row in rows],
        height=0.6,
    )
    for place, flow in enumerate(readable(row[1], "W") for row in rows):
        # Always on the right, where a negative bar's number cannot meet the names.
        axis.annotate(
            digits(flow, 3),
            (max(flow, 0), place),
            (3, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
        )
    low, high = (readable(end(0, *(row[1] for row in rows)), "W") for end in (min, max))
    axis.set_xlim(1.05 * low, high + 0.3 * (high - low))
    axis.invert_yaxis()
    axis.set_xlabel(titled(title, "W"))
    axis.set_title(
        "{} in, {} out".format(*(show(sum(side.values()), "W", 3) for side in balance)), fontsize=9
    )
    axis.tick_params(axis="y", labelsize=9)
    axis.locator_params(axis="x", nbins=4)
    return len(rows)


def flows(result: Result) -> Figure:
    figure, (energy, exergy) = panels(2)
    rows = _bars(energy, energy_balance(result), "Energy"), _bars(exergy, exergy_balance(result), "Exergy")
    figure.set_figheight(max(3.0, 1 + 0.26 * max(rows)))
    return figure
