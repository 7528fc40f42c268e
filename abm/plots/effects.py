"""The figure of a comparison."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from .style import draw_estimates, footnote, in_short_euros, label, note_bands, panels, wide_panels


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


def plot_bad_cases(payouts: Mapping[str, pd.DataFrame]) -> Figure:
    """For each named policy, percentiles 5 and 50 of `payout` by birth year."""
    figure, all_axes = wide_panels(2, "What a member gets at retirement")
    cases = {"p5": "Bad case: 5% of scenarios are lower", "p50": "Median"}
    for axes, (column, title) in zip(all_axes, cases.items(), strict=True):
        draw_estimates(axes, payouts, column)
        label(axes, title, "Birth year", "Value at retirement")
        in_short_euros(axes)
    note_bands(figure)
    return figure


def plot_gain_on_rights(accounts: pd.DataFrame, opening: "pd.Series[float]", year: int) -> Figure:
    """From risk-neutral `accounts`, and the net account of a run that ends in `year`."""
    whole = accounts[(accounts["held"] == 0) & (accounts["pensions"] > 0)]
    gain = whole["net"] - opening.reindex(whole.index, fill_value=0.0)
    shares = pd.DataFrame({"gain": gain, "gain_se": whole["net_se"]}).div(whole["pensions"], axis=0)
    figure, (axes,) = wide_panels(1, "Who gains and who pays, by birth year")
    draw_estimates(axes, {"": shares}, "gain")
    label(axes, "", "Birth year", "Gain, as a share of the value of pensions")
    footnote(
        figure,
        f"The market value of pensions after {year}, less that of premiums and less the book value "
        "of the rights held by then. Only birth years that are paid in full during the run are "
        "shown. The band is two standard errors to either side.",
    )
    return figure


def plot_value_shifts(shifts: pd.DataFrame) -> Figure:
    """The market value shift alone, by birth year."""
    figure, (axes,) = panels()
    draw_estimates(axes, {"": shifts}, "shift")
    label(axes, "Market value shift", "Birth year", "Share of the baseline's pensions")
    note_bands(figure)
    return figure
