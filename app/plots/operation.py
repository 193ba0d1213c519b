"""An operating table: how much of the feed each condition takes, and how much of each rating it uses."""

import numpy as np
import pandas as pd

from fluidry.plots.common import AIR, GREY, HEAT, Figure, legend_beside, literal, panels, shades

_MARKERS = "os^Dv<>P"


def envelope(table: pd.DataFrame, uses: pd.DataFrame, ratings: pd.DataFrame) -> Figure:
    figure, (feeds, loads) = panels(2, height=max(3.0, 0.8 + 0.3 * len(table)))
    places, shares = np.arange(len(table)), 100 * table["feed_share"]
    feeds.barh(places, shares.fillna(0), color=np.where(shares < 100, HEAT, AIR), height=0.6)
    for place in places[shares.isna()]:
        feeds.text(2, place, table["status"].iloc[place], va="center", color=GREY, fontsize=8)
    feeds.set_yticks(places, [literal(name) for name in table.index])
    feeds.set(xlabel="Feed taken (% of what is offered)", xlim=(0, 105), ylim=(len(table) - 0.5, -0.5))
    rated = ratings[ratings["rating"] > 0]
    used = 100 * uses[rated["key"]] / rated["rating"].to_numpy()
    by_unit = used.T.groupby(rated["place"].to_numpy(), sort=False).max()  # a fan's most used rating
    for number, ((unit, load), colour) in enumerate(
        zip(by_unit.iterrows(), shades(len(by_unit)), strict=True)
    ):
        marker = _MARKERS[number % len(_MARKERS)]
        loads.plot(load, places, linestyle="", marker=marker, color=colour, label=literal(str(unit)))
    loads.axvline(100, color=GREY, linestyle="--")
    loads.set_yticks(places, [""] * len(table))
    loads.set(xlabel="Load (% of the rating)", xlim=(0, 105), ylim=feeds.get_ylim())
    legend_beside(figure, loads)
    return figure
