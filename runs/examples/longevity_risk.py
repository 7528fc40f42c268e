"""What does longevity risk cost each birth year, under each way of sharing it?

Each run is set beside one without that risk, in the same markets. So the ratio of the two pensions
is the effect of lifespans alone. It writes longevity_risk.png.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import pensionabm as pa
from pensionabm.models import wtp
from pensionabm.plots import label, legend_below, panels

BEARERS = {"cohort": "Each cohort itself", "all": "All, by excess return", "reserve": "The reserve"}
BIRTH_YEARS = range(1940, 2021, 10)
AGES, RISK_AVERSION = range(68, 101), 5


def pension_per_head(cohort: Any) -> Any:
    if cohort.birth_year in BIRTH_YEARS and cohort.age in AGES:
        return cohort.pension / cohort.people
    return None


def pensions(scenarios: int, years: int, **settings: Any) -> pd.DataFrame:
    scheme = wtp.scheme(members=300, years=years, **settings)
    # Without differences in lifespan within a birth year, its mean pension is each one's own.
    scheme = scheme.replace(members=scheme.members.replace(longevity=0, sex=""))
    record = pa.Record("pension", "cohort-year", pension_per_head)
    return pa.run(scheme, scenarios=scenarios, keep=[record]).paths("pension")


def costs(ratios: pd.DataFrame) -> pd.DataFrame:
    """By birth year. Each year of retirement counts for the chance of living to see it."""
    mortality, found = pa.world.ProjectedMortality.dutch(), {}
    for born in ratios.index.unique(0):
        own = ratios.loc[born]
        alive = mortality.life_table(birth_year=born).survival(0)[own.index - born]
        risk = own.div(own.mean(axis=1), axis=0) ** (1 - RISK_AVERSION)
        sure = np.average(risk.mean(axis=1), weights=alive) ** (1 / (1 - RISK_AVERSION))
        bad = np.percentile(np.average(own, axis=0, weights=alive), 5)
        found[born] = {"Loss in a bad case": 1 - bad, "Cost of the risk": 1 - sure}
    return pd.DataFrame(found).T


def study(scenarios: int = 4000, years: int = 94) -> pd.DataFrame:
    known = pensions(scenarios, years, longevity="projected")
    found = {
        name: costs(pensions(scenarios, years, longevity="random", longevity_bearer=each) / known)
        for each, name in BEARERS.items()
    }
    return pd.concat(found, axis=1).swaplevel(axis=1)


def plot(table: pd.DataFrame) -> Figure:
    figure, all_axes = panels(2)
    for axes, title in zip(all_axes, table.columns.unique(0), strict=True):
        for name in BEARERS.values():
            axes.plot(table.index, table[title, name], marker="o", label=name)
        label(axes, title, "Birth year", "Of the pension over a whole retirement")
        axes.set_ylim(bottom=0)
    legend_below(figure, *all_axes, note="Who bears the longevity result")
    return figure


if __name__ == "__main__":
    by_birth_year = study()
    print("In percent of the pension over a whole retirement, by birth year and by who bears it.")
    print("A bad case is one in twenty. The cost is the sure loss that is as bad as the risk.")
    print((100 * by_birth_year.sort_index(axis=1)).round(3).to_string())
    plot(by_birth_year).savefig("longevity_risk.png")
