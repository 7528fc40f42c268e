"""The figure of a comparison."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from .style import draw_estimates, label, note_bands, panels


def plot_effects(
    welfare: Mapping[str, pd.DataFrame], value: Mapping[str, pd.DataFrame], x: str = "Birth year"
) -> Figure:
    """Welfare gain and market value shift by cohort, with a line per named reform."""
    figure, (left, right) = panels(2)
    draw_estimates(left, welfare, "gain")
    label(left, "Welfare gain", x, "Change in certainty equivalent")
    draw_estimates(right, {name: each[each["complete"]] for name, each in value.items()}, "shift")
    label(right, "Market value shift", x, "Share of the baseline's pensions")
    note_bands(figure)
    return figure


def plot_value_shifts(shifts: pd.DataFrame) -> Figure:
    """The market value shift alone, by birth year."""
    figure, (axes,) = panels()
    draw_estimates(axes, {"": shifts}, "shift")
    label(axes, "Market value shift", "Birth year", "Share of the baseline's pensions")
    note_bands(figure)
    return figure
