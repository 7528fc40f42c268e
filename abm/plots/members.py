"""Figures about members."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.replacement import LEFT, STAYED
from .style import (
    COLOURS,
    POOLED,
    draw_estimates,
    footnote,
    in_euros,
    label,
    legend_under,
    note_bands,
    panels,
    wide_panels,
)

_OF_DRAWN_LIVES = "Standard errors cover the markets, and not who happens to be a member."
_SHADES = {
    "unemployed": COLOURS[4],
    "deferred": "0.5",
    "disabled": COLOURS[3],
    "retired": COLOURS[2],
}


def plot_life(life: pd.DataFrame, title: str = "") -> Figure:
    """From the table of one member's life."""
    held = [name for name in ("capital", "rights") if life[f"{name}_p95"].any()]
    figure, (flows, *holdings) = panels(1 + len(held))
    ages = life["age"]
    flows.plot(ages, life["pay"], drawstyle="steps-mid", label="Pay")
    flows.plot(ages, life["cash_flow"], drawstyle="steps-mid", label="Mean pension less premium")
    label(flows, "Pay, premium and pension", "Age", "Euros a year")
    for axes, name in zip(holdings, held, strict=True):
        axes.plot(ages, life[f"{name}_p50"], color="black", label="Median")
        band = (life[f"{name}_p5"], life[f"{name}_p95"])
        axes.fill_between(ages, *band, color="black", alpha=0.15, lw=0, label="5-95% of scenarios")
        label(axes, name.capitalize(), "Age", "Euros" if name == "capital" else "Euros a year")
    for axes in (flows, *holdings):
        for status, colour in _SHADES.items():
            for place, age in enumerate(ages[life["status"] == status]):
                name = status.capitalize() if axes is flows and not place else ""
                axes.axvspan(age - 0.5, age + 0.5, color=colour, alpha=0.18, lw=0, label=name)
    in_euros(flows, *holdings)
    legend_under(flows)
    figure.suptitle(title, fontweight="bold")
    return figure


def plot_groups(rates: pd.DataFrame, worth: pd.DataFrame, title: str = "") -> Figure:
    """From `replacement_rates` at percentiles 5, 50 and 95 and `moneys_worth`, by group.

    If the rates are also by `career`, each kind of career gets a bar of its own.
    """
    figure, (left, right) = wide_panels(2, title)
    careers: dict[str, Any] = {"All, deferred members too": rates}
    if "career" in rates.index.names:
        found = rates.index.unique("career")
        careers = {each: rates.xs(each, level="career") for each in (STAYED, LEFT) if each in found}
        rates = rates.groupby(level=list(range(rates.index.nlevels - 1))).first()
    for place, (name, rows) in enumerate(careers.items()):
        at = rates.index.get_indexer(rows.index) + 0.34 * (place - (len(careers) - 1) / 2)
        colour = COLOURS[name == LEFT]
        left.bar(at, rows["p95"] - rows["p5"], 0.3, rows["p5"], alpha=0.3, color=colour)
        left.plot(at, rows["p50"], "o", color=colour, label=name)
    _name_groups(left, rates.index)
    label(left, "Replacement rate: median, and 90% of cases", "", "First pension over average pay")
    legend_under(left)
    left.set_ylim(bottom=0)
    places, margin = np.arange(len(worth)), 2 * worth["moneys_worth_se"]
    right.errorbar(places, worth["moneys_worth"], margin, fmt="o", capsize=4)
    right.axhline(1, color="0.4", linewidth=0.8)
    _name_groups(right, worth.index)
    label(right, "Money's worth, with two standard errors", "", "Value of pensions over premiums")
    for axes, groups in ((left, rates), (right, worth)):
        axes.set_xlim(-0.5, len(groups) - 0.5)
    footnote(figure, _OF_DRAWN_LIVES)
    return figure


def plot_worth_by_birth_year(worth: pd.DataFrame) -> Figure:
    """From `moneys_worth` by `birth_bands`."""
    figure, (axes,) = wide_panels(1, "Who gets more than they pay, by birth year")
    gain = worth.assign(moneys_worth=worth["moneys_worth"] - 1)
    draw_estimates(axes, {"": gain}, "moneys_worth", marked=True)
    label(axes, "", "Birth year", "Value of pensions over premiums, less 100%")
    note_bands(figure, f"{POOLED} {_OF_DRAWN_LIVES}")
    return figure


def plot_gain_by_group(frame: pd.DataFrame, column: str, title: str, y: str) -> Figure:
    """A bar for each group, with two standard errors."""
    figure, (axes,) = wide_panels(1, title)
    values, margin = frame[column], 2 * frame[f"{column}_se"]
    colours = [COLOURS[int(each < 0)] for each in values]
    axes.bar(np.arange(len(frame)), values, 0.6, yerr=margin, color=colours, capsize=4)
    axes.axhline(0, color="0.4", linewidth=0.8)
    _name_groups(axes, frame.index)
    label(axes, "", "", y)
    footnote(figure, f"Whiskers are two standard errors to either side. {_OF_DRAWN_LIVES}")
    return figure


def draw_bars(axes: Axes, series: Mapping[str, "pd.Series[float]"]) -> None:
    """Bars side by side for each group, one for each named series."""
    width = 0.8 / len(series)
    for place, (name, values) in enumerate(series.items()):
        offset = (place + 0.5) * width - 0.4
        axes.bar(np.arange(len(values)) + offset, values, width, label=name)
        _name_groups(axes, values.index)
    axes.axhline(0, color="0.4", linewidth=0.8)


def plot_collapse(cases: Mapping[str, Mapping[str, pd.DataFrame]]) -> Figure:
    """A panel per case, with a line for each named `collapse` frame."""
    figure, all_axes = panels(len(cases), rows=1 + (len(cases) > 2))
    for axes, (title, frames) in zip(all_axes, cases.items(), strict=True):
        draw_estimates(axes, frames, "probability")
        label(axes, title, "Year", "Chance of having collapsed")
        axes.set_ylim(-0.03, 1.02)
    return figure


def _name_groups(axes: Axes, groups: pd.Index) -> None:
    names = ["\n".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in groups]
    some = slice(None, None, 1 + len(names) // 25)
    axes.set_xticks(np.arange(len(names))[some], names[some], rotation=90 * (len(names) > 10))
    axes.tick_params(axis="x", labelsize=8.5)
