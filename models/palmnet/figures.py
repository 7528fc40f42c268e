"""PALMNET's figures without shocks and from history. The fans are `plots.funding`."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from pensionabm.plots.style import COLOURS, label, legend_below, panels

from .replay import Replay


def plot_path(years: pd.DataFrame, title: str) -> Figure:
    figure, (funding, premium, growth, size) = panels(4, rows=2)
    funding.plot(years["funding_ratio"], label="Real")
    funding.plot(years["nominal_funding_ratio"], label="Nominal")
    label(funding, "Funding ratio", "Year", "Assets over liabilities")
    premium.plot(years["premium"], label="Premium")
    premium.plot(years["cost_covering"], label="Cost-covering premium")
    premium.plot(years["state_pension"], label="State pension (AOW)")
    label(premium, "Cost of pensions", "Year", "Share of wages")
    growth.plot(years["pensions"].pct_change(), label="Pensions")
    growth.plot(years["liabilities"].pct_change(), label="Liabilities")
    label(growth, "Growth", "Year", "Change on the year before")
    size.plot(years["assets"] / years["wages"], label="Assets")
    size.plot(years["liabilities"] / years["wages"], label="Liabilities")
    label(size, "Size of the fund", "Year", "Share of a year's wages")
    figure.suptitle(title, fontweight="bold")
    return figure


def plot_variants(groups: Mapping[str, Mapping[str, "pd.Series[float]"]]) -> Figure:
    """A panel per group of variants, with a line for each one's premium."""
    figure, all_axes = panels(len(groups), rows=2)
    for axes, (title, premiums) in zip(all_axes, groups.items(), strict=True):
        for name, premium in premiums.items():
            axes.plot(premium, label=name)
        label(axes, title, "Year", "Premium as a share of wages")
    return figure


def plot_replay(paths: Replay) -> Figure:
    figure, (funding, premium) = panels(2)
    for axes, frame in ((funding, paths.funding_ratio), (premium, paths.premium.clip(lower=0))):
        lines = axes.plot(frame.index, frame.to_numpy(), color=COLOURS[0], alpha=0.3, lw=0.8)
        lines[0].set_label("A path for each first year, 1960-2003")
        axes.plot(frame.mean(axis=1), color=COLOURS[1], lw=2, label="Mean of the paths that run")
    label(funding, "Funding ratio", "Year", "Assets over liabilities")
    label(premium, "Premium, without refunds", "Year", "Share of wages")
    legend_below(figure, funding, premium)
    figure.suptitle(f"PALMNET, variant {paths.given.variant}", fontweight="bold")
    return figure
