"""Figures from the frames of the analysis, and the pieces to make your own in the same style."""

from .funding import plot_funding_risk, plot_who_pays
from .members import draw_bars, plot_collapse
from .style import COLOURS, draw_estimates, label, legend_below, panels

__all__ = [
    "COLOURS",
    "draw_bars",
    "draw_estimates",
    "label",
    "legend_below",
    "panels",
    "plot_collapse",
    "plot_funding_risk",
    "plot_who_pays",
]
