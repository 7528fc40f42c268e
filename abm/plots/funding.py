"""Figures of a fund's risks."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .style import COLOURS, draw_estimates, label, legend_below, note_bands, panels


def plot_funding_risk(risk: pd.DataFrame, title: str = "") -> Figure:
    """Fans towards the bad side, and the chances of trouble, from a `funding_risk` frame."""
    figure, (funding, premium, cut, chances) = panels(4, rows=2)
    _draw_fan(funding, risk, "funding_ratio")
    label(funding, "Funding ratio", "Year", "Assets over liabilities")
    _draw_fan(premium, risk, "premium")
    label(premium, "Premium, less refunds", "Year", "Share of wages")
    _draw_fan(cut, risk, "cut")
    label(cut, "Cumulative cut", "Year", "Share of a fully indexed pension")
    legend_below(figure, funding, premium, cut)
    for column, name in (
        ("below_target", "Below target"),
        ("long_shortfall", "For over 15 years"),
        ("real_underfunding", "Below 100%"),
        ("nominal_underfunding", "Nominally below 105%"),
    ):
        chances.plot(risk.index, risk[column], label=name)
    label(chances, "Chance of a shortfall", "Year", "Share of scenarios")
    figure.suptitle(title, fontweight="bold")
    return figure


def plot_who_pays(
    policies: Mapping[str, pd.DataFrame] | pd.DataFrame, against: str = "the baseline"
) -> Figure:
    """What named policies do to the birth years that are paid in full, from `market_value`."""
    named = {"": policies} if isinstance(policies, pd.DataFrame) else policies
    whole = {name: frame[frame["complete"]] for name, frame in named.items()}
    figure, (premiums, pensions, net) = panels(3, rows=3)
    figure.set_size_inches(8, 9)
    for axes, column, title in (
        (premiums, "premiums_shift", "Extra premiums paid"),
        (pensions, "pensions_shift", "Extra pensions received"),
        (net, "shift", "Net gain"),
    ):
        draw_estimates(axes, whole, column)
        label(axes, title, "Birth year" if axes is net else "", "Share of pensions' value")
    for axes in (pensions, net):
        if legend := axes.get_legend():
            legend.remove()
    figure.suptitle(f"Who pays: market value against {against}", fontweight="bold")
    note_bands(figure)
    return figure


def _draw_fan(axes: Axes, risk: pd.DataFrame, name: str) -> None:
    median = inner = risk[f"{name}_p50"]
    axes.plot(risk.index, median, color=COLOURS[0], label="Median")
    axes.plot(risk.index, risk[name], color=COLOURS[1], linestyle="--", label="Mean")
    for level, strength in ((80, 0.55), (90, 0.38), (95, 0.24), (97.5, 0.12)):
        outer = risk[f"{name}_p{level:g}"]
        if not outer.equals(median):
            text = f"To the worst {100 - level:g}%"
            axes.fill_between(
                risk.index, inner, outer, color=COLOURS[0], alpha=strength, lw=0, label=text
            )
        inner = outer
