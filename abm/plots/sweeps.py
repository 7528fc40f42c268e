"""The figure of a sweep."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .style import COLOURS, in_short_euros, legend_below, panels

_PANELS = 6


def plot_sweep(
    values: pd.DataFrame,
    summaries: pd.DataFrame,
    labels: Mapping[str, tuple[str, str]] | None = None,
) -> Figure:
    """The first figures that vary, against the first parameter. Both have a row per point.

    `labels` has a figure's title and unit.
    """
    names = [str(name) for name in summaries if not str(name).endswith("_se")]
    names = ([name for name in names if summaries[name].nunique() > 1] or names)[:_PANELS]
    first, *others = values.columns
    x = values[first] if pd.api.types.is_numeric_dtype(values[first]) else values[first].map(str)
    lines = pd.Series("", values.index)
    for other in others:
        lines += f"{other}=" + values[other].map(str) + "  "
    scattered = lines.nunique() > len(COLOURS)  # a sample has no lines to follow
    if scattered:
        lines[:] = ""
    figure, all_axes = panels(len(names), rows=1 + (len(names) > 2))
    for axes, name in zip(all_axes, names, strict=True):
        margins = 2 * summaries.get(f"{name}_se", 0 * summaries[name])
        for line, rows in x.groupby(lines, sort=False):
            at = rows.sort_values().index
            style = "o" if scattered or x.dtype.kind not in "iuf" else "o-"
            axes.errorbar(
                x[at], summaries[name][at], margins[at], fmt=style, label=str(line).strip()
            )
        title, unit = (labels or {}).get(name, (name, ""))
        if unit == "percent":
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        elif unit == "euros":
            in_short_euros(axes)
        axes.set_title(title, loc="left", fontweight="bold", fontsize=11)
        axes.set_xlabel(str(first))
    if others and not scattered:
        legend_below(figure, *all_axes, note="Bars are two standard errors to either side.")
    return figure
