"""Hartog's figures."""

import pandas as pd
from matplotlib.figure import Figure

from pensionabm.plots.style import in_euros, label, panels


def plot_account(account: pd.DataFrame) -> Figure:
    figure, (flows, capital) = panels(2)
    flows.bar(account.index, account["premium"], label="Premium")
    flows.bar(account.index, account["pension"], label="Pension")
    label(flows, "Paid in and out at the fair premium", "Age", "Euros a year")
    capital.plot(account.index, account["capital"])
    label(capital, "The account", "Age", "Euros at the end of the year")
    in_euros(flows, capital)
    return figure


def plot_premium_against_return(premiums: pd.DataFrame) -> Figure:
    """`premiums` has a row per return and a column per case."""
    figure, (axes,) = panels()
    for case in premiums:
        axes.plot(premiums.index, premiums[case], label=case)
    label(axes, "The fair premium against the return", "Real return", "Share of pay")
    axes.xaxis.set_major_formatter("{x:.0%}")
    axes.set_ylim(bottom=0)
    return figure
