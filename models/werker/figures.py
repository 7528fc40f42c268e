"""Werker's figures."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from pensionabm.plots.style import label, panels


def plot_loss_by_age(cases: Mapping[str, pd.DataFrame]) -> Figure:
    """A line per case, over the members who work at the time of the reform."""
    figure, (career, base) = panels(2)
    for name, cohorts in cases.items():
        members = cohorts[cohorts["base"] > 0]
        career.plot(members.index, members["share_of_career"], label=name)
        base.plot(members.index, members["value_per_euro"], label=name)
    for axes in (career, base):
        axes.axhline(0, color="0.4", linewidth=0.8)
    label(career, "Change in pension", "Age at the reform", "Share of a career's accrual")
    label(base, "Change in market value", "Age at the reform", "Share of one year's pension base")
    return figure
