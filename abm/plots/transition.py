"""Figures of a change of contract."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from .style import (
    POOLED,
    draw_estimates,
    in_euros,
    in_short_euros,
    label,
    legend_below,
    note_bands,
    wide_panels,
)

_PERIOD = 5  # years; few scenarios have a cut in any one of them


def plot_net_benefit(
    table: pd.DataFrame, contract: str, in_euros_from: pd.DataFrame | None = None
) -> Figure:
    """From `net_benefit` by status and birth year, of one scheme or of a reform.

    Euros differ far more between members than shares do, so they may come from wider bands.
    """
    compared = "shift" in table
    title = "Who gains by converting to" if compared else "Net benefit under"
    figure, (*left, right) = wide_panels(1 + compared, f"{title} the {contract} contract")
    for axes in left:
        draw_estimates(axes, _by_status(table), "shift", marked=True)
        label(axes, "Transition effect", "Birth year", "Share of the old contract's pensions")
    amounts = _by_status(table if in_euros_from is None else in_euros_from)
    draw_estimates(right, amounts, "reform" if compared else "net_benefit", marked=True)
    label(right, "Pensions less future premiums", "Birth year", "Market value per member")
    in_short_euros(right)
    note_bands(figure, POOLED)
    return figure


def _by_status(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(status).capitalize(): rows.droplevel(0) for status, rows in table.groupby(level=0)}


def plot_pensions(pensions: Mapping[str, pd.DataFrame], cuts: Mapping[str, pd.DataFrame]) -> Figure:
    """From `real_pensions` by birth year and `nominal_cuts`, for each named contract."""
    figure, (left, middle, right) = wide_panels(3, "Real pensions and nominal cuts")
    for name, frame in pensions.items():
        (line,) = left.plot(frame.index, frame["p50"], marker=".", label=name)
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
    periods = {name: _by_period(frame) for name, frame in cuts.items()}
    draw_estimates(middle, periods, "probability")
    label(middle, "Chance of a cut in a year", "Year", "")
    for name, frame in periods.items():
        right.plot(frame["size"], label=name)
    label(right, "Mean size of a cut", "Year", "")
    for axes in (middle, right):
        axes.set_ylim(bottom=0)
    note = (
        f"Pensions include those of deferred members. {POOLED} "
        f"Cuts are means over {_PERIOD} years, in a band of two standard errors of a year."
    )
    legend_below(figure, middle, left, right, note=note)
    for axes in (left, middle, right):
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    return figure


def _by_period(cuts: pd.DataFrame) -> pd.DataFrame:
    years = cuts.index.to_series()
    middles = years.groupby((years - years.min()) // _PERIOD).transform("mean")
    means = cuts.assign(size=cuts["size"] * cuts["probability"]).groupby(middles).mean()
    return means.assign(size=means["size"] / means["probability"].where(means["probability"] > 0))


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
    legend_below(figure, *all_axes, note=POOLED)
    return figure
