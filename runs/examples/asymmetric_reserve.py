"""Does a reserve in the manner of Loois and Boeijen add welfare to the solidarity contract?

Welfare is the certainty equivalent of real pensions over a whole retirement. Every variant starts
with an empty reserve, and is compared with having none. It writes asymmetric_reserve.png.
"""

from typing import Any

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import wtp
from pensionabm.plots import draw_estimates, label, legend_below, panels

BIRTH_YEARS = range(1950, 2041, 10)
FIRST_ENTRANTS, RETIREMENT_AGE, LAST_AGE = 2007, 68, 100
RISK_AVERSION, IMPATIENCE = 5, 0.02


def fund(**settings: Any) -> pa.Scheme:
    """Without costs or a result on deaths, which only a fund with a reserve rule passes on."""
    years = BIRTH_YEARS[-1] + LAST_AGE - 2026
    scheme = wtp.scheme(members=300, years=years, opening_reserve=0, costs_per_member=0, **settings)
    return scheme.replace(members=scheme.members.replace(longevity=0))


def real_pension(cohort: Any) -> Any:
    if cohort.birth_year in BIRTH_YEARS and RETIREMENT_AGE <= cohort.age <= LAST_AGE:
        return cohort.pension / cohort.people / cohort.model.price_level
    return None


def final_capital(cohort: Any) -> Any:
    if (cohort.birth_year, cohort.age) == (FIRST_ENTRANTS, RETIREMENT_AGE - 1):
        return cohort.balance / cohort.people / cohort.model.price_level
    return None


def utilities(result: pa.Result) -> pd.DataFrame:
    """By birth year and scenario."""
    pensions = result.paths("real_pension")
    born, year = (pensions.index.get_level_values(level).to_numpy() for level in (0, 1))
    table = result.scheme.mortality
    assert isinstance(table, pa.world.LifeTable)
    weights = table.survival(0)[year - born] / (1 + IMPATIENCE) ** (year - born)
    return (pensions ** (1 - RISK_AVERSION)).mul(weights, axis=0).groupby(level=0).sum()


def gains(baseline: pd.DataFrame, reform: pd.DataFrame) -> pd.DataFrame:
    """The standard error is by the delta method."""
    old, new = (each.div(each.mean(axis=1), axis=0) for each in (baseline, reform))
    ratio = (reform.mean(axis=1) / baseline.mean(axis=1)) ** (1 / (1 - RISK_AVERSION))
    error = ratio * (new - old).sem(axis=1) / (RISK_AVERSION - 1)
    return pd.DataFrame({"gain": ratio - 1, "gain_se": error})


def study(scenarios: int = 20_000) -> dict[str, pd.DataFrame]:
    records = [
        pa.Record(each.__name__, "cohort-year", each) for each in (real_pension, final_capital)
    ]
    without = pa.run(fund(reserve_cap=0, excess_share=0), scenarios=scenarios, keep=records)
    # As in the paper: a target that is reached in 60% of scenarios, and limits of 3% and 20% of it.
    target = float(np.percentile(without.paths("final_capital"), 40))
    print(f"The target is {target:,.0f} euros.")
    sharing = policies.AsymmetricSharing(
        target=target, max_deficit=0.03 * target, max_surplus=0.2 * target
    )
    variants = {
        "Solidarity reserve": fund(),
        "Asymmetric": fund(reserve_cap=0.15, excess_share=0, yearly_draw=0).replace(
            sharing=sharing
        ),
        "Asymmetric, with top-ups": fund(reserve_cap=0.15, excess_share=0).replace(sharing=sharing),
        "Asymmetric, straight to savers": fund().replace(sharing=sharing, reserve=None),
    }
    return {
        name: gains(utilities(without), utilities(pa.run(each, scenarios=scenarios, keep=records)))
        for name, each in variants.items()
    }


if __name__ == "__main__":
    found = study()
    print((100 * pd.concat(found, axis=1)).round(1).to_string())
    figure, (axes,) = panels()
    draw_estimates(axes, found, "gain")
    label(axes, "Welfare against having no reserve", "Birth year", "Change in certainty equivalent")
    figure.set_figwidth(9)
    legend_below(figure, axes)
    figure.savefig("asymmetric_reserve.png")
