"""Figures by age and birth year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .style import COLOURS, euros, footnote, in_short_euros, label, say, wide_panels

_UNITS = {"capital": "Personal capital", "rights": "Pension rights, a year"}
_IN_SCALE = 0.95  # of the cells with an amount, so that a spike does not wash out the rest


def plot_by_age(held: pd.DataFrame, title: str = "", width: int = 1) -> Figure:
    """`held` has a row per age, with `capital` and `rights` in euros. A bar spans `width` ages."""
    names = [name for name in _UNITS if held[name].any()] or ["capital"]
    bars = held[names].groupby(held.index // width * width + (width - 1) / 2).sum()
    whose = "Held by all of that age" if width == 1 else f"Held by all of those {width} ages"
    figure, all_axes = wide_panels(len(names), title)
    for axes, name in zip(all_axes, names, strict=True):
        axes.bar(bars.index, bars[name], width=0.85 * width, color=COLOURS[0])
        label(axes, _UNITS[name], "Age", whose)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        if not held[name].any():
            say(axes, "No cohort holds capital or rights of its own now.")
        elif len(held) < 10:
            axes.set_xlim(held.index.min() - 5, held.index.max() + 5)
    in_short_euros(*all_axes)
    return figure


def plot_transfers(tables: Mapping[str, pd.DataFrame], title: str = "", note: str = "") -> Figure:
    """A heat map for each named table of euros, with a row per birth year and a column per year."""
    figure, all_axes = wide_panels(len(tables), title)
    for axes, (name, table) in zip(all_axes, tables.items(), strict=True):
        axes.set_title(name, loc="left", fontweight="bold", fontsize=11)
        axes.grid(visible=False)
        if table.abs().max().max() > 0:
            _draw_heat_map(figure, axes, table)
        else:
            say(axes, "Nothing so far.")
    footnote(
        figure, f"Blue is gained, and red lost. The darkest shade is that much or more. {note}"
    )
    return figure


def _draw_heat_map(figure: Figure, axes: Axes, table: pd.DataFrame) -> None:
    born, years = (
        range(int(each.min()), int(each.max()) + 1) for each in (table.index, table.columns)
    )
    values = table.reindex(index=born, columns=years).to_numpy(dtype=float)
    sizes = np.abs(values[np.isfinite(values)])
    largest = float(f"{np.quantile(sizes[sizes > 1e-9 * sizes.max()], _IN_SCALE):.2g}")
    # Many small payments face a few large ones, and both must show.
    colours = AsinhNorm(linear_width=largest / 5, vmin=-largest, vmax=largest)
    edges = (years.start - 0.5, years.stop - 0.5, born.start - 0.5, born.stop - 0.5)
    image = axes.imshow(
        values, "RdBu", colours, origin="lower", extent=edges, aspect="auto", interpolation="none"
    )
    axes.set(xlabel="Year", ylabel="Birth year")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(useOffset=False)
    ticks = largest * np.array([-1, -0.2, 0, 0.2, 1])
    scale = figure.colorbar(image, ax=axes, aspect=30, pad=0.02, extend="both")
    scale.set_ticks(ticks.tolist(), labels=["+" * bool(each > 0) + euros(each) for each in ticks])
    scale.minorticks_off()
