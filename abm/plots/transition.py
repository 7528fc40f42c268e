"""Figures of a change of contract."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from .style import (
    draw_estimates,
    in_euros,
    in_short_euros,
    label,
    legend_below,
    note_bands,
    wide_panels,
)


def plot_net_benefit(table: pd.DataFrame, contract: str) -> Figure:
    """From `net_benefit` by status and birth year, of one scheme or of a reform."""
    by_status = {
        str(status).capitalize(): rows.droplevel(0) for status, rows in table.groupby(level=0)
    }
    compared = "shift" in table
    figure, (left, *right) = wide_panels(1 + compared, f"Net benefit under the {contract} contract")
    draw_estimates(left, by_status, "reform" if compared else "net_benefit")
    label(left, "Pensions less future premiums", "Birth year", "Market value per member")
    in_short_euros(left)
    for axes in right:
        draw_estimates(axes, by_status, "shift")
        label(axes, "Transition effect", "Birth year", "Share of the old contract's pensions")
    note_bands(figure)
    return figure


def plot_pensions(pensions: Mapping[str, pd.DataFrame], cuts: Mapping[str, pd.DataFrame]) -> Figure:
    """From `real_pensions` by birth year and `nominal_cuts`, for each named contract."""
    figure, (left, middle, right) = wide_panels(3, "Real pensions and nominal cuts")
    for name, frame in pensions.items():
        (line,) = left.plot(frame.index, frame["p50"], label=name)
        left.fill_between(
            frame.index, frame["p5"], frame["p95"], color=line.get_color(), alpha=0.2, lw=0
        )
    label(
        left,
        "Median, and 90% of scenarios",
        "Birth year",
        "Mean real pension, euros a year (log scale)",
    )
    left.set_yscale("log")  # the young have a range that would dwarf the rest
    left.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    left.yaxis.set_minor_locator(NullLocator())
    in_euros(left)
    draw_estimates(middle, cuts, "probability")
    label(middle, "Chance of a cut", "Year", "")
    draw_estimates(right, cuts, "size")
    label(right, "Mean size of a cut", "Year", "")
    middle.set_ylim(bottom=0)
    # With few cuts in a year, the band is far wider than any size.
    right.set_ylim(0, 1.5 * max(frame["size"].quantile(0.9) for frame in cuts.values()) or None)
    figure.supxlabel("The bands of cuts are two standard errors.", fontsize=8, color="0.4")
    for axes in (left, middle, right):
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    return figure


def plot_causes(table: pd.DataFrame) -> Figure:
    """From a table by status and birth year, with a column for each cause and their `total`."""
    groups = dict(iter(table.groupby(level=0)))
    figure, all_axes = wide_panels(len(groups), "The transition effect by cause")
    for axes, (status, rows) in zip(all_axes, groups.items(), strict=True):
        axes.axhline(0, color="0.4", linewidth=0.8)
        for cause in (name for name in table if f"{name}_se" in table):
            look = {"color": "black", "linewidth": 2.2} if cause == "total" else {}
            name = str(cause).replace("_", " ").capitalize()
            axes.plot(rows[cause].droplevel(0), label=name, **look)  # type: ignore[arg-type]
        unit = "Share of the old contract's pensions" * (axes is all_axes[0])
        label(axes, str(status).capitalize(), "Birth year", unit)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    legend_below(figure, *all_axes)
    return figure
