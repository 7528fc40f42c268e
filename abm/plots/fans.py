"""Fans: how far the scenarios spread, year by year."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .style import COLOURS, draw_estimates, in_short_euros, label, legend_below, wide_panels

TITLES = {
    "funding_ratio": "Funding ratio",
    "capital": "Personal capital",
    "premium_rate": "Premium rate",
    "buffer": "Buffer",
    "pensions": "Pensions paid",
}
IN_EUROS = ("capital", "buffer", "pensions")


def plot_fans(
    fans: Mapping[str, pd.DataFrame], title: str = "", note: str = "", buffer: str = "Buffer"
) -> Figure:
    """By record: a frame of percentiles 5, 25, 50, 75 and 95, with any `followed` path."""
    figure, all_axes = wide_panels(len(fans), title, rows=1 + (len(fans) > 3))
    for axes, (record, fan) in zip(all_axes, fans.items(), strict=True):
        for low, high, strength in ((5, 95, 0.15), (25, 75, 0.3)):
            band = (fan.index, fan[f"p{low}"], fan[f"p{high}"])
            name = f"{high - low}% of scenarios"
            axes.fill_between(*band, color=COLOURS[0], alpha=strength, lw=0, label=name)
        axes.plot(fan["p50"], color=COLOURS[0], lw=1, label="Median of each year")
        if "followed" in fan:
            path = {"lw": 2, "marker": "o", "markevery": [-1], "label": "Followed scenario"}
            axes.plot(fan.index, fan["followed"], color=COLOURS[1], **path)  # type: ignore[arg-type]
        _name(axes, record, buffer)
    legend_below(figure, *all_axes, note=note)
    return figure


def plot_side_by_side(
    policies: Mapping[str, Mapping[str, pd.DataFrame]],
    value: pd.DataFrame | None = None,
    title: str = "",
    note: str = "",
    buffer: str = "Buffer",
) -> Figure:
    """Each named policy's fans, over the `market_value` frame of the second against the first."""
    records = [name for name in TITLES if any(name in fans for fans in policies.values())]
    figure, all_axes = wide_panels(len(records), title)
    for axes, record in zip(all_axes, records, strict=True):
        for (policy, fans), colour in zip(policies.items(), COLOURS, strict=False):
            fan = fans.get(record, pd.DataFrame(columns=["p5", "p50", "p95"], dtype=float))
            axes.plot(fan["p50"], color=colour, label=f"{policy}: median, and 90% of scenarios")
            axes.fill_between(fan.index, fan["p5"], fan["p95"], color=colour, alpha=0.15, lw=0)
            if "followed" in fan:
                name = f"{policy}: the followed scenario"
                axes.plot(fan["followed"], color=colour, lw=1, linestyle="--", label=name)
        _name(axes, record, buffer)
    if value is not None:
        grid = figure.add_gridspec(2, len(records))
        for place, axes in enumerate(all_axes):
            axes.set_subplotspec(grid[0, place])
        gains = figure.add_subplot(grid[1, :])
        gains.spines[["top", "right"]].set_visible(False)
        gains.set_prop_cycle(color=COLOURS[1:])
        whole = value["complete"]  # the others are cut off by the end of the run
        draw_estimates(gains, {"": value[whole] if whole.any() else value}, "shift")
        heading = (
            "Who gains, of those paid in full: change in market value, with two standard errors"
        )
        label(gains, heading, "Birth year", "Share of pensions")
    legend_below(figure, *all_axes, note=note)
    return figure


def _name(axes: Axes, record: str, buffer: str) -> None:
    low, high = axes.dataLim.intervaly
    if high - low < 1e-6 * abs(high):  # a constant, not its rounding errors
        axes.set_ylim(min(0, 1.25 * high), max(0, 1.25 * high))
    label(axes, buffer if record == "buffer" else TITLES[record], "", "")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)
    if record in IN_EUROS:
        in_short_euros(axes)
