"""The plans' transition effects beside ours."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from ..common.published import published_figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLES = {"tata": "Tata Steel", "capgemini": "Capgemini"}
_STATUSES = ("active", "deferred", "retired")
_NOTE = "Lines are ours, within two standard errors. Dots are the plans'."


def plot_plans(computed: Mapping[str, pd.DataFrame]) -> "Figure":
    """From each fund's `by_age` table."""
    from pensionabm.plots import style  # matplotlib is slow to import

    printed = published_figures("wtp").set_index("id")["published"] / 100
    figure, panels = style.wide_panels(
        len(computed), "Transition effects at a funding ratio of 120%"
    )
    for axes, (fund, table) in zip(panels, computed.items(), strict=True):
        axes.axhline(0, color="0.4", linewidth=0.8)
        for status, colour in zip(_STATUSES, style.COLOURS, strict=False):
            rows = table[table.index.get_level_values("status") == status].droplevel("status")
            value, margin = rows["net_benefit"], 2 * rows["net_benefit_se"]
            axes.plot(rows.index, value, color=colour, label=status.capitalize())
            axes.fill_between(
                rows.index, value - margin, value + margin, color=colour, alpha=0.2, lw=0
            )
            dots = printed.filter(like=f"{fund}.net_benefit.{status}_")
            bands = [[*map(int, name.split(f"{status}_")[1].split("_"))] for name in dots.index]
            axes.plot([sum(ages) / len(ages) for ages in bands], dots, "o", color=colour)
        style.label(
            axes, _TITLES[fund], "Age at conversion", "Change in net benefit, of FTK pensions"
        )
    style.legend_below(figure, *panels, note=_NOTE)
    return figure
