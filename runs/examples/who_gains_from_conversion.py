"""A fund converts at 95, 110 or 125%. Who gains? It writes who_gains_from_conversion.png."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import pensionabm as pa
from pensionabm.models import wtp
from pensionabm.plots import draw_estimates, label, legend_below, panels

FUNDING_RATIOS = (0.95, 1.1, 1.25)
Tables = dict[str, pd.DataFrame]


def transition_effects(funding_ratio: float, scenarios: int = 10_000, **settings: Any) -> Tables:
    old, new = (
        wtp.scheme(contract=contract, funding_ratio=funding_ratio, **settings).risk_neutral()
        for contract in ("ftk", "solidarity")
    )
    keep = ["member_values", "member_benefits"]
    members = pa.compare(old, new, scenarios=scenarios, keep=keep).members
    decade = (new.members.table["birth_year"] // 10 * 10).rename("born")
    return {
        "birth_year": members.net_benefit(["status", "birth_year"]),
        "decade": members.net_benefit(["status", decade]),
        "group": members.net_benefit("group"),
        "sex": members.net_benefit("sex"),
        "all": members.net_benefit("all"),
    }


def plot(found: dict[float, Tables]) -> Figure:
    figure, all_axes = panels(3)
    figure.set_size_inches(10.4, 5.6)
    figure.suptitle("The solidarity contract against the FTK", fontweight="bold")
    for axes, status in zip(all_axes, ("active", "deferred", "retired"), strict=True):
        lines = {
            f"Funding ratio {ratio:.0%}": tables["birth_year"].xs(status)
            for ratio, tables in found.items()
        }
        draw_estimates(axes, {name: pd.DataFrame(each) for name, each in lines.items()}, "shift")
        label(axes, status.capitalize(), "Birth year", "Transition effect" * (status == "active"))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        if axes is not all_axes[0]:
            axes.sharey(all_axes[0])
    all_axes[0].autoscale()
    legend_below(figure, *all_axes, note="Bands are two standard errors to either side.")
    return figure


if __name__ == "__main__":
    found = {ratio: transition_effects(ratio) for ratio in FUNDING_RATIOS}
    print("Change in net benefit, in percent of the value of FTK pensions")
    for by in ("decade", "group", "sex", "all"):
        table = pd.concat({r: each[by][["shift", "shift_se"]] for r, each in found.items()}, axis=1)
        print((100 * table).round(1).to_string())
    plot(found).savefig("who_gains_from_conversion.png")
