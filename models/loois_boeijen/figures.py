"""Loois and Boeijen's life cycle. Their results by cohort are `plots.style.plot_effects`."""

import pandas as pd
from matplotlib.figure import Figure

from pensionabm.plots.style import COLOURS, label, panels


def plot_life_cycle(shares: pd.DataFrame) -> Figure:
    """`shares` has a row per working year: `fixed`, and percentiles of the dynamic life cycle."""
    figure, (axes,) = panels()
    years, dynamic = shares.index, COLOURS[1]
    axes.plot(years, shares["fixed"], label="Fixed in advance", zorder=3)
    axes.plot(years, shares["p50"], color=dynamic, linestyle="--", label="Dynamic, median")
    axes.fill_between(
        years, shares["p5"], shares["p95"], color=dynamic, alpha=0.2, lw=0, label="Dynamic, 5-95%"
    )
    label(axes, "The life cycle", "Working year", "Share of capital in equity")
    axes.set_ylim(0, 1.05)
    return figure
